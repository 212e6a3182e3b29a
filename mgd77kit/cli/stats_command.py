"""mgd77kit stats"""

import json
from pathlib import Path
from typing import Annotated

import mgd77kit
from mgd77kit.cli import console
from mgd77kit.cli.arguments import (
    OUTPUT,
    VALUES,
    Cruises,
    Grids,
    IgnoredFormats,
    Jobs,
    References,
    Scheduler,
    Split,
    Verbosity,
    Xyz,
    grid_pairs,
    option,
)

EXAMPLE = "archive/ --histograms --write-limits limits.txt"


def command(
    cruises: Cruises = None,
    grids: Grids = None,
    references: References = False,
    corrected: Annotated[
        bool, option("--corrected", None, "Apply the errata of MGD77+ files.", VALUES)
    ] = False,
    histograms: Annotated[
        bool, option("--histograms", None, "Print a histogram of each.", OUTPUT)
    ] = False,
    as_json: Annotated[
        bool, option("--json", None, "Print figures and histograms as JSON.", OUTPUT)
    ] = False,
    limits: Annotated[
        Path | None, option("--write-limits", "FILE", "Write limits for sniff -L.", OUTPUT)
    ] = None,
    tail: Annotated[
        float,
        option(
            "--tail", "PERCENT", "What a limit leaves out at each end; 0.01 by default.", OUTPUT
        ),
    ] = 0.01,
    force: Annotated[bool, option("--force", None, "Replace the limits file.", OUTPUT)] = False,
    ignore: IgnoredFormats = None,
    xyz: Xyz = "",
    split: Split = "",
    jobs: Jobs = 0,
    scheduler: Scheduler = None,
    verbosity: Verbosity = "w",
) -> None:
    """Give the distributions of values, gradients, offset areas and fits over many cruises."""
    console.begin(verbosity)
    found = mgd77kit.stats(
        cruises,
        grids=grid_pairs(grids),
        references=references,
        corrected=corrected,
        tail=tail,
        write_limits=limits,
        overwrite=force,
        **console.running(jobs, scheduler, ignore, xyz=xyz, split=split),
    )
    console.emit(json.dumps(found.to_list()) + "\n" if as_json else found.to_text(histograms))
