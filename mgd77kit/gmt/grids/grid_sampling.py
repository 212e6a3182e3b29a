"""Interpolating a grid from its nodes, which are read in tiles and only where there are places.

The weights and the treatment of NaN are those of GMT's grdtrack, extended to uneven axes.
"""

import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from mgd77kit.gmt.grids import grid_no_data
from mgd77kit.gmt.grids.grid_layout import Axis, Layout, NodeReader

_TILE = 256  # nodes on a side: about the size of the chunks that netCDF grids are packed in
_MARGIN = 2 + grid_no_data.REACH  # nodes round a tile that its places depend on
_TILES_KEPT = 32  # of each grid, some 20 MB: the next cruise is likely to need the same ones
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


class _Tile(NamedTuple):
    """Some nodes with their margin, and NaN for no data. The other two are as in `Samples`."""

    nodes: np.ndarray
    no_data: np.ndarray | None  # None if neither has anything to tell
    kept: np.ndarray


_kept_tiles: WeakKeyDictionary[Layout, dict[tuple[int, int], _Tile]] = WeakKeyDictionary()


def sample(
    layout: Layout,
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
    with ExitStack() as files:  # the grid is opened only if some tile is not at hand
        reader = cache(lambda: files.enter_context(layout.open_nodes()))
        for row, column, places in _grouped(rows.tile_of(y), columns.tile_of(x)):
            top, left = row * _TILE - _MARGIN, column * _TILE - _MARGIN
            tile = _tile(layout, reader, rows.window(top), columns.window(left), (row, column))
            if only_near_no_data and tile.no_data is None:
                continue
            for start in range(0, len(places), _PLACES_AT_ONCE):
                some = places[start : start + _PLACES_AT_ONCE]
                i, down = rows.weights(y[some], method)
                j, across = columns.weights(x[some], method)
                around = ((i - top) * tile.nodes.shape[1])[:, :, None] + (j - left)[:, None, :]
                weights = down[:, :, None] * across[:, None, :]
                weights[np.abs(weights) < _NO_WEIGHT] = 0
                found.values[some] = _weighted_mean(tile.nodes.take(around), weights, least_weight)
                if tile.no_data is None:
                    continue
                # In GMT's sum even a weight of 1e-16 makes 1e36 count, so all around are noted.
                met = tile.no_data.take(around) * ((weights != 0) | (method != "n"))
                met = met.reshape(len(some), -1)
                found.no_data[some] = met[np.arange(len(some)), (met != 0).argmax(1)]
                found.kept[some] = (tile.kept.take(around) & (weights != 0)).any((1, 2))
    return found


def _tile(
    layout: Layout,
    reader: Callable[[], NodeReader],
    rows: np.ndarray,
    columns: np.ndarray,
    key: tuple[int, int],
) -> _Tile:
    known = _kept_tiles.setdefault(layout, {})
    if (tile := known.get(key)) is None:
        nodes = _read_tile(reader(), rows, columns)
        no_data, kept = _no_data_in(nodes, layout)
        nodes[no_data != 0] = np.nan
        if len(known) >= _TILES_KEPT:
            known.clear()
        tile = known[key] = _Tile(nodes, no_data if no_data.any() or kept.any() else None, kept)
    return tile


def _grouped(row: np.ndarray, column: np.ndarray) -> Iterator[tuple[int, int, np.ndarray]]:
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
            at = self._in_range(places[some])
            inside = (at >= self._low) & (at <= self._high)
            if self._gaps.any():
                inside &= ~self._gaps[self._before(at)]
            tile = np.searchsorted(self._nodes[_TILE:-1:_TILE], at, "right")
            tiles[some] = np.where(inside, tile, -1)
        return tiles

    def window(self, start: int) -> np.ndarray:
        """The indices of a tile's nodes with their margin; -1 beyond the grid."""
        indices = np.arange(start, min(start + _TILE + _MARGIN, len(self._nodes)) + _MARGIN)
        if self._period:
            return indices % self._period
        return np.where((indices >= 0) & (indices < len(self._nodes)), indices, -1)

    def weights(self, places: np.ndarray, method: str) -> tuple[np.ndarray, np.ndarray]:
        """The indices of the two or four nodes around each place, and the weight of each."""
        at, reach = self._in_range(places), 1 if method in "ln" else 2
        indices = self._before(at)[:, None] + np.arange(1 - reach, 1 + reach)
        if self._period:
            nodes = self._nodes[indices % self._period] + 360 * (indices // self._period)
        else:
            indices = np.clip(indices, 0, len(self._nodes) - 1)
            nodes = self._nodes[indices]
        step = nodes[:, reach] - nodes[:, reach - 1]
        weights = _even_weights((at - nodes[:, reach - 1]) / step, method)
        if reach == 1:
            return indices, weights
        # The outer nodes give the slopes at the inner ones. Where they are not one step away, or
        # are beyond the edge, the same slopes come from a mixture with the opposite inner node.
        for outer, inner in ((0, 2), (3, 1)):
            share = 2 * step / np.abs(nodes[:, inner] - nodes[:, outer])
            weights[:, inner] += weights[:, outer] * (1 - share)
            weights[:, outer] *= share
        return indices, weights

    def _in_range(self, places: np.ndarray) -> np.ndarray:
        """The places in the axis's own range of longitude."""
        if not self._is_longitude:
            return places
        east = places - self._low
        return np.asarray(self._low + (east - 360 * np.floor(east / 360)))

    def _before(self, places: np.ndarray) -> np.ndarray:
        """The index of the node before each place, and never that of the last."""
        return np.searchsorted(self._nodes[1:-1], places, "right")


def _even_weights(t: np.ndarray, method: str) -> np.ndarray:
    """The weights of even nodes for places a share `t` of the way between the middle two."""
    s = 1 - t
    if method == "n":
        weights = [1.0 * (t < 0.5), 1.0 * (t >= 0.5)]
    elif method == "l":
        weights = [s, t]
    elif method == "b":  # the cubic B-spline
        weights = [s**3 / 6, t**3 / 2 - t**2 + 2 / 3, s**3 / 2 - s**2 + 2 / 3, t**3 / 6]
    else:  # cubic convolution with a = -1/2 (Keys 1981)
        inner = [1.5 * t**3 - 2.5 * t**2 + 1, 1.5 * s**3 - 2.5 * s**2 + 1]
        weights = [-t * s**2 / 2, *inner, -s * t**2 / 2]
    return np.column_stack(weights)
