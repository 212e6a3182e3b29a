"""Where tracks cross on the sphere.

Each track is cut into pieces of a few legs. A tree of boxes finds the pieces whose bounding spheres
overlap, and only their legs are compared, so the time grows with fixes plus crossings. Legs are
great circles between unit vectors, which know no 180 and no pole.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from mgd77kit.geophysics.track import wrap_longitude

_LEGS = 16  # in a piece
STEPS_PER_DEGREE = 1e7  # positions are kept as whole numbers, good to a centimetre
_TOUCHING = 2e-10  # radians, about a millimetre: a fix this near a leg lies on it
_SAME_PLACE = 2e-7  # radians, about a metre: the two legs must put a crossing this near together
_CELL_BITS = 16  # along each axis, by which pieces are sorted: cells of 200 m
_FEW_PIECES = 2000  # are not worth sorting, as those of one track follow each other anyway
_FEW_BOXES = 64  # are all compared with each other, and need no boxes round them
_BOXES_AT_ONCE = 100_000  # pairs of them, which bounds the memory
_PAIRS_AT_ONCE = 4_000  # whose legs are compared together

Map = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]


@dataclass(frozen=True)
class Outline:
    """A track, cut into pieces. The arrays after `fixes` have an entry for each piece."""

    fixes: np.ndarray  # longitude and latitude in steps, with shape (n, 2)
    first: np.ndarray  # the fix at which the piece starts
    legs: np.ndarray
    centre: np.ndarray  # of a sphere round it, with shape (pieces, 3)
    radius: np.ndarray
    is_straight: np.ndarray  # whether it and the next keep one way, so that they cannot cross


class Meetings(NamedTuple):
    """For each crossing, the two tracks and the place on each; arrays of shape (2, crossings).

    A place is the index of a fix plus the share of the leg that follows it. The first side is
    the earlier track, or the earlier pass of one track.
    """

    track: np.ndarray
    place: np.ndarray


def outline_of(lon: np.ndarray, lat: np.ndarray, usable: np.ndarray) -> Outline:
    """Return the outline of the legs that `usable` marks. No fix may repeat the one before."""
    fixes = np.rint(np.column_stack([wrap_longitude(lon), lat]) * STEPS_PER_DEGREE).astype(np.int32)
    moves = fixes[1:] != fixes[:-1]
    legs = np.flatnonzero(usable & (moves[:, 0] | moves[:, 1]))
    if not legs.size:
        return without_legs(fixes)
    follows = np.r_[False, np.diff(legs) == 1]
    order = np.arange(len(legs))
    within_run = order - np.maximum.accumulate(np.where(follows, 0, order))
    starts = np.flatnonzero(within_run % _LEGS == 0)
    counts = np.diff(starts, append=len(legs))
    points = _vectors(fixes, axis=0)
    tails, heads = points.take(legs, axis=1), points.take(legs + 1, axis=1)
    first, last = tails[:, starts], heads[:, starts + counts - 1]
    centre = (first + last) / 2
    from_centre = ((heads - np.repeat(centre, counts, axis=1)) ** 2).sum(0)
    half_chord = np.linalg.norm(last - first, axis=0) / 2
    # A great circle bulges beyond the straight line between its ends.
    radius = np.sqrt(np.maximum.reduceat(from_centre, starts)) + half_chord**2 + _TOUCHING
    chord, steps = last - first, heads - tails
    own, before = (
        np.minimum.reduceat((steps * np.repeat(way, counts, axis=1)).sum(0), starts) > 0
        for way in (chord, np.roll(chord, 1, axis=1))
    )
    is_straight = own & np.r_[before[1:], True]
    return Outline(
        fixes, legs[starts].astype(np.int32), counts.astype(np.int32), centre.T, radius, is_straight
    )


def without_legs(fixes: np.ndarray) -> Outline:
    """Return an outline that crosses nothing."""
    none = np.empty(0, np.int32)
    return Outline(fixes, none, none, np.empty((0, 3)), np.empty(0), np.empty(0, bool))


def find_crossings(
    outlines: Sequence[Outline],
    external: bool = True,
    internal: bool = True,
    spread: Map = map,
    pairs: np.ndarray | None = None,
) -> Meetings:
    """Return the crossings between the tracks and within each, in order of track and place.

    `spread` does what `map` does, perhaps on other processes. With `pairs`, of shape (2, any), only
    those tracks are compared.
    """
    offsets = np.cumsum([0, *(len(each.fixes) for each in outlines)])
    sizes = [len(each.first) for each in outlines]
    found = [np.empty((2, 0))]
    if sum(sizes):
        whole = Outline(
            np.concatenate([each.fixes for each in outlines]),
            np.concatenate([each.first + at for each, at in zip(outlines, offsets, strict=False)]),
            *(
                np.concatenate([getattr(each, name) for each in outlines])
                for name in ("legs", "centre", "radius", "is_straight")
            ),
        )
        owner = np.repeat(np.arange(len(outlines), dtype=np.int32), sizes)
        listed = None if pairs is None else pairs.min(0) * len(outlines) + pairs.max(0)

        def is_wanted(one: np.ndarray, other: np.ndarray) -> np.ndarray:
            wanted = np.where(one == other, internal, external)
            if listed is not None:
                wanted &= np.isin(one.astype(int) * len(outlines) + other, listed)
            return wanted

        found += spread(_crossings_of_pairs, _batches(whole, owner, is_wanted))
        found = [_once_each(np.hstack(found), whole.fixes)]
    track = np.searchsorted(offsets, found[0], "right") - 1
    order = np.lexsort((found[0][1], found[0][0], track[1], track[0]))
    return Meetings(track[:, order], (found[0] - offsets[track])[:, order])


def place_between(lon: np.ndarray, lat: np.ndarray, place: np.ndarray) -> np.ndarray:
    """Return the longitudes and latitudes, in degrees, of places along a track."""
    before = np.minimum(place.astype(int), len(lon) - 2)
    tail, head = (
        _vectors(np.column_stack([lon[k], lat[k]]) * STEPS_PER_DEGREE) for k in (before, before + 1)
    )
    x, y, z = (tail + (place - before)[:, None] * (head - tail)).T
    return np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])


def _vectors(fixes: np.ndarray, axis: int = -1) -> np.ndarray:
    """Return unit vectors along a new axis, in place of longitude and latitude."""
    lam, phi = (np.radians(fixes[..., k] / STEPS_PER_DEGREE) for k in (0, 1))
    across = np.cos(phi)
    return np.stack([across * np.cos(lam), across * np.sin(lam), np.sin(phi)], axis)


class _Batch(NamedTuple):
    """Pairs of pieces: for each side the first fix's index, and the fixes, padded by the last."""

    first: np.ndarray
    fixes: np.ndarray


