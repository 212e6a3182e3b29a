"""Depths and travel times: wrong units, a recorder that wrapped round, and their agreement."""

import numpy as np

from mgd77kit.columns.corrected import unwrap
from mgd77kit.geophysics.medians import median
from mgd77kit.sniffer.evidence.twins import METRES_PER_SECOND
from mgd77kit.sniffer.finding import Finding, proposal, referral, remark
from mgd77kit.sniffer.survey import Survey

DEPTH_FACTORS = {
    10: "a tenth of their size",
    0.1: "ten times their size",
    1.8288: "fathoms",
    0.5468: "metres converted as if they were fathoms",
    0.75: "two-way milliseconds",
    750: "two-way seconds",
}
_SOUND_SPEED_PLAY = 0.06  # true and assumed sound speeds differ by up to this share
_GRID_PLAY = 0.3  # what most deep soundings are within, of even a coarse grid over a ridge
_DEEP = 200.0  # m; above the shelf break a global grid is no yardstick
_ENOUGH = 20
_STRAYS = 0.1  # share that may agree with no factor; more is a sound leg, and is judged as one
_ELEVATIONS = 0.9  # share of the soundings that must be negative for all to have the wrong sign
_WRAP_JUMP = 4.0  # s
_WRAP_STEP = 5.0  # s: recorders span a multiple of this


def _share_agreeing(ship: np.ndarray, other: np.ndarray, play: float) -> float:
    return float(np.mean(np.abs(ship - other) <= play * other))


def _known_factor(ship: np.ndarray, other: np.ndarray, play: float) -> float | None:
    """The known factor that brings most of `ship` to `other` when little of it is there now.

    A factor that is near 1 has to fit more closely than one that nothing else could mimic.
    """
    if len(ship) < _ENOUGH or median(ship) <= 0:
        return None
    ratio = median(ship / other)
    for factor in DEPTH_FACTORS:
        allowed = min(play, abs(np.log(factor)) / 2.5)
        if abs(ratio * factor - 1) <= max(allowed / 2, _SOUND_SPEED_PLAY):
            after, before = (_share_agreeing(ship * f, other, allowed) for f in (factor, 1))
            return factor if after >= 0.5 and before < _STRAYS * after else None
    return None


def check_depth_scale(survey: Survey) -> list[Finding]:
    """Compare depth and travel time with the grid where there is one, else with each other."""
    if elevations := _written_as_elevations(survey):
        return elevations
    grid = survey.reference("depth")
    as_depth = {"depth": survey["depth"], "twt": survey["twt"] * METRES_PER_SECOND}
    findings, confirmed = [], set()
    for name, ship in as_depth.items():
        deep = np.isfinite(ship) & (grid > _DEEP)
        factor = _known_factor(ship[deep], grid[deep], _GRID_PLAY)
        if factor:
            share = _share_agreeing(ship[deep] * factor, grid[deep], _GRID_PLAY)
            finding = _scale(name, factor, float(median(ship[deep] / grid[deep])), "the grid")
            finding.reason = f"{share:.0%} of deep soundings then agree with the grid"
            # Over one spot, a coarse grid can be wrong by any factor.
            if np.ptp(survey.good_distance[deep]) < 100:
                finding = finding.referred("under 100 km of track shows it")
            findings.append(finding)
        elif deep.sum() >= _ENOUGH and abs(median(ship[deep] / grid[deep]) - 1) < _GRID_PLAY / 2:
            confirmed.add(name)
    if not findings:
        findings = _scale_from_each_other(survey, as_depth, confirmed)
    findings = [f for f in findings if f.field not in survey.settings.adjustments]
    return findings or _unexplained_slope(survey["depth"], grid)


