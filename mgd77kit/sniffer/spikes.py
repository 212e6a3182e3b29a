"""One or a few values that leave the profile and come straight back."""

import numpy as np

from mgd77kit.fields import FIELDS
from mgd77kit.sniffer.finding import Finding
from mgd77kit.sniffer.profile import PROFILED, Profile, profile_of
from mgd77kit.sniffer.survey import Survey

WIDEST = 3  # values
_TIMES_ROUGHNESS = 6.0
_AROUND = np.arange(-5, 6)
_PASSES = 3  # in a burst, the large spikes hide the small


def check_spikes(survey: Survey) -> list[Finding]:
    findings = []
    for name in filter(survey.has, PROFILED):
        height, remaining = np.zeros(survey.size), survey
        for _ in range(_PASSES):
            profile = profile_of(remaining, name)
            if profile is None or not (found := _heights(profile)).any():
                break
            height[profile.rows] = found
            remaining = survey.with_column(name, np.where(height, np.nan, survey[name]))
        if (rows := np.flatnonzero(height)).size:
            field = FIELDS[name]
            finding = Finding(
                "spike", "v", "VAL", name, field.letter, f"{name} spike", records=rows
            )
            finding.values, finding.units = height[rows], field.units
            finding.reason = "it leaves the profile and returns, far beyond the noise nearby"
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
    heights = np.zeros(len(profile.values))
    for width in range(1, WIDEST + 1):
        enter = np.flatnonzero(np.abs(into[:-width]) > limit[:-width])
        leave, sign = enter + width, np.sign(into[enter])
        returns = (
            (-sign * out_of[leave] > limit[leave])
            & (sign * steps[enter] > 0)
            & (sign * steps[leave] < 0)
        )
        enter, leave, sign = enter[returns], leave[returns], sign[returns]
        size = np.minimum(np.abs(into[enter]), np.abs(out_of[leave]))
        members = enter[:, None] + 1 + np.arange(width)
        around = np.clip(members[..., None] + _AROUND, 0, len(heights) - 1)
        off = profile.values[members] - np.median(profile.values[around], axis=-1)
        # A good value between two spikes also looks like one, but lies on the median.
        is_spike = (sign[:, None] * off > 0.4 * size[:, None]).all(1)
        heights[members[is_spike]] = off[is_spike]
    return heights
