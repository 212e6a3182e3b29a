"""sniff --review auto, on faults put into the synthetic cruise and on the real cruises."""

import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from helpers import REAL, blamed, cruise_of, track, write_grid

import mgd77kit
from mgd77kit.errata.table import read_table
from mgd77kit.formats.mgd77 import fixed_writer
from mgd77kit.geophysics import gravity
from mgd77kit.geophysics import track as geometry
from mgd77kit.gmt.grids.grid import Grid
from mgd77kit.sniffer.run import examine
from mgd77kit.sniffer.survey import Settings
from mgd77kit.synthetic import demo

REGION = (-132, -123, -31, -28)


@pytest.fixture
def cruise():
    """Without twt and gobs, which would give most faults away."""
    clean = demo.clean_cruise()
    del clean.columns["twt"], clean.columns["gobs"]
    return clean


@pytest.fixture
def grids(gmt):
    relief = write_grid("relief.nc", lambda *place: -demo.sea_floor(*place), REGION, 0.2)
    faa = write_grid("faa.nc", lambda *place: 0.7 * demo.free_air(*place), REGION, 0.2)
    return ("depth", Grid.parse(relief)), ("faa", Grid.parse(faa))


def reviewed(cruise, grids=()):
    return examine(cruise, Settings(grids=grids, automatic_review=True))[1]


def removed(cruise, grids=()):
    """Record numbers by field, of what the review accepts."""
    accepted = [f for f in reviewed(cruise, grids) if f.is_error and f.records.size]
    return {name: blamed(accepted, field=name) for name in {f.field for f in accepted}}


def numbers(first, last):
    return list(range(first, last + 1))


def test_a_clean_cruise_loses_nothing(cruise, grids):
    assert [f.message for f in reviewed(cruise, grids) if f.is_error] == []


@pytest.mark.parametrize(
    ("name", "height"), [("depth", 900), ("depth", -900), ("faa", 25), ("mag", -400)]
)
def test_a_spike_is_blamed_and_not_its_neighbour(cruise, name, height):
    cruise[name][[100, 102, 700, 701, 1500]] += height
    assert removed(cruise) == {name: [101, 103, 701, 702, 1501]}


def test_a_seamount_one_sounding_wide_is_kept_where_soundings_are_far_apart():
    depth = 5000 + np.sin(np.arange(200))
    depth[100] -= 1000
    assert removed(cruise_of(track(200, step=900, depth=depth))) == {}
    assert removed(cruise_of(track(200, step=60, depth=depth))) == {"depth": [101]}


def test_gravity_and_depth_vouch_for_each_other():
    depth, faa = 3000 + np.sin(np.arange(200)), np.sin(np.arange(200) / 9)
    faa[100] += 40
    assert removed(cruise_of(track(200, step=480, depth=depth, faa=faa))) == {"faa": [101]}
    depth[100] -= 1100
    assert removed(cruise_of(track(200, step=480, depth=depth, faa=faa))) == {}


@pytest.mark.parametrize("with_grids", [True, False])
def test_lost_bottom(cruise, grids, with_grids):
    cruise["depth"][500:700] *= 0.4
    assert removed(cruise, grids if with_grids else ()) == {"depth": numbers(501, 700)}


def test_lost_bottom_of_about_five_seconds_is_no_wrap(grids):
    cruise = demo.clean_cruise()
    for name in ("depth", "twt"):
        cruise[name][1700:1900] *= 0.25
    assert removed(cruise, grids) == {name: numbers(1701, 1900) for name in ("depth", "twt")}
    assert [f.verdict for f in reviewed(cruise, grids) if f.code == "13"] == ["N"]


@pytest.mark.parametrize(
    ("part", "expected"), [(slice(1700, None), (1701, 2400)), (slice(600), (1, 600))]
)
def test_a_tare_costs_the_side_that_is_off_the_grid(cruise, grids, part, expected):
    cruise["faa"][part] += 70
    assert removed(cruise, grids) == {"faa": numbers(*expected)}