def _written_as_elevations(survey: Survey) -> list[Finding]:
    findings = []
    for name in ("depth", "twt"):
        known = survey[name][np.isfinite(survey[name])]
        if name in survey.settings.adjustments or len(known) < _ENOUGH:
            continue
        if (share := np.mean(known < 0)) < _ELEVATIONS:
            continue
        message = "Values are negative, as elevations are. Recommended:"
        finding = proposal("scale", name, "02", message, "-1", f"{share:.0%} of them are below 0")
        metres = -survey[name] * (METRES_PER_SECOND if name == "twt" else 1)
        ratios = metres / np.where(
            survey.reference("depth") > _DEEP, survey.reference("depth"), np.nan
        )
        if abs(median(ratios[np.isfinite(ratios)]) - 1) > _GRID_PLAY / 2:
            finding = finding.referred("with the sign changed, they still do not fit the grid")
        findings.append(finding)
    return findings


def _scale_from_each_other(
    survey: Survey, as_depth: dict[str, np.ndarray], confirmed: set[str]
) -> list[Finding]:
    both = (as_depth["depth"] > 0) & (as_depth["twt"] > 0)
    depth, twt = as_depth["depth"][both], as_depth["twt"][both]
    factor = _known_factor(depth, twt, _SOUND_SPEED_PLAY)
    if not factor:
        return []
    ratio, deepest = float(median(depth / twt)), survey.settings.limits["depth"].high
    if "depth" in confirmed or np.percentile(twt, 90) > deepest:
        finding = _scale("twt", float(f"{1 / factor:.5g}"), 1 / ratio, "depth")
        finding.reason = "the depths are plausible, and the travel times are not"
        return [finding]
    finding = _scale("depth", factor, ratio, "travel time")
    finding.reason = "the depths then agree with the travel times"
    if factor in (10, 0.1) and np.percentile(depth, 90) <= deepest and "twt" not in confirmed:
        return [finding.referred("no grid tells whether depth or twt is the wrong one")]
    return [finding]


def _scale(name: str, factor: float, slope: float, against: str) -> Finding:
    cause = f"; the values look like {DEPTH_FACTORS[factor]}" if factor in DEPTH_FACTORS else ""
    cause = cause if name == "depth" else ""
    message = f"Slope {slope:.4g} against {against} is different from 1{cause}. Recommended:"
    finding = proposal("scale", name, "02", message, f"{factor:g}", "")
    finding.evidence = {"slope": slope, "against": against}
    return finding


def _unexplained_slope(depth: np.ndarray, grid: np.ndarray) -> list[Finding]:
    deep = np.isfinite(depth) & (grid > _DEEP)
    ratio = median(depth[deep] / grid[deep]) if deep.sum() >= _ENOUGH else 1
    if abs(ratio - 1) <= _SOUND_SPEED_PLAY:
        return []
    finding = remark(
        "scale", "depth", "02", f"Slope {ratio:.4g} against the grid fits no known unit"
    )
    if abs(ratio - 1) > _GRID_PLAY / 2:
        finding = finding.referred("most deep soundings are far from the grid")
    return [finding]


def check_wraps(survey: Survey) -> list[Finding]:
    """A paper recorder starts again at 0 when the echo runs off its edge."""
    rows = np.flatnonzero(np.isfinite(survey["twt"]) & survey.trusted)
    twt, gap = survey["twt"][rows], survey.settings.max_gap or np.inf
    steps, near = np.abs(np.diff(twt)), np.diff(survey.good_distance[rows]) <= gap
    jumps = steps[(steps > _WRAP_JUMP) & near]
    if not jumps.size:
        jumps = steps[steps > _WRAP_JUMP]
        if not jumps.size or not np.isfinite(survey.reference("depth")).any():
            return []
    period = float(_WRAP_STEP * max(round(median(jumps) / _WRAP_STEP), 1))
    message = f"Encountered {len(jumps)} possible PDR wrap errors ({np.mean(jumps):.1f})"
    finding = proposal("wrap", "twt", "13", message, f"{period:.1f}", "")
    finding.evidence = {"jumps": len(jumps), "period": period}
    unwrapped = unwrap(survey["twt"], period)[rows]
    # If the first sounding is itself wrapped, all that follow come out a period too shallow.
    start = period * bool(np.percentile(unwrapped, 1) < 0)
    finding.sound, finding.reason = _judge_wrap(survey, rows, unwrapped + start, jumps, period)
    if not finding.sound:
        finding.verdict = "N"
        return [finding] if near[steps > _WRAP_JUMP].any() else []
    if start and "twt" not in survey.settings.adjustments:
        message = "The first soundings are already wrapped. Recommended:"
        return [finding, proposal("wrap", "twt", "03", message, f"{period:g}", finding.reason)]
    return [finding]


