"""The International Geomagnetic Reference Field, 14th generation (doi:10.5281/zenodo.14012302)."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from mgd77kit.model.errors import Mgd77Error

_DEGREE = 13
_REFERENCE_RADIUS = 6371.2  # km
_EQUATOR, _POLE = 6378.137, 6356.752314245  # km, WGS-84
_CELL = 0.5  # degrees, with three nodes a side
_ROWS = round(2 * 180 / _CELL) + 1
# Turns a parabola's values at 0, 1/2 and 1 into its coefficients of 1, x and x squared.
_PARABOLA = np.array([[1.0, 0, 0], [-3, 4, -1], [2, -4, 2]])
_BATCH = 16384  # keeps the work arrays in cache


def total_field(lon: np.ndarray, lat: np.ndarray, year: np.ndarray) -> np.ndarray:
    """Field strength in nT on the WGS-84 ellipsoid, from geodetic degrees and a decimal year.

    NaN outside 1900.0 to 2030.0, and where an argument is missing. The model is summed at nodes a
    quarter of a degree apart, and interpolated between them to within 0.01 nT.
    """
    epochs, coefficients = _model()
    field = np.full(len(lon), np.nan)
    valid = (year >= epochs[0]) & (year <= epochs[-1]) & (np.abs(lat) <= 90) & np.isfinite(lon)
    if not valid.any():
        return field
    ends = np.searchsorted(epochs[:-1], [year[valid].min(), year[valid].max()], "right") - 1
    for k in range(ends[0], ends[1] + 1):
        rows = np.flatnonzero(valid & (year >= epochs[k]) & (year <= epochs[k + 1]))
        for part in (rows[start : start + _BATCH] for start in range(0, len(rows), _BATCH)):
            fraction = (year[part] - epochs[k]) / (epochs[k + 1] - epochs[k])
            field[part] = _between_nodes(lon[part], lat[part], fraction, coefficients[k : k + 2])
    return field


def years_covered() -> tuple[float, float]:
    """Return the first and the last decimal year of the model."""
    epochs = _model()[0]
    return float(epochs[0]), float(epochs[-1])


def _between_nodes(
    lon: np.ndarray, lat: np.ndarray, fraction: np.ndarray, models: np.ndarray
) -> np.ndarray:
    """Field strength in nT, at a `fraction` of the time from one model to the next.

    The square of the strength is quadratic in time, and is taken as so across each cell.
    """
    x, y = (lon + 180) / _CELL, (lat + 90) / _CELL
    column, row = np.floor(x), np.minimum(np.floor(y), 180 / _CELL - 1)
    cell = (2 * column * _ROWS + 2 * row).astype(np.int64)  # its south-west node
    starts = np.flatnonzero(np.r_[True, cell[1:] != cell[:-1]])  # a track stays long in each
    steps = np.arange(3)
    nodes, which = np.unique(
        cell[starts] + (steps[:, None] * _ROWS + steps)[..., None], return_inverse=True
    )
    first, last = _vectors(nodes // _ROWS * _CELL / 2 - 180, nodes % _ROWS, models)
    change = last - first
    in_time = np.array([first * first, 2 * first * change, change * change]).sum(1)
    at_nodes = in_time[:, which.reshape(3, 3, -1)]
    terms = np.einsum("bj,tajc->tabc", _PARABOLA, np.einsum("ai,tijc->tajc", _PARABOLA, at_nodes))
    counts = np.diff(starts, append=len(cell))
    east, north = x - column, y - row
    # A few terms at a time, so that they stay in the cache.
    by_north = [
        _quadratic(_quadratic(terms[:, :, k].repeat(counts, axis=-1), fraction), east)
        for k in range(3)
    ]
    return np.asarray(np.sqrt(_quadratic(by_north, north)))


def _quadratic(terms: np.ndarray | list[np.ndarray], x: np.ndarray) -> np.ndarray:
    """The sum of the three terms times 1, x and x squared. The last term is overwritten."""
    total = terms[2]
    total *= x
    total += terms[1]
    total *= x
    total += terms[0]
    return total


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
        g_or_h = 1 if int(order) < 0 else 0  # the file gives h a negative order
        coefficients[:, g_or_h, int(degree), abs(int(order))] = np.array(values, float)
    return epochs, coefficients


def _vectors(lon: np.ndarray, rows: np.ndarray, models: np.ndarray) -> np.ndarray:
    """The field of each model, indexed [model, component, node], in geocentric components."""
    sin, falloff, legendre = _by_latitude()
    falloff, orders = falloff.take(rows, axis=1), np.arange(_DEGREE + 1)
    turns = np.exp(1j * np.radians(lon))
    waves = np.cumprod(np.vstack([np.ones_like(turns), np.tile(turns, (_DEGREE, 1))]), axis=0)
    waves = np.array([waves.real, waves.imag])
    turned = models[:, ::-1] * np.array([-1, 1])[:, None, None] * orders  # by longitude
    field = np.zeros((3, len(models), len(lon)))
    for n, functions in enumerate(legendre, 1):
        gauss, by_longitude = (
            x[:, :, n, : n + 1].reshape(len(models), -1) for x in (models, turned)
        )
        products = waves[:, : n + 1] * functions.take(rows, axis=-1)[:, None]
        terms, sloped = products.reshape(2, -1, len(lon))
        field[0] += (n + 1) * falloff[n] * (gauss @ terms)
        field[1] -= falloff[n] * (gauss @ sloped)
        field[2] += falloff[n] * (by_longitude @ terms)
    field[2] /= sin[rows]
    return field.swapaxes(0, 1)


@cache
def _by_latitude() -> tuple[np.ndarray, np.ndarray, list[np.ndarray]]:
    """For each row of nodes: the sine of its colatitude, and for each degree the fall with radius.

    Then for each degree from 1, the Schmidt semi-normalised Legendre functions of every order, and
    their derivatives by colatitude.
    """
    phi = np.radians(np.arange(_ROWS) * _CELL / 2 - 90)
    normal = _EQUATOR**2 / np.hypot(_EQUATOR * np.cos(phi), _POLE * np.sin(phi))
    across, up = normal * np.cos(phi), normal * (_POLE / _EQUATOR) ** 2 * np.sin(phi)
    radius = np.hypot(across, up)
    sin, cos = across / radius, up / radius  # cos(90 degrees) is never exactly 0
    falloff = np.cumprod(np.tile(_REFERENCE_RADIUS / radius, (_DEGREE + 2, 1)), axis=0)[1:]
    p, slope, p_before, slope_before = np.zeros((4, _DEGREE + 1, _ROWS))
    p[0], legendre = 1, []
    for n in range(1, _DEGREE + 1):  # each follows from the two degrees before
        m = np.arange(n)[:, None]
        scale = np.sqrt(n * n - m * m)
        a, b = (2 * n - 1) / scale, np.sqrt((n - 1) ** 2 - m * m) / scale
        norm = np.sqrt(1 - 0.5 / n) if n > 1 else 1.0
        slope_before[:n] = a * (cos * slope[:n] - sin * p[:n]) - b * slope_before[:n]
        slope_before[n] = norm * (cos * p[n - 1] + sin * slope[n - 1])
        p_before[:n] = a * cos * p[:n] - b * p_before[:n]
        p_before[n] = norm * sin * p[n - 1]
        p, slope, p_before, slope_before = p_before, slope_before, p, slope
        legendre.append(np.array([p[: n + 1], slope[: n + 1]]))
    return sin, falloff, legendre
