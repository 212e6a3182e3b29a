"""An errata table as the few decisions that a person has to make, the most pressing first."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field

import numpy as np

from mgd77kit.errata import matching
from mgd77kit.errata.apply import flag_bits, lacks_only_time
from mgd77kit.errata.directives import range_of, repair_of
from mgd77kit.errata.questions import Asked, questions_in
from mgd77kit.errata.table import BY_HAND, HeaderLine, RecordLine, Table
from mgd77kit.errata.wording import RANGE_CODES, is_item
from mgd77kit.model.cruise import Cruise
from mgd77kit.model.errors import ErrataError
from mgd77kit.model.fields import FLAG_BIT
from mgd77kit.sniffer.evidence.twins import FAMILY
from mgd77kit.sniffer.finding import Finding

_NEAR = 3  # records; findings of one kind this close together are one stretch
_GROSS = ("02", "03", "13")  # scale, offset and wrap: the whole column is wrong
_OF_FIXES = ("nav", "lat", "lon")


@dataclass
class Stretch:
    """What one click decides. `lines` number the table's lines, and `span` indexes records."""

    flag: str
    lines: list[int]
    span: tuple[int, int] | None = None  # the first and the last record, if it is about some
    is_repair: bool = False


@dataclass
class Kind:
    """Stretches that say the same. One that is only a question has no lines to decide."""

    title: str
    column: str
    stretches: list[Stretch]
    advice: str = ""  # Y or N, where the checks have made the same finding
    reason: str = ""
    is_gross: bool = False
    questions: list[int] = field(default_factory=list)  # the comments that ask for a person
    asks: str = ""  # why the first of those does

    @property
    def is_live(self) -> bool:
        """Whether any of it is accepted or undecided."""
        return any(each.lines and each.flag != "N" for each in self.stretches)


def _flag(text: str) -> str:
    return text if text in ("Y", "N") else "?"


def is_decision(line: HeaderLine) -> bool:
    return line.kind == "E" and line.answer is not None


def check_fits(cruise: Cruise, table: Table) -> None:
    """Raise `ErrataError` for a table that `manage` would refuse whatever was decided."""
    matching.check_identity(table, cruise)
    matching.check_not_applied(table, cruise)
    if conflict := matching.version_conflict(table, cruise):
        raise ErrataError(f"{table.source} was made for another version of the cruise: {conflict}")


def kinds_of(cruise: Cruise, table: Table, findings: list[Finding]) -> list[Kind]:
    """Return first what needs review, then whole columns, then what is undecided."""
    kinds = _header_kinds(cruise, table.header_lines, findings)
    kinds += _record_kinds(cruise, table.record_lines, [f for f in findings if f.per_record])
    kinds += _questions(table, kinds)

    def rank(kind: Kind) -> tuple[bool, ...]:
        is_open = any(each.flag == "?" for each in kind.stretches)
        is_of_header = bool(re.fullmatch(r"H\d\d", kind.column))
        return not kind.questions, is_of_header, not kind.is_gross, not is_open, not kind.is_live

    return sorted(kinds, key=rank)


def _header_kinds(cruise: Cruise, lines: list[HeaderLine], findings: list[Finding]) -> list[Kind]:
    advised = {(f.field, f.code, f.message, f.answer): f for f in findings if f.group == "header"}
    kinds: dict[tuple[str, object], Kind] = {}
    by_hand: dict[object, tuple[str, Stretch]] = {}  # edits whose twin has not come yet
    for line in filter(is_decision, lines):
        stretch = Stretch(_flag(line.flag), [line.line], is_repair=repair_of(line) is not None)
        ends = range_of(line.answer or "") if line.code in RANGE_CODES else None
        if ends and not is_item(line) and 1 <= ends[0] <= ends[1] <= cruise.size:
            stretch.span = ends[0] - 1, ends[1] - 1
        if line.text.startswith(BY_HAND) and line.field in FAMILY:
            # One edit of a column and its twin is one decision.
            edit = FAMILY[line.field], stretch.span, stretch.flag, line.text.partition("{")[0]
            if edit in by_hand and by_hand[edit][0] != line.field:
                by_hand.pop(edit)[1].lines.append(line.line)
                continue
            by_hand[edit] = line.field, stretch
        title = line.text if stretch.span else f"{line.text} [{line.answer}]"
        kind = Kind(title, "nav" if line.field in _OF_FIXES else line.field, [])
        kind.is_gross = line.code in _GROSS and not is_item(line)
        if finding := advised.get((line.field, line.code, line.text, line.answer)):
            kind.advice, kind.reason = "NY"[bool(finding.sound)], finding.reason
        key = line.field, (title, kind.advice) if stretch.span else line.line
        kinds.setdefault(key, kind).stretches.append(stretch)
    return list(kinds.values())


