"""mgd77kit report"""

from pathlib import Path
from typing import Annotated, Any, cast

import mgd77kit
from mgd77kit.cli import console
from mgd77kit.cli.arguments import (
    JUDGING,
    OUTPUT,
    Coast,
    Cruises,
    Dates,
    Grids,
    Has,
    Jobs,
    LimitsFile,
    MaxSpeed,
    Neighbours,
    References,
    Resume,
    Review,
    Scheduler,
    Split,
    TrackRegion,
    Verbosity,
    Xyz,
    grid_pairs,
    option,
)
from mgd77kit.cli.limit_words import choice

EXAMPLE = "elt03 -Gdepth,relief.nc --review auto"


def command(
    cruises: Cruises = None,
    output: Annotated[
        Path, option("--output", "PATH", "A folder, or for one cruise a .html file.", OUTPUT)
    ] = Path(),
    grids: Grids = None,
    references: References = False,
    neighbours: Neighbours = None,
    coast: Coast = False,
    errata: Annotated[
        Path | None, option("--errata", "FILE", "Start from this E77 table.", JUDGING)
    ] = None,
    fresh: Annotated[
        bool, option("--fresh", None, "Start from the findings, not the earlier review.", JUDGING)
    ] = False,
    review: Review = "",
    limits: LimitsFile = None,
    max_speed: MaxSpeed = 10,
    region: TrackRegion = "",
    dates: Dates = None,
    has: Has = "",
    xyz: Xyz = "",
    split: Split = "",
    jobs: Jobs = 0,
    scheduler: Scheduler = None,
    resume: Resume = False,
    verbosity: Verbosity = "w",
) -> None:
    """Write a page in which to review and edit a cruise, and save its errata table.

    The page is one file, and works offline. Several cruises also get index.html.
    """
    console.begin(verbosity)
    mgd77kit.report(
        cruises,
        output,
        errata=errata,
        fresh=fresh,
        resume=resume,
        arguments=console.arguments(cruises),
        grids=grid_pairs(grids),
        references=references,
        neighbours=neighbours,
        coast=coast,
        review=cast(Any, review or None),
        limits=limits,
        max_speed=max_speed,
        **choice(region, dates, has),
        **console.running(jobs, scheduler, xyz=xyz, split=split),
    )
