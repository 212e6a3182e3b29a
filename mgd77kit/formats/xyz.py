"""XYZ tables: a row for each record, with longitude, latitude and any values."""

import csv
import io
import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np

from mgd77kit.formats import records
from mgd77kit.formats.delimited import NO_VALUE, Table, parse_number
from mgd77kit.formats.mgd77t.tabbed import COLUMNS as MGD77T_NAMES
from mgd77kit.model import clock, messages
from mgd77kit.model.cruise import Columns, Cruise, Decoder
from mgd77kit.model.errors import FormatError, UsageError, did_you_mean
from mgd77kit.model.fields import FIELDS
from mgd77kit.storage.files import decode
from mgd77kit.storage.naming import cruise_name

COLUMNS_ATTRIBUTE = "source_columns"  # how an MGD77+ file remembers the names of a bare table
SKIPPED = "-"
_PREAMBLE_LINES = 50
_OTHER_NAMES = {
    "longitude": "lon", "long": "lon", "latitude": "lat", "atime": "time", "datetime": "time",
    "free_air": "faa",
}  # fmt: skip
_STAMP_PARTS = ("date", "hhmm")
_UNITS = re.compile(r" *[(\[]([^)\]]*)[)\]]")
_USUAL_UNITS = {
    "depth": "m|met(er|re)s?", "twt": "s|sec(onds)?", "mag": "nt|gammas?", "mtf1": "nt|gammas?",
    "mtf2": "nt|gammas?", "faa": "mgals?", "gobs": "mgals?", "eot": "mgals?",
}  # fmt: skip
_ROW_OF_NUMBERS = re.compile(r'[ \t"]*[-+\N{MINUS SIGN}]?[.,]?\d')
_NUMBER = re.compile(r"[-+\N{MINUS SIGN}]?[\d.,]*\d[.,]?([eE][-+]?\d+)?")
_FILLERS = (9999.0, 99999.0, 999999.0, 999.9, 9999.9, 99999.9)
_POSSIBLE_DEPTH = 11_000  # m; so in a trench 9999 is a value
_POSSIBLE_MAGNETIC = 5000  # nT
_ID_LENGTH = 8  # characters, as in MGD77


def has_names(text: bytes) -> bool:
    """Whether the text has a row that names a longitude and a latitude, and is no MGD77T."""
    return _names_row(text) is not None and b"SURVEY_ID" not in text[:8192].upper()


def has_only_mgd77t_names(text: bytes) -> bool:
    found = _names_row(text)
    return found is not None and all(cell.upper() in MGD77T_NAMES for cell in found[1])


def is_bare(text: bytes) -> bool:
    """Whether the text is rows of two or more numbers, with nothing to say what they are."""
    rows = [line for line in _first_lines(text)[:-1] or _first_lines(text) if _is_record(line)]
    if not rows:
        return False
    cells = _cells(rows[-1], _delimiter(rows))
    return sum(bool(_NUMBER.fullmatch(cell)) for cell in cells) >= 2


def parse_names(given: str | Sequence[str]) -> list[str]:
    """Return the columns that --xyz names. Raises `UsageError` unless they place the records."""
    words = given.split(",") if isinstance(given, str) else list(given)
    names = [
        _standard(word.strip()) if word.strip() not in ("", "-") else SKIPPED for word in words
    ]
    if not {"lon", "lat"} <= set(names):
        raise UsageError("--xyz: name each column, as in lon,lat,faa; - passes one over")
    for name in names:
        near = did_you_mean(name, FIELDS)
        if name not in (*FIELDS, *_STAMP_PARTS, SKIPPED) and near.startswith("did"):
            messages.warn(f"--xyz: {name} is kept as an extra column; {near}")
    return names


