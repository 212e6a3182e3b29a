"""Levelling leaves alone what it cannot know, and reaches drifts, lone cruises and lines."""

from pathlib import Path

import numpy as np
import pytest
from helpers import write_grid
from ships import KM_PER_DEGREE, lattice, level, line, listed, route, sail, truth, write

import mgd77kit


def rms(values):
    return np.sqrt(np.mean(values**2))


def test_one_wild_crossover_moves_nothing_and_is_named():
    sail("depth", {"e0": lambda places, *_: 700 * (places[0] > 0.99) * (places[1] < 0.06)}, count=3)
    places = line((0.995, 0.04), (0.995, 0.07), 4)
    write("sound", places, depth=truth("depth", *places))
    levelled = level("depth")
    np.testing.assert_array_equal(
        listed("depth", "in/sound.xyz"), listed("depth", "in/sound.xyz", None)
    )
    assert [(x.cruise_1, x.cruise_2) for x in levelled.faults] == [("e0", "sound")]
    assert "1 crossover is a fault" in " ".join(levelled.doubts)
    assert "e0 record" in Path("levels").read_text().splitlines()[-1]


def test_a_cruise_that_is_tied_in_at_one_place_is_left_as_it_is():
    sail(count=3)
    places = line((0.3, 0.04), (0.3, 0.06), 3)
    write("stub", places, faa=truth("faa", *places) + 20)
    assert "nothing is fitted to stub" in " ".join(level().doubts)
    np.testing.assert_array_equal(listed("faa", "in/stub.xyz"), listed("faa", "in/stub.xyz", None))


@pytest.mark.parametrize("factor", [1 / 1.829, 1.2, 1.09])
def test_a_cruise_in_another_unit_moves_no_other_though_half_the_crossovers_are_its(factor):
    random, ships = np.random.default_rng(0), dict(lattice(4))
    for name in ("e0", "e2", "n1", "n3"):
        depth = random.normal(truth("depth", *ships[name]), 3)
        write(name, ships[name], depth=depth * (factor if name == "n1" else 1))
    faults = level("depth").faults
    assert all("n1" in (x.cruise_1, x.cruise_2) for x in faults) and (faults or factor < 1.1)
    np.testing.assert_allclose(listed("depth", "in"), listed("depth", "in", None), atol=3)


def test_cross_validation_allows_for_held_cruises_that_differ():
    offsets = sail(count=2)
    levelled = level(hold=["n0", "n1"])
    assert levelled.left_out.rms == pytest.approx(abs(offsets["n0"] - offsets["n1"]) / 2, abs=0.7)


def test_a_name_that_a_table_cannot_hold_is_warned_of():
    sail(count=2)
    Path("in/e0.xyz").rename("in/#3.xyz")
    with pytest.warns(UserWarning, match="cannot name #3"):
        level()


def test_an_offset_in_deep_water_is_not_carried_onto_the_shelf():
    sail("depth", count=3)
    places = route((0.31, -0.02), (0.31, 1.02), (0.31, 1.5))
    depth = np.where(places[1] < 1.2, truth("depth", *places) + 43, 13)
    write("inshore", places, depth=depth)
    level("depth")
    levelled = listed("depth", "in/inshore.xyz")
    assert levelled[-1] == pytest.approx(13, rel=0.04)
    assert np.abs(levelled - truth("depth", *places))[:40].mean() < 20


def test_a_draught_is_found_among_ships_on_the_shelf():
    random = np.random.default_rng(0)
    for name, places in lattice(3):
        depth = truth("depth", *places) / 400 + 20 + random.normal(0, 0.05, places.shape[1])
        write(name, places, depth=depth + 2 * (name == "e1"))
    level("depth")
    moved = listed("depth", "in/e1.xyz", None) - listed("depth", "in/e1.xyz")
    np.testing.assert_allclose(moved, 2, atol=0.15)


