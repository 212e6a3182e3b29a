"""New columns from the user's own tables, matched by row, record number, distance or time."""

import re
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from mgd77kit.columns.corrected import Corrected
from mgd77kit.columns.stations import is_observatory_file, total_field
from mgd77kit.errata.effects import removed_records
from mgd77kit.formats.delimited import NO_VALUE
from mgd77kit.formats.iaga import read_iaga
from mgd77kit.formats.tables.binary import BinaryLayout
from mgd77kit.geophysics import track
from mgd77kit.geophysics.daily_variation import resampled
from mgd77kit.geophysics.interpolation import interpolate
from mgd77kit.model import clock, units
from mgd77kit.model.cruise import Cruise
from mgd77kit.model.errors import FormatError, Mgd77Error
from mgd77kit.storage.files import decode, plain_lines, read_bytes
from mgd77kit.storage.rows import split_rows

_KEYS = {"a": "", "n": "record number", "d": "distance", "t": "time"}
_SAME_PLACE = 0.5  # m
_SAME_TIME = 0.03  # s: half the resolution of MGD77


@dataclass(frozen=True)
class TableSource:
    """`kind` is GMT's: a rows, n record numbers, d distances, t times; D and T interpolate."""

    kind: str
    name: str  # of the file, or - for standard input
    distance_unit: str = "k"
    method: track.Method = "g"
    interpolant: str = "akima"
    binary: BinaryLayout | None = None
    nodata: float | None = None
    filler: str = "9"  # for text that is missing


def from_table(cruise: Cruise, source: TableSource, is_text: bool) -> tuple[np.ndarray, list[str]]:
    """A value for every record, and a warning if some rows fit none."""
    if source.kind == "T" and not is_text and is_observatory_file(Path(source.name)):
        return _from_observatory(cruise, source)
    keys, values = _read(source, is_text)
    label = "standard input" if source.name == "-" else source.name
    if source.kind == "a":
        return _by_row(cruise, source, label, values), []
    along, tolerance = _along(cruise, source)
    if source.kind in "DT":
        column = interpolate(keys, values, along, source.interpolant)
        if np.isnan(column).all():
            raise Mgd77Error(
                f"{label}: its {_KEYS[source.kind.lower()]}s span no record of {cruise.name}"
            )
        return column, []
    order = np.argsort(keys, kind="stable")
    keys, values = keys[order], values[order]
    differ = values[1:] != values[:-1] if is_text else np.abs(np.diff(values)) > 0
    twice = (np.diff(keys) == 0) & differ
    if source.kind != "d" and twice.any():
        key = keys[twice.argmax()]
        shown = clock.iso_text(np.array([key]))[0] if source.kind == "t" else f"{key:g}"
        raise FormatError(f"{label}: has two different values for {_KEYS[source.kind]} {shown}")
    nearest = np.searchsorted((keys[1:] + keys[:-1]) / 2, along).clip(0, len(keys) - 1)
    # A listing cuts the fraction off the second, and its times are meant to fit again.
    cut = np.floor(along) == keys[np.searchsorted(keys, along, "right").clip(1) - 1]
    if source.kind == "t":
        nearest = np.where(cut, np.searchsorted(keys, along, "right") - 1, nearest)
    matched = (np.abs(keys[nearest] - along) <= tolerance) | (cut & (source.kind == "t"))
    if not matched.any():
        hint = "" if source.kind == "n" else f"; -A{source.kind.upper()} interpolates"
        raise Mgd77Error(
            f"{label}: no {_KEYS[source.kind]} is that of a record of {cruise.name}{hint}"
        )
    unused = int((~np.isin(keys, keys[nearest[matched]])).sum())
    warnings = []
    if unused:
        warnings.append(f"{label}: {unused} of {len(keys)} rows fit no record")
    return np.where(matched, values[nearest], _missing(source, values)), warnings


def _from_observatory(cruise: Cruise, source: TableSource) -> tuple[np.ndarray, list[str]]:
    """Return the total field in an IAGA-2002 file, in nT. Its gaps stay gaps."""
    recording, times = read_iaga(Path(source.name)), _along(cruise, source)[0]
    field, column = total_field(recording.scalar, recording.vector), np.full(cruise.size, np.nan)
    known = np.flatnonzero(np.isfinite(field))
    if known.size:
        rows = known[np.argsort(recording.time[known])]
        intervals = np.full(len(rows), recording.interval)
        column = resampled(recording.time[rows], intervals, field[rows], times)
    if np.isnan(column).all():
        raise Mgd77Error(f"{source.name}: it has no value at the time of a record of {cruise.name}")
    return column, recording.problems


