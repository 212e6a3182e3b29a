"""The terms of a cruise's correction, and how a correction table writes each."""

import math
from dataclasses import dataclass, replace

import numpy as np

from mgd77kit.crossovers.table import Table
from mgd77kit.gmt import cm4

CONSTANT, DRIFT, HEADING, SCALE, DIURNAL = "constant", "drift", "heading", "scale", "diurnal"
MAGNETIC, _SOUNDED = ("mag", "mtf1", "mtf2"), ("depth", "twt")
# What a term is expected to stay within, which damps one that few crossings show.
_USUAL_DRIFT = 1.0  # times the scatter of the crossings, from the middle of a cruise to its end
_USUAL_HEADING_EFFECT = 1.0  # times that scatter
_USUAL_SCALE_ERROR = 0.02  # sound speeds differ by about this share
_USUAL_DIURNAL_ERROR = 0.25  # share of CM4's variation, which knows no storm in detail


@dataclass(frozen=True)
class Span:
    """Where a cruise has values of a field: in s since 1970 if all are timed, and else in km."""

    column: str  # time or dist
    middle: float
    half: float
    typical: float  # the field's median
    has_diurnal: bool = False  # whether CM4 covers all of it
    above_grid: float = math.nan  # the median of ship less grid


@dataclass(frozen=True)
class Term:
    """One kind of term, at both sides of each crossing."""

    name: str
    basis: np.ndarray  # with shape (coefficients, 2, rows)
    spread: float  # of its coefficients before any crossing is seen
    spread_is_in_scatters: bool = False
    expected: float = 0.0  # its coefficients' value before any crossing is seen


def terms_for(field: str, table: Table, spans: list[Span | None]) -> list[Term]:
    """Return the terms that a cruise may get besides its constant, the likeliest first."""
    sides, cruise = table.sides, table.sides["cruise"]
    known = [span or Span("dist", 0, 1, 0) for span in spans]
    by_time, middle, half, typical, has_diurnal = (
        np.array(each)[cruise]
        for each in zip(
            *((x.column == "time", x.middle, x.half, x.typical, x.has_diurnal) for x in known),
            strict=True,
        )
    )
    along = np.nan_to_num((np.where(by_time, sides["time"], sides["distance"]) - middle) / half)
    terms = [Term(DRIFT, along[None], _USUAL_DRIFT, True)]
    if field in _SOUNDED:
        # Both sides take the mean depth. With its own, each would gain by any scale that
        # flattens the sea floor, since that shrinks every difference too.
        depth = sides["value"].mean(0)
        terms.insert(0, Term(SCALE, (depth - typical)[None], _USUAL_SCALE_ERROR))
    if field in MAGNETIC:
        heading = np.radians(sides["heading"])
        basis = np.array([np.cos(heading), np.sin(heading)])
        terms.insert(0, Term(HEADING, basis, _USUAL_HEADING_EFFECT, True))
        if has_diurnal.any():
            variation = _diurnal(table, np.where(has_diurnal, sides["time"], np.nan))
            terms.insert(0, Term(DIURNAL, variation[None], _USUAL_DIURNAL_ERROR, expected=1.0))
    return terms


def as_applied(term: Term, table: Table) -> Term:
    """Return the term as `list -L` works it out, where a scale acts on each ship's own value."""
    values = table.sides["value"]
    return replace(term, basis=term.basis + values - values.mean(0)) if term.name == SCALE else term


def _diurnal(table: Table, time: np.ndarray) -> np.ndarray:
    variation = cm4.daily_variation(np.tile(table.lon, 2), np.tile(table.lat, 2), time.ravel())
    return np.nan_to_num(variation).reshape(2, -1)


def written(field: str, term: str, coefficients: np.ndarray, span: Span) -> str:
    """Return the term in the form that `list -L` reads."""
    first = coefficients[0]
    if term == DRIFT:
        return f"{first / span.half:.6g}*(({_less(span.column, span.middle)}))"
    if term == SCALE:
        return f"{first:.6g}*(({_less(field, span.typical)}))"
    if term == HEADING:
        return f"{first:.6g}*cos((azim)) {coefficients[1]:.6g}*sin((azim))"
    return f"{first:.6g}*((diurnal))" if term == DIURNAL else f"{first:.6g}"


def _less(column: str, origin: float) -> str:
    """GMT reads time--5 for an origin before 1970, and not time+5."""
    return f"{column}-{origin:.12g}" if origin else column
