"""The best account of a column: what it mends, and the real features and repairs it refuses."""

import numpy as np
import pytest
from helpers import blamed, cruise_of, track, write_grid

from mgd77kit.gmt.grids.grid import Grid
from mgd77kit.sniffer.output.to_json import as_data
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
