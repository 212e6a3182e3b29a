"""Accepted lines that would do nothing, or only part of what they say.

A line that a person typed stops the table, with the form that would work. The sniffers write a few
such lines themselves, and the published tables hold some, so those only give a warning.
"""

import re
from dataclasses import dataclass

import numpy as np

from mgd77kit.errata import directives
from mgd77kit.errata.directives import range_of
from mgd77kit.errata.table import HeaderLine, RecordLine, Table
from mgd77kit.model import clock
from mgd77kit.model.cruise import Cruise
from mgd77kit.model.fields import FIELD_OF_LETTER, FIELDS
from mgd77kit.model.header import ITEM_OF_CODE, as_number

RANGE_CODES, NUMBER_CODES = ("08", "10"), ("02", "03", "13")
_INFORMATIVE_CODES = ("00", "01", "04", "05", "09", "11", "12")
# What each recomputation replaces, and the columns of which it needs one.
_RECOMPUTED = {
    ("mag", "07"): ("mag", ("mtf1", "mtf2")),
    ("faa", "06"): ("faa", ("gobs",)),
    ("faa", "15"): ("faa", ("gobs",)),
    ("depth", "14"): ("depth", ("twt",)),
    ("twt", "13"): ("depth", ("twt",)),
}
# How the lines of GMT's sniffer and of ours begin.
_SNIFFER_WORDS = re.compile(
    r"Regression (slope|offset)|Invalid |Extended offset|Anomaly (differs|equivalent)|Encountered "
    r"|Free-air anomalies|Slope \S+ against|Offset \S+ \S+ from the grid|(Scale|Offset) given with"
    r"|The first soundings|The sign has been lost|eot is typically|\w[\w ]*: a jump of"
    r"|Values (are|share|lie|differ|drift) "
)
_SNIFFER_RECORD_WORDS = re.compile(r"\b(NAV|VAL|GRAD):")


@dataclass(frozen=True)
class Complaint:
    """Why a line is not applied as it reads. Only one that `stops` refuses the whole table."""

    line: int
    words: str
    stops: bool


def is_sniffers_repair(line: HeaderLine) -> bool:
    """Whether the line is a repair that the automatic review accepted."""
    return "(accepted:" in line.text and directives.repair_of(line) is not None


def is_typed(table: Table, line: HeaderLine) -> bool:
    """Whether a person seems to have worded the line, so that any fault in it stops the table."""
    if directives.repair_of(line):
        return not is_sniffers_repair(line)
    return not (table.examined_by and _SNIFFER_WORDS.match(line.text))


def is_item(line: HeaderLine) -> bool:
    """Whether the line is about a header item, and not about a column."""
    return bool(re.fullmatch(r"H\d\d", line.field))


def header_complaints(
    table: Table, lines: list[HeaderLine], cruise: Cruise
) -> dict[HeaderLine, Complaint]:
    """Return what is wrong with each of the accepted header lines that has a fault."""
    complaints = {}
    fixes = [line for line in lines if line.kind == "E" and line.answer is not None]
    for line in lines:
        if words := directives.wrong_form(table, line):
            complaints[line] = Complaint(line.line, words, stops=True)
            continue
        # Our own sniffer writes no line in a wrong form, so there it shows a person's hand.
        excused = table.examined_by == "GMT" and bool(_SNIFFER_WORDS.match(line.text))
        words = _wrong_form(table, line, cruise)
        if words and excused and is_item(line) and "[" not in line.text:
            continue  # GMT's remarks on ten-degree squares, which propose nothing
        if not words and line.kind == "E":
            words, excused = _without_effect(line, fixes, cruise), not is_typed(table, line)
        if words:
            complaints[line] = Complaint(line.line, words, stops=not excused)
    return complaints


def _form(table: Table, line: HeaderLine, answer: str, code: str = "") -> str:
    return f"'Y-E-{table.cruise}-{line.field}-{code or line.code}: your words [{answer}]'"


def _example(line: HeaderLine) -> str:
    """Return the answer that the line seems to mean, or else one of the right kind."""
    if is_item(line):
        return line.answer or "the new value"
    words = f"{line.text} {line.answer or ''}"
    if line.code in RANGE_CODES:
        found = re.search(r"\d+-\d+", words)
        return found[0] if found else "10-25"
    if line.code in NUMBER_CODES:
        found = re.search(r"[-+]?\d+(\.\d+)?", words)
        return found[0] if found else "10"
    return "Recompute"


