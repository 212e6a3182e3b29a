"""Finding the cruises that repeat another, wholly or in part, so that each passage counts once."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from mgd77kit.crossovers.likeness import Side, is_within, joined, shared_stretches
from mgd77kit.crossovers.rounding import value_step
from mgd77kit.crossovers.suspects import Marks, Suspects
from mgd77kit.crossovers.table import Table, TrackStore
from mgd77kit.crossovers.tracks import Series, Track
from mgd77kit.geophysics.crossings import Outline

_WHOLE = 0.98  # of its values; the rest may be those that errata removed from the original
_DENSER = 1.5  # times the values in one stretch; a smaller difference may be the work of errata
_EVERYWHERE = np.array([[-np.inf, np.inf]])
_MOST_NAMED = 3  # stretches in a message


@dataclass(frozen=True, eq=False)
class Copy:
    """Some fields of a cruise that repeat those of another, and so are left out."""

    cruise: str
    original: str
    fields: tuple[str, ...]
    km: np.ndarray  # along the cruise, at the start and the end of each stretch
    records: np.ndarray  # the first and the last of each, from 1
    is_all: bool = False  # whether the cruise has nothing left, in any field

    @property
    def is_whole(self) -> bool:
        """Whether no value of these fields is left."""
        return bool(np.isinf(self.km).all())

    def __str__(self) -> str:
        fields = ", ".join(self.fields)
        if self.is_whole:
            what = "is" if self.is_all else f"its values of {fields} are"
            return f"{self.cruise} is a copy of {self.original}, and {what} left out"
        named = ", ".join(f"{first} to {last}" for first, last in self.records[:_MOST_NAMED])
        more = " and others" * (len(self.records) > _MOST_NAMED)
        return (
            f"{self.cruise} repeats {self.original} in its records {named}{more}, so its values "
            f"of {fields} there are left out"
        )


class Candidate(NamedTuple):
    """What the search needs of a cruise besides its track and outline."""

    name: str
    marks: Marks
    standing: tuple[bool, ...]  # reasons to keep it before any other, the weightiest first


def find_copies(
    cruises: Sequence[Candidate], tracks: TrackStore, outlines: Sequence[Outline]
) -> list[Copy]:
    """Return the copies among the cruises. The three arguments are in the same order."""
    if len(cruises) < 2:
        return []
    suspects = Suspects([each.marks for each in cruises], outlines)
    found: dict[int, list[Copy]] = defaultdict(list)
    compared, gone = set[frozenset[int]](), set[int]()
    for one in range(len(cruises)):
        for other in () if one in gone else suspects.of(one):
            pair = frozenset((one, other))
            if pair in compared or pair & gone:
                continue
            compared.add(pair)
            sides = {
                k: Side(_still_in_use(tracks[k], found[k]), cruises[k].marks.steps)
                for k in sorted(pair)
            }
            for loser, copy in _copies_in(sides, cruises):
                found[loser].append(copy)
                if not remainder(sides[loser].track, found[loser]).fields:
                    found[loser][-1] = replace(copy, is_all=True)
                    gone.add(loser)
    return [copy for k in sorted(found) for copy in found[k]]


def remainder(track: Track, copies: Sequence[Copy]) -> Track:
    """Return a cruise's track without the values that its `copies` leave out."""
    fields = dict(track.fields)
    for copy in copies:
        for name in fields.keys() & copy.fields:
            km, values = fields[name]
            kept = ~is_within(km, copy.km)
            fields[name] = Series(km[kept], values[kept])
    return replace(track, fields={name: each for name, each in fields.items() if len(each.km)})


def counted_once(table: Table, copies: Sequence[Copy]) -> Table:
    """Return the crossings at which neither side is left out."""
    if not copies:
        return table
    cruises, km = table.sides["cruise"], table.sides["distance"]
    number, kept = {name: k for k, name in enumerate(table.cruises)}, np.ones(len(table), bool)
    for copy in copies:
        side, rows = np.nonzero(cruises == number[copy.cruise])
        is_copied = np.isin(table.field[rows], list(map(table.fields.index, copy.fields)))
        kept[rows[is_copied & is_within(km[side, rows], copy.km)]] = False
    return table.only(kept)


def is_left_out(copies: Sequence[Copy], cruise: str, field: str, records: np.ndarray) -> np.ndarray:
    """Return a mask of the records, numbered from 1, whose values of a field are left out."""
    mine = [each.records for each in copies if each.cruise == cruise and field in each.fields]
    return is_within(records, joined(np.vstack([np.empty((0, 2)), *mine])))


def _still_in_use(track: Track, copies: Sequence[Copy]) -> Track:
    """Return the `remainder` without its idle fixes, so that no third cruise gives way to them."""
    track, is_used = remainder(track, copies), np.zeros(len(track.km), bool)
    for name in track.fields:
        lost = [np.empty((0, 2)), *(each.km for each in copies if name in each.fields)]
        is_used |= ~is_within(track.km, joined(np.vstack(lost)))
    arrays = {x: getattr(track, x)[is_used] for x in ("lon", "lat", "km", "record", "time")}
    return replace(track, **arrays)


def _copies_in(sides: dict[int, Side], cruises: Sequence[Candidate]) -> list[tuple[int, Copy]]:
    """Return what each of two cruises loses: of each field that both have, the poorer edition."""
    first, second = sides.values()
    fields = [name for name in first.track.fields if name in second.track.fields]
    found = shared_stretches(first, second) if fields else None
    if found is None:
        return []
    shared, lost = dict(zip(sides, found, strict=True)), defaultdict(list)
    for name in fields:
        inside = {k: is_within(side.track.fields[name].km, shared[k]) for k, side in sides.items()}
        if fewest := min(each.sum() for each in inside.values()):
            merits = {k: _merits(sides[k], name, inside[k], fewest) for k in sides}
            loser, keeper = sorted(sides, key=lambda k: (cruises[k].standing, merits[k], -k))
            lost[loser, keeper, inside[loser].mean() >= _WHOLE].append(name)
    copies = []
    for (loser, keeper, is_whole), names in lost.items():
        track, km = sides[loser].track, _EVERYWHERE if is_whole else shared[loser]
        records = km if is_whole else track.record[np.searchsorted(track.km, km)]
        copy = Copy(cruises[loser].name, cruises[keeper].name, tuple(names), km, records)
        copies.append((loser, copy))
    return copies


def _merits(side: Side, name: str, inside: np.ndarray, fewest: int) -> tuple[float, ...]:
    """Return what speaks for keeping this side's values, the weightiest first."""
    track = side.track
    return (
        bool(inside.sum() > _DENSER * fewest),
        bool(np.isfinite(track.time).any()),
        -side.steps.sum(),
        bool(inside.mean() < _WHOLE),  # it has more than the shared stretch
        -value_step(track.fields[name].values),
        len(track.fields),
    )
