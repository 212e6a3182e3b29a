"""A ship's course and speed: where it turns, and how far each fix is from dead reckoning."""

from typing import NamedTuple

import numpy as np

from mgd77kit.geophysics.track import KM_PER_DEGREE, lengths, wrap_longitude

_TURN, _TURN_REACH = np.radians(20), 4.0  # a change of course, over this many km on each side
_FIX_NOISE = 0.05  # km
_SPEED_VARIES = 0.15  # share of a leg by which dead reckoning misses its end


class Legs(NamedTuple):
    """For each leg from one fix to the next, in km and as east plus i times north."""

    leg: np.ndarray
    miss: np.ndarray  # how far it ends from where dead reckoning puts it
    sigma: np.ndarray  # how far a sound leg commonly does; more in a turn


def dead_reckoning(lon: np.ndarray, lat: np.ndarray, elapsed: np.ndarray) -> Legs:
    """Return the legs between fixes in degrees. `elapsed` has the seconds of each, or NaN."""
    east = wrap_longitude(np.diff(lon)) * np.cos(np.radians(lat[1:]))
    leg = (east + 1j * np.diff(lat)) * KM_PER_DEGREE
    velocity = np.pad(leg * (1 / elapsed), 1, "reflect")
    before, after = velocity[:-2], velocity[2:]
    expected = elapsed * (before + after) / 2
    sigma = _FIX_NOISE + _SPEED_VARIES * np.abs(expected) + elapsed * np.abs(after - before) / 2
    return Legs(leg, leg - expected, sigma)


def is_turning(km: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Return whether the course changes at each place, given as x, y and z, and km along."""

    def way_to(other_km: np.ndarray) -> np.ndarray:
        place = np.interp(other_km, km, np.arange(len(km), dtype=float))
        before = place.astype(int)
        start, end = places.take(before, axis=1), places.take(before + 1, axis=1, mode="clip")
        return np.asarray(start - places + (place - before) * (end - start))

    back, onward = way_to(km - _TURN_REACH), way_to(km + _TURN_REACH)
    return np.asarray(-(back * onward).sum(0) < np.cos(_TURN) * lengths(back) * lengths(onward))
