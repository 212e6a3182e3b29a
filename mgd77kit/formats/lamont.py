"""Lamont's processed day files: n., hb.n, mg.n, vt.n and m., told apart by their columns."""

import re
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from mgd77kit.formats import records
from mgd77kit.model.cruise import Columns, Cruise
from mgd77kit.model.errors import FormatError
from mgd77kit.storage.naming import cruise_name

if TYPE_CHECKING:
    from mgd77kit.formats.logs.cells import Cells

_LINE = re.compile(rb"^\s*\d{2,4}\+\d{3}:[\d:.]+\s+[NS]\s+\d+\s+[\d.]+\s+[EW]\s", re.MULTILINE)
_DAY = re.compile(rb"\+\d{3}:")  # a part of that, which is far quicker to look for
_MERGED = "- set drift depth mtf1 mag faa raw eot meter_drift shift"
_LAYOUTS = {
    len(names.split()): names.split()
    for names in (
        "depth",
        "mtf1 mag",
        "- set drift",
        "formula faa raw eot meter_drift shift - - - -",
        _MERGED,
        f"{_MERGED} sea_temperature salinity conductivity",
    )
}
_POSITION_CELLS = 6
# A zero in the first column stands for "not logged", in the others too.
_ZERO_IS_MISSING = (
    ("depth",), ("mtf1", "mag"), ("raw", "faa", "eot"),
    ("salinity", "sea_temperature", "conductivity"),
)  # fmt: skip
_AT_1500 = 97.0  # MGD77's code for a depth at 1500 m/s


def detect(text: bytes) -> bool:
    """Whether a line near the start has Lamont's time stamp and position."""
    return bool(_DAY.search(text, 0, 8192) and _LINE.search(text[:8192]))


def positions(cells: "Cells", first: int = 1) -> tuple[np.ndarray, np.ndarray]:
    """Longitude and latitude from cells like N 42 14.1536 W 063 25.5897; NaN where damaged."""

    def angle(at: int, sides: bytes, most: int) -> np.ndarray:
        side, whole, minutes = cells.letters(at), cells.numbers(at + 1), cells.numbers(at + 2)
        size = whole + minutes / 60
        valid = np.isin(side, list(sides)) & (whole >= 0) & (minutes >= 0) & (minutes <= 60)
        return np.where(valid & (size <= most), np.where(side == sides[0], size, -size), np.nan)

    return angle(first + 3, b"EW", 180), angle(first, b"NS", 90)


def read(path: Path, text: bytes) -> list[Cruise]:
    """The one cruise in a day file, with MGD77's columns and units."""
    from mgd77kit.formats.logs.cells import Cells
    from mgd77kit.formats.logs.notation import Notation
    from mgd77kit.formats.logs.stamped import Lines

    lines = Lines(text, Notation(decimal_mark=".", after_stamp="value"), path)
    lines = lines.only(np.arange(len(lines)) >= np.isfinite(lines.time).argmax())  # after a title
    cells = Cells(lines, b"")
    usual = int(np.bincount(cells.counts).argmax())
    if usual - _POSITION_CELLS not in _LAYOUTS:
        raise FormatError(
            f"{path}: has {usual - _POSITION_CELLS} columns after the position, which is not a "
            "Lamont n., hb.n, mg.n, vt.n or m. file"
        )
    lon, lat = np.round(positions(cells), 7)
    whole = cells.counts == usual
    columns = {"time": np.round(lines.time, 3), "lon": lon, "lat": lat}
    for number, name in enumerate(_LAYOUTS[usual - _POSITION_CELLS], _POSITION_CELLS + 1):
        values = np.where(whole, cells.numbers(number), np.nan)
        if name != "-" and np.isfinite(values).any():  # a raw fix ends with its receiver's name
            columns[name] = values
    cruise = Cruise(cruise_name(path), len(lines), path=path, format="Lamont")
    damaged = ~whole | np.isnan(list(columns.values())).any(0)
    if damaged.any():
        what = "the record is damaged; what cannot be read is taken as missing"
        cruise.problems.append(records.damage_report(path, lines.numbers[damaged], what))
    cruise.columns = Columns(_as_mgd77(cruise, columns))
    return [cruise]


def _as_mgd77(cruise: Cruise, columns: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    for names in _ZERO_IS_MISSING:
        absent = np.all([columns.get(name, np.zeros(cruise.size)) == 0 for name in names], 0)
        if names[0] != "salinity":  # fresh water has none, and still has a temperature
            absent |= columns.get(names[0], 1) == 0
        for name in columns.keys() & names:
            columns[name] = np.where(absent, np.nan, columns[name])
    if "depth" in columns:
        columns["twt"] = np.round(columns["depth"] / 750, 4)  # down and up at 1500 m/s
        columns["bcc"] = np.where(np.isnan(columns["depth"]), np.nan, _AT_1500)
    raw, drift, shift = (columns.pop(name, np.nan) for name in ("raw", "meter_drift", "shift"))
    if "eot" in columns:
        columns["gobs"] = np.round(raw + columns["eot"] - drift - shift, 2)
    years = columns.pop("formula", np.empty(0))
    for year, code in ((1930, "2"), (1967, "3"), (1980, "4")):
        if year in years:
            cruise.header.items["Gravity_Theoretical_Formula_Code"] = code
    columns = {name: x for name, x in columns.items() if name == "time" or np.isfinite(x).any()}
    return columns | {"drt": np.full(cruise.size, 5.0), "tz": np.zeros(cruise.size)}
