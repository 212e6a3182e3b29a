"""DataFrames and Datasets as cruises, and results as tables."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import mgd77kit

STEPS = np.arange(30)


def east():
    time = pd.date_range("2020-03-01 09:00", periods=30, freq="min", tz="Asia/Tokyo")
    return pd.DataFrame({"time": time, "lon": -30 + 0.003 * STEPS, "lat": 10.0, "depth": 4000.0})


def north():
    return pd.DataFrame({"lon": -29.9505, "lat": 9.9565 + 0.003 * STEPS, "depth": 4007})


def both():
    return pd.concat([east().assign(cruise="a"), north().assign(cruise="b")])


@pytest.mark.parametrize(
    ("given", "names"),
    [
        (lambda: [east(), north()], ["table1", "table2"]),
        (lambda: {"a": east(), "b": north().to_xarray()}, ["a", "b"]),
        (both, ["a", "b"]),
        (lambda: both().groupby("cruise"), ["a", "b"]),
        (lambda: mgd77kit.list_cruises(both(), "lon,lat,depth"), ["a", "b"]),
    ],
)
def test_frames_are_cruises_alone_in_a_list_or_in_a_dict(given, names):
    found = mgd77kit.cross(given(), "depth").to_pandas()
    assert found[["cruise_1", "cruise_2", "difference"]].to_numpy().tolist() == [[*names, -7]]


def test_times_come_from_a_column_or_the_index():
    for frame in (east(), east().set_index("time").rename_axis(None)):
        assert mgd77kit.read(frame)["time"][1] == 1583020860


def test_a_dataset_gives_its_units_and_its_sign():
    z = ("obs", [-1.5, -2.0], {"units": "km", "positive": "up"})
    lon = ("obs", [1.0, 2.0], {"units": "degrees_east"})
    with pytest.warns(UserWarning, match="in km, negative down"):
        cruise = mgd77kit.read(xr.Dataset({"z": z, "lon": lon, "lat": ("obs", [3.0, 4.0])}))
    assert cruise["depth"].tolist() == [1500, 2000]


def test_a_cruise_comes_back_from_its_own_tables():
    cruise = mgd77kit.read(mgd77kit.write_demo())
    for table in (cruise.to_pandas(), cruise.to_xarray()):
        again = mgd77kit.read(table)
        for name in ("time", "lon", "lat", "depth", "mag", "gobs", "faa"):
            np.testing.assert_array_equal(again[name], cruise[name])


def test_what_is_no_track_is_refused():
    grid = xr.Dataset({"depth": (("lat", "lon"), np.ones((2, 2)))}, {"lon": [1, 2], "lat": [1, 2]})
    for given, cause in [
        (grid, "one dimension"),
        (east().drop(columns="lat"), "no longitude and latitude"),
        (east()[:0], "no rows"),
        (east().to_dict("list"), "into a DataFrame"),
        (np.ones((3, 3)), "not ndarray"),
    ]:
        with pytest.raises(mgd77kit.Mgd77Error, match=cause):
            mgd77kit.describe(given)


def test_a_frame_is_cleaned_and_stays_as_it_was():
    frame = east().assign(depth=4000 + np.sin(STEPS / 3).round(2))
    frame.loc[12, "depth"] = 9000
    found = mgd77kit.sniff(frame, review="auto")
    spike = found.to_pandas().query("check.str.contains('spike')").iloc[0]
    assert spike[["field", "first", "last", "count", "flag"]].tolist() == ["depth", 13, 13, 1, "Y"]
    clean = mgd77kit.apply_errata(frame, found.to_errata()).to_pandas()
    assert clean.index[clean.depth.isna()].tolist() == [13] and frame.depth[12] == 9000


def test_the_findings_of_many_cruises_are_one_table():
    frame = both()
    frame.iloc[40, frame.columns.get_loc("depth")] = 20000
    frame.to_csv("all.csv", index=False)
    errors = mgd77kit.sniff_cruises("all.csv", dump="e").to_pandas().query("first == 11")
    assert set(errors.cruise) == {"b"}
    again = mgd77kit.sniff_cruises("all.csv", dump="e", resume=True).to_pandas()
    assert again.message.tolist() == ["not checked in this run"] * 2


def test_statistics_as_a_table():
    row = mgd77kit.stats(both()).to_pandas().query("table == 'Values' and quantity == 'depth'")
    assert row[["count", "min", "max"]].to_numpy().tolist() == [[60, 4000, 4007]]


@pytest.mark.parametrize("function", ["read", "sniff", "sniff_cruises", "describe", "stats"])
def test_a_notebook_shows_a_table(function):
    shown = getattr(mgd77kit, function)(east().assign(depth=2e4))._repr_html_()
    assert "<table" in shown and "depth" in shown


def test_a_notebook_shows_crossovers_and_corrections(gmt):
    assert "-7.0" in mgd77kit.cross(both())._repr_html_()
    assert "<th>constant</th>" in mgd77kit.level(both())._repr_html_()
    assert "<td>raw</td>" in mgd77kit.compile_cruises(both(), "study", spacing="1m")._repr_html_()


def test_text_stays_text_in_a_notebook():
    cruise = mgd77kit.read(east())
    cruise.header.items["Platform_Name"] = "<b>Vema"
    assert "&lt;b&gt;Vema" in mgd77kit.describe(cruise)._repr_html_()
