"""The cached tiles of one of GMT's named grids, read as one grid of the whole Earth."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path

import numpy as np

from mgd77kit.gmt.grids import grid_netcdf
from mgd77kit.gmt.grids.grid_layout import Axis, Layout, NodeReader
from mgd77kit.gmt.grids.remote import RemoteGrid
from mgd77kit.model.errors import GmtError


def layout_of(remote: RemoteGrid, modifiers: str, needed: set[Path]) -> Layout:
    """Return the layout of the whole grid. Only the `needed` tiles are read, and must be there.

    Nodes are read in blocks, whose corners may reach other tiles. Those are NaN, cached or not.
    """

    def axis(start: float, degrees: int) -> Axis:
        count = round(degrees / remote.step) + (not remote.cells)
        return Axis(start + (np.arange(count) + 0.5 * remote.cells) * remote.step, remote.cells)

    return Layout(axis(-180, 360), axis(-90, 180), partial(_open_tiles, remote, modifiers, needed))


@contextmanager
def _open_tiles(remote: RemoteGrid, modifiers: str, needed: set[Path]) -> Iterator[NodeReader]:
    side, size = round(remote.tile / remote.step), remote.side
    with ExitStack() as files:
        readers: dict[Path, NodeReader] = {}

        def read(rows: slice, columns: slice) -> np.ndarray:
            nodes = np.full((rows.stop - rows.start, columns.stop - columns.start), np.nan)
            for row, down, from_rows in _parts(rows, side, size, 180 // remote.tile):
                for column, across, from_columns in _parts(columns, side, size, 360 // remote.tile):
                    file = remote.tile_file(row, column)
                    if file in needed and file not in readers:
                        layout = _described(file, modifiers)
                        readers[file] = files.enter_context(layout.open_nodes())
                    if file in readers:
                        nodes[down, across] = readers[file](from_rows, from_columns)
            return nodes

        yield read


def _parts(wanted: slice, side: int, size: int, tiles: int) -> Iterator[tuple[int, slice, slice]]:
    """Yield each tile that holds some wanted nodes, with their places in the result and in it."""
    for tile in range(tiles):
        first = tile * side
        start, stop = max(wanted.start, first), min(wanted.stop, first + size)
        if start < stop:
            in_result = slice(start - wanted.start, stop - wanted.start)
            yield tile, in_result, slice(start - first, stop - first)


def _described(file: Path, modifiers: str) -> Layout:
    try:
        layout = grid_netcdf.describe(file, modifiers)
    except OSError as error:  # another GMT has just renewed the cache
        raise GmtError(f"its tile {file} has gone ({error.strerror}); run this again") from error
    if layout is None:
        raise GmtError(f"its tile {file} is damaged; run this again, and it is fetched anew")
    return layout
