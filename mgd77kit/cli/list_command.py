"""mgd77kit list"""

from pathlib import Path
from typing import Annotated, Any, cast

import mgd77kit
from mgd77kit.cli import console, limit_words
from mgd77kit.cli.arguments import (
    OUTPUT,
    RECORDS,
    VALUES,
    Cruises,
    DistanceMethod,
    IgnoredFormats,
    Jobs,
    Observatory,
    Scheduler,
    Split,
    Verbosity,
    Words,
    Xyz,
    option,
)
from mgd77kit.columns.correction_table import DEFAULT_TABLE
from mgd77kit.model.errors import one_letter

EXAMPLE = "elt03 -F lon,lat,MAG -R-80/-70/-35/0"
GLUED_ONLY = {
    "-T": ("--uncorrected", "me"),
    "-L": ("--corrections", DEFAULT_TABLE),
    "-h": ("--header", "o"),
    "-bo": ("--binary", "d"),
    "-do": ("--nodata", None),
    "-:": ("--swap", "o"),
}
_COLUMNS_HELP = (
    "Such as lon,lat,faa, or a set: all, allt, dat, geo, mgd77, mgd77t. A name in upper case must "
    "have a value. Then tests such as depth>100, then :+faa to choose by flag or : to ignore flags."
)
_RECOMPUTE_HELP = (
    "Recompute carter (c), depth (d), faa (f) or mag (m) by a sum of method codes, with +f also "
    "where it is missing; mcLENGTH moves mtf1 to the ship; t invents times. Repeatable."
)


def command(
    cruises: Cruises = None,
    columns: Annotated[str, option("-F --columns", "NAMES", _COLUMNS_HELP, VALUES)] = "all",
    recompute: Annotated[Words, option("-A --recompute", "HOW", _RECOMPUTE_HELP, VALUES)] = None,
    corrections: Annotated[
        str,
        option(
            "--corrections",
            "FILE",
            "Or -L[FILE]: subtract the terms of a correction table.",
            VALUES,
        ),
    ] = "",
    observatory: Observatory = None,
    raw: Annotated[
        str,
        option(
            "--uncorrected",
            "m|e",
            "Or -T[m|e]: no corrections, or none of standard or extra columns.",
            VALUES,
        ),
    ] = "",
    unit: Annotated[
        Words,
        option(
            "-N --unit",
            "d|sUNIT",
            "Of distance (d) or speed (s): e f k M n u. By default km and m/s.",
            VALUES,
        ),
    ] = None,
    weight: Annotated[
        float, option("-W --weight", "NUMBER", "The value of the weight column.", VALUES)
    ] = 1,
    sign: Annotated[
        str, option("-Z --depth-sign", "n|p", "Depth negative or positive below sea level.", VALUES)
    ] = "p",
    method: DistanceMethod = "g",
    dates: Annotated[
        Words,
        option(
            "-D --date",
            "a|bTIME",
            "Start (a) or stop (b); A or B also drops untimed records.",
            RECORDS,
        ),
    ] = None,
    exact: Annotated[
        bool, option("-E --exact", None, "Only records that have every column.", RECORDS)
    ] = False,
    records: Annotated[
        Words, option("-G --records", "a|bN", "First (a) or last (b) record, from 0.", RECORDS)
    ] = None,
    motion: Annotated[
        Words,
        option(
            "-Q --motion",
            "a|c|C|vMIN/MAX",
            "Limit azimuth, course change, its size, or speed.",
            RECORDS,
        ),
    ] = None,
    region: Annotated[str, option("-R --region", "W/E/S/N", "Only records inside.", RECORDS)] = "",
    distances: Annotated[
        Words,
        option(
            "-S --distance",
            "a|bLENGTH",
            "Start (a) or stop (b) along track; metres, or add a unit.",
            RECORDS,
        ),
    ] = None,
    output: Annotated[
        Path | None,
        option("--output", "FILE", "Write .csv, .parquet, or else text, to this file.", OUTPUT),
    ] = None,
    force: Annotated[
        bool, option("--force", None, "Replace a file that list did not write.", OUTPUT)
    ] = False,
    binary: Annotated[
        str, option("--binary", "TYPE", "Or -bo[TYPE]: binary records, as in GMT.", OUTPUT)
    ] = "",
    nodata: Annotated[
        str, option("--nodata", "VALUE", "Or -doVALUE: write this for NaN.", OUTPUT)
    ] = "",
    header: Annotated[
        str, option("--header", "", "Or -h: begin with the column names.", OUTPUT)
    ] = "",
    segments: Annotated[
        bool, option("-n --segments", None, "Begin each cruise with a > line.", OUTPUT)
    ] = False,
    swap: Annotated[str, option("--swap", "", "Or -: to exchange lon and lat.", OUTPUT)] = "",
    ignore: IgnoredFormats = None,
    xyz: Xyz = "",
    split: Split = "",
    jobs: Jobs = 0,
    scheduler: Scheduler = None,
    verbosity: Verbosity = "w",
) -> None:
    """List cruises as a table, with their corrections and flags applied.

    These settings of GMT's apply, as --NAME=value:
    FORMAT_FLOAT_OUT, FORMAT_GEO_OUT, FORMAT_DATE_OUT, FORMAT_CLOCK_OUT,
    TIME_SYSTEM, TIME_EPOCH, TIME_UNIT, IO_COL_SEPARATOR and GMT_INTERPOLANT.
    """
    settings = console.begin(verbosity, takes_settings=True)
    start, stop = limit_words.times(dates)
    turns, units = limit_words.motion(motion), limit_words.unit_letters(unit)
    mgd77kit.list_cruises(
        cruises,
        columns,
        exact=exact,
        recompute=recompute or [],
        corrections=corrections,
        observatory=observatory,
        uncorrected=raw,
        start=start,
        stop=stop,
        timed_only=any(word[0] in "AB" for word in dates or []),
        distance=limit_words.metres(distances),
        records=limit_words.record_numbers(records),
        azimuth=turns.get("a"),
        course_change=turns.get("c"),
        turn=turns.get("C"),
        speed=turns.get("v"),
        region=region,
        distance_unit=units["d"],
        speed_unit=units["s"],
        method=cast(Any, method),
        weight=weight,
        negative_depth=one_letter("-Z", sign, "np-+") in "n-",
        swap=swap not in ("", "i"),
        nodata=nodata,
        settings=settings,
        output=output or console.emit,
        overwrite=force,
        binary=binary,
        header=header[:1] not in ("", "i"),
        segments=segments,
        **console.running(jobs, scheduler, ignore, xyz=xyz, split=split),
    )
