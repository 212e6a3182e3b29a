"""Turning the accepted lines of a table into flags, corrections, repairs and header revisions."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from mgd77kit.errata import directives, holding, matching, twins, wording
from mgd77kit.errata.table import HeaderLine, RecordLine, Table
from mgd77kit.model.cruise import Adjust, Correction, Cruise
from mgd77kit.model.errors import ErrataError, did_you_mean
from mgd77kit.model.fields import FIELD_OF_LETTER, FIELDS, FLAG_BIT
from mgd77kit.model.header import ITEM_OF_CODE, as_number

PARTS = {"h": "header items", "f": "column fixes", "n": "NAV", "v": "VAL", "s": "GRAD"}
_TIME, _POSITION = FLAG_BIT["time"], FLAG_BIT["lat"] | FLAG_BIT["lon"]
NAV_BITS = {
    "A": _TIME, "B": _TIME, "C": _TIME | _POSITION, "D": _POSITION, "E": _TIME | _POSITION,
    "F": _TIME,
}  # fmt: skip
_RECOMPUTATIONS = {
    ("faa", "06"): Adjust.FAA_FROM_GOBS,
    ("mag", "07"): Adjust.MAG_FROM_TOTAL_FIELD,
    ("depth", "14"): Adjust.DEPTH_FROM_TWT,
    ("faa", "15"): Adjust.FAA_FROM_GOBS_AND_EOT,
}
_COMPLAINTS_SHOWN = 10
_CODES = "use 02 for a scale, 03 for an offset, or 10 for a range of bad records"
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
    `match_time` finds records by time stamp, which suits a table for another version. A line
    whose values have changed since the table was made is held back, with a warning.
    """
    matching.check_identity(table, cruise)
    matching.check_not_applied(table, cruise)
    conflict = matching.version_conflict(table, cruise)
    if conflict and not match_time:
        remedy = (
            "If the records are the same ones, put the new date in its first line, and only edits "
            "whose values have changed are held back. "
        ) * bool(table.remembered and table.size == cruise.size and "created on" in conflict)
        raise ErrataError(
            f"{table.source} was made for another version of the cruise: {conflict}. {remedy}"
            "Use --match time to apply its record lines by time stamp"
        )
    accepted = ("Y", "?") if unreviewed else ("Y",)
    _check_reviewed(table, unreviewed)
    outcome = Outcome(_without_errata(cruise))
    header_lines = [
        line
        for line in table.header_lines
        if line.flag in accepted and ("h" if wording.is_item(line) else "f") not in ignore
    ]
    record_lines = [line for line in table.record_lines if line.flag in accepted]
    if conflict:
        rows = matching.by_time(record_lines, cruise)
        _report_other_version(outcome, table, header_lines, record_lines, rows)
        held = holding.held_back_by_time(table, cruise, record_lines, rows)
        record_lines, rows = _still_fitting(outcome, held, record_lines, rows)
    else:
        rows = matching.by_number(record_lines, cruise)
        held = holding.held_back(table, cruise, header_lines, record_lines, rows)
        record_lines, rows = _still_fitting(outcome, held, record_lines, rows)
        header_lines = [line for line in header_lines if line not in held.header]
        passed_over = _check_wording(outcome, table, header_lines, record_lines, rows)
        header_lines = [line for line in header_lines if line not in passed_over]
        _apply_header_lines(outcome, table, header_lines)
        # A repair whose twin is held back is no mistake of the table's.
        paired = [line for line in header_lines if not held.overlaps(line, cruise.size)]
        _complain(outcome, table, twins.complaints(table, paired, header_lines, outcome.cruise))
        _note_stored_eot(outcome, table, header_lines)
    _flag_records(outcome, record_lines, rows, ignore)
    if undecided := sum(line.flag not in (*accepted, "N") for line in table.record_lines):
        outcome.warnings.append(
            f"{table.source}: {undecided} undecided record lines are not applied"
        )
    return outcome


def _without_errata(cruise: Cruise) -> Cruise:
    return replace(
        cruise, header=cruise.header.original(), flags=cruise.editors_flags(),
        extra_flags={}, corrections={}, repairs=(), wrap_period=0.0,
        attributes=dict(cruise.attributes),
    )  # fmt: skip


def _still_fitting(
    outcome: Outcome, held: holding.Held, lines: list[RecordLine], rows: np.ndarray
) -> tuple[list[RecordLine], np.ndarray]:
    """Warn of what is held back, and return what is left of the record lines, with their rows."""
    outcome.warnings += held.warnings
    left = [held.records.get(line, line) for line in lines]
    return list(filter(None, left)), rows[[line is not None for line in left]]


def _check_wording(
    outcome: Outcome,
    table: Table,
    header_lines: list[HeaderLine],
    record_lines: list[RecordLine],
    rows: np.ndarray,
) -> list[HeaderLine]:
    """Refuse the lines that would not do what they say. Return those that are only passed over."""
    cruise = outcome.cruise
    of_header = wording.header_complaints(table, header_lines, cruise)
    complaints = list(of_header.values())
    for line, row in zip(record_lines, rows.tolist(), strict=True):
        if complaint := wording.record_complaint(table, line, cruise, row):
            complaints.append(complaint)
    _complain(outcome, table, complaints)
    return list(of_header)


