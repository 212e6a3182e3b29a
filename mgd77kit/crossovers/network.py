"""One robust least-squares fit, with priors, of all the terms of all the cruises.

A tie counts for less where the field is steep, since a small error of position then shows as a
large difference; where crossovers crowd along a track, since they share its errors; and where it
fits badly. Each step also renews the priors from what the last one found.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mgd77kit.crossovers import drift
from mgd77kit.crossovers.noise import huber_weight, noise_of, student_weight
from mgd77kit.crossovers.terms import DRIFT, SCALE, Term
from mgd77kit.crossovers.ties import FEW, Ties

_CONVEX_STEPS, _STEPS = 4, 9  # Huber's weights first, and then Student's
_STRETCHES = 2 * drift.KNOTS  # of a track; errors shorter than that are too short for the drift
_SHARED_ERROR = 0.05  # the correlation that they give to two crossovers of one stretch
_PRIOR_FREEDOM = 3.0  # of the Student's t of the priors: one bad meter among good ones is allowed
_PRIOR_WORTH = 2.0  # cruises, for which the usual size counts beside those of this network
_IMPLAUSIBLE = 4.0  # standard deviations of a tie's noise and all its priors together
_TOLERANCE = 1e-4  # of the conjugate gradients, as a share of the normal equations' right side

Chosen = dict[str, np.ndarray]  # by term, a mask of the cruises that may get it
Coefficients = dict[str, np.ndarray]  # by term, with a row for each owner


@dataclass(frozen=True)
class Solution:
    coefficients: Coefficients  # which are 0 where they were not chosen
    covariance: dict[str, np.ndarray]  # of each owner's, if all other coefficients were known
    weights: np.ndarray  # of the ties: 1 / variance, as the fit last used them
    noise: np.ndarray  # each tie's standard error, before it is judged by its fit
    is_fault: np.ndarray  # a mask of the ties that no plausible correction explains


@dataclass(frozen=True)
class Network:
    """The ties of one field, and the terms that the cruises may get."""

    ties: Ties
    terms: list[Term]
    least_noise: float

    def only(self, rows: np.ndarray) -> "Network":
        terms = [term.only(rows) for term in self.terms]
        return Network(self.ties.only(rows), terms, self.least_noise)

    def residuals(self, coefficients: Coefficients) -> np.ndarray:
        """Return the differences that these corrections leave."""
        errors = sum(x.at_sides(coefficients[x.name]) for x in self.terms if x.name in coefficients)
        return np.asarray(self.ties.difference - (self.ties.signs * errors).sum(0))

    def without(self, solution: Solution, cruises: np.ndarray) -> Solution:
        """Return the solution with no correction for the cruises that are masked."""
        is_kept = {term.name: ~cruises[term.cruise, None] for term in self.terms}
        kept = {name: each * is_kept[name] for name, each in solution.coefficients.items()}
        return replace(solution, coefficients=kept)

    def fit(self, chosen: Chosen) -> Solution:
        """Return the fit of the chosen terms, reweighted until wild ties hardly count."""
        ties = self.ties
        blocks = [_Block(x, ties, chosen.get(x.name)) for x in self.terms]
        free = [block for block in blocks if block.is_free.any()]
        sharing, residuals = _sharing(ties), ties.difference
        for step in range(_STEPS if free else 1):
            used = ties.is_possible & ~np.any([x.is_dropped for x in blocks], axis=0)
            fitted = sum(x.determined for x in free)
            noise = noise_of(ties, used, residuals, self.least_noise, fitted)
            is_convex = step < _CONVEX_STEPS and bool(free)
            is_fault = _faults(blocks, residuals, noise, only_weak=is_convex)
            weight_of = huber_weight if is_convex else student_weight
            weights = sharing * weight_of(residuals / noise) / noise**2 * (used & ~is_fault)
            if free:
                _solve(free, weights, ties.difference)
                for block in free:
                    block.learn(may_refuse=not is_convex)
                residuals = ties.difference - sum(x.design @ x.values.ravel() for x in free)
        return Solution(
            {block.term.name: block.coefficients() for block in free},
            {block.term.name: block.covariance for block in free},
            weights,
            noise,
            is_fault,
        )


class _Block:
    """The unknowns of one term, while they are being fitted."""

    def __init__(self, term: Term, ties: Ties, chosen: np.ndarray | None) -> None:
        self.term = term
        owners, self.count = term.precision.shape[:2]
        self.is_free = np.zeros(owners, bool) if chosen is None else chosen[term.cruise]
        self.values = np.zeros((owners, self.count))
        self.common, self.own = 1.0, np.ones(owners)  # the network's and each owner's variance,
        self.determined = 0.0  # as multiples of the prior's; and how many unknowns the ties fix
        self.is_dropped = np.zeros(len(ties), bool)  # the ties of owners that are past mending
        signed = term.basis * ties.signs
        is_own = term.owner[0] == term.owner[1]
        # One owner's coefficient on both sides cancels, as a constant does at its own crossovers.
        is_shared = (term.slot[:, 0] == term.slot[:, 1]) & (signed.sum(1) == 0)
        signed = signed * ~(is_own & is_shared.all(0))
        self.usual = ((signed**2).sum(0) * term.variance[term.owner]).sum(0)
        if not self.is_free.any():
            return
        rows = np.broadcast_to(np.arange(len(ties)), signed.shape)
        self.design = self._matrix(signed, rows, len(ties))
        # With a row for each side that has its own owner, the normal matrix falls into blocks.
        second = np.array([np.zeros(len(ties), int), len(ties) * ~is_own])
        self.by_owner = self._matrix(signed, rows + second, 2 * len(ties))
        # Made once, as a small network spends longer in making matrices than in using them.
        self.transposed, self.weighted = self.design.T, self.by_owner.T.tocsr()
        self.entries, self.tie_of_entry = self.weighted.data, self.weighted.indices % len(ties)
        acts = signed.any(0)
        self.is_weak = ties.batches_by(term.owner, acts, owners) < FEW
        self.has_weak_side = (self.is_weak[term.owner] & self.is_free[term.owner] & acts).any(0)

    def _matrix(self, entries: np.ndarray, rows: np.ndarray, height: int) -> Any:
        from scipy.sparse import csr_array

        used = (entries != 0) & self.is_free[self.term.owner]
        columns = self.term.owner * self.count + self.term.slot
        where = rows[used].astype(np.int32), columns[used].astype(np.int32)
        return csr_array((entries[used], where), (height, self.values.size))

    def prepare(self, weights: np.ndarray) -> None:
        """Work out each owner's prior, and its covariance with these weights."""
        self.weighted.data = self.entries * weights[self.tie_of_entry]
        normal = self.weighted @ self.by_owner  # which is symmetric, with a block for each owner
        owner, column = np.divmod(normal.indices, self.count)
        row = np.repeat(np.arange(self.values.size) % self.count, np.diff(normal.indptr))
        self.information = np.zeros(self.term.precision.shape)
        self.information[owner, column, row] = normal.data
        self.information *= self.is_free[:, None, None]
        self.prior = self.term.precision / (self.common * self.own)[:, None, None]
        self.covariance = np.linalg.inv(self.information + self.prior)

    def learn(self, may_refuse: bool) -> None:
        """Renew the variances of the priors from the coefficients (MacKay, 1992).

        An owner with few ties keeps the network's prior, so that one crossover moves nothing far.
        One that needs an impossible coefficient has some other fault, and gets none.
        """
        if may_refuse:
            is_refused = np.abs(self.values).max(1) > self.term.limit
            if self.term.name in (SCALE, DRIFT):  # so it must not pull on its partners either
                self.is_dropped |= is_refused[self.term.owner].any(0)
            self.is_free = self.is_free & ~is_refused
            self.values = self.values * self.is_free[:, None]
        determined = np.einsum("oij,oji->o", self.covariance, self.information)
        if self.term.name == DRIFT:  # whose mean the constant takes
            determined = np.maximum(determined - 1, 0)
        size = (self.values * _times(self.term.precision, self.values)).sum(1)
        own = (_PRIOR_FREEDOM + size / self.common) / (_PRIOR_FREEDOM + determined)
        self.own, self.determined = np.where(self.is_weak, 1, own), float(determined.sum())
        self.common = (_PRIOR_WORTH + (size / self.own).sum()) / (_PRIOR_WORTH + self.determined)

    def coefficients(self) -> np.ndarray:
        """Return the values, which are 0 for an owner on which no tie bears."""
        is_seen = np.diagonal(self.information, 0, 1, 2) > 0
        values = self.values * is_seen.any(1, keepdims=True)
        return drift.held_level(values, is_seen) if self.term.name == DRIFT else values


