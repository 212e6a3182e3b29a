"""The column `diurnal`, in list and manage."""

import numpy as np
import pytest
from ships import line, write

pytestmark = pytest.mark.usefixtures("gmt")


def test_it_is_nan_with_a_warning_beyond_the_years_of_cm4(kit):
    write("a", line((0, 0), (1, 0), 2), [0, 3e8], np.datetime64("2000-01-01T12:00:00"))
    said = kit("list", "in", "-Fdiurnal")
    assert list(np.isnan(said.column)) == [False, True] and "CM4 covers" in said.err


def test_manage_stores_it_and_noon_raises_the_field_at_the_equator(kit):
    write("a", line((0, 10), (0.1, 10), 2), [0, 11 * 3600])
    kit("manage", "in/a.xyz", "-Acd", "-Idaily")
    stored, computed = kit("list", "a.nc", "-Fdaily,diurnal").numbers.T
    np.testing.assert_allclose(stored, computed, atol=0.01)
    assert 20 < stored[1] - stored[0] < 200  # the equatorial electrojet
