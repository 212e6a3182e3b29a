"""Levelling one field: which terms help, their fit and datum, and the crossover errors left."""

import dataclasses
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mgd77kit.crossovers import corrections, datum, notes
from mgd77kit.crossovers.corrections import Correction
from mgd77kit.crossovers.groups import groups_of
from mgd77kit.crossovers.network import Chosen, Coefficients, Network
from mgd77kit.crossovers.notes import Fault
from mgd77kit.crossovers.priors import priors_for
from mgd77kit.crossovers.results import Misfit
from mgd77kit.crossovers.settings import BY_CRUISE, Levelling
from mgd77kit.crossovers.spans import Span
from mgd77kit.crossovers.table import Table
from mgd77kit.crossovers.terms import CONSTANT, DIURNAL, DRIFT, HEADING, LINES, SCALE, terms_for
from mgd77kit.crossovers.ties import line_counts, ties_of
from mgd77kit.crossovers.validation import validated
from mgd77kit.parallel.workers import Workers

BETWEEN_CRUISES, WITHIN_CRUISES, BETWEEN_LINES = (
    "between cruises",
    "within cruises",
    "between lines",
)
WITNESS, DATUM = "witness", "datum"
_GRID_USES = {
    WITNESS: "each cruise was compared with the grid, so the result is not independent of it; "
    "--ship-only takes no more than one common datum from it",
    DATUM: "the grid gave one common datum, and the differences between cruises are the ships' own",
}


class Crossovers(NamedTuple):
    """Where the crossovers are, and their errors after levelling. Sides have shape (2, rows)."""

    lon: np.ndarray
    lat: np.ndarray
    error: np.ndarray  # the first side less the second
    cruise: np.ndarray  # of both sides, as a place in `cruises`
    record: np.ndarray  # of both sides, from 1
    cruises: list[str]

    @classmethod
    def of(cls, table: Table, error: np.ndarray) -> "Crossovers":
        sides = table.sides["cruise"], table.sides["record"]
        return cls(table.lon, table.lat, error, *sides, table.cruises)


@dataclass(frozen=True)
class LevelledField:
    """The misfits are of crossovers between cruises, or of a cruise's own if there are no others.

    With lines, they are of all the crossovers.
    """

    field: str
    corrections: list[Correction]
    before: Misfit
    after: Misfit
    left_out: Misfit  # by cross-validation: of pairs of cruises or lines that the fit did not see
    level: str  # where the datum of the largest group comes from
    doubts: list[str]  # sentences on faults, loose ties, and why nothing is corrected
    among: str = BETWEEN_CRUISES  # where the crossovers of the misfits are
    grid_use: str = ""  # WITNESS for each cruise, one common DATUM, or none
    faults: list[Fault] = dataclasses.field(default_factory=list)
    # `left_out` as it would be with each term that is not used
    refused: dict[str, Misfit] = dataclasses.field(default_factory=dict)
    crossovers: Crossovers | None = dataclasses.field(default=None, repr=False, compare=False)


def level_field(
    name: str,
    table: Table,
    spans: list[Span | None],
    held: np.ndarray,
    settings: Levelling,
    workers: Workers,
) -> LevelledField:
    """Return the corrections of the cruises that have the field. `held` masks those to keep."""
    cruise, by_line = table.sides["cruise"], settings.by != BY_CRUISE
    is_external = cruise[0] != cruise[1]
    group, sizes = groups_of(cruise[:, is_external], len(spans)), priors_for(name, table.difference)
    ties = ties_of(name, table, spans, by_line, on_grid=~np.isin(group, group[held]))
    allowed = _allowed(settings, held)
    network = Network(
        ties, terms_for(name, table, ties, spans, sizes, {*allowed}), sizes.least_noise
    )

    validation = validated(network, allowed, group, workers)
    # Nothing else could confirm the correction of a cruise that is tied in at one place.
    is_once = (ties.batches_of(len(spans)) == 1) & ~held
    solution = network.without(network.fit(validation.chosen), is_once)
    noise = float(np.median(solution.noise)) if len(ties) else 0.0
    written = corrections.as_written(network, solution.coefficients, noise)

    above_grid = datum.above_grid_of(network, written, spans)
    if settings.grid_is_witness(name):
        above_grid[:] = np.nan
    left = corrections.residuals_of(network, written, table)
    sources = datum.put_on_datum(network, solution, written, left, group, held, above_grid)
    after = corrections.residuals_of(network, written, table)
    predicted = validation.misfits + after - left  # as held cruises that differ stay apart

    errors = datum.uncertainties(network, solution, group, held, sources)
    found = _corrections(name, table, spans, written, errors, group)
    among = _reported(table, by_line)
    judged = are_among(table, among)

    def misfit(differences: np.ndarray) -> Misfit:
        return Misfit.of(differences[: len(table)][judged])

    refused = {term: misfit(each) for term, each in validation.refused.items()}
    faults = notes.faults_in(table.only(solution.is_fault[: len(table)]))
    source_of = {each: sources[group[k]] for k, each in enumerate(table.cruises)}
    doubts = [] if validation.chosen else _why_not(misfit(ties.difference), refused)
    doubts += notes.of_faults(faults)
    doubts += notes.of_ties(found, source_of, cruise[:, is_external], table.cruises)
    if validation.chosen:
        doubts += notes.of_single_ties([table.cruises[k] for k in np.flatnonzero(is_once)])
    if settings.grid_is_witness(name):
        doubts += notes.of_silent_grid(table.cruises, spans)
    if not by_line:
        doubts += notes.of_lines(
            name, table, validation.misfits[: len(table)], spans, sizes, workers
        )
    grid_use = ""
    if datum.GRID in sources:
        grid_use = WITNESS if settings.grid_is_witness(name) else DATUM
        doubts.insert(0, _GRID_USES[grid_use])
    before, fitted, left_out = map(misfit, (ties.difference, after, predicted))
    level = source_of[min(found, key=lambda each: each.group or np.inf).cruise]
    more = among, grid_use, faults, refused, Crossovers.of(table, after[: len(table)])
    return LevelledField(name, found, before, fitted, left_out, level, doubts, *more)


