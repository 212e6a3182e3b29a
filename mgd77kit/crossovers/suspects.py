"""The few pairs of cruises, among thousands, of which one may repeat the other.

Each cruise gives some of its fixes, and its place at each whole hour. A pair is suspected if the
other cruise has several of those fixes in a row, or is in the same place at the same hours.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mgd77kit.crossovers.rounding import angle_steps, tolerance
from mgd77kit.crossovers.tracks import Track
from mgd77kit.geophysics.crossings import STEPS_PER_DEGREE, Outline
from mgd77kit.geophysics.runs import distinct

_PROBES = 64  # fixes along a cruise, so that an overlap of a twentieth of it is found
_IN_A_ROW = 3  # of them; one or two may be the other cruise's by chance
_CELL = 200_000  # of an outline's steps, which is 0.02 degrees: twice the coarsest rounding
_CELLS_IN_ROW = 20_011  # more than go round the Earth
_SIEVE = 2**23  # entries in the table that tells at a glance which cells may hold a probe
_HOUR = 3600.0
_HOURLY_CELL = 0.05  # degrees
_SAME_HOURS = 2


class Marks(NamedTuple):
    """What a cruise is known by."""

    probes: np.ndarray  # indices of fixes, evenly spread along the track
    steps: np.ndarray  # in degrees, to which its longitudes and latitudes are rounded
    hours: np.ndarray  # a code for each whole hour with the place at that hour

    @classmethod
    def of(cls, track: Track) -> "Marks":
        if len(track.km) < _IN_A_ROW:
            return cls(np.empty(0, int), np.ones(2), np.empty(0, np.int64))
        probes = distinct(
            np.searchsorted(track.km, np.linspace(track.km[0], track.km[-1], _PROBES))
        )
        # The first fix after each hour differs from copy to copy, so the place is interpolated.
        turn = np.flatnonzero(np.diff(track.time // _HOUR) == 1)
        hour = track.time[turn + 1] // _HOUR
        share = (hour * _HOUR - track.time[turn]) / (track.time[turn + 1] - track.time[turn])
        code = hour.astype(np.int64)
        for angle in (track.lon, track.lat):
            place = angle[turn] + share * (angle[turn + 1] - angle[turn])
            code = code * _CELLS_IN_ROW + (place % 360 // _HOURLY_CELL).astype(np.int64)
        return cls(probes, angle_steps(track.lon, track.lat), distinct(code))


class Suspects:
    """An index of every cruise's marks."""

    def __init__(self, marks: Sequence[Marks], outlines: Sequence[Outline]) -> None:
        self._marks, self._outlines = marks, outlines
        self._steps = np.array([each.steps for each in marks])
        self._owner = np.repeat(np.arange(len(marks)), [len(each.probes) for each in marks])
        self._probes = np.vstack([x.fixes[y.probes] for x, y in zip(outlines, marks, strict=True)])
        # A rounded probe may lie in the cell beside that of its original.
        reach = (self._steps[self._owner] * STEPS_PER_DEGREE).astype(np.int32)
        corners = [_cells(self._probes + reach * (i, j)) for i in (-1, 1) for j in (-1, 1)]
        entries = distinct(np.array(corners) * len(self._owner) + np.arange(len(self._owner)))
        self._cells, self._probe_in_cell = np.divmod(entries, max(len(self._owner), 1))
        self._sieve = np.zeros(_SIEVE, bool)
        self._sieve[self._cells % _SIEVE] = True
        self._by_hour: dict[int, list[int]] = defaultdict(list)
        codes, counts = np.unique(np.concatenate([x.hours for x in marks]), return_counts=True)
        shared = codes[counts > 1]
        for number, each in enumerate(marks if shared.size else ()):
            is_shared = shared.take(np.searchsorted(shared, each.hours), mode="clip") == each.hours
            for code in each.hours[is_shared].tolist():
                self._by_hour[code].append(number)

    def of(self, cruise: int) -> list[int]:
        """Return the cruises that may repeat some of this one, the likeliest first."""
        hours = self._marks[cruise].hours.tolist() if self._by_hour else []
        met = [other for code in hours for other in self._by_hour.get(code, ())]
        others, counts = np.unique(np.array(met, int), return_counts=True)
        signs = np.r_[
            self._on_its_fixes(cruise), np.repeat(others, counts * (counts >= _SAME_HOURS))
        ]
        others, counts = np.unique(signs[signs != cruise], return_counts=True)
        return list(others[np.argsort(-counts, kind="stable")].tolist())

    def _on_its_fixes(self, cruise: int) -> np.ndarray:
        """Return the owner of each run of probes that are this cruise's fixes, but for rounding."""
        fixes = self._outlines[cruise].fixes
        cells = _cells(fixes)
        rows = np.flatnonzero(self._sieve[cells % _SIEVE])
        first, stop = (
            np.searchsorted(self._cells, cells[rows], side) for side in ("left", "right")
        )
        counts = stop - first
        entries = np.arange(counts.sum()) + np.repeat(stop - counts.cumsum(), counts)
        probe, fix = self._probe_in_cell[entries], np.repeat(rows, counts)
        allowed = tolerance(self._steps[self._owner[probe]], self._steps[cruise])
        apart = np.abs(self._probes[probe].astype(float) - fixes[fix]) / STEPS_PER_DEGREE
        found = distinct(probe[(apart <= allowed).all(1)])
        start, end = found[: 1 - _IN_A_ROW], found[_IN_A_ROW - 1 :]
        is_run = (end - start == _IN_A_ROW - 1) & (self._owner[start] == self._owner[end])
        return np.asarray(self._owner[start[is_run]])


def _cells(fixes: np.ndarray) -> np.ndarray:
    column, row = (fixes // _CELL + _CELLS_IN_ROW // 2).T
    return np.asarray(row.astype(np.int64) * _CELLS_IN_ROW + column)
