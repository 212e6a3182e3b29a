"""mgd77kit report"""

from pathlib import Path
from typing import Annotated

from mgd77kit.cli import console, sniff_settings
from mgd77kit.cli.arguments import (
    Coast,
    Cruises,
    Grids,
    Jobs,
    LimitsFile,
    Resume,
    Review,
    Verbosity,
)
from mgd77kit.cli.batch import find_cruises
from mgd77kit.cli.parser import Option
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
    jobs: Jobs = 0,
    resume: Resume = False,
    verbosity: Verbosity = "w",
) -> None:
    """Write a page in which to review a cruise's findings and save its errata table.

    The page is one file, and works offline. Several cruises also get index.html.
    """
    console.set_verbosity(verbosity)
    console.gmt_settings([])
    if errata and review:
        raise UsageError("start from --errata or from --review auto, not from both")
    batch, is_file = find_cruises(cruises, jobs=jobs), output.suffix.lower() in (".html", ".htm")
    settings = Settings(
        limits=read_limits(limits_file, "s") if limits_file else dict(DEFAULT_LIMITS),
        max_speed=max_speed,
        coast=coast,
        automatic_review=sniff_settings.parse_review(review),
        grids=sniff_settings.parse_grids(grids or [], "", "", batch),
    )
    only_one = "--errata, and --output with a .html file, are for one cruise"
    if (errata or is_file) and len(batch.paths) > 1:
        raise UsageError(only_one)
    if not is_file:
        output.mkdir(parents=True, exist_ok=True)

    def page_of(cruise: Cruise) -> Path:
        return output if is_file else output / pages.page_name(cruise.name)

    def finished(cruise: Cruise) -> pages.Entry | None:
        return (
            pages.earlier_entry(cruise, settings, page_of(cruise))
            if resume and not errata
            else None
        )

    def write_page(cruise: Cruise) -> pages.Entry:
        if (errata or is_file) and cruise.has_siblings:
            raise UsageError(f"{only_one}; name it as {cruise.path}/{cruise.name}")
        if entry := finished(cruise):
            console.say(f"{cruise.name} is finished already", "i")
            return entry
        entry = pages.write_review(
            cruise, settings, page_of(cruise), errata, console.arguments(cruises)
        )
        console.say(f"wrote {page_of(cruise)}")
        return entry

    entries: list[pages.Entry] = []
    batch.refuse_namesakes()
    batch.run(
        write_page,
        entries.append,
        grids=settings.grid_files,
        is_finished=lambda x: bool(finished(x)),
    )
    if len(entries) > 1:
        console.say(f"wrote {pages.write_index(entries, output)}")
    batch.finish()
