"""What a grid and the crossovers say that each value should be, and how much each voice counts."""

from dataclasses import dataclass

import numpy as np

from mgd77kit.geophysics.medians import median
from mgd77kit.geophysics.regression import robust_scatter
from mgd77kit.geophysics.runs import first_in_each, numbered_cells
from mgd77kit.sniffer.evidence.crossings import crossings_of
from mgd77kit.sniffer.evidence.series import Series
from mgd77kit.sniffer.review.faults import FATHOM, Fault
from mgd77kit.sniffer.review.numbers import LOUDEST_VOICE, VOICE_ON_JUNK, voice

OWN_CROSSOVERS = "its own crossovers"
_MOST_SCATTER = 3.0  # times what a grid leaves unresolved; values that stray more may be at fault
_FEWEST_CELLS = 8  # that show how far a cruise scatters about its grid


@dataclass(frozen=True)
class Witness:
    """It says that the ship's value near index `at` should be `says`, give or take `sigma`."""

    name: str
    at: np.ndarray  # in rising order
    ship: np.ndarray
    says: np.ndarray
    sigma: np.ndarray
    weight: np.ndarray  # the share of one independent voice that each entry has
    other_at: np.ndarray | None = None  # the other pass, where the ship is its own witness

    def costs(self, series: Series, fault: Fault, datum: float) -> np.ndarray:
        """Return what each entry costs with a fault undone, beyond what it would as junk."""
        ship = fault.undone(self.ship, series.known_eotvos[self.at] if fault.eotvos else 0.0)
        if self.other_at is None:
            misfit = ship - self.says - datum
        else:  # the other pass may have the fault too
            eotvos = series.known_eotvos[self.other_at] if fault.eotvos else 0.0
            undone = fault.undone(self.says, eotvos)
            misfit = np.minimum(np.abs(ship - self.says), np.abs(ship - undone))
        cost = voice(misfit / self.sigma) + cost_of_shrinking(fault)
        if fault.factor == FATHOM:  # between two faults, the larger values may misfit by more
            cost -= np.log(FATHOM) * (voice((self.ship - self.says) / self.sigma) == LOUDEST_VOICE)
        return np.asarray(self.weight * (cost - VOICE_ON_JUNK))


def cost_of_shrinking(fault: Fault) -> float:
    """Return what a scale below 1 adds to each voice, since smaller values have smaller misfits."""
    return max(-float(np.log(abs(fault.factor))), 0.0)


def witnesses_of(series: Series) -> list[Witness]:
    """Return those that have something to say of a series. The grid, if any, is the first."""
    return ([_grid(series)] if series.covered.size else []) + _crossovers(series)


def _grid(series: Series) -> Witness:
    at = series.covered
    ship, says, sigma = series.values[at], series.expected[at], series.unresolved[at]
    # Each cell has one voice, however often the ship was in it, and less if it only cut a corner.
    km = np.minimum(np.gradient(series.km)[at], series.cell)
    cell = numbered_cells(series.places.take(at, axis=1), 2 * series.cell)
    weight = km / np.maximum(np.bincount(cell, km)[cell] / 2, series.cell)

    apart = first_in_each(series.km[at], series.cell)
    if len(apart) > _FEWEST_CELLS:
        # From the changes of the misfit, which a fault of one leg leaves as they are.
        changes = np.diff((ship - says)[apart]) / np.hypot(sigma[apart[:-1]], sigma[apart[1:]])
        sigma = sigma * np.clip(robust_scatter(changes), 1, _MOST_SCATTER)
    return Witness(series.yardstick, at, ship, says, sigma, weight)


def _crossovers(series: Series) -> list[Witness]:
    found, witnesses = crossings_of(series), []
    for name, is_own in ((OWN_CROSSOVERS, True), ("other cruises", False)):
        chosen = np.flatnonzero((found.neighbour < 0) == is_own)
        if not chosen.size:
            continue
        chosen = chosen[np.argsort(found.at[chosen])]
        at = found.at[chosen]
        # Crossovers close together share their errors of navigation.
        part = (series.km[at] // series.nature.feature).astype(int)
        weight = 1 / np.bincount(part)[part]
        entries = found.ship[chosen], found.other[chosen], found.sigma[chosen], weight
        witnesses.append(Witness(name, at, *entries, found.other_at[chosen] if is_own else None))
    return witnesses


def level_of(witnesses: list[Witness], start: int, end: int) -> float:
    """Return how far some values lie above the grid, or else above other cruises; 0 if unknown."""
    for witness in witnesses:
        inside = (witness.at >= start) & (witness.at < end)
        if witness.other_at is None and inside.any():
            return median((witness.ship - witness.says)[inside])
    return 0.0
