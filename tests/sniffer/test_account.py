"""The best account of a column: what it mends, and the real features and repairs it refuses."""

import numpy as np
import pytest
from helpers import blamed, cruise_of, track, write_grid

from mgd77kit.gmt.grids.grid import Grid
from mgd77kit.sniffer.evidence.series import Series
from mgd77kit.sniffer.output.to_json import as_data
from mgd77kit.sniffer.review.account import Account, Run
from mgd77kit.sniffer.review.faults import tare
from mgd77kit.sniffer.review.model import Model, Rarity
from mgd77kit.sniffer.review.proofs import measured, why_not_data
from mgd77kit.sniffer.review.trial import Trial
from mgd77kit.sniffer.run import examine
from mgd77kit.sniffer.survey import Settings
from mgd77kit.synthetic import demo

SIZE = 2000
INDEX = np.arange(SIZE)
KM = 0.313 * INDEX  # of `track`


def reviewed(columns, grids=()):
    return examine(cruise_of(columns), Settings(grids=grids, automatic_review=True))[1]


def edits(columns, grids=()):
    return [f for f in reviewed(columns, grids) if f.is_error and f.field[0] != "H"]


def removed(columns, grids=()):
    found = edits(columns, grids)
    assert not any(finding.repair for finding in found)
    return blamed(found)


def records(*spans):
    return [number for first, last in spans for number in range(first, last + 1)]


def hills(seed=0):
    return 4500 + 80 * np.sin(INDEX / 17) + np.random.default_rng(seed).normal(0, 5, SIZE)


@pytest.fixture
def level_floor(gmt):
    name = write_grid("z.nc", lambda x, y: -4500 + 0 * x, (-161, -153, 19, 22))
    return (("depth", Grid.parse(name)),)


@pytest.mark.parametrize("with_grid", [False, True])
def test_the_sound_stretch_between_two_glitches_stays(with_grid, level_floor):
    depth = hills()
    depth[400:404] += 1500
    depth[1500:1508] += 1500
    gone = removed(track(SIZE, depth=depth), level_floor * with_grid)
    assert gone == records((401, 404), (1501, 1508))


def test_a_slip_is_repaired_only_if_a_witness_confirms_it(level_floor):
    depth = hills()
    depth[700:900] -= 1500
    (repaired,) = edits(track(SIZE, depth=depth), level_floor)
    assert (repaired.repair.offset, repaired.repair.records) == (1500, "701-900")
    assert removed(track(SIZE, depth=depth)) == records((701, 900))


def test_a_shift_of_no_known_size_is_not_taken_for_the_nearest_known_one(level_floor):
    depth = hills()
    depth[700:900] -= 1750
    assert removed(track(SIZE, depth=depth), level_floor) == records((701, 900))


def test_noise_a_sweep_too_deep_is_removed_and_not_shifted(level_floor):
    depth = hills()
    depth[900:940] += 1500 + np.random.default_rng(1).normal(0, 120, 40)
    assert removed(track(SIZE, depth=depth), level_floor) == records((901, 940))


def test_a_stuck_value_a_sweep_too_deep_is_not_repaired(level_floor):
    depth = hills()
    depth[900:960] = depth[899] + 1500
    assert removed(track(SIZE, depth=depth), level_floor) == records((901, 960))


def test_a_slip_and_a_leg_in_fathoms_that_overlap_are_both_undone(gmt):
    def floor(lon, lat):
        return 4500 + 700 * np.sin(4 * lon)

    grid = Grid.parse(write_grid("z.nc", lambda x, y: -floor(x, y), (-161, -153, 19, 22)))
    columns = track(SIZE)
    truth = floor(columns["lon"], 0) + hills() - 4500
    depth = truth + 750 * ((INDEX >= 1100) & (INDEX < 1700))
    depth[1400:] /= 1.8288
    for finding in edits(columns | {"depth": depth}, (("depth", grid),)):
        depth = finding.repair.applied(depth, columns["time"])
    np.testing.assert_allclose(depth, truth, atol=0.01)


