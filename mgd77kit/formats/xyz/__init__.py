"""XYZ tables: a row for each record, with longitude, latitude and any values."""

import re
from collections.abc import Sequence
from datetime import UTC
from functools import partial
from pathlib import Path

import numpy as np

from mgd77kit.formats.cells import hemispheres, zones
from mgd77kit.formats.delimited import Table, parse_number
from mgd77kit.formats.mgd77t.tabbed import COLUMNS as MGD77T_NAMES
from mgd77kit.formats.xyz import places, preamble, rows, times
from mgd77kit.formats.xyz.names import AXIS, PLAIN, SKIPPED, Heading, headings_of, plain_name
from mgd77kit.model import messages
from mgd77kit.model.cruise import Columns, Cruise, Decoder
from mgd77kit.model.errors import FormatError, UsageError, did_you_mean
from mgd77kit.model.fields import FIELDS
from mgd77kit.storage.naming import cruise_name

COLUMNS_ATTRIBUTE = "source_columns"  # how an MGD77+ file remembers the names of a bare table
_USUAL_UNITS = {
    "depth": "m|met(er|re)s?", "twt": "s|sec(onds)?", "mag": "nt|gammas?", "mtf1": "nt|gammas?",
    "mtf2": "nt|gammas?", "faa": "mgals?", "gobs": "mgals?", "eot": "mgals?",
}  # fmt: skip
_FILLERS = (9999.0, 99999.0, 999999.0, 999.9, 9999.9, 99999.9)
_POSSIBLE_DEPTH = 11_000  # m; so in a trench 9999 is a value
_POSSIBLE_MAGNETIC = 5000  # nT
_ID_LENGTH = 8  # characters, as in MGD77


def is_named_table(text: bytes, looks_like_cruise: bool) -> bool:
    """Whether a row names a longitude and a latitude, in a text that is not better read as MGD77T.

    MGD77T has no place for a hemisphere or a zone in a heading, nor for a time like 08:19.
    """
    found = preamble.named(text)
    if found is None:
        return False
    if any(map(_changes_reading, found.headings)):
        return True
    if b"SURVEY_ID" in text[:8192].upper():
        return False
    has_other_names = any(each.text.upper() not in MGD77T_NAMES for each in found.headings)
    first_record = "".join(rows.first_lines(text)[found.first :][:1])
    return not looks_like_cruise or has_other_names or bool(re.search(":|UTC|GMT", first_record))


def parse_names(given: str | Sequence[str]) -> list[str]:
    """Return the columns that --xyz names, each with any unit, hemisphere or zone in brackets.

    Raises `UsageError` unless they place the records.
    """
    words = re.split(r",(?![^(]*\))", given) if isinstance(given, str) else list(given)
    headings = _given_headings(words)
    if not {"lon", "lat"} <= {each.name for each in headings}:
        raise UsageError("--xyz: name each column, as in lon,lat,faa; - passes one over")
    for _, name, _, _ in headings:
        near = did_you_mean(name, FIELDS)
        if name not in (*FIELDS, *times.NAMES, SKIPPED) and near.startswith("did"):
            messages.warn(f"--xyz: {name} is kept as an extra column; {near}")
    return [
        each.name + "".join(f"({remark.replace(',', ' ')})" for remark in each.remarks)
        for each in headings
    ]


def read(path: Path, text: bytes, names: list[str] | None = None) -> list[Cruise]:
    """Return the table as one cruise. `names` are for a table that does not name its columns."""
    given = _given_headings(names or [])
    found = preamble.named(text) or preamble.unnamed(text, [each.name for each in given])
    own = [_usable(number, each, found.headings) for number, each in enumerate(found.headings, 1)]
    headings = _merged(path, given, own) if given else own
    columns = [each.name for each in headings]
    _check_headings(path, found.first, headings)
    table = rows.table_of(path, text, found.first, columns)
    if not len(table):
        return []
    cruise = Cruise(cruise_name(path), len(table), path=path, format="XYZ")
    cruise.problems, cruise.notes = table.problems, table.notes
    cruise.columns = Columns(_decoders(table, headings, found.title, cruise.name))
    cruise.written_time = partial(times.as_written, table, headings)
    if np.mean(np.abs(cruise["lat"]) > 90) > 0.5 or np.mean(np.abs(cruise["lon"]) > 360) > 0.5:
        raise FormatError(
            f"{path}: its lon and lat are no places on Earth; are they in degrees, and in the "
            f"order {','.join(columns)}?"
        )
    if b"SURVEY_ID" in text[:8192].upper() and not names and len(np.unique(cruise["id"])) > 1:
        raise FormatError(
            f"{path}: holds several surveys, and so must have MGD77T's headings, hemispheres and "
            "times; or give each survey a file"
        )
    if axes := [f"{each.text} for {each.name}" for each in headings if each.rank == AXIS]:
        table.note(f"taking {' and '.join(axes)}, in degrees")
    if names:
        cruise.attributes[COLUMNS_ATTRIBUTE] = ",".join(names)
    return [cruise]


