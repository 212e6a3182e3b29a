"""`convert`: writing cruises in another format."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Unpack

from mgd77kit.columns import export
from mgd77kit.conversion.joining import join_header_and_records
from mgd77kit.formats import writing
from mgd77kit.formats.mgd77plus.netcdf_writer import add_history
from mgd77kit.model import messages
from mgd77kit.model.cruise import Cruise, FilePath
from mgd77kit.model.errors import Mgd77Error, UsageError, letters_of, one_letter
from mgd77kit.parallel.outcomes import BatchResult
from mgd77kit.parallel.run import Cruises, Run, RunOptions
from mgd77kit.storage.archive import Archive
from mgd77kit.storage.files import is_newer
from mgd77kit.storage.naming import cruise_name

FORMATS = "a MGD77, c MGD77+, m MGD77T, t plain table"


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
    **run_options: Unpack[RunOptions],
) -> list[Converted]:
    """Write cruises in another format, with their errata applied, and return what was written.

    `to` and `source` are GMT's letters: a MGD77, c MGD77+, m MGD77T and t a plain table. The source
    C is MGD77+ without its errata. `output` is a folder, or for one cruise a file, whose extension
    then stands for `to`. `join` puts each .h77 and .a77 together instead. `header_faults` holds e
    for the header's errors and w for its warnings. A source is never replaced.
    """
    place = Path(output or ".")
    file = place if place.suffix.lower() in writing.SUFFIXES.values() else None
    folder = place.parent if file else place
    if join:
        if source or to or high_resolution or file or not cruises:
            raise UsageError("-C takes the names of .h77 or .a77 files, and no other option")
        return _join(cruises, folder, run_options)
    if file and (to := to or writing.kind_of(file)) != writing.kind_of(file):
        raise UsageError(f"-T{to} is not the format that the name {file} stands for")
    if not to:
        raise UsageError(f"give -T and the format to write: {FORMATS}")
    kind = one_letter("-T", to, "acmt")
    wanted = one_letter("-F", source, "acCmt").lower() if source else "acmtx"
    passed_over = "".join(letter for letter in "acmtx" if letter not in wanted)
    if not source and not output:  # an id should not find the very file that is to be written
        passed_over += kind
    run_options["ignore_formats"] = run_options.get("ignore_formats", "") + passed_over
    run = Run(cruises, **run_options)
    if file and len(run) > 1:
        raise UsageError(f"--output {file} holds one cruise; name a folder for several")
    taken = {cruise_name(path).lower() for path in run.files}
    for other in (
        Archive().find(run.names) if run.names and not (source or run.table_options.names) else []
    ):
        if isinstance(other, Path) and cruise_name(other).lower() not in taken:
            messages.warn(f"{other} is in that format already, so it is skipped; -F{kind} takes it")
    run.refuse_namesakes()
    levels = letters_of("-L", header_faults, "ew")
    return run.collect(
        _Task(kind, folder, file, source == "C", overwrite, high_resolution, levels, resume)
    )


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
        result = export.as_original(cruise) if self.as_original else export.as_corrected(cruise)
        ending = ""
        if cruise.attributes.get("E77") and self.as_original:
            add_history(result, "Errata removed")
        elif cruise.attributes.get("E77"):
            add_history(result, "Errata made part of the values")
            ending = ", with its errata applied"
        self.folder.mkdir(parents=True, exist_ok=True)
        files, losses = writing.write(result, file, self.kind, self.overwrite, self.high_resolution)
        for loss in losses:
            messages.warn(f"{file}: {loss}")
        messages.tell(f"wrote {' and '.join(map(str, files))}{ending}")
        return Converted(cruise.name, files, faults)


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


def _join(cruises: Cruises, folder: Path, run_options: RunOptions) -> list[Converted]:
    given = [cruises] if isinstance(cruises, str | os.PathLike | Cruise) else cruises or []
    paths = [Path(name) for name in given if not isinstance(name, Cruise)]
    stems = {x.with_suffix("") if x.suffix.lower() in (".h77", ".a77") else x for x in paths}
    run = Run([], **run_options)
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
