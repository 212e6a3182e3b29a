"""`convert`: writing cruises in another format."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from mgd77kit.columns import export
from mgd77kit.conversion.joining import join_header_and_records
from mgd77kit.formats import writing
from mgd77kit.formats.mgd77plus.netcdf_writer import add_history
from mgd77kit.formats.safeguards import check_cruise_output, check_output
from mgd77kit.formats.xyz import parquet_writer
from mgd77kit.model import messages
from mgd77kit.model.cruise import MARKED, Cruise, FilePath
from mgd77kit.model.errors import Mgd77Error, UsageError, letters_of, one_letter
from mgd77kit.parallel.in_memory import is_given
from mgd77kit.parallel.outcomes import BatchResult
from mgd77kit.parallel.run import Cruises, Names, OnError, OnResult, Run
from mgd77kit.storage.archive import Archive
from mgd77kit.storage.files import is_newer, write_bytes
from mgd77kit.storage.naming import cruise_name

FORMATS = "a MGD77, c MGD77+, m MGD77T, t plain table, cm or parquet"


@dataclass(frozen=True)
class Converted:
    """The files written for one cruise, and the faults of its header that were asked for."""

    name: str
    files: list[Path]
    header_faults: list[str] = field(default_factory=list)


def convert(
    cruises: Cruises = None,
    to: str = "",
    *,
    output: FilePath | None = None,
    source: str = "",
    overwrite: bool = False,
    high_resolution: bool = False,
    join: bool = False,
    header_faults: str = "",
    resume: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
    ignore_formats: str = "",
    on_error: OnError = None,
    on_result: OnResult = None,
    xyz: Names = None,
    split: str | None = None,
) -> list[Converted]:
    """Write cruises in another format, with their errata applied, and return what was written.

    `to` and `source` are GMT's letters: a MGD77, c MGD77+, m MGD77T and t a plain table. `to` may
    also be cm or parquet, and the source C is MGD77+ without its errata. `output` is a folder, or a
    file whose extension then stands for `to`; only Parquet holds several cruises. `join` puts each
    .h77 and .a77 together instead. `header_faults` holds e for the header's errors and w for its
    warnings. A source is never replaced. Other files are replaced only with `overwrite`, and
    `resume` passes over the cruises that are converted already. `high_resolution` is -D, which
    keeps more digits in MGD77+. `jobs` to `split` are described in `RunOptions`.

    With the files of `write_demo`:

    >>> (converted,) = mgd77kit.convert("synth001", "c")
    >>> [file.name for file in converted.files]
    ['synth001.nc']
    """
    place = Path(output or ".")
    file = place if place.suffix.lower() in writing.SUFFIXES.values() else None
    folder = place.parent if file else place
    if join:
        if source or to or high_resolution or file or not is_given(cruises):
            raise UsageError("-C takes the names of .h77 or .a77 files, and no other option")
        return _join(
            cruises,
            folder,
            Run([], jobs, scheduler, ignore_formats, on_error, on_result, xyz, split),
        )
    if file and (to := to or writing.kind_of(file)) != writing.kind_of(file):
        raise UsageError(f"-T{to} is not the format that the name {file} stands for")
    if not to:
        raise UsageError(f"give -T and the format to write: {FORMATS}")
    if (kind := to) not in writing.SUFFIXES:
        raise UsageError(f"-T{to}: give one of {', '.join(writing.SUFFIXES)}")
    wanted = one_letter("-F", source, "acCmt").lower() if source else "acmtx"
    passed_over = "".join(letter for letter in "acmtx" if letter not in wanted)
    if not source and not output and len(kind) == 1:
        passed_over += kind  # an id should not find the very file that is to be written
    ignore_formats += passed_over
    run = Run(cruises, jobs, scheduler, ignore_formats, on_error, on_result, xyz, split)
    if file and len(run) > 1 and kind != "parquet":
        raise UsageError(f"--output {file} holds one cruise; name a folder for several")
    taken = {cruise_name(path).lower() for path in run.files}
    for other in (
        Archive().find(run.names) if run.names and not (source or run.table_options.names) else []
    ):
        if isinstance(other, Path) and cruise_name(other).lower() not in taken:
            messages.warn(f"{other} is in that format already, so it is skipped; -F{kind} takes it")
    run.refuse_namesakes()
    levels = letters_of("-L", header_faults, "ew")
    task = _Task(kind, folder, file, source == "C", overwrite, high_resolution, levels, resume)
    return _into_one_table(run, task, file) if file and kind == "parquet" else run.collect(task)


@dataclass(frozen=True)
class _Task:
    kind: str
    folder: Path
    file: Path | None
    as_original: bool
    overwrite: bool
    high_resolution: bool
    levels: str
    resume: bool

    def __call__(self, cruise: Cruise) -> Converted | None:
        if self.file and cruise.has_siblings:
            raise UsageError(f"--output {self.file} holds one cruise; name a folder for several")
        file = self.file or self.folder / (cruise.name + writing.SUFFIXES[self.kind])
        if self.resume and is_newer(file, *cruise.files):
            messages.detail(f"{cruise.name} is finished already")
            return None
        faults = _header_faults(cruise, self.levels) if self.levels else []
        result, is_applied = self._content(cruise), _has_errata(cruise) and not self.as_original
        ending = ", with its errata applied" * is_applied
        self.folder.mkdir(parents=True, exist_ok=True)
        files, losses = writing.write(result, file, self.kind, self.overwrite, self.high_resolution)
        for loss in losses:
            messages.warn(f"{file}: {loss}")
        messages.tell(f"wrote {' and '.join(map(str, files))}{ending}")
        return Converted(cruise.name, files, faults)

    def rows(self, cruise: Cruise) -> tuple[Converted, Any]:
        """Return the cruise's part of the one Parquet file."""
        assert self.file is not None
        check_cruise_output(self.file, cruise)
        faults = _header_faults(cruise, self.levels) if self.levels else []
        table = parquet_writer.table_of(self._content(cruise))
        return Converted(cruise.name, [self.file], faults), table

    def _content(self, cruise: Cruise) -> Cruise:
        """With no errata, the soundings that a source's editor marked stay flags in MGD77+."""
        is_only_marked = MARKED in cruise.attributes and not _has_errata(cruise)
        keeps_flags = self.kind == "cm" or (self.kind == "c" and is_only_marked)
        if self.as_original:
            result, what = export.as_original(cruise), "Errata removed"
        else:
            result, what = (
                export.as_corrected(cruise, keeps_flags),
                "Errata made part of the values",
            )
        if _has_errata(cruise):
            add_history(result, what)
        return result


