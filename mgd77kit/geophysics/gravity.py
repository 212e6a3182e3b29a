"""Normal gravity and the Eotvos correction, in mGal."""

import numpy as np

FORMULAS = {
    1: "Heiskanen 1924",
    2: "International 1930",
    3: "International 1967",
    4: "International 1980",
}
IGF1930, IGF1980 = 2, 4


def normal_gravity(lon: np.ndarray, lat: np.ndarray, formula: int = IGF1980) -> np.ndarray:
    """Gravity at sea level, from geodetic degrees. `formula` is the MGD77 header's code.

    The constants are those of GMT, so that anomalies agree with ones already published: formula
    4 has WGS-84's, which differ from those of GRS80 by under 0.001 mGal.
    """
    return normal_gravity_from(lon, np.sin(np.radians(lat)) ** 2, formula)


def normal_gravity_from(lon: np.ndarray, sin2: np.ndarray, formula: int) -> np.ndarray:
    """The same from the square of the sine of the latitude, which all the formulas share."""
    double2 = 4 * sin2 * (1 - sin2)  # the square of the sine of twice the latitude
    if formula == 1:
        ellipticity = 27e-6 * (1 - sin2) * np.cos(np.radians(lon - 18)) ** 2
        return 978052.0 * (1 + 0.005285 * sin2 - 7e-6 * double2 + ellipticity)
    if formula == 2:
        return 978049.0 * (1 + 0.0052884 * sin2 - 5.9e-6 * double2)
    if formula == 3:
        return 978031.846 * (1 + 0.0053024 * sin2 - 5.8e-6 * double2)
    if formula == 4:
        return 978032.67714 * (1 + 0.00193185138639 * sin2) / np.sqrt(1 - 0.00669437999013 * sin2)
    raise ValueError(f"gravity formula {formula} is not one of 1, 2, 3 and 4")


def eotvos(lat: np.ndarray, speed: np.ndarray, azimuth: np.ndarray) -> np.ndarray:
    """What to add to gravity measured under way; positive going east.

    `speed` is in m/s and `azimuth` in degrees clockwise from north. The terms are
    2 x Earth's rotation rate x eastward speed x cos(lat), and speed squared over Earth's radius.
    """
    return eotvos_of(lat, speed * np.sin(np.radians(azimuth)), speed)


def eotvos_of(lat: np.ndarray, eastward: np.ndarray, speed: np.ndarray) -> np.ndarray:
    """The same, from the eastward part of the velocity and from its size, both in m/s."""
    return 14.584247034 * eastward * np.cos(np.radians(lat)) + 0.0156960194805 * speed**2
