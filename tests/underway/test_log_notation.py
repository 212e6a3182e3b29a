"""Zones, thousands separators and decimal commas in ships' logs: read rightly, or refused."""

from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pytest
import sea
from sea import NEW_YEAR

import mgd77kit
from mgd77kit.formats.logs import stamped
from mgd77kit.formats.logs.cells import Cells
from mgd77kit.formats.logs.stamped import Lines

WHEN = datetime(2020, 3, 4, 5, 6, 7, tzinfo=UTC).timestamp()


def read(*lines, columns=1):
    found = Lines("\n".join(lines).encode())
    assert found.doubt is None
    cells = Cells(found)
    return found.time, np.array([cells.numbers(k + 1, b"m") for k in range(columns)]).T


@pytest.mark.parametrize("parting", [" ", ",", ";", "\t", ", "])
@pytest.mark.parametrize(
    "stamp",
    [
        "2020-03-04T06:06:07+0100",
        "2020-03-04T06:06:07+01",
        "2020-03-04T01:36:07-03:30",
        "2020-03-04T01:36:07-0330",
        "2020-03-04T05:06:07+0000",
        "2020-03-03T19:06:07-1000",
        "2020-03-04T05:06:07z",
        "2020-03-04 06:06:07 +0100",
        "2020-03-04 02:06:07 -0300",
        "2020-03-04 01:36:07 -03:30",
        "2020-03-04,01:36:07,-03:30",
        "2020-03-04 18:06:07.000 +1300",
        "2020-03-04 05:06:07 Z",
        "2020-03-04 05:06:07 UTC",
        "2020-03-04 05:06:07GMT",
        "2020-03-04 05:06:07 +0000 UTC",
        "2020-03-04 06:06:07 UTC+1",
        "2020-03-04 06:06:07 UTC +01:00",
        '"2020-03-04 02:06:07 -03"',
        "3/4/2020 5:06:07 AM",
        "3/4/2020 5:06:07\u202fa.m.",
        "3/3/2020 9:06:07 PM -08:00",
        "3/4/2020 12:06:07 AM -0500",
        "3/4/2020 12:06:07pm +07:00",
        "04.03.2020 05:06:07",
    ],
)
def test_zones_and_half_days(stamp, parting):
    time, values = read(f"{stamp}{parting}-4396.03", f"{stamp}{parting}12")
    assert time.tolist() == [WHEN, WHEN] and values.tolist() == [[-4396.03], [12]]


@pytest.mark.parametrize(
    "cells",
    [
        [" -1000", " -1000"],
        [" +0100", " +0100"],
        [" -12.5 1", " -12.5 1"],
        [" -1000 1", " -1001 1"],
        [" +0100 1", " +0101 1"],
        [" -03 1", " -04 1", " -05 1", " -06 1"],
        [",-1000,1", ",-1000,1"],
        ["Z -0300 1", "Z -0300 1"],
        [" UTC -3.5 1"],
        ["-3.5"],
    ],
)
def test_a_signed_value_is_no_zone(cells):
    time, values = read(*(f"2020-03-04 05:06:07{text}" for text in cells))
    expected = [float(text.strip(" ,ZUTC").replace(",", " ").split()[0]) for text in cells]
    assert (time == WHEN).all() and values[:, 0].tolist() == expected


def test_a_zone_may_change_and_an_impossible_one_is_no_stamp():
    time, _ = read("2020-03-04 06:06:07 +0100 1", "2020-03-04 07:06:07 +0200 1")
    assert time.tolist() == [WHEN, WHEN]
    assert np.isnan(read("2020-03-04T05:06:07+2500 1", "3/4/2020 15:06:07 AM 1")[0]).all()


@pytest.mark.parametrize(
    "tail", [",25Z,12.5", ",25;12,5", ",250 12.5", ",25\t12.5", ',25","12,5"', ",25+00:00 12.5"]
)
def test_a_decimal_comma_in_the_seconds(tail):
    opening = '"' if '"' in tail else ""
    time, values = read(f"{opening}2020-03-04 05:06:07{tail}")
    assert time[0] == pytest.approx(WHEN + 0.25, abs=1e-5) and values[0, 0] == 12.5