def test_a_dying_magnetometer_goes_whole_and_is_not_divided_by_ten():
    mag = 120 * np.sin(INDEX / 60)
    mag[800:1400] = np.nan
    mag[800:1400:8] = np.random.default_rng(2).normal(-2000, 450, 75)
    found = edits(track(SIZE, mag=mag, depth=hills()))
    assert not any(finding.repair for finding in found)
    assert set(range(801, 1401, 8)) <= set(blamed(found)) <= set(range(801, 1401))


def test_a_sounder_that_holds_its_last_value_loses_the_repeats():
    depth = 4000 + 900 * np.sin(INDEX / 40) + hills() - 4500
    depth[500:515] = depth[500]
    assert removed(track(SIZE, depth=depth.round())) == records((502, 515))


@pytest.mark.parametrize("slope", [400, 700, 850])
def test_a_guyot_that_the_grid_lacks_is_kept_with_its_gravity(slope, level_floor):
    height = np.clip(3300 - slope * (np.abs(KM - 300) - 8), 0, 3300)
    spread = np.arange(-100, 101) * 0.313
    faa = 0.07 * np.convolve(height, 0.313 * 2 / np.pi / (spread**2 + 4), "same")
    faa += np.sin(INDEX / 30)
    assert removed(track(SIZE, depth=hills() - height, faa=faa), level_floor) == []
    assert removed(track(SIZE, depth=hills() - height), level_floor) == []


def test_gravity_is_kept_where_the_ship_turns_back_on_a_gradient():
    """With no soundings, only the same values on the way back show that they are real."""
    out = 1000 - np.abs(INDEX - 1000)
    faa = 12 * 0.313 * np.maximum(out - 975, 0) + np.sin(out / 50)
    columns = track(SIZE, lon=-159.9 + 0.003 * out, lat=20.2 + 0.001 * (INDEX > 1000), faa=faa)
    assert removed(columns) == []


def test_a_question_names_its_records_its_two_accounts_and_its_rank():
    faa = np.sin(INDEX / 30) + 90 * (INDEX >= 1500)
    depth = hills()
    depth[1::2] = np.nan
    survey, findings = examine(cruise_of(track(SIZE, faa=faa, depth=depth)), Settings())
    (question,) = as_data(survey, findings)["needs_person"]
    assert question["ranges"] == [[1501, 2000]] and "odds" not in question["reason"]
    assert question["accounts"] == [
        "it is a fault, and 500 values should be repaired by about 90 mGal",
        "the faa is real, and nothing changes",
    ]
    assert question["rank"] == pytest.approx(500 * 0.313 * 90 / 12, rel=0.02)


def test_fixes_that_the_file_calls_bad_go():
    assert removed(track(SIZE, depth=hills(), nqc=np.where(INDEX == 50, 4, 6))) == [51]


def test_values_that_the_file_calls_bad_go_and_suspect_ones_stay():
    code = np.select([INDEX < 10, INDEX < 30], [4, 5], 1)
    columns = track(SIZE, depth=hills(), bqc=code)
    assert removed(columns) == records((1, 10))
    (warning,) = [f for f in reviewed(columns) if f.check == "quality-doubt"]
    assert warning.message.startswith("20 records")


def test_a_sound_twin_is_not_repaired_for_a_wild_value_at_the_edge_of_a_fault():
    cruise = demo.clean_cruise()
    cruise["mtf1"][1500:] += 1000
    cruise["mtf1"][1500] += 400
    repairs = [f.repair for f in examine(cruise, Settings())[1] if f.repair]
    assert [(repair.field, repair.offset) for repair in repairs] == [("mtf1", -1000)]


@pytest.fixture
def level_gravity(gmt):
    return (
        ("faa", Grid.parse(write_grid("g.nc", lambda x, y: 5 * np.sin(x), (-161, -153, 19, 22)))),
    )


def asked(columns, grids=()):
    assert not edits(columns, grids)
    return [(f.check, f.ranges) for f in reviewed(columns, grids) if f.needs_person]


