"""What a table remembers of the values that it was made for, in comments that GMT passes over.

    # Values of faa by 79: 3fa29c90b1e4...    a checksum for each block of 79 records
    # Values of faa: 101-160=5d0c7e 512=9a41f0    and one for the records of each line

The second kind tells exactly whether a line's values have changed. The first serves the lines that
a person types later.
"""

import re
from collections import defaultdict
from collections.abc import Iterable
from enum import Enum
from typing import NamedTuple

from mgd77kit.errata import directives
from mgd77kit.errata import table as e77
from mgd77kit.errata.checksums import COLUMNS, DIGITS, NAV, Checksums, column_of, parts_of
from mgd77kit.errata.wording import RANGE_CODES
from mgd77kit.model.cruise import Cruise
from mgd77kit.model.fields import FIELD_OF_LETTER

_BLOCKS = 128  # to a column, which then fits a line of the length that GMT reads
_SPANS_TO_A_LINE = 32
_OF_BLOCKS = re.compile(r"(\w+) by ([1-9]\d{0,11}): ([0-9a-f]+)")
_OF_SPAN = re.compile(rf"\b(\d{{1,12}})(?:-(\d{{1,12}}))?=([0-9a-f]{{{DIGITS}}})\b")
# A scale, an offset or a change of formula would act twice on values that have had it. A
# recomputation or an unwrapping gives the same result again.
_ONCE_ONLY_CODES = ("02", "03", "16")
_COLUMNS_OF_NAV_LETTER = {"C": (NAV, "time"), "D": (NAV,), "E": (NAV, "time")}  # else the time


class Span(NamedTuple):
    """Some records of one of `checksums.COLUMNS`, by indices from 0 with the last included."""

    column: str
    first: int
    last: int

    @property
    def records(self) -> str:
        return f"{self.first + 1}" + f"-{self.last + 1}" * (self.last > self.first)


class State(Enum):
    SAME = "same"  # or not remembered, and then taken on trust
    CHANGED = "changed"
    NEAR_A_CHANGE = "near a change"  # in a block that has changed, perhaps outside the span


class Memory:
    """A table's checksums, set against the values of today."""

    def __init__(self, table: e77.Table, now: Checksums) -> None:
        self._now, self._size = now, table.size
        self._blocks: dict[str, tuple[int, list[str]]] = {}
        self._spans: dict[Span, set[str]] = defaultdict(set)
        for words in table.remembered:
            if found := _OF_BLOCKS.fullmatch(words):
                self._blocks[found[1]] = int(found[2]), re.findall("." * DIGITS, found[3])
            for first, last, checksum in _OF_SPAN.findall(words):
                span = Span(words.partition(":")[0], int(first) - 1, int(last or first) - 1)
                if 0 <= span.first <= span.last < table.size:
                    self._spans[span].add(checksum)
        self._ranges = [span for span in self._spans if span.last > span.first]

    def state(self, span: Span) -> State:
        if self._is_confirmed(span):
            return State.SAME
        blocks = self.blocks(span)
        changed = [block for block, is_same in blocks.items() if not is_same]
        if span in self._spans:
            return State.SAME if blocks and not changed else State.CHANGED
        if not changed or any(_holds(x, span) and self._is_confirmed(x) for x in self._ranges):
            return State.SAME
        is_sure = any(_holds(span, block) for block in changed)
        return State.CHANGED if is_sure else State.NEAR_A_CHANGE

    def blocks(self, span: Span) -> dict[Span, bool]:
        """Return the blocks that the span touches, and whether each is as it was."""
        length, checksums = self._blocks.get(span.column, (1, []))
        found = {}
        for number in range(span.first // length, min(span.last // length + 1, len(checksums))):
            block = Span(span.column, number * length, min((number + 1) * length, self._size) - 1)
            found[block] = self._now.of(*block) == checksums[number]
        return found

    def has(self, span: Span) -> bool:
        """Whether the span has a checksum of its own."""
        return span in self._spans

    def _is_confirmed(self, span: Span) -> bool:
        return span in self._spans and self._now.of(*span) in self._spans[span]


def _holds(outer: Span, inner: Span) -> bool:
    return outer.column == inner.column and outer.first <= inner.first <= inner.last <= outer.last


def is_of_whole_column(line: e77.HeaderLine) -> bool:
    return line.code in _ONCE_ONLY_CODES


def header_spans(line: e77.HeaderLine, size: int) -> list[Span]:
    """Return the values on which a header line's correction rests."""
    column = column_of(line.field)
    if not column or line.kind != "E" or line.answer is None:
        return []
    if is_of_whole_column(line):
        return [Span(column, 0, size - 1)]
    ends = directives.range_of(line.answer) if line.code in RANGE_CODES else None
    if not ends or not 1 <= ends[0] <= ends[1] <= size:
        return []
    repair = directives.repair_of(line)
    columns = [column, *["eot"] * bool(repair and repair.eot)]
    return [Span(each, ends[0] - 1, ends[1] - 1) for each in columns]


def columns_of_letter(letter: str, is_nav: bool) -> tuple[str, ...]:
    """Return the columns that a letter of a record line finds fault with."""
    if is_nav:
        return _COLUMNS_OF_NAV_LETTER.get(letter, ("time",))
    return tuple(filter(None, [column_of(FIELD_OF_LETTER[letter])]))


def record_spans(line: e77.RecordLine, size: int) -> list[Span]:
    """Return the values that a record line finds fault with."""
    letters = [*((x, True) for x in line.nav), *((x, False) for x in line.val + line.grad)]
    columns = dict.fromkeys(x for letter in letters for x in columns_of_letter(*letter))
    row = line.record - 1
    return [Span(column, row, row) for column in columns] if 0 <= row < size else []


def spans_of(table: e77.Table) -> set[Span]:
    """Return the values of every line, for a person may accept one that is rejected now."""
    return {
        *(span for line in table.header_lines for span in header_spans(line, table.size)),
        *(span for line in table.record_lines for span in record_spans(line, table.size)),
    }


def span_comments(spans: Iterable[Span], now: Checksums) -> list[str]:
    """Return the entries of `Table.remembered` that give these spans their checksums of today."""
    by_column = defaultdict(list)
    for span in sorted(spans):
        by_column[span.column].append(f"{span.records}={now.of(*span)}")
    return [
        f"{column}: {' '.join(words[start : start + _SPANS_TO_A_LINE])}"
        for column, words in by_column.items()
        for start in range(0, len(words), _SPANS_TO_A_LINE)
    ]


def block_comments(table: e77.Table) -> list[str]:
    """Return the entries by which two tables show that they were made for the same values."""
    return list(filter(_OF_BLOCKS.fullmatch, table.remembered))


def memory_of(table: e77.Table, cruise: Cruise) -> list[str]:
    """Return the `Table.remembered` that ties the table to the cruise's stored values."""
    now, length = Checksums(cruise), -(-cruise.size // _BLOCKS)
    blocks = [
        f"{column} by {length}: {now.of_blocks(column, length)}"
        for column in COLUMNS
        if any(map(cruise.has, parts_of(column)))
    ]
    return blocks + span_comments(spans_of(table), now)


def remembering(table: e77.Table, cruise: Cruise) -> e77.Table:
    """Return a table that was read from text, with these values in place of any it remembers."""
    remembered = memory_of(table, cruise)
    if remembered == table.remembered:
        return table
    lines = [line for line in table.text.rstrip().split("\n") if not e77.is_memory(line)]
    return e77.with_comments(lines, e77.memory_lines(remembered), table.source)
