"""Sampling any grid that GMT reads, and Sandwell and Smith's Mercator IMG files, along a track."""

import hashlib
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from mgd77kit.errors import GmtError, UsageError
from mgd77kit.geophysics.track import has_position
from mgd77kit.gmt import install
from mgd77kit.gmt.session import run_module
from mgd77kit.region import Region

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_IMG = re.compile(rf"(.+?),({_NUMBER}),(\d)(?:,({_NUMBER}))?")
_MODIFIERS = re.compile(rf"(.+?)((?:=\w\w|\?[\w/]+(?:[\[(][-\d.,]+[\])])?)?(?:\+[dnos]{_NUMBER})*)")
_INTERPOLATION = re.compile(rf"[bcln]?(\+a|\+c|\+b[gpnxy]+|\+t{_NUMBER})*")
_PLAIN_PATH = re.compile(r"[\w/.-]+", re.ASCII)
# Rows of a 1-minute IMG file, which has 21600 columns, and the latitude that they reach.
_IMG_ROWS = {12672: 72.0059773539, 17280: 80.738008628}
SAMPLED: ContextVar[dict[tuple["Grid", bytes], np.ndarray] | None] = ContextVar(
    "sampled", default=None
)


def track_key(lon: np.ndarray, lat: np.ndarray) -> bytes:
    return hashlib.sha256(lon.tobytes() + lat.tobytes()).digest()


@dataclass(frozen=True)
class Grid:
    """A grid file, and how GMT is to read and interpolate it."""

    path: Path
    modifiers: str = ""  # what GMT takes after a grid's name, such as ?z+s0.1
    img: tuple[float, int, float] | None = None  # scale, mode and highest latitude
    interpolation: str = ""  # GMT's -n
    region: Region | None = None

    @classmethod
    def parse(cls, text: str, interpolation: str = "", region: str = "") -> "Grid":
        """From `file`, with any modifiers of GMT's, or `file.img,scale,mode[,maxlat]`."""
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
        path = _existing(modified[1] if modified else text)
        if path.suffix.lower() == ".img":
            raise UsageError(f"{text}: an IMG file needs its scale and mode, as in {text},0.1,1")
        return cls(path, modified[2] if modified else "", None, interpolation, part)

    def check(self) -> None:
        """Raise now what would otherwise be raised for every cruise."""
        if self.img:
            install.program("grids")
            return
        with self._workspace() as (folder, name):
            run_module("grdinfo", [name + self.modifiers, "-C", f"->{folder / 'out'}"], "grids")
            _output(folder)

    def sample(self, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
        """The value at each place in degrees; NaN off the grid and where there is no place."""
        if (ahead := SAMPLED.get()) and (key := (self, track_key(lon, lat))) in ahead:
            return ahead[key].copy()
        values = np.full(len(lon), np.nan)
        wanted = has_position(lon, lat) & (self.region.contains(lon, lat) if self.region else True)
        if wanted.any():
            places = np.column_stack([lon[wanted], lat[wanted]])
            values[wanted] = self._sample_img(places) if self.img else self._track(places)
        return values

    def _sample_img(self, places: np.ndarray) -> np.ndarray:
        """GMT 6.4 gives -32768 for NaN in mode 2, and -1 for a negative constraint in mode 3."""
        assert self.img is not None
        scale, mode, latitude = self.img
        if mode == 3:
            return np.abs(self._track(places, f",{scale!r},3,{latitude}"))
        values = self._track(places, f",{scale!r},{min(mode, 1)},{latitude}")
        if mode == 2:
            nearest = replace(self, interpolation="n")._track(places, f",1,3,{latitude}")
            values[nearest == 0] = np.nan
        return values

    def _track(self, places: np.ndarray, img_suffix: str = "") -> np.ndarray:
        with self._workspace() as (folder, name):
            places.tofile(folder / "in")
            options = [f"-G{name}{self.modifiers}{img_suffix}", "-N", "-fg", "-bi2d", "-bo3d"]
            options += [f"-n{self.interpolation}"] * bool(self.interpolation)
            # With -R, GMT 6.4 misplaces the cells of an IMG file.
            options += [f"-R{self.region}"] * bool(self.region and not self.img)
            run_module("grdtrack", [str(folder / "in"), *options, f"->{folder / 'out'}"], "grids")
            sampled = np.fromfile(_output(folder)).reshape(-1, 3)
            if len(sampled) != len(places):
                raise GmtError(f"gmt grdtrack gave {len(sampled)} values for {len(places)} places")
        return sampled[:, 2]

    @contextmanager
    def _workspace(self) -> Iterator[tuple[Path, str]]:
        """A scratch folder, and a name for the grid that GMT cannot take for an option or a URL."""
        with tempfile.TemporaryDirectory() as name:
            folder, file = Path(name), self.path.absolute()
            if not _PLAIN_PATH.fullmatch(str(file)) or len(str(file)) > 200:
                ending = file.suffix if _PLAIN_PATH.fullmatch(file.suffix) else ""
                (folder / f"grid{ending}").symlink_to(file)
                file = folder / f"grid{ending}"
            try:
                yield folder, str(file)
            except GmtError as error:
                raise GmtError(f"{self.path}: cannot use this grid: {error}") from error


def _output(folder: Path) -> Path:
    """GMT reports success for a file that it could not read, but then writes nothing."""
    if not (folder / "out").exists() or not (folder / "out").stat().st_size:
        raise GmtError("GMT cannot read it; `gmt grdinfo` on it says why")
    return folder / "out"


def _existing(name: str) -> Path:
    if not Path(name).is_file():
        remote = "; GMT's remote @files are not used, so download it first" * name.startswith("@")
        raise GmtError(f"{name}: no such grid file{remote}")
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
