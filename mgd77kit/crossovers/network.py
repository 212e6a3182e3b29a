"""Robust, sparse least squares for the corrections of one field over a network of cruises.

Each crossing says that its difference is the first cruise's error less the second's. It counts for
less where the field is steep, since a small error of position then shows as a large difference;
where its two cruises cross many times, since those crossings share errors; and where it fits badly.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from mgd77kit.crossovers.table import Table
from mgd77kit.crossovers.terms import CONSTANT, Term
from mgd77kit.geophysics.regression import SIGMA_PER_MAD

_FREEDOM = 3.0  # of the Student's t that crossings follow: a few in a hundred are wild
_CONVEX_STEPS, _STEPS = 4, 8  # Huber's weights first, which have one minimum, and then Student's
_POSITION_ERRORS = (0.0, 0.05, 0.1, 0.2, 0.4, 0.8, 1.6)  # km; from GPS to star sights
_SHARED_ERROR = 0.2  # the correlation assumed between two crossings of one pair of cruises
_OWN_PARTS = 8  # of a track; its own crossings are grouped by the two parts that cross
_LEAST_GROUPS = 4  # that can be left out in turn; fewer cannot show that a term helps
_CLEAR_GAIN = 1.0  # standard errors by which a term must help
_SMALLEST = 1e-6  # of the typical difference, for scatter: exact data must not divide by zero
_DENSE = 400  # unknowns, up to which the normal equations are solved directly
_MOST_INVERTED = 8000  # unknowns; the covariance of more would not fit in memory

Chosen = dict[str, np.ndarray]  # by term, a mask of the cruises that get it


@dataclass(frozen=True)
class Solution:
    """By term: coefficients with shape (coefficients, cruises), which are 0 where not chosen."""

    coefficients: dict[str, np.ndarray]
    chosen: Chosen
    residuals: np.ndarray
    weights: np.ndarray  # 1 / variance, as the fit last used them
    noise: np.ndarray  # each crossing's standard error, before it is judged by its fit
    scatter: float  # the typical of those
    normal: Any  # the matrix of the normal equations; the constants come first


@dataclass(frozen=True)
class Network:
    """The crossings of one field, and the terms that the cruises may get."""

    table: Table
    terms: list[Term]
    held: np.ndarray  # a mask of the cruises that get no term but a constant

    @property
    def size(self) -> int:
        return len(self.table.cruises)

    @property
    def cruise(self) -> np.ndarray:
        return self.table.sides["cruise"]

    @cached_property
    def all_terms(self) -> list[Term]:
        return [Term(CONSTANT, np.ones((1, 2, len(self.table))), np.inf), *self.terms]

    @cached_property
    def group(self) -> np.ndarray:
        """Each crossing's pair of cruises, or pair of parts of one cruise, numbered from 0."""
        km = self.table.sides["distance"]
        longest = np.zeros(self.size)
        np.maximum.at(longest, self.cruise, km)
        part = (km / (longest[self.cruise] + 1) * _OWN_PARTS).astype(int)
        part *= self.cruise[0] == self.cruise[1]
        keys = self.cruise * _OWN_PARTS + part
        return np.unique(keys[0] * self.size * _OWN_PARTS + keys[1], return_inverse=True)[1]

    def only(self, rows: np.ndarray) -> "Network":
        terms = [replace(term, basis=term.basis[..., rows]) for term in self.terms]
        return Network(self.table.only(rows), terms, self.held)

    def residuals(self, coefficients: dict[str, np.ndarray]) -> np.ndarray:
        """Return the differences that these corrections leave."""
        errors = np.zeros((2, len(self.table)))
        for term in self.all_terms:
            if term.name in coefficients:
                errors += (term.basis * coefficients[term.name][:, self.cruise]).sum(0)
        return np.asarray(self.table.difference - (errors[0] - errors[1]))

    def solve(self) -> Solution:
        """Return the fit of a constant for each cruise, and of each term where it helps."""
        return self.stages()[-1]

    def stages(self) -> list[Solution]:
        """Return the fit of the constants, and the fit after each term has been tried."""
        found = [self.fit({CONSTANT: np.ones(self.size, bool)})]
        for term in self.terms:
            last = found[-1]
            helped = self._where_it_helps(term, last) & ~self.held
            chosen = last.chosen | {term.name: helped}
            found.append(self.fit(chosen, last) if helped.any() else last)
        return found

    def is_better(self, misfits: np.ndarray, others: np.ndarray, noise: np.ndarray) -> bool:
        """Whether the misfits are smaller than the others, with wild ones counting for little."""
        gain = np.bincount(self.group, _loss(others / noise) - _loss(misfits / noise))
        return bool((gain / np.sqrt(np.bincount(self.group))).sum() > 0)

    def fit(self, chosen: Chosen, start: Solution | None = None) -> Solution:
        """Return the fit of the chosen terms, reweighted until the wild crossings hardly count."""
        design, columns, expected = self._design(chosen)
        difference = self.table.difference
        sharing = 1 / (1 + _SHARED_ERROR * (np.bincount(self.group)[self.group] - 1))
        fitted = min(
            len(np.unique(self.cruise[:, self.cruise[0] != self.cruise[1]])), len(difference)
        )
        residuals = difference if start is None else start.residuals
        values, constants = (
            expected.copy(),
            None if start is None else start.coefficients[CONSTANT][0],
        )
        for step in range(0 if start is None else _CONVEX_STEPS, _STEPS):
            if step in (0, 1, _CONVEX_STEPS, _STEPS - 1):
                noise = self._noise(residuals, max(fitted - 1, 0) if step else 0)
                scatter = float(np.median(noise))
            misfit = np.abs(residuals) / noise
            weights = sharing / noise**2
            weights *= _student(misfit) if step >= _CONVEX_STEPS else 1 / np.maximum(misfit, 1)
            damping = self._damping(columns, scatter, constants if step >= _CONVEX_STEPS else None)
            normal = _normal_matrix(design, weights, damping)
            values = _solved(normal, design.T @ (weights * difference) + damping * expected, values)
            residuals, constants = difference - design @ values, values[: self.size]
        coefficients = {
            name: np.where(index >= 0, values[index], 0.0) for name, index in columns.items()
        }
        return Solution(coefficients, chosen, residuals, weights, noise, scatter, normal)

    def _design(self, chosen: Chosen) -> tuple[Any, dict[str, np.ndarray], np.ndarray]:
        """Return the matrix, each coefficient's column in it or -1, and their expected values."""
        from scipy.sparse import csr_array

        rows, places, entries, columns = [], [], [], {}
        expected: list[float] = []
        for term in (term for term in self.all_terms if term.name in chosen):
            index = np.full((len(term.basis), self.size), -1)
            count = len(term.basis) * int(chosen[term.name].sum())
            index[:, chosen[term.name]] = len(expected) + np.arange(count).reshape(len(index), -1)
            columns[term.name] = index
            expected += [term.expected] * count
            used = index[:, self.cruise] >= 0
            rows.append(np.nonzero(used)[2])
            places.append(index[:, self.cruise][used])
            entries.append((term.basis * np.array([[1], [-1]]))[used])
        where = np.concatenate(rows), np.concatenate(places)
        shape = len(self.table), len(expected)
        return csr_array((np.concatenate(entries), where), shape), columns, np.array(expected)

    def _noise(self, residuals: np.ndarray, fitted: int) -> np.ndarray:
        """Return each crossing's standard error, with the error of position that fits best.

        As many residuals as there are unknowns can be made 0, so those say nothing of the noise.
        """
        least = _SMALLEST * (np.abs(self.table.difference).mean() or 1)
        slope = np.hypot(*np.nan_to_num(self.table.sides["gradient"]))

        def spread(values: np.ndarray) -> float:
            telling = np.sort(np.abs(values))[fitted:]
            return max(SIGMA_PER_MAD * float(np.median(telling)), least) if telling.size else least

        overall, best = spread(residuals), (np.inf, slope)
        for km in _POSITION_ERRORS:
            shape = np.hypot(1, km * slope / overall)
            noise = shape * spread(residuals / shape)
            best = min(
                best,
                (_loss(residuals / noise).sum() + np.log(noise).sum(), noise),
                key=lambda x: x[0],
            )
        return best[1]

    def _damping(
        self, columns: dict[str, np.ndarray], scatter: float, constants: np.ndarray | None
    ) -> np.ndarray:
        """Return 1 / variance of each coefficient before any crossing is seen.

        The constants of the other cruises show how large one is likely to be. That holds back a
        cruise with a single doubtful crossing, and hardly one with many.
        """
        damping = np.full(
            max(index.max() for index in columns.values()) + 1, _SMALLEST / scatter**2
        )
        if constants is not None:
            crossed = np.unique(self.cruise)
            spread = max(SIGMA_PER_MAD * float(np.median(np.abs(constants[crossed]))), 2 * scatter)
            damping[: self.size] = np.maximum(_student(constants / spread) / spread**2, damping[0])
        for term in (term for term in self.terms if term.name in columns):
            index = columns[term.name]
            damping[index[index >= 0]] = self._spread(term, scatter) ** -2
        return damping

    def _spread(self, term: Term, scatter: float) -> float:
        """The scatter is that of the crossings before they are levelled, where that is larger."""
        if not term.spread_is_in_scatters:
            return term.spread
        return term.spread * max(
            scatter, SIGMA_PER_MAD * float(np.median(np.abs(self.table.difference)))
        )

    def _where_it_helps(self, term: Term, solution: Solution) -> np.ndarray:
        """Return a mask of the cruises whose left-out crossings this term brings nearer to 0.

        For each cruise, with the others as they are, each group of its crossings is left out in
        turn, and foretold from the rest: once by a constant, and once with the term as well.
        """
        is_own = self.cruise[0] == self.cruise[1]
        rows = np.r_[np.arange(len(is_own)), np.flatnonzero(~is_own)]
        cruise = np.r_[self.cruise[0], self.cruise[1, ~is_own]]
        basis = np.concatenate([np.ones((1, 2, len(is_own))), term.basis])
        design = np.hstack([basis[:, 0] - basis[:, 1] * is_own, -basis[:, 1, ~is_own]]).T
        units, unit = np.unique(
            cruise * (self.group.max() + 1) + self.group[rows], return_inverse=True
        )
        owner = units // (self.group.max() + 1)
        residuals, weights = solution.residuals[rows], solution.weights[rows]
        damping = np.full(design.shape[1], self._spread(term, solution.scatter) ** -2)
        damping[0] = _SMALLEST / solution.scatter**2
        expected = np.r_[0, [term.expected] * len(term.basis)]
        losses = []
        for count in (1, design.shape[1]):
            x = design[:, :count]
            normal = _sums_of_others(
                weights[:, None, None] * x[:, :, None] * x[:, None], unit, owner
            )
            right = _sums_of_others((weights * residuals)[:, None] * x, unit, owner)
            right += (damping * expected)[:count]
            values = np.linalg.solve(normal + np.diag(damping[:count]), right[..., None])[..., 0]
            left = (residuals - (x * values[unit]).sum(1)) / solution.noise[rows]
            losses.append(np.bincount(unit, _loss(left)) / np.sqrt(np.bincount(unit)))
        gain = losses[0] - losses[1]
        groups, total, squares = (np.bincount(owner, x, self.size) for x in (None, gain, gain**2))
        error = np.sqrt(np.maximum(squares - total**2 / np.maximum(groups, 1), 0))
        return np.asarray((groups >= _LEAST_GROUPS) & (total > _CLEAR_GAIN * error))


