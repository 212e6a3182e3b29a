"""What every check is given: the settings, and the cruise with its track worked out."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from mgd77kit.cruise import Cruise
from mgd77kit.geophysics import track
from mgd77kit.sniffer.limits import DEFAULT_LIMITS, Limit


@dataclass(frozen=True)
class Settings:
    """How strict to be. Speeds are in m/s and distances in km."""

    limits: dict[str, Limit] = field(default_factory=lambda: dict(DEFAULT_LIMITS))
    max_speed: float = 10.0
    max_gap: float = 5.0  # across a longer gap no gradient is judged; 0 judges all
    gradient: Literal["s", "t", "d"] = "s"  # per km, per second or per step


class Survey:
    """The stored values of a cruise. Errata already applied are ignored, as a new table
    replaces them.
    """

    def __init__(self, cruise: Cruise, settings: Settings) -> None:
        self.cruise, self.settings, self.size = cruise, settings, cruise.size

    def __getitem__(self, name: str) -> np.ndarray:
        return self.cruise[name]

    def has(self, name: str) -> bool:
        return self.cruise.has(name)

    @cached_property
    def placed(self) -> np.ndarray:
        """A mask of the records that have a possible position."""
        return track.has_position(self["lon"], self["lat"])

    @cached_property
    def distance(self) -> np.ndarray:
        """km along the track as recorded, bad fixes included."""
        return track.distance_along(self["lon"], self["lat"]) / 1000
