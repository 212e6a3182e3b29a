"""mgd77kit manage"""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated, Any, cast

import numpy as np

from mgd77kit import units
from mgd77kit.cli import console
from mgd77kit.cli.arguments import (
    Cruises,
    DistanceMethod,
    Jobs,
    Resume,
    Verbosity,
    interpolant_of,
    letters_of,
    one_letter,
)
from mgd77kit.cli.batch import find_cruises
from mgd77kit.cli.parser import Option
from mgd77kit.cruise import Cruise
from mgd77kit.errata.apply import PARTS
from mgd77kit.errors import UsageError
from mgd77kit.gmt.grids import Grid
from mgd77kit.gmt.session import through_program
from mgd77kit.listing.binary import BinaryLayout
from mgd77kit.manage import computed
from mgd77kit.manage.columns import NewColumn, add_column, delete_columns
from mgd77kit.manage.errata import ErrataRequest, add_errata, has_errata
from mgd77kit.manage.from_table import TableSource, from_table
from mgd77kit.manage.store import editing, up_to_date

GLUED_ONLY = {"-bi": ("--binary", "d"), "-di": ("--nodata", None)}
_ADD_HELP = (
    "E77 (or e) applies a verified errata table, and E an unreviewed one; then h, f, n, v or s "
    "leave out its header items, column fixes, NAV, VAL or GRAD flags. Or add a column: aFILE by "
    "row; nFILE, dFILE or tFILE by record number, distance or time (D and T interpolate); cm, cc, "
    "cg[1-4] or cr[1|2] for IGRF, Carter, normal gravity or mtf - IGRF; gGRID; "
    "iFILE.img,SCALE,MODE. End with +f to replace what is there."
)
_DESCRIBE_HELP = "The new column: ABBREV, or ABBREV/NAME/UNITS/t|b|s|f|i|d/SCALE/OFFSET/COMMENT."
Change = Callable[[Cruise], tuple[str, list[str]]]  # returns a summary and any warnings
Source = Callable[[Cruise], tuple[np.ndarray, list[str]]]


