"""How well gravity follows the relief: real relief pulls the meter, and a false echo does not."""

import numpy as np

from mgd77kit.geophysics.runs import is_far_from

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
    soundings, gravity = _part(window, soundings), _part(window, gravity)
    near = (window[-1] - window[0]) / 8
    covered = ~(is_far_from(km, soundings[0], near) | is_far_from(km, gravity[0], near))
    if (count := np.count_nonzero(covered)) < _LEAST_COVER * _NODES:
        return np.nan
    rows = np.array([km, _means(window, gravity), _pull(km, _means(window, soundings))])[:, covered]
    along, seen, pull = rows - rows.sum(1, keepdims=True) / count
    seen, pull = (each - along * (each @ along) / (along @ along) for each in (seen, pull))
    least, most = _SHARE_OF_PULL
    left = seen - pull * min(max(seen @ pull / max(pull @ pull, 1e-9), least), most)
    return float(_INDEPENDENT * np.log(left @ left / count + _NOISE**2) / 2)


def around(window: np.ndarray, km: np.ndarray) -> slice:
    """Return which of some sorted places lie in a window, with one more on each side."""
    start, end = km.searchsorted((window[0], window[-1])).tolist()
    return slice(max(start - 1, 0), min(end + 1, len(km)))


def _part(window: np.ndarray, profile: Profile) -> Profile:
    near = around(window, profile[0])
    return profile[0][near], profile[1][near]


def _means(window: np.ndarray, profile: Profile) -> np.ndarray:
    """Return the mean of a profile between each two nodes."""
    places = np.sort(np.concatenate([window, profile[0].clip(window[0], window[-1])]))
    heights = np.interp(places, *profile)
    areas = (places[1:] - places[:-1]) * (heights[:-1] + heights[1:]) / 2
    return np.asarray(np.add.reduceat(areas, places.searchsorted(window[:-1])) / np.diff(window))


def _pull(km: np.ndarray, depth: np.ndarray) -> np.ndarray:
    """Return the mGal of relief that runs on across the track, above the line between its ends.

    Each node is a thin vertical sheet, whose pull is the integral of that of a line mass.
    """
    width = km[1] - km[0]
    top, base = depth / 1000, np.interp(km, km[[0, -1]], depth[[0, -1]]) / 1000
    aside = (km[:, None] - km) ** 2 + (width / 4) ** 2
    sheets = np.log((aside + base**2) / (aside + top**2)).sum(1)
    return np.asarray(1000 * SLAB * width / (2 * np.pi) * sheets)
