"""The nodes of the study's grid, and how far from a track they are filled."""

import math
import re
from dataclasses import dataclass, replace

import numpy as np

from mgd77kit.geophysics.coverage import bounds_of
from mgd77kit.geophysics.track import KM_PER_DEGREE
from mgd77kit.model.errors import UsageError
from mgd77kit.model.region import Region

# Steps that divide a degree, in seconds of arc.
_USUAL_STEPS = np.array([1, 2, 3, 6, 10, 15, 30, 60, 120, 180, 240, 360, 600, 900, 1800, 3600])
_ROUND_EDGES = np.array([0.05, 0.1, 0.5, 1.0, 5.0])  # degrees, for a region that is not given
_EDGE_STEPS = 30  # of those along its longer side, at most, so that little of it is empty
_USUAL_CELLS = 400  # along the longer side, at most: about one for each few dots of the map
_TALLEST = 2  # times its width that a cell in the middle of the area may be, by default
_FEWEST_CELLS = 4  # along any side, which GMT's surface needs
_MOST_NODES = 50_000_000  # more would take hours, and more memory than a laptop has
_REACH_CELLS = 10  # of the usual step: it fills a survey, but not the sea between transits
_FURTHEST_REACH = 30.0  # km; beyond it a ship's value says less than a satellite's
_STEP = re.compile(r"(\d+\.?\d*|\.\d+)([dmske]?)")
_DEGREES = {"": 1, "d": 1, "m": 1 / 60, "s": 1 / 3600}
_KILOMETRES = {"k": 1, "e": 1e-3}

Steps = tuple[tuple[float, str], tuple[float, str]]  # east and north, each with GMT's unit letter


def parse_spacing(given: str | float | None) -> Steps | None:
    """Return the steps of -I, such as 5m, 0.1 or 2k/1k."""
    if given in (None, ""):
        return None
    text = given if isinstance(given, str) else f"{given:.12f}"
    parts = [_STEP.fullmatch(part) for part in text.split("/")]
    steps = [(float(found[1]), found[2]) for found in parts if found and float(found[1])]
    if len(steps) != len(parts) or len(steps) > 2:
        raise UsageError(
            f"-I{given}: give the spacing in degrees, or end it with m or s for minutes or "
            "seconds of arc, k for km or e for metres, as in -I5m"
        )
    return steps[0], steps[-1]


@dataclass(frozen=True)
class Mesh:
    """Nodes that lie on the region's edges. Steps are in degrees."""

    region: Region
    columns: int
    rows: int
    reach: float  # km from the nearest value, beyond which a node is blank

    @classmethod
    def over(cls, region: Region, spacing: Steps | None, reach: float | None) -> "Mesh":
        """Return the mesh from the region's south-west corner, with whole steps that cover it."""
        west, east, south, north = region
        usual, squeeze = _usual_step(region), math.cos(math.radians((south + north) / 2))
        # Towards a pole the meridians close in, and the parallels must too.
        finer = int(np.searchsorted(_USUAL_STEPS, 3600 * usual * squeeze * _TALLEST + 1e-6)) - 1
        northward = min(usual, float(_USUAL_STEPS[max(finer, 0)]) / 3600)
        dx, dy = (_degrees(*step) for step in spacing) if spacing else (usual, northward)
        if spacing and spacing[0][1] in _KILOMETRES:
            dx /= squeeze
        across, up = (
            max(math.ceil(round(side / step, 6)), _FEWEST_CELLS)
            for side, step in ((east - west, dx), (north - south, dy))
        )
        if (across + 1) * (up + 1) > _MOST_NODES:
            raise UsageError(
                f"-I: that makes {across + 1:,} by {up + 1:,} nodes in {region}, and the limit is "
                f"{_MOST_NODES:,} in all; give a wider spacing or a smaller area"
            )
        # Where whole steps would pass a pole or go round the Earth, they are made a little shorter.
        edges = west, west + min(across * dx, 360), south, min(south + up * dy, 90)
        if reach is None:
            diagonal = math.hypot(dx * squeeze, dy) * KM_PER_DEGREE
            usual_reach = min(_REACH_CELLS * usual * KM_PER_DEGREE, _FURTHEST_REACH)
            reach = float(f"{max(usual_reach, diagonal):.2g}")
        return cls(Region(*(round(edge, 12) for edge in edges)), across + 1, up + 1, reach)

    @property
    def lon(self) -> np.ndarray:
        return np.linspace(self.region.west, self.region.east, self.columns)

    @property
    def lat(self) -> np.ndarray:
        return np.linspace(self.region.south, self.region.north, self.rows)

    @property
    def steps(self) -> tuple[float, float]:
        west, east, south, north = self.region
        return (east - west) / (self.columns - 1), (north - south) / (self.rows - 1)

    @property
    def cell(self) -> float:
        """The km across a square as large as a cell in the middle of the area."""
        squeeze = math.cos(math.radians((self.region.south + self.region.north) / 2))
        return math.sqrt(math.prod(self.steps) * squeeze) * KM_PER_DEGREE

    @property
    def is_ring(self) -> bool:
        """Whether it goes round the Earth, so that its last column is its first."""
        return math.isclose(self.region.east - self.region.west, 360)

    def coarser(self, most: int) -> "Mesh":
        """Return the mesh of the same area with no more nodes than that along either side."""
        share = min((most - 1) / (max(self.columns, self.rows) - 1), 1)
        across, up = (max(round((x - 1) * share), _FEWEST_CELLS) for x in (self.columns, self.rows))
        return replace(self, columns=across + 1, rows=up + 1)

    def spacing_in_words(self) -> str:
        """Return such words as "3 arc-minute" or "0.25 by 0.1 degree"."""
        steps = np.array(self.steps)
        unit, times = ("arc-second", 3600) if steps.min() < 0.999 / 60 else ("arc-minute", 60)
        return " by ".join(dict.fromkeys(f"{step * times:.4g}" for step in steps)) + f" {unit}"


def region_round(lon: np.ndarray, lat: np.ndarray) -> Region:
    """Return a region with round edges that holds the places."""
    box = bounds_of(lon, lat)
    east = box.west + (box.east - box.west) % 360
    longer = max(east - box.west, box.north - box.south)
    unit = float(_ROUND_EDGES[np.searchsorted(_ROUND_EDGES[:-1], longer / _EDGE_STEPS)])
    west, south = (math.floor(edge / unit) * unit for edge in (box.west, box.south))
    east, north = ((math.floor(edge / unit) + 1) * unit for edge in (east, box.north))
    edges = west, min(east, west + 360), max(south, -90), min(north, 90)
    return Region(*(round(edge, 10) for edge in edges))


def _usual_step(region: Region) -> float:
    longer = max(region.east - region.west, region.north - region.south)
    chosen = np.searchsorted(_USUAL_STEPS, 3600 * longer / _USUAL_CELLS - 1e-9)
    return float(_USUAL_STEPS[chosen]) / 3600


def _degrees(size: float, unit: str) -> float:
    return (
        size * _KILOMETRES[unit] / KM_PER_DEGREE if unit in _KILOMETRES else size * _DEGREES[unit]
    )