def _sharing(ties: Ties) -> np.ndarray:
    """Return how much each tie counts, beside one that is alone on its stretches of track."""
    stretch = ties.cruise * (_STRETCHES + 1) + (ties.share * _STRETCHES).astype(int)
    others = np.bincount(stretch.ravel())[stretch].mean(0) - 1
    # The errors of squares already allow for what they share.
    return np.where(ties.is_crossover, 1 / (1 + _SHARED_ERROR * others), 1)


def _faults(
    blocks: list[_Block], residuals: np.ndarray, noise: np.ndarray, only_weak: bool
) -> np.ndarray:
    """Return a mask of the ties whose difference is far beyond what all the priors allow.

    The correction of an owner with few ties explains nothing, since they themselves gave it. Until
    the others have had some steps to find their corrections, only its ties are judged.
    """
    variance, judged = noise**2, np.full(len(noise), not only_weak)
    for block in blocks:
        variance = variance + max(block.common, 1) * block.usual
        if block.is_free.any():
            residuals = residuals + block.design @ (block.values * block.is_weak[:, None]).ravel()
            judged |= block.has_weak_side
    return np.asarray(judged & (residuals**2 > _IMPLAUSIBLE**2 * variance))


def _solve(blocks: list[_Block], weights: np.ndarray, difference: np.ndarray) -> None:
    """Put into the blocks the values that fit best, by conjugate gradients from their last."""
    from scipy.sparse.linalg import LinearOperator, cg

    edges = np.cumsum([0, *(block.values.size for block in blocks)])
    for block in blocks:
        block.prepare(weights)

    places = list(map(slice, edges[:-1], edges[1:]))

    def parted(vector: np.ndarray) -> list[tuple[_Block, np.ndarray]]:
        return [
            (x, vector[at].reshape(x.values.shape)) for x, at in zip(blocks, places, strict=True)
        ]

    is_free = np.concatenate([np.repeat(block.is_free, block.count) for block in blocks])

    def spread(misfits: np.ndarray) -> np.ndarray:
        weighted = weights * misfits
        return np.asarray(np.concatenate([x.transposed @ weighted for x in blocks]) * is_free)

    def normal(vector: np.ndarray) -> np.ndarray:
        parts = parted(vector)
        predicted = np.sum([block.design @ part.ravel() for block, part in parts], axis=0)
        return spread(predicted) + np.concatenate([_times(x.prior, y).ravel() for x, y in parts])

    def roughly_inverted(vector: np.ndarray) -> np.ndarray:
        return np.concatenate([_times(x.covariance, y).ravel() for x, y in parted(vector)])

    shape, last = (edges[-1], edges[-1]), np.concatenate([x.values.ravel() for x in blocks])
    matrix, guide = (
        LinearOperator(shape, each, dtype=float) for each in (normal, roughly_inverted)
    )
    values, _ = cg(matrix, spread(difference), last, rtol=_TOLERANCE, M=guide)
    for block, part in parted(values):
        block.values = part


def _times(matrices: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    return np.asarray((matrices @ vectors[..., None])[..., 0])