def covariance_of_constants(solution: Solution, size: int) -> np.ndarray:
    """Return the covariance of the cruises' constants; for a huge network, its diagonal alone."""
    if solution.normal.shape[0] > _MOST_INVERTED:
        return np.asarray(1 / solution.normal.diagonal()[:size])
    return np.asarray(np.linalg.inv(solution.normal.toarray())[:size, :size])


def _student(misfit: np.ndarray) -> np.ndarray:
    """Return the weight of a misfit of so many standard errors."""
    return (_FREEDOM + 1) / (_FREEDOM + misfit**2)


def _loss(misfit: np.ndarray) -> np.ndarray:
    return np.asarray((_FREEDOM + 1) / 2 * np.log1p(misfit**2 / _FREEDOM))


def _sums_of_others(values: np.ndarray, unit: np.ndarray, owner: np.ndarray) -> np.ndarray:
    """Return for each unit the sum of the values in all the other units of its owner."""
    of_unit = np.zeros((len(owner), *values.shape[1:]))
    np.add.at(of_unit, unit, values)
    of_owner = np.zeros((owner.max() + 1, *values.shape[1:]))
    np.add.at(of_owner, owner, of_unit)
    return np.asarray(of_owner[owner] - of_unit)


def _normal_matrix(design: Any, weights: np.ndarray, damping: np.ndarray) -> Any:
    from scipy.sparse import diags_array

    return design.T @ diags_array(weights) @ design + diags_array(damping)


def _solved(normal: Any, right: np.ndarray, guess: np.ndarray) -> np.ndarray:
    if len(right) <= _DENSE:
        return np.linalg.solve(normal.toarray(), right)
    from scipy.sparse import diags_array
    from scipy.sparse.linalg import cg, spsolve

    values, unfinished = cg(normal, right, guess, rtol=1e-9, M=diags_array(1 / normal.diagonal()))
    return np.asarray(spsolve(normal.tocsc(), right) if unfinished else values)