def _complain(outcome: Outcome, table: Table, complaints: list[wording.Complaint]) -> None:
    stopping = [complaint for complaint in complaints if complaint.stops]
    if stopping:
        raise ErrataError(f"{table.source}, {_listed(stopping)}. Nothing was applied")
    if complaints:
        outcome.warnings.append(f"{table.source}, {_listed(complaints)}. That is not applied")


def _listed(complaints: list[wording.Complaint]) -> str:
    shown = [f"line {each.line}: {each.words}" for each in complaints[:_COMPLAINTS_SHOWN]]
    if len(complaints) > _COMPLAINTS_SHOWN:
        shown.append(f"{len(complaints) - _COMPLAINTS_SHOWN} more lines")
    return ". Also ".join(shown)


def _apply_header_lines(outcome: Outcome, table: Table, lines: list[HeaderLine]) -> None:
    for line in lines:
        if line.kind != "E" or line.answer is None:
            continue
        where = f"{table.source}, line {line.line}"
        if wording.is_item(line):
            _revise_item(outcome, line, line.answer, where)
        elif not directives.repair_of(line):
            _fix_column(outcome, line, line.answer.strip(), where)
    cruise, repairs = outcome.cruise, filter(None, map(directives.repair_of, lines))
    cruise.repairs = tuple(each for each in repairs if not cruise.recomputed_from(each.field))


def _note_stored_eot(outcome: Outcome, table: Table, lines: list[HeaderLine]) -> None:
    """Tell a person whose repair adds eot that the table's corrections of eot do not enter it."""
    cruise = outcome.cruise
    for line in lines:
        repair = directives.repair_of(line)
        if not (repair and repair.eot) or wording.is_sniffers_repair(line):
            continue
        is_changed = "eot" in cruise.corrections or cruise.repaired("eot")[repair.rows].any()
        if is_changed and repair.field != "eot":
            outcome.warnings.append(
                f"{table.source}, line {line.line}: this repair adds eot as it is stored, and "
                "not as the table corrects it"
            )


def _report_other_version(
    outcome: Outcome,
    table: Table,
    header_lines: list[HeaderLine],
    record_lines: list[RecordLine],
    rows: np.ndarray,
) -> None:
    """Say which lines of a table for another version are left out."""
    for line in header_lines:
        if line.kind == "E" and line.answer is not None:
            what = f"{line.field}-{line.code} is not applied, as it may not hold for this version"
            outcome.warnings.append(f"{table.source}, line {line.line}: {what}")
    missed = [record_lines[k].line for k in np.flatnonzero(rows == matching.NO_RECORD)]
    if missed:
        shown = ", ".join(map(str, missed[:_COMPLAINTS_SHOWN]))
        more = " ..." if len(missed) > _COMPLAINTS_SHOWN else ""
        outcome.warnings.append(
            f"{table.source}: {len(missed)} of {len(record_lines)} accepted record lines did not "
            f"match a record by time stamp, and are not applied (line {shown}{more})"
        )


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
    if name not in FIELDS and name not in cruise.columns:
        hint = "flag lat to remove records" if name == "nav" else did_you_mean(name, cruise.columns)
        raise ErrataError(f"{where}: {cruise.name} has no column {name!r}; {hint}")
    if code in wording.RANGE_CODES:
        _flag_range(outcome, name, answer)
        return
    if cruise[name].dtype.kind == "S":
        raise ErrataError(f"{where}: {name} is text, so it cannot be corrected")
    correction = cruise.corrections.setdefault(name, Correction())
    if code in ("02", "03"):
        value = _number(answer, where, may_be_zero=code == "03")
        if code == "02":
            correction.factor = value
        else:
            correction.offset = value
        outcome.tally["scale" if code == "02" else "offset"] += 1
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
        raise ErrataError(f"{where}: {name}-{code} is not a correction that E77 defines; {_CODES}")
    outcome.tally["recalc"] += 1


def _number(answer: str, where: str, may_be_zero: bool) -> float:
    value = as_number(answer.replace("\N{MINUS SIGN}", "-"))
    if value is None or (value == 0 and not may_be_zero):
        wanted = "a number" if may_be_zero else "a number other than 0"
        raise ErrataError(f"{where}: [{answer}] should be {wanted}, with a point for decimals")
    return value


def _flag_range(outcome: Outcome, name: str, answer: str) -> None:
    cruise = outcome.cruise
    ends = directives.range_of(answer)
    assert ends is not None
    first, last = ends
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
        bits |= _TIME if letter == "E" and only_untimed else NAV_BITS[letter]
    # Beside a NAV letter for time, a VAL letter for time only repeats it for GMT's sake.
    val = re.sub("[C-G]", "", val) if set(nav) & set("ABF") else val
    for letter in ("" if "v" in ignore else val) + ("" if "s" in ignore else grad):
        bits |= FLAG_BIT[FIELD_OF_LETTER[letter]]
    return bits


def _flag_records(outcome: Outcome, lines: list[RecordLine], rows: np.ndarray, ignore: str) -> None:
    cruise = outcome.cruise
    assert cruise.flags is not None
    untimed = lacks_only_time(cruise)
    for line, row in zip(lines, rows.tolist(), strict=True):
        if row != matching.NO_RECORD:
            cruise.flags[row] |= flag_bits(line.nav, line.val, line.grad, untimed[row], ignore)
    outcome.tally["flags"] = int(np.count_nonzero(cruise.flags))
