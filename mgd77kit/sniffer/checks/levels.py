"""Anomalies of the wrong size or sign, as a grid or the observed gravity shows them."""

import numpy as np

from mgd77kit.geophysics.changes import BASELINE, compared_changes
from mgd77kit.geophysics.medians import median
from mgd77kit.geophysics.regression import robust_scatter
from mgd77kit.sniffer.checks.anomalies import fit_to_gobs
from mgd77kit.sniffer.evidence import fits
from mgd77kit.sniffer.evidence.series import Series
from mgd77kit.sniffer.evidence.twins import FAMILY
from mgd77kit.sniffer.finding import Finding, proposal, range_proposal
from mgd77kit.sniffer.survey import Survey

_ENOUGH = 20
# A ship sees all that a smooth grid does and more, so honest ratios start near 1 and reach 4.
_TOO_SMALL, _TOO_LARGE = 0.45, 6.0
# The range of sound values, over that of the grid with what it leaves unresolved, is about 1.
_NARROW, _WIDE = 0.25, 4.0
_LONG = 1000.0  # km
_CLOSE_FIT = 0.9  # the correlation that a short track must reach
_IN_STEP, _OPPOSED = 0.4, 0.6  # mean agreement of the signs of changes, which chance puts near 0


def _judged_fields(survey: Survey) -> list[str]:
    names = {reference.field for reference in survey.references} - {"depth", "twt"}
    return sorted(names - set(survey.settings.adjustments))


