"""Stretches that begin or end with a jump no ship could have measured: lost bottom, tares."""

import numpy as np

from mgd77kit.fields import FIELDS
from mgd77kit.sniffer.finding import Finding, range_proposal, runs
from mgd77kit.sniffer.profile import PROFILED, Profile, profile_of
from mgd77kit.sniffer.soundings import METRES_PER_SECOND
from mgd77kit.sniffer.survey import Survey

_TIMES_ROUGHNESS = 8.0
_TIMES_FLOOR = 2.0
_MOST_EDGES = 2000  # the largest are tried; more is noise throughout, not stretches
_LONGEST_UNAIDED = 300  # values; without a grid, a longer stretch could as well be the good one
_BESIDE_GAP = 30  # values on each side that show the level there
_NAMES = {
    "depth": "Lost bottom",
    "twt": "Lost bottom",
    "faa": "Gravimeter tare",
    "gobs": "Gravimeter tare",
}


def check_departures(survey: Survey) -> list[Finding]:
    findings = []
    for name in filter(survey.has, PROFILED):
        if profile := profile_of(survey, name):
            grid = survey.reference(name)
            if name == "twt" and np.isnan(grid).all():
                grid = survey.reference("depth") / METRES_PER_SECOND
            findings += _Edges(profile, grid[profile.rows]).findings(name)
    return findings


class _Edges:
    def __init__(self, profile: Profile, grid: np.ndarray) -> None:
        self.profile, self.residual = profile, profile.values - grid
        limit = np.maximum(profile.threshold(_TIMES_ROUGHNESS), _TIMES_FLOOR * profile.floor)
        steps = profile.steps
        candidates = np.flatnonzero((np.abs(steps) > limit) & ~profile.is_gap)
        # A real scarp is steep for several steps, and a fault in the data for one.
        beside = steps[np.clip(candidates[:, None] + [-2, -1, 1, 2], 0, len(steps) - 1)]
        beside = np.sort(beside * np.sign(steps[candidates, None]), axis=1)[:, 2].clip(0)
        sharp = candidates[np.abs(steps[candidates]) - 3 * beside > limit[candidates] / 2]
        self.sharp = np.sort(sharp[np.argsort(-np.abs(steps[sharp]))[:_MOST_EDGES]])
        self.jump = dict(zip(self.sharp.tolist(), steps[self.sharp].tolist(), strict=True))
        for gap in np.flatnonzero(profile.is_gap).tolist() if self.jump else []:
            before = self._level(max(gap + 1 - _BESIDE_GAP, 0), gap + 1)
            self.jump[gap] = self._level(gap + 1, gap + 1 + _BESIDE_GAP) - before
        self.boundaries = sorted(self.jump)

    def _level(self, start: int, end: int) -> float:
        """The median residual of a span of values, or NaN if the grid misses most of them."""
        part = self.residual[start:end]
        known = part[np.isfinite(part)]
        return float(np.median(known)) if 2 * len(known) > len(part) else np.nan

    def _span(self, edge: int, direction: int) -> tuple[int, int, int | None]:
        """From an edge to the boundary that undoes it, or to the end: start, end, boundary."""
        at, jump = self.boundaries.index(edge), self.jump[edge]
        others = self.boundaries[at + 1 :] if direction > 0 else self.boundaries[:at][::-1]
        left, found = 1.0, None
        for other in others:
            share = self.jump[other] / jump
            if self.profile.is_gap[other]:
                # Across a gap the level wanders anyway, so it must be back at the grid as well.
                far = (
                    (other + 1, other + 1 + _BESIDE_GAP)
                    if direction > 0
                    else (max(other + 1 - _BESIDE_GAP, 0), other + 1)
                )
                undone = share < -0.6 and abs(self._level(*far)) < abs(jump) / 2
            else:
                left += share
                undone = left < 0.6
            if undone:
                found = other
                break
        if direction > 0:
            return edge + 1, len(self.residual) if found is None else found + 1, found
        return 0 if found is None else found + 1, edge + 1, found

    def findings(self, name: str) -> list[Finding]:
        off_grid, unaided = np.zeros((2, len(self.residual)), bool)
        pairs = []
        for edge in self.sharp.tolist():
            spans = {direction: self._span(edge, direction) for direction in (1, -1)}
            levels = {direction: self._level(*span[:2]) for direction, span in spans.items()}
            if np.isnan(list(levels.values())).any():
                pairs.append((edge, spans[1][2]))
                continue
            direction = max(levels, key=lambda direction: abs(levels[direction]))
            start, end, other = spans[direction]
            # Undoing the jumps must account for most of the departure from the grid.
            entry = direction * self.jump[edge]
            height = entry if other is None else (entry - direction * self.jump[other]) / 2
            if abs(levels[direction] - height) < 0.6 * abs(levels[direction]):
                off_grid[start:end] = True
        used: set[int] = set()
        closed = [(a, b) for a, b in pairs if b is not None and not self.profile.is_gap[b]]
        for a, b in sorted(closed, key=lambda pair: pair[1] - pair[0]):
            cancels = abs(self.jump[a] + self.jump[b]) < 0.3 * abs(self.jump[a])
            if cancels and b - a <= min(_LONGEST_UNAIDED, len(unaided) / 4) and not used & {a, b}:
                unaided[a + 1 : b + 1] = True
                used |= {a, b}
        return [
            *(self._finding(name, "08", start, end) for start, end in runs(off_grid)),
            *(self._finding(name, "10", start, end) for start, end in runs(unaided & ~off_grid)),
        ]

    def _finding(self, name: str, code: str, start: int, end: int) -> Finding:
        profile, units = self.profile, FIELDS[name].units
        jumps = [self.jump[edge] for edge in (start - 1, end - 1) if edge in self.jump]
        jump, km = np.nanmax(np.abs(jumps)), profile.km[end - 1] - profile.km[start]
        message = f"{_NAMES.get(name, 'Dropout')}: a jump of {jump:.4g} {units}"
        reason = "it begins and ends with a sharp jump, and the profile runs on across it"
        if code == "08":
            message += (
                f", then {self._level(start, end):.4g} {units} offset from grid over {km:.0f} km"
            )
            reason = "a sharp jump takes it away from the grid"
        first, last = profile.rows[[start, end - 1]]
        finding = range_proposal("departure", name, code, message, first, last, reason)
        finding.evidence = {"jump": float(jump), "km": float(km)}
        return finding
