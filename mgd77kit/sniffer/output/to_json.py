"""Findings as plain data, with their evidence."""

import math

import numpy as np

from mgd77kit.columns.finding_table import SEVERITY
from mgd77kit.model.repairs import Repair
from mgd77kit.sniffer.finding import Finding, questions_among
from mgd77kit.sniffer.survey import Survey


def as_data(survey: Survey, findings: list[Finding]) -> dict[str, object]:
    """Records are counted from 1, and each pair in `ranges` includes both its ends."""
    cruise = survey.cruise
    return {
        "cruise": cruise.name,
        "survey": cruise.survey_id,
        "path": str(cruise.path),
        "records": cruise.size,
        "has_errors": any(finding.is_error for finding in findings),
        "needs_person": [
            {"field": each.field, "ranges": each.ranges, "reason": each.question}
            | {"accounts": list(each.accounts), "rank": each.rank}
            for each in questions_among(findings)
        ],
        "findings": [_finding(finding) for finding in findings],
    }


def _finding(finding: Finding) -> dict[str, object]:
    return {
        "check": finding.check,
        "severity": SEVERITY[finding.kind],
        "field": finding.field,
        "group": finding.group,
        "code": finding.code,
        "message": finding.message,
        "flag": finding.verdict,
        "answer": finding.answer,
        "advice": ("accept" if finding.sound else "reject") if finding.kind == "E" else None,
        "reason": finding.reason,
        "needs_person": finding.needs_person,
        "repair": _repair(finding.repair) if finding.repair else None,
        "count": len(finding.records),
        "ranges": finding.ranges,
        "values": _plain(finding.values),
        "units": finding.units,
        "evidence": {name: _plain(value) for name, value in finding.evidence.items()},
    }


def _repair(repair: Repair) -> dict[str, float]:
    return {name: getattr(repair, name) for name in ("factor", "offset", "drift", "eot", "ceot")}


def _plain(value: object) -> object:
    """JSON has no NaN, and knows nothing of numpy."""
    if isinstance(value, np.ndarray):
        return [_plain(each) for each in value.tolist()]
    if isinstance(value, np.generic):
        value = value.item()
    return None if isinstance(value, float) and not math.isfinite(value) else value
