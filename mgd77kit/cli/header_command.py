"""mgd77kit header"""

from pathlib import Path
from typing import Annotated

from mgd77kit.cli import console, header_views
from mgd77kit.cli.arguments import Cruises, Verbosity
from mgd77kit.cli.batch import find_cruises
from mgd77kit.cli.parser import Option
from mgd77kit.cruise import Cruise
from mgd77kit.describe import header_from_records, read_header_items
from mgd77kit.errors import UsageError
from mgd77kit.formats import tabbed_header

_ACRONYMS = {"r": "MGD77", "t": "MGD77T"}
_ONLY_FIXED_WIDTH = ("Format_Type", "Format_Description")


def command(
    cruises: Cruises = None,
    table: Annotated[
        Path | None,
        Option("-H", "--items", metavar="FILE", help="Rows of an item's name and its value."),
    ] = None,
    form: Annotated[
        str,
        Option(
            "-M",
            "--form",
            metavar="f[ITEM]|r|t",
            help="Print items (f- names them), MGD77 lines, or an MGD77T header.",
        ),
    ] = "r",
    verbosity: Verbosity = "w",
) -> None:
    """Print a header made from a cruise's records and a table of items."""
    console.set_verbosity(verbosity)
    console.gmt_settings([])
    if form == "f-":
        console.emit(header_views.item_names())
        return
    if form[:1] != "f" and form not in ("r", "t"):
        raise UsageError(f"-M{form}: give f, r or t")
    names = header_views.chosen_items(form[1:]) if form[0] == "f" else []
    given = read_header_items(table) if table else {}

    def build(cruise: Cruise) -> None:
        header = header_from_records(cruise)
        header.items |= given
        for name in given if not names else []:
            wrong_acronym = name == "Format_Acronym" and given[name] != _ACRONYMS[form]
            if wrong_acronym or (form == "t" and name in _ONLY_FIXED_WIDTH):
                console.warn(f"{table}: {name} is set by the format, so its row has no effect")
        if names:
            console.emit(header_views.item_lines(cruise.name, header, names))
        elif form == "t":
            console.emit(tabbed_header.render(header))
        else:
            console.emit(header_views.raw_lines(cruise.name, header))

    batch = find_cruises(cruises)
    batch.run(build)
    batch.finish()