def test_a_tare_with_no_grid_is_left_alone(cruise):
    cruise["faa"][1700:] += 70
    assert removed(cruise) == {}


def test_a_real_cliff_that_the_grid_smooths_is_kept(gmt):
    cruise = demo.clean_cruise()
    cliff = -128.5

    def floor(lon, lat, width):
        return demo.sea_floor(lon, lat) + 600 * np.tanh((lon - cliff) / width)

    cruise.columns["depth"] = floor(cruise["lon"], cruise["lat"], 0.001)
    del cruise.columns["twt"]
    smooth = write_grid("cliff.nc", lambda *place: -floor(*place, 0.15), REGION, 0.1)
    assert removed(cruise, (("depth", Grid.parse(smooth)),)) == {}


def test_lost_sign_costs_the_column(cruise, grids):
    cruise.columns["faa"] = -np.abs(cruise["faa"])
    assert removed(cruise, grids) == {"faa": numbers(1, 2400)}


def test_an_honest_anomaly_of_one_sign_is_kept(cruise):
    cruise["faa"][:] += 25
    assert removed(cruise) == {}


def test_zeros_as_filler(cruise):
    cruise["faa"][1800:1860] = 0
    cruise["depth"][5] = 0
    assert removed(cruise) == {"faa": numbers(1801, 1860), "depth": [6]}


def test_a_dead_instrument_but_not_a_ship_in_port(cruise):
    cruise["mag"][1000:1400] = cruise["mag"][999]
    assert removed(cruise) == {"mag": numbers(1001, 1400)}
    assert removed(cruise_of(track(lon=5, faa=[3.1] * 590 + [3.2] * 10))) == {}


def test_a_burst_of_noise(cruise):
    cruise["faa"][900:960] += np.resize([60, -45, 70, -80], 60)
    assert removed(cruise) == {"faa": numbers(901, 960)}


def test_a_smooth_anomaly_beyond_the_limit_is_kept():
    mag = 1800 * np.sin(np.arange(600) / 40)
    assert removed(cruise_of(track(mag=mag))) == {}


def test_a_bad_total_field_does_not_return_as_a_recomputed_anomaly(cruise):
    cruise["mag"][:] += 50
    cruise["mtf1"][300] += 2000
    assert removed(cruise) == {"mtf1": [301], "mag": [301]}


def test_fixes_are_kept_where_dropping_them_would_mend_nothing():
    aircraft, rounded, spliced = track(step=60, lon=np.arange(600) * 0.05), track(), track()
    rounded["lon"] = np.round(np.arange(600) * 0.0051 * 600) / 600  # to a tenth of a minute
    spliced["lat"][300:] += 0.2
    for columns in (aircraft, rounded, spliced):
        assert blamed(examine(cruise_of(columns), Settings())[1], code="C")
        assert removed(cruise_of(columns)) == {}


def named(cruise, check, grids=()):
    return " ".join(f.message for f in reviewed(cruise, grids) if f.check == check)


def test_potsdam_and_drift_are_named_and_not_corrected(cruise, grids):
    honest = cruise["faa"].copy()
    cruise.columns["faa"] = honest + 14
    assert "Potsdam" in named(cruise, "offset", grids)
    assert not any(f.is_error for f in reviewed(cruise, grids))
    cruise.columns["faa"] = honest + np.linspace(-40, 40, cruise.size)
    assert re.search(r"by (4\d|5\d) mGal a day", named(cruise, "drift", grids))


