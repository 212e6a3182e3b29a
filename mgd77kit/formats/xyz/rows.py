"""Finding the records of a table, and parting them into cells."""

import csv
import io
import re
from pathlib import Path

import numpy as np

from mgd77kit.formats.delimited import Table
from mgd77kit.model.errors import FormatError
from mgd77kit.storage.files import decode

_PREAMBLE_LINES = 50
_BEGINS_NUMBER = re.compile(r'[ \t"]*[-+\N{MINUS SIGN}]?[.,]?\d')
_NUMBER = re.compile(r"[-+\N{MINUS SIGN}]?[\d.,]*\d[.,]?([eE][-+]?\d+)?")
_HEMISPHERE = re.compile(r"""(?<=[\d°'"])[ ,;\t]?[NSEW]\b|\b[NSEW] ?(?=\d)""")
# Between blanks, these belong to the cell before them: a hemisphere, AM or PM, and a zone.
_ENDINGS = (
    rb"(?<=[\d\xb0'])[ \t]+(?=[NSEW](?:\s|$))",
    rb"(?<=:\d\d)[ \t]+(?=[AP]M\b)",
    rb"(?:(?<=:\d\d)|(?<=\dAM|\dPM))[ \t]+(?=(?:[-+]\d\d:\d\d|UTC|GMT|Z)\b)",
)
_AFTER_HEMISPHERE = rb"(?<=\b[NSEW])[ \t]+(?=\d)"


def first_lines(text: bytes) -> list[str]:
    return decode(text[:16384]).replace("\xa0", " ").split("\n")[:_PREAMBLE_LINES]


def is_record(line: str) -> bool:
    """A title may begin with a number, but has more words than numbers."""
    words = re.split(r'[\s;|"]+|,(?!\d)', _HEMISPHERE.sub("", line.strip()))
    numeric = sum(map(begins_with_number, words))
    return not is_comment(line) and 2 * numeric >= len(list(filter(None, words))) > 0


def is_comment(line: str) -> bool:
    return line.lstrip().startswith(("#", ">"))


def begins_with_number(cell: str) -> bool:
    return bool(_BEGINS_NUMBER.match(cell))


def is_bare(text: bytes) -> bool:
    """Whether the text is rows of two or more numbers, with nothing to say what they are."""
    rows = [line for line in first_lines(text)[:-1] or first_lines(text) if is_record(line)]
    if not rows:
        return False
    cells = _HEMISPHERE.sub("", rows[-1]).strip().split(_delimiter(rows) or None)
    return sum(bool(_NUMBER.fullmatch(cell.strip(' "°'))) for cell in cells) >= 2


def table_of(path: Path, text: bytes, first: int, names: list[str]) -> Table:
    """Return the rows from the line of index `first` on, which should have these columns."""
    lines = first_lines(text)
    body = text.split(b"\n", first)[-1] if first < len(lines) else b""
    filled = [line for line in lines[first:] if line.strip() and not is_comment(line)]
    sample = list(filter(is_record, filled)) or filled or [""]
    body = body.replace("\xa0".encode(), b" ")
    if delimiter := _delimiter(sample):
        body = _delimited_with_tabs(path, body, delimiter, first)
    else:
        body = _blanks_with_tabs(_joined(body, sample[0].encode(), names))
    table = Table(path, (b"\n" + body).replace(b"\n>", b"\n#")[1:], first + 1)
    if len(table):
        _check_widths(table, len(names), is_delimited=bool(delimiter))
        table.decimal_comma = _has_decimal_commas(table, names, sample)
    return table


def _has_decimal_commas(table: Table, names: list[str], sample: list[str]) -> bool:
    """The positions show the decimal mark. If they have none, a number like 4500,5 does."""
    places = b"".join(table.text(names.index(name)).tobytes() for name in ("lon", "lat"))
    if b"," in places or b"." in places:
        return b"," in places
    start = table.part(np.arange(min(len(table), len(sample))))
    cells = (cell for column in range(len(names)) for cell in start.text(column).tolist())
    return any(re.fullmatch(rb" *[-+]?\d+,(\d\d?|\d{4,})", cell) for cell in cells)


def _delimiter(rows: list[str]) -> str:
    """Return what parts the cells of the rows, or nothing for blanks."""
    for mark in "\t;|":
        if 2 * sum(mark in row.strip() for row in rows) > len(rows):
            return mark
    words = _HEMISPHERE.sub("", rows[-1]).split()
    has_decimal_commas = all(re.fullmatch(r"[-+]?\d+(,\d+)?", word) for word in words)
    if "," in rows[-1] and not (has_decimal_commas and len(words) > 1):
        return ","
    return ""


def _delimited_with_tabs(path: Path, body: bytes, delimiter: str, first: int) -> bytes:
    if b'"' not in body:  # with tabs as the delimiter, the later of the two rules holds
        return body.translate(bytes.maketrans(b"\t" + delimiter.encode(), b" \t"))
    rows = csv.reader(io.StringIO(decode(body)), delimiter=delimiter, skipinitialspace=True)
    try:
        lines = ["\t".join(x.replace("\t", " ").replace("\n", " ") for x in row) for row in rows]
    except csv.Error as error:
        raise FormatError(
            f"{path}, line {first + rows.line_num}: {error}; check its quotes"
        ) from error
    return "\n".join(lines).encode()


def _joined(body: bytes, sample: bytes, names: list[str]) -> bytes:
    """Return the rows without the blanks that lie within a cell, as in `80 W`."""
    body, sample = body.replace(b'"', b""), sample.replace(b'"', b"")
    if b":" in body and not ("date" in names and {"time", "hhmm"} & set(names)):
        stamp = rb"(\d{4}[-/]\d\d[-/]\d\d) (?=\d\d?:)"
        body, sample = re.sub(stamp, rb"\1T", body), re.sub(stamp, rb"\1T", sample)
    place = min(names.index("lon"), names.index("lat"))
    leads = sample.split()[place : place + 1] in ([b"N"], [b"S"], [b"E"], [b"W"])
    for ending in (_AFTER_HEMISPHERE,) * leads + _ENDINGS:
        if len(sample.split()) > len(names) and re.search(ending, sample):
            body, sample = re.sub(ending, b"", body), re.sub(ending, b"", sample)
    return body


def _blanks_with_tabs(body: bytes) -> bytes:
    text = np.frombuffer(b"\n" + body.replace(b"\t", b" "), np.uint8)
    # Of each run of blanks after a cell the first stays, to become the tab.
    is_spare = (text[1:] == ord(" ")) & (text[:-1] <= ord(" "))
    return text[1:][~is_spare].tobytes().replace(b" \n", b"\n").rstrip(b" ").replace(b" ", b"\t")


def _check_widths(table: Table, expected: int, is_delimited: bool) -> None:
    """With only blanks between the cells, a row that lacks one has the rest out of place."""
    filled = np.minimum(table.widths, expected)
    for column in range(expected, int(table.widths.max())):
        filled = np.where(table.text(column) != b"", column + 1, filled)
    usual = int(np.median(filled))
    if usual > expected or (usual < expected and not is_delimited):
        raise FormatError(
            f"{table.path}: its rows have {usual} columns, and {expected} are named; "
            "give --xyz a name or a - for each"
        )
    odd = filled > expected if is_delimited else filled != expected
    table.report(odd, f"the row does not have {expected} columns, so its values are left out")
    table.widths = np.where(odd, 0, table.widths)
