"""Finding the records of a table, and parting them into cells."""

import re
from collections.abc import Collection, Iterator
from pathlib import Path

import numpy as np

from mgd77kit.formats import records
from mgd77kit.formats.cells import quotes
from mgd77kit.formats.delimited import Table
from mgd77kit.formats.xyz.columnar import ColumnTable, Piece, packed
from mgd77kit.model.errors import FormatError
from mgd77kit.storage.files import decode

START_BYTES = 2**19  # enough for the description above any archive's table
_PREAMBLE_LINES, _PREAMBLE_BYTES = 50, 16384  # besides any comments that come before all else
_BLOCK_BYTES = 2**23  # of text that is parted into cells at once, which takes ten times the memory
_ROWS_OF_A_KIND = 20  # at the start of a block; if they hold text, the column is kept as text
_DESCRIPTION = re.compile(rb"\s*/\*.*?\*/[^\n]*", re.DOTALL)  # as PANGAEA begins a table
_COMMENTS = re.compile(rb"(?:(?:[#%][^\n]*)?\n)*")
_TOTALS = re.compile(rb"(?i) *((grand |sub)?totals?|sum|mean|average):?")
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
    """Return the lines in which the records begin. A description between /* and */ is blanked."""
    start = text[:START_BYTES]
    if found := _DESCRIPTION.match(start):
        start = b"\n" * found[0].count(b"\n") + start[found.end() :]
    comments = _COMMENTS.match(start)
    end = comments.end() if comments else 0
    lines = decode(start[: end + _PREAMBLE_BYTES]).replace("\xa0", " ").split("\n")
    return lines[: start.count(b"\n", 0, end) + _PREAMBLE_LINES]


def has_description(text: bytes) -> bool:
    return bool(_DESCRIPTION.match(text[:START_BYTES]))


def is_record(line: str) -> bool:
    """A title may begin with a number, but has more words than numbers."""
    words = re.split(r'[\s;|"]+|,(?!\d)', _HEMISPHERE.sub("", line.strip()))
    numeric = sum(map(begins_with_number, words))
    return not is_comment(line) and 2 * numeric >= len(list(filter(None, words))) > 0


def is_comment(line: str) -> bool:
    return line.lstrip().startswith(("#", ">"))


def begins_with_number(cell: str) -> bool:
    return bool(_BEGINS_NUMBER.match(cell))


def bare_width(text: bytes) -> int:
    """Return the number of cells in a row, if the text is rows of two or more numbers; else 0."""
    rows = [line for line in first_lines(text)[:-1] or first_lines(text) if is_record(line)]
    if not rows:
        return 0
    cells = _HEMISPHERE.sub("", rows[-1]).strip().split(_delimiter(rows) or None)
    numbers = sum(bool(_NUMBER.fullmatch(cell.strip(' "°'))) for cell in cells)
    return len(cells) if numbers >= 2 else 0


def table_of(
    path: Path, text: bytes, first: int, names: list[str], as_text: Collection[int]
) -> ColumnTable | None:
    """Return the rows from the line of index `first` on, which should have these columns.

    The columns `as_text` are kept as they are written, where a leading zero may matter.
    """
    filled = [line for line in first_lines(text)[first:] if line.strip() and not is_comment(line)]
    sample = list(filter(is_record, filled)) or filled or [""]
    delimiter, decimal_comma = _delimiter(sample), False
    blocks: list[list[Piece]] = []
    lines: list[np.ndarray] = []
    damage: dict[str, np.ndarray] = {}
    for line, body in _blocks(text, first):
        body = body.replace("\xa0".encode(), b" ")
        if delimiter:
            body = quotes.with_tabs(body, delimiter.encode())
        else:
            body = _blanks_with_tabs(_joined(body, sample[0].encode(), names))
        block = _Block(path, (b"\n" + body).replace(b"\n>", b"\n#")[1:], line, damage)
        if not len(block):
            continue
        _check_widths(block, len(names), bool(delimiter), is_first=not lines)
        _blank_totals(block)
        if not lines:
            decimal_comma = _has_decimal_commas(block, names, sample)
        block.decimal_comma = decimal_comma
        blocks.append([block.piece(k, k in as_text) for k in range(len(names))])
        lines.append(block.lines.astype(np.int32))
    if not lines:
        return None
    table = ColumnTable(path, blocks, lines, damage)
    table.decimal_comma = decimal_comma
    return table


def _blocks(text: bytes, first: int) -> Iterator[tuple[int, bytes]]:
    """Yield the text from the line of index `first` on, in runs of lines, each with its number."""
    start, line = 0, first + 1
    for _ in range(first):
        start = text.find(b"\n", start) + 1 or len(text)
    while start < len(text):
        end = text.find(b"\n", start + _BLOCK_BYTES) + 1 or len(text)
        end = quotes.end_of_row(text, start, end)
        yield line, text[start:end]
        start, line = end, line + text.count(b"\n", start, end)


class _Block(Table):
    """Some rows of a table, whose damage is added to that of the others."""

    def __init__(self, path: Path, text: bytes, line: int, damage: dict[str, np.ndarray]) -> None:
        super().__init__(path, text, line)
        self._damage = damage

    def report(self, rows: np.ndarray, what: str) -> None:
        if rows.any():
            self._damage[what] = np.union1d(self._damage.get(what, []), self.lines[rows])

    def piece(self, column: int, as_text: bool) -> Piece:
        """Return the column as numbers, if they say all that its cells do."""
        start = self.part(np.arange(min(len(self), _ROWS_OF_A_KIND)))
        if not as_text and not np.isinf(start.readings(column)).any():
            values = self.readings(column)
            if not (np.abs(values) > records.LARGEST).any():
                return values
        return packed(self.text(column))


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
    row = sorted(rows, key=len)[len(rows) // 2]  # a usual one, since the last may be cut short
    words = _HEMISPHERE.sub("", row).split()
    has_decimal_commas = all(re.fullmatch(r"[-+]?\d+(,\d+)?", word) for word in words)
    if "," in row and not (has_decimal_commas and len(words) > 1):
        return ","
    return ""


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


def _check_widths(table: Table, expected: int, is_delimited: bool, is_first: bool) -> None:
    """With only blanks between the cells, a row that lacks one has the rest out of place."""
    filled = np.minimum(table.widths, expected)
    for column in range(expected, int(table.widths.max())):
        filled = np.where(table.text(column) != b"", column + 1, filled)
    usual = int(np.median(filled))
    if is_first and (usual > expected or (usual < expected and not is_delimited)):
        raise FormatError(
            f"{table.path}: its rows have {usual} columns, and {expected} are named; "
            "give --xyz a name or a - for each"
        )
    is_scrap = (table.widths == 1) | (filled > expected)  # other rows may leave their ends out
    odd = is_scrap if is_delimited else filled != expected
    table.report(odd, f"the row does not have {expected} columns, so its values are left out")
    table.widths = np.where(odd, 0, table.widths)


def _blank_totals(table: Table) -> None:
    """Spreadsheets end in such rows. They keep their numbers, so that errata still fit."""
    last = np.arange(max(len(table) - _ROWS_OF_A_KIND, 0), len(table))
    is_total = np.zeros(len(table), bool)
    is_total[last] = [bool(_TOTALS.fullmatch(x)) for x in table.part(last).text(0).tolist()]
    table.report(is_total, "the row sums up the others, so its values are left out")
    table.widths = np.where(is_total, 0, table.widths)
