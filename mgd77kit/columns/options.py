"""Everything that decides the numbers in a listing."""

import math
from dataclasses import dataclass, field

from mgd77kit.columns.correction_table import CorrectionTable
from mgd77kit.columns.observatory import Observatories
from mgd77kit.columns.selection import Selection
from mgd77kit.geophysics.track import Method
from mgd77kit.model.region import Region

Interval = tuple[float, float]
EVERYTHING: Interval = (-math.inf, math.inf)


@dataclass(frozen=True)
class Recipe:
    """GMT's -A for one column: a sum of methods, tried from the lowest until one gives a number."""

    codes: int
    force: bool = False  # also where the stored value is missing


@dataclass(frozen=True)
class Recomputation:
    recipes: dict[str, Recipe] = field(default_factory=dict)
    sound_speed: float | None = None  # m/s; None takes the header's
    formula: int | None = None  # of normal gravity; None takes the header's
    cable: float = 0.0  # m from the ship to the magnetometer behind it
    fake_times: bool = False


@dataclass(frozen=True)
class Filters:
    """Time and distance keep start <= x < stop; the rest include both ends."""

    time: Interval = EVERYTHING  # s since 1970
    needs_time: bool = False
    metres: Interval = EVERYTHING
    records: Interval = EVERYTHING  # from 0
    motion: dict[str, Interval] = field(default_factory=dict)  # azim, vel, cc, or `|cc|`
    region: Region | None = None


@dataclass(frozen=True)
class Options:
    selection: Selection
    raw: str = ""  # corrections to leave off: m for standard columns, e for extra ones
    method: Method = "g"
    weight: float = 1.0
    distance_unit: str = "k"
    speed_unit: str = "e"
    depth_sign: int = 1
    epoch: float = 0.0  # s since 1970, and the unit in s, of relative time
    time_unit: float = 1.0
    interpolant: str = "akima"
    recomputation: Recomputation = field(default_factory=Recomputation)
    filters: Filters = field(default_factory=Filters)
    corrections: CorrectionTable | None = None
    observatories: Observatories | None = None  # whose daily variation is taken from magnetics
