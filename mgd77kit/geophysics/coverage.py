"""The area that a track covers: its bounds and its ten-degree squares."""

from typing import NamedTuple

import numpy as np

from mgd77kit.geophysics.track import wrap_longitude


class Bounds(NamedTuple):
    """In degrees, longitudes within 180. Across the dateline, `west` is the larger."""

    west: float
    east: float
    south: float
    north: float


def bounds_of(lon: np.ndarray, lat: np.ndarray) -> Bounds:
    """The narrowest box round the fixes, which leaves out the widest gap in longitude."""
    meridians = np.unique(wrap_longitude(lon))
    widest = np.diff(meridians, prepend=meridians[-1] - 360).argmax()
    west, east = np.round(meridians[[widest, widest - 1]], 10)
    return Bounds(float(west), float(east), float(lat.min()), float(lat.max()))


def ten_degree_squares(lon: np.ndarray, lat: np.ndarray) -> list[int]:
    """Quadrant (1 NE, 3 SE, 5 SW, 7 NW), tens of latitude, then tens of longitude: sorted ids."""
    lon = wrap_longitude(lon)
    quadrant = np.where(lat >= 0, np.where(lon >= 0, 1, 7), np.where(lon >= 0, 3, 5))
    # A pole and the 180th meridian belong to the last square before them.
    lat_tens = np.minimum(np.floor(np.abs(lat) / 10), 8)
    lon_tens = np.minimum(np.floor(np.abs(lon) / 10), 17)
    tens = 100 * lat_tens + lon_tens
    return list(np.flatnonzero(np.bincount(1000 * quadrant + tens.astype(int))).tolist())
