"""mgd77kit sniff"""

import re
from contextlib import nullcontext
from pathlib import Path
from typing import Annotated, Any, cast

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
    letters_of,
    one_letter,
)
from mgd77kit.cli.batch import find_cruises
from mgd77kit.cli.parser import Option
from mgd77kit.cli.sniff_job import SniffJob
from mgd77kit.errors import UsageError
from mgd77kit.formats.naming import cruise_name
from mgd77kit.listing.binary import BinaryLayout
from mgd77kit.listing.style import Style
from mgd77kit.sniffer import dumps, summary
from mgd77kit.sniffer.finding import TOPICS
from mgd77kit.sniffer.limits import DEFAULT_LIMITS, read_limits, render_limits
from mgd77kit.sniffer.survey import Settings

GLUED_ONLY = {
    "-H": ("--decimate", "d"),
    "-bo": ("--binary", "d"),
    "-do": ("--nodata", None),
}
HAS_ERRORS = 3  # the exit status of --strict
_DUMP_HELP = (
    "e: write CRUISE.e77; E: the same without regressions; or print d grid differences, f steps, "
    "l limits, m MGD77 records, n distance to the coast, s gradients, v values. "
    "Add r to include rejected fixes."
)
_WARN_HELP = (
    "Show only: " + ", ".join(f"{letter} {topic}" for letter, topic in TOPICS.items()) + "."
)


