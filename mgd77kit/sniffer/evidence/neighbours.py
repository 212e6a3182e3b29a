"""Other ships' cruises, read once to be witnesses at their crossings."""

import numpy as np

from mgd77kit.columns.corrected import Corrected
from mgd77kit.crossovers.tracks import Track
from mgd77kit.model.cruise import Cruise
from mgd77kit.parallel.run import Cruises, Run

_FIELDS = ("depth", "faa", "mag")


def read_neighbours(cruises: Cruises) -> tuple[Track, ...]:
    """Return the tracks with their stored corrections and flags applied, named for their survey."""
    tracks: list[Track] = []
    Run(cruises, jobs=1).each(witness_track, tracks.append)
    return tuple(tracks)


def witness_track(cruise: Cruise) -> Track:
    """Return one cruise as `read_neighbours` does."""
    data = Corrected(cruise)
    values = {name: data[name] for name in _FIELDS if cruise.has(name)}
    records = np.arange(1, cruise.size + 1)[data.rows]
    return Track.of(cruise.survey_id, records, data["lon"], data["lat"], data["time"], values)
