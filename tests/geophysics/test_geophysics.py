from datetime import UTC, datetime

import boule
import numpy as np
import ppigrf
import pytest
from pyproj import Geod

from mgd77kit.geophysics import gravity, igrf, medians, track
from mgd77kit.geophysics.carter import CarterTable
from mgd77kit.geophysics.texture import is_multiple
from mgd77kit.gmt.install import carter_table
from mgd77kit.model import clock


def one(*values):
    return [np.array([float(value)]) for value in values]


def test_igrf_at_the_end_of_its_span():
    assert igrf.total_field(*one(-40, -23, 2030))[0] == pytest.approx(23361.73, abs=0.005)


@pytest.mark.parametrize("year", [1900, 1945, 1965, 1995, 2000, 2025])
def test_igrf_agrees_with_ppigrf_all_over_the_globe(year):
    rng = np.random.default_rng(year)
    lon, lat = rng.uniform(-180, 180, 50), rng.uniform(-89.9, 89.9, 50)
    expected = np.linalg.norm(ppigrf.igrf(lon, lat, 0, datetime(year, 1, 1)), axis=0)[0]
    np.testing.assert_allclose(igrf.total_field(lon, lat, np.full(50, year)), expected, atol=0.01)


def test_igrf_between_epochs_and_at_the_pole():
    when = datetime(1982, 8, 13)
    year = clock.decimal_year(np.array([when.replace(tzinfo=UTC).timestamp()]))[0]
    expected = np.linalg.norm(ppigrf.igrf(10, 89.99999, 0, when))
    assert igrf.total_field(*one(10, 90, year))[0] == pytest.approx(expected, abs=0.1)


@pytest.mark.parametrize(
    "place", [(0, 0, 1899.99), (0, 0, 2030.01), (0, 91, 2000), (np.nan, 0, 2000)]
)
def test_igrf_is_nan_where_it_is_not_defined(place):
    assert np.isnan(igrf.total_field(*one(*place))[0])


def test_1980_gravity_is_that_of_grs80():
    lat = np.linspace(-90, 90, 37)
    expected = boule.GRS80.normal_gravity((None, lat, np.zeros_like(lat)))
    np.testing.assert_allclose(
        gravity.normal_gravity(0 * lat, lat, 4), expected, atol=0.001, rtol=0
    )


@pytest.mark.parametrize(
    ("formula", "lon", "equator", "pole"),
    [(1, 108, 978052.0, 983221.0), (2, 0, 978049.0, 983221.3), (3, 0, 978031.8, 983217.8)],
)
def test_older_gravity_formulas_give_their_published_end_values(formula, lon, equator, pole):
    found = gravity.normal_gravity(np.full(2, lon), np.array([0.0, 90.0]), formula)
    np.testing.assert_allclose(found, [equator, pole], atol=0.06, rtol=0)


@pytest.mark.parametrize("azimuth", [0, 90, 200, 270])
def test_eotvos_matches_the_formula_in_knots(azimuth):
    expected = 7.5038 * 10 * np.cos(np.radians(30)) * np.sin(np.radians(azimuth)) + 0.4154
    found = gravity.eotvos(*one(30, 10 * 1852 / 3600, azimuth))[0]
    assert found == pytest.approx(expected, abs=0.02)


@pytest.mark.usefixtures("gmt")
@pytest.mark.parametrize(
    ("lon", "lat", "twt", "depth"),
    [
        (-42.78628, 45.90264, 6.216, 4684),
        (0, 0, 5051 / 750, 5079.5),
        (-159.9, 20.2, 5.793, 4346.9),
        (200.1, 20.2, 5.793, 4346.9),
        (0, 0, 0.1, 75),
    ],
)
def test_carter_reference_depths_and_their_inverse(lon, lat, twt, depth):
    table = carter_table()
    assert table.depth(*one(lon, lat, twt))[0] == pytest.approx(
        depth, abs=0.5 if twt == 6.216 else 0.06
    )
    assert table.travel_time(*one(lon, lat, depth))[0] == pytest.approx(twt, abs=0.001)


@pytest.mark.usefixtures("gmt")
@pytest.mark.parametrize("case", [(0, 0, 30), (0, 0, -1), (np.nan, 0, 5), (0, 95, 5)])
def test_carter_is_nan_off_its_table(case):
    assert np.isnan(carter_table().depth(*one(*case))[0])


def test_carter_table_may_have_four_comment_lines(gmt, gmt_user_folder):
    table = CarterTable.parse((gmt_user_folder / "mgg/carter.d").read_text())
    assert table.zone(*one(-159.9, 20.2))[0] == 52


def test_legs_across_the_dateline_and_the_pole_are_near_geodesics():
    lon, lat = np.array([179.9, -179.9, -179.9, 0.1]), np.array([10, 10, 89.9, 89.9])
    azimuth, _, length = Geod(ellps="WGS84").inv(lon[:-1], lat[:-1], lon[1:], lat[1:])
    np.testing.assert_allclose(track.leg_lengths(lon, lat), length, rtol=0.002)
    np.testing.assert_allclose(np.cos(np.radians(track.leg_azimuths(lon, lat) - azimuth)), 1)


def test_a_record_without_position_does_not_spoil_the_distance():
    distance = track.distance_along(np.array([0, np.nan, 1, 2]), np.array([0, 0, 99.9, 0]))
    np.testing.assert_allclose(distance, [0, np.nan, np.nan, 222390], atol=1)


@pytest.mark.parametrize("year", [1905, 1965, 2000, 2025])
def test_igrf_between_its_nodes_is_that_of_ppigrf(year):
    random = np.random.default_rng(year)
    lon, lat = random.uniform(-180, 360, 3000), np.r_[random.uniform(-90, 90, 2998), 89.99, -89.99]
    expected = np.linalg.norm(ppigrf.igrf(lon, lat, 0, datetime(year, 1, 1)), axis=0)[0]
    np.testing.assert_allclose(
        igrf.total_field(lon, lat, np.full(3000, year)), expected, atol=0.01, rtol=0
    )


def test_medians_are_numpys():
    for size in (1, 2, 7, 1000):
        values = np.random.default_rng(size).normal(size=(3, size))
        assert medians.median(values[0]) == np.median(values[0])
        np.testing.assert_array_equal(medians.row_medians(values), np.median(values, axis=1))
    assert np.isnan(medians.median(np.array([np.nan, 1, 2])))


@pytest.mark.parametrize("size", [1, 2, 3, 20, 21, 997])
def test_percentiles_are_those_of_numpy(size):
    values = np.random.default_rng(size).normal(0, 50, size)
    for percent in (0, 5, 50, 90, 95, 100):
        assert medians.percentile(np.sort(values), percent) == np.percentile(values, percent)


def test_multiples_of_a_step():
    assert is_multiple(np.array([-15, 0, np.nan, 980_005]), 5)
    assert not is_multiple(np.array([-15, 0, np.nan, 980_006]), 5)
    assert not is_multiple(np.array([3, 980_000.1]))
