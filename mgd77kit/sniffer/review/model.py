"""What any account of a column would cost.

An account says of each value that it is sound, junk, or wrong by a known fault. It costs the steps
between the values that it keeps, after their faults are undone; the rarity of each fault and of
each run of junk; and what the witnesses have against the result.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from mgd77kit.geophysics.viterbi import Costs
from mgd77kit.sniffer.evidence.series import Series
from mgd77kit.sniffer.evidence.steps import Steps
from mgd77kit.sniffer.evidence.witnesses import witnesses_of
from mgd77kit.sniffer.review import numbers
from mgd77kit.sniffer.review.faults import Fault
from mgd77kit.sniffer.review.pieces import Pieces
from mgd77kit.sniffer.review.states import datums_for, states_for

_AT_A_GAP = numbers.JUNK - numbers.JUNK_WHEN_UNSETTLED  # less, for a fault to begin or end there
_AT_ONCE = 10_000  # steps between pieces that are priced together; more would leave the cache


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
        # Their sums from the start to each piece's first value, and to its last.
        inner = np.array([self.pieces.inner(each) for each in self.steps_of_junk])
        onward = inner[:, :-1] + self.steps_of_junk[:, self.pieces.last[:-1]]
        self._junk_to_first = np.cumsum(np.pad(onward, ((0, 0), (1, 1))), axis=1)
        self._junk_to_last = self._junk_to_first[:, :-1] + inner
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
            begin=self._junk(rarity, np.array([0]), here)[:, None] + at_an_end + untied + of_datum,
            end=self._junk(rarity, here + 1, np.array([len(here)]))[:, None] + at_an_end,
            origins=self._origins,
            move=self._moves + skipped[..., None, None],
        )

    def _steps_between_pieces(self) -> np.ndarray:
        """Return the cost of the step into each piece from each origin, and of changing state."""
        pieces, states = self.pieces, self.states
        piece, way = np.nonzero(self._origins >= 0)
        before, after = pieces.last[self._origins[piece, way]], pieces.first[piece]
        pairs, excused = list(product(states, states)), _AT_A_GAP * pieces.at_gap[piece]
        moves = np.full((*self._origins.shape, len(pairs)), np.inf)
        count = _AT_ONCE // max(len(piece), 1) + 1
        for k in range(0, len(pairs), count):
            some = pairs[k : k + count]
            change = np.fmax(np.array([[x.cost_of_change(y)] for x, y in some]) - excused, 0)
            steps = self.steps.between(before, after, some).total
            moves[piece, way, k : k + count] = (change + steps).T
        return moves.reshape(*self._origins.shape, len(states), len(states))

    def _stay(self, fault: Fault, datum: float) -> np.ndarray:
        """Return the cost of each piece in one state: its own steps, and the witnesses."""
        pieces, series = self.pieces, self.series
        cost = pieces.inner(self.steps.within(fault).total) + pieces.voices(fault, datum)
        if fault.rarity:
            cost += numbers.FAULT_PER_KM * (series.km[pieces.last] - series.km[pieces.first])
        return cost

    def _junk(self, rarity: Rarity, first: np.ndarray, beyond: np.ndarray) -> np.ndarray:
        """Return the cost that the pieces from `first` to before `beyond` are junk; 0 for none."""
        pieces, km = self.pieces, self.series.km
        start = np.minimum(pieces.bounds[first], len(km) - 1)
        last = np.maximum(pieces.bounds[beyond] - 1, start)
        at_gap, in_turn = (each[first] | each[beyond] for each in (pieces.at_gap, pieces.in_turn))
        within = self._junk_to_last[:, beyond - 1] - self._junk_to_first[:, first]
        cost = rarity.of_run(last - start + 1, at_gap, in_turn)
        cost += numbers.JUNK_PER_KM * (km[last] - km[start])
        return np.where(beyond > first, cost + within.min(0), 0)
