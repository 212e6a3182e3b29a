"""A table that has been parsed, from which each of its cruises is made when it is wanted."""

from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from mgd77kit.formats.xyz import places, surveys, times
from mgd77kit.formats.xyz.columnar import ColumnTable
from mgd77kit.formats.xyz.layout import Layout
from mgd77kit.formats.xyz.names import SKIPPED, Heading
from mgd77kit.formats.xyz.options import BY_NAMES, COLUMNS_ATTRIBUTE, SPLIT_ATTRIBUTE, WHOLE
from mgd77kit.model.cruise import BAD, FACTOR, MARKED, TAKEN_FOR, Columns, Cruise, Decoder, Storage
from mgd77kit.model.errors import FormatError
from mgd77kit.model.fields import FIELDS
from mgd77kit.model.header import Header
from mgd77kit.storage.files import decode
from mgd77kit.storage.naming import distinct_names

_FILLERS = (9999.0, 99999.0, 999999.0, 999.9, 9999.9, 99999.9)
_LOWEST_INTEGERS = (-32767.0, -32768.0)  # of two bytes, which netCDF and IDL write for no value
_MAY_BE_MINUS_999 = ("depth", "mag", "msd")  # in any other field it is a filler
_POSSIBLE = {"depth": 11_000, "mag": 5000}  # m and nT; so in a trench 9999 is a value
_LEAST_POSSIBLE = -5000  # of either
_DECIMALS = 9  # kept of a converted value; more are the noise of floating point


@dataclass(frozen=True)
class Sheet:
    """Some rows of a table, or all. Calling it makes a new cruise of them."""

    table: ColumnTable
    layout: Layout
    name: str
    survey: str  # its id, unless it is the whole of a table that has a column of ids
    path: Path | None  # None for a table in memory
    segments: list[tuple[int, str]] = field(default_factory=list)  # see `segment_names`
    rows: np.ndarray | None = None  # None for all
    is_part: bool = False
    headers: dict[str, dict[str, str]] = field(default_factory=dict)  # of its cruises, by name

    def parts(self) -> list["Sheet"]:
        """Return a sheet for each cruise, which is this one alone if nothing parts it."""
        if self.layout.options.split.text == WHOLE:
            return [self]
        found = surveys.parts_of(self.table, self.layout, self.segments, self.name)
        if len(found) < 2:
            return [self]
        names = distinct_names([survey for survey, _ in found])
        return [
            replace(
                self, name=name, survey=survey, segments=[], rows=rows, is_part=True,
                headers={name: self.headers[survey]} if survey in self.headers else {},
            )
            for name, (survey, rows) in zip(names, found, strict=True)
        ]  # fmt: skip

    def is_named(self, survey: str) -> bool:
        """Whether its cruise has this survey id, or is all that a table still holds of it."""
        names = [self.survey, *(x.get("Survey_Identifier", "") for x in self.headers.values())]
        if not self.is_part:
            for column in self.layout.survey_columns:
                names += map(decode, self.table.words(column).distinct.tolist())
        return survey.lower() in (name.strip().lower() for name in names)

    def as_one(self) -> Cruise:
        """Return the whole table as one cruise, with a note if it names several."""
        cruise, count = self(), len(self.parts())
        if count > 1:
            cruise.notes.append(
                f"{self.table.path}: names {count} surveys, and is taken as one cruise; "
                "read_all and sniff_cruises part it"
            )
        return cruise

    def __getstate__(self) -> dict[str, Any]:
        """A worker is sent only the rows of its own cruise."""
        return vars(self) | {"table": self._own_table(), "rows": None}

    def _own_table(self) -> ColumnTable:
        return self.table if self.rows is None else self.table.part(self.rows)

    def __call__(self) -> Cruise:
        table, layout = self._own_table().afresh(), self.layout
        cruise = Cruise(self.name, len(table), path=self.path, format="XYZ")
        cruise.files = (self.path.absolute(),) if self.path else ()
        cruise.has_siblings = self.is_part
        if len(self.headers) == 1:
            cruise.header = Header(dict(*self.headers.values()))
        cruise.problems, cruise.notes = table.problems, table.notes
        for note in layout.notes:
            table.note(note)
        cruise.columns = Columns(self._decoders(table))
        cruise.storage = {x.own_name: _as_alias(x) for x in _aliases(layout) if x.name != "time"}
        cruise.written_time = partial(times.as_written, table, layout.headings)
        if np.mean(np.abs(cruise["lat"]) > 90) > 0.5 or np.mean(np.abs(cruise["lon"]) > 360) > 0.5:
            raise FormatError(
                f"{table.path}: its lon and lat are no places on Earth; are they in degrees, and "
                f"in the order {','.join(layout.names)}?"
            )
        if layout.options.xyz:
            cruise.attributes[COLUMNS_ATTRIBUTE] = layout.options.xyz
        if self.is_part:
            cruise.attributes[SPLIT_ATTRIBUTE] = layout.options.split.text or BY_NAMES
        if layout.dialect.mark:
            _mark(cruise, table.readings(layout.dialect.mark[0]) == layout.dialect.mark[1])
        return cruise

    def _decoders(self, table: ColumnTable) -> dict[str, np.ndarray | Decoder]:
        layout, survey = self.layout, partial(np.full, len(table), self.survey.encode())
        columns: dict[str, np.ndarray | Decoder] = {"drt": np.full(len(table), 5.0), "id": survey}
        aliases = _aliases(layout)
        for k, heading in enumerate(layout.headings):
            name, extra = heading.name, table.text if k in layout.texts else None
            if name in ("lon", "lat"):
                columns[name] = places.read(table, layout.headings, name, layout.title)
            elif name in FIELDS and FIELDS[name].kind == "text":
                is_renamed = name == "id" and self.is_part and not self.headers
                columns[name] = survey if is_renamed else partial(_text, table, k)
            elif name in FIELDS and name != "time":
                columns[name] = partial(_values, table, k, heading)
            elif name not in (SKIPPED, *times.NAMES):
                columns[name] = partial(extra, k) if extra else partial(table.numbers, k, name)
            if heading in aliases and heading.name in times.NAMES:
                own = heading.own_name
                columns[own] = partial(extra, k) if extra else partial(table.numbers, k, own)
            elif heading in aliases:
                columns[heading.own_name] = partial(_as_written, table, k, heading)
        if layout.line_column is not None:
            columns["sln"] = partial(_text, table, layout.line_column)
        return columns | times.decoders(table, layout.headings, layout.title)