def test_a_leg_without_eotvos_is_mended_whole_and_not_as_a_tare_on_each_line(level_gravity):
    """The ship yaws, so the slopes of the recorded values are not those of the repaired ones."""
    course = np.interp(INDEX, [0, 1400, 1410, 1600, 1610], [0, 0, 1.4, 1.4, 0])
    lon, lat = -159.9 + 0.003 * np.cumsum(np.cos(course)), 20.2 + 0.0028 * np.cumsum(np.sin(course))
    speed = 0.003 * 111195 * np.cos(np.radians(lat)) * np.cos(course) / 60
    eot = 14.585 * speed * np.cos(np.radians(lat)) + 4 * np.sin(INDEX / 3)
    noise = np.random.default_rng(3).normal(0, 1.5, SIZE + 14)
    truth = 3 * np.sin(INDEX / 50) + np.convolve(noise, np.hanning(15), "valid")
    columns = track(SIZE, lon=lon, lat=lat, eot=eot, faa=truth - eot * (INDEX >= 1100))
    (finding,) = edits(columns, level_gravity)
    mended = finding.repair.applied(columns["faa"], columns["time"], eot)
    np.testing.assert_allclose(mended, truth, atol=0.01)


def test_a_tare_that_a_filter_spreads_over_many_values_is_asked_about():
    noise = np.random.default_rng(4).normal(0, 1, SIZE)
    faa = noise + np.interp(INDEX, [1500, 1512], [0, 130])
    ((_, [(first, last)]),) = asked(track(SIZE, faa=faa, depth=hills()))
    assert 1480 < first <= 1505 and 1507 <= last < 1540


@pytest.mark.parametrize(("size", "count"), [(70, 1), (30, 0)])
def test_a_leg_that_leaves_the_grid_gently_is_asked_about_if_it_goes_far(size, count, gmt):
    grid = Grid.parse(write_grid("g.nc", lambda x, y: 5 * np.sin(x), (-161, -135, 19, 22)))
    columns = track(SIZE, step=240)
    faa = 5 * np.sin(columns["lon"]) + np.interp(INDEX, [900, 930, 1060, 1090], [0, size, size, 0])
    questions = asked(columns | {"faa": faa}, (("faa", grid),))
    assert len(questions) == count
    for _, [(first, last)] in questions:
        assert 900 < first < 930 and 1060 < last < 1090


def test_a_tare_of_a_whole_column_has_no_step_to_measure_it_by_and_is_no_repair():
    survey, _ = examine(cruise_of(track(SIZE, faa=np.sin(INDEX / 30))), Settings())
    series = Series(survey, "faa")
    run = Run(0, SIZE, tare(40, 1, series.nature), margin=9)
    trial = Trial(Account(Model(series), Rarity()), run)
    assert why_not_data(trial, measured(trial)) == "no step shows where the fault would begin"


def test_an_echo_that_comes_five_seconds_late_is_no_wrap(gmt):
    """A wrap loses time. These went twice to a bottom that happens to lie at about 5 s."""
    grid = Grid.parse(write_grid("z.nc", lambda x, y: -3750 + 0 * x, (-161, -153, 19, 22)))
    depth = hills() - 750
    depth[700:900] *= 2
    found = edits(track(SIZE, depth=depth, twt=depth / 750), (("depth", grid),))
    assert not any(finding.check == "wrap" or finding.repair for finding in found)
    assert set(blamed(found)) == set(records((701, 900)))


def test_a_smeared_tare_is_not_repaired_by_the_part_that_its_junk_spans(level_gravity):
    share = np.clip((INDEX - 1300) / 16, 0, 1)
    truth = 5 * np.sin(track(SIZE)["lon"])
    faa = truth - 90 * (1 - np.cos(np.pi * share)) / 2
    found = reviewed(track(SIZE, faa=faa, depth=np.full(SIZE, 4500) + INDEX / 9), level_gravity)
    assert not any(f.repair and f.sound for f in found)
    assert any(f.records.size > 600 for f in found if f.removes or f.needs_person)
