"""Storing an E77 table's corrections in the MGD77+ file of a cruise."""

from dataclasses import dataclass
from pathlib import Path

from mgd77kit.cruise import Cruise
from mgd77kit.errata.apply import Outcome, apply_table
from mgd77kit.errata.corrected import removed_records
from mgd77kit.errata.matching import find_table
from mgd77kit.errata.table import Table, read_table
from mgd77kit.errors import ErrataError
from mgd77kit.files import is_newer
from mgd77kit.formats.netcdf_writer import add_history, dated

STATUS = "E77"  # the attribute by which GMT knows a corrected file


@dataclass(frozen=True)
class ErrataRequest:
    """Which table to apply, and how; see `apply_table`."""

    table: Table | Path | None = None
    unreviewed: bool = False
    ignore: str = ""
    match_time: bool = False
    force: bool = False


def add_errata(cruise: Cruise, request: ErrataRequest) -> tuple[str, list[str]]:
    """Put the table's flags and corrections on `cruise`. Returns a summary and any warnings."""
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
    for part in ("header", "flags", "extra_flags", "corrections", "wrap_period"):
        setattr(cruise, part, getattr(outcome.cruise, part))
    counts = " ".join(
        f"{what}: {outcome.tally[what]}"
        for what in ("header", "scale", "offset", "recalc", "flags")
    )
    cruise.attributes[STATUS] = dated(f"E77 corrections applied to {counts}")
    reviewer = f"verified by {table.verified_by or 'no name'}" if table.verified else "unverified"
    notes = [reviewer] + ["undecided lines accepted"] * request.unreviewed
    notes += [f"ignoring {request.ignore}"] * bool(request.ignore)
    notes += ["matched by time"] * request.match_time
    add_history(cruise, f"Applied errata {path.name} ({'; '.join(notes)})")
    return f"applied {path}: {_summary(outcome)}", outcome.warnings


def has_errata(stored: Cruise, source: Cruise, request: ErrataRequest) -> bool:
    """Whether an MGD77+ file has errata, and its table has not changed since it was written."""
    table = request.table if isinstance(request.table, Path) else find_table(source)
    return bool(stored.attributes.get(STATUS) and stored.path and is_newer(stored.path, table))


def _summary(outcome: Outcome) -> str:
    cruise = outcome.cruise
    removed = removed_records(cruise)
    parts = [f"{removed.sum()} of {cruise.size} records removed"]
    for name in cruise.columns:
        if count := (cruise.flagged(name) & ~removed).sum():
            parts.append(f"{name} flagged in {count}")
    for name, correction in cruise.corrections.items():
        if correction.adjust:
            parts.append(f"{name} {'unwrapped' if name == 'twt' else 'recomputed'}")
            continue
        parts += [f"{name} times {correction.factor:g}"] * (correction.factor != 1)
        parts += [f"{name} {correction.offset:+g}"] * (correction.offset != 0)
        parts += [f"{name} referred to the 1980 formula"] * correction.from_igf1930
    if revised := len(cruise.header.revised):
        parts.append(f"header items revised: {revised}")
    return ", ".join(parts)
