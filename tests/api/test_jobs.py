"""Every command as a Python function."""

from datetime import datetime
from pathlib import Path

import numpy as np
import pytest
import xarray
from helpers import track, write_cruise, write_errata
from PIL import Image

import mgd77kit

COLUMNS = track(60, depth=4000 + np.arange(60), faa=np.arange(60) / 10)


@pytest.fixture(autouse=True)
def cruises():
    for name in "ab":
        write_cruise(COLUMNS, name)


def relief(order=("lat", "lon")):
    """Falls by 1 m from each record to the next."""
    lon, lat = np.arange(-161, -158, 0.1), np.arange(21, 19, -0.1)
    values = -4000 - (lon + 159.9) / 0.003 + 0 * lat[:, None]
    return xarray.DataArray(values, {"lat": lat, "lon": lon}, name="relief").transpose(*order)


def test_a_listing_is_a_table_by_cruise_and_record():
    Path("t").write_text("b faa 1\n")
    table = mgd77kit.list_cruises(
        ["a", "b"],
        ["time", "depth", "faa"],
        start=datetime(1985, 3, 1, 0, 10),
        stop="1985-03-01T00:12",
        region=(-160, -159, 20, 21),
        negative_depth=True,
        corrections="t",
    )
    assert table.index.tolist() == [("a", 11), ("a", 12), ("b", 11), ("b", 12)]
    assert table["depth"].tolist() == [-4010, -4011] * 2
    np.testing.assert_allclose(table["faa"], [1, 1.1, 0, 0.1], atol=1e-12)
    assert table["time"].iloc[0] == datetime(1985, 3, 1, 0, 10)


def test_a_failure_is_raised_unless_it_is_asked_for():
    Path("ab.m77t").touch()
    with pytest.raises(mgd77kit.Mgd77Error, match="empty"):
        mgd77kit.list_cruises(".", "faa")
    failures = []
    assert len(mgd77kit.list_cruises(".", "faa", on_error=failures.append, jobs=2)) == 120
    assert [failure.name for failure in failures] == ["ab"]


def test_an_unknown_column_is_a_key_error_and_ours():
    cruise = mgd77kit.read("a.mgd77")
    for ask in (
        lambda: cruise["dpeth"],
        lambda: cruise.to_pandas(["dpeth"]),
        lambda: mgd77kit.list_cruises(cruise, "dpeth"),
    ):
        with pytest.raises(KeyError, match=r"^a has no.*did you mean depth") as caught:
            ask()
        assert isinstance(caught.value, mgd77kit.Mgd77Error)


def test_the_chain_and_the_small_commands():
    write_errata(COLUMNS, ["Y-E-faa-02: [10]"], name="a")
    assert mgd77kit.manage("a", errata="a.e77") == [Path("a.nc")]
    assert mgd77kit.find_cruises("a") == [Path("a.nc")]
    (written,) = mgd77kit.convert("a", output="out/a.m77t")
    assert mgd77kit.read(written.files[0])["faa"][1] == 1
    table = mgd77kit.describe().to_pandas()
    assert table.loc["b", ["records", "west", "depth", "mag"]].tolist() == [60, -159.9, 60, 0]
    assert "E77 corrections applied" in str(mgd77kit.describe("a"))
    (made,) = mgd77kit.make_headers("b", {"Country": "None"})
    assert (made.header["Country"], made.header["Topmost_Latitude"]) == ("None", "+21")
    assert mgd77kit.stats("b").histograms["Values", "depth", "m"].high == 4059
    assert [each.name for each in mgd77kit.sniff_cruises()] == ["a", "b"]
    assert mgd77kit.report(output="pages")[-1] == Path("pages/index.html")


def test_a_tie():
    """The Newark tie of the EW0007 report."""
    sheet = mgd77kit.tie(980228.95, 980247.80, potsdam=13.6, below_pier=5.83, previous=2.8, days=31)
    assert (round(sheet.mistie, 2), round(sheet.drift_per_day, 3)) == (3.44, 0.021)


def test_reduce_gives_a_cruise():
    fixes = (f"2020-01-01T00:{k:02}:00 {k / 1000} 10\n" for k in range(30))
    Path("nav.log").write_text("".join(fixes))
    Path("c.toml").write_text(
        '[cruise]\nid="X"\n[navigation]\nfiles="nav.log"\nlon_column=1\nlat_column=2\n'
    )
    cruise = mgd77kit.reduce("c.toml", [])
    assert cruise.to_pandas()["lon"].iloc[10] == 0.01 and "kept 30 of 30" in cruise.account()
    assert not Path("X.m77t").exists()


@pytest.mark.usefixtures("gmt")
@pytest.mark.parametrize("order", [("lat", "lon"), ("lon", "lat")])
def test_a_data_array_is_a_grid(order):
    grid = relief(order)
    mgd77kit.manage(["a", "b"], grid=grid, column="relief", jobs=2)
    np.testing.assert_allclose(mgd77kit.read("b.nc")["relief"], -COLUMNS["depth"], atol=0.01)
    found = mgd77kit.sniff("a.mgd77", grids={"depth": grid}).findings
    (fit,) = (each for each in found if each.check == "regression")
    assert fit.evidence["slope"] == pytest.approx(1, abs=1e-5)
    grid.values *= 2
    mgd77kit.manage("a", grid=grid, column="relief", overwrite=True)
    assert mgd77kit.read("a.nc")["relief"][0] == pytest.approx(-8000, abs=0.01)


@pytest.mark.usefixtures("gmt")
def test_the_caller_draws_on_the_map_of_a_plot():
    figure = mgd77kit.plot(mgd77kit.read("a.mgd77"), grids={"depth": relief()}, marks="0")
    figure.plot(x=[COLUMNS["lon"][30]], y=[20.2], style="c0.3c", fill="0/255/0")
    figure.savefig("mine.png", dpi=60)
    image = np.array(Image.open("mine.png").convert("RGB"), int)
    row, column = np.argwhere((image == [0, 255, 0]).all(2)).mean(0).astype(int)
    beside = image[row - 1 : row + 2, column + 20]  # on the track, which is blue
    assert row < len(image) / 2 and (beside[:, 2] - beside[:, 0]).max() > 80
