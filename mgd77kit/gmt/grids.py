"""Sampling any grid that GMT reads, and Sandwell and Smith's Mercator IMG files, along a track."""

import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from mgd77kit.errors import GmtError, UsageError
from mgd77kit.geophysics.track import has_position
from mgd77kit.gmt.session import run_module

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_IMG = re.compile(rf"(.+?),({_NUMBER}),(\d)(?:,({_NUMBER}))?")
_MODIFIERS = re.compile(rf"(.+?)((?:=\w\w|\?[\w/]+(?:[\[(][-\d.,]+[\])])?)?(?:\+[dnos]{_NUMBER})*)")
_INTERPOLATION = re.compile(rf"[bcln]?(\+a|\+c|\+b[gpnxy]+|\+t{_NUMBER})*")
_PLAIN_PATH = re.compile(r"[\w/.-]+", re.ASCII)
# Rows of a 1-minute IMG file, which has 21600 columns, and the latitude that they reach.
_IMG_ROWS = {12672: 72.0059773539, 17280: 80.738008628, 21600: 85.0511287798}


@dataclass(frozen=True)
class Grid:
    """A grid file, and how GMT is to read and interpolate it."""

    path: Path
    suffix: str = ""  # GMT's modifiers of the name, or for IMG ",scale,mode,latitude"
    interpolation: str = ""  # GMT's -n
    region: str = ""  # GMT's -R

    @property
    def is_img(self) -> bool:
        return self.suffix.startswith(",")

    @classmethod
    def parse(cls, text: str, interpolation: str = "", region: str = "") -> "Grid":
        """From `file`, with any modifiers of GMT's, or `file.img,scale,mode[,maxlat]`."""
        if not _INTERPOLATION.fullmatch(interpolation):
            raise UsageError(f"-n{interpolation}: give b, c, l or n, then any of +a +b +c +t")
        if not Path(text).is_file() and (img := _IMG.fullmatch(text)):
            path = _existing(img[1])
            if img[3] > "3":
                raise UsageError(f"{text}: the IMG mode is 0, 1, 2 or 3")
            suffix = f",{img[2]},{img[3]},{_img_latitude(path, img[4])}"
            return cls(path, suffix, interpolation, region)
        modified = None if Path(text).is_file() else _MODIFIERS.fullmatch(text)
        path = _existing(modified[1] if modified else text)
        if path.suffix.lower() == ".img":
            raise UsageError(f"{text}: an IMG file needs its scale and mode, as in {text},0.1,1")
        return cls(path, modified[2] if modified else "", interpolation, region)

    def check(self) -> None:
        """Raise now what would otherwise be raised for every cruise."""
        if self.is_img:
            self.sample(np.zeros(1), np.zeros(1))
            return
        with self._workspace() as (folder, name):
            run_module("grdinfo", [name, "-C", f"->{folder / 'out'}"], "grids")

    def sample(self, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
        """The value at each place in degrees; NaN off the grid and where there is no place."""
        values = np.full(len(lon), np.nan)
        rows = np.flatnonzero(has_position(lon, lat))
        if not rows.size:
            return values
        with self._workspace() as (folder, name):
            np.column_stack([lon[rows], lat[rows]]).tofile(folder / "in")
            options = [f"-G{name}", "-N", "-fg", "-bi2d", "-bo3d"]
            options += [f"-n{self.interpolation}"] * bool(self.interpolation)
            options += [f"-R{self.region}"] * bool(self.region)
            run_module("grdtrack", [str(folder / "in"), *options, f"->{folder / 'out'}"], "grids")
            sampled = np.fromfile(folder / "out").reshape(-1, 3)
            if len(sampled) != len(rows):
                raise GmtError(f"gmt grdtrack gave {len(sampled)} values for {len(rows)} places")
        values[rows] = sampled[:, 2]
        return values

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
                yield folder, f"{file}{self.suffix}"
            except GmtError as error:
                raise GmtError(f"{self.path}: cannot use this grid: {error}") from error


def _existing(name: str) -> Path:
    if not Path(name).is_file():
        remote = "; GMT's remote @files are not used, so download it first" * name.startswith("@")
        raise GmtError(f"{name}: no such grid file{remote}")
    return Path(name)


def _img_latitude(path: Path, given: str | None) -> float:
    """An IMG file has no header, but its size tells how far north and south it goes."""
    cells = path.stat().st_size / 2
    for rows, latitude in _IMG_ROWS.items():
        if any(cells == rows * 21600 / minutes**2 for minutes in (1, 2, 4)):
            if given and abs(float(given) - latitude) > 0.5:
                raise GmtError(
                    f"{path}: by its size it reaches latitude {latitude:.3f}, not {given}"
                )
            return latitude
    raise GmtError(f"{path}: {int(2 * cells)} bytes is not the size of a Sandwell and Smith file")
