"""Records that were filed twice."""

import numpy as np

from mgd77kit.model.fields import MEASURED
from mgd77kit.sniffer.finding import Finding
from mgd77kit.sniffer.survey import Survey

_UNTIMED_RUN = 10  # records with no time that must repeat in order; one alone may be a revisit


def check_copies(survey: Survey) -> list[Finding]:
    """Return a finding against each record that repeats an earlier one's time, place and values."""
    time = survey["time"]
    if (np.diff(time) > 0).all():
        return []
    names = ["time", "lon", "lat", *filter(survey.has, MEASURED)]
    rows = np.flatnonzero(survey.placed)
    # Sorting by place is cheap, and leaves few records to compare in full.
    rows = rows[np.argsort(survey["lon"][rows] + np.pi * survey["lat"][rows], kind="stable")]
    is_as_next = (np.diff(survey["lon"][rows]) == 0) & (np.diff(survey["lat"][rows]) == 0)
    if not is_as_next.any():
        return []
    rows = np.sort(rows[np.r_[is_as_next, False] | np.r_[False, is_as_next]])
    table = np.nan_to_num(np.column_stack([survey[name][rows] for name in names]), nan=np.inf)
    _, first, which = np.unique(table, axis=0, return_index=True, return_inverse=True)
    original = np.arange(survey.size)
    original[rows] = rows[first[which.ravel()]]
    copies = np.flatnonzero(original != np.arange(survey.size))
    copies = copies[np.isfinite(time[copies]) | _in_long_run(copies, original[copies])]
    if not copies.size:
        return []
    finding = Finding(
        "copy", "t", "NAV", "nav", "C", "copy of an earlier record", "Y", records=copies
    )
    finding.evidence = {"first_original": int(original[copies[0]]) + 1}
    finding.reason = "its time, place and values are all filed already"
    return [finding]


def _in_long_run(copies: np.ndarray, originals: np.ndarray) -> np.ndarray:
    """Return a mask of the copies that belong to a block which repeats another in order."""
    starts_anew = (np.diff(copies, prepend=-2) != 1) | (np.diff(originals, prepend=-2) != 1)
    block = np.cumsum(starts_anew)
    return np.asarray(np.bincount(block)[block] >= _UNTIMED_RUN)
