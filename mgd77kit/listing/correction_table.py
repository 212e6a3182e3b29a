"""The correction tables of -L: sums of terms to subtract from a column. Parsed, never executed."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from mgd77kit.errors import FormatError
from mgd77kit.rows import read_rows

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_VARIABLE = rf"(?P<name>[A-Za-z]\w*)(?:(?P<sign>[-+])(?P<origin>T|{_NUMBER}))?"
_TERM = re.compile(
    rf"(?P<factor>{_NUMBER})"
    rf"(?:\*(?P<function>cos|sin|exp)?\((?:(?P<scale>{_NUMBER})\*?)?(?P<inner>\()?{_VARIABLE}"
    rf"(?(inner)\))\)(?:\^(?P<power>{_NUMBER}))?)?"
)
_FUNCTIONS: dict[str | None, Callable[[np.ndarray], np.ndarray]] = {
    None: lambda x: x,
    "cos": lambda degrees: np.cos(np.radians(degrees)),
    "sin": lambda degrees: np.sin(np.radians(degrees)),
    "exp": np.exp,
}
_FORM = "factor[*[cos|sin|exp]([scale](name[-origin]))[^power]]"


@dataclass(frozen=True)
class Term:
    """factor x function(scale x (column - origin)) ^ power. No origin means the first record's."""

    factor: float
    column: str | None = None
    function: str | None = None
    scale: float = 1.0
    origin: float | None = 0.0
    power: float = 1.0

    def value(self, column: Callable[[str], np.ndarray]) -> np.ndarray | float:
        if self.column is None:
            return self.factor
        values = column(self.column)
        origin = np.nan_to_num(values[:1]).sum() if self.origin is None else self.origin
        with np.errstate(all="ignore"):
            result = _FUNCTIONS[self.function](self.scale * (values - origin)) ** self.power
            return np.where(np.isfinite(result), self.factor * result, np.nan)


@dataclass(frozen=True)
class Row:
    column: str
    terms: tuple[Term, ...]
    where: str


CorrectionTable = dict[str, dict[str, Row]]  # by lower-case cruise id, then column


def read_corrections(path: Path) -> CorrectionTable:
    table: CorrectionTable = {}
    for number, cells in read_rows(path):
        where, words = f"{path}, line {number}", " ".join(cells).split()
        if not table and len(words) > 2 and words[0].lower() in ("cruise", "cruiseid", "id"):
            continue
        if len(words) < 3:
            raise FormatError(f"{where}: give a cruise, a column and at least one term")
        cruise, column = words[0].lower(), words[1].lower()
        cruise = "0" + cruise if cruise.isdigit() and len(cruise) == 7 else cruise
        rows = table.setdefault(cruise, {})
        if column in rows:
            raise FormatError(f"{where}: {column} of {words[0]} has a row already; join the two")
        rows[column] = Row(column, tuple(_term(word, where) for word in words[2:]), where)
    if not table:
        raise FormatError(f"{path}: holds no corrections")
    return table


def _term(text: str, where: str) -> Term:
    found = _TERM.fullmatch(text)
    if not found or (found["origin"] == "T" and found["sign"] == "+"):
        raise FormatError(f"{where}: cannot read the term {text[:60]!r}; its form is {_FORM}")
    origin = None if found["origin"] == "T" else float(found["origin"] or 0)
    return Term(
        factor=float(found["factor"]),
        column=found["name"] and found["name"].lower(),
        function=found["function"],
        scale=float(found["scale"] or 1),
        origin=-origin if origin and found["sign"] == "+" else origin,
        power=float(found["power"] or 1),
    )
