"""An errata table as the few decisions that a person has to make."""

import re
from collections import defaultdict
from dataclasses import dataclass, field, replace

import numpy as np

from mgd77kit.errata import matching
from mgd77kit.errata.apply import apply_table, flag_bits, lacks_only_time
from mgd77kit.errata.directives import repair_of
from mgd77kit.errata.table import HeaderLine, RecordLine, Table
from mgd77kit.model.cruise import Cruise
from mgd77kit.model.errors import ErrataError
from mgd77kit.model.fields import FLAG_BIT
from mgd77kit.sniffer.finding import Finding

_NEAR = 3  # records; findings of one kind this close together are one stretch
_GROSS = ("02", "03", "13")  # scale, offset and wrap: the whole column is wrong


@dataclass
class Stretch:
    """What one click decides. `lines` number the table's lines, and `rows` index records."""

    flag: str
    lines: list[int]
    rows: list[int] = field(default_factory=list)
    bits: list[int] = field(default_factory=list)  # the flags that each row would get
    span: tuple[int, int] | None = None  # of a range, whose every row gets bits[0]
    is_repair: bool = False  # then bits[0] only names the column, and nothing is flagged


@dataclass
class Kind:
    """Stretches that say the same, or one header line."""

    title: str
    column: str
    stretches: list[Stretch]
    advice: str = ""  # Y or N, where the table comes fresh from the checks
    reason: str = ""
    is_gross: bool = False


def _flag(text: str) -> str:
    return text if text in ("Y", "N") else "?"


def is_decision(line: HeaderLine) -> bool:
    return line.kind == "E" and line.answer is not None


def kinds_of(cruise: Cruise, table: Table, findings: list[Finding]) -> list[Kind]:
    """Raises `ErrataError` for a table that `manage` would refuse whatever was decided."""
    if conflict := matching.version_conflict(table, cruise):
        raise ErrataError(f"{table.source} was made for another version of the cruise: {conflict}")
    everything = [line._replace(flag="Y") for line in table.header_lines if line.flag != "N"]
    # Whether a repair suits a recomputation depends on the decisions, so each is tried alone.
    for repairs in (False, True):
        lines = [line for line in everything if bool(repair_of(line)) == repairs]
        apply_table(cruise, replace(table, header_lines=lines, record_lines=[]), unreviewed=True)
    advised = {(f.field, f.code, f.message, f.answer): f for f in findings if f.group == "header"}
    kinds = [
        _header_kind(cruise, line, advised.get((line.field, line.code, line.text, line.answer)))
        for line in table.header_lines
        if is_decision(line)
    ]
    kinds += _record_kinds(cruise, table.record_lines, [f for f in findings if f.per_record])
    return sorted(kinds, key=lambda kind: (not kind.is_gross, kind.column.startswith("H")))


def _header_kind(cruise: Cruise, line: HeaderLine, finding: Finding | None) -> Kind:
    stretch = Stretch(_flag(line.flag), [line.line])
    found = re.fullmatch(r" *(\d+) *\D *(\d+) *", line.answer or "")
    is_range = line.code in ("08", "10") and not line.field.startswith("H")
    if is_range and found and 1 <= int(found[1]) <= int(found[2]) <= cruise.size:
        stretch.span = int(found[1]) - 1, int(found[2]) - 1
        stretch.bits = [FLAG_BIT.get(line.field, 0)]
        stretch.is_repair = repair_of(line) is not None
    kind = Kind(f"{line.text} [{line.answer}]", line.field, [stretch])
    kind.is_gross = line.code in _GROSS and not line.field.startswith("H")
    if finding:
        kind.advice, kind.reason = "NY"[bool(finding.sound)], finding.reason
    return kind


def _record_kinds(cruise: Cruise, lines: list[RecordLine], findings: list[Finding]) -> list[Kind]:
    # An accepted finding decides its line, so it is the one to quote.
    weightiest: dict[tuple[int, str], Finding] = {}
    for finding in sorted(findings, key=lambda finding: finding.sound):
        weightiest |= dict.fromkeys(((row, finding.verdict) for row in finding.records), finding)
    untimed, alike = lacks_only_time(cruise), defaultdict(list)
    for line, row in zip(lines, matching.by_number(lines, cruise).tolist(), strict=True):
        found = weightiest.get((row, line.flag))
        advice, reason = ("NY"[bool(found.sound)], found.reason) if found else ("", "")
        alike[line.text.strip(), advice, reason, row == matching.NO_RECORD].append((row, line))
    kinds = []
    for (text, advice, reason, unmatched), members in alike.items():
        stretches: list[Stretch] = []
        for row, line in sorted(members):
            last = stretches[-1] if stretches else None
            if (
                not last
                or last.flag != _flag(line.flag)
                or (last.rows and row - last.rows[-1] > _NEAR)
            ):
                stretches.append(last := Stretch(_flag(line.flag), []))
            last.lines.append(line.line)
            if not unmatched:
                last.rows.append(row)
                last.bits.append(flag_bits(line.nav, line.val, line.grad, untimed[row]))
        bits = int(np.bitwise_or.reduce([0, *(bit for each in stretches for bit in each.bits)]))
        named = [name for name, bit in FLAG_BIT.items() if bits & bit]
        column = "nav" if "lat" in named or "lon" in named else ", ".join(named)
        title = re.sub(r"\b(NAV|VAL|GRAD): ", "", text).replace(" - ", "; ") or "flagged"
        title += " (no record has this number and stamp)" * unmatched
        kinds.append(Kind(title, column, stretches, advice, reason))
    return kinds


def records_in_doubt(size: int, kinds: list[Kind]) -> int:
    """How many records the findings that are not rejected would touch."""
    touched = np.zeros(size, bool)
    for stretch in (each for kind in kinds for each in kind.stretches if each.flag != "N"):
        touched[slice(stretch.span[0], stretch.span[1] + 1) if stretch.span else stretch.rows] = (
            True
        )
    return int(touched.sum())
