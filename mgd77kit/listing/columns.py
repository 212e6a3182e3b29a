"""The value of any column by name: stored, or derived from the time and the track."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from mgd77kit import clock
from mgd77kit.cruise import Cruise
from mgd77kit.errata.corrected import Corrected
from mgd77kit.errors import UsageError, did_you_mean
from mgd77kit.fields import FIELDS
from mgd77kit.geophysics import track
from mgd77kit.listing.options import Options
from mgd77kit.listing.selection import SETS


class Values:
    """Columns for every record that survives its flags, each worked out once."""

    def __init__(self, cruise: Cruise, options: Options) -> None:
        self.cruise, self.options = cruise, options
        selection = options.selection
        for name in selection.names:
            if name not in DERIVED and name not in FIELDS and name not in cruise.columns:
                hint = did_you_mean(name, [*FIELDS, *cruise.extra_names, *DERIVED, *SETS])
                raise UsageError(f"{cruise.name} has no column {name!r}; {hint}")
        # Whoever asks for the records flagged in a column wants to see its values.
        spared = {name for name, is_set in selection.bit_tests.items() if is_set}
        spared |= {"time", "lat", "lon"} if spared & {"lat", "lon"} else set()
        self.stored = Corrected(
            cruise, raw=options.raw, use_flags=selection.use_flags, spared=spared
        )
        self.size = self.stored.size
        self._known: dict[str, np.ndarray] = {}

    def __getitem__(self, name: str) -> np.ndarray:
        if name not in self._known:
            is_derived = name in DERIVED and name not in self.cruise.extra_names
            self._known[name] = DERIVED[name](self) if is_derived else self.stored[name]
        return self._known[name]

    @cached_property
    def calendar(self) -> clock.Calendar:
        return clock.to_calendar(self["time"])

    @cached_property
    def metres(self) -> np.ndarray:
        return track.distance_along(self["lon"], self["lat"], self.options.method)

    @cached_property
    def motion(self) -> track.Motion:
        return track.motion(self["lon"], self["lat"], self["time"], self.options.method)


def _longitude(values: Values) -> np.ndarray:
    """From -180 to 180. An impossible longitude is shown as it is, not passed off as a place."""
    lon = values.stored["lon"]
    return np.where((lon > 180) & (lon <= 360), np.round(lon - 360, 10), lon)


DERIVED: dict[str, Callable[[Values], np.ndarray]] = {
    "lon": _longitude,
    "atime": lambda v: v["time"],
    "ytime": lambda v: clock.decimal_year(v["time"]),
    "year": lambda v: v.calendar.year,
    "month": lambda v: v.calendar.month,
    "day": lambda v: v.calendar.day,
    "hour": lambda v: v.calendar.hour,
    "min": lambda v: v["time"] % 3600 // 60,
    "dmin": lambda v: v["min"] + v["sec"] / 60,
    "sec": lambda v: v["time"] % 60,
    "date": lambda v: v.calendar.date,
    "hhmm": lambda v: v["hour"] * 100 + v["dmin"],
    "recno": lambda v: np.arange(v.size, dtype=float),
    "ngdcid": lambda v: np.full(v.size, (v.cruise.center_id or v.cruise.name).encode()),
    "dist": lambda v: v.metres / 1000,
    "azim": lambda v: v.motion.azimuth,
    "az": lambda v: v.motion.azimuth,
    "cc": lambda v: v.motion.course_change,
    "vel": lambda v: v.motion.speed,
    "weight": lambda v: np.full(v.size, v.options.weight),
}
