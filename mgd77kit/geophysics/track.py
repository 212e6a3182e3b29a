"""Distance, heading and speed along a ship's track. Angles are in degrees, lengths in metres."""

from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

Method = Literal["g", "e", "f"]  # great circle, ellipsoidal geodesic, flat earth

_FLATTENING = 1 / 298.257223563  # WGS-84
_E2 = _FLATTENING * (2 - _FLATTENING)
_E = np.sqrt(_E2)
AUTHALIC_RADIUS = 6378137.0 * np.sqrt((1 + (1 - _E2) * np.arctanh(_E) / _E) / 2)
METRES_PER_DEGREE = float(np.radians(AUTHALIC_RADIUS))
KM_PER_DEGREE = METRES_PER_DEGREE / 1000
LONGEST_KNOWN_LEG = 100.0  # km between fixes, beyond which the ship may have gone anywhere
_AUTHALIC_SERIES = (
    -(_E2 / 3 + 31 * _E2**2 / 180 + 59 * _E2**3 / 560),
    17 * _E2**2 / 360 + 61 * _E2**3 / 1260,
    -383 * _E2**3 / 45360,
)


def wrap_longitude(lon: np.ndarray) -> np.ndarray:
    """Longitudes in -180..180. Those already there keep every bit, and 180 keeps its sign."""
    is_beyond = np.abs(lon) > 180
    if not is_beyond.any():
        return np.array(lon, np.result_type(np.asarray(lon), 1.0))
    return np.where(is_beyond, lon - 360 * np.round(lon / 360), lon)


def has_position(lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    """A mask of the fixes that name a place on Earth."""
    return (np.abs(lat) <= 90) & (lon >= -180) & (lon <= 360)


def authalic_latitude(lat: np.ndarray) -> np.ndarray:
    """Latitude in radians on the sphere of equal area (Snyder 1987, equation 3-18)."""
    phi = np.radians(lat)
    sine, cosine, (a, b, c) = np.sin(2 * phi), np.cos(2 * phi), _AUTHALIC_SERIES
    return phi + sine * (a - c + cosine * (2 * b + 4 * c * cosine))


class OnSphere:
    """Some fixes on the authalic sphere. Sines are slow, so what follows from them shares them."""

    def __init__(self, lon: np.ndarray, lat: np.ndarray) -> None:
        self._lon, self._phi = lon, authalic_latitude(lat)
        self._cosine = np.cos(self._phi)

    @cached_property
    def xyz(self) -> np.ndarray:
        """Earth-centred x, y and z, with shape (3, n)."""
        lam, across = np.radians(self._lon), AUTHALIC_RADIUS * self._cosine
        up = AUTHALIC_RADIUS * np.sin(self._phi)
        return np.array([across * np.cos(lam), across * np.sin(lam), up])

    def apart(self, one: np.ndarray | slice, other: np.ndarray | slice) -> np.ndarray:
        """The distance along a great circle from each of some fixes to each of as many others."""
        east = np.radians(wrap_longitude(self._lon[other] - self._lon[one]))
        haversine = np.sin((self._phi[other] - self._phi[one]) / 2) ** 2
        haversine += self._cosine[one] * self._cosine[other] * np.sin(east / 2) ** 2
        return np.asarray(2 * AUTHALIC_RADIUS * np.arcsin(np.sqrt(haversine.clip(0, 1))))


def cartesian(lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    """Earth-centred x, y and z on the authalic sphere, with shape (3, n)."""
    return OnSphere(lon, lat).xyz


def lengths(vectors: np.ndarray) -> np.ndarray:
    """The length of each of some vectors, which have shape (3, n)."""
    x, y, z = vectors
    return np.asarray(np.sqrt(x * x + y * y + z * z))


def leg_lengths(lon: np.ndarray, lat: np.ndarray, method: Method = "g") -> np.ndarray:
    """The distance from each fix to the next: one value fewer than there are fixes."""
    if method == "e":
        from pyproj import Geod

        return np.asarray(Geod(ellps="WGS84").inv(lon[:-1], lat[:-1], lon[1:], lat[1:])[2])
    if method == "f":
        east, middle = np.radians(wrap_longitude(np.diff(lon))), np.radians(lat[:-1] + lat[1:]) / 2
        return AUTHALIC_RADIUS * np.hypot(east * np.cos(middle), np.radians(np.diff(lat)))
    return OnSphere(lon, lat).apart(slice(-1), slice(1, None))


def leg_azimuths(lon: np.ndarray, lat: np.ndarray, method: Method = "g") -> np.ndarray:
    """The bearing at each fix towards the next, clockwise from north, in 0..360."""
    if method == "e":
        from pyproj import Geod

        bearing = np.asarray(Geod(ellps="WGS84").inv(lon[:-1], lat[:-1], lon[1:], lat[1:])[0])
        return np.where((np.diff(lon) == 0) & (np.diff(lat) == 0), 0.0, bearing % 360)
    east, phi = np.radians(wrap_longitude(np.diff(lon))), np.radians(lat)
    if method == "f":
        y, x = east * np.cos((phi[:-1] + phi[1:]) / 2), np.diff(phi)
        x = np.where((x == 0) & (y == 0), np.nan, x)  # as in GMT; its other methods give 0
    else:
        y = np.cos(phi[1:]) * np.sin(east)
        sine, cosine = np.sin(phi), np.cos(phi)
        x = cosine[:-1] * sine[1:] - sine[:-1] * cosine[1:] * np.cos(east)
    return np.degrees(np.arctan2(y, x)) % 360


def distance_along(lon: np.ndarray, lat: np.ndarray, method: Method = "g") -> np.ndarray:
    """Distance from the first fix. A record with no position gets NaN and is stepped over."""
    fixes = np.flatnonzero(has_position(lon, lat))
    distance = np.full(len(lon), np.nan)
    if fixes.size:
        distance[fixes] = np.r_[0.0, np.cumsum(leg_lengths(lon[fixes], lat[fixes], method))]
    return distance


class Motion(NamedTuple):
    """Per record, from the leg that ends there; the first record copies the second."""

    azimuth: np.ndarray
    speed: np.ndarray  # m/s; negative where time runs backwards, NaN where it stands still
    course_change: np.ndarray  # to the next leg, clockwise, within 180; NaN at both ends


def motion(lon: np.ndarray, lat: np.ndarray, time: np.ndarray, method: Method = "g") -> Motion:
    """Heading, speed and turn. `time` is in seconds."""
    result = Motion(*np.full((3, len(lon)), np.nan))
    fixes = np.flatnonzero(has_position(lon, lat))
    if fixes.size < 2:
        return result
    azimuth = leg_azimuths(lon[fixes], lat[fixes], method)
    elapsed = np.diff(time[fixes])
    speed = leg_lengths(lon[fixes], lat[fixes], method) / np.where(elapsed == 0, np.nan, elapsed)
    result.azimuth[fixes] = np.r_[azimuth[0], azimuth]
    result.speed[fixes] = np.r_[speed[0], speed]
    result.course_change[fixes[1:-1]] = wrap_longitude(np.diff(azimuth))
    return result


def earlier_visits(lon: np.ndarray, lat: np.ndarray, degrees: float) -> np.ndarray:
    """Return how many earlier fixes lie in the same cell, so many degrees wide, as each."""
    cell = np.floor(lat / degrees) + 1j * np.floor(lon * np.cos(np.radians(lat)) / degrees)
    order = np.argsort(cell, kind="stable")
    visits = np.empty(len(cell), int)
    visits[order] = np.arange(len(cell)) - np.searchsorted(cell[order], cell[order])
    return visits
