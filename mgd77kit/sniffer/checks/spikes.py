"""Values that leave the profile and come straight back."""

from enum import Enum

import numpy as np

from mgd77kit.geophysics.medians import median, row_medians
from mgd77kit.geophysics.runs import runs
from mgd77kit.sniffer.evidence.gravimeter import pull_over
from mgd77kit.sniffer.evidence.profile import PROFILED, Profile, profile_of
from mgd77kit.sniffer.evidence.twins import METRES_PER_SECOND
from mgd77kit.sniffer.finding import Finding, referral, value_findings
from mgd77kit.sniffer.survey import Survey

WIDEST = 3  # values
_TIMES_ROUGHNESS = 6.0
# Values a kilometre or more apart are rough by nature, so a spike stands out less among them.
_SPARSE, _TIMES_SPARSE_ROUGHNESS, _TIMES_FLOOR = 1.0, 2.5, 2.0
_HABIT = 3  # sure spikes, from which a field is known to have them
_AROUND = np.arange(-5, 6)
_CLOSE = np.arange(2, 5)
_PASSES = 3  # the large spikes can hide the small
_HOLE = 1.5  # times the usual spacing
# Rise over run. A volcano's flanks are commonly as steep as the first, and never as the second.
_GENTLE_FLANK, _STEEPEST_FLANK = 0.25, 0.7
_STEEPEST_PIT = 0.2  # the sea floor has many cones, and few pits
_TALL = 1 / 6  # of the depth; a lesser hill may lie beside the track, and hardly pull
_IN_GRID = 0.25  # share of a feature's height that shows that the grid has it too
_DEPTHS_WIDE = 2.5  # half the width of a feature, in water depths, beyond which it may float
_MAGNETIC_FLANK = 60.0  # nT per km, as over spreading anomalies
_GRAVITY_FLANK = 3.0  # mGal per km, as buried rock can give
_MOST_PULL = 4.0  # times what the soundings give: the rock may be denser, or beside the track


class _Peak(Enum):
    """What physics and the other instruments say of a peak."""

    FALSE = "false"
    DOUBTFUL = "doubtful"
    POSSIBLE = "possible"
    CONFIRMED = "confirmed"


def check_spikes(survey: Survey) -> list[Finding]:
    """Return the removal of spikes, and a question about peaks that could be spikes or real."""
    findings = []
    for name in filter(survey.has, PROFILED):
        height, peaks = _find(survey, name)
        false, doubtful = peaks[_Peak.FALSE], peaks[_Peak.DOUBTFUL]
        faint_height, faint = _find_faint(survey, name, height)
        # Where a field is known to have spikes, a peak that could be real more likely is not.
        if (
            len(runs(false | faint[_Peak.FALSE])) >= _HABIT
            and false.any()
            and faint_height is not None
        ):
            height = height + faint_height
            false = false | faint[_Peak.FALSE]
            doubtful = (
                doubtful | peaks[_Peak.POSSIBLE] | faint[_Peak.DOUBTFUL] | faint[_Peak.POSSIBLE]
            )
        reason = "it leaves the profile and returns, far beyond the noise nearby"
        for finding in value_findings(survey, "spike", name, false, "spike", reason):
            finding.values = height[finding.records]
            findings.append(finding)
        if doubtful.any():
            reason = "the values are too far apart to tell a spike from a real feature"
            finding = referral(
                "peak", name, f"{name} has a lone peak", reason, np.flatnonzero(doubtful)
            )
            finding.values = height[finding.records]
            findings.append(finding)
    return findings


def _find(survey: Survey, name: str) -> tuple[np.ndarray, dict[_Peak, np.ndarray]]:
    """Return the height of each record's peak, 0 for none, and a mask for each kind of peak."""
    height = np.zeros(survey.size)
    peaks = {kind: np.zeros(survey.size, bool) for kind in _Peak}
    for _ in range(_PASSES):
        profile = profile_of(_without(survey, name, height), name)
        if profile is None:
            break
        found = _heights(profile, profile.threshold(_TIMES_ROUGHNESS), WIDEST, 3)
        if not found.any():
            break
        height[profile.rows] = found
        _sort_peaks(survey, name, profile, found, peaks)
    return height, peaks


