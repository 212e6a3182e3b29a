"""What the user should know about a levelling: faults, loose ties, and lines worth levelling."""

from typing import NamedTuple

import numpy as np

from mgd77kit.crossovers.corrections import Correction
from mgd77kit.crossovers.datum import GRID
from mgd77kit.crossovers.fitting import DATUM, WITNESS, Fit
from mgd77kit.crossovers.groups import loosely_tied
from mgd77kit.crossovers.network import Network
from mgd77kit.crossovers.results import Misfit
from mgd77kit.crossovers.spans import Span
from mgd77kit.crossovers.squares import KNOWN_TO
from mgd77kit.crossovers.table import Table
from mgd77kit.crossovers.terms import LINES, terms_for
from mgd77kit.crossovers.ties import FEW, ties_of
from mgd77kit.crossovers.validation import validated
from mgd77kit.crossovers.wording import MOST_NAMED, first_few
from mgd77kit.parallel.workers import Workers

_FEWEST_OWN = 20  # crossovers of a cruise with itself, which show whether its lines differ
_WORTH_SAYING = 0.8  # of the median crossover error, to which levelling the lines must bring it
_GRID_USES = {
    WITNESS: "each cruise was compared with the grid, so the result is not independent of it; "
    "--ship-only takes no more than one common datum from it",
    DATUM: "the grid gave one common datum, and the differences between cruises are the ships' own",
}


class Fault(NamedTuple):
    """A crossover that no plausible correction explains. Records count from 1."""

    cruise_1: str
    record_1: int
    cruise_2: str
    record_2: int
    lon: float
    lat: float
    difference: float  # the first side less the second, as they came

    def __str__(self) -> str:
        return (
            f"{self.cruise_1} record {self.record_1} less {self.cruise_2} record {self.record_2} "
            f"is {self.difference:.4g}"
        )


def faults_in(table: Table) -> list[Fault]:
    """Return the table's rows as faults, the largest first."""
    table = table.only(np.argsort(-np.abs(table.difference), kind="stable"))
    names = np.array(table.cruises)[table.sides["cruise"]].tolist()
    records = table.sides["record"].astype(int).tolist()
    places = (each.tolist() for each in (table.lon, table.lat, table.difference))
    return list(map(Fault, names[0], records[0], names[1], records[1], *places))


def of_fit(
    fit: Fit,
    table: Table,
    corrections: list[Correction],
    faults: list[Fault],
    before: Misfit,
    refused: dict[str, Misfit],
) -> list[str]:
    """Return the notes on the grid's use, on why nothing is corrected, on faults and on ties."""
    notes = [_GRID_USES[fit.grid_use]] if fit.grid_use else []
    if not fit.validation.chosen:
        notes += _why_not(before, refused)
    notes += _of_faults(faults)
    notes += _of_ties(corrections, fit.sources, table.pairs, table.cruises)
    if fit.validation.chosen:
        notes += _of_single_ties([table.cruises[k] for k in np.flatnonzero(fit.is_tied_once)])
    return notes


def _why_not(before: Misfit, refused: dict[str, Misfit]) -> list[str]:
    if not before.crossings:
        return []
    text = "cross-validation shows no clear gain, so the crossovers give no correction"
    if tried := [f"{x.median:.3g} with {term}" for term, x in refused.items() if x != before]:
        text += f"; their median error is {before.median:.3g}, and would be {', '.join(tried)}"
    return [text]


def _of_faults(faults: list[Fault]) -> list[str]:
    if not faults:
        return []
    count = "1 crossover is a fault" if len(faults) == 1 else f"{len(faults)} crossovers are faults"
    named = "; ".join(map(str, faults[:MOST_NAMED]))
    more = "; the correction table lists them all" if len(faults) > MOST_NAMED else ""
    return [
        f"{count} that no plausible correction explains, and that the fit ignores: {named}{more}"
    ]


def _of_ties(
    corrections: list[Correction], sources: dict[str, str], pairs: np.ndarray, names: list[str]
) -> list[str]:
    """`sources` says where each cruise's datum is from, and `pairs` are the cruises that cross."""
    notes = []
    alone = [each.cruise for each in corrections if not each.group]
    if adrift := [name for name in alone if sources[name] != GRID]:
        notes.append(f"no other cruise crosses {', '.join(adrift)}, so no constant is given")
    if on_grid := [name for name in alone if sources[name] == GRID]:
        notes.append(f"no other cruise crosses {', '.join(on_grid)}, so the grid gives the level")
    if weak := [each for each in corrections if 0 < each.crossings < FEW]:
        counts = ", ".join(f"{each.cruise} ({each.crossings})" for each in weak)
        notes.append(f"under {FEW} crossovers tie in {counts}")
    for number in sorted({each.group for each in corrections} - {0, 1}):
        members = [each.cruise for each in corrections if each.group == number]
        notes.append(
            f"{', '.join(members)} cross only each other, and take their datum from "
            f"{sources[members[0]]}"
        )
    for part in loosely_tied(pairs, len(names)):
        loose = ", ".join(names[k] for k in part)
        notes.append(f"under {FEW} crossovers tie {loose} to the rest of their group")
    return notes


def _of_single_ties(names: list[str]) -> list[str]:
    if not names:
        return []
    return [f"one tie alone cannot be cross-validated, so nothing is fitted to {', '.join(names)}"]


def of_silent_grid(names: list[str], spans: list[Span | None]) -> list[str]:
    """Return a note on the cruises whose level a gravity grid cannot give."""
    silent = [name for name, span in zip(names, spans, strict=True) if span and not span.squares]
    if not silent:
        return []
    return [
        f"the grid is too coarse or covers too little to give the level of "
        f"{first_few(silent)} to {KNOWN_TO:g} mGal, so it is not used there"
    ]


def of_lines(
    name: str, table: Table, spans: list[Span | None], fit: Fit, workers: Workers
) -> list[str]:
    """Return a note on each cruise whose own crossovers would gain from levelling its lines."""
    by_cruise, sizes = fit.validation.misfits[: len(table)], fit.priors
    first, second = table.sides["cruise"]
    is_tried = np.bincount(first[first == second], minlength=len(spans)) >= _FEWEST_OWN
    if not is_tried.any():
        return []
    rows, cruises = (first == second) & is_tried[first], np.arange(len(spans))
    own, tried = table.only(rows), [x if is_tried[k] else None for k, x in enumerate(spans)]
    ties = ties_of(name, own, tried, True, np.zeros(len(spans), bool))
    network = Network(ties, terms_for(name, own, ties, tried, sizes, {LINES}), sizes.least_noise)
    left_out = validated(network, {LINES: is_tried}, cruises, workers).misfits
    notes = []
    for k in cruises[is_tried]:
        mine = ties.cruise[0] == k
        now, by_line = (np.median(np.abs(each[mine])) for each in (by_cruise[rows], left_out))
        if by_line < _WORTH_SAYING * now:
            notes.append(
                f"the lines of {table.cruises[k]} differ: --by line would take the median error of "
                f"its own crossovers from {now:.3g} to {by_line:.3g}, by cross-validation"
            )
    return notes
