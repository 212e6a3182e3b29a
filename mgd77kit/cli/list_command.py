"""mgd77kit list"""

from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated, Any, cast

from mgd77kit.cli import console, list_settings
from mgd77kit.cli.arguments import (
    Cruises,
    DistanceMethod,
    IgnoredFormats,
    Jobs,
    Verbosity,
    interpolant_of,
    letters_of,
    one_letter,
)
from mgd77kit.cli.batch import find_cruises
from mgd77kit.cli.parser import Option
from mgd77kit.cruise import Cruise
from mgd77kit.errors import UsageError
from mgd77kit.formats.safeguards import check_output
from mgd77kit.listing import sinks, style
from mgd77kit.listing.binary import BinaryLayout, replace_missing
from mgd77kit.listing.correction_table import Row, read_corrections, rows_for, unused_rows
from mgd77kit.listing.options import Options
from mgd77kit.listing.selection import parse_selection
from mgd77kit.listing.table import tabulate

GLUED_ONLY = {
    "-T": ("--uncorrected", "me"),
    "-L": ("--corrections", list_settings.DEFAULT_TABLE),
    "-h": ("--header", "o"),
    "-bo": ("--binary", "d"),
    "-do": ("--nodata", None),
    "-:": ("--swap", "o"),
}
SETTINGS = (*style.SETTINGS, *list_settings.TIME_SETTINGS, "GMT_INTERPOLANT")
_COLUMNS_HELP = (
    "Such as lon,lat,faa, or a set: all, allt, dat, geo, mgd77, mgd77t. A name in upper case must "
    "have a value. Then tests such as depth>100, then :+faa to choose by flag or : to ignore flags."
)
_RECOMPUTE_HELP = (
    "Recompute carter (c), depth (d), faa (f) or mag (m) by a sum of method codes, with +f also "
    "where it is missing; mcLENGTH moves mtf1 to the ship; t invents times. Repeatable."
)
_Many = list[str] | None


