"""mgd77kit compile"""

from pathlib import Path
from typing import Annotated

import mgd77kit
from mgd77kit.cli import console, limit_words
from mgd77kit.cli.arguments import (
    CHOOSING,
    LEVEL,
    OUTPUT,
    Coast,
    ConstantOnly,
    Cruises,
    Dates,
    Grids,
    Hold,
    Jobs,
    LevelBy,
    LimitsFile,
    MaxSpeed,
    Observatory,
    References,
    Scheduler,
    ShipOnly,
    Split,
    Verbosity,
    Xyz,
    grid_pairs,
    option,
)

EXAMPLE = "downloads -R75/95/-10/10 -F faa --references --output study"
_GRID = "The grid"


def command(
    output: Annotated[Path, option("--output", "FOLDER", "Everything is written here.", OUTPUT)],
    cruises: Cruises = None,
    parquet: Annotated[
        bool, option("--parquet", None, "Write the values as Parquet too.", OUTPUT)
    ] = False,
    geotiff: Annotated[
        bool, option("--geotiff", None, "Write the grids as GeoTIFF too.", OUTPUT)
    ] = False,
    pdf: Annotated[bool, option("--pdf", None, "Write the maps as PDF too.", OUTPUT)] = False,
    force: Annotated[
        bool, option("--force", None, "Replace files that compile did not write.", OUTPUT)
    ] = False,
    region: Annotated[
        str, option("-R --region", "W/E/S/N", "The study area; by default all the data.", CHOOSING)
    ] = "",
    fields: Annotated[
        str, option("-F --fields", "NAMES", "To compile; by default depth,mag,faa.", CHOOSING)
    ] = "",
    dates: Dates = None,
    grids: Grids = None,
    references: References = False,
    coast: Coast = False,
    limits: LimitsFile = None,
    max_speed: MaxSpeed = 10,
    hold: Hold = None,
    constant_only: ConstantOnly = False,
    ship_only: ShipOnly = False,
    observatory: Observatory = None,
    by: LevelBy = "cruise",
    no_level: Annotated[
        bool, option("--no-level", None, "Grid the cleaned values as they are.", LEVEL)
    ] = False,
    spacing: Annotated[
        str,
        option("-I --spacing", "STEP", "In degrees, or as in 5m, 30s or 2k (km).", _GRID),
    ] = "",
    reach: Annotated[
        float | None,
        option("--reach", "KM", "Leave blank what is further from a measurement.", _GRID),
    ] = None,
    fill: Annotated[
        bool, option("--fill", None, "Continue the grid beyond that with the reference.", _GRID)
    ] = False,
    method: Annotated[
        str, option("--method", "NAME", "kriging, or surface for GMT's spline.", _GRID)
    ] = "kriging",
    xyz: Xyz = "",
    split: Split = "",
    jobs: Jobs = 0,
    scheduler: Scheduler = None,
    verbosity: Verbosity = "w",
) -> None:
    """Clean, level and grid the cruises that cross an area, and write a report.

    Run it again after editing a table in FOLDER/errata, and it redoes what depends on that.
    """
    console.begin(verbosity)
    start, stop = limit_words.times(dates)
    study = mgd77kit.compile_cruises(
        cruises,
        output,
        fields,
        region=region,
        start=start,
        stop=stop,
        grids=grid_pairs(grids),
        references=references,
        coast=coast,
        limits=limits,
        max_speed=max_speed,
        hold=hold or [],
        constant_only=constant_only,
        level=not no_level,
        ship_only=ship_only,
        observatory=observatory,
        by=by,
        spacing=spacing,
        reach=reach,
        method=method,
        fill=fill,
        parquet=parquet,
        geotiff=geotiff,
        pdf=pdf,
        overwrite=force,
        command=f"mgd77kit compile {console.arguments([])}",
        **console.running(jobs, scheduler, xyz=xyz, split=split),
    )
    console.emit(str(study))
