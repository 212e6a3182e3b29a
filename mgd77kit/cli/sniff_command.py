"""mgd77kit sniff"""

import re
from pathlib import Path
from typing import Annotated, Any, cast

import mgd77kit
from mgd77kit.cli import console
from mgd77kit.cli.arguments import (
    COMPARING,
    JUDGING,
    OUTPUT,
    Coast,
    Cruises,
    Grids,
    Jobs,
    LimitsFile,
    Neighbours,
    References,
    Resume,
    Review,
    Scheduler,
    Split,
    Verbosity,
    Words,
    Xyz,
    grid_pairs,
    option,
)
from mgd77kit.model.errors import UsageError
from mgd77kit.model.header import as_number
from mgd77kit.model.units import METRES_PER_SECOND

EXAMPLE = "elt03 -Gdepth,relief.nc -De --review auto"
GLUED_ONLY = {"-H": ("--decimate", "d"), "-bo": ("--binary", "d"), "-do": ("--nodata", None)}
HAS_ERRORS = 3  # the exit status of --strict
_DUMP_HELP = (
    "e: write CRUISE.e77; E: the same without regressions; or print d grid differences, f steps, "
    "l limits, m MGD77 records, n distance to the coast, s gradients, v values. "
    "Add r to include rejected fixes."
)
_WARN_HELP = (
    "Show only: c codes, g gradients, o offsets from grids, s speed and position, t time, "
    "v values, x summaries."
)


def command(
    cruises: Cruises = None,
    dump: Annotated[str, option("-D --dump", "LETTER", _DUMP_HELP, OUTPUT)] = "",
    as_json: Annotated[
        bool,
        option("--json", None, "Print findings and evidence as a line of JSON per cruise.", OUTPUT),
    ] = False,
    summary: Annotated[
        Path | None, option("--summary", "FILE", "Write a row of CSV for each cruise.", OUTPUT)
    ] = None,
    warn: Annotated[str, option("-W --warn", "LETTERS", _WARN_HELP, OUTPUT)] = "",
    full: Annotated[
        bool, option("--all", None, "Show every place, not only the first few.", OUTPUT)
    ] = False,
    nautical: Annotated[
        bool, option("-N --nautical", None, "Use knots and nautical miles.", OUTPUT)
    ] = False,
    binary: Annotated[
        str, option("--binary", "TYPE", "Or -bo[TYPE]: dump as binary.", OUTPUT)
    ] = "",
    nodata: Annotated[
        str, option("--nodata", "VALUE", "Or -doVALUE: dump this for NaN.", OUTPUT)
    ] = "",
    strict: Annotated[
        bool, option("--strict", None, "Exit 3 if any cruise has errors.", OUTPUT)
    ] = False,
    force: Annotated[
        bool, option("--force", None, "Replace an E77 table that was reviewed.", OUTPUT)
    ] = False,
    grids: Grids = None,
    references: References = False,
    neighbours: Neighbours = None,
    coast: Coast = False,
    interpolation: Annotated[
        str,
        option("-n --interpolation", "b|c|l|n", "Of grids, as in GMT; c by default.", COMPARING),
    ] = "",
    region: Annotated[
        str, option("-R --region", "W/E/S/N", "Read only this part of the grids.", COMPARING)
    ] = "",
    review: Review = "",
    adjust: Annotated[
        Words,
        option(
            "-A --adjust",
            "FIELD,SCALE,OFFSET",
            "Correct a field first, and put that in the table.",
            JUDGING,
        ),
    ] = None,
    invalid: Annotated[
        Words,
        option("-I --invalid", "FIELD,FIRST,LAST", "Mark records bad, counting from 1.", JUDGING),
    ] = None,
    max_speed: Annotated[
        float | None,
        option("-C --max-speed", "SPEED", "In m/s, or knots with -N; 10 m/s by default.", JUDGING),
    ] = None,
    reverse: Annotated[
        bool,
        option(
            "-E --reverse-navigation",
            None,
            "Keep the rejected fixes, and reject the kept.",
            JUDGING,
        ),
    ] = False,
    decimate: Annotated[
        str,
        option(
            "--decimate",
            "b|d|f",
            "Or -H[b|d|f]: regress both ways, never decimate, or always.",
            JUDGING,
        ),
    ] = "b",
    limits: LimitsFile = None,
    inland: Annotated[
        float,
        option(
            "-M --max-inland",
            "METRES",
            "From how far inland a fix is rejected; 100 by default.",
            JUDGING,
            min=0,
        ),
    ] = 100,
    gradient: Annotated[
        str,
        option(
            "-S --gradient",
            "s|t|d",
            "Judge change per km (the default), per second or per step.",
            JUDGING,
        ),
    ] = "s",
    gap: Annotated[
        float,
        option(
            "-T --max-gap",
            "KM",
            "Beyond which no gradient is judged: 5 by default; 0 judges all.",
            JUDGING,
            min=0,
        ),
    ] = 5,
    level: Annotated[
        float | None,
        option(
            "-Z --percentile",
            "PERCENT",
            "Report fits in this outer share of the archive's.",
            JUDGING,
        ),
    ] = None,
    xyz: Xyz = "",
    split: Split = "",
    jobs: Jobs = 0,
    scheduler: Scheduler = None,
    resume: Resume = False,
    verbosity: Verbosity = "w",
) -> int:
    """Check cruises for errors, and report them or write an errata table."""
    settings = console.begin(verbosity, takes_settings=True)
    speed_unit = METRES_PER_SECOND["n" if nautical else "e"]
    with_errors = []

    def show(result: "mgd77kit.SniffResult") -> None:
        console.emit(result.output)
        if result.has_errors:
            with_errors.append(result.name)

    mgd77kit.sniff_cruises(
        cruises,
        dump=dump,
        topics=warn,
        full=full,
        nautical=nautical,
        as_json=as_json,
        binary=binary,
        nodata=nodata,
        settings=settings,
        summary=summary,
        strict=strict,
        force=force,
        resume=resume,
        arguments=console.arguments(cruises),
        grids=grid_pairs(grids),
        references=references,
        interpolation=interpolation,
        region=region,
        neighbours=neighbours,
        coast=coast,
        review=cast(Any, review or None),
        limits=limits,
        max_speed=10.0 if max_speed is None else max_speed * speed_unit,
        max_gap=gap,
        max_inland=inland,
        gradient=cast(Any, gradient),
        adjust=_adjustments(adjust),
        invalid=_ranges(invalid),
        reverse_navigation=reverse,
        decimation=cast(Any, decimate),
        percentile=level,
        **console.running(jobs, scheduler, on_result=show, xyz=xyz, split=split),
    )
    return HAS_ERRORS if strict and with_errors else 0


def _adjustments(words: Words) -> dict[str, tuple[float, float]]:
    adjustments = {}
    for word in words or []:
        name, _, rest = word.lower().partition(",")
        scale, offset, *surplus = map(as_number, [*rest.split(","), "0"])
        if not scale or offset is None or len(surplus) > 1 or name in adjustments:
            raise UsageError(f"-A{word}: give field,scale,offset once, with a scale other than 0")
        adjustments[name] = scale, offset
    return adjustments


def _ranges(words: Words) -> list[tuple[str, int, int]]:
    ranges = []
    for word in words or []:
        found = re.fullmatch(r"(\w+),(\d+),(\d+)", word)
        if not found:
            raise UsageError(f"-I{word}: give field,first,last, counting records from 1")
        ranges.append((found[1], int(found[2]), int(found[3])))
    return ranges
