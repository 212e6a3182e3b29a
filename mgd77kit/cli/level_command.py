"""mgd77kit level"""

from pathlib import Path
from typing import Annotated

import mgd77kit
from mgd77kit.cli import console
from mgd77kit.cli.arguments import (
    LEVEL,
    OUTPUT,
    ConstantOnly,
    CrossingRegion,
    Cruises,
    Fields,
    Gap,
    Hold,
    IgnoredFormats,
    Jobs,
    LevelBy,
    MinSpeed,
    Observatory,
    References,
    Scheduler,
    ShipOnly,
    Split,
    Verbosity,
    Words,
    Xyz,
    grid_pairs,
    option,
)
from mgd77kit.crossovers.tracks import DEFAULT_GAP, DEFAULT_MIN_SPEED

EXAMPLE = ". -F faa -Gfaa,gravity.nc --output levels.txt"


def command(
    cruises: Cruises = None,
    fields: Fields = "",
    gap: Gap = DEFAULT_GAP,
    min_speed: MinSpeed = DEFAULT_MIN_SPEED,
    region: CrossingRegion = "",
    grids: Annotated[
        Words, option("-G --grid", "FIELD,GRID", "A grid that gives the datum.", LEVEL)
    ] = None,
    references: References = False,
    hold: Hold = None,
    constant_only: ConstantOnly = False,
    ship_only: ShipOnly = False,
    observatory: Observatory = None,
    by: LevelBy = "cruise",
    output: Annotated[
        Path | None,
        option("--output", "FILE", "Write the table for list -L, and print the report.", OUTPUT),
    ] = None,
    force: Annotated[
        bool, option("--force", None, "Replace a file that level did not write.", OUTPUT)
    ] = False,
    ignore: IgnoredFormats = None,
    xyz: Xyz = "",
    split: Split = "",
    jobs: Jobs = 0,
    scheduler: Scheduler = None,
    verbosity: Verbosity = "w",
) -> None:
    """Solve for the corrections that make cruises agree where they cross."""
    console.begin(verbosity)
    levels = mgd77kit.level(
        cruises,
        fields,
        grids=grid_pairs(grids),
        references=references,
        hold=hold or [],
        constant_only=constant_only,
        ship_only=ship_only,
        observatory=observatory,
        by=by,
        gap=gap,
        min_speed=min_speed,
        region=region,
        output=output,
        overwrite=force,
        **console.running(jobs, scheduler, ignore, xyz=xyz, split=split),
    )
    if output is None and levels.fields:
        console.emit(levels.to_table())
    console.show_report(str(levels), beside_data=output is None)
