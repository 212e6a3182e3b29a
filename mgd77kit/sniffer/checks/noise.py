"""Bursts of noise, in which no spike stands out and no value can be trusted."""

import numpy as np

from mgd77kit.geophysics.medians import median
from mgd77kit.geophysics.runs import runs
from mgd77kit.sniffer.evidence.profile import IMPOSSIBLE_SLOPE, PROFILED, Profile, profile_of
from mgd77kit.sniffer.finding import Finding, referral, value_findings
from mgd77kit.sniffer.survey import Survey

_LULL = 20  # calm values, at the most, within one burst
_EDGE_LULL = 6  # a spike further than this from a burst is not a part of it
_REVERSALS = 5
_JAGGED = 1.5  # bends over steps: 1.73 for pure noise, 1.41 for a random walk
_ROUGHER, _LASTING = 6.0, 40  # times the usual roughness, for this many values
_FILTERED = ("faa", "gobs")
_SWING_STEPS = 3  # steep ones, at the least; two are a spike
_SWING_TOP = 4  # steps from one steep flank to the next
_LONGEST_SWING = 40  # values
_SWING_STEP, _LEAST_SWING = 4.0, 20.0  # mGal
_SWING_ROUGHNESS = 4.0  # times the usual roughness
_RESTLESS = 0.45  # share of the steps; spikes with quiet values between are judged one by one


def check_noise(survey: Survey) -> list[Finding]:
    """Return the removal of each burst from its first wild step to its last."""
    findings = []
    for name in filter(survey.has, PROFILED):
        reason = "it swings back and forth faster than the field can"
        noisy = noisy_values(survey, name)
        findings += value_findings(survey, "noise", name, noisy, "in a burst of noise", reason)
        findings += _far_too_jagged(survey, name, noisy)
    return findings


def _far_too_jagged(survey: Survey, name: str, noisy: np.ndarray) -> list[Finding]:
    """Return a question about noise among values too far apart for any step to be impossible."""
    profile = profile_of(survey, name)
    if profile is None or name in ("depth", "twt"):  # rough sea floor is as jagged
        return []
    is_rough = profile.roughness > np.maximum(
        2 * profile.floor, _ROUGHER * median(profile.roughness)
    )
    records = [
        profile.rows[start:end]
        for start, end in runs(is_rough)
        if end - start >= _LASTING
        and _is_jagged(profile.steps[start:end])
        and not noisy[profile.rows[start:end]].any()
    ]
    if not records:
        return []
    message = f"{name} is over {_ROUGHER:g} times as jagged as elsewhere"
    return [
        referral("jagged", name, message, "shallow sources could do that", np.concatenate(records))
    ]


def _is_jagged(steps: np.ndarray) -> bool:
    """Shallow sources make steep anomalies too, but those keep their way for several values."""
    return bool(np.abs(np.diff(steps)).mean() > _JAGGED * np.abs(steps).mean())


def noisy_values(survey: Survey, name: str) -> np.ndarray:
    """Return a mask of the records at which a field is in a burst."""
    noisy = np.zeros(survey.size, bool)
    if survey.has(name) and (profile := profile_of(survey, name)):
        for first, last in _bursts(name, profile):
            noisy[profile.rows[first + 1 : last + 1]] = True
    return noisy


def check_swings(survey: Survey) -> list[Finding]:
    """Return the removal of jolts to the gravimeter, which are too wide to be spikes."""
    findings = []
    for name in filter(survey.has, _FILTERED):
        swung = np.zeros(survey.size, bool)
        if profile := profile_of(survey, name):
            for first, last in _swings(name, profile):
                swung[profile.rows[first + 1 : last + 1]] = True
        reason = "it leaves its level and returns, faster than the field can"
        findings += value_findings(survey, "swing", name, swung, "swings after a jolt", reason)
    return findings


def _swings(name: str, profile: Profile) -> list[tuple[int, int]]:
    """Return the first and last step of each jolt, which a gravimeter's filter makes a swing."""
    size = np.abs(profile.steps)
    limit = np.maximum(
        IMPOSSIBLE_SLOPE[name] * np.diff(profile.km), _SWING_ROUGHNESS * profile.roughness
    )
    steep = np.flatnonzero(size > np.maximum(limit, _SWING_STEP))
    swings = []
    for cluster in np.split(steep, np.flatnonzero(np.diff(steep) > _SWING_TOP) + 1):
        if len(cluster) < _SWING_STEPS or cluster[-1] - cluster[0] > _LONGEST_SWING:
            continue
        first, last = int(cluster[0]), int(cluster[-1])
        values = profile.values[first : last + 2]
        height = np.ptp(values)
        if height > _LEAST_SWING and abs(values[-1] - values[0]) < height / 2:
            swings.append((first, last))
    return swings


def _bursts(name: str, profile: Profile) -> list[tuple[int, int]]:
    """Return the first and the last wild step of each burst."""
    size = np.abs(profile.steps)
    wild = np.flatnonzero(
        size > np.maximum(profile.floor, IMPOSSIBLE_SLOPE[name] * np.diff(profile.km))
    )
    bursts: list[tuple[int, int]] = []
    if len(wild) <= _REVERSALS:
        return bursts
    for cluster in np.split(wild, np.flatnonzero(np.diff(wild) > _LULL) + 1):
        while len(cluster) > _REVERSALS and cluster[2] - cluster[1] > _EDGE_LULL:
            cluster = cluster[2:]
        while len(cluster) > _REVERSALS and cluster[-2] - cluster[-3] > _EDGE_LULL:
            cluster = cluster[:-2]
        if np.count_nonzero(np.diff(np.sign(profile.steps[cluster]))) < _REVERSALS:
            continue
        within = slice(cluster[0], cluster[-1] + 1)
        is_restless = np.mean(size[within] > profile.floor[within] / 2) > _RESTLESS
        if is_restless and (name in _FILTERED or _is_jagged(profile.steps[within])):
            bursts.append((int(cluster[0]), int(cluster[-1])))
    return bursts
