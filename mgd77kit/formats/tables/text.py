"""Columns as the text that GMT prints, or as CSV."""

import re
from collections.abc import Iterator

import numpy as np

from mgd77kit.formats.tables import numerals
from mgd77kit.formats.tables.style import DEFAULT_CLOCK, DEFAULT_DATE, DEFAULT_FLOAT, Style

_ROWS_AT_ONCE = 16384
_PLAIN = Style()


def render(
    names: list[str], columns: list[np.ndarray], style: Style = _PLAIN, csv: bool = False
) -> Iterator[bytes]:
    """Lines, some thousands at a time. In `csv`, a missing value is an empty cell."""
    between = np.frombuffer(b"," if csv else style.separator.encode(), np.uint8)
    for start in range(0, len(columns[0]), _ROWS_AT_ONCE):
        blocks = []
        for k, (name, column) in enumerate(zip(names, columns, strict=True)):
            values = column[start : start + _ROWS_AT_ONCE]
            if values.dtype.kind == "S":
                cells = numerals.from_strings(_as_csv_text(values) if csv else values)
            else:
                cells = _cells(name, values, style, style.number_format(k))
                if csv:
                    cells = cells * ~np.isnan(values)[:, None]  # NULs, which are dropped
            after = between if k + 1 < len(names) else np.array([ord("\n")], np.uint8)
            blocks += [cells, np.broadcast_to(after, (len(values), len(after)))]
        yield numerals.joined(blocks)


def _cells(name: str, values: np.ndarray, style: Style, number: str) -> np.ndarray:
    if name in ("time", "atime", "time_1", "time_2"):
        if (style.date, style.clock) == (DEFAULT_DATE, DEFAULT_CLOCK):
            return numerals.iso_times(values)
        return numerals.from_strings(np.strings.encode(style.times(values)))
    if name in ("lon", "lat"):
        if name == "lon":
            values = style.longitudes(values)
        if style.geo.lstrip("+-") != "D":
            hemispheres = "EW" if name == "lon" else "NS"
            return numerals.from_strings(np.array(style.angles(values, hemispheres, number), "S"))
    if number == DEFAULT_FLOAT or name == "date":
        return numerals.general(values)
    return numerals.formatted(values, number)


def _as_csv_text(values: np.ndarray) -> np.ndarray:
    distinct, which = np.unique(values, return_inverse=True)
    return np.array([csv_cell(text) for text in distinct.tolist()])[which]


def csv_cell(text: bytes) -> bytes:
    """Quoted where it must be, and behind an apostrophe where a spreadsheet would run it."""
    if text.lstrip().startswith((b"=", b"+", b"-", b"@")):
        text = b"'" + text
    return b'"' + text.replace(b'"', b'""') + b'"' if re.search(rb'[",;\s]', text) else text
