"""A field along the track, with what a grid expects of it."""

from functools import cached_property

import numpy as np

from mgd77kit.geophysics.medians import local_median, median
from mgd77kit.geophysics.runs import first_in_each
from mgd77kit.sniffer.evidence.twins import FAMILY, comparable
from mgd77kit.sniffer.review.faults import Fault
from mgd77kit.sniffer.review.numbers import LEAST_SHARE_OF_DEPTH, NATURES, SOUND_SPEED_SHARE
from mgd77kit.sniffer.survey import Reference, Survey

_MOST_CELLS = 16  # a grid's errors stop averaging out, because it has long ones too


class Series:
    """The known values of a field on the trusted track, in the terms of `twins.comparable`.

    The arrays have an entry for each value, and `rows` are the records.
    """

    def __init__(self, survey: Survey, name: str) -> None:
        self.survey, self.name, self.family = survey, name, FAMILY[name]
        self.nature = NATURES[self.family]
        values = comparable(survey, name)
        self.rows = np.flatnonzero(np.isfinite(values) & survey.trusted)
        self.values, self.km = values[self.rows], survey.good_distance[self.rows]
        self.time = survey.good_time[self.rows]
        self._references = [each for each in survey.references if each.field == self.family]
        self.has_grid = bool(self._references)

    def __len__(self) -> int:
        return len(self.rows)

    def without(self, fault: Fault, at: np.ndarray | slice = slice(None)) -> np.ndarray:
        """Return some of the values with a fault undone."""
        return fault.undone(self.values[at], self.known_eotvos[at] if fault.eotvos else 0.0)

    @cached_property
    def least(self) -> np.ndarray:
        """The smallest error that is worth an edit. For soundings it grows with the depth."""
        if self.family != "depth":
            return np.full(len(self), self.nature.least)
        return np.maximum(LEAST_SHARE_OF_DEPTH * local_median(self.values), self.nature.least)

    @cached_property
    def places(self) -> np.ndarray:
        """Each value's x, y and z from the centre of the Earth in km, with shape (3, values)."""
        return self.survey.positions.xyz.take(self.rows, axis=1) / 1000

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
    def unresolved(self) -> np.ndarray:
        """One standard deviation of sound values about `expected`.

        Over 65 real cruises, two thirds of the values are within about the grid's own roughness.
        """
        roughness = np.full(len(self), np.nan)
        for reference in self._references:
            if (wanted := np.isnan(roughness) & np.isfinite(reference.values[self.rows])).any():
                roughness[wanted] = self._roughness(reference, self.km[wanted])
        least = self.nature.unresolved + np.zeros(len(self))
        if self.family == "depth":
            least += SOUND_SPEED_SHARE * np.fmax(np.abs(self.expected), 0)
        return np.asarray(np.sqrt(least**2 + np.fmax(roughness, 0) ** 2))

    def _roughness(self, reference: Reference, km: np.ndarray) -> np.ndarray:
        survey = self.survey

        def along_the_track() -> tuple[np.ndarray, np.ndarray]:
            rows = np.flatnonzero(np.isfinite(reference.values))
            width = max(reference.grid.spacing / 2, 1)
            rows = rows[first_in_each(survey.good_distance[rows], width)]
            lon, lat = survey["lon"][rows], survey["lat"][rows]
            return survey.good_distance[rows], reference.grid.roughness(lon, lat)

        places, roughness = survey.remembered(f"roughness of {reference.grid}", along_the_track)
        return np.asarray(np.interp(km, places, roughness))

    @cached_property
    def cell(self) -> float:
        """The km over which the grid's error stays much the same."""
        return max([self.nature.feature, *(each.grid.spacing for each in self._references)])

    @cached_property
    def covered(self) -> np.ndarray:
        """The indices at which `expected` is known."""
        return np.flatnonzero(np.isfinite(self.expected))

    @cached_property
    def misfit(self) -> np.ndarray:
        """The ship's values less the expected ones."""
        return np.asarray(self.values - self.expected)

    def level_error(self, scatter: float = 0.0) -> float:
        """Return the uncertainty of the median misfit. `scatter` counts if it is the larger."""
        across = np.linalg.norm(np.ptp(self.places.take(self.covered, axis=1), axis=1))
        cells = np.clip(across / (2 * self.cell), 1, _MOST_CELLS)
        return max(median(self.unresolved[self.covered]), scatter) / float(np.sqrt(cells))

    @cached_property
    def soundings(self) -> tuple[np.ndarray, np.ndarray]:
        """The km along the track and the depth in m of every sounding that is still trusted."""
        depth = Series(self.survey, "depth" if self.survey.has("depth") else "twt")
        return depth.km, depth.values

    @cached_property
    def other_instrument(self) -> tuple[np.ndarray, np.ndarray]:
        """The km and the values of gravity beside soundings, and of soundings beside gravity."""
        if self.family == "depth":
            gravity = Series(self.survey, "faa")
            return gravity.km, gravity.values
        return self.soundings if self.family == "faa" else (np.empty(0), np.empty(0))

    @cached_property
    def eotvos(self) -> np.ndarray:
        """The Eotvos correction in mGal, stored or else from the track; 0 but for gravity."""
        if self.family != "faa":
            return np.zeros(len(self))
        column = self.survey["eot"] if self.eotvos_column == "eot" else self.survey.eotvos
        return np.asarray(column[self.rows])

    @cached_property
    def known_eotvos(self) -> np.ndarray:
        """The same, with 0 where it is not known."""
        return np.where(np.isnan(self.eotvos), 0, self.eotvos)

    @cached_property
    def eotvos_column(self) -> str:
        """Return "eot" if that is stored and sound for nearly all the values, and else "ceot"."""
        stored = self.survey.cruise["eot"][self.rows]
        is_sound = np.mean(self.survey["eot"][self.rows] == stored) > 0.99
        return "eot" if is_sound and np.nan_to_num(stored).any() else "ceot"
