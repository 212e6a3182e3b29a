"""What the other cruises measured near their crossings with each, to be witnesses in its review.

A cruise is given only those stretches. Its review is then done again only when one of them changes,
and no worker has to hold every track.
"""

import zlib
from collections import defaultdict
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from mgd77kit.compilation.study import Study, content_of, digest, key_of
from mgd77kit.compilation.tables import persons_review
from mgd77kit.compilation.undecided import decided, open_records
from mgd77kit.crossovers.finding import meetings_of
from mgd77kit.crossovers.table import TrackStore
from mgd77kit.crossovers.tracks import DEFAULT_GAP, Series, Track
from mgd77kit.errata import table as e77
from mgd77kit.errata.apply import apply_table
from mgd77kit.geophysics.crossings import Outline, outline_of
from mgd77kit.model.cruise import Cruise
from mgd77kit.model.errors import Mgd77Error
from mgd77kit.model.fields import MEASURED
from mgd77kit.parallel.run import Run
from mgd77kit.sniffer.evidence.crossings import LONGEST_LEG
from mgd77kit.sniffer.evidence.neighbours import witness_track
from mgd77kit.sniffer.output.to_errata import make_table
from mgd77kit.sniffer.run import examine
from mgd77kit.sniffer.survey import Settings
from mgd77kit.storage.naming import cruise_name

# km on each side of a crossing: the longest bridge between two values, and some to spare.
_NEAR = DEFAULT_GAP + 3


@dataclass(frozen=True)
class _Witness:
    name: str
    content: str  # which two copies of a cruise share, whatever their names and formats
    is_by_person: bool
    records: int
    track: Track
    outline: Outline


class _Copies:
    """Notes which cruises repeat an earlier one. Only those in `files` can be left out."""

    def __init__(self, files: set[str]) -> None:
        self.left_out: set[str] = set()
        self.warnings: dict[str, list[str]] = defaultdict(list)  # by the earlier cruise
        self._files = files
        self._by_content: dict[str, tuple[str, bool]] = {}
        self._by_survey: dict[tuple[str, int], str] = {}

    def admit(self, witness: _Witness) -> bool:
        """Return whether the cruise is to be used. A copy is, if it alone has a person's table."""
        name = witness.name
        first, is_by_person = self._by_content.setdefault(
            witness.content, (name, witness.is_by_person)
        )
        if first != name and name in self._files and (is_by_person or not witness.is_by_person):
            self.warnings[first].append(f"{name} is a copy of it, and is left out")
            self.left_out.add(name)
            return False
        first = self._by_survey.setdefault((witness.track.name, witness.records), name)
        if first != name and witness.track.name:
            self.warnings[first].append(f"{name} seems to be the same cruise; both are used")
        return True


def neighbours_of(
    run: Run, study: Study, settings: Settings
) -> tuple[dict[str, tuple[Track, ...]], dict[str, list[str]]]:
    """Return by cruise the stretches of the others that cross it, and any warnings about it.

    A second copy of a cruise is taken out of `run`, as it would count twice in the levelling.
    A spike would make a false witness, so each is first corrected: by a person's table, or else by
    an automatic review of it alone.
    """
    names: list[str] = []
    outlines: list[Outline] = []
    near: dict[str, list[Track]] = defaultdict(list)
    copies = _Copies(set(map(cruise_name, run.paths)))
    with closing(TrackStore()) as tracks:

        def take(witness: _Witness | None) -> None:
            if witness is None or not copies.admit(witness):
                return
            names.append(witness.name)
            outlines.append(witness.outline)
            tracks.add(witness.track)

        run.each(partial(_witness, study, settings), take, grids=settings.grid_files)
        run.paths = [path for path in run.paths if cruise_name(path) not in copies.left_out]
        meetings = meetings_of(run, outlines, external=True, internal=False)
        owner, other = meetings.track.ravel(), meetings.track[::-1].ravel()
        order = np.argsort(owner, kind="stable")
        starts = np.searchsorted(owner[order], np.arange(len(names) + 1))
        for number, track in enumerate(tracks):
            mine = order[starts[number] : starts[number + 1]]
            for crossed in np.unique(other[mine]):
                fixes = meetings.place.ravel()[mine[other[mine] == crossed]].astype(int)
                near[names[crossed]].append(_around(track, np.sort(fixes)))
    return {name: tuple(stretches) for name, stretches in near.items()}, dict(copies.warnings)


def _witness(study: Study, settings: Settings, cruise: Cruise) -> _Witness | None:
    try:
        reviewed = persons_review(cruise, study)
        table = reviewed.table or _reviewed_alone(study, settings, cruise)
        if reviewed.table and open_records(table):
            table = decided(table, _reviewed_alone(study, settings, cruise), cruise)
        track = witness_track(apply_table(cruise, table).cruise)
    except Mgd77Error:  # its own review will meet that again, and report it
        return None
    if len(track.km) < 2:
        return None
    outline = outline_of(track.lon, track.lat, np.diff(track.km) <= LONGEST_LEG)
    is_by_person = reviewed.table is not None
    return _Witness(cruise.name, _measurements(cruise), is_by_person, cruise.size, track, outline)


def _measurements(cruise: Cruise) -> str:
    """Return a digest of the positions and values, to the decimals that every format holds."""
    columns = [np.round(cruise[name] % 360 * 1e5) for name in ("lon", "lat")]
    columns += [np.round(cruise[name] * 10) for name in MEASURED]
    return digest([zlib.crc32(np.nan_to_num(x + 0.0, nan=0.5).data) for x in columns])


def _reviewed_alone(study: Study, settings: Settings, cruise: Cruise) -> e77.Table:
    subject, key = f"alone-{cruise.name}", key_of(settings.key, content_of(cruise))
    noted = study.recall(subject)
    if noted.get("key") != key:
        noted = {"key": key, "table": e77.render(make_table(*examine(cruise, settings)))}
        study.note(subject, noted)
    return e77.parse(noted["table"], "the automatic review")


def _around(track: Track, legs: np.ndarray) -> Track:
    """Return the track near the legs that start at these fixes, which are in rising order."""
    starts, ends = track.km[legs] - _NEAR, track.km[np.minimum(legs + 1, len(track.km) - 1)] + _NEAR
    # The review would take a shorter omission for a straight leg.
    is_joined = np.r_[starts[1:] - ends[:-1] <= LONGEST_LEG, False]
    ends = np.where(is_joined, np.maximum(ends, np.roll(starts, -1)), ends)

    def is_near(km: np.ndarray) -> np.ndarray:
        last = np.searchsorted(starts, km, "right") - 1
        return np.asarray((last >= 0) & (km <= ends[last]))

    kept = is_near(track.km)
    fields = {
        name: Series(km[is_near(km)], values[is_near(km)])
        for name, (km, values) in track.fields.items()
    }
    arrays = {name: getattr(track, name)[kept] for name in ("lon", "lat", "km", "record", "time")}
    return replace(track, fields=fields, **arrays)
