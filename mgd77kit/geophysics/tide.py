"""The solid-earth tide, by the formulas of Longman (1959, doi:10.1029/JZ064i012p02351)."""

import numpy as np

# His constants, in cm, g and s.
_G, _MOON_MASS, _SUN_MASS = 6.670e-8, 7.3537e25, 1.993e33
_MOON_DISTANCE, _SUN_DISTANCE, _EQUATOR = 3.84402e10, 1.495e13, 6.378270e8
_MOON_ECCENTRICITY = 0.05490
_MOTIONS = 0.074804  # the Sun's mean motion over the Moon's
_MOON_INCLINATION, _OBLIQUITY = np.radians([5.145, 23.452])  # to the ecliptic
_EPOCH = -25567.5 * 86400  # noon of 31 December 1899, in s since 1970
_CENTURY = 36525 * 86400.0
_TURN = 360 * 3600  # seconds of arc
# The Earth yields, which makes the tide this much larger than on a rigid one.
_ELASTIC = 1.16


def _angle(centuries: np.ndarray, degrees: float, rate: float, bend: float) -> np.ndarray:
    """Return radians. `rate` and `bend` are seconds of arc per century and per its square."""
    return np.radians(degrees + (rate * centuries + bend * centuries**2) / 3600)


def _cosine_of_zenith(
    lat: np.ndarray, tilt: np.ndarray | float, body: np.ndarray, meridian: np.ndarray
) -> np.ndarray:
    """`body` and `meridian` are counted from where an orbit with this tilt meets the equator."""
    near, far = np.cos(tilt / 2) ** 2, np.sin(tilt / 2) ** 2
    turning = near * np.cos(body - meridian) + far * np.cos(body + meridian)
    return np.asarray(np.sin(lat) * np.sin(tilt) * np.sin(body) + np.cos(lat) * turning)


def earth_tide(lon: np.ndarray, lat: np.ndarray, time: np.ndarray) -> np.ndarray:
    """Return the mGal to add to gravity measured at sea level: the upward pull of Moon and Sun.

    Places are in degrees, and `time` is UTC in s since 1970. The result is within 0.2 mGal.
    """
    centuries, lat = (time - _EPOCH) / _CENTURY, np.radians(lat)
    # Mean longitudes.
    moon = _angle(centuries, 270.436589, 1336 * _TURN + 1108406.05, 7.128)
    moon_perigee = _angle(centuries, 334.329561, 11 * _TURN + 392522.51, -37.15)
    node = _angle(centuries, 259.182533, -5 * _TURN - 482912.63, 7.58)
    sun = _angle(centuries, 279.696678, 129602768.13, 1.089)
    sun_perigee = _angle(centuries, 281.220833, 6189.03, 1.63)
    meridian = np.radians(time % 86400 / 240 - 180 + lon) + sun
    radius = _EQUATOR / np.sqrt(1 + 0.006738 * np.sin(lat) ** 2)

    # The Moon's orbit against the equator: its tilt, and where the two meet.
    tilt = np.arccos(
        np.cos(_OBLIQUITY) * np.cos(_MOON_INCLINATION)
        - np.sin(_OBLIQUITY) * np.sin(_MOON_INCLINATION) * np.cos(node)
    )
    on_equator = np.arcsin(np.sin(_MOON_INCLINATION) * np.sin(node) / np.sin(tilt))
    on_orbit = node - np.arctan2(
        np.sin(_OBLIQUITY) * np.sin(node) / np.sin(tilt),
        np.cos(node) * np.cos(on_equator) + np.sin(node) * np.sin(on_equator) * np.cos(_OBLIQUITY),
    )
    # The ellipse, its second term, the evection and the variation.
    e, m = _MOON_ECCENTRICITY, _MOTIONS
    anomaly = moon - moon_perigee
    phases = np.array([anomaly, 2 * anomaly, moon - 2 * sun + moon_perigee, 2 * (moon - sun)])
    ahead = np.array([2 * e, 5 / 4 * e**2, 15 / 4 * m * e, 11 / 8 * m**2]) @ np.sin(phases)
    nearer = np.array([e, e**2, 15 / 8 * m * e, m**2]) @ np.cos(phases) / (1 - e**2)
    distance = _MOON_DISTANCE / (1 + nearer)
    cosine = _cosine_of_zenith(lat, tilt, moon - on_orbit + ahead, meridian - on_equator)
    shape = 3 * cosine**2 - 1 + 1.5 * radius / distance * (5 * cosine**3 - 3 * cosine)
    by_moon = _G * _MOON_MASS * radius / distance**3 * shape

    e = 0.01675104 - 0.0000418 * centuries
    distance = _SUN_DISTANCE / (1 + e * np.cos(sun - sun_perigee) / (1 - e**2))
    cosine = _cosine_of_zenith(lat, _OBLIQUITY, sun + 2 * e * np.sin(sun - sun_perigee), meridian)
    by_sun = _G * _SUN_MASS * radius / distance**3 * (3 * cosine**2 - 1)
    return np.asarray(1000 * _ELASTIC * (by_moon + by_sun))
