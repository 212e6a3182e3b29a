"""Opening and describing a grid file: netCDF and rows of text here, other kinds through GMT."""

import os
import re
import shutil
import stat
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path, PurePath
from typing import BinaryIO, NamedTuple

import numpy as np

from mgd77kit.gmt.grids import grid_netcdf, grid_no_data, grid_text
from mgd77kit.gmt.grids.grid_axes import meaning_of
from mgd77kit.gmt.grids.grid_layout import Axis, Layout, NodeReader, require_degrees
from mgd77kit.gmt.grids.grid_projection import recorded_projection
from mgd77kit.gmt.program import GmtTimeoutError, private_folder
from mgd77kit.gmt.session import run_module
from mgd77kit.model.errors import GmtError

# GMT reports success for a file that it could not read, but then writes nothing.
UNREADABLE = "GMT cannot read it; `gmt grdinfo` on it says why"
_PLAIN_PATH = re.compile(r"([A-Za-z]:)?[\w/.~-]+", re.ASCII)  # perhaps with a Windows drive
_LONGEST_PATH = 200  # characters; GMT keeps a grid's name and modifiers in 256
_QUICKLY_READ = 5_000_000  # nodes, which GMT reads in about a tenth of a second
_NATIVE_HEADER = 892  # bytes before the values in GMT's native binary format


def describe(path: Path, modifiers: str) -> Layout:
    """The grid's layout. Raises `GmtError` with the cause and the remedy if it cannot be placed."""
    try:
        status = path.stat()
        return _describe(path.absolute(), modifiers, (status.st_mtime_ns, status.st_size))
    except OSError as error:
        raise GmtError(error.strerror or str(error)) from error


def notes_on_reading(path: Path, layout: Layout) -> tuple[str, ...]:
    """The warnings that GMT gives only once it reads the values. A large grid is not tried."""
    if not layout.suits_gmt or len(layout.x.nodes) * len(layout.y.nodes) > _QUICKLY_READ:
        return ()
    options = ("-M",) if layout.projection else ("-M", "-fg")
    return _header(path, layout.gmt_modifiers, *options).notes


def gmt_warning(text: str) -> str:
    """A note for the user, to follow the grid's name."""
    return f"makes GMT warn: {text}"


def name_for_gmt(path: Path, folder: Path) -> str:
    """Return a name that GMT, run in `folder`, cannot split or take for an option or a URL.

    If need be it is that of a stand-in within `folder`, whose own path may have a blank too.
    """
    file = path.absolute()
    if is_plain(file):
        return file.as_posix()
    name = f"./users_grid{file.suffix if _PLAIN_PATH.fullmatch(file.suffix) else ''}"
    _link_or_copy(file, folder / name)
    return name


def is_plain(file: PurePath) -> bool:
    """Whether GMT reads this absolute path rightly, once it is written with forward slashes."""
    return bool(_PLAIN_PATH.fullmatch(file.as_posix())) and len(str(file)) <= _LONGEST_PATH


def _link_or_copy(file: Path, stand_in: Path) -> None:
    """On Windows a symbolic link needs a privilege, and a hard link stays within one drive."""
    with suppress(OSError):
        stand_in.symlink_to(file)
        return
    with suppress(OSError):
        # Windows deletes a hard link to a read-only file only once the file is made writable.
        if file.stat().st_mode & stat.S_IWUSR:
            os.link(file.resolve(), stand_in)
            return
    try:
        shutil.copyfile(file, stand_in)
    except OSError as error:
        raise GmtError(
            f"GMT cannot take its path, and it could not be copied to {tempfile.gettempdir()} "
            f"({error.strerror}); give it a path of letters, digits, - and _ alone"
        ) from error


@lru_cache(maxsize=32)
def _describe(path: Path, modifiers: str, version: tuple[int, int]) -> Layout:
    """`version` only keeps a file that has changed from being answered from the cache."""
    layout = grid_netcdf.describe(path, modifiers) or grid_text.describe(path, modifiers)
    if layout is None:
        return _layout_from_gmt(path, modifiers)
    if not layout.suits_gmt:
        return layout
    try:
        header = _header(path, layout.gmt_modifiers)
    except GmtTimeoutError:
        raise
    except GmtError:
        return replace(layout, suits_gmt=False)
    # GMT spaces the nodes evenly, and may believe an `actual_range` that is out of date.
    if layout.x.agrees_with(header.x) and layout.y.agrees_with(header.y):
        return replace(layout, x=header.x, y=header.y, notes=layout.notes + header.notes)
    return replace(layout, suits_gmt=False)