def _has_errata(cruise: Cruise) -> bool:
    return bool(cruise.attributes.get("E77"))


def _into_one_table(run: Run, task: _Task, file: Path) -> list[Converted]:
    if task.resume and not run.in_memory and is_newer(file, *run.files):
        messages.detail(f"{file} is finished already")
        return []
    check_output(file, run.inputs)
    writing.check_free(file, task.overwrite)
    parts: list[tuple[Converted, Any]] = []
    run.each(task.rows, parts.append)
    results: list[Converted] = []
    if parts:
        file.parent.mkdir(parents=True, exist_ok=True)
        write_bytes(file, parquet_writer.render([table for _, table in parts]))
        messages.tell(f"wrote {file}, with {len(parts)} cruise{'s' * (len(parts) > 1)}")
    for converted, _ in parts:
        run.keeper(results)(converted)
    return results


def _header_faults(cruise: Cruise, levels: str) -> list[str]:
    from mgd77kit.sniffer.checks.header_items import check_header_items
    from mgd77kit.sniffer.checks.header_track import check_header_against_track
    from mgd77kit.sniffer.survey import Settings, Survey

    survey = Survey(cruise, Settings())
    return [
        f"{cruise.name}: {finding.field}-{finding.code}: {finding.message}"
        for finding in check_header_items(survey) + check_header_against_track(survey)
        if finding.kind.lower() in levels
    ]


def _join(cruises: Cruises, folder: Path, run: Run) -> list[Converted]:
    given = [cruises] if isinstance(cruises, str | os.PathLike | Cruise) else cruises or []
    paths = [Path(name) for name in given if not isinstance(name, Cruise)]
    stems = {x.with_suffix("") if x.suffix.lower() in (".h77", ".a77") else x for x in paths}
    results: list[Converted] = []
    folder.mkdir(parents=True, exist_ok=True)
    for path in (Path(f"{stem}.a77") for stem in sorted(stems)):
        try:
            file = join_header_and_records(path, folder)
        except Mgd77Error as error:
            run.fail(BatchResult(path.stem, path, error=error))
        else:
            messages.tell(f"wrote {file}")
            run.keeper(results)(Converted(path.stem, [file]))
    return results
