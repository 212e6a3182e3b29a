"""A value that is removed takes its twin with it, if the two were computed from each other."""

import numpy as np

from mgd77kit.geophysics.runs import stretches
from mgd77kit.sniffer.evidence import twins
from mgd77kit.sniffer.finding import Finding, range_proposal, value_findings
from mgd77kit.sniffer.survey import Survey

# What rounding, and a change of sound speed or reference field between neighbours, explain.
_SAME = {"depth": 15.0, "faa": 3.0, "mag": 20.0}
_SHARE_OF_DEPTH = 0.03
_LONG = 20  # records, from which one line for the range is easier to review than one for each


def check_twins(survey: Survey, findings: list[Finding]) -> list[Finding]:
    """Return the removals that follow from `findings`. `survey` has had only the repairs."""
    removals = [f for f in findings if f.removes]
    gone = {name: np.zeros(survey.size, bool) for name in twins.FAMILY}
    for finding in removals:
        if finding.field in gone:
            gone[finding.field][finding.records] = True
    added = []
    for name in (name for name in gone if gone[name].any()):
        twin = twins.twin_of(survey, name)
        if twin and (gone[name] & ~gone[twin]).any():
            added += _followers(survey, name, twin, gone[name], gone[twin])
    return added


def shared_fault(name: str, twin: str, first: int, last: int, reason: str) -> Finding:
    """Return a proposal against a range of `twin`, which has the fault found in `name`."""
    message = f"Values share the fault of {name}"
    return range_proposal("twin", twin, "10", message, first, last, reason)


def _followers(
    survey: Survey, name: str, twin: str, gone: np.ndarray, twin_gone: np.ndarray
) -> list[Finding]:
    suspect = np.flatnonzero(gone | twin_gone)
    apart = np.abs(twins.disagreement(survey, name, twin, suspect))
    allowed = np.full(len(suspect), _SAME[twins.FAMILY[name]])
    if twins.FAMILY[name] == "depth":
        allowed += _SHARE_OF_DEPTH * np.abs(survey["depth"][suspect])
    is_open = np.isfinite(apart) & ~twin_gone[suspect]
    reason = "the two agree, so one was computed from the other"
    findings, single = [], np.zeros(survey.size, bool)
    for part in stretches(suspect):
        part = part[is_open[part]]
        # Along a stretch, a sound twin meets false values now and then by chance.
        if not part.size or np.mean(apart[part] <= allowed[part]) <= 0.5:
            continue
        rows = suspect[part]
        if len(rows) < _LONG:
            single[rows] = True
        else:
            findings.append(shared_fault(name, twin, rows[0], rows[-1], reason))
    return findings + value_findings(survey, "twin", twin, single, f"follows a bad {name}", reason)