def _record_kinds(cruise: Cruise, lines: list[RecordLine], findings: list[Finding]) -> list[Kind]:
    # An accepted finding decides its line, so it is the one to quote.
    weightiest: dict[tuple[int, str], Finding] = {}
    for finding in sorted(findings, key=lambda finding: finding.sound):
        weightiest |= dict.fromkeys(((row, finding.verdict) for row in finding.records), finding)
    untimed, alike = lacks_only_time(cruise), defaultdict(list)
    for line, row in zip(lines, matching.by_number(lines, cruise).tolist(), strict=True):
        found = weightiest.get((row, line.flag))
        if found and found.message not in line.text:  # someone else's line about the same record
            found = None
        advice, reason = ("NY"[bool(found.sound)], found.reason) if found else ("", "")
        # Lines are alike if they begin alike and flag the same, whatever else was seen too.
        opening = re.split(r", | - | \(", line.text.strip())[0]
        bits = flag_bits(line.nav, line.val, line.grad, untimed[row])
        alike[opening, bits, advice, reason, row == matching.NO_RECORD].append((row, line))
    kinds = []
    for (_, bits, advice, reason, unmatched), members in alike.items():
        stretches: list[Stretch] = []
        text = Counter(line.text.strip() for _, line in members).most_common(1)[0][0]
        for row, line in sorted(members):
            last = stretches[-1] if stretches else None
            if (
                not last
                or last.flag != _flag(line.flag)
                or (last.span and row - last.span[1] > _NEAR)
            ):
                stretches.append(last := Stretch(_flag(line.flag), []))
            last.lines.append(line.line)
            if not unmatched:
                last.span = last.span[0] if last.span else row, row
        named = [name for name, bit in FLAG_BIT.items() if bits & bit]
        column = "nav" if "lat" in named or "lon" in named else ", ".join(named)
        title = re.sub(r"\b(NAV|VAL|GRAD): ", "", text).replace(" - ", "; ") or "flagged"
        title += " (no record has this number and stamp)" * unmatched
        kinds.append(Kind(title, column, stretches, advice, reason))
    return kinds


def _questions(table: Table, kinds: list[Kind]) -> list[Kind]:
    """Give each open question to the kind that proposes its remedy, and return the rest."""
    alone = []
    for asked in questions_in(table):
        column = "nav" if asked.field in _OF_FIXES else asked.field
        if proposal := next((x for x in kinds if _is_about(x, column, asked)), None):
            proposal.questions.append(asked.line)
            proposal.asks = proposal.asks or asked.words.rpartition("; ")[2]
        else:
            stretches = [Stretch("", [], span) for span in asked.spans] or [Stretch("", [])]
            alone.append(Kind(asked.words, column, stretches, questions=[asked.line]))
    return alone


def _is_about(kind: Kind, column: str, asked: Asked) -> bool:
    """A question begins with the words of its finding, and names the same records."""
    places = [each.span for each in kind.stretches if each.span]
    is_there = not asked.spans or any(first <= asked.spans[0][0] <= last for first, last in places)
    return column in kind.column.split(", ") and asked.opening in kind.title and is_there


def records_in_doubt(size: int, kinds: list[Kind]) -> int:
    """How many records lie in the stretches that are not rejected."""
    touched = np.zeros(size, bool)
    for stretch in (each for kind in kinds for each in kind.stretches):
        if stretch.span and stretch.lines and stretch.flag != "N":
            touched[stretch.span[0] : stretch.span[1] + 1] = True
    return int(touched.sum())