def command(
    cruises: Cruises = None,
    dump: Annotated[str, Option("-D", "--dump", metavar="LETTER", help=_DUMP_HELP)] = "",
    grids: Grids = None,
    review: Review = "",
    coast: Coast = False,
    adjust: Annotated[
        list[str] | None,
        Option(
            "-A",
            "--adjust",
            metavar="FIELD,SCALE,OFFSET",
            help="Correct a field first, and put that in the table.",
        ),
    ] = None,
    invalid: Annotated[
        list[str] | None,
        Option(
            "-I", "--invalid", metavar="FIELD,FIRST,LAST", help="Mark records bad, counting from 1."
        ),
    ] = None,
    max_speed: Annotated[
        float | None,
        Option("-C", "--max-speed", help="In m/s, or knots with -N. [default: 10 m/s]"),
    ] = None,
    reverse: Annotated[
        bool,
        Option("-E", "--reverse-navigation", help="Keep the rejected fixes, and reject the kept."),
    ] = False,
    decimate: Annotated[
        str,
        Option(
            "--decimate",
            metavar="b|d|f",
            help="Or -H[b|d|f]: regress both ways, never decimate, or always.",
        ),
    ] = "b",
    limits_file: LimitsFile = None,
    inland: Annotated[
        float,
        Option("-M", "--max-inland", min=0, help="Metres inland from which a fix is rejected."),
    ] = 100,
    nautical: Annotated[
        bool, Option("-N", "--nautical", help="Use knots and nautical miles.")
    ] = False,
    region: Annotated[
        str, Option("-R", "--region", metavar="W/E/S/N", help="Read only this part of the grids.")
    ] = "",
    gradient: Annotated[
        str,
        Option(
            "-S", "--gradient", metavar="s|t|d", help="Judge change per km, per second or per step."
        ),
    ] = "s",
    gap: Annotated[
        float,
        Option(
            "-T", "--max-gap", min=0, help="km beyond which no gradient is judged; 0 judges all."
        ),
    ] = 5,
    warn: Annotated[str, Option("-W", "--warn", metavar="LETTERS", help=_WARN_HELP)] = "",
    level: Annotated[
        float | None,
        Option("-Z", "--percentile", help="Report fits in this outer per cent of the archive's."),
    ] = None,
    interpolation: Annotated[
        str,
        Option(
            "-n", "--interpolation", metavar="b|c|l|n", help="Of grids, as in GMT. [default: c]"
        ),
    ] = "",
    binary: Annotated[
        str, Option("--binary", metavar="TYPE", help="Or -bo[TYPE]: dump as binary.")
    ] = "",
    nodata: Annotated[
        str, Option("--nodata", metavar="VALUE", help="Or -doVALUE: dump this for NaN.")
    ] = "",
    as_json: Annotated[
        bool, Option("--json", help="Print findings and evidence as a line of JSON per cruise.")
    ] = False,
    strict: Annotated[bool, Option("--strict", help="Exit 3 if any cruise has errors.")] = False,
    force: Annotated[
        bool, Option("--force", help="Replace an E77 table that was reviewed.")
    ] = False,
    full: Annotated[
        bool, Option("--all", help="Show every place, not only the first few.")
    ] = False,
    summary_file: Annotated[
        Path | None, Option("--summary", metavar="FILE", help="Write a row of CSV for each cruise.")
    ] = None,
    jobs: Jobs = 0,
    resume: Resume = False,
    verbosity: Verbosity = "w",
) -> None:
    """Check cruises for errors, and report them or write an errata table."""
    console.set_verbosity(verbosity)
    style = Style.from_settings(console.gmt_settings(("FORMAT_FLOAT_OUT", "FORMAT_GEO_OUT")))
    gradient = one_letter("-S", gradient, "std")
    limits = read_limits(limits_file, gradient) if limits_file else dict(DEFAULT_LIMITS)
    kind = _check_dump(dump, grids or [], as_json, bool(warn), bool(binary or nodata))
    if kind == "l":
        console.emit(render_limits(limits, gradient))
        return
    if max_speed is not None and not max_speed > 0:
        raise UsageError(f"-C{max_speed:g}: the speed limit must be above 0")
    topics = letters_of("-W", warn, "".join(TOPICS)) or "".join(TOPICS)
    layout = BinaryLayout.parse(binary) if binary else None
    batch = find_cruises(cruises, jobs=jobs)
    settings = Settings(
        limits=limits,
        max_speed=max_speed * (dumps.KNOT if nautical else 1) if max_speed else Settings.max_speed,
        max_gap=gap,
        gradient=cast(Any, gradient),
        coast=coast,
        max_inland=inland,
        adjustments=sniff_settings.parse_adjustments(adjust or []),
        bad_ranges=sniff_settings.parse_ranges(invalid or []),
        regressions=kind in ("", "e") or (strict and kind != "E"),
        decimation=cast(Any, one_letter("-H", decimate, "bdf")),
        percentile=sniff_settings.parse_percentile(level),
        reverse_navigation=reverse,
        automatic_review=sniff_settings.parse_review(review),
        grids=sniff_settings.parse_grids(grids or [], interpolation, region, batch),
    )
    if (adjust or invalid) and len(batch.paths) > 1:
        raise UsageError("-A and -I describe one cruise, and several are named")
    job = SniffJob(
        settings, dump, topics, full, nautical, layout, nodata, style, as_json, force,
        console.arguments(cruises), resume, bool(summary_file),
        summary.earlier_rows(summary_file) if summary_file and resume else {},
    )  # fmt: skip
    if resume and not (job.writes_table or summary_file):
        raise UsageError("--resume needs -De or --summary, which show what is finished")
    if job.writes_table:
        batch.refuse_namesakes()
    if not batch.paths:  # before an earlier summary is replaced by an empty one
        batch.finish()
    verdicts, others = set(), dict(job.earlier)
    with summary.writing(summary_file) if summary_file else nullcontext(lambda _: None) as write:

        def note(row: summary.Row) -> None:
            verdicts.add(row["verdict"])
            others.pop((row.get("path", ""), row.get("cruise", "")), None)
            write(row)

        def failed(path: Path, problem: str) -> None:
            note(
                {
                    "cruise": cruise_name(path),
                    "path": str(path),
                    "verdict": "failed",
                    "problem": problem,
                }
            )

        batch.run(job, note, failed=failed, grids=settings.grid_files, is_finished=job.is_finished)
        for row, _ in others.values():  # resuming some cruises keeps the rows of the rest
            write(row)
    batch.finish(HAS_ERRORS if strict and "errors" in verdicts else 0)


def _check_dump(dump: str, grids: list[str], as_json: bool, warn: bool, numeric: bool) -> str:
    """The letter of -D, once it is known to go with the other options."""
    if not re.fullmatch("([deEflmnsv]r?)?", dump):
        raise UsageError(f"-D{dump}: give one of d, e, E, f, l, m, n, s and v, and perhaps r")
    kind, fields = dump[:1], {grid.partition(",")[0].lower() for grid in grids}
    for wrong, message in (
        (kind == "d" and not fields - {"nav"}, "-Dd needs a grid: add -G field,grid"),
        (kind == "n" and "nav" not in fields, "-Dn needs a grid: add -G nav,grid"),
        (as_json and kind not in "eE", f"--json and -D{kind} would share the output"),
        (warn and kind, "-W chooses from the report, and -D replaces the report"),
        (numeric and kind not in tuple("dfnsv"), "-bo and -do are for -Dd, -Df, -Dn, -Ds and -Dv"),
    ):
        if wrong:
            raise UsageError(message)
    return kind
