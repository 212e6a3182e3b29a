"""The configuration of a reduction. Its template and its reader both come from these classes.

Defaults are the values in Lamont's reports on the cruises EW0002 and EW0007, where those give one.
"""

import json
import tomllib
from collections.abc import Mapping
from dataclasses import KW_ONLY, Field, dataclass, field, fields, replace
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Any

import numpy as np

from mgd77kit.model import clock
from mgd77kit.model.errors import FormatError, did_you_mean
from mgd77kit.model.header import ITEMS, as_number
from mgd77kit.underway.code_pages import read_saved_text

EWING_SCALE, EWING_BIAS = 5.0940744, 852645.3
_OLDER = "Read for the sake of older configurations, and left out of the template."


def _key(default: Any, about: str, least: float | None = 0, choices: tuple[Any, ...] = ()) -> Any:
    described = {"about": about, "least": least, "choices": choices}
    return field(default=default, metadata=described)


@dataclass(frozen=True)
class Log:
    files: tuple[str, ...] = _key((), "Names or patterns like raw/*.gps, relative to this file.")
    _: KW_ONLY
    delimiter: str = _key(
        "",
        "This key and the next two fit any log. Set them only if reduce asks.",
        choices=("", ",", ";", "\t", " "),
    )
    decimal_mark: str = _key("", "Whether 4,396 is over 4000 or under 5.", choices=("", ".", ","))
    after_stamp: str = _key(
        "",
        "What the likes of ,25 or -03 after the seconds are.",
        choices=("", "fraction", "zone", "value"),
    )


@dataclass(frozen=True)
class ColumnLog(Log):
    column: int = _key(0, "Which cell after the time stamp, from 1; 0 takes the first number.")


@dataclass(frozen=True)
class General:
    id: str = _key("", "The survey's name; MGD77 holds eight characters. Required.")
    output: tuple[str, ...] = _key((), "Files ending in .m77t, .mgd77 or .nc; by default ID.m77t.")
    interval: float = _key(60.0, "Seconds between records.", 1)
    clock_offset: float = _key(0.0, "Seconds to add to the logger's stamps to get UTC.", None)
    day_first: bool = _key(False, "Whether a stamp like 03/04/2022 means 3 April.")


@dataclass(frozen=True)
class Navigation(Log):
    """NMEA, R2R or GeoCSV navigation, a meter's log with positions, Lamont's fixes, or columns."""

    lon_column: int = _key(
        0, "For unnamed columns of degrees: their cells after the stamp, from 1."
    )
    lat_column: int = _key(0, "")
    time: str = _key("gps", "Whose clock times an NMEA fix.", choices=("gps", "logger"))
    max_dop: float = _key(4.0, "Fixes with a higher dilution of precision are dropped.")
    max_speed: float = _key(30.0, "Knots.", 0.1)
    differential_only: bool = _key(False, "Drop NMEA fixes that are not differential or RTK.")
    resample: float = _key(30.0, "Seconds between positions before smoothing.", 0.1)
    bridge: float = _key(180.0, "Shorter gaps, in seconds, are bridged by a straight line.", 1)
    smooth_points: int = _key(9, "Of the running average; an odd number.", 1)
    max_reckoning: float = _key(43200.0, "The longest gap, in seconds, to fill by dead reckoning.")


@dataclass(frozen=True)
class SpeedLog(Log):
    """For dead reckoning: Lamont's Furuno lines, or NMEA VHW and HDT in other files."""


@dataclass(frozen=True)
class Bathymetry(ColumnLog):
    """NMEA DPT, DBT or DBS, a Knudsen's records, or a column of depths in metres."""

    sounder: str = _key(
        "",
        "A multibeam's depths are true already; others get Carter's correction. Else guessed.",
        choices=("", "single", "multibeam"),
    )
    sound_speed: float = _key(
        1500.0, "m/s that a single beam assumed. A Knudsen gives its own.", 1000
    )
    draft: float = _key(0.0, "Metres to add, if depths are from the transducer. DPT gives its own.")
    corrected: bool = _key(False, _OLDER)  # true is sounder = "multibeam", and false "single"


@dataclass(frozen=True)
class Magnetics(ColumnLog):
    """A SeaSpy's or a G-882's records, or a column of total field in nT."""

    depth_column: int = _key(0, "The cell with the sensor's depth in metres; 0 for none.")
    low: float = _key(19000.0, "nT. Narrow these to your region; EW0007 used 48000 to 52000.")
    high: float = _key(72000.0, "")
    despike_points: int = _key(20, "The window of the running median; 0 for no despiking.")
    despike_share: float = _key(0.00025, "A spike is this share of the field from that median.")


