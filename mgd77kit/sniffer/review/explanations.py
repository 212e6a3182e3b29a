"""Choosing the simplest explanation of a stretch that all its witnesses allow.

Each explanation has a cost: how rare it is, plus how much each witness would have to be in error.
Costs are natural logarithms of odds, so a cost that is 3 higher is 20 times less likely.
"""

from dataclasses import dataclass, replace

import numpy as np

from mgd77kit.geophysics.medians import median, row_medians
from mgd77kit.sniffer.evidence.series import Series
from mgd77kit.sniffer.evidence.twins import METRES_PER_SECOND
from mgd77kit.sniffer.evidence.witnesses import Ratio, Testimony

FATHOM, FOOT = 1.8288, 0.3048  # m
# Real misfits have long tails, as Student's t with this freedom, so no one witness is certain.
_FREEDOM = 4
_COMMON, _RARE = 5.0, 6.5  # costs: about one suspect stretch in 150, and one in 650
_ANY_KIND = 4.5  # that of a fault of no known size, before the price of leaving its size free
_T_WIDTH = 2.7  # sigmas: the width of a box as high as that distribution's peak


@dataclass(frozen=True)
class Explanation:
    """The truth is the values times `factor`, plus `offset`, plus `eotvos` times the correction."""

    words: str
    cost: float
    factor: float = 1.0
    offset: float = 0.0
    eotvos: float = 0.0
    sigma: float = 0.0  # of an offset that the witnesses gave; infinite if no arithmetic mends it

    def applied(self, values: np.ndarray, eotvos: np.ndarray) -> np.ndarray:
        return values * self.factor + self.offset + self.eotvos * eotvos

    def changes(self, series: Series, at: np.ndarray) -> np.ndarray:
        """Return what it would add to the values at some indices of a series."""
        values = series.values[at]
        return np.asarray(self.applied(values, np.nan_to_num(series.eotvos[at])) - values)


REAL = Explanation("it is real", 0)
_TENFOLD = (
    Explanation("ten times too large", _COMMON, 0.1),
    Explanation("a tenth of their size", _COMMON, 10),
    Explanation("of the wrong sign", _RARE, -1),
)
_OF_SOUNDINGS = (
    *(
        Explanation(f"too {way} by {time} of travel time", cost, offset=sign * metres)
        for way, sign in (("shallow", 1), ("deep", -1))
        for time, metres, cost in (
            ("one second", METRES_PER_SECOND, _COMMON),
            ("two seconds", 2 * METRES_PER_SECOND, _RARE),
        )
    ),
    Explanation("in fathoms", _COMMON, FATHOM),
    Explanation("converted from fathoms twice", _RARE, round(1 / FATHOM, 5)),
    Explanation("in feet", _RARE, FOOT),
    *_TENFOLD,
)
_THOUSANDS = tuple(
    Explanation(f"too {way} by {size} nT, a misread digit", cost, offset=sign * size)
    for way, sign in (("low", 1), ("high", -1))
    for size, cost in ((1000, _COMMON), (2000, _RARE), (10000, _RARE))
)
EOTVOS_FAULTS = (
    Explanation("without the Eotvos correction", _RARE, eotvos=1),
    Explanation("corrected for Eotvos twice", _RARE, eotvos=-1),
    Explanation("corrected for Eotvos with the wrong sign", _RARE, eotvos=2),
)
KNOWN_FAULTS = {
    "depth": _OF_SOUNDINGS,
    "twt": _OF_SOUNDINGS,
    "faa": _TENFOLD + EOTVOS_FAULTS,
    "gobs": (),
    "mag": _THOUSANDS + _TENFOLD,
    "mtf1": _THOUSANDS,
    "mtf2": _THOUSANDS,
}
# A gravimeter tares by any amount, and a reference field changes by any. An echo does not.
_MAY_SHIFT_FREELY = ("faa", "gobs", "mag")


def surprise(sigmas: np.ndarray | float) -> np.ndarray:
    """Return the cost of a witness being wrong by so many of its standard deviations."""
    return np.asarray((_FREEDOM + 1) / 2 * np.log1p(np.square(sigmas) / _FREEDOM))


def pooled(testimonies: list[Testimony]) -> tuple[float, float]:
    """Return the error that the witnesses give together, and its standard deviation."""
    errors = np.array([each.error for each in testimonies])
    weights = np.array([each.sigma for each in testimonies]) ** -2.0
    error = float(weights @ errors / weights.sum())
    # Witnesses who disagree are less sure than they claim.
    discord = weights @ (errors - error) ** 2 / max(len(errors) - 1, 1)
    return error, float(np.sqrt(max(discord, 1) / weights.sum()))


def weigh(series: Series, testimonies: list[Testimony], ratios: list[Ratio]) -> list[Explanation]:
    """Return each explanation with its whole cost: "it is real", and then the cheapest first."""
    widest = series.nature.widest
    if series.family == "depth":
        widest = max(abs(median(testimonies[0].says)), 10 * series.nature.least)
    candidates = [REAL, *KNOWN_FAULTS[series.name]]
    if series.name in _MAY_SHIFT_FREELY:
        error, sigma = pooled(testimonies)
        words = f"too {'high' if error > 0 else 'low'} by {abs(error):.1f} {series.nature.units}"
        cost = _ANY_KIND + _freedom_cost(widest, sigma)
        candidates.append(Explanation(words, cost, offset=-round(error, 1), sigma=sigma))
    factor, offset, eotvos, costs = np.array(
        [(each.factor, each.offset, each.eotvos, each.cost) for each in candidates]
    ).T
    for said in testimonies:
        truth = np.outer(factor, said.ship) + offset[:, None] + np.outer(eotvos, said.eotvos)
        if said.voices == 1:
            costs = costs + surprise(row_medians(truth - said.says) / said.sigma)
        else:
            each = row_medians(np.abs(truth - said.says)) / (said.sigma * np.sqrt(said.voices))
            costs = costs + said.voices * surprise(each)
    for ratio in ratios:
        costs = costs + surprise(ratio.misfit(factor))
    weighed = [
        replace(each, cost=cost) for each, cost in zip(candidates, costs.tolist(), strict=True)
    ]

    # Nonsense fits anything, and pays for that with every witness.
    cost = _ANY_KIND + len(ratios)
    for said in testimonies:
        cost += said.voices * _freedom_cost(widest, said.sigma * np.sqrt(said.voices))
    weighed.append(Explanation("false", cost, sigma=np.inf))
    return [weighed[0], *sorted(weighed[1:], key=lambda each: each.cost)]


def _freedom_cost(widest: float, sigma: float) -> float:
    """Return the cost of letting a size be anything up to `widest`, where `sigma` would tell."""
    return float(np.log1p(2 * widest / (_T_WIDTH * sigma)))
