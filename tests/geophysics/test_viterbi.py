"""The cheapest path and its margins, against a count of every path."""

from itertools import pairwise, product

import numpy as np
import pytest

from mgd77kit.geophysics import relief_pull
from mgd77kit.geophysics.viterbi import JUNK, Costs, Paths

PIECES, STATES, DATUMS = 5, 2, 2


def cost_of(costs, datum, states):
    kept = [piece for piece, state in enumerate(states) if state != JUNK]
    total = costs.begin[datum, kept[0], states[kept[0]]] + costs.end[kept[-1], states[kept[-1]]]
    total += sum(costs.stay[datum, piece, states[piece]] for piece in kept)
    return total + sum(costs.move[b, b - a - 1, states[a], states[b]] for a, b in pairwise(kept))


@pytest.mark.parametrize("seed", range(8))
def test_the_best_path_and_the_margins_are_those_of_an_exhaustive_search(seed):
    random = np.random.default_rng(seed).normal
    origins = np.maximum(np.arange(PIECES)[:, None] - np.arange(1, PIECES), -1)
    costs = Costs(
        *random(size=(2, DATUMS, PIECES, STATES)),
        random(size=(PIECES, STATES)),
        origins,
        random(size=(*origins.shape, STATES, STATES)),
    )
    every = {
        (datum, states): cost_of(costs, datum, states)
        for datum in range(DATUMS)
        for states in product((JUNK, *range(STATES)), repeat=PIECES)
        if max(states) != JUNK
    }
    paths, least = Paths(costs), min(every.values())
    assert (paths.datum, tuple(paths.states)) == min(every, key=every.get)
    for piece, state in product(range(PIECES), range(STATES)):
        best = min(cost for (_, states), cost in every.items() if states[piece] == state)
        assert paths.margins[piece, state] == pytest.approx(best - least)
    sound = min(cost for (_, states), cost in every.items() if states[1:4] == (0, 0, 0))
    assert paths.margin(1, 3, 0) == pytest.approx(sound - least)


def test_the_pull_of_a_low_ridge_fits_it_and_not_a_level_floor():
    """A thin strip pulls a slab's share of the angle that it subtends."""
    km = np.linspace(-20, 20, 801)
    ridge = 4000 - 400 * (np.abs(km) < 3)
    pull = 0.07 * 400 * (np.arctan((3 - km) / 3.8) + np.arctan((3 + km) / 3.8)) / np.pi
    (window,) = relief_pull.windows_round(-3, 3, 4000)
    assert relief_pull.discord(window, (km, ridge), (km, pull)) < 0.1
    assert relief_pull.discord(window, (km, np.full(801, 4000.0)), (km, pull)) > 5
    assert np.isnan(relief_pull.discord(window, (km, ridge), (km[:300], pull[:300])))
