"""The Eotvos correction that a ship's track implies."""

import numpy as np

from mgd77kit.geophysics import gravity, track
from mgd77kit.geophysics.runs import first_not_before

_HALF_WINDOW = 300.0  # s: gravimeter data are filtered over about ten minutes
LONGEST_LEG = 3600.0  # s; a longer one may hide turns


def from_track(lon: np.ndarray, lat: np.ndarray, time: np.ndarray) -> np.ndarray:
    """Return the mGal to add at each record, from the mean velocity in the ten minutes round it.

    It is NaN where the time or the place is, and where a stamp is not after all before it.
    """
    correction = np.full(len(time), np.nan)
    rows = np.flatnonzero(track.has_position(lon, lat) & np.isfinite(time))
    rows = rows[np.diff(np.maximum.accumulate(time[rows]), prepend=-np.inf) > 0]
    if len(rows) < 3:
        return correction
    lon, lat, time = lon[rows], lat[rows], time[rows]
    index = np.arange(len(rows))
    before = np.maximum(np.minimum(first_not_before(time, time - _HALF_WINDOW), index - 1), 0)
    after = np.maximum(np.searchsorted(time, time + _HALF_WINDOW, "right") - 1, index + 1)
    after = np.minimum(after, len(rows) - 1)
    elapsed = time[after] - time[before]
    metres = track.METRES_PER_DEGREE
    east = track.wrap_longitude(lon[after] - lon[before]) * np.cos(np.radians(lat)) * metres
    north = (lat[after] - lat[before]) * metres
    speed = np.hypot(east, north) / np.where(elapsed <= LONGEST_LEG, elapsed, np.nan)
    correction[rows] = gravity.eotvos(lat, speed, np.degrees(np.arctan2(east, north)))
    return correction
