"""Where two tracks hold the same passage of one ship.

Any one of three signs shows it, and none can come of another ship's sailing the same line:
the same places at the same times, the same values at the same fixes, and, where no times speak
against it, the same wandering track with the same noise in its values.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from mgd77kit.crossovers.rounding import angle_steps, tolerance, value_step
from mgd77kit.crossovers.tracks import DEFAULT_GAP, Track
from mgd77kit.geophysics.track import KM_PER_DEGREE, cartesian
from mgd77kit.model.cruise import Cruise

_SAME_PLACE = 0.1  # km between two editions of one ship's navigation; no two ships keep so near
_SAME_TIME = 60.0  # s, as a copy may have lost its seconds
_FEWEST = 10  # fixes or different values; fewer could agree by chance
_SHORTEST = 2.0  # km from end to end; ships do share a berth
_LONGEST_BREAK = 50  # fixes within a shared stretch, such as errata removed from one side alone
_LONG_STEP = 5  # times the usual step between fixes; a longer one is a gap
_MOSTLY = 0.5  # of the fixes of a stretch
_AGREEING = 0.95  # of the values; errata may have repaired the rest on one side
_SURPRISE = 5  # times fewer misses than there are once the values are put out of step
_OUT_OF_STEP = 4  # tolerances
_FINE = 10  # times the rounding: fixes so far apart do not fall on another's by chance
_BEND = 8  # fixes, over which even smoothed navigation changes its course or its pace
_WANDERING = 0.25  # share of the track that does so
_ALIKE = 0.9  # a correlation


class Side(NamedTuple):
    """A track, and the degrees to which its longitudes and latitudes are rounded."""

    track: Track
    steps: np.ndarray


def shared_stretches(one: Side, other: Side) -> tuple[np.ndarray, np.ndarray] | None:
    """Return for each track the km at which its shared stretches start and end; or None.

    Both arrays have shape (stretches, 2).
    """
    reach = tolerance(one.steps, other.steps)
    found = []
    # Only the fixes of the thinner track are all among those of the other.
    for mine, theirs in ((one.track, other.track), (other.track, one.track)):
        partner = _at_same_time(mine, theirs, reach)
        by_fix = _at_same_fix(mine, theirs, reach)
        partner = np.where(partner < 0, by_fix, partner)
        found.append(_stretches(mine, theirs, partner))
    ours, others = (joined(np.vstack([found[0][k], found[1][1 - k]])) for k in (0, 1))
    return (ours, others) if len(ours) and len(others) else None


def is_same_passage(cruise: Cruise, track: Track, crossings: int) -> bool:
    """Whether a track that crosses a cruise so many times repeats some of it, as it is stored.

    A copy crosses its original again and again if at all, so few crossings spare the comparison.
    """
    if crossings < _FEWEST:
        return False
    fields = {name: cruise[name] for name in track.fields}
    columns = np.arange(cruise.size), cruise["lon"], cruise["lat"], cruise["time"]
    both = Track.of(cruise.name, *columns, fields), track
    return bool(shared_stretches(*(Side(x, angle_steps(x.lon, x.lat)) for x in both)))


def joined(stretches: np.ndarray) -> np.ndarray:
    """Return the stretches in order, with those that touch made one."""
    if not len(stretches):
        return stretches
    starts, ends = stretches[np.argsort(stretches[:, 0])].T
    ends = np.maximum.accumulate(ends)
    is_apart = starts[1:] > ends[:-1]
    return np.column_stack([starts[np.r_[True, is_apart]], ends[np.r_[is_apart, True]]])


def is_within(km: np.ndarray, stretches: np.ndarray) -> np.ndarray:
    """Return a mask of the distances that lie in any of the joined stretches."""
    started = np.searchsorted(stretches[:, 0], km, "right")
    return np.asarray(started > np.searchsorted(stretches[:, 1], km))


def _at_same_time(mine: Track, theirs: Track, reach: np.ndarray) -> np.ndarray:
    """Return for each fix the other's nearest in time, if that ship was here then; or -1."""
    partner, timed = np.full(len(mine.km), -1), np.flatnonzero(np.isfinite(theirs.time))
    if len(timed) < _FEWEST:
        return partner
    timed = timed[np.argsort(theirs.time[timed], kind="stable")]
    clock = theirs.time[timed]
    rows = np.flatnonzero((mine.time >= clock[0]) & (mine.time <= clock[-1]))
    there = [
        np.interp(mine.time[rows], clock, x) for x in cartesian(theirs.lon, theirs.lat)[:, timed]
    ]
    km = np.linalg.norm(cartesian(mine.lon[rows], mine.lat[rows]) - there, axis=0) / 1000
    rows = rows[km <= _SAME_PLACE + np.hypot(*reach) * KM_PER_DEGREE]
    partner[rows] = timed[np.searchsorted((clock[1:] + clock[:-1]) / 2, mine.time[rows])]
    return _in_runs(mine, partner)


