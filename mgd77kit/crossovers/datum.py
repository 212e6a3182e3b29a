"""The datum of each group of cruises, which crossovers cannot give, and the constants' errors."""

import numpy as np

from mgd77kit.crossovers.network import Coefficients, Network, Solution
from mgd77kit.crossovers.spans import Span
from mgd77kit.crossovers.terms import CONSTANT, DIURNAL, DRIFT, SCALE
from mgd77kit.crossovers.ties import Ties

HELD, GRID, MEDIAN = "the held cruises", "the grid", "the median correction"
NONE = "the values as they came"
_SURE = 2.0  # standard errors, by which cruises that are not otherwise corrected must miss a grid
_MOST_INVERTED = 2000  # cruises; among more, each has so many partners that they add no error


def put_on_datum(
    network: Network,
    solution: Solution,
    written: Coefficients,
    residuals: np.ndarray,
    group: np.ndarray,
    held: np.ndarray,
    above_grid: np.ndarray,
) -> list[str]:
    """Shift the constants and scales in `written`, and return where each group's datum is from.

    `residuals` are what they leave of the ties. `above_grid` is NaN unless the grid is to give
    one common datum, which it gives by a scale to soundings and else by a constant.
    """
    ties, sources = network.ties, []
    levels = [written[name][:, 0] for name in (SCALE, CONSTANT) if name in written]
    squares = np.flatnonzero(~ties.is_crossover)
    of_square, errors = group[ties.cruise[0, squares]], _errors_of_grid(ties, group)
    for number in range(group.max() + 1):
        members = np.flatnonzero(group == number)
        anchors, on_grid = members[held[members]], members[np.isfinite(above_grid[members])]
        rows = squares[of_square == number]
        if anchors.size:
            sources.append(HELD)
            for level in levels:
                level[members] = np.where(held[members], 0, level[members] - level[anchors].mean())
        elif rows.size:
            sources.append(GRID)
            weights = solution.weights[rows]
            shift = weights @ residuals[rows] / weights.sum() if weights.any() else 0
            if levels[0][members].any() or abs(shift) > _SURE * errors[number]:
                levels[0][members] += shift
        else:
            for level in levels:
                if (fitted := members[level[members] != 0]).size:  # the rest stay as they came
                    level[fitted] -= np.median(level[fitted])
            if members.size > 1 and on_grid.size:
                levels[0][members] += np.median((above_grid - levels[0])[on_grid])
            sources.append(NONE if members.size == 1 else GRID if on_grid.size else MEDIAN)
    for term in (term for term in network.terms if term.name in (SCALE, CONSTANT)):
        written[term.name][:, 0] = np.clip(written[term.name][:, 0], -term.limit, term.limit)
    return sources


def _errors_of_grid(ties: Ties, group: np.ndarray) -> np.ndarray:
    """Return the standard error of each group's mean difference from the grid, or NaN."""
    weight = np.bincount(group[ties.cruise[0]], np.nan_to_num(ties.error**-2), group.max() + 1)
    return np.asarray(np.where(weight > 0, weight, np.nan) ** -0.5)


def above_grid_of(network: Network, written: Coefficients, spans: list[Span | None]) -> np.ndarray:
    """Return how far each cruise lies above the grid once its varying terms are subtracted.

    Only the daily variation does not average to about 0. Its mean is taken at the crossovers.
    """
    above = np.array([span.above_grid if span else np.nan for span in spans])
    for term in (term for term in network.terms if term.name == DIURNAL):
        cruise, variation = term.owner.ravel(), term.at_sides(written[DIURNAL]).ravel()
        total, count = (np.bincount(cruise, each, len(spans)) for each in (variation, None))
        above -= total / np.maximum(count, 1)
    return above


def uncertainties(
    network: Network, solution: Solution, group: np.ndarray, held: np.ndarray, sources: list[str]
) -> np.ndarray:
    """Return the standard error of each constant against its datum; NaN where none was found."""
    from scipy.sparse import csr_array, diags_array

    ties, size = network.ties, len(group)
    of_datum = _errors_of_grid(ties, group)[group]  # which is all that an unfitted constant has
    if CONSTANT not in solution.coefficients:
        return np.where(held, 0, of_datum)
    rows = np.tile(np.arange(len(ties)), 2)
    design = csr_array((ties.signs.ravel(), (rows, ties.cruise.ravel())), (len(ties), size))
    normal = (design.T @ diags_array(solution.weights) @ design).tocsr()
    alone = solution.covariance[CONSTANT][:, 0, 0]  # were all the other cruises known
    variance = alone.copy()
    for number, source in enumerate(sources):
        members = np.flatnonzero(group == number)
        if 1 < len(members) <= _MOST_INVERTED:
            matrix = normal[members][:, members].toarray()
            np.fill_diagonal(matrix, 1 / alone[members])
            covariance = np.linalg.inv(matrix)
            against = held[members] if source == HELD else np.full(len(members), source != GRID)
            mean = against / max(against.sum(), 1)
            shared = covariance @ mean
            variance[members] = np.maximum(covariance.diagonal() - 2 * shared + mean @ shared, 0)
    if DRIFT in solution.covariance:
        variance += _of_mean_drift(solution.covariance[DRIFT], solution.coefficients[DRIFT])
    is_fitted = (solution.coefficients[CONSTANT][:, 0] != 0) & (normal.diagonal() > 0)
    return np.where(held, 0, np.where(is_fitted, np.sqrt(variance), of_datum))


def _of_mean_drift(covariance: np.ndarray, knots: np.ndarray) -> np.ndarray:
    """Return the variance of each drift's mean, which is written as part of the constant."""
    return np.asarray(covariance.mean((1, 2)) * knots.any(1))
