"""Dates and times of day in the cells of a table, before any zone is applied."""

import re
from collections.abc import Sequence
from functools import cache

import numpy as np

from mgd77kit.formats.cells import clock_times
from mgd77kit.formats.delimited import NO_VALUE, Rows
from mgd77kit.geophysics.runs import distinct_cells
from mgd77kit.model import clock
from mgd77kit.storage.files import decode

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DATES = (
    r"(?P<year>\d{4})[-/.](?P<month>\d\d?|[a-z]{3})[-/.](?P<day>\d\d?)",
    r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)",
    r"(?P<day>\d\d?)[- ]?(?P<month>[a-z]{3})[a-z]*[- ]?(?P<year>\d{4})",
    r"(?P<month>[a-z]{3})[a-z]* (?P<day>\d\d?),? (?P<year>\d{4})",
)
# 03/06/2010 is read only where a heading gives the order.
_DATES_BY_HEADING = {
    r"dd?[-/.]mm?[-/.]yyyy": r"(?P<day>\d\d?)[-/.](?P<month>\d\d?)[-/.](?P<year>\d{4})",
    r"mm?[-/.]dd?[-/.]yyyy": r"(?P<month>\d\d?)[-/.](?P<day>\d\d?)[-/.](?P<year>\d{4})",
}
_STAMPS = (
    re.compile(r"(\d{8})[T _]?(\d{4}(?:\d\d)?(?![\d:]).*)"),
    re.compile(r"(.*?\d)[T ,_]+(\d\d?:.*|\d{4}(?:\d\d)?(?:[.Z+-].*)?)"),
)
_TIME_OF_DAY = re.compile(
    r"(?:(\d\d?):(\d\d?)(?::(\d\d?(?:[.,]\d*)?))?|(\d\d)(\d\d)(\d\d(?:[.,]\d*)?)?)"
    r"(?![\d:.,])\s*(?:([ap])\.?m\.?(?![a-z]{2,}/))?\s*(.*)",
    re.IGNORECASE,
)
_UNKNOWN_HHMMSS = 999999
_DAMAGED_SHARE = 0.1  # of a column's cells; more that do not fit a form show that it has another


def written_times(
    dates: np.ndarray | None, times: np.ndarray, remarks: Sequence[str]
) -> tuple[np.ndarray, np.ndarray]:
    """Return s since 1970 by the table's own clock, and the text that follows each time of day.

    A cell of `times` may hold its own date. The seconds are NaN where the cells are
    empty, and infinite where they cannot be read.
    """
    day_start, time_of_day = cache(lambda text: _day(text, remarks)), cache(_time_of_day)

    def read(date: str, time: str) -> tuple[float, str]:
        if time.lower().encode() in NO_VALUE and date.lower().encode() in NO_VALUE:
            return np.nan, ""
        if found := _STAMPS[0].fullmatch(time) or _STAMPS[1].fullmatch(time):
            date, time = found.groups()
        seconds, tail = time_of_day(time)
        return day_start(date) + seconds, tail

    dates = np.zeros(len(times), "S1") if dates is None else dates
    own_dates, seconds, tails = clock_times.split(times)
    seconds += day_starts(np.where(own_dates == b"", dates, own_dates), remarks)
    if (others := np.flatnonzero(~np.isfinite(seconds))).size:
        found, ends = zip(*map(read, _texts(dates[others]), _texts(times[others])), strict=True)
        endings = np.array([end.encode() for end in ends])
        tails = tails.astype(np.result_type(tails, endings))
        seconds[others], tails[others] = found, endings
    return seconds, tails


def day_starts(dates: np.ndarray, remarks: Sequence[str]) -> np.ndarray:
    """Return the s since 1970 at which each date begins; infinite where it cannot be read."""
    distinct, which = distinct_cells(dates)
    return np.array([_day(text, remarks) for text in _texts(distinct)])[which]