@pytest.mark.parametrize("factor", [1.829, 0.1, -1])
def test_a_gross_fault_of_depth_is_no_correction(factor):
    sail("depth", {"e1": lambda places, values, time: (factor - 1) * values}, count=4)
    assert {"e1"} <= {x.cruise_1 for x in level("depth").faults}
    np.testing.assert_allclose(listed("depth", "in"), listed("depth", "in", None), rtol=0.02)


def test_gravity_in_the_wrong_unit_is_no_drift():
    sail(errors={"e1": lambda places, values, time: 29 * values}, count=4)
    levelled = level()
    assert not levelled.corrections[1].drift and {x.cruise_1 for x in levelled.faults} >= {"e1"}


def test_a_network_that_needs_nothing_gets_nothing():
    random = np.random.default_rng(3)
    for name, places in lattice(4):
        write(name, places, mag=random.normal(truth("mag", *places), 5))
    level("mag")
    assert rms(listed("mag", "in") - listed("mag", "in", None)) < 0.5


def test_one_wandering_meter_among_good_ones_is_put_right():
    def wander(places, values, time):
        return 15 * np.sin(np.linspace(0, 5, len(values)))

    sail(errors={"e2": wander}, noise=0.2)
    level()
    lon, lat = next(places for name, places in lattice() if name == "e2")
    others = listed("faa", "in/n3.xyz") - truth("faa", *dict(lattice())["n3"])
    assert rms(listed("faa", "in/e2.xyz") - truth("faa", lon, lat) - others.mean()) < 1
    assert others.std() < 0.3


def test_a_drift_is_held_level_beyond_the_last_crossover():
    sail(count=4, noise=0.2)
    places = route((0.52, 0), (0.52, 1), (0.52, 3), size=101)
    write("away", places, faa=truth("faa", *places) + 10 * places[1])
    level()
    subtracted = listed("faa", "in/away.xyz", None) - listed("faa", "in/away.xyz")
    assert np.ptp(subtracted[places[1] < 1]) > 7
    assert np.ptp(subtracted[places[1] > 1.3]) < 0.3


def lone_cruise_beside_a_network():
    sail(count=3)
    places = line((2, -1), (7, 4), 400)
    write("alone", places, faa=truth("faa", *places) + 18)
    return {"faa": write_grid("grid.nc", lambda x, y: truth("faa", x, y), (-2, 8, -2, 5), 0.05)}


def test_a_gravity_grid_gives_a_lone_cruise_its_level():
    levelled = level(grids=lone_cruise_beside_a_network())
    assert levelled.corrections[0].constant == pytest.approx(18, abs=0.5)
    assert levelled.grid_use == "witness" and "not independent" in levelled.doubts[0]


def test_ship_only_takes_one_datum_from_the_grid():
    grids = lone_cruise_beside_a_network()
    alone, shifted = level(), level(grids=grids, ship_only=True)
    shifts = [
        x.constant - y.constant for x, y in zip(shifted.corrections, alone.corrections, strict=True)
    ]
    assert shifts[0] == 0 and shifts[1] != 0 and np.ptp(shifts[1:]) < 1e-9
    assert shifted.grid_use == "datum" and "ships' own" in shifted.doubts[0]


@pytest.mark.parametrize("is_trench", [True, False])
def test_a_small_sound_survey_is_not_moved_by_a_grid_too_coarse_for_its_feature(is_trench):
    def field(x, y, blur=0.0):
        """A Gaussian of 20 km, which a Gaussian filter widens and lowers by a known amount."""
        width = np.hypot(20, blur)
        km = KM_PER_DEGREE * (x if is_trench else np.hypot(x, y))
        height = -250 * 20 / width if is_trench else 200 * (20 / width) ** 2
        return height * np.exp(-0.5 * (km / width) ** 2) + 0 * y

    corners = [
        (x, y) for k, y in enumerate(np.linspace(-0.5, 0.5, 9)) for x in (-0.3, 0.3)[:: (-1) ** k]
    ]
    places = route(*corners)
    write("survey", places, faa=field(*places))
    grid = write_grid("grid.nc", lambda x, y: field(x, y, 25), (-4, 4, -4, 4), 0.5)
    with pytest.warns(UserWarning, match="not from its grid"):
        assert "too coarse" in " ".join(level(grids={"faa": grid}).doubts)
    np.testing.assert_array_equal(listed("faa", "in"), listed("faa", "in", None))


