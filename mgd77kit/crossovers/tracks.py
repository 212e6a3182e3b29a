"""A cruise as crossings see it: its fixes, and each field's values along them."""

import dataclasses
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from mgd77kit.geophysics import crossings, track

DEFAULT_GAP = 10.0  # km
DEFAULT_MIN_SPEED = 1.0  # m/s; at under two knots a ship drifts, or holds its station
_STATION_WINDOW = 300.0  # s on each side, over which jitter cancels and headway does not
_INSTANT = 1e-3  # s, taken for fixes that share one stamp
_UNTIMED_WINDOW = 5  # fixes on each side
_UNTIMED_SHARE = 0.1  # of the usual headway, below which an untimed ship is on station
_USUAL_HEADWAY = 75  # the percentile that is under way even on a cruise with many stations
_SLOWEST_STEADY = 0.5  # m/s; a ship that averages less between two values has stopped
_GRADIENT_REACH = 1.0  # km on each side; over less, noise would pass for slope


class Series(NamedTuple):
    """A field's own values, and the km along the track of each."""

    km: np.ndarray
    values: np.ndarray


class Passes(NamedTuple):
    """The ship at some places on its track."""

    lon: np.ndarray
    lat: np.ndarray
    record: np.ndarray  # the nearest, from 1
    time: np.ndarray  # s since 1970
    distance: np.ndarray  # km
    heading: np.ndarray  # degrees
    speed: np.ndarray  # m/s


