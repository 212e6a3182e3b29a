"""The step to which a column was rounded when it was written."""

import numpy as np

# Decimals of a degree, tenths and hundredths of a minute, and seconds; the coarsest first.
_ANGLE_STEPS = (1e-2, 1 / 600, 1e-3, 1 / 3600, 1 / 6000, 1e-4)
_FINEST_ANGLE = 3e-5  # degrees: MGD77's last digit, or single precision at a longitude of 300
_PRINTED = 6e-6  # degrees by which five decimals move a position that was in minutes
_VALUE_STEPS = (10, 1, 0.1, 0.01)
_FINEST_VALUE = 1e-3
# Of finer numbers a tenth are multiples by chance. With six significant digits, as GMT may write
# them, only the longitudes beyond 100 are coarse.
_MULTIPLES = 0.4
_TELLING = 10  # different numbers; fewer may all be round by chance
_SAMPLE = 500


def angle_steps(lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    """Return the steps of longitude and of latitude, in degrees."""
    steps = [_step(each, _ANGLE_STEPS, _PRINTED, _FINEST_ANGLE) for each in (lon, lat)]
    # A track along a parallel has too few latitudes to tell.
    return np.array([mine or other or _FINEST_ANGLE for mine, other in (steps, steps[::-1])])


def value_step(values: np.ndarray) -> float:
    """Return the step of a field, in its own unit. A constant may have been added to it since."""
    return (
        _step(values - values[0], _VALUE_STEPS, _FINEST_VALUE / 2, _FINEST_VALUE) or _FINEST_VALUE
    )


def tolerance(one: np.ndarray | float, other: np.ndarray | float) -> np.ndarray:
    """Return how far one number may differ between two files with these steps.

    The coarser file may have cut the digits off. With equal steps, the next number is another.
    """
    return np.where(one == other, 0.6, 1.01) * np.maximum(one, other)


def _step(numbers: np.ndarray, steps: tuple[float, ...], slack: float, finest: float) -> float:
    """Return the coarsest step that fits, or 0 if there are too few different numbers."""
    distinct = np.unique(numbers[:: len(numbers) // _SAMPLE + 1])
    if len(distinct) < _TELLING:
        return 0.0
    for step in steps:
        is_multiple = np.abs(distinct - step * np.rint(distinct / step)) <= slack
        if is_multiple.mean() > _MULTIPLES:
            return step
    return finest
