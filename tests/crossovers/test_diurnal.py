"""The column `diurnal`, in list and manage."""

from pathlib import Path

import numpy as np
import pytest
from ships import line, write

import mgd77kit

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


def alone_in_gmt(gmt, lon, lat, stamp):
    """The rise of the total field, from calls of mgd77magref that hold this one record."""
    record = f"{lon} {lat} 0 {stamp}\n".encode()
    main, outer = (
        gmt("mgd77magref", f"-Fxyz/{sources}", stdin=record).numbers.ravel()
        for sources in ("0", "3456")
    )
    return np.linalg.norm(main + outer) - np.linalg.norm(main)


def diurnal_of(records):
    rows = "".join(f"{lon},{lat},{stamp}\n" for lon, lat, stamp in records)
    Path("a.csv").write_text("lon,lat,time\n" + rows)
    return mgd77kit.read("a.csv").to_pandas(["diurnal"])["diurnal"].to_numpy()


def test_each_record_has_the_solar_flux_of_its_own_date(gmt):
    records = [
        (-25, 9, "1980-06-01T13:00:00"),  # a solar maximum, between two months
        (-25, 9, "1964-07-01T13:00:00"),  # a minimum
        (-25, 9, "1980-02-29T13:00:00"),
        (150, 8, "1989-12-31T02:00:00"),
        (-80, -12, "1960-01-02T17:00:00"),
        (80, -40, "2002-08-20T07:00:00"),
    ]
    expected = [alone_in_gmt(gmt, *record) for record in records]
    np.testing.assert_allclose(diurnal_of(records), expected, atol=0.001)


def test_a_long_track_has_each_leg_s_own_flux(gmt):
    starts = np.array(["1964-07-01T06:00:20", "1980-06-27T06:00:20"], "datetime64[s]")
    stamps = (starts[:, None] + 60 * np.arange(600)).ravel()
    records = [(round(-25 + 0.003 * k, 3), 9, stamp) for k, stamp in enumerate(stamps)]
    chosen = [0, 367, 599, 600, 1012]
    expected = [alone_in_gmt(gmt, *records[k]) for k in chosen]
    np.testing.assert_allclose(diurnal_of(records)[chosen], expected, atol=0.1)
