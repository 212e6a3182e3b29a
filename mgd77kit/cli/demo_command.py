"""mgd77kit demo"""

from pathlib import Path
from typing import Annotated

import typer

import mgd77kit
from mgd77kit.cli.arguments import (
    option,
)

EXAMPLE = "trial"


def command(
    folder: Annotated[Path, typer.Argument(help="Where to write it.")] = Path(),
    force: Annotated[bool, option("--force", None, "Replace another file of that name.")] = False,
) -> None:
    """Write a synthetic cruise with known faults, to try the other commands on."""
    mgd77kit.write_demo(folder, overwrite=force)
