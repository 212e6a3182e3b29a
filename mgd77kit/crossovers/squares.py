"""Ship less grid, averaged in squares, as a weak witness of a cruise's level."""

from typing import NamedTuple

import numpy as np

from mgd77kit.geophysics.track import KM_PER_DEGREE

SIDE = 100.0  # km; a dense survey of one square counts no more than one pass through it
KNOWN_TO = 5.0  # mGal; where a cruise's mean is known less well, the grid says nothing
_WORST_SQUARE = 3 * KNOWN_TO  # over a trench the grid errs one way for many squares
_LONG_WAVES = 2.0  # mGal, of errors in the grid that do not average out within a square
_SHORTEST_WAVE = 30.0  # km; the errors of altimetry are alike over this distance
_ROUGHNESS_SHARE = 0.5  # of the grid's change between nodes, taken for its error
_UNSEEN_PER_KM = 0.1  # mGal for each km between nodes, of features that fall between them
_VISITS = 32  # parts of a cruise, whose passes through one square are kept apart for the drift


class Squares(NamedTuple):
    """An entry for each visit of a square."""

    share: np.ndarray  # of the cruise's span, from 0 to 1
    difference: np.ndarray  # the mean of ship less grid, in mGal
    error: np.ndarray  # its standard error


def squares_of(
    lon: np.ndarray,
    lat: np.ndarray,
    share: np.ndarray,
    difference: np.ndarray,
    roughness: np.ndarray,
    spacing: float,
) -> Squares | None:
    """Return the squares in which the grid can be believed, or None if they cannot give the level.

    The arrays have an entry for each value. `roughness` is the grid's, and `spacing` is in km.
    """
    square = _numbered(lon, lat)
    count = np.bincount(square)

    def mean(values: np.ndarray) -> np.ndarray:
        return np.bincount(square, values) / count

    def variance(values: np.ndarray) -> np.ndarray:
        return mean((values - mean(values)[square]) ** 2)

    east, north = _km_east(lon, lat), lat * KM_PER_DEGREE
    extent = np.sqrt(12 * (variance(east) + variance(north)))  # the length, for a straight pass
    covered = np.clip(extent / SIDE, 1e-6, 1)
    at_a_place = (
        variance(difference)
        + mean((_ROUGHNESS_SHARE * np.nan_to_num(roughness)) ** 2)
        + (_UNSEEN_PER_KM * spacing) ** 2
    )
    # A coarse grid errs alike over the shortest wave that it holds, which is two nodes long.
    of_whole_square = _LONG_WAVES**2 + at_a_place * max(2 * spacing, _SHORTEST_WAVE) / SIDE
    weight = np.where(of_whole_square <= _WORST_SQUARE**2, covered / of_whole_square, 0)
    if weight.sum() < KNOWN_TO**-2:
        return None
    part = (share * _VISITS).astype(int)
    visit = np.unique(square * (_VISITS + 1) + part, return_inverse=True)[1]
    size = np.bincount(visit)
    weights = np.bincount(visit, (weight / count)[square])
    shares, differences = (np.bincount(visit, each) / size for each in (share, difference))
    told = weights > 0
    return Squares(shares[told], differences[told], weights[told] ** -0.5)


def _km_east(lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    """Measured along the middle parallel of each row of squares."""
    middle = (np.floor(lat * KM_PER_DEGREE / SIDE) + 0.5) * SIDE / KM_PER_DEGREE
    return np.asarray(lon % 360 * KM_PER_DEGREE * np.abs(np.cos(np.radians(middle))))


def _numbered(lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    """Return each place's square, numbered from 0."""
    row, column = np.floor(lat * KM_PER_DEGREE / SIDE), np.floor(_km_east(lon, lat) / SIDE)
    return np.unique(row * 360 * KM_PER_DEGREE + column, return_inverse=True)[1]
