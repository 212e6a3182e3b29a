"""A table of delimited text whose columns are cut out and converted on demand."""

import re
from collections.abc import Callable
from contextlib import suppress
from copy import copy
from pathlib import Path
from typing import Self

import numpy as np

from mgd77kit.formats import records
from mgd77kit.formats.cells import quotes
from mgd77kit.formats.decimals import parse_decimals
from mgd77kit.storage.files import decode

MAX_FIELD_BYTES = 256
NO_VALUE = {b"", b"nan", b"na", b"n/a", b"#n/a", b"null"}
Parser = Callable[[bytes, bool], float]  # like `parse_number`
_GROUPED = re.compile(r"[-+]?\d{1,3}(,\d{3})+(\.\d*)?")


def with_tabs(text: bytes) -> bytes:
    """Undo what a spreadsheet does to a table: quotes, and commas or semicolons for tabs."""
    sample = b"\n".join(line for line in text[:16384].split(b"\n") if not line.startswith(b"#"))
    rows = sample.count(b"\n") + 1
    marks = [mark for mark in "\t;|," if sample.count(mark.encode()) >= 2 * rows]
    delimiter = marks[0] if marks else "\t"
    if delimiter == "\t" and not re.search(rb'(^|\t)"[^"]*"(\t|$)', text[:65536], re.MULTILINE):
        return text
    return re.sub(rb"\t +", b"\t", quotes.with_tabs(text, delimiter.encode()))


class Rows:
    """Rows of cells, and what has been found wrong with them. `lines` numbers them in the file."""

    def __init__(self, path: Path, lines: np.ndarray) -> None:
        self.path, self.lines = path, lines
        self.problems: list[str] = []
        self.notes: list[str] = []
        self.decimal_comma = False
        self.row_name = "line"  # in messages

    def __len__(self) -> int:
        return len(self.lines)

    def keep(self, rows: np.ndarray) -> None:
        """Drop all rows but these."""
        raise NotImplementedError

    def text(self, column: int) -> np.ndarray:
        """A column as UTF-8 bytes without trailing blanks; empty where a row ends before it."""
        raise NotImplementedError

    def readings(self, column: int, parse: Parser | None = None) -> np.ndarray:
        """A new array of what `parse_number` gives for each cell, with nothing reported."""
        raise NotImplementedError

    def part(self, rows: np.ndarray) -> Self:
        """A table of these rows alone, with no problems reported yet."""
        part = copy(self)
        part.problems, part.notes = [], []
        part.keep(rows)
        return part

    def first_cell(self, rows: np.ndarray, column: int) -> str:
        """The text in the first of the rows of a mask."""
        return decode(self.part(np.array([rows.argmax()])).text(column)[0])

    def report(self, rows: np.ndarray, what: str) -> None:
        """Note the damage in the rows of a mask, if there are any, and only once."""
        if rows.any():
            message = records.damage_report(self.path, self.lines[rows], what, self.row_name)
            if message not in self.problems:
                self.problems.append(message)

    def note(self, doubt: str) -> None:
        """Note, once, a doubt about how the table is read that is no damage to its rows."""
        if (message := f"{self.path}: {doubt}") not in self.notes:
            self.notes.append(message)

    def numbers(self, column: int, name: str, parse: Parser | None = None) -> np.ndarray:
        """A column as floats: NaN where it is empty, and NaN with a report where it is damaged.

        `parse` stands in for `parse_number` in the cells that are not plain decimals.
        """
        values = self.readings(column, parse)
        if (damaged := np.abs(values) > records.LARGEST).any():
            what = f"{name} {self.first_cell(damaged, column)!r} is not a usable number"
            self.report(damaged, f"{what}, so it is taken as missing")
            values[damaged] = np.nan
        values += 0.0  # which takes the sign from a zero
        return values


class Table(Rows):
    """Tab-separated rows, of which trailing empty fields may be left out.

    Blank lines and lines that start with # are no rows.
    """

    def __init__(self, path: Path, text: bytes, first_line: int = 1) -> None:
        self._bytes = np.frombuffer(text + b"\n", np.uint8)
        self._ends = np.flatnonzero((self._bytes == ord("\t")) | (self._bytes == ord("\n")))
        self._starts = np.r_[0, self._ends[:-1] + 1]
        last = np.flatnonzero(self._bytes[self._ends] == ord("\n"))
        super().__init__(path, first_line + np.arange(len(last)))
        self._first = np.r_[0, last[:-1] + 1]
        self.widths = last - self._first + 1
        line_starts = self._starts[self._first]
        visible = np.logical_or.reduceat(self._bytes > ord(" "), line_starts)
        self.keep(visible & (self._bytes[line_starts] != ord("#")))

    def keep(self, rows: np.ndarray) -> None:
        """Drop all rows but these, given as a mask or as indices."""
        self._first, self.widths, self.lines = (
            each[rows] for each in (self._first, self.widths, self.lines)
        )

    def _span(self, column: int) -> tuple[np.ndarray, np.ndarray]:
        """Where each row's field starts, and its length."""
        present = self.widths > column
        field = np.where(present, self._first + column, 0)
        starts = self._starts[field]
        lengths = np.where(present, self._ends[field] - starts, 0)
        if (too_long := lengths > MAX_FIELD_BYTES).any():
            what = f"field {column + 1} has over {MAX_FIELD_BYTES} characters, and is left out"
            self.report(too_long, what)
            lengths[too_long] = 0
        return starts, lengths

    def text(self, column: int) -> np.ndarray:
        starts, lengths = self._span(column)
        longest = int(lengths.max(initial=0))
        block = np.empty((len(self), longest), np.uint8)
        for k in range(longest):
            block[:, k] = self._bytes.take(starts + k, mode="clip") * (k < lengths)
        return records.text_column(block)

    def readings(self, column: int, parse: Parser | None = None) -> np.ndarray:
        starts, lengths = self._span(column)
        values = parse_decimals(self._bytes, starts, starts + lengths, ".,"[self.decimal_comma])
        if (others := np.flatnonzero(np.isnan(values) & (lengths > 0))).size:
            cells = self.part(others).text(column)
            values[others] = parse_cells(cells, self.decimal_comma, parse)
        return values


def parse_cells(cells: np.ndarray, decimal_comma: bool, parse: Parser | None = None) -> np.ndarray:
    """Return what `parse_number`, or else `parse`, gives for each of an array of cells."""
    written = cells.tobytes()
    if b"_" not in written and b".,"[not decimal_comma] not in written:
        with suppress(ValueError):  # numpy is quicker, where every cell is a number or is empty
            pointed = np.frombuffer(written.replace(b",", b"."), cells.dtype)
            return np.where(np.isin(pointed, (b"", b"NA")), b"nan", pointed).astype(float)
    distinct, which = np.unique(cells, return_inverse=True)
    return np.array([(parse or parse_number)(x, decimal_comma) for x in distinct.tolist()])[which]


def parse_number(raw: bytes, decimal_comma: bool = False) -> float:
    """The number in a cell: NaN if it is empty, and infinity if it is not a number."""
    if raw.strip().lower() in NO_VALUE:
        return np.nan
    text = decode(raw).strip().replace("\N{MINUS SIGN}", "-")
    if decimal_comma:
        if "." in text and not _GROUPED.fullmatch(text.translate(str.maketrans(",.", ".,"))):
            return np.inf
        text = text.replace(".", "").replace(",", ".")
    elif _GROUPED.fullmatch(text):
        text = text.replace(",", "")
    try:
        return np.inf if "_" in text else float(text)
    except ValueError:
        return np.inf
