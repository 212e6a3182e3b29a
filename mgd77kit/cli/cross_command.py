"""mgd77kit cross"""

from pathlib import Path
from typing import Annotated

import mgd77kit
from mgd77kit.cli import console
from mgd77kit.cli.arguments import (
    OUTPUT,
    VALUES,
    CrossingRegion,
    Cruises,
    Fields,
    Gap,
    IgnoredFormats,
    Jobs,
    MinSpeed,
    Observatory,
    Scheduler,
    Split,
    Verbosity,
    Xyz,
    option,
)
from mgd77kit.columns.correction_table import DEFAULT_TABLE
from mgd77kit.crossovers.tracks import DEFAULT_GAP, DEFAULT_MIN_SPEED

EXAMPLE = ". -F faa --output crossovers.csv --plot errors.png"
GLUED_ONLY = {"-L": ("--corrections", DEFAULT_TABLE)}


def command(
    cruises: Cruises = None,
    fields: Fields = "",
    external: Annotated[
        bool, option("--external", None, "Only those between cruises.", "Crossovers")
    ] = False,
    internal: Annotated[
        bool, option("--internal", None, "Only those within a cruise.", "Crossovers")
    ] = False,
    pairs: Annotated[
        Path | None,
        option(
            "-A --pairs", "FILE", "Only these pairs of cruises, two names to a line.", "Crossovers"
        ),
    ] = None,
    keep_copies: Annotated[
        bool, option("--keep-copies", None, "Cross a cruise with copies of it too.", "Crossovers")
    ] = False,
    gap: Gap = DEFAULT_GAP,
    min_speed: MinSpeed = DEFAULT_MIN_SPEED,
    region: CrossingRegion = "",
    corrections: Annotated[
        str,
        option(
            "--corrections",
            "FILE",
            "Or -L[FILE]: first subtract the terms of a correction table.",
            VALUES,
        ),
    ] = "",
    observatory: Observatory = None,
    output: Annotated[
        Path | None,
        option(
            "--output",
            "FILE",
            "Write the rows as .csv, .parquet or else text, and print the statistics.",
            OUTPUT,
        ),
    ] = None,
    plot: Annotated[
        Path | None, option("--plot", "FILE", "Map the misfits, in a .png or .pdf.", OUTPUT)
    ] = None,
    force: Annotated[
        bool, option("--force", None, "Replace a file that cross did not write.", OUTPUT)
    ] = False,
    ignore: IgnoredFormats = None,
    xyz: Xyz = "",
    split: Split = "",
    jobs: Jobs = 0,
    scheduler: Scheduler = None,
    verbosity: Verbosity = "w",
) -> None:
    """Find where tracks cross, and by how much the ships disagree there."""
    console.begin(verbosity)
    crossings = mgd77kit.cross(
        cruises,
        fields,
        external=external or not internal,
        internal=internal or not external,
        pairs=pairs,
        keep_copies=keep_copies,
        gap=gap,
        min_speed=min_speed,
        region=region,
        observatory=observatory,
        corrections=corrections,
        output=output or console.emit,
        plot=plot,
        overwrite=force,
        **console.running(jobs, scheduler, ignore, xyz=xyz, split=split),
    )
    console.show_report(str(crossings), beside_data=output is None)