def _find_faint(
    survey: Survey, name: str, height: np.ndarray
) -> tuple[np.ndarray | None, dict[_Peak, np.ndarray]]:
    """Return the same for the lesser peaks of sparse values. The heights are None if dense."""
    peaks = {kind: np.zeros(survey.size, bool) for kind in _Peak}
    whole = profile_of(survey, name)
    if whole is None or not height.any() or median(np.diff(whole.km)) < _SPARSE:
        return None, peaks
    profile = profile_of(_without(survey, name, height), name)
    if profile is None:
        return None, peaks
    limit = np.maximum(profile.threshold(_TIMES_SPARSE_ROUGHNESS), _TIMES_FLOOR * profile.floor)
    faint = np.zeros(survey.size)
    faint[profile.rows] = _heights(profile, limit, 1, 1.5)
    _sort_peaks(survey, name, profile, faint[profile.rows], peaks)
    return faint, peaks


def _without(survey: Survey, name: str, height: np.ndarray) -> Survey:
    return (
        survey.with_column(name, np.where(height, np.nan, survey[name])) if height.any() else survey
    )


def _sort_peaks(
    survey: Survey, name: str, profile: Profile, heights: np.ndarray, peaks: dict[_Peak, np.ndarray]
) -> None:
    for start, end in runs(heights != 0):
        around = profile.rows[start - 1 : end + 1]
        height = heights[start:end][np.abs(heights[start:end]).argmax()]
        peaks[_kind_of_peak(survey, name, around, height)][around[1:-1]] = True


def _heights(profile: Profile, limit: np.ndarray, widest: int, times_close: float) -> np.ndarray:
    """For each value in a spike, how far it is from the median around it; 0 for the rest.

    The step in and the step out are each measured against the slope outside the spike, so the
    peak of a seamount, which is reached by like steps, does not count. Both must exceed `limit`,
    and `times_close` the bends just outside.
    """
    steps = profile.steps
    slope = np.where(profile.is_gap, 0, steps / profile.stretch)
    slope = np.where(np.abs(steps) > 2 * limit, 0, slope)  # another spike is no slope
    reach = np.minimum(profile.stretch, 2)
    into = steps - np.r_[0, slope[:-1]] * reach
    out_of = steps - np.r_[slope[1:], 0] * reach
    heights, bends = np.zeros(len(profile.values)), np.abs(np.diff(steps))
    for width in range(1, widest + 1):
        enter = np.flatnonzero(np.abs(into[:-width]) > limit[:-width])
        leave, sign = enter + width, np.sign(into[enter])
        returns = -sign * out_of[leave] > limit[leave]
        returns &= (sign * steps[enter] > 0) & (sign * steps[leave] < 0)
        returns &= ~_is_climb(profile, enter, leave)
        if not returns.any():
            continue
        enter, leave, sign = enter[returns], leave[returns], sign[returns]
        size = np.minimum(np.abs(into[enter]), np.abs(out_of[leave]))
        # A summit or a shoal can be rough over a few values, though the stretch around is calm.
        outside = np.column_stack([enter[:, None] - _CLOSE, leave[:, None] + _CLOSE - 1])
        close = row_medians(bends[np.clip(outside, 0, len(bends) - 1)])
        members = enter[:, None] + 1 + np.arange(width)
        around = np.clip(members[..., None] + _AROUND, 0, len(heights) - 1)
        off = profile.values[members] - row_medians(profile.values[around])
        # A good value between two spikes also looks like one, but lies on the median.
        is_spike = (sign[:, None] * off > 0.4 * size[:, None]).all(1) & (
            size > times_close * width * close
        )
        heights[members[is_spike]] = off[is_spike]
    return heights


