"""Echo-sounding corrections of Carter (1980), Hydrographic Department publication NP 139."""

from dataclasses import dataclass

import numpy as np

NOMINAL_SPEED = 1500.0  # m/s
_STEP = 100.0  # m of nominal depth between rows


@dataclass(frozen=True)
class CarterTable:
    """Corrected depths for 85 zones, and the zone of each one-degree square."""

    depths: np.ndarray  # m, zone after zone
    starts: np.ndarray  # where each zone begins in `depths`, and where the last one ends
    zones: np.ndarray  # from 1, indexed [floor(lat + 90), floor(lon mod 360)]

    @classmethod
    def parse(cls, text: str) -> "CarterTable":
        """Read GMT's carter.d: three counted lists of integers, with any comments between."""
        numbers = np.array([row for row in text.split("\n") if row.strip().isdigit()], int)
        lists = []
        for _ in range(3):
            if not numbers.size or numbers.size <= numbers[0]:
                raise ValueError("one of its three lists is cut short")
            lists.append(numbers[1 : numbers[0] + 1])
            numbers = numbers[numbers[0] + 1 :]
        return cls(lists[0].astype(float), lists[1] - 1, lists[2].reshape(180, 360))

    def zone(self, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
        """The zone at each place in degrees, or 0 where there is no place."""
        known = (np.abs(lat) <= 90) & np.isfinite(lon)
        row = np.minimum(np.floor(np.where(known, lat, 0) + 90), 179).astype(int)
        column = np.floor(np.where(known, lon, 0)).astype(int) % 360
        return np.where(known, self.zones[row, column], 0)

    def depth(self, lon: np.ndarray, lat: np.ndarray, twt: np.ndarray) -> np.ndarray:
        """Corrected depth in m, positive down, from two-way travel time in s.

        The nominal depth is first rounded to the metre, as the printed tables are used. NaN for
        a negative time and beyond the end of the zone's table.
        """
        # By way of milliseconds, so that an exact half metre falls to the same side as in GMT.
        nominal = np.rint(twt * 1000 * (NOMINAL_SPEED / 2000))
        return self._look_up(lon, lat, nominal, inverse=False)

    def travel_time(self, lon: np.ndarray, lat: np.ndarray, depth: np.ndarray) -> np.ndarray:
        """Two-way travel time in s from corrected depth in m: the inverse of `depth`."""
        return self._look_up(lon, lat, depth, inverse=True) / (NOMINAL_SPEED / 2)

    def _look_up(
        self, lon: np.ndarray, lat: np.ndarray, values: np.ndarray, inverse: bool
    ) -> np.ndarray:
        zones = self.zone(lon, lat)
        result = np.full(len(values), np.nan)
        for zone in np.unique(zones[zones > 0]):
            rows = np.flatnonzero(zones == zone)
            corrected = self.depths[self.starts[zone - 1] : self.starts[zone]]
            nominal = _STEP * np.arange(len(corrected))
            known, wanted = (corrected, nominal) if inverse else (nominal, corrected)
            result[rows] = np.interp(values[rows], known, wanted, np.nan, np.nan)
        return np.where((values >= 0) & (values <= _STEP) & (zones > 0), values, result)
