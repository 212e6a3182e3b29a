"""Asking about what the automatic review would change, where a published table says nothing.

The published review stands, so nothing is changed. The automatic lines join the table as rejected
ones, each with a question, and a person can accept them on the page.
"""

import re
from collections import defaultdict

import numpy as np

from mgd77kit.errata import memory, reach
from mgd77kit.errata import table as e77
from mgd77kit.errata.apply import apply_table
from mgd77kit.errata.checksums import COLUMNS, column_of, parts_of
from mgd77kit.errata.directives import repair_of
from mgd77kit.errata.effects import describe_fixes
from mgd77kit.errata.holding import without_columns
from mgd77kit.errata.questions import Asked, opening_of, question_line, questions_in
from mgd77kit.errata.wording import RANGE_CODES
from mgd77kit.model.cruise import Cruise
from mgd77kit.reports.decisions import is_decision
from mgd77kit.reports.lines import end_of_header

# Of a rejected range. With less of it in question it was rejected for another reason: GMT's
# sniffer proposes ranges as long as the cruise.
_SAME_STRETCH = 0.5
_WHY = "the automatic review would {}, and the published table is silent"


def with_proposals(table: e77.Table, automatic: e77.Table, cruise: Cruise) -> e77.Table:
    """Return the table, with the same effect, and with what the automatic one has beyond it."""
    after, silent = apply_table(cruise, automatic).cruise, _unmentioned(table, cruise)
    changed = {column: _changed(after, column) & silent[column] for column in COLUMNS}
    header, questions = _header_proposals(table, automatic, after, changed)
    records, more = _record_proposals(automatic, changed)
    questions += more + [
        f"# {e77.NEEDS_A_PERSON}{asked.text}"
        for asked in questions_in(automatic)
        if asked.text not in table.text and _is_new(asked, table, automatic, silent)
    ]
    if not questions:
        return table
    lines = table.text.rstrip().split("\n")
    at = end_of_header(table)
    lines[at:at] = [e77.header_text(table.cruise, x._replace(flag="N")) for x in header]
    lines += [e77.record_text(table.cruise, line._replace(flag="N")) for line in records]
    return e77.with_comments(lines, questions, table.source)


def _changed(after: Cruise, column: str) -> np.ndarray:
    """Return a mask of the records in which the errata flag or repair the column."""
    mask = np.asarray(np.any([after.flagged(name) for name in parts_of(column)], 0))
    for repair in after.repairs:
        mask[repair.rows] |= repair.field == column or repair.field in after.recomputed_from(column)
    return mask


def _unmentioned(table: e77.Table, cruise: Cruise) -> dict[str, np.ndarray]:
    """Return by column a mask of the values that the table neither edits nor clears by name."""
    edited = reach.edited(table)
    masks = {column: reach.has_values(cruise, column) & ~edited[column] for column in COLUMNS}
    for line in table.record_lines:
        for column, row, _ in memory.record_spans(line, table.size) if line.flag == "N" else []:
            masks[column][row] = False
    return masks


def _header_proposals(
    table: e77.Table, automatic: e77.Table, after: Cruise, changed: dict[str, np.ndarray]
) -> tuple[list[e77.HeaderLine], list[str]]:
    lines, questions = [], []
    for line in automatic.header_lines:
        if line.flag != "Y" or not is_decision(line) or not column_of(line.field):
            continue
        rows, what = None, "correct the whole column"
        if line.code in RANGE_CODES:
            spans = memory.header_spans(line, table.size)
            rows = _not_rejected(table, line, changed) if spans else np.empty(0, int)
            what = f"{'repair' if repair_of(line) else 'remove'} these values"
            is_asked = bool(rows.size)
        else:
            is_asked = bool(describe_fixes(after, line.field)) and not _has_decided(table, line)
        if is_asked:
            lines.append(line)
            ends = None if rows is None else np.arange(rows[0], rows[-1] + 1)
            words = f"{opening_of(line.text)}; {_WHY.format(what)}"
            questions.append(question_line(line.field, ends, words))
    return lines, questions


def _not_rejected(
    table: e77.Table, proposal: e77.HeaderLine, changed: dict[str, np.ndarray]
) -> np.ndarray:
    """Return the indices that the proposal would change, less those of a like one rejected.

    Whoever refused to remove a stretch has not thereby refused to repair it.
    """
    span = memory.header_spans(proposal, table.size)[0]
    rows = span.first + np.flatnonzero(changed[span.column][span.first : span.last + 1])
    for line in table.header_lines:
        is_alike = line.code in RANGE_CODES and bool(repair_of(line)) == bool(repair_of(proposal))
        if line.flag != "N" or not is_alike:
            continue
        for column, first, last in memory.header_spans(line, table.size)[:1]:
            shared = min(last, span.last) + 1 - max(first, span.first)
            if column == span.column and shared >= _SAME_STRETCH * (last + 1 - first):
                rows = rows[(rows < first) | (rows > last)]
    return rows


def _has_decided(table: e77.Table, fix: e77.HeaderLine) -> bool:
    """Whether the table corrects that whole column in its own way, or rejects this way."""
    return any(
        line.flag == "Y" or (line.flag, line.code) == ("N", fix.code)
        for line in table.header_lines
        if is_decision(line) and line.field == fix.field and line.code not in RANGE_CODES
    )


def _record_proposals(
    automatic: e77.Table, changed: dict[str, np.ndarray]
) -> tuple[list[e77.RecordLine], list[str]]:
    lines, alike = [], defaultdict(set)
    for line in automatic.record_lines:
        spans = memory.record_spans(line, automatic.size) if line.flag == "Y" else []
        asked = [span.column for span in spans if changed[span.column][span.first]]
        if not asked:
            continue
        # A letter of NAV stands or falls as a whole.
        settled = set() if line.nav else {span.column for span in spans} - set(asked)
        lines.append(without_columns(line, settled) or line)
        seen = re.split(r", | - | \(", re.sub(r"^\s*(NAV|VAL|GRAD): ", "", line.text))[0]
        for column in asked[:1] if line.nav else asked:
            alike[column, opening_of(seen)].add(line.record - 1)
    why = _WHY.format("remove these values")
    return lines, [
        question_line(column, np.array(sorted(rows)), f"{seen}; {why}")
        for (column, seen), rows in alike.items()
    ]


def _is_new(
    asked: Asked, table: e77.Table, automatic: e77.Table, silent: dict[str, np.ndarray]
) -> bool:
    """Whether the table leaves one of the automatic review's own questions unanswered."""
    if not asked.spans:
        return not any(_has_decided(table, line) for line in reach.remedies(automatic, asked))
    column = column_of(asked.field)
    return not column or asked.has_more or bool(silent[column][asked.rows].any())