@dataclass(frozen=True)
class Gravity(ColumnLog):
    """BGM-3 records like 04:025000 00, RGS or DgS AT1M records, or a column of counts."""

    scale: float = _key(
        EWING_SCALE, "mGal = reading x scale + bias. These are the Ewing's: set yours.", 1e-9
    )
    bias: float = _key(EWING_BIAS, "", None)
    filters: tuple[float, ...] = _key(
        (360.0, 480.0), "Full widths of Gaussians in turn, in seconds.", 1
    )
    bridge_samples: int = _key(2, "So many missing samples are interpolated; more make a gap.")
    bad_counts: float = _key(
        8.0, "Standard deviations from the waves at which a sample is replaced; 0 for never."
    )
    lag: float = _key(0.0, "Seconds by which the meter's readings are later than its motion.", None)
    tide: bool = _key(False, "Correct for the solid-earth tide. Without this line it is not done.")
    velocity_points: int = _key(9, _OLDER, 1)  # has no effect
    formula: int = _key(1980, "Of normal gravity.", choices=(1930, 1967, 1980))
    reference_system: str = _key("", "Of the ties.", choices=("", "IGSN71", "Potsdam", "local"))
    drift_per_day: float = _key(
        np.nan, "mGal after the last tie; by default that of the last two.", None
    )
    spike: float = _key(10.0, "mGal from the running median at which faa is flagged; 0 for never.")
    spike_points: int = _key(15, "Records in that median; an odd number.", 3)


@dataclass(frozen=True)
class Tie:
    """One for each port, as `mgd77kit tie` prints it."""

    time: float = _key(np.nan, "UTC, as in 2000-07-12T18:40:00.", None)
    mistie: float = _key(np.nan, "mGal by which the meter reads high.", None)
    station: str = _key("", "For the header: the base station's name and its gravity in mGal.")
    gravity: float = _key(np.nan, "")


@dataclass(frozen=True)
class Weather(Log):
    """Lamont's wx. files. Like the logs below, they need MGD77+ output."""


@dataclass(frozen=True)
class SeaTemperature(ColumnLog):
    """A column in degrees Celsius."""


@dataclass(frozen=True)
class Extra(ColumnLog):
    """Any other column. Repeat the section for more."""

    name: str = _key("", "Lower-case letters, digits and _.")
    units: str = _key("", "With degrees, values are averaged as directions.")


@dataclass(frozen=True)
class Shots(Log):
    """Lamont's ts.n files, for the seismic line and shot point."""


@dataclass(frozen=True)
class Config:
    folder: Path
    header: dict[str, str]
    cruise: General
    navigation: Navigation
    speed_log: SpeedLog
    bathymetry: Bathymetry
    magnetics: Magnetics
    gravity: Gravity
    tie: list[Tie]
    shots: Shots
    weather: Weather
    sea_temperature: SeaTemperature
    extra: list[Extra]
    given: frozenset[str] = field(default=frozenset(), repr=False)  # such as "gravity.scale"
    # Found from the logs, in s since 1970: stamps whole GPS week rollovers before it are restored.
    latest_start: float = np.nan

    @property
    def logs(self) -> list[Log]:
        """Every section that can name files."""
        sections = [getattr(self, name) for name in _SECTIONS]
        return [section for section in sections if isinstance(section, Log)] + list(self.extra)


_SECTIONS: dict[str, Any] = {
    each.name: getattr(each.type, "__args__", [each.type])[0]
    for each in fields(Config)
    if each.name not in ("folder", "header", "given", "latest_start")
}
# The ends of the names of the header items that only a person can give.
_FOR_PEOPLE = (
    "Institution", "Country", "Platform_Name", "Scientist", "Leg", "Funding", "of_Departure",
    "of_Arrival", "Instrumentation", "Determination_Method", "Tow_Distance",
)  # fmt: skip
_REPEATED = ("tie", "extra")
Settings = Mapping[str, object]


def template(
    settings: Settings | None = None, remarks: Mapping[str, list[str]] | None = None
) -> str:
    """Return a configuration with every key, its default and its meaning.

    `settings` fills keys in, by names like "gravity.files", and `remarks` go under their sections.
    """
    filled = {"cruise.id": "", "navigation.files": [], "gravity.tide": True, **(settings or {})}
    lines = ["# For mgd77kit reduce. A line that is commented out shows the default."]
    for name, section in _SECTIONS.items():
        lines += ["", f"# [[{name}]]" if name in _REPEATED else f"[{name}]"]
        if section is not General:
            lines.append(f"## {section.__doc__}")
        lines += [f"## {remark}" for remark in (remarks or {}).get(name, [])]
        for key in sorted(fields(section), key=lambda key: key.kw_only is True):
            if key.kw_only and section is not Navigation:  # every log has these; show them once
                continue
            about, choices = key.metadata["about"], key.metadata["choices"]
            if about == _OLDER:
                continue
            if choices:
                about += f" One of {', '.join(map(json.dumps, choices))}."
            if about:
                lines.append(f"## {about}")
            value = filled.get(f"{name}.{key.name}", key.default)
            text = "nan" if value is np.nan else json.dumps(value, ensure_ascii=False)
            lines.append("# " * (f"{name}.{key.name}" not in filled) + f"{key.name} = {text}")
    lines += [
        "",
        "[header]",
        "## Any item of `mgd77kit info -Mf-`, in the units of the fixed-width header.",
    ]
    lines += [f'# {name} = ""' for name in ITEMS if name.endswith(_FOR_PEOPLE)]
    return "\n".join(lines) + "\n"


