"""The 24 header lines of fixed-width MGD77, in the layouts of 1998 and before."""

from dataclasses import replace
from functools import cache

from mgd77kit.model.header import FORTRAN_FORMAT, ITEMS, RECORD_TYPE, Header, Item, fit_item
from mgd77kit.storage.files import decode

LINES, WIDTH = 24, 80
_OLD_TYPE = "1"
_OLD_SPANS = {
    "File_Creation_Year": (1, 32, 33),
    "File_Creation_Month": (1, 34, 35),
    "File_Creation_Day": (1, 36, 37),
    "Source_Institution": (1, 38, 78),
    "Survey_Departure_Year": (4, 1, 2),
    "Survey_Departure_Month": (4, 3, 4),
    "Survey_Departure_Day": (4, 5, 6),
    "Port_of_Departure": (4, 7, 40),
    "Survey_Arrival_Year": (4, 41, 42),
    "Survey_Arrival_Month": (4, 43, 44),
    "Survey_Arrival_Day": (4, 45, 46),
    "Port_of_Arrival": (4, 47, 78),
}
FIRST_YEAR = 1939  # two-digit years run for a century from here


@cache
def _layout(old: bool) -> list[Item]:
    return [
        replace(item, spans=(_OLD_SPANS[name],)) if old and name in _OLD_SPANS else item
        for name, item in ITEMS.items()
    ]


def parse(lines: list[bytes]) -> Header:
    """The header in these lines, which are placed by sequence number, or else in order."""
    placed: dict[int, bytes | str] = {}
    number = 0
    for raw in lines:
        # A program pads a line with an accented name to 80 bytes, an editor to 80 characters.
        line = raw if len(raw.rstrip()) == WIDTH else decode(raw)
        sequence = line[78:80].strip()
        in_order = sequence.isdigit() and number < int(sequence) <= LINES
        number = int(sequence) if in_order else number + 1
        placed[number] = line

    def piece(line: int, first: int, last: int) -> str:
        cut = placed.get(line, "")[first - 1 : last].ljust(last - first + 1)
        return (decode(cut) if isinstance(cut, bytes) else cut).replace("\0", " ")

    items = {RECORD_TYPE: piece(1, 1, 1).strip()}
    old = items[RECORD_TYPE] == _OLD_TYPE and not _has_long_year(piece(1, 32, 39))
    for item in _layout(old):
        text = "".join(piece(*span) for span in item.spans).rstrip()
        if old and item.name.endswith("_Year") and text.strip().isdigit():
            text = str(FIRST_YEAR + (int(text) - FIRST_YEAR) % 100)
        items[item.name] = text
    return Header(items)


def _has_long_year(date: str) -> bool:
    return date.isdigit() and date[:2] in ("19", "20")


def render(header: Header) -> tuple[bytes, list[str]]:
    """The 24 lines with revisions in place, and the items that did not fit them."""
    old = header[RECORD_TYPE] == _OLD_TYPE
    fixed = {"Format_Acronym": "MGD77"}
    if not header["Format_Description"]:
        fixed |= {"Format_Type": "A", "Format_Description": FORTRAN_FORMAT}
    lines = [bytearray(b"%78s%02d" % (b"", number)) for number in range(1, LINES + 1)]
    lines[0][:1] = b"1" if old else b"4"
    losses = [f"header column {name}: left out" for name, text in header.other.items() if text]
    for item in _layout(old):
        wanted = fixed.get(item.name, header[item.name])
        fits = len(wanted.encode()) <= item.width and not (item.numeric and "." in wanted)
        text = wanted if fits else fit_item(item.name, wanted)
        if text != wanted:
            losses.append(f"header item {item.name}: {wanted!r} became {text!r}")
        if old and item.name.endswith("_Year"):
            text = text[-2:]
        data = text.encode().rjust(item.width) if item.numeric else text.encode().ljust(item.width)
        for line, first, last in item.spans:
            lines[line - 1][first - 1 : last] = data[: last - first + 1]
            data = data[last - first + 1 :]
    return b"".join(line + b"\n" for line in lines), losses
