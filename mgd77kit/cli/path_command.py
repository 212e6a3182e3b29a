"""mgd77kit path"""

import os
from contextlib import suppress
from pathlib import Path
from typing import Annotated

from mgd77kit import archive
from mgd77kit.cli import console
from mgd77kit.cli.arguments import Cruises, IgnoredFormats, Verbosity, one_letter
from mgd77kit.cli.batch import find_cruises, warn_if_stale
from mgd77kit.cli.parser import Option
from mgd77kit.errors import Mgd77Error
from mgd77kit.formats import read
from mgd77kit.formats.naming import cruise_name

GLUED_ONLY = {"-A": ("--show", "p")}


def command(
    cruises: Cruises = None,
    show: Annotated[
        str, Option("--show", metavar="p|c", help="Or -A[c]: paths, or only cruise names.")
    ] = "p",
    folders: Annotated[
        bool, Option("-D", "--folders", help="List the archive's folders instead.")
    ] = False,
    ignore: IgnoredFormats = None,
    verbosity: Verbosity = "w",
) -> None:
    """Print where cruises are found."""
    console.set_verbosity(verbosity)
    console.gmt_settings([])
    if folders:
        console.emit(
            f"# $MGD77_HOME is {archive.home() or 'not set'}. After the current folder come:\n"
        )
        console.emit(
            b"".join(os.fsencode(folder) + b"\n" for folder in archive.Archive().folders[1:])
        )
        return
    as_name = one_letter("-A", show, "pc-") != "p"
    batch = find_cruises(cruises, ignore)

    def show_path(path: Path) -> None:
        console.emit(os.fsencode(cruise_name(path) if as_name else path) + b"\n")
        if path.suffix.lower() == ".nc":
            with suppress(Mgd77Error):  # where it is does not depend on what it holds
                warn_if_stale(read(path))

    batch.run_on_paths(show_path)
    batch.finish()
