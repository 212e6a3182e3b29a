"""A field along the track, with what is known of how such a field behaves."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mgd77kit.geophysics.medians import median
from mgd77kit.geophysics.track import cartesian
from mgd77kit.sniffer.evidence.profile import profile_of
from mgd77kit.sniffer.evidence.twins import FAMILY, comparable
from mgd77kit.sniffer.survey import Reference, Survey


@dataclass(frozen=True)
class Nature:
    """How a family of fields behaves. Sizes are in `units`."""

    units: str
    least: float  # the smallest error that is worth an edit
    widest: float  # how large an error of no known kind may be
    exact: float  # a repair that is known this well is as good as a measurement
    noise: float  # the least uncertainty of one value against the next
    steepest: float  # change per km that nature hardly reaches
    wander: float  # the least change to expect in a gap, per square root of a km
    most_wander: float  # which stops growing here
    unresolved: float  # what a ship sees and a grid does not, even where the grid is smooth
    datum: float  # by how much a sound cruise may differ from a grid throughout
    crossing: float  # by how much two sound passes differ on level ground


NATURES = {
    "depth": Nature("m", 60, 4000, 40, 10, 1000, 30, 800, 15, 10, 15),
    # Ties err by some mGal, Potsdam by 14, and a grid of disturbances by up to 30.
    "faa": Nature("mGal", 15, 100, 5, 1, 10, 1.2, 30, 6, 12, 4),
    # Old reference fields err by 100 nT, and the daily variation reaches 50.
    "mag": Nature("nT", 150, 1500, 20, 5, 600, 15, 250, 100, 100, 50),
}
SOUND_SPEED_SHARE = 0.015  # of the depth: what the choice of sound speed commonly changes
# Over 65 real cruises, two thirds of the values are within this many times a grid's roughness.
_TIMES_GRID_ROUGHNESS = 0.95
_STRIPE = 25.0  # km: the width of a magnetic stripe, which stands in for a grid's spacing
_MOST_CELLS = 16  # a grid's errors stop averaging out, because it has long ones too
_SAMPLES = 200  # values that show a level as well as all of them would


class Series:
    """The known values of a field on the trusted track, in the terms of `twins.comparable`.

    The arrays have an entry for each value, and `rows` are the records.
    """

    def __init__(self, survey: Survey, name: str) -> None:
        self.survey, self.name, self.family = survey, name, FAMILY[name]
        self.nature = NATURES[self.family]
        if name == self.family and (profile := profile_of(survey, name)):
            self.rows, self.values, self.km = profile.rows, profile.values, profile.km
        else:
            values = comparable(survey, name)
            self.rows = np.flatnonzero(np.isfinite(values) & survey.trusted)
            self.values, self.km = values[self.rows], survey.good_distance[self.rows]
        self._references = [each for each in survey.references if each.field == self.family]
        self.has_grid = bool(self._references)

    def __len__(self) -> int:
        return len(self.rows)

    @cached_property
    def expected(self) -> np.ndarray:
        """The grid, NaN where there is none. A magnetic anomaly with no grid is expected at 0."""
        if self.family == "mag" and not self.has_grid:
            return np.zeros(len(self))
        return np.asarray(self.survey.reference(self.family)[self.rows])

    @property
    def yardstick(self) -> str:
        """What `expected` is, for a person."""
        return "the grid" if self.has_grid else "IGRF"

    @cached_property
    def eotvos(self) -> np.ndarray:
        """The Eotvos correction in mGal, stored or else from the track; 0 but for gravity."""
        if self.family != "faa":
            return np.zeros(len(self))
        survey = self.survey
        return np.asarray(
            (survey["eot"] if self.eotvos_column == "eot" else survey.eotvos)[self.rows]
        )

    @cached_property
    def eotvos_column(self) -> str:
        """Return "eot" if that is stored and sound for nearly all the values, and else "ceot"."""
        stored = self.survey.cruise["eot"][self.rows]
        is_stored = (
            np.mean(self.survey["eot"][self.rows] == stored) > 0.99 and np.nan_to_num(stored).any()
        )
        return "eot" if is_stored else "ceot"

    @cached_property
    def spacing(self) -> float:
        """The km between the nodes of the coarsest grid."""
        return max((each.grid.spacing for each in self._references), default=_STRIPE)

    def least_error(self, values: np.ndarray | float) -> np.ndarray:
        """Return the smallest error worth an edit. For soundings it grows with the depth."""
        if self.family != "depth":
            return np.full(np.shape(values), self.nature.least)
        return np.asarray(np.clip(0.1 * np.abs(values), self.nature.least, 400))

    def unresolved(self, at: np.ndarray) -> np.ndarray:
        """Return one standard deviation of sound values about `expected`, at some indices."""
        roughness = np.full(len(at), np.nan)
        for reference in self._references:
            if (wanted := np.isnan(roughness) & np.isfinite(reference.values[self.rows[at]])).any():
                roughness[wanted] = self._roughness(reference, self.km[at][wanted])
        least = self.nature.unresolved
        if self.family == "depth":
            least = least + SOUND_SPEED_SHARE * np.abs(np.nan_to_num(self.expected[at]))
        return np.asarray(np.hypot(least, _TIMES_GRID_ROUGHNESS * np.nan_to_num(roughness)))

    def _roughness(self, reference: Reference, km: np.ndarray) -> np.ndarray:
        survey = self.survey

        def along_the_track() -> tuple[np.ndarray, np.ndarray]:
            rows = np.flatnonzero(np.isfinite(reference.values))
            cells = survey.good_distance[rows] // max(reference.grid.spacing / 2, 1)
            rows = rows[np.diff(cells, prepend=-1) > 0]
            return survey.good_distance[rows], reference.grid.roughness(
                survey["lon"][rows], survey["lat"][rows]
            )

        places, roughness = survey.remembered(f"roughness of {reference.grid}", along_the_track)
        return np.asarray(np.interp(km, places, roughness))

    def cells(self, at: np.ndarray) -> float:
        """Return how many independent comparisons with the grid some values make."""
        rows = self.rows[at]
        xyz = cartesian(self.survey["lon"][rows], self.survey["lat"][rows])
        across = np.linalg.norm(np.ptp(xyz, axis=1)) / 1000
        return float(np.clip(across / (2 * self.spacing), 1, _MOST_CELLS))

    def level_error(self, at: np.ndarray, scatter: float = 0.0) -> float:
        """Return the uncertainty of the median misfit to the grid of some values.

        `scatter` is what sound values nearby show, and counts if the grid promises less.
        """
        return max(median(self.unresolved(at)), scatter) / float(np.sqrt(self.cells(at)))

    def covered(self, start: int, end: int) -> np.ndarray:
        """Return indices spread over a range, at which `expected` is known."""
        at = spread(max(start, 0), min(end, len(self)))
        return np.asarray(at[np.isfinite(self.expected[at])])

    def misfit(self, at: np.ndarray) -> np.ndarray:
        """Return the ship's values less the expected ones."""
        return np.asarray(self.values[at] - self.expected[at])


def spread(start: int, end: int) -> np.ndarray:
    """Return up to some hundreds of indices, evenly from `start` to before `end`."""
    return np.arange(start, end, max((end - start) // _SAMPLES, 1))
