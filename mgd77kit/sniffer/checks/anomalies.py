"""Reported anomalies against those recomputed from the measurements."""

import numpy as np

from mgd77kit.columns.corrected import total_field
from mgd77kit.geophysics import gravity
from mgd77kit.geophysics.medians import median
from mgd77kit.geophysics.regression import Fit, robust_scatter
from mgd77kit.geophysics.texture import is_multiple
from mgd77kit.sniffer.evidence import fits
from mgd77kit.sniffer.finding import Finding, proposal, remark
from mgd77kit.sniffer.survey import Survey

_ENOUGH = 5
_SAME_GRAVITY = 0.2  # mGal: what rounding to tenths explains; whole numbers get 0.6
_SAME_FIELD = 1.0  # nT
_MOST_LOST = 0.05  # share of the anomalies that a recomputation may leave missing


def recomputed_faa(survey: Survey, formula: int = gravity.IGF1980, with_eot: int = 0) -> np.ndarray:
    normal = survey.positions.normal_gravity(formula)
    return np.where(
        survey.trusted, survey["gobs"] - normal + (survey["eot"] if with_eot else 0), np.nan
    )


def fit_to_gobs(survey: Survey, with_eot: int) -> Fit | None:
    """Return the regression of faa on what observed gravity makes it."""

    def fit() -> Fit | None:
        recomputed = recomputed_faa(survey, with_eot=with_eot)
        return fits.fit_field(survey.settings, "faa", survey["faa"], recomputed)

    return survey.remembered(f"fit to gobs {with_eot}", fit, "faa", "gobs", "eot")


def _misfit(difference: np.ndarray) -> float:
    known = difference[np.isfinite(difference)]
    return float(median(np.abs(known))) if len(known) >= _ENOUGH else np.inf


def check_gravity(survey: Survey, already_corrected: bool) -> list[Finding]:
    """Which formula was really used, with or without Eotvos. A recomputation would override a
    scale or offset, so it is not advised where one is `already_corrected`.
    """
    faa = survey["faa"]
    if np.isfinite(faa + survey["gobs"])[survey.trusted].sum() < _ENOUGH:
        return []
    has_eot = bool((np.abs(survey["eot"]) > 0).any())
    differences = {
        (formula, with_eot): faa - recomputed_faa(survey, formula, with_eot)
        for with_eot in range(1 + has_eot)
        for formula in (4, 3, 2, 1)
    }
    misfits = {key: _misfit(difference) for key, difference in differences.items()}
    formula, with_eot = min(misfits, key=misfits.__getitem__)
    is_whole = is_multiple(faa) or is_multiple(survey["gobs"])
    matches = misfits[formula, with_eot] <= (0.6 if is_whole else _SAME_GRAVITY)
    if not matches:  # a constant difference must not decide about Eotvos, which varies
        with_eot = min(range(1 + has_eot), key=lambda k: _variation(differences[4, k]))
    recomputed = recomputed_faa(survey, with_eot=with_eot)
    fit = fit_to_gobs(survey, with_eot)
    code, source = ("15", "gobs-IGF80+eot") if with_eot else ("06", "gobs-IGF80")
    figures = f" ({fits.figures(fit)})" if fit else ""
    offset = _middle(differences[4, with_eot])

    if matches and formula == gravity.IGF1980:
        main = remark("recomputed", "faa", code, f"Anomaly equivalent to {source}{figures}", "I")
    else:
        extent = _extent(differences[4, with_eot], 1)
        message = f"Anomaly differs from {source} by {extent} mGal{figures}."
        main = proposal("recomputed", "faa", code, message, "Recompute", "")
        if matches and formula == gravity.IGF1930:
            message = f"Free-air anomalies were computed using IGF 1930{figures}."
            main = proposal("recomputed", "faa", "16", message, "Adjust to IGF 1980", "")
        main.sound, main.reason = _judge_gravity(survey, recomputed, already_corrected)
        if already_corrected or not (matches or (fit and fit.significant)):
            main.verdict = "N"
    main.evidence = fits.evidence_of(fit) | {
        "median_difference": offset,
        "range_of_difference": _range(differences[4, with_eot]),
        "formula": formula if matches else None,
        "with_eot": bool(with_eot),
    }
    findings = [main, *fits.unusual_figures(survey.settings, "faa", "recomputed", fit)]
    if with_eot and (matches or (fit and abs(fit.slope - 1) < 0.2)):
        message = "gobs is not corrected for Eotvos: faa fits it only when eot is added"
        findings.append(remark("gobs-eotvos", "faa", "15", message))
    stated = survey.cruise.header.original().number("Gravity_Theoretical_Formula_Code")
    if matches and formula not in (stated, gravity.IGF1980 if stated is None else 0):
        message = f"faa was computed with the {gravity.FORMULAS[formula]} formula (code {formula})"
        message += f", and the header says code {stated:g}" if stated is not None else ""
        findings.append(remark("gravity-formula", "faa", "", message, "W" if stated else "I"))
    return findings


