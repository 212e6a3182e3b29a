"""Values along tracks, made ready to be kriged at any places, with a standard error."""

from dataclasses import dataclass, replace

import numpy as np

from mgd77kit.geophysics import patches
from mgd77kit.geophysics.blocks import Blocks, block_medians
from mgd77kit.geophysics.kriging import TERMS, Covariance, krige
from mgd77kit.geophysics.withholding import FEWEST_VALUES, Withholding, error_factors
from mgd77kit.model.region import Region

_FOR_SPACING = 10_000  # blocks, at most, from which their usual distance apart is found


@dataclass(frozen=True)
class Piece:
    """Some places, and all that is needed to krige them in another process."""

    places: np.ndarray
    model: Covariance
    blocks: Blocks
    centres: np.ndarray  # of the patches that hold the places
    radii: np.ndarray
    used: list[np.ndarray]  # by each patch, as rows of `blocks`

    def kriged(self) -> np.ndarray:
        """Return the rows of `krige`, blended over the patches."""
        from scipy.spatial import KDTree

        tree = KDTree(self.places, balanced_tree=False)
        total, weight = np.zeros((1 + TERMS, len(self.places))), np.zeros(len(self.places))
        for centre, radius, used in zip(self.centres, self.radii, self.used, strict=True):
            rows = np.array(tree.query_ball_point(centre, radius), int)
            places = self.places[rows]
            share = patches.weights(places, centre, radius)
            total[:, rows] += share * krige(self.blocks[used], centre, places, self.model, True)
            weight[rows] += share
        return total / weight


class Interpolator:
    """Chooses the covariance and sizes the error, both by withholding tracks.

    `places` are as `on_sphere` gives them, in the order of the tracks, and `cruises` number them.
    `cell` and `reach` are the grid's, in km. If it `fades`, the values are what a reference leaves,
    and `slopes` is the size of that reference's gradient at each, in any unit.

    `withheld` then indexes some of the values. `misses` has their predictions less themselves,
    `errors` the standard errors stated for those, and `km` their distances from the tracks used.
    Those within `limit` km size the error, which is NaN if they are too few.
    """

    def __init__(
        self,
        places: np.ndarray,
        values: np.ndarray,
        cruises: np.ndarray,
        slopes: np.ndarray,
        region: Region,
        cell: float,
        reach: float,
        fades: bool,
    ) -> None:
        blocks = block_medians(places, values, cruises, cell)
        size = max(cell, _usual_distance(blocks.places))
        measured = replace(blocks, places=places[blocks.middles], values=values[blocks.middles])
        trials = Withholding(blocks, measured, region, size, reach)
        self.model = trials.best_covariance(fades)
        self.by_cruise, self.km, self.limit = trials.by_cruise, trials.km, trials.limit
        self.withheld = blocks.middles[trials.rows]
        self.misses, terms = trials.predict(self.model)
        terms, judged = _with_slopes(terms, slopes[self.withheld]), self.km <= trials.limit
        self._factors = np.full(len(terms), np.nan)
        if judged.sum() >= FEWEST_VALUES:
            self._factors = error_factors(self.misses[judged], terms[:, judged])
        self.errors = np.sqrt(self._factors @ terms)
        self._patches = patches.Patches(blocks, region, size)

    def piece(self, places: np.ndarray) -> Piece:
        """Return the work for some places in the region, which should lie close together."""
        every = self._patches
        chosen = every.touching(places)
        used = every.neighbours(chosen)
        rows, renumbered = np.unique(np.concatenate(used), return_inverse=True)
        used = np.split(renumbered, np.cumsum([len(each) for each in used[:-1]], dtype=int))
        circles = every.centres[chosen], every.radii[chosen]
        return Piece(places, self.model, every.blocks[rows], *circles, used)

    def error(self, kriged: np.ndarray, slopes: np.ndarray) -> np.ndarray:
        """Return the standard error of what `Piece.kriged` gave, with the reference's slopes."""
        return np.asarray(np.sqrt(self._factors @ _with_slopes(kriged[1:], slopes)))


def _with_slopes(terms: np.ndarray, slopes: np.ndarray) -> np.ndarray:
    """Add two terms: a steep reference between the tracks is uncertain, and so is any ship."""
    return np.vstack([terms, terms[0] * slopes.astype(float) ** 2, np.ones(len(slopes))])


def _usual_distance(places: np.ndarray) -> float:
    """Return the median km between nearest blocks, which is over a cell where values are few."""
    from scipy.spatial import KDTree

    if len(places) < 2:
        return 0.0
    sample = places[:: len(places) // _FOR_SPACING + 1]
    return float(np.median(KDTree(places, balanced_tree=False).query(sample, [2])[0]))
