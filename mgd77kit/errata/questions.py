"""The questions for a person that a table carries as comments, until someone has looked at them."""

import re
from dataclasses import dataclass

import numpy as np

from mgd77kit.errata.table import NEEDS_A_PERSON, Table
from mgd77kit.geophysics.runs import stretches

LOOKED_AT = "A person has looked at "  # what takes the place of NEEDS_A_PERSON
HELD_BACK = "held back, as the values have changed since this was decided"
_QUESTION = re.compile(
    rf"# {NEEDS_A_PERSON}((\w+)(?: in records ([-\d, ]+?)( and more)?)?: (.*?))[\s\"]*$"
)
_RANK = re.compile(r"Rank (\d+)\W*$")
_PLACES_NAMED = 10  # GMT reads lines of limited length
_LONGEST = 600  # characters of a question's words, for the same reason


@dataclass(frozen=True)
class Asked:
    """An open question in a table."""

    line: int
    text: str  # the whole of it, from the field's name on
    field: str
    spans: list[tuple[int, int]]  # first and last indices from 0; none for a whole column
    has_more: bool  # whether it is about more records than it names
    words: str

    @property
    def opening(self) -> str:
        """The words with which the line that proposes a remedy begins too."""
        return re.split(r"[;{]|\. ", self.words)[0].strip()

    @property
    def rank(self) -> int | None:
        """The rank with which the words end, if they do."""
        return int(found[1]) if (found := _RANK.search(self.words)) else None

    @property
    def rows(self) -> np.ndarray:
        ranges = [np.arange(first, last + 1) for first, last in self.spans]
        return np.concatenate([np.empty(0, int), *ranges])


def questions_in(table: Table) -> list[Asked]:
    """Return the open questions of a table that was read from text."""
    asked = []
    for number, line in enumerate(table.text.split("\n"), 1):
        if found := _QUESTION.search(line):
            ends = re.findall(r"(\d+)(?:-(\d+))?", found[3] or "")
            spans = [(int(first) - 1, int(last or first) - 1) for first, last in ends]
            spans = [span for span in spans if 0 <= span[0] <= span[1] < table.size]
            asked.append(Asked(number, found[1], found[2], spans, bool(found[4]), found[5]))
    return asked


def places_in_words(rows: np.ndarray) -> str:
    """Return rising indices from 0 as runs of record numbers, such as "7, 10-25 and more"."""
    runs = stretches(rows)
    ends = (rows[run[[0, -1]]] + 1 for run in runs[:_PLACES_NAMED])
    named = ", ".join(f"{first}-{last}" if last > first else str(first) for first, last in ends)
    return named + " and more" * (len(runs) > _PLACES_NAMED)


def question_line(field: str, rows: np.ndarray | None, words: str) -> str:
    """Return the comment that asks about a field's records, or with None about all of it."""
    subject = field if rows is None else f"{field} in records {places_in_words(rows)}"
    return f"# {NEEDS_A_PERSON}{subject}: {words[:_LONGEST]}"


def opening_of(text: str) -> str:
    """Return what a table's line says was seen, without its directive, witnesses and verdict."""
    return re.split(r"[;{]|\. | \((?:accepted|rejected|m):", text)[0].strip()
