"""The pier-side worksheet that ties a ship's gravimeter to a reference station. All in mGal."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean


@dataclass(frozen=True)
class Worksheet:
    reference: float
    reading: float  # of the ship's meter
    pier: Sequence[float] = ()  # readings of the land meter, in its own units
    station: Sequence[float] = ()
    land_scale: float = 1.06  # mGal per unit
    potsdam: float = 0.0
    below_pier: float = 0.0  # m
    gradient: float = 0.31  # mGal per m

    @property
    def land_difference(self) -> float:
        return (fmean(self.pier) - fmean(self.station)) * self.land_scale if self.pier else 0.0

    @property
    def at_pier(self) -> float:
        return self.reference + self.land_difference + self.potsdam

    @property
    def height_correction(self) -> float:
        return self.below_pier * self.gradient

    @property
    def at_meter(self) -> float:
        return self.at_pier + self.height_correction

    @property
    def mistie(self) -> float:
        """By how much the meter reads high."""
        return self.reading - self.at_meter
