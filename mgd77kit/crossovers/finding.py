"""Reading cruises as tracks, and finding their crossings on all the workers."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from mgd77kit.columns.correction_table import CorrectionTable, Row, rows_for, unused_rows
from mgd77kit.columns.observatory import Observatories
from mgd77kit.columns.options import Options
from mgd77kit.columns.selection import Selection
from mgd77kit.columns.table import tabulate
from mgd77kit.crossovers.copies import Candidate, Copy, counted_once, find_copies
from mgd77kit.crossovers.pairs import Pairs
from mgd77kit.crossovers.settings import Levelling
from mgd77kit.crossovers.spans import Span, spans_of
from mgd77kit.crossovers.suspects import Marks
from mgd77kit.crossovers.table import Table, TrackStore, table_of
from mgd77kit.crossovers.tracks import DEFAULT_GAP, DEFAULT_MIN_SPEED, Series, Track, fixes_among
from mgd77kit.geophysics.crossings import Meetings, Outline, find_crossings, without_legs
from mgd77kit.geophysics.track import cartesian, distance_along
from mgd77kit.model import messages
from mgd77kit.model.cruise import Cruise
from mgd77kit.model.errors import Mgd77Error, UsageError
from mgd77kit.model.region import Region
from mgd77kit.parallel.run import Run
from mgd77kit.parallel.workers import Lost
from mgd77kit.storage.naming import cruise_name

USUAL_FIELDS = ("depth", "mag", "faa")
_PIECES_FOR_A_TASK = 50_000  # of tracks; fewer are compared sooner than workers start
_SKETCH_FIXES = 200_000  # of all the tracks together, for a map


@dataclass(frozen=True)
class Reading:
    """What to take from each cruise. `gap` is in km and `min_speed` in m/s."""

    fields: tuple[str, ...] = USUAL_FIELDS
    gap: float = DEFAULT_GAP
    min_speed: float = DEFAULT_MIN_SPEED
    region: Region | None = None
    corrections: CorrectionTable | None = None
    levelling: Levelling | None = None  # if the cruises are read for that, and so need spans
    raw: bool = False  # take the values as stored, with no errata
    observatories: Observatories | None = None

    def __post_init__(self) -> None:
        if not (self.gap > 0 and self.min_speed >= 0):
            raise UsageError("--gap must be above 0, and --min-speed not below")

    def __call__(self, cruise: Cruise) -> "_Read":
        names = ["lon", "lat", "time", *self.fields]
        selection = Selection(names, use_flags=not self.raw)
        options = Options(selection, "me" if self.raw else "", corrections=self.corrections)
        options = replace(options, observatories=None if self.raw else self.observatories)
        records, (lon, lat, time, *columns) = tabulate(cruise, options)
        values = dict(zip(self.fields, columns, strict=True))
        for name, column in values.items():
            if column.dtype.kind == "S":
                raise UsageError(f"-F: {name} is text, so it has no difference at a crossover")
        km = distance_along(lon, lat) / 1000
        xyz = cartesian(*np.where(np.isfinite(km), [lon, lat], np.nan))
        track = Track.of(cruise.name, records, lon, lat, time, values, km)
        spans = {}
        if self.levelling:
            spans = spans_of(
                cruise, records, lon, lat, time, km, xyz, values, self.levelling, self.region
            )
        if self.observatories and np.isfinite(self.observatories.at(lon, lat, time).km).any():
            spans = {name: replace(span, has_diurnal=False) for name, span in spans.items()}
        rows = rows_for(self.corrections, cruise) if self.corrections else {}
        if rows or options.observatories:
            track = replace(track, uncorrected=_uncorrected(cruise, options, values, km))
        outline = track.outline(self.gap, self.min_speed, xyz.take(fixes_among(km), axis=1))
        return _Read(track, outline, spans, list(rows.values()), self._candidate(cruise, track))

    def _candidate(self, cruise: Cruise, track: Track) -> Candidate:
        """Of two copies, one that is held is kept, or else one that has errata."""
        held = ",".join(self.levelling.hold if self.levelling else ()).lower().split(",")
        is_held = cruise.name.lower() in (cruise_name(Path(name)) for name in held if name)
        has_errata = cruise.flags is not None or bool(cruise.corrections or cruise.repairs)
        return Candidate(cruise.name, Marks.of(track), (is_held, has_errata))


def _uncorrected(
    cruise: Cruise, options: Options, values: dict[str, np.ndarray], km: np.ndarray
) -> dict[str, Series]:
    """Return the fields that the options' table or observatories changed, as they were before."""
    _, columns = tabulate(cruise, replace(options, corrections=None, observatories=None))
    before, changed = dict(zip(values, columns[-len(values) :], strict=True)), {}
    for name, now in values.items():
        known = np.isfinite(now + km)
        if (before[name][known] != now[known]).any():
            changed[name] = Series(km[known], before[name][known])
    return changed


