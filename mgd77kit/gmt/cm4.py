"""The daily variation of the magnetic field, from CM4 through GMT's mgd77magref.

CM4 is the comprehensive model of Sabaka, Olsen and Purucker (2004, Geophys. J. Int. 159, 521).
"""

import tempfile
from pathlib import Path

import numpy as np

from mgd77kit.geophysics.track import has_position
from mgd77kit.gmt.session import run_module
from mgd77kit.model import clock
from mgd77kit.model.errors import GmtError

FIRST_YEAR, LAST_YEAR = 1960.0, 2002.7  # as GMT gives them
_EXTERNAL = "3456"  # the magnetosphere and the ionosphere, each with the field that it induces
_STEP = 300.0  # s between the places at which the model is summed, which takes 0.5 ms each
_FEW = 1000  # places, at each of which it is summed


def is_covered(time: np.ndarray) -> np.ndarray:
    """Return a mask of the times, in s since 1970, that lie within the model's years."""
    year = clock.decimal_year(time)
    return (year >= FIRST_YEAR) & (year <= LAST_YEAR)


def daily_variation(lon: np.ndarray, lat: np.ndarray, time: np.ndarray) -> np.ndarray:
    """Return the nT by which fields from outside the Earth raise the total field at sea level.

    That is their part along the main field. It is NaN outside the model's years.
    """
    variation = np.full(len(time), np.nan)
    rows = np.flatnonzero(is_covered(time) & has_position(lon, lat))
    if rows.size:
        places = [
            (lon[k], lat[k], stamp)
            for k, stamp in zip(rows, clock.iso_text(time[rows]), strict=True)
        ]
        outer, main = (_vectors(places, sources) for sources in (_EXTERNAL, "0"))
        variation[rows] = np.linalg.norm(main + outer, axis=1) - np.linalg.norm(main, axis=1)
    return variation


def along_track(lon: np.ndarray, lat: np.ndarray, time: np.ndarray) -> np.ndarray:
    """Return `daily_variation` for one ship, interpolated between records five minutes apart."""
    rows = np.flatnonzero(is_covered(time) & has_position(lon, lat))
    if len(rows) <= _FEW:
        return daily_variation(lon, lat, time)
    rows = rows[np.argsort(time[rows], kind="stable")]
    is_node = np.diff(time[rows] // _STEP, prepend=np.nan) != 0
    is_node |= ~(np.diff(time[rows], append=np.nan) <= _STEP)  # the last before each gap
    nodes = rows[is_node]
    variation = np.full(len(time), np.nan)
    at_nodes = daily_variation(lon[nodes], lat[nodes], time[nodes])
    variation[rows] = np.interp(time[rows], time[nodes], at_nodes)
    return variation


def _vectors(places: list[tuple[float, float, str]], sources: str) -> np.ndarray:
    """Return the north, east and down components in nT, with a row for each place."""
    with tempfile.TemporaryDirectory() as folder:
        given = Path(folder, "places")
        given.write_text("".join(f"{lon:.6f} {lat:.6f} 0 {stamp}\n" for lon, lat, stamp in places))
        said = run_module("mgd77magref", [str(given), f"-Fxyz/{sources}"], "the daily variation")
    numbers = np.array(said.output.split(), float)
    if len(numbers) != 3 * len(places):
        raise GmtError(f"gmt mgd77magref gave no field: {' '.join(said.warnings[:1])}")
    return numbers.reshape(-1, 3)
