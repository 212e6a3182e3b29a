"""Kriging from the blocks round one patch.

The field is taken as the sum of local features and a smooth regional part. Each cruise adds a
scatter, and an error that changes slowly along its track, so that a track which is off its
neighbours' level leaves no stripe. The size of all but the regional part comes from the blocks
nearby, since an abyssal plain and a ridge differ tenfold. So does the direction in which features
are long.
"""

from dataclasses import dataclass

import numpy as np

from mgd77kit.geophysics.blocks import Blocks

TERMS = 5  # of the variance. The first is the share of it that no block explains
REGIONAL_RANGES = 8  # the range of the regional part and of a cruise's error, in local ranges
_FREE_MEAN = 100  # times the variance: a mean so uncertain that the blocks alone decide it
_NEARBY = 2  # blocks, within which all say about as much of the roughness at a place
_CLOSE = 0.7  # and of how well the field can be predicted there, which changes faster
_LEAST_ROUGHNESS = 0.05  # of the patch's mean; a run of equal values proves no perfect plain
_STRIKES = np.radians(np.arange(0, 180, 30))  # that are tried for the long axis of features
_FOR_STRIKE = 80  # of the nearest blocks, which judge them
_TRUST = 0.3  # of the likelihood, which overstates the evidence: real relief is not Gaussian
_AT_ONCE = 500  # places, so that a patch over empty sea takes no more memory than any other
_TINY = np.finfo(float).tiny
_Correlations = tuple[np.ndarray, np.ndarray]


@dataclass(frozen=True)
class Covariance:
    """How alike two values are. Variances are shares of that of the local features."""

    size: float  # km across a block
    range: float  # km over which the local features are alike
    smoothness: float = 0.5  # from 0, an exponential, to 1, Matern's function of order 3/2
    regional: float = 0.3  # the variance of the regional part
    scatter: float = 0.03  # that of one block's own error
    track: float = 0.03  # that of the error which a cruise's blocks share
    elongation: float = 1.0  # how many times as long as wide features may be
    fades: bool = True  # whether the field tends to 0 far from the blocks, or to their mean

    @property
    def of_mean(self) -> float:
        """The variance of the field's mean."""
        return 0.0 if self.fades else _FREE_MEAN * (1 + self.regional)

    def at(self, km: np.ndarray) -> _Correlations:
        """Return the correlation of the local features, and of the slow parts, at the distances."""
        ranges = km / self.range
        return (1 + self.smoothness * ranges) * np.exp(-ranges), np.exp(ranges / -REGIONAL_RANGES)


def krige(
    blocks: Blocks, centre: np.ndarray, places: np.ndarray, model: Covariance, with_terms: bool
) -> np.ndarray:
    """Return a row of estimates at the places, and `with_terms` `TERMS` more rows.

    Each of those is a measure of the estimate's variance, but for a factor: `error_factors` finds
    the mixture of them that is true of withheld tracks.
    """
    from scipy.linalg import lapack
    from scipy.spatial.distance import cdist

    mean = 0.0 if model.fades else blocks.values.mean()
    values, known, places = blocks.values - mean, blocks.places - centre, places - centre
    apart = cdist(known, known)
    correlations = model.at(apart)
    rough, scale = _roughness(values, apart, correlations, model), np.ones(len(blocks))
    if rough.any():
        # The root goes half way to a measure that is itself uncertain.
        scale = np.sqrt(np.maximum(rough / rough.mean(), _LEAST_ROUGHNESS))
        if model.elongation > 1:
            stretch = _stretch(blocks, values, scale, centre, model)
            known, places = known @ stretch, places @ stretch
            correlations = model.at(cdist(known, known))
    factor = _factor(blocks, correlations, scale, model)
    solved = lapack.dpotrs(factor, values, lower=True)[0]
    if with_terms:
        inverse = lapack.dtrtri(factor, lower=True)[0]
        # How far each block is from what the others predict, over what the covariance expects.
        surprise = np.abs(solved) * scale / np.sqrt((inverse**2).sum(0))
    found = np.empty((1 + TERMS * with_terms, len(places)))
    for start in range(0, len(places), _AT_ONCE):
        part = slice(start, start + _AT_ONCE)
        away = cdist(places[part], known)
        near, (local, slow) = _shares(away, _NEARBY * model.size), model.at(away)
        here = near @ scale
        alike = local * scale * here[:, None] + model.regional * slow + model.of_mean
        found[0, part] = mean + alike @ solved
        if with_terms:
            explained = ((alike @ inverse.T) ** 2).sum(1) - model.of_mean
            unknown = np.maximum(1 - explained / (here**2 + model.regional), 0)  # 0 on a track
            by_steps = (near @ rough) ** 2 * unknown
            by_surprises = (_shares(away, _CLOSE * model.size) @ surprise) ** 2
            found[1:4, part] = unknown, by_steps, by_steps * unknown
            found[4:, part] = by_surprises * unknown, by_surprises
    return found


