"""What a cruise is chosen by: where and when its track runs, and what it measured there."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple, TypedDict

import numpy as np

from mgd77kit.columns.corrected import Corrected, approximate_times
from mgd77kit.geophysics import track
from mgd77kit.model import clock
from mgd77kit.model.cruise import Cruise
from mgd77kit.model.errors import UsageError, did_you_mean
from mgd77kit.model.fields import MEASURED
from mgd77kit.model.region import Region, RegionLike

FIELD_BIT = {name: 1 << position for position, name in enumerate(MEASURED)}
_STEP = 1.0  # km between the places put along a leg, so that a small region cannot slip between


class Choice(TypedDict, total=False):
    """The keyword arguments that choose among cruises.

    A cruise's track must enter `region`, which is west, east, south and north in degrees, from
    `start` up to `stop` in UTC. It must have a value there of each of the fields in `has`.
    """

    region: RegionLike | None
    start: clock.Time | None
    stop: clock.Time | None
    has: str | Sequence[str]


class Places(NamedTuple):
    """The fixes of a cruise, and points along the legs between them."""

    lon: np.ndarray
    lat: np.ndarray
    earliest: np.ndarray  # s since 1970; NaN if the cruise has no dates
    latest: np.ndarray  # the same, unless only the header's dates are known
    fields: np.ndarray  # `FIELD_BIT` of each value there

    @classmethod
    def of(cls, cruise: Cruise) -> "Places":
        """Return the places that a listing shows, so with no fix or value that errata remove."""
        view = Corrected(cruise)
        placed = track.has_position(view["lon"], view["lat"])
        lon, lat = view["lon"][placed], view["lat"][placed]
        time = approximate_times(view["time"])[placed]
        fields = np.zeros(len(lon), np.uint16)
        for name in filter(cruise.has, MEASURED):
            has_value = np.isfinite(cruise[name]) & ~cruise.flagged(name)
            fields[has_value[view.rows][placed]] |= FIELD_BIT[name]
        if len(lon) > 1:
            at = _along_legs(track.leg_lengths(lon, lat) / 1000)
            unwrapped, fixes = np.unwrap(lon, period=360), np.arange(len(lon))
            lon, lat, time = (
                np.r_[whole, np.interp(at, fixes, smooth)]
                for whole, smooth in ((lon, unwrapped), (lat, lat), (time, time))
            )
            fields = np.r_[fields, np.zeros(len(at), np.uint16)]
        if np.isnan(time).all():
            first, last = (np.full(len(lon), each) for each in _dates_of_header(cruise))
            return cls(lon, lat, first, last, fields)
        return cls(lon, lat, time, time, fields)


def _along_legs(km: np.ndarray) -> np.ndarray:
    """Return places between the fixes, each as the index of a fix plus a share of its leg."""
    counts = np.where(km <= track.LONGEST_KNOWN_LEG, km // _STEP, 0).astype(int)
    leg = np.repeat(np.arange(len(km)), counts)
    number = np.arange(len(leg)) - (np.cumsum(counts) - counts)[leg] + 1
    return np.asarray(leg + number / (counts[leg] + 1))


def _dates_of_header(cruise: Cruise) -> tuple[float, float]:
    """Return the first and the last second of the survey by its header, or NaN."""
    days = [cruise.header.date(f"Survey_{end}") for end in ("Departure", "Arrival")]
    with suppress(ValueError):
        first, last = (clock.parse_time(f"{x[:4]}-{x[4:6]}-{x[6:]}") for x in days)
        return first, last + clock.DAY - 1
    return math.nan, math.nan


@dataclass(frozen=True)
class Criteria:
    """Times are in s since 1970; as for `list`, the start is in the window and the stop is not."""

    region: Region | None = None
    start: float = -math.inf
    stop: float = math.inf
    fields: tuple[str, ...] = ()
    any_field: bool = False  # whether one of the fields is enough

    @classmethod
    def of(
        cls,
        region: RegionLike | None = None,
        start: clock.Time | None = None,
        stop: clock.Time | None = None,
        has: str | Sequence[str] = (),
    ) -> "Criteria":
        words = has.split(",") if isinstance(has, str) else has
        fields = tuple(dict.fromkeys(word.strip().lower() for word in words if word.strip()))
        for name in fields:
            if name not in MEASURED:
                raise UsageError(f"-F: no field {name!r}; {did_you_mean(name, MEASURED)}")
        first = -math.inf if start is None else clock.seconds_of(start)
        last = math.inf if stop is None else clock.seconds_of(stop)
        if first >= last:
            raise UsageError("-D: the start must be before the stop")
        return cls(Region.of(region), first, last, fields)

    def __bool__(self) -> bool:
        return bool(self.region or self.has_window or self.fields)

    @property
    def has_window(self) -> bool:
        return (self.start, self.stop) != (-math.inf, math.inf)

    def inside(self, places: Places) -> np.ndarray:
        """Return a mask of the places that are in the region and the window."""
        inside = np.ones(len(places.lon), bool)
        if self.region:
            inside &= self.region.contains(places.lon, places.lat)
        if self.has_window:
            inside &= (places.latest >= self.start) & (places.earliest < self.stop)
        return inside

    def are_met_by(self, cruise: Cruise) -> bool:
        places = Places.of(cruise)
        inside = self.inside(places)
        return bool(inside.any() and self.suffice(np.bitwise_or.reduce(places.fields[inside])))

    def suffice(self, bits: np.ndarray) -> np.ndarray:
        """Return whether the fields with these `FIELD_BIT`s are all that is asked for."""
        wanted = sum(FIELD_BIT[name] for name in self.fields)
        return np.asarray(bits & wanted != 0 if self.any_field else bits & wanted == wanted)

    def __str__(self) -> str:
        """Such as "faa in 75/95/-10/10 from 1970-01-01"."""
        words = [(" or " if self.any_field else " and ").join(self.fields) or "a track"]
        words += [f"in {self.region}"] if self.region else []
        for word, time in (("from", self.start), ("before", self.stop)):
            if math.isfinite(time):
                words.append(f"{word} {clock.iso_text(np.array([time]))[0]}")
        return " ".join(words).replace("T00:00:00", "")
