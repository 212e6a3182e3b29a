"""What a check found. Reports, E77 tables and JSON are all views of these."""

import dataclasses
from dataclasses import dataclass
from typing import Literal

import numpy as np

from mgd77kit.geophysics.runs import stretches
from mgd77kit.model.fields import FIELDS
from mgd77kit.model.repairs import Repair
from mgd77kit.sniffer.survey import Survey

Group = Literal["NAV", "VAL", "GRAD", "header", "note"]
Verdict = Literal["Y", "N", "?"]
Kind = Literal["E", "W", "I"]
TOPICS = {
    "c": "codes", "g": "gradients", "o": "offsets from grids", "s": "speed and position",
    "t": "time", "v": "values", "x": "summaries",
}  # fmt: skip


@dataclass(eq=False)
class Finding:
    """One kind of fault in one field.

    In an E77 table, NAV, VAL and GRAD findings make a line per record, with `code` as the letter;
    a header finding makes one line, with `code` as its number; a note makes a comment.
    """

    check: str
    topic: str  # a key of TOPICS
    group: Group
    field: str
    code: str
    message: str
    verdict: Verdict = "?"
    kind: Kind = "E"
    answer: str | None = None  # the proposed fix of a header finding
    records: np.ndarray = dataclasses.field(default_factory=lambda: np.empty(0, int))  # from 0
    values: np.ndarray | None = None  # what was measured at each of the records
    units: str = ""
    evidence: dict[str, object] = dataclasses.field(default_factory=dict)
    sound: bool = True  # whether the evidence is enough to act on with nobody looking
    reason: str = ""  # why it is, or is not
    repair: Repair | None = None  # with one, the records are mended and not removed
    needs_person: bool = False  # something is probably wrong, and the evidence does not settle it
    accounts: tuple[str, ...] = ()  # of a question: the fault and its rival, and what each changes
    rank: int = 0  # of a question: how much its answer could move the data

    def set_repair(self, repair: Repair) -> None:
        """Make a proposal about a range of records into a repair of them."""
        what, comma, rest = self.message.partition(";")
        self.repair, self.message = repair, f"{what} {repair.directive()}{comma}{rest}"

    def but_for(self, records: np.ndarray) -> list["Finding"]:
        """Return the finding without some records, or none if it was only about them."""
        return self.only(~np.isin(self.records, records)) if self.per_record else [self]

    def only(self, kept: np.ndarray) -> list["Finding"]:
        """The same, for the records that the mask `kept` marks."""
        values = None if self.values is None else self.values[kept]
        rest = dataclasses.replace(self, records=self.records[kept], values=values)
        return [rest] if kept.any() else []

    def referred(self, reason: str) -> "Finding":
        """Return the finding as a question for a person, on which nothing is done unasked."""
        asked = dataclasses.replace(self, sound=False, needs_person=True, reason=reason)
        if self.group == "header" and self.records.size:  # too large to accept among the rest
            asked.verdict = "N"
        return asked

    @property
    def per_record(self) -> bool:
        return self.group in ("NAV", "VAL", "GRAD")

    @property
    def ranges(self) -> list[list[int]]:
        """The first and last record of each run, counting from 1."""
        return [(self.records[part[[0, -1]]] + 1).tolist() for part in stretches(self.records)]

    @property
    def question(self) -> str:
        """What was seen, and why that does not settle it."""
        seen = self.message.partition(" (needs review:")[0].removesuffix("Recommended:")
        if self.repair:
            seen = seen.replace(f" {self.repair.directive()}", "")
        return f"{seen.rstrip(' .:')}; {self.reason}{'. ' * bool(self.accounts)}{self.choice}"

    @property
    def choice(self) -> str:
        """A question's two accounts, and its rank."""
        return f"Either {'; or '.join(self.accounts)}. Rank {self.rank}" if self.accounts else ""

    @property
    def removes(self) -> bool:
        """Whether an automatic review would take away the values of its records."""
        return self.sound and self.kind == "E" and not self.repair and bool(self.records.size)

    @property
    def is_error(self) -> bool:
        return self.kind == "E" and self.verdict != "N"


def questions_among(findings: list[Finding]) -> list[Finding]:
    """Return the findings that need review, the weightiest first."""
    return sorted((each for each in findings if each.needs_person), key=lambda each: -each.rank)


def remark(check: str, name: str, code: str, message: str, kind: Kind = "W") -> Finding:
    """A warning or information about a whole column, which changes nothing when applied."""
    return Finding(check, "x", "header" if code else "note", name, code, message, "Y", kind)


def proposal(check: str, name: str, code: str, message: str, answer: str, reason: str) -> Finding:
    """A fix for a whole column or a header item, for a reviewer to decide."""
    return Finding(check, "x", "header", name, code, message, answer=answer, reason=reason)


def range_proposal(
    check: str, name: str, code: str, message: str, first: int, last: int, reason: str
) -> Finding:
    """A proposal to flag a field from index `first` to index `last`, both included."""
    finding = proposal(check, name, code, message, f"{first + 1}-{last + 1}", reason)
    finding.topic, finding.records = "o" if code == "08" else "v", np.arange(first, last + 1)
    return finding


def referral(
    check: str, name: str, message: str, reason: str, records: np.ndarray | None = None
) -> Finding:
    """A question for a person about some records, or with none about the whole column."""
    if records is None:
        return remark(check, name, "", message).referred(reason)
    field = FIELDS[name]
    finding = Finding(check, "v", "VAL", name, field.letter, message, records=records)
    finding.units = field.units
    return finding.referred(reason)


def value_findings(
    survey: Survey,
    check: str,
    name: str,
    wrong: np.ndarray,
    what: str,
    reason: str,
    sound: bool = True,
) -> list[Finding]:
    """A finding against the values that the mask `wrong` marks, or none if it marks none."""
    rows, field = np.flatnonzero(wrong), FIELDS[name]
    if not rows.size:
        return []
    topic = "c" if field.kind == "code" else "v"
    finding = Finding(check, topic, "VAL", name, field.letter, f"{name} {what}", records=rows)
    finding.values, finding.units = survey[name][rows], field.units
    finding.sound, finding.reason = sound, reason
    if not field.letter:  # E77 cannot flag this column
        finding.group, finding.kind, finding.verdict = "note", "W", "Y"
    return [finding]
