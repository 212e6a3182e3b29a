"""Cutting a column wherever its state could change. Within a piece, all values are in one state."""

import numpy as np

from mgd77kit.geophysics.runs import distinct, runs
from mgd77kit.sniffer.evidence.steps import Steps
from mgd77kit.sniffer.evidence.witnesses import Witness, level_of
from mgd77kit.sniffer.review.faults import Fault

# These choose where the search looks, and decide nothing: a needless cut costs only time.
_STRONG, _WEAK = 3.0, 1.5  # costs of a step that is cut anywhere, and near such a one
_NEAR = 30  # values
_OFF_GRID = 3.0  # standard deviations
_MOST_CUTS = 20_000  # which bounds the time and the memory
_LOOK_BACK = 10  # pieces, and as many solid ones, from which junk may reach to a piece
SOLID = 8  # values in a piece that is unlikely to be a lull in a burst of noise


class Pieces:
    """Piece p holds the values from index `bounds[p]` to before `bounds[p + 1]`."""

    def __init__(self, steps: Steps, witnesses: list[Witness]) -> None:
        cuts = [0, len(steps.series)], _odd_steps(steps), _leaving_the_grid(steps, witnesses)
        self.bounds = distinct(np.concatenate(cuts))
        self.first, self.last = self.bounds[:-1], self.bounds[1:] - 1
        self.sizes = np.diff(self.bounds)
        # An instrument is unsettled when it starts or stops, and a gravimeter in a turn too.
        self.in_turn, self.turns = steps.in_turn[np.r_[self.first, -1]], runs(steps.in_turn)
        self.at_gap = np.r_[True, steps.is_gap[self.last[:-1]], True]
        is_sharp = np.r_[steps.within().total[self.last[:-1]] > _STRONG, True] | self.at_gap[1:]
        self._ends_a_calm = is_sharp.copy()
        self._ends_a_calm[is_sharp] = np.diff(self.last[is_sharp], prepend=-1) >= SOLID
        self._series, self._voices = steps.series, dict[tuple[Fault, float], np.ndarray]()
        self._witnesses = [(x, np.searchsorted(x.at, self.bounds)) for x in witnesses]

    def __len__(self) -> int:
        return len(self.sizes)

    def origins(self) -> np.ndarray:
        """Return for each piece the earlier ones that it may follow, with junk between, or -1."""
        piece, back = np.arange(len(self))[:, None], np.arange(1, _LOOK_BACK + 1)
        solid = np.flatnonzero((self.sizes >= SOLID) | self._ends_a_calm)
        further = np.searchsorted(solid, piece - _LOOK_BACK) - back
        further = np.r_[solid, -1][np.maximum(further, -1)]
        origins = np.maximum(np.hstack([piece - back, further]), -1)
        return np.asarray(origins[:, np.r_[True, (origins[:, 1:] >= 0).any(0)]])

    def voices(self, fault: Fault, datum: float) -> np.ndarray:
        """Return what all the witnesses have against each piece, with a fault undone."""
        if (fault, datum) not in self._voices:
            total = self._voices[fault, datum] = np.zeros(len(self))
            for witness, bounds in self._witnesses:
                costs = witness.costs(self._series, fault, datum)
                is_heard = bounds[:-1] < bounds[1:]
                total[is_heard] += np.add.reduceat(costs, bounds[:-1][is_heard])
        return self._voices[fault, datum]

    def inner(self, of_steps: np.ndarray) -> np.ndarray:
        """Return the sum in each piece of the costs of the steps within it."""
        onward = np.append(of_steps, 0)
        onward[self.last] = 0
        return np.asarray(np.add.reduceat(onward, self.first))


def _odd_steps(steps: Steps) -> np.ndarray:
    """Return the index of the value after each gap, and after each step out of character."""
    series, price = steps.series, steps.within()
    cost = price.total
    matters = np.abs(np.diff(series.values)) > series.least[1:] / 2
    strong = (matters & (cost > _STRONG)) | (price.impossible > _WEAK * ~steps.in_turn[1:])
    weak, at = np.flatnonzero(cost > _WEAK), np.flatnonzero(strong)
    is_chosen = strong | steps.is_gap
    is_chosen[weak] |= np.searchsorted(at, weak + _NEAR) > np.searchsorted(at, weak - _NEAR)
    chosen = np.flatnonzero(is_chosen)
    return np.asarray(chosen[np.argsort(-cost[chosen], kind="stable")[:_MOST_CUTS]] + 1)


def _leaving_the_grid(steps: Steps, witnesses: list[Witness]) -> np.ndarray:
    """Return where the values leave the grid for a cell or more, and where they come back."""
    series = steps.series
    if not witnesses or witnesses[0].name != series.yardstick:
        return np.empty(0, int)
    grid = witnesses[0]
    datum = 0.0 if series.family == "depth" else level_of(witnesses, 0, len(series))
    start, end = runs(np.abs(grid.ship - grid.says - datum) > _OFF_GRID * grid.sigma).T
    first, last = grid.at[start], grid.at[end - 1]
    lasting = series.km[last] - series.km[first] > series.cell
    return np.r_[first[lasting], last[lasting] + 1]
