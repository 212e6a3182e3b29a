"""A grid as the user names it, and its values along a track.

`grid_files` opens and describes a grid. GMT samples it if GMT reads it rightly; `grid_sampling`
does so otherwise, and wherever a no-data number is near.
"""

import hashlib
import os
import re
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Union

import numpy as np

from mgd77kit.geophysics.track import KM_PER_DEGREE, has_position
from mgd77kit.gmt import install, program
from mgd77kit.gmt.grids import grid_files, grid_no_data, grid_sampling, in_memory, remote, tiles
from mgd77kit.gmt.grids.grid_layout import Layout
from mgd77kit.gmt.grids.grid_sampling import Samples
from mgd77kit.gmt.grids.remote import RemoteGrid
from mgd77kit.gmt.session import run_module
from mgd77kit.model import messages
from mgd77kit.model.errors import GmtError, UsageError
from mgd77kit.model.region import Region, RegionLike

if TYPE_CHECKING:
    import xarray

GridSource = Union[str, os.PathLike[str], "xarray.DataArray"]

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_IMG = re.compile(rf"(.+?),({_NUMBER}),(\d)(?:,({_NUMBER}))?")
_MODIFIERS = re.compile(rf"(.+?)((?:=\w\w|\?[\w/]+(?:[\[(][-\d.,]+[\])])?)?(?:\+[dnos]{_NUMBER})*)")
_INTERPOLATION = re.compile(rf"[bcln]?(\+a|\+c|\+b[gpnxy]+|\+t{_NUMBER})*")
# Rows of a 1-minute IMG file, which has 21600 columns, and the latitude that they reach.
_IMG_ROWS = {12672: 72.0059773539, 17280: 80.738008628}
_OFF_THE_GRID = "input points were outside the grid"  # a warning that is no fault of the grid
# What `parallel.sampling` found for each grid and track, or the error that stopped it.
SAMPLED: ContextVar[dict[tuple["Grid", bytes], Samples | GmtError] | None] = ContextVar(
    "sampled", default=None
)


def track_key(lon: np.ndarray, lat: np.ndarray) -> bytes:
    return hashlib.sha256(lon.tobytes() + lat.tobytes()).digest()


