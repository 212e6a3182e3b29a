"""Spikes, noise, lost bottoms, tares and slips: the best account of each column, as findings."""

import numpy as np

from mgd77kit.sniffer.checks.twins import check_twins
from mgd77kit.sniffer.checks.unexplained import unexplained
from mgd77kit.sniffer.evidence import twins
from mgd77kit.sniffer.evidence.series import Series
from mgd77kit.sniffer.finding import Finding
from mgd77kit.sniffer.review.given import put_right
from mgd77kit.sniffer.review.rulings import reviewed
from mgd77kit.sniffer.review.wording import findings_of
from mgd77kit.sniffer.survey import Survey

_ORDER = ("faa", "gobs", "depth", "twt", "mag", "mtf1", "mtf2")  # gravity is a witness of depth
_FEWEST = 10  # values that show anything of a field's character


def check_columns(survey: Survey) -> list[Finding]:
    """Return repairs, removals and questions for every column that was measured along the track."""
    findings: list[Finding] = []
    for name in filter(survey.has, _ORDER):
        series = Series(survey, name)
        if len(series) < _FEWEST or _repeats_its_twin(series):
            continue
        account, rulings = reviewed(series)
        found = findings_of(account, rulings) + unexplained(account, rulings)
        findings += found
        survey = put_right(survey, found + check_twins(survey, found))
    return findings


def _repeats_its_twin(series: Series) -> bool:
    """Whether a column only follows one that has been judged, and has had its verdicts."""
    twin = twins.twin_of(series.survey, series.name)
    if twin is None or series.name == series.family:
        return False
    difference = series.values - series.survey[twin][series.rows]
    alone = np.isnan(difference)
    steps = np.abs(np.diff(difference[~alone]))
    return not alone.any() and not (steps > series.least[~alone][1:]).any()
