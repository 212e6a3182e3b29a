from pathlib import Path

import numpy as np
import pytest
from helpers import blamed, cruise_of, track

import mgd77kit
from mgd77kit.geophysics.chain import longest_chain
from mgd77kit.sniffer.run import examine
from mgd77kit.sniffer.survey import Settings


def letters(columns):
    """The records of each letter of navigation or time."""
    findings = examine(cruise_of(columns), Settings())[1]
    found = {f.code for f in findings if f.per_record}
    return {code: blamed(findings, code=code) for code in found}


def test_a_clean_track_across_the_dateline_and_an_untimed_one_have_no_findings():
    assert letters(track(lon=(179.5 + 0.003 * np.arange(600) + 180) % 360 - 180)) == {}
    assert letters(track(time=np.nan)) == {}


@pytest.mark.parametrize("record", [2, 51, 599])
@pytest.mark.parametrize("seconds", [86400, -86400, 90, -90, 60, -60])
def test_one_bad_stamp_costs_that_records_time(record, seconds):
    columns = track()
    columns["time"][record - 1] += seconds
    assert letters(columns) == {"B": [record]}


def test_a_wrong_stamp_that_is_still_in_order_costs_only_the_time():
    columns = track()
    columns["time"][99] += 50
    assert letters(columns) == {"G": [100]}


@pytest.mark.parametrize("record", [1, 2, 300, 599, 600])
@pytest.mark.parametrize("degrees", [3, 0.006])
def test_one_bad_fix_costs_that_record(record, degrees):
    columns = track()
    columns["lat"][record - 1] += degrees
    assert letters(columns) == {"C": [record]}


@pytest.mark.parametrize("step", [60, 360])
def test_a_displaced_run_is_blamed_and_not_the_track_around_it(step):
    columns = track(1000, step)
    columns["lat"][400:600] += 0.5
    assert letters(columns) == {"C": list(range(401, 601))}


def test_strays_do_not_pair_up_across_good_track():
    columns = track()
    columns["lat"][[0, 100, 200]] += 1
    assert letters(columns) == {"C": [1, 101, 201]}


def test_a_reset_of_dead_reckoning_costs_only_the_records_needed_to_cross_it():
    columns = track()
    columns["lat"][300:] += 0.02  # 2.2 km, and 0.51 km a minute is to spare
    assert len(letters(columns)["C"]) == 4


def test_a_wrong_day_for_a_stretch_is_decided_but_a_leg_out_of_turn_is_left_open():
    wrong_day, out_of_turn = track(), track()
    wrong_day["time"][200:260] -= 86400
    for values in out_of_turn.values():
        values[:] = np.r_[values[:200], values[260:], values[200:260]]
    for columns, verdict, first in ((wrong_day, "Y", 201), (out_of_turn, "?", 541)):
        findings = examine(cruise_of(columns), Settings())[1]
        assert blamed(findings) == blamed(findings, code="B", verdict=verdict)
        assert blamed(findings) == list(range(first, first + 60))


def test_times_out_of_range_missing_times_and_missing_positions():
    columns = track()
    columns["time"][[0, 10, 599]] = [-2e9, np.nan, 9e9]
    columns["lat"][[20, 30]] = [np.nan, 91]
    columns["lon"][40] = -181
    assert letters(columns) == {"A": [1, 600], "E": [21], "H": [31], "I": [41]}


def test_an_impossible_date_is_a_finding():
    Path("t.m77t").write_text("T\t0\t19850228\t1200\t1\t2\nT\t0\t19850230\t1200\t1\t2\n")
    findings = examine(mgd77kit.read("t.m77t"), Settings())[1]
    assert blamed(findings, code="A", message="impossible day") == [2]


@pytest.mark.parametrize("hours", [1, -1])
@pytest.mark.parametrize(("start", "expected"), [(500, range(501, 601)), (100, range(1, 101))])
def test_a_zone_slip_marks_the_smaller_side_and_nothing_else(hours, start, expected):
    columns = track(tz=0)
    columns["tz"][start:] = hours
    columns["time"][start:] += 3600 * hours
    assert letters(columns) == {"F": list(expected)}


@pytest.mark.parametrize("step", [60, 3600])
def test_a_proper_change_of_zone_is_no_slip(step):
    assert letters(track(step=step, tz=np.arange(600) // 200)) == {}


@pytest.mark.parametrize("seed", range(30))
def test_the_chain_is_as_long_as_brute_force_finds(seed):
    rng = np.random.default_rng(seed)
    time = np.arange(40.0) + rng.integers(-6, 7, 40) * (rng.random(40) < 0.3)
    xyz = np.arange(40.0) * [[0.5], [0], [0]] + rng.normal(0, 3, (3, 40)) * (rng.random(40) < 0.3)

    def follows(i, j):
        return time[j] > time[i] and np.linalg.norm(xyz[:, j] - xyz[:, i]) <= time[j] - time[i]

    best = []
    for j in range(40):
        best.append(1 + max((best[i] for i in range(j) if follows(i, j)), default=0))
    chain = longest_chain(time, xyz, 1.0)
    assert len(chain) == max(best)
    assert all(map(follows, chain, chain[1:])) and (np.diff(chain) > 0).all()