@dataclass(frozen=True)
class _Read:
    track: Track
    outline: Outline
    spans: dict[str, Span]
    rows: list[Row]
    candidate: Candidate


@dataclass
class Found:
    """The crossings, and for each cruise the span of each field and a sketch of its track."""

    table: Table
    spans: list[dict[str, Span]] = field(default_factory=list)
    sketches: list[np.ndarray] = field(default_factory=list)  # longitudes, latitudes and km
    copies: list[Copy] = field(default_factory=list)  # which the crossings and spans leave out


def field_names(given: str | Sequence[str] | None) -> tuple[str, ...]:
    """Return the columns that -F names, or the usual ones."""
    words = given.split(",") if isinstance(given, str) else given or ()
    return (
        tuple(dict.fromkeys(word.strip().lower() for word in words if word.strip())) or USUAL_FIELDS
    )


def crossings_of(
    run: Run,
    reading: Reading,
    external: bool = True,
    internal: bool = True,
    pairs: Pairs | None = None,
    keep_copies: bool = False,
) -> Found:
    """Return the crossings of the run's cruises, within the region if there is one."""
    outlines: list[Outline] = []
    spans, sketches, candidates, used = [], [], [], {}
    with closing(TrackStore()) as tracks:

        def take(read: _Read) -> None:
            track = read.track
            tracks.add(track)
            outlines.append(read.outline)
            spans.append(read.spans)
            candidates.append(read.candidate)
            used[track.name] = read.rows
            step = len(track.km) * len(run) // _SKETCH_FIXES + 1
            sketches.append(np.array([each[::step] for each in (track.lon, track.lat, track.km)]))

        run.refuse_namesakes()
        grids = reading.levelling.grids if reading.levelling else ()
        run.each(reading, take, grids=[grid for _, grid in grids])
        if reading.corrections and (unused := unused_rows(reading.corrections, used)):
            messages.warn(unused)
        copies = [] if keep_copies else find_copies(candidates, tracks, outlines)
        candidates.clear()
        _leave_out(copies, tracks.names, outlines, spans)
        wanted = pairs.among(tracks.names) if pairs else None
        meetings = meetings_of(run, outlines, external, internal, wanted)
        outlines.clear()
        table = counted_once(table_of(tracks, meetings, list(reading.fields), reading.gap), copies)
    for copy in () if reading.raw else copies:
        messages.warn(str(copy))
    if reading.region:
        table = table.only(reading.region.contains(table.lon, table.lat))
    return Found(table, spans, sketches, copies)


def _leave_out(
    copies: list[Copy], names: list[str], outlines: list[Outline], spans: list[dict[str, Span]]
) -> None:
    """Spare the search the tracks that have nothing left, and the levelling such fields."""
    for copy in copies:
        number = names.index(copy.cruise)
        if copy.is_all:
            outlines[number] = without_legs(outlines[number].fixes)
        for name in copy.fields if copy.is_whole else ():
            spans[number].pop(name, None)


def meetings_of(
    run: Run,
    outlines: list[Outline],
    external: bool,
    internal: bool,
    pairs: np.ndarray | None = None,
) -> Meetings:
    """Return where the outlines cross, sharing the search among the run's workers."""
    with run.workers(sum(len(each.first) for each in outlines) // _PIECES_FOR_A_TASK) as workers:

        def spread(work: Callable[[Any], Any], items: Iterable[Any]) -> Iterator[Any]:
            for result in workers.in_order(work, items):
                if isinstance(result, Lost):
                    raise Mgd77Error(f"a worker failed in comparing tracks: {result.error}")
                yield result

        return find_crossings(outlines, external, internal, spread, pairs)
