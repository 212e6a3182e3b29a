"""The time units of a netCDF file, such as "minutes since 2010-06-15 12:00:00 +02:00"."""

import re

from mgd77kit.model import clock

_SECONDS_IN = {
    "nanosecond": 1e-9, "ns": 1e-9, "microsecond": 1e-6, "us": 1e-6, "millisecond": 1e-3,
    "ms": 1e-3, "second": 1.0, "sec": 1.0, "s": 1.0, "minute": 60.0, "min": 60.0, "hour": 3600.0,
    "hr": 3600.0, "h": 3600.0, "day": clock.DAY, "d": clock.DAY,
}  # fmt: skip
_UNITS = re.compile(
    r"(?P<unit>\w+) +since +(?P<date>\d{4}-\d\d?-\d\d?)(?:[T ]+(?P<clock>\d[\d:.]*))?"
    r" *(?:Z|UTC|GMT)? *(?:(?P<sign>[-+]?)(?P<hours>\d\d?):?(?P<minutes>\d\d)?)?",
    re.IGNORECASE,
)
_FIRST_GREGORIAN_YEAR = 1583  # the "standard" calendar is Julian before, and days out


def unit_and_epoch(units: str, calendar: str) -> tuple[float, float]:
    """Return the unit in seconds, and the epoch in seconds since 1970 UTC.

    Raises ValueError unless every word of `units` is understood.
    """
    found = _UNITS.fullmatch(units.strip())
    word = found["unit"].lower() if found else ""
    unit = _SECONDS_IN.get(word) or _SECONDS_IN.get(word.removesuffix("s"))
    if found is None or unit is None:
        raise ValueError("it should be like 'seconds since 1970-01-01 00:00:00'")
    is_modern = int(found["date"][:4]) >= _FIRST_GREGORIAN_YEAR
    calendars = ["standard", "gregorian"] if is_modern else []
    if calendar.lower() not in ("proleptic_gregorian", *calendars):
        raise ValueError(f"its calendar, {calendar}, is not the one that ships keep")
    ahead_of_utc = 3600 * int(found["hours"] or 0) + 60 * int(found["minutes"] or 0)
    if found["sign"] == "-":
        ahead_of_utc = -ahead_of_utc
    return unit, clock.parse_time(f"{found['date']}T{found['clock'] or ''}") - ahead_of_utc
