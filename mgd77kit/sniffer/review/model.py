"""What any account of a column would cost.

An account says of each value that it is sound, junk, or wrong by a known fault. It costs the steps
between the values that it keeps, after their faults are undone; the rarity of each fault and of
each run of junk; and what the witnesses have against the result.
"""

from typing import NamedTuple

import numpy as np

from mgd77kit.geophysics.viterbi import Costs
from mgd77kit.sniffer.evidence.series import Series
from mgd77kit.sniffer.evidence.steps import Steps
from mgd77kit.sniffer.evidence.witnesses import witnesses_of
from mgd77kit.sniffer.review import numbers
from mgd77kit.sniffer.review.faults import Fault
from mgd77kit.sniffer.review.pieces import Pieces
from mgd77kit.sniffer.review.states import datums_for, price_between, states_for

_AT_A_GAP = numbers.JUNK - numbers.JUNK_WHEN_UNSETTLED  # less, for a fault to begin or end there


class Rarity(NamedTuple):
    """The cost that a run of junk begins, for the kinds that a column can be prone to."""

    spike: float = numbers.JUNK
    longer: float = numbers.JUNK
    in_turn: float = numbers.JUNK_WHEN_UNSETTLED

    def of_run(
        self, size: np.ndarray | int, at_gap: np.ndarray | bool, in_turn: np.ndarray | bool
    ) -> np.ndarray:
        """Return the cost that there is a run of junk of some length, at some level."""
        unsettled = np.where(at_gap, numbers.JUNK_WHEN_UNSETTLED, np.inf)
        anywhere = np.where(np.less_equal(size, numbers.WIDEST_SPIKE), self.spike, self.longer)
        begins = np.minimum(np.where(in_turn, self.in_turn, unsettled), anywhere)
        return np.asarray(begins + numbers.ANY_VALUE + numbers.JUNK_LENGTH * np.log(size))


class Model:
    """A column cut into pieces, the states that they may be in, and the cost of each choice."""

    def __init__(self, series: Series) -> None:
        self.series, self.steps, self.witnesses = series, Steps(series), witnesses_of(series)
        self.pieces = Pieces(self.steps, self.witnesses)
        self.states = states_for(self.steps, self.pieces, self.witnesses)
        self.datums = datums_for(self.steps, self.pieces, self.witnesses, self.states)
        # The cost of each step in each kind of junk. A false echo runs on as data do; in noise
        # each value is as likely to leap as to run on; and a swing in a turn may be too steep.
        price = self.steps.within()
        leap = np.clip(np.log(series.nature.wildest / price.sigma), 1, numbers.ANY_VALUE)
        noise = np.minimum(price.total, leap) + np.log(2)
        swing = price.total - price.impossible + np.log(2) * (price.impossible == 0)
        swing[~self.steps.in_turn[1:]] = numbers.STARK_STEP
        self.steps_of_junk = np.array([price.total, noise, swing])
        self._origins = self.pieces.origins()
        self._moves = self._steps_between_pieces()
        stay = [[self._stay(fault, datum) for fault in self.states] for datum in self.datums]
        self._stays = np.array(stay).transpose(0, 2, 1)

    def costs(self, rarity: Rarity, ruled_out: np.ndarray) -> Costs:
        """Return the costs of all paths. `ruled_out` is a mask with shape (pieces, states)."""
        here = np.arange(len(self.pieces))
        of_datum = numbers.surprise(np.array(self.datums) / self.series.nature.tie)
        of_datum = np.minimum(of_datum, numbers.WRONG_DATUM)[:, None, None]
        at_an_end = np.array([max(fault.rarity / 2 - _AT_A_GAP, 0) for fault in self.states])
        untied = np.array([numbers.UNTIED * (fault.sigma > 0) for fault in self.states])
        skipped = self._junk(rarity, self._origins + 1, here[:, None])
        return Costs(
            stay=np.where(ruled_out, np.inf, self._stays),
            begin=self._junk(rarity, np.array(0), here)[:, None] + at_an_end + untied + of_datum,
            end=self._junk(rarity, here + 1, np.array(len(here)))[:, None] + at_an_end,
            origins=self._origins,
            move=self._moves + skipped[..., None, None],
        )

    def _steps_between_pieces(self) -> np.ndarray:
        """Return the cost of the step into each piece from each origin, and of changing state."""
        pieces, states = self.pieces, self.states
        piece, way = np.nonzero(self._origins >= 0)
        before, after = pieces.last[self._origins[piece, way]], pieces.first[piece]
        moves = np.full((*self._origins.shape, len(states), len(states)), np.inf)
        for a, first in enumerate(states):
            for b, second in enumerate(states):
                change = np.fmax(first.cost_of_change(second) - _AT_A_GAP * pieces.at_gap[piece], 0)
                step = price_between(self.steps, before, after, first, second)
                moves[piece, way, a, b] = change + step.total
        return moves

    def _stay(self, fault: Fault, datum: float) -> np.ndarray:
        """Return the cost of each piece in one state: its own steps, and the witnesses."""
        pieces, series = self.pieces, self.series
        cost = pieces.inner(self.steps.within(fault).total)
        for witness in self.witnesses:
            cost += pieces.sums(witness.at, witness.costs(series, fault, datum))
        if fault.rarity:
            cost += numbers.FAULT_PER_KM * (series.km[pieces.last] - series.km[pieces.first])
        return cost

    def _junk(self, rarity: Rarity, first: np.ndarray, beyond: np.ndarray) -> np.ndarray:
        """Return the cost that the pieces from `first` to before `beyond` are junk; 0 for none."""
        pieces, km = self.pieces, self.series.km
        first, beyond = np.broadcast_arrays(first, beyond)
        start = np.minimum(pieces.bounds[first], len(km) - 1)
        last = np.maximum(pieces.bounds[beyond] - 1, start)
        at_gap, in_turn = (each[first] | each[beyond] for each in (pieces.at_gap, pieces.in_turn))
        within = np.cumsum(np.pad(self.steps_of_junk, ((0, 0), (1, 0))), axis=1)
        cost = rarity.of_run(last - start + 1, at_gap, in_turn)
        cost += numbers.JUNK_PER_KM * (km[last] - km[start])
        return np.where(beyond > first, cost + (within[:, last] - within[:, start]).min(0), 0)