def _at_same_fix(mine: Track, theirs: Track, reach: np.ndarray) -> np.ndarray:
    """Return for each fix the other's that it repeats, if more than its place shows it; or -1."""
    places = [np.column_stack([each.lon % 360, each.lat]) / reach for each in (mine, theirs)]
    partner = _in_runs(mine, _match(*places))
    # A copy may have been made before its original was corrected, or after.
    editions = [
        (one, other, field)
        for field in mine.fields.keys() & theirs.fields.keys()
        for one, other in product(mine.editions(field), theirs.editions(field))
    ]
    for rows in _runs(partner):
        lag = np.abs(mine.time[rows] - theirs.time[partner[rows]])
        is_same_time = np.mean(lag > _SAME_TIME) < _MOSTLY  # as far as any times tell
        wanders = is_same_time and _wanders(places[0][rows], places[1], partner[rows])
        is_rescaled = wanders and any(_has_same_noise(*x, rows, partner) for x in editions)
        if not (is_rescaled or any(_has_same_values(*x, places, rows) for x in editions)):
            partner[rows] = -1
    return partner


def _match(points: np.ndarray, among: np.ndarray) -> np.ndarray:
    """Return for each point the nearest of the others that is within 1 along every axis; or -1."""
    from scipy.spatial import KDTree

    apart, index = KDTree(among, balanced_tree=False).query(
        points, p=np.inf, distance_upper_bound=1
    )
    return np.where(np.isfinite(apart), index, -1)


def _runs(partner: np.ndarray) -> list[np.ndarray]:
    """Return the fixes that have a partner, stretch by stretch."""
    rows = np.flatnonzero(partner >= 0)
    return np.split(rows, np.flatnonzero(np.diff(rows) > _LONGEST_BREAK) + 1) if rows.size else []


def _in_runs(track: Track, partner: np.ndarray) -> np.ndarray:
    """Return the partners without those that are too few or too scattered to mean anything."""
    for rows in _runs(partner):
        km = np.linalg.norm(np.ptp(cartesian(track.lon[rows], track.lat[rows]), axis=1)) / 1000
        if len(rows) < max(_FEWEST, _MOSTLY * np.ptp(rows)) or km < _SHORTEST:
            partner[rows] = -1
    return partner


def _wanders(places: np.ndarray, theirs: np.ndarray, partner: np.ndarray) -> bool:
    """Whether these fixes, in units of their rounding, are too irregular to be shared by plan."""
    spacing = np.abs(theirs[partner] - theirs[np.abs(partner - 1)]).max(1)
    bends = np.diff(places[:: min(_BEND, len(places) // 3)], 2, axis=0)
    is_off = np.abs(bends).max(1) > 4  # the most that rounding alone can do
    return bool(np.median(spacing) > _FINE and is_off.mean() > _WANDERING)


def _has_same_noise(
    mine: Track, theirs: Track, field: str, rows: np.ndarray, partner: np.ndarray
) -> bool:
    """Whether a field jitters alike from fix to fix, whatever its level, scale or sign."""
    ours, others = (
        np.diff(np.interp(track.km[fixes], *track.fields[field]), 2)
        for track, fixes in ((mine, rows), (theirs, partner[rows]))
    )
    # Ranks, so that a few spikes decide nothing.
    is_lively = np.count_nonzero(ours) >= _FEWEST and np.count_nonzero(others) >= _FEWEST
    ranks = [np.searchsorted(np.sort(each), each) for each in (ours, others)]
    return bool(
        is_lively and np.ptp(ranks, axis=1).all() and abs(np.corrcoef(ranks)[0, 1]) > _ALIKE
    )


def _has_same_values(
    mine: Track, theirs: Track, field: str, places: list[np.ndarray], rows: np.ndarray
) -> bool:
    """Whether the other track has the field's values at these fixes, but for rounding."""
    (km, values), (their_km, their_values) = mine.fields[field], theirs.fields[field]
    reach = tolerance(value_step(values), value_step(their_values))
    inside = (km >= mine.km[rows[0]]) & (km <= mine.km[rows[-1]])
    ours = np.c_[places[0][_fix_at(mine, km[inside])], values[inside] / reach]
    others = np.c_[places[1][_fix_at(theirs, their_km)], their_values / reach]
    ours = ours[_match(ours[:, :2], others[:, :2]) >= 0]
    if len(np.unique(np.rint(ours[:, 2]))) < _FEWEST:
        return False
    misses = np.mean(_match(ours, others) < 0)
    # Near a coarsely rounded fix, a dense survey has nearly every value that one could ask for.
    by_chance = np.mean(_match(ours + np.array([0, 0, _OUT_OF_STEP]), others) < 0)
    return bool(misses <= 1 - _AGREEING and _SURPRISE * (misses + 1 / len(ours)) <= by_chance)


def _fix_at(track: Track, km: np.ndarray) -> np.ndarray:
    return np.asarray(np.searchsorted(track.km, km).clip(max=len(track.km) - 1))


def _stretches(mine: Track, theirs: Track, partner: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the km of the stretches that the partners make, on this track and on the other."""
    ours, others = [np.empty((0, 2))], [np.empty((0, 2))]
    for rows in _runs(partner):
        km, their_km = mine.km[rows], theirs.km[partner[rows]]
        legs = np.sort(np.column_stack([their_km[:-1], their_km[1:]]))
        # A thinned track cuts corners, but where it lacks a whole leg, that leg is not shared.
        steps = np.minimum(np.diff(km), _LONG_STEP * np.median(np.diff(km)))
        is_followed = np.diff(legs)[:, 0] <= 2 * steps + DEFAULT_GAP
        ours.append(km[None, [0, -1]])
        others.append(legs[is_followed])
    return np.vstack(ours), np.vstack(others)
