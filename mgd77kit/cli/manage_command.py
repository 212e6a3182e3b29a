"""mgd77kit manage"""

from pathlib import Path
from typing import Annotated, Any, cast

import mgd77kit
from mgd77kit.cli import console
from mgd77kit.cli.arguments import (
    VALUES,
    Cruises,
    DistanceMethod,
    Jobs,
    Resume,
    Scheduler,
    Split,
    Verbosity,
    Words,
    Xyz,
    option,
)
from mgd77kit.management.job import WHAT_TO_ADD
from mgd77kit.model.errors import UsageError

EXAMPLE = "elt03 -A E77"
GLUED_ONLY = {"-bi": ("--binary", "d"), "-di": ("--nodata", None)}
_ERRATA, _COLUMNS = "Errata", "Columns"
_DESCRIBE_HELP = "The new column: ABBREV, or ABBREV/NAME/UNITS/t|b|s|f|i|d/SCALE/OFFSET/COMMENT."


def command(
    cruises: Cruises = None,
    add: Annotated[Words, option("-A --add", "WHAT", WHAT_TO_ADD)] = None,
    refresh: Annotated[
        bool, option("--refresh", None, "Take the records again from a source that has changed.")
    ] = False,
    errata: Annotated[
        Path | None,
        option("--errata", "FILE", "The E77 table, if it is not to be looked for.", _ERRATA),
    ] = None,
    match: Annotated[
        str,
        option(
            "--match",
            "record|time",
            "With time, apply a table for another version by its stamps.",
            _ERRATA,
        ),
    ] = "record",
    describe: Annotated[str, option("-I --column", "ABBREV", _DESCRIBE_HELP, _COLUMNS)] = "",
    delete: Annotated[
        Words, option("-D --delete", "NAMES", "Columns to delete, before any is added.", _COLUMNS)
    ] = None,
    force: Annotated[
        bool, option("-F --force", None, "Allow changing a standard column.", _COLUMNS)
    ] = False,
    filler: Annotated[
        str, option("-E --filler", "CHARACTER", "Fills missing text; 9 by default.", VALUES)
    ] = "9",
    unit: Annotated[
        str,
        option(
            "-N --unit", "e|f|k|M|n|u", "Of the distances for -Ad and -AD; km by default.", VALUES
        ),
    ] = "k",
    region: Annotated[
        str, option("-R --region", "W/E/S/N", "Read only this part of the grid.", VALUES)
    ] = "",
    interpolation: Annotated[
        str,
        option("-n --interpolation", "b|c|l|n", "Of the grid, as in GMT; c by default.", VALUES),
    ] = "",
    method: DistanceMethod = "g",
    binary: Annotated[
        str, option("--binary", "TYPE", "Or -bi[TYPE]: the table is binary.", VALUES)
    ] = "",
    nodata: Annotated[
        float | None,
        option("--nodata", "VALUE", "Or -diVALUE: in the table, this means NaN.", VALUES),
    ] = None,
    xyz: Xyz = "",
    split: Split = "",
    jobs: Jobs = 0,
    scheduler: Scheduler = None,
    resume: Resume = False,
    verbosity: Verbosity = "w",
) -> None:
    """Store errata or extra columns beside the untouched data, in MGD77+ netCDF.

    An MGD77+ file is changed in place. A text cruise gets one in the current folder.
    """
    settings = console.begin(verbosity, takes_settings=True)
    console.warn_of_settings(settings.keys() - {"GMT_INTERPOLANT"})
    if len(add or []) > 1:
        raise UsageError("give one -A at a time")
    if errata and not add:
        raise UsageError("--errata and --match go with -A E77")
    mgd77kit.manage(
        cruises,
        add[0] if add else "",
        errata=errata,
        match=cast(Any, match),
        column=describe,
        interpolation=interpolation,
        region=region,
        distance_unit=unit,
        method=cast(Any, method),
        interpolant=settings.get("GMT_INTERPOLANT", "akima"),
        binary=binary,
        nodata=nodata,
        filler=filler,
        delete=delete or [],
        standard_columns=force,
        refresh=refresh,
        resume=resume,
        **console.running(jobs, scheduler, xyz=xyz, split=split),
    )
