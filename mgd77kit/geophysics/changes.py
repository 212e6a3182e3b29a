"""Whether two profiles change alike along a track, whatever their levels."""

import numpy as np

from mgd77kit.geophysics.medians import median
from mgd77kit.geophysics.runs import distinct

BASELINE = 100.0  # km: changes over this distance are resolved by even a coarse grid
_ENOUGH = 20  # values


def compared_changes(
    ship: np.ndarray, grid: np.ndarray, km: np.ndarray, baseline: float = BASELINE
) -> tuple[float, float]:
    """How much the ship's values change over the baseline for each unit that the grid's do, and
    the correlation of the changes' signs. Offsets, tares and spikes hardly touch either.
    """
    if len(ship) < _ENOUGH or np.ptp(km) < 3 * baseline:
        return np.nan, np.nan
    start = distinct(np.searchsorted(km, np.arange(km[0], km[-1] - baseline, baseline / 20)))
    start = start[km[start] + baseline <= km[-1]]
    end = np.searchsorted(km, km[start] + baseline)
    of_ship, of_grid = ship[end] - ship[start], grid[end] - grid[start]
    telling = np.abs(of_grid) > median(np.abs(of_grid)) if start.size else start
    if telling.sum() < _ENOUGH / 2:
        return np.nan, np.nan
    of_ship, of_grid = of_ship[telling], of_grid[telling]
    return float(median(np.abs(of_ship / of_grid))), float(np.mean(np.sign(of_ship * of_grid)))
