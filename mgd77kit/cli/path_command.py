"""mgd77kit path"""

import os
import re
from typing import Annotated

import mgd77kit
from mgd77kit.cli import console
from mgd77kit.cli.arguments import (
    OUTPUT,
    Cruises,
    Dates,
    Has,
    IgnoredFormats,
    Jobs,
    Split,
    TrackRegion,
    Verbosity,
    Xyz,
    option,
)
from mgd77kit.cli.limit_words import choice
from mgd77kit.model.errors import one_letter
from mgd77kit.storage import archive
from mgd77kit.storage.naming import cruise_name

EXAMPLE = "archive -R75/95/-10/10 -F faa -Ac"
GLUED_ONLY = {"-A": ("--show", "p")}


def rewritten(words: list[str]) -> list[str]:
    """-D alone lists the folders, as in GMT. With a date, it is the -D of `list`."""
    return [
        "--folders" if word == "-D" and not re.match(r"[abAB]\d{4}(-|T|$)", following) else word
        for word, following in zip(words, [*words[1:], ""], strict=False)
    ]


def command(
    cruises: Cruises = None,
    show: Annotated[
        str, option("--show", "p|c", "Or -A[c]: paths, or only cruise names.", OUTPUT)
    ] = "p",
    folders: Annotated[
        bool, option("--folders", None, "Or -D alone: list the archive's folders instead.", OUTPUT)
    ] = False,
    region: TrackRegion = "",
    dates: Dates = None,
    has: Has = "",
    ignore: IgnoredFormats = None,
    xyz: Xyz = "",
    split: Split = "",
    jobs: Jobs = 0,
    verbosity: Verbosity = "w",
) -> None:
    """Print where cruises are found."""
    console.begin(verbosity)
    if folders:
        home = archive.home() or "not set"
        others = archive.Archive().folders[1:]
        then = (
            "After the current folder come:" if others else "Only the current folder is searched."
        )
        console.emit(f"# $MGD77_HOME is {home}. {then}\n")
        for folder in others:
            console.emit(os.fsencode(folder) + b"\n")
        return
    as_name = one_letter("-A", show, "pc-") != "p"
    chosen = choice(region, dates, has)
    paths = mgd77kit.find_cruises(
        cruises, **chosen, **console.running(jobs, ignore=ignore, xyz=xyz, split=split)
    )
    console.emit(b"".join(os.fsencode(cruise_name(x) if as_name else x) + b"\n" for x in paths))
