"""`cross` and `level`."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from mgd77kit.columns.correction_table import correction_table_path, read_corrections
from mgd77kit.columns.observatory import ObservatoryFiles, files_of
from mgd77kit.columns.observatory_heading import observatories_for
from mgd77kit.crossovers.datum import GRID, HELD
from mgd77kit.crossovers.finding import Reading, crossings_of, field_names
from mgd77kit.crossovers.levelling import LevelledField, level_field, unlevelled_field
from mgd77kit.crossovers.levels import TITLE, UNWRITABLE, Levels
from mgd77kit.crossovers.misfit_map import draw_misfits
from mgd77kit.crossovers.pairs import Pairs
from mgd77kit.crossovers.results import Crossings
from mgd77kit.crossovers.settings import BY_CRUISE, Levelling
from mgd77kit.crossovers.tracks import DEFAULT_GAP, DEFAULT_MIN_SPEED
from mgd77kit.formats.earlier_results import check_replaceable, column_names, is_figure
from mgd77kit.formats.safeguards import check_output
from mgd77kit.formats.tables import sinks
from mgd77kit.formats.tables.style import Style
from mgd77kit.gmt import canvas
from mgd77kit.gmt.grids.grid import Grid, GridSource, checked, for_fields
from mgd77kit.model import messages
from mgd77kit.model.cruise import FilePath
from mgd77kit.model.errors import Mgd77Error, UsageError, did_you_mean
from mgd77kit.model.region import Region, RegionLike
from mgd77kit.parallel.run import Cruises, Names, OnError, OnResult, Run
from mgd77kit.storage.files import read_text, write_bytes
from mgd77kit.storage.naming import cruise_name

# Crossings. Cross-validation makes over a hundred fits however few they are, so even a small
# network takes longer than workers do to start.
_ROWS_FOR_A_TASK = 100
_DIGITS = "%.10g"  # of the rows; a place is then good to a centimetre


def cross(
    cruises: Cruises = None,
    fields: str | Sequence[str] | None = None,
    *,
    external: bool = True,
    internal: bool = True,
    pairs: FilePath | Iterable[tuple[str, str]] | None = None,
    keep_copies: bool = False,
    gap: float = DEFAULT_GAP,
    min_speed: float = DEFAULT_MIN_SPEED,
    region: RegionLike | None = None,
    corrections: FilePath | None = None,
    observatory: ObservatoryFiles = None,
    output: FilePath | Callable[[bytes], object] | None = None,
    plot: FilePath | None = None,
    overwrite: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
    ignore_formats: str = "",
    on_error: OnError = None,
    on_result: OnResult = None,
    xyz: Names = None,
    split: str | None = None,
) -> Crossings:
    """Return the crossings between the cruises (`external`) and within each (`internal`).

    `fields` are any of `list`'s columns, by default depth, mag and faa, with errata applied and the
    table `corrections` subtracted. No field is bridged over more than `gap` km, and a ship that
    makes under `min_speed` m/s is on station. `output` is a file for the rows, or a function that
    takes their bytes, and `plot` a .png or .pdf for a map of the misfits. `overwrite` lets them
    replace files that `cross` did not write. `pairs` keeps only the crossings of those pairs of
    cruises, in either order; it may be a file with two names on each line. `observatory` names
    IAGA-2002 files, whose daily variation is first taken from the magnetics, as in `list`. What one
    cruise repeats of another is left out with a warning, unless `keep_copies`. `region` keeps the
    crossovers within west, east, south and north in degrees. `jobs` to `split` are described in
    `RunOptions`.

    With the files of `write_demo`:

    >>> crossovers = mgd77kit.cross("network", "faa", internal=False).to_pandas()
    >>> len(crossovers)
    1294
    """
    table = correction_table_path(corrections) if corrections else None
    terms = read_corrections(table) if table else None
    names = field_names(fields)
    observatories = observatories_for(observatory, names, table, terms)
    reading = Reading(names, gap, min_speed, Region.of(region), terms, observatories=observatories)
    run = Run(
        cruises, jobs, scheduler, ignore_formats, on_error, on_result, xyz, split, terms or ()
    )
    wanted = None if pairs is None else Pairs.of(pairs)
    tables = [table, wanted.path if wanted else None, *files_of(observatories)]
    if plot:
        canvas.check_format(Path(plot))
    for file, is_earlier in ((output, _holds_crossings), (plot, is_figure)):
        if file and not callable(file):
            check_output(Path(file), [*run.inputs, *filter(None, tables)])
            check_replaceable(Path(file), "cross", is_earlier, overwrite)
    found = crossings_of(run, reading, external, internal, wanted, keep_copies)
    result = Crossings(found.table)
    if output and run.any_done:
        _write_rows(result, output)
    if plot and len(result):
        with canvas.figure(Path(plot)) as page:
            draw_misfits(page, found, reading.region)
        messages.tell(f"wrote {plot}")
    elif plot:
        messages.warn(f"there are no crossovers, so {plot} is not drawn")
    return result


def _holds_crossings(path: Path) -> bool:
    return column_names(path)[:3] == ["field", "cruise_1", "cruise_2"]


def _write_rows(result: Crossings, output: FilePath | Callable[[bytes], object]) -> None:
    columns = result.columns()
    kind = "" if callable(output) else Path(output).suffix.lower()
    layout = sinks.Layout(list(columns), Style(number=_DIGITS), csv=kind == ".csv", header=True)
    if callable(output):
        output(layout.heading() + layout.body("", list(columns.values())))
        return
    if kind == ".parquet":
        with sinks.parquet_sink(Path(output), layout) as write:
            write(list(columns.values()))
    else:
        write_bytes(Path(output), layout.heading() + layout.body("", list(columns.values())))
    messages.tell(f"wrote {output}, with {len(result)} rows")


def level(
    cruises: Cruises = None,
    fields: str | Sequence[str] | None = None,
    *,
    grids: Mapping[str, GridSource] | Sequence[tuple[str, GridSource]] | None = None,
    references: bool = False,
    hold: str | Sequence[str] = (),
    constant_only: bool = False,
    ship_only: bool = False,
    by: str = BY_CRUISE,
    observatory: ObservatoryFiles = None,
    gap: float = DEFAULT_GAP,
    min_speed: float = DEFAULT_MIN_SPEED,
    region: RegionLike | None = None,
    output: FilePath | None = None,
    overwrite: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
    ignore_formats: str = "",
    on_error: OnError = None,
    on_result: OnResult = None,
    xyz: Names = None,
    split: str | None = None,
) -> Levels:
    """Return the corrections that bring the cruises to agree where they cross.

    Each kind of term, the constant too, is used only where cross-validation shows a gain. The datum
    is that of the cruises in `hold`, or else of the field's grid; otherwise the median correction
    is 0. A grid of faa is a weak witness for every cruise, unless `ship_only`. `references` gives
    depth and faa GMT's own grids, where `grids` names none. `by` is "line" to level the lines of
    each cruise as well, or "turns" or a column's name to say what parts them. `output` is a file
    for the table that `list -L` subtracts; `overwrite` lets it replace one that `level` did not
    write. Corrections are in each field's own unit, and are to be subtracted. `constant_only`
    allows no drift or other term. `gap` is in km, `min_speed` in m/s and `region` in degrees; they
    and `observatory` are as for `cross`. `jobs` to `split` are described in `RunOptions`.

    With the files of `write_demo`:

    >>> levels = mgd77kit.level("network", "faa", constant_only=True).to_pandas()
    >>> levels["constant"].round().tolist()  # mGal
    [9.0, -12.0, -3.0, 14.0, -17.0, 3.0, -7.0, 7.0]
    """
    names = field_names(fields)
    run = Run(cruises, jobs, scheduler, ignore_formats, on_error, on_result, xyz, split)
    pairs = list(grids.items() if isinstance(grids, Mapping) else grids or [])
    for name, _ in pairs:
        if name.lower() not in names:
            raise UsageError(
                f"-G{name}: that field is not being levelled; {did_you_mean(name, names)}"
            )
    opened = checked([Grid.of(source) for _, source in pairs], len(run) > 1)
    named = [(name.lower(), grid) for (name, _), grid in zip(pairs, opened, strict=True)]
    by_field = tuple(for_fields(named, names if references else ()))
    observatories = observatories_for(observatory, names)
    if output:
        others = [*(grid.path for grid in opened), *files_of(observatories)]
        check_output(Path(output), [*run.inputs, *others])
        _check_is_ours(Path(output), overwrite)
    held = (hold,) if isinstance(hold, str) else tuple(hold)
    levelling = Levelling(by_field, held, constant_only, ship_only, by.strip().lower())
    reading = Reading(names, gap, min_speed, Region.of(region), observatories=observatories)
    result = levels_of(run, reading, levelling)
    if not result.fields and run.any_done:
        raise Mgd77Error(f"no cruise has {' or '.join(names)}, so there is nothing to level")
    if without := dict.fromkeys(each.cruise for each in result.copies if each.is_whole):
        messages.warn(
            f"a copy gets no correction, so do not list {', '.join(without)} with the rest"
        )
    if output and result.fields:
        write_bytes(Path(output), result.to_table().encode(errors="replace"))
        messages.tell(f"wrote {output}")
    return result


def levels_of(run: Run, reading: Reading, levelling: Levelling) -> Levels:
    """Return the corrections of each of the reading's fields that some cruise has."""
    found = crossings_of(run, replace(reading, levelling=levelling))
    held, levelled = _held(levelling.hold, found.table.cruises), {}
    for cruise in filter(UNWRITABLE.search, found.table.cruises):
        messages.warn(f"a correction table cannot name {cruise}, so it is not corrected; rename it")
    for name in reading.fields:
        table, spans = found.table.of_field(name), [each.get(name) for each in found.spans]
        if any(spans) and levelling.is_off:
            levelled[name] = unlevelled_field(name, table, spans)
        elif any(spans):
            with run.workers(len(table) // _ROWS_FOR_A_TASK) as workers:
                levelled[name] = level_field(name, table, spans, held, levelling, workers)
            _warn_of_unused_datum(levelled[name], bool(held.any()), levelling.has_grid(name))
    return Levels(levelled, reading.observatories, tuple(found.copies))


def _held(given: Sequence[str], cruises: list[str]) -> np.ndarray:
    known = [name.lower() for name in cruises]
    names = [cruise_name(Path(name)).lower() for each in given for name in each.split(",")]
    for name in names:
        if name not in known:
            raise UsageError(
                f"--hold {name}: it is not among the cruises; {did_you_mean(name, known)}"
            )
    return np.isin(known, names)


def _warn_of_unused_datum(field: LevelledField, is_held: bool, has_grid: bool) -> None:
    if is_held and field.level != HELD:
        messages.warn(f"no held cruise is in the network of {field.field}, so none gives its datum")
    elif has_grid and field.level != GRID:
        messages.warn(f"the datum of {field.field} comes from {field.level}, and not from its grid")


def _check_is_ours(path: Path, overwrite: bool) -> None:
    if path.is_file() and not overwrite and not TITLE.startswith(read_text(path)[: len(TITLE)]):
        raise Mgd77Error(f"{path} was not written by level, so it is kept; --force replaces it")