def _missing(source: TableSource, values: np.ndarray) -> bytes | float:
    return source.filler.encode() * values.itemsize if values.dtype.kind == "S" else np.nan


def _by_row(cruise: Cruise, source: TableSource, label: str, values: np.ndarray) -> np.ndarray:
    """One row for each stored record, or for each that a listing shows."""
    listed = Corrected(cruise)
    if len(values) == cruise.size:
        return values
    if len(values) != listed.size:
        counts = f"{cruise.size} records"
        if listed.size < cruise.size:
            counts += f", of which {listed.size} are listed"
        raise Mgd77Error(f"{label} has {len(values)} rows, and {cruise.name} has {counts}")
    column = np.full(cruise.size, _missing(source, values), values.dtype)
    column[listed.rows] = values
    return column


def _along(cruise: Cruise, source: TableSource) -> tuple[np.ndarray, float]:
    """Each record's key as a listing gives it, and how near a row's key must be."""
    if source.kind == "n":
        return np.arange(cruise.size, dtype=float), 0.0
    if source.kind in "tT":
        return np.where(cruise.flagged("time"), np.nan, cruise["time"]), _SAME_TIME
    lon = np.where(removed_records(cruise), np.nan, cruise["lon"])
    unit = units.METRES[source.distance_unit]
    return track.distance_along(lon, cruise["lat"], source.method) / unit, _SAME_PLACE / unit


def _read(source: TableSource, is_text: bool) -> tuple[np.ndarray, np.ndarray]:
    data = sys.stdin.buffer.read() if source.name == "-" else read_bytes(Path(source.name))
    label = "standard input" if source.name == "-" else source.name
    width = 1 if source.kind == "a" else 2
    if source.binary:
        record = source.binary.record(width)
        if len(data) % record.itemsize:
            raise FormatError(
                f"{label}: {len(data)} bytes are not whole records of {record.itemsize}"
            )
        table = np.frombuffer(data, record)
        keys, values = table["c0"].astype(float), table[f"c{width - 1}"].astype(float)
    else:
        keys, values = _parse(
            decode(plain_lines(data)).replace("\xa0", " "), label, source, is_text
        )
    if not len(values):
        raise FormatError(f"{label}: has no rows")
    if source.nodata is not None and not is_text:
        values[values == source.nodata] = np.nan
    if not is_text and np.isnan(values).all():
        raise FormatError(f"{label}: has no values in column {width}")
    usable = np.isfinite(keys) | (source.kind == "a")
    return keys[usable], values[usable]


def _parse(
    text: str, label: str, source: TableSource, is_text: bool
) -> tuple[np.ndarray, np.ndarray]:
    keyed, kind = source.kind != "a", source.kind.lower()
    text = re.sub(r"(?m)^(\"?\d{4}[-/]\d\d?[-/]\d\d?) (?=\d\d?:)", r"\1T", text)
    keys, values = [], []
    for number, cells in split_rows(text, one_column=not keyed):
        rest = cells[1:] if keyed else cells
        try:
            if len(rest) > 1 and not is_text:
                raise ValueError(f"it has {len(cells)} columns, not {2 if keyed else 1}")
            key = _cell(cells[0], is_time=kind == "t") if keyed else 0.0
            values.append(" ".join(rest).encode() if is_text else _cell("".join(rest)))
            keys.append(key)
        except ValueError as error:
            if keys or re.match(r"[-+.\d]", cells[0]):  # before the first row may come a title
                raise FormatError(f"{label}, line {number}: {error}") from None
    return np.array(keys), np.array(values)


def _cell(text: str, is_time: bool = False) -> float:
    if text.lower().encode() in NO_VALUE:
        return np.nan
    if is_time:
        return clock.parse_time(text)
    if not re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", text) or np.isinf(float(text)):
        raise ValueError(f"{text[:40]!r} is not a plain number")
    return float(text)
