"""The cheapest path through the pieces of a column, and the cheapest that has a piece in a state.

A path visits pieces in order, each in one state, and the pieces that it skips are junk. This is
the Viterbi algorithm, run from both ends. It is solved for several datums of the column at once.
"""

from dataclasses import dataclass

import numpy as np

JUNK = -1  # the state of a piece that the path skips


@dataclass(frozen=True)
class Costs:
    """What each part of a path costs. An infinite cost forbids it."""

    stay: np.ndarray  # [datum, piece, state]
    begin: np.ndarray  # [datum, piece, state], with all before the piece as junk
    end: np.ndarray  # [piece, state], with all after it as junk
    origins: np.ndarray  # [piece, way]: the earlier pieces from which it is reached; -1 for none
    move: np.ndarray  # [piece, way, state there, state here]; way 0 is from the piece just before


class Paths:
    """The best account, as `states` and `datum`, and what any other would cost beyond it."""

    def __init__(self, costs: Costs) -> None:
        self.costs = costs
        datums, pieces, states = costs.stay.shape
        # The least cost up to a piece and with it, and that after it. Index -1 is a dead end.
        self._up_to, self._after = np.full((2, datums, pieces + 1, states), np.inf)
        for piece in range(pieces):
            arrival = np.minimum(self._arrivals(piece).min((1, 2)), costs.begin[:, piece])
            self._up_to[:, piece] = arrival + costs.stay[:, piece]
        self._after[:, :-1] = costs.end
        for piece in range(pieces - 1, 0, -1):
            onward = self._after[:, piece] + costs.stay[:, piece]
            through = (costs.move[piece] + onward[:, None, None]).min(3)
            origins = costs.origins[piece]
            self._after[:, origins] = np.minimum(self._after[:, origins], through)
        whole = self._up_to[:, :-1] + costs.end
        self.least = float(whole.min())
        self.datum, piece, state = map(int, np.unravel_index(whole.argmin(), whole.shape))
        self.states = self._traced_back(piece, state)
        # [piece, state]: the extra cost of the best account that has the piece in that state.
        self.margins = (self._up_to + self._after)[:, :-1].min(0) - self.least

    def _arrivals(self, piece: int) -> np.ndarray:
        before = self._up_to[:, self.costs.origins[piece], :, None]
        return np.asarray(before + self.costs.move[piece])

    def _traced_back(self, piece: int, state: int) -> np.ndarray:
        states = np.full(self.costs.stay.shape[1], JUNK)
        while True:
            states[piece] = state
            arrivals = self._arrivals(piece)[self.datum, :, :, state]
            if self.costs.begin[self.datum, piece, state] <= arrivals.min():
                return states
            way, state = divmod(int(arrivals.argmin()), arrivals.shape[1])
            piece = int(self.costs.origins[piece, way])

    def margin(self, first: int, last: int, state: int) -> float:
        """Return the extra cost of the best account with pieces `first` to `last` in one state."""
        rest = slice(first + 1, last + 1)
        within = (
            self.costs.stay[:, rest, state].sum(1) + self.costs.move[rest, 0, state, state].sum()
        )
        whole = self._up_to[:, first, state] + within + self._after[:, last, state]
        return float(whole.min() - self.least)
