"""How steep a field can be at each value. The soundings set the limit for the other two."""

from collections.abc import Callable

import numpy as np

from mgd77kit.geophysics.filters import running_extremes
from mgd77kit.geophysics.relief_pull import SLAB
from mgd77kit.geophysics.runs import is_far_from, runs
from mgd77kit.sniffer.evidence.series import Series
from mgd77kit.sniffer.review import numbers

_BIN = 1.0  # km of track over which the relief is summed up
_NEARBY = 5  # bins on each side: the depth of the ocean, over which relief is felt
_BESIDE = 5  # values that show the gradient on each side of a turn
_FARTHEST = 10.0  # km from a sounding, beyond which the sea floor is not known
_SHALLOWEST = 0.1  # km from a sensor to its sources, which lie under some sediment


def steepest(series: Series, in_turn: np.ndarray) -> np.ndarray:
    """Return the steepest real gradient at each value, in the field's unit per km."""
    if series.family == "depth":
        return np.full(len(series), numbers.STEEPEST_FLOOR)
    if series.family == "faa":
        slope = _relief_near(series, _steepest_slope)
        unsounded = np.full(len(series), numbers.UNSOUNDED_GRADIENT)
        start, end = runs(in_turn).T  # a ship that turns back on a gradient goes down it again
        beside = np.clip([start - _BESIDE, start, end, end + _BESIDE], 0, len(series) - 1)
        rise, km = (np.diff(each[beside], axis=0)[::2] for each in (series.values, series.km))
        gradient = (np.abs(rise) / np.maximum(km, _BIN)).max(0).repeat(end - start)
        unsounded[in_turn] = numbers.BURIED_GRADIENT + numbers.STEADY_SLOPE * gradient
        from_relief = numbers.BURIED_GRADIENT + SLAB * slope
        return np.where(np.isnan(slope), unsounded, from_relief)
    depth = _relief_near(series, lambda floor: running_extremes(floor, _NEARBY)[0])
    depth = np.where(np.isnan(depth), series.survey.reference("depth")[series.rows], depth)
    below = (depth - np.fmax(series.survey["msd"][series.rows], 0)) / 1000
    below = np.where(np.isnan(below), numbers.UNSOUNDED_DEPTH, below)
    return np.asarray(numbers.STRONGEST_SOURCE / np.maximum(below, _SHALLOWEST))


def _relief_near(series: Series, measure: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    """Return at each value what `measure` makes of the depths in bins, or NaN far from any."""
    km, (sounded, depth) = series.km, series.soundings
    if len(depth) < 2:
        return np.full(len(km), np.nan)
    bins = np.arange(km[0] - _BIN, km[-1] + 2 * _BIN, _BIN)
    near = np.interp(km, bins, measure(np.interp(bins, sounded, depth)))
    return np.where(is_far_from(km, sounded, _FARTHEST), np.nan, near)


def _steepest_slope(floor: np.ndarray) -> np.ndarray:
    """Return the steepest slope in m/km near each bin."""
    shallowest, deepest = running_extremes(floor, _NEARBY)
    slope = running_extremes(np.abs(np.gradient(floor, _BIN)), _NEARBY)[1]
    # Seen from the surface, a cliff is spread over pi times the depth.
    spread = np.clip(np.pi * shallowest / 1000, _BIN, _NEARBY * _BIN)
    return np.asarray(np.minimum(slope, (deepest - shallowest) / spread))
