"""What every check is given: the settings, and the cruise as far as it has been put right."""

import hashlib
from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property
from operator import is_not
from typing import Any, Literal, TypeVar, cast

import numpy as np

from mgd77kit import __version__
from mgd77kit.columns.corrected import approximate_years
from mgd77kit.crossovers.tracks import Track
from mgd77kit.geophysics import igrf, track
from mgd77kit.geophysics.eotvos import from_track
from mgd77kit.geophysics.positions import Positions
from mgd77kit.gmt.grids.grid import Grid
from mgd77kit.model.cruise import Cruise
from mgd77kit.sniffer.limits import DEFAULT_LIMITS, Limit

T = TypeVar("T")


@dataclass(frozen=True)
class Settings:
    """What to compare with, and how strict to be. Speeds are in m/s and distances in km."""

    limits: dict[str, Limit] = field(default_factory=lambda: dict(DEFAULT_LIMITS))
    max_speed: float = 10.0
    max_gap: float = 5.0  # across a longer gap no gradient is judged; 0 judges all
    gradient: Literal["s", "t", "d"] = "s"  # per km, per second or per step
    grids: tuple[tuple[str, Grid], ...] = ()  # with the field that each is for, or `nav`
    coast: bool = False
    max_inland: float = 100.0  # m
    adjustments: dict[str, tuple[float, float]] = field(default_factory=dict)  # scale, offset
    bad_ranges: tuple[tuple[str, int, int], ...] = ()  # field, first and last record from 1
    regressions: bool = True
    decimation: Literal["b", "d", "f"] = "b"  # the better of both, disabled, or forced
    percentile: float | None = None  # report fits that are this rare in the archive
    reverse_navigation: bool = False
    automatic_review: bool = False
    neighbours: tuple[Track, ...] = field(default=(), repr=False, compare=False)

    @property
    def grid_files(self) -> list[Grid]:
        return [grid for _, grid in self.grids]

    @cached_property
    def key(self) -> str:
        """A few characters that change with any setting, grid, neighbour or mgd77kit's version."""
        files = [grid.version for grid in self.grid_files]
        digest = hashlib.sha256(repr((self, files, __version__)).encode(errors="replace"))
        for neighbour in self.neighbours:
            for values in (
                neighbour.lon,
                neighbour.lat,
                *(x.values for x in neighbour.fields.values()),
            ):
                digest.update(values.tobytes())
        return f"k{digest.hexdigest()[:11]}"


@dataclass(frozen=True, eq=False)
class Reference:
    """A grid at each record, in the field's own sign; NaN where the fix is not trusted."""

    field: str
    name: str
    values: np.ndarray
    grid: Grid


class Survey:
    """A cruise's stored values, with the corrections that this examination has settled on.

    Errata already applied to the cruise are ignored, as a new table replaces them.
    """

    def __init__(self, cruise: Cruise, settings: Settings) -> None:
        self.cruise, self.settings, self.size = cruise, settings, cruise.size
        self._changed: dict[str, np.ndarray] = {}
        self.placed = track.has_position(self["lon"], self["lat"])
        self.positions = Positions(self["lon"], self["lat"])
        self._leg, self.distance = np.full((2, self.size), np.nan)  # m; km, through bad fixes too
        if (rows := np.flatnonzero(self.placed)).size:
            legs = np.append(0.0, self.positions.apart(rows[:-1], rows[1:]))
            self._leg[rows], self.distance[rows] = legs, np.cumsum(legs) / 1000
        self.trusted = self.placed  # the fixes that are not rejected
        self.good_time = self["time"]  # NaN where the stamp is rejected
        self.references: tuple[Reference, ...] = ()
        self.stepped: frozenset[str] = frozenset()  # fields with a step that is not settled
        self._memory: dict[str, tuple[Sequence[object], Any]] = {}

    def __getitem__(self, name: str) -> np.ndarray:
        return self._changed[name] if name in self._changed else self.cruise[name]

    def has(self, name: str) -> bool:
        if name not in self.cruise.columns:
            return False
        return self.remembered(f"has {name}", lambda: not np.isnan(self[name]).all(), name)

    def remembered(self, key: str, compute: Callable[[], T], *names: str) -> T:
        """Return `compute()`, which is called anew only if the track or a named column changes."""
        sources = [self._changed.get(name) for name in names]
        if key not in self._memory or any(map(is_not, self._memory[key][0], sources)):
            self._memory[key] = sources, compute()
        return cast(T, self._memory[key][1])

    @property
    def main_field(self) -> np.ndarray:
        """IGRF in nT, at the trusted fixes that have a magnetic value."""

        def compute() -> np.ndarray:
            stored = [self.cruise[x] for x in ("mag", "mtf1", "mtf2") if x in self.cruise.columns]
            wanted = np.isfinite(stored).any(0) & self.trusted
            years = np.where(wanted, approximate_years(self.good_time), np.nan)
            return igrf.total_field(self["lon"], self["lat"], years)

        return self.remembered("main field", compute)

    @property
    def eotvos(self) -> np.ndarray:
        """The Eotvos correction in mGal that the accepted fixes and stamps give."""

        def compute() -> np.ndarray:
            return from_track(
                np.where(self.trusted, self["lon"], np.nan), self["lat"], self.good_time
            )

        return self.remembered("eotvos", compute)

    def km_between(self, rows: np.ndarray) -> np.ndarray:
        """Straight from each of some placed records to the next."""
        metres, apart = self._leg[rows[1:]], np.flatnonzero(np.diff(rows) > 1)
        if apart.size:
            metres[apart] = self.positions.apart(rows[apart], rows[apart + 1])
        return metres / 1000

    def with_column(self, name: str, values: np.ndarray) -> "Survey":
        changed = copy(self)
        changed._changed = self._changed | {name: values}
        if name in ("lon", "lat"):
            changed.positions = Positions(changed["lon"], changed["lat"])
        return changed

    def with_track(self, trusted: np.ndarray, good_time: np.ndarray) -> "Survey":
        changed = copy(self)
        changed.trusted, changed.good_time = trusted, good_time
        changed.__dict__.pop("good_distance", None)
        changed._memory = {}
        return changed

    def without_records(self, rows: np.ndarray) -> "Survey":
        """Return the survey as if some records had neither a time nor a place."""
        time, placed = self["time"].copy(), self.placed.copy()
        time[rows], placed[rows] = np.nan, False
        changed = self.with_column("time", time).with_track(placed, time)
        changed.placed = placed
        return changed

    def with_step_in(self, name: str) -> "Survey":
        changed = copy(self)
        changed.stepped = self.stepped | {name}
        return changed

    def with_references(self, references: list[Reference]) -> "Survey":
        changed = copy(self)
        changed.references = tuple(references)
        return changed

    def reference(self, name: str) -> np.ndarray:
        """At each record, the first of a field's grids that covers it; NaN where none does."""
        layers = [each.values for each in self.references if each.field == name]
        merged = layers[0] if layers else np.full(self.size, np.nan)
        for values in layers[1:]:
            merged = np.where(np.isnan(merged), values, merged)
        return merged

    @cached_property
    def good_distance(self) -> np.ndarray:
        """km along the trusted fixes; NaN at the others."""
        if np.array_equal(self.trusted, self.placed):
            return self.distance
        return track.distance_along(np.where(self.trusted, self["lon"], np.nan), self["lat"]) / 1000
