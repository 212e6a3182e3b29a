"""Fixes that the ship cannot have made, and whether the time or the position is to blame."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from mgd77kit.fields import STANDARD
from mgd77kit.geophysics import track
from mgd77kit.geophysics.chain import longest_chain
from mgd77kit.sniffer.finding import Finding, remark, stretches
from mgd77kit.sniffer.survey import Survey
from mgd77kit.sniffer.times import check_stamps, time_finding

_SEGMENT = 10  # records out of order that agree among themselves may be a leg filed out of turn
_GROSS_JUMP = 5000.0  # m
_JUMPS_AHEAD = 20  # how far to look for the jump that undoes another
_LONGEST_DISPLACED = 50  # times the records it would take to sail across both jumps


def check_navigation(survey: Survey) -> list[Finding]:
    findings, time = check_stamps(survey)
    findings += _impossible_positions(survey)
    judge = _Judge(time, track.cartesian(survey["lon"], survey["lat"]), survey.settings.max_speed)
    fixes = np.flatnonzero(survey.placed & np.isfinite(time))
    displaced = judge.displaced_runs(fixes)
    kept = judge.sort_out(fixes[~displaced])
    timeless = np.flatnonzero(survey.placed & np.isnan(time))
    judge.blamed["speed"] += [fixes[displaced], timeless[judge.detour(timeless, kept) > 1]]
    judge.order_stamps_without_position(np.flatnonzero(~survey.placed & np.isfinite(time)), kept)

    too_fast = judge.records("speed")
    speed = Finding("speed", "s", "NAV", "nav", "C", "excessive speed", "Y", records=too_fast)
    speed.values, speed.units = judge.speed_needed(too_fast, kept), "m/s"
    speed.evidence = {"limit": survey.settings.max_speed}
    speed.reason = "the longest track that the ship could have sailed leaves it out"
    if len(too_fast) > len(fixes) / 4 and judge.usual_speed(fixes) > 0.9 * judge.max_speed:
        speed.sound, speed.reason = False, "the platform is that fast throughout; raise -C"
    message = "non-increasing time: a whole stretch is out of order"
    misfit = time_finding(
        "time-misfit", "G", "time does not fit the track", judge.records("misfit")
    )
    misfit.group = "VAL"
    found = [
        time_finding("time-order", "B", "non-increasing time", judge.records("order")),
        time_finding("segment-order", "B", message, judge.records("segment"), "?"),
        misfit,
        speed,
    ]
    return findings + [finding for finding in found if finding.records.size]


def reverse(survey: Survey, findings: list[Finding]) -> list[Finding]:
    """Keep the fixes that were rejected for speed, and reject the ones that were kept."""
    speed = next((finding for finding in findings if finding.check == "speed"), None)
    if speed is None:
        return [
            *findings,
            remark("reversed", "nav", "00", "No fix was rejected, so -E has no effect"),
        ]
    others = np.setdiff1d(np.flatnonzero(survey.placed), speed.records)
    opposite = replace(speed, records=others, values=None, sound=True, reason="reversed with -E")
    note = remark("reversed", "nav", "00", "Navigation flags are reversed")
    return [*(finding for finding in findings if finding is not speed), opposite, note]


def summarise_navigation(survey: Survey, findings: list[Finding]) -> list[Finding]:
    rejected = [f.records for f in findings if f.group == "NAV" and f.verdict == "Y"]
    count = len(np.unique(np.concatenate(rejected))) if rejected else 0
    if not count:
        return []
    message = f"Flagged {100 * count / survey.size:.2f} % of records with bad navigation"
    if count > survey.size / 4:
        message += "; look at the track, and raise -C if the platform was faster than a ship"
    return [remark("navigation-share", "nav", "00", message)]


def _impossible_positions(survey: Survey) -> list[Finding]:
    lon, lat = survey["lon"], survey["lat"]
    missing = np.flatnonzero(np.isnan(lon + lat))
    findings = [Finding("no-position", "s", "NAV", "nav", "E", "no position", "Y", records=missing)]
    findings[0].reason = "the data cannot be placed"
    for name, wrong in (("lat", np.abs(lat) > 90), ("lon", (lon < -180) | (lon > 360))):
        rows, letter = np.flatnonzero(wrong), STANDARD[name].letter
        finding = Finding("position-range", "v", "VAL", name, letter, f"{name} invalid", "Y")
        finding.records, finding.values, finding.units = rows, survey[name][rows], "degrees"
        finding.reason = "there is no such place"
        findings.append(finding)
    findings = [finding for finding in findings if finding.records.size]
    if east := int(((lon > 180) & (lon <= 360)).sum()):
        message = f"{east} longitudes are above 180, and are read as west of Greenwich"
        findings.append(remark("longitude-convention", "lon", "", message))
    return findings


class _Judge:
    """Keeps the longest possible track, and works out what is wrong with each fix left off it."""

    def __init__(self, time: np.ndarray, xyz: np.ndarray, max_speed: float) -> None:
        self.time, self.xyz, self.max_speed = time, xyz, max_speed
        self.blamed: dict[str, list[np.ndarray]] = defaultdict(list)

    def records(self, blame: str) -> np.ndarray:
        return np.unique(np.concatenate([np.empty(0, int), *self.blamed[blame]]))

    def usual_speed(self, fixes: np.ndarray) -> float:
        elapsed = np.maximum(np.abs(np.diff(self.time[fixes])), 1e-3)
        return float(np.median(self._apart(fixes[:-1], fixes[1:]) / elapsed))

    def displaced_runs(self, fixes: np.ndarray) -> np.ndarray:
        """A mask of the fixes between an impossible jump and the jump that undoes it.

        Dropping enough good fixes on both sides would make such a run reachable, and can take
        fewer records, but would keep the ones that are wrong.
        """
        displaced = np.zeros(len(fixes), bool)
        step, elapsed = np.diff(self.xyz[:, fixes]), np.diff(self.time[fixes])
        length, reach = np.linalg.norm(step, axis=0), self.max_speed * np.abs(elapsed)
        jumps = np.flatnonzero(length > np.maximum(2 * reach, _GROSS_JUMP)).tolist()
        usual_reach = np.median(reach[reach > 0]) if jumps and reach.any() else np.inf
        paired: set[int] = set()
        for longest in (3, len(fixes) // 2):  # lone strays first, so that none pairs with another
            jumps = [jump for jump in jumps if jump not in paired]
            for k, out in enumerate(jumps):
                for back in jumps[k + 1 : k + _JUMPS_AHEAD]:
                    crossing = 2 * length[out] / usual_reach
                    if out in paired or back - out > min(longest, _LONGEST_DISPLACED * crossing):
                        break
                    left_over = np.linalg.norm(step[:, out] + step[:, back])
                    allowed = min(0.15 * length[out] + reach[out] + reach[back], length[out] / 2)
                    if back not in paired and left_over <= allowed:
                        displaced[out + 1 : back + 1] = True
                        paired |= {jump for jump in jumps[k : k + _JUMPS_AHEAD] if jump <= back}
        return displaced if 2 * displaced.sum() < len(fixes) else np.zeros(len(fixes), bool)

    def sort_out(self, fixes: np.ndarray, depth: int = 0) -> np.ndarray:
        """Blame the fixes that do not fit, and return those that do."""
        chain = longest_chain(self.time[fixes], self.xyz[:, fixes], self.max_speed)
        kept, off = fixes[chain], np.delete(np.arange(len(fixes)), chain)
        if not off.size:
            return kept
        in_order = self._in_order(fixes[off], kept)
        timely = fixes[off[in_order]]
        misfit = self._lies_between(timely, kept)
        self.blamed["misfit"].append(timely[misfit])
        self.blamed["speed"].append(timely[~misfit])

        off = off[~in_order]
        detour = self.detour(fixes[off], kept)
        alone = np.ones(len(off), bool)
        for part in stretches(off) if depth < 5 else []:
            rows = fixes[off[part]]
            if len(part) < _SEGMENT:
                continue
            own = longest_chain(self.time[rows], self.xyz[:, rows], self.max_speed)
            if len(own) >= _SEGMENT:
                alone[part] = False
                self.sort_out(rows, depth + 1)
                joined = self._joins_track(rows[own], kept)
                self.blamed["order" if joined else "segment"].append(rows[own])
        self.blamed["order"].append(fixes[off[alone]])
        self.blamed["speed"].append(fixes[off[alone & (detour > 1)]])
        return kept

    def _joins_track(self, rows: np.ndarray, kept: np.ndarray) -> bool:
        """Whether a stretch carries on from the fixes around it, so that its stamps are wrong."""
        ends = rows[[0, -1]]
        before, after = self._neighbours(ends, kept)
        others = np.array([before[0], after[1]])
        exist = np.array([before[0] < ends[0], after[1] > ends[1]])
        reach = 3 * self.max_speed * np.median(np.diff(self.time[rows])) * np.abs(others - ends)
        return bool((self._apart(others, ends) <= reach)[exist].all())

    def order_stamps_without_position(self, rows: np.ndarray, kept: np.ndarray) -> None:
        if rows.size and kept.size:
            self.blamed["order"].append(rows[~self._in_order(rows, kept)])

    def _neighbours(self, rows: np.ndarray, kept: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The kept fixes before and after each row; at the ends, the one there is, twice."""
        after = np.searchsorted(kept, rows)
        return kept[np.maximum(after - 1, 0)], kept[np.minimum(after, len(kept) - 1)]

    def _in_order(self, rows: np.ndarray, kept: np.ndarray) -> np.ndarray:
        before, after = self._neighbours(rows, kept)
        time = self.time
        return ((before > rows) | (time[before] < time[rows])) & (
            (after < rows) | (time[rows] < time[after])
        )

    def _apart(self, one: np.ndarray, other: np.ndarray) -> np.ndarray:
        return np.linalg.norm(self.xyz[:, one] - self.xyz[:, other], axis=0)

    def detour(self, rows: np.ndarray, kept: np.ndarray) -> np.ndarray:
        """The way through each row's position, over what the ship could sail between the kept
        fixes on either side. Above 1, no stamp can save the position. NaN at the ends.
        """
        if not kept.size:
            return np.full(len(rows), np.nan)
        before, after = self._neighbours(rows, kept)
        reach = self.max_speed * (self.time[after] - self.time[before])
        way = self._apart(before, rows) + self._apart(rows, after)
        return way / np.where(before < after, reach, np.nan)

    def _lies_between(self, rows: np.ndarray, kept: np.ndarray) -> np.ndarray:
        """Whether each position is where even sampling puts it, far from where its time does."""
        before, after = self._neighbours(rows, kept)
        start, leg = self.xyz[:, before], self.xyz[:, after] - self.xyz[:, before]

        def miss(measure: np.ndarray) -> np.ndarray:
            span = np.where(before < after, measure[after] - measure[before], np.nan)
            expected = start + leg * (measure[rows] - measure[before]) / span
            return np.linalg.norm(self.xyz[:, rows] - expected, axis=0)

        return miss(np.arange(len(self.time))) < 0.1 * miss(self.time)

    def speed_needed(self, rows: np.ndarray, kept: np.ndarray) -> np.ndarray:
        """m/s to or from the nearest kept fixes, whichever is higher."""
        if not kept.size:
            return np.full(len(rows), np.nan)
        speeds = [self.detour(rows, kept) * self.max_speed]
        for other in self._neighbours(rows, kept):
            elapsed = np.abs(self.time[other] - self.time[rows])
            speeds.append(self._apart(other, rows) / np.where(elapsed > 0, elapsed, np.nan))
        return np.fmax.reduce(speeds)
