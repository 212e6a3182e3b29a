import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from helpers import json_findings, track, write_cruise, write_grid

import mgd77kit
from mgd77kit.gmt import pygmt_library
from mgd77kit.gmt.grids.grid import Grid

pytestmark = pytest.mark.usefixtures("gmt")


def grdtrack(gmt, grid, lon, lat, *options):
    places = np.column_stack([lon, lat]).tobytes()
    done = gmt("grdtrack", f"-G{grid}", "-N", "-bi2d", "-bo3d", *options, stdin=places)
    return np.frombuffer(done.raw).reshape(-1, 3)[:, 2]


def slope_grid(name="slope.nc"):
    return write_grid(name, lambda lon, lat: -4000 - 300 * (lon + 160))


def test_pygmt_loads_in_the_development_environment():
    assert pygmt_library.session_class().__module__.startswith("pygmt")


@pytest.mark.parametrize("interpolation", ["", "l", "n", "b+a"])
@pytest.mark.parametrize(
    ("cruise", "grid"),
    [
        ("dme28.m77t", "relief_10m"),
        ("sub5862d.m77t", "relief_10m"),
        ("ew9704.m77t", "relief_azores_1m"),
    ],
)
def test_samples_equal_grdtrack_across_180_the_pole_and_the_grids_edge(
    data, gmt, cruise, grid, interpolation
):
    cruise, path = mgd77kit.read(data / "cruises" / cruise), data / f"grids/{grid}.nc"
    lon, lat = cruise["lon"][::5], cruise["lat"][::5]
    expected = grdtrack(gmt, path, lon, lat, "-fg", f"-n{interpolation or 'c'}")
    assert np.isfinite(expected).sum() > 100
    np.testing.assert_array_equal(Grid.parse(str(path), interpolation).sample(lon, lat), expected)


def test_records_without_position_or_off_the_grid_stay_aligned():
    lon, lat = np.array([np.nan, -160, 0, -159, 201]), np.array([20, 20, 20, 95, 20])
    sampled = Grid.parse(slope_grid()).sample(lon, lat)
    np.testing.assert_allclose(sampled, [np.nan, -4000, np.nan, np.nan, -4300], atol=0.01)


