"""mgd77kit reduce"""

from pathlib import Path
from typing import Annotated

import typer

import mgd77kit
from mgd77kit.cli import console
from mgd77kit.cli.arguments import (
    OUTPUT,
    Verbosity,
    option,
)
from mgd77kit.model.errors import UsageError
from mgd77kit.underway.config import template

EXAMPLE = "cruise.toml --output leg1.m77t"


def command(
    configuration: Annotated[
        Path | None, typer.Argument(metavar="CRUISE.toml", show_default=False)
    ] = None,
    show_template: Annotated[
        bool, option("--template", None, "Print a commented configuration.", "Starting")
    ] = False,
    init: Annotated[
        Path | None,
        option(
            "--init",
            "FOLDER",
            "Write CRUISE.toml, by default cruise.toml, for these logs.",
            "Starting",
        ),
    ] = None,
    output: Annotated[
        list[Path] | None,
        option("--output", "FILE", "A .m77t, .mgd77 or .nc, in place of those configured.", OUTPUT),
    ] = None,
    force: Annotated[
        bool, option("--force", None, "Replace the files of an earlier run.", OUTPUT)
    ] = False,
    every_gap: Annotated[
        bool, option("--all", None, "List every gap, not only the first.", OUTPUT)
    ] = False,
    verbosity: Verbosity = "w",
) -> None:
    """Reduce a ship's raw logs to a cruise, and print what was dropped and where the gaps are."""
    console.begin(verbosity)
    if show_template:
        console.emit(template())
        return
    if init:
        if output:
            raise UsageError("--init writes only the configuration; name that after the folder")
        console.emit(
            str(mgd77kit.init_reduction(init, configuration or "cruise.toml", overwrite=force))
        )
        return
    if configuration is None:
        raise UsageError("name a configuration; `mgd77kit reduce --init FOLDER` writes one")
    cruise = mgd77kit.reduce(configuration, output or None, overwrite=force)
    console.emit(cruise.account(every_gap))