def _aliases(layout: Layout) -> list[Heading]:
    """Return the columns like time_utc or elevation, which can be asked for by that name too."""
    taken = (*FIELDS, *times.NAMES, *layout.names)
    return [
        each
        for each in layout.headings
        if each.name not in ("lon", "lat", SKIPPED)
        and each.name in (*FIELDS, *times.NAMES)
        and each.own_name not in taken
    ]


def _as_alias(heading: Heading) -> Storage:
    described: dict[str, object] = {"long_name": heading.own_name, "units": ""}
    return Storage("f8", attributes=described | {TAKEN_FOR: heading.name, FACTOR: heading.factor})


def _text(table: ColumnTable, column: int) -> np.ndarray:
    return np.strings.lstrip(table.text(column))


def _values(table: ColumnTable, column: int, heading: Heading) -> np.ndarray:
    values = _as_written(table, column, heading)
    return values if heading.factor == 1 else np.round(values * heading.factor, _DECIMALS) + 0.0


def _as_written(table: ColumnTable, column: int, heading: Heading) -> np.ndarray:
    """Return a standard column in the table's own unit, with NaN for the fillers of no value."""
    name = heading.name
    values = table.numbers(column, name)
    if FIELDS[name].kind == "measured":
        is_filler = np.isin(np.abs(values), _FILLERS)
        if name in _POSSIBLE:
            converted = values * heading.factor
            is_low = np.minimum(values, converted) < _LEAST_POSSIBLE  # as an elevation of -9999 is
            is_filler &= is_low | (converted > _POSSIBLE[name])
        is_filler |= np.isin(values, _LOWEST_INTEGERS)
        if name not in _MAY_BE_MINUS_999:
            is_filler |= values == -999
        values[is_filler] = np.nan
    return values


def _mark(cruise: Cruise, is_bad: np.ndarray) -> None:
    """Flag the soundings that an editor condemned, and give them MGD77T's code for the review."""
    if is_bad.any():
        cruise.columns["bqc"], cruise.attributes[MARKED] = np.where(is_bad, BAD, np.nan), "bqc"
        cruise.flags = cruise.editors_flags()
        cruise.notes.append(f"{cruise.path}: the {is_bad.sum()} soundings marked bad are flagged")
