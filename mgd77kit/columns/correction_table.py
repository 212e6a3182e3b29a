"""The correction tables of -L: sums of terms to subtract from a column. Parsed, never executed."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from mgd77kit.model.cruise import Cruise, FilePath
from mgd77kit.model.errors import FormatError, UsageError
from mgd77kit.storage import archive
from mgd77kit.storage.files import read_text
from mgd77kit.storage.rows import split_rows

DEFAULT_TABLE = "mgd77_corrections.txt"
# GMT subtracts the terms after -Zn has changed the sign. A table with this comment says otherwise.
POSITIVE_DOWN = "Terms of depth are positive down"
IN_KM = "Terms of dist are in km"  # without this comment, they are in the unit that -Nd gives
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_VARIABLE = rf"(?P<name>[A-Za-z]\w*)(?:(?P<sign>[-+])(?P<origin>T|{_NUMBER}))?"
_TERM = re.compile(
    rf"(?P<factor>{_NUMBER})"
    rf"(?:\*(?P<function>cos|sin|exp)?\((?:(?P<scale>{_NUMBER})\*?)?(?P<inner>\()?{_VARIABLE}"
    rf"(?(inner)\))\)(?:\^(?P<power>{_NUMBER}))?)?",
    re.IGNORECASE,
)
_SOME_RECORDS = re.compile(r"(?P<column>\w+)\[(?P<first>\d+)-(?P<last>\d+)\]")
# A spreadsheet's cell like 1 234,5, whose parts would pass for two terms.
_GROUPED_BY_BLANKS = re.compile(
    r'[\t;|,"]([-+\N{MINUS SIGN}]?[1-9]\d{0,2}(?:[^\S\t]\d{3})+(?:[.,]\d+)?)(?:[\t;|,"]|$)'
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
    """factor x function(scale x (column - origin)) ^ power. No origin means the first value."""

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
        origin = self.origin
        if origin is None:
            origin = next(iter(values[np.isfinite(values)]), np.nan)
        with np.errstate(all="ignore"):
            result = _FUNCTIONS[self.function](self.scale * (values - origin)) ** self.power
            return np.where(np.isfinite(result), self.factor * result, np.nan)


@dataclass(frozen=True)
class Row:
    column: str
    terms: tuple[Term, ...]
    where: str
    is_positive_down: bool = False  # whether its terms follow the sign of depth under -Zn
    is_in_km: bool = False  # whether its terms of dist ignore -Nd
    records: tuple[int, int] | None = None  # the first and last that it is for, from 1; else all


# By lower-case cruise id, and then by the column as it is written: mag, or mag[101-250].
CorrectionTable = dict[str, dict[str, Row]]


def read_corrections(path: Path) -> CorrectionTable:
    return parse_corrections(read_text(path), path)


def parse_corrections(text: str, path: Path) -> CorrectionTable:
    """Return the rows of a table. `path` is what messages call it."""
    table: CorrectionTable = {}
    # A spreadsheet parts a comment's words, and a person may change their case.
    letters = " ".join(re.findall("[a-z]+", text.lower()))
    is_positive_down, is_in_km = (comment.lower() in letters for comment in (POSITIVE_DOWN, IN_KM))
    lines = text.split("\n")
    for number, cells in split_rows(text):
        where, words = f"{path}, line {number}", " ".join(cells).split()
        if len(cells) > 2:  # a name with blanks is in quotes, or in a cell of its own
            words = [cells[0], *" ".join(cells[1:]).split()]
        is_title = len(words) > 2 and not any(map(_TERM.fullmatch, words[2:]))
        if not table and is_title and words[0].lower() in ("cruise", "cruiseid", "id"):
            continue
        if len(words) < 3:
            raise FormatError(f"{where}: give a cruise, a column and at least one term")
        cruise, column = words[0].lower(), words[1].lower()
        column = "time" if column == "atime" else column
        cruise = "0" + cruise if cruise.isdigit() and len(cruise) == 7 else cruise
        rows = table.setdefault(cruise, {})
        if column in rows:
            raise FormatError(f"{where}: {column} of {words[0]} has a row already; join the two")
        if grouped := _GROUPED_BY_BLANKS.search(lines[number - 1]):
            raise FormatError(
                f"{where}: {grouped[1]!r} could be one number or a sum; write it without blanks"
            )
        terms = tuple(_term(word, where) for word in words[2:])
        name, records = _column_and_records(column, where)
        rows[column] = Row(name, terms, where, is_positive_down, is_in_km, records)
    if not table:
        raise FormatError(f"{path}: holds no corrections")
    return table


def _column_and_records(word: str, where: str) -> tuple[str, tuple[int, int] | None]:
    if "[" not in word:
        return word, None
    found = _SOME_RECORDS.fullmatch(word)
    if not found or not 0 < int(found["first"]) <= int(found["last"]):
        raise FormatError(f"{where}: cannot read {word[:60]!r}; give records as in mag[101-250]")
    return found["column"], (int(found["first"]), int(found["last"]))


def rows_for(table: CorrectionTable, cruise: Cruise) -> dict[str, Row]:
    """Return the cruise's rows by column: under its name, its data-centre id or its survey id.

    Two files can share a survey id, so a row under the file's own name comes first.
    """
    rows: dict[str, Row] = {}
    for key in dict.fromkeys(
        name.lower() for name in (cruise.name, cruise.center_id, cruise.survey_id)
    ):
        for column, row in table.get(key, {}).items():
            if column not in rows:
                rows[column] = row
                continue
            note = f"{row.where}: not applied to {cruise.name}, which has {rows[column].where}"
            if note not in cruise.problems:
                cruise.problems.append(note)
    return rows


def unused_rows(table: CorrectionTable, used: dict[str, list[Row]]) -> str:
    """Return a warning about rows that fit no listed cruise, or nothing.

    `used` has the rows of each listed cruise. A table may well hold more cruises than are listed,
    so a name can be a mistake only if some listed cruise found no row, or it is much like one.
    """
    applied = {row.where for rows in used.values() for row in rows}
    without = [name for name, rows in used.items() if not rows]
    listed = [name.lower() for name in used]
    spare = [
        (name, row)
        for name, rows in table.items()
        for row in rows.values()
        if row.where not in applied and name not in listed
    ]
    if not without:
        spare = [each for each in spare if _seems_mistyped(each[0], listed)]
    if not spare:
        return ""
    name, row = spare[0]
    more = f" (nor do {len(spare) - 1} more rows)" if len(spare) > 1 else ""
    lacking = f"; no row is for {', '.join(without[:5])}" if without else ""
    return f"{row.where}: {name} names none of the cruises listed{more}{lacking}"


def _seems_mistyped(name: str, listed: list[str]) -> bool:
    """Cruises of one ship differ in their digits, so only other differences count."""
    from difflib import get_close_matches

    numbers = re.sub(r"\D", "", name)
    alike = [each for each in listed if re.sub(r"\D", "", each) == numbers]
    return bool(get_close_matches(name, alike, cutoff=0.6))


def _term(text: str, where: str) -> Term:
    found = _TERM.fullmatch(text.lower())
    if not found or (found["origin"] == "t" and found["sign"] == "+"):
        raise FormatError(f"{where}: cannot read the term {text[:60]!r}; its form is {_FORM}")
    origin = None if found["origin"] == "t" else float(found["origin"] or 0)
    return Term(
        factor=float(found["factor"]),
        column=found["name"],
        function=found["function"],
        scale=float(found["scale"] or 1),
        origin=-origin if origin and found["sign"] == "+" else origin,
        power=float(found["power"] or 1),
    )


def correction_table_path(given: FilePath) -> Path:
    """Return the table that -L names. The default one may be in $MGD77_HOME."""
    if given != DEFAULT_TABLE or Path(given).exists():
        return Path(given)
    home = archive.home()
    if home is None:
        raise UsageError(f"-L: name a table, or set MGD77_HOME to the folder with {DEFAULT_TABLE}")
    return home / DEFAULT_TABLE
