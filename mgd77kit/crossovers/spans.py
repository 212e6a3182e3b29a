"""What levelling needs to know of a cruise besides its crossovers."""

import math
from dataclasses import dataclass, replace

import numpy as np

from mgd77kit.columns.corrected import approximate_times
from mgd77kit.crossovers.lines import Lines, lines_of
from mgd77kit.crossovers.priors import MAGNETIC, SOUNDED
from mgd77kit.crossovers.settings import Levelling
from mgd77kit.crossovers.squares import Squares, squares_of
from mgd77kit.gmt import cm4
from mgd77kit.gmt.grids.grid import Grid
from mgd77kit.model.cruise import Cruise
from mgd77kit.model.region import Region

_MOST_COMPARED = 20_000  # values of a cruise, which are plenty for the means of its squares


@dataclass(frozen=True)
class Span:
    """Where a cruise has values of a field: in s since 1970 if all are timed, and else in km."""

    column: str  # time or dist
    start: float
    length: float
    km: float  # sailed from the first value to the last
    smallest: float  # in size, of the values
    lines: Lines
    has_diurnal: bool = False  # whether CM4 covers all of it
    above_grid: float = math.nan  # the median of ship less grid, as `_above` gives it
    squares: Squares | None = None

    def share(self, time: np.ndarray, km: np.ndarray) -> np.ndarray:
        """Return how far through the span some places are, from 0 to 1."""
        along = time if self.column == "time" else km
        return np.asarray(np.clip(np.nan_to_num((along - self.start) / self.length), 0, 1))


def spans_of(
    cruise: Cruise,
    records: np.ndarray,
    lon: np.ndarray,
    lat: np.ndarray,
    time: np.ndarray,
    km: np.ndarray,
    xyz: np.ndarray,
    fields: dict[str, np.ndarray],
    levelling: Levelling,
    region: Region | None,
) -> dict[str, Span]:
    """Return the span of each field that has values. The arrays have an entry for each record."""
    placed, spans = np.isfinite(km), {}
    if not placed.any():
        return {}
    lines = lines_of(cruise, levelling.by, records[placed], xyz.compress(placed, 1), km[placed])
    for name, values in fields.items():
        if (known := placed & np.isfinite(values)).any():
            spans[name] = _span(name, time[known], km[known], values[known], lines)
    for name, grid in levelling.grids:
        if name in spans and np.isnan(spans[name].above_grid):
            above = _above(grid, cruise, records, name, fields[name])
            # Only where the crossovers are, as a ship's level wanders.
            inside = region.contains(lon, lat) if region else True
            rows = np.flatnonzero(np.isfinite(above) & placed & inside)
            if not rows.size:
                continue
            span = replace(spans[name], above_grid=float(np.median(above[rows])))
            if levelling.grid_is_witness(name):
                rows = rows[:: len(rows) // _MOST_COMPARED + 1]
                place, share = (lon[rows], lat[rows]), span.share(time[rows], km[rows])
                found = squares_of(*place, share, above[rows], grid.roughness(*place), grid.spacing)
                span = replace(span, squares=found)
            spans[name] = span
    return spans


def _span(name: str, time: np.ndarray, km: np.ndarray, values: np.ndarray, lines: Lines) -> Span:
    """A drift in time would cost an untimed record its value, so there it is in distance."""
    is_timed = bool(np.isfinite(time).all())
    if is_timed:  # unless some stamps are far out, or all are one
        low, high = np.percentile(time, [0.5, 99.5])
        is_timed = 0 < np.ptp(time) <= 2 * (high - low)
    along = time if is_timed else km
    start = math.floor(along.min())
    return Span(
        column="time" if is_timed else "dist",
        start=start,
        length=max(float(along.max()) - start, 1.0),
        km=max(float(np.ptp(km)), 1.0),
        smallest=float(np.abs(values).min()),
        lines=lines,
        has_diurnal=name in MAGNETIC and bool(cm4.is_covered(approximate_times(time)).all()),
    )


def _above(
    grid: Grid, cruise: Cruise, records: np.ndarray, name: str, values: np.ndarray
) -> np.ndarray:
    """Return ship less grid; for soundings in logarithms, since they err by a scale."""
    sampled, warnings = grid.sample_with_warnings(cruise["lon"], cruise["lat"])
    cruise.problems += [f"{cruise.name}: {warning}" for warning in warnings]
    ship, of_grid = values, sampled[records - 1] * (-1 if name == "depth" else 1)
    if name in SOUNDED:
        ship, of_grid = (np.log(np.where(each > 0, each, np.nan)) for each in (ship, of_grid))
    return np.asarray(ship - of_grid)
