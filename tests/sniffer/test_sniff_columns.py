"""Faults of a whole column, on the synthetic cruise and grids of its own sea floor."""

import numpy as np
import pytest
from helpers import blamed, json_findings, write_cruise, write_grid

from mgd77kit.geophysics import gravity
from mgd77kit.gmt.grids.grid import Grid
from mgd77kit.sniffer.run import examine
from mgd77kit.sniffer.survey import Settings
from mgd77kit.synthetic import demo

REGION = (-132, -123, -31, -28)


@pytest.fixture
def cruise():
    return demo.clean_cruise()


@pytest.fixture
def grids(gmt):
    relief = write_grid("relief.nc", lambda *place: -demo.sea_floor(*place), REGION)
    return ("depth", Grid.parse(relief)), (
        "faa",
        Grid.parse(write_grid("faa.nc", demo.free_air, REGION)),
    )


def proposals(cruise, **settings):
    findings = examine(cruise, Settings(**settings))[1]
    return {f"{f.field}-{f.code}": f.answer for f in findings if f.is_error and not f.per_record}


def messages(cruise, check, **settings):
    return [f.message for f in examine(cruise, Settings(**settings))[1] if f.check == check]


def test_a_clean_cruise_has_no_errors_against_its_grids(cruise, grids):
    findings = examine(cruise, Settings(grids=grids, percentile=5))[1]
    assert [f.message for f in findings if f.kind != "I"] == []
    assert sum("equivalent" in f.message for f in findings) == 2


@pytest.mark.parametrize(
    ("name", "damage", "expected"),
    [
        ("faa", lambda x: x * 10, {"faa-02": "0.1"}),
        ("faa", lambda x: -x, {"faa-02": "-1"}),
        ("faa", lambda x: (x + 70) / 10, {"faa-02": "10", "faa-03": "-70.0"}),
        ("faa", lambda x: x - 500, {"faa-03": "500.0"}),
        ("depth", lambda x: x / 1.8288, {"depth-02": "1.8288"}),
        ("twt", lambda x: x * 10, {"twt-02": "0.1"}),
        ("eot", lambda x: -x, {"eot-02": "-1"}),
    ],
)
def test_one_run_finds_the_fix_and_flags_no_record_that_it_mends(
    cruise, grids, name, damage, expected
):
    cruise.columns[name] = damage(cruise[name])
    assert proposals(cruise, grids=grids) == expected
    assert blamed(examine(cruise, Settings(grids=grids))[1]) == []


def test_fathoms_show_against_twt_with_no_grid(cruise):
    cruise["depth"][:] /= 1.8288
    assert proposals(cruise) == {"depth-02": "1.8288"}


def test_depths_that_disagree_with_twt(cruise):
    cruise["depth"][1000:1800] += np.r_[np.arange(400), np.arange(400)[::-1]]
    found = blamed(examine(cruise, Settings())[1], check="depth-twt")
    assert 1400 in found and 1100 not in found


def test_a_slope_that_fits_no_unit_is_a_warning_without_a_fix(cruise, grids):
    for name in ("depth", "twt"):
        cruise[name][:] *= 0.85
    assert "depth-02" not in proposals(cruise, grids=grids)
    assert "fits no known unit" in messages(cruise, "scale", grids=grids)[0]
    assert "is below 0.9615" in messages(cruise, "archive-rank", grids=grids, percentile=10)[0]


@pytest.mark.parametrize(("formula", "code"), [(1, "faa-06"), (2, "faa-16"), (3, "faa-06")])
def test_the_formula_that_was_really_used(cruise, formula, code):
    normal = gravity.normal_gravity(cruise["lon"], cruise["lat"], formula)
    cruise.columns["faa"] = np.round(cruise["gobs"] - normal, 1)
    assert list(proposals(cruise)) == [code]
    assert f"(code {formula}), and the header says code 4" in messages(cruise, "gravity-formula")[0]


def test_gobs_without_eotvos_needs_no_fix_but_a_warning(cruise):
    cruise["gobs"][:] -= cruise["eot"]
    assert proposals(cruise) == {}
    assert messages(cruise, "gobs-eotvos")


@pytest.mark.parametrize("with_grids", [True, False])
@pytest.mark.parametrize("first", [0, 1150])
def test_recorder_wrap_even_when_the_first_sounding_is_wrapped(cruise, grids, with_grids, first):
    for name in list(cruise.columns):
        cruise.columns[name] = cruise[name][first:]
    cruise.size -= first
    cruise.header.items.clear()
    wrapped = cruise["twt"] > 5
    cruise["twt"][wrapped] -= 5
    cruise["depth"][wrapped] -= 3750
    expected = {"twt-13": "5.0"} | ({"twt-03": "5"} if wrapped[0] else {})
    assert proposals(cruise, grids=grids if with_grids else ()) == expected


def test_one_wild_echo_is_no_wrap(cruise):
    cruise["twt"][100] = 0.9
    assert "twt-13" not in proposals(cruise)


@pytest.mark.parametrize(
    ("bcc", "has_twt", "outdated"), [(63, 1, 0), (24, 1, 1), (24, 0, 1), (99, 0, 0)]
)
def test_depth_correction_code(cruise, bcc, has_twt, outdated):
    cruise["bcc"][:-1] = bcc  # the last record alone does not decide
    cruise["twt"][:] *= 1 if has_twt else np.nan
    assert len(messages(cruise, "depth-correction")) == outdated


def test_a_gentle_departure_is_found_by_its_area_and_ends_with_its_run(cruise, grids):
    hump = np.zeros(cruise.size)
    hump[600:1400] = 1200 * np.sin(np.linspace(0, np.pi, 800))
    cruise.columns["depth"] = demo.sea_floor(cruise["lon"], cruise["lat"]) - hump + 2
    del cruise.columns["twt"]
    (finding,) = [f for f in examine(cruise, Settings(grids=grids))[1] if f.code == "08"]
    assert finding.answer == "602-1399"
    assert finding.evidence["area"] == pytest.approx(-1198 * 2 / np.pi * 800 * 0.3, rel=0.02)


def test_several_grids_for_one_field_each_get_a_regression(kit, grids, cruise):
    columns = {name: cruise[name] for name in ("time", "lon", "lat", "depth")}
    part = write_grid("part.nc", lambda *place: -demo.sea_floor(*place), (-132, -128, -31, -28))
    done = kit(
        "sniff",
        write_cruise(columns),
        f"-Gdepth,{part}",
        "-Gdepth,relief.nc",
        "-Gmag,faa.nc",
        "--json",
    )
    assert [f["evidence"]["grid"] for f in json_findings(done, code="01")] == [
        "part.nc",
        "relief.nc",
    ]
    assert json_findings(done, severity="error") == []
