import shutil
from pathlib import Path

import netCDF4
import numpy as np
import pytest
from helpers import REAL, assert_same_columns, cruise_of, track, write_cruise

import mgd77kit
from mgd77kit.formats.mgd77plus import netcdf_writer

STORED = "-Fatime,tz,lon,lat,ptc,twt,depth,bcc,mtf1,mag,msd,gobs,eot,faa,id,sln,sspn"


def through_netcdf(cruise):
    netcdf_writer.write(cruise, Path(f"{cruise.name}.nc"))
    return mgd77kit.read(f"{cruise.name}.nc")


@pytest.mark.parametrize("name", REAL)
def test_real_cruises_lose_nothing_and_gmt_lists_the_same(data, kit, gmt, name):
    source = mgd77kit.read(data / "cruises" / name)
    stored = through_netcdf(source)
    assert_same_columns(stored, source, source.columns)
    assert all(stored.header[item] == text for item, text in source.header.items.items())
    file = f"{source.name}.nc"
    assert kit("list", file, STORED).rows == gmt("mgd77list", file, STORED).rows


def test_values_beyond_gmts_usual_storage_are_kept_and_gmt_reads_them(gmt):
    wide = {"tz": 5.5, "twt": 25.5, "mag": 4000.25, "msd": 1.5, "gobs": 0.1, "faa": 1.23456789}
    source = cruise_of(track(3, bqc=[1, 2, np.nan], **{k: [v, 1, np.nan] for k, v in wide.items()}))
    source.header.items["Chief_Scientist"] = "Ångström " * 9 + "end"
    stored = through_netcdf(source)
    assert_same_columns(stored, source, source.columns)
    assert stored.header["Chief_Scientist"].endswith("Ångström end")
    listed = gmt("mgd77list", "test.nc", f"-F{','.join(wide)}").numbers[0]
    np.testing.assert_allclose(listed, list(wide.values()), rtol=1e-11)


def test_a_date_without_a_time_is_kept():
    Path("t.m77t").write_text("T\t0\t19850301\t\t1\t2\nT\t0\t19850230\t1200\t1\t2\n")
    stored = through_netcdf(mgd77kit.read("t.m77t"))
    np.testing.assert_array_equal(stored["src_date"], [19850301, 19850230])
    np.testing.assert_array_equal(stored["src_hhmm"], [np.nan, 1200])


@pytest.mark.parametrize("size", [1, 3])
def test_an_untimed_cruise_that_never_moves_keeps_its_length(size):
    assert len(through_netcdf(cruise_of(track(size, time=np.nan, lon=5)))) == size


def test_we_read_what_gmt_converts(data, gmt):
    shutil.copy(data / "cruises/01010221.mgd77", ".")
    gmt("mgd77convert", "01010221", "-Fa", "-Tc")
    theirs, source = mgd77kit.read("01010221.nc"), mgd77kit.read("01010221.mgd77")
    assert_same_columns(theirs, source)
    assert theirs.header["Port_of_Arrival"] == "HONOLULU"


def test_gmts_longitudes_across_the_dateline_come_back(gmt):
    lon = [179.99, -179.99, -179.98]
    gmt("mgd77convert", write_cruise(track(3, lon=lon)).stem, "-Fa", "-Tc")
    assert mgd77kit.read("99010001.nc")["lon"].tolist() == lon


def test_extra_and_reordered_columns_go_by_name(data, kit):
    path = data / "cruises/01010006.nc"
    listed = kit("list", path, "-Fmtf2,best_cm4,ptc").numbers
    with netCDF4.Dataset(path) as file:
        np.testing.assert_allclose(listed[:, 0], file["mtf2"][:].astype(float).filled(np.nan))
        np.testing.assert_allclose(listed[:, 1], file["best_cm4"][:].filled(np.nan))
        assert (listed[:, 2] == file["ptc"][...]).all()


def test_a_truncated_file_is_refused_and_not_read_as_zeros():
    through_netcdf(cruise_of(track(500, depth=np.arange(500))))
    whole = Path("test.nc").read_bytes()
    for kept in (100, len(whole) // 2, len(whole) - 8):
        Path("cut.nc").write_bytes(whole[:kept])
        with pytest.raises(mgd77kit.Mgd77Error, match="cut short"):
            mgd77kit.read("cut.nc")


@pytest.mark.parametrize("kind", ["NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA", "NETCDF4"])
def test_a_file_saved_again_in_another_netcdf_format(kit, kind):
    kit("convert", write_cruise(track(5, faa=[1, 2, 3, np.nan, 5], btc=[1, 3, 1, 3, 1])), "-Tc")
    with netCDF4.Dataset("99010001.nc") as old, netCDF4.Dataset("new.nc", "w", format=kind) as new:
        old.set_auto_maskandscale(False)
        new.setncatts(old.__dict__)
        for name, dimension in old.dimensions.items():
            new.createDimension(name, None if dimension.isunlimited() else len(dimension))
        for name, variable in old.variables.items():
            described = dict(variable.__dict__)
            fill = described.pop("_FillValue", None)
            copy = new.createVariable(name, variable.dtype, variable.dimensions, fill_value=fill)
            copy.setncatts(described)
            copy.set_auto_maskandscale(False)
            copy[...] = variable[...]
    assert_same_columns(mgd77kit.read("new.nc"), mgd77kit.read("99010001.mgd77"))