class _Header(NamedTuple):
    """A grid as GMT sees it."""

    x: Axis
    y: Axis
    report: str
    notes: tuple[str, ...]


def _header(path: Path, modifiers: str, *options: str) -> _Header:
    with private_folder() as folder:
        name = name_for_gmt(path, folder)
        arguments = [name + modifiers, *options, "--FORMAT_FLOAT_OUT=%.17g"]
        said = run_module("grdinfo", arguments, "grids", folder)
    report = said.output.replace(name, "")
    axes = []
    for letter in "xy":
        line = rf": {letter}_min: (\S+) {letter}_max: (\S+) .* n_(?:columns|rows): (\d+)$"
        found = re.search(line, report, re.M)
        if not found or int(found[3]) < 2:
            raise GmtError(UNREADABLE)
        low, high, count = float(found[1]), float(found[2]), int(found[3])
        cells = "Pixel node registration" in report
        half = (high - low) / count / 2 if cells else 0
        axes.append(Axis(np.linspace(low + half, high - half, count), cells))
    notes = tuple(gmt_warning(each.replace(name, path.name)) for each in said.warnings)
    return _Header(axes[0], axes[1], report, notes)


def _layout_from_gmt(path: Path, modifiers: str) -> Layout:
    x, y, report, notes = _header(path, modifiers)

    def item(pattern: str) -> str:
        found = re.search(pattern, report, re.M | re.S)
        return found[1] if found else ""

    meaning = meaning_of("x", {"long_name": item(r" name: ([^\n]*) n_columns:")})
    recorded = item(r"^(\+proj=[^\n]*)") or item(r"^((?:PROJ|GEOG)CR?S\[.*\])")
    projection = recorded_projection({"spatial_ref": recorded}, meaning.unit_metres)
    if projection is None:
        require_degrees(x, y, meaning.other_units)
    scale = float(item(r": scale_factor: (\S+)") or 1)
    offset = float(item(r" add_offset: (\S+)") or 0)
    low, high = (float(item(rf" [vz]_{end}: (\S+)") or "nan") for end in ("min", "max"))
    # Looking at the nodes takes a copy of the whole grid, so its range is asked first.
    is_clear = low < high and (scale, offset) == (1, 0) and not grid_no_data.in_range(low, high)
    return Layout(
        x,
        y,
        partial(_copied_nodes, path, modifiers, (len(y.nodes), len(x.nodes))),
        projection,
        scale,
        offset,
        suits_gmt=True,
        gmt_modifiers=modifiers,
        may_hold_no_data=not is_clear,
        notes=notes,
    )


@contextmanager
def _copied_nodes(path: Path, modifiers: str, shape: tuple[int, int]) -> Iterator[NodeReader]:
    with private_folder() as folder:
        name, copy = name_for_gmt(path, folder), folder / "nodes"
        run_module("grdconvert", [name + modifiers, f"-G{copy.name}=bf"], "grids", folder)
        if not copy.exists() or copy.stat().st_size != _NATIVE_HEADER + 4 * shape[0] * shape[1]:
            raise GmtError(f"GMT could not copy it to {tempfile.gettempdir()}; is there room?")
        with copy.open("rb") as file:  # Windows cannot delete a file that is still open or mapped
            yield partial(_native_nodes, file, shape)


def _native_nodes(
    file: BinaryIO, shape: tuple[int, int], rows: slice, columns: slice
) -> np.ndarray:
    """Return some nodes of a native binary grid, with rows from the south. The file's run south."""
    wanted = range(shape[0] - 1, -1, -1)[rows]
    first, stop, _ = columns.indices(shape[1])
    nodes = np.empty((len(wanted), stop - first))
    for k, row in enumerate(wanted):
        file.seek(_NATIVE_HEADER + 4 * (row * shape[1] + first))
        nodes[k] = np.frombuffer(file.read(4 * (stop - first)), "f4")
    return nodes