def _is_climb(profile: Profile, enter: np.ndarray, leave: np.ndarray) -> np.ndarray:
    """Return a mask of the peaks that are a steady climb up to a hole, or a descent from one."""
    climbs = np.zeros(len(enter), bool)
    for hole, way in ((leave, -1), (enter, 1)):
        near, next_to_it = profile.steps.take([hole + way, hole + 2 * way], mode="clip")
        small, large = np.sort(np.abs([near, next_to_it]), axis=0)
        is_steady = (near * next_to_it > 0) & (3 * small > large)
        climbs |= is_steady & (profile.stretch[hole] > _HOLE)
    return climbs


def _kind_of_peak(survey: Survey, name: str, around: np.ndarray, height: float) -> _Peak:
    """Where values are kilometres apart, a real feature can be one value wide.

    `around` holds the spike's records with one more on each side.
    """
    km = survey.good_distance[around]
    # A flank on one side of a gap still has to be climbed.
    half_width = max(min(km[-2] - km[0], km[-1] - km[1], np.ptp(km) / 2), 0.001)
    if name in ("depth", "twt"):
        metres = METRES_PER_SECOND if name == "twt" else 1
        return _kind_of_relief(
            survey, around, -height * metres, survey[name][around[0]] * metres, half_width
        )
    if name not in ("faa", "gobs"):
        return _Peak.POSSIBLE if abs(height) < _MAGNETIC_FLANK * half_width else _Peak.FALSE
    rise = -_bump(survey, "depth", km)
    if rise * height > 0 and abs(rise) < _STEEPEST_FLANK * 1000 * half_width:
        depth = np.nan_to_num(np.fmax.reduce(survey["depth"][around]))
        if _MOST_PULL * abs(pull_over(survey, *_half_height(km), rise, depth).expected) > abs(
            height
        ):
            return _Peak.CONFIRMED
    return _Peak.POSSIBLE if abs(height) < _GRAVITY_FLANK * half_width else _Peak.FALSE


def _kind_of_relief(
    survey: Survey, around: np.ndarray, rise: float, depth: float, half_width: float
) -> _Peak:
    flank, km = abs(rise) / (1000 * half_width), survey.good_distance[around]
    if flank > _STEEPEST_FLANK:
        return _Peak.FALSE
    grid = survey.reference("depth")[around]
    pull = pull_over(survey, *_half_height(km), rise, depth)._replace(seen=_bump(survey, "faa", km))
    if pull.confirms or ((grid[0] + grid[-1]) / 2 - grid[1]) / rise > _IN_GRID:
        return _Peak.CONFIRMED
    # Gravity denies a feature only if it was measured on it, and it is too small to float.
    is_measured = (
        np.isfinite(survey["faa"][around]).all() and half_width < _DEPTHS_WIDE * depth / 1000
    )
    is_pit = rise < 0 and flank > _STEEPEST_PIT
    if abs(rise) > _TALL * depth and (is_pit or (pull.denies and is_measured)):
        return _Peak.FALSE
    return _Peak.DOUBTFUL if flank > _GENTLE_FLANK else _Peak.POSSIBLE


def _half_height(km: np.ndarray) -> tuple[float, float]:
    """Return the ends of the block that has a peak's area."""
    return (km[0] + km[1]) / 2, (km[-2] + km[-1]) / 2


def _bump(survey: Survey, name: str, km: np.ndarray) -> float:
    """By how much another field stands out between the first and last distance; NaN if unknown."""
    profile = profile_of(survey, name)
    if profile is None or np.searchsorted(profile.km, km[0], "right") >= np.searchsorted(
        profile.km, km[-1]
    ):
        return np.nan
    values = np.interp(km, profile.km, profile.values)
    above = (values - np.interp(km, km[[0, -1]], values[[0, -1]]))[1:-1]
    return float(above[np.abs(above).argmax()])
