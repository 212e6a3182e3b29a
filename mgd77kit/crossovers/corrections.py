"""The corrections of all the cruises, as they are written and applied."""

import dataclasses
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mgd77kit.crossovers import drift
from mgd77kit.crossovers.network import Coefficients, Network
from mgd77kit.crossovers.spans import Span
from mgd77kit.crossovers.table import Table
from mgd77kit.crossovers.terms import CONSTANT, DIURNAL, DRIFT, HEADING, LINES, SCALE

_SLIGHT = 0.05  # of a crossover's noise; waves of a drift that add less are not written
_SHOWN = 9  # places along a cruise at which its drift is given for people to read


class LineCorrection(NamedTuple):
    """What is to be subtracted from some records, besides their cruise's correction."""

    name: str  # empty for a line that was found from the turns
    first: int  # record, from 1
    last: int
    constant: float


@dataclass(frozen=True)
class Correction:
    """What is to be subtracted from one field of one cruise, in the field's unit."""

    cruise: str
    field: str
    constant: float
    uncertainty: float  # one standard error of the constant, against the datum of its group
    crossings: int  # with other cruises
    group: int  # of the cruises that crossovers tie together, from 1 for the largest; 0 for none
    terms: dict[str, str]  # besides the constant, as -L reads them
    drift: list[float] = dataclasses.field(default_factory=list)  # at even steps along it
    lines: list[LineCorrection] = dataclasses.field(default_factory=list)


def as_written(network: Network, fitted: Coefficients, noise: float) -> Coefficients:
    """Return every term's coefficients, a drift's as a series whose mean is in the constant."""
    written = {x.name: np.zeros(x.precision.shape[:2]) for x in network.terms} | fitted
    if DRIFT in written:
        series = drift.cosine_series(written[DRIFT], _SLIGHT * noise)
        written[CONSTANT] = written[CONSTANT] + series[:, :1]
        series[:, 0] = 0
        written[DRIFT] = series
    return written


def residuals_of(network: Network, written: Coefficients, table: Table) -> np.ndarray:
    """Return what is left of each tie once `list -L` has subtracted the written terms."""
    ties = network.ties
    others = {name: each for name, each in written.items() if name not in (DRIFT, SCALE)}
    errors = np.zeros(ties.share.shape)
    if DRIFT in written:
        errors += drift.series_at(written[DRIFT], ties.cruise, ties.share)
    if SCALE in written:  # which there acts on each ship's own value
        errors += _share_of(written[SCALE][ties.cruise, 0]) * table.sides["value"]
    return np.asarray(network.residuals(others) - (ties.signs * errors).sum(0))


def terms_in_words(name: str, written: Coefficients, cruise: int, span: Span) -> dict[str, str]:
    """Return a cruise's terms of field `name`, but for its constant, as `list -L` reads them."""
    words = {}
    for term in (SCALE, DIURNAL, HEADING, DRIFT):
        if term not in written or not (values := written[term][cruise]).any():
            continue
        if term == DRIFT:
            # GMT reads time--5 for an origin before 1970, and not time+5.
            along = f"{span.column}-{span.start:.12g}" if span.start else span.column
            words[term] = " ".join(
                f"{values[k]:.4g}*cos({180 * k / span.length:.6g}({along}))"
                for k in np.flatnonzero(values)
            )
        elif term == HEADING:
            words[term] = f"{values[0]:.6g}*cos((azim)) {values[1]:.6g}*sin((azim))"
        elif term == SCALE:
            words[term] = f"{_share_of(values)[0]:.6g}*(({name}))"
        else:
            words[term] = f"{values[0]:.6g}*(({term}))"
    return words


def _share_of(scale: np.ndarray) -> np.ndarray:
    """Return the share of a sounding that is subtracted, for a scale as it is fitted."""
    return np.asarray(-np.expm1(-scale))


def drift_shown(written: Coefficients, cruise: int) -> list[float]:
    if DRIFT not in written or not written[DRIFT][cruise].any():
        return []
    values = drift.series_at(
        written[DRIFT][[cruise]], np.zeros(_SHOWN, int), np.linspace(0, 1, _SHOWN)
    )
    return [float(each) for each in values]


def lines_corrected(written: Coefficients, first_line: int, span: Span) -> list[LineCorrection]:
    """Return those of a cruise's lines that get a constant. `first_line` is its first's number."""
    if LINES not in written:
        return []
    lines = span.lines
    constants = written[LINES][first_line : first_line + len(lines.first), 0]
    return [
        LineCorrection(
            lines.names[k] if lines.names else "",
            int(lines.first[k]),
            int(lines.last[k]),
            float(constants[k]),
        )
        for k in np.flatnonzero(constants)
    ]
