"""`cross` on synthetic tracks, whose crossings follow from geometry."""

from itertools import combinations_with_replacement
from pathlib import Path

import numpy as np
import pandas
import pytest
from ships import KM_PER_DEGREE, START, lattice, line, moved, route, write

import mgd77kit
from mgd77kit.crossovers import finding, job, table
from mgd77kit.geophysics import crossings

EAST, NORTH = line((-0.21, 0), (0.19, 0)), line((0.003, -0.105), (0.003, 0.295))


def cross(*fields, **options):
    return mgd77kit.cross("in", *fields, jobs=1, **options).to_pandas()


def test_a_row_describes_both_ships():
    write("a", EAST, 200 * np.arange(41), faa=10 + 100 * EAST[0])
    write("b", NORTH, 86400 + 100 * np.arange(41), faa=3 - 200 * NORTH[1])
    (row,) = cross().to_dict("records")
    assert (row["field"], row["cruise_1"], row["cruise_2"]) == ("faa", "a", "b")
    expected = {
        "lon": 0.003, "lat": 0, "difference": 7.3, "value_1": 10.3, "value_2": 3,
        "record_1": 22, "distance_1": 0.213 * KM_PER_DEGREE, "distance_2": 0.105 * KM_PER_DEGREE,
        "heading_1": 90, "heading_2": 0, "speed_1": KM_PER_DEGREE / 20,
        "speed_2": KM_PER_DEGREE / 10, "gradient_1": 100 / KM_PER_DEGREE,
        "gradient_2": -200 / KM_PER_DEGREE,
    }  # fmt: skip
    assert {name: row[name] for name in expected} == pytest.approx(
        expected, rel=0.005, abs=1e-6
    )  # the Earth is flattened
    for name, seconds in (("time_1", 21.3 * 200), ("time_2", 86400 + 1050)):
        elapsed = row[name].tz_localize(None) - pandas.Timestamp(START)
        assert elapsed.total_seconds() == pytest.approx(seconds, abs=0.01)


@pytest.mark.parametrize("west", [-180, 0])
@pytest.mark.parametrize("meridian", [0, 180])
def test_across_the_ends_of_longitude(west, meridian):
    for name, (lon, lat) in (("a", moved(EAST, 0.005)), ("b", NORTH)):
        write(name, [(lon + meridian - west) % 360 + west, lat])
    (lon,) = cross().lon
    assert lon % 360 == pytest.approx(meridian + 0.003)


@pytest.mark.parametrize("pole", [90, -90])
@pytest.mark.parametrize("shift", [0, 0.004])
def test_over_a_pole(pole, shift):
    beyond = np.linspace(-0.2, 0.2, 41) + shift
    for name, lon in (("a", 10), ("b", 75)):
        places = np.where(beyond < 0, lon, lon - 180), pole - np.sign(pole) * np.abs(beyond)
        write(name, places, faa=lon + 100 * beyond)
    found = cross()
    assert [*found.lat, *found.difference] == pytest.approx([pole, -65], abs=1e-4)


def test_a_leg_is_a_great_circle():
    write("a", line((-20, 60), (20, 60), 2))
    write("b", line((0, 55), (0, 65), 2))
    vertex = np.degrees(np.arctan(np.tan(np.radians(60)) / np.cos(np.radians(20))))
    assert list(cross(gap=3000).lat) == pytest.approx([vertex])


@pytest.mark.parametrize("fix", [1, 15, 16, 17, 32])
@pytest.mark.parametrize("shift", [0, 0.005])
def test_a_crossing_at_a_fix_counts_once(fix, shift):
    along = 0.01 * (np.arange(41) - fix)
    write("a", [5 + along, 7 + along])
    write("b", [np.full(41, 5), 7 + along + shift])
    assert len(cross()) == 1


@pytest.mark.parametrize("way", [1, -1])
def test_a_copy_of_a_track_does_not_cross_it(way):
    wavy = np.array([EAST[0], 0.02 * np.sin(60 * EAST[0])])
    write("a", wavy)
    write("b", wavy[:, ::way])
    assert cross().empty


def test_a_track_along_a_parallel_does_not_cross_itself():
    write("a", line((0, 0.053), (1, 0.053), 60), faa=np.arange(60))
    assert cross().empty


@pytest.mark.parametrize(("wait", "value"), [(0, 5), (1000, 5 / 6), (86400, 5)])
def test_between_records_values_follow_time_unless_the_ship_stopped(wait, value):
    write("a", line((-0.01, 0), (0.01, 0), 3), [0, 100, 200 + wait], faa=[0, np.nan, 10])
    write("b", line((0, -0.01), (0, 0.02), 3))
    assert list(cross(min_speed=0).difference) == pytest.approx([value])


def test_own_crossings_and_others_can_be_chosen(kit):
    write("a", route((0, 0), (0.2, 0), (0.2, 0.1), (0.101, 0.1), (0.101, -0.103)))
    write("b", line((0.052, -0.1), (0.052, 0.11)))
    for option, partners in (("--internal", ["a"]), ("--external", ["b"]), ("-Ffaa", ["a", "b"])):
        kit("cross", "in", option, "--output=rows.csv")
        assert list(pandas.read_csv("rows.csv").cruise_2) == partners


@pytest.mark.parametrize("is_timed", [True, False])
def test_a_ship_on_station_is_left_out(is_timed):
    angle = 2.4 * np.arange(60)
    swinging = 0.0005 * np.array([np.cos(angle), np.sin(angle)])
    places = np.hstack(
        [line((-0.3, 0), (-0.003, 0), 100), swinging, line((0.003, 0), (0.3, 0), 100)]
    )
    write("a", places, 60 * np.arange(260) if is_timed else None)
    write("b", line((0.0001, -0.1), (0.0001, 0.11)))
    write("c", line((0.2001, -0.1), (0.2001, 0.11)))
    assert list(cross().cruise_2) == ["b", "b", "c"]  # b crosses its way in and its way out
    assert (cross(min_speed=0).cruise_2 == "b").sum() > 20


