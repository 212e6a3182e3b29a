import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from helpers import accept_all, json_findings, track, write_cruise, write_grid

import mgd77kit

WAVE = np.round(50 * np.sin(np.arange(600) / 30), 1)


def errors(kit, cruise, *options):
    found = json_findings(kit("sniff", cruise, "--json", *options), severity="error")
    return {(f["check"], f["field"]): f["ranges"] for f in found}


@pytest.mark.parametrize("dump", ["v", "d", "s", "f", "f -St", "s -St", "n"])
def test_dumps_equal_gmts(data, kit, gmt, dump):
    shutil.copy(data / "cruises/01010221.mgd77", ".")
    grid = data / "grids/relief_hawaii_2m.nc"
    options = [*f"-D{dump[0]}r{dump[1:]}".split(), f"-G{'nav' if dump == 'n' else 'depth'},{grid}"]
    ours, theirs = kit("sniff", "01010221", *options), gmt("mgd77sniffer", "01010221", *options)
    assert ours.out.split("\n")[0].strip() == theirs.out.split("\n")[0].strip()
    np.testing.assert_allclose(ours.numbers, theirs.numbers, rtol=1e-7, atol=1e-3 * (dump == "d"))


def test_dumps_blank_rejected_fixes_and_take_binary_nodata_and_nautical(kit):
    columns = track(9, depth=np.arange(9))
    columns["lat"][4] += 1
    cruise = write_cruise(columns)
    assert np.isnan(kit("sniff", cruise, "-Dv").numbers[4]).all()
    whole = kit("sniff", cruise, "-Dvr").numbers
    assert whole[4, :4].tolist()[::3] == [21.2, 4]
    binary = kit("sniff", cruise, "-Dvr", "-bo", "-do-9").raw
    np.testing.assert_array_equal(
        np.frombuffer(binary).reshape(9, 12), np.nan_to_num(whole, nan=-9)
    )
    speeds = [kit("sniff", cruise, "-Ds", *more).column[0] for more in ([], ["-N"])]
    assert speeds[1] == pytest.approx(speeds[0] * 3600 / 1852)
    steps = [kit("sniff", cruise, "-Df", *more).numbers[0, 3] for more in ([], ["-N"])]
    assert steps[1] == pytest.approx(steps[0] / 1.852)


def test_dump_as_mgd77_has_the_adjusted_values_and_no_rejected_fix(kit):
    columns = track(9, faa=1.5)
    columns["lat"][4] += 1
    Path("out.mgd77").write_bytes(kit("sniff", write_cruise(columns), "-Dm", "-Afaa,10,1").raw)
    assert mgd77kit.read("out.mgd77")["faa"].tolist() == [16] * 8


def test_limits_equal_gmts_and_can_be_changed(kit, gmt, monkeypatch):
    write_cruise(track(3))
    Path("mgd77_paths.txt").write_text(f"{Path.cwd()}\n")
    monkeypatch.setenv("MGD77_HOME", str(Path.cwd()))
    assert kit("sniff", "-Dl").out == gmt("mgd77sniffer", "-Dl").out
    Path("mine").write_text("# a comment\nMy limits\nfaa -10 - 7 2500\n")
    assert kit("sniff", "-Dl", "-Lmine").rows[-1] == ["faa", "-10", "550", "7", "2500"]
    assert ("range", "faa") in errors(kit, write_cruise(track(faa=WAVE)), "-L", "mine")


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("fab 1 2 3 4", "did you mean faa"),
        ("faa 1 x", "'x' is not a number"),
        ("faa 9 1", "min must"),
    ],
)
def test_a_bad_limits_file_is_refused_by_line(kit, row, said):
    Path("mine").write_text(f"depth 0 9000\n{row}\n")
    message = kit("sniff", "-Dl", "-Lmine", status=1).err
    assert "mine, line 2" in message and said in message


def test_given_corrections_reach_the_table_without_any_grid(kit):
    cruise = write_cruise(track(faa=WAVE / 10, depth=[12000] + [4000 + k for k in range(599)]))
    kit("sniff", cruise, "-DE", "-Afaa,10,2.5", "-Idepth,590,600")
    table = Path("99010001.e77").read_text()
    assert "\t1\t0-L-0" in table  # a range that ends on the last record leaves the checks on
    Path("99010001.e77").write_text(table.replace("\nN Errata", "\nY Errata"))
    kit("manage", cruise, "-Ae")
    listed = kit("list", "99010001", "-Ffaa,depth").numbers
    np.testing.assert_allclose(listed[:, 0], WAVE + 2.5, atol=0.51)
    assert np.flatnonzero(np.isnan(listed[:, 1])).tolist() == list(range(589, 600))


