"""GMT's named grids, from a stand-in for its data server on the loopback address."""

import os
import tempfile
from pathlib import Path

import numpy as np
import pytest
from grid_server import State, relief, serving
from helpers import track, write_cruise, write_grid

import mgd77kit
from mgd77kit.gmt.grids.grid import Grid
from mgd77kit.parallel.sampling import sample_ahead

pytestmark = pytest.mark.usefixtures("gmt")


@pytest.fixture
def cache(monkeypatch):
    monkeypatch.setenv("GMT_USERDIR", str(Path("cache").absolute()))
    monkeypatch.setenv("no_proxy", "127.0.0.1")


@pytest.fixture
def server():
    return State()


@pytest.fixture
def asked(cache, server, monkeypatch):
    with serving(server) as (address, files):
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


def test_python_takes_the_names_for_a_cruise_in_memory(asked):
    found = mgd77kit.sniff(mgd77kit.read(sounded()), grids={"depth": "@earth_relief_02m"})
    assert "@earth_relief_02m" in str(found) and len(grids_in(asked)) == 1


def sampled(kit, name="@earth_relief_02m", status=0):
    """Store a grid along a new copy of the ship's track, and return its misfit or the error."""
    Path("99010001.nc").unlink(missing_ok=True)
    done = kit("manage", sounded(), f"-Ag{name}", "-Igrid", status=status)
    if status:
        return done.err
    lon, lat, values = kit("list", "99010001", "-Flon,lat,grid").numbers.T
    return np.abs(values - relief(lon, lat)).max()


def cached():
    return sorted(file.name for file in Path("cache").rglob("*earth_*.*"))


def age_the_cache():
    for file in Path("cache").rglob("*"):
        os.utime(file, (1.61e9, 1.61e9))  # January 2021


@pytest.mark.parametrize("name", ["@earth_relief_02m", "@earth_relief_30m"])
@pytest.mark.parametrize("fault", ["stalls", "hangs up", "pretends"])
def test_half_a_download_is_an_error_and_leaves_nothing(
    kit, asked, server, monkeypatch, fault, name
):
    server.spoiled, server.fault = "earth_relief", fault
    with monkeypatch.context() as patch:
        if fault == "stalls":
            patch.setenv("MGD77KIT_GMT_TIMEOUT", "4")
        said = sampled(kit, name, status=1)
    assert ("did not finish" if fault == "stalls" else "could not be fetched") in said
    assert cached() == []
    server.spoiled = "/"
    assert sampled(kit, name) < 0.3


def cut_short(tile, gmt):
    tile.write_bytes(tile.read_bytes()[:500])


def all_zero(tile, gmt):
    """As GMT leaves it when it unpacks half a download."""
    gmt("grdmath", tile, "0", "MUL", "=", "zero.nc")
    Path("zero.nc").replace(tile)


def half_unpacked(tile, gmt):
    gmt("grdmath", tile, "Y", "0", "LT", "0", "NAN", "MUL", "=", "half.nc")
    Path("half.nc").replace(tile)
    tile.with_suffix(".jp2").write_bytes(b"what it was being made from")


@pytest.mark.parametrize("damage", [cut_short, all_zero, half_unpacked])
def test_a_damaged_tile_is_fetched_again_or_named(kit, gmt, asked, monkeypatch, damage):
    sampled(kit)
    (tile,) = Path("cache").rglob("S30W180*.nc")
    damage(tile, gmt)
    with monkeypatch.context() as patch:
        go_offline(patch)
        assert f"{tile.name} is damaged" in sampled(kit, status=1)
    assert sampled(kit) < 0.3
    assert cached() == [tile.name]


def test_a_whole_grid_that_is_cut_short_is_fetched_again(kit, asked):
    sampled(kit, "@earth_relief_30m")
    (file,) = Path("cache").rglob("*.grd")
    file.write_bytes(file.read_bytes()[:-1000])
    assert sampled(kit, "@earth_relief_30m") < 0.3


def test_a_tile_that_is_truly_flat_is_fetched_once(kit, asked, server):
    server.formula = "0"
    for _ in range(2):
        sampled(kit)
        assert (kit("list", "99010001", "-Fgrid").column == 0).all()
    assert len(grids_in(asked)) == 1


