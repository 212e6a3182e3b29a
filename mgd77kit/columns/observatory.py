"""The daily variation at a ship, from the observatories that the user names."""

import os
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from mgd77kit.geophysics import track
from mgd77kit.geophysics.filters import gap_around
from mgd77kit.model import clock, messages
from mgd77kit.model.cruise import FilePath
from mgd77kit.model.errors import UsageError

if TYPE_CHECKING:
    from mgd77kit.columns.stations import Station

ObservatoryFiles = FilePath | Sequence[FilePath] | None
CORRECTED = ("mag", "mtf1", "mtf2")
FAR = 1000.0  # km; the quiet wave changes its size and shape over some 10 degrees of latitude
_BESIDE = 1.0  # km; no observatory counts as nearer
_HOUR = 3600.0
_LEAST_SIGNAL = 2.0  # nT rms of hourly change in the variation, to be seen in a ship's columns
_LEAST_HOURS = 6  # in which a likeness to the variation is no chance
_LIKENESS = 0.8  # a correlation


class AtShip(NamedTuple):
    """For each record, the nT to be subtracted and the km to the nearest observatory; or NaN."""

    variation: np.ndarray
    km: np.ndarray


@dataclass(frozen=True)
class Observatories:
    """The records of one or more observatories. `checksum` changes if any value does."""

    checksum: str
    files: tuple[Path, ...] = field(compare=False, repr=False)
    stations: tuple["Station", ...] = field(compare=False, repr=False)

    @classmethod
    def of(cls, given: ObservatoryFiles) -> "Observatories | None":
        """Read IAGA-2002 files, or folders of them. Returns None if none are given."""
        if not given:
            return None
        from mgd77kit.columns.stations import observatory_files, read_stations

        files = observatory_files([given] if isinstance(given, str | os.PathLike) else given)
        stations, checksum = read_stations(files), 0
        for each in stations:
            _check(each, is_alone=len(stations) == 1)
            numbers = np.r_[each.lon, each.lat, each.variation.time, each.variation.values]
            checksum = zlib.crc32(
                np.rint(np.nan_to_num(numbers) * 1000).astype("<i8").data, checksum
            )
        return cls(f"{checksum:08x}", tuple(files), tuple(stations))

    @property
    def codes(self) -> str:
        return ", ".join(each.code for each in self.stations)

    @property
    def has_no_value(self) -> str:
        """The end of a message about records that cannot be corrected."""
        ends = np.array([each.variation.time[[0, -1]] for each in self.stations])
        span = " to ".join(clock.iso_text(np.array([ends.min(), ends.max()])))
        return f"there is no value from {self.codes} for their time (the files span {span})"

    def at(self, lon: np.ndarray, lat: np.ndarray, time: np.ndarray) -> AtShip:
        """Return the mean of the observatories that have a value, weighted by 1 / distance²."""
        total, weights, nearest = (
            np.zeros(len(time)),
            np.zeros(len(time)),
            np.full(len(time), np.nan),
        )
        placed = track.has_position(lon, lat)
        for station in self.stations:
            first, last = station.variation.time[[0, -1]]
            rows = np.flatnonzero(placed & (time > first - clock.DAY) & (time < last + clock.DAY))
            values = station.variation.at(lon[rows], time[rows])
            rows, values = rows[np.isfinite(values)], values[np.isfinite(values)]
            site = track.cartesian(np.array([station.lon]), np.array([station.lat]))
            chord = np.linalg.norm(track.cartesian(lon[rows], lat[rows]) - site, axis=0)
            angle = 2 * np.arcsin(np.minimum(chord / (2 * track.AUTHALIC_RADIUS), 1))
            km = np.fmax(np.degrees(angle) * track.KM_PER_DEGREE, _BESIDE)
            total[rows] += values / km**2
            weights[rows] += 1 / km**2
            nearest[rows] = np.fmin(nearest[rows], km)
        return AtShip(total / np.where(weights > 0, weights, np.nan), nearest)


def files_of(observatories: Observatories | None) -> tuple[Path, ...]:
    """Return the files that were read, which no output may replace."""
    return observatories.files if observatories else ()


def _check(station: "Station", is_alone: bool) -> None:
    lacks = f"the files of {station.code} give no Geodetic Longitude and Latitude"
    if np.isnan(station.lon) and not is_alone:
        raise UsageError(f"--observatory: {lacks}, so it cannot be weighed against the others")
    if np.isnan(station.lon):
        messages.warn(f"{lacks}, so it is taken to be beside the ship, with its median as baseline")
    elif station.variation.lacks_nights:
        messages.warn(
            f"some of the record of {station.code} has no hours near local midnight, so its "
            "baseline there is the median of the hours that it has"
        )


def has_own_correction(time: np.ndarray, diur: np.ndarray) -> np.ndarray:
    """Return a mask of the records that the file's `diur` has corrected.

    A column of zeros is only a filler, and some files give diur in every few records alone.
    """
    if not np.nan_to_num(diur).any():
        return np.zeros(len(diur), bool)
    stated = np.sort(time[np.isfinite(diur + time)])
    return np.asarray(np.isfinite(diur) | (gap_around(stated, np.nan_to_num(time)) <= _HOUR))


def is_removed_already(time: np.ndarray, variation: np.ndarray, removed: np.ndarray) -> bool:
    """Whether what was taken from the total field to make mag, besides IGRF, follows the variation.

    Changes from hour to hour are compared, since another reference field differs only slowly.
    """
    rows = np.flatnonzero(np.isfinite(time + variation + removed))
    hours, which, counts = np.unique(time[rows] // _HOUR, return_inverse=True, return_counts=True)
    means = np.array([np.bincount(which, each[rows]) / counts for each in (variation, removed)])
    ours, theirs = np.diff(means)[:, np.diff(hours) == 1]
    if len(ours) < _LEAST_HOURS or ours.std() < _LEAST_SIGNAL or theirs.std() < ours.std() / 2:
        return False
    return bool(np.corrcoef(ours, theirs)[0, 1] > _LIKENESS)
