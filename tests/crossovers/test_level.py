"""`level` on synthetic networks whose errors are known."""

from pathlib import Path

import numpy as np
import pytest
from helpers import write_grid
from ships import BASE, lattice, level, line, moved, sail, truth, write

import mgd77kit


def terms_of(levelled):
    return {each.cruise: list(each.terms) for each in levelled.corrections if each.terms}


def left(kit, field, *cruises):
    """The listed values less the truth."""
    lon, lat, values = kit("list", *cruises, "-Llevels", f"-Flon,lat,{field}", "--jobs=1").numbers.T
    return values - truth(field, lon, lat)


def drift(places, values, time):
    return np.linspace(-15, 15, len(values))


def heading_effect(places, values, time):
    east, north = np.gradient(places, axis=1)
    return 20 * np.cos(np.arctan2(east, north) - 0.7)


def scale(places, values, time):
    return 0.025 * values


def test_offsets_are_recovered_in_spite_of_wild_crossings():
    offsets = sail(errors={"e2": lambda places, *_: 300 * (places[0] < 0.15)})
    found = {each.cruise: each.constant for each in level().corrections}
    assert np.ptp([found[name] - offsets[name] for name in offsets]) < 1
    assert np.median(list(found.values())) == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(
    ("field", "error", "term", "is_timed"),
    [
        ("faa", drift, "drift", True),
        ("faa", drift, "drift", False),
        ("mag", heading_effect, "heading", False),
        ("depth", scale, "scale", True),
    ],
)
def test_a_term_is_recovered_and_list_applies_it(kit, field, error, term, is_timed):
    sail(field, {"e2": error}, is_timed=is_timed)
    levelled = level(field)
    assert term in terms_of(levelled)["e2"]
    assert (
        np.percentile(
            np.abs(left(kit, field, "in/e2.xyz") - left(kit, field, "in/n3.xyz").mean()), 90
        )
        < 2
    )
    after = mgd77kit.cross("in", field, corrections="levels", jobs=1).to_pandas().difference
    assert after.abs().median() == pytest.approx(levelled.after.median, abs=0.05)
    if term != "heading":  # at a corner, a record's azim is not the heading of the next leg
        assert np.sqrt(np.mean(after**2)) == pytest.approx(levelled.after.rms, abs=0.005)
    assert not terms_of(level(field, constant_only=True))


@pytest.mark.parametrize("field", list(BASE))
def test_noise_gives_next_to_no_terms_and_uncertainties_are_honest(kit, field):
    needless, scores = [], []
    for seed in range(4):
        offsets = sail(field, noise=10, seed=seed, is_timed=False)
        levelled = level(field)
        raw = kit("list", "in", f"-F{field}", "--jobs=1").column
        subtracted = raw - kit("list", "in", f"-F{field}", "-Llevels", "--jobs=1").column
        needless += list(subtracted.reshape(len(offsets), -1).std(1))
        if field == "depth":  # where a scale would take a part of each offset
            levelled = level(field, constant_only=True)
        fitted = [each for each in levelled.corrections if each.constant]  # no draught passes 30 m
        wrong = np.array([each.constant - offsets[each.cruise] for each in fitted])
        scores += list((wrong - wrong.mean()) / [each.uncertainty for each in fitted])
        assert levelled.left_out.rms > levelled.after.rms
    assert np.mean(needless) < 2  # which adds 2 % to the noise
    assert len(scores) >= 44 and 0.6 < np.std(scores) < 1.3


def test_own_crossings_give_no_scale():
    """Flattening the sea floor would shrink every difference, and prove nothing."""
    turn = np.linspace(0, 2 * np.pi, 3000)
    places = 0.5 * np.array([np.sin(7 * turn), np.sin(8 * turn + 0.1)])
    write("a", places, depth=np.random.default_rng(0).normal(truth("depth", *places), 200))
    assert "scale" not in level("depth").corrections[0].terms


