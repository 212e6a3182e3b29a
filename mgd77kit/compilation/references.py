"""The grid that is taken off a field before gridding, and put back afterwards."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mgd77kit.geophysics.track import wrap_longitude
from mgd77kit.gmt.grids.grid import Grid
from mgd77kit.sniffer.limits import DEFAULT_LIMITS

_AT_ONCE = 4_000_000  # places; GMT reads the whole grid for each call
_EARTHLY = 2  # times the field's limits; beyond that is a no-data number mixed with real values


@dataclass(frozen=True)
class Reference:
    field: str
    grid: Grid
    fit_for: tuple[str, ...]  # the cruises whose reviews found it fit to use

    def at(self, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
        """Return its values in the field's sign, or NaN where it has none."""
        values = np.empty(len(lon))
        for start in range(0, len(lon), _AT_ONCE):
            part = slice(start, start + _AT_ONCE)
            values[part] = self.grid.sample(wrap_longitude(lon[part]), lat[part])
        if limit := DEFAULT_LIMITS.get(self.field):
            values[np.abs(values) > _EARTHLY * max(-limit.low, limit.high)] = np.nan
        return -values if self.field == "depth" else values


def best_reference(
    references: tuple[Reference, ...],
    rows: np.ndarray,
    cruises: list[str],
    warn: Callable[[str], None],
) -> tuple[Reference, np.ndarray] | None:
    """Return the fit one that covers most values, or the finest of those, and its values there.

    `rows` are of longitude, latitude, value and the index into `cruises`. A grid is fit if at least
    half of the cruises that it covers found it so.
    """
    fit = []
    for each in references:
        values = each.at(rows[:, 0], rows[:, 1]) if each.fit_for else np.full(len(rows), np.nan)
        is_covered = np.isfinite(values)
        covered = {cruises[int(k)] for k in np.unique(rows[is_covered, 3])}
        if covered and 2 * len(covered.intersection(each.fit_for)) >= len(covered):
            fit.append(((-is_covered.sum(), each.grid.spacing), each, values))
        else:
            warn(
                f"the grid {each.grid.name} is not used in gridding {each.field}, as the reviews "
                "did not find it fit for the values in this area"
            )
    return min(fit, key=lambda each: each[0])[1:] if fit else None
