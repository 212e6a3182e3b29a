"""The variation of the total field at an observatory, and at another longitude.

The quiet daily wave follows the Sun, so a ship 15 degrees east of the observatory meets it an hour
sooner. Storms and bays come everywhere at once. So only the daily wave is moved in time.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mgd77kit.geophysics.filters import segments

_HOUR, _DAY = 3600.0, 86400.0
_SECONDS_PER_DEGREE = _DAY / 360
_NIGHT = 2 * _HOUR  # on each side of local midnight, when the ionosphere hardly conducts
# On each side. It outlasts a storm, and follows the secular variation, which is IGRF's to remove.
_BASELINE_REACH = 15 * _DAY
_BRIDGED = 180.0  # s between two values; the field seldom moves 1 nT off a straight line in that
_HARMONICS = np.arange(1, 5)  # cycles a day, which hold nearly all of the quiet wave
_KNOT_HOURS = 6  # between the fits of that wave
_WINDOW_HOURS = np.arange(-48, 48)  # of each fit
_WINDOW_SIGMA = 18.0  # hours, so that the wave may change from one day to the next
_LEAST_WEIGHT = 0.1  # of an hour of the day that counts as seen
_MOST_UNSEEN = 3  # hours of the day; with more, the wave is not known all round the clock
_NEGLIGIBLE_LEAD = 300.0  # s, in which the quiet wave changes by about 1 nT at most


class Wave(NamedTuple):
    """The daily wave near some times: a complex amplitude in nT for each harmonic, or NaN."""

    time: np.ndarray
    amplitudes: np.ndarray


@dataclass(frozen=True, eq=False)
class Variation:
    """An observatory's total field less its baseline, in nT, at rising times in s since 1970."""

    lon: float  # NaN if it is not known, and then no time is moved
    time: np.ndarray
    interval: np.ndarray  # the s that each value stands for
    values: np.ndarray
    wave: Wave
    lacks_nights: bool  # whether some baseline is the median of all hours

    @classmethod
    def of(
        cls, lon: float, time: np.ndarray, interval: np.ndarray, field: np.ndarray
    ) -> "Variation":
        """Return the variation of a total field that has no NaN."""
        parts = segments(time, _BASELINE_REACH)
        baselines, by_night = zip(*(_baseline(lon, time[k], field[k]) for k in parts), strict=True)
        values = field - np.concatenate(baselines)
        return cls(lon, time, interval, values, _daily_wave(time, values), not all(by_night))

    def at(self, lon: np.ndarray, time: np.ndarray) -> np.ndarray:
        """Return the nT at a ship's longitudes and times; NaN where the record does not tell."""
        here = resampled(self.time, self.interval, self.values, time)
        if np.isnan(self.lon):
            return here
        lead = ((lon - self.lon + 180) % 360 - 180) * _SECONDS_PER_DEGREE
        change = np.zeros(len(time))
        for cycles, amplitudes in zip(_HARMONICS, self.wave.amplitudes.T, strict=True):
            now, then = (np.exp(2j * np.pi * cycles * x / _DAY) for x in (time, time + lead))
            change += (np.interp(time, self.wave.time, amplitudes) * (then - now)).real
        # Part of a day cannot be split into wave and disturbance, so all of it is moved.
        moved = resampled(self.time, self.interval, self.values, time + lead)
        moved = np.where(np.isnan(moved) & (np.abs(lead) <= _NEGLIGIBLE_LEAD), here, moved)
        return np.where(np.isnan(change), moved, here + change)


def resampled(
    time: np.ndarray, interval: np.ndarray, values: np.ndarray, wanted: np.ndarray
) -> np.ndarray:
    """Return a record's values at the wanted times; NaN in its gaps and beyond its ends.

    Each value stands for its `interval` in s, centred on its time. The times must rise.
    """
    after = np.searchsorted(time, wanted).clip(max=len(time) - 1)
    before = (after - 1).clip(0)
    since, until = wanted - time[before], time[after] - wanted
    step = np.maximum(interval[before], interval[after]).clip(_BRIDGED)
    is_bridged = (since >= 0) & (until >= 0) & (since + until <= step)
    nearest = np.where(np.abs(since) < np.abs(until), before, after)
    is_within = np.abs(wanted - time[nearest]) <= interval[nearest] / 2
    beside_gap = np.where(is_within, values[nearest], np.nan)
    return np.where(is_bridged, np.interp(wanted, time, values), beside_gap)


def _baseline(lon: float, time: np.ndarray, field: np.ndarray) -> tuple[np.ndarray, bool]:
    """Return the running median of the nights' levels, and whether there were nights for that."""
    local = time + np.nan_to_num(lon) * _SECONDS_PER_DEGREE
    is_night = (local + _NIGHT) % _DAY < 2 * _NIGHT
    has_nights = bool(np.isfinite(lon) and is_night.any())
    if has_nights:
        days = [(time[is_night][k], field[is_night][k]) for k in segments(time[is_night], _DAY / 2)]
    else:
        starts = np.flatnonzero(np.diff((time - time[0]) // _DAY)) + 1
        days = list(zip(np.split(time, starts), np.split(field, starts), strict=True))
    when, level = np.array([(x.mean(), np.median(y)) for x, y in days]).T
    smooth = [np.median(level[np.abs(when - each) <= _BASELINE_REACH]) for each in when]
    return np.interp(time, when, smooth), has_nights


def _daily_wave(time: np.ndarray, values: np.ndarray) -> Wave:
    """Fit a level and the harmonics to the hourly means round each knot."""
    hours, which, counts = np.unique(time // _HOUR, return_inverse=True, return_counts=True)
    middles, means = (np.bincount(which, each) / counts for each in (time, values))
    knots = np.unique(hours // _KNOT_HOURS + np.c_[[0, 1]]) * _KNOT_HOURS
    wanted = knots[:, None] + _WINDOW_HOURS
    rows = np.searchsorted(hours, wanted).clip(max=len(hours) - 1)
    weights = (hours[rows] == wanted) * np.exp(-0.5 * ((_WINDOW_HOURS + 0.5) / _WINDOW_SIGMA) ** 2)
    unseen = (weights.reshape(len(knots), -1, 24).sum(1) < _LEAST_WEIGHT).sum(1)
    is_known = unseen <= _MOST_UNSEEN
    rows, weights = rows[is_known], weights[is_known]
    phase = 2 * np.pi * middles[:, None] / _DAY * _HARMONICS
    design = np.column_stack([np.cos(phase), -np.sin(phase), np.ones(len(hours))])[rows]
    weighted = (design * weights[..., None]).swapaxes(1, 2)
    fitted = np.linalg.solve(weighted @ design, weighted @ means[rows][..., None])[:, :-1, 0]
    real, imaginary = np.split(fitted, 2, axis=1)
    amplitudes = np.full((len(knots), len(_HARMONICS)), np.nan, complex)
    # A mean over an hour flattens each harmonic by this sinc.
    amplitudes[is_known] = (real + 1j * imaginary) / np.sinc(_HARMONICS / 24)
    return Wave(knots * _HOUR, amplitudes)
