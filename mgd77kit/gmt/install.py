"""Finding the installed GMT and the tables that come with it."""

import os
import re
from functools import cache
from pathlib import Path

from mgd77kit.geophysics.carter import CarterTable
from mgd77kit.model.errors import GmtError

HOW_TO_INSTALL = (
    "install GMT 6 (Debian and Ubuntu: apt install gmt gmt-gshhg-low gmt-gshhg-high ghostscript; "
    "conda: conda install -c conda-forge gmt; macOS: brew install gmt)"
)


def program(needed_for: str) -> str:
    """The path of `gmt`. Where there is none, the error says what needed it."""
    import shutil

    found = shutil.which("gmt")
    if found is None:
        raise GmtError(f"GMT is needed for {needed_for}, and is not on PATH: {HOW_TO_INSTALL}")
    return found


def ask(option: str, needed_for: str) -> str:
    """What `gmt` prints for an option such as --show-sharedir."""
    from mgd77kit.gmt.program import run

    return run([program(needed_for), option], f"gmt {option}").stdout.strip()


def version() -> str:
    """The installed GMT's version, such as 6.5.0."""
    return ask("--version", "grids and figures")


def release(version: str) -> tuple[int, ...]:
    """The first two numbers of a version, for comparing."""
    return tuple(map(int, re.findall(r"\d+", version)[:2]))


@cache
def carter_table() -> CarterTable:
    """Carter's tables from GMT's share folder."""
    share = os.environ.get("GMT_SHAREDIR") or ask("--show-sharedir", "Carter's depth corrections")
    path = Path(share, "mgg", "carter.d")
    try:
        return CarterTable.parse(path.read_text(encoding="latin-1"))
    except (OSError, ValueError) as error:
        raise GmtError(
            f"{path}: cannot read Carter's tables ({error}): {HOW_TO_INSTALL}"
        ) from error
