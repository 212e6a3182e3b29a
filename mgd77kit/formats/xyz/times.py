"""The times of a table in UTC, from its stamps and the zones that it gives them."""

import re
from collections.abc import Iterator
from functools import partial

import numpy as np

from mgd77kit.formats import records
from mgd77kit.formats.cells import stamps, zones
from mgd77kit.formats.delimited import NO_VALUE
from mgd77kit.formats.xyz import clocks
from mgd77kit.formats.xyz.columnar import ColumnTable
from mgd77kit.formats.xyz.names import Heading
from mgd77kit.geophysics.runs import distinct_cells
from mgd77kit.model import clock
from mgd77kit.model.cruise import Decoder
from mgd77kit.storage.files import decode

NAMES = ("time", "date", "hhmm")
_OFFSET_NAMES = ("utc_offset", "gmt_offset", "utcoffset", "offset_from_utc")
ZONE_NAMES = ("tz", "time_zone", "zone", "zd", "tz_offset", *_OFFSET_NAMES)
_DAY_OR_MONTH_FIRST = re.compile(r" *\d\d?[-/.]\d\d?[-/.]\d{4}")
_IN_TITLE = re.compile(r"(?:UTC|GMT) ?[-+] ?0?[1-9][\d:]*|(?i:local|ship'?s?) time")


def decoders(
    table: ColumnTable, headings: list[Heading], title: list[str]
) -> dict[str, np.ndarray | Decoder]:
    """Return `time`, and for MGD77T's stamps the columns that keep an impossible one."""
    times = _Times(table, headings, title)
    if not times.used:
        return {}
    columns: dict[str, np.ndarray | Decoder] = {}
    if times.is_mgd77t and not times.has_other_zones():
        columns |= records.time_columns(times.mgd77t_stamps, times.mgd77t_zone)
    else:
        columns["time"] = times.utc
    if "tz" in times.column and not times.is_numeric(times.column["tz"]):
        columns["tz"] = partial(np.full, len(table), np.nan)  # its zones are in the times
    return columns


def as_written(table: ColumnTable, headings: list[Heading]) -> np.ndarray:
    """Return s since 1970 by the table's own clock, with no zone applied."""
    times = _Times(table.afresh(), headings, [])
    return times.local()[0] if times.used else np.full(len(table), np.nan)