@pytest.mark.parametrize(
    ("tails", "expected"),
    [
        ([',"4,396.03",7'], [[4396.03, 7]]),
        ([',"4396,53","-7,5"'], [[4396.53, -7.5]]),
        ([',"4.396,53",7'], [[4396.53, 7]]),
        ([";4396,53"], [[4396.53, np.nan]]),
        ([";4 396,53;7"], [[4396.53, 7]]),
        ([";4\u00a0396,53 m;\u22127"], [[4396.53, -7]]),
        ([";4'396.03;1,5E+03"], [[4396.03, 1500]]),
        ([";1,234,567;1.234.567"], [[1234567, 1234567]]),
        ([";4,396;7,5"], [[4.396, 7.5]]),
        ([";4.396;7"], [[4.396, 7]]),
        ([";4,396", ";998.5"], [[4396, np.nan], [998.5, np.nan]]),
        ([";4.396", ";998,5"], [[4396, np.nan], [998.5, np.nan]]),
        (["\t4396,53\t7"], [[4396.53, 7]]),
        (["\t1\t7", "\t\t8", "\t3\t9"], [[1, 7], [np.nan, 8], [3, 9]]),
        ([" -17,9 -22,5"], [[-17.9, -22.5]]),
        ([' "4 396.03" 7'], [[4396.03, 7]]),
        ([" 4396.03,7"], [[4396.03, 7]]),
        ([",4396,7"], [[4396, 7]]),
        ([",396 m"], [[396, np.nan]]),
        ([',"4396.03,7.5,x"'], [[4396.03, 7.5]]),
        ([',"a, b",7', ',"c,8', ",1,9", ",2,9"], [[np.nan, 7], [np.nan, np.nan], [1, 9], [2, 9]]),
        ([";43,96.03;4,39,6"], [[np.nan, np.nan]]),
    ],
)
def test_marks_in_numbers(tails, expected):
    _, values = read(*(f"2020-03-04T05:06:07{tail}" for tail in tails), columns=2)
    np.testing.assert_array_equal(values, expected)


@pytest.fixture
def logged(kit):
    """Reduce a log of one repeated line, and return the times and values that it gives."""
    sea.write_fixes("nav", sea.sail(4 * 3600 + 1, start=NEW_YEAR), slice(None, None, 30))

    def run(tail, keys="", status=0):
        stamps = (stamp[:19] for stamp in sea.stamps(NEW_YEAR + np.arange(60, 240, 10)))
        Path("log").write_text("# a note\n" + "".join(f"{stamp}{tail}\n" for stamp in stamps))
        Path("c.toml").write_text(
            'cruise.id = "SIM"\nnavigation.files = "nav"\n'
            f'[[extra]]\nname = "value"\nfiles = "log"\n{keys}'
        )
        done = kit("reduce", "c.toml", "--output=sim.nc", "--force", status=status)
        if status:
            return done.err
        cruise = mgd77kit.read("sim.nc")
        first = np.isfinite(cruise["value"]).argmax()
        return cruise["time"][first] - NEW_YEAR, cruise["value"][first], done.err

    return run


@pytest.mark.parametrize(
    ("tail", "shown", "remedies"),
    [
        (";4,396", "'4,396'", {'decimal_mark = "."': 4396, 'decimal_mark = ","': 4.396}),
        (',"4,396"', "'4,396'", {'decimal_mark = "."': 4396, 'decimal_mark = ","': 4.396}),
        (";4.396;1,5", "'4.396'", {'decimal_mark = "."': 4.396, 'decimal_mark = ","': 4396}),
        ("Z 4396,53", "'4396,53'", {'delimiter = " "': 4396.53, 'delimiter = ","': 4396}),
        ("Z 4,396.03", "'4,396.03'", {'delimiter = " "': 4396.03, 'delimiter = ","': 4}),
        ("Z,4,396.03", "'4,396.03'", {'delimiter = " "': 4396.03, 'delimiter = ","': 4}),
        ("Z 4 396.03", "'4 396.03'", {'delimiter = ";"': 4396.03, 'delimiter = " "': 4}),
        (" -03 7.5", "'-03'", {'after_stamp = "zone"': 7.5, 'after_stamp = "value"': -3}),
        (",25 7.5", ":00,25'", {'after_stamp = "fraction"': 7.5, 'after_stamp = "value"': 25}),
        (",050,7.5", ":00,050'", {'after_stamp = "fraction"': 7.5, 'after_stamp = "value"': 50}),
        (" CET 7.5", "'CET'", {'after_stamp = "value"': 7.5}),
    ],
)
def test_what_reads_two_ways_is_refused_and_each_remedy_works(logged, tail, shown, remedies):
    refusal = logged(tail, status=1)
    assert "log, line " in refusal and shown in refusal
    for setting, value in remedies.items():
        assert all(word in refusal for word in setting.split(" = "))
        assert logged(tail, setting)[1] == value


