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
    """What to compare a cruise with, and how strict to be."""

    grids: Grids | None  # relief is in m and negative below sea level
    references: bool  # compare depth and faa with GMT's own grids, where `grids` names none
    interpolation: str  # of the grids: GMT's b, c, l or n
    region: RegionLike | None  # the part of the grids to read
    neighbours: Cruises  # other cruises, whose crossings with each cruise are witnesses
    coast: bool  # look for fixes on land
    review: Literal["auto"] | None  # decide every finding
    limits: FilePath | None  # a file as for -L
    max_speed: float  # m/s; 10 by default
    max_gap: float  # km across which a gradient is judged: 5 by default, and 0 for any
    max_inland: float  # m; 100 by default
    gradient: Literal["s", "t", "d"]  # judge change per km, per second or per step
    adjust: Mapping[str, tuple[float, float]]  # scale and offset to apply to a field first
    invalid: Sequence[tuple[str, int, int]]  # field, and first and last bad record from 1
    reverse_navigation: bool  # keep the rejected fixes, and reject the kept
    decimation: Literal["b", "d", "f"]  # regress both ways, never decimated, or always
    percentile: float | None  # report fits in this outer per cent of the archive's


def take_check_options(options: Mapping[str, Any]) -> tuple[CheckOptions, dict[str, Any]]:
    """Return the keyword arguments that are `CheckOptions`, and the rest."""
    ours = {name: x for name, x in options.items() if name in CheckOptions.__annotations__}
    return cast(CheckOptions, ours), {name: x for name, x in options.items() if name not in ours}


def settings_of(options: CheckOptions, cruises: int = 0) -> Settings:
    """Return the settings. Given how many `cruises` there are, the grids are tried first."""
    if unknown := options.keys() - CheckOptions.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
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
        adjustments=_adjustments(options.get("adjust", {})),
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
        isinstance(grids, list | tuple) and all(isinstance(pair, tuple) for pair in grids)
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
