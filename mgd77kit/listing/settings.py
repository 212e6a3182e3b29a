"""The options of a listing that take more than a number."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from mgd77kit.columns.options import EVERYTHING, Filters, Interval, Recipe, Recomputation
from mgd77kit.columns.recompute import METHODS
from mgd77kit.geophysics.gravity import FORMULAS
from mgd77kit.model import clock, units
from mgd77kit.model.clock import Time
from mgd77kit.model.errors import UsageError
from mgd77kit.model.header import as_number
from mgd77kit.model.region import Region, RegionLike

Limits = Sequence[float | None]  # the least and the greatest; None is no limit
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


def parse_recomputation(options: Sequence[str]) -> Recomputation:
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


def filters_of(
    start: Time | None,
    stop: Time | None,
    timed_only: bool,
    distance: Limits | None,
    records: Limits | None,
    motion: dict[str, Limits | None],
    region: RegionLike | None,
) -> Filters:
    """Return the limits on the records. `motion` is by azim, cc, |cc| and vel."""
    times = (None if each is None else clock.seconds_of(each) for each in (start, stop))
    limits = {}
    for name, given in motion.items():
        if given is not None and name == "azim":
            low, high = _filled(given)
            limits[name] = (low % 360, high) if high - low < 360 else (low, high)
        elif given is not None:
            low, high = limits[name] = _filled(given)
            if low > high:
                raise UsageError(f"-Q: give min/max, and {low:g} is above {high:g}")
    return Filters(
        time=_interval("-D", tuple(times)),
        needs_time=timed_only,
        metres=_interval("-S", distance),
        records=_interval("-G", records),
        motion=limits,
        region=Region.of(region),
    )


def _filled(limits: Limits) -> Interval:
    low, high = limits
    return EVERYTHING[0] if low is None else low, EVERYTHING[1] if high is None else high


def _interval(option: str, limits: Limits | None) -> Interval:
    low, high = _filled(limits or (None, None))
    if low > high:
        raise UsageError(f"{option}: the start is after the stop")
    return low, high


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