def survey_of_lines(column=None):
    """Write ten lines and four tie lines, each with its own offset, and return the truth."""
    legs = [((0, y), (0.5, y))[:: (-1) ** k] for k, y in enumerate(np.linspace(0.02, 0.48, 10))]
    legs += [((x, 0.5), (x, 0))[:: (-1) ** k] for k, x in enumerate(np.linspace(0.04, 0.46, 4))]
    places, number = np.hstack([line(*leg, 200) for leg in legs]), np.repeat(np.arange(14), 200)
    random, values = np.random.default_rng(1), truth("mag", *places)
    measured = values + random.normal(0, 10, 14)[number] + random.normal(0, 0.2, len(values))
    write("survey", places, mag=measured, **({column: 10 * number + 100} if column else {}))
    return values


@pytest.mark.parametrize(
    ("column", "by"), [("sln", "line"), ("flight", "flight"), (None, "line"), ("flight", "turns")]
)
def test_lines_are_levelled_and_list_applies_them(kit, column, by):
    values = survey_of_lines(column)
    assert "crossovers between lines" in kit("level", "in", "--by", by, "--output=levels").out
    wrong = kit("list", "in", "-Fmag", "-Llevels").column - values
    assert np.percentile(np.abs(wrong - np.median(wrong)), 95) < 1
    assert ("# line 130" in Path("levels").read_text()) == (bool(column) and by != "turns")


def test_a_survey_whose_lines_differ_is_told_so(kit):
    survey_of_lines("sln")
    assert any("--by line would take" in each for each in level("mag").doubts)
    assert "no such column" in kit("level", "in", "--by=flihgt", status=2).err


@pytest.mark.parametrize(
    ("row", "cause"),
    [("a faa[3-2] 1", "give records as in"), ("a faa[0-2] 1", "give records as in"),
     ("a faa[2-99] 1", "made for another file")],
)  # fmt: skip
def test_a_bad_range_of_records_is_refused(kit, row, cause):
    write("a", line((0, 0), (0.1, 0), 5))
    Path("levels").write_text(row)
    assert cause in kit("list", "in", "-Ffaa", "-Llevels", status=1).err


def test_a_row_for_some_records_adds_to_that_of_the_cruise(kit):
    write("a", line((0, 0), (0.1, 0), 5))
    Path("levels").write_text("a faa 1\na faa[2-3] 10 # a line\n")
    assert list(kit("list", "in", "-Ffaa", "-Llevels").column) == [-1, -11, -11, -1, -1]
    assert list(kit("list", "in", "-Ffaa", "-Llevels", "-Ga2").column) == [-11, -1, -1]


def test_cross_keeps_to_a_list_of_pairs(kit):
    sail(count=2)
    everything = mgd77kit.cross("in", "faa").to_pandas()
    Path("pairs").write_text("# wanted\nn1 e0\nE1.xyz\tn1\ne1 gone\n")
    done = kit("cross", "in", "-Ffaa", "-Apairs", "--output=rows.csv")
    assert "the cruises lack gone" in done.err
    wanted = everything.query("cruise_1 in ('e0', 'e1') and cruise_2 == 'n1'").reset_index(
        drop=True
    )
    assert len(wanted) == len(Path("rows.csv").read_text().splitlines()) - 1 == 8
    assert (
        mgd77kit.cross("in", "faa", pairs=[("e0", "n1"), ("n1", "e1")]).to_pandas().equals(wanted)
    )
    Path("pairs").write_text("e0\n")
    assert "line 1: give the names of two" in kit("cross", "in", "-Apairs", status=1).err
