"""The one cheapest account of a column, as runs of junk and of faults, each with its margin."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mgd77kit.geophysics.runs import runs
from mgd77kit.geophysics.viterbi import JUNK, Paths
from mgd77kit.sniffer.review import numbers
from mgd77kit.sniffer.review.faults import Fault
from mgd77kit.sniffer.review.model import Model, Rarity
from mgd77kit.sniffer.review.pieces import SOLID


@dataclass(frozen=True)
class Run:
    """The values from index `start` to before `end`, which the account does not find sound."""

    start: int
    end: int
    fault: Fault | None  # None for junk
    margin: float  # the extra cost of the best account in which they are sound
    in_turn: bool = False
    at_gap: bool = False

    @property
    def size(self) -> int:
        return self.end - self.start

    @property
    def at(self) -> slice:
        return slice(self.start, self.end)


class Account:
    """`state` has an index into the model's states for each value, or JUNK. State 0 is sound.

    `disproved` are runs of earlier accounts, where this one may use no fault.
    """

    def __init__(self, model: Model, rarity: Rarity, disproved: Iterable[Run] = ()) -> None:
        self.model, self.rarity = model, rarity
        self.series, self.steps, self.witnesses = model.series, model.steps, model.witnesses
        self.pieces, self.states = model.pieces, model.states
        ruled_out = np.zeros((len(self.pieces), len(self.states)), bool)
        for run in disproved:
            first, end = np.searchsorted(self.pieces.bounds, [run.start, run.end])
            ruled_out[first:end, 1:] = True
        self._paths = Paths(model.costs(rarity, ruled_out))
        self.datum = model.datums[self._paths.datum]
        self.state = np.repeat(self._paths.states, self.pieces.sizes)
        self.kept = np.flatnonzero(self.state != JUNK)

    @cached_property
    def mended(self) -> np.ndarray:
        """The values with their faults undone, and NaN for junk."""
        values = np.full(len(self.series), np.nan)
        for state, fault in enumerate(self.states):
            at = np.flatnonzero(self.state == state)
            values[at] = self.series.without(fault, at)
        return values

    @cached_property
    def certainty(self) -> np.ndarray:
        """For each value, the extra cost of the best account that keeps it in another state."""
        is_own = self._paths.states[:, None] == np.arange(len(self.states))
        return np.repeat(np.where(is_own, np.inf, self._paths.margins).min(1), self.pieces.sizes)

    def lead(self, run: Run) -> float:
        """Return the extra cost of the best account that gives a whole run another fault."""
        first, end = np.searchsorted(self.pieces.bounds, [run.start, run.end])
        costs = {x: self._paths.margin(first, end - 1, k) for k, x in enumerate(self.states) if k}
        own = costs.pop(self.states[self.state[run.start]])
        return min(costs.values(), default=np.inf) - own

    def runs(self) -> list[Run]:
        """Return the runs of each fault, which reach across junk, and then the runs of junk."""
        states, pieces, found = self._paths.states, self.pieces, []
        if not states.any():
            return []
        kept, as_sound = np.flatnonzero(states != JUNK), self._paths.margins[:, 0]
        for part in np.split(kept, np.flatnonzero(np.diff(states[kept])) + 1):
            if states[part[0]]:
                margin = as_sound[part[pieces.sizes[part].argmax()]]
                found.append(self._run(part[0], part[-1], self.states[states[part[0]]], margin))
        # A solid piece that could well be sound does not go on the strength of junk beside it.
        is_doubtful = (pieces.sizes >= SOLID) & (as_sound < numbers.MARGIN_TO_ACT)
        for chosen in (~is_doubtful, is_doubtful):
            for first, end in runs((states == JUNK) & chosen):
                found.append(self._run(first, end - 1, None, self._paths.margin(first, end - 1, 0)))
        return found

    def _run(self, first: int, last: int, fault: Fault | None, margin: float) -> Run:
        pieces, ends = self.pieces, [first, last + 1]
        start, end = pieces.bounds[ends].tolist()
        in_turn, at_gap = bool(pieces.in_turn[ends].any()), bool(pieces.at_gap[ends].any())
        return Run(start, end, fault, float(margin), in_turn, at_gap)
