"""Cross-validation: predicting withheld tracks, to choose the covariance and to size the error.

Single values are never withheld. Their neighbours along the track would predict them, and that
says nothing of the sea between the tracks.
"""

from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from mgd77kit.geophysics.blocks import Blocks
from mgd77kit.geophysics.kriging import TERMS, Covariance, krige
from mgd77kit.geophysics.patches import Patches
from mgd77kit.model.region import Region

WITHIN_ONE = 0.6827  # of a normal distribution, within one standard deviation
_FOLDS = 5  # that the cruises are dealt into; each is withheld in turn
_FEWEST_CRUISES = 3  # for which whole cruises are withheld, and else stretches of track
_LEAST_IN_REACH = 0.1  # of the blocks; with fewer within reach of another cruise, stretches too
_STRETCH = 20  # blocks long, at least
_REACHES = 2.5  # of the grid, along a stretch, so that its middle is as far from data as any node
_MOST_TRIALS = 1250  # patches in all; a larger study is judged on a sample
_TO_CHOOSE = 300  # of those, on which each covariance is tried
FEWEST_VALUES = 30  # withheld; fewer can choose nothing
_WORTHWHILE = 0.001  # share by which a change must lower the mean miss
# What is tried. The range is in blocks.
_RANGES = 2 ** np.arange(-0.5, 6.1, 0.5)
_LADDERS = {
    "regional": (0.03, 0.3, 1.5, 8),
    "smoothness": (0, 0.5, 0.85, 1),
    "track": (0.001, 0.008, 0.03, 0.1, 0.3),
    "scatter": (0.001, 0.008, 0.03, 0.1),
}
_USUAL_RANGE = 3  # where the search begins
_ELONGATION = 2.5  # of abyssal hills, scarps and magnetic stripes, as tracks can resolve it
_FREEDOM = 4  # degrees, of Student's t, whose tails are about as heavy as those of real misses
_EVEN = 30  # misses' worth of belief that the terms of the variance matter alike


@dataclass(frozen=True)
class _Trial:
    """The withheld blocks in one patch."""

    rows: np.ndarray  # of those blocks
    km: np.ndarray  # from each to the nearest block that is not withheld
    centre: np.ndarray
    used: np.ndarray  # the rows of the blocks that predict them


