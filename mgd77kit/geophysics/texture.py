"""Measures of how rough, how straight and how finely written a profile is."""

import numpy as np

from mgd77kit.geophysics.medians import median, percentile

_RESOLUTIONS = (10.0, 5.0, 1.0, 0.1, 0.01, 0.001)  # steps in which values are written
_FINEST = 1e-4


def roughness(values: np.ndarray) -> float:
    """Return by how much a step typically differs from the one before; 0 if too few tell."""
    return median(np.abs(np.diff(values, 2))) if len(values) > 3 else 0.0


def jaggedness(values: np.ndarray) -> float:
    """Return the mean bend over the mean step: 1.73 for noise, and 1.41 for a random walk."""
    steps = np.diff(values)
    return float(np.abs(np.diff(steps)).mean() / np.abs(steps).mean()) if steps[1:].any() else 0.0


def sag(values: np.ndarray) -> float:
    """Return how far some values stray from a straight line. A spike among them does not count."""
    slope = (values[-1] - values[0]) / (len(values) - 1)
    off_line = np.sort(values - (values[0] + slope * np.arange(len(values))))
    return percentile(off_line, 95) - percentile(off_line, 5)


def is_multiple(values: np.ndarray, step: float = 1.0) -> bool:
    """Whether every value that is not NaN is a multiple of a whole step."""
    nearest = step * np.rint(values / step)
    return not ((nearest < values) | (nearest > values)).any()


def resolution(values: np.ndarray) -> float:
    """Return the step in which the values are written."""
    some = values[:: len(values) // 500 + 1]
    for step in _RESOLUTIONS:
        steps = some / step
        if np.count_nonzero(np.abs(steps - np.rint(steps)) < 1e-3) / len(some) > 0.9:
            return step
    return _FINEST