def test_half_a_catalogue_is_fetched_again(kit, asked):
    sampled(kit, "@earth_faa_02m")
    (file,) = Path("cache").rglob("gmt_data_server.txt")
    file.write_text("".join(file.read_text().splitlines(keepends=True)[:5]))
    assert sampled(kit) < 0.3


@pytest.mark.parametrize("folder", ["", "server"])
def test_the_catalogue_is_found_where_any_gmt_keeps_it(kit, asked, monkeypatch, folder):
    sampled(kit)
    for file in list(Path("cache").rglob("gmt_*_server.txt")):
        file.replace(Path("cache", folder, file.name))
    go_offline(monkeypatch)
    assert sampled(kit) < 0.3


def test_a_grid_listed_for_newer_gmt_alone_is_known_to_that(kit, gmt, asked, server):
    server.hides_last = True
    if gmt("--version").out < "6.5":
        assert "lists no such grid" in sampled(kit, "@earth_relief_30m_p", status=2)
    else:
        assert sampled(kit, "@earth_relief_30m_p") < 0.3


def test_a_new_release_replaces_the_tiles_of_every_grid_in_use(kit, asked, server, monkeypatch):
    monkeypatch.setattr("mgd77kit.compilation.fields.draw_maps", lambda path, *_: path.touch())
    sampled(kit)
    age_the_cache()
    server.release = "2023-07-28"
    place = track(100)
    both = {"depth": -relief(place["lon"], place["lat"]), "faa": 0.1 * place["lon"] + place["lat"]}
    cruises = [write_cruise(place | both, name) for name in "ab"]
    said = kit("compile", *cruises, "-I5m", "--references", "--output", "study").err
    assert cached() == ["S30W180.earth_faa_02m_g.nc", "S30W180.earth_relief_02m_g.nc"]
    assert len(grids_in(asked)) == 3 and "covers none" not in said
    page = Path("study/index.html").read_text("utf-8")
    assert "@earth_relief_02m for depth (A plane of 2023-07-28) of Tozer et al. (2019)" in page
    assert "10.1016/j.asr.2019.09.011" in Path("study/references.bib").read_text("utf-8")


def test_a_tile_that_has_gone_is_an_error_and_never_nan(asked):
    grid, lon, lat = Grid.parse("@earth_relief_02m"), np.array([-150.0, 10]), np.array([20.0, 20])
    np.testing.assert_allclose(grid.sample(lon, lat), relief(lon, lat), atol=0.3)
    next(Path("cache").rglob("S30E000*")).unlink()
    with pytest.raises(mgd77kit.Mgd77Error, match=r"S30E000.* is not there"):
        grid.read_at(lon, lat)
    # The plane rises 1 m to the next column and 5 m to the next row.
    np.testing.assert_allclose(grid.roughness(lon, lat), np.sqrt(2 / 3 * 26), atol=0.01)


def test_a_track_that_was_not_fetched_for_is_not_sampled_ahead_as_nan(asked):
    grid = Grid.parse("@earth_relief_02m")
    here, elsewhere = (np.array([-150.0]), np.array([20.0])), (np.array([10.0]), np.array([20.0]))
    grid.sample(*here)
    unfetched, fetched = sample_ahead([grid], [[elsewhere], [here]])
    assert unfetched == {}
    np.testing.assert_allclose(next(iter(fetched.values())).values, relief(*here), atol=0.3)


def test_blanks_in_the_home_and_scratch_folders_do_not_matter(kit, asked, server, monkeypatch):
    home = Path("cache", "a home").absolute()
    (home / "scratch files").mkdir(parents=True)
    (neighbour := Path("cache", "a")).touch()
    monkeypatch.delenv("GMT_USERDIR")
    monkeypatch.setenv("HOME", str(home))
    monkeypatch.setattr(tempfile, "tempdir", str(home / "scratch files"))
    assert sampled(kit) < 0.3
    age_the_cache()
    server.release = "2023-07-28"  # so that the cache is cleared, which GMT does with rm -rf
    assert sampled(kit, "@earth_relief_30m") < 0.3
    assert cached() == ["earth_relief_30m_g.grd"] and neighbour.exists()