def test_each_field_has_its_own_records_and_gaps():
    odd, hole = np.arange(41) % 2 == 1, np.abs(EAST[0]) < 0.055  # 13.3 km between values
    write(
        "a", EAST, depth=np.where(odd, 4000 + 1000 * EAST[0], np.nan),
        mag=np.where(odd, np.nan, 1000 * EAST[0]), faa=np.where(hole, np.nan, 1),
    )  # fmt: skip
    write("b", NORTH, depth=4000, mag=1, faa=0)
    found = cross(gap=13).set_index("field").difference
    assert dict(found) == pytest.approx({"depth": 3, "mag": 2})
    assert list(cross("faa", gap=14).difference) == [1]


def test_regions_corrections_and_extra_columns(kit):
    write("a", EAST, faa=5, heat=70)
    write("b", NORTH, faa=1, heat=50)
    write("c", moved(NORTH, 0.1), faa=2, heat=40)
    Path("table").write_text("a faa 0.5\n")
    kit("cross", "in", "-Ffaa,heat", "-R0.05/1/-1/1", "-Ltable", "--output=rows.csv")
    assert list(pandas.read_csv("rows.csv").difference) == [2.5, 30]


def test_statistics_put_the_worst_cruise_first(kit):
    write("a", EAST, faa=0)
    write("b", NORTH, faa=3)
    write("c", moved(NORTH, 0.1), faa=-4)
    lines = kit("cross", "in", "--output=rows.txt").out.splitlines()
    assert "2 crossovers between cruises (rms 3.54, median 3.50)" in lines[0]
    assert [row.split()[:6] for row in lines[2:]] == [
        ["c", "1", "1", "4.00", "4.00", "-4.00"],
        ["a", "2", "2", "3.54", "3.50", "0.50"],
        ["b", "1", "1", "3.00", "3.00", "3.00"],
    ]


@pytest.mark.parametrize("size", [1, 2, 41])
def test_no_crossings(kit, size):
    write("a", EAST[:, :size])
    said = kit("cross", "in", "--output=rows.csv", "--plot=map.png")
    assert said.out == "No crossovers.\n" and "not drawn" in said.err
    assert pandas.read_csv("rows.csv").empty
    assert "a faa 0\n" in kit("level", "in").out


@pytest.mark.usefixtures("gmt")
def test_a_map_for_each_field(kit):
    from PIL import Image

    write("a", EAST, faa=1, mag=2)
    write("b", NORTH, faa=1, mag=5)
    write("c", EAST[:, :1])
    kit("cross", "in", "--plot=map.png")
    with Image.open("map.png") as picture:
        assert picture.height > 1.3 * picture.width


def test_random_tracks_against_every_pair_of_legs(monkeypatch):
    """On the gnomonic plane great circles are straight, so that plane geometry gives the answer."""
    monkeypatch.setattr(crossings, "_BOXES_AT_ONCE", 50)
    random, planes, outlines, expected = np.random.default_rng(3), [], [], []
    for step, turn in ((1e-4, 2), (1e-3, 0.3), (1e-3, 1), (1e-2, 0.5), (5e-2, 2), (3e-3, 0.1)):
        steps = (
            step * random.uniform(0.1, 1, 301) * np.exp(1j * random.normal(0, turn, 301).cumsum())
        )
        z = steps.cumsum() - steps.cumsum().mean()
        lon, lat = np.round(np.degrees([np.angle(z), np.arctan2(1, np.abs(z))]), 7)
        planes.append(np.exp(1j * np.radians(lon)) / np.tan(np.radians(lat)))
        outlines.append(crossings.outline_of(lon, lat, np.ones(300, bool)))
    for a, b in combinations_with_replacement(range(6), 2):
        u, v = np.diff(planes[a])[:, None], np.diff(planes[b])
        between = planes[b][:-1] - planes[a][:-1, None]
        with np.errstate(all="ignore"):
            s, t = ((between.conj() * w).imag / (u.conj() * v).imag for w in (v, u))
        legs = zip(*np.nonzero((s > 0) & (s < 1) & (t > 0) & (t < 1)), strict=True)
        expected += [(a, b, i, j) for i, j in legs if a != b or j > i + 1]
    found = crossings.find_crossings(outlines)
    assert len(expected) > 500
    assert sorted(zip(*found.track, *found.place.astype(int), strict=True)) == expected


@pytest.mark.parametrize("how", ["file", "jobs", "cluster"])
def test_the_same_from_a_file_of_tracks_or_on_workers(kit, monkeypatch, how):
    def both(*options):
        return [kit(command, "in", *options).out for command in ("cross", "level")]

    for k, (name, places) in enumerate(lattice(3)):
        write(name, places, faa=k + np.sin(k + 40 * places[0]))
    alone = both("--jobs=1")
    monkeypatch.setattr(table, "_FIXES_IN_MEMORY", 400)
    monkeypatch.setattr(finding, "_PIECES_FOR_A_TASK", 1)
    monkeypatch.setattr(job, "_ROWS_FOR_A_TASK", 1)
    if how != "cluster":
        assert both("--jobs=1" if how == "file" else "--jobs=2") == alone
        return
    from distributed import LocalCluster

    with LocalCluster(n_workers=1, host="127.0.0.1", dashboard_address=None) as cluster:
        assert both("--scheduler", cluster.scheduler_address) == alone
