"""`manage`: storing errata or extra columns in the MGD77+ files of cruises."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal, cast

import numpy as np

from mgd77kit.errata.apply import PARTS
from mgd77kit.errata.storing import ErrataRequest, add_errata, has_errata
from mgd77kit.errata.table import Table
from mgd77kit.formats.tables.binary import BinaryLayout
from mgd77kit.geophysics.interpolation import interpolant_named
from mgd77kit.geophysics.track import Method
from mgd77kit.gmt.grids.grid import Grid, GridSource, checked
from mgd77kit.management import computed
from mgd77kit.management.columns import NewColumn, add_column, delete_columns
from mgd77kit.management.from_table import TableSource, from_table
from mgd77kit.management.store import editing, up_to_date
from mgd77kit.model import messages, units
from mgd77kit.model.cruise import Cruise, FilePath
from mgd77kit.model.errors import UsageError, letters_of, one_letter
from mgd77kit.model.region import RegionLike
from mgd77kit.parallel.run import Cruises, Names, OnError, OnResult, Run
from mgd77kit.storage.studies import ERRATA, study_of

WHAT_TO_ADD = (
    "E77 (or e) applies a verified errata table, and E an unreviewed one; then h, f, n, v or s "
    "leave out its header items, column fixes, NAV, VAL or GRAD flags. Or add a column: aFILE by "
    "row; nFILE, dFILE or tFILE by record number, distance or time (D and T interpolate); cm, cd, "
    "cc, cg[1-4] or cr[1|2] for IGRF, daily variation, Carter, normal gravity or mtf - IGRF; "
    "gGRID; "
    "iFILE.img,SCALE,MODE. End with +f to replace what is there."
)
_FROM_TABLE = tuple("adDntT")


def manage(
    cruises: Cruises = None,
    add: str = "",
    *,
    errata: Table | FilePath | None = None,
    match: Literal["record", "time"] = "record",
    column: str = "",
    grid: GridSource | None = None,
    interpolation: str = "",
    region: RegionLike | None = None,
    distance_unit: str = "k",
    method: Method = "g",
    interpolant: str = "akima",
    binary: str = "",
    nodata: float | None = None,
    filler: str = "9",
    delete: str | Sequence[str] = (),
    overwrite: bool = False,
    standard_columns: bool = False,
    refresh: bool = False,
    resume: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
    ignore_formats: str = "",
    on_error: OnError = None,
    on_result: OnResult = None,
    xyz: Names = None,
    split: str | None = None,
) -> list[Path]:
    """Store errata or a column beside each cruise's values, and return the MGD77+ files written.

    `add` is the command's -A, such as "E77" or "cm"; giving `errata` or `grid` is enough for those.
    `column` describes a new column as -I does. `overwrite` is +f, `standard_columns` allows
    changing one of those, and `refresh` takes the records again from a source that has changed. An
    MGD77+ file is changed in place, and a text cruise gets one in the current folder. `match` ties
    errata to records by number or by time. A `grid` is read within `region`, in degrees, with GMT's
    `interpolation`. For a table, `distance_unit` is GMT's letter, km by default, and `method`,
    `interpolant`, `binary`, `nodata` and `filler` are -j, GMT_INTERPOLANT, -bi, -di and -E.
    `delete` names columns to remove, and `resume` passes over the cruises that are done. `jobs` to
    `split` are described in `RunOptions`.

    With the files of `write_demo`:

    >>> (stored,) = mgd77kit.manage(
    ...     "synth001", grid="synth_relief.nc", column="relief/Relief/m/f/1/0/From the grid"
    ... )
    >>> mgd77kit.read(stored).has("relief")
    True
    """
    what, overwrite = add.removesuffix("+f"), overwrite or add.endswith("+f")
    if not what and errata is not None:
        what = "E77"
    if not what and grid is not None:
        what = "g"
    names = [delete] if isinstance(delete, str) else delete
    deleted = [name for each in names for name in each.split(",") if name]
    if not (what or deleted or refresh):
        raise UsageError("give one -A, -D or --refresh; `mgd77kit manage --help` explains them")
    if match not in ("record", "time") or len(filler) != 1:
        raise UsageError("--match takes record or time, and -E one character")
    if (errata or match == "time") and what[:1] not in ("e", "E"):
        raise UsageError("--errata and --match go with -A E77")
    run = Run(cruises, jobs, scheduler, ignore_formats, on_error, on_result, xyz, split)
    task = _Task(deleted, overwrite, standard_columns, refresh, resume)
    if found := re.fullmatch(r"([Ee]77|e|E)(.*)", what):
        ignore = letters_of(f"-A{found[1]}", found[2], "".join(PARTS))
        table = errata if errata is None or isinstance(errata, Table) else Path(errata)
        task.errata = ErrataRequest(table, found[1] == "E", ignore, match == "time", overwrite)
    elif what:
        if not column:
            raise UsageError(f"-A{add} needs -I to name the new column")
        source = TableSource(
            what[:1],
            what[1:],
            one_letter("-N", distance_unit, "".join(units.METRES)),
            cast(Method, one_letter("-j", method, "efg")),
            interpolant_named(interpolant),
            BinaryLayout.parse(binary) if binary else None,
            nodata,
            filler,
        )
        task.addition = _Addition(NewColumn.parse(column), source)
        if source.kind in ("g", "i") and (source.name or grid is not None):
            opened = Grid.of(source.name if grid is None else grid, interpolation, region)
            task.addition.grid = checked([opened], len(run) > 1)[0]
            task.addition.source = replace(source, name=source.name or opened.name)
        task.addition.check(len(run))
    run.refuse_namesakes(lambda path: path.suffix.lower() != ".nc")
    grids = [task.addition.grid] if task.addition and task.addition.grid else []
    return run.collect(task, grids=grids, is_finished=task.is_finished)


@dataclass
class _Addition:
    """A new column, and where its values come from."""

    column: NewColumn
    source: TableSource
    grid: Grid | None = None

    def check(self, cruises: int) -> None:
        kind, rest = self.source.kind, self.source.name
        if self.column.is_text and (kind not in tuple("adnt") or self.source.binary):
            raise UsageError(f"-A{kind} gives numbers, so the type in -I cannot be t")
        is_model = kind == "c" and rest in computed.MODELS
        if not (is_model or self.grid or (kind in _FROM_TABLE and rest)):
            raise UsageError(f"-A{kind}{rest}: {WHAT_TO_ADD}")
        if kind in _FROM_TABLE and cruises > 1:
            raise UsageError(f"-A{kind} gives the values of one cruise, and several are named")

    def values(self, cruise: Cruise) -> tuple[np.ndarray, list[str]]:
        """Return a value for each record, and any warnings."""
        if self.grid:
            return computed.from_grid(cruise, self.grid), []
        if self.source.kind == "c":
            return computed.from_model(cruise, self.source.name), []
        return from_table(cruise, self.source, self.column.is_text)


@dataclass
class _Task:
    """What is to be done to each cruise."""

    deleted: list[str]
    overwrite: bool
    standard_columns: bool
    refresh: bool
    resume: bool
    errata: ErrataRequest | None = None
    addition: _Addition | None = None

    def is_finished(self, named: Cruise) -> bool:
        stored = up_to_date(named) if self.resume else None
        if stored is None or (self.errata and not has_errata(stored, named, self.errata)):
            return False
        added = {self.addition.column.name} if self.addition else set()
        return all(map(stored.has, added)) and not any(map(stored.has, set(self.deleted) - added))

    def __call__(self, named: Cruise) -> Path | None:
        if self.is_finished(named):
            messages.detail(f"{named.name} is finished already")
            return None
        if self.addition and self.addition.source.kind in _FROM_TABLE and named.has_siblings:
            kind = self.addition.source.kind
            raise UsageError(f"-A{kind} is for one survey; name it as {named.path}/{named.name}")
        with editing(named, self.overwrite or self.refresh) as edit:
            done, warnings = self._change(edit.cruise)
        if edit.new_source:
            done.insert(0, f"took the records again from {edit.new_source.name}")
        if study := study_of(edit.target):
            warnings.append(
                f"compile will write {edit.target} again, without this change; a table that is to "
                f"last goes into {study / ERRATA}"
            )
        for warning in [*(f"{edit.target}: {line}" for line in edit.dropped), *warnings]:
            messages.warn(warning)
        messages.tell("; ".join([f"wrote {edit.target}", *done]))
        return edit.target

    def _change(self, cruise: Cruise) -> tuple[list[str], list[str]]:
        """Return what was done, and any warnings."""
        done: list[str] = []
        warnings: list[str] = []
        if self.deleted:
            warnings += delete_columns(cruise, self.deleted, self.standard_columns)
            done.append(f"deleted {', '.join(self.deleted)}")
        if self.errata:
            summary, passed_over = add_errata(cruise, self.errata)
            warnings += passed_over
            done.append(summary)
        if self.addition:
            column, source = self.addition.column, self.addition.source
            values, remarks = self.addition.values(cruise)
            how = f"-A{source.kind}{source.name}"
            warnings += remarks + add_column(
                cruise, column, values, how, self.overwrite, self.standard_columns
            )
            count = cruise.size if column.is_text else np.isfinite(values).sum()
            done.append(f"added {column.name}, with values in {count} of {cruise.size} records")
        return done, warnings
