"""What `review` shows of a study, noted by `compile` so that it opens without reading a cruise."""

from pathlib import Path
from typing import Any

import numpy as np

from mgd77kit.compilation.results import Compilation
from mgd77kit.compilation.study import Study
from mgd77kit.crossovers.levelling import Crossovers
from mgd77kit.geophysics.coverage import bounds_of
from mgd77kit.geophysics.track import distance_along, wrap_longitude
from mgd77kit.gmt import coast
from mgd77kit.model.region import Region
from mgd77kit.storage.files import replacing

OVERVIEW = "overview"
FORM = 1  # of the maps' files, which are written again when this changes
_MOST_FIXES, _MOST_CROSSOVERS = 150_000, 50_000  # which a browser draws in a tenth of a second
_GAP = 10.0  # km, and times the usual step, from which a track is drawn with a break


def map_file(study: Study, field: str) -> Path:
    return study.notes / f"map-{field}.npz"


class Sketch:
    """A field's tracks, thinned for the map. `values` is how many they have in all."""

    def __init__(self, values: int) -> None:
        self._step = values // _MOST_FIXES + 1
        self._tracks: list[np.ndarray] = []

    def add(self, lon: np.ndarray, lat: np.ndarray, records: np.ndarray) -> None:
        """Take the next cruise's, as rows that end in its number, with NaN after each piece."""
        rows = np.column_stack([lon, lat, records, np.full(len(lon), len(self._tracks))])
        if len(rows) > 1:
            km = np.diff(distance_along(lon, lat)) / 1000
            ends = np.flatnonzero(np.r_[km > _GAP * max(1, np.median(km)), True])
            kept = np.unique(np.r_[np.arange(0, len(rows), self._step), ends, ends[:-1] + 1])
            rows = np.insert(rows[kept], np.searchsorted(kept, ends) + 1, np.nan, axis=0)
        self._tracks.append(rows if len(rows) > 1 else rows[:0])

    def write(
        self, path: Path, region: Region, cruises: list[str], crossovers: Crossovers | None
    ) -> None:
        """Write the tracks, the largest crossover errors with the largest last, and the shores."""
        assert crossovers
        largest = np.argsort(np.abs(crossovers.error))[-_MOST_CROSSOVERS:]
        number_of = {name: number for number, name in enumerate(cruises)}
        numbers = np.array([number_of[name] for name in crossovers.cruises])[crossovers.cruise]
        columns = crossovers.lon, crossovers.lat, crossovers.error, *numbers, *crossovers.record
        box = bounds_of(np.linspace(*region[:2]), np.linspace(*region[2:]))
        arrays: dict[str, Any] = {
            "tracks": np.vstack(self._tracks).T,
            "crossovers": np.array([each[largest] for each in columns], float),
            "shore": coast.shorelines(box),
        }
        middle = (region.west + region.east) / 2
        for rows in arrays.values():
            rows[0] = middle + wrap_longitude(rows[0] - middle)
        with replacing(path) as temporary, temporary.open("wb") as file:
            np.savez(file, cruises=np.array(cruises), **arrays)


def note_overview(study: Study, result: Compilation) -> None:
    asked = result.questions
    questions = [
        {
            "cruise": cruise.name,
            "field": question.field,
            "words": question.words,
            "rank": question.rank,
            "places": question.places,
        }
        for cruise in result.cruises
        for question in cruise.questions
        if question.words in asked.get(cruise.name, ())
    ]
    fields = {
        name: {
            "region": list(field.mesh.region),
            "layers": field.gridded.layers,
            "misfit": [float(x) if np.isfinite(x) else None for x in field.misfits["levelled"]],
        }
        for name, field in result.fields.items()
    }
    # With the digests of the tables that the finished map was made from.
    cruises = {x.name: study.recall_cruise(x.name).get("written", []) for x in result.cruises}
    study.note(OVERVIEW, {"cruises": cruises, "fields": fields, "questions": questions})
