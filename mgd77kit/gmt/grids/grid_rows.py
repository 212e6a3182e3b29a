"""Reading the text of a grid that is saved as rows of longitude, latitude and value."""

import io
import re
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mgd77kit.formats.cells import hemispheres
from mgd77kit.formats.delimited import parse_number
from mgd77kit.gmt.grids.grid_axes import meaning_of
from mgd77kit.model.errors import GmtError, printable
from mgd77kit.storage.files import decode, plain_lines, read_bytes
from mgd77kit.storage.rows import split_rows

_OPENING = 2**16  # bytes, which hold any heading and some hundreds of rows
_PACKED = (b"\x1f\x8b", b"BZh", b"\xfd7zXZ")  # gzip, bzip2 and xz
# ESRI's, Surfer's and GRASS's text grids and GXF hold rows of values, and are GMT's to read.
_RASTER = re.compile(r"^\s*(ncols\s|nrows\s|DSAA\s|north:|#GRID\s)", re.I | re.M)
_MOST_COLUMNS = 12  # a row with more numbers is a row of a raster
_IN_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.\s]\d{3})+(,\d+)?")  # as in 1.234,5 and 1 234


class Rows(NamedTuple):
    """Degrees east and north, and the value, which is NaN where a row has none."""

    lon: np.ndarray
    lat: np.ndarray
    value: np.ndarray
    other_units: str  # of the first two, if the heading says that they are not degrees
    notes: tuple[str, ...]


def read_grid_rows(path: Path, wanted: str = "") -> Rows | None:
    """Return the rows, or None for a file of another kind. `wanted` heads the values' column."""
    opening = _opening(path)
    if "\0" in opening or _RASTER.search(opening):
        return None
    sample = split_rows(opening)
    numeric = [(line, cells) for line, cells in sample if _is_row(cells)]
    width = max((len(cells) for _, cells in numeric[:-1]), default=0)  # the last may be cut
    if 2 * len(numeric) <= len(sample) or not 3 <= width <= _MOST_COLUMNS:
        return None
    first = numeric[0][0]
    names = _heading(opening.split("\n")[: first - 1], width)
    filled = {k for _, row in numeric[:99] for k, x in enumerate(row) if np.isfinite(_number(x))}
    columns = _columns(names, width, wanted, filled)
    (x, y, value), notes = _numbers(plain_lines(read_bytes(path)), first, columns, width)
    if not names:
        return Rows(x, y, value, "", notes)
    of_x, of_y = names[columns[0]], names[columns[1]]
    if units := _meaning(of_x)[1] or _meaning(of_y)[1]:
        return Rows(x, y, value, units, notes)
    return Rows(_signed(x, "lon", of_x), _signed(y, "lat", of_y), value, "", notes)


def _opening(path: Path) -> str:
    with path.open("rb") as file:
        start = file.read(_OPENING)
    if start.startswith(_PACKED):
        start = read_bytes(path)[:_OPENING]
    return decode(plain_lines(start)).replace("\xa0", " ")


def _is_row(cells: list[str]) -> bool:
    """Whether two cells are numbers, and at most one is a word, such as a name for no data."""
    numbers = np.array([_number(cell) for cell in cells[: _MOST_COLUMNS + 1]])
    return np.isfinite(numbers).sum() >= 2 and np.isinf(numbers).sum() <= 1


def _number(cell: str) -> float:
    """Return NaN for no value and infinity for no number. Thousands may be set apart."""
    value = parse_number(cell.encode())
    if np.isinf(value) and _GROUPED.fullmatch(cell):
        return parse_number(re.sub(r"[.\s]", "", cell).encode(), decimal_comma=True)
    return value


def _meaning(name: str) -> tuple[str, str]:
    """Return "x", "y" or nothing for a column's name, and its unit if that is not degrees."""
    meaning = meaning_of(re.split(r"[\s(\[]", name)[0], {"long_name": name})
    return meaning.direction, meaning.other_units


