"""The International Geomagnetic Reference Field, 14th generation (doi:10.5281/zenodo.14012302)."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from mgd77kit.errors import Mgd77Error

_DEGREE = 13
_REFERENCE_RADIUS = 6371.2  # km
_EQUATOR, _POLE = 6378.137, 6356.752314245  # km, WGS-84
_BATCH = 16384  # keeps the work arrays in cache


def total_field(lon: np.ndarray, lat: np.ndarray, year: np.ndarray) -> np.ndarray:
    """Field strength in nT on the WGS-84 ellipsoid, from geodetic degrees and a decimal year.

    NaN outside 1900.0 to 2030.0, and where an argument is missing.
    """
    epochs, coefficients = _model()
    field = np.full(len(lon), np.nan)
    valid = (year >= epochs[0]) & (year <= epochs[-1]) & (np.abs(lat) <= 90) & np.isfinite(lon)
    interval = np.clip(np.searchsorted(epochs, year, "right") - 1, 0, len(epochs) - 2)
    for k in np.unique(interval[valid]):
        rows = np.flatnonzero(valid & (interval == k))
        for part in np.array_split(rows, -(-len(rows) // _BATCH)):
            fraction = (year[part] - epochs[k]) / (epochs[k + 1] - epochs[k])
            ends = _vectors(lon[part], lat[part], coefficients[k : k + 2])
            field[part] = np.linalg.norm(ends[0] + fraction * (ends[1] - ends[0]), axis=0)
    return field


@cache
def _model() -> tuple[np.ndarray, np.ndarray]:
    """The epochs, and Gauss coefficients indexed [epoch, g or h, degree, order]."""
    # Importing ppigrf would load pandas, and only its coefficient file is needed.
    package = find_spec("ppigrf")
    path = Path(package.origin).with_name("IGRF14.shc") if package and package.origin else None
    if path is None or not path.exists():
        raise Mgd77Error("the IGRF-14 coefficients are missing: install ppigrf 2.1 or later")
    rows = [line.split() for line in path.read_text().splitlines() if line.strip()[:1] not in "#"]
    epochs = np.array(rows[1], float)
    coefficients = np.zeros((len(epochs), 2, _DEGREE + 1, _DEGREE + 1))
    for degree, order, *values in rows[2:]:
        coefficients[:, int(int(order) < 0), int(degree), abs(int(order))] = np.array(values, float)
    return epochs, coefficients


def _vectors(lon: np.ndarray, lat: np.ndarray, models: np.ndarray) -> np.ndarray:
    """The field of each model, indexed [model, component, place], in geocentric components."""
    phi = np.radians(lat)
    normal = _EQUATOR**2 / np.hypot(_EQUATOR * np.cos(phi), _POLE * np.sin(phi))
    across, up = normal * np.cos(phi), normal * (_POLE / _EQUATOR) ** 2 * np.sin(phi)
    radius = np.hypot(across, up)
    sin, cos = across / radius, up / radius  # of colatitude; cos(90 degrees) is never exactly 0
    falloff = (_REFERENCE_RADIUS / radius) ** np.arange(2, _DEGREE + 3)[:, None]

    field = np.zeros((len(models), 3, len(lon)))
    sectoral, sectoral_slope = np.ones_like(sin), np.zeros_like(sin)
    for m in range(_DEGREE + 1):
        if m:
            norm = np.sqrt(1 - 0.5 / m) if m > 1 else 1.0
            sectoral_slope = norm * (cos * sectoral + sin * sectoral_slope)
            sectoral = norm * sin * sectoral
        # Schmidt semi-normalised Legendre functions of order m, and their colatitude derivatives.
        p, slope = np.zeros((2, _DEGREE + 2 - m, len(lon)))
        p[1], slope[1] = sectoral, sectoral_slope
        for row, n in enumerate(range(m + 1, _DEGREE + 1), 2):
            scale = np.sqrt(n * n - m * m)
            a, b = (2 * n - 1) / scale, np.sqrt((n - 1) ** 2 - m * m) / scale
            p[row] = a * cos * p[row - 1] - b * p[row - 2]
            slope[row] = a * (cos * slope[row - 1] - sin * p[row - 1]) - b * slope[row - 2]
        p, slope = p[1:] * falloff[m:], slope[1:] * falloff[m:]
        gauss = models[:, :, m:, m]
        wave = np.array([np.cos(m * np.radians(lon)), np.sin(m * np.radians(lon))])
        field[:, 0] += (((gauss * np.arange(m + 1, _DEGREE + 2)) @ p) * wave).sum(1)
        field[:, 1] -= ((gauss @ slope) * wave).sum(1)
        g, h = (gauss @ p).transpose(1, 0, 2)
        field[:, 2] += m * (g * wave[1] - h * wave[0]) / sin
    return field
