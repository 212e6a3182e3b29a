"""Levelling one field: each cruise's correction, and the crossover errors that are left."""

import dataclasses
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mgd77kit.crossovers import corrections, datum, notes
from mgd77kit.crossovers.corrections import Correction
from mgd77kit.crossovers.fitting import fit_of
from mgd77kit.crossovers.groups import groups_of
from mgd77kit.crossovers.network import Coefficients
from mgd77kit.crossovers.notes import Fault
from mgd77kit.crossovers.results import Misfit
from mgd77kit.crossovers.settings import BY_CRUISE, Levelling
from mgd77kit.crossovers.spans import Span
from mgd77kit.crossovers.table import Table
from mgd77kit.crossovers.terms import CONSTANT
from mgd77kit.crossovers.ties import line_counts
from mgd77kit.parallel.workers import Workers

BETWEEN_CRUISES, WITHIN_CRUISES, BETWEEN_LINES = (
    "between cruises",
    "within cruises",
    "between lines",
)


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
    fit = fit_of(name, table, spans, held, settings, workers)
    found = _corrections(name, table, spans, fit.written, fit.errors, fit.group)
    among = _reported(table, settings.by != BY_CRUISE)
    judged = are_among(table, among)

    def misfit(differences: np.ndarray) -> Misfit:
        return Misfit.of(differences[: len(table)][judged])

    before, after, left_out = map(misfit, (table.difference, fit.after, fit.left_out))
    refused = {term: misfit(each) for term, each in fit.validation.refused.items()}
    faults = notes.faults_in(table.only(fit.is_fault))
    doubts = notes.of_fit(fit, table, found, faults, before, refused)
    if settings.grid_is_witness(name):
        doubts += notes.of_silent_grid(table.cruises, spans)
    if settings.by == BY_CRUISE:
        doubts += notes.of_lines(name, table, spans, fit, workers)
    level = fit.sources[min(found, key=lambda each: each.group or np.inf).cruise]
    more = among, fit.grid_use, faults, refused, Crossovers.of(table, fit.after)
    return LevelledField(name, found, before, after, left_out, level, doubts, *more)


def unlevelled_field(name: str, table: Table, spans: list[Span | None]) -> LevelledField:
    """Return the field's crossover errors as they are, and a correction of 0 for each cruise."""
    group, size = groups_of(table.pairs, len(spans)), len(spans)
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


def _corrections(
    name: str,
    table: Table,
    spans: list[Span | None],
    written: Coefficients,
    errors: np.ndarray,
    group: np.ndarray,
) -> list[Correction]:
    crossings = np.bincount(table.pairs.ravel(), minlength=len(spans))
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
