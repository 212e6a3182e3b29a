"""Holding back the edits whose values have changed since their table was made."""

from dataclasses import dataclass, field

import numpy as np

from mgd77kit.errata import memory
from mgd77kit.errata import table as e77
from mgd77kit.errata.checksums import DIGITS, Checksums
from mgd77kit.errata.matching import NO_RECORD
from mgd77kit.errata.memory import Memory, Span, State
from mgd77kit.errata.questions import places_in_words
from mgd77kit.model.cruise import Cruise

# Of a column's blocks. If so many have changed, the source may have corrected the column itself.
_MOSTLY = 0.5
_LINES_SHOWN = 10
_OF_NO_VALUES = "0" * DIGITS


@dataclass
class Held:
    """The accepted lines that no longer fit their values, and the warnings that say so."""

    header: list[e77.HeaderLine] = field(default_factory=list)
    # Each with what is left of it, since a line may also flag values that are as they were.
    records: dict[e77.RecordLine, e77.RecordLine | None] = field(default_factory=dict)
    # Corrections of a whole column that still act, with the indices of the blocks that changed.
    in_doubt: dict[e77.HeaderLine, np.ndarray] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def overlaps(self, line: e77.HeaderLine, size: int) -> bool:
        """Whether a range that is held back shares records with the line's, as a twin's does."""
        ranges = (x for x in self.header if not memory.is_of_whole_column(x))
        return any(
            one.first <= other.last and other.first <= one.last
            for each in ranges
            for one in memory.header_spans(each, size)
            for other in memory.header_spans(line, size)
        )


def held_back(
    table: e77.Table,
    cruise: Cruise,
    header_lines: list[e77.HeaderLine],
    record_lines: list[e77.RecordLine],
    rows: np.ndarray,
) -> Held:
    """Return which of these lines to hold back. `rows` are the records that the lines match."""
    held = Held()
    if not table.remembered:
        return held
    now = Checksums(cruise)
    then = Memory(table, now)
    for line in header_lines:
        _judge_header_line(held, table, line, then, now)
    if len(held.warnings) > _LINES_SHOWN:
        more = len(held.warnings) - _LINES_SHOWN
        held.warnings[_LINES_SHOWN:] = [f"{table.source}: the same goes for {more} more lines"]
    for record_line, row in zip(record_lines, rows.tolist(), strict=True):
        spans = memory.record_spans(record_line, table.size)
        number = record_line.record - 1
        if row == NO_RECORD and spans and then.state(Span("time", number, number)) != State.SAME:
            held.records[record_line] = None  # its stamp is no longer that of the record
        elif changed := {span.column for span in spans if then.state(span) != State.SAME}:
            held.records[record_line] = without_columns(record_line, changed)
    _warn_of_records(held, table)
    return held


def held_back_by_time(
    table: e77.Table, cruise: Cruise, lines: list[e77.RecordLine], rows: np.ndarray
) -> Held:
    """The same for record lines that were matched by time stamp in another version.

    There the records have moved and no block fits, so only a line's own checksum can tell.
    """
    held, found = Held(), np.zeros(table.size if table.remembered else 0, int)
    pairs = [
        (line, row)
        for line, row in zip(lines, rows.tolist(), strict=True)
        if row != NO_RECORD and 0 < line.record <= len(found)
    ]
    for line, row in pairs:
        found[line.record - 1] = row
    then = Memory(table, Checksums(cruise, found))
    for line, _ in pairs:
        spans = memory.record_spans(line, table.size)
        if changed := {span.column for span in spans if then.state(span) == State.CHANGED}:
            held.records[line] = without_columns(line, changed)
    _warn_of_records(held, table)
    return held


def _judge_header_line(
    held: Held, table: e77.Table, line: e77.HeaderLine, then: Memory, now: Checksums
) -> None:
    states = {span: then.state(span) for span in memory.header_spans(line, table.size)}
    changed = [span for span, state in states.items() if state != State.SAME]
    if not changed:
        return
    span, where = changed[0], f"{table.source}, line {line.line}"
    comments = " and ".join(f"'{e77.VALUES}{x}'" for x in memory.span_comments(changed, now))
    if not memory.is_of_whole_column(line):
        place = "in" if states[span] == State.CHANGED else "in or beside"
        what = f"{span.column} has changed {place} records {span.records}"
    elif (rows := _few_changes(then.blocks(span), now)) is None:
        what = f"{span.column} has changed in most of the cruise"
    else:
        held.in_doubt[line] = rows
        held.warnings.append(
            f"{where}: {span.column} has changed within records {places_in_words(rows)} since the "
            "table was made, and this correction of the whole column acts on the new values too. "
            f"If that is right, add {comments} to the table"
        )
        return
    held.header.append(line)
    held.warnings.append(
        f"{where}: {what} since the table was made, so this edit is held back. If it is still "
        f"right, accept it on the review page, or add {comments} to the table"
    )


def _few_changes(blocks: dict[Span, bool], now: Checksums) -> np.ndarray | None:
    """Return the indices within the blocks that have changed, or None if most of them have."""
    changed = [block for block, is_same in blocks.items() if not is_same]
    same = [x for x, is_same in blocks.items() if is_same and now.of(*x) != _OF_NO_VALUES]
    if len(changed) >= _MOSTLY * (len(changed) + len(same)):
        return None
    return np.concatenate([np.arange(block.first, block.last + 1) for block in changed])


def without_columns(line: e77.RecordLine, columns: set[str]) -> e77.RecordLine | None:
    """Return the line without its letters for these columns, or None if it then has none."""
    nav, val, grad = (
        "".join(x for x in letters if columns.isdisjoint(memory.columns_of_letter(x, is_nav)))
        for letters, is_nav in ((line.nav, True), (line.val, False), (line.grad, False))
    )
    return line._replace(nav=nav, val=val, grad=grad) if nav or val or grad else None


def _warn_of_records(held: Held, table: e77.Table) -> None:
    if held.records:
        places = places_in_words(np.unique([line.record - 1 for line in held.records]))
        held.warnings.append(
            f"{table.source}: values have changed in or beside records {places} since the table "
            "was made, so their flags are held back. The review page offers them again"
        )
