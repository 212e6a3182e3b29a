"""The repairs that a table's lines ask for, and what can be wrong with the asking."""

import re
from dataclasses import replace

import numpy as np

from mgd77kit.errata.table import HeaderLine, Table
from mgd77kit.model.cruise import Cruise
from mgd77kit.model.fields import MEASURED
from mgd77kit.model.repairs import DIRECTIVE, Repair, parse_steps

CODE = "10"
_RANGE = re.compile(r" *(\d+) *[-\N{EN DASH}] *(\d+) *")
# What can only be meant as a directive. Words such as "winch repair: no data" are not.
_ATTEMPT = re.compile(
    r"\{\s*repair|(\brepair\s*[:=]|\{\s*(\w+\s*:)?)\s*(times|add|drift)\s*[-+\N{MINUS SIGN}.\d]",
    re.IGNORECASE,
)
_METRES_PER_SECOND_OF_TWT = 750.0  # half the nominal speed of sound


def range_of(answer: str) -> tuple[int, int] | None:
    """Return the first and last record of an answer like 10-25, or None if it is not one."""
    found = _RANGE.fullmatch(answer)
    return (int(found[1]), int(found[2])) if found else None


def asks_for_repair(words: str) -> bool:
    """Whether the words hold a directive, well formed or not."""
    return bool(_ATTEMPT.search(words))


def repair_of(line: HeaderLine) -> Repair | None:
    """Return the repair that the line asks for, or None if it holds no well-formed one."""
    try:
        return _read(line)
    except ValueError:
        return None


def _read(line: HeaderLine) -> Repair:
    """Raises ValueError with the reason why the line is no repair."""
    if line.field not in MEASURED:
        raise ValueError(f"only a measurement can be repaired ({', '.join(MEASURED)})")
    if (line.kind, line.code) != ("E", CODE):
        raise ValueError(f"a repair goes on an E line with code {CODE}")
    ends = range_of(line.answer or "")
    if ends is None:
        raise ValueError("a repair goes before the range of records, which ends the line")
    found = DIRECTIVE.findall(line.text)
    if len(found) > 1:
        raise ValueError("a line takes one repair, whose steps are parted by commas")
    if not found or asks_for_repair(DIRECTIVE.sub("", line.text)):
        raise ValueError("a repair is written between '{repair:' and '}'")
    return parse_steps(found[0], line.field, ends[0] - 1, ends[1] - 1)


def wrong_form(table: Table, line: HeaderLine) -> str:
    """Return why the line's directive cannot be followed, with a form that can; or else empty."""
    words = f"{line.text} [{line.answer or ''}]"
    if not asks_for_repair(words):
        return ""
    try:
        _read(line)
    except ValueError as error:
        return f"{error}, as in {form(table, example(line.field, words))}"
    return ""


def example(name: str, words: str) -> Repair:
    """Return the repair that the words seem to mean, with any part that is unclear made up."""
    ranges = [range_of(text) for text in re.findall(r"\[([^\[\]]*)\]", words)]
    first, last = next(filter(None, ranges), (10, 25))
    made_up = Repair(name if name in MEASURED else "faa", first - 1, last - 1, offset=-14)
    try:
        return parse_steps(DIRECTIVE.findall(words)[0], made_up.field, first - 1, last - 1)
    except (ValueError, IndexError):
        return made_up


def form(table: Table, repair: Repair, words: str = "your words") -> str:
    """Return the line that asks for the repair, in quotes."""
    start = f"Y-E-{table.cruise}-{repair.field}-{CODE}"
    return f"'{start}: {words} {repair.directive()} [{repair.records}]'"


def without_effect(repair: Repair, cruise: Cruise) -> str:
    """Return why the cruise does not allow one of the repair's steps, or else empty."""
    if repair.eot and np.isnan(cruise["eot"][repair.rows]).all():
        return f"records {repair.records} have no eot; write ceot for the one that the track gives"
    if repair.ceot and np.isnan((cruise["time"] + cruise["lat"])[repair.rows]).all():
        return f"records {repair.records} have no timed fix to give ceot; begin the line with N"
    if repair.drift and repair.first == repair.last:
        return "a drift needs more than one record; write add for a single one"
    return ""


def twin_of(repair: Repair, name: str) -> Repair:
    """Return the like repair of the column `name`, which is recomputed from the repaired one."""
    unit = _METRES_PER_SECOND_OF_TWT if repair.field == "twt" else 1
    return replace(repair, field=name, offset=repair.offset * unit, drift=repair.drift * unit)
