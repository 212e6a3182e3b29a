"""Stretches that begin or end with a jump no ship could have measured: lost bottom, tares."""

from typing import NamedTuple

import numpy as np

from mgd77kit.geophysics.medians import median
from mgd77kit.geophysics.regression import robust_scatter
from mgd77kit.geophysics.runs import runs
from mgd77kit.model.fields import FIELDS
from mgd77kit.sniffer.checks.soundings import METRES_PER_SECOND
from mgd77kit.sniffer.checks.spikes import WIDEST
from mgd77kit.sniffer.evidence.profile import PROFILED, Profile, profile_of
from mgd77kit.sniffer.finding import Finding, range_proposal
from mgd77kit.sniffer.survey import Survey

_TIMES_ROUGHNESS = 8.0
_TIMES_FLOOR = 2.0
_MOST_EDGES = 2000  # the largest are tried; more is noise throughout, not stretches
_LONGEST_UNAIDED = 300  # values; without a grid, a longer stretch could as well be the good one
_BESIDE_GAP = 30  # values on each side that show the level there
_SCARP_SLOPE, _SCARP_SHARE = 1.0, 0.25  # a real scarp is gentler, or a smaller share of the depth
_NAMES = {
    "depth": "Lost bottom",
    "twt": "Lost bottom",
    "faa": "Gravimeter tare",
    "gobs": "Gravimeter tare",
}


class _Span(NamedTuple):
    """The values from one edge to the boundary that undoes it, or to an end of the profile."""

    start: int
    end: int
    edge: int
    other: int | None
    direction: int  # 1 if the span follows the edge, -1 if it leads up to it


def check_departures(survey: Survey) -> list[Finding]:
    findings = []
    for name in filter(survey.has, PROFILED):
        if profile := profile_of(survey, name):
            grid = survey.reference(name)
            if name == "twt" and np.isnan(grid).all():
                grid = survey.reference("depth") / METRES_PER_SECOND
            findings += _Edges(name, profile, grid[profile.rows]).findings()
    return findings


def sharp_edges(name: str, profile: Profile) -> dict[int, float]:
    """The steps that are out of all character, and by how many times each exceeds its limit."""
    steps = profile.steps
    limit = np.maximum(profile.threshold(_TIMES_ROUGHNESS), _TIMES_FLOOR * profile.floor)
    if name in ("depth", "twt"):
        metres = 1000 * np.diff(profile.km) / (METRES_PER_SECOND if name == "twt" else 1)
        deeper = np.maximum(profile.values[1:], profile.values[:-1])
        limit = np.maximum(limit, np.minimum(_SCARP_SLOPE * metres, _SCARP_SHARE * deeper))
    found = np.flatnonzero((np.abs(steps) > limit) & ~profile.is_gap)
    # A real slope is steep for several steps, and a fault in the data for one.
    beside = steps[np.clip(found[:, None] + [-2, -1, 1, 2], 0, len(steps) - 1)]
    beside = np.sort(beside * np.sign(steps[found, None]), axis=1)[:, 2].clip(0)
    found = found[np.abs(steps[found]) - 3 * beside > limit[found] / 2]
    found = np.sort(found[np.argsort(-np.abs(steps[found]))[:_MOST_EDGES]])
    return dict(zip(found.tolist(), (np.abs(steps) / limit)[found].tolist(), strict=True))


class _Edges:
    def __init__(self, name: str, profile: Profile, grid: np.ndarray) -> None:
        self.name, self.profile, self.residual = name, profile, profile.values - grid
        self.sharpness = sharp_edges(name, profile)
        self.jump = {edge: float(profile.steps[edge]) for edge in self.sharpness}
        for gap in np.flatnonzero(profile.is_gap).tolist() if self.jump else []:
            self.jump[gap] = self._beside(gap, 1) - self._beside(gap, -1)
        self.boundaries = sorted(self.jump)

    def _level(self, start: int, end: int) -> float:
        """The median residual of some values, or NaN if the grid misses most of them."""
        part = self.residual[max(start, 0) : end]
        known = part[np.isfinite(part)]
        return float(median(known)) if 2 * len(known) > len(part) else np.nan

    def _beside(self, step: int, direction: int) -> float:
        return self._level(*sorted((step + 1, step + 1 + direction * _BESIDE_GAP)))

    def _span(self, edge: int, direction: int) -> _Span:
        at, jump = self.boundaries.index(edge), self.jump[edge]
        left, found = 1.0, None
        for other in self.boundaries[at + 1 :] if direction > 0 else self.boundaries[:at][::-1]:
            share = self.jump[other] / jump
            if other in self.sharpness:
                left += share
                undone = left < 0.6
            else:  # across a gap the level wanders anyway, so it must be back at the grid as well
                undone = share < -0.6 and abs(self._beside(other, direction)) < abs(jump) / 2
            if undone:
                found = other
                break
        if direction > 0:
            end = len(self.residual) if found is None else found + 1
            return _Span(edge + 1, end, edge, found, direction)
        return _Span(0 if found is None else found + 1, edge + 1, edge, found, direction)

    def _is_off_grid(self, span: _Span) -> bool:
        """The jumps must explain the span's distance from the rest, and that must stand out."""
        inside = self.residual[span.start : span.end]
        outside = np.delete(self.residual, np.s_[span.start : span.end])
        inside, outside = inside[np.isfinite(inside)], outside[np.isfinite(outside)]
        # A few values between two jumps have already been judged as a spike or a seamount.
        if not outside.size or (span.end - span.start <= WIDEST and span.other in self.sharpness):
            return False
        apart, height = (
            median(inside) - median(outside),
            span.direction * self.jump[span.edge],
        )
        sharpness = self.sharpness[span.edge]
        if span.other is not None:
            height = (height - span.direction * self.jump[span.other]) / 2
        # The sea floor has real cliffs, and the gravity field has none.
        is_sure = span.other in self.sharpness or self.name not in ("depth", "twt")
        needed = 1.2 if is_sure and sharpness > 1.5 else 3 if is_sure or sharpness > 2 else 6
        least = max(needed * robust_scatter(outside), _TIMES_FLOOR * self.profile.floor[span.edge])
        return bool(0.5 < apart / height < 2 and abs(apart) > least)

    def findings(self) -> list[Finding]:
        off_grid, unaided = np.zeros((2, len(self.residual)), bool)
        unjudged = []
        for edge in self.sharpness:
            spans = [self._span(edge, direction) for direction in (1, -1)]
            levels = np.abs([self._level(span.start, span.end) for span in spans])
            if np.isnan(levels).any():
                unjudged.append(spans[0])
            elif self._is_off_grid(span := spans[levels.argmax()]):
                off_grid[span.start : span.end] = True
        used: set[int] = set()
        for start, end, edge, other, _ in sorted(unjudged, key=lambda span: span.end - span.start):
            if other is None or other not in self.sharpness or used & {edge, other}:
                continue
            cancels = abs(self.jump[edge] + self.jump[other]) < 0.3 * abs(self.jump[edge])
            if cancels and WIDEST < end - start <= min(_LONGEST_UNAIDED, len(unaided) / 4):
                unaided[start:end] = True
                used |= {edge, other}
        return [
            *(self._finding("08", start, end) for start, end in runs(off_grid)),
            *(self._finding("10", start, end) for start, end in runs(unaided & ~off_grid)),
        ]

    def _finding(self, code: str, start: int, end: int) -> Finding:
        name, profile, units = self.name, self.profile, FIELDS[self.name].units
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