@pytest.mark.parametrize("has_it", [True, False])
def test_the_daily_variation_is_used_only_where_it_is_in_the_data(kit, gmt, has_it):
    def daily(places, values, time):
        rows = "".join(f"{x} {y} 0 {t}\n" for x, y, t in zip(*places, time, strict=True))
        outer, main = (
            gmt("mgd77magref", f"-Fxyz/{k}", stdin=rows.encode()).numbers for k in (3456, 0)
        )
        return has_it * (outer * main).sum(1) / np.linalg.norm(main, axis=1)

    sail("mag", {name: daily for name, _ in lattice(4) if has_it}, count=4)
    grid = write_grid("grid.nc", lambda x, y: truth("mag", x, y), (-1, 2, -1, 2))
    used = [x for x in terms_of(level("mag", grids={"mag": grid})).values() if "diurnal" in x]
    assert len(used) >= 7 if has_it else not used
    assert np.sqrt(np.mean(left(kit, "mag", "in/e1.xyz", "in/n2.xyz") ** 2)) < 5


def test_a_held_cruise_gives_the_level(kit):
    offsets = sail(count=3)
    kit("level", "in", "--hold=E1", "--output=levels")
    assert "e1 faa 0\n" in Path("levels").read_text()
    assert left(kit, "faa", "in").mean() == pytest.approx(offsets["e1"], abs=0.3)
    assert "not among the cruises" in kit("level", "in", "--hold=e9", status=2).err


@pytest.mark.parametrize(("field", "sign"), [("faa", 1), ("depth", -1)])
def test_a_grid_gives_the_level(kit, field, sign):
    sail(field, count=3)
    write_grid("grid.nc", lambda x, y: sign * (truth(field, x, y) + 7), (-1, 2, -1, 2), 0.02)
    assert "from the grid" in kit("level", "in", f"-G{field},grid.nc", "--output=levels").out
    assert left(kit, field, "in").mean() == pytest.approx(7, abs=0.5)


def test_cruises_and_groups_that_are_loosely_tied_are_named():
    sail(count=3)
    for name, places in lattice(1):
        write(f"far{name}", places + 5)
        write(f"near{name}", moved(places, 1.2))
    write("alone", line((9, 9), (9.1, 9)))
    write("link", line((0.45, 0.95), (1.3, 0.95)))
    write("stub", line((0.3, 0.04), (0.3, 0.06), 3))
    assert level().doubts == [
        "no other cruise crosses alone, so no constant is given",
        "under 3 crossovers tie in stub (1)",
        "fare0, farn0 cross only each other, and take their datum from the median correction",
        "under 3 crossovers tie neare0, nearn0 to the rest of their group",
        "one tie alone cannot be cross-validated, so nothing is fitted to stub",
    ]


def test_depths_are_corrected_alike_with_either_sign(kit):
    sail("depth", {"e2": scale})
    level("depth")
    down, up = (kit("list", "in/e2.xyz", "-Llevels", "-Fdepth", z).column for z in ("-Zp", "-Zn"))
    np.testing.assert_array_equal(up, -down)


@pytest.mark.parametrize(
    ("field", "error", "year"),
    [("faa", drift, 1985), ("faa", drift, 1965), ("faa", drift, None), ("depth", scale, 1985),
     ("mag", heading_effect, 2010)],
)  # fmt: skip
def test_gmt_applies_the_table(kit, gmt, field, error, year):
    start = np.datetime64(f"{year or 1985}-03-01T00:00:00")
    sail(field, {"e2": error}, start=start, is_timed=bool(year))
    assert terms_of(level(field))["e2"]
    kit("convert", "in/e2.xyz", "-Tc")
    listed = ["e2", f"-F{field},atime,dist,azim", "-Llevels"]
    ours, theirs = (
        [float(row[0]) for row in done.rows]
        for done in (kit("list", *listed), gmt("mgd77list", *listed))
    )
    np.testing.assert_allclose(theirs, ours, atol=0.01)


def test_a_table_of_the_users_is_kept(kit):
    sail(count=2)
    Path("mine").write_text("e0 faa 1\n")
    assert "--force" in kit("level", "in", "--output=mine", status=1).err
    kit("level", "in", "--output=mine", "--force")
    kit("level", "in", "--output=mine")


def test_one_crossover_cannot_be_validated_and_so_corrects_nothing():
    write("a", line((0, 0), (0.1, 0)), faa=1)
    write("b", line((0.051, -0.1), (0.051, 0.11)), faa=3)
    levelled = level()
    assert [each.constant for each in levelled.corrections] == [0, 0]
    assert np.isnan([each.uncertainty for each in levelled.corrections]).all()
    assert "cross-validation shows no clear gain" in levelled.doubts[0]