def _changes_reading(heading: Heading) -> bool:
    """Whether the heading says more than that positions are east and north, and times UTC."""
    if heading.name in times.NAMES:
        stated = map(zones.zone_of, heading.remarks)
        is_zoned = any(x.is_local or x.zone not in (None, UTC) for x in stated)
        return is_zoned or "hhmmss" in "".join(heading.remarks).lower()
    if heading.name in ("lon", "lat"):
        try:
            return hemispheres.direction_of(heading.name, heading.remarks).sign < 0
        except ValueError:
            return True
    return any(places.names_hemispheres(heading, name) for name in ("lon", "lat"))


def _given_headings(words: list[str]) -> list[Heading]:
    """The user's own word for a column is sure, whatever it is."""
    headings = headings_of([word.strip() for word in words])
    return [
        each._replace(name=SKIPPED if each.text in ("", "-") else each.name, rank=PLAIN)
        for each in headings
    ]


def _usable(number: int, heading: Heading, row: list[Heading]) -> Heading:
    """Return the heading with a name that a column can have."""
    is_repeated_hemisphere = heading.name.startswith("hem") and row.count(heading) > 1
    if not heading.text or heading.text == SKIPPED == heading.name:
        return heading._replace(name=SKIPPED)
    is_usable = heading.name[:1].isalpha() and not is_repeated_hemisphere
    return heading if is_usable else heading._replace(name=f"column{number}")


def _merged(path: Path, given: list[Heading], own: list[Heading]) -> list[Heading]:
    """Return the columns as --xyz names them, with what the table itself says of each."""
    merged = list(given)
    for k, (named, written) in enumerate(zip(given, own, strict=False)):
        is_sure = written.name in FIELDS and written.rank == PLAIN
        if is_sure and named.name not in (written.name, SKIPPED):
            raise FormatError(
                f"{path}: its column {written.name} is not {named.name}; leave --xyz out"
            )
        merged[k] = named._replace(remarks=(*named.remarks, *written.remarks))
    return merged


def _check_headings(path: Path, line: int, headings: list[Heading]) -> None:
    names = [each.name for each in headings]
    if twice := [name for name in names if name != SKIPPED and names.count(name) > 1]:
        raise FormatError(f"{path}: the column {twice[0]} is named twice")
    for _, name, remarks, _ in headings:
        for unit in remarks if name in _USUAL_UNITS else ():
            if not re.fullmatch(_USUAL_UNITS[name], unit.lower().replace(" ", "")):
                where = f"{path}, line {line}" if line else path
                raise FormatError(f"{where}: {name} must be in {FIELDS[name].units}, not {unit}")


def _decoders(
    table: Table, headings: list[Heading], title: list[str], survey: str
) -> dict[str, np.ndarray | Decoder]:
    columns: dict[str, np.ndarray | Decoder] = {
        "drt": np.full(len(table), 5.0),
        "id": np.full(len(table), survey.upper()[:_ID_LENGTH].encode()),
    }
    for column, (text, name, _, rank) in enumerate(headings):
        if name in ("lon", "lat"):
            columns[name] = places.read(table, headings, name, title)
        elif name in FIELDS and FIELDS[name].kind == "text":
            columns[name] = partial(table.text, column)
        elif name not in (SKIPPED, *times.NAMES):
            columns[name] = partial(_values, table, column, name)
        elif rank != PLAIN:  # a column like time_utc can be asked for by its own name too
            columns[plain_name(text)] = partial(_values, table, column, plain_name(text))
    return columns | times.decoders(table, headings, title)


def _values(table: Table, column: int, name: str) -> np.ndarray:
    if name not in FIELDS:
        cells = table.text(column)
        if any(np.isinf(parse_number(x, table.decimal_comma)) for x in np.unique(cells[:1000])):
            return cells
    values = table.numbers(column, name)
    if name in FIELDS and FIELDS[name].kind == "measured":
        is_filler = np.isin(np.abs(values), _FILLERS)
        if name in ("depth", "mag"):  # which can truly be 999.9
            is_filler &= (values < -_POSSIBLE_MAGNETIC) | (values > _largest(name))
        values[is_filler] = np.nan
    return values


def _largest(name: str) -> float:
    return _POSSIBLE_DEPTH if name == "depth" else _POSSIBLE_MAGNETIC
