"""Findings as plain data, with their evidence."""

import math

import numpy as np

from mgd77kit.geophysics.runs import stretches
from mgd77kit.sniffer.finding import Finding
from mgd77kit.sniffer.survey import Survey

_SEVERITY = {"E": "error", "W": "warning", "I": "info"}


def as_data(survey: Survey, findings: list[Finding]) -> dict[str, object]:
    """Records are counted from 1, and each pair in `ranges` includes both its ends."""
    cruise = survey.cruise
    return {
        "cruise": cruise.name,
        "survey": cruise.survey_id,
        "path": str(cruise.path),
        "records": cruise.size,
        "has_errors": any(finding.is_error for finding in findings),
        "findings": [_finding(finding) for finding in findings],
    }


def _finding(finding: Finding) -> dict[str, object]:
    records = finding.records + 1
    return {
        "check": finding.check,
        "severity": _SEVERITY[finding.kind],
        "field": finding.field,
        "group": finding.group,
        "code": finding.code,
        "message": finding.message,
        "flag": finding.verdict,
        "answer": finding.answer,
        "advice": ("accept" if finding.sound else "reject") if finding.kind == "E" else None,
        "reason": finding.reason,
        "count": len(records),
        "ranges": [records[part[[0, -1]]].tolist() for part in stretches(records)],
        "values": _plain(finding.values),
        "units": finding.units,
        "evidence": {name: _plain(value) for name, value in finding.evidence.items()},
    }


def _plain(value: object) -> object:
    """JSON has no NaN, and knows nothing of numpy."""
    if isinstance(value, np.ndarray):
        return [_plain(each) for each in value.tolist()]
    if isinstance(value, np.generic):
        value = value.item()
    return None if isinstance(value, float) and not math.isfinite(value) else value