@dataclass(frozen=True)
class Grid:
    """A grid file, and how it is to be read and interpolated."""

    path: Path
    modifiers: str = ""  # what GMT takes after a grid's name, such as ?z+s0.1
    img: tuple[float, int, float] | None = None  # scale, mode and highest latitude
    interpolation: str = ""  # GMT's -n
    region: Region | None = None
    remote: RemoteGrid | None = None  # for one of GMT's named grids; `path` is then in its cache
    # It is fetched only for the cruises that have this field.
    needed_for: str = field(default="", compare=False)
    # Whether --references stands for it, so that nobody expects every cruise to use it.
    is_reference: bool = field(default=False, compare=False)
    # Warnings from `check` that the user has had, and is spared for each cruise.
    told: tuple[str, ...] = field(default=(), compare=False, repr=False)

    @classmethod
    def parse(cls, text: str, interpolation: str = "", region: str = "") -> "Grid":
        """From `file` or `@name` with GMT's modifiers, or `file.img,scale,mode[,maxlat]`."""
        if not _INTERPOLATION.fullmatch(interpolation):
            raise UsageError(f"-n{interpolation}: give b, c, l or n, then any of +a +b +c +t")
        part = Region.parse(region) if region else None
        if not Path(text).is_file() and (img := _IMG.fullmatch(text)):
            path = _existing(img[1])
            if img[3] > "3":
                raise UsageError(f"{text}: the IMG mode is 0, 1, 2 or 3")
            layout = float(img[2]), int(img[3]), _img_latitude(path, img[4])
            return cls(path, "", layout, interpolation, part)
        modified = None if Path(text).is_file() else _MODIFIERS.fullmatch(text)
        if modified and remote.NAME.fullmatch(modified[1]) and not Path(modified[1]).is_file():
            named = remote.look_up(modified[1])
            return cls(named.place, modified[2], None, interpolation, part, named)
        path = _existing(modified[1] if modified else text)
        if path.suffix.lower() == ".img":
            raise UsageError(f"{text}: an IMG file needs its scale and mode, as in {text},0.1,1")
        return cls(path, modified[2] if modified else "", None, interpolation, part)

    @classmethod
    def of(
        cls, source: "GridSource", interpolation: str = "", region: RegionLike | None = None
    ) -> "Grid":
        """Return the grid that a name, as for `parse`, or an xarray DataArray stands for."""
        named = source if isinstance(source, str | os.PathLike) else in_memory.file_of(source)
        return cls.parse(os.fspath(named), interpolation, str(Region.of(region) or ""))

    @property
    def name(self) -> str:
        """What messages call it."""
        return self.remote.name if self.remote else self.path.name

    @property
    def version(self) -> tuple[int, int]:
        """The file's size and time of change. A named grid counts as small and unchanging."""
        if self.remote:
            return 0, 0
        status = self.path.stat()
        return status.st_size, status.st_mtime_ns

    def files_for(self, lon: np.ndarray, lat: np.ndarray) -> set[Path]:
        """Return the files of a named grid that these places need, and none for a local grid."""
        if not self.remote:
            return set()
        wanted = self.region.contains(lon, lat) if self.region else slice(None)
        return self.remote.files_for(lon[wanted], lat[wanted])

    def check(self, for_many: bool = False) -> list[str]:
        """The warnings about the whole grid. Raises what would else be raised for every cruise.

        `for_many` cruises it is worth a little time to find more of GMT's warnings beforehand.
        """
        install.program("grids")
        if self.img or self.remote:  # which is not fetched until the tracks are known
            return []
        with self._named_in_errors():
            layout = self._layout()
            more = grid_files.notes_on_reading(self.path, layout) if for_many else ()
        return self._sentences(self._notes(layout) + more)

    def sample(self, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
        """The value at each place in degrees; NaN where there is no place, grid or data."""
        return self.sample_with_warnings(lon, lat)[0]

    def sample_few(self, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
        """As `sample`, but from the nodes round the places alone. GMT would read the whole grid."""
        if self.remote:
            self.remote.fetch(self.files_for(lon, lat))
        return self.read_at(lon, lat, by_gmt=False).values

    def sample_with_warnings(
        self, lon: np.ndarray, lat: np.ndarray
    ) -> tuple[np.ndarray, list[str]]:
        """The values of `sample`, and what the user should be told about them."""
        ahead = SAMPLED.get()
        samples = ahead.get((self, track_key(lon, lat))) if ahead else None
        if isinstance(samples, GmtError):
            raise samples
        if samples is None:
            if self.remote:
                self.remote.fetch(self.files_for(lon, lat))
            samples = self.read_at(lon, lat)
        notes = (*samples.notes, *grid_no_data.notes(samples.no_data, samples.kept))
        warnings = [each for each in self._sentences(notes) if each not in self.told]
        return samples.values.copy(), warnings

    def read_at(self, lon: np.ndarray, lat: np.ndarray, by_gmt: bool = True) -> Samples:
        """Sample the file now, in a form that can be cut into the tracks of several cruises.

        A named grid must have been fetched for these places.
        """
        wanted = has_position(lon, lat)
        if self.region:
            wanted = wanted & self.region.contains(lon, lat)
        if not wanted.any():
            return Samples.empty(len(lon))
        with self._named_in_errors():
            if not wanted.all():
                lon, lat = lon[wanted], lat[wanted]
            found = self._sample_img(lon, lat) if self.img else self._sample_grid(lon, lat, by_gmt)
        return found.spread(wanted)

    @property
    def spacing(self) -> float:
        """The km between rows of nodes."""
        if self.img:
            return KM_PER_DEGREE / 30  # 2 minutes, the coarser of the two kinds
        layout = self._layout()
        if layout.projection is None:
            return layout.y.step * KM_PER_DEGREE
        return _projected_spacing(layout)

    def roughness(self, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
        """Return the standard deviation of the grid over 3 by 3 nodes round each place.

        It is NaN where there is no grid, and for an IMG file.
        """
        if self.img:
            return np.full(len(lon), np.nan)
        if self.remote:
            self.remote.fetch(self.remote.files_for(lon, lat))
        with self._named_in_errors():
            layout = self._layout_at(lon, lat)
            x, y = layout.projection.forward(lon, lat) if layout.projection else (lon, lat)
            east, north = np.meshgrid([-1, 0, 1], [-1, 0, 1])
            x = x + layout.x.step * east.reshape(-1, 1)
            y = y + layout.y.step * north.reshape(-1, 1)
            around = grid_sampling.sample(layout, x.ravel(), y.ravel(), "l").values.reshape(x.shape)
        known = np.isfinite(around)
        count = np.where(known.any(0), known.sum(0), np.nan)
        mean = around.sum(0, where=known) / count
        return np.asarray(np.sqrt(((around - mean) ** 2).sum(0, where=known) / count))

    def _layout_at(self, lon: np.ndarray, lat: np.ndarray) -> Layout:
        """Return a layout whose nodes can be read round these places."""
        needed = self.remote.files_for(lon, lat) if self.remote else set()
        if self.remote:
            self.remote.require(needed)
        return self._layout(needed)

    def _layout(self, needed: Iterable[Path] = ()) -> Layout:
        if self.remote and self.remote.tile:
            return tiles.layout_of(self.remote, self.modifiers, set(needed))
        layout = grid_files.describe(self.path, self.modifiers)
        # At the seam of a global grid of cells, GMT 6.4's -nl takes a node from the wrong row.
        has_seam = layout.projection is None and layout.x.cells and layout.x.nodes_round_the_earth()
        if has_seam and self.interpolation.startswith("l"):
            return replace(layout, suits_gmt=False)
        return layout

    def _sample_grid(self, lon: np.ndarray, lat: np.ndarray, by_gmt: bool) -> Samples:
        layout = self._layout_at(lon, lat)
        x, y = layout.projection.forward(lon, lat) if layout.projection else (lon, lat)
        if not (by_gmt and layout.suits_gmt):
            found = grid_sampling.sample(layout, x, y, self.interpolation)
            return replace(found, notes=self._notes(layout))
        mended = Samples.empty(len(x))
        with ThreadPoolExecutor(1) as thread:  # so that the search for no-data costs no time
            suffix, in_degrees = layout.gmt_modifiers, layout.projection is None
            tracked = thread.submit(self._track, x, y, suffix, in_degrees)
            if layout.may_hold_no_data:
                mended = grid_sampling.sample(
                    layout, x, y, self.interpolation, only_near_no_data=True
                )
            values, warnings = tracked.result()
        values = np.where(mended.no_data != 0, mended.values, values)
        notes = (*self._notes(layout), *map(grid_files.gmt_warning, warnings))
        return replace(mended, values=values, notes=notes)

    def _sample_img(self, lon: np.ndarray, lat: np.ndarray) -> Samples:
        """GMT 6.4 gives -32768 for NaN in mode 2, and -1 for a negative constraint in mode 3."""
        assert self.img is not None
        scale, mode, latitude = self.img
        gmt_mode = 1 if mode == 2 else mode
        values, warnings = self._track(lon, lat, f",{scale!r},{gmt_mode},{latitude}")
        if mode == 3:
            values = np.abs(values)
        if mode == 2:
            nearest = replace(self, interpolation="n")._track(lon, lat, f",1,3,{latitude}")[0]
            values[nearest == 0] = np.nan
        notes = tuple(map(grid_files.gmt_warning, warnings))
        return replace(Samples.empty(len(lon)), values=values, notes=notes)

    def _track(
        self, x: np.ndarray, y: np.ndarray, suffix: str, in_degrees: bool = True
    ) -> tuple[np.ndarray, tuple[str, ...]]:
        """The values and the warnings of GMT's grdtrack."""
        with program.private_folder() as folder:
            given, found = folder / "in", folder / "out"
            np.column_stack([x, y]).astype(float, copy=False).tofile(given)
            name = grid_files.name_for_gmt(self.path, folder)
            options = [f"-G{name}{suffix}", "-N", "-bi2d", "-bo3d"]
            if in_degrees:
                options.append("-fg")
            if self.interpolation:
                options.append(f"-n{self.interpolation}")
            if self.region and in_degrees and not self.img:  # GMT 6.4 would misplace IMG cells
                options.append(f"-R{self.region}")
            words = [given.name, *options, f"->{found.name}"]
            said = run_module("grdtrack", words, "grids", folder)
            if not found.exists() or not found.stat().st_size:
                raise GmtError(grid_files.UNREADABLE)
            sampled = np.fromfile(found).reshape(-1, 3)
        if len(sampled) != len(x):
            raise GmtError(f"gmt grdtrack gave {len(sampled)} values for {len(x)} places")
        warnings = [each for each in said.warnings if _OFF_THE_GRID not in each]
        return sampled[:, 2], tuple(each.replace(name, self.path.name) for each in warnings)

    def _notes(self, layout: Layout) -> tuple[str, ...]:
        if not layout.suits_gmt and re.search(r"\+[bc]", self.interpolation):
            return (*layout.notes, "is not sampled by GMT, so +b and +c of -n have no effect")
        return layout.notes

    def _sentences(self, notes: tuple[str, ...]) -> list[str]:
        return [f"The grid {self.name} {note}" for note in dict.fromkeys(notes)]

    @contextmanager
    def _named_in_errors(self) -> Iterator[None]:
        try:
            yield
        except GmtError as error:
            subject = self.name if self.remote else self.path
            raise type(error)(f"{subject}: cannot use this grid: {error}") from error


def _projected_spacing(layout: Layout) -> float:
    """Return the km between rows, from the projection's scale where the grid is nearest."""
    assert layout.projection is not None
    lon, lat = (
        each.ravel() for each in np.meshgrid(np.arange(0, 360.0, 2), np.arange(-88, 89.0, 2))
    )
    x, y = layout.projection.forward(lon, lat)
    x_north, y_north = layout.projection.forward(lon, lat + 1)
    nearest = np.nanargmin(np.hypot(x - layout.x.nodes.mean(), y - layout.y.nodes.mean()))
    per_degree = np.hypot(x_north - x, y_north - y)[nearest]
    return float(layout.y.step / per_degree * KM_PER_DEGREE)


def for_fields(
    named: list[tuple[str, Grid]], references: Iterable[str], interpolation: str = ""
) -> list[tuple[str, Grid]]:
    """Return the grids by field, with GMT's own for those `references` that have none yet."""
    pairs = list(named)
    for name in references:
        if name in remote.REFERENCES and name not in dict(named):
            grid = Grid.parse(remote.REFERENCES[name], interpolation)
            pairs.append((name, replace(grid, is_reference=True)))
    return [
        (name, replace(grid, needed_for=name) if grid.remote and name != "nav" else grid)
        for name, grid in pairs
    ]


def checked(grids: list[Grid], for_many: bool) -> list[Grid]:
    """Try each grid before any work, so that a bad one is one error or one warning."""
    with ThreadPoolExecutor() as threads:  # each mostly waits for GMT
        warnings = list(threads.map(lambda grid: grid.check(for_many), grids))
    told = tuple(dict.fromkeys(warning for of_one in warnings for warning in of_one))
    for warning in told:
        messages.warn(warning)
    return [replace(grid, told=told) for grid in grids]


def _existing(name: str) -> Path:
    if not Path(name).is_file():
        raise GmtError(f"{name}: no such grid file")
    return Path(name)


def _img_latitude(path: Path, given: str | None) -> float:
    """An IMG file has no header, but its size tells how far north and south it goes."""
    cells = path.stat().st_size / 2
    for rows, latitude in _IMG_ROWS.items():
        if any(cells == rows * 21600 / minutes**2 for minutes in (1, 2)):
            if given and abs(float(given) - latitude) > 0.5:
                raise GmtError(
                    f"{path}: by its size it reaches latitude {latitude:.3f}, not {given}"
                )
            return latitude
    raise GmtError(f"{path}: {int(2 * cells)} bytes is not the size of a 1- or 2-minute IMG file")