def read_config(path: Path) -> Config:
    try:
        given = tomllib.loads(read_saved_text(path))
    except tomllib.TOMLDecodeError as error:
        raise FormatError(f"{path}: is not TOML: {error}") from None
    _check_names(given, [*_SECTIONS, "header"], f"{path}: no section")
    sections: dict[str, Any] = {}
    for name, section in _SECTIONS.items():
        tables = given.get(name, [] if name in _REPEATED else {})
        tables = tables if isinstance(tables, list) and name in _REPEATED else [tables]
        read = [_section(section, table, f"{path}, [{name}]") for table in tables]
        sections[name] = read if name in _REPEATED else read[0]
    header = _header(given.get("header", {}), f"{path}, [header]")
    keys = {f"{name}.{key}" for name in given.keys() - set(_REPEATED) for key in given[name]}
    if not sections["navigation"].files:  # some meters' logs have positions too
        own = sections["gravity"].files or sections["magnetics"].files
        sections["navigation"] = replace(sections["navigation"], files=own)
    config = Config(path.parent, header, **sections, given=frozenset(keys))
    navigation, ties = config.navigation, config.tie
    odd = navigation.smooth_points, config.gravity.velocity_points, config.gravity.spike_points
    for wrong, remedy in (
        (not config.cruise.id.strip() or not config.cruise.id.isprintable(), "give [cruise] an id"),
        (not navigation.files, "give [navigation] its files"),
        (
            bool(navigation.lon_column) != bool(navigation.lat_column),
            "give lon_column and lat_column",
        ),
        (not all(points % 2 for points in odd), "smooth_, velocity_ and spike_points must be odd"),
        (
            {"bathymetry.corrected", "bathymetry.sounder"} <= keys
            and bool(config.bathymetry.sounder),
            "[bathymetry] takes sounder or corrected, and not both",
        ),
        (config.magnetics.low >= config.magnetics.high, "[magnetics] low must be below high"),
        (
            any(np.isnan(tie.time + tie.mistie) for tie in ties),
            "give each [[tie]] a time and a mistie",
        ),
        (len({tie.time for tie in ties}) < len(ties), "two ties have the same time"),
        (
            any(not (x.name and x.files) for x in config.extra),
            "give each [[extra]] a name and files",
        ),
    ):
        if wrong:
            raise FormatError(f"{path}: {remedy}")
    return config


def _check_names(table: Any, known: list[str], where: str) -> None:
    if not isinstance(table, dict):
        raise FormatError(f"{where} can be read here, as this is not one [section]")
    for name in table.keys() - set(known):
        raise FormatError(f"{where} {name!r}; {did_you_mean(name, known)}")


def _section(section: Any, table: Any, where: str) -> Any:
    keys = {key.name: key for key in fields(section)}
    _check_names(table, list(keys), f"{where}: no key")
    return section(**{name: _value(keys[name], value, where) for name, value in table.items()})


def _value(key: Field, value: Any, where: str) -> Any:
    where, kind = f"{where}: {key.name} = {value!r}", getattr(key.type, "__args__", [key.type])[0]
    if isinstance(key.default, tuple):
        return tuple(
            _single(key, kind, x, where) for x in (value if isinstance(value, list) else [value])
        )
    if key.name == "time" and kind is float:
        if isinstance(value, datetime):
            return value.replace(tzinfo=value.tzinfo or UTC).timestamp()
        try:
            return clock.parse_time(value.isoformat() if isinstance(value, date) else str(value))
        except ValueError as error:
            raise FormatError(f"{where}: {error}") from None
    return _single(key, kind, value, where)


def _single(key: Field, kind: type, value: Any, where: str) -> Any:
    least, choices = key.metadata["least"], key.metadata["choices"]
    value = float(value) if kind is float and type(value) is int else value
    if type(value) is not kind:
        wanted = {
            float: "a number",
            int: "a whole number",
            str: "text in quotes",
            bool: "true or false",
        }
        raise FormatError(f"{where}: it must be {wanted[kind]}")
    if choices and value not in choices:
        raise FormatError(f"{where}: choose from {', '.join(map(json.dumps, choices))}")
    if isinstance(value, int | float):
        left_unset = np.isnan(value) and key.default is np.nan
        if not (left_unset or (-1e9 if least is None else least) <= value < 1e9):
            lowest = "" if least is None else f" and at least {least}"
            raise FormatError(f"{where}: it must be finite{lowest}")
    return value


def _header(table: Any, where: str) -> dict[str, str]:
    _check_names(table, list(ITEMS), f"{where}: no item")
    items = {name: " ".join(str(value).split()) for name, value in table.items()}
    for name, text in items.items():
        if text and ITEMS[name].numeric and as_number(text) is None:
            raise FormatError(f"{where}: {name} must be a number, not {text!r}")
    return items
