"""The crossings of many tracks, with what each ship measured there."""

import os
import pickle
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import IO

import numpy as np

from mgd77kit.crossovers.tracks import Passes, Track
from mgd77kit.geophysics.crossings import Meetings

_FIXES_IN_MEMORY = 5_000_000  # beyond these, tracks wait in a file
# A ship that comes back to a place sooner than this has only wavered, or swung on a mooring.
_SHORTEST_LOOP = 1.0  # km
SIDED = ("record", "time", "distance", "heading", "speed", "value", "gradient")


@dataclass(frozen=True)
class Table:
    """A row for each crossing and field. Arrays in `sides` have shape (2, rows)."""

    cruises: list[str]
    fields: list[str]
    field: np.ndarray  # an index into `fields`
    lon: np.ndarray
    lat: np.ndarray
    sides: dict[str, np.ndarray]  # `SIDED`, and "cruise" as an index into `cruises`

    def __len__(self) -> int:
        return len(self.field)

    @property
    def difference(self) -> np.ndarray:
        """The first side's value less the second's."""
        return np.asarray(self.sides["value"][0] - self.sides["value"][1])

    @property
    def pairs(self) -> np.ndarray:
        """The two cruises of each crossing between cruises, with shape (2, crossings)."""
        cruise = self.sides["cruise"]
        return np.asarray(cruise[:, cruise[0] != cruise[1]])

    def only(self, rows: np.ndarray) -> "Table":
        sides = {name: values[:, rows] for name, values in self.sides.items()}
        return Table(
            self.cruises, self.fields, self.field[rows], self.lon[rows], self.lat[rows], sides
        )

    def of_field(self, name: str) -> "Table":
        return self.only(self.field == self.fields.index(name))


class TrackStore:
    """Tracks in the order they came. Those of a whole archive would not fit in memory."""

    def __init__(self) -> None:
        self.names: list[str] = []
        self._held: list[Track] = []
        self._fixes = 0
        self._file: IO[bytes] | None = None
        self._offsets: list[int] = []  # of those in the file

    def add(self, track: Track) -> None:
        self.names.append(track.name)
        self._fixes += len(track.km)
        if self._fixes <= _FIXES_IN_MEMORY:
            self._held.append(track)
            return
        self._file = self._file or tempfile.TemporaryFile()  # noqa: SIM115
        self._offsets.append(self._file.seek(0, os.SEEK_END))
        pickle.dump(track, self._file, pickle.HIGHEST_PROTOCOL)

    def __getitem__(self, number: int) -> Track:
        if number < len(self._held) or not self._file:
            return self._held[number]
        self._file.seek(self._offsets[number - len(self._held)])
        track: Track = pickle.load(self._file)
        return track

    def __iter__(self) -> Iterator[Track]:
        return map(self.__getitem__, range(len(self.names)))

    def close(self) -> None:
        if self._file:
            self._file.close()


def table_of(
    tracks: TrackStore | Sequence[Track], meetings: Meetings, fields: list[str], gap: float
) -> Table:
    """Return the rows, field by field, for the crossings at which both sides have a value."""
    owner, place = meetings.track.ravel(), meetings.place.ravel()
    order = np.argsort(owner, kind="stable")
    passes = np.full((len(Passes._fields), len(owner)), np.nan)
    samples = np.full((len(fields), 2, len(owner)), np.nan)
    names, sorted_owners = [], owner[order]
    for number, track in enumerate(tracks):
        names.append(track.name)
        mine = order[slice(*np.searchsorted(sorted_owners, [number, number + 1]))]
        if mine.size:
            passes[:, mine] = here = track.passes(place[mine])
            for k, field in enumerate(fields):
                samples[k][:, mine] = track.sample(field, here.distance, gap)
    count = meetings.track.shape[1]
    both = Passes(*passes.reshape(len(passes), 2, count))
    value, gradient = (samples[:, k].reshape(len(fields), 2, count) for k in (0, 1))
    is_wavering = (meetings.track[0] == meetings.track[1]) & (
        both.distance[1] - both.distance[0] < _SHORTEST_LOOP
    )
    field_of_row, rows = np.nonzero(np.isfinite(value).all(1) & ~is_wavering)
    sides = {name: getattr(both, name)[:, rows] for name in SIDED[:-2]}
    sides["value"], sides["gradient"] = (x[field_of_row, :, rows].T for x in (value, gradient))
    sides["cruise"] = meetings.track[:, rows]
    return Table(names, fields, field_of_row, both.lon[0, rows], both.lat[0, rows], sides)