class Withholding:
    """`measured` is `blocks` with one real measurement in the place of each median.

    `rows` are those of the blocks that are withheld, and `km` is how far each then is from others.
    `size` is that of a block, and `reach` that of the grid, in km. Only the blocks within `limit`
    km are used to choose the covariance.
    """

    def __init__(
        self, blocks: Blocks, measured: Blocks, region: Region, size: float, reach: float
    ) -> None:
        self.blocks, self.measured, self.size = blocks, measured, size
        counts = np.bincount(blocks.cruises)
        self.by_cruise = bool(np.count_nonzero(counts) >= _FEWEST_CRUISES)
        if self.by_cruise:
            self._deal(np.argsort(np.argsort(-counts, kind="stable"))[blocks.cruises], region)
            self.by_cruise = bool(np.sum(self.km <= reach) >= self._enough)
        if not self.by_cruise:
            stretch = min(max(_STRETCH, int(_REACHES * reach / size)), len(blocks) // _FOLDS or 1)
            self._deal(np.arange(len(blocks)) // stretch, region)
        # What lies beyond the grid's reach should not shape it, unless nearly all does.
        self.limit = float(np.sort(self.km)[: self._enough].max(initial=reach))

    @property
    def _enough(self) -> int:
        """How many of the withheld blocks must be near the others."""
        return max(int(_LEAST_IN_REACH * len(self.km)), FEWEST_VALUES)

    def _deal(self, groups: np.ndarray, region: Region) -> None:
        folds, random = groups % _FOLDS, np.random.default_rng(0)
        self._trials = []
        for fold in np.unique(folds) if folds.any() else []:
            self._trials += self._trials_of(folds == fold, region, random)
        self._trials = [self._trials[k] for k in random.permutation(len(self._trials))]
        self.rows = np.concatenate([np.empty(0, int), *(each.rows for each in self._trials)])
        self.km = np.concatenate([np.empty(0), *(each.km for each in self._trials)])

    def _trials_of(
        self, is_withheld: np.ndarray, region: Region, random: np.random.Generator
    ) -> list[_Trial]:
        from scipy.spatial import KDTree

        kept, withheld = np.flatnonzero(~is_withheld), np.flatnonzero(is_withheld)
        patches = Patches(self.blocks[kept], region, self.size)
        places = self.measured.places[withheld]
        # Of the few patches whose centres are nearest, that in which the place lies deepest.
        km, nearest = KDTree(patches.centres).query(places, range(1, min(len(patches), 6) + 1))
        homes = nearest[np.arange(len(places)), np.argmin(km / patches.radii[nearest], axis=1)]
        chosen = random.permutation(np.unique(homes))[: _MOST_TRIALS // _FOLDS]
        is_tried = np.isin(homes, chosen)
        withheld, homes, km = withheld[is_tried], homes[is_tried], patches.km_from(places[is_tried])
        return [
            _Trial(withheld[homes == patch], km[homes == patch], patches.centres[patch], kept[used])
            for patch, used in zip(chosen, patches.neighbours(chosen), strict=True)
        ]

    def predict(self, model: Covariance) -> tuple[np.ndarray, np.ndarray]:
        """Return for `rows` the prediction less the measurement, and the terms of its variance."""
        blocks, measured = self.blocks, self.measured
        parts = [
            krige(blocks[each.used], each.centre, measured.places[each.rows], model, True)
            for each in self._trials
        ]
        found = np.hstack([np.empty((1 + TERMS, 0)), *parts])
        return found[0] - measured.values[self.rows], found[1:]

    def best_covariance(self, fades: bool) -> Covariance:
        """Return the covariance with the least mean miss, found by changing one number at a time.

        The mean size of the misses is used, as their rms would heed only the steepest slopes.
        """
        model = Covariance(self.size, _USUAL_RANGE * self.size, fades=fades)
        if np.count_nonzero(self.km <= self.limit) < FEWEST_VALUES:
            # Nothing shows that the values have errors, so the grid keeps close to them.
            return replace(model, scatter=_LADDERS["scatter"][0], track=_LADDERS["track"][0])
        trials = [
            (self.blocks[each.used], each.centre, self.measured[each.rows[each.km <= self.limit]])
            for each in self._trials
            if each.km.min() <= self.limit
        ][:_TO_CHOOSE]

        @cache
        def miss(model: Covariance) -> float:
            return sum(
                np.abs(krige(used, centre, held.places, model, False)[0] - held.values).sum()
                for used, centre, held in trials
            )

        ladders = [("range", (_RANGES * self.size).tolist()), *_LADDERS.items()]
        for name, ladder in [*ladders, *ladders, ("elongation", (1, _ELONGATION))]:
            for way in (1, -1):
                at = int(np.argmin(np.abs(np.subtract(ladder, getattr(model, name)))))
                for value in ladder[at::way][1:]:
                    change: dict[str, Any] = {name: value}
                    other = replace(model, **change)
                    if not miss(other) < (1 - _WORTHWHILE) * miss(model):
                        break
                    model = other
        return model


def error_factors(misses: np.ndarray, terms: np.ndarray) -> np.ndarray:
    """Return the factors by which the rows of `terms` add up to the variance of the misses.

    One row must be constant. Their ratios are the likeliest under Student's t. Their size puts 68 %
    of the misses within one standard error, as for a normal distribution, though the largest misses
    lie far beyond that.
    """
    from scipy.optimize import minimize

    if not misses.any():
        return np.zeros(len(terms))
    typical = np.array([np.median(row[row > 0]) if row.any() else np.inf for row in terms])
    shares = terms / typical[:, None]
    squares = misses**2 / np.median(misses[misses != 0] ** 2)

    def cost(logs: np.ndarray) -> float:
        variance = np.exp(logs) @ shares + 1e-12
        each = np.log(variance) / 2 + (_FREEDOM + 1) / 2 * np.log1p(squares / variance / _FREEDOM)
        return float(each.mean() + _EVEN * np.var(logs) / len(misses))

    start = np.full(len(terms), -np.log(len(terms)))
    factors = np.exp(minimize(cost, start, bounds=[(-20, 10)] * len(terms)).x) / typical
    return np.asarray(factors * np.quantile(misses**2 / (factors @ terms), WITHIN_ONE))
