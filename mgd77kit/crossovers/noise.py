"""How far crossovers scatter, and how much a wild one counts."""

import numpy as np

from mgd77kit.crossovers.ties import Ties
from mgd77kit.geophysics.medians import median
from mgd77kit.geophysics.regression import SIGMA_PER_MAD

_FREEDOM = 6.0  # of the Student's t that crossover errors follow: a few in a hundred are wild
_POSITION_ERRORS = (0.0, 0.05, 0.1, 0.2, 0.4, 0.8, 1.6)  # km; from GPS to star sights
_ENOUGH = 20_000  # crossovers, to tell their scatter
_SHALLOWEST = 0.01  # of the median depth; soundings in shallower water are no more exact


def noise_of(
    ties: Ties, used: np.ndarray, residuals: np.ndarray, least: float, fitted: float = 0
) -> np.ndarray:
    """Return each tie's standard error. That of a crossover grows with the depth and the slope.

    The error of position is the one that explains best the residuals that `used` masks. They are
    smaller than the errors, since `fitted` unknowns have been drawn towards them.
    """
    rows = np.flatnonzero(ties.is_crossover & used)
    if not rows.size:
        return np.where(ties.is_crossover, least, ties.error)
    shrunk = np.sqrt(max(len(ties) - fitted, 1) / len(ties))
    rows = rows[:: len(rows) // _ENOUGH + 1]
    size = np.maximum(ties.size / (median(ties.size[rows]) or 1), _SHALLOWEST)
    errors = np.abs(residuals[rows]) / shrunk

    def scatter(shape: np.ndarray) -> float:
        return max(SIGMA_PER_MAD * median(errors / shape), least)

    def cost(km: float) -> float:
        shape = np.hypot(size[rows], km * slope[rows])
        noise = shape * scatter(shape)
        return float((loss(errors / noise) + np.log(noise)).sum())

    slope = ties.slope / scatter(size[rows])
    shape = np.hypot(size, min(_POSITION_ERRORS, key=cost) * slope)
    return np.where(ties.is_crossover, np.maximum(shape * scatter(shape[rows]), least), ties.error)


def student_weight(misfit: np.ndarray) -> np.ndarray:
    """Return the weight of a misfit of so many standard errors."""
    return (_FREEDOM + 1) / (_FREEDOM + misfit**2)


def huber_weight(misfit: np.ndarray) -> np.ndarray:
    """Return a weight that falls more slowly, with which the fit has only one minimum."""
    return np.asarray(1 / np.maximum(np.abs(misfit), 1))


def loss(misfit: np.ndarray) -> np.ndarray:
    """Return what a misfit of so many standard errors costs, as a negative log likelihood."""
    return np.asarray((_FREEDOM + 1) / 2 * np.log1p(misfit**2 / _FREEDOM))
