"""Straight lines through data with outliers: least median of squares, then least squares on the
points that agree with it (Rousseeuw and Leroy 1987; Chandler 2006, section 3.2).
"""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from mgd77kit.geophysics.medians import median

_SEARCH_POINTS = 400  # enough to find the majority's line; the final fit uses every point
_SEARCH_ANGLES = 45
_CELLS_PER_POINT = 8  # up to which counting in every cell is quicker than sorting the points
_INLIER_SIGMAS = 2.5
SIGMA_PER_MAD = 1.4826  # a normal distribution's standard deviation over its median deviation
_FEWEST_POINTS = 3  # a line fits any two exactly
# Student's t for 1 to 4 degrees of freedom, where the series is too rough.
_SMALL_T = {0.95: (6.314, 2.920, 2.353, 2.132), 0.975: (12.706, 4.303, 3.182, 2.776)}


@dataclass(frozen=True)
class Fit:
    """y = slope x + intercept. Errors are 95 % half-widths; all figures are of the inliers."""

    slope: float
    intercept: float
    rms: float  # of y - x, not of the residuals
    r: float  # the size of Pearson's coefficient
    significant: bool
    slope_error: float
    intercept_error: float
    points: int
    decimated: bool = False


def robust_scatter(values: np.ndarray) -> float:
    """The standard deviation that the median absolute deviation implies."""
    return float(SIGMA_PER_MAD * median(np.abs(values - median(values))))


def level_and_scatter(values: np.ndarray) -> tuple[float, float]:
    """Return the median of the known values, and their median distance from it."""
    known = values[np.isfinite(values)]
    return median(known), robust_scatter(known) / SIGMA_PER_MAD


def student_t(probability: float, freedom: int) -> float:
    """The quantile at 0.95 or 0.975, within 0.2 % (Abramowitz and Stegun, 26.7.5)."""
    if freedom <= 4:
        return _SMALL_T[probability][freedom - 1]
    z = NormalDist().inv_cdf(probability)
    terms = (
        (z**3 + z) / 4,
        (5 * z**5 + 16 * z**3 + 3 * z) / 96,
        (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384,
    )
    return z + sum(term / freedom**power for power, term in enumerate(terms, 1))


def decimate(x: np.ndarray, y: np.ndarray, cell: float) -> tuple[np.ndarray, np.ndarray]:
    """One point per occupied square cell, so that crowded values weigh no more than rare ones.

    It is the mean of the cell's points: the cell's centre would hide differences within a cell.
    """
    column, row = np.rint(x / cell), np.rint(y / cell)
    keys = (column - column.min()) * (np.ptp(row) + 1) + row - row.min()
    is_compact = keys.max() < _CELLS_PER_POINT * len(keys)
    which = keys.astype(np.intp) if is_compact else np.unique(keys, return_inverse=True)[1]
    counts = np.bincount(which)
    used = np.flatnonzero(counts > 0)
    return np.bincount(which, x)[used] / counts[used], np.bincount(which, y)[used] / counts[used]


def robust_fit(x: np.ndarray, y: np.ndarray, through_origin: bool = False) -> Fit | None:
    """The line that most points follow; None if there are under three, or x does not vary."""
    if not _can_be_fitted(x):
        return None
    slope, intercept = _least_median_line(x, y, through_origin)
    rounding = 1e-9 * np.abs(y).max()
    for _ in range(2):  # the search finds the right points, but only a rough line through them
        residuals = np.abs(y - slope * x - intercept)
        sigma = SIGMA_PER_MAD * (1 + 5 / len(x)) * median(residuals)  # wider for a small sample
        inliers = residuals <= _INLIER_SIGMAS * sigma + rounding
        kept = x[inliers], y[inliers]
        if not _can_be_fitted(kept[0]):
            return None
        slope, intercept = _least_squares(*kept, through_origin)
    return _described(*kept, slope, intercept, through_origin)


def _can_be_fitted(x: np.ndarray) -> bool:
    return len(x) >= _FEWEST_POINTS and bool((x != x[0]).any())


def _least_median_line(x: np.ndarray, y: np.ndarray, through_origin: bool) -> tuple[float, float]:
    """Search the angle in ever finer steps, on axes scaled so that any slope is near 1."""
    some = np.linspace(0, len(x) - 1, min(len(x), _SEARCH_POINTS)).astype(int)
    x, y, half = x[some], y[some], len(some) // 2
    size_x, size_y = _axis_scale(x, through_origin), _axis_scale(y, through_origin)
    centre, reach = 0.0, np.radians(88.0)
    for _ in range(3):
        angles = centre + np.linspace(-reach, reach, _SEARCH_ANGLES)
        slopes = np.tan(angles) * size_y / size_x
        residuals = np.multiply.outer(-slopes, x)
        residuals += y
        if through_origin:
            spans = np.partition(np.abs(residuals), half)[:, half : half + 1]
        else:  # the best intercept is the middle of the shortest half
            residuals.sort()
            spans = residuals[:, half:] - residuals[:, : len(some) - half]
        best, start = divmod(spans.argmin(), spans.shape[1])
        centre, reach = angles[best], angles[1] - angles[0]
    intercept = 0.0 if through_origin else residuals[best, start] + spans[best, start] / 2
    return float(slopes[best]), float(intercept)


def _axis_scale(values: np.ndarray, through_origin: bool) -> float:
    """The usual distance of the values from 0, or else from their median. Never 0."""
    usual = median(np.abs(values)) if through_origin else robust_scatter(values)
    return usual or values.std() or 1.0


def _least_squares(x: np.ndarray, y: np.ndarray, through_origin: bool) -> tuple[float, float]:
    """Return the slope and the intercept."""
    if through_origin:
        return float((x * y).sum() / (x * x).sum()), 0.0
    mean_x, mean_y = x.sum() / len(x), y.sum() / len(y)
    dx = x - mean_x
    slope = (dx * (y - mean_y)).sum() / (dx * dx).sum()
    return float(slope), float(mean_y - slope * mean_x)


def _described(
    x: np.ndarray, y: np.ndarray, slope: float, intercept: float, through_origin: bool
) -> Fit:
    n = len(x)
    dx, dy = x - x.sum() / n, y - y.sum() / n
    sxx, syy, sxy, squares = (dx * dx).sum(), (dy * dy).sum(), (dx * dy).sum(), (x * x).sum()
    leverage = squares if through_origin else sxx
    r = min(abs(sxy) / np.sqrt(sxx * syy), 1.0) if syy else 0.0
    spread = np.sqrt(((y - slope * x - intercept) ** 2).sum() / (n - 2))
    slope_error = student_t(0.975, n - 2) * spread / np.sqrt(leverage)
    return Fit(
        slope=slope,
        intercept=intercept,
        rms=float(np.sqrt(((y - x) ** 2).sum() / n)),
        r=float(r),
        significant=bool(r * np.sqrt(n - 2) > student_t(0.95, n - 2) * np.sqrt(1 - r * r)),
        slope_error=float(slope_error),
        intercept_error=0.0 if through_origin else float(slope_error * np.sqrt(squares / n)),
        points=n,
    )


def rank_correlation(first: np.ndarray, second: np.ndarray) -> float:
    """Spearman's correlation, which a tare or a spike hardly moves; 0 if either is constant."""
    ranks = [np.sign(values[:, None] - values).sum(1) for values in (first, second)]
    size = np.linalg.norm(ranks[0]) * np.linalg.norm(ranks[1])
    return float(ranks[0] @ ranks[1] / size) if size else 0.0
