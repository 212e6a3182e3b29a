"""Stamps that are missing, impossible, out of range, or shifted by a slip in the time zone."""

import time as system_time
from itertools import pairwise

import numpy as np

from mgd77kit.formats.records import without_nines
from mgd77kit.geophysics.medians import median
from mgd77kit.geophysics.track import wrap_longitude
from mgd77kit.model import clock
from mgd77kit.sniffer.finding import Finding, Verdict, remark
from mgd77kit.sniffer.survey import Survey

EARLIEST = float(np.datetime64("1939-01-01", "s").astype(np.int64))
_ZONE_PLAY = 3  # hours that a ship's clock may differ from UTC or from the time of its longitude
_LEAST_SHARE_FAR = 0.5  # of the records; fewer may be a ship that kept the time of its port
_LONGEST_STEP = 3  # times the longest step nearby; after more, the clock did not run on as usual
_UNDER_WAY = 0.001  # km/s; on station, the distance sailed says nothing of the time
_UNBROKEN = 3 * 3600.0  # s between records, within which a leap of days is plain to see
_STAMP_PLAY = 60.0  # s: stamps are often whole minutes
_NEARBY = 5  # steps on each side that show the usual interval and speed


def time_finding(
    check: str, letter: str, message: str, records: np.ndarray, verdict: Verdict = "Y"
) -> Finding:
    """A finding that costs its records their time, and nothing else."""
    finding = Finding(check, "t", "NAV", "time", letter, message, verdict, records=records)
    finding.sound, finding.reason = verdict == "Y", "only the time is lost"
    if not finding.sound:
        finding.reason = "its stamps agree with each other, so they may well be right"
    return finding


def check_stamps(survey: Survey) -> tuple[list[Finding], np.ndarray]:
    """The findings, and the times that are fit to judge the track by, with slips undone."""
    time = survey["time"]
    odd = np.flatnonzero(np.isnan(time))
    written = without_nines(clock.split_stamp(survey["src_date"][odd], survey["src_hhmm"][odd]))
    findings = [
        time_finding("impossible-date", "A", f"impossible {part}", odd[wrong])
        for part, wrong in clock.impossible_parts(written)._asdict().items()
    ]
    outside = (time < EARLIEST) | (time > system_time.time() + clock.DAY)
    message = "time before 1939 or in the future"
    findings.append(time_finding("time-range", "A", message, np.flatnonzero(outside)))
    usable = np.where(outside, np.nan, time)
    shift = _zone_shift(survey, usable)
    for seconds in np.unique(shift[shift != 0]):
        message = f"UTC shifted {seconds / 3600:g} hr by a time zone error"
        findings.append(time_finding("time-zone", "F", message, np.flatnonzero(shift == seconds)))
    slipped = _wrong_days(survey, usable - shift)
    usable[slipped] = np.nan
    findings.append(time_finding("wrong-day", "B", "dated to the wrong day", slipped))
    findings = [finding for finding in findings if finding.records.size]
    untimed = int(np.isnan(time).sum())
    if untimed == survey.size:
        findings.append(remark("untimed", "time", "", "No times, so speed is not checked", "I"))
    elif untimed:
        message = f"{untimed} of {survey.size} records have no valid time"
        findings.append(remark("untimed", "time", "01", message))
    return findings, usable - shift


def _zone_shift(survey: Survey, time: np.ndarray) -> np.ndarray:
    """Seconds by which each UTC is off because the zone changed and the ship's clock did not.

    A change of zone is a slip only where the recorded clock runs on as usual and fits the distance
    sailed better than UTC does. The stamps that most records share are taken as right.
    """
    shift = np.zeros(survey.size)
    rows = np.flatnonzero(np.isfinite(time))
    zone_step = np.diff(np.nan_to_num(survey["tz"][rows])) * 3600
    if not zone_step.any():
        return shift
    utc_step, sailed = np.diff(time[rows]), np.diff(survey.distance[rows])
    slips = np.zeros(len(rows))
    for k in np.flatnonzero(zone_step).tolist():
        near = np.arange(max(k - _NEARBY, 0), min(k + _NEARBY + 1, len(utc_step)))
        near = near[(zone_step[near] == 0) & (utc_step[near] > 0)]
        local_step = utc_step[k] - zone_step[k]
        if not near.size or not 0 < local_step <= _LONGEST_STEP * utc_step[near].max():
            continue
        speed = median(sailed[near] / utc_step[near])
        under_way = speed > _UNDER_WAY and np.isfinite(sailed[k])
        expected = sailed[k] / speed if under_way else median(utc_step[near])
        if abs(local_step - expected) < abs(utc_step[k] - expected):
            slips[k + 1] = zone_step[k]
    running = np.cumsum(slips)
    levels, counts = np.unique(running, return_counts=True)
    commonest = levels[counts == counts.max()]
    shift[rows] = running - commonest[np.abs(commonest).argmin()]
    return shift


def check_zone_against_longitude(survey: Survey) -> list[Finding]:
    """A remark if most records have a time zone far from both 0 and their longitude.

    A ship keeps UTC, or a time near that of its longitude or of the port that it left.
    """
    rows = np.flatnonzero(survey.trusted & np.isfinite(survey["tz"] + survey["time"]))
    zone = survey["tz"][rows]
    if not zone.any():
        return []
    off = np.abs((zone + survey["lon"][rows] / 15 + 12) % 24 - 12)
    far = (np.abs(zone) > _ZONE_PLAY) & (off > _ZONE_PLAY)
    if far.mean() < _LEAST_SHARE_FAR:
        return []
    expected = -median(wrap_longitude(survey["lon"][rows][far])) / 15
    message = (
        f"Time zone {median(zone[far]):+g} is far from both 0 and the ship's longitude "
        f"({expected:+.0f}); if the clock kept UTC, the listed times are off by the zone"
    )
    return [remark("zone-longitude", "tz", "", message)]


def _wrong_days(survey: Survey, time: np.ndarray) -> np.ndarray:
    """Return the records between a leap of whole days and the leap back, with the track unbroken.

    Their stamps agree with each other, so the order of time alone cannot tell which side is wrong.
    """
    rows = np.flatnonzero(np.isfinite(time) & survey.placed)
    steps = np.diff(time[rows])
    if not (steps < -clock.DAY / 2).any():
        return rows[:0]
    days = np.rint(steps / clock.DAY)
    left = steps - days * clock.DAY
    is_sailed = (left >= 0) & (left <= _UNBROKEN)
    is_sailed &= 1000 * survey.km_between(rows) <= survey.settings.max_speed * (left + _STAMP_PLAY)
    leaps = np.flatnonzero((days != 0) & is_sailed)
    wrong, is_used = [rows[:0]], False
    for away, back in pairwise(leaps):
        is_used = not is_used and days[away] == -days[back]
        if is_used and back - away > 1:  # one stamp alone is found by its order
            wrong.append(rows[away + 1 : back + 1])
    return np.concatenate(wrong)
