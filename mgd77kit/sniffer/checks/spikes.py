"""Values that leave the profile and come straight back: single spikes, and bursts of noise."""

import numpy as np

from mgd77kit.geophysics.medians import row_medians
from mgd77kit.geophysics.runs import runs
from mgd77kit.sniffer.checks.soundings import METRES_PER_SECOND
from mgd77kit.sniffer.evidence.profile import PROFILED, Profile, profile_of
from mgd77kit.sniffer.finding import Finding, value_findings
from mgd77kit.sniffer.survey import Survey

WIDEST = 3  # values
_TIMES_ROUGHNESS = 6.0
_AROUND = np.arange(-5, 6)
_CLOSE = np.arange(2, 5)
_PASSES = 3  # the large spikes can hide the small
# Rise over run. A volcano's flanks are commonly as steep as the first, and never as the second.
_GENTLE_FLANK, _STEEPEST_FLANK = 0.25, 0.7
_MAGNETIC_FLANK = 60.0  # nT per km, as over spreading anomalies
_SLAB = 0.12  # mGal per metre of rock for water: no relief attracts more than an endless slab
# Change per km that the field does not reverse from one value to the next.
_ZIGZAG = {"twt": 1.4, "depth": 1000, "mtf1": 600, "mtf2": 600, "mag": 600, "gobs": 30, "faa": 15}
_BURST_ZIGZAGS, _BURST_SPACING = 4, 12


def check_noise(survey: Survey) -> list[Finding]:
    """In a burst, no spike stands out from the noise around it, and no value can be trusted."""
    findings = []
    for name in filter(survey.has, PROFILED):
        if (profile := profile_of(survey, name)) is None:
            continue
        limit = np.maximum(profile.floor, _ZIGZAG[name] * np.diff(profile.km))
        wild = np.sign(profile.steps) * (np.abs(profile.steps) > limit)
        turns = np.flatnonzero(wild[:-1] * wild[1:] < 0) + 1
        noisy = np.zeros(survey.size, bool)
        for start, end in runs(np.diff(turns) <= _BURST_SPACING):
            first, last = turns[start], turns[end]
            # Spikes with quiet values between them are judged one by one.
            restless = np.mean(np.abs(profile.steps[first:last]) > profile.floor[first:last] / 2)
            if end - start >= _BURST_ZIGZAGS and restless > 0.5:
                noisy[profile.rows[first : last + 1]] = True
        reason = "it swings back and forth faster than the field can"
        findings += value_findings(survey, "noise", name, noisy, "in a burst of noise", reason)
    return findings


def check_spikes(survey: Survey) -> list[Finding]:
    findings = []
    for name in filter(survey.has, PROFILED):
        height, real = np.zeros(survey.size), np.zeros(survey.size, bool)
        for _ in range(_PASSES):
            remaining = survey.with_column(name, np.where(height, np.nan, survey[name]))
            profile = profile_of(remaining, name)
            if profile is None or not (found := _heights(profile)).any():
                break
            height[profile.rows] = found
            for start, end in runs(found != 0):
                around = profile.rows[start - 1 : end + 1]
                peak = found[start:end][np.abs(found[start:end]).argmax()]
                real[around[1:-1]] = _may_be_seamount(survey, name, around, peak)
        reason = "it leaves the profile and returns, far beyond the noise nearby"
        for finding in value_findings(
            survey, "spike", name, (height != 0) & ~real, "spike", reason
        ):
            finding.values = height[finding.records]
            findings.append(finding)
    return findings


def _heights(profile: Profile) -> np.ndarray:
    """For each value in a spike, how far it is from the median around it; 0 for the rest.

    The step in and the step out are each measured against the slope outside the spike, so the
    peak of a seamount, which is reached by like steps, does not count.
    """
    steps, limit = profile.steps, profile.threshold(_TIMES_ROUGHNESS)
    slope = np.where(profile.is_gap, 0, steps / profile.stretch)
    slope = np.where(np.abs(steps) > 2 * limit, 0, slope)  # another spike is no slope
    reach = np.minimum(profile.stretch, 2)
    into = steps - np.r_[0, slope[:-1]] * reach
    out_of = steps - np.r_[slope[1:], 0] * reach
    heights, bends = np.zeros(len(profile.values)), np.abs(np.diff(steps))
    for width in range(1, WIDEST + 1):
        enter = np.flatnonzero(np.abs(into[:-width]) > limit[:-width])
        leave, sign = enter + width, np.sign(into[enter])
        returns = -sign * out_of[leave] > limit[leave]
        returns &= (sign * steps[enter] > 0) & (sign * steps[leave] < 0)
        enter, leave, sign = enter[returns], leave[returns], sign[returns]
        size = np.minimum(np.abs(into[enter]), np.abs(out_of[leave]))
        # A summit or a shoal can be rough over a few values, though the stretch around is calm.
        outside = np.column_stack([enter[:, None] - _CLOSE, leave[:, None] + _CLOSE - 1])
        close = row_medians(bends[np.clip(outside, 0, len(bends) - 1)])
        members = enter[:, None] + 1 + np.arange(width)
        around = np.clip(members[..., None] + _AROUND, 0, len(heights) - 1)
        off = profile.values[members] - row_medians(profile.values[around])
        # A good value between two spikes also looks like one, but lies on the median.
        is_spike = (sign[:, None] * off > 0.4 * size[:, None]).all(1) & (size > 3 * width * close)
        heights[members[is_spike]] = off[is_spike]
    return heights


def _may_be_seamount(survey: Survey, name: str, around: np.ndarray, height: float) -> bool:
    """Where values are kilometres apart, a real feature can be one value wide.

    `around` holds the spike's records with one more on each side.
    """
    km = survey.good_distance[around]
    if name in ("faa", "gobs"):
        relief = -_bump(survey, "depth", km) * np.sign(height)
        return bool(
            _SLAB * relief > abs(height) / 2 and relief < _STEEPEST_FLANK * 500 * np.ptp(km)
        )
    # A flank on one side of a gap still has to be climbed.
    half_width = min(km[-2] - km[0], km[-1] - km[1], np.ptp(km) / 2)
    if name not in ("depth", "twt"):
        return bool(abs(height) < _MAGNETIC_FLANK * half_width)
    rise = -height * (METRES_PER_SECOND if name == "twt" else 1)
    flank = abs(rise) / max(1000 * half_width, 1)
    if rise < 0 or flank > _STEEPEST_FLANK:  # the sea floor has many cones, and few pits
        return bool(flank < _GENTLE_FLANK * 0.8)
    if flank < _GENTLE_FLANK:
        return True
    pull = _bump(survey, "faa", km)
    return bool(pull > max(3, 0.005 * rise))


def _bump(survey: Survey, name: str, km: np.ndarray) -> float:
    """By how much another field stands out between the first and last distance; NaN if unknown."""
    known = np.isfinite(survey[name] + survey.good_distance)
    along = survey.good_distance[known]
    if not ((along > km[0]) & (along < km[-1])).any():
        return np.nan
    values = np.interp(km, along, survey[name][known])
    above = (values - np.interp(km, km[[0, -1]], values[[0, -1]]))[1:-1]
    return float(above[np.abs(above).argmax()])