def read(path: Path, text: bytes, names: list[str] | None = None) -> list[Cruise]:
    """Return the table as one cruise. `names` are for a table that does not name its columns."""
    found = _names_row(text)
    lines = _first_lines(text)
    if found:
        first, cells = found[0] + 1, found[1]
        if units := _units_row(lines[first : first + 1], len(cells)):
            first += 1
            cells = [f"{x}({unit})" if unit else x for x, unit in zip(cells, units, strict=True)]
        own_names = _checked_names(path, first, cells)
        for given, own in zip(names or [], own_names, strict=False):
            if own in FIELDS and given not in (own, SKIPPED):
                raise FormatError(f"{path}: its column {own} is not {given}; leave --xyz out")
    else:
        own_names = []
        first = next((k for k, line in enumerate(lines) if _is_record(line)), 0)
    columns = names or own_names
    if twice := [name for name in columns if name != SKIPPED and columns.count(name) > 1]:
        raise FormatError(f"{path}: the column {twice[0]} is named twice")
    body = text.split(b"\n", first)[-1] if first < len(lines) else b""
    delimiter = _delimiter([line for line in lines[first:] if _is_record(line)] or [""])
    table = Table(path, _with_tabs(body, delimiter), first + 1)
    if not len(table):
        return []
    table.decimal_comma = any(
        b"," in table.text(columns.index(name)).tobytes() for name in ("lon", "lat")
    )
    _check_widths(table, len(columns), is_delimited=bool(delimiter))
    cruise = Cruise(cruise_name(path), len(table), path=path, format="XYZ", problems=table.problems)
    cruise.columns = Columns(_decoders(table, columns, cruise.name))
    if np.mean(np.abs(cruise["lat"]) > 90) > 0.5 or np.mean(np.abs(cruise["lon"]) > 360) > 0.5:
        raise FormatError(
            f"{path}: its lon and lat are no places on Earth; are they in degrees, and in the "
            f"order {','.join(columns)}?"
        )
    if names:
        cruise.attributes[COLUMNS_ATTRIBUTE] = ",".join(names)
    return [cruise]


def _first_lines(text: bytes) -> list[str]:
    return decode(text[:16384]).replace("\xa0", " ").split("\n")[:_PREAMBLE_LINES]


def _is_record(line: str) -> bool:
    """A title may begin with a number, but has more words than numbers."""
    words = re.split(r'[\s;|"]+|,(?!\d)', line.strip())
    numeric = sum(bool(_ROW_OF_NUMBERS.match(word)) for word in words)
    return (
        not line.lstrip().startswith(("#", ">"))
        and 2 * numeric >= len(list(filter(None, words))) > 0
    )


def _delimiter(rows: list[str]) -> str:
    """Return what parts the cells of the rows, or nothing for blanks."""
    for mark in "\t;|":
        if 2 * sum(mark in row.strip() for row in rows) > len(rows):
            return mark
    has_decimal_commas = all(re.fullmatch(r"[-+]?\d+(,\d+)?", x) for x in rows[-1].split())
    if "," in rows[-1] and not (has_decimal_commas and len(rows[-1].split()) > 1):
        return ","
    return ""


def _cells(line: str, delimiter: str) -> list[str]:
    return [cell.strip(' "') for cell in line.strip().split(delimiter or None)]


def _names_row(text: bytes) -> tuple[int, list[str]] | None:
    """Return the index of the last line before the records that names them, and its cells."""
    found = None
    for number, line in enumerate(_first_lines(text)):
        if _is_record(line):
            break
        line = line.lstrip("#% \t")
        delimiter = next((mark for mark in "\t;|," if mark in line), "")
        joined = _UNITS.sub(lambda units: f"({units[1].replace(' ', '')})", line)
        cells = _cells(joined, delimiter)
        if {"lon", "lat"} <= {_standard(cell) for cell in cells}:
            found = number, cells
    return found


def _units_row(lines: list[str], width: int) -> list[str]:
    """Return the units, if the line under the names has a cell for each and no number at all."""
    for line in lines:
        delimiter = next((mark for mark in "\t;|," if mark in line), "")
        cells = [cell.strip("()[]-") for cell in _cells(line.lstrip("#% "), delimiter)]
        has_degrees = any(re.match("deg|°", cell.lower()) for cell in cells)
        is_record = any(_ROW_OF_NUMBERS.match(x) or x.lower() == "nan" for x in cells)
        if len(cells) == width and not is_record and (has_degrees or line[:1] not in "#%>"):
            return cells
    return []


def _standard(cell: str) -> str:
    """Return mgd77kit's name for a column, which may be named as in MGD77T, or with its unit."""
    name = re.sub(r"[^a-z0-9]+", "_", _UNITS.sub("", cell).lower()).strip("_")
    if name == "time":
        return name
    return MGD77T_NAMES.get(name.upper()) or _OTHER_NAMES.get(name, name)


