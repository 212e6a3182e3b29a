"""Turning the accepted lines of a table into flags, corrections and revised header items."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from mgd77kit.cruise import Adjust, Correction, Cruise
from mgd77kit.errata import matching
from mgd77kit.errata.table import HeaderLine, RecordLine, Table
from mgd77kit.errors import ErrataError
from mgd77kit.fields import FIELD_OF_LETTER, FIELDS, FLAG_BIT
from mgd77kit.header import ITEM_OF_CODE, as_number

PARTS = {"h": "header items", "f": "column fixes", "n": "NAV", "v": "VAL", "s": "GRAD"}
_TIME, _POSITION = FLAG_BIT["time"], FLAG_BIT["lat"] | FLAG_BIT["lon"]
_NAV_BITS = {
    "A": _TIME, "B": _TIME, "C": _TIME | _POSITION, "D": _POSITION, "E": _TIME | _POSITION,
    "F": _TIME,
}  # fmt: skip
_RECOMPUTATIONS = {
    ("faa", "06"): Adjust.FAA_FROM_GOBS,
    ("mag", "07"): Adjust.MAG_FROM_TOTAL_FIELD,
    ("depth", "14"): Adjust.DEPTH_FROM_TWT,
    ("faa", "15"): Adjust.FAA_FROM_GOBS_AND_EOT,
}
_ONLY_INFORMATIVE = {"00", "01", "04", "05", "09", "11", "12"}
# Which characters of a ten-degree square's id each code replaces.
_SQUARE_PARTS = {"03": slice(0, 1), "04": slice(1, 2), "05": slice(2, 4), "06": slice(0, 4)}


@dataclass
class Outcome:
    """A cruise with a table applied, what was applied, and what was passed over and why."""

    cruise: Cruise
    tally: Counter[str] = field(default_factory=Counter)
    warnings: list[str] = field(default_factory=list)


def apply_table(
    cruise: Cruise,
    table: Table,
    *,
    unreviewed: bool = False,
    ignore: str = "",
    match_time: bool = False,
) -> Outcome:
    """Apply `table` in place of any earlier one. `cruise` itself is not changed.

    `unreviewed` accepts an unverified table and takes ? as Y. `ignore` holds letters of `PARTS`.
    `match_time` finds records by time stamp, which suits a table for another version.
    """
    matching.check_identity(table, cruise)
    conflict = matching.version_conflict(table, cruise)
    if conflict and not match_time:
        raise ErrataError(
            f"{table.source} was made for another version of the cruise: {conflict}. "
            "Use --match time to apply its record lines by time stamp"
        )
    accepted = ("Y", "?") if unreviewed else ("Y",)
    _check_reviewed(table, unreviewed)
    clean = replace(cruise, header=cruise.header.original(), corrections={}, extra_flags={})
    clean.flags, clean.wrap_period = np.zeros(cruise.size, np.int32), 0.0
    clean.attributes = dict(cruise.attributes)
    outcome = Outcome(clean)
    for line in table.header_lines:
        is_item = bool(re.fullmatch(r"H\d\d", line.field))
        wanted = line.flag in accepted and line.kind == "E" and "fh"[is_item] not in ignore
        if not wanted or line.answer is None:
            continue
        where = f"{table.source}, line {line.line}"
        if conflict:
            what = f"{line.field}-{line.code} is not applied, as it may not hold for this version"
            outcome.warnings.append(f"{where}: {what}")
        elif is_item:
            _revise_item(outcome, line, line.answer, where)
        else:
            _fix_column(outcome, line, line.answer.strip(), where)
    lines = [line for line in table.record_lines if line.flag in accepted]
    find = matching.by_time if conflict else matching.by_number
    _flag_records(outcome, table, lines, find(lines, cruise), ignore)
    if undecided := sum(line.flag not in (*accepted, "N") for line in table.record_lines):
        outcome.warnings.append(
            f"{table.source}: {undecided} undecided record lines are not applied"
        )
    return outcome


def _check_reviewed(table: Table, unreviewed: bool) -> None:
    if not (table.verified or unreviewed):
        where = f", line {table.status_line}" if table.status_line else ""
        raise ErrataError(
            f"{table.source}{where}: the table is not verified. Review it and set 'Y Errata table "
            "verification status', or use -AE to apply it unreviewed"
        )
    decided = ("Y", "N", "?") if unreviewed else ("Y", "N")
    for line in table.header_lines:
        if line.flag not in decided:
            raise ErrataError(
                f"{table.source}, line {line.line}: {line.field}-{line.code} is undecided "
                f"({line.flag}); begin the line with Y or N"
            )


def _revise_item(outcome: Outcome, line: HeaderLine, answer: str, where: str) -> None:
    header = outcome.cruise.header
    code, _, position = line.code.partition("-")
    if name := ITEM_OF_CODE.get(f"{line.field}-{line.code}"):
        text = answer
    elif line.field == "H01" and "05" <= code <= "09":
        name, at = "Parameters_Surveyed_Code", int(code) - 5
        digits = header[name].ljust(5)
        text = digits[:at] + (answer.strip() or " ")[0] + digits[at + 1 :]
    elif line.field == "H16" and code in _SQUARE_PARTS and position not in ("", "00"):
        name, at, part = "Ten_Degree_Identifier", int(position) - 1, _SQUARE_PARTS[code]
        squares = header[name].split(",")
        squares += [""] * (at + 1 - len(squares))
        square = list(squares[at].strip().rjust(4))
        square[part] = answer.strip().rjust(part.stop - part.start)
        squares[at] = "".join(square)
        text = ",".join(squares)
    else:
        raise ErrataError(f"{where}: {line.field}-{line.code} names no header item to revise")
    header.revised[name] = text.rstrip()
    outcome.tally["header"] += 1


def _fix_column(outcome: Outcome, line: HeaderLine, answer: str, where: str) -> None:
    cruise, name, code = outcome.cruise, line.field, line.code
    if code in _ONLY_INFORMATIVE or not answer:
        return
    if name not in FIELDS and name not in cruise.columns:
        raise ErrataError(f"{where}: {cruise.name} has no column {name!r}")
    if code in ("08", "10"):
        _flag_range(outcome, name, answer, where)
        return
    if cruise[name].dtype.kind == "S":
        raise ErrataError(f"{where}: {name} is text, so it cannot be corrected")
    correction = cruise.corrections.setdefault(name, Correction())
    if code in ("02", "03"):
        value = _number(answer, where, may_be_zero=code == "03")
        what, attribute = ("scale", "factor") if code == "02" else ("offset", "offset")
        if outcome.tally[f"{name} {what}"]:
            outcome.warnings.append(f"{where}: a second {what} for {name} is not applied")
        else:
            setattr(correction, attribute, value)
            outcome.tally.update([what, f"{name} {what}"])
        return
    if (name, code) in _RECOMPUTATIONS:
        correction.adjust = _RECOMPUTATIONS[name, code]
        if name == "mag":  # the code does not say which sensor the reviewer saw; the words do
            correction.sensor = 2 if "mtf2" in line.text else 1
    elif (name, code) == ("twt", "13"):
        cruise.wrap_period = abs(_number(answer, where, may_be_zero=False))
        correction.adjust = Adjust.UNWRAP_TWT
        cruise.corrections.setdefault("depth", Correction()).adjust = Adjust.DEPTH_FROM_TWT
    elif (name, code) == ("faa", "16"):
        correction.from_igf1930 = True
    else:
        raise ErrataError(f"{where}: {name}-{code} is not a correction that E77 defines")
    outcome.tally["recalc"] += 1


def _number(answer: str, where: str, may_be_zero: bool) -> float:
    value = as_number(answer.replace("\N{MINUS SIGN}", "-"))
    if value is None or (value == 0 and not may_be_zero):
        wanted = "a number" if may_be_zero else "a number other than 0"
        raise ErrataError(f"{where}: [{answer}] should be {wanted}, with a point for decimals")
    return value


def _flag_range(outcome: Outcome, name: str, answer: str, where: str) -> None:
    cruise = outcome.cruise
    found = re.fullmatch(r"(\d+) *[-\N{EN DASH}] *(\d+)", answer)
    if not found:
        raise ErrataError(f"{where}: [{answer}] should be a range of records, such as [10-25]")
    first, last = int(found[1]), int(found[2])
    if not 1 <= first <= last <= cruise.size:
        outcome.warnings.append(f"{where}: [{answer}] is no range within 1-{cruise.size}; skipped")
        return
    if name in FLAG_BIT and cruise.flags is not None:
        cruise.flags[first - 1 : last] |= FLAG_BIT[name]
    else:
        cruise.extra_flags.setdefault(name, np.zeros(cruise.size, bool))[first - 1 : last] = True
    outcome.tally["ranges"] += 1


def lacks_only_time(cruise: Cruise) -> np.ndarray:
    return np.isnan(cruise["time"]) & np.isfinite(cruise["lat"] + cruise["lon"])


@lru_cache(maxsize=1024)
def flag_bits(nav: str, val: str, grad: str, only_untimed: bool, ignore: str = "") -> int:
    """The flags that a record line's letters set."""
    bits = 0
    for letter in "" if "n" in ignore else nav:
        bits |= _TIME if letter == "E" and only_untimed else _NAV_BITS[letter]
    # Beside a NAV letter for time, a VAL letter for time only repeats it for GMT's sake.
    val = re.sub("[C-G]", "", val) if set(nav) & set("ABF") else val
    for letter in ("" if "v" in ignore else val) + ("" if "s" in ignore else grad):
        bits |= FLAG_BIT[FIELD_OF_LETTER[letter]]
    return bits


def _flag_records(
    outcome: Outcome, table: Table, lines: list[RecordLine], rows: np.ndarray, ignore: str
) -> None:
    cruise = outcome.cruise
    assert cruise.flags is not None
    untimed = lacks_only_time(cruise)
    for line, row in zip(lines, rows.tolist(), strict=True):
        if row != matching.NO_RECORD:
            cruise.flags[row] |= flag_bits(line.nav, line.val, line.grad, untimed[row], ignore)
    outcome.tally["flags"] = int(np.count_nonzero(cruise.flags))
    missed = [lines[k].line for k in np.flatnonzero(rows == matching.NO_RECORD)]
    if missed:
        shown = ", ".join(map(str, missed[:10])) + (" ..." if len(missed) > 10 else "")
        outcome.warnings.append(
            f"{table.source}: {len(missed)} of {len(lines)} accepted record lines did not match "
            f"a record by time stamp, and are not applied (line {shown})"
        )
