"""How well gravity follows the relief: real relief pulls the meter, and a false echo does not."""

import numpy as np

from mgd77kit.geophysics.runs import distance_to_nearest

Profile = tuple[np.ndarray, np.ndarray]  # km along the track, and depth in m or gravity in mGal

SLAB = 0.07  # mGal for each metre of relief: the pull of a slab of basalt in water
_NODES = 48  # in a window
_REACH, _LEAST_REACH = 3.0, 6.0  # water depths, and km, on each side over which relief is felt
# Light rock, sediment and a feature that is narrow across the track leave part of the pull.
_SHARE_OF_PULL = (0.3, 1.4)
_NOISE = 1.0  # mGal that no sea floor explains
_INDEPENDENT = 5  # values in a window, since gravity is smooth over a water depth or more
_LEAST_COVER = 0.7  # share of a window in which both must have been measured


def windows_round(first: float, last: float, depth: float) -> list[np.ndarray]:
    """Return the km of the nodes round a stretch of track, or round each end of a long one.

    Wide relief floats on the mantle, and pulls only at its edges. `depth` is in m.
    """
    reach = max(_REACH * depth / 1000, _LEAST_REACH)
    ends = [(first, last)] if last - first < 4 * reach else [(first, first), (last, last)]
    return [np.linspace(start - reach, end + reach, _NODES + 1) for start, end in ends]


def discord(window: np.ndarray, soundings: Profile, gravity: Profile) -> float:
    """Return the cost of the gravity that the soundings leave unexplained; NaN if it is not known.

    A level and a gradient are free, for the rock that lies deeper and further off.
    """
    km = (window[:-1] + window[1:]) / 2
    if min(len(soundings[0]), len(gravity[0])) < 2:
        return np.nan
    near = np.ptp(window) / 8
    covered = np.all([distance_to_nearest(km, x[0]) < near for x in (soundings, gravity)], axis=0)
    if covered.mean() < _LEAST_COVER:
        return np.nan
    columns = np.column_stack([_means(window, gravity), _pull(km, _means(window, soundings))])
    trend = np.column_stack([np.ones(_NODES), km - km.mean()])[covered]
    seen, pull = (columns[covered] - trend @ np.linalg.lstsq(trend, columns[covered])[0]).T
    share = np.clip(seen @ pull / max(pull @ pull, 1e-9), *_SHARE_OF_PULL)
    return float(_INDEPENDENT * np.log(np.hypot(np.std(seen - share * pull), _NOISE)))


def _means(window: np.ndarray, profile: Profile) -> np.ndarray:
    """Return the mean of a profile between each two nodes."""
    km, values = profile
    start, end = np.searchsorted(km, window[[0, -1]])
    near = slice(max(start - 1, 0), end + 1)
    places = np.union1d(window, km[start:end])
    heights = np.interp(places, km[near], values[near])
    area = np.r_[0, np.cumsum(np.diff(places) * (heights[:-1] + heights[1:]) / 2)]
    return np.asarray(np.diff(np.interp(window, places, area)) / np.diff(window))


def _pull(km: np.ndarray, depth: np.ndarray) -> np.ndarray:
    """Return the mGal of relief that runs on across the track, above the line between its ends.

    Each node is a thin vertical sheet, whose pull is the integral of that of a line mass.
    """
    width = km[1] - km[0]
    top, base = depth / 1000, np.linspace(depth[0], depth[-1], len(depth)) / 1000
    aside = (km[:, None] - km) ** 2 + (width / 4) ** 2
    sheets = np.log((aside + base**2) / (aside + top**2)) * width / (2 * np.pi)
    return np.asarray(1000 * SLAB * sheets.sum(1))
