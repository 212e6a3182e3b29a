"""The value of any column by name: stored, derived from time and track, or computed from models."""

from collections.abc import Callable, Iterable
from functools import cached_property

import numpy as np

from mgd77kit.columns.corrected import Corrected, daily_variation, reference_field
from mgd77kit.columns.observatory import AtShip
from mgd77kit.columns.options import Options
from mgd77kit.columns.selection import SETS
from mgd77kit.formats.records import without_nines
from mgd77kit.geophysics import gravity, track
from mgd77kit.gmt.install import carter_table
from mgd77kit.model import clock, units
from mgd77kit.model.cruise import Cruise
from mgd77kit.model.errors import Mgd77Error, UnknownColumnError, did_you_mean
from mgd77kit.model.fields import FIELDS


class Values:
    """Columns for every record that survives its flags, each worked out once."""

    def __init__(self, cruise: Cruise, options: Options) -> None:
        self.cruise, self.options = cruise, options
        self.notes: list[str] = []
        selection = options.selection
        self.check_names(selection.names)
        # Whoever asks for the records flagged in a column wants to see its values.
        spared = {name for name, is_set in selection.bit_tests.items() if is_set}
        spared |= {"time", "lat", "lon"} if spared & {"lat", "lon"} else set()
        self.stored = Corrected(
            cruise, raw=options.raw, use_flags=selection.use_flags, spared=spared
        )
        self.size = self.stored.size
        self._known: dict[str, np.ndarray] = {}

    def check_names(self, names: Iterable[str], where: str = "") -> None:
        cruise = self.cruise
        for name in names:
            if name not in DERIVED and name not in FIELDS and name not in cruise.columns:
                hint = did_you_mean(
                    name, dict.fromkeys([*FIELDS, *cruise.extra_names, *DERIVED, *SETS])
                )
                raise UnknownColumnError(f"{where}{cruise.name} has no column {name!r}; {hint}")

    def __getitem__(self, name: str) -> np.ndarray:
        if name not in self._known:
            is_derived = name in DERIVED and name not in self.cruise.extra_names
            self._known[name] = DERIVED[name](self) if is_derived else self.stored[name]
        return self._known[name]

    @property
    def place(self) -> tuple[np.ndarray, np.ndarray]:
        return self["lon"], self["lat"]

    @cached_property
    def calendar(self) -> clock.Calendar:
        return clock.to_calendar(self["time"])

    @cached_property
    def metres(self) -> np.ndarray:
        return track.distance_along(*self.place, self.options.method)

    @cached_property
    def motion(self) -> track.Motion:
        return track.motion(*self.place, self["time"], self.options.method)

    @cached_property
    def at_observatories(self) -> AtShip:
        """The daily variation by the options' observatories. An invented time has none."""
        assert self.options.observatories is not None
        return self.options.observatories.at(*self.place, self.stored["time"])

    @cached_property
    def cm4(self) -> np.ndarray:
        return daily_variation(self.cruise, *self.place, self["time"])

    @property
    def sound_speed(self) -> float:
        """m/s: as given, else the header's if that is plausible, else 1500."""
        stated = (self.cruise.header.number("Bathymetry_Assumed_Sound_Velocity") or 0) / 10
        return self.options.recomputation.sound_speed or (
            stated if 1400 <= stated <= 1600 else 1500
        )


def header_formula(cruise: Cruise) -> int:
    """The header's code for normal gravity, or that of 1980 where it has no valid one."""
    stated = cruise.header.number("Gravity_Theoretical_Formula_Code")
    return int(stated) if stated and stated in gravity.FORMULAS else gravity.IGF1980


def _longitude(values: Values) -> np.ndarray:
    """From -180 to 180. An impossible longitude is shown as it is, not passed off as a place."""
    lon = values.stored["lon"]
    is_western = (lon > 180) & (lon <= 360)
    return np.where(is_western, np.round(lon - 360, 10), lon) if is_western.any() else lon.copy()


def note_impossible_times(cruise: Cruise) -> None:
    """Note the stamps such as 30 February, which are NaN, unless errata have dealt with them."""
    if not {"time", "src_date", "src_hhmm"} <= cruise.columns.keys():
        return
    rows = np.flatnonzero(np.isnan(cruise.columns["time"]) & ~cruise.flagged("time"))
    if not rows.size:
        return
    date, hhmm = (cruise.columns[name][rows] for name in ("src_date", "src_hhmm"))
    parts = without_nines(clock.split_stamp(date, hhmm))
    wrong = np.flatnonzero(np.any(clock.impossible_parts(parts), 0))
    if wrong.size:
        first = wrong[0]
        written = ((date[first], "08.0f"), (hhmm[first], "04g"))
        stamp = " ".join(format(part, form) for part, form in written if np.isfinite(part))
        note = (
            f"{cruise.name}, record {rows[first] + 1}: {stamp} is no "
            "date and time, so its time is NaN"
        ) + (f" ({wrong.size} records in all)" if wrong.size > 1 else "")
        if note not in cruise.notes:
            cruise.notes.append(note)


def _time(values: Values) -> np.ndarray:
    """With -At, an untimed cruise sails evenly from its day of departure to its day of arrival."""
    cruise = values.cruise
    note_impossible_times(cruise)
    if not values.options.recomputation.fake_times or cruise.has("time") or not values.size:
        return values.stored["time"]
    dates = [cruise.header.date(f"Survey_{end}") for end in ("Departure", "Arrival")]
    numbers = np.array([float(date) if date.isdigit() else np.nan for date in dates])
    start, end = clock.to_seconds(clock.split_stamp(numbers, np.zeros(2)))
    if not start < end:
        raise Mgd77Error(f"{cruise.name}: -At needs a departure and a later arrival in the header")
    sailed = track.distance_along(*values.place, "f")
    return start + (end - start) * sailed / (np.nanmax(sailed) or 1)


def _normal_gravity(values: Values) -> np.ndarray:
    formula = values.options.recomputation.formula or header_formula(values.cruise)
    on_earth = track.has_position(*values.place)
    return np.where(on_earth, gravity.normal_gravity(*values.place, formula), np.nan)


def _diurnal(values: Values) -> np.ndarray:
    observatories = values.options.observatories
    if observatories is None:
        return values.cm4
    variation = values.at_observatories.variation
    if count := np.isnan(variation).sum():
        values.notes.append(f"diurnal is NaN in {count} records, as {observatories.has_no_value}")
    return variation


DERIVED: dict[str, Callable[[Values], np.ndarray]] = {
    "lon": _longitude,
    "time": _time,
    "atime": lambda v: v["time"],
    "rtime": lambda v: (v["time"] - v.options.epoch) / v.options.time_unit,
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
    "dist": lambda v: v.metres / units.METRES[v.options.distance_unit],
    "azim": lambda v: v.motion.azimuth,
    "az": lambda v: v.motion.azimuth,
    "cc": lambda v: v.motion.course_change,
    "vel": lambda v: v.motion.speed / units.METRES_PER_SECOND[v.options.speed_unit],
    "weight": lambda v: np.full(v.size, v.options.weight),
    "carter": lambda v: carter_table().depth(*v.place, v["twt"]) - 750 * v["twt"],
    "igrf": lambda v: reference_field(v.cruise, *v.place, v["ytime"]),
    "diurnal": _diurnal,
    "ngrav": _normal_gravity,
    "ceot": lambda v: gravity.eotvos(v["lat"], v.motion.speed, v.motion.azimuth),
}