def _batches(
    whole: Outline, owner: np.ndarray, is_wanted: Callable[[np.ndarray, np.ndarray], np.ndarray]
) -> Iterator[_Batch]:
    for one, other in _overlapping(whole.centre, whole.radius):
        is_next = (other <= one + 1) & (owner[one] == owner[other])
        wanted = is_wanted(owner[one], owner[other]) & ~(is_next & whole.is_straight[one])
        pairs = np.array([one[wanted], other[wanted]])
        for start in range(0, pairs.shape[1], _PAIRS_AT_ONCE):
            some = pairs[:, start : start + _PAIRS_AT_ONCE]
            first, legs = whole.first[some], whole.legs[some]
            rows = first[..., None] + np.minimum(np.arange(_LEGS + 1), legs[..., None])
            yield _Batch(first, whole.fixes.take(rows, axis=0))


def _overlapping(centre: np.ndarray, radius: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Yield the pairs of spheres that overlap, the lower index first. Each overlaps itself."""
    order = _neighbours_together(centre)
    levels = _nested_boxes(centre, radius, order)
    count = levels[-1][0].shape[1]
    waiting = [(len(levels), np.array(np.triu_indices(count // 2), np.int32))]
    while waiting:
        level, pairs = waiting.pop()
        if not level:
            one, other = np.sort(order[pairs], axis=0)
            apart = np.linalg.norm(centre[one] - centre[other], axis=1)
            touch = apart <= radius[one] + radius[other]
            yield one[touch], other[touch]
            continue
        halves = np.array([[0, 0, 1, 1], [0, 1, 0, 1]], np.int32)
        pairs = (2 * pairs[..., None] + halves[:, None]).reshape(2, -1)
        pairs = pairs.compress(pairs[0] <= pairs[1], axis=1)
        for low, high in zip(*levels[level - 1], strict=True):
            lows, highs = low.take(pairs), high.take(pairs)
            pairs = pairs.compress((lows[0] <= highs[1]) & (lows[1] <= highs[0]), axis=1)
        for start in range(0, pairs.shape[1], _BOXES_AT_ONCE):
            waiting.append((level - 1, pairs[:, start : start + _BOXES_AT_ONCE]))


def _neighbours_together(points: np.ndarray) -> np.ndarray:
    """Return Morton's order, which interleaves the bits of the three coordinates."""
    if len(points) < _FEW_PIECES:
        return np.arange(len(points))
    cells = np.arange(2**_CELL_BITS)
    spread_out = np.sum([(cells >> bit & 1) << 3 * bit for bit in range(_CELL_BITS)], axis=0)
    code = np.zeros(len(points), np.int64)
    for axis, values in enumerate(points.T):
        code |= spread_out[((values + 1) / 2 * cells[-1]).astype(int)] << axis
    return np.argsort(code, kind="stable")


def _nested_boxes(
    centre: np.ndarray, radius: np.ndarray, order: np.ndarray
) -> list[tuple[np.ndarray, np.ndarray]]:
    """Return the low and high corners of a box round each sphere, each two of those, and so on.

    An odd level ends in an empty box, so that every box above it has two halves. The boxes are the
    peak of the memory for a whole archive, so they are filled in place.
    """

    def empty_boxes(count: int) -> tuple[np.ndarray, np.ndarray]:
        shape = 3, count + count % 2
        return np.full(shape, np.inf), np.full(shape, -np.inf)

    count = len(order)
    levels = [empty_boxes(count)]
    for axis, (low, high) in enumerate(zip(*levels[0], strict=True)):
        low[:count] = (centre[:, axis] - radius)[order]
        high[:count] = (centre[:, axis] + radius)[order]
    while count > _FEW_BOXES:
        count = (count + 1) // 2
        levels.append(empty_boxes(count))
        for outer, halves, corner in zip((np.minimum, np.maximum), *levels[-2:], strict=True):
            outer(halves[:, ::2], halves[:, 1::2], out=corner[:, :count])
    return levels


def _crossings_of_pairs(batch: _Batch) -> np.ndarray:
    """Return the places, among all fixes, at which the legs of each pair of pieces meet."""
    points = _vectors(batch.fixes)
    normals = np.cross(points[..., :-1, :], np.diff(points, axis=-2))
    x, y, z = np.moveaxis(normals**2, -1, 0)
    normals /= np.maximum(np.sqrt(x + y + z), 1e-300)[..., None]
    # heights[0] is how far each fix of the first piece is off the circle of each leg of the other.
    heights = points @ normals[::-1].swapaxes(-1, -2)
    sides = (heights > _TOUCHING).view(np.int8) - (heights < -_TOUCHING).view(np.int8)
    passes = sides[..., :-1, :] != sides[..., 1:, :]
    both = passes[0] & passes[1].swapaxes(-1, -2)
    pair, one, other = np.unravel_index(np.flatnonzero(both), both.shape)
    places, spots = [], []
    for side, (leg, across) in enumerate(((one, other), (other, one))):
        tail, head = (
            heights[side, pair, k, across] * (sides[side, pair, k, across] != 0)
            for k in (leg, leg + 1)
        )
        share = tail / (tail - head)
        places.append(batch.first[side, pair] + leg + share)
        start, end = points[side, pair, leg], points[side, pair, leg + 1]
        spot = start + share[:, None] * (end - start)
        spots.append(spot / np.linalg.norm(spot, axis=1, keepdims=True))
    # Legs that are almost in line each touch the other's circle, however far apart they are.
    do_meet = np.linalg.norm(spots[0] - spots[1], axis=1) <= _SAME_PLACE
    are_apart = batch.first[1, pair] + other > batch.first[0, pair] + one + 1
    return np.array(places)[:, are_apart & do_meet]


def _once_each(places: np.ndarray, fixes: np.ndarray) -> np.ndarray:
    """Return the crossings without repeats, and without the fixes of tracks that run together.

    A crossing at a fix is found for both legs that meet there.
    """
    index = places.astype(np.int64)
    at_fix = places == index
    one, other = 2 * index + ~at_fix
    _, first = np.unique(one * 2 * len(fixes) + other, return_index=True)
    places, index, shared = places[:, first], index[:, first], at_fix[:, first].all(0)
    run_together = np.zeros(len(shared), bool)
    for one_way, other_way in ((1, 1), (1, -1), (-1, 1), (-1, -1)):
        one, other = (
            fixes.take(index[k] + way, axis=0, mode="clip")
            for k, way in enumerate((one_way, other_way))
        )
        run_together |= shared & (one == other).all(1)
    return places[:, ~run_together]