def command(
    cruises: Cruises = None,
    columns: Annotated[str, Option("-F", "--columns", metavar="NAMES", help=_COLUMNS_HELP)] = "all",
    output: Annotated[
        Path | None,
        Option(
            "--output", metavar="FILE", help="Write .csv, .parquet, or else text, to this file."
        ),
    ] = None,
    recompute: Annotated[
        _Many, Option("-A", "--recompute", metavar="HOW", help=_RECOMPUTE_HELP)
    ] = None,
    dates: Annotated[
        _Many,
        Option(
            "-D",
            "--date",
            metavar="a|bTIME",
            help="Start (a) or stop (b); A or B also drops untimed records.",
        ),
    ] = None,
    exact: Annotated[
        bool, Option("-E", "--exact", help="Only records that have every column.")
    ] = False,
    records: Annotated[
        _Many,
        Option("-G", "--records", metavar="a|bN", help="First (a) or last (b) record, from 0."),
    ] = None,
    ignore: IgnoredFormats = None,
    corrections: Annotated[
        str,
        Option(
            "--corrections",
            metavar="FILE",
            help="Or -L[FILE]: subtract the terms of a correction table.",
        ),
    ] = "",
    unit: Annotated[
        _Many,
        Option(
            "-N",
            "--unit",
            metavar="d|sUNIT",
            help="Of distance (d) or speed (s): e f k M n u. [default: km, m/s]",
        ),
    ] = None,
    motion: Annotated[
        _Many,
        Option(
            "-Q",
            "--motion",
            metavar="a|c|C|vMIN/MAX",
            help="Limit azimuth, course change, its size, or speed.",
        ),
    ] = None,
    region: Annotated[
        str, Option("-R", "--region", metavar="W/E/S/N", help="Only records inside.")
    ] = "",
    distances: Annotated[
        _Many,
        Option(
            "-S",
            "--distance",
            metavar="a|bLENGTH",
            help="Start (a) or stop (b) along track; metres, or add a unit.",
        ),
    ] = None,
    raw: Annotated[
        str,
        Option(
            "--uncorrected",
            metavar="m|e",
            help="Or -T[m|e]: no corrections, or none of standard or extra columns.",
        ),
    ] = "",
    weight: Annotated[float, Option("-W", "--weight", help="The value of the weight column.")] = 1,
    sign: Annotated[
        str,
        Option(
            "-Z", "--depth-sign", metavar="n|p", help="Depth negative or positive below sea level."
        ),
    ] = "p",
    binary: Annotated[
        str, Option("--binary", metavar="TYPE", help="Or -bo[TYPE]: binary records, as in GMT.")
    ] = "",
    nodata: Annotated[
        str, Option("--nodata", metavar="VALUE", help="Or -doVALUE: write this for NaN.")
    ] = "",
    header: Annotated[
        str, Option("--header", metavar="", help="Or -h: begin with the column names.")
    ] = "",
    method: DistanceMethod = "g",
    segments: Annotated[
        bool, Option("-n", "--segments", help="Begin each cruise with a > line.")
    ] = False,
    swap: Annotated[str, Option("--swap", metavar="", help="Or -: to exchange lon and lat.")] = "",
    jobs: Jobs = 0,
    verbosity: Verbosity = "w",
) -> None:
    """List cruises as a table, with their corrections and flags applied.

    GMT's --FORMAT_FLOAT_OUT, --FORMAT_GEO_OUT, --FORMAT_DATE_OUT, --FORMAT_CLOCK_OUT,
    --TIME_SYSTEM, --TIME_EPOCH, --TIME_UNIT, --IO_COL_SEPARATOR and --GMT_INTERPOLANT apply.
    """
    console.set_verbosity(verbosity)
    settings, selection = console.gmt_settings(SETTINGS), parse_selection(columns, exact)
    if swap not in ("", "i") and {"lon", "lat"} <= set(selection.columns):
        selection.columns = [
            {"lon": "lat", "lat": "lon"}.get(name, name) for name in selection.columns
        ]
    distance_unit, speed_unit = list_settings.parse_units(unit or [])
    epoch, time_unit = list_settings.parse_time_system(settings)
    options = Options(
        selection,
        raw=letters_of("-T", raw, "me"),
        method=cast(Any, one_letter("-j", method, "efg")),
        weight=weight,
        distance_unit=distance_unit,
        speed_unit=speed_unit,
        depth_sign=-1 if one_letter("-Z", sign, "np-+") in "n-" else 1,
        epoch=epoch,
        time_unit=time_unit,
        interpolant=interpolant_of(settings),
        recomputation=list_settings.parse_recomputation(recompute or []),
        filters=list_settings.parse_filters(
            dates or [], records or [], distances or [], motion or [], region
        ),
        corrections=read_corrections(list_settings.correction_table_path(corrections))
        if corrections
        else None,
    )
    if nodata:
        replace_missing([], nodata)
    batch, kind = find_cruises(cruises, ignore, jobs), output.suffix.lower() if output else ""
    if output:
        tables = [Path(name[1:]) for name in cruises or [] if name.startswith("=")]
        if corrections:
            tables.append(list_settings.correction_table_path(corrections))
        check_output(output, [*batch.paths, *tables])
    if binary and kind in (".csv", ".parquet"):
        raise UsageError(f"-bo cannot be written to a {kind} file")
    has_header = bool(header) and header[0] != "i"
    layout = sinks.Layout(
        selection.columns,
        style.Style.from_settings(settings),
        binary=BinaryLayout.parse(binary) if binary else None,
        csv=kind == ".csv",
        nodata=nodata,
        header=has_header,
        marker=">" if segments else "#" * (has_header and len(batch.paths) > 1),
    )

    def list_one(cruise: Cruise) -> tuple[Any, str, list[Row]]:
        table = tabulate(cruise, options)
        body = table if kind == ".parquet" else layout.body(cruise.name, table)
        return body, cruise.name, list(rows_for(options.corrections or {}, cruise).values())

    used: dict[str, list[Row]] = {}

    def take(result: tuple[Any, str, list[Row]]) -> None:
        body, name, rows = result
        used[name] = rows
        write(body)

    with ExitStack() as stack:
        write: Callable[[Any], object] = console.emit
        if output is None:
            console.emit(layout.heading())
        elif kind == ".parquet":
            write = stack.enter_context(sinks.parquet_sink(output, layout))
        else:
            write = stack.enter_context(sinks.file_sink(output, layout.heading()))
        batch.run(list_one, take)
        if options.corrections and (unused := unused_rows(options.corrections, used)):
            console.warn(unused)
        if not batch.any_done:  # leaving by an exception keeps the file that was there
            batch.finish()
    batch.finish()