def test_the_zone_moves_the_values_to_their_hour(logged):
    assert logged("-0130,4396.03") == logged(" -01:30;4.396,03")
    assert logged("-0130,4396.03")[:2] == (5400 + 60, 4396.03)


def test_a_column_with_no_number_is_shown(logged):
    assert "'(17.5)' lacks a number in column 1" in logged(",(17.5)", status=1)


@pytest.mark.parametrize(
    ("tail", "column", "value"),
    [
        (" UTC,1.5,2.5", 2, 1.5),
        (" UTC,1.5,2.5", 3, 2.5),
        (" +0000 1.5 2.5", 2, 1.5),
        ("+0000;1.5;2.5", 2, 1.5),
        (" +00:00\t1.5\t2.5", 2, 1.5),
        (" +00 1.5 2.5", 2, 1.5),
        (" +0000 UTC 1.5 2.5", 3, 1.5),
        (" +0000 UTC,1.5,2.5", 2, 1.5),
        ("+00:00 UTC 1.5 2.5", 2, 1.5),
        (" AM 1.5 2.5", 2, 1.5),
        (" UTC 1.5,2.5", 2, 2.5),
        ("+00:00,1.5,2.5", 2, 2.5),
        ("Z,1.5,2.5", 2, 2.5),
        (" UTC,1.5,2.5", 1, 1.5),
        ("+0000,1.5,2.5", 1, 1.5),
    ],
)
def test_a_word_after_the_stamp_is_a_cell_unless_it_is_the_column(logged, tail, column, value):
    assert logged(tail, f"column = {column}")[:2] == (60, value)


@pytest.mark.parametrize("zone", ["-0100", " -0100", " -01:00", " -01"])
def test_a_zone_that_clock_offset_allows_for_is_applied_once(kit, zone):
    local = [stamp[:19] + zone for stamp in sea.stamps(NEW_YEAR - 3600 + np.arange(0, 600, 30))]
    Path("nav").write_text("".join(f"{stamp} -17.5 22.25\n" for stamp in local))
    Path("c.toml").write_text(
        'cruise = {id = "SIM", clock_offset = 3600}\n'
        'navigation = {files = "nav", lon_column = 2, lat_column = 3}'
    )
    kit("reduce", "c.toml")
    cruise = mgd77kit.read("SIM.m77t")
    assert (cruise["time"][0], cruise["lon"][3], cruise["lat"][3]) == (NEW_YEAR, -17.5, 22.25)


def test_a_column_that_fits_both_counts_is_warned_of(logged):
    assert "counted as cell 1" in logged(" UTC,1.5,2.5", "column = 2")[2]
    assert "warning" not in logged(" UTC,1.5,2.5", "column = 3")[2]
    _, value, said = logged(" UTC,1.5,2.5", 'column = 2\nafter_stamp = "zone"')
    assert value == 2.5 and "warning" not in said
    assert logged(" UTC,1.5,2.5", 'column = 2\nafter_stamp = "value"')[1] == 1.5


def test_a_refusal_counts_lines_through_the_blocks(logged, kit, monkeypatch):
    logged(";998")
    stamps = sea.stamps(NEW_YEAR + np.arange(900))
    cells = ["998"] * 899 + ["1,002"]
    Path("log").write_text("".join(f"{a};{b}\n" for a, b in zip(stamps, cells, strict=True)))
    monkeypatch.setattr(stamped, "_BLOCK", 2000)
    assert "line 900: '1,002'" in kit("reduce", "c.toml", status=1).err


def test_positions_with_decimal_commas(kit):
    Path("c.toml").write_text(
        'cruise.id = "SIM"\nnavigation = {files = "nav", lon_column = 1, lat_column = 2}'
    )
    time = NEW_YEAR + np.arange(0, 600, 30)
    for place in ("-17,9 -22,25", "-17,900;-22,25", '"-17,9","-22,25"'):
        sea.write_log("nav", time, [place] * len(time))
        kit("reduce", "c.toml", "--force")
        cruise = mgd77kit.read("SIM.m77t")
        assert (cruise["lon"][3], cruise["lat"][3]) == (-17.9, -22.25)
    sea.write_log("nav", time, ["-17,9,-22,25"] * len(time))
    assert "decimal commas" in kit("reduce", "c.toml", "--force", status=1).err