def command(
    cruises: Cruises = None,
    add: Annotated[list[str] | None, Option("-A", "--add", metavar="WHAT", help=_ADD_HELP)] = None,
    errata: Annotated[
        Path | None,
        Option("--errata", metavar="FILE", help="The E77 table, if it is not to be looked for."),
    ] = None,
    match: Annotated[
        str,
        Option(
            "--match",
            metavar="record|time",
            help="With time, apply a table for another version by its stamps.",
        ),
    ] = "record",
    delete: Annotated[
        list[str] | None,
        Option("-D", "--delete", metavar="NAMES", help="Columns to delete, before any is added."),
    ] = None,
    filler: Annotated[
        str, Option("-E", "--filler", metavar="CHARACTER", help="Fills missing text.")
    ] = "9",
    force: Annotated[
        bool, Option("-F", "--force", help="Allow changing a standard column.")
    ] = False,
    describe: Annotated[
        str, Option("-I", "--column", metavar="ABBREV[/...]", help=_DESCRIBE_HELP)
    ] = "",
    unit: Annotated[
        str, Option("-N", "--unit", metavar="e|f|k|M|n|u", help="Of the distances for -Ad and -AD.")
    ] = "k",
    region: Annotated[
        str, Option("-R", "--region", metavar="W/E/S/N", help="Read only this part of the grid.")
    ] = "",
    interpolation: Annotated[
        str,
        Option(
            "-n", "--interpolation", metavar="b|c|l|n", help="Of the grid, as in GMT. [default: c]"
        ),
    ] = "",
    method: DistanceMethod = "g",
    binary: Annotated[
        str, Option("--binary", metavar="TYPE", help="Or -bi[TYPE]: the table is binary.")
    ] = "",
    nodata: Annotated[
        float | None,
        Option("--nodata", metavar="VALUE", help="Or -diVALUE: in the table, this means NaN."),
    ] = None,
    refresh: Annotated[
        bool, Option("--refresh", help="Take the records again from a source that has changed.")
    ] = False,
    jobs: Jobs = 0,
    resume: Resume = False,
    verbosity: Verbosity = "w",
) -> None:
    """Store errata or extra columns beside the untouched data, in MGD77+ netCDF.

    An MGD77+ file is changed in place. A text cruise gets one in the current folder.
    """
    console.set_verbosity(verbosity)
    interpolant = interpolant_of(console.gmt_settings(["GMT_INTERPOLANT"]))
    if len(add or []) > 1 or not (add or delete or refresh):
        raise UsageError("give one -A, -D or --refresh; `mgd77kit manage --help` explains them")
    given = add[0] if add else ""
    what, replace = given.removesuffix("+f"), given.endswith("+f")
    if match not in ("record", "time") or len(filler) != 1:
        raise UsageError("--match takes record or time, and -E one character")
    if (errata or match == "time") and what[:1] not in ("e", "E"):
        raise UsageError("--errata and --match go with -A E77")
    changes: list[Change] = []
    sampled: list[Grid] = []
    batch, request = find_cruises(cruises, jobs=jobs), None
    deleted = [name for names in delete or [] for name in names.split(",") if name]
    if delete:
        changes.append(_deletion(deleted, force))
    if found := re.fullmatch(r"([Ee]77|e|E)(.*)", what):
        ignore = letters_of(f"-A{found[1]}", found[2], "".join(PARTS))
        request = ErrataRequest(errata, found[1] == "E", ignore, match == "time", replace)
        changes.append(partial(add_errata, request=request))
    elif add:
        if not describe:
            raise UsageError(f"-A{given} needs -I to name the new column")
        column = NewColumn.parse(describe)
        table = TableSource(
            what[:1],
            what[1:],
            one_letter("-N", unit, "".join(units.METRES)),
            cast(Any, one_letter("-j", method, "efg")),
            interpolant,
            BinaryLayout.parse(binary) if binary else None,
            nodata,
            filler,
        )
        if table.kind in ("g", "i") and table.name:
            sampled.append(Grid.parse(table.name, interpolation, region))
            with through_program(len(batch.paths) > 1):
                sampled[0].check()
        values = _source(table, column, sampled)
        changes.append(_addition(column, values, f"-A{what}", replace, force))
    if what[:1] in tuple("adDntT") and len(batch.paths) > 1:
        raise UsageError(f"-A{what[0]} gives the values of one cruise, and several are named")

    def finished(source: Cruise) -> bool:
        stored = up_to_date(source) if resume else None
        if stored is None or (request and not has_errata(stored, source, request)):
            return False
        added = [NewColumn.parse(describe).name] if add and not request else []
        return all(map(stored.has, added)) and not any(map(stored.has, set(deleted) - set(added)))

    def manage(source: Cruise) -> None:
        if finished(source):
            console.say(f"{source.name} is finished already", "i")
            return
        if what[:1] in tuple("adDntT") and source.has_siblings:
            raise UsageError(
                f"-A{what[0]} is for one survey; name it as {source.path}/{source.name}"
            )
        with editing(source, replace or refresh) as edit:
            outcomes = [change(edit.cruise) for change in changes]
        done = [summary for summary, _ in outcomes]
        if edit.new_source:
            done.insert(0, f"took the records again from {edit.new_source.name}")
        for line in edit.dropped:
            console.warn(f"{edit.target}: {line}")
        for warning in (line for _, warnings in outcomes for line in warnings):
            console.warn(warning)
        console.say("; ".join([f"wrote {edit.target}", *done]))

    batch.refuse_namesakes(lambda path: path.suffix.lower() != ".nc")
    batch.run(manage, grids=sampled, is_finished=finished)
    batch.finish()


def _deletion(names: list[str], force: bool) -> Change:
    def change(cruise: Cruise) -> tuple[str, list[str]]:
        delete_columns(cruise, names, force)
        return f"deleted {', '.join(names)}", []

    return change


def _addition(column: NewColumn, source: Source, how: str, replace: bool, force: bool) -> Change:
    def change(cruise: Cruise) -> tuple[str, list[str]]:
        values, warnings = source(cruise)
        warnings += add_column(cruise, column, values, how, replace, force)
        count = cruise.size if column.is_text else np.isfinite(values).sum()
        return f"added {column.name}, with values in {count} of {cruise.size} records", warnings

    return change


def _source(table: TableSource, column: NewColumn, grids: list[Grid]) -> Source:
    kind, rest = table.kind, table.name
    if column.is_text and (kind not in tuple("adnt") or table.binary):
        raise UsageError(f"-A{kind} gives numbers, so the type in -I cannot be t")
    if kind in tuple("adDntT") and rest:
        return lambda cruise: from_table(cruise, table, column.is_text)
    if kind == "c" and rest in computed.MODELS:
        return lambda cruise: (computed.from_model(cruise, rest), [])
    if grids:
        return lambda cruise: (computed.from_grid(cruise, grids[0]), [])
    raise UsageError(f"-A{kind}{rest}: {_ADD_HELP}")