class _Times:
    def __init__(self, table: ColumnTable, headings: list[Heading], title: list[str]) -> None:
        self.table, self.headings, self.title = table, headings, title
        self.column = {each.name: k for k, each in enumerate(headings)}
        self.date = self.column.get("date")
        self.clock = self.column.get("time", self.date)
        if self.date is not None or self.clock is None:
            self.clock = self.column.get("hhmm", self.clock)
        self.date = None if self.date == self.clock else self.date
        self.parts = clocks.parts_of(table, headings, self.date, self.clock)
        if "hour" in self.parts:
            self.date, self.clock = self.clock, None
        used = (self.date, *self.parts.values(), self.clock)
        self.used = [k for k in used if k is not None]  # the columns that make up a stamp
        named = [headings[k] for k in self.used if k not in self.parts.values()]
        self.remarks = [remark for each in named for remark in each.remarks]
        self.stated = [
            zones.zone_of(x) for x in self.remarks + clocks.zones_of(headings, self.parts)
        ]
        has_days = self.date is not None or "year" in self.parts
        self.has_number_clock = has_days and self.is_numeric(self.clock)
        self.is_mgd77t = self.has_number_clock and self.is_numeric(self.date)

    def is_numeric(self, column: int | None) -> bool:
        return column is not None and self.table.is_numeric(column)

    def has_other_zones(self) -> bool:
        """Whether anything but MGD77T's own column of hours speaks of a zone."""
        zone_columns = [name for name in ZONE_NAMES if name in self.column]
        has_only_tz = zone_columns in ([], ["tz"]) and all(
            self.is_numeric(self.column[name]) for name in zone_columns
        )
        return any(map(any, self.stated)) or not has_only_tz or bool(self._said_in_title())

    def mgd77t_stamps(self) -> clock.Calendar:
        assert self.date is not None and self.clock is not None
        hhmm = stamps.hhmm(self.table, self.clock, self.headings[self.clock].remarks)
        return records.without_nines(clock.split_stamp(self.table.numbers(self.date, "date"), hhmm))

    def mgd77t_zone(self) -> np.ndarray:
        """Return the hours to add to get UTC, which are NaN where they are not given."""
        if "tz" not in self.column:
            return np.full(len(self.table), np.nan)
        hours = self.table.numbers(self.column["tz"], "tz")
        is_like_listing = {"tz", "hhmm"} <= {each.text for each in self.headings}
        if is_like_listing and (np.abs(hours) % 99 > 0).any():
            self.table.note(
                "tz is added to date and hhmm, as in MGD77T; if `list` wrote them they are in UTC "
                "already, so leave tz out"
            )
        return hours

    def utc(self) -> np.ndarray:
        """Return s since 1970. A time that is in doubt is NaN, and is reported."""
        local, tails = self.local()
        has_order = "yyyy" in "".join(self.remarks).lower()
        unread = self._shown(np.isinf(local)) if np.isinf(local).any() else ""
        if _DAY_OR_MONTH_FIRST.match(unread) and not has_order:
            why = "does not say which is the month, as a heading like date (dd/mm/yyyy) would"
            self._leave_out(local, np.isinf(local), why)
        if re.fullmatch(r" *-?[\d.,]+", unread):
            why = "is no time unless its heading says how, as in time (ms since 1970)"
            self._leave_out(local, np.isinf(local), why)
        self._leave_out(local, np.isinf(local), "is no time like 2010-06-15T08:19:00")
        in_cells = [_ahead(tails, local), *self._zone_columns(local)]
        for ahead in in_cells:
            why = "has no zone that can be used; write it as +10:00 or UTC+10"
            self._leave_out(local, np.isinf(ahead), why)
        in_headings = [zones.seconds_ahead(x.zone, local) for x in self.stated if x.zone]
        given = np.array([*in_cells, *in_headings])
        is_changing = np.isinf(given).any(0)
        given[np.isinf(given)] = np.nan
        ahead = np.fmax.reduce(given)
        self._leave_out(local, ahead > np.fmin.reduce(given), "is given two different zones")
        lacks = np.isnan(ahead)
        self._leave_out(local, lacks & is_changing, "is in the hour in which the clocks change")
        if any(each.is_local for each in self.stated):
            why = "has no zone that can be used; give it in the heading, as in time (UTC+10)"
            self._leave_out(local, lacks, f"is headed {'; '.join(self.remarks)!r} and {why}")
        if np.nan_to_num(ahead).any():
            self._leave_out(local, lacks, "has no zone, and other rows are not in UTC")
        if (lacks & np.isfinite(local)).any():
            self._note_signs_of_a_zone()
        return local - np.nan_to_num(ahead)

    def local(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the seconds by the table's clock, and what follows each time of day."""
        table, no_tails = self.table, np.zeros(len(self.table), "S1")
        if self.clock is not None and self.headings[self.clock].origin is not None:
            return clocks.counted(table, self.clock, self.headings[self.clock]), no_tails
        dates = None if self.date is None else table.text(self.date)
        dates = clocks.dates(table, self.parts) if "year" in self.parts else dates
        if self.clock is None:
            of_day = clocks.times_of_day(table, self.parts)
        elif self.has_number_clock:
            hhmm = stamps.hhmm(table, self.clock, self.headings[self.clock].remarks)
            of_day = clock.to_seconds(clock.split_stamp(np.full(len(table), 19700101.0), hhmm))
            of_day[np.isnan(of_day) & ~np.isnan(hhmm)] = np.inf
        else:
            return stamps.written_times(dates, table.text(self.clock), self.remarks)
        assert dates is not None
        return stamps.day_starts(dates, self.remarks) + of_day, no_tails

    def _zone_columns(self, local: np.ndarray) -> Iterator[np.ndarray]:
        """Yield the s ahead of UTC from each column of zones whose sign is sure."""
        for name in filter(self.column.__contains__, ZONE_NAMES):
            cells = self.table.text(self.column[name])
            if name in _OFFSET_NAMES:
                yield _ahead(cells, local, has_bare_hours=True)
            elif not self.is_numeric(self.column[name]):
                ahead = _ahead(cells, local)
                if name != "zone" or np.isfinite(ahead).any():  # else they are zones of a survey
                    yield ahead
            elif name == "tz" and self.is_mgd77t:
                hours = self.mgd77t_zone()
                yield np.where(np.abs(hours) == 99, np.nan, -3600 * hours)

    def _note_signs_of_a_zone(self) -> None:
        """Say what may mean that times with no zone, which are taken as UTC, are not."""
        signs = [f"{' '.join(x.unknown)!r} in its heading" for x in self.stated if x.unknown]
        signs += [f"{said!r} in a title" for said in self._said_in_title()]
        is_listing = any(each.text == "atime" for each in self.headings)  # which is in UTC
        for name, k in self.column.items():
            if name in ZONE_NAMES and self.is_numeric(k):
                hours = np.abs(self.table.readings(k))
                if ((hours > 0) & (hours < 24)).any() and not is_listing:
                    signs.append(f"the column {name}, whose sign could go either way")
            elif re.fullmatch(r"(utc|gmt)_?(date_?)?time|(date_?)?time_?(utc|gmt)", name):
                signs.append(f"the column {name}")
        for sign in signs:
            self.table.note(
                f"time is taken as UTC in spite of {sign}; "
                "give its zone in its heading, as in time (UTC) or time (UTC+10)"
            )

    def _said_in_title(self) -> list[str]:
        return [found[0] for found in map(_IN_TITLE.search, self.title) if found][:1]

    def _leave_out(self, seconds: np.ndarray, rows: np.ndarray, why: str) -> None:
        rows = rows & ~np.isnan(seconds)
        if rows.any():
            self.table.report(rows, f"{self._shown(rows)!r} {why}, so it is left out")
            seconds[rows] = np.nan

    def _shown(self, rows: np.ndarray) -> str:
        """Return the stamp of the first of these rows, as it is written."""
        return " ".join(self.table.first_cell(rows, column) for column in self.used)


def _ahead(cells: np.ndarray, local: np.ndarray, has_bare_hours: bool = False) -> np.ndarray:
    """Return the s ahead of UTC of each cell's zone: NaN for none, and infinite if it is unsure."""
    distinct, which = distinct_cells(cells)
    texts = [decode(cell).strip() for cell in distinct.tolist()]
    ahead = np.array([np.nan if x.lower().encode() in NO_VALUE else np.inf for x in texts])[which]
    for k, text in enumerate(texts):
        if zone := zones.parse_zone(f"+{text}" if has_bare_hours and text[:1].isdigit() else text):
            ahead[which == k] = zones.seconds_ahead(zone, local[which == k])
    return ahead
