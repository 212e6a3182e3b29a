"""The daily variation of the magnetic field, from CM4 through GMT's mgd77magref.

CM4 is the comprehensive model of Sabaka, Olsen and Purucker (2004, Geophys. J. Int. 159, 521).

Its ionosphere grows with the solar flux F10.7, and mgd77magref takes the flux of one record for
a whole call. So the ionosphere is asked for at no flux, and each record's own is put in here.
"""

import os
import re
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

import numpy as np

from mgd77kit.geophysics.track import has_position
from mgd77kit.gmt import install
from mgd77kit.gmt.session import run_module
from mgd77kit.model import clock
from mgd77kit.model.errors import GmtError

FIRST_YEAR, LAST_YEAR = 1960.0, 2002.7  # as GMT gives them
_NEEDED_FOR = "the daily variation"
_WOLF_RATIO = 14.85e-3  # per solar flux unit: CM4's ionosphere is in proportion to 1 + this x F10.7
# mgd77magref's options for each source. An external one comes with the field that it induces.
# It sums the crust's field even when that is not asked for, so -S cuts it to one degree.
_MAIN = ("-Fxyz/0",)
_MAGNETOSPHERE = ("-Fxyz/34", "-Sl14/14")
_IONOSPHERE = ("-Fxyz/56", "-Sl14/14", "-E0")
# The s between the places at which a source is summed along a track, which takes 0.5 ms each.
# The magnetosphere follows the hourly index Dst, and so needs fewer.
_STEPS = {_MAIN: 300.0, _MAGNETOSPHERE: 900.0, _IONOSPHERE: 300.0}
_FEW = 1000  # places, at each of which the model is summed


def is_covered(time: np.ndarray) -> np.ndarray:
    """Return a mask of the times, in s since 1970, that lie within the model's years."""
    year = clock.decimal_year(time)
    return (year >= FIRST_YEAR) & (year <= LAST_YEAR)


def daily_variation(lon: np.ndarray, lat: np.ndarray, time: np.ndarray) -> np.ndarray:
    """Return the nT by which fields from outside the Earth raise the total field at sea level.

    That is their part along the main field. It is NaN outside the model's years.
    """
    return _variation(lon, lat, time, is_one_track=False)


def along_track(lon: np.ndarray, lat: np.ndarray, time: np.ndarray) -> np.ndarray:
    """Return `daily_variation` for one ship, interpolated between records some minutes apart."""
    return _variation(lon, lat, time, is_one_track=True)


def solar_flux(time: np.ndarray) -> np.ndarray:
    """Return F10.7 in solar flux units, at times in s since 1970.

    As in CM4, it runs straight from each monthly mean, at the middle of its month, to the next.
    """
    return np.interp(time, *_monthly_flux())


def _variation(
    lon: np.ndarray, lat: np.ndarray, time: np.ndarray, is_one_track: bool
) -> np.ndarray:
    variation = np.full(len(time), np.nan)
    rows = np.flatnonzero(is_covered(time) & has_position(lon, lat))
    if not rows.size:
        return variation
    rows = rows[np.argsort(time[rows], kind="stable")]
    lon, lat, time = lon[rows], lat[rows], time[rows]

    def field_of(source: tuple[str, ...]) -> np.ndarray:
        if not is_one_track or len(time) <= _FEW:
            return _vectors(lon, lat, time, source)
        nodes = _nodes(time, _STEPS[source])
        at_nodes = _vectors(lon[nodes], lat[nodes], time[nodes], source)
        return np.column_stack([np.interp(time, time[nodes], part) for part in at_nodes.T])

    with ThreadPoolExecutor() as threads:  # each only waits for a GMT of its own
        main, magnetosphere, ionosphere = threads.map(
            field_of, (_MAIN, _MAGNETOSPHERE, _IONOSPHERE)
        )
    outer = magnetosphere + ionosphere * (1 + _WOLF_RATIO * solar_flux(time))[:, None]
    variation[rows] = np.linalg.norm(main + outer, axis=1) - np.linalg.norm(main, axis=1)
    return variation


def _nodes(time: np.ndarray, step: float) -> np.ndarray:
    """Return a mask of the first of the sorted times in each step, and the last before a gap."""
    is_first = np.diff(time // step, prepend=np.nan) != 0
    return is_first | ~(np.diff(time, append=np.nan) <= min(_STEPS.values()))


def _vectors(
    lon: np.ndarray, lat: np.ndarray, time: np.ndarray, source: tuple[str, ...]
) -> np.ndarray:
    """Return the north, east and down components in nT, with a row for each place."""
    places = zip(lon, lat, clock.iso_text(time), strict=True)
    with tempfile.TemporaryDirectory() as folder:
        given = Path(folder, "places")
        given.write_text("".join(f"{x:.6f} {y:.6f} 0 {stamp}\n" for x, y, stamp in places))
        said = run_module("mgd77magref", [str(given), *source], _NEEDED_FOR)
    numbers = np.array(said.output.split(), float)
    if len(numbers) != 3 * len(time):
        raise GmtError(f"gmt mgd77magref gave no field: {' '.join(said.warnings[:1])}")
    return numbers.reshape(-1, 3)


@cache
def _monthly_flux() -> tuple[np.ndarray, np.ndarray]:
    """Return the middle of each month in s since 1970, and its mean F10.7, from GMT's table."""
    share = os.environ.get("GMT_SHAREDIR") or install.ask("--show-sharedir", _NEEDED_FOR)
    path = Path(share, "mgd77", "F107_mon.plt")
    text = path.read_text(encoding="latin-1") if path.is_file() else ""
    rows = np.array(re.findall(r"^ *(\d{4}) +(\d\d?) +(\d+)\s*$", text, re.MULTILINE), int)
    if not rows.size or rows[0, 0] >= FIRST_YEAR or rows[-1, 0] < LAST_YEAR:
        raise GmtError(
            f"{path}: cannot read the solar flux of CM4's years from it: {install.HOW_TO_INSTALL}"
        )
    year, month, tenths = rows.T
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    following = months + np.timedelta64(1, "M")
    start, end = (each.astype("datetime64[s]").astype(float) for each in (months, following))
    return (start + end) / 2, tenths / 10