def _pairs(survey: Survey, name: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Ship, grid and km, where both are known. Zeros used as filler would outvote the data."""
    ship, grid = survey[name], survey.reference(name)
    rows = np.flatnonzero(np.isfinite(ship + grid) & (ship != 0))
    return ship[rows], grid[rows], survey.good_distance[rows]


def check_anomaly_scale(survey: Survey) -> list[Finding]:
    findings = _faa_scale_from_gobs(survey)
    for name in _judged_fields(survey):
        if not (name == "faa" and findings):
            findings += _scale_from_grid(survey, name)
    if survey.has("faa") and not findings and "faa" not in survey.settings.adjustments:
        findings += _lost_sign(survey, "faa")
    return findings + (_lost_sign(survey, "mag") if survey.has("mag") else [])


def _faa_scale_from_gobs(survey: Survey) -> list[Finding]:
    if not (survey.has("faa") and survey.has("gobs")) or "faa" in survey.settings.adjustments:
        return []
    found = [fit_to_gobs(survey, with_eot) for with_eot in range(1 + survey.has("eot"))]
    fit = max(filter(None, found), key=lambda fit: fit.r, default=None)
    if fit is None or fit.r < _CLOSE_FIT or fit.points < _ENOUGH:
        return []
    for factor in (10, 0.1, -1):
        if abs(fit.slope * factor - 1) < 0.15:
            ratio, agreement = compared_changes(*_pairs(survey, "faa"))
            if factor != -1 and _TOO_SMALL < ratio < _TOO_LARGE:
                continue  # the grid vouches for faa, so gobs is the odd one
            if factor == -1 and (_is_one_signed(survey["faa"]) or agreement > 0):
                continue
            message = f"Slope {fit.slope:.4g} against gobs less normal gravity is different from 1."
            reason = f"faa then follows the observed gravity (r {fit.r:.3f})"
            finding = proposal(
                "scale", "faa", "02", f"{message} Recommended:", f"{factor:g}", reason
            )
            finding.evidence = fits.evidence_of(fit)
            return [finding]
    return []


def _scale_from_grid(survey: Survey, name: str) -> list[Finding]:
    """Return a factor that the changes along the track ask for, if the values' range agrees."""
    ship, grid, km = _pairs(survey, name)
    ratio, agreement = compared_changes(ship, grid, km)
    if np.isnan(ratio):  # too short a track for that, so only a close fit will do
        fit = fits.fit_field(survey.settings, name, ship, grid)
        if fit is None or fit.r < _CLOSE_FIT or not fit.significant or fit.points < _ENOUGH / 2:
            return []
        ratio, agreement = abs(fit.slope), np.sign(fit.slope) * fit.r
    if _TOO_SMALL <= ratio <= _TOO_LARGE:
        if agreement >= -_OPPOSED or _is_one_signed(ship):
            return []
        factor, slope, reason = -1.0, -ratio, "it falls where the grid rises"
        is_sure = ratio < _TOO_LARGE / 2
    elif _differs_between_legs(ship):
        return []
    else:
        factor, slope = 10 if ratio < 1 else 0.1, ratio
        reason = f"it changes {ratio:.2g} times as much as the grid, and is no mere noise"
        is_sure = np.fmax(agreement, _follows_sea_floor(survey, name)) > _IN_STEP
        is_sure &= _TOO_SMALL < ratio * factor < _TOO_LARGE and np.ptp(km) >= 3 * BASELINE
        # A chain of seamounts can fill a short track, and be missing from the grid.
        is_sure &= (
            factor > 1
            or np.ptp(km) > _LONG
            or np.abs(ship).max() > survey.settings.limits[name].high
        )
    if name in FAMILY and not _range_agrees(Series(survey, name), factor):
        return []
    message = f"Slope {slope:.3g} against the grid is different from 1. Recommended:"
    finding = proposal("scale", name, "02", message, f"{factor:g}", reason)
    finding.evidence = {"slope": slope, "agreement": agreement}
    return [
        finding if is_sure else finding.referred("the match with the grid is too short or too poor")
    ]


def _range_agrees(series: Series, factor: float) -> bool:
    """Whether the grid can tell of this factor, given what it leaves unresolved at that place."""
    at = series.covered
    at = at[series.values[at] != 0]
    if not at.size:
        return False
    resolved, unresolved = robust_scatter(series.expected[at]), median(series.unresolved[at])
    if factor < 0:
        return resolved > unresolved
    ratio = robust_scatter(series.values[at]) / np.hypot(resolved, unresolved)
    return bool(ratio < _NARROW if factor > 1 else ratio > _WIDE)


def _differs_between_legs(ship: np.ndarray) -> bool:
    """Whether one end of a cruise varies so much more than the other that they differ in scale."""
    first, *_, last = (
        median(np.abs(np.diff(part[:: len(part) // 100 + 1]))) for part in np.array_split(ship, 6)
    )
    return bool(max(first, last) > _TOO_LARGE * min(first, last) > 0)


def _follows_sea_floor(survey: Survey, name: str) -> float:
    """Over short distances gravity rises as the bottom does: from 1 if always to -1 if never."""
    rows = np.flatnonzero(np.isfinite(survey[name] + survey["depth"]) & survey.trusted)
    if name != "faa":
        return np.nan
    km = survey.good_distance[rows]
    return compared_changes(survey[name][rows], -survey["depth"][rows], km, BASELINE / 5)[1]


def _is_one_signed(values: np.ndarray) -> bool:
    return not np.nanmin(values) < 0 < np.nanmax(values)


def _lost_sign(survey: Survey, name: str) -> list[Finding]:
    """A real anomaly that comes to zero again and again also crosses it."""
    rows = np.flatnonzero(np.isfinite(survey[name]))
    size = np.abs(survey[name][rows])
    if len(rows) < 5 * _ENOUGH or not _is_one_signed(survey[name]) or not median(size):
        return []
    # A bounce: from well away from zero, to within a step or two of it, and back.
    near = max(2 * float(median(np.abs(np.diff(size)))), 0.01 * float(np.percentile(size, 90)))
    state = np.select([size <= near, size > 5 * near], [-1, 1], 0)
    bounces = int((np.diff(state[state != 0]) == 2).sum())
    ship, grid, km = _pairs(survey, name)
    if len(ship) >= 5 * _ENOUGH:
        folded = np.sign(ship[0]) * np.abs(grid)
        as_folded, as_shifted = np.mean(np.abs(ship - folded)), _mean_deviation(ship - grid)
        is_mirrored = compared_changes(ship, grid, km)[1] < -0.3 and median(ship * grid) < 0
        wrong_side = np.mean(ship * grid < 0) > 0.05
        is_folded = wrong_side and bounces and as_folded < 1.2 * as_shifted
        if not (is_mirrored or is_folded or bounces >= 4):
            return []
        reason = "the values never change sign, though the grid does"
    elif bounces < 4:
        return []
    else:
        reason = f"the values come back from zero {bounces} times and never cross it"
    message = "The sign has been lost, and cannot be told from the values:"
    finding = range_proposal("lost-sign", name, "10", message, rows[0], rows[-1], reason)
    finding.evidence = {"bounces": bounces}
    return [finding]


def _mean_deviation(values: np.ndarray) -> float:
    return float(np.mean(np.abs(values - median(values))))
