"""How steep a field can be at each value. The soundings set the limit for the other two."""

import numpy as np

from mgd77kit.sniffer.evidence.series import Series
from mgd77kit.sniffer.evidence.twins import METRES_PER_SECOND
from mgd77kit.sniffer.review import numbers
from mgd77kit.sniffer.survey import Survey

_BIN = 1.0  # km of track over which the relief is summed up
_NEARBY = 5  # bins on each side: the depth of the ocean, over which relief is felt
_FARTHEST = 10.0  # km from a sounding, beyond which the sea floor is not known
_SHALLOWEST = 0.1  # km from a sensor to its sources, which lie under some sediment


def steepest(series: Series) -> np.ndarray:
    """Return the steepest real gradient at each value, in the field's unit per km."""
    if series.family == "depth":
        return np.full(len(series), numbers.STEEPEST_FLOOR)
    depth, slope = _relief_near(series.survey, series.km)
    if series.family == "faa":
        from_relief = numbers.BURIED_GRADIENT + numbers.SLAB * slope
        return np.where(np.isnan(slope), numbers.UNSOUNDED_GRADIENT, from_relief)
    depth = np.where(np.isnan(depth), series.survey.reference("depth")[series.rows], depth)
    below = (depth - np.fmax(series.survey["msd"][series.rows], 0)) / 1000
    below = np.nan_to_num(below, nan=numbers.UNSOUNDED_DEPTH)
    return np.asarray(numbers.STRONGEST_SOURCE / np.maximum(below, _SHALLOWEST))


def soundings_of(survey: Survey) -> tuple[np.ndarray, np.ndarray]:
    """Return the km along the track and the depth in m of every sounding that is still trusted."""
    depth = survey["depth"] if survey.has("depth") else survey["twt"] * METRES_PER_SECOND
    known = np.isfinite(depth) & survey.trusted
    return survey.good_distance[known], depth[known]


def distance_to_nearest(km: np.ndarray, among: np.ndarray) -> np.ndarray:
    """Return how far each place along the track is from the nearest of some sorted ones."""
    after = np.searchsorted(among, km)
    return np.asarray(np.abs(among.take([after - 1, after], mode="clip") - km).min(0))


def _relief_near(survey: Survey, km: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the least depth in m and the steepest slope in m/km near each place, or NaN."""
    sounded, depth = soundings_of(survey)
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