def _nearness(km: np.ndarray, width: float) -> np.ndarray:
    return np.asarray(1 / (km**2 + width**2) ** 2)


def _shares(km: np.ndarray, width: float) -> np.ndarray:
    near = _nearness(km, width)
    return np.asarray(near / near.sum(1, keepdims=True))


def _roughness(
    values: np.ndarray, apart: np.ndarray, correlations: _Correlations, model: Covariance
) -> np.ndarray:
    """Return round each block the size of the differences, over what the covariance expects."""
    local, slow = correlations
    expected = np.sqrt(1 - local + model.regional * (1 - slow) + model.scatter)
    near = _nearness(apart, _NEARBY * model.size)
    pairs = near.copy()
    np.fill_diagonal(pairs, 0)
    differences = (pairs * np.abs(values - values[:, None]) / expected).sum(1)
    return np.asarray(near @ differences / np.maximum(near @ pairs.sum(1), _TINY))


def _factor(
    blocks: Blocks, correlations: _Correlations, scale: np.ndarray, model: Covariance
) -> np.ndarray:
    """Return the lower Cholesky factor of the covariance between the blocks."""
    from scipy.linalg import lapack

    local, slow = correlations
    matrix = local + model.track * slow * (blocks.cruises == blocks.cruises[:, None])
    matrix.flat[:: len(blocks) + 1] += model.scatter
    matrix *= scale * scale[:, None]
    matrix += model.regional * slow + model.of_mean
    return np.asarray(lapack.dpotrf(matrix.T, lower=True, overwrite_a=True)[0])


def _stretch(
    blocks: Blocks,
    values: np.ndarray,
    scale: np.ndarray,
    centre: np.ndarray,
    model: Covariance,
) -> np.ndarray:
    """Return the matrix that shortens distances along the features, and lengthens those across.

    Each strike counts by how likely it makes the blocks, so where none stands out they cancel.
    """
    from scipy.linalg import blas
    from scipy.spatial.distance import cdist

    rows = np.argsort(((blocks.places - centre) ** 2).sum(1))[:_FOR_STRIKE]
    blocks, values, scale = blocks[rows], values[rows], scale[rows]
    east = np.array([-centre[1], centre[0], 0]) / np.hypot(*centre[:2])
    north = np.cross(centre / np.linalg.norm(centre), east)

    def stretch(strike: float, ratio: float) -> np.ndarray:
        along = np.cos(strike) * east + np.sin(strike) * north
        across = np.cos(strike) * north - np.sin(strike) * east
        shorter, longer = ratio**-0.5 - 1, ratio**0.5 - 1
        return np.eye(3) + shorter * np.outer(along, along) + longer * np.outer(across, across)

    likelihoods = []
    for strike in _STRIKES:
        places = blocks.places @ stretch(strike, model.elongation)
        factor = _factor(blocks, model.at(cdist(places, places)), scale, model)
        misfit = (blas.dtrsv(factor, values, lower=True) ** 2).sum() + _TINY
        likelihoods.append(-np.log(factor.diagonal()).sum() - len(rows) / 2 * np.log(misfit))
    shares = np.exp(_TRUST * (np.array(likelihoods) - max(likelihoods)))
    mean = shares @ np.exp(2j * _STRIKES) / shares.sum()  # strikes 180 degrees apart are the same
    return stretch(float(np.angle(mean)) / 2, model.elongation ** abs(mean))
