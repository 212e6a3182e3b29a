"""Quick ways of searching and averaging along a track, against the plain ones."""

import numpy as np
import pytest

from mgd77kit.geophysics import medians, relief_nearby, runs

SIZES = [1, 2, 29, 30, 31, 500]


def times(size):
    """Mostly a minute apart, with repeated stamps and gaps."""
    steps = np.random.default_rng(size).choice([60, 0, 7.3, 5000], size, p=[0.85, 0.05, 0.05, 0.05])
    return 1e9 + steps.cumsum()


@pytest.mark.parametrize("size", SIZES)
def test_the_first_time_that_is_not_before_another(size):
    time = times(size)
    wanted = time + np.array([[-1e6], [-300], [-0.1], [0], [61], [3600]])
    expected = (time < wanted[..., None]).sum(-1)
    assert np.array_equal(runs.first_not_before(time, wanted), expected)


@pytest.mark.parametrize("size", SIZES)
def test_the_places_that_are_far_from_all_others(size):
    among = times(size)
    places = np.arange(among[0] - 2000, among[-1] + 2000, 100)
    expected = np.abs(places[:, None] - among).min(1) > 500
    assert np.array_equal(runs.is_far_from(places, among, 500), expected)


@pytest.mark.parametrize("size", SIZES)
def test_the_share_nearby_has_a_whole_window_at_the_ends_too(size):
    mask = np.random.default_rng(size).random(size) < 0.4
    starts = np.clip(np.arange(size) - 15, 0, max(size - 30, 0))
    assert runs.share_nearby(mask) == pytest.approx([mask[k : k + 30].mean() for k in starts])


def test_the_first_in_each_cell_and_its_number():
    assert runs.first_in_each(np.array([0, 1.4, 1.5, 1.5, 7, 7.4]), 1.5).tolist() == [0, 2, 4]
    assert not runs.first_in_each(np.empty(0), 1.5).size
    there_and_back = np.array([[1, 2, 11, 11, 3.0], [0, 0, 0, -5, 0], [0, 0, 0, 0, 0]])
    a, b, c, d, e = runs.numbered_cells(there_and_back, 10)
    assert a == b == e and len({a, c, d}) == 3


@pytest.mark.parametrize("size", [10, 19, 500, 503])
def test_the_medians_of_parts(size):
    values = np.random.default_rng(size).normal(size=size)
    expected = [np.median(part) for part in np.array_split(values, 10)]
    assert medians.medians_of_parts(values, 10).tolist() == expected


@pytest.mark.parametrize("block", [9, 10, 25])
def test_local_medians_run_straight_between_the_middles_of_blocks(block):
    values = np.random.default_rng(block).normal(size=5 * block + 3)
    of_blocks = np.median(values[:-3].reshape(5, block), axis=1)
    expected = np.interp(np.arange(len(values)), block * np.arange(0.5, 5), of_blocks)
    assert medians.local_median(values, block) == pytest.approx(expected)


def test_the_relief_near_an_even_slope():
    sounded = np.arange(0, 101.0)
    soundings, km = (sounded, 3000 + 20 * sounded), np.array([0, 50, 109, 111.0])
    depth = relief_nearby.least_depth(km, soundings)
    np.testing.assert_allclose(depth, [3000, 3900, 5000, np.nan])
    np.testing.assert_allclose(relief_nearby.steepest_slope(km, soundings)[1:], [20, 0, np.nan])
