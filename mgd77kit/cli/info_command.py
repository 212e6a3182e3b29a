"""mgd77kit info"""

import json
import math
from collections import defaultdict
from typing import Annotated

import numpy as np

from mgd77kit import clock
from mgd77kit.cli import console, header_views
from mgd77kit.cli.arguments import Cruises, IgnoredFormats, Verbosity, letters_of
from mgd77kit.cli.batch import Batch, find_cruises
from mgd77kit.cli.parser import Option
from mgd77kit.cruise import Cruise
from mgd77kit.describe import LISTED_STANDARD, added_columns, extent_of
from mgd77kit.errors import UsageError
from mgd77kit.fields import FIELDS
from mgd77kit.header import ITEMS

GLUED_ONLY = {
    "-C": ("--columns", "me"),
    "-E": ("--extent", "me"),
    "-L": ("--codes", "i"),
}
_CODES = [name for name, field in FIELDS.items() if field.kind == "code"]
_EXTENT_TITLES = (
    "#Cruise \tID      \tWest    \tEast    \tSouth   \tNorth   \t"
    "StartTime\t\tEndTime\t\t\tDist\tnRec"
)


def command(
    cruises: Cruises = None,
    columns: Annotated[
        str,
        Option(
            "--columns",
            metavar="m|e",
            help="Or -C[m|e]: name the columns, or only the standard or extra ones.",
        ),
    ] = "",
    extent: Annotated[
        str,
        Option(
            "--extent",
            metavar="m|e",
            help="Or -E[m|e]: a row with bounds, times, length and counts of values.",
        ),
    ] = "",
    header: Annotated[
        str,
        Option(
            "-M",
            "--header",
            metavar="f[ITEM]|r|e|h",
            help="Header items (f- names them), raw header, E77 status or history.",
        ),
    ] = "",
    codes: Annotated[
        str,
        Option(
            "--codes",
            metavar="v",
            help="Or -L[v]: the agency codes in the archive, and with v the vessels.",
        ),
    ] = "",
    as_json: Annotated[
        bool, Option("--json", help="All of it, as a line of JSON per cruise.")
    ] = False,
    ignore: IgnoredFormats = None,
    verbosity: Verbosity = "w",
) -> None:
    """Describe cruises. With no option, a summary of each."""
    console.set_verbosity(verbosity)
    console.gmt_settings([])
    if sum(map(bool, (columns, extent, header, codes))) > 1:
        raise UsageError("give one of -C, -E, -L and -M")
    if header == "f-":
        console.emit(header_views.item_names())
        return
    if header[:1] != "f" and header not in ("", "r", "e", "h"):
        raise UsageError(f"-M{header}: give f, r, e or h")
    items = header_views.chosen_items(header[1:]) if header[:1] == "f" else []
    which = letters_of("-C" if columns else "-E", columns or extent, "me")
    batch, last_titles = find_cruises(cruises, ignore), [""]
    if codes:
        _print_codes(batch, with_vessels=letters_of("-L", codes, "iv") == "v")

    def describe(cruise: Cruise) -> None:
        if as_json:
            console.emit(json.dumps(_as_data(cruise), allow_nan=False) + "\n")
        elif which:
            names = LISTED_STANDARD * ("m" in which) + added_columns(cruise) * ("e" in which)
            titles = "\t".join([_EXTENT_TITLES, *names]) + "\n"
            row = (
                "\t".join(names) + "\n"
                if columns
                else titles * (titles != last_titles[0]) + _extent_row(cruise, names)
            )
            console.emit(row)
            last_titles[0] = titles
        elif items:
            console.emit(header_views.item_lines(cruise.name, cruise.header, items))
        elif header == "r":
            console.emit(f"{f' Cruise: {cruise.name} ':-^80}\n")
            console.emit(header_views.raw_lines(cruise.name, cruise.header.original()))
            console.emit("-" * 80 + "\n\n")
        elif header:
            lines = [_status(cruise)] if header == "e" else _history(cruise) or ["no history"]
            console.emit("".join(f"{cruise.name}: {console.printable(line)}\n" for line in lines))
        else:
            console.emit(_summary(cruise))

    batch.run(describe)
    batch.finish()


