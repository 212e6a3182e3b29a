"""mgd77kit info"""

import json
from collections.abc import Callable
from pathlib import Path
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
    Scheduler,
    Split,
    TrackRegion,
    Verbosity,
    Xyz,
    option,
)
from mgd77kit.cli.limit_words import choice
from mgd77kit.description import header_views
from mgd77kit.description.description import NOT_APPLIED, Description
from mgd77kit.model.errors import UsageError, letters_of, printable

EXAMPLE = "elt03 -E"
GLUED_ONLY = {"-C": ("--columns", "me"), "-E": ("--extent", "me"), "-L": ("--codes", "i")}


def command(
    cruises: Cruises = None,
    columns: Annotated[
        str,
        option(
            "--columns",
            "m|e",
            "Or -C[m|e]: name the columns, or only the standard or extra ones.",
            OUTPUT,
        ),
    ] = "",
    extent: Annotated[
        str,
        option(
            "--extent",
            "m|e",
            "Or -E[m|e]: a row with bounds, times, length and counts of values.",
            OUTPUT,
        ),
    ] = "",
    header: Annotated[
        str,
        option(
            "-M --header",
            "f|r|e|h",
            "Header items (f- names them; fITEM chooses), raw header, E77 status or history.",
            OUTPUT,
        ),
    ] = "",
    codes: Annotated[
        str,
        option(
            "--codes",
            "v",
            "Or -L[v]: the agency codes in the archive, and with v the vessels.",
            OUTPUT,
        ),
    ] = "",
    as_json: Annotated[
        bool, option("--json", None, "All of it, as a line of JSON per cruise.", OUTPUT)
    ] = False,
    errata_table: Annotated[
        bool,
        option("--errata-table", None, "The E77 table behind an MGD77+ file's errata.", OUTPUT),
    ] = False,
    output: Annotated[
        Path | None,
        option(
            "--output", "FILE", "Write a catalogue as .csv, or with tracks as .geojson.", OUTPUT
        ),
    ] = None,
    force: Annotated[
        bool, option("--force", None, "Replace a file that info did not write.", OUTPUT)
    ] = False,
    region: TrackRegion = "",
    dates: Dates = None,
    has: Has = "",
    ignore: IgnoredFormats = None,
    xyz: Xyz = "",
    split: Split = "",
    jobs: Jobs = 0,
    scheduler: Scheduler = None,
    verbosity: Verbosity = "w",
) -> None:
    """Describe cruises. With no option, a summary of each."""
    console.begin(verbosity)
    if sum(map(bool, (columns, extent, header, codes))) > 1:
        raise UsageError("give one of -C, -E, -L and -M")
    chosen = choice(region, dates, has)
    if (output or errata_table) and (
        columns or extent or header or codes or as_json or (output and errata_table)
    ):
        raise UsageError("--output and --errata-table each take no other kind of output")
    if output:
        running = console.running(jobs, scheduler, ignore, xyz=xyz, split=split)
        mgd77kit.write_catalogue(cruises, output, overwrite=force, **chosen, **running)
        return
    if errata_table:
        running = console.running(jobs, scheduler, ignore, console.emit, xyz=xyz, split=split)
        mgd77kit.errata_tables(cruises, **chosen, **running)
        return
    if header == "f-":
        console.emit(header_views.item_names())
        return
    view = _view(columns, extent, header, as_json)
    with_vessels = letters_of("-L", codes, "iv") == "v"
    show = None if codes else lambda each: console.emit(view(each))
    catalogue = mgd77kit.describe(
        cruises, **chosen, **console.running(jobs, scheduler, ignore, show, xyz=xyz, split=split)
    )
    if codes:
        console.emit(catalogue.codes(with_vessels))


def _view(columns: str, extent: str, header: str, as_json: bool) -> Callable[[Description], str]:
    """Return the function that gives the text for a cruise."""
    if header[:1] != "f" and header not in ("", "r", "e", "h"):
        raise UsageError(f"-M{header}: give f, r, e or h")
    items = header_views.chosen_items(header[1:]) if header[:1] == "f" else []
    which = letters_of("-C" if columns else "-E", columns or extent, "me")
    last_titles = ""

    def view(each: Description) -> str:
        nonlocal last_titles
        if as_json:
            return json.dumps(each.to_dict(), allow_nan=False) + "\n"
        if columns:
            return "\t".join(each.column_names(which)) + "\n"
        if extent:
            earlier_titles = last_titles
            last_titles, row = each.extent_lines(which)
            return row if last_titles == earlier_titles else last_titles + row
        if items:
            return header_views.item_lines(each.name, each.header, items)
        if header == "r":
            lines = header_views.raw_lines(each.name, each.header.original()).decode()
            return f"{f' Cruise: {each.name} ':-^80}\n{lines}{'-' * 80}\n\n"
        if header:
            said = [each.errata or NOT_APPLIED] if header == "e" else each.history or ["no history"]
            return "".join(f"{each.name}: {printable(line)}\n" for line in said)
        return str(each)

    return view
