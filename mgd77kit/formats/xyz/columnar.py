"""A table that is held as arrays, so that ten million rows need not be kept as text."""

from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np

from mgd77kit.formats import delimited
from mgd77kit.geophysics.runs import distinct_cells

_SAMPLE = 1000  # rows, which show what kind of cells a column holds
_FEW = 100  # distinct texts in a sample, below which it pays to keep each once


@dataclass(frozen=True)
class Words:
    """Cells of text, with those that repeat kept once."""

    distinct: np.ndarray
    which: np.ndarray

    @classmethod
    def of(cls, cells: np.ndarray) -> "Words":
        return cls(*distinct_cells(cells))

    def __getitem__(self, rows: np.ndarray | slice) -> np.ndarray:
        return np.asarray(self.distinct[self.which[rows]])


Piece = np.ndarray | Words  # a column's cells in one block of rows: numbers, or UTF-8 text


def packed(cells: np.ndarray) -> Piece:
    """Return cells of text in the form that takes less memory."""
    return Words.of(cells) if len(np.unique(cells[:_SAMPLE])) < _FEW else cells


class ColumnTable(delimited.Rows):
    """Blocks of rows, each with a piece of every column.

    `lines` numbers the rows in their source. `damage` gives the lines that have each fault of form.
    """

    def __init__(
        self,
        path: Path,
        blocks: list[list[Piece]],
        lines: list[np.ndarray],
        damage: dict[str, np.ndarray] | None = None,
    ) -> None:
        super().__init__(path, np.concatenate(lines))
        self._blocks, self._damage = blocks, damage or {}
        self._starts = np.cumsum([0, *map(len, lines)])

    def keep(self, rows: np.ndarray) -> None:
        """Drop all rows but these, given as rising indices."""
        cuts = np.searchsorted(rows, self._starts)
        spans = zip(self._blocks, self._starts, cuts, cuts[1:], strict=False)
        chosen = [(block, rows[a:b] - start) for block, start, a, b in spans if b > a]
        self._blocks = [[piece[within] for piece in block] for block, within in chosen]
        self._starts, self.lines = np.unique(cuts), self.lines[rows]

    def sample(self) -> Self:
        """Return a table of a few rows from all over this one."""
        return self.part(np.arange(0, len(self), len(self) // _SAMPLE + 1))

    def afresh(self) -> Self:
        """Return the same rows, with no problems reported but those of their form."""
        table = copy(self)
        table.problems, table.notes = [], []
        for what, lines in self._damage.items():
            table.report(np.isin(self.lines, lines), what)
        return table

    def add_damage(self, rows: np.ndarray, what: str) -> None:
        """Note a fault of form in the rows of a mask, for the cruises that have them to report."""
        if rows.any():
            self._damage[what] = self.lines[rows]

    def holds_only_numbers(self, column: int) -> bool:
        return all(map(_is_numbers, (block[column] for block in self._blocks)))

    def is_numeric(self, column: int) -> bool:
        """Whether no more of the column's cells are text than are numbers."""
        if self.holds_only_numbers(column):
            return True
        values = self.filled(column).readings(column)
        return bool(np.isinf(values).sum() <= np.isfinite(values).sum())

    def filled(self, column: int) -> Self:
        """Return a table of a few of the rows that have a cell there, however rare they are."""

        def is_filled(piece: Piece) -> np.ndarray:
            if isinstance(piece, Words):
                return np.asarray(is_filled(piece.distinct)[piece.which])
            return np.asarray(~np.isnan(piece) if _is_numbers(piece) else piece != b"")

        rows = np.flatnonzero(np.concatenate([is_filled(x[column]) for x in self._blocks]))
        return self.part(rows[:: len(rows) // _SAMPLE + 1] if rows.size else np.zeros(1, int))

    def text(self, column: int) -> np.ndarray:
        return np.concatenate([piece[:] for piece in self._texts(column)])

    def words(self, column: int) -> Words:
        """Return a column of few distinct texts, without spelling it out for every row."""
        pieces = [x if isinstance(x, Words) else Words.of(x) for x in self._texts(column)]
        distinct = np.unique(np.concatenate([piece.distinct for piece in pieces]))
        which = [np.searchsorted(distinct, x.distinct).astype(np.int32)[x.which] for x in pieces]
        return Words(distinct, np.concatenate(which))

    def _texts(self, column: int) -> Iterator[Piece]:
        for block in self._blocks:
            piece = block[column]
            yield self._written(piece[:]) if _is_numbers(piece) else piece

    def _written(self, numbers: np.ndarray) -> Words:
        distinct, which = np.unique(numbers, return_inverse=True)
        cells = [repr(x).removesuffix(".0").replace("nan", "") for x in distinct.tolist()]
        cells = [cell.replace(".", ",") for cell in cells] if self.decimal_comma else cells
        return Words(np.array(cells, "S"), which)

    def readings(self, column: int, parse: delimited.Parser | None = None) -> np.ndarray:
        def read(piece: Piece) -> np.ndarray:
            if isinstance(piece, Words):
                return np.asarray(read(piece.distinct)[piece.which])
            if _is_numbers(piece):
                return piece
            return delimited.parse_cells(piece, self.decimal_comma, parse)

        return np.concatenate([read(block[column]) for block in self._blocks])


def _is_numbers(piece: Piece) -> bool:
    return isinstance(piece, np.ndarray) and piece.dtype.kind == "f"
