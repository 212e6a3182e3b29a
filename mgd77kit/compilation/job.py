"""`compile_cruises`: choosing, reviewing, levelling and gridding the cruises of a study area."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from mgd77kit.columns.observatory import CORRECTED, ObservatoryFiles
from mgd77kit.columns.observatory_heading import observatories_for
from mgd77kit.compilation.cleaning import Cleaning, CompiledCruise
from mgd77kit.compilation.fields import FieldJob
from mgd77kit.compilation.gridding import KRIGING, Gridding
from mgd77kit.compilation.history import History
from mgd77kit.compilation.mesh import Mesh, Steps, parse_spacing, region_round
from mgd77kit.compilation.neighbours import find_neighbours
from mgd77kit.compilation.outputs import EVERY_FORMAT, Formats, files_of
from mgd77kit.compilation.overview import note_overview
from mgd77kit.compilation.page import write_index
from mgd77kit.compilation.recipe import remember
from mgd77kit.compilation.references import Reference
from mgd77kit.compilation.results import Compilation, counted
from mgd77kit.compilation.stretches import stretches_in
from mgd77kit.compilation.study import BIBLIOGRAPHY, CORRECTIONS, Study
from mgd77kit.compilation.tally import Tally, some_places, tallies_of
from mgd77kit.crossovers.finding import field_names
from mgd77kit.crossovers.levels import table_text
from mgd77kit.crossovers.priors import SOUNDED
from mgd77kit.crossovers.settings import BY_CRUISE, Levelling
from mgd77kit.description.choosing import choose
from mgd77kit.description.criteria import Criteria
from mgd77kit.gmt import install
from mgd77kit.gmt.grids.grid import Grid
from mgd77kit.model import messages
from mgd77kit.model.clock import Time
from mgd77kit.model.cruise import FilePath
from mgd77kit.model.errors import Mgd77Error, UsageError, did_you_mean, explain
from mgd77kit.model.fields import MEASURED
from mgd77kit.model.region import RegionLike
from mgd77kit.parallel.outcomes import BatchResult
from mgd77kit.parallel.run import Cruises, Names, OnError, OnResult, Run
from mgd77kit.sniffer.options import Grids, settings_of
from mgd77kit.sniffer.survey import Settings
from mgd77kit.storage.archive import folders_beneath
from mgd77kit.storage.files import locked
from mgd77kit.storage.naming import cruise_name
from mgd77kit.storage.studies import INDEX


def compile_cruises(
    cruises: Cruises,
    output: FilePath,
    fields: str | Sequence[str] | None = None,
    *,
    region: RegionLike | None = None,
    start: Time | None = None,
    stop: Time | None = None,
    grids: Grids | None = None,
    references: bool = False,
    coast: bool = False,
    limits: FilePath | None = None,
    max_speed: float = 10.0,
    hold: str | Sequence[str] = (),
    constant_only: bool = False,
    level: bool = True,
    ship_only: bool = False,
    by: str = BY_CRUISE,
    observatory: ObservatoryFiles = None,
    spacing: str | float | None = None,
    reach: float | None = None,
    method: str = KRIGING,
    fill: bool = False,
    parquet: bool = False,
    geotiff: bool = False,
    pdf: bool = False,
    overwrite: bool = False,
    command: str = "",
    jobs: int = 1,
    scheduler: str | None = None,
    ignore_formats: str = "",
    on_error: OnError = None,
    on_result: OnResult = None,
    xyz: Names = None,
    split: str | None = None,
) -> Compilation:
    """Clean, level and grid the cruises that have any of `fields` in the region and time window.

    Everything is written in the folder `output`, and a later call redoes only what has changed.
    `fields` are by default depth, mag and faa. `grids` to `max_speed` are as for `sniff`, and
    `hold` to `observatory` as for `level`, but `level=False` turns levelling off. `spacing` is in
    degrees, or text such as "5m" or "2k". Nodes over `reach` km from a measurement are blank,
    unless `fill` continues the grid with the reference. `method` is "kriging", or "surface" for
    GMT's spline. `parquet`, `geotiff` and `pdf` write the values, the grids and the maps in those
    formats too. `overwrite` lets it replace files that it did not write, and `command` is noted in
    the report. A cruise that fails is left out: it goes to `on_error`, or else gives a warning.
    `region` is west, east, south and north in degrees, and `start` and `stop` are in UTC. `jobs` to
    `split` are described in `RunOptions`.

    With the files of `write_demo`:

    >>> study = mgd77kit.compile_cruises(
    ...     "synth001", "study", "faa", region="-131/-130/-30.5/-29.5", spacing="10m"
    ... )
    >>> study.grid("faa").shape
    (7, 7)
    """
    arguments = dict(locals())  # as they were given, before any other name is bound
    install.program("grids and maps")
    criteria = replace(Criteria.of(region, start, stop, field_names(fields)), any_field=True)
    steps, study, failures = parse_spacing(spacing), Study(Path(output)), _Failures(on_error)
    _check_options(reach, parquet)
    levelling = Levelling((), (), constant_only, ship_only, by.strip().lower(), is_off=not level)
    observatories = observatories_for(observatory, criteria.fields)
    gridding = Gridding(method.strip().lower(), fill, is_spacing_given=bool(steps))
    formats = Formats(parquet, geotiff, pdf)
    fixed_mesh = Mesh.over(criteria.region, steps, reach) if criteria.region else None
    earlier = study.earlier_cruises()
    run = Run(cruises, jobs, scheduler, ignore_formats, failures, None, xyz, split, earlier)
    checks: Any = {"grids": grids, "references": references, "coast": coast, "limits": limits}
    settings = settings_of(checks | {"max_speed": max_speed, "review": "auto"}, max(len(run), 1))
    if not len(run):
        raise Mgd77Error("there is no cruise to compile")
    study.notes.mkdir(parents=True, exist_ok=True)
    with locked(study.notes / "run"), messages.heard_by(messages.Once(messages.listener())):
        inputs = [*run.inputs, *(grid.path for grid in settings.grid_files)]
        names, outdated = (
            [file for name in criteria.fields for file in files_of(name, kinds)]
            for kinds in (formats, EVERY_FORMAT)
        )
        study.claim([INDEX, CORRECTIONS, BIBLIOGRAPHY, *names], inputs, overwrite, outdated)
        named = len(run)
        _warn_of_folders_beneath(run)
        choose(run, criteria, study.notes / "index.sqlite")
        if not len(run):
            raise Mgd77Error("there is no cruise to compile")
        messages.tell(f"chose {len(run)} of {counted(named, 'cruise')}, with {criteria}")
        held = _held(hold, run)
        if steps and not fixed_mesh:
            _check_size(run, criteria.fields, steps)
        done = _review(run, study, settings, held, command)
        run_of = partial(Run, jobs=jobs, scheduler=scheduler)
        tallied, places = _tallied(run_of, study, done, criteria)
        area, compiled = criteria.region or region_round(*places.T), {}
        for name, tallies in tallied.items():
            mesh = fixed_mesh or Mesh.over(area, steps, reach)
            of_field = replace(
                levelling,
                grids=_for_level(name, settings, done, tallies),
                hold=tuple(each.cruise for each in tallies if each.cruise.lower() in held),
            )
            for_field = observatories if name in CORRECTED else None
            how = replace(gridding, references=_references(name, settings, done, tallies))
            job = FieldJob(study, name, tallies, area, mesh, of_field, how, formats, for_field)
            compiled[name] = job.result(run_of)
        result = Compilation(study.folder, compiled, done, failures.reasons, observatories)
        _finish(result, study, settings, criteria.fields if fields else (), command)
        remember(study, arguments)
    return result


class _Failures:
    """Notes why each cruise failed, and passes that on once."""

    def __init__(self, on_error: OnError) -> None:
        self.reasons: list[str] = []
        self._on_error = on_error

    def __call__(self, failure: BatchResult) -> None:
        assert failure.error is not None
        reason = explain(failure.error, failure.path)
        if reason in self.reasons:
            return
        self.reasons.append(reason)
        if self._on_error:
            self._on_error(failure)
        else:
            messages.warn(f"a cruise is left out: {reason}")


def _check_options(reach: float | None, parquet: bool) -> None:
    if reach is not None and not reach > 0:
        raise UsageError("--reach must be above 0 km")
    if parquet and not find_spec("pyarrow"):
        raise Mgd77Error("Parquet needs pyarrow: pip install pyarrow")


def _check_size(run: Run, fields: tuple[str, ...], steps: Steps) -> None:
    """Refuse before the reviews a spacing that would be refused after them."""
    places = np.vstack([np.empty((0, 2)), *run.collect(partial(some_places, fields))])
    if len(places):
        Mesh.over(region_round(*places.T), steps, None)


def _warn_of_folders_beneath(run: Run) -> None:
    """They are not searched, as people move the cruises that they do not want into such folders."""
    used = {path.parent.resolve() for path in run.paths}
    for folder in filter(Path.is_dir, map(Path, filter(None, run.names))):
        if unused := [x for x in folders_beneath(folder) if x.resolve() not in used]:
            more = f" and {counted(len(unused) - 1, 'other folder')}" * (len(unused) > 1)
            messages.warn(f"the files in {unused[0]}{more} are not used unless you name the folder")


def _held(hold: str | Sequence[str], run: Run) -> set[str]:
    """Return the names in lower case, once they are known to be among the chosen cruises."""
    known = [name.lower() for name in run.cruise_names]
    given = [hold] if isinstance(hold, str) else hold
    names = {cruise_name(Path(name)).lower() for each in given for name in each.split(",")}
    for name in sorted(names - set(known)):
        raise UsageError(f"--hold {name}: it is not among the cruises; {did_you_mean(name, known)}")
    return names


def _review(
    run: Run, study: Study, settings: Settings, held: set[str], command: str
) -> list[CompiledCruise]:
    run.refuse_namesakes()
    for name in study.earlier_cruises():
        History(study, name).rescue()
    study = study.with_strays(run.cruise_names)
    messages.tell(f"reviewing {counted(len(run), 'cruise')}")
    with stretches_in(study) as near:
        warnings = find_neighbours(run, study, settings, held, near)
        cleaning = Cleaning(study, settings, near, warnings, command)
        done: list[CompiledCruise] = run.collect(cleaning, grids=settings.grid_files)
    if not done:
        raise Mgd77Error("no cruise could be used, so nothing is compiled")
    if kept := sum(not each.is_redone for each in done):
        messages.tell(f"the earlier review of {counted(kept, 'cruise')} still holds")
    return done


def _tallied(
    run_of: Callable[[list[Path]], Run],
    study: Study,
    cruises: list[CompiledCruise],
    criteria: Criteria,
) -> tuple[dict[str, list[Tally]], np.ndarray]:
    """Return the tallies of each field that has values left, and the outermost places of all."""
    run = run_of([study.cleaned(each.name) for each in cruises])
    found = run.collect(partial(tallies_of, criteria.fields, criteria.region))
    tallied = {}
    for name in criteria.fields:
        tallies = [each[name][0] for each in found if name in each]
        if any(each.kept for each in tallies):
            tallied[name] = tallies
    if not tallied:
        raise Mgd77Error(f"the errata leave no value of {criteria}, so there is nothing to grid")
    return tallied, np.vstack([places for each in found for _, places in each.values()])


def _for_level(
    name: str, settings: Settings, cruises: list[CompiledCruise], tallies: list[Tally]
) -> tuple[tuple[str, Grid], ...]:
    """Return the grids that give a field its level: none unless most reviews found them fit.

    A sounding is a better measure of depth than any grid, so relief never gives the level.
    """
    fit = sum(name in each.grids for each in cruises)
    if name in SOUNDED or 2 * fit < len(tallies):
        return ()
    return tuple((field, grid) for field, grid in settings.grids if field == name)


def _references(
    name: str, settings: Settings, cruises: list[CompiledCruise], tallies: list[Tally]
) -> tuple[Reference, ...]:
    """Return the field's grids, each with those of its cruises whose reviews found it fit."""
    used = {each.cruise for each in tallies}
    return tuple(
        Reference(name, grid, tuple(x.name for x in cruises if x.name in used and k in x.fit_grids))
        for k, (field, grid) in enumerate(settings.grids)
        if field == name
    )


def _finish(
    result: Compilation, study: Study, settings: Settings, asked: Sequence[str], command: str
) -> None:
    """Write the correction table and the report, and say what does not belong to them."""
    corrections = [each for field in result.fields.values() for each in field.corrections]
    faults = [(name, each) for name, field in result.fields.items() for each in field.faults]
    study.write_corrections(table_text(corrections, faults, result.observatories))
    write_index(result, settings.grids, command)
    note_overview(study, result)
    study.forget_all_but({each.name for each in result.cruises})
    for name in (name for name in MEASURED if name not in result.fields):
        if name in asked:
            messages.warn(f"no cruise has a value of {name} there, so it is not compiled")
        if study.recall(f"field-{name}") and (study.folder / f"{name}.nc").exists():
            messages.warn(f"the files of {name} are from an earlier run, and were not renewed")
