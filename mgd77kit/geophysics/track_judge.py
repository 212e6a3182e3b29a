"""Fixes that the ship cannot have made, and whether the time or the position is to blame."""

from collections import defaultdict

import numpy as np

from mgd77kit.geophysics.chain import longest_chain
from mgd77kit.geophysics.medians import median
from mgd77kit.geophysics.runs import stretches
from mgd77kit.geophysics.track import lengths

_SEGMENT = 10  # records out of order that agree among themselves may be a leg filed out of turn
_GROSS_JUMP = 5000.0  # m
_JUMPS_AHEAD = 20  # how far to look for the jump that undoes another
_LONGEST_DISPLACED = 50  # times the records it would take to sail across both jumps
_JUMP_REACHES = 2  # a jump is also this many times as far as the ship could have sailed
# Two jumps cancel if their sum is small. Both limits are shares of the first jump.
_MOST_LEFT_OVER = 0.5
_MOST_UNEXPLAINED = 0.15  # after allowing for what the ship could have sailed meanwhile
_LONGEST_STRAY = 3  # records
_DEEPEST = 5  # stretches within stretches that are sorted out; it bounds the work on noise
_JOIN_REACHES = 3  # times what could be sailed at the usual interval, to allow for uneven logging
_MUCH_NEARER = 0.1  # of the distance from where its time puts a fix
_MINOR_JUMP = 0.1  # of the largest; a smaller one does not count as a second jump


class Judge:
    """Keeps the longest possible track, and works out what is wrong with each fix left off it."""

    def __init__(self, time: np.ndarray, xyz: np.ndarray, max_speed: float) -> None:
        self.time, self.xyz, self.max_speed = time, xyz, max_speed
        self.blamed: dict[str, list[np.ndarray]] = defaultdict(list)

    def records(self, blame: str) -> np.ndarray:
        """The sorted records blamed for `speed`, `order`, `segment` or `misfit`."""
        return np.unique(np.concatenate([np.empty(0, int), *self.blamed[blame]]))

    def usual_speed(self, fixes: np.ndarray) -> float:
        """The median speed from each fix to the next, in m/s."""
        elapsed = np.maximum(np.abs(np.diff(self.time[fixes])), 1e-3)
        return float(median(self._apart(fixes[:-1], fixes[1:]) / elapsed))

    def displaced_runs(self, fixes: np.ndarray) -> np.ndarray:
        """A mask of the fixes between an impossible jump and the jump that undoes it.

        Dropping enough good fixes on both sides would make such a run reachable, and can take
        fewer records, but would keep the ones that are wrong.
        """
        displaced = np.zeros(len(fixes), bool)
        step, elapsed = np.diff(self.xyz.take(fixes, axis=1)), np.diff(self.time[fixes])
        length, reach = lengths(step), self.max_speed * np.abs(elapsed)
        jumps = np.flatnonzero(length > np.maximum(_JUMP_REACHES * reach, _GROSS_JUMP)).tolist()
        usual_reach = median(reach[reach > 0]) if jumps and reach.any() else np.inf
        pairs = []
        for k, out in enumerate(jumps):
            longest = min(len(fixes) // 2, _LONGEST_DISPLACED * 2 * length[out] / usual_reach)
            for back in (back for back in jumps[k + 1 : k + _JUMPS_AHEAD] if back - out <= longest):
                left_over = np.linalg.norm(step[:, out] + step[:, back]) / length[out]
                unexplained = left_over - (reach[out] + reach[back]) / length[out]
                if unexplained <= _MOST_UNEXPLAINED and left_over <= _MOST_LEFT_OVER:
                    is_long = back - out > _LONGEST_STRAY
                    mismatch = max(round(unexplained * 50), 0)  # in steps of 2 %
                    pairs.append((is_long, mismatch, out, back))
        # Lone strays first, then the jumps that cancel best, so that none takes another's partner.
        paired: set[int] = set()
        for *_, out, back in sorted(pairs):
            if not paired & {out, back}:
                displaced[out + 1 : back + 1] = True
                paired |= {out, back}
        return displaced if 2 * displaced.sum() < len(fixes) else np.zeros(len(fixes), bool)

    def sort_out(self, fixes: np.ndarray, depth: int = 0) -> np.ndarray:
        """Blame the fixes that do not fit, and return those that do."""
        chain = longest_chain(self.time[fixes], self.xyz.take(fixes, axis=1), self.max_speed)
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
        parts = stretches(off) if depth < _DEEPEST else []
        for part in parts:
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
        interval = median(np.diff(self.time[rows]))
        reach = _JOIN_REACHES * self.max_speed * interval * np.abs(others - ends)
        return bool((self._apart(others, ends) <= reach)[exist].all())

    def order_stamps_without_position(self, rows: np.ndarray, kept: np.ndarray) -> None:
        """Blame the rows whose times are not between those of the kept fixes on either side."""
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
        return lengths(self.xyz[:, one] - self.xyz[:, other])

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
        evenly = self.off_course(rows, kept, np.arange(len(self.time)))
        return evenly < _MUCH_NEARER * self.off_course(rows, kept)

    def off_course(
        self, rows: np.ndarray, kept: np.ndarray, along: np.ndarray | None = None
    ) -> np.ndarray:
        """Metres from where the kept fixes on either side put each row, by time or by `along`."""
        along = self.time if along is None else along
        before, after = self._neighbours(rows, kept)
        span = np.where(before < after, along[after] - along[before], np.nan)
        start, leg = self.xyz[:, before], self.xyz[:, after] - self.xyz[:, before]
        expected = start + leg * (along[rows] - along[before]) / span
        return lengths(self.xyz[:, rows] - expected)

    def beside_jump(self, rows: np.ndarray, kept: np.ndarray) -> np.ndarray:
        """A mask of the rows left out only to give the ship time to cross one jump in the track."""
        trimmed = np.zeros(len(rows), bool)
        before, after = self._neighbours(rows, kept)
        for part in np.split(np.arange(len(rows)), np.flatnonzero(np.diff(before)) + 1):
            if len(part) >= _SEGMENT and before[part[0]] < after[part[0]]:
                way = np.r_[before[part[0]], rows[part], after[part[0]]]
                excess = self._apart(way[:-1], way[1:]) - self.max_speed * np.diff(self.time[way])
                trimmed[part] = (excess > _MINOR_JUMP * np.nanmax(excess)).sum() == 1
        return trimmed

    def speed_needed(self, rows: np.ndarray, kept: np.ndarray) -> np.ndarray:
        """m/s to or from the nearest kept fixes, whichever is higher."""
        if not kept.size:
            return np.full(len(rows), np.nan)
        speeds = [self.detour(rows, kept) * self.max_speed]
        for other in self._neighbours(rows, kept):
            elapsed = np.abs(self.time[other] - self.time[rows])
            speeds.append(self._apart(other, rows) / np.where(elapsed > 0, elapsed, np.nan))
        return np.fmax.reduce(speeds)
