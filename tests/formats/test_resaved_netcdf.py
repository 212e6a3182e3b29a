"""MGD77+ files that other programs have saved again."""

from pathlib import Path

import netCDF4
import numpy as np
import pytest
import xarray
from helpers import assert_same_columns, track, write_cruise, write_errata

import mgd77kit

FILE = "99010001.nc"
COLUMNS = track(4, faa=[1, 2, 3, 4], time=[1276560000, 1276560060, np.nan, 1276560180])


@pytest.fixture(autouse=True)
def stored(kit):
    source = write_cruise(COLUMNS)
    for name in ("zeta", "alpha"):
        Path("values").write_text("11\n12\n13\n14\n")
        kit("manage", source, "-Aavalues", f"-I{name}")
    write_errata(COLUMNS, ["Y-E-zeta-10: [2-3]", "Y-E-faa-10: [1-1]"])
    kit("manage", source, "-Ae")


def test_flags_go_by_their_meanings(kit):
    with xarray.open_dataset(FILE, decode_cf=False) as old:
        new = old[sorted(old.variables)].load()
    flags = new["MGD77_flags"]
    new["MGD77_flags"] = (
        (flags != 0).astype("i4").assign_attrs(flag_masks=1, flag_meanings="bad_faa")
    )
    new.to_netcdf("new.nc")
    listed = kit("list", "new.nc", "-Fzeta,alpha,faa").numbers.T
    expected = [[11, np.nan, np.nan, 14], [11, 12, 13, 14], [np.nan, 2, 3, 4]]
    np.testing.assert_array_equal(listed, expected)


def test_flags_that_were_left_out_are_missed(kit):
    with xarray.open_dataset(FILE, decode_cf=False) as old:
        old.drop_vars("MGD77_flags").to_netcdf("new.nc")
    assert "left out MGD77_flags" in kit("list", "new.nc").err


@pytest.mark.parametrize(
    "encoding",
    [
        {},
        {"units": "seconds since 1970-01-01 12:00:00"},
        {"units": "days since 2010-06-01"},
        {"units": "minutes since 2010-06-15", "dtype": "int64"},
        {"units": "nanoseconds since 1970-01-01", "dtype": "int64"},
    ],
)
def test_a_trip_through_xarray_changes_nothing(kit, encoding):
    with xarray.open_dataset(FILE) as old:
        old["time"].encoding.update(encoding)
        old.to_netcdf("new.nc")
    kit("manage", "new.nc", "-Acg", "-Inormal")
    assert_same_columns(mgd77kit.read("new.nc"), mgd77kit.read(FILE))
    assert kit("list", "new.nc", "-Ftime,zeta,faa") == kit("list", FILE, "-Ftime,zeta,faa")


@pytest.mark.parametrize(
    ("units", "first"),
    [
        ("seconds since 1970-01-01 00:00:00 +02:00", "2010-06-14T22:00:00"),
        ("sec since 1970-1-1 0:0:0 -6:00", "2010-06-15T06:00:00"),
        ("s since 1970-01-02T00:00:00Z", "2010-06-16T00:00:00"),
        ("months since 1970-01-01", ""),
        ("seconds since 1970-01-01 00:00:00 EST", ""),
    ],
)
def test_time_units_are_read_in_full_or_refused(kit, units, first):
    with netCDF4.Dataset(FILE, "a") as file:
        file["time"].units = units
    listed = kit("list", FILE, "-Ftime", "-Gb0", status=0 if first else 1)
    assert listed.out.strip() == first and (first or units in listed.err)


def test_a_file_that_the_library_rejects_is_refused(kit):
    """scipy writes scalars after the records' start, which the format does not allow."""
    with xarray.open_dataset(FILE, decode_cf=False) as old:
        old.to_netcdf("new.nc", engine="scipy", unlimited_dims=["time"])
    with pytest.raises(OSError, match="NetCDF"):
        netCDF4.Dataset("new.nc")
    assert "damaged" in kit("list", "new.nc", status=1).err
