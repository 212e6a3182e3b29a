"""Which values the lines of a table are about."""

from collections import defaultdict

import numpy as np

from mgd77kit.errata import memory
from mgd77kit.errata import table as e77
from mgd77kit.errata.checksums import COLUMNS, NAV, column_of, parts_of
from mgd77kit.errata.questions import Asked
from mgd77kit.model.cruise import Cruise


def has_values(cruise: Cruise, column: str) -> np.ndarray:
    """Return a mask of the records that hold one of `checksums.COLUMNS`."""
    return np.asarray(np.isfinite([cruise[name] for name in parts_of(column)]).all(0))


def edited(table: e77.Table) -> dict[str, np.ndarray]:
    """Return by column a mask of what the accepted lines flag or repair. The table may be a draft.

    A flagged fix takes its whole record with it.
    """
    masks: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(table.size, bool))
    ranges = [x for x in table.header_lines if x.flag == "Y" and not memory.is_of_whole_column(x)]
    spans = [span for line in ranges for span in memory.header_spans(line, table.size)[:1]]
    for line in table.record_lines:
        spans += memory.record_spans(line, table.size) if line.flag == "Y" else []
    for column, first, last in spans:
        masks[column][first : last + 1] = True
    return {column: masks[column] | masks[NAV] for column in COLUMNS}


def answered(table: e77.Table, cruise: Cruise, questions: list[Asked]) -> list[Asked]:
    """Return the questions that the table answers by what it does, though their comments remain.

    It flags or repairs every value in question, or accepts the correction of a whole column.
    """
    masks, done = edited(table) if questions else {}, []
    for question in questions:
        column, rows = column_of(question.field), question.rows
        if not question.spans:
            is_done = any(line.flag == "Y" for line in remedies(table, question))
        else:
            is_left = column and (has_values(cruise, column) & ~masks[column])[rows].any()
            is_done = bool(column) and not is_left and not question.has_more
        done += [question] * is_done
    return done


def remedies(table: e77.Table, question: Asked) -> list[e77.HeaderLine]:
    """Return the header lines that propose a correction in the words of the question."""
    return [
        line
        for line in table.header_lines
        if (line.kind, line.field) == ("E", question.field) and line.answer is not None
        if question.opening in line.text
    ]
