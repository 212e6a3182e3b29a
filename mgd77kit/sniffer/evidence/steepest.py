"""How steep a field can be at each value. The soundings set the limit for the other two."""

import numpy as np

from mgd77kit.geophysics.relief_nearby import BIN, least_depth, steepest_slope
from mgd77kit.geophysics.relief_pull import SLAB
from mgd77kit.geophysics.runs import runs
from mgd77kit.sniffer.evidence.series import Series
from mgd77kit.sniffer.review import numbers

_BESIDE = 5  # values that show the gradient on each side of a turn
_SHALLOWEST = 0.1  # km from a sensor to its sources, which lie under some sediment


def steepest(series: Series, in_turn: np.ndarray) -> np.ndarray:
    """Return the steepest real gradient at each value, in the field's unit per km."""
    if series.family == "depth":
        return np.full(len(series), numbers.STEEPEST_FLOOR)
    if series.family == "faa":
        slope = steepest_slope(series.km, series.soundings)
        unsounded = np.full(len(series), numbers.UNSOUNDED_GRADIENT)
        start, end = runs(in_turn).T  # a ship that turns back on a gradient goes down it again
        beside = np.clip([start - _BESIDE, start, end, end + _BESIDE], 0, len(series) - 1)
        rise, km = (np.diff(each[beside], axis=0)[::2] for each in (series.values, series.km))
        gradient = (np.abs(rise) / np.maximum(km, BIN)).max(0).repeat(end - start)
        unsounded[in_turn] = numbers.BURIED_GRADIENT + numbers.STEADY_SLOPE * gradient
        from_relief = numbers.BURIED_GRADIENT + SLAB * slope
        return np.where(np.isnan(slope), unsounded, from_relief)
    depth = least_depth(series.km, series.soundings)
    depth = np.where(np.isnan(depth), series.survey.reference("depth")[series.rows], depth)
    below = (depth - np.fmax(series.survey["msd"][series.rows], 0)) / 1000
    below = np.where(np.isnan(below), numbers.UNSOUNDED_DEPTH, below)
    return np.asarray(numbers.STRONGEST_SOURCE / np.maximum(below, _SHALLOWEST))
