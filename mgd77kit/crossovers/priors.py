"""How large each error of a ship is likely to be, before any crossover is seen.

These are standard deviations. The fit adapts them to the network, and to each cruise as far as its
own crossovers call for it.
"""

from typing import NamedTuple

import numpy as np

from mgd77kit.geophysics.regression import SIGMA_PER_MAD

GRAVITY, MAGNETIC, SOUNDED = ("faa", "gobs"), ("mag", "mtf1", "mtf2"), ("depth", "twt")

SCALE = 0.01  # of a depth: assumed speeds of sound run from 1463 to 1500 m/s
LARGEST_SCALE = 0.05  # the true mean speed is always within this share of those
# A draught that changed a cruise's shallowest sounding by much more would have been noticed.
_DRAUGHT_SHARE = 0.02
# Of that sounding, for the cruise and again for its line. Together they cannot change its sign.
_LARGEST_DRAUGHT_SHARE = 0.4
_LARGEST_DRAUGHT = 30.0  # m: the deepest keel and the highest tide together
LARGEST_DRIFT = 20.0  # times its prior; more would only follow the field of a ship in wrong units
DIURNAL = 1.0  # share of CM4's daily variation: a file has all of it, or none
_NONE = 1e-9  # of a usual size: a prior that allows nothing must not divide by zero


class Priors(NamedTuple):
    """In the field's unit."""

    constant: float
    drift: float
    drift_km: float  # sailed, over which the drift forgets its value
    heading: float
    least_noise: float  # of a crossover; a few of them can agree better by chance


# Ties err by some mGal, and the Potsdam datum by 14. A meter wanders by a few mGal in a week.
# A log that is a quarter of a knot out gives 2 mGal of Eötvös error, which turns with the heading.
_OF_GRAVITY = Priors(10.0, 5.0, 1500.0, 2.0, 1.0)
# Old reference fields err by tens of nT. So does the outer field, which changes from day to day.
_OF_MAGNETICS = Priors(50.0, 20.0, 500.0, 10.0, 2.0)
_DRAUGHT, _SOUNDING_NOISE = 5.0, 0.1  # m: a ship's draught or a tide, and a sounder's resolution
_METRES_PER_SECOND = 750.0  # of two-way time


def draught_sizes(
    usual: float, shallowest: np.ndarray, crossed: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return each cruise's prior for a draught of about `usual`, and the largest that it may get.

    `crossed` is its mean depth at crossovers. What was found there may change its shallowest
    sounding by little more, in proportion: an offset in the abyss says nothing of the shelf.
    """
    unseen = np.maximum(1 - shallowest / np.maximum(crossed, _NONE), _NONE)
    share = np.minimum(_DRAUGHT_SHARE / unseen, _LARGEST_DRAUGHT_SHARE)
    largest = np.minimum(share * shallowest, usual * _LARGEST_DRAUGHT / _DRAUGHT)
    return np.clip(largest / 2, _NONE * usual, usual), largest


def is_possible(field: str, differences: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Return a mask of the crossover errors that two ships' largest corrections could explain."""
    if field not in SOUNDED:
        return np.ones(len(differences), bool)
    draught = _LARGEST_DRAUGHT / (_METRES_PER_SECOND if field == "twt" else 1.0)
    return np.asarray(np.abs(differences) <= 2 * (LARGEST_SCALE * np.abs(values) + draught))


def priors_for(field: str, differences: np.ndarray) -> Priors:
    """Return the field's priors. Those of an unknown column come from its crossover errors."""
    if field in GRAVITY:
        return _OF_GRAVITY
    if field in MAGNETIC:
        return _OF_MAGNETICS
    if field in SOUNDED:
        unit = _METRES_PER_SECOND if field == "twt" else 1.0
        return Priors(_DRAUGHT / unit, 0.0, 0.0, 0.0, _SOUNDING_NOISE / unit)
    typical = SIGMA_PER_MAD * float(np.median(np.abs(differences))) if differences.size else 0
    size = typical or float(np.abs(differences).max(initial=0)) or 1.0
    return Priors(size, size / 2, _OF_GRAVITY.drift_km, 0.0, size / 1000)
