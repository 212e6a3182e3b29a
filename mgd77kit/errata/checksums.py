"""Checksums of a cruise's values in any range of records, whatever the format of its file.

The review page repeats this arithmetic in reports/assets/checksums.js. Users' tables hold its
results, so it must never change.
"""

import numpy as np

from mgd77kit.geophysics.track import wrap_longitude
from mgd77kit.model.cruise import Cruise

NAV = "nav"  # longitude and latitude together, since a fix is right or wrong as a whole
# Steps to the unit in fixed-width MGD77, the coarsest format, to which every value is rounded.
STEPS = {
    "lon": 100_000, "lat": 100_000, "twt": 10_000, "depth": 10, "mtf1": 10, "mtf2": 10, "mag": 10,
    "diur": 10, "msd": 1, "gobs": 10, "eot": 10, "faa": 10,
}  # fmt: skip
COLUMNS = ("time", NAV, *(name for name in STEPS if name not in ("lon", "lat")))
DIGITS = 6  # hexadecimal, so one change in 17 million goes unseen
_TIME_STEP = 0.06  # s: 0.001 minute


def column_of(name: str) -> str:
    """Return which of `COLUMNS` holds a field, or nothing for a code, a text or an extra column."""
    return NAV if name in ("lon", "lat") else name if name in COLUMNS else ""


def parts_of(column: str) -> tuple[str, ...]:
    """Return the fields that make up one of `COLUMNS`."""
    return ("lon", "lat") if column == NAV else (column,)


class Checksums:
    """A range's checksum is the sum of a hash of each value with its index, so all cost the same.

    `rows` gives for each index the record that now stands in its place, if the records have moved.
    """

    def __init__(self, cruise: Cruise, rows: np.ndarray | None = None) -> None:
        self._cruise, self._rows = cruise, slice(None) if rows is None else rows
        self._sums: dict[str, np.ndarray] = {}
        self._places: dict[int, np.ndarray] = {}  # a hash of each index, for each part of a column

    def of(self, column: str, first: int, last: int) -> str:
        """Return the checksum from index `first` to `last`. Missing values add nothing to it."""
        sums = self._sums_of(column)
        return f"{(int(sums[last + 1]) - int(sums[first])) % 16**DIGITS:0{DIGITS}x}"

    def of_blocks(self, column: str, length: int) -> str:
        """Return the checksums of each so many records, one after another."""
        sums = self._sums_of(column)
        blocks = np.diff(np.append(sums[:-1:length], sums[-1:])) % 16**DIGITS
        return f"%0{DIGITS}x" * len(blocks) % tuple(blocks.tolist())

    def _sums_of(self, column: str) -> np.ndarray:
        if column not in self._sums:
            hashes = sum(self._hashes(name, k) for k, name in enumerate(parts_of(column)))
            self._sums[column] = np.cumsum(np.append(np.uint32(0), hashes), dtype=np.uint32)
        return self._sums[column]

    def _hashes(self, name: str, part: int) -> np.ndarray:
        values = self._cruise[name][self._rows]
        known = np.isfinite(values)
        values = np.where(known, values, 0)
        if name == "lon":  # as an MGD77+ file gives it back
            values = np.round(wrap_longitude(values), 9)
        steps = np.rint(values / _TIME_STEP if name == "time" else values * STEPS[name])
        if part not in self._places:
            place = 2 * np.arange(len(values), dtype=np.uint32) + np.uint32(1 + part)
            self._places[part] = _mixed(place)
        remainder = steps - 2**32 * np.floor(steps / 2**32)  # as exact as %, and much quicker
        return _mixed(self._places[part] ^ remainder.astype(np.uint32)) * known


def _mixed(numbers: np.ndarray) -> np.ndarray:
    """Return 32-bit numbers in which every bit depends on every bit of those given."""
    for _ in range(2):
        numbers = (numbers ^ (numbers >> np.uint32(16))) * np.uint32(0x45D9F3B)
    return np.asarray(numbers ^ (numbers >> np.uint32(16)))
