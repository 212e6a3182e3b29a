"""A stored column along the trusted track, for the checks that need no model of it."""

from typing import NamedTuple

import numpy as np

from mgd77kit.sniffer.evidence.twins import FAMILY, METRES_PER_SECOND
from mgd77kit.sniffer.review.numbers import NATURES
from mgd77kit.sniffer.survey import Survey

PROFILED = ("twt", "depth", "mtf1", "mtf2", "mag", "gobs", "faa")
# The least error that is worth an edit, in each column's own unit.
FLOORS = {name: NATURES[FAMILY[name]].least for name in PROFILED}
FLOORS["twt"] /= METRES_PER_SECOND
_FEWEST = 25  # values that show a field's character


class Profile(NamedTuple):
    """`rows`, `values` and `km` are per value, and `steps` has one fewer."""

    rows: np.ndarray
    values: np.ndarray
    km: np.ndarray
    steps: np.ndarray


def profile_of(survey: Survey, name: str) -> Profile | None:
    """None where there are too few values to know the field's character."""
    rows = np.flatnonzero(np.isfinite(survey[name]) & survey.trusted)
    values = survey[name][rows]
    profile = Profile(rows, values, survey.good_distance[rows], np.diff(values))
    return profile if len(rows) >= _FEWEST else None
