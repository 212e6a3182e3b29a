"""Repairs beside a recomputation, which takes the repairs of its inputs and drops its own."""

import numpy as np

from mgd77kit.errata import directives
from mgd77kit.errata.table import HeaderLine, Table
from mgd77kit.errata.wording import RANGE_CODES, Complaint, is_sniffers_repair
from mgd77kit.model.cruise import Cruise
from mgd77kit.model.repairs import Repair


def complaints(
    table: Table, checked: list[HeaderLine], lines: list[HeaderLine], cruise: Cruise
) -> list[Complaint]:
    """Return what is wrong with the repairs among `checked`. `cruise` has had `lines` applied."""
    found = []
    for line in checked:
        if repair := directives.repair_of(line):
            found.append(_overridden(line, repair, cruise))
            found.append(_twin_missing(table, line, repair, lines, cruise))
    return list(filter(None, found))


def _overridden(line: HeaderLine, repair: Repair, cruise: Cruise) -> Complaint | None:
    name, inputs = repair.field, cruise.recomputed_from(repair.field)
    if not inputs:
        return None
    by_input, by_sniffer = cruise.repaired(name)[repair.rows], is_sniffers_repair(line)
    has_input = np.isfinite([cruise[each][repair.rows] for each in inputs]).any(0)
    left_out = has_input & np.isfinite(cruise[name][repair.rows]) & ~by_input
    if by_input.any() and (by_sniffer or not left_out.any()):
        return None
    words = (
        f"{name} is recomputed, so this repair has no effect; repair {inputs[0]} in records "
        f"{repair.records} too, or begin the line with N"
    )
    return Complaint(line.line, words, stops=not by_sniffer)


def _twin_missing(
    table: Table, line: HeaderLine, repair: Repair, lines: list[HeaderLine], cruise: Cruise
) -> Complaint | None:
    """GMT recomputes from flagged inputs too, so only a line on the result keeps it from view."""
    for name in cruise.corrections:
        if repair.field not in cruise.recomputed_from(name):
            continue
        in_view = np.isfinite(cruise[name] + cruise[repair.field])
        for other in lines:
            ends = directives.range_of(other.answer or "")
            if ends and (other.kind, other.field) == ("E", name) and other.code in RANGE_CODES:
                in_view[ends[0] - 1 : ends[1]] = False
        if in_view[repair.rows].any():
            twin = directives.form(table, directives.twin_of(repair, name), f"as {repair.field}")
            words = (
                f"{name} is recomputed from {repair.field}, and GMT would list it unrepaired as "
                f"good; add the line {twin}"
            )
            return Complaint(line.line, words, stops=True)
    return None
