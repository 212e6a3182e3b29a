"""What the other cruises measured near their crossings with each, to be witnesses in its review.

A cruise is given only those stretches. Its review is then done again only when one of them changes,
and no worker has to hold every track.
"""

from collections import defaultdict
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from mgd77kit.compilation.stretches import Stretches
from mgd77kit.compilation.study import Study, content_of, key_of
from mgd77kit.compilation.tables import persons_review
from mgd77kit.compilation.undecided import decided, open_records
from mgd77kit.crossovers.copies import Candidate, Copy, find_copies, remainder
from mgd77kit.crossovers.finding import meetings_of
from mgd77kit.crossovers.suspects import Marks
from mgd77kit.crossovers.table import TrackStore
from mgd77kit.crossovers.tracks import DEFAULT_GAP, Series, Track
from mgd77kit.errata import table as e77
from mgd77kit.errata.apply import apply_table
from mgd77kit.geophysics.crossings import Meetings, Outline, outline_of, without_legs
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


class _Witness(NamedTuple):
    candidate: Candidate
    measured: frozenset[str]  # the fields that it has, of which the track holds only some
    records: int
    track: Track
    outline: Outline


def find_neighbours(
    run: Run, study: Study, settings: Settings, held: set[str], near: Stretches
) -> dict[str, list[str]]:
    """Add to `near` the stretches of the others that cross each cruise. Return warnings by cruise.

    A cruise that only repeats another is taken out of `run`, unless its name, in lower case, is
    `held`. A spike would make a false witness, so each is first corrected: by a person's table, or
    else by an automatic review of it alone.
    """
    cruises: list[Candidate] = []
    outlines: list[Outline] = []
    measured: dict[str, frozenset[str]] = {}
    by_survey: dict[tuple[str, int], list[str]] = defaultdict(list)
    with closing(TrackStore()) as tracks:

        def take(witness: _Witness | None) -> None:
            if witness:
                cruises.append(witness.candidate)
                outlines.append(witness.outline)
                tracks.add(witness.track)
                measured[witness.candidate.name] = witness.measured
                by_survey[witness.track.name, witness.records].append(witness.candidate.name)

        run.each(partial(_witness, study, settings, held), take, grids=settings.grid_files)
        names, copies = [each.name for each in cruises], find_copies(cruises, tracks, outlines)
        spare = [x for x in copies if x.is_all and measured[x.cruise] <= measured[x.original]]
        gone = {each.cruise for each in spare}
        run.paths = [path for path in run.paths if cruise_name(path) not in gone]
        run.in_memory = [each for each in run.in_memory if each.name not in gone]
        for number in (k for k, name in enumerate(names) if name in gone):
            outlines[number] = without_legs(outlines[number].fixes)
        meetings = meetings_of(run, outlines, external=True, internal=False)
        _add_crossings(near, names, tracks, meetings, copies)
    return _warnings(spare, copies, by_survey)


def _add_crossings(
    near: Stretches, names: list[str], tracks: TrackStore, meetings: Meetings, copies: list[Copy]
) -> None:
    """What a cruise repeats is no second witness, and the original is no witness of its copy."""
    owner, other = meetings.track.ravel(), meetings.track[::-1].ravel()
    order = np.argsort(owner, kind="stable")
    starts = np.searchsorted(owner[order], np.arange(len(names) + 1))
    related = {frozenset((each.cruise, each.original)) for each in copies}
    for number, (name, whole) in enumerate(zip(names, tracks, strict=True)):
        mine = order[starts[number] : starts[number + 1]]
        track = remainder(whole, [each for each in copies if each.cruise == name])
        for crossed in np.unique(other[mine]):
            if {name, names[crossed]} not in related:
                fixes = meetings.place.ravel()[mine[other[mine] == crossed]].astype(int)
                near.add(names[crossed], _around(track, np.sort(fixes)))


def _warnings(
    spare: list[Copy], copies: list[Copy], by_survey: dict[tuple[str, int], list[str]]
) -> dict[str, list[str]]:
    """Return by the cruise that is kept what to say of those that are like it."""
    warnings, original_of = defaultdict(list), {each.cruise: each.original for each in spare}
    for name, kept in original_of.items():
        while kept in original_of:  # a copy of a copy
            kept = original_of[kept]
        warnings[kept].append(f"{name} is a copy of it, and is left out")
    copied = {each.cruise for each in copies}
    for (survey, _), alike in by_survey.items():
        distinct = [name for name in alike if survey and name not in copied]
        for name in distinct[1:]:
            warnings[distinct[0]].append(f"{name} seems to be the same cruise; both are used")
    return dict(warnings)


def _witness(study: Study, settings: Settings, held: set[str], cruise: Cruise) -> _Witness | None:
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
    standing = cruise.name.lower() in held, reviewed.table is not None
    candidate = Candidate(cruise.name, Marks.of(track), standing)
    return _Witness(candidate, frozenset(filter(cruise.has, MEASURED)), cruise.size, track, outline)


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
