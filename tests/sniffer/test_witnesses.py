"""Repairs, removals and questions, on faults of known size put into synthetic cruises."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
from helpers import blamed, cruise_of, track, write_cruise, write_grid

import mgd77kit
from mgd77kit.formats.mgd77 import fixed_writer
from mgd77kit.gmt.grids.grid import Grid
from mgd77kit.sniffer.evidence.crossings import crossings_of
from mgd77kit.sniffer.evidence.series import Series
from mgd77kit.sniffer.run import examine
from mgd77kit.sniffer.survey import Settings, Survey
from mgd77kit.synthetic import demo

REGION = (-132, -123, -31, -28)
GRIDS = ("-Gdepth,relief.nc", "-Gfaa,faa.nc")


@pytest.fixture
def cruise():
    return demo.clean_cruise()


@pytest.fixture
def grids(gmt):
    relief = write_grid("relief.nc", lambda *place: -demo.sea_floor(*place), REGION, 0.2)
    faa = write_grid("faa.nc", lambda *place: 0.7 * demo.free_air(*place), REGION, 0.2)
    return ("depth", Grid.parse(relief)), ("faa", Grid.parse(faa))


def reviewed(cruise, grids=()):
    return examine(cruise, Settings(grids=grids, automatic_review=True))[1]


def edits(findings):
    return [f for f in findings if f.is_error and f.field[0] != "H" and f.check != "recomputed"]


def cleaned(kit, cruise, *options):
    """The cruise as the whole chain lists it, and the JSON of its review."""
    Path("synth001.mgd77").write_bytes(fixed_writer.render(cruise)[0])
    said = json.loads(kit("sniff", "synth001", "-De", "--json", "--review", "auto", *options).out)
    kit("manage", "synth001", "-A", "E77")
    names = ["twt", "depth", "mtf1", "mag", "gobs", "faa"]
    return dict(
        zip(names, kit("list", "synth001", f"-F{','.join(names)}").numbers.T, strict=True)
    ), said


def shift(cruise, rows, **amounts):
    for name, amount in amounts.items():
        cruise[name][rows] += amount


def scale(cruise, rows, **factors):
    for name, factor in factors.items():
        cruise[name][rows] *= factor


@pytest.mark.parametrize(
    ("damage", "tolerance"),
    [
        (lambda c: shift(c, slice(500, 700), depth=-750, twt=-1), {"depth": 25, "twt": 1e-3}),
        (
            lambda c: scale(c, slice(1300, None), depth=1 / 1.8288, twt=1 / 1.8288),
            {"depth": 1, "twt": 1e-3},
        ),
        (lambda c: shift(c, slice(400, None), faa=90, gobs=90), {"faa": 2, "gobs": 2}),
        (lambda c: shift(c, slice(0, 400), faa=90, gobs=90), {"faa": 2, "gobs": 2}),
        (lambda c: shift(c, slice(1300, None), faa=-70), {"faa": 2, "gobs": 0.1}),
        (lambda c: shift(c, slice(800, 900), mtf1=1000), {"mtf1": 0.1, "mag": 2}),
        (lambda c: shift(c, slice(800, 900), mtf1=-1000, mag=-1000), {"mtf1": 0.1, "mag": 2}),
    ],
    ids=["second", "fathoms", "early tare", "first leg", "faa alone", "mtf1 alone", "thousand"],
)
def test_a_fault_of_known_size_is_repaired_in_both_twins(kit, cruise, grids, damage, tolerance):
    truth = {name: cruise[name].copy() for name in tolerance}
    damage(cruise)
    listed, said = cleaned(kit, cruise, *GRIDS)
    for name, allowed in tolerance.items():
        np.testing.assert_allclose(listed[name], truth[name], atol=allowed, rtol=0)
    assert said["needs_person"] == []


def test_a_leg_in_the_wrong_unit_and_an_offset_of_the_whole_cruise_are_both_undone(
    kit, cruise, grids
):
    del cruise.columns["gobs"]
    truth = cruise["faa"].copy()
    shift(cruise, slice(None), faa=-200)
    scale(cruise, slice(1200, 1900), faa=0.1)
    np.testing.assert_allclose(cleaned(kit, cruise, *GRIDS)[0]["faa"], truth, atol=5)


def test_a_step_with_no_grid_is_left_to_a_person_in_every_view(kit, cruise):
    shift(cruise, slice(1200, None), faa=90, gobs=90)
    listed, said = cleaned(kit, cruise, "--summary", "all.csv")
    np.testing.assert_allclose(listed["faa"], cruise["faa"], atol=0.06)
    (question,) = said["needs_person"]
    assert question["field"] == "faa" and "which side" in question["reason"]
    assert question["ranges"] in ([[1, 1200]], [[1201, cruise.size]])
    assert "# Needs a person: faa in records" in Path("synth001.e77").read_text()
    (row,) = csv.DictReader(Path("all.csv").read_text().splitlines())
    assert row["needs_person"] == "faa" and row["verdict"] != "clean"
    report = kit("sniff", "synth001.mgd77").out
    assert "needs review of faa" in report and "witnesses: the step" in report
    assert "sig:" not in report
    kit("report", "synth001.mgd77", write_cruise(track(30)), "--output", "pages")
    assert "<td>faa</tr>" in Path("pages/index.html").read_text()


@pytest.mark.parametrize(("pull", "is_kept"), [(0.04, True), (0, False)])
def test_gravity_is_asked_before_soundings_are_removed(pull, is_kept):
    index = np.arange(1000)
    depth = 4000 + 20 * np.sin(index / 9)
    rise = 1900 * ((index >= 500) & (index < 540))
    faa = pull * np.convolve(rise, np.hanning(31) / 15, "same") + np.sin(index / 30)
    found = edits(reviewed(cruise_of(track(1000, depth=depth - rise, faa=faa))))
    assert blamed(found) == ([] if is_kept else list(range(501, 541)))


def test_a_ridge_with_a_hole_in_each_flank_is_no_tare():
    index = np.arange(400)
    faa = 70 * (np.tanh((index - 160) / 8) - np.tanh((index - 240) / 8)) + np.sin(index / 7)
    faa[155:165] = faa[235:245] = np.nan
    assert edits(reviewed(cruise_of(track(400, faa=faa)))) == []


def test_a_steady_climb_before_a_gap_is_no_spike():
    faa = -100 + np.sin(np.arange(80) / 5)
    faa[40:43] += 28, 56, 85
    faa[43:46] = np.nan
    assert edits(reviewed(cruise_of(track(80, step=600, faa=faa)))) == []


def test_gravity_in_a_trench_is_not_shifted_to_a_smooth_grid(gmt):
    grid = write_grid(
        "faa.nc", lambda x, y: -200 * np.exp(-((y - 20.2) ** 2) / 0.3) + 9 * np.sin(3 * x), step=0.5
    )
    columns = track(1500)
    columns["faa"] = -280 + 12 * np.sin(3 * columns["lon"])
    assert edits(reviewed(cruise_of(columns), (("faa", Grid.parse(grid)),))) == []


def test_elevations_get_their_sign_changed():
    found = edits(reviewed(cruise_of(track(60, depth=-4000 - np.arange(60.0) ** 1.5))))
    assert [(f.field, f.code, f.answer) for f in found] == [("depth", "02", "-1")]


def test_of_records_filed_twice_the_copy_goes(cruise):
    rows = np.r_[0:700, 600:700, 700 : cruise.size]
    columns = {name: cruise[name][rows] for name in ("time", "lon", "lat", "depth")}
    assert blamed(edits(reviewed(cruise_of(columns)))) == list(range(701, 801))


@pytest.mark.parametrize("days", [-1, 1])
def test_a_block_dated_to_the_wrong_day_loses_its_times_however_long_it_is(days):
    columns = track(1000, depth=4000 + np.sin(np.arange(1000)))
    columns["time"][50:800] += days * 86400
    found = edits(reviewed(cruise_of(columns)))
    assert {f.field for f in found} == {"time"} and blamed(found) == list(range(51, 801))


def test_a_line_drawn_across_a_gap_goes_and_an_abyssal_plain_stays():
    index = np.arange(2000)
    depth = np.round(4000 + 200 * np.sin(index / 23) + 300 * np.sin(index / 131), 1)
    depth[700:1001] = np.round(np.linspace(depth[700], depth[1000], 301), 1)
    assert blamed(edits(reviewed(cruise_of(track(2000, depth=depth))))) == list(range(702, 1001))
    plain = np.round(5000 + index / 10 + 2 * np.sin(index / 150))
    assert edits(reviewed(cruise_of(track(2000, depth=plain)))) == []


@pytest.mark.parametrize(("at", "is_removed"), [(300, True), (150, False)])
def test_a_gentle_swing_of_gravity_goes_only_in_a_turn(at, is_removed):
    index = np.arange(600)
    columns = track(
        600, lon=-159 + 0.003 * np.minimum(index, 300), lat=20 + 0.003 * np.maximum(index - 300, 0)
    )
    columns["faa"] = 3 * np.sin(index / 40)
    columns["faa"][at - 9 : at + 10] += 24 * np.hanning(19)
    gone = blamed(edits(reviewed(cruise_of(columns))))
    assert (
        (set(range(at - 4, at + 7)) <= set(gone) <= set(range(at - 8, at + 11)))
        if is_removed
        else not gone
    )


def test_a_burst_goes_whole_and_a_value_astray_after_a_gap_alone():
    faa = np.sin(np.arange(900) / 30)
    faa[200:260] += 70 * np.sin(np.arange(1, 61) * 1.3)
    faa[230:238] = faa[199]
    faa[600:640] = np.nan
    faa[640] += 25
    assert blamed(edits(reviewed(cruise_of(track(900, faa=faa))))) == [*range(201, 261), 641]


def test_a_sparse_spike_that_gravity_does_not_feel_takes_its_travel_time_along():
    depth = 4500 + 30 * np.sin(np.arange(200))
    depth[100] -= 1500
    columns = track(200, step=900, depth=depth, twt=depth / 750, faa=np.sin(np.arange(200) / 9))
    found = edits(reviewed(cruise_of(columns)))
    assert blamed(found, field="depth") == blamed(found, field="twt") == [101]


def zigzag(size=3000):
    """A track that goes east in loops, so that it crosses itself days apart on its way back."""
    turn = np.linspace(0, 2 * np.pi, size)
    return track(size, step=120, lon=-157.5 - 2 * np.cos(turn), lat=20.5 + 0.3 * np.sin(7 * turn))


def field_at(lon, lat):
    return 25 * np.sin(3 * lon) * np.cos(2 * lat)


def test_a_drift_that_crossings_confirm_is_repaired(kit, gmt):
    columns = zigzag()
    truth = field_at(columns["lon"], columns["lat"])
    source = write_cruise(columns | {"faa": truth + np.linspace(0, 50, len(truth))})
    kit("sniff", source, "-De", "--review", "auto", f"-Gfaa,{write_grid('faa.nc', field_at)}")
    kit("manage", source, "-A", "E77")
    np.testing.assert_allclose(kit("list", source.stem, "-Ffaa").column, truth, atol=2)


def test_neighbours_show_an_offset_with_no_grid(kit):
    columns = track(1500)
    source = write_cruise(columns | {"faa": field_at(columns["lon"], 20.2) + 70})
    Path("others").mkdir()
    for number, lon in enumerate((-159, -158, -157)):
        other = track(300, lon=lon, lat=np.linspace(19.8, 20.6, 300))
        path = write_cruise(other | {"faa": field_at(lon, other["lat"])}, f"9902000{number}")
        Path("others", path.name).write_text(path.read_text().replace("TEST01", f"OTHER{number}"))
    assert "Offset" not in kit("sniff", source).out
    said = json.loads(
        kit("sniff", source, "--json", "--review", "auto", "--neighbours", "others").out
    )
    (finding,) = [f for f in said["findings"] if f["check"] == "offset"]
    assert finding["flag"] == "Y" and float(finding["answer"]) == pytest.approx(-70, abs=0.5)
    assert "3 crossovers with 3 other cruises" in finding["message"]


def test_a_crossover_is_no_question_for_the_pass_that_the_grid_bears_out():
    def sea_floor(lon, lat):
        return 4000 + 100 * np.sin(3 * lon) + 0 * lat

    def asked(**grids):
        found = mgd77kit.sniff(ship, review="auto", neighbours=[other], grids=grids).findings
        return [each.check for each in found if each.needs_person]

    columns, across = track(1500), track(300, lon=-158, lat=np.linspace(19.8, 20.6, 300))
    ship = cruise_of(columns | {"depth": sea_floor(columns["lon"], 0).round(1)})
    other = write_cruise(across | {"depth": 7000 + np.arange(300) % 7}, "99020001")
    other.write_text(other.read_text().replace("TEST01", "OTHER1"))
    grid = write_grid("relief.nc", lambda *place: -sea_floor(*place), (-162, -154, 18, 23))
    assert asked() == ["crossing"] and asked(depth=grid) == []


def test_a_recomputation_gives_the_range_of_its_changes(cruise):
    cruise["mag"][:] += np.linspace(40, 120, cruise.size)
    (finding,) = [f for f in reviewed(cruise) if (f.check, f.field) == ("recomputed", "mag")]
    assert finding.evidence["range_of_difference"] == pytest.approx([40, 120], abs=1)
    assert "by 80 (from 40 to 120) nT" in finding.message


def test_a_line_sailed_a_hundred_times_is_compared_for_its_first_passes_only():
    index = np.arange(20000)
    way, wobble = np.abs(index % 400 - 200), 0.002 * np.sin(index / 7.3)
    columns = track(20000, lon=-159 + 0.003 * way, lat=20.2 + wobble, depth=4000 + way)
    crossings = crossings_of(Series(Survey(cruise_of(columns), Settings()), "depth"))
    assert np.percentile(crossings.at, 80) < 4000
