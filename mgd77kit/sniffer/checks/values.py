"""Values and codes that cannot be right whatever their neighbours are."""

import numpy as np

from mgd77kit.geophysics.runs import runs
from mgd77kit.geophysics.texture import is_multiple
from mgd77kit.model.fields import MEASURED
from mgd77kit.sniffer.evidence.profile import profile_of
from mgd77kit.sniffer.finding import Finding, remark, value_findings
from mgd77kit.sniffer.survey import Survey

_MAY_EXCEED = {"mag": 3.0, "faa": 1.3}  # times the limits
_ENOUGH_VALUES = 10  # distinct ones; fewer could be round, or of one sign, by chance
_LARGEST_FAA = 999.8
_QUALITY = (1, 2, 3, 4, 5, 6, 9)
_BAD, _DOUBTED = 4, (3, 5, 6)  # whole cruises of good fixes are called suspect, so those stay
_JUDGED_BY = {
    "nqc": ("lat",),
    "bqc": ("depth", "twt"),
    "mqc": ("mag", "mtf1", "mtf2"),
    "gqc": ("faa", "gobs"),
}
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


def check_ranges(survey: Survey) -> list[Finding]:
    findings = []
    limits = {name: limit[:2] for name, limit in survey.settings.limits.items()}
    for name, (low, high) in ({"tz": (-13, 12)} | limits).items():
        wrong = (survey[name] < low) | (survey[name] > high)
        if not wrong.any():
            continue
        what, real = f"outside {low:g} to {high:g}", _smooth_peaks(survey, name, wrong, low, high)
        findings += value_findings(
            survey, "range", name, wrong & ~real, what, "no such value is real"
        )
        reason = "it is the top of a smooth anomaly"
        findings += value_findings(survey, "range", name, real, what, reason, sound=False)
    return findings


def _smooth_peaks(
    survey: Survey, name: str, wrong: np.ndarray, low: float, high: float
) -> np.ndarray:
    """The limits of anomalies are statistical, and a volcano or a storm can pass them smoothly."""
    real = np.zeros(survey.size, bool)
    profile = profile_of(survey, name) if name in _MAY_EXCEED else None
    if profile is None:
        return real
    rough = np.abs(np.diff(profile.steps, prepend=0, append=0)) > (high - low) / 4
    for start, end in runs(wrong[profile.rows]):
        part, beyond = profile.values[start:end], _MAY_EXCEED[name]
        inside = start > 0 and end < len(profile.rows)
        if inside and beyond * low <= part.min() and part.max() <= beyond * high:
            real[profile.rows[start:end]] = not rough[start - 1 : end + 1].any()
    return real


def check_saturation(survey: Survey) -> list[Finding]:
    """Anomalies beyond what fixed-width MGD77 can hold were cut off at its limit."""
    clipped = (np.abs(survey.cruise["faa"]) == _LARGEST_FAA) & np.isfinite(survey["faa"])
    return value_findings(
        survey, "saturated", "faa", clipped, "at the limit of the format", "it was cut off"
    )


def check_codes(survey: Survey) -> list[Finding]:
    findings = []
    for name, allowed in _CODES.items():
        if not survey.has(name):
            continue
        wrong = np.isfinite(survey[name]) & ~np.isin(survey[name], allowed)
        if name == "bcc":
            wrong &= np.isfinite(survey["twt"]) | np.isfinite(survey["depth"])
        findings += value_findings(
            survey, "code", name, wrong, "is not a valid code", "only the code is lost"
        )
    return findings


def check_quality_codes(survey: Survey, of_fixes: bool = False) -> list[Finding]:
    """Return the removal of values that the file calls bad, and a warning of those it doubts."""
    findings = []
    for code in filter(survey.has, ("nqc",) if of_fixes else ("bqc", "mqc", "gqc")):
        for name in filter(survey.has, _JUDGED_BY[code]):
            bad = (survey[code] == _BAD) & np.isfinite(survey[name])
            what, reason = f"has the quality code {_BAD}, bad", "the file's own makers say so"
            findings += value_findings(survey, "quality", name, bad, what, reason)
        if count := int(np.isin(survey[code], _DOUBTED).sum()):
            message = f"{count} records have a code 3, 5 or 6, for poor or suspect, and are kept"
            findings.append(remark("quality-doubt", code, "", message))
    return findings


def check_precision(survey: Survey) -> list[Finding]:
    findings = []
    for name in filter(survey.has, MEASURED):
        known = survey[name][np.isfinite(survey[name])]
        if not is_multiple(known) or np.count_nonzero(np.diff(np.sort(known))) + 1 < _ENOUGH_VALUES:
            continue
        if is_multiple(known, 5):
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
