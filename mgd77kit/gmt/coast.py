"""Land and water by GMT's GSHHG shorelines (Wessel and Smith 1996, doi:10.1029/96JB00104)."""

import tempfile
from pathlib import Path

import numpy as np

from mgd77kit.geophysics.coverage import Bounds
from mgd77kit.geophysics.track import AUTHALIC_RADIUS, has_position
from mgd77kit.gmt.install import HOW_TO_INSTALL
from mgd77kit.gmt.program import GmtTimeoutError
from mgd77kit.gmt.session import run_module
from mgd77kit.model.errors import GmtError
from mgd77kit.model.region import Region

_BEARINGS = np.radians(np.arange(0, 360, 22.5))
_RINGS = (0.125, 0.25, 0.5, 0.75, 1.0)
# A box that is wider, or reaches a higher latitude, gets the coasts of every longitude.
_WIDEST, _POLAR = 300, 85  # degrees


def is_land(lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    """A mask of the places on land at high resolution. Lakes and ice shelves are water."""
    land = np.zeros(len(lon), bool)
    rows = np.flatnonzero(has_position(lon, lat))
    if not rows.size:
        return land
    with tempfile.TemporaryDirectory() as name:
        given, found = Path(name, "in"), Path(name, "out")
        np.column_stack([lon[rows], lat[rows], rows]).tofile(given)
        options = ["-Dh", "-Ns/k/s/k/s", "-A0+ag", "-fg", "-bi3d", "-bo3d", f"->{found}"]
        try:
            run_module("gmtselect", [str(given), *options], "shorelines")
        except GmtTimeoutError:
            raise
        except GmtError as error:
            raise GmtError(f"cannot read the shorelines ({error}): {HOW_TO_INSTALL}") from error
        if found.exists():
            land[np.fromfile(found).reshape(-1, 3)[:, 2].astype(int)] = True
    return land


def is_land_all_around(lon: np.ndarray, lat: np.ndarray, metres: float) -> np.ndarray:
    """A mask of the places with no water on any of five rings within `metres` of them."""
    inland = np.ones(len(lon), bool)
    # Places closer together than a tenth of the radius share one answer.
    cell = np.degrees(metres / AUTHALIC_RADIUS) / 10
    _, first, which = np.unique(
        np.round([lon / cell, lat / cell]), axis=1, return_index=True, return_inverse=True
    )
    if len(first):
        angle = np.degrees(metres / AUTHALIC_RADIUS) * np.array(_RINGS)[:, None]
        north = lat[first, None, None] + angle * np.cos(_BEARINGS)
        stretch = 1 / np.maximum(np.cos(np.radians(lat[first, None, None])), 0.01)
        east = lon[first, None, None] + angle * np.sin(_BEARINGS) * stretch
        around = is_land((east.ravel() + 180) % 360 - 180, np.clip(north.ravel(), -90, 90))
        inland = np.asarray(around.reshape(len(first), -1).all(1))[which.ravel()]
    return inland


def shorelines(near: Bounds) -> np.ndarray:
    """Longitudes and latitudes of the coasts in and round a box, with NaN between the pieces."""
    span = (near.east - near.west) % 360
    margin = max(span, near.north - near.south, 2.0) / 2
    south, north = max(near.south - margin, -90), min(near.north + margin, 90)
    west, east = near.west - 2 * margin, near.west + span + 2 * margin
    if east - west > _WIDEST or max(north, -south) > _POLAR:
        west, east = -180, 180
    shift = 0
    if west < -180:
        shift = 360
    elif east > 360:
        shift = -360
    region = Region(west + shift, east + shift, south, north)
    if margin < 5:
        resolution = "i"  # intermediate
    elif margin < 25:
        resolution = "l"  # low
    else:
        resolution = "c"  # crude
    with tempfile.TemporaryDirectory() as name:
        found = Path(name, "out")
        options = [f"-R{region}", f"-D{resolution}+f", "-M", "-W1/", "-bo2d", f"->{found}"]
        run_module("pscoast", options, "shorelines")
        return np.fromfile(found).reshape(-1, 2).T if found.exists() else np.empty((2, 0))
