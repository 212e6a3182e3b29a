"""mgd77kit plot"""

from pathlib import Path
from typing import Annotated

import mgd77kit
from mgd77kit.cli import console
from mgd77kit.cli.arguments import (
    COMPARING,
    OUTPUT,
    Cruises,
    Dates,
    Grids,
    Has,
    IgnoredFormats,
    Jobs,
    References,
    Split,
    Verbosity,
    Xyz,
    grid_pairs,
    option,
)
from mgd77kit.cli.limit_words import choice

EXAMPLE = "elt03 -Gdepth,relief.nc --output elt03.pdf"
_MAP = "The map"


def command(
    cruises: Cruises = None,
    output: Annotated[
        Path | None, option("--output", "FILE", "A .png or .pdf; by default CRUISE.png.", OUTPUT)
    ] = None,
    force: Annotated[
        bool, option("--force", None, "Replace a file that plot did not write.", OUTPUT)
    ] = False,
    grids: Grids = None,
    references: References = False,
    regression: Annotated[
        bool,
        option("--regression", None, "Add ship against grid, with the fitted line.", COMPARING),
    ] = False,
    errata: Annotated[
        Path | None, option("--errata", "FILE", "Show the effect of this E77 table.", COMPARING)
    ] = None,
    region: Annotated[
        str, option("-R --region", "W/E/S/N", "Of the map. Cruises outside are left out.", _MAP)
    ] = "",
    projection: Annotated[
        str, option("-J --projection", "CODE", "Of the map, as in GMT: M15c.", _MAP)
    ] = "",
    marks: Annotated[
        str,
        option(
            "--marks",
            "STEP",
            "Mark the track every so many hours, days or km, as in 6h, 1d or 500k; 0 for none.",
            _MAP,
        ),
    ] = "",
    wiggle: Annotated[
        str,
        option("--wiggle", "FIELD[,PER_CM]", "Draw the field across the track.", _MAP),
    ] = "",
    color: Annotated[str, option("--color", "FIELD", "Colour the track by the field.", _MAP)] = "",
    background: Annotated[
        str | None, option("--background", "GRID", "A file or an @name, under the tracks.", _MAP)
    ] = None,
    profiles: Annotated[
        bool | None,
        option("--profiles/--no-profiles", None, "By default for one cruise, or with -G.", OUTPUT),
    ] = None,
    dates: Dates = None,
    has: Has = "",
    ignore: IgnoredFormats = None,
    xyz: Xyz = "",
    split: Split = "",
    jobs: Jobs = 0,
    verbosity: Verbosity = "w",
) -> None:
    """Map the tracks and their data, and draw profiles of raw, corrected and removed values."""
    console.begin(verbosity)
    mgd77kit.save_plot(
        cruises,
        output,
        overwrite=force,
        grids=grid_pairs(grids),
        references=references,
        regression=regression,
        errata=errata,
        projection=projection,
        marks=marks,
        wiggle=wiggle,
        color=color,
        background=background,
        profiles=profiles,
        **choice(region, dates, has),
        **console.running(jobs, ignore=ignore, xyz=xyz, split=split),
    )
