"""The options of `list` that take more than a number."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path

from mgd77kit import archive, clock, units
from mgd77kit.errors import UsageError
from mgd77kit.geophysics.gravity import FORMULAS
from mgd77kit.header import as_number
from mgd77kit.listing.options import EVERYTHING, Filters, Interval, Recipe, Recomputation
from mgd77kit.listing.recompute import METHODS
from mgd77kit.region import Region

DEFAULT_TABLE = "mgd77_corrections.txt"
TIME_SETTINGS = ("TIME_SYSTEM", "TIME_EPOCH", "TIME_UNIT")
_YEAR = 365.2425 * clock.DAY
_TIME_UNITS = {
    "y": _YEAR,
    "o": _YEAR / 12,
    "w": 7 * clock.DAY,
    "d": clock.DAY,
    "h": 3600,
    "m": 60,
    "s": 1,
}
# Each epoch in days from 1970, and its unit.
_TIME_SYSTEMS = {
    "JD": (-2440587.5, "d"), "MJD": (-40587, "d"), "J2000": (10957.5, "d"), "S1985": (5479, "s"),
    "UNIX": (0, "s"), "RD0001": (-719162, "s"), "RATA": (-719163, "d"),
}  # fmt: skip


def parse_recomputation(options: list[str]) -> Recomputation:
    result, column_of = Recomputation(), {name[0]: name for name in METHODS}
    for option in options:
        text = option.removeprefix("+").removesuffix("+f")
        found = re.fullmatch(r"([cdfm])(\d+)(?:,(.+))?", text)
        if text == "t":
            result = replace(result, fake_times=True)
        elif text.startswith("mc"):
            result = replace(result, cable=units.parse_length("-Amc", text[2:]))
        elif found and 0 < int(found[2]) <= sum(METHODS[column_of[found[1]]]):
            result.recipes[column_of[found[1]]] = Recipe(int(found[2]), text != option)
            result = _with_parameter(result, option, found[1], found[3]) if found[3] else result
        else:
            raise UsageError(f"-A{option}: give c1-15, d1-7, f1-15, m1-31, mc<length> or t")
    return result


def _with_parameter(result: Recomputation, option: str, letter: str, text: str) -> Recomputation:
    value = as_number(text)
    if letter == "f" and value in FORMULAS:
        return replace(result, formula=int(text[0]))
    if letter in "cd" and value and 1400 <= value <= 1600:
        return replace(result, sound_speed=value)
    wanted = {"f": "a formula from 1 to 4", "m": "nothing"}.get(letter, "1400 to 1600 m/s")
    raise UsageError(f"-A{option}: after the code comes {wanted}")


def _interval(name: str, options: list[str], read: Callable[[str], float]) -> Interval:
    ends = dict(zip("ab", EVERYTHING, strict=True))
    for option in options:
        end = option[:1].lower() if name == "-D" else option[:1]
        try:
            if end not in ends:
                raise ValueError("it must begin with a for the start or b for the stop")
            ends[end] = read(option[1:])
        except UsageError:
            raise
        except ValueError as error:
            raise UsageError(f"{name}{option}: {error}") from None
    if ends["a"] > ends["b"]:
        raise UsageError(f"{name}: the start is after the stop")
    return ends["a"], ends["b"]


def _record_number(text: str) -> float:
    if not text.isdigit():
        raise ValueError("give a record number, counting from 0")
    return int(text)


def parse_filters(
    dates: list[str], records: list[str], distances: list[str], motion: list[str], region: str
) -> Filters:
    limits = {}
    for option in motion:
        name = {"a": "azim", "c": "cc", "C": "|cc|", "v": "vel"}.get(option[:1])
        ends = [as_number(end) for end in option[1:].split("/")]
        low, high = [*ends, math.inf if name == "vel" else None][:2]
        if (
            not name
            or len(ends) > 2
            or low is None
            or high is None
            or (low > high and name != "azim")
        ):
            raise UsageError(f"-Q{option}: give a, c, C or v, then min/max")
        limits[name] = (low % 360, high) if name == "azim" and high - low < 360 else (low, high)
    return Filters(
        time=_interval("-D", dates, clock.parse_time),
        needs_time=any(option[0] in "AB" for option in dates),
        metres=_interval("-S", distances, lambda text: units.parse_length("-S", text)),
        records=_interval("-G", records, _record_number),
        motion=limits,
        region=Region.parse(region) if region else None,
    )


def parse_units(options: list[str]) -> tuple[str, str]:
    """The letters for distance and for speed."""
    chosen = {"d": "k", "s": "e"}
    for option in options:
        if len(option) != 2 or option[0] not in chosen or option[1] not in units.METRES:
            raise UsageError(f"-N{option}: give d or s, then one of e f k M n u")
        chosen[option[0]] = option[1]
    return chosen["d"], chosen["s"]


def parse_time_system(settings: Mapping[str, str]) -> tuple[float, float]:
    """The epoch in seconds since 1970, and the unit in seconds."""
    system = settings.get("TIME_SYSTEM", "UNIX").upper()
    if system not in _TIME_SYSTEMS:
        raise UsageError(f"--TIME_SYSTEM={system}: choose from {', '.join(_TIME_SYSTEMS)}")
    days, unit = _TIME_SYSTEMS[system]
    unit = settings.get("TIME_UNIT", unit)
    if unit not in _TIME_UNITS:
        raise UsageError(f"--TIME_UNIT={unit}: choose from {', '.join(_TIME_UNITS)}")
    try:
        given = settings.get("TIME_EPOCH")
        return clock.parse_time(given) if given else days * clock.DAY, _TIME_UNITS[unit]
    except ValueError as error:
        raise UsageError(f"--TIME_EPOCH: {error}") from None


def correction_table_path(given: str) -> Path:
    if given != DEFAULT_TABLE or Path(given).exists():
        return Path(given)
    home = archive.home()
    if home is None:
        raise UsageError(f"-L: name a table, or set MGD77_HOME to the folder with {DEFAULT_TABLE}")
    return home / DEFAULT_TABLE
