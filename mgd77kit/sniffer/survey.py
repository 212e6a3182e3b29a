"""What every check is given: the settings, and the cruise as far as it has been put right."""

import hashlib
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from mgd77kit import __version__
from mgd77kit.geophysics import gravity, track
from mgd77kit.gmt.grids.grid import Grid
from mgd77kit.model.cruise import Cruise
from mgd77kit.sniffer.limits import DEFAULT_LIMITS, Limit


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

    @property
    def grid_files(self) -> list[Grid]:
        return [grid for _, grid in self.grids]

    @cached_property
    def key(self) -> str:
        """A few characters that change with any setting, any grid file, or mgd77kit's version."""
        files = [(x.st_size, x.st_mtime_ns) for x in (grid.path.stat() for grid in self.grid_files)]
        return (
            "k"
            + hashlib.sha256(repr((self, files, __version__)).encode(errors="replace")).hexdigest()[
                :11
            ]
        )


@dataclass(frozen=True, eq=False)
class Reference:
    """A grid at each record, in the field's own sign; NaN where the fix is not trusted."""

    field: str
    name: str
    values: np.ndarray


class Survey:
    """A cruise's stored values, with the corrections that this examination has settled on.

    Errata already applied to the cruise are ignored, as a new table replaces them.
    """

    def __init__(self, cruise: Cruise, settings: Settings) -> None:
        self.cruise, self.settings, self.size = cruise, settings, cruise.size
        self._changed: dict[str, np.ndarray] = {}
        self.placed = track.has_position(self["lon"], self["lat"])
        self._leg, self.distance = np.full((2, self.size), np.nan)  # m; km, through bad fixes too
        if self.placed.any():
            legs = np.r_[0.0, track.leg_lengths(self["lon"][self.placed], self["lat"][self.placed])]
            self._leg[self.placed], self.distance[self.placed] = legs, np.cumsum(legs) / 1000
        self._normal_gravity: dict[int, np.ndarray] = {}
        self.trusted = self.placed  # the fixes that are not rejected
        self.good_time = self["time"]  # NaN where the stamp is rejected
        self.references: tuple[Reference, ...] = ()

    def __getitem__(self, name: str) -> np.ndarray:
        return self._changed[name] if name in self._changed else self.cruise[name]

    def has(self, name: str) -> bool:
        return name in self.cruise.columns and not np.isnan(self[name]).all()

    def km_between(self, rows: np.ndarray) -> np.ndarray:
        """Straight from each of some placed records to the next."""
        metres, apart = self._leg[rows[1:]], np.flatnonzero(np.diff(rows) > 1)
        ends = np.column_stack([rows[apart], rows[apart + 1]]).ravel()
        metres[apart] = track.leg_lengths(self["lon"][ends], self["lat"][ends])[::2]
        return metres / 1000

    def normal_gravity(self, formula: int) -> np.ndarray:
        if formula not in self._normal_gravity:
            self._normal_gravity[formula] = gravity.normal_gravity(
                self["lon"], self["lat"], formula
            )
        return self._normal_gravity[formula]

    def with_column(self, name: str, values: np.ndarray) -> "Survey":
        changed = copy(self)
        changed._changed = self._changed | {name: values}
        return changed

    def with_track(self, trusted: np.ndarray, good_time: np.ndarray) -> "Survey":
        changed = copy(self)
        changed.trusted, changed.good_time = trusted, good_time
        changed.__dict__.pop("good_distance", None)
        return changed

    def with_references(self, references: list[Reference]) -> "Survey":
        changed = copy(self)
        changed.references = tuple(references)
        return changed

    def reference(self, name: str) -> np.ndarray:
        """At each record, the first of a field's grids that covers it; NaN where none does."""
        merged = np.full(self.size, np.nan)
        for reference in self.references:
            if reference.field == name:
                merged = np.where(np.isnan(merged), reference.values, merged)
        return merged

    @cached_property
    def good_distance(self) -> np.ndarray:
        """km along the trusted fixes; NaN at the others."""
        if np.array_equal(self.trusted, self.placed):
            return self.distance
        return track.distance_along(np.where(self.trusted, self["lon"], np.nan), self["lat"]) / 1000
