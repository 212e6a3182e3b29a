"""Choosing cruises by region, time and fields; the index; and the catalogue files."""

import csv
import json
import os
import zipfile
from pathlib import Path

import numpy as np
import pytest
from helpers import TABBED_NAMES, tabbed_header, tabbed_rows, track, write_cruise, write_errata

import mgd77kit
from mgd77kit.description.index import users_index
from mgd77kit.parallel import outcomes

HOURS = np.arange(200)


@pytest.fixture
def archive():
    """An L round the corner at 10 E 10 N, and a ship that crosses 180 with gravity on one side."""
    lon, lat = np.minimum(HOURS / 10, 10), np.maximum(HOURS / 10 - 10, 0)
    write_cruise(track(200, 3600, lon=lon, lat=lat, depth=4000), "corner")
    lon = (175 + HOURS / 20 + 180) % 360 - 180
    faa = np.where(lon < 0, 10, np.nan)
    write_cruise(track(200, 3600, lon=lon, lat=5, depth=4000, faa=faa), "pacific")


def chosen(kit, *options):
    return kit("path", ".", "-Ac", *options).out.split()


@pytest.mark.parametrize(
    ("options", "names"),
    [
        (["-R2/8/2/8"], []),  # inside the box of the L, and off its track
        (["-R9/11/2/8"], ["corner"]),
        (["-R3.02/3.08/-0.1/0.1"], ["corner"]),  # between two fixes
        (["-R10/11/3/4"], ["corner"]),  # along the very edge
        (["-R10.001/11/3/4"], []),
        (["-R179/181/0/10"], ["pacific"]),
        (["-R-178/-177/0/10"], ["pacific"]),
        (["-Rg", "-Fdepth"], ["corner", "pacific"]),
        (["-Fdepth,faa"], ["pacific"]),
        (["-R176/179/0/10", "-Ffaa"], []),  # it has gravity, but not there
        (["-Da1985-03-09"], ["corner", "pacific"]),
        (["-D", "a1985-03-10"], []),
        (["-Db1985-03-01"], []),
        (["-R9/11/2/8", "-Db1985-03-05"], []),  # it came there later
        (["-R9/11/2/8", "--date", "a1985-03-05", "--date", "b1985-03-07"], ["corner"]),
    ],
)
@pytest.mark.usefixtures("archive")
def test_the_track_decides_whether_the_index_is_new_or_not(kit, options, names):
    assert chosen(kit, *options) == names
    users_index().unlink()
    chosen(kit, "-Fmag")
    assert chosen(kit, *options) == names


@pytest.mark.filterwarnings("ignore:no cruise has")
def test_the_index_agrees_with_the_records_for_random_questions():
    random = np.random.default_rng(5)
    places = {}
    for k in range(8):
        lon, lat = np.round(random.normal(0, 0.08, (2, 400)).cumsum(1) + np.c_[[179, 0]], 5)
        places[f"ship{k}"] = (lon + 180) % 360 - 180, lat
        write_cruise(track(400, lon=places[f"ship{k}"][0], lat=lat, depth=1), f"ship{k}")
    counts = set()
    for _ in range(60):
        west, south = np.round(random.uniform([176, -3], [181, 2]), random.integers(3))
        east, north = west + random.choice([0.3, 1]), south + random.choice([0.3, 1])
        expected = [
            name
            for name, (lon, lat) in places.items()
            if ((lon % 360 >= west) & (lon % 360 <= east) & (lat >= south) & (lat <= north)).any()
        ]
        found = mgd77kit.find_cruises(".", region=[west, east, south, north], has="depth")
        assert [path.stem for path in found] == expected
        counts.add(len(expected))
    assert len(counts) > 3


def test_a_long_gap_is_no_track(kit):
    write_cruise(track(4, lon=[0, 0.1, 5, 5.1], lat=0), "gap")
    done = kit("path", ".", "-R2/3/-1/1")
    assert done.out == "" and "no cruise has a track in 2/3/-1/1" in done.err


@pytest.mark.usefixtures("archive")
def test_asking_again_reads_only_what_has_changed(kit, monkeypatch):
    read, real = [], outcomes.read_all
    monkeypatch.setattr(
        outcomes, "read_all", lambda path, *more: read.append(path.name) or real(path)
    )
    for _ in range(2):
        assert chosen(kit, "-R3.02/3.08/-0.1/0.1") == ["corner"]
    assert read == ["corner.mgd77", "pacific.mgd77"]
    before = Path("corner.mgd77").stat()
    write_cruise(track(200, 3600, lon=HOURS / 10, lat=7, depth=4000), "corner")
    os.utime("corner.mgd77", ns=(before.st_atime_ns, before.st_mtime_ns))
    assert chosen(kit, "-R3.02/3.08/-0.1/0.1") == []
    assert read[2:] == ["corner.mgd77"]


