"""GMT's named grids, from a stand-in for its data server on the loopback address."""

import os
from pathlib import Path

import numpy as np
import pytest
from grid_server import relief, serving
from helpers import track, write_cruise, write_grid

import mgd77kit

pytestmark = pytest.mark.usefixtures("gmt")


@pytest.fixture
def cache(monkeypatch):
    monkeypatch.setenv("GMT_USERDIR", str(Path("cache").absolute()))
    monkeypatch.setenv("no_proxy", "127.0.0.1")


@pytest.fixture
def asked(cache, monkeypatch):
    with serving() as (address, files):
        monkeypatch.setenv("GMT_DATA_SERVER", address)
        yield files


def grids_in(asked):
    return sorted(name for name in asked if not name.endswith("server.txt"))


def sounded(name="99010001", **columns):
    """A ship that measures the stand-in's relief."""
    place = track(100, **columns)
    return write_cruise(place | {"depth": -relief(place["lon"], place["lat"])}, name)


def go_offline(monkeypatch):
    with serving() as (address, _):
        monkeypatch.setenv("GMT_DATA_SERVER", address)


@pytest.mark.parametrize("name", ["02m", "02m_g", "02m_p", "30m", "30m_p"])
def test_values_are_right_across_the_corner_of_four_tiles(kit, asked, name):
    lon, lat = np.linspace(59.8, 60.2, 100), np.linspace(29.8, 30.2, 100)
    kit("manage", sounded(lon=lon, lat=lat), f"-Ag@earth_relief_{name}", "-Igrid")
    listed = kit("list", "99010001", "-Flon,lat,grid").numbers
    np.testing.assert_allclose(listed[:, 2], relief(*listed[:, :2].T), atol=0.3)
    assert len(grids_in(asked)) == (4 if "02m" in name else 1)


def test_tiles_join_across_180(kit, asked):
    lon = (np.linspace(179.9, 180.1, 100) + 180) % 360 - 180
    kit("manage", sounded(lon=lon), "-Ag@earth_relief_02m_p", "-Igrid", "-nl")
    assert [name[:7] for name in grids_in(asked)] == ["S30E120", "S30W180"]
    west, east = relief(179.75, 20.2), relief(-179.75, 20.2)  # the two cells beside 180
    expected = np.interp(lon % 360, [179.75, 180.25], [west, east])
    np.testing.assert_allclose(kit("list", "99010001", "-Fgrid").column, expected, atol=0.3)


def test_references_fetch_only_the_tiles_and_fields_in_use_and_only_once(kit, asked):
    cruises = [sounded(f"9901000{k}") for k in range(1, 6)]
    cruises.append(write_cruise(track(100, lon=np.linspace(80, 80.3, 100), faa=28), "99010009"))
    done = kit("sniff", *cruises, "--references", "--jobs", "2")
    assert grids_in(asked) == ["S30E060.earth_faa_02m_g.jp2", "S30W180.earth_relief_02m_g.jp2"]
    assert "fetching @earth_relief_02m (tile S30W180)" in done.err
    assert "is not used" not in done.out


def test_a_named_file_takes_the_place_of_a_reference(kit, asked):
    kit("sniff", sounded(), "-Gdepth," + write_grid("own.nc", relief), "--references")
    assert grids_in(asked) == []


@pytest.mark.parametrize("command", ["sniff", "report", "plot", "stats", "level"])
def test_each_command_fetches_nothing_unless_asked(kit, asked, command):
    kit(command, sounded())
    assert asked == []
    kit(command, sounded(), "--references")
    assert grids_in(asked) == ["S30W180.earth_relief_02m_g.jp2"]


def test_compile_fetches_each_tile_once(kit, asked, monkeypatch):
    monkeypatch.setattr("mgd77kit.compilation.fields.draw_maps", lambda path, *_: path.touch())
    monkeypatch.setenv("MGD77KIT_NO_PYGMT", "1")
    kit("compile", sounded(), "-I5m", "--references", "--output", "study")
    assert grids_in(asked) == ["S30W180.earth_relief_02m_g.jp2"]
    assert "@earth_relief_02m for depth" in Path("study/index.html").read_text()


def test_the_cache_serves_offline_however_old_it_is(kit, asked, monkeypatch):
    online = kit("sniff", sounded(), "--references", "-Dd").out
    for file in Path("cache").rglob("*"):
        os.utime(file, (1e9, 1e9))
    go_offline(monkeypatch)
    done = kit("sniff", sounded(), "--references", "-Dd")
    assert (done.out, done.err) == (online, "")
    assert np.abs(done.numbers[:, 5]).max() < 0.5


@pytest.mark.parametrize("has_catalogue", [False, True])
def test_offline_with_no_cache_is_one_error_before_any_work(kit, asked, monkeypatch, has_catalogue):
    if has_catalogue:
        kit("sniff", sounded(lat=40), "--references")
    go_offline(monkeypatch)
    cruises = [sounded(f"9901000{k}") for k in range(1, 6)]
    said = kit("sniff", *cruises, "--references", "-De", status=1).err
    assert said.count("error") == 1 and "not in GMT's cache" in said and "-G" in said
    assert not list(Path().glob("*.e77"))


def test_a_mistyped_name_gets_the_near_ones(kit, asked):
    said = kit("sniff", sounded(), "-Gdepth,@earth_releif_02m", status=2).err
    assert "did you mean @earth_relief_02m" in said and grids_in(asked) == []


def test_a_damaged_tile_is_named(kit, asked):
    kit("sniff", sounded(), "--references")
    (tile,) = Path("cache").rglob("S30W180*.nc")
    tile.write_bytes(tile.read_bytes()[:500])
    said = kit("sniff", sounded(), "--references", status=1).err
    assert tile.name in said and "delete that file" in said


def test_python_takes_the_names_for_a_cruise_in_memory(asked):
    found = mgd77kit.sniff(mgd77kit.read(sounded()), grids={"depth": "@earth_relief_02m"})
    assert "@earth_relief_02m" in str(found) and len(grids_in(asked)) == 1
