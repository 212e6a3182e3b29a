"""The options of `sniff` and its relatives, checked and turned into settings."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, TypedDict, cast

from mgd77kit.gmt.grids.grid import Grid, GridSource, checked, for_fields
from mgd77kit.model.cruise import FilePath
from mgd77kit.model.errors import UsageError, did_you_mean, one_letter
from mgd77kit.model.fields import MEASURED
from mgd77kit.model.region import RegionLike
from mgd77kit.parallel.in_memory import Cruises, is_given
from mgd77kit.sniffer.evidence.neighbours import read_neighbours
from mgd77kit.sniffer.limits import DEFAULT_LIMITS, read_limits
from mgd77kit.sniffer.survey import Settings

# A grid or several for each field, or pairs of field and grid.
Grids = Mapping[str, GridSource | Sequence[GridSource]] | Sequence[tuple[str, GridSource]]
_LARGEST_TAIL = 20  # per cent; the archive's tables go no further in


class CheckOptions(TypedDict, total=False):
    """What to compare a cruise with, and how strict to be. `sniff` describes each."""

    grids: Grids | None
    references: bool
    interpolation: str
    region: RegionLike | None
    neighbours: Cruises
    coast: bool
    review: Literal["auto"] | None
    limits: FilePath | None
    max_speed: float
    max_gap: float
    max_inland: float
    gradient: Literal["s", "t", "d"]
    adjust: Mapping[str, tuple[float, float]] | None
    invalid: Sequence[tuple[str, int, int]]
    reverse_navigation: bool
    decimation: Literal["b", "d", "f"]
    percentile: float | None


def check_options_in(arguments: Mapping[str, Any]) -> CheckOptions:
    """Return those of a function's arguments that are `CheckOptions`."""
    return cast(CheckOptions, {name: arguments[name] for name in CheckOptions.__annotations__})


def settings_of(options: CheckOptions, cruises: int = 0) -> Settings:
    """Return the settings. Given how many `cruises` there are, the grids are tried first."""
    review, limits = options.get("review"), options.get("limits")
    neighbours = options.get("neighbours")
    max_speed, max_gap = options.get("max_speed", 10.0), options.get("max_gap", 5.0)
    if review not in (None, "auto"):
        raise UsageError(f"--review {review}: the only choice is auto")
    if not (max_speed > 0 and max_gap >= 0):
        raise UsageError("max_speed (-C) must be above 0, and max_gap (-T) not below")
    gradient = one_letter("-S", options.get("gradient", "s"), "std")
    return Settings(
        limits=read_limits(Path(limits), gradient) if limits else dict(DEFAULT_LIMITS),
        max_speed=float(max_speed),
        max_gap=float(max_gap),
        gradient=cast(Any, gradient),
        coast=options.get("coast", False),
        max_inland=float(options.get("max_inland", 100)),
        adjustments=_adjustments(options.get("adjust") or {}),
        bad_ranges=_ranges(options.get("invalid", ())),
        decimation=cast(Any, one_letter("-H", options.get("decimation", "b"), "bdf")),
        percentile=_tail(options.get("percentile")),
        reverse_navigation=options.get("reverse_navigation", False),
        automatic_review=bool(review),
        neighbours=read_neighbours(neighbours) if is_given(neighbours) else (),
        grids=grids_of(
            options.get("grids"),
            cruises,
            options.get("interpolation", ""),
            options.get("region"),
            options.get("references", False),
        ),
    )


def grids_of(
    grids: Grids | None,
    cruises: int,
    interpolation: str = "",
    region: RegionLike | None = None,
    references: bool = False,
) -> tuple[tuple[str, Grid], ...]:
    """Return each grid with its field. For one or more `cruises`, each is tried first."""
    if isinstance(grids, Mapping):
        pairs = [
            (name, source)
            for name, given in grids.items()
            for source in (given if isinstance(given, list | tuple) else [given])
        ]
    elif grids is None or (
        isinstance(grids, list | tuple) and all(isinstance(pair, list | tuple) for pair in grids)
    ):
        pairs = list(grids or [])
    else:
        raise UsageError('grids names the field of each, as in {"depth": "relief.nc"}')
    names = [_field("grids (-G)", name, "nav") for name, _ in pairs]
    opened = [Grid.of(source, interpolation, region) for _, source in pairs]
    opened = checked(opened, cruises > 1) if cruises else opened
    named = list(zip(names, opened, strict=True))
    return tuple(for_fields(named, MEASURED if references else (), interpolation))


def _field(option: str, name: str, *also: str) -> str:
    known = (*MEASURED, *also)
    if name.lower() not in known:
        raise UsageError(f"{option}: no field {name!r}; {did_you_mean(name, known)}")
    return name.lower()


def _adjustments(given: Mapping[str, tuple[float, float]]) -> dict[str, tuple[float, float]]:
    if not all(scale for scale, _ in given.values()):
        raise UsageError("-A: give field,scale,offset, with a scale other than 0")
    return {_field("-A", name): (scale, offset) for name, (scale, offset) in given.items()}


def _ranges(given: Sequence[tuple[str, int, int]]) -> tuple[tuple[str, int, int], ...]:
    if not all(1 <= first <= last for _, first, last in given):
        raise UsageError("-I: give field,first,last, counting records from 1")
    return tuple((_field("-I", name), first, last) for name, first, last in given)


def _tail(level: float | None) -> float | None:
    """5 and 95 both mean the outer 5 per cent."""
    if level is None:
        return None
    if not 0 < min(level, 100 - level) <= _LARGEST_TAIL:
        raise UsageError(f"-Z{level:g}: the archive's tables cover tails of up to 20 per cent")
    return min(level, 100 - level)
