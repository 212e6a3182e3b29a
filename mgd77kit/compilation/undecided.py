"""Deciding the lines that a person's table left open, by the automatic review.

Most published tables leave every spike as ?, which would put it in the grid.
"""

import numpy as np

from mgd77kit.errata import table as e77
from mgd77kit.errata.apply import apply_table, flag_bits
from mgd77kit.model.cruise import Cruise
from mgd77kit.model.fields import FIELD_OF_LETTER, FLAG_BIT, MEASURED

_ACCEPTED, _REJECTED = (f"({x} by the automatic review)" for x in ("accepted", "not confirmed"))


def open_records(table: e77.Table) -> list[int]:
    """Return the numbers, from 1, of the records whose lines begin with neither Y nor N."""
    return [line.record for line in table.record_lines if line.flag not in "YN"]


def decided(table: e77.Table, automatic: e77.Table, cruise: Cruise) -> e77.Table:
    """Return the table with each open line accepted as far as the automatic one agrees."""
    faults, lines = _faults(apply_table(cruise, automatic).cruise), table.text.split("\n")
    for line in table.record_lines:
        if line.flag not in "YN":
            known = 0 < line.record <= cruise.size
            agreed = _agreed(line, int(faults[line.record - 1]) if known else 0)
            rows = [line._replace(flag="N", text=f"{line.text} {_REJECTED}")] * (agreed != line)
            if agreed.nav or agreed.val or agreed.grad:
                rows.append(agreed._replace(flag="Y", text=f"{line.text} {_ACCEPTED}"))
            lines[line.line - 1] = "\n".join(e77.record_text(table.cruise, row) for row in rows)
    return e77.parse("\n".join(lines), table.source)


def _faults(corrected: Cruise) -> np.ndarray:
    """Return for each record the flags of the values that are removed or repaired."""
    assert corrected.flags is not None
    faults = corrected.flags.copy()
    for name in MEASURED:
        faults[corrected.repaired(name)] |= FLAG_BIT[name]
    return faults


def _agreed(line: e77.RecordLine, faults: int) -> e77.RecordLine:
    """Return the line with only those letters whose values are among the faults."""
    val, grad = (
        "".join(x for x in letters if faults & FLAG_BIT[FIELD_OF_LETTER[x]])
        for letters in (line.val, line.grad)
    )
    nav = "".join(x for x in line.nav if not flag_bits(x, "", "", False) & ~faults)
    return line._replace(nav=nav, val=val, grad=grad)
