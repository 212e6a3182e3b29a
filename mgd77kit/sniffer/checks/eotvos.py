"""The Eotvos correction against the navigation, and whether faa has had it exactly once."""

import numpy as np

from mgd77kit.geophysics.eotvos import LONGEST_LEG, from_track
from mgd77kit.geophysics.medians import median
from mgd77kit.geophysics.regression import robust_fit
from mgd77kit.sniffer.evidence import fits
from mgd77kit.sniffer.finding import Finding, proposal, remark
from mgd77kit.sniffer.survey import Survey

_AROUND_TURN = 900.0  # s before and after a turn, once the meter has settled
_SHARP_TURN = 30.0  # mGal of change in the correction
_ENOUGH_TURNS = 3


def from_navigation(survey: Survey) -> np.ndarray:
    """Return the correction in mGal that the accepted fixes and stamps give."""
    return from_track(
        np.where(survey.trusted, survey["lon"], np.nan), survey["lat"], survey.good_time
    )


def check_eotvos(survey: Survey) -> list[Finding]:
    if not (survey.has("eot") or survey.has("faa")):
        return []
    expected = from_navigation(survey)
    return _stored_correction(survey, expected) + _turns_in_faa(survey, expected)


def _stored_correction(survey: Survey, expected: np.ndarray) -> list[Finding]:
    both = np.isfinite(survey["eot"] + expected)
    if both.sum() < 20 or np.percentile(np.abs(expected[both]), 75) < 10:
        return []
    misfit = float(median(np.abs(survey["eot"] - expected)[both]))
    fit = fits.fit_field(survey.settings, "eot", survey["eot"], expected)
    message = f"eot is typically {misfit:.1f} mGal from what the navigation gives"
    finding = remark("eot-navigation", "eot", "", message, "W" if misfit > 5 else "I")
    for factor in (-1, 10, 0.1) if misfit > 5 and "eot" not in survey.settings.adjustments else ():
        left = float(median(np.abs(factor * survey["eot"] - expected)[both]))
        if left < min(misfit / 4, 5):
            reason = f"it is then within {left:.1f} mGal"
            finding = proposal(
                "scale", "eot", "02", f"{message}. Recommended:", f"{factor:g}", reason
            )
    finding.evidence = fits.evidence_of(fit) | {"median_misfit": misfit}
    return [finding]


def _turns_in_faa(survey: Survey, expected: np.ndarray) -> list[Finding]:
    """At a turn the correction jumps and the Earth's field does not, so neither should faa."""
    rows = np.flatnonzero(np.isfinite(survey["faa"] + expected))
    time, faa, expected = survey.good_time[rows], survey["faa"][rows], expected[rows]
    after = np.minimum(np.searchsorted(time, time + 2 * _AROUND_TURN), len(rows) - 1)
    turn = np.abs(expected[after] - expected) * (time[after] - time <= LONGEST_LEG) > _SHARP_TURN
    if (np.diff(time[turn]) > 2 * _AROUND_TURN).sum() + 1 < _ENOUGH_TURNS:
        return []
    fit = robust_fit((expected[after] - expected)[turn], (faa[after] - faa)[turn], True)
    if fit is None or abs(abs(fit.slope) - 1) > 0.3 or fit.r < 0.8:
        return []
    how = "twice" if fit.slope > 0 else "never"
    message = f"faa jumps at turns by {fit.slope:.2f} times the Eotvos correction: applied {how}"
    finding = remark("eotvos-applied", "faa", "", message)
    finding.evidence = fits.evidence_of(fit)
    return [finding]
