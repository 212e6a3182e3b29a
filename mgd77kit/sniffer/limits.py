"""What counts as too much: GMT's limits, from the distributions in Chandler (2006), chapter 4."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from mgd77kit.model.errors import FormatError, did_you_mean
from mgd77kit.model.header import as_number
from mgd77kit.storage.rows import read_rows


class Limit(NamedTuple):
    """In the field's own unit. A value that equals a limit is legal."""

    low: float
    high: float
    per_km: float
    per_second: float
    per_step: float
    bin: float  # cell size for decimating a regression
    area: float = np.nan  # unit x km, of one departure from a grid


DEFAULT_LIMITS = {
    "twt": Limit(0, 15, 1, 0.0013, 0.15, 0.1),
    "depth": Limit(0, 11000, 1000, 1, 104, 50, 100_000),
    "mtf1": Limit(19000, 72000, 200, 0.32, 40, 200),
    "mtf2": Limit(19000, 72000, 200, 0.32, 40, 200),
    "mag": Limit(-1500, 1500, 200, 0.29, 38, 10),
    "diur": Limit(-100, 100, 20, 0.05, 3, 2),
    "msd": Limit(-1000, 1100, 100, 0.33, 10, 10),
    "gobs": Limit(977600, 983800, 100, 0.043, 3.6, 5),
    "eot": Limit(-150, 150, 100, 0.033, 2.4, 2),
    "faa": Limit(-400, 550, 100, 0.045, 4.8, 5, 50_000),
}
_GRADIENT_OF = {"s": "per_km", "t": "per_second", "d": "per_step"}


def gradient_limit(limit: Limit, kind: str) -> float:
    """The limit per km, per second or per step, for a `kind` of `s`, `t` or `d`."""
    return float(getattr(limit, _GRADIENT_OF[kind]))


def read_limits(path: Path, gradient: str) -> dict[str, Limit]:
    """The defaults, changed by rows of name, min, max, gradient and area. `-` keeps a default.

    `gradient` says which kind the fourth column is. An area of 0 means none.
    """
    limits = dict(DEFAULT_LIMITS)
    columns = ("low", "high", _GRADIENT_OF[gradient], "area")
    used: dict[str, int] = {}
    for number, cells in read_rows(path):
        name, where = cells[0].lower(), f"{path}, line {number}"
        if name not in limits:
            if not used and _is_title(cells):
                continue
            raise FormatError(f"{where}: no limits for {name!r}; {did_you_mean(name, limits)}")
        if name in used:
            raise FormatError(f"{where}: line {used[name]} is for {name} too; keep one of the two")
        if len(cells) < 2:
            raise FormatError(f"{where}: after the name, give min, max, gradient and area")
        changes = {}
        for column, cell in zip(columns, cells[1:], strict=False):
            value = as_number(cell)
            if value is None and cell.lower() not in ("-", "", "nan"):
                raise FormatError(f"{where}: {cell!r} is not a number; write - to keep the default")
            if value is not None:
                changes[column] = np.nan if (column, value) == ("area", 0) else value
        limit = limits[name] = limits[name]._replace(**changes)
        if limit.low > limit.high or min(gradient_limit(limit, gradient), limit.area) < 0:
            raise FormatError(f"{where}: min must not exceed max, nor gradient or area be negative")
        if len(cells) > 5:
            raise FormatError(f"{where}: has more than a name, min, max, gradient and area")
        used[name] = number
    if not used:
        raise FormatError(f"{path}: no row begins with a field name; `sniff -Dl` shows the form")
    return limits


def _is_title(cells: list[str]) -> bool:
    """Whether the row is a title rather than limits under a misspelt name.

    A title may mention a year, but a row of limits has nothing but numbers after its name.
    """
    is_number = [as_number(cell) is not None or cell == "-" for cell in cells[1:]]
    return sum(is_number) < 2 and is_number != [True]


def render_limits(limits: dict[str, Limit], gradient: str) -> str:
    """The text that `read_limits` reads."""
    rows = ["#abbrev\tmin\tmax\tmaxSlope\tmaxArea"]
    for name, limit in limits.items():
        numbers = limit.low, limit.high, gradient_limit(limit, gradient), np.nan_to_num(limit.area)
        rows.append("\t".join([name, *(f"{number:.12g}" for number in numbers)]))
    return "\n".join(rows) + "\n"
