"""What follows from a cruise's positions alone, computed once for all that need it."""

from functools import cached_property

import numpy as np

from mgd77kit.geophysics import gravity, track


class Positions(track.OnSphere):
    """The fixes of all the records, in degrees, with what the checks ask of them."""

    def __init__(self, lon: np.ndarray, lat: np.ndarray) -> None:
        super().__init__(lon, lat)
        self._lat, self._gravity = lat, dict[int, np.ndarray]()

    @cached_property
    def _sin2(self) -> np.ndarray:
        return np.asarray(np.sin(np.radians(self._lat)) ** 2)

    def normal_gravity(self, formula: int) -> np.ndarray:
        """Return the mGal at each fix. `formula` is the MGD77 header's code."""
        if formula not in self._gravity:
            self._gravity[formula] = gravity.normal_gravity_from(self._lon, self._sin2, formula)
        return self._gravity[formula]
