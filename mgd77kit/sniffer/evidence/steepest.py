"""How steep a field can be at each value. The soundings set the limit for the other two."""

import numpy as np

from mgd77kit.geophysics.relief_pull import SLAB
from mgd77kit.geophysics.runs import distance_to_nearest, runs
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
    depth, slope = _relief_near(series.km, *series.soundings)
    if series.family == "faa":
        unsounded = np.full(len(series), numbers.UNSOUNDED_GRADIENT)
        for start, end in runs(in_turn):  # a ship that turns back on a gradient goes down it again
            beside = np.clip([start - _BESIDE, start, end, end + _BESIDE], 0, len(series) - 1)
            rise, km = np.diff(series.values[beside])[::2], np.diff(series.km[beside])[::2]
            gradient = (np.abs(rise) / np.maximum(km, _BIN)).max()
            unsounded[start:end] = numbers.BURIED_GRADIENT + numbers.STEADY_SLOPE * gradient
        from_relief = numbers.BURIED_GRADIENT + SLAB * slope
        return np.where(np.isnan(slope), unsounded, from_relief)
    depth = np.where(np.isnan(depth), series.survey.reference("depth")[series.rows], depth)
    below = (depth - np.fmax(series.survey["msd"][series.rows], 0)) / 1000
    below = np.nan_to_num(below, nan=numbers.UNSOUNDED_DEPTH)
    return np.asarray(numbers.STRONGEST_SOURCE / np.maximum(below, _SHALLOWEST))


def _relief_near(
    km: np.ndarray, sounded: np.ndarray, depth: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the least depth in m and the steepest slope in m/km near each place, or NaN."""
    if len(depth) < 2:
        return np.full(len(km), np.nan), np.full(len(km), np.nan)
    bins = np.arange(km[0] - _BIN, km[-1] + 2 * _BIN, _BIN)
    floor = np.interp(bins, sounded, depth)
    around = np.arange(len(bins)) + np.arange(-_NEARBY, _NEARBY + 1)[:, None]
    shallowest = floor.take(around, mode="clip").min(0)
    slope = np.abs(np.gradient(floor, _BIN)).take(around, mode="clip").max(0)
    # Seen from the surface, a cliff is spread over pi times the depth.
    spread = np.clip(np.pi * shallowest / 1000, _BIN, _NEARBY * _BIN)
    slope = np.minimum(slope, (floor.take(around, mode="clip").max(0) - shallowest) / spread)
    unknown = np.where(distance_to_nearest(km, sounded) > _FARTHEST, np.nan, 0)
    return np.interp(km, bins, shallowest) + unknown, np.interp(km, bins, slope) + unknown
