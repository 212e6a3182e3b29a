"""The interpolator, against formulas and against made-up fields that are known everywhere."""

import numpy as np
import pytest

from mgd77kit.geophysics import withholding
from mgd77kit.geophysics.blocks import Blocks, block_medians, on_sphere
from mgd77kit.geophysics.interpolator import Interpolator
from mgd77kit.geophysics.kriging import Covariance, krige
from mgd77kit.model.region import Region

KM = 111.195  # in a degree


@pytest.fixture(autouse=True)
def quickly(monkeypatch):
    monkeypatch.setattr(withholding, "_TO_CHOOSE", 30)


def hills(lon, lat):
    """Waves of 15 to 150 km, five times as high in the east as in the west."""
    random = np.random.default_rng(1)
    lengths, courses = np.geomspace(15, 150, 60), random.uniform(0, 2 * np.pi, 60)
    along = KM * (np.outer(lon, np.cos(courses)) + np.outer(lat, np.sin(courses)))
    waves = np.sin(2 * np.pi * along / lengths + random.uniform(0, 7, 60)) @ lengths**0.7
    return waves * (3 + 2 * np.tanh(6 * (lon - 1))) / 50


def transits(count):
    """Return the longitudes, latitudes and cruises of straight tracks across 0/2/0/2."""
    ends = np.random.default_rng(2).uniform(0, 2, (count, 2))
    along = np.linspace(0, 2, 150)
    lines = [np.array([along, np.linspace(*each, 150)]) for each in ends]
    lon, lat = np.hstack([line[::-1] if k % 2 else line for k, line in enumerate(lines)])
    return lon, lat, np.repeat(np.arange(count), 150)


def fitted(lon, lat, cruises, values):
    """Return the interpolator, and a function that gives its values and errors at places."""
    flat = np.zeros(len(lon))
    made = Interpolator(
        on_sphere(lon, lat), values, cruises, flat, Region(0, 2, 0, 2), 2, 20, False
    )

    def at(east, north):
        kriged = made.piece(on_sphere(east, north)).kriged()
        return kriged[0], made.error(kriged, np.zeros(len(east)))

    return made, at


def test_a_block_is_the_median_of_one_cruise_in_one_cell():
    lon, cruises = np.array([0, 1, 2, 1, 200]) / 1000, np.array([0, 0, 0, 1, 1])
    blocks = block_medians(on_sphere(lon, 0 * lon), np.array([1, 900, 3, 7, 8.0]), cruises, 5)
    assert blocks.values.tolist() == [3, 7, 8] and blocks.cruises.tolist() == [0, 1, 1]


def test_two_blocks_give_the_simple_kriging_of_the_textbooks():
    lon, wanted = np.array([0, 0.1]), np.array([0.02, 0.3, 9])
    blocks = Blocks(on_sphere(lon, 0 * lon), np.array([10, -4.0]), np.arange(2), np.arange(2))
    model = Covariance(1, 8, smoothness=0, regional=0, scatter=0.25, track=0)
    between = np.exp(-KM * np.abs(lon - lon[:, None]) / 8) + 0.25 * np.eye(2)
    towards = np.exp(-KM * np.abs(lon - wanted[:, None]) / 8)
    weights = towards @ np.linalg.inv(between)
    found = krige(blocks, blocks.places[0], on_sphere(wanted, 0 * wanted), model, True)
    np.testing.assert_allclose(found[0], weights @ blocks.values, atol=1e-3)
    np.testing.assert_allclose(found[1], 1 - (weights * towards).sum(1), atol=1e-3)


def test_the_variance_of_normal_misses_is_found():
    random = np.random.default_rng(0)
    terms = np.array(
        [random.exponential(1, 20_000), random.exponential(1, 20_000), np.ones(20_000)]
    )
    variance = 9 * terms[0] + 1
    factors = withholding.error_factors(random.normal(0, np.sqrt(variance)), terms)
    assert np.quantile(np.abs(np.sqrt(factors @ terms / variance) - 1), 0.9) < 0.1


@pytest.mark.parametrize(("count", "contrast"), [(24, 2.5), (2, 1.3)])
def test_the_stated_error_is_true_of_the_sea_between_the_tracks(count, contrast):
    lon, lat, cruises = transits(count)
    noise = np.random.default_rng(3).normal(0, 0.2, len(lon))
    made, at = fitted(lon, lat, cruises, hills(lon, lat) + noise)
    assert made.by_cruise == (count > 2)
    east, north = np.random.default_rng(4).uniform(0, 2, (2, 4000))
    km = KM * np.hypot(east[:, None] - lon, north[:, None] - lat).min(1)
    east, north, km = east[km < 20], north[km < 20], km[km < 20]
    values, errors = at(east, north)
    misses = np.abs(values - hills(east, north))
    assert 0.55 < np.mean(misses < errors) < 0.85
    for part in (east < 0.7, east > 1.3, km < 3, km > 8):
        assert 0.45 < np.mean(misses[part] < errors[part]) < 0.92
    assert np.median(errors[east > 1.3]) > contrast * np.median(errors[east < 0.7])


def test_there_is_no_step_between_patches():
    lon, lat, cruises = transits(16)
    at = fitted(lon, lat, cruises, hills(lon, lat))[1]
    along = np.linspace(0.1, 1.9, 20_000)
    steps = np.abs(np.diff(at(along, along / 2 + 0.3)[0]))
    assert steps.max() < 2 * np.abs(np.diff(hills(along, along / 2 + 0.3))).max()


def test_tracks_that_are_off_level_leave_no_stripes():
    lon, lat, cruises = transits(24)
    offsets = np.random.default_rng(5).normal(0, 3, 24)
    at = fitted(lon, lat, cruises, 10 * np.sin(2 * lon) + offsets[cruises])[1]
    left = at(lon, lat)[0] - 10 * np.sin(2 * lon)
    assert left.std() < offsets.std() / 2
