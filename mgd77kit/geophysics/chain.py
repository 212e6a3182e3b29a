"""The largest set of fixes that one ship could have passed through, in order.

Fix j can follow fix i if it is later and no farther away than the ship can sail in that time.
The relation is transitive, so the answer is a longest chain in a partial order. As in patience
sorting, each fix joins the level that is one above the highest level holding a possible
predecessor. No fix is trusted for coming first.
"""

from collections import defaultdict
from math import hypot

import numpy as np

from mgd77kit.geophysics.track import lengths

_RIVALS_TRIED = 16  # from each end of a crowded level, so that pure noise stays cheap
_METRES_PER_SECOND_OFF = 0.01  # settles ties between stamps while the ship lies still


def longest_chain(time: np.ndarray, xyz: np.ndarray, max_speed: float) -> np.ndarray:
    """Indices of the fixes to keep. `time` is in s, `xyz` (3, n) in m, `max_speed` in m/s."""
    elapsed = np.diff(time)
    follows = (elapsed > 0) & (lengths(np.diff(xyz)) <= max_speed * elapsed)
    if follows.all():
        return np.arange(len(time))
    return _Levels(time, xyz, max_speed).fill(follows).best_chain()


class _Levels:
    def __init__(self, time: np.ndarray, xyz: np.ndarray, max_speed: float) -> None:
        self.time, self.xyz, self.max_speed = time, xyz, max_speed
        # A memoryview gives Python floats several times faster than an array does.
        self.t, self.x, self.y, self.z = (np.ascontiguousarray(a).data for a in (time, *xyz))
        self.first: list[int] = []  # the earliest fix of each level
        self.rivals: dict[int, list[int]] = defaultdict(list)  # the later ones
        self.before = np.arange(len(time)) - 1  # a predecessor of each fix, one level down

    def fill(self, follows: np.ndarray) -> "_Levels":
        starts = np.r_[0, np.flatnonzero(~follows) + 1].tolist()
        for start, end in zip(starts, [*starts[1:], len(self.time)], strict=True):
            level = -1
            for fix in range(start, end):
                level = self._level_of(fix, at_least=level + 1)
                if level == len(self.first):  # in the lead, and so is the rest of this run
                    self.first.extend(range(fix, end))
                    break
                self.rivals[level].append(fix)
        return self

    def _reaches(self, i: int, j: int) -> bool:
        x, y, z, elapsed = self.x, self.y, self.z, self.t[j] - self.t[i]
        apart = hypot(x[j] - x[i], y[j] - y[i], z[j] - z[i])
        return elapsed > 0 and apart <= self.max_speed * elapsed

    def _members(self, level: int) -> list[int]:
        rivals = self.rivals.get(level, [])
        if len(rivals) > 2 * _RIVALS_TRIED:
            rivals = rivals[:_RIVALS_TRIED] + rivals[-_RIVALS_TRIED:]
        return [self.first[level], *rivals]

    def _level_of(self, fix: int, at_least: int) -> int:
        """Search outwards from the likely answer in doubling steps, then bisect."""
        low, high, step = at_least, len(self.first), 1
        while low < high:
            middle = (low + high) // 2
            probe = min(low + step - 1, middle) if at_least else max(high - step, middle)
            found = next((i for i in self._members(probe) if self._reaches(i, fix)), None)
            if found is None:
                high = probe
            else:
                low, self.before[fix] = probe + 1, found
            step *= 2
        return low

    def best_chain(self) -> np.ndarray:
        """Walk down the levels. Of equally good fixes, take the one most in line with the rest."""
        chain = list(self.first)
        for level in sorted(self.rivals, reverse=True):
            choices = self._members(level)
            if level + 1 < len(chain):
                after = chain[level + 1]
                choices = [i for i in choices if i < after and self._reaches(i, after)]
                choices = choices or [int(self.before[after])]
            if len(choices) > 1:
                choices.sort(key=lambda fix: self._misfit(fix, level, chain))
            chain[level] = choices[0]
        return np.array(chain)

    def _misfit(self, fix: int, level: int, chain: list[int]) -> float:
        """Metres from the straight, steady course through the two nearest other fixes."""
        others = chain[level + 1 : level + 3]
        if level > 0:
            others.insert(0, int(self.before[fix]))
        if len(others) == 1 and level > 1:
            others.append(int(self.before[others[0]]))
        if len(others) < 2:
            return 0.0
        a, b = others[:2]
        t = self.t
        share = (t[fix] - t[a]) / (t[b] - t[a])
        off_course = hypot(
            *(c[fix] - c[a] - share * (c[b] - c[a]) for c in (self.x, self.y, self.z))
        )
        off_beat = abs(share - (fix - a) / (b - a)) * abs(t[b] - t[a])
        return off_course + _METRES_PER_SECOND_OFF * off_beat
