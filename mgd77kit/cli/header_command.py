"""mgd77kit header"""

from pathlib import Path
from typing import Annotated

import mgd77kit
from mgd77kit.cli import console
from mgd77kit.cli.arguments import (
    OUTPUT,
    VALUES,
    Cruises,
    Split,
    Verbosity,
    Xyz,
    option,
)
from mgd77kit.description import header_views

EXAMPLE = "leg1.a77 -H items.txt > leg1.h77"


def command(
    cruises: Cruises = None,
    table: Annotated[
        Path | None, option("-H --items", "FILE", "Rows of an item's name and its value.", VALUES)
    ] = None,
    form: Annotated[
        str,
        option(
            "-M --form",
            "f|r|t",
            "Items (f- names them; fITEM chooses), MGD77 lines (default) or an MGD77T header.",
            OUTPUT,
        ),
    ] = "r",
    xyz: Xyz = "",
    split: Split = "",
    verbosity: Verbosity = "w",
) -> None:
    """Print a header made from a cruise's records and a table of items."""
    console.begin(verbosity)
    if form == "f-":
        console.emit(header_views.item_names())
        return
    running = console.running(on_result=lambda made: console.emit(made.text), xyz=xyz, split=split)
    mgd77kit.make_headers(cruises, table, form=form, **running)