def hhmm(table: Rows, column: int, remarks: Sequence[str] = ()) -> np.ndarray:
    """Return as hhmm.mmm a column of numbers that are HHMM, as in MGD77T, or HHMMSS.

    The heading says which, or else the digits do. If neither does, it is NaN and is reported.
    """
    values, cells = table.numbers(column, "hhmm"), np.strings.lstrip(table.text(column))
    said = re.sub("[:.]", "", " ".join(remarks).lower())
    is_filled = np.isfinite(values) & (values != _UNKNOWN_HHMMSS)

    def leave_out(rows: np.ndarray, why: str) -> np.ndarray:
        table.report(rows, f"the time {decode(cells[rows.argmax()])!r} {why}, so it is left out")
        return np.where(rows, np.nan, values)

    if "hhmm" not in said and re.search(r"\b(s|h|hr|sec(ond)?|min(ute)?|hour|day)s?\b", said):
        return leave_out(is_filled, "is headed with a unit, and only HHMM and HHMMSS are read")
    point = np.strings.find(cells, b"," if table.decimal_comma else b".")
    digits = np.where(point < 0, np.strings.str_len(cells), point)
    is_long = is_filled & ((digits == 6) | ((digits == 5) & (values >= 10000)))
    if "hhmmss" not in said and ("hhmm" in said or not is_long.any()):
        return values
    hour, minute, second = values // 10000, values // 100 % 100, values % 100
    fits = (values >= 0) & (hour <= 24) & (minute < 60) & (second <= 60)
    if "hhmmss" not in said:
        # A spreadsheet drops leading zeros, and then 1900 is 00:19:00 as well as 19:00.
        is_padded = np.strings.startswith(cells, b"0") & (digits > 1)
        share = (is_long & fits).sum() / is_filled.sum()
        could_all_fit = (fits & (is_long | ~is_padded))[is_filled].all()
        if is_long.sum() <= is_filled.sum() / 2:
            if could_all_fit and share > _DAMAGED_SHARE:
                return leave_out(is_filled, "could be HHMM or HHMMSS; head it time (HHMMSS) if so")
            return values
        if (is_filled & ~fits).sum() > max(_DAMAGED_SHARE * is_filled.sum(), 1):
            return leave_out(is_filled, "is in a column that is neither HHMM nor HHMMSS")
        fits &= is_long | ~(is_padded | (is_long & is_padded).any())
    leave_out(is_filled & ~fits, "is not HHMMSS, as its column is")
    return np.where(fits, hour * 100 + minute + second / 60, np.nan)


def is_surely_hhmmss(values: np.ndarray) -> bool:
    """Whether all these numbers are times of day as HHMMSS, and most are too large for HHMM."""
    fits = (values >= 0) & (values < 240000) & (values // 100 % 100 < 60) & (values % 100 < 60)
    return bool(fits.all() and 2 * (values >= 10000).sum() > len(values))


def _texts(cells: np.ndarray) -> list[str]:
    return [cell.decode().strip() for cell in cells.tolist()]


def _day(text: str, remarks: Sequence[str]) -> float:
    said = " ".join(remarks).lower()
    stated = [form for heading, form in _DATES_BY_HEADING.items() if re.search(heading, said)]
    for form in (*_DATES, *stated[: len(stated) == 1]):
        if found := re.fullmatch(form, text.lower()):
            month = (
                _MONTHS.index(found["month"]) + 1 if found["month"] in _MONTHS else found["month"]
            )
            text = f"{found['year']}-{month}-{found['day']}"
            break
    else:
        if not re.fullmatch(r"\d{4}-\d{3}", text):  # a day of the year
            return np.inf
    try:
        return clock.parse_time(text)
    except (ValueError, OverflowError):
        return np.inf


def _time_of_day(text: str) -> tuple[float, str]:
    """Return the s since midnight, infinite if they cannot be read, and the text after them."""
    found = _TIME_OF_DAY.fullmatch(text)
    if not found:
        return np.inf, ""
    parts = found.group(1, 2, 3) if found[1] else found.group(4, 5, 6)
    hour, minute, second = (float((part or "0").replace(",", ".")) for part in parts)
    if half := found[7]:
        hour = hour % 12 + 12 * (half in "pP") if hour <= 12 else np.inf
    seconds = hour * 3600 + minute * 60 + second
    return seconds if seconds <= clock.DAY and minute < 60 and second < 61 else np.inf, found[8]
