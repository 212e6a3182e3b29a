"""mgd77kit demo"""

from pathlib import Path
from typing import Annotated

import typer

import mgd77kit
from mgd77kit.cli import console
from mgd77kit.cli.arguments import (
    Verbosity,
    option,
)

EXAMPLE = "trial"


def command(
    folder: Annotated[Path, typer.Argument(help="Where to write it.")] = Path(),
    force: Annotated[bool, option("--force", None, "Replace another file of that name.")] = False,
    verbosity: Verbosity = "w",
) -> None:
    """Write synthetic cruises with known faults, to try the other commands on."""
    console.begin(verbosity)
    mgd77kit.write_demo(folder, overwrite=force)
