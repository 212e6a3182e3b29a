"""Real cruises, against GMT's x2sys and mgd77magref, and against published offsets."""

import shutil
from pathlib import Path

import numpy as np
import pandas
import pytest
from helpers import DATA, KM_PER_DEGREE

import mgd77kit
from mgd77kit.cli import main
from mgd77kit.crossovers.levels import Levels, table_text


@pytest.fixture(scope="module")
def ocean(tmp_path_factory):
    """A folder with the 52 cruises of the Indian Ocean."""
    tables = sorted(map(str, DATA.glob("indian_ocean/*.xyz")))
    if not tables:
        pytest.skip("the real cruises are not in ../shared/data")
    folder = tmp_path_factory.mktemp("ocean")
    assert not main(["convert", *tables, "--xyz=lon,lat,faa", "-Tc", f"--output={folder}"])
    return folder


@pytest.fixture(scope="module")
def levelled(ocean):
    return mgd77kit.level(ocean, "faa").fields["faa"]


def matched(ours, lon, lat, difference, tolerance=0.1):
    """A mask of GMT's crossings for which one of ours is within 50 m and the tolerance."""
    east = (ours.lon.to_numpy()[:, None] - lon + 180) % 360 - 180
    degrees = np.hypot(east * np.cos(np.radians(lat)), ours.lat.to_numpy()[:, None] - lat)
    agrees = np.abs(ours.difference.to_numpy()[:, None] - difference) <= tolerance
    return (agrees & (degrees * KM_PER_DEGREE < 0.05)).any(0)


def test_the_crossings_of_x2sys_are_found(ocean):
    checks = DATA / "indian_ocean_checks/x2sys_cross.txt"
    theirs = np.loadtxt(checks, comments=["#", ">"], usecols=(0, 1, 10)).T
    ours = mgd77kit.cross(ocean, "faa", internal=False).to_pandas()
    assert matched(ours, *theirs).mean() > 0.95 and len(ours) <= theirs.shape[1]
    # GMT allows its gap on each side of a crossing, and keeps a ship on station.
    ours = mgd77kit.cross(ocean, "faa", internal=False, gap=20, min_speed=0).to_pandas()
    assert matched(ours, *theirs, tolerance=0.25).all()


def test_own_crossings_in_three_fields_agree_with_x2sys(data, gmt, monkeypatch):
    shutil.copy(data / "cruises/01010221.mgd77", ".")
    monkeypatch.setenv("X2SYS_HOME", str(Path.cwd()))
    gmt("x2sys_init", "T", "-Dmgd77", "-Emgd77", "-Gd", "-Wd5", "-F")  # 5 km on each side
    rows = gmt("x2sys_cross", "01010221.mgd77", "-TT", "-Qi", "-Il").rows
    names = next(row for row in rows if row[0] == "# lon")
    theirs = pandas.DataFrame([row for row in rows if row[0][0] not in "#>"], columns=names)
    sign = np.where(theirs.t_1 < theirs.t_2, 1, -1)  # our first side is the earlier pass
    ours = mgd77kit.cross("01010221.mgd77").to_pandas()
    for field in ("depth", "mag", "faa"):
        lon, lat, difference = theirs[["# lon", "lat", f"{field}_X"]].astype(float).to_numpy().T
        known = np.isfinite(difference)
        found = matched(ours[ours.field == field], lon, lat, sign * difference)
        assert found[known].mean() >= 0.95


def test_a_ship_on_station_does_not_swamp_the_crossings(data):
    assert 500 < len(mgd77kit.cross(data / "cruises/ew0007.m77t", "faa")) < 700


def test_levelling_predicts_pairs_left_out(levelled):
    assert levelled.before[1:] == pytest.approx((12.2, 7.3), abs=0.1)
    assert levelled.left_out.rms <= 8.4 and levelled.left_out.median <= 3.3


def test_cruises_levelled_to_the_grid_without_their_crossovers_agree_better(ocean, data):
    grids = {"faa": data / "grids/faa_30m.nc"}
    some = sorted(ocean.glob("*.nc"))[::4]
    alone = [mgd77kit.level(path, "faa", grids=grids, jobs=1).corrections[0] for path in some]
    Path("levels").write_text(table_text(alone))
    before, after = (
        mgd77kit.cross(some, "faa", internal=False, corrections=table, jobs=1)
        .to_pandas()
        .difference
        for table in (None, "levels")
    )
    assert after.abs().median() < 0.6 * before.abs().median()


def test_corrections_agree_with_the_published_offsets(levelled):
    published = pandas.read_table(DATA / "indian_ocean_checks/published_offsets.tsv", index_col=0)
    ours = pandas.Series({each.cruise: each.constant for each in levelled.corrections})
    assert (ours[published.index] - published.offset_mgal).std(ddof=0) < 4


def test_added_offsets_and_drifts_are_recovered(ocean, levelled, kit):
    added = {"v3307": (25, 0), "elt48": (-40, 0), "rc1708": (10, 30), "v3502": (0, -40)}
    shutil.copytree(ocean, "in")
    for name, (offset, drift) in added.items():
        cruise = mgd77kit.read(ocean / f"{name}.nc")
        km = kit("list", ocean / f"{name}.nc", "-Fdist").column
        cruise.columns["faa"] = np.round(cruise["faa"] + offset + drift * (km / km[-1] - 0.5), 1)
        Path(f"in/{name}.nc").unlink()
        mgd77kit.write(cruise, f"in/{name}.nc")
    mgd77kit.level("in", "faa", output="new")
    Path("old").write_text(Levels({"faa": levelled}).to_table())

    def change(name):
        new = kit("list", f"in/{name}.nc", "-Lnew", "-Ffaa").column
        return new - kit("list", ocean / f"{name}.nc", "-Lold", "-Ffaa").column

    common = change("dme10").mean()
    for name in added:
        assert np.sqrt(np.mean((change(name) - common) ** 2)) < 3, name


def test_diurnal_is_that_of_mgd77magref_and_shrinks_the_misfit(data, kit, gmt):
    path = data / "cruises/01010221.mgd77"
    listed = kit("list", path, "-Flon,lat,atime,diurnal").rows
    rows, diurnal = listed[::53], np.array([float(row[3]) for row in listed])
    places = "".join(f"{lon} {lat} 0 {time}\n" for lon, lat, time, _ in rows).encode()
    outer, core = (gmt("mgd77magref", f"-Fxyz/{k}", stdin=places).numbers for k in (3456, 0))
    along_main = (outer * core).sum(1) / np.linalg.norm(core, axis=1)
    np.testing.assert_allclose(diurnal[::53], along_main, atol=1)
    found = mgd77kit.cross(path, "mag").to_pandas()
    misfits = (
        found.difference,
        found.difference - diurnal[found.record_1 - 1] + diurnal[found.record_2 - 1],
    )
    assert [np.sqrt(np.mean(x**2)) for x in misfits] == pytest.approx([40, 24], abs=0.6)