def _checked_names(path: Path, line: int, cells: list[str]) -> list[str]:
    names = []
    for number, cell in enumerate(cells, 1):
        name, units = _standard(cell), _UNITS.search(cell)
        usual = _USUAL_UNITS.get(name)
        if usual and units and not re.fullmatch(usual, units[1].lower()):
            raise FormatError(
                f"{path}, line {line}: {name} must be in {FIELDS[name].units}, not {units[1]}"
            )
        names.append(name if name[:1].isalpha() else f"column{number}" if cell else SKIPPED)
    return names


def _with_tabs(body: bytes, delimiter: str) -> bytes:
    """Return the rows with tabs between their cells, and segment headers as comments."""
    body = body.replace("\xa0".encode(), b" ")
    if delimiter and b'"' in body:
        rows = csv.reader(io.StringIO(decode(body)), delimiter=delimiter, skipinitialspace=True)
        body = "\n".join("\t".join(row) for row in rows).encode()
    elif delimiter:
        body = body.replace(delimiter.encode(), b"\t")
    else:
        if b":" in body:
            body = re.sub(rb"(\d{4}-\d\d-\d\d) (?=\d\d?:)", rb"\1T", body)
        text = np.frombuffer(b"\n" + body.replace(b'"', b"").replace(b"\t", b" "), np.uint8)
        # Of each run of blanks after a cell the first stays, to become the tab.
        is_spare = (text[1:] == ord(" ")) & (text[:-1] <= ord(" "))
        body = (
            text[1:][~is_spare].tobytes().replace(b" \n", b"\n").rstrip(b" ").replace(b" ", b"\t")
        )
    return (b"\n" + body).replace(b"\n>", b"\n#")[1:]


def _check_widths(table: Table, expected: int, is_delimited: bool) -> None:
    """With only blanks between the cells, a row that lacks one has the rest out of place."""
    filled = np.minimum(table.widths, expected)
    for column in range(expected, int(table.widths.max())):
        filled = np.where(table.text(column) != b"", column + 1, filled)
    usual = int(np.median(filled))
    if usual > expected or (usual < expected and not is_delimited):
        raise FormatError(
            f"{table.path}: its rows have {usual} columns, and {expected} are named; "
            "give --xyz a name or a - for each"
        )
    odd = filled > expected if is_delimited else filled != expected
    table.report(odd, f"the row does not have {expected} columns, so its values are left out")
    table.widths = np.where(odd, 0, table.widths)


def _decoders(table: Table, names: list[str], survey: str) -> dict[str, np.ndarray | Decoder]:
    def part(name: str) -> np.ndarray:
        if name not in names:
            return np.full(len(table), np.nan)
        return table.numbers(names.index(name), name)

    columns: dict[str, np.ndarray | Decoder] = {
        "drt": np.full(len(table), 5.0),
        "id": np.full(len(table), survey.upper()[:_ID_LENGTH].encode()),
    }
    for column, name in enumerate(names):
        if name in FIELDS and FIELDS[name].kind == "text":
            columns[name] = partial(table.text, column)
        elif name not in (SKIPPED, "time", *_STAMP_PARTS):
            columns[name] = partial(_values, table, column, name)
    clock_name = "hhmm" if "hhmm" in names else "time"
    if (
        "date" in names
        and clock_name in names
        and b":" not in table.text(names.index(clock_name))[0]
    ):
        columns |= records.time_columns(
            lambda: records.without_nines(clock.split_stamp(part("date"), part(clock_name))),
            partial(part, "tz"),
        )
    elif "time" in names or "date" in names:
        columns["time"] = partial(
            _times, table, [names.index(x) for x in ("date", "time") if x in names]
        )
    return columns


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


def _times(table: Table, columns: list[int]) -> np.ndarray:
    """Return s since 1970 from stamps like 2010-06-15T08:19:00, in one column or in two."""

    def seconds(stamp: bytes) -> float:
        if stamp.strip(b"T ").lower() in NO_VALUE:
            return np.nan
        try:
            text = re.sub(r"(\+00:?00| UTC)$", "", decode(stamp))
            return clock.parse_time(text) if ":" in text else np.inf
        except ValueError:
            return np.inf

    stamps = table.text(columns[0])
    if len(columns) > 1:
        stamps = np.strings.add(np.strings.add(stamps, b"T"), table.text(columns[1]))
    times = np.array([seconds(stamp) for stamp in stamps.tolist()])
    if (unread := np.isinf(times)).any():
        shown = decode(stamps[unread.argmax()])
        table.report(unread, f"{shown!r} is no time like 2010-06-15T08:19:00, so it is left out")
    return np.where(unread, np.nan, times)
