"""A region as GMT's -R gives it."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mgd77kit.model.errors import UsageError

_ANGLE = re.compile(r"([-+]?)(\d+\.?\d*|\.\d+)(?::(\d+\.?\d*))?(?::(\d+\.?\d*))?([WESN]?)")
_WHOLE_EARTH = {"g": "0/360/-90/90", "d": "-180/180/-90/90"}


RegionLike = str | Sequence[float]  # as for -R, or west, east, south and north


class Region(NamedTuple):
    """In degrees, with `east` the larger. The edges are inside."""

    west: float
    east: float
    south: float
    north: float

    @classmethod
    def parse(cls, text: str) -> "Region":
        """west/east/south/north, or west/south/east/north+r, in degrees or dd:mm:ss."""
        corners = text.endswith("r")
        parts = _WHOLE_EARTH.get(text, text).removesuffix("r").removesuffix("+").split("/")
        angles = [_degrees(found) for part in parts if (found := _ANGLE.fullmatch(part))]
        if len(angles) != 4 or len(parts) != 4:
            raise UsageError(f"-R{text}: give west/east/south/north in degrees")
        if corners:
            west, south, east, north = angles
        else:
            west, east, south, north = angles
        if east < west:
            east += 360
        if not (-90 <= south < north <= 90 and 0 < east - west <= 360):
            raise UsageError(f"-R{text}: south must be below north within 90, and west of east")
        return cls(west, east, south, north)

    @classmethod
    def of(cls, given: "RegionLike | None") -> "Region | None":
        """Return the region from its text or its four edges, or None if none is given."""
        if given is None or isinstance(given, str):
            return cls.parse(given) if given else None
        return cls.parse("/".join(f"{edge:.10f}" for edge in given))

    def __str__(self) -> str:
        return "/".join(f"{edge:.12g}" for edge in self)

    def contains(self, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
        """A mask of the places inside, whichever range their longitudes are given in."""
        eastward = np.round(lon - self.west, 10) % 360
        return (
            (eastward <= round(self.east - self.west, 10))
            & (lat >= self.south)
            & (lat <= self.north)
        )


def _degrees(found: re.Match[str]) -> float:
    sign, *parts, side = found.groups()
    size = sum(float(part or 0) / 60**k for k, part in enumerate(parts))
    return -size if sign == "-" or side in ("W", "S") else size