def _wrong_form(table: Table, line: HeaderLine, cruise: Cruise) -> str:
    form, in_text = _form(table, line, _example(line)), re.findall(r"\[([^\[\]]*)\]", line.text)
    others = [text for text in in_text if range_of(text) or as_number(text) is not None]
    if line.kind != "E":
        if line.answer is None and not others:
            return ""
        return f"a {line.kind} line only informs; to apply it, write {form}"
    if not is_item(line) and line.code in _INFORMATIVE_CODES:
        return (
            f"code {line.code} only informs; use 02 for a scale, 03 for an offset, or 10 for bad "
            f"records, as in {_form(table, line, '10-25', '10')}"
        )
    if line.answer is None or not (line.answer.strip() or is_item(line)):
        return f"the line must end with its answer in square brackets, as in {form}"
    if is_item(line):
        is_digit = line.field == "H01" and "05" <= line.code <= "09"
        if is_digit and len(line.answer.strip()) > 1:
            return f"the answer is one digit, as in {_form(table, line, '5')}"
        return ""
    if others and line.code in RANGE_CODES + NUMBER_CODES:
        return f"only the last bracket counts; give each a line of its own, as in {form}"
    if line.code in RANGE_CODES:
        ends = range_of(line.answer)
        if ends is None:
            return f"[{line.answer}] should be one range of records, as in {form}"
        if not 1 <= ends[0] <= ends[1] <= cruise.size:
            return f"[{line.answer}] is no range within 1-{cruise.size}; give [first-last]"
    elif line.code not in NUMBER_CODES and range_of(line.answer):
        return f"it acts on the whole column, and takes no range; write {form}"
    return ""


def _without_effect(line: HeaderLine, fixes: list[HeaderLine], cruise: Cruise) -> str:
    if is_item(line):
        return _revised_again(line, fixes)
    name, code = line.field, line.code
    if name not in FIELDS and name not in cruise.columns:
        return ""  # applying it names the mistake
    if not cruise.has(name):
        return f"{cruise.name} has no {name} values; name another column, or begin the line with N"
    if code in RANGE_CODES:
        first, last = range_of(line.answer or "") or (1, 0)
        values = cruise[name][first - 1 : last]
        if values.dtype.kind == "f" and np.isnan(values).all():
            return (
                f"records {first}-{last} have no {name}; mend the range, or begin the line with N"
            )
        repair = directives.repair_of(line)
        return directives.without_effect(repair, cruise) if repair else ""
    needed = _RECOMPUTED.get((name, code), ("", ()))[1]
    if needed and not any(map(cruise.has, needed)):
        return f"{cruise.name} has no {needed[0]} to recompute {name} from; begin the line with N"
    return _overridden(line, fixes)


def _revised_again(line: HeaderLine, fixes: list[HeaderLine]) -> str:
    def item(each: HeaderLine) -> str:
        return ITEM_OF_CODE.get(f"{each.field}-{each.code}", f"{each.field}-{each.code}")

    for later in fixes[fixes.index(line) + 1 :]:
        if item(later) == item(line) and later.answer != line.answer:
            return f"line {later.line} revises the same item; begin one of the two with N"
    return ""


def _overridden(line: HeaderLine, fixes: list[HeaderLine]) -> str:
    """Of two scales or offsets the first counts, and of two recomputations the last."""
    name, code, at = line.field, line.code, fixes.index(line)
    if code in ("02", "03"):
        what = "scale" if code == "02" else "offset"
        for other in fixes[:at]:
            if (other.field, other.code) == (name, code):
                return f"line {other.line} gives {name} its {what}; put the two into one line"
        for other in fixes:
            result, sources = _RECOMPUTED.get((other.field, other.code), ("", ()))
            if result == name:
                return (
                    f"line {other.line} recomputes {name}, which overrides its {what}; "
                    f"correct {sources[0]} instead, or begin one of the two with N"
                )
    elif code in ("06", "15", "13"):
        for other in fixes[at + 1 :]:
            rival = other.code in ("06", "15", "13") and other.field == name
            if rival and (other.code != code or (code == "13" and other.answer != line.answer)):
                return f"line {other.line} recomputes {name} another way; begin one with N"
    return ""


def record_complaint(table: Table, line: RecordLine, cruise: Cruise, row: int) -> Complaint | None:
    """Return what is wrong with an accepted record line. `row` is negative if it fits no record."""
    if directives.asks_for_repair(line.text):
        name = FIELD_OF_LETTER.get((line.val + line.grad)[:1], "")
        repair = directives.example(name, f"[{line.record}-{line.record}] {line.text}")
        words = f"a record line only flags; to repair, write {directives.form(table, repair)}"
        return Complaint(line.line, words, stops=True)
    by_sniffer = bool(table.examined_by and _SNIFFER_RECORD_WORDS.search(line.text))
    if row < 0:
        return Complaint(
            line.line, _unmatched(line, cruise), not (by_sniffer and table.examined_by == "GMT")
        )
    if by_sniffer and (line.nav or line.val or line.grad or table.examined_by == "GMT"):
        return None
    names = [FIELD_OF_LETTER[letter] for letter in line.val + line.grad]
    if not line.nav and not names:
        words = "0-0-0 flags nothing; write C-0-0 to remove the record, or 0-L-0 to flag its depth"
        return Complaint(line.line, words, stops=True)
    is_about_track = line.nav or {"time", "lat", "lon"} & set(names)
    if not is_about_track and all(np.isnan(cruise[name][row]) for name in names):
        words = f"record {line.record} has no {names[0]}; mend the letter, or begin the line with N"
        return Complaint(line.line, words, stops=True)
    return None


def _unmatched(line: RecordLine, cruise: Cruise) -> str:
    if not 1 <= line.record <= cruise.size:
        return f"there is no record {line.record}; give a number from 1 to {cruise.size}"
    stamp = clock.iso_text(np.round(cruise["time"][[line.record - 1]], 2), 2)[0]
    return f"record {line.record} has the stamp {stamp}, not {line.stamp}; the two must agree"
