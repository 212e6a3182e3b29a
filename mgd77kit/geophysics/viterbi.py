"""The cheapest path through the pieces of a column, and the cheapest that has a piece in a state.

A path visits pieces in order, each in one state, and the pieces that it skips are junk. This is
the Viterbi algorithm, run from both ends. It is solved for several datums of the column at once.
"""

from dataclasses import dataclass
from functools import cached_property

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
        # A node is a piece in one state, and each is reached from several nodes: [piece, node].
        self._sources = (costs.origins[..., None] * states + np.arange(states)).reshape(pieces, -1)
        self._moves = costs.move.reshape(pieces, -1, states)
        self._stay = costs.stay.transpose(1, 2, 0)
        # [piece, state, datum]: the least cost up to a piece and with it. Piece -1 is a dead end.
        self._up_to = np.full((pieces + 1, states, datums), np.inf)
        nodes, begins = self._up_to.reshape(-1, datums), costs.begin.transpose(1, 2, 0)
        each_piece = self._sources[..., None], self._moves[..., None], begins, self._stay
        for sources, moves, begin, stay, up_to in zip(*each_piece, self._up_to, strict=False):
            arrival = np.minimum.reduce(nodes.take(sources, 0) + moves)
            np.add(np.minimum(arrival, begin), stay, up_to)
        whole = self._up_to[:-1].transpose(2, 0, 1) + costs.end
        self.least = float(whole.min())
        self.datum, piece, state = map(int, np.unravel_index(whole.argmin(), whole.shape))
        self.states = self._traced_back(piece, state)

    def _traced_back(self, piece: int, state: int) -> np.ndarray:
        arrivals = self._up_to[..., self.datum].take(self._sources)[..., None] + self._moves
        begins = (self.costs.begin[self.datum] <= arrivals.min(1)).tolist()
        came_from = np.take_along_axis(self._sources, arrivals.argmin(1), 1).tolist()
        states = np.full(len(begins), JUNK)
        while True:
            states[piece] = state
            if begins[piece][state]:
                return states
            piece, state = divmod(came_from[piece][state], len(begins[0]))

    @cached_property
    def _after(self) -> np.ndarray:
        """[piece, state, datum]: the least cost of all that comes after a piece."""
        after = np.full(self._up_to.shape, np.inf)
        after[:-1] = self.costs.end[..., None]
        nodes = after.reshape(-1, len(self.costs.stay))
        each_piece = self._sources, self._moves[..., None], self._stay, after[:-1]
        for sources, moves, stay, onward in zip(*(x[:0:-1] for x in each_piece), strict=True):
            through = np.minimum.reduce(moves + (onward + stay), 1)
            nodes[sources] = np.minimum(nodes.take(sources, 0), through)
        return after

    @cached_property
    def margins(self) -> np.ndarray:
        """[piece, state]: the extra cost of the best account that has the piece in that state."""
        return np.asarray((self._up_to + self._after)[:-1].min(2) - self.least)

    def margin(self, first: int, last: int, state: int) -> float:
        """Return the extra cost of the best account with pieces `first` to `last` in one state."""
        rest = slice(first + 1, last + 1)
        within = (
            self.costs.stay[:, rest, state].sum(1) + self.costs.move[rest, 0, state, state].sum()
        )
        whole = self._up_to[first, state] + within + self._after[last, state]
        return float(whole.min() - self.least)
