"""Storing an E77 table's corrections in the MGD77+ file of a cruise."""

import re
from dataclasses import dataclass
from pathlib import Path

from mgd77kit.errata.apply import apply_table
from mgd77kit.errata.effects import describe_errata
from mgd77kit.errata.matching import find_table
from mgd77kit.errata.stored_table import STATUS, keep_text, kept_text
from mgd77kit.errata.table import BY_HAND, Table, parse, read_table, render
from mgd77kit.formats.mgd77plus.netcdf_writer import add_history, dated
from mgd77kit.model.cruise import Cruise
from mgd77kit.model.errors import ErrataError
from mgd77kit.storage.files import is_newer


@dataclass(frozen=True)
class ErrataRequest:
    """Which table to apply, and how; see `apply_table`."""

    table: Table | Path | None = None
    unreviewed: bool = False
    ignore: str = ""
    match_time: bool = False
    force: bool = False


def add_errata(cruise: Cruise, request: ErrataRequest) -> tuple[str, list[str]]:
    """Put the table's errata on `cruise`. Returns a summary and any warnings."""
    given = request.table or find_table(cruise)
    table = given if isinstance(given, Table) else read_table(given)
    path = Path(table.source)
    outcome = apply_table(
        cruise,
        table,
        unreviewed=request.unreviewed,
        ignore=request.ignore,
        match_time=request.match_time,
    )
    if cruise.attributes.get(STATUS) and not request.force:
        raise ErrataError(f"{cruise.name}.nc already has errata; use -A E77+f to replace them")
    outcome.warnings += _edits_lost(cruise, table)
    for part in ("header", "flags", "extra_flags", "corrections", "repairs", "wrap_period"):
        setattr(cruise, part, getattr(outcome.cruise, part))
    counts = " ".join(
        f"{what}: {outcome.tally[what]}"
        for what in ("header", "scale", "offset", "recalc", "flags")
    )
    if cruise.repairs:
        counts += f" repairs: {len(cruise.repairs)}"
    cruise.attributes[STATUS] = dated(f"E77 corrections applied to {counts}")
    keep_text(cruise, _text_as_applied(table, request.unreviewed))
    add_history(cruise, f"Applied errata {path.name} ({_how_reviewed(table, request)})")
    return f"applied {path}: {describe_errata(cruise)}", outcome.warnings


def _edits_lost(cruise: Cruise, table: Table) -> list[str]:
    """Return a warning that quotes each stored edit by hand that the new table knows nothing of."""
    earlier = (line.strip() for line in kept_text(cruise).split("\n"))
    edits = [line for line in earlier if line.startswith("Y-E-") and BY_HAND in line]
    if not edits:
        return []
    known = {line.strip()[1:] for line in (table.text or render(table)).split("\n")}
    lost = [line for line in edits if line[1:] not in known]
    if not lost:
        return []
    return [f"{table.source} lacks these edits by hand, which it replaces: {' | '.join(lost)}"]


def _text_as_applied(table: Table, unreviewed: bool) -> str:
    """Return the table with its comments, and with Y for each ? that was taken as Y."""
    is_as_read = bool(table.text) and parse(table.text, table.source) == table
    text = table.text if is_as_read else render(table)
    return re.sub(r"(?m)^\?(?=[-\s])", "Y", text) if unreviewed else text


def _how_reviewed(table: Table, request: ErrataRequest) -> str:
    notes = [f"verified by {table.verified_by or 'no name'}" if table.verified else "unverified"]
    if table.is_edited:
        notes.append("edited by a person after mgd77kit wrote it")
    if request.unreviewed:
        notes.append("undecided lines accepted")
    if request.ignore:
        notes.append(f"ignoring {request.ignore}")
    if request.match_time:
        notes.append("matched by time")
    return "; ".join(notes)


def has_errata(stored: Cruise, source: Cruise, request: ErrataRequest) -> bool:
    """Whether an MGD77+ file has errata, and its table has not changed since it was written."""
    table = request.table if isinstance(request.table, Path) else find_table(source)
    return bool(stored.attributes.get(STATUS) and stored.path and is_newer(stored.path, table))