@dataclass(frozen=True)
class Track:
    """The arrays have an entry for each fix that is not where the one before was."""

    name: str
    lon: np.ndarray
    lat: np.ndarray
    km: np.ndarray
    record: np.ndarray
    time: np.ndarray
    fields: dict[str, Series]
    # Those that a correction table or an observatory has changed, as they were before.
    uncorrected: dict[str, Series] = dataclasses.field(default_factory=dict)

    @classmethod
    def of(
        cls,
        name: str,
        record: np.ndarray,
        lon: np.ndarray,
        lat: np.ndarray,
        time: np.ndarray,
        fields: dict[str, np.ndarray],
        km: np.ndarray | None = None,
    ) -> "Track":
        """Return the track of some records. Those with no position are stepped over."""
        km = track.distance_along(lon, lat) / 1000 if km is None else km
        rows, series = fixes_among(km), {}
        for field, values in fields.items():
            known = np.isfinite(values + km)
            if known.any():
                series[field] = Series(km[known], values[known])
        return cls(name, lon[rows], lat[rows], km[rows], record[rows], time[rows], series)

    def editions(self, field: str) -> list["Track"]:
        """Return the track, and if the field has been corrected, the track as it was before."""
        if field not in self.uncorrected:
            return [self]
        km, values = self.uncorrected[field]
        kept = np.isin(km, self.fields[field].km)  # as some may have been left out since
        return [self, replace(self, fields={field: Series(km[kept], values[kept])})]

    def outline(self, gap: float, min_speed: float, xyz: np.ndarray) -> crossings.Outline:
        """Return the legs that are sailed under way, and along which some field is known.

        `xyz` has the fixes as `track.cartesian` gives them.
        """
        usable = np.zeros(max(len(self.km) - 1, 0), bool)
        if usable.size:
            middle = (self.km[1:] + self.km[:-1]) / 2
            for series in self.fields.values():
                usable |= _bracket(series.km, middle, gap)[1]
            usable &= self._is_under_way(min_speed, xyz)
        return crossings.outline_of(self.lon, self.lat, usable)

    def _is_under_way(self, min_speed: float, xyz: np.ndarray) -> np.ndarray:
        """Return a mask of the legs on which the ship makes headway, judged over some minutes.

        It must do so both before and after, or the first and last minutes of a station would pass.
        """
        legs, last = np.arange(len(self.km) - 1), len(self.km) - 1
        if not min_speed:
            return np.ones(len(legs), bool)
        timed = np.flatnonzero(np.isfinite(self.time))
        is_timed = 2 * len(timed) >= len(self.km)
        clock, window = np.arange(last + 1.0), float(_UNTIMED_WINDOW)
        if is_timed:
            # Stamps out of order must not hide a track, so only the size of each step counts.
            steps = np.abs(np.diff(np.interp(clock, timed, self.time[timed])))
            clock, window = np.r_[0, np.cumsum(steps)], _STATION_WINDOW
        before = np.searchsorted(clock, clock[:-1] - window)
        after = np.searchsorted(clock, clock[1:] + window, "right") - 1
        headway = np.full(len(legs), np.inf)
        for start, end in ((before, legs + 1), (legs, after)):
            metres = track.lengths(xyz.take(end, axis=1) - xyz.take(start, axis=1))
            headway = np.minimum(headway, metres / np.maximum(clock[end] - clock[start], _INSTANT))
        least = min_speed if is_timed else _UNTIMED_SHARE * np.percentile(headway, _USUAL_HEADWAY)
        return np.asarray(headway >= least)

    def passes(self, place: np.ndarray) -> Passes:
        """Return the ship's state at places given as a fix's index plus a share of its leg."""
        leg = np.minimum(place.astype(int), len(self.km) - 2)
        share, ends = place - leg, np.column_stack([leg, leg + 1]).ravel()
        km, seconds = (np.diff(each[ends])[::2] for each in (self.km, self.time))
        lon, lat = crossings.place_between(self.lon, self.lat, place)
        return Passes(
            lon=lon,
            lat=lat,
            record=self.record[np.rint(place).astype(int)],
            time=self.time[leg] + share * seconds,
            distance=np.where(share == 1, self.km[leg + 1], self.km[leg] + share * km),
            heading=track.leg_azimuths(self.lon[ends], self.lat[ends])[::2],
            speed=1000 * km / np.where(seconds > 0, seconds, np.nan),
        )

    def sample(self, field: str, km: np.ndarray, gap: float) -> tuple[np.ndarray, np.ndarray]:
        """Return a field's values at distances along the track, and its change per km there.

        Both are NaN where the field's own values on the two sides are over `gap` km apart.
        """
        along, values = self.fields.get(field, (km[:0], km[:0]))
        if len(along) < 2:
            return np.full(len(km), np.nan), np.full(len(km), np.nan)
        before, is_bridged = _bracket(along, km, gap)
        low = np.minimum(np.searchsorted(along, km - _GRADIENT_REACH), before)
        high = np.maximum(np.searchsorted(along, km + _GRADIENT_REACH, "right") - 1, before + 1)
        span = along[high] - along[low]
        gradient = (values[high] - values[low]) / np.where(is_bridged & (span > 0), span, np.nan)
        share = self._share_of_way(along[before], km, along[before + 1])
        value = values[before] + share * (values[before + 1] - values[before])
        return np.where(is_bridged, value, np.nan), gradient

    def _share_of_way(self, start: np.ndarray, km: np.ndarray, end: np.ndarray) -> np.ndarray:
        """Return how far each place is from `start` to `end`: by time, as in GMT, if that serves.

        It does not where stamps are missing or out of order, or the ship stopped on the way.
        """
        first, now, last = (np.interp(each, self.km, self.time) for each in (start, km, end))
        by_time = (first <= now) & (now <= last) & (first < last)
        by_time &= 1000 * (end - start) >= _SLOWEST_STEADY * (last - first)
        part, whole = np.where(by_time, [now - first, last - first], [km - start, end - start])
        return np.asarray(part / np.where(whole > 0, whole, np.inf))


def fixes_among(km: np.ndarray) -> np.ndarray:
    """Return the indices of the records that a `Track` keeps, given the km along it of each."""
    placed = np.flatnonzero(np.isfinite(km))
    return placed[np.diff(km[placed], prepend=-1) > 0]


def _bracket(along: np.ndarray, km: np.ndarray, gap: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the value before each distance, and whether it and the next span that within `gap`."""
    if len(along) < 2:
        return np.zeros(len(km), int), np.zeros(len(km), bool)
    before = np.clip(np.searchsorted(along, km, "right") - 1, 0, len(along) - 2)
    low, high = along[before], along[before + 1]
    is_measured_there = (km == low) | (km == high)
    return before, is_measured_there | ((low <= km) & (km <= high) & (high - low <= gap))
