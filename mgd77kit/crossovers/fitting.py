"""Fitting one field: which terms help, their coefficients, and the datum of each group."""

from dataclasses import dataclass

import numpy as np

from mgd77kit.crossovers import corrections, datum
from mgd77kit.crossovers.groups import groups_of
from mgd77kit.crossovers.network import Chosen, Coefficients, Network
from mgd77kit.crossovers.priors import Priors, priors_for
from mgd77kit.crossovers.settings import BY_CRUISE, Levelling
from mgd77kit.crossovers.spans import Span
from mgd77kit.crossovers.table import Table
from mgd77kit.crossovers.terms import CONSTANT, DIURNAL, DRIFT, HEADING, LINES, SCALE, terms_for
from mgd77kit.crossovers.ties import ties_of
from mgd77kit.crossovers.validation import Validation, validated
from mgd77kit.parallel.workers import Workers

WITNESS, DATUM = "witness", "datum"


@dataclass(frozen=True)
class Fit:
    priors: Priors
    validation: Validation
    written: Coefficients  # as the correction table holds them
    errors: np.ndarray  # the standard error of each cruise's constant
    group: np.ndarray  # of each cruise, from 0
    sources: dict[str, str]  # by cruise, where its datum is from
    is_tied_once: np.ndarray  # a mask of the cruises that get no correction for that reason
    grid_use: str  # WITNESS for each cruise, one common DATUM, or none
    after: np.ndarray  # each crossover's error, once the corrections are subtracted
    left_out: np.ndarray  # the same, by a fit that did not see it
    is_fault: np.ndarray  # a mask of the crossovers that no plausible correction explains


def fit_of(
    name: str,
    table: Table,
    spans: list[Span | None],
    held: np.ndarray,
    settings: Levelling,
    workers: Workers,
) -> Fit:
    """Return the fit of the terms that cross-validation chooses. `held` masks cruises to keep."""
    group, priors = groups_of(table.pairs, len(spans)), priors_for(name, table.difference)
    on_grid = ~np.isin(group, group[held])
    ties = ties_of(name, table, spans, settings.by != BY_CRUISE, on_grid)
    allowed = _allowed(settings, held)
    terms = terms_for(name, table, ties, spans, priors, {*allowed})
    network = Network(ties, terms, priors.least_noise)

    validation = validated(network, allowed, group, workers)
    # Nothing else could confirm the correction of a cruise that is tied in at one place.
    is_once = (ties.batches_of(len(spans)) == 1) & ~held
    solution = network.without(network.fit(validation.chosen), is_once)
    noise = float(np.median(solution.noise)) if len(ties) else 0.0
    written = corrections.as_written(network, solution.coefficients, noise)

    above_grid, grid_use = datum.above_grid_of(network, written, spans), DATUM
    if settings.grid_is_witness(name):
        above_grid[:], grid_use = np.nan, WITNESS
    left = corrections.residuals_of(network, written, table)
    sources = datum.put_on_datum(network, solution, written, left, group, held, above_grid)
    after = corrections.residuals_of(network, written, table)
    predicted = validation.misfits + after - left  # as held cruises that differ stay apart
    return Fit(
        priors,
        validation,
        written,
        errors=datum.uncertainties(network, solution, group, held, sources),
        group=group,
        sources={each: sources[group[k]] for k, each in enumerate(table.cruises)},
        is_tied_once=is_once,
        grid_use=grid_use if datum.GRID in sources else "",
        after=after[: len(table)],
        left_out=predicted[: len(table)],
        is_fault=solution.is_fault[: len(table)],
    )


def _allowed(settings: Levelling, held: np.ndarray) -> Chosen:
    """A held cruise is fitted with a level like any other, which the datum then takes away."""
    allowed = {CONSTANT: np.ones(len(held), bool)}
    if settings.by != BY_CRUISE:
        allowed[LINES] = ~held
    if not settings.constant_only:
        allowed |= {SCALE: allowed[CONSTANT], DIURNAL: ~held, HEADING: ~held, DRIFT: ~held}
    return allowed