def _middle(difference: np.ndarray) -> float:
    return median(difference[np.isfinite(difference)])


def _range(difference: np.ndarray) -> np.ndarray:
    return np.array([np.nanmin(difference), np.nanmax(difference)])


def _extent(difference: np.ndarray, digits: int) -> str:
    """Return the median and the range of what a recomputation would take from the values."""
    low, high = _range(difference)
    return f"{_middle(difference):.{digits}f} (from {low:.{digits}f} to {high:.{digits}f})"


def _variation(difference: np.ndarray) -> float:
    return _misfit(difference - _middle(difference))


def _judge_gravity(
    survey: Survey, recomputed: np.ndarray, already_corrected: bool
) -> tuple[bool, str]:
    if already_corrected:
        return False, "it would override the correction of faa"
    reported, grid = survey["faa"], survey.reference("faa")
    if lost := _share_lost(survey, reported, recomputed):
        return False, lost
    before, after = (
        _misfit(values - grid + 0 * (reported + recomputed)) for values in (reported, recomputed)
    )
    if np.isinf(before):
        return False, "no grid shows which of the two is nearer the truth"
    if after < 0.7 * before and before - after > 2:
        return True, f"the misfit to the grid falls from {before:.1f} to {after:.1f} mGal"
    return False, f"the misfit to the grid would go from {before:.1f} to {after:.1f} mGal"


def _share_lost(survey: Survey, reported: np.ndarray, recomputed: np.ndarray) -> str:
    share = np.isnan(recomputed[np.isfinite(reported) & survey.trusted]).mean()
    return f"{share:.0%} of the anomalies lack what it needs" if share > _MOST_LOST else ""


def check_magnetics(survey: Survey, is_in_doubt: bool = False) -> list[Finding]:
    """Whether mag is the total field less IGRF. One that `is_in_doubt` is not put in its place."""
    mag, sensor = survey["mag"], 1 if survey.has("mtf1") else 2
    if not (survey.has("mag") and survey.has(f"mtf{sensor}")):
        return []
    reference = survey.main_field
    recomputed = total_field(survey.__getitem__, sensor) - reference
    if survey.has("mtf1") and survey.has("mtf2"):
        second = total_field(survey.__getitem__, 2) - reference
        if _variation(mag - second) < _variation(mag - recomputed) / 2:
            sensor, recomputed = 2, second
    difference = mag - recomputed
    if np.isinf(misfit := _misfit(difference)):
        return []
    fit = fits.fit_field(survey.settings, "mag", mag, recomputed)
    source = f"mtf{sensor}{'+diur' * bool((np.abs(survey['diur']) > 0).any())}-IGRF"
    figures, offset = f" ({fits.figures(fit)})" if fit else "", _middle(difference)
    if misfit <= _SAME_FIELD:
        finding = remark("recomputed", "mag", "07", f"Anomaly equivalent to {source}{figures}", "I")
    else:
        message = f"Anomaly differs from {source} by {_extent(difference, 0)} nT{figures}."
        finding = proposal("recomputed", "mag", "07", message, "Recompute", "")
        finding.sound, finding.reason = _judge_magnetics(survey, recomputed)
        if is_in_doubt:
            finding.verdict = "N"
            finding.sound, finding.reason = (
                False,
                "mag and the total field do not share their faults",
            )
    finding.evidence = fits.evidence_of(fit) | {
        "median_difference": offset,
        "range_of_difference": _range(difference),
        "sensor": sensor,
    }
    return [finding, *fits.unusual_figures(survey.settings, "mag", "recomputed", fit)]


def _judge_magnetics(survey: Survey, recomputed: np.ndarray) -> tuple[bool, str]:
    if lost := _share_lost(survey, survey["mag"], recomputed):
        return False, lost
    both = np.isfinite(survey["mag"] + recomputed)
    reported, recomputed = survey["mag"][both], recomputed[both]
    if abs(median(recomputed)) > max(abs(median(reported)), survey.settings.limits["mag"].high / 3):
        return False, "the total field is far from IGRF, so it or the date may be wrong"
    if robust_scatter(recomputed) > 3 * robust_scatter(reported) + 100:
        return False, "the total field is much rougher than the reported anomaly"
    return True, "IGRF-14 is a better reference field than any that the cruise could have used"
