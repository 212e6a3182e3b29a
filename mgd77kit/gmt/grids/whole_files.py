"""Telling a whole file in GMT's cache from what a download that was cut off has left.

The server sends a tile as JPEG 2000, which GMT turns into netCDF and then deletes. From a part of
one, GMT makes a tile of the right size in which every node has the same value.
"""

import shutil
import zlib
from functools import lru_cache
from pathlib import Path

import numpy as np

from mgd77kit.gmt.grids import grid_netcdf
from mgd77kit.gmt.grids.data_server import Download
from mgd77kit.gmt.grids.grid_layout import Layout
from mgd77kit.model.errors import GmtError
from mgd77kit.storage.files import replacing, write_bytes

_STRIP = 128  # rows read at once, which is about one of GMT's chunks
_NOT_DECODED = "IReadBlock failed"  # GDAL's words for a part of an image that it could not read


def is_whole(file: Path, side: int) -> bool:
    """Whether a cached file can be trusted. `side` is a tile's nodes each way; 0 for no tile."""
    if side and _packed(file).exists():  # GMT was stopped while it unpacked this tile
        return False
    try:
        status = file.stat()
        is_readable, is_flat = _inspected(file, side, (status.st_size, status.st_mtime_ns))
        return is_readable and (not is_flat or _receipt(file).read_bytes() == _checksum(file))
    except OSError:
        return False


def keep_if_whole(download: Download, file: Path, side: int) -> bool:
    """Put a download at `file` in one step, unless it is damaged. Return whether it was kept."""
    fetched, complaints = download
    if not fetched.is_file() or any(_NOT_DECODED in each for each in complaints):
        return False
    is_readable, is_flat = _inspect(fetched, side)
    if not is_readable or (is_flat and complaints):
        return False
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise GmtError(f"{file.parent}: cannot keep GMT's grids there: {error.strerror}") from error
    if is_flat:  # as a tile of a land mask may truly be
        write_bytes(_receipt(file), _checksum(fetched))
    with replacing(file) as temporary:
        shutil.copyfile(fetched, temporary)
    if side:
        _packed(file).unlink(missing_ok=True)
    return True


@lru_cache(maxsize=4096)
def _inspected(file: Path, side: int, version: tuple[int, int]) -> tuple[bool, bool]:
    """`version` only keeps a file that has changed from being answered from the cache."""
    return _inspect(file, side)


def _inspect(file: Path, side: int) -> tuple[bool, bool]:
    """Return whether the file can be read, and whether it is a tile with one value or none."""
    try:
        if not side:
            return grid_netcdf.is_complete(file), False
        layout = grid_netcdf.describe(file, "")
        if layout is None or (len(layout.x.nodes), len(layout.y.nodes)) != (side, side):
            return False, False
        return True, _is_flat(layout, side)
    except GmtError:
        return False, False


def _is_flat(layout: Layout, side: int) -> bool:
    low, high = np.inf, -np.inf
    with layout.open_nodes() as read:
        for row in range(0, side, _STRIP):
            nodes = read(slice(row, min(row + _STRIP, side)), slice(0, side))
            known = nodes[np.isfinite(nodes)]
            low, high = known.min(initial=low), known.max(initial=high)
            if low < high:
                return False
    return True


def _packed(tile: Path) -> Path:
    return tile.with_suffix(".jp2")


def _receipt(tile: Path) -> Path:
    """The file which says that this tile was flat when it came whole from the server."""
    return tile.with_suffix(".whole")


def _checksum(file: Path) -> bytes:
    return b"%08x\n" % zlib.crc32(file.read_bytes())
