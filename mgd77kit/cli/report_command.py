"""mgd77kit report"""

from pathlib import Path
from typing import Annotated

from typer import Option

from mgd77kit.cli import console, sniff_settings
from mgd77kit.cli.arguments import Coast, Cruises, Grids, LimitsFile, Review, Verbosity
from mgd77kit.cli.batch import find_cruises
from mgd77kit.cruise import Cruise
from mgd77kit.errors import UsageError
from mgd77kit.report import pages
from mgd77kit.sniffer.limits import DEFAULT_LIMITS, read_limits
from mgd77kit.sniffer.survey import Settings


def command(
    cruises: Cruises = None,
    output: Annotated[
        Path, Option("--output", metavar="PATH", help="A folder, or for one cruise a .html file.")
    ] = Path(),
    grids: Grids = None,
    errata: Annotated[
        Path | None, Option("--errata", metavar="FILE", help="Start from this E77 table.")
    ] = None,
    review: Review = "",
    coast: Coast = False,
    limits_file: LimitsFile = None,
    max_speed: Annotated[float, Option("-C", "--max-speed", min=0.001, help="In m/s.")] = 10,
    verbosity: Verbosity = "w",
) -> None:
    """Write a page in which to review a cruise's findings and save its errata table.

    The page is one file, and works offline. Several cruises also get index.html.
    """
    console.set_verbosity(verbosity)
    console.gmt_settings([])
    if errata and review:
        raise UsageError("start from --errata or from --review auto, not from both")
    settings = Settings(
        limits=read_limits(limits_file, "s") if limits_file else dict(DEFAULT_LIMITS),
        max_speed=max_speed,
        coast=coast,
        automatic_review=sniff_settings.parse_review(review),
        grids=sniff_settings.parse_grids(grids or [], "", ""),
    )
    batch, is_file = find_cruises(cruises), output.suffix.lower() in (".html", ".htm")
    only_one = "--errata, and --output with a .html file, are for one cruise"
    if (errata or is_file) and len(batch.paths) > 1:
        raise UsageError(only_one)
    if not is_file:
        output.mkdir(parents=True, exist_ok=True)

    def write_page(cruise: Cruise) -> pages.Entry:
        if (errata or is_file) and cruise.has_siblings:
            raise UsageError(f"{only_one}; name it as {cruise.path}/{cruise.name}")
        path = output if is_file else output / pages.page_name(cruise.name)
        entry = pages.write_review(cruise, settings, path, errata, console.arguments())
        console.say(f"wrote {path}")
        return entry

    entries: list[pages.Entry] = []
    batch.refuse_namesakes()
    batch.run(write_page, entries.append)
    if len(entries) > 1:
        console.say(f"wrote {pages.write_index(entries, output)}")
    batch.finish()
