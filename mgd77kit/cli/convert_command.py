"""mgd77kit convert"""

from pathlib import Path
from typing import Annotated

import mgd77kit
from mgd77kit.cli import console
from mgd77kit.cli.arguments import (
    OUTPUT,
    Cruises,
    Jobs,
    Resume,
    Scheduler,
    Split,
    Verbosity,
    Xyz,
    option,
)
from mgd77kit.conversion.job import FORMATS
from mgd77kit.model import messages

EXAMPLE = "elt03 -Tm --output submission"
GLUED_ONLY = {"-L": ("--log", "ew")}


def command(
    cruises: Cruises = None,
    target: Annotated[
        str,
        option(
            "-T --to",
            "FORMAT",
            f"The format to write: {FORMATS}. Add +f to replace files.",
            OUTPUT,
        ),
    ] = "",
    output: Annotated[
        Path | None,
        option(
            "--output", "PATH", "A folder, a file for one cruise, or a .parquet for all.", OUTPUT
        ),
    ] = None,
    force: Annotated[bool, option("--force", None, "The same as +f.", OUTPUT)] = False,
    fine: Annotated[
        bool,
        option(
            "-D --high-resolution",
            None,
            "In MGD77+, give mag, diur, msd, eot and faa four bytes.",
            OUTPUT,
        ),
    ] = False,
    log: Annotated[
        str,
        option(
            "--log",
            "e|w",
            "Or -L[e][w][+l]: report header errors or warnings; +l to stdout.",
            OUTPUT,
        ),
    ] = "",
    source: Annotated[
        str,
        option(
            "-F --from",
            "a|c|C|m|t",
            "The format in which to look ids up. C is MGD77+ without its errata.",
            "Input",
        ),
    ] = "",
    join: Annotated[
        bool, option("-C --join", None, "Join each .h77 and .a77 into a .mgd77.", "Input")
    ] = False,
    xyz: Xyz = "",
    split: Split = "",
    jobs: Jobs = 0,
    scheduler: Scheduler = None,
    resume: Resume = False,
    verbosity: Verbosity = "w",
) -> None:
    """Write cruises in another format, to the current folder or to --output."""
    console.begin(verbosity)
    levels = log.removesuffix("+l").removesuffix("+")

    def show(result: "mgd77kit.Converted") -> None:
        for fault in result.header_faults:
            if "+" in log:
                console.emit(fault + "\n")
            else:
                messages.tell(fault)

    mgd77kit.convert(
        cruises,
        target.removeprefix("+").removesuffix("+f"),
        output=output,
        source=source,
        overwrite=force or "+" in target,
        high_resolution=fine,
        join=join,
        header_faults=(levels or "ew") if log else "",
        resume=resume,
        **console.running(jobs, scheduler, on_result=show, xyz=xyz, split=split),
    )