def _heading(lines: list[str], width: int) -> list[str]:
    """Return the names in the last of the lines that names both axes; none if no line does."""
    for line in reversed(lines):
        text = line.lstrip("#%> ").rstrip("\t;,| ")
        # What is in brackets belongs to the name before it.
        between = next((re.escape(mark) for mark in "\t;|," if mark in text), r"\s+(?![\s(\[])")
        names = [name.strip(' "') for name in re.split(rf"{between}(?![^(\[]*[)\]])", text)]
        directions = [_meaning(name)[0] for name in names]
        if len(names) == width and directions.count("x") == directions.count("y") == 1:
            return names
    return []


def _columns(names: list[str], width: int, wanted: str, filled: set[int]) -> tuple[int, int, int]:
    """Return the columns of longitude, latitude and value. Those in `filled` begin with numbers."""
    if not names and (width > 3 or wanted):
        raise GmtError(
            f"its rows have {width} columns, and no heading says which is which; begin it with a "
            "line that names them all, such as `lon lat faa error`"
        )
    if not names:
        return 0, 1, 2
    directions = [_meaning(name)[0] for name in names]
    # pandas numbers the rows in a column with no name.
    others = [k for k, name in enumerate(names) if name and not directions[k]]
    chosen = [k for k in others if not wanted or re.match(rf"(?i){wanted}\b", names[k])]
    if len(chosen) > 1:  # a column of remarks is no rival
        chosen = [k for k in chosen if k in filled]
    if len(chosen) != 1:
        held = printable(", ".join(names[k] for k in others)) or "no values"
        raise GmtError(f"it holds {held}; end its name with ?NAME to choose one of its columns")
    return directions.index("x"), directions.index("y"), chosen[0]


def _numbers(
    text: bytes, first: int, columns: tuple[int, int, int], width: int
) -> tuple[np.ndarray, tuple[str, ...]]:
    """Return the three columns from line `first` on, and a note on any lines that are left out."""
    body = text.split(b"\n", first - 1)[-1]
    for delimiter in (None, ","):  # most files are as plain as this, and it is 20 times as fast
        with suppress(ValueError):
            table = np.loadtxt(io.BytesIO(body), delimiter=delimiter, ndmin=2, encoding="latin-1")
            if table.shape[1] == width and np.isfinite(table[:, columns[:2]]).all():
                return table[:, columns].T, ()
    rows = split_rows(decode(body).replace("\xa0", " "))
    cells = [row[k] if k < len(row) <= width else "" for _, row in rows for k in columns]
    if b"." not in body and (unsure := next(filter(_IN_THOUSANDS.fullmatch, cells), "")):
        raise GmtError(f"its {unsure} may be in thousands or have a decimal comma; use points")
    known = {cell: _number(cell) for cell in set(cells)}
    table = np.array([known[cell] for cell in cells]).reshape(-1, 3)
    is_bad = ~np.isfinite(table[:, :2]).all(1) | np.isinf(table[:, 2])
    if not is_bad.any():
        return table.T, ()
    line, row = rows[is_bad.argmax()]
    more = f", as are {is_bad.sum() - 1} more" * bool(is_bad.sum() > 1)
    shown = printable(" ".join(row)[:60])
    note = f"has no longitude, latitude and value in line {first - 1 + line}, {shown!r}"
    return table[~is_bad].T, (f"{note}; it is left out{more}",)


def _signed(degrees: np.ndarray, axis: str, name: str) -> np.ndarray:
    """Return degrees east or north, for a column that may be headed `lon (°W)`."""
    try:
        direction = hemispheres.direction_of(axis, [name])
    except ValueError as error:
        raise GmtError(f"its column {printable(name)!r} {error}") from None
    if direction.sign < 0 and not direction.says_positive and (degrees < 0).any():
        raise GmtError(
            f"a negative number under {printable(name)!r} could be in either hemisphere; "
            "say which is positive, as in `lon (positive east)`"
        )
    return degrees * (direction.sign or 1)