def unlevelled_field(name: str, table: Table, spans: list[Span | None]) -> LevelledField:
    """Return the field's crossover errors as they are, and a correction of 0 for each cruise."""
    cruise = table.sides["cruise"]
    group, size = groups_of(cruise[:, cruise[0] != cruise[1]], len(spans)), len(spans)
    found = _corrections(
        name, table, spans, {CONSTANT: np.zeros((size, 1))}, np.full(size, np.nan), group
    )
    among = _reported(table, by_line=False)
    misfit = Misfit.of(table.difference[are_among(table, among)])
    off = "levelling is turned off, so no cruise is corrected"
    field = LevelledField(name, found, misfit, misfit, misfit, datum.NONE, [off], among)
    return dataclasses.replace(field, crossovers=Crossovers.of(table, table.difference))


def are_among(table: Table, among: str) -> np.ndarray:
    """Return a mask of the crossovers that words such as BETWEEN_CRUISES stand for."""
    is_external = table.sides["cruise"][0] != table.sides["cruise"][1]
    return np.asarray((is_external == (among == BETWEEN_CRUISES)) | (among == BETWEEN_LINES))


def _reported(table: Table, by_line: bool) -> str:
    if by_line:
        return BETWEEN_LINES
    return BETWEEN_CRUISES if are_among(table, BETWEEN_CRUISES).any() else WITHIN_CRUISES


def _allowed(settings: Levelling, held: np.ndarray) -> Chosen:
    """A held cruise is fitted with a level like any other, which the datum then takes away."""
    allowed = {CONSTANT: np.ones(len(held), bool)}
    if settings.by != BY_CRUISE:
        allowed[LINES] = ~held
    if not settings.constant_only:
        allowed |= {SCALE: allowed[CONSTANT], DIURNAL: ~held, HEADING: ~held, DRIFT: ~held}
    return allowed


def _corrections(
    name: str,
    table: Table,
    spans: list[Span | None],
    written: Coefficients,
    errors: np.ndarray,
    group: np.ndarray,
) -> list[Correction]:
    cruise = table.sides["cruise"]
    crossings = np.bincount(cruise[:, cruise[0] != cruise[1]].ravel(), minlength=len(spans))
    first_line = np.r_[0, np.cumsum(line_counts(spans))]
    return [
        Correction(
            cruise=table.cruises[k],
            field=name,
            constant=float(written[CONSTANT][k, 0]) + 0.0,  # which makes -0 into 0
            uncertainty=float(errors[k]),
            crossings=int(crossings[k]),
            group=int(group[k]) + 1 if crossings[k] else 0,
            terms=corrections.terms_in_words(name, written, k, span),
            drift=corrections.drift_shown(written, k),
            lines=corrections.lines_corrected(written, first_line[k], span),
        )
        for k, span in enumerate(spans)
        if span
    ]


def _why_not(before: Misfit, refused: dict[str, Misfit]) -> list[str]:
    if not before.crossings:
        return []
    text = "cross-validation shows no clear gain, so the crossovers give no correction"
    if tried := [f"{x.median:.3g} with {term}" for term, x in refused.items() if x != before]:
        text += f"; their median error is {before.median:.3g}, and would be {', '.join(tried)}"
    return [text]
