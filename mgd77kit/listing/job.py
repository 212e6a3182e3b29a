"""`list_cruises`: the chosen columns of the chosen records of many cruises."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from mgd77kit.columns import correction_table
from mgd77kit.columns.correction_table import Row
from mgd77kit.columns.derived import DERIVED
from mgd77kit.columns.frames import for_frame
from mgd77kit.columns.observatory import ObservatoryFiles, files_of
from mgd77kit.columns.observatory_heading import observatories_for
from mgd77kit.columns.options import Options
from mgd77kit.columns.selection import parse_selection
from mgd77kit.columns.table import tabulate
from mgd77kit.formats.earlier_results import check_replaceable, is_listing
from mgd77kit.formats.safeguards import check_output
from mgd77kit.formats.tables import sinks, style
from mgd77kit.formats.tables.binary import BinaryLayout, replace_missing
from mgd77kit.geophysics.interpolation import interpolant_named
from mgd77kit.geophysics.track import Method
from mgd77kit.listing import settings as parse
from mgd77kit.listing.settings import Limits
from mgd77kit.model import messages, units
from mgd77kit.model.clock import Time
from mgd77kit.model.cruise import Cruise, FilePath
from mgd77kit.model.errors import UsageError, letters_of, one_letter
from mgd77kit.model.fields import FIELDS
from mgd77kit.model.region import RegionLike
from mgd77kit.parallel.run import Cruises, Names, OnError, OnResult, Run

if TYPE_CHECKING:
    import pandas

SETTINGS = (*style.SETTINGS, *parse.TIME_SETTINGS, "GMT_INTERPOLANT")


class _NothingListedError(Exception):
    """Leaving by an exception keeps the file that was there."""


def list_cruises(
    cruises: Cruises = None,
    columns: str | Sequence[str] = "all",
    *,
    exact: bool = False,
    recompute: str | Sequence[str] = (),
    corrections: FilePath | None = None,
    observatory: ObservatoryFiles = None,
    uncorrected: str = "",
    start: Time | None = None,
    stop: Time | None = None,
    timed_only: bool = False,
    distance: Limits | None = None,
    records: Limits | None = None,
    azimuth: Limits | None = None,
    course_change: Limits | None = None,
    turn: Limits | None = None,
    speed: Limits | None = None,
    region: RegionLike | None = None,
    distance_unit: str = "k",
    speed_unit: str = "e",
    method: Method = "g",
    weight: float = 1.0,
    negative_depth: bool = False,
    swap: bool = False,
    nodata: float | str | None = None,
    settings: Mapping[str, str] | None = None,
    output: FilePath | Callable[[bytes], object] | None = None,
    binary: str = "",
    header: bool = False,
    segments: bool = False,
    overwrite: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
    ignore_formats: str = "",
    on_error: OnError = None,
    on_result: OnResult = None,
    xyz: Names = None,
    split: str | None = None,
) -> "pandas.DataFrame | None":
    """Return the cruises as one table, corrected, and indexed by cruise and record number from 1.

    `columns`, `exact`, `recompute`, `corrections` and `uncorrected` are the command's -F, -E, -A,
    -L and -T. Records are kept from `start` up to `stop`, in UTC, and within pairs of limits:
    `distance` along the track in m, `records` from 0, `azimuth`, `course_change` and its size
    `turn` in degrees, and `speed` in `speed_unit`. Units are GMT's letters: km and m/s by default.
    `settings` are GMT's, such as TIME_EPOCH. `observatory` names IAGA-2002 files, or folders of
    them: their daily variation, in nT, is the column diurnal, and is taken from mag, mtf1 and mtf2.

    With `output`, a file or a function that takes bytes, the table goes there cruise by cruise and
    None is returned. `binary`, `header` and `segments` are then -bo, -h and -n. A file that does
    not look like a listing is replaced only with `overwrite`. `region` keeps the records within
    west, east, south and north in degrees, and `timed_only` drops those with no time. `method`
    measures on the sphere (g), the ellipsoid (e) or a flat Earth (f). `weight` fills the column of
    that name, `negative_depth` counts depth in m upwards, `swap` exchanges lon and lat, and
    `nodata` stands for NaN. `jobs` to `split` are described in `RunOptions`.

    With the files of `write_demo`:

    >>> rows = mgd77kit.list_cruises("synth001", "depth,faa", start="2010-06-16", timed_only=True)
    >>> rows.iloc[0].to_dict()
    {'depth': 4251.0, 'faa': 4.1}
    """
    settings = settings or {}
    for name in sorted(settings.keys() - set(SETTINGS)):
        messages.warn(f"--{name} has no effect here")
    selection = parse_selection(columns if isinstance(columns, str) else ",".join(columns), exact)
    if swap and {"lon", "lat"} <= set(selection.columns):
        exchanged = {"lon": "lat", "lat": "lon"}
        selection.columns = [exchanged.get(name, name) for name in selection.columns]
    table = correction_table.correction_table_path(corrections) if corrections else None
    terms = correction_table.read_corrections(table) if table else None
    observatories = observatories_for(observatory, selection.columns, table, terms)
    motion = {"azim": azimuth, "cc": course_change, "|cc|": turn, "vel": speed}
    epoch, time_unit = parse.parse_time_system(settings)
    options = Options(
        selection,
        raw=letters_of("-T", uncorrected, "me"),
        method=cast(Method, one_letter("-j", method, "efg")),
        weight=weight,
        distance_unit=one_letter("-Nd", distance_unit, "".join(units.METRES)),
        speed_unit=one_letter("-Ns", speed_unit, "".join(units.METRES)),
        depth_sign=-1 if negative_depth else 1,
        epoch=epoch,
        time_unit=time_unit,
        interpolant=interpolant_named(settings.get("GMT_INTERPOLANT", "akima")),
        recomputation=parse.parse_recomputation(
            [recompute] if isinstance(recompute, str) else recompute
        ),
        filters=parse.filters_of(start, stop, timed_only, distance, records, motion, region),
        corrections=terms,
        observatories=observatories,
    )
    missing = "" if nodata is None else str(nodata)
    if missing:
        replace_missing([], missing)  # so that a bad value is one error, before any work
    run = Run(
        cruises, jobs, scheduler, ignore_formats, on_error, on_result, xyz, split, terms or ()
    )
    file = None if output is None or callable(output) else Path(output)
    kind = file.suffix.lower() if file else ""
    if file:
        check_output(file, [*run.inputs, *filter(None, [table]), *files_of(observatories)])
    if binary and kind in (".csv", ".parquet"):
        raise UsageError(f"-bo cannot be written to a {kind} file")
    layout = sinks.Layout(
        selection.columns,
        style.Style.from_settings(settings),
        binary=BinaryLayout.parse(binary) if binary else None,
        csv=kind == ".csv",
        nodata=missing,
        header=header,
        marker=_marker(segments, header and len(run) > 1),
    )
    if file:
        known = [*FIELDS, *DERIVED]
        check_replaceable(file, "list", lambda path: is_listing(path, layout, known), overwrite)
    if output is None:
        return _as_frame(run, options, layout)
    _write(run, options, layout, file or cast(Callable[[bytes], object], output))
    return None


def _marker(segments: bool, names_cruises: bool) -> str:
    if segments:
        return ">"
    return "#" if names_cruises else ""


def _write(
    run: Run, options: Options, layout: sinks.Layout, output: Path | Callable[[bytes], object]
) -> None:
    is_parquet = isinstance(output, Path) and output.suffix.lower() == ".parquet"
    write: Callable[[Any], object]
    with suppress(_NothingListedError), ExitStack() as stack:
        if not isinstance(output, Path):
            write = output
            write(layout.heading())
        elif is_parquet:
            write = stack.enter_context(sinks.parquet_sink(output, layout))
        else:
            write = stack.enter_context(sinks.file_sink(output, layout.heading()))
        _list_each(run, options, None if is_parquet else layout, lambda _, __, body: write(body))
        if not run.any_done:
            raise _NothingListedError


def _as_frame(run: Run, options: Options, layout: sinks.Layout) -> "pandas.DataFrame":
    import pandas

    frames: list[pandas.DataFrame] = []

    def keep(cruise: str, numbers: np.ndarray, columns: list[np.ndarray]) -> None:
        index = pandas.MultiIndex.from_product([[cruise], numbers], names=["cruise", "record"])
        named = zip(layout.names, layout.with_nodata(columns), strict=True)
        arrays = {name: for_frame(name, column) for name, column in named}
        run.keeper(frames)(pandas.DataFrame(arrays, index))

    _list_each(run, options, None, keep)
    return pandas.concat(frames) if frames else pandas.DataFrame(columns=layout.names)


def _list_each(
    run: Run,
    options: Options,
    layout: sinks.Layout | None,
    take: Callable[[str, Any, Any], object],
) -> None:
    """Give `take` each cruise's name, record numbers, and columns or else their text."""
    used: dict[str, list[Row]] = {}

    def note(result: tuple[str, Any, Any, list[Row]]) -> None:
        name, numbers, body, rows = result
        used[name] = rows
        take(name, numbers, body)

    run.each(partial(_list_one, options, layout), note, is_quick=True)
    if options.corrections and (unused := correction_table.unused_rows(options.corrections, used)):
        messages.warn(unused)


def _list_one(
    options: Options, layout: sinks.Layout | None, cruise: Cruise
) -> tuple[str, Any, Any, list[Row]]:
    numbers, columns = tabulate(cruise, options)
    rows = correction_table.rows_for(options.corrections, cruise) if options.corrections else {}
    if layout is None:
        return cruise.name, numbers, columns, list(rows.values())
    return cruise.name, None, layout.body(cruise.name, columns), list(rows.values())
