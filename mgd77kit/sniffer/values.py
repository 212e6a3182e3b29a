"""Values and codes that cannot be right whatever their neighbours are, and dead instruments."""

import numpy as np

from mgd77kit.fields import FIELDS, MEASURED
from mgd77kit.sniffer.finding import Finding, remark, runs
from mgd77kit.sniffer.survey import Survey

MAX_REPEATS = 250
_ENOUGH_VALUES = 10  # distinct ones; fewer could be round, or of one sign, by chance
_LARGEST_FAA = 999.8
_QUALITY = (1, 2, 3, 4, 5, 6, 9)
_CODES = {
    "drt": (3, 5),
    "ptc": (1, 3, 4, 9),
    "bcc": (*range(1, 56), *range(59, 64), 88, 97, 98, 99),
    "btc": (1, 3, 9),
    "msens": (1, 2, 9),
    "nqc": _QUALITY,
    "bqc": _QUALITY,
    "mqc": _QUALITY,
    "gqc": _QUALITY,
}


def _invalid(survey: Survey, check: str, name: str, wrong: np.ndarray, why: str) -> list[Finding]:
    rows, field = np.flatnonzero(wrong), FIELDS[name]
    if not rows.size:
        return []
    topic, message = "c" if field.kind == "code" else "v", f"{name} {why}"
    finding = Finding(check, topic, "VAL", name, field.letter, message, records=rows)
    finding.values, finding.units = survey[name][rows], field.units
    if not field.letter:  # E77 cannot flag this column
        finding.group, finding.kind, finding.verdict = "note", "W", "Y"
    return [finding]


def check_ranges(survey: Survey) -> list[Finding]:
    findings = []
    limits = {name: limit[:2] for name, limit in survey.settings.limits.items()}
    for name, (low, high) in ({"tz": (-13, 12)} | limits).items():
        wrong = (survey[name] < low) | (survey[name] > high)
        findings += _invalid(survey, "range", name, wrong, f"outside {low:g} to {high:g}")
    return findings


def check_saturation(survey: Survey) -> list[Finding]:
    """Anomalies beyond what fixed-width MGD77 can hold were cut off at its limit."""
    clipped = (np.abs(survey.cruise["faa"]) == _LARGEST_FAA) & np.isfinite(survey["faa"])
    return _invalid(survey, "saturated", "faa", clipped, "cut off at the limit of the format")


def check_codes(survey: Survey) -> list[Finding]:
    findings = []
    for name, allowed in _CODES.items():
        if not survey.has(name):
            continue
        wrong = np.isfinite(survey[name]) & ~np.isin(survey[name], allowed)
        if name == "bcc":
            wrong &= np.isfinite(survey["twt"]) | np.isfinite(survey["depth"])
        findings += _invalid(survey, "code", name, wrong, "is not a valid code")
    return findings


def check_repeats(survey: Survey) -> list[Finding]:
    """A value repeated without end. The first is taken as measured; a sensor depth may be set."""
    findings = []
    for name in MEASURED:
        rows = np.flatnonzero(np.isfinite(survey[name]))
        stuck = np.zeros(survey.size, bool)
        spans = runs(np.diff(survey[name][rows]) == 0)
        for start, end in spans[spans[:, 1] - spans[:, 0] > MAX_REPEATS] if name != "msd" else []:
            stuck[rows[start + 1 : end + 1]] = True
        findings += _invalid(survey, "repeats", name, stuck, f"repeated over {MAX_REPEATS} times")
    return findings


def check_precision(survey: Survey) -> list[Finding]:
    findings = []
    for name in MEASURED:
        known = survey[name][np.isfinite(survey[name])]
        if (known != np.rint(known)).any() or len(np.unique(known)) < _ENOUGH_VALUES:
            continue
        if not (known % 5).any():
            findings.append(remark("precision", name, "12", "Integer multiple of 5 precision"))
        elif name != "msd":  # which MGD77 stores in whole metres
            findings.append(remark("precision", name, "12", "Integer precision"))
    return findings


def check_signs(survey: Survey) -> list[Finding]:
    """Anomalies that never change sign may have lost it, or carry an offset."""
    findings = []
    for name in ("mag", "faa"):
        known = survey[name][np.isfinite(survey[name])]
        if len(known) < _ENOUGH_VALUES or known.min() < 0 < known.max():
            continue
        which = "zero or positive" if known.max() > 0 else "zero or negative"
        message = f"All anomalies are {which if known.any() else 'zero'}"
        findings.append(remark("one-signed", name, "09", message))
    return findings
