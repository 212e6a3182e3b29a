"""Gravity that swings while the ship turns, because the platform tilts or Eotvos lags."""

import numpy as np

from mgd77kit.geophysics.medians import median, row_medians
from mgd77kit.geophysics.runs import runs
from mgd77kit.geophysics.track import KM_PER_DEGREE, wrap_longitude
from mgd77kit.sniffer.evidence.gravimeter import SLAB
from mgd77kit.sniffer.evidence.profile import Profile, profile_of
from mgd77kit.sniffer.finding import Finding, referral, value_findings
from mgd77kit.sniffer.survey import Survey

_COURSE_TIME = 600.0  # s before and after, over which the course is taken
_TURN = np.radians(20)
_UNDER_WAY = 1.0  # m/s
_DENSE = 300.0  # s between values; sparser ones show a turn as one spike
_LONGEST_TURN = 7200.0  # s; in a longer manoeuvre the field itself may change
_MARGIN = 3  # values on each side that give the level, and twice as many the slope
_LEAST_SWING = 15.0  # mGal
_TIMES_USUAL = 4.0  # the swing of most equal stretches nearby
_BESIDE = 8  # such stretches on each side
_SETTLED = 6.0  # mGal from the line across the turn, within which a value is kept
_HABIT = 0.3  # share of turns that are disturbed, from which the rest are in doubt too


def check_turns(survey: Survey) -> list[Finding]:
    """Return the removal of each swing in a turn that the field nearby gives no cause for."""
    profile = profile_of(survey, "faa") if survey.has("faa") else None
    if profile is None:
        return []
    disturbed, doubtful = np.zeros((2, survey.size), bool)
    turns, swings, judged = _turns(survey, profile), [], 0
    for start, end in turns:
        if not _can_be_judged(survey, profile, start, end):
            doubtful[profile.rows[start:end]] = True
            continue
        judged += 1
        swing = _off_the_line(profile.values, np.array([start]), end - start)[0]
        size = float(np.abs(swing).max())
        if size < _LEAST_SWING / 2:
            continue
        least = max(_LEAST_SWING, _natural_swing(survey, profile, start, end))
        if size < least:
            doubtful[profile.rows[start:end]] = True
            continue
        swings.append(size)
        for first, last in runs(np.abs(swing) > _SETTLED):
            rows = profile.rows[start + first : start + last]
            (disturbed if np.abs(swing[first:last]).max() >= least else doubtful)[rows] = True
    if not swings:
        return []
    reason = (
        f"it swings by up to {max(swings):.0f} mGal in {len(swings)} of {len(turns)} turns, "
        "which neither the track beside them nor the sea floor explains"
    )
    findings = value_findings(survey, "turn", "faa", disturbed, "disturbed in a turn", reason)
    if doubtful.any() and len(swings) > max(1, _HABIT * judged):
        reason = "it often is on this cruise, and in these turns it cannot be told"
        rows = np.flatnonzero(doubtful)
        findings.append(
            referral("turn", "faa", "faa may be disturbed in other turns", reason, rows)
        )
    return findings


def _turns(survey: Survey, profile: Profile) -> list[tuple[int, int]]:
    """Return the start and end, among the profile's values, of each turn made under way."""
    timed = np.flatnonzero(np.isfinite(survey.good_time[profile.rows]))
    rows = profile.rows[timed]
    time = np.maximum.accumulate(survey.good_time[rows])
    if len(rows) < 2 or median(np.diff(time)) > _DENSE:
        return []
    east = np.cumsum(wrap_longitude(np.diff(survey["lon"][rows], prepend=0)))
    ticks = np.unique(time // 60) * 60  # a course for each minute is fine enough
    lon, lat = (
        np.array([np.interp(ticks + shift, time, x) for shift in (-_COURSE_TIME, 0, _COURSE_TIME)])
        for x in (east, survey["lat"][rows])
    )
    degrees = np.diff(lon, axis=0) * np.cos(np.radians(lat[1])) + 1j * np.diff(lat, axis=0)
    before, after = degrees * 1000 * KM_PER_DEGREE / _COURSE_TIME
    turning = np.abs(np.angle(after * before.conj())) > _TURN
    turning &= np.maximum(np.abs(before), np.abs(after)) > _UNDER_WAY
    found: list[tuple[int, int]] = []
    for first, last in runs(turning):
        # A filtered gravimeter feels a turn before and after it is made.
        begins, ends = ticks[first] - _COURSE_TIME / 2, ticks[last - 1] + _COURSE_TIME / 2
        start, end = timed.take(np.searchsorted(time, [begins, ends]), mode="clip").tolist()
        if found and start < found[-1][1] + _MARGIN:
            start = found.pop()[0]
        found.append((start, end))
    return [(start, end) for start, end in found if start < end]


def _can_be_judged(survey: Survey, profile: Profile, start: int, end: int) -> bool:
    """Whether a turn is short, and has unbroken values on both sides."""
    return bool(
        start >= 2 * _MARGIN
        and end <= len(profile.rows) - 2 * _MARGIN
        and not profile.is_gap[start - _MARGIN : end + _MARGIN - 1].any()
        and np.ptp(survey.good_time[profile.rows[[start, end]]]) <= _LONGEST_TURN
    )


def _off_the_line(values: np.ndarray, starts: np.ndarray, size: int) -> np.ndarray:
    """Return how far values are beyond the levels on their two sides, a row for each start."""
    table = values[starts[:, None] + np.arange(-_MARGIN, size + _MARGIN)]
    before, after = (row_medians(x)[:, None] for x in (table[:, :_MARGIN], table[:, -_MARGIN:]))
    inside = table[:, _MARGIN:-_MARGIN]
    line = before + (after - before) * np.arange(1, size + 1) / (size + 1)
    # A step from one level to the other is no swing.
    return np.where((inside - before) * (inside - after) > 0, inside - line, 0)


def _natural_swing(survey: Survey, profile: Profile, start: int, end: int) -> float:
    """Return the mGal by which the real field could swing within a turn."""
    values, size = profile.values, end - start
    starts = np.r_[start - size * np.arange(1, _BESIDE + 1), end + size * np.arange(_BESIDE)]
    starts = starts[(starts >= _MARGIN) & (starts + size + _MARGIN <= len(values))]
    usual = np.abs(_off_the_line(values, starts, size)).max(1) if starts.size else np.zeros(1)
    # A ship that turns back on a slope goes up it and down again.
    slope_in = (values[start - 1] - values[start - 2 * _MARGIN]) / (2 * _MARGIN - 1)
    slope_out = (values[end + 2 * _MARGIN - 1] - values[end]) / (2 * _MARGIN - 1)
    on_slope = max(abs(slope_in), abs(slope_out)) * size * 0.75
    depth = survey["depth"][profile.rows[start:end]]
    relief = np.ptp(depth[np.isfinite(depth)]) if np.isfinite(depth).any() else 0
    unsettled = max(
        np.ptp(values[start - 2 * _MARGIN : start]), np.ptp(values[end : end + 2 * _MARGIN])
    )
    return max(2 * unsettled, _TIMES_USUAL * median(usual), on_slope, SLAB * relief / 2)
