"""The evidence of the levelling: crossovers, and each cruise's comparisons with a grid."""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from mgd77kit.crossovers.priors import SOUNDED, is_possible
from mgd77kit.crossovers.spans import Span
from mgd77kit.crossovers.table import Table
from mgd77kit.geophysics.runs import distinct

FEW = 3  # independent ties; with fewer, a wild one cannot be told from the rest
_PARTS = 8  # of a track, whose ties are taken as independent of those of other parts


@dataclass(frozen=True)
class Ties:
    """A row for each tie, the crossovers first. Arrays of both sides have shape (2, rows).

    A tie says that its difference is the first side's error less the second's.
    """

    cruise: np.ndarray  # of both sides; a tie to the grid has its own cruise twice
    line: np.ndarray  # of both sides, numbered through all the cruises; -1 for none
    share: np.ndarray  # of both sides: how far through its cruise's span each is
    difference: np.ndarray
    slope: np.ndarray  # of the field, per km
    size: np.ndarray  # the depth, in proportion to which soundings scatter; else 1
    error: np.ndarray  # the standard error of a tie to the grid; NaN for a crossover
    batch: np.ndarray  # ties that share errors, and so are left out together; numbered from 0
    is_possible: np.ndarray  # or else it is left out of everything, even the estimate of the noise

    def __len__(self) -> int:
        return len(self.difference)

    @cached_property
    def is_crossover(self) -> np.ndarray:
        return np.asarray(np.isnan(self.error))

    @cached_property
    def signs(self) -> np.ndarray:
        """With which each side's error enters the difference. The grid is given no error."""
        return np.array([np.ones(len(self)), -1.0 * self.is_crossover])

    def batches_of(self, cruises: int) -> np.ndarray:
        """Return in how many batches each of so many cruises has a possible tie."""
        return self.batches_by(self.cruise, np.array([self.is_possible] * 2), cruises)

    def batches_by(self, owner: np.ndarray, counts: np.ndarray, owners: int) -> np.ndarray:
        """Return in how many batches each owner has a side that the mask `counts`."""
        batches = self.batch.max(initial=0) + 1
        seen = distinct((owner * batches + self.batch)[counts])
        return np.bincount(seen // batches, minlength=owners)

    def only(self, rows: np.ndarray) -> "Ties":
        return Ties(*(getattr(self, each.name)[..., rows] for each in fields(self)))


def ties_of(
    field: str, table: Table, spans: list[Span | None], by_line: bool, on_grid: np.ndarray
) -> Ties:
    """Return the table's crossovers, and the squares of the cruises that `on_grid` masks."""
    sides, cruise = table.sides, table.sides["cruise"]
    share, line = _places(table, spans)
    depth = np.abs(sides["value"]).mean(0)
    squares = [(k, x.squares) for k, x in enumerate(spans) if x and x.squares and on_grid[k]]
    owner = np.repeat([k for k, _ in squares], [len(x.share) for _, x in squares]).astype(int)
    at, difference, error = np.hstack([np.empty((3, 0)), *(np.array(x) for _, x in squares)])
    batch = _batches(share, line if by_line else cruise)
    of_grid = _numbered(owner * (_PARTS + 1) + _part(at)) + batch.max(initial=-1) + 1
    return Ties(
        cruise=np.hstack([cruise, [owner, owner]]),
        line=np.hstack([line, np.full((2, len(at)), -1)]),
        share=np.hstack([share, [at, at]]),
        difference=np.r_[table.difference, difference],
        slope=np.r_[np.hypot(*np.nan_to_num(sides["gradient"])), np.zeros(len(at))],
        size=np.r_[depth if field in SOUNDED else np.ones(len(table)), np.ones(len(at))],
        error=np.r_[np.full(len(table), np.nan), error],
        batch=np.r_[batch, of_grid],
        is_possible=np.r_[is_possible(field, table.difference, depth), np.ones(len(at), bool)],
    )


def line_counts(spans: list[Span | None]) -> np.ndarray:
    return np.array([len(span.lines.first) if span else 0 for span in spans])


def _places(table: Table, spans: list[Span | None]) -> tuple[np.ndarray, np.ndarray]:
    """Return the share of its cruise's span, and the line, of both sides of each crossover."""
    cruise, time, km = (table.sides[name].ravel() for name in ("cruise", "time", "distance"))
    share, line = np.zeros(len(cruise)), np.full(len(cruise), -1)
    order, first_line = np.argsort(cruise, kind="stable"), np.r_[0, np.cumsum(line_counts(spans))]
    edges = np.searchsorted(cruise[order], np.arange(len(spans) + 1))
    for k, span in enumerate(spans):
        rows = order[edges[k] : edges[k + 1]]
        if span and rows.size:
            share[rows] = span.share(time[rows], km[rows])
            number = np.searchsorted(span.lines.start, km[rows], "right") - 1
            is_between = km[rows] > span.lines.end[number]  # the end of one line and the next
            line[rows] = np.where(is_between, -1, first_line[k] + number)
    return share.reshape(2, -1), line.reshape(2, -1)


def _batches(share: np.ndarray, unit: np.ndarray) -> np.ndarray:
    """Return a number for each pair of units, which are cruises or lines.

    Where a unit crosses itself or few others, leaving out the pair would leave nothing to predict
    it from. Such a pair is cut into the parts of the two tracks that cross.
    """
    unit = unit + 1
    count = unit.max(initial=0) + 1
    pair = unit.min(0) * count + unit.max(0)
    one, other = np.divmod(distinct(pair), count)
    partners = np.bincount(np.r_[one, other][np.tile(one != other, 2)], minlength=count)
    is_cut = (unit[0] == unit[1]) | (partners[unit].min(0) < FEW)
    first, second = _part(share)
    return _numbered(pair * (_PARTS**2 + 1) + is_cut * (1 + first * _PARTS + second))


def _part(share: np.ndarray) -> np.ndarray:
    return np.minimum((share * _PARTS).astype(int), _PARTS - 1)


def _numbered(keys: np.ndarray) -> np.ndarray:
    return np.unique(keys, return_inverse=True)[1]