@pytest.mark.parametrize("times", [1, -1, -2, 0])
def test_eotvos_applied_twice_never_or_reversed_is_repaired(times):
    lon = -150 + np.cumsum(np.where(np.arange(1200) // 150 % 2, -0.003, 0.003))
    columns = track(1200, lon=lon, lat=20 + np.arange(1200) * 1e-4)
    moving = geometry.motion(lon, columns["lat"], columns["time"])
    eotvos = gravity.eotvos(columns["lat"], moving.speed, moving.azimuth)
    columns["faa"] = 10 * np.sin(lon * 9) + times * eotvos
    repairs = [f.repair for f in reviewed(cruise_of(columns)) if f.repair and f.is_error]
    assert [(x.first, x.last, x.ceot) for x in repairs] == [(0, 1199, -times)] * bool(times)


@pytest.mark.parametrize(
    ("zone", "far"), [(0, False), (10, False), (12, False), (-5, True), (5, True)]
)
def test_a_zone_far_from_utc_and_from_the_longitude(zone, far):
    assert bool(named(cruise_of(track(tz=zone)), "zone-longitude")) == far


def test_the_table_is_decided_explained_signed_and_fit_for_gmt(kit, gmt):
    cruise = demo.faulty_cruise()[0]
    cruise["faa"][:] /= 10
    Path("synth001.mgd77").write_bytes(fixed_writer.render(cruise)[0])
    kit("sniff", "synth001", "-De")
    assert "\n?" in Path("synth001.e77").read_text()
    kit("sniff", "synth001", "-De", "--review", "auto")
    table = read_table(Path("synth001.e77"))
    assert (table.verified, table.verified_by) == (True, "mgd77kit automatic review")
    for line in table.record_lines + [line for line in table.header_lines if line.kind == "E"]:
        assert {"Y": "(accepted: ", "N": "(rejected: "}[line.flag] in line.text
    gmt("mgd77convert", "synth001", "-Fa", "-Tc")
    gmt("mgd77manage", "synth001", "-Ae")
    theirs = gmt("mgd77list", "synth001", "-Fatime,lon,depth,mag,faa").rows
    kit("manage", "synth001", "-A", "E77+f")
    assert kit("list", "synth001", "-Fatime,lon,depth,mag,faa").rows == theirs


@pytest.mark.parametrize("name", REAL)
def test_of_the_real_cruises_only_dummy_is_rescaled_and_none_loses_much(data, gmt, name):
    relief, faa = (Grid.parse(str(data / f"grids/{g}.nc")) for g in ("relief_10m", "faa_30m"))
    cruise = mgd77kit.read(data / "cruises" / name)
    accepted = [f for f in reviewed(cruise, (("depth", relief), ("faa", faa))) if f.is_error]
    scales = [(f.field, f.answer) for f in accepted if f.code == "02" and f.field[0] != "H"]
    assert scales == [("faa", "10")] * (name == "dummy.mgd77")
    lost = blamed([f for f in accepted if f.field != "time" and f.check != "copy"])
    assert len(lost) <= 0.04 * cruise.size


def test_ew0007_keeps_its_gravity_and_most_times_in_order(data, kit, gmt):
    source = data / "cruises/ew0007.m77t"
    grids = f"-Gdepth,{data}/grids/relief_10m.nc", f"-Gfaa,{data}/grids/faa_30m.nc"
    kit("sniff", source, "-De", "--review", "auto", *grids)
    kit("manage", source, "-A", "E77")
    stored = mgd77kit.read(source)
    assert len(kit("list", "ew0007", "-FFAA").rows) >= 0.98 * np.isfinite(stored["faa"]).sum()
    times = np.array(kit("list", "ew0007", "-FTIME").out.split(), "datetime64[s]")
    assert len(times) >= 0.8 * stored.size and (np.diff(times).astype(int) > 0).all()


def test_a_seeded_part_of_the_fault_benchmark(data, gmt):
    bench = data.parent / "tools/faultbench.py"
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    command = [sys.executable, "-B", bench, "--seed", "7", data / "cruises/nbp0403.m77t"]
    done = subprocess.run(
        command, env=os.environ | {"PATH": path}, capture_output=True, text=True, check=True
    )
    passed, cases = map(int, re.search(r"(\d+) of (\d+) cases pass", done.stdout).groups())
    assert cases > 25 and passed >= 0.9 * cases, done.stdout
