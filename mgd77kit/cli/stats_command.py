"""mgd77kit stats"""

import json
from collections import defaultdict
from pathlib import Path
from typing import Annotated

from mgd77kit.cli import console, sniff_settings
from mgd77kit.cli.arguments import Cruises, Grids, IgnoredFormats, Jobs, Verbosity
from mgd77kit.cli.batch import find_cruises
from mgd77kit.cli.parser import Option
from mgd77kit.distributions import Histogram, Key, distributions_of, limits_text
from mgd77kit.errors import Mgd77Error, UsageError
from mgd77kit.fields import STANDARD
from mgd77kit.files import write_bytes
from mgd77kit.formats.safeguards import check_output
from mgd77kit.sniffer.survey import Settings

_TABLES = ("Values", "Gradients", "Offset areas", "Regressions")
_BAR = 50  # characters


def command(
    cruises: Cruises = None,
    grids: Grids = None,
    histograms: Annotated[bool, Option("--histograms", help="Print a histogram of each.")] = False,
    as_json: Annotated[
        bool, Option("--json", help="Print figures and histograms as JSON.")
    ] = False,
    limits_file: Annotated[
        Path | None, Option("--write-limits", metavar="FILE", help="Write limits for sniff -L.")
    ] = None,
    tail: Annotated[
        float, Option("--tail", help="Per cent that a limit leaves out at each end.")
    ] = 0.01,
    corrected: Annotated[
        bool, Option("--corrected", help="Apply the errata of MGD77+ files.")
    ] = False,
    force: Annotated[bool, Option("--force", help="Replace the limits file.")] = False,
    ignore: IgnoredFormats = None,
    jobs: Jobs = 0,
    verbosity: Verbosity = "w",
) -> None:
    """Give the distributions of values, gradients, offset areas and fits over many cruises."""
    console.set_verbosity(verbosity)
    console.gmt_settings([])
    if not 0 <= tail < 5:
        raise UsageError(f"--tail {tail:g}: give a per cent from 0 to below 5")
    if limits_file and limits_file.exists() and not force:
        raise Mgd77Error(f"{limits_file} exists; use --force to replace it")
    batch = find_cruises(cruises, ignore, jobs)
    settings = Settings(grids=sniff_settings.parse_grids(grids or [], "", "", batch))
    if limits_file:
        check_output(limits_file, [*batch.paths, *(grid.path for grid in settings.grid_files)])
    totals: dict[Key, Histogram] = defaultdict(Histogram)

    def add(found: dict[Key, Histogram]) -> None:
        for key, histogram in found.items():
            totals[key] += histogram

    batch.run(
        lambda cruise: distributions_of(cruise, settings, corrected), add, grids=settings.grid_files
    )
    order = ["speed", *STANDARD]
    keys = sorted(totals, key=lambda key: (_TABLES.index(key[0]), order.index(key[1].split()[0])))
    levels = sorted({tail, 5, 50, 75, 95, 100 - tail})
    if as_json:
        console.emit(json.dumps([_as_data(key, totals[key], levels) for key in keys]) + "\n")
    for table in [] if as_json else dict.fromkeys(key[0] for key in keys):
        titles = ["N", "min", *(f"{level:g} %" for level in levels), "max"]
        console.emit(f"{table:26}" + "".join(f"{title:>12}" for title in titles) + "\n")
        for key in (key for key in keys if key[0] == table):
            console.emit(
                _row(key, totals[key], levels) + (_bars(totals[key]) if histograms else "")
            )
        console.emit("\n")
    if limits_file and totals:
        write_bytes(limits_file, limits_text(totals, tail).encode())
        console.say(f"wrote {limits_file}")
    batch.finish()


def _row(key: Key, histogram: Histogram, levels: list[float]) -> str:
    digits = 6 if histogram.origin > 1 else 3
    cells = [f"{histogram.size:,}", f"{histogram.low:.7g}"]
    cells += [f"{float(f'{histogram.percentile(level):.{digits}g}'):g}" for level in levels]
    label = f"  {key[1]}" + f" ({key[2]})" * bool(key[2])
    return (
        f"{label:26}" + "".join(f" {cell:>11}" for cell in (*cells, f"{histogram.high:.7g}")) + "\n"
    )


def _bars(histogram: Histogram) -> str:
    edges, counts = histogram.coarse(0.5)
    return "".join(
        f"{low:>24.7g} to {high:<10.7g}{count:>12,} {'#' * round(_BAR * count / counts.max())}\n"
        for low, high, count in zip(edges, edges[1:], counts, strict=False)
    )


def _as_data(key: Key, histogram: Histogram, levels: list[float]) -> dict[str, object]:
    edges, counts = histogram.coarse(0.5)
    return {
        **dict(zip(("table", "quantity", "units"), key, strict=True)),
        "count": histogram.size,
        "min": float(histogram.low),
        "max": float(histogram.high),
        "percentiles": {f"{level:g}": histogram.percentile(level) for level in levels},
        "histogram": {"edges": edges.tolist(), "counts": counts.tolist()},
    }
