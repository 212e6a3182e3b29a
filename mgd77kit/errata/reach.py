"""Which values the lines of a table are about."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from mgd77kit.errata import memory
from mgd77kit.errata import table as e77
from mgd77kit.errata.checksums import COLUMNS, NAV, column_of, parts_of
from mgd77kit.errata.directives import repair_of
from mgd77kit.errata.questions import HELD_BACK, Asked
from mgd77kit.errata.wording import is_sniffers_repair
from mgd77kit.model.cruise import Cruise
from mgd77kit.model.repairs import Repair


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

    It accepts the correction of a whole column, or flags or repairs every value in question.
    """
    if not questions:
        return []
    others = [line for line in table.header_lines if not repair_of(line)]
    flagged, done = edited(replace(table, header_lines=others)), []
    for question in questions:
        column = column_of(question.field)
        if not question.spans:
            done += [question] * any(line.flag == "Y" for line in remedies(table, question))
        elif column and not question.has_more:
            left = has_values(cruise, column) & ~flagged[column]
            for repair in _repairs_that_answer(table, question):
                left[repair.rows] = False
            done += [question] * (not left[question.rows].any())
    return done


def _repairs_that_answer(table: e77.Table, question: Asked) -> list[Repair]:
    """A repair may have been made for another fault, and leave the values as doubtful as before.

    So only the question's own counts, or one that a person typed. Beside an edit that is held back,
    even that may be older than the question.
    """
    own = remedies(table, question)
    lines = [
        line
        for line in table.header_lines
        if (line.flag, line.field) == ("Y", question.field)
        if line in own or not (is_sniffers_repair(line) or HELD_BACK in question.words)
    ]
    return list(filter(None, map(repair_of, lines)))


def remedies(table: e77.Table, question: Asked) -> list[e77.HeaderLine]:
    """Return the header lines that propose a correction in the words of the question."""
    return [
        line
        for line in table.header_lines
        if (line.kind, line.field) == ("E", question.field) and line.answer is not None
        if question.opening in line.text
    ]
