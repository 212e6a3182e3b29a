"""Small tables that people type or export: limits, corrections, and columns to add."""

import csv
import re
from pathlib import Path

from mgd77kit.storage.files import read_text

_DECIMAL_COMMA = re.compile(r"[-+]?\d*,\d+([eE][-+]?\d+)?")
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")


def read_rows(path: Path) -> list[tuple[int, list[str]]]:
    """The line number and the cells of each row of a file, as `split_rows` gives them."""
    return split_rows(read_text(path))


def split_rows(text: str, one_column: bool = False) -> list[tuple[int, list[str]]]:
    """The number and the cells of each line that is not blank, a comment or a segment header.

    Cells are parted by tabs, semicolons, commas or blanks. Where commas do not part them, a comma
    in a number is a decimal point, unless it could as well mark thousands: that cell stays as it
    is, so that whoever reads it as a number reports it.
    """
    lines = [
        (number, line.replace("\N{MINUS SIGN}", "-"))
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip(" \t,;") and not line.lstrip(' \t"').startswith(("#", ">", "sep="))
    ]
    lines = [(number, re.sub(r"\s#\s.*", "", line)) for number, line in lines]
    delimiter = "\0" if one_column else _delimiter([line for _, line in lines[:1000]])
    rows = []
    for number, line in lines:
        if delimiter not in line or (delimiter == "\t" and '"' not in line and "\t\t" not in line):
            cells = [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', line)]
        else:
            cells = next(csv.reader([line.strip(" ")], delimiter=delimiter, skipinitialspace=True))
        cells = [cell.strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            rows.append((number, cells))
    commas = [cell for _, cells in rows for cell in cells if _DECIMAL_COMMA.fullmatch(cell)]
    if all(_MAYBE_THOUSANDS.fullmatch(cell) for cell in commas):
        return rows
    return [(number, list(map(_with_decimal_point, cells))) for number, cells in rows]


def _with_decimal_point(cell: str) -> str:
    """The cell with a point for its decimal comma, or marked so as not to read as a number.

    Beside decimal commas, 11.000 is neither surely eleven nor surely eleven thousand.
    """
    if _MAYBE_THOUSANDS.fullmatch(cell.replace(".", ",")) and "." in cell:
        return f"{cell} (among decimal commas)"
    return cell.replace(",", ".") if _DECIMAL_COMMA.fullmatch(cell) else cell


def _delimiter(lines: list[str]) -> str:
    def most(pattern: str) -> bool:
        return 2 * sum(bool(re.search(pattern, line.strip())) for line in lines) > len(lines)

    for mark in "\t;|":
        if most(re.escape(mark)):
            return mark
    # A comma parts cells if it comes before any blank that could.
    return "," if most(r'^("[^"]*"|[^\s,]*|\d{4}-\d\d-\d\d [\d:.]+) *,') else "\0"
