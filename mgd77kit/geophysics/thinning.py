"""A track as a few lines with few points, for a map of many cruises."""

import numpy as np

from mgd77kit.geophysics import track

_TOLERANCE = 1 / 500  # of the track's extent: about a pixel when it fills a small window
_COARSEST = 0.05  # degrees; a long voyage must still pass the right side of an island


def thinned_lines(lon: np.ndarray, lat: np.ndarray) -> list[np.ndarray]:
    """Return the pieces of a track between its gaps, as rows of longitude and latitude.

    Longitudes are within 180, and a piece ends where it reaches that meridian. A fix that is far
    from all others gives no piece.
    """
    if len(lon) < 2:
        return []
    points = np.column_stack([np.unwrap(track.wrap_longitude(lon), period=360), lat])
    is_gap = track.leg_lengths(lon, lat) > 1000 * track.LONGEST_KNOWN_LEG
    is_end = np.r_[True, is_gap] | np.r_[is_gap, True]
    tolerance = min(np.ptp(points, axis=0).max() * _TOLERANCE, _COARSEST)
    kept = _corners(points, is_end, tolerance)
    pieces = np.split(points[kept], np.flatnonzero(is_gap[kept[:-1]]) + 1)
    return [part for piece in pieces if len(piece) > 1 for part in _cut_at_180(piece)]


def _corners(points: np.ndarray, is_kept: np.ndarray, tolerance: float) -> np.ndarray:
    """Return the indices that Douglas and Peucker's method keeps, halving all segments at once."""
    is_kept = is_kept.copy()
    open_points = np.flatnonzero(~is_kept)
    while open_points.size:
        kept = np.flatnonzero(is_kept)
        segment = np.searchsorted(kept, open_points)
        start = points[kept[segment - 1]]
        along, offset = points[kept[segment]] - start, points[open_points] - start
        share = (offset * along).sum(1) / np.maximum((along**2).sum(1), np.finfo(float).tiny)
        distance = np.hypot(*(offset - np.clip(share, 0, 1)[:, None] * along).T)
        firsts = np.flatnonzero(np.diff(segment, prepend=-1))
        sizes = np.diff(firsts, append=len(segment))
        furthest = np.repeat(np.maximum.reduceat(distance, firsts), sizes)
        corners = np.flatnonzero((distance == furthest) & (distance > tolerance))
        is_kept[open_points[corners[np.diff(segment[corners], prepend=-1) > 0]]] = True
        open_points = open_points[(furthest > tolerance) & ~is_kept[open_points]]
    return np.flatnonzero(is_kept)


def _cut_at_180(line: np.ndarray) -> list[np.ndarray]:
    """`line` has longitudes that run on past 180. A GIS would draw it back across the world."""
    parts, part = [], [line[0]]
    turn = np.floor((line[:, 0] + 180) / 360)
    for k in range(1, len(line)):
        step = np.sign(turn[k] - turn[k - 1])
        for side in np.arange(turn[k - 1], turn[k], step or 1):
            meridian = 360 * side + 180 * step
            share = (meridian - line[k - 1, 0]) / (line[k, 0] - line[k - 1, 0])
            edge = line[k - 1] + share * (line[k] - line[k - 1])
            parts.append(np.array([*part, edge]) - [360 * side, 0])
            part = [edge]
        part.append(line[k])
    return [*parts, np.array(part) - [360 * turn[-1], 0]]
