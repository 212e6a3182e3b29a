"""The public functions, and the pages of the manual that can be run."""

import re
from pathlib import Path

import numpy as np
import pytest
import xarray
from helpers import ROOT, START, assert_same_columns, track, write_cruise, write_errata, write_grid

import mgd77kit
from mgd77kit.gmt import pygmt_library

COLUMNS = track(5, tz=3, twt=5.5, faa=[1, 2, 3, 4, 5])


@pytest.fixture
def corrected():
    table = write_errata(COLUMNS, ["Y-E-faa-02: [10]"], [("Y", 2, "D-0-0"), ("Y", 4, "B-W-0")])
    return mgd77kit.apply_errata(write_cruise(COLUMNS), table)


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


def test_every_exported_name_is_there_and_documented():
    assert all(getattr(mgd77kit, name).__doc__ for name in mgd77kit.__all__)


def test_the_api_and_the_commands_agree(kit):
    kit("demo")
    names = {}
    exec(blocks("docs/python.md", "python")[0], names)
    Path("synth001.nc").rename("api.nc")
    kit("sniff", "synth001", "-De", "--review=auto")
    kit("manage", "synth001", "-Ae")
    assert kit("list", "api").out == kit("list", "synth001").out
    np.testing.assert_array_equal(names["table"], kit("list", "api", "-Flon,lat,FAA").numbers)
    assert names["found"].has_errors and names["cruise"].flags is None


def test_sniff_takes_grids():
    columns = track(600, depth=(4000 + 500 * np.sin(np.arange(600) / 50)) / 1.8288)
    grid = write_grid("g.nc", lambda lon, lat: -4000 - 500 * np.sin((lon + 159.9) / 0.15))
    found = mgd77kit.sniff(write_cruise(columns), grids={"depth": Path(grid)})
    assert [f.answer for f in found.findings if f.check == "scale"] == ["1.8288"]
    with pytest.raises(mgd77kit.Mgd77Error, match="did you mean depth"):
        mgd77kit.sniff("99010001.mgd77", grids={"dept": grid})


def test_tables_are_corrected_unless_asked_not_to_be(corrected):
    table = corrected.to_pandas()
    assert (list(table), list(table.index)) == (["lon", "lat", "time", "twt", "faa"], [1, 3, 4, 5])
    np.testing.assert_array_equal(table.faa, [10, 30, np.nan, 50])
    assert table.time[1] == START.replace(tzinfo=None) and table.time.isna().sum() == 1
    assert corrected.to_pandas(["id", "faa"], corrected=False).values.tolist()[1] == ["TEST01", 2]
    dataset = corrected.to_xarray(["faa", "dist"])
    assert (dataset.faa.units, dataset.dist.units) == ("mGal", "km")
    assert dataset.Source_Institution == "Test institute"


@pytest.mark.usefixtures("gmt")
@pytest.mark.parametrize("form", ["to_pandas", "to_xarray"])
def test_tables_go_straight_into_pygmt(corrected, form):
    if pygmt_library.session_class() is None:
        pytest.skip("this PyGMT does not load with the installed GMT")
    import pygmt

    table = getattr(corrected, form)(["lon", "lat", "faa"])
    means = pygmt.blockmean(data=table, region=[-161, -159, 19, 21], spacing=2)
    assert means.iloc[0, 2] == 30
    figure = pygmt.Figure()
    figure.plot(data=getattr(corrected, form)(), region="g", projection="N8c", style="c0.2c")
    figure.savefig("track.png")
    assert Path("track.png").stat().st_size


def test_xarray_opens_our_files_and_cf_describes_the_flags(corrected):
    mgd77kit.write(corrected, "a.nc")
    with xarray.open_dataset("a.nc") as dataset:
        assert dataset.time[0] == np.datetime64("1985-03-01")
        np.testing.assert_allclose(dataset.faa, [1, 2, 3, 4, 5])
        flags = dataset.MGD77_flags
        masks = dict(zip(flags.flag_meanings.split(), flags.flag_masks, strict=True))
        assert np.flatnonzero(flags & masks["bad_faa"]).tolist() == [3]


def test_write_keeps_files_and_warns_of_losses(corrected):
    mgd77kit.write(corrected, "a.m77t")
    np.testing.assert_array_equal(mgd77kit.read("a.m77t")["faa"], [10, 30, np.nan, 50])
    with pytest.raises(mgd77kit.Mgd77Error, match="exists"):
        mgd77kit.write(corrected, "a.m77t")
    mgd77kit.write(corrected, "a.nc")
    assert_same_columns(mgd77kit.read("a.nc"), corrected)
    corrected["twt"][0] = 1.23456
    with pytest.warns(UserWarning, match="twt: rounded"):
        mgd77kit.write(corrected, "a.mgd77")
