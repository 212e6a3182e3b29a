"""What the other cruises measured near their crossings with each, to be witnesses in its review.

A cruise is given only those stretches. Its review is then done again only when one of them changes,
and no worker has to hold every track.
"""

from collections import defaultdict
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from mgd77kit.compilation.study import Study, content_of, key_of
from mgd77kit.compilation.tables import persons_review
from mgd77kit.crossovers.finding import meetings_of
from mgd77kit.crossovers.table import TrackStore
from mgd77kit.crossovers.tracks import DEFAULT_GAP, Series, Track
from mgd77kit.errata import table as e77
from mgd77kit.errata.apply import apply_table
from mgd77kit.geophysics.crossings import Outline, outline_of
from mgd77kit.model import messages
from mgd77kit.model.cruise import Cruise
from mgd77kit.model.errors import Mgd77Error
from mgd77kit.parallel.run import Run
from mgd77kit.sniffer.evidence.crossings import LONGEST_LEG
from mgd77kit.sniffer.evidence.neighbours import witness_track
from mgd77kit.sniffer.output.to_errata import make_table
from mgd77kit.sniffer.run import examine
from mgd77kit.sniffer.survey import Settings

# km on each side of a crossing: the longest bridge between two values, and some to spare.
_NEAR = DEFAULT_GAP + 3


@dataclass(frozen=True)
class _Witness:
    name: str
    records: int
    track: Track
    outline: Outline


def neighbours_of(run: Run, study: Study, settings: Settings) -> dict[str, tuple[Track, ...]]:
    """Return by cruise the stretches of the others that cross it.

    A spike would make a false witness, so each is first corrected: by a person's table, or else by
    an automatic review of it alone.
    """
    names: list[str] = []
    outlines: list[Outline] = []
    first_of: dict[tuple[str, int], str] = {}
    near: dict[str, list[Track]] = defaultdict(list)
    with closing(TrackStore()) as tracks:

        def take(witness: _Witness | None) -> None:
            if witness is None:
                return
            first = first_of.setdefault((witness.track.name, witness.records), witness.name)
            if first != witness.name and witness.track.name:
                messages.warn(f"{first} and {witness.name} seem to be one cruise; both are used")
            names.append(witness.name)
            outlines.append(witness.outline)
            tracks.add(witness.track)

        run.each(partial(_witness, study, settings), take, grids=settings.grid_files)
        meetings = meetings_of(run, outlines, external=True, internal=False)
        owner, other = meetings.track.ravel(), meetings.track[::-1].ravel()
        order = np.argsort(owner, kind="stable")
        starts = np.searchsorted(owner[order], np.arange(len(names) + 1))
        for number, track in enumerate(tracks):
            mine = order[starts[number] : starts[number + 1]]
            for crossed in np.unique(other[mine]):
                fixes = meetings.place.ravel()[mine[other[mine] == crossed]].astype(int)
                near[names[crossed]].append(_around(track, np.sort(fixes)))
    return {name: tuple(stretches) for name, stretches in near.items()}


def _witness(study: Study, settings: Settings, cruise: Cruise) -> _Witness | None:
    try:
        table = persons_review(cruise, study).table or _reviewed_alone(study, settings, cruise)
        track = witness_track(apply_table(cruise, table).cruise)
    except Mgd77Error:  # its own review will meet that again, and report it
        return None
    if len(track.km) < 2:
        return None
    outline = outline_of(track.lon, track.lat, np.diff(track.km) <= LONGEST_LEG)
    return _Witness(cruise.name, cruise.size, track, outline)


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
