"""A column of longitudes or latitudes, with the hemispheres that its heading and cells give."""

import re

import numpy as np

from mgd77kit.formats.cells.hemispheres import HEMISPHERES, Direction
from mgd77kit.formats.delimited import NO_VALUE, Rows, parse_number
from mgd77kit.model.errors import FormatError
from mgd77kit.storage.files import decode

_LARGEST = {"lon": 360, "lat": 90}  # degrees
_NUMBER = r"\d{1,2}(?:[.,]\d+)?"
_ANGLE = re.compile(
    r"(?P<before>[a-z]+)? *(?P<sign>[-+])?(?P<degrees>\d{1,3}(?:[.,]\d*)?|[.,]\d+)"
    rf"(?:(?: *[°d:] *| +|-)(?P<minutes>{_NUMBER})(?:(?: *[':] *| +|-)(?P<seconds>{_NUMBER}))?)?"
    r"""(?: *(?:[°'"]+|deg(?:rees?)?))? *(?P<after>[a-z]+)?"""
)
_USUAL_MARKS = str.maketrans(
    "\N{MINUS SIGN}\N{MASCULINE ORDINAL INDICATOR}\N{RING ABOVE}\N{PRIME}\N{ACUTE ACCENT}"
    "\N{RIGHT SINGLE QUOTATION MARK}\N{DOUBLE PRIME}\N{RIGHT DOUBLE QUOTATION MARK}",
    "-°°'''\"\"",
)
_UNSTATED = Direction()


def degrees(
    table: Rows,
    column: int,
    name: str,
    direction: Direction = _UNSTATED,
    beside: np.ndarray | None = None,
) -> np.ndarray:
    """Return the column lon in degrees east, or lat in degrees north.

    `beside` is what `hemisphere_signs` gave for a column of hemispheres. A cell that is in doubt
    is NaN, and is reported. Raises `FormatError` if the whole column is.
    """
    written: dict[bytes, int] = {}

    def parse(cell: bytes, decimal_comma: bool) -> float:
        value = parse_number(cell, decimal_comma)
        if np.isinf(value):
            value, written[cell] = _angle(decode(cell), name)
        return value

    values = table.numbers(column, name, parse)
    if not (any(written.values()) or beside is not None or direction != _UNSTATED):
        return values
    cells = table.text(column) if written else np.zeros(len(table), "S1")

    def leave_out(rows: np.ndarray, why: str) -> None:
        rows = rows & np.isfinite(values)
        table.report(rows, f"{name} {table.first_cell(rows, column)!r} {why}, so it is left out")
        values[rows] = np.nan

    if direction.has_minutes:
        is_plain = ~np.isin(cells, list(written))
        leave_out(is_plain, "is headed as degrees and minutes, and does not part them")
    signs = np.zeros(len(table))
    if written:
        signs = np.array([written.get(cell, 0) for cell in cells.tolist()], float)
    if beside is not None:
        leave_out(np.isnan(beside), "has no hemisphere beside it that can be read")
        leave_out(signs * beside < 0, "has the other hemisphere beside it")
        signs = np.where(signs == 0, beside, signs)
    leave_out((signs < 0) & (values < 0), "has a minus as well as its hemisphere")
    if not direction.says_positive:
        leave_out(signs * direction.sign < 0, "is not in the hemisphere that its heading names")
    is_bare = (signs == 0) & np.isfinite(values)
    if direction.sign < 0 and not direction.says_positive:
        _refuse_negatives(table, name, is_bare & (values < 0) & (values >= -_LARGEST[name]))
    if not direction.sign and (signs < 0).any():
        # A writer may give the hemisphere once, and mean it for the rows that follow.
        unsigned = is_bare & (values > 0)
        if unsigned.sum() <= np.count_nonzero(signs):
            leave_out(unsigned, "has no hemisphere, as other rows have")
        else:
            table.report(signs < 0, f"{name} has a hemisphere, and most rows have none; check them")
    return values * np.where(signs == 0, direction.sign or 1, signs) + 0.0


def hemisphere_signs(cells: np.ndarray, name: str) -> np.ndarray:
    """Return 1 for each E or N of the column lon or lat, -1 for W or S, 0 if empty, else NaN."""

    def sign(cell: bytes) -> float:
        column, value = HEMISPHERES.get(decode(cell).strip(" °").lower(), ("", 0))
        return value if column == name else 0 if cell.strip().lower() in NO_VALUE else np.nan

    distinct, which = np.unique(cells, return_inverse=True)
    return np.array([sign(cell) for cell in distinct.tolist()], float)[which]


def _angle(text: str, name: str) -> tuple[float, int]:
    """Return the degrees in a cell like 80W or 80°30'15"W, and its hemisphere's sign or 0.

    The degrees are infinite if the cell cannot be read.
    """
    text = text.translate(_USUAL_MARKS).strip().lower()
    text = re.sub(r"(\d)m *([\d.,]+)s", r"\1'\2''", text)  # in 1d30m15s, the s is not south
    found = _ANGLE.fullmatch(text)
    if not found or (found["before"] and found["after"]):
        return np.inf, 0
    word = found["before"] or found["after"]
    column, sign = HEMISPHERES.get(word, ("", 0))
    parts = [x.replace(",", ".") for x in found.group("degrees", "minutes", "seconds") if x]
    is_marked = column == name if word else re.search("[°d:]", text)
    if not is_marked or "." in "".join(parts[:-1]) or any(float(x) >= 60 for x in parts[1:]):
        return np.inf, 0
    value = sum(float(part) / 60**k for k, part in enumerate(parts))
    return -value if found["sign"] == "-" else value, sign


def _refuse_negatives(table: Rows, name: str, rows: np.ndarray) -> None:
    """People head a column °W both when it is positive west and when it is merely in the west."""
    if rows.any():
        stated, usual = ("west", "east") if name == "lon" else ("south", "north")
        raise FormatError(
            f"{table.path}, {table.row_name} {table.lines[rows.argmax()]}: a negative {name} "
            f"headed as {stated} could be in either hemisphere; head it `{name} (positive "
            f"{usual})` if negative is {stated}, and else `{name} (positive {stated})`"
        )
