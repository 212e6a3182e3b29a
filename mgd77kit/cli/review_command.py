"""mgd77kit review"""

from pathlib import Path
from typing import Annotated

import typer

import mgd77kit
from mgd77kit.cli import console
from mgd77kit.cli.arguments import Jobs, Verbosity, option
from mgd77kit.model import messages

EXAMPLE = "study"
_SERVER = "The server"


def command(
    study: Annotated[Path, typer.Argument(metavar="STUDY", help="A folder that compile wrote.")],
    reviewer: Annotated[
        str, option("--reviewer", "NAME", "To sign the answers; by default your login.", _SERVER)
    ] = "",
    port: Annotated[int, option("--port", "N", "By default any free port.", _SERVER)] = 0,
    no_browser: Annotated[
        bool, option("--no-browser", None, "Only print the address.", _SERVER)
    ] = False,
    jobs: Jobs = 0,
    verbosity: Verbosity = "w",
) -> None:
    """Open a study in the browser, with its map and a queue of its questions.

    Each answer is saved at once in STUDY/errata. Stop the server with Ctrl+C.
    """
    console.begin(verbosity)

    def announce(address: str) -> None:
        console.emit(f"{address}\n")
        messages.tell(f"serving {study}; press Ctrl+C to stop")

    mgd77kit.review_study(
        study, port=port, browser=not no_browser, reviewer=reviewer, jobs=jobs, on_ready=announce
    )
