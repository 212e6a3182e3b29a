"""The options of `sniff` that take more than a number."""

import re
from dataclasses import replace

from mgd77kit.cli import console
from mgd77kit.cli.batch import Batch
from mgd77kit.errors import UsageError, did_you_mean
from mgd77kit.fields import MEASURED
from mgd77kit.gmt.grids import Grid
from mgd77kit.header import as_number


def _field(option: str, text: str, *also: str) -> tuple[str, str]:
    name, _, rest = text.partition(",")
    if name.lower() not in (*MEASURED, *also):
        hint = did_you_mean(name, (*MEASURED, *also))
        raise UsageError(f"{option}{text}: it must begin with a field and a comma; {hint}")
    return name.lower(), rest


def parse_adjustments(options: list[str]) -> dict[str, tuple[float, float]]:
    adjustments = {}
    for text in options:
        name, rest = _field("-A", text)
        scale, offset, *surplus = map(as_number, [*rest.split(","), "0"])
        if not scale or offset is None or len(surplus) > 1 or name in adjustments:
            raise UsageError(f"-A{text}: give field,scale,offset once, with a scale other than 0")
        adjustments[name] = scale, offset
    return adjustments


def parse_ranges(options: list[str]) -> tuple[tuple[str, int, int], ...]:
    ranges = []
    for text in options:
        name, rest = _field("-I", text)
        found = re.fullmatch(r"(\d+),(\d+)", rest)
        if not found or not 1 <= int(found[1]) <= int(found[2]):
            raise UsageError(f"-I{text}: give field,first,last, counting records from 1")
        ranges.append((name, int(found[1]), int(found[2])))
    return tuple(ranges)


def parse_grids(
    options: list[str], interpolation: str, region: str, batch: Batch
) -> tuple[tuple[str, Grid], ...]:
    """Each grid is tried here, so that a bad one is one error, or one warning, before any work."""
    grids = []
    for text in options:
        name, file = _field("-G", text, "nav")
        if not file:
            raise UsageError(f"-G{text}: give field,grid")
        grids.append((name, Grid.parse(file, interpolation, region)))
    for_many = len(batch.paths) > 1
    told = tuple(dict.fromkeys(warning for _, grid in grids for warning in grid.check(for_many)))
    for warning in told:
        console.warn(warning)
    return tuple((name, replace(grid, told=told)) for name, grid in grids)


def parse_review(text: str) -> bool:
    if text not in ("", "auto"):
        raise UsageError(f"--review {text}: the only choice is auto")
    return bool(text)


def parse_percentile(level: float | None) -> float | None:
    """5 and 95 both mean the outer 5 per cent."""
    if level is None:
        return None
    if not 0 < min(level, 100 - level) <= 20:
        raise UsageError(f"-Z{level:g}: the archive's tables cover tails of up to 20 per cent")
    return min(level, 100 - level)