@pytest.fixture(scope="module", params=[(6336, 72.0059773539), (8640, 80.738008628)])
def img(request, tmp_path_factory):
    """Two-minute cells of ten times (longitude + latitude), odd in every other degree."""
    rows, limit = request.param
    lon = (np.arange(10800) + 0.5) / 30
    lat = np.degrees(np.arctan(np.sinh(np.radians((rows / 2 - np.arange(rows) - 0.5) / 30))))
    values = np.rint(np.add.outer(5 * lat, 5 * lon, dtype="f4")).astype("i2") * 2
    values += (lon // 1 % 2).astype("i2")
    path = tmp_path_factory.mktemp("img") / "made.img"
    values.astype(">i2").tofile(path)
    yield path, limit
    path.unlink()


@pytest.mark.parametrize("mode", range(4))
def test_img_samples_equal_grdtrack_and_the_values_written(gmt, img, mode):
    path, limit = img
    lon, lat = np.array([10.5, 11.5, -170.5, 30.5, 30.5]), np.array([0, -45.2, 60, 75, 85])
    sampled = Grid.parse(f"{path},0.1,{mode}").sample(lon, lat)
    sound = slice(None) if mode < 2 else slice(2, 3)  # GMT is right at a positive constraint
    theirs = grdtrack(gmt, f"{path},0.1,{mode},{limit}", lon, lat)
    np.testing.assert_array_equal(sampled[sound], theirs[sound])
    constrained = lon // 1 % 2
    written = [lon % 360 + lat] * 2 + [np.where(constrained, lon % 360 + lat, np.nan), constrained]
    expected = np.where(lat < limit, written[mode], np.nan)
    np.testing.assert_allclose(sampled, expected, atol=0.25 if mode < 3 else 1e-6)


def test_img_through_the_thesis_option(kit, img):
    columns = track(faa=0)
    given = f"-gfaa,{img[0]},0.1,1,{img[1]:.3f}"
    listed = kit("sniff", write_cruise(columns), given, "-Dd").numbers
    np.testing.assert_allclose(listed[:, 4], columns["lon"][1:] + 360 + 20.2, atol=0.25)
    assert "by its size it reaches" in kit("sniff", f"-Gfaa,{img[0]},0.1,1,60", status=1).err
    assert "needs its scale" in kit("sniff", f"-Gfaa,{img[0]}", status=2).err


@pytest.mark.parametrize("name", ["absent.nc", "text.nc"])
def test_a_bad_grid_is_one_error_before_any_work(kit, name):
    Path("text.nc").write_text("not a grid\n")
    cruises = [write_cruise(track(5, depth=1), name) for name in ("99010001", "99010002")]
    said = kit("sniff", *cruises, f"-Gdepth,{name}", "-De", status=1).err
    assert said.count("\n") == 1 and name in said
    assert not list(Path().glob("*.e77"))


@pytest.mark.parametrize("name", ["with space, and comma.nc", "-Rg.nc", "a=b?c+s2.nc"])
def test_an_odd_file_name_is_only_a_name(name):
    Path(slope_grid()).rename(name)
    assert Grid.parse(name).sample(np.array([-160.0]), np.array([20.0]))[0] == pytest.approx(-4000)


def test_gmts_modifiers_and_region():
    lon, lat = np.array([-160.0, -157]), np.array([20.0, 20])
    scaled = Grid.parse(f"{slope_grid()}?z+s0.001", region="-161/-159/19/21")
    np.testing.assert_allclose(scaled.sample(lon, lat), [-4, np.nan], rtol=1e-6)


@pytest.mark.parametrize(
    ("values", "region", "said"),
    [
        (-4000, (10, 12, 0, 2), "covers none"),
        (-4, (-161, -155, 19, 22), "other units"),
        (-400000, (-161, -155, 19, 22), "other units"),
        (4000, (-161, -155, 19, 22), "positive down"),
    ],
)
def test_a_grid_that_cannot_serve_is_blamed_and_the_cruise_is_not(kit, values, region, said):
    grid = write_grid("g.nc", lambda lon, lat: values * (1 + 0.01 * np.sin(lon)), region)
    cruise = write_cruise(track(depth=4000 + np.arange(600) / 10))
    done = kit("sniff", cruise, f"-Gdepth,{grid}", "--json", "--strict")
    assert said in json_findings(done, check="grid-problem")[0]["message"]
    assert json_findings(done, field="depth", group="header") == []


def test_the_real_grid_in_km_yields_no_correction(data, kit):
    grid = f"-Gdepth,{data}/grids/relief_hawaii_km.nc"
    done = kit("sniff", data / "cruises/01010221.mgd77", grid, "--json")
    assert "other units" in json_findings(done, check="grid-problem")[0]["message"]
    assert [f for f in json_findings(done, field="depth") if f["code"] in ("01", "02", "08")] == []


def run_apart(*arguments, **environment):
    command = [sys.executable, "-m", "mgd77kit", *map(str, arguments)]
    return subprocess.run(
        command, env=os.environ | environment, capture_output=True, text=True, check=False
    )


def test_the_gmt_program_gives_the_same_when_pygmt_will_not_load(kit):
    Path("broken/pygmt").mkdir(parents=True)
    Path("broken/pygmt/__init__.py").write_text("raise RuntimeError('needs GMT 6.5')")
    call = ("sniff", write_cruise(track(depth=4000)), f"-Gdepth,{slope_grid()}", "-Dd")
    done = run_apart(*call, PYTHONPATH="broken")
    assert (done.stdout, done.stderr) == (kit(*call).out, "")


def test_without_gmt_only_grids_fail_and_say_how_to_install_it():
    cruise = write_cruise(track(twt=5, depth=3750, mtf1=36000, mag=1))
    assert run_apart("sniff", cruise, "-De", PATH="").returncode == 0
    done = run_apart("sniff", cruise, f"-Gdepth,{slope_grid()}", PATH="")
    assert done.returncode == 1 and "apt install gmt" in done.stderr


def test_land_by_a_grid_of_distance_in_cm(kit):
    grid = write_grid("coast.nc", lambda lon, lat: (lon + 159.0015) * 1e7)  # 300 m a record
    done = kit("sniff", write_cruise(track(305)), f"-Gnav,{grid}", "-M500", "--json")
    found = {f["flag"]: f["ranges"] for f in json_findings(done, check="land")}
    assert found == {"?": [[301, 302]], "Y": [[303, 305]]}


@pytest.mark.parametrize(
    ("lon", "lat", "on_land"),
    [
        (-155.5, 19.6, True),
        (-87.5, 47.6, False),
        (51, 42, False),
        (-140, 20, False),
        (-175, -79.5, False),
    ],
    ids=["Hawaii", "Lake Superior", "Caspian", "Pacific", "under the Ross Ice Shelf"],
)
def test_land_by_shorelines(kit, lon, lat, on_land):
    cruise = write_cruise(track(5, lon=lon + 0.001 * np.arange(5), lat=lat))
    found = json_findings(kit("sniff", cruise, "--coast", "--json"), check="land", flag="Y")
    assert [f["count"] for f in found] == [5] * on_land


@pytest.mark.parametrize("name", ["01010221.mgd77", "ew0007.m77t", "ew9704.m77t", "nbp0403.m77t"])
def test_a_ship_at_the_pier_is_not_on_land(data, kit, name):
    shutil.copy(data / "cruises" / name, ".")
    assert json_findings(kit("sniff", name, "--coast", "--json"), check="land") == []
