"""The terms of a correction, as they act at the ties."""

from dataclasses import dataclass, replace

import numpy as np

from mgd77kit.crossovers import drift, priors
from mgd77kit.crossovers.priors import MAGNETIC, SOUNDED, Priors
from mgd77kit.crossovers.spans import Span
from mgd77kit.crossovers.table import Table
from mgd77kit.crossovers.ties import Ties, line_counts
from mgd77kit.gmt import cm4

CONSTANT, DRIFT, HEADING, SCALE, DIURNAL = "constant", "drift", "heading", "scale", "diurnal"
LINES = "lines"


@dataclass(frozen=True)
class Term:
    """One kind of term. Each owner, which is a cruise or a line, has its own coefficients."""

    name: str
    owner: np.ndarray  # of both sides of each tie, with shape (2, rows)
    slot: np.ndarray  # which of the owner's coefficients act there, with shape (any, 2, rows)
    basis: np.ndarray  # and what each is multiplied by
    precision: np.ndarray  # the inverse of the prior covariance, (owners, coefficients, the same)
    limit: np.ndarray  # for each owner, the largest coefficient that is physically possible
    cruise: np.ndarray  # of each owner
    variance: np.ndarray  # for each owner, of the prior at a place whose basis has length 1

    def only(self, rows: np.ndarray) -> "Term":
        owner, slot, basis = (each[..., rows] for each in (self.owner, self.slot, self.basis))
        return replace(self, owner=owner, slot=slot, basis=basis)

    def at_sides(self, coefficients: np.ndarray) -> np.ndarray:
        """Return the errors at both sides, for coefficients with a row for each owner."""
        return np.asarray((self.basis * coefficients[self.owner, self.slot]).sum(0))


def terms_for(
    field: str, table: Table, ties: Ties, spans: list[Span | None], sizes: Priors, wanted: set[str]
) -> list[Term]:
    """Return those of the `wanted` terms that the field can have, the likeliest first."""
    cruises, ones = np.arange(len(spans)), np.ones((1, 2, len(ties)))
    constant, limit = np.full(len(spans), sizes.constant), np.full(len(spans), np.inf)
    terms = []
    if field in SOUNDED:
        smallest = np.array([span.smallest if span else 0 for span in spans])
        total, count = (
            np.bincount(ties.cruise.ravel(), each, len(spans))
            for each in (np.tile(ties.size, 2), None)
        )
        crossed = total / np.maximum(count, 1)
        constant, limit = priors.draught_sizes(sizes.constant, smallest, crossed)
        # Both sides take the mean depth. With its own, each would gain by any scale that
        # flattens the sea floor, since that shrinks every difference too. A difference over the
        # mean is one of logarithms, so the coefficient is the logarithm of a factor.
        depth = ones * table.sides["value"].mean(0)
        terms.append(
            _simple(SCALE, ties.cruise, depth, cruises, priors.SCALE, priors.LARGEST_SCALE)
        )
    terms.append(_simple(CONSTANT, ties.cruise, ones, cruises, constant, limit))
    if field in MAGNETIC:
        has_diurnal = np.array([bool(span and span.has_diurnal) for span in spans])[ties.cruise]
        if DIURNAL in wanted and has_diurnal.any():
            variation = _diurnal(table, np.where(has_diurnal, table.sides["time"], np.nan))
            terms.append(_simple(DIURNAL, ties.cruise, variation[None], cruises, priors.DIURNAL))
    if sizes.heading:
        heading = np.radians(table.sides["heading"])
        basis = np.zeros((2, 2, len(ties)))  # a square is crossed on any heading
        basis[..., : len(table)] = np.cos(heading), np.sin(heading)
        terms.append(_simple(HEADING, ties.cruise, basis, cruises, sizes.heading))
    if LINES in wanted:
        of = np.repeat(cruises, line_counts(spans))
        on_line = ones * (ties.line >= 0)
        terms.append(_simple(LINES, ties.line.clip(0), on_line, of, constant[of], limit[of]))
    if sizes.drift and DRIFT in wanted:
        km = np.array([span.km if span else 1 for span in spans])
        precision = drift.precision(km, sizes.drift, sizes.drift_km)
        slot, basis = drift.between_knots(ties.share)
        variance = np.full(len(spans), sizes.drift**2)
        limit = priors.LARGEST_DRIFT * np.sqrt(variance)
        terms.append(Term(DRIFT, ties.cruise, slot, basis, precision, limit, cruises, variance))
    if field not in MAGNETIC:  # a gravimeter drifts more than it errs with the heading
        terms.sort(key=lambda term: term.name == HEADING)
    return [term for term in terms if term.name in wanted]


def _simple(
    name: str,
    owner: np.ndarray,
    basis: np.ndarray,
    cruise: np.ndarray,
    size: np.ndarray | float,
    limit: np.ndarray | float = np.inf,
) -> Term:
    """Return a term whose coefficients are independent, and each of about `size`."""
    count, each = len(basis), np.ones(len(cruise))
    slot = np.broadcast_to(np.arange(count)[:, None, None], basis.shape)
    variance = each * size**2
    precision = np.eye(count) / variance[:, None, None]
    return Term(name, owner, slot, basis, precision, each * limit, cruise, variance)


def _diurnal(table: Table, time: np.ndarray) -> np.ndarray:
    variation = cm4.daily_variation(np.tile(table.lon, 2), np.tile(table.lat, 2), time.ravel())
    return np.nan_to_num(variation).reshape(2, -1)
