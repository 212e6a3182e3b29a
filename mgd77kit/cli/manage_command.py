"""mgd77kit manage"""

import re
from pathlib import Path
from typing import Annotated

from typer import Option

from mgd77kit.cli import console
from mgd77kit.cli.arguments import Cruises, Verbosity, letters_of
from mgd77kit.errata.apply import PARTS
from mgd77kit.errors import UsageError
from mgd77kit.manage.errata import ErrataRequest, add_errata
from mgd77kit.manage.store import editing


def command(
    add: Annotated[str, Option("-A", "--add", help="E77, e or E, then [hfnvs][+f].")],
    cruises: Cruises = None,
    errata: Annotated[Path | None, Option("--errata", help="The E77 table to apply.")] = None,
    match: Annotated[str, Option("--match", help="record or time.")] = "record",
    verbosity: Verbosity = "w",
) -> None:
    """Store corrections beside the untouched data, in MGD77+ netCDF."""
    console.set_verbosity(verbosity)
    found = re.fullmatch(r"([Ee]77|e|E)(.*?)(\+f)?", add)
    if not found or match not in ("record", "time"):
        raise UsageError("give -A E77, and --match record or time")
    ignore = letters_of("-Ae", found[2], "".join(PARTS))
    request = ErrataRequest(errata, found[1] == "E", ignore, match == "time", bool(found[3]))

    def manage(path: Path) -> None:
        with editing(path, request.force) as (cruise, target):
            summary, warnings = add_errata(cruise, request)
        for warning in cruise.problems + warnings:
            console.warn(warning)
        console.say(f"wrote {target}; {summary}")

    batch = console.find_cruises(cruises)
    batch.run(manage)
    batch.finish()
