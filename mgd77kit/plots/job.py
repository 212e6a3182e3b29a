"""`plot` and `save_plot`: a map of the tracks, and profiles of kept and removed values."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from mgd77kit.description.choosing import ChoosingOptions, choose
from mgd77kit.description.criteria import Criteria
from mgd77kit.errata.storing import ErrataRequest, add_errata
from mgd77kit.errata.table import Table
from mgd77kit.formats.earlier_results import check_replaceable, is_figure
from mgd77kit.formats.safeguards import check_output
from mgd77kit.gmt import canvas, install, pygmt_library
from mgd77kit.gmt.grids.grid import Grid, GridSource, checked
from mgd77kit.gmt.maps import WIDTH
from mgd77kit.model import messages, units
from mgd77kit.model.clock import Time
from mgd77kit.model.cruise import Cruise, FilePath
from mgd77kit.model.errors import Mgd77Error, UsageError, did_you_mean
from mgd77kit.model.fields import MEASURED
from mgd77kit.model.header import as_number
from mgd77kit.model.region import Region, RegionLike
from mgd77kit.parallel.run import Cruises, Names, OnError, OnResult, Run, RunOptions
from mgd77kit.plots.page import draw_figure
from mgd77kit.plots.series import Series, series_of
from mgd77kit.plots.track_map import MapOptions, Marks
from mgd77kit.sniffer.options import Grids, grids_of
from mgd77kit.sniffer.survey import Settings

if TYPE_CHECKING:
    import pygmt


class PlotOptions(ChoosingOptions, total=False):
    """The keyword arguments of `plot`, which describes them."""

    grids: Grids | None
    references: bool
    regression: bool
    errata: Table | FilePath | None
    projection: str
    marks: str
    wiggle: str
    color: str
    background: GridSource | None
    profiles: bool | None


def plot(
    cruises: Cruises = None,
    *,
    grids: Grids | None = None,
    references: bool = False,
    regression: bool = False,
    errata: Table | FilePath | None = None,
    projection: str = "",
    marks: str = "",
    wiggle: str = "",
    color: str = "",
    background: GridSource | None = None,
    profiles: bool | None = None,
    region: RegionLike | None = None,
    start: Time | None = None,
    stop: Time | None = None,
    has: str | Sequence[str] = (),
    jobs: int = 1,
    scheduler: str | None = None,
    ignore_formats: str = "",
    on_error: OnError = None,
    on_result: OnResult = None,
    xyz: Names = None,
    split: str | None = None,
) -> "pygmt.Figure":
    """Return a PyGMT figure of the cruises. Whatever is drawn on it next goes on its map.

    `grids` and `references` are as for `sniff`, and are drawn beside their fields; `regression`
    adds ship against grid, with the fitted line. `errata` shows the effect of a table, taking ? as
    Y. By default, `profiles` are drawn for one cruise, or with grids.

    The map covers `region`, which is west, east, south and north in degrees, in GMT's `projection`.
    `marks` go along the track every "6h", "1d" or "500k" (km), or "0" for none. `wiggle` is a field
    to draw across the track, perhaps with its unit per cm, as in "mag,500". `color` is a field by
    which to colour the track, and `background` a grid to lie under it. `region`, `start`, `stop`
    and `has` choose among the cruises, as `Choice` says. `jobs` to `split` are described in
    `RunOptions`.

    With the files of `write_demo`:

    >>> figure = mgd77kit.plot("synth001", wiggle="mag,500", profiles=False)
    >>> figure.savefig("track.pdf")
    """
    pygmt_library.require()  # before any cruise is read
    gathered, draw = _prepared(cruises, None, _options_in(locals()))
    if not gathered:
        raise Mgd77Error("no cruise could be read, so there is nothing to draw")
    return canvas.pygmt_figure(draw)


def save_plot(
    cruises: Cruises = None,
    output: FilePath | None = None,
    *,
    overwrite: bool = False,
    grids: Grids | None = None,
    references: bool = False,
    regression: bool = False,
    errata: Table | FilePath | None = None,
    projection: str = "",
    marks: str = "",
    wiggle: str = "",
    color: str = "",
    background: GridSource | None = None,
    profiles: bool | None = None,
    region: RegionLike | None = None,
    start: Time | None = None,
    stop: Time | None = None,
    has: str | Sequence[str] = (),
    jobs: int = 1,
    scheduler: str | None = None,
    ignore_formats: str = "",
    on_error: OnError = None,
    on_result: OnResult = None,
    xyz: Names = None,
    split: str | None = None,
) -> Path | None:
    """Write the figure of `plot` as a .png or .pdf, by default CRUISE.png, and return its path.

    It is drawn apart from any PyGMT session, and also where PyGMT will not load. A file that GMT
    did not draw is replaced only with `overwrite`. The other arguments are those of `plot`.

    With the files of `write_demo`:

    >>> print(mgd77kit.save_plot("synth001", "track.pdf", marks="6h", profiles=False))
    track.pdf
    """
    canvas.check_format(Path(output or "figure.png"))
    gathered, draw = _prepared(cruises, Path(output) if output else None, _options_in(locals()))
    if not gathered:
        return None
    path = Path(output or f"{gathered[0].name if len(gathered) == 1 else 'cruises'}.png")
    check_replaceable(path, "plot", is_figure, overwrite)
    with canvas.figure(path) as page:
        draw(page)
    messages.tell(f"wrote {path}")
    return path


def _options_in(arguments: Mapping[str, Any]) -> PlotOptions:
    return cast(PlotOptions, {name: arguments[name] for name in PlotOptions.__annotations__})


def _prepared(
    cruises: Cruises, output: Path | None, given: PlotOptions
) -> tuple[list[Series], Callable[[canvas.Canvas], None]]:
    """Return what there is to show of each cruise, and a function that draws it."""
    install.program("figures")
    wiggled, per_cm = _wiggle(given["wiggle"])
    background, errata, profiles = given["background"], given["errata"], given["profiles"]
    beneath = None if background is None else checked([Grid.of(background)], False)[0]
    options = MapOptions(
        _marks(given["marks"]), Region.of(given["region"]), _projection(given["projection"]),
        wiggled, per_cm, _field("--color", given["color"]), beneath,
    )  # fmt: skip
    criteria = Criteria.of(None, given["start"], given["stop"], given["has"])
    run_options: dict[str, Any] = {
        x: y for x, y in given.items() if x in RunOptions.__annotations__
    }
    run = Run(cruises, **run_options)
    # One cruise is drawn wherever the map is, as its profiles are still worth seeing.
    choose(run, replace(criteria, region=options.region) if len(run) > 1 else criteria)
    grids = grids_of(given["grids"], max(len(run), 1), references=given["references"])
    settings = Settings(grids=grids)
    if output:
        in_use = filter(None, [*settings.grid_files, beneath])
        check_output(output, [*run.inputs, *(grid.path for grid in in_use)])
    table = errata if errata is None or isinstance(errata, Table) else Path(errata)
    gathered: list[Series] = []
    job = partial(_series, settings, table, tuple(filter(None, (options.wiggle, options.color))))
    run.each(job, gathered.append, grids=settings.grid_files)
    if profiles is None:
        profiles = len(gathered) == 1 or bool(settings.grids)
    return gathered, partial(
        draw_figure,
        cruises=gathered,
        options=options,
        regression=given["regression"],
        with_profiles=profiles or given["regression"],
    )


def _series(
    settings: Settings, errata: Table | Path | None, on_map: tuple[str, ...], cruise: Cruise
) -> Series:
    if errata:
        cruise.problems += add_errata(cruise, ErrataRequest(errata, unreviewed=True, force=True))[1]
    return series_of(cruise, settings, on_map)


def _field(option: str, text: str) -> str:
    name = text.strip().lower()
    if name and name not in MEASURED:
        raise UsageError(f"{option} {text}: no such field; {did_you_mean(name, MEASURED)}")
    return name


def _wiggle(text: str) -> tuple[str, float | None]:
    name, comma, scale = text.partition(",")
    per_cm = as_number(scale)
    if comma and not (per_cm and per_cm > 0):
        raise UsageError(f"--wiggle {text}: after the comma, give how much of the field makes 1 cm")
    return _field("--wiggle", name), per_cm


def _projection(text: str) -> str:
    """Return GMT's code with the figure's width, where the user left that open."""
    if not re.fullmatch(r"([A-Za-z][\w./:+?-]*)?", text):
        raise UsageError(f"-J{text}: give one of GMT's projections, such as M15c or S0/90/15c")
    return f"{text}{WIDTH}c" if len(text) == 1 else text.replace("?", f"{WIDTH}c")


def _marks(text: str) -> Marks | None:
    if text in ("", "0"):
        return Marks(0, False) if text else None
    found = re.fullmatch(r"(\d+\.?\d*)([hdkn])", text)
    if not found:
        raise UsageError(f"--marks {text}: give a number, then h, d, k or n")
    size = {"h": 3600, "d": 86400, "k": 1, "n": units.METRES["n"] / 1000}[found[2]]
    return Marks(float(found[1]) * size, found[2] in "kn")
