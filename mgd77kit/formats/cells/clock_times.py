"""Stamps like 2010-06-15T08:19:00.5Z, cut up many at once. Other forms are read one by one."""

import re

import numpy as np

from mgd77kit.geophysics.runs import distinct_cells

_ZONE = re.compile(rb" *(Z|UTC|GMT|[-+]\d\d(:?\d\d)?)?")
_MOST_DECIMALS = 9


def split(cells: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return each cell's date as written, its s since midnight, and the zone that follows.

    The seconds are NaN unless the cell has hh:mm[:ss[.s]], in the place where the middle one has.
    """
    cells = np.strings.lstrip(cells)
    colon = int(np.strings.find(cells[len(cells) // 2], b":"))
    if colon != 2 and colon < 5:
        return np.zeros(len(cells), "S1"), np.full(len(cells), np.nan), np.zeros(len(cells), "S1")
    width = max(cells.itemsize, colon + 6) + 2
    letters = cells.astype(f"S{width}").view(np.uint8).reshape(len(cells), width)

    def digit(place: int) -> np.ndarray:
        value = letters[:, place] - np.uint8(ord("0"))
        return np.where(value < 10, value, np.nan)

    hour, minute, second = (10 * digit(colon + k) + digit(colon + k + 1) for k in (-2, 1, 4))
    has_seconds = letters[:, colon + 3] == ord(":")
    second, ends = np.where(has_seconds, second, 0), np.where(has_seconds, colon + 6, colon + 3)
    goes_on = has_seconds & (letters[:, colon + 6] == ord("."))
    fraction, scale = np.zeros(len(cells)), np.ones(len(cells))
    for place in range(colon + 7, min(colon + 7 + _MOST_DECIMALS, width)):
        value = digit(place)
        goes_on &= np.isfinite(value)
        fraction[goes_on] = 10 * fraction[goes_on] + value[goes_on]
        scale[goes_on] *= 10
        ends[goes_on] = place + 1
    fits = (letters[:, colon] == ord(":")) & (hour < 24) & (minute < 60) & (second < 60)
    if colon > 2:
        fits &= np.isin(letters[:, colon - 3], list(b"T ")) & np.isfinite(digit(colon - 4))
    tails = np.zeros(len(cells), f"S{width - int(ends.min())}")
    for end in np.unique(ends):
        tails[ends == end] = _joined(letters[ends == end, end:])
    zones, which = distinct_cells(tails)
    fits &= np.array([bool(_ZONE.fullmatch(zone)) for zone in zones.tolist()])[which]
    seconds = hour * 3600 + minute * 60 + (second * scale + fraction) / scale
    dates = _joined(letters[:, : colon - 3]) if colon > 2 else np.zeros(len(cells), "S1")
    return np.where(fits, dates, b""), np.where(fits, seconds, np.nan), tails


def _joined(letters: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(letters).view(f"S{letters.shape[1]}").ravel()