def test_a_header_that_arrives_later_renews_the_entry(kit):
    Path("leg.m77t").write_text(TABBED_NAMES + tabbed_rows(track(5, depth=1)))
    kit("info", "leg.m77t", "--output", "before.csv")
    Path("leg.h77t").write_text(tabbed_header())
    kit("info", "leg.m77t", "--output", "after.csv")
    assert ["Test institute" in Path(f"{x}.csv").read_text() for x in ("before", "after")] == [0, 1]


@pytest.mark.usefixtures("archive")
def test_a_damaged_or_unwritable_index_costs_only_time(kit, monkeypatch):
    chosen(kit, "-Ffaa")
    users_index().write_bytes(b"no database" * 999)
    done = kit("path", ".", "-Ac", "-Ffaa")
    assert (done.out, done.err) == ("pacific\n", "")
    monkeypatch.setenv("XDG_CACHE_HOME", "corner.mgd77")
    done = kit("path", ".", "-Ac", "-Ffaa")
    assert done.out == "pacific\n" and "cannot keep the index" in done.err


def test_a_removed_fix_does_not_choose_its_cruise(kit):
    columns = track(20, depth=1)
    columns["lat"][9] = -40
    source = write_cruise(columns)
    write_errata(columns, records=[("Y", 10, "C-0-0")])
    assert chosen(kit, "-R-170/-150/-45/-35") == ["99010001"]
    kit("manage", source, "-AE77")
    assert chosen(kit, "-R-170/-150/-45/-35") == []


def test_one_survey_of_a_file_or_a_bundle_is_chosen(kit):
    rows = tabbed_rows(track(5, lat=10), "NORTH") + tabbed_rows(track(5, lat=-10), "SOUTH")
    with zipfile.ZipFile("order.zip", "w") as bundle:
        bundle.writestr("two.m77t", TABBED_NAMES + rows)
    for _ in range(2):
        said = kit("info", "order.zip", "-R-180/0/-20/0").out
        assert "SOUTH" in said and "NORTH" not in said


def test_an_untimed_cruise_goes_by_its_header_or_is_named(kit):
    untimed = track(5, time=np.nan)
    write_cruise(untimed, "dated", {4: f"19700301{'':32}19700401"})
    write_cruise(untimed, "undated")
    done = kit("path", ".", "-Ac", "-Da1970-03-15")
    assert done.out == "dated\n" and "no dates: undated" in done.err


@pytest.mark.usefixtures("archive")
def test_a_bad_file_is_reported_each_time_and_the_rest_are_chosen(kit):
    Path("bad.m77t").write_text("")
    for _ in range(2):
        done = kit("path", ".", "-Ac", "-Ffaa", status=1)
        assert done.out == "pacific\n" and "bad.m77t: the file is empty" in done.err


@pytest.mark.usefixtures("archive")
def test_report_and_info_choose_too_and_path_keeps_its_bare_d(kit):
    kit("report", ".", "-R9/11/2/8", "--output", "pages")
    assert [page.name for page in Path("pages").iterdir()] == ["corner.html"]
    assert [each.name for each in mgd77kit.describe(".", has=["faa"])] == ["pacific"]
    assert "$MGD77_HOME" in kit("path", "-D").out
    assert "$MGD77_HOME" in kit("path", "-D", "corner").out
    assert "did you mean faa" in kit("path", "-Ffa", status=2).err


@pytest.mark.usefixtures("archive")
def test_the_catalogue_as_csv_keeps_text_as_text(kit):
    write_cruise(track(3, depth=1), "formula", {2: f"{'':18}{'=1+1, of course':21}1SHIP"})
    kit("info", ".", "--output", "all.csv")
    rows = {row["cruise"]: row for row in csv.DictReader(Path("all.csv").read_text().splitlines())}
    assert rows["formula"]["platform"] == "'=1+1, of course"
    wanted = ("west", "east", "records", "faa", "start")
    assert [rows["pacific"][x] for x in wanted] == [
        "175",
        "-175.05",
        "200",
        "100",
        "1985-03-01T00:00:00Z",
    ]
    assert ".csv or .geojson" in kit("info", ".", "--output", "corner.mgd77", status=2).err


@pytest.mark.usefixtures("archive")
def test_geojson_has_thinned_tracks_cut_at_180(kit):
    kit("info", ".", "--output", "all.geojson")
    corner, pacific = json.loads(Path("all.geojson").read_text())["features"]
    assert corner["geometry"]["coordinates"] == [[[0, 0], [10, 0], [10, 9.9]]]
    assert pacific["geometry"]["coordinates"] == [[[175, 5], [180, 5]], [[-180, 5], [-175.05, 5]]]
    assert pacific["properties"]["faa"] == 100