def test_capital_e_leaves_out_the_regressions(kit):
    cruise = write_cruise(track(mtf1=36000 + WAVE, mag=WAVE))
    for option, expected in (("-De", True), ("-DE", False)):
        kit("sniff", cruise, option)
        assert ("mag-07" in Path("99010001.e77").read_text()) == expected


def test_speed_limit_in_metres_a_second_or_knots(kit):
    cruise = write_cruise(track(20))  # 5.2 m/s, or 10.1 knots
    assert errors(kit, cruise, "-C5.3") == errors(kit, cruise, "-C11", "-N") == {}
    assert errors(kit, cruise, "-C5") and errors(kit, cruise, "-C10", "-N")


def test_reversed_navigation_keeps_what_was_rejected(kit):
    columns = track(30)
    columns["lat"][20:] += 5
    cruise = write_cruise(columns)
    assert errors(kit, cruise) == {("speed", "nav"): [[21, 30]]}
    kit("sniff", cruise, "-De", "-E")
    accept_all("99010001.e77")
    kit("manage", cruise, "-Ae")
    assert kit("list", "99010001", "-Flat").column.tolist() == [25.2] * 10


def test_each_kind_of_gradient_has_its_own_limit(kit):
    def steep(step, option):
        cruise = write_cruise(track(20, depth=4000 + step * (np.arange(20) > 9)))
        return ("gradient", "depth") in errors(kit, cruise, option)

    assert [steep(step, "-St") for step in (60, 61)] == [False, True]
    assert [steep(step, "-Sd") for step in (104, 105)] == [False, True]
    assert [steep(step, "-Ss") for step in (310, 320)] == [False, True]


def test_the_gap_rule_can_be_moved_or_turned_off(kit):
    cruise = write_cruise(track(10, step=1200, depth=[1000] * 5 + [9000] * 5))  # 6.3 km apart
    assert [bool(errors(kit, cruise, option)) for option in ("-T5", "-T7", "-T0")] == [
        False,
        True,
        True,
    ]


def test_warnings_can_be_chosen(kit):
    columns = track(faa=WAVE, ptc=[2] + [1] * 599)
    columns["lat"][9] += 1
    report = kit("sniff", write_cruise(columns), "-Ws,x").out
    assert "record 10 " in report and "Summary" in report and "ptc" not in report


def test_strict_exits_3_only_for_errors_and_json_has_a_line_per_cruise(kit):
    good, bad = (
        write_cruise(track(faa=np.round(WAVE))),
        write_cruise(track(9, depth=12000), "99010002"),
    )
    kit("sniff", good, "--strict")
    kit("sniff", bad)
    lines = kit("sniff", good, bad, "--strict", "--json", status=3).out.splitlines()
    assert [json.loads(line)["has_errors"] for line in lines] == [False, True]
    kit("sniff", bad, "absent", "--strict", status=1)


def test_a_damaged_record_fails_the_gate(kit):
    cruise = write_cruise(track(9, depth=4000))
    cruise.write_text(cruise.read_text().replace("040000", "04x000", 1))
    assert "line 25" in kit("sniff", cruise, "--strict", status=3).out


def test_region_limits_the_grid(kit, gmt):
    grid = write_grid("g.nc", lambda lon, lat: -4000 + 0 * lon)
    listed = kit(
        "sniff", write_cruise(track(depth=1)), f"-Gdepth,{grid}", "-Dd", "-R-160/-159/20/21", "-nl"
    )
    assert (np.isfinite(listed.numbers[:, 4]) == (listed.numbers[:, 1] <= -159)).all()


@pytest.mark.parametrize(
    "options",
    [
        "-Dx", "-Dd", "-Dn", "-Afaa,0,0", "-Afab,1,0", "-Afaa,ten", "-Idepth,5,2",
        "-C0", "-Sx", "-Wq", "-Z50", "-T-1", "-De -Wt", "-Dv --json", "-bo", "-Gdepth", "-Vx",
        "-Hx", "-Idepth,1,9999", "-Afaa,1,0 99010002",
    ],
)  # fmt: skip
def test_wrong_calls_exit_2_with_a_message(kit, options):
    write_cruise(track(5), "99010002")
    assert kit("sniff", write_cruise(track(5)), *options.split(), status=2).err.strip()