def _status(cruise: Cruise) -> str:
    return str(cruise.attributes.get("E77") or "E77 not applied")


def _history(cruise: Cruise) -> list[str]:
    return [line for line in str(cruise.attributes.get("history", "")).split("\n") if line]


def _extent_row(cruise: Cruise, names: list[str]) -> str:
    extent = extent_of(cruise)
    cells = [
        f"{cruise.name:>8}",
        f"{console.printable(cruise.survey_id):>8}",
        *(f"{edge:.12g}".replace("nan", "NaN") for edge in extent.bounds),
        *clock.iso_text(np.array([extent.start, extent.end])),
        f"{extent.km:.0f}",
        *map(str, (extent.records, *(extent.counts[name] for name in names))),
    ]
    return "\t".join(cells) + "\n"


def _summary(cruise: Cruise) -> str:
    extent, header = extent_of(cruise), cruise.header
    box, times = extent.bounds, clock.iso_text(np.array([extent.start, extent.end]))
    removed = f" ({cruise.size - extent.records} more are removed by errata)" * (
        extent.records < cruise.size
    )
    rows = {
        "file": f"{cruise.path} ({cruise.format}{', no header' * (not header)})",
        "survey": ", ".join(
            filter(None, (cruise.survey_id, header["Platform_Name"], header["Source_Institution"]))
        ),
        "records": f"{extent.records}{removed}, over {extent.km:.0f} km",
        "time": "none" if math.isnan(extent.start) else f"{times[0]} to {times[1]} UTC",
        "bounds": ", ".join(f"{side} {edge:.8g}" for side, edge in box._asdict().items()),
        "values": ", ".join(
            f"{name} {count}"
            for name, count in extent.counts.items()
            if count and name not in _CODES
        ),
        "errata": _status(cruise),
    }
    return f"{cruise.name}\n" + "".join(
        f"  {key:9}{console.printable(text)}\n" for key, text in rows.items()
    )


def _as_data(cruise: Cruise) -> dict[str, object]:
    extent = extent_of(cruise)
    start, end = (
        None if t == "NaN" else f"{t}Z"
        for t in clock.iso_text(np.array([extent.start, extent.end]))
    )
    return {
        "cruise": cruise.name,
        "survey": cruise.survey_id,
        "path": str(cruise.path),
        "format": cruise.format,
        "stored_records": cruise.size,
        "records": extent.records,
        **{
            side: None if math.isnan(edge) else edge
            for side, edge in extent.bounds._asdict().items()
        },
        "start": start,
        "end": end,
        "km": extent.km,
        "counts": extent.counts,
        "header": {name: cruise.header[name] for name in ITEMS} | cruise.header.other,
        "revised_from": {name: cruise.header.items.get(name, "") for name in cruise.header.revised},
        "e77": cruise.attributes.get("E77") and _status(cruise),
        "history": _history(cruise),
    }


def _print_codes(batch: Batch, with_vessels: bool) -> None:
    """The first two characters of a data-centre id name the agency, and the next two the vessel."""
    found: dict[str, set[str]] = defaultdict(set)

    def note(cruise: Cruise) -> None:
        code = cruise.center_id or cruise.name
        if len(code) == 8 and code[2:].isdigit():
            found[code[:2]].add(cruise.header["Source_Institution"].strip())
            found[code[:4]].add(cruise.header["Platform_Name"].strip())

    batch.run(note)
    console.emit(f"CODE\tINSTITUTION{'/VESSEL' * with_vessels}\n")
    for code in sorted(code for code in found if with_vessels or len(code) == 2):
        names = console.printable("; ".join(sorted(found[code] - {""})))
        console.emit(f"{code} = {names}\n" if len(code) == 2 else f"{code}\t-> {names}\n")
    batch.finish()
