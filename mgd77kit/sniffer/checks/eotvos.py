"""The Eotvos correction against the navigation, and whether faa has had it exactly once."""

import numpy as np

from mgd77kit.geophysics.eotvos import LONGEST_LEG
from mgd77kit.geophysics.medians import median, weighted_median
from mgd77kit.geophysics.regression import robust_scatter
from mgd77kit.geophysics.runs import first_in_each
from mgd77kit.model.repairs import Repair
from mgd77kit.sniffer.evidence import fits
from mgd77kit.sniffer.evidence.series import Series
from mgd77kit.sniffer.finding import Finding, proposal, range_proposal, remark
from mgd77kit.sniffer.review.faults import EOTVOS_FAULTS
from mgd77kit.sniffer.review.numbers import surprise
from mgd77kit.sniffer.survey import Survey

_ACROSS_TURN = 1800.0  # s from before a turn until the meter has settled after it
_CHANGE = 8.0  # mGal in the correction over that time, which errors of navigation seldom make
_IN_A_TURN = 6  # changes that are measured across each turn
_SLOPE_DOUBT = 0.07  # filters and lags let about this much of a change through in sound data
_FAULT_COST, _OFFSET_COST = 4.0, 5.0  # that a whole cruise has the fault, or a wrong datum
_SURE, _PROBABLE = 5.0, 2.0  # costs saved
_MOST_UNKNOWN = 0.05  # share of the values that a repair may lose for want of a correction
_FEWEST = 25  # values


def check_eotvos(survey: Survey) -> list[Finding]:
    """Return what the navigation says of the stored correction."""
    return _stored_correction(survey, survey.eotvos) if survey.has("eot") else []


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


def check_eotvos_in_faa(survey: Survey) -> list[Finding]:
    """Return a repair if faa lacks the correction, or has had it twice or with the wrong sign.

    At a turn the correction jumps and the Earth's field does not, so neither should faa.
    """
    if not survey.has("faa") or "faa" in survey.settings.adjustments:
        return []
    series = Series(survey, "faa")
    if len(series) < _FEWEST or (turns := _changes_in_turns(series)) is None:
        return []
    of_eotvos, of_faa, usual, count = turns
    slope = weighted_median(of_faa / of_eotvos, of_eotvos**2)
    if abs(slope) < 0.5:
        return []
    noise = max(usual, robust_scatter(of_faa - slope * of_eotvos))
    sigma = float(np.hypot(noise / np.sqrt(count * np.mean(of_eotvos**2)), _SLOPE_DOUBT))
    fault = min(EOTVOS_FAULTS, key=lambda each: abs(slope + each.eotvos))
    without, with_it = surprise(np.array([slope, slope + fault.eotvos]) / sigma)
    said = f"faa changes by {slope:.2f} +-{sigma:.2f} times the correction in {count} turns"
    at = series.covered
    at = at[np.isfinite(series.eotvos[at])]
    if at.size:
        misfit = series.misfit[at]
        levels = np.array([median(misfit), median(misfit + fault.eotvos * series.eotvos[at])])
        costs = surprise(levels / np.hypot(series.level_error(), series.nature.datum))
        without, with_it = (
            without + min(costs[0], _OFFSET_COST),
            with_it + min(costs[1], _OFFSET_COST),
        )
        said += f", the grid {levels[0]:+.0f} mGal before and {levels[1]:+.0f} after"
    gain = without - with_it - _FAULT_COST
    if gain < _PROBABLE:
        return []

    first, last = series.rows[[0, -1]].tolist()
    message = f"Values are {fault.words}; witnesses: {said}"
    reason = "the Earth's field does not change with the ship's course"
    finding = range_proposal("eotvos-applied", "faa", "10", message, first, last, reason)
    finding.evidence = {"slope": slope, "sigma": sigma, "turns": count}
    stored = fault.eotvos if series.eotvos_column == "eot" else 0
    finding.set_repair(Repair("faa", first, last, eot=stored, ceot=fault.eotvos - stored))
    if gain < _SURE:
        return [finding.referred("there are too few turns to be sure")]
    if _has_sound_part(of_eotvos, of_faa, fault.eotvos):
        return [finding.referred("only some of the turns show it")]
    if np.isnan(series.eotvos).mean() > _MOST_UNKNOWN:
        return [finding.referred("the correction is unknown for too many records")]
    return [finding]


def _changes_in_turns(series: Series) -> tuple[np.ndarray, np.ndarray, float, int] | None:
    """Return the changes of Eotvos and faa in turns, faa's usual change, and the turns' count."""
    time = series.survey.good_time[series.rows]
    known = np.isfinite(time + series.eotvos)
    time, faa, eotvos = time[known], series.values[known], series.eotvos[known]
    start = first_in_each(time, _ACROSS_TURN / _IN_A_TURN)
    end = np.minimum(np.searchsorted(time, time[start] + _ACROSS_TURN), len(time) - 1)
    is_near = np.abs(time[end] - time[start]) <= LONGEST_LEG
    start, end = start[is_near], end[is_near]
    of_eotvos, of_faa = eotvos[end] - eotvos[start], faa[end] - faa[start]
    turning = np.abs(of_eotvos) > _CHANGE
    if not turning.any():
        return None
    usual = robust_scatter(of_faa[~turning]) if (~turning).any() else 0.0
    count = int((np.diff(time[start[turning]]) > _ACROSS_TURN).sum()) + 1
    return of_eotvos[turning], of_faa[turning], usual, count


def _has_sound_part(of_eotvos: np.ndarray, of_faa: np.ndarray, times: float) -> bool:
    """Whether the repair would spoil the first turns, the last, or any run of them between."""
    harm = np.abs(of_faa + times * of_eotvos) - np.abs(of_faa)
    in_a_row = np.convolve(harm, np.ones(_IN_A_TURN) / _IN_A_TURN, "valid")
    return bool(in_a_row.max() > _CHANGE)