def _judge_wrap(
    survey: Survey, rows: np.ndarray, unwrapped: np.ndarray, jumps: np.ndarray, period: float
) -> tuple[bool, str]:
    twt, grid = survey["twt"][rows], survey.reference("depth")[rows] / METRES_PER_SECOND
    # Lost bottom also jumps by seconds, but by no round number, and from no edge of the paper.
    ends_at_edge = np.percentile(twt, 99) <= 1.1 * period
    if not ends_at_edge and median(np.abs(jumps - period)) > 0.02 * period:
        return False, f"the jumps are not of {period:g} s, nor do the times end there"
    if not ends_at_edge and np.sum(unwrapped - twt) < 0:
        return False, "a wrap makes times too short, and these would be too long"
    if (covered := np.isfinite(grid)).mean() > 0.5:
        before, after = (
            int((np.abs(t - grid)[covered] > period / 2).sum()) for t in (twt, unwrapped)
        )
        if after < before / 4 and before > len(jumps):
            return True, f"soundings half a period off the grid fall from {before} to {after}"
        return False, "unwrapping does not bring the soundings to the grid"
    limit = survey.settings.limits["twt"]
    fits_period = np.mean(np.abs(jumps - period) < 0.1 * period) >= 0.8
    is_legal = unwrapped.min() >= limit.low and unwrapped.max() <= limit.high
    if fits_period and is_legal and ends_at_edge and (unwrapped != twt).sum() > len(jumps):
        return True, f"the jumps are of {period:g} s, and the times end there"
    return False, "the jumps do not look like those of a recorder's edge"


def check_depth_against_twt(survey: Survey) -> list[Finding]:
    both = (survey["depth"] > 0) & (survey["twt"] > 0)
    if both.sum() < _ENOUGH:
        return []
    nominal = survey["twt"] * METRES_PER_SECOND
    ratio = float(median(survey["depth"][both] / nominal[both]))
    if abs(ratio - 1) > _SOUND_SPEED_PLAY and median(nominal[both]) > _DEEP:
        message = f"Depth and twt imply a sound speed of {1500 * ratio:.0f} m/s"
        return [referral("depth-twt", "depth", message, "sound in sea water is within 6 % of 1500")]
    excess = survey["depth"] - ratio * nominal
    rows = np.flatnonzero(both & (np.abs(excess) > _SOUND_SPEED_PLAY * nominal + 20))
    if not rows.size:
        return []
    finding = Finding("depth-twt", "v", "VAL", "depth", "L", "depth disagrees with twt")
    finding.records, finding.values, finding.units = rows, excess[rows], "m"
    return [finding.referred("either could be the wrong one")]


def check_correction_code(survey: Survey) -> list[Finding]:
    sounded = np.isfinite(survey["twt"] if survey.has("twt") else survey["depth"])
    if not sounded.any():
        return []
    codes = survey["bcc"][sounded]
    matthews = (codes >= 1) & (codes <= 55)
    outdated = ~np.isin(codes, (63, 88)) if survey.has("twt") else matthews
    if outdated.mean() <= 0.5:
        return []
    return [
        remark("depth-correction", "twt", "11", "More recent bathymetry correction table available")
    ]
