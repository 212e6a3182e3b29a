"""A field along the trusted track, and which of its steps are out of character."""

from dataclasses import dataclass

import numpy as np

from mgd77kit.geophysics.medians import median, row_medians
from mgd77kit.sniffer.survey import Survey

PROFILED = ("twt", "depth", "mtf1", "mtf2", "mag", "gobs", "faa")
# The least jump that is worth calling a fault, however quiet the data are.
FLOORS = {
    "twt": 0.04,
    "depth": 30.0,
    "mtf1": 60.0,
    "mtf2": 60.0,
    "mag": 60.0,
    "gobs": 12.0,
    "faa": 12.0,
}
# Change per km that the field does not reach between one value and the next.
IMPOSSIBLE_SLOPE = {
    "twt": 1.4, "depth": 1000, "mtf1": 600, "mtf2": 600, "mag": 600, "gobs": 30, "faa": 15,
}  # fmt: skip
_SHARE_OF_DEPTH = 0.05
_BLOCK = 25  # values over which the roughness is judged
_LARGE = 1_000_000  # records, from which a profile of every field would take too much memory
_GAP = 5  # times the usual spacing


@dataclass(frozen=True)
class Profile:
    """`rows`, `values` and `km` are per value; the other arrays are per step, one fewer."""

    rows: np.ndarray
    values: np.ndarray
    km: np.ndarray
    steps: np.ndarray
    stretch: np.ndarray  # the step's length over the usual one nearby, at least 1
    roughness: np.ndarray  # by how much a step usually differs from the last, nearby
    floor: np.ndarray
    is_gap: np.ndarray

    def threshold(self, times_roughness: float) -> np.ndarray:
        """What each step must exceed to be out of character. A longer step may change more."""
        return np.maximum(self.floor, times_roughness * self.roughness) * np.sqrt(self.stretch)


def local_median(values: np.ndarray) -> np.ndarray:
    """The median of each block of values, spread smoothly over them all."""
    blocks = len(values) // _BLOCK
    if blocks < 2:
        return np.full(len(values), median(values))
    medians = row_medians(values[: blocks * _BLOCK].reshape(blocks, _BLOCK))
    return np.interp(np.arange(len(values)), (np.arange(blocks) + 0.5) * _BLOCK, medians)


def profile_of(survey: Survey, name: str) -> Profile | None:
    """None where there are too few values to know the field's character."""
    key = "last profile" if survey.size > _LARGE else f"profile of {name}"
    return survey.remembered(key, lambda: _profile(survey, name), survey[name])


def _profile(survey: Survey, name: str) -> Profile | None:
    rows = np.flatnonzero(np.isfinite(survey[name]) & survey.trusted)
    if len(rows) < _BLOCK:
        return None
    values, km = survey[name][rows], survey.good_distance[rows]
    steps, lengths = np.diff(values), np.diff(km)
    # Under 200 m, the spacing says nothing about how much a field may change.
    stretch = np.maximum(lengths / np.maximum(local_median(lengths), 0.2), 1)
    roughness = local_median(np.abs(np.diff(steps, prepend=steps[0])))
    floor = np.full(len(steps), FLOORS[name])
    if name in ("depth", "twt"):
        floor = np.maximum(floor, _SHARE_OF_DEPTH * local_median(values)[1:])
    is_gap = (stretch > _GAP) & (lengths > (survey.settings.max_gap or 5))
    return Profile(rows, values, km, steps, stretch, roughness, floor, is_gap)
