"""mgd77kit plot"""

import re
from pathlib import Path
from typing import Annotated

from mgd77kit import units
from mgd77kit.cli import console, sniff_settings
from mgd77kit.cli.arguments import Cruises, ErrataFile, Grids, IgnoredFormats, Verbosity
from mgd77kit.cli.batch import find_cruises
from mgd77kit.cli.parser import Option
from mgd77kit.cruise import Cruise
from mgd77kit.errors import UsageError
from mgd77kit.formats.safeguards import check_output
from mgd77kit.gmt import canvas, install
from mgd77kit.manage.errata import ErrataRequest, add_errata
from mgd77kit.plots.page import draw_figure
from mgd77kit.plots.series import Series, series_of
from mgd77kit.plots.track_map import WIDTH, Marks
from mgd77kit.region import Region
from mgd77kit.sniffer.survey import Settings

_MARKS_HELP = "Mark the track every so many hours, days or km, as in 6h, 1d or 500k; 0 for none."


def command(
    cruises: Cruises = None,
    output: Annotated[
        Path | None,
        Option("--output", metavar="FILE", help="A .png or .pdf. [default: CRUISE.png]"),
    ] = None,
    grids: Grids = None,
    regression: Annotated[
        bool, Option("--regression", help="Add ship against grid, with the fitted line.")
    ] = False,
    errata: ErrataFile = None,
    region: Annotated[str, Option("-R", "--region", metavar="W/E/S/N", help="Of the map.")] = "",
    projection: Annotated[
        str, Option("-J", "--projection", metavar="CODE", help="Of the map, as in GMT: M15c.")
    ] = "",
    marks: Annotated[str, Option("--marks", metavar="STEP", help=_MARKS_HELP)] = "",
    ignore: IgnoredFormats = None,
    verbosity: Verbosity = "w",
) -> None:
    """Draw the track, and profiles of raw, corrected and removed values."""
    console.set_verbosity(verbosity)
    console.gmt_settings([])
    canvas.check_format(output or Path("figure.png"))
    install.program("figures")
    if not re.fullmatch(r"([A-Za-z][\w./:+?-]*)?", projection):
        raise UsageError(
            f"-J{projection}: give one of GMT's projections, such as M15c or S0/90/15c"
        )
    projection = projection.replace("?", f"{WIDTH}c") + f"{WIDTH}c" * (len(projection) == 1)
    area, step = Region.parse(region) if region else None, _parse_marks(marks)
    batch = find_cruises(cruises, ignore)
    settings = Settings(grids=sniff_settings.parse_grids(grids or [], "", "", batch))

    def gather(cruise: Cruise) -> Series:
        if errata:
            request = ErrataRequest(errata, unreviewed=True, force=True)
            cruise.problems += add_errata(cruise, request)[1]
        return series_of(cruise, settings)

    gathered: list[Series] = []
    batch.run(gather, gathered.append, grids=settings.grid_files)
    if gathered:
        output = output or Path(f"{gathered[0].name if len(gathered) == 1 else 'cruises'}.png")
        check_output(output, [*batch.paths, *(grid.path for grid in settings.grid_files)])
        draw_figure(gathered, output, regression, step, area, projection)
        console.say(f"wrote {output}")
    batch.finish()


def _parse_marks(text: str) -> Marks | None:
    if text in ("", "0"):
        return Marks(0, False) if text else None
    found = re.fullmatch(r"(\d+\.?\d*)([hdkn])", text)
    if not found:
        raise UsageError(f"--marks {text}: give a number, then h, d, k or n")
    size = {"h": 3600, "d": 86400, "k": 1, "n": units.METRES["n"] / 1000}[found[2]]
    return Marks(float(found[1]) * size, found[2] in "kn")
