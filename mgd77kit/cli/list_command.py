"""mgd77kit list"""

from pathlib import Path
from typing import Annotated

from typer import Option

from mgd77kit.cli import console
from mgd77kit.cli.arguments import Cruises, IgnoredFormats, Verbosity, letters_of
from mgd77kit.listing import text
from mgd77kit.listing.options import Options
from mgd77kit.listing.selection import parse_selection
from mgd77kit.listing.table import tabulate

GLUED_ONLY = {"-T": ("--uncorrected", "me")}


def command(
    cruises: Cruises = None,
    columns: Annotated[str, Option("-F", "--columns", help="Such as lon,lat,faa.")] = "all",
    raw: Annotated[str, Option("--uncorrected", help="Or -T[m|e]: corrections off.")] = "",
    ignore: IgnoredFormats = None,
    verbosity: Verbosity = "w",
) -> None:
    """List cruises as a table, with their corrections and flags applied."""
    console.set_verbosity(verbosity)
    options = Options(parse_selection(columns), letters_of("-T", raw, "me"))

    def list_one(path: Path) -> None:
        with console.reading(path) as cruise:
            for lines in text.render(options.selection.columns, tabulate(cruise, options)):
                console.emit(lines)

    batch = console.find_cruises(cruises, ignore)
    batch.run(list_one)
    batch.finish()
