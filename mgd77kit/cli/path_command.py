"""mgd77kit path"""

import os
from typing import Annotated

import mgd77kit
from mgd77kit.cli import console
from mgd77kit.cli.arguments import (
    OUTPUT,
    Cruises,
    IgnoredFormats,
    Verbosity,
    option,
)
from mgd77kit.model.errors import one_letter
from mgd77kit.storage import archive
from mgd77kit.storage.naming import cruise_name

EXAMPLE = "0101 -Ac"
GLUED_ONLY = {"-A": ("--show", "p")}


def command(
    cruises: Cruises = None,
    show: Annotated[
        str, option("--show", "p|c", "Or -A[c]: paths, or only cruise names.", OUTPUT)
    ] = "p",
    folders: Annotated[
        bool, option("-D --folders", None, "List the archive's folders instead.", OUTPUT)
    ] = False,
    ignore: IgnoredFormats = None,
    verbosity: Verbosity = "w",
) -> None:
    """Print where cruises are found."""
    console.begin(verbosity)
    if folders:
        home = archive.home() or "not set"
        console.emit(f"# $MGD77_HOME is {home}. After the current folder come:\n")
        for folder in archive.Archive().folders[1:]:
            console.emit(os.fsencode(folder) + b"\n")
        return
    as_name = one_letter("-A", show, "pc-") != "p"
    for path in mgd77kit.find_cruises(cruises, **console.running(ignore=ignore)):
        console.emit(os.fsencode(cruise_name(path) if as_name else path) + b"\n")
