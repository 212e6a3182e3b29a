"""Interpolating a grid from its nodes, which are read in tiles and only where there are places.

The weights and the treatment of NaN are those of GMT's grdtrack, extended to uneven axes.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mgd77kit.gmt.grids import grid_no_data
from mgd77kit.gmt.grids.grid_layout import Axis, Layout, NodeReader

_TILE = 256  # nodes on a side: about the size of the chunks that netCDF grids are packed in
_MARGIN = 2 + grid_no_data.REACH  # nodes round a tile that its places depend on
_PLACES_AT_ONCE = 50_000  # each takes some 1000 bytes while it is worked on
_LEAST_WEIGHT = 0.5  # that nodes with data must have between them; GMT's default for -n+t
_NO_WEIGHT = 1e-12  # a node with less has only rounding to thank for it


@dataclass(frozen=True, eq=False)
class Samples:
    """A grid at some places."""

    values: np.ndarray
    no_data: np.ndarray  # a no-data number that was left out of each value, or 0
    kept: np.ndarray  # whether a node of -9999 that seems real went into it
    notes: tuple[str, ...] = ()  # about the whole grid

    @classmethod
    def empty(cls, size: int) -> "Samples":
        return cls(np.full(size, np.nan), np.zeros(size), np.zeros(size, bool))

    def part(self, places: slice) -> "Samples":
        return Samples(self.values[places], self.no_data[places], self.kept[places], self.notes)

    def spread(self, mask: np.ndarray) -> "Samples":
        """These samples where `mask` is true, and nothing at the other places."""
        if mask.all():
            return self
        full = Samples.empty(len(mask))
        full.values[mask], full.no_data[mask] = self.values, self.no_data
        full.kept[mask] = self.kept
        return Samples(full.values, full.no_data, full.kept, self.notes)


def sample(
    layout: Layout,
    read: NodeReader,
    x: np.ndarray,
    y: np.ndarray,
    interpolation: str = "",
    only_near_no_data: bool = False,
) -> Samples:
    """The grid at places in its own coordinates, with `interpolation` as for GMT's -n.

    With `only_near_no_data`, tiles that hold no no-data number are left as NaN.
    """
    method = interpolation[:1] if interpolation[:1].isalpha() else "c"
    threshold = re.search(r"\+t([-+\d.eE]*[\d.])", interpolation)
    least_weight = float(threshold[1]) if threshold else _LEAST_WEIGHT
    columns, rows = _Line(layout.x, is_longitude=layout.projection is None), _Line(layout.y)
    found = Samples.empty(len(x))
    for row, column, places in _tiles(rows.tile_of(y), columns.tile_of(x)):
        top, left = row * _TILE - _MARGIN, column * _TILE - _MARGIN
        nodes = _read_tile(read, rows.window(top), columns.window(left))
        no_data, kept = _no_data_in(nodes, layout)
        is_in_doubt = no_data.any() or kept.any()
        if only_near_no_data and not is_in_doubt:
            continue
        nodes[no_data != 0] = np.nan
        for start in range(0, len(places), _PLACES_AT_ONCE):
            some = places[start : start + _PLACES_AT_ONCE]
            (i, down), (j, across) = rows.weights(y[some], method), columns.weights(x[some], method)
            around = ((i - top) * nodes.shape[1])[:, :, None] + (j - left)[:, None, :]
            weights = down[:, :, None] * across[:, None, :]
            weights[np.abs(weights) < _NO_WEIGHT] = 0
            found.values[some] = _weighted_mean(nodes.take(around), weights, least_weight)
            if not is_in_doubt:
                continue
            # In GMT's sum even a weight of 1e-16 makes 1e36 count, so every node around is noted.
            met = no_data.take(around)
            if method in "ln":
                met = met[:, 1:3, 1:3] if method == "l" else met * (weights != 0)
            met = met.reshape(len(some), -1)
            found.no_data[some] = met[np.arange(len(some)), (met != 0).argmax(1)]
            found.kept[some] = (kept.take(around) & (weights != 0)).any((1, 2))
    return found


def _tiles(row: np.ndarray, column: np.ndarray) -> Iterator[tuple[int, int, np.ndarray]]:
    """Each tile that has places, with their indices. A place in tile -1 is off the grid."""
    width = int(column.max(initial=0)) + 1
    tile = np.where((row < 0) | (column < 0), -1, row * width + column)
    order = np.argsort(tile, kind="stable")
    for places in np.split(order, np.flatnonzero(np.diff(tile[order])) + 1):
        if places.size and tile[places[0]] >= 0:
            yield int(row[places[0]]), int(column[places[0]]), places


def _read_tile(read: NodeReader, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """The nodes at these indices, with NaN where an index is -1."""
    nodes = np.full((len(rows), len(columns)), np.nan)
    for down, from_rows in _runs(rows):
        for across, from_columns in _runs(columns):
            nodes[down, across] = read(from_rows, from_columns)
    return nodes


def _runs(indices: np.ndarray) -> Iterator[tuple[slice, slice]]:
    """For each run of consecutive indices, where it is in `indices` and what it selects."""
    present = np.flatnonzero(indices >= 0)
    for run in np.split(present, np.flatnonzero(np.diff(indices[present]) != 1) + 1):
        yield slice(run[0], run[-1] + 1), slice(int(indices[run[0]]), int(indices[run[-1]]) + 1)


def _no_data_in(nodes: np.ndarray, layout: Layout) -> tuple[np.ndarray, np.ndarray]:
    """The no-data number of each node, or 0; and a mask of the doubtful nodes that are kept."""
    missing, kept = grid_no_data.find(nodes)
    numbers = np.where(missing, nodes, 0)
    if (layout.scale, layout.offset) != (1, 0) and layout.scale:  # it may be the stored number
        stored = (nodes - layout.offset) / layout.scale
        numbers = np.where(grid_no_data.find(stored)[0], stored, numbers)
    return numbers, kept


def _weighted_mean(nodes: np.ndarray, weights: np.ndarray, least_weight: float) -> np.ndarray:
    if (missing := np.isnan(nodes)).any():
        nodes, weights = np.where(missing, 0, nodes), np.where(missing, 0, weights)
    total = weights.sum((1, 2))
    total[(total < least_weight - 1e-8) | (total <= 0)] = np.nan  # 1e-8 is GMT's allowance
    return np.asarray((nodes * weights).sum((1, 2)) / total)


class _Line:
    """An axis to interpolate along. Round the Earth, its indices go on past both ends."""

    def __init__(self, axis: Axis, is_longitude: bool = False) -> None:
        self._is_longitude = is_longitude
        self._period = axis.nodes_round_the_earth() if is_longitude else 0
        if self._period:
            axis = Axis(np.r_[axis.nodes[: self._period], axis.nodes[0] + 360])
        self._nodes, self._gaps = axis.nodes, axis.gaps()
        turn = float(axis.nodes[0]), float(axis.nodes[-1])
        self._low, self._high = turn if self._period else axis.ends

    def tile_of(self, places: np.ndarray) -> np.ndarray:
        """The tile along this axis that each place is in, or -1."""
        tiles = np.empty(len(places), np.int32)
        for start in range(0, len(places), _PLACES_AT_ONCE):
            some = slice(start, start + _PLACES_AT_ONCE)
            at, before = self._locate(places[some])
            inside = (at >= self._low) & (at <= self._high) & ~self._gaps[before]
            tiles[some] = np.where(inside, before // _TILE, -1)
        return tiles

    def window(self, start: int) -> np.ndarray:
        """The indices of a tile's nodes with their margin; -1 beyond the grid."""
        indices = np.arange(start, min(start + _TILE + _MARGIN, len(self._nodes)) + _MARGIN)
        if self._period:
            return indices % self._period
        return np.where((indices >= 0) & (indices < len(self._nodes)), indices, -1)

    def weights(self, places: np.ndarray, method: str) -> tuple[np.ndarray, np.ndarray]:
        """The indices of the four nodes around each place, and the weight of each."""
        at, before = self._locate(places)
        indices = before[:, None] + np.arange(-1, 3)
        if self._period:
            nodes = self._nodes[indices % self._period] + 360 * (indices // self._period)
        else:
            indices = np.clip(indices, 0, len(self._nodes) - 1)
            nodes = self._nodes[indices]
        step = nodes[:, 2] - nodes[:, 1]
        weights = _even_weights((at - nodes[:, 1]) / step, method)
        # The outer nodes give the slopes at the inner ones. Where they are not one step away, or
        # are beyond the edge, the same slopes come from a mixture with the opposite inner node.
        for outer, inner in ((0, 2), (3, 1)):
            share = 2 * step / np.abs(nodes[:, inner] - nodes[:, outer])
            weights[:, inner] += weights[:, outer] * (1 - share)
            weights[:, outer] *= share
        return indices, weights

    def _locate(self, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The places in the axis's own range of longitude, and the node before each."""
        if self._is_longitude:
            places = self._low + (places - self._low) % 360
        before = np.searchsorted(self._nodes, places, "right") - 1
        return places, np.clip(before, 0, len(self._nodes) - 2)


def _even_weights(t: np.ndarray, method: str) -> np.ndarray:
    """The weights of four even nodes for places a share `t` from the second to the third."""
    s, zero = 1 - t, np.zeros_like(t)
    if method == "n":
        weights = [zero, 1.0 * (t < 0.5), 1.0 * (t >= 0.5), zero]
    elif method == "l":
        weights = [zero, s, t, zero]
    elif method == "b":  # the cubic B-spline
        weights = [s**3 / 6, t**3 / 2 - t**2 + 2 / 3, s**3 / 2 - s**2 + 2 / 3, t**3 / 6]
    else:  # cubic convolution with a = -1/2 (Keys 1981)
        inner = [1.5 * t**3 - 2.5 * t**2 + 1, 1.5 * s**3 - 2.5 * s**2 + 1]
        weights = [-t * s**2 / 2, *inner, -s * t**2 / 2]
    return np.column_stack(weights)
