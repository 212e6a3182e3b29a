"""A table as a person is to see it, over the values that the cruise has today."""

import re

import numpy as np

from mgd77kit.errata import matching, memory, reach
from mgd77kit.errata import table as e77
from mgd77kit.errata.holding import Held, held_back
from mgd77kit.errata.questions import HELD_BACK, LOOKED_AT, opening_of, question_line, questions_in
from mgd77kit.model.cruise import Cruise


def held_in(table: e77.Table, cruise: Cruise) -> Held:
    """Return the accepted lines that applying the table to its own version would hold back."""
    header_lines = [line for line in table.header_lines if line.flag == "Y"]
    record_lines = [line for line in table.record_lines if line.flag == "Y"]
    rows = matching.by_number(record_lines, cruise)
    return held_back(table, cruise, header_lines, record_lines, rows)


def reopened(table: e77.Table, cruise: Cruise) -> e77.Table:
    """Return a table that was read from text, with the same effect but made for today's values.

    An edit that is held back becomes a rejected line with a question, so that it is neither lost
    nor applied unseen. A question that a person has answered by typing a line is closed.
    """
    lines, held = table.text.rstrip().split("\n"), held_in(table, cruise)
    asked = []
    for line in held.header:
        lines[line.line - 1] = _rejected(lines[line.line - 1])
        span = memory.header_spans(line, table.size)[0]
        rows = None if memory.is_of_whole_column(line) else np.arange(span.first, span.last + 1)
        asked.append(question_line(line.field, rows, f"{opening_of(line.text)}; {HELD_BACK}"))
    for line, rows in held.in_doubt.items():
        words = f"The values have changed since {line.field}-{line.code} [{line.answer}] was"
        asked.append(question_line(line.field, rows, f"{words} accepted; it acts on them too"))
    by_column: dict[str, set[int]] = {}
    for record_line, rest in held.records.items():
        at = record_line.line - 1
        lines[at] = _rejected(lines[at]) + (
            f"\n{e77.record_text(table.cruise, rest)}" if rest else ""
        )
        kept = memory.record_spans(rest, table.size) if rest else []
        for span in [x for x in memory.record_spans(record_line, table.size) if x not in kept][:1]:
            by_column.setdefault(span.column, set()).add(span.first)
    for column, records in by_column.items():
        asked.append(question_line(column, np.array(sorted(records)), f"Flags are {HELD_BACK}"))
    result = e77.with_comments(lines, asked, table.source) if held.warnings else table
    if e77.holds_a_review(table.text):
        result = _with_answers(result, cruise)
    return memory.remembering(result, cruise)


def _rejected(line: str) -> str:
    return re.sub(r'[^\s"]', "N", line, count=1)


def _with_answers(table: e77.Table, cruise: Cruise) -> e77.Table:
    done, lines = reach.answered(table, cruise, questions_in(table)), table.text.split("\n")
    for question in done:
        lines[question.line - 1] = lines[question.line - 1].replace(e77.NEEDS_A_PERSON, LOOKED_AT)
    return e77.parse("\n".join(lines), table.source) if done else table
