"""Times that are numbers: counted from an origin, or with a column for each of their parts."""

import re

import numpy as np

from mgd77kit.formats.cells import stamps, zones
from mgd77kit.formats.mgd77plus.netcdf_time import unit_and_epoch
from mgd77kit.formats.xyz.columnar import ColumnTable
from mgd77kit.formats.xyz.names import Heading
from mgd77kit.formats.xyz.vocabulary import NEXT_TIME_PART, TIME_PARTS
from mgd77kit.geophysics.runs import distinct_cells
from mgd77kit.model import clock

# s since 1970, from 1973 to 2106. Smaller numbers could be dates, or seconds of the year.
_SURELY_SINCE_1970 = 1e8, 2.0**32
_POSSIBLE = clock.parse_time("1800"), clock.parse_time("2200")  # beyond, the unit must be wrong
_SINCE_1970 = re.compile(r"unix|posix|since 1970$|(?=.*(epoch|stamp)).*\b(ms|milliseconds)\b")
_OF_THE_DAY = ("hour", "minute", "second", "millisecond")
_OF_A_COUNT = re.compile(r"since|unix|posix|epoch|\b(ms|s|secs?|(milli)?seconds)\b")


def settled(table: ColumnTable, headings: list[Heading]) -> list[Heading]:
    """Return the headings with what a sample of the whole table shows of its clock's numbers.

    One survey alone may not show it, such as one from before 1973.
    """
    names = [each.name for each in headings]
    column = next((names.index(name) for name in ("hhmm", "time") if name in names), None)
    if column is None or not table.is_numeric(column):
        return headings
    heading, values = headings[column], table.filled(column).readings(column)
    values, said = values[np.isfinite(values)], " ".join(heading.remarks).lower()
    if heading.name == "time" and (count := _count(heading, values)):
        rest = tuple(x for x in heading.remarks if not _OF_A_COUNT.search(x.lower()))
        heading = heading._replace(factor=count[0], origin=count[1], remarks=rest)
    elif "hhmm" not in said and stamps.is_surely_hhmmss(values):
        heading = heading._replace(remarks=(*heading.remarks, "HHMMSS"))
    return [*headings[:column], heading, *headings[column + 1 :]]


def _count(heading: Heading, values: np.ndarray) -> tuple[float, float] | None:
    """Return the unit in s and the origin, if the column counts time."""
    for remark in heading.remarks:
        try:
            return unit_and_epoch(re.sub(r"(?<=since \d{4})$", "-01-01", remark), "standard")
        except ValueError:
            continue
    said = " ".join(heading.remarks).lower()
    is_milli = bool(re.search(r"\b(ms|milliseconds)\b", said))
    if _SINCE_1970.search(said):
        return 0.001 if is_milli else 1.0, 0.0
    if is_milli or not values.size or re.search("since|gps|yy", said):
        return None
    hours = clock.to_seconds(clock.split_stamp(values // 100, values % 100 * 100))
    could_be_stamps = (np.isfinite(hours) & (values >= 19e8)).all()  # as yyyymmddhh
    low, high = _SURELY_SINCE_1970
    return (1.0, 0.0) if low <= np.median(np.abs(values)) < high and not could_be_stamps else None


def counted(table: ColumnTable, column: int, heading: Heading) -> np.ndarray:
    """Return s since 1970; infinite where a cell gives no time."""
    seconds = np.round(table.readings(column) * heading.factor + (heading.origin or 0), 6)
    return np.where((seconds < _POSSIBLE[0]) | (seconds > _POSSIBLE[1]), np.inf, seconds)


def named_parts(headings: list[Heading]) -> dict[str, int]:
    """Return the column of each of `TIME_PARTS` that the headings name."""
    found: dict[str, int] = {}
    part = ""
    for k, heading in enumerate(headings):
        following, short = NEXT_TIME_PART.get(part, ("", ""))
        named = (name for name, form in TIME_PARTS.items() if re.fullmatch(form, heading.name))
        part = following if short and re.fullmatch(short, heading.own_name) else next(named, "")
        if part:
            found.setdefault(part, k)
    return found


def parts_of(
    table: ColumnTable, headings: list[Heading], date: int | None, stamp: int | None
) -> dict[str, int]:
    """Return the columns of those `TIME_PARTS` that complete the columns `date` and `stamp`."""
    found = named_parts(headings)
    days, hours = _days(found), _hours(found)
    if stamp is None:
        return days | hours if days and hours else {}
    if date is not None or headings[stamp].origin is not None or not (days or hours):
        return {}
    cells = table.sample().text(stamp)
    if np.isfinite(stamps.written_times(None, cells, headings[stamp].remarks)[0]).any():
        return {}
    return hours if headings[stamp].name == "date" else days


def are_whole(parts: dict[str, int]) -> bool:
    """Whether the parts alone give a time."""
    return bool(_days(parts) and _hours(parts))


def _days(found: dict[str, int]) -> dict[str, int]:
    return _whole(found, "year", "month", "day") or _whole(found, "year", "day_of_year")


def _hours(found: dict[str, int]) -> dict[str, int]:
    return next(filter(None, (_whole(found, *_OF_THE_DAY[:count]) for count in (4, 3, 2))), {})


def _whole(found: dict[str, int], *names: str) -> dict[str, int]:
    return {name: found[name] for name in names} if set(names) <= found.keys() else {}


def zones_of(headings: list[Heading], parts: dict[str, int]) -> list[str]:
    """Return the remarks on the parts that speak of a zone, as in hour (UTC+10)."""
    remarks = [remark for k in parts.values() for remark in headings[k].remarks]
    unranged = [x for x in remarks if not re.fullmatch(r"\d+ ?- ?\d+", x)]  # unlike 0-23
    return [x for x in unranged if any(zones.zone_of(x)[:2])]


def dates(table: ColumnTable, parts: dict[str, int]) -> np.ndarray:
    """Return the dates as text, such as 2010-6-3 or 2010-154."""
    cells = np.strings.lstrip(table.text(parts["year"]))
    for name in filter(parts.__contains__, ("month", "day", "day_of_year")):
        part = np.strings.lstrip(table.text(parts[name]))
        part = np.strings.zfill(part, 3) if name == "day_of_year" else part
        cells = cells + np.array(b"-") + part
    distinct, which = distinct_cells(cells)
    return np.array([re.sub(rb"\.0+\b", b"", cell) for cell in distinct.tolist()])[which]


def times_of_day(table: ColumnTable, parts: dict[str, int]) -> np.ndarray:
    """Return s since midnight: NaN where no part is given, and infinite where they are no time."""
    hour, minute = table.readings(parts["hour"]), table.readings(parts["minute"])
    second = table.readings(parts["second"]) if "second" in parts else np.zeros(len(table))
    if "millisecond" in parts:
        second = second + table.readings(parts["millisecond"]) / 1000
    fits = (hour == np.floor(hour)) & (minute < 60) & (second < 61)
    fits &= (hour >= 0) & (minute >= 0) & (second >= 0)
    seconds = np.round(hour * 3600 + np.where(fits, minute * 60 + second, 0), 6)
    seconds[~fits | (seconds > clock.DAY)] = np.inf
    return np.where(np.isnan(hour) & np.isnan(minute), np.nan, seconds)
