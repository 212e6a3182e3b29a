"""The pier-side worksheet that ties a ship's gravimeter to a reference station. All in mGal."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from mgd77kit.model import clock
from mgd77kit.model.clock import Time
from mgd77kit.model.errors import UsageError

_EARTHLY_GRAVITY = (970_000, 990_000)  # mGal; any other reference is in other units


@dataclass(frozen=True)
class Worksheet:
    """A tie worked out. Printing it gives the sheet of the `tie` command."""

    reference: float
    reading: float  # of the ship's meter
    pier: Sequence[float] = ()  # readings of the land meter, in its own units
    station: Sequence[float] = ()
    land_scale: float = 1.06  # mGal per unit
    potsdam: float = 0.0
    below_pier: float = 0.0  # m
    gradient: float = 0.31  # mGal per m
    previous: float | None = None  # the mistie of the tie before
    days: float = math.nan  # since then
    time: float = math.nan  # s since 1970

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

    @property
    def drift_per_day(self) -> float | None:
        """By how much more the meter reads high each day; None without an earlier tie."""
        return None if self.previous is None else (self.mistie - self.previous) / self.days

    def to_dict(self) -> dict[str, float]:
        """Return the lines of the sheet, in mGal."""
        rows = {
            "reference": self.reference,
            "land_meter_difference": self.land_difference,
            "potsdam_term": self.potsdam,
            "gravity_at_pier": self.at_pier,
            "height_correction": self.height_correction,
            "gravity_at_meter": self.at_meter,
            "reading": self.reading,
            "mistie": self.mistie,
        }
        return rows if self.drift_per_day is None else rows | {"drift_per_day": self.drift_per_day}

    def __str__(self) -> str:
        text = ""
        for key, value in self.to_dict().items():
            number = f"{value:11.3f}" if key == "drift_per_day" else f"{value:10.2f} "
            text += f"{key.replace('_', ' ').capitalize():22}{number} mGal\n"
        if math.isfinite(self.time):
            text += f"\n[[tie]]\ntime = {clock.iso_text(np.array([self.time]))[0]}\n"
            text += f"mistie = {self.mistie:.2f}\ngravity = {self.at_pier:.2f}\n"
        return text


def tie(
    reference: float,
    reading: float,
    *,
    pier: Sequence[float] = (),
    station: Sequence[float] = (),
    land_scale: float = Worksheet.land_scale,
    potsdam: float = 0.0,
    below_pier: float = 0.0,
    gradient: float = Worksheet.gradient,
    previous: float | None = None,
    days: float | None = None,
    time: Time | None = None,
    previous_time: Time | None = None,
) -> Worksheet:
    """Return the worksheet of a tie, whose `mistie` is the mGal by which the meter reads high.

    `reference` is gravity at the station, and `reading` that of the ship's meter, in mGal. `pier`
    and `station` are a land meter's readings, of `land_scale` mGal each. The meter is `below_pier`
    m lower, at `gradient` mGal per m. A `previous` mistie, `days` or two times ago, gives a drift.
    `potsdam` is in mGal, and is added to the reference.

    >>> round(mgd77kit.tie(979_500.0, 979_503.0, below_pier=2.0).mistie, 2)
    2.38
    """
    now, before = (math.nan if x is None else clock.seconds_of(x) for x in (time, previous_time))
    elapsed = (now - before) / clock.DAY if days is None else days
    if bool(len(pier)) != bool(len(station)):
        raise UsageError("give land-meter readings for both --pier and --station, or for neither")
    if previous is not None and not elapsed > 0:
        raise UsageError(
            "--previous needs --days above 0, or --time and an earlier --previous-time"
        )
    sheet = Worksheet(
        reference, reading, tuple(pier), tuple(station), land_scale, potsdam, below_pier, gradient,
        previous, elapsed, now,
    )  # fmt: skip
    low, high = _EARTHLY_GRAVITY
    if not (low < reference < high and math.isfinite(sheet.mistie + (previous or 0))):
        raise UsageError("give numbers, and the reference in mGal: near 980000")
    return sheet
