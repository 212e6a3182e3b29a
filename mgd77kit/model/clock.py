"""Times as seconds since 1970-01-01, and the calendar forms that cruise files use."""

import re
from datetime import UTC, date, datetime, timedelta
from typing import NamedTuple

import numpy as np

from mgd77kit.model.errors import UsageError

DAY = 86400.0
Time = str | float | date | np.datetime64  # ISO text, seconds since 1970, or a date; in UTC
_ISO = re.compile(
    r"(\d{4})(?:-(\d{3})|[-/](\d\d?)(?:[-/](\d\d?))?)?"
    r"(?:[T ](?:(\d\d?)(?::(\d\d?)(?::(\d\d?(?:\.\d*)?))?)?)?Z?)?"
)


class Calendar(NamedTuple):
    """The parts of some times, as floats that are NaN where the time is."""

    year: np.ndarray
    month: np.ndarray
    day: np.ndarray
    hour: np.ndarray
    minute: np.ndarray  # with its fraction

    @property
    def date(self) -> np.ndarray:
        """yyyymmdd"""
        return self.year * 10000 + self.month * 100 + self.day

    @property
    def hhmm(self) -> np.ndarray:
        """hhmm.mmm"""
        return np.round(self.hour * 100 + self.minute, 7)


def split_stamp(date: np.ndarray, hhmm: np.ndarray) -> Calendar:
    """The parts of yyyymmdd and hhmm.mmm, possible or not."""
    hour = np.floor(hhmm / 100)
    year = np.floor(date / 10000)
    month = np.floor(date / 100) - year * 100
    return Calendar(year, month, date - year * 10000 - month * 100, hour, hhmm - hour * 100)


def impossible_parts(parts: Calendar) -> Calendar:
    """Masks of the parts that no calendar or clock has. A missing part is not impossible.

    24:00 and a minute of exactly 60 are allowed, since rounding writes them.
    """
    year, month, day, hour, minute = parts
    bad_year = (year < 1) | (year > 9998)
    bad_month = (month < 1) | (month > 12)
    known = np.isfinite(year + month) & ~bad_year & ~bad_month
    months = np.where(known, (year - 1970) * 12 + month - 1, 0)
    length = _first_day(months + 1) - _first_day(months)
    return Calendar(
        bad_year,
        bad_month,
        (day < 1) | (day > length) | (day > np.floor(day)),
        (hour < 0) | (hour > 24) | ((hour == 24) & (minute > 0)),
        (minute < 0) | (minute > 60),
    )


def to_seconds(parts: Calendar) -> np.ndarray:
    """Seconds since 1970; NaN where a part is missing or impossible. Nothing rolls over."""
    year, month, day, hour, minute = parts
    # The calendar is slow, and a date stays the same for many records.
    is_new = np.ones(len(year), bool)
    is_new[1:] = (day[1:] != day[:-1]) | (month[1:] != month[:-1]) | (year[1:] != year[:-1])
    first = np.flatnonzero(is_new)
    year, month, day = year[first], month[first], day[first]
    wrong = impossible_parts(Calendar(year, month, day, hour, minute))
    is_date = np.isfinite(year + month + day) & ~(wrong.year | wrong.month | wrong.day)
    days = _first_day(np.where(is_date, (year - 1970) * 12 + month - 1, 0)) + day - 1
    midnight = np.where(is_date, days * DAY, np.nan).repeat(np.diff(first, append=len(hour)))
    seconds = midnight + np.round(hour * 3600 + minute * 60, 6)
    return np.where(wrong.hour | wrong.minute, np.nan, seconds)


def to_calendar(seconds: np.ndarray) -> Calendar:
    """The inverse of `to_seconds`."""
    known = np.isfinite(seconds)
    days, rest = np.divmod(np.where(known, seconds, 0), DAY)
    months = _converted(days, "D", "M")
    hour, within = np.divmod(rest, 3600)
    parts = (
        months // 12 + 1970,
        months % 12 + 1,
        days - _first_day(months) + 1,
        hour,
        np.round(within / 60, 7),
    )
    return Calendar(*(np.where(known, part, np.nan) for part in parts))


def decimal_year(seconds: np.ndarray) -> np.ndarray:
    """The year plus the elapsed fraction of that year."""
    days = np.floor(np.where(np.isfinite(seconds), seconds, 0)).astype(np.int64) // int(DAY)
    years = _converted(days, "D", "Y")
    start, end = (_converted(each, "Y", "D") * DAY for each in (years, years + 1))
    return 1970 + years + (seconds - start) / (end - start)


def iso_text(seconds: np.ndarray, decimals: int = 0) -> np.ndarray:
    """yyyy-mm-ddThh:mm:ss[.s...] with the rest of the second cut off, or NaN."""
    known = np.isfinite(seconds)
    micro = np.round(np.where(known, seconds, 0) * 1e6).astype(np.int64).astype("datetime64[us]")
    width = 20 + min(decimals, 6) if decimals else 19
    return np.where(known, np.datetime_as_string(micro).astype(f"U{width}"), "NaN")


def parse_time(text: str) -> float:
    """Seconds from yyyy[-mm[-dd]][Thh[:mm[:ss.s]]] or yyyy-jjj, in UTC. Raises ValueError."""
    found = _ISO.fullmatch(text.strip())
    if not found:
        raise ValueError(f"{text!r} is not a time like 1982-08-13T01:09:00")
    year, day_of_year, month, day, hour, minute, second = found.groups()
    start = datetime(int(year), int(month or 1), int(day or 1), tzinfo=UTC)
    if day_of_year:
        start += timedelta(int(day_of_year) - 1)
        if start.year != int(year):
            raise ValueError(f"{year} has no day {day_of_year}")
    within = int(hour or 0) * 3600 + int(minute or 0) * 60 + float(second or 0)
    if within > DAY or int(minute or 0) > 59 or float(second or 0) >= 61:
        raise ValueError(f"{text!r} is not a time of day")
    return start.timestamp() + within


def seconds_of(time: Time) -> float:
    """Return seconds since 1970. A time with no zone is UTC."""
    if isinstance(time, datetime):
        return time.replace(tzinfo=time.tzinfo or UTC).timestamp()
    if isinstance(time, date | np.datetime64):
        return float(np.array(time, "datetime64[us]").astype(np.int64)) / 1e6
    try:
        return parse_time(time) if isinstance(time, str) else float(time)
    except ValueError as error:
        raise UsageError(str(error)) from None


def _first_day(months_since_1970: np.ndarray) -> np.ndarray:
    return _converted(months_since_1970, "M", "D")


def _converted(counts: np.ndarray, unit: str, wanted: str) -> np.ndarray:
    """Days, months or years since 1970, in another of numpy's units D, M and Y.

    The calendar is slow and a cruise has few dates, so each is converted only once.
    """

    def convert(whole: np.ndarray) -> np.ndarray:
        return whole.astype(f"datetime64[{unit}]").astype(f"datetime64[{wanted}]").astype(np.int64)

    counts = counts.astype(np.int64)
    if counts.size > 1 and (last := int(counts.max())) - (first := int(counts.min())) < counts.size:
        return convert(np.arange(first, last + 1)).take(counts - first)
    return convert(counts)
