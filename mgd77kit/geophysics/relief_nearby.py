"""How shallow and how steep the sea floor is near each place on a track."""

from collections.abc import Callable

import numpy as np

from mgd77kit.geophysics.relief_pull import Profile
from mgd77kit.geophysics.runs import is_far_from

BIN = 1.0  # km of track over which the relief is summed up
_NEARBY = 5  # bins on each side: the depth of the ocean, over which relief is felt
_FARTHEST = 10.0  # km from a sounding, beyond which the sea floor is not known


def least_depth(km: np.ndarray, soundings: Profile) -> np.ndarray:
    """Return the least depth in m near each place, or NaN far from any sounding."""
    return _near(km, soundings, lambda floor: _around(floor).min(0))


def steepest_slope(km: np.ndarray, soundings: Profile) -> np.ndarray:
    """Return the steepest slope in m/km near each place, or NaN far from any sounding."""

    def slope_of(floor: np.ndarray) -> np.ndarray:
        depths, slope = _around(floor), _around(np.abs(np.gradient(floor, BIN))).max(0)
        shallowest = depths.min(0)
        # Seen from the surface, a cliff is spread over pi times the depth.
        spread = np.clip(np.pi * shallowest / 1000, BIN, _NEARBY * BIN)
        return np.asarray(np.minimum(slope, (depths.max(0) - shallowest) / spread))

    return _near(km, soundings, slope_of)


def _near(
    km: np.ndarray, soundings: Profile, measure: Callable[[np.ndarray], np.ndarray]
) -> np.ndarray:
    """Return at each place what `measure` makes of the depths in the bins."""
    if len(soundings[0]) < 2:
        return np.full(len(km), np.nan)
    bins = np.arange(km[0] - BIN, km[-1] + 2 * BIN, BIN)
    near = np.interp(km, bins, measure(np.interp(bins, *soundings)))
    return np.where(is_far_from(km, soundings[0], _FARTHEST), np.nan, near)


def _around(values: np.ndarray) -> np.ndarray:
    """Return a row for each of the nearby bins. Beyond the ends, the last value goes on."""
    padded = np.concatenate([values[:1].repeat(_NEARBY), values, values[-1:].repeat(_NEARBY)])
    return np.lib.stride_tricks.sliding_window_view(padded, len(values))
