"""`sniff_cruises`: checking many cruises, and writing their reports, tables or dumps."""

import re
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Literal

from mgd77kit.formats.tables.binary import BinaryLayout
from mgd77kit.formats.tables.style import Style
from mgd77kit.model import messages
from mgd77kit.model.cruise import FilePath
from mgd77kit.model.errors import UsageError, explain, letters_of
from mgd77kit.model.notebook import Results
from mgd77kit.model.region import RegionLike
from mgd77kit.parallel.outcomes import BatchResult
from mgd77kit.parallel.run import Cruises, Names, OnError, OnResult, Run
from mgd77kit.sniffer.finding import TOPICS
from mgd77kit.sniffer.limits import render_limits
from mgd77kit.sniffer.options import CheckOptions, Grids, check_options_in, settings_of
from mgd77kit.sniffer.output import summary as summaries
from mgd77kit.sniffer.survey import Settings
from mgd77kit.sniffer.task import SniffResult, SniffTask

_SETTINGS = ("FORMAT_FLOAT_OUT", "FORMAT_GEO_OUT")


def sniff_cruises(
    cruises: Cruises = None,
    *,
    dump: str = "",
    topics: str = "",
    full: bool = False,
    nautical: bool = False,
    as_json: bool = False,
    binary: str = "",
    nodata: float | str | None = None,
    settings: Mapping[str, str] | None = None,
    summary: FilePath | None = None,
    strict: bool = False,
    force: bool = False,
    resume: bool = False,
    arguments: str = "",
    grids: Grids | None = None,
    references: bool = False,
    interpolation: str = "",
    region: RegionLike | None = None,
    neighbours: Cruises = None,
    coast: bool = False,
    review: Literal["auto"] | None = None,
    limits: FilePath | None = None,
    max_speed: float = Settings.max_speed,
    max_gap: float = Settings.max_gap,
    max_inland: float = Settings.max_inland,
    gradient: Literal["s", "t", "d"] = "s",
    adjust: Mapping[str, tuple[float, float]] | None = None,
    invalid: Sequence[tuple[str, int, int]] = (),
    reverse_navigation: bool = False,
    decimation: Literal["b", "d", "f"] = "b",
    percentile: float | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    ignore_formats: str = "",
    on_error: OnError = None,
    on_result: OnResult = None,
    xyz: Names = None,
    split: str | None = None,
) -> Results[SniffResult]:
    """Check cruises as the `sniff` command does, and return a result for each.

    `dump` is the letter of -D: "e" writes CRUISE.e77 in the current folder, noting `arguments` in
    it. `topics`, `full` and `nautical` are -W, --all and -N. `summary` names a file for a row of
    CSV on each cruise. `strict` runs every check even for a dump, so that `has_errors` is whole.
    `as_json`, `binary`, `nodata`, `force` and `resume` are --json, -bo, -do, --force and --resume,
    and `settings` are GMT's. `grids` to `percentile` are as for `sniff`, with `max_speed` in m/s,
    `max_gap` in km and `max_inland` in m. `jobs` to `split` are described in `RunOptions`.

    With the files of `write_demo`:

    >>> [(each.name, each.has_errors) for each in mgd77kit.sniff_cruises("synth001", dump="e")]
    [('synth001', True)]
    """
    checks = check_options_in(locals())
    for name in sorted((settings or {}).keys() - set(_SETTINGS)):
        messages.warn(f"--{name} has no effect here")
    missing = "" if nodata is None else str(nodata)
    kind = _dump_kind(dump, checks, as_json, bool(topics), bool(binary or missing))
    results: Results[SniffResult] = Results()
    if kind == "l":
        chosen = settings_of(checks | {"grids": None, "references": False})
        text = render_limits(chosen.limits, chosen.gradient)
        Run([], jobs, on_result=on_result).keeper(results)(SniffResult("", False, text.encode()))
        return results
    topics = letters_of("-W", topics, "".join(TOPICS)) or "".join(TOPICS)
    layout = BinaryLayout.parse(binary) if binary else None
    run = Run(cruises, jobs, scheduler, ignore_formats, on_error, on_result, xyz, split)
    file = Path(summary) if summary else None
    chosen = replace(
        settings_of(checks, max(len(run), 1)),
        regressions=kind in ("", "e") or (strict and kind != "E"),
    )
    if (chosen.adjustments or chosen.bad_ranges) and len(run) > 1:
        raise UsageError("-A and -I describe one cruise, and several are named")
    task = SniffTask(
        chosen, dump, topics, full, nautical, layout, missing, Style.from_settings(settings or {}),
        as_json, force, arguments, resume, bool(file),
        summaries.earlier_rows(file) if file and resume else {},
    )  # fmt: skip
    if resume and not (task.writes_table or file):
        raise UsageError("--resume needs -De or --summary, which show what is finished")
    if task.writes_table:
        run.refuse_namesakes()
    if len(run):  # or an earlier summary would be replaced by an empty one
        _sniff_each(run, task, file, results)
    return results


def _sniff_each(run: Run, task: SniffTask, file: Path | None, results: list[SniffResult]) -> None:
    others = dict(task.earlier)
    with summaries.writing(file) if file else nullcontext(lambda _: None) as write:

        def note(row: summaries.Row) -> None:
            others.pop((row.get("path", ""), row.get("cruise", "")), None)
            write(row)

        def take(result: SniffResult) -> None:
            note(result.row)
            run.keeper(results)(result)

        def failed(failure: BatchResult) -> None:
            assert failure.error is not None
            row = {"cruise": failure.name, "path": str(failure.path), "verdict": "failed"}
            note(row | {"problem": explain(failure.error, failure.path)})

        grids = task.settings.grid_files
        run.each(task, take, failed=failed, grids=grids, is_finished=task.is_finished)
        for row, _ in others.values():  # resuming some cruises keeps the rows of the rest
            write(row)


def _dump_kind(dump: str, checks: CheckOptions, as_json: bool, topics: bool, numeric: bool) -> str:
    """Return the letter of -D, once it is known to go with the other options."""
    if not re.fullmatch("([deEflmnsv]r?)?", dump):
        raise UsageError(f"-D{dump}: give one of d, e, E, f, l, m, n, s and v, and perhaps r")
    kind, grids = dump[:1], checks.get("grids")
    fields = {name.lower() for name in dict(grids or {})} if kind in ("d", "n") else set()
    has_grid = bool(fields - {"nav"} or checks.get("references"))
    for wrong, message in (
        (kind == "d" and not has_grid, "-Dd needs a grid: add -G field,grid or --references"),
        (kind == "n" and "nav" not in fields, "-Dn needs a grid: add -G nav,grid"),
        (as_json and kind not in "eE", f"--json and -D{kind} would share the output"),
        (topics and kind, "-W chooses from the report, and -D replaces the report"),
        (numeric and kind not in tuple("dfnsv"), "-bo and -do are for -Dd, -Df, -Dn, -Ds and -Dv"),
    ):
        if wrong:
            raise UsageError(message)
    return kind
