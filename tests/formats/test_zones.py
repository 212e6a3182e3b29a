"""Times of day and their zones in a table's headings, rows of units and cells."""

import warnings
from pathlib import Path

import numpy as np
import pytest

import mgd77kit

BRISBANE = "2010-06-02T22:19:00"  # 08:19 on 3 June, ten hours ahead of UTC


def times(headings, *cells, delimiter=","):
    """Return the times that Python is given for these rows, and the warnings."""
    first, *units = headings.split("\n")
    rows = [("lon", "lat", first), *(("deg", "deg", x) for x in units)]
    rows += [("80", "1", x) for x in cells]
    return times_of("".join(delimiter.join(row) + "\n" for row in rows))


def times_of(text):
    Path("a.csv").write_text(text, "utf-8")
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        found = mgd77kit.read("a.csv").to_pandas(["time"])["time"].to_numpy()
    shown = [text.removesuffix(".000") for text in np.datetime_as_string(found, "ms")]
    return shown, "\n".join(str(each.message) for each in said)


@pytest.mark.parametrize(
    "heading",
    [
        "time (UTC+10)",
        "Time [GMT +10:00]",
        "TIME (UTC+1000)",
        "time (+10:00)",
        "time (UTC + 10 h)",
        "time UTC+10",
        "time_utc+10",
        "time_utc_plus_10",
        "Date/Time (local, UTC+10)",
        "time (AEST = UTC+10)",
        "local time (UTC+10)",
        "time (yyyy-mm-dd hh:mm:ss UTC+10)",
        "time (Australia/Brisbane)",
        "time\nUTC+10",
        "time\n+10:00",
        "time (local)\n(UTC+10)",
    ],
)
def test_a_zone_in_the_heading(heading):
    assert times(heading, "2010-06-03 08:19:00") == ([BRISBANE], "")


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("2010-06-03T08:19:00+10:00", BRISBANE),
        ("2010-06-03 08:19+10", BRISBANE),
        ("2010/06/03 08:19:00 +1000", BRISBANE),
        ("2010-06-03 08:19:00 UTC+10", BRISBANE),
        ("2010-06-03 8:19:00 AM GMT+10", BRISBANE),
        ("20100603T081900+1000", BRISBANE),
        ("3 Jun 2010 08:19 Australia/Brisbane", BRISBANE),
        ("2010-06-03T08:19:00.25-03:30", "2010-06-03T11:49:00.250"),
        ("2010-06-03T08:19:00\N{MINUS SIGN}03:00", "2010-06-03T11:19:00"),
        ("2010-06-03T08:19:00+05:45", "2010-06-03T02:34:00"),
        ("2010-06-03T08:19:00Z", "2010-06-03T08:19:00"),
        ("2010-154T08:19:00 UTC", "2010-06-03T08:19:00"),
        ("20100603081900", "2010-06-03T08:19:00"),
        ("2010-06-03 12:19 AM", "2010-06-03T00:19:00"),
        ("2010-06-03 12:19 p.m.", "2010-06-03T12:19:00"),
    ],
)
def test_a_zone_in_the_cell(cell, expected):
    assert times("time", cell) == ([expected], "")


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("date,time (UTC+10)", "20100603,0819"),
        ("date (UTC+10),time", "20100603,081900"),
        ("date,time (UTC+10)", "2010-06-03,819"),
        ("date (dd/mm/yyyy),time\n,UTC+10", "03/06/2010,08:19"),
        ("date,time", "20100603,08:19:00+10:00"),
        ("date,time", "2010-06-03,081900+1000"),
        ("date,time,timezone", "20100603,0819,-10"),  # MGD77's hours to add
        ("date,time,timezone", "20100603,0819,UTC+10"),
        ("date,time (UTC+10),tz", "20100603,0819,-10"),
        ("time,tz", "2010-06-03 08:19,+10:00"),
        ("time,Time Zone", "2010-06-03 08:19,Australia/Brisbane"),
        ("time (local),utc_offset", "2010-06-03 08:19,10"),
        ("time_local,time_utc", f"2010-06-03 08:19,{BRISBANE}"),
        ("time (UTC+10)", "2010-06-03 08:19+10:00"),
        ("time (UTC-3:30)", "2010-06-02 18:49"),
        ("time (UTC+5.5)", "2010-06-03 03:49"),
        ("time (UTC),zone", f"{BRISBANE},56J"),
    ],
)
def test_a_zone_with_several_columns(headings, cells):
    assert times(headings, cells) == ([BRISBANE], "")


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("time (UTC+10)", "2010-06-03 08:19:00"),
        ("time UTC+10", "2010-06-03 08:19:00"),
        ("time", "2010-06-03 08:19:00 +10:00"),
        ("date time", "2010-06-03 08:19:00 AM UTC+10"),
        ("date time tz", "2010-06-03 08:19:00 +10:00"),
    ],
)
def test_between_blanks_too(headings, cells):
    assert times(headings, cells, delimiter=" ") == ([BRISBANE], "")


def test_summer_time_and_the_hours_in_which_the_clocks_change():
    cells = "2021-01-10 12:00", "2021-07-10 12:00", "2021-11-07 01:30", "2021-03-14 02:30"
    found, said = times("time (America/New_York)", *cells)
    assert found == ["2021-01-10T17:00:00", "2021-07-10T16:00:00", "NaT", "NaT"]
    assert "line 4" in said and "clocks change" in said


@pytest.mark.parametrize(
    ("headings", "cells", "cause"),
    [
        ("time (local)", "2010-06-03 08:19", "as in time (UTC+10)"),
        ("ship_time", "2010-06-03 08:19", "as in time (UTC+10)"),
        ("time (EST)", "2010-06-03 08:19", "'EST'"),  # in America, or in Australia
        ("time (zone +10)", "2010-06-03 08:19", "zone +10"),
        ("time (UTC = local + 10)", "2010-06-03 08:19", "no zone that can be used"),
        ("time (UTC+25)", "2010-06-03 08:19", "UTC+25"),
        ("time (Pacific/Atlantis)", "2010-06-03 08:19", "Atlantis"),
        ("date,time (local)", "20100603,0819", "local"),
        ("time", "2010-06-03 08:19 CST", "08:19 CST"),
        ("time,tz", "2010-06-03 08:19,IST", "no zone that can be used"),
        ("time (UTC)", "2010-06-03 08:19+10:00", "two different zones"),
        ("time (UTC+10)", "2010-06-03T08:19:00Z", "two different zones"),
        ("time (UTC+10)\nUTC-10", "2010-06-03 08:19", "two different zones"),
        ("date,time (UTC+10),tz", "20100603,0819,10", "two different zones"),
        ("time", "2010-06-03 13:19 PM", "13:19 PM"),
        ("time", "2010-02-30 08:19", "2010-02-30"),
        ("date,time", "20100230,0819", "20100230 0819"),
        ("date,time", "20100603,086100", "086100"),
        ("date,time (s)", "20100603,1200", "a unit"),
        ("hhmm", "0819", "0819"),
        ("time", "03.06.2010 08:19", "date (dd/mm/yyyy)"),
    ],
)
def test_a_time_in_doubt_is_left_out_with_a_warning(headings, cells, cause):
    found, said = times(headings, cells)
    assert found == ["NaT"] and cause in said


def test_a_row_without_the_zone_that_the_others_have():
    found, said = times("time", "2010-06-03 08:19+10:00", "2010-06-03 08:20", "")
    assert found == [BRISBANE, "NaT", "NaT"] and "line 3" in said and "lines in all" not in said


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("# Times are UTC+10\nlon,lat,time\n80,1,2010-06-03 08:19\n", "'UTC+10' in a title"),
        ("Local time\nlon,lat,depth,date,time\n80,1,9,20100603,0819\n", "'Local time' in a title"),
        ("lon,lat,time (Brisbane)\n80,1,2010-06-03 08:19\n", "brisbane"),
        ("lon,lat,time,timezone\n80,1,2010-06-03 08:19,10\n", "either way"),
        ("lon,lat,time,time_utc\n80,1,2010-06-03 08:19,2010-06-02 22:19\n", "time_utc"),
    ],
)
def test_what_might_give_a_zone_is_named_and_not_used(text, cause):
    found, said = times_of(text)
    assert found == ["2010-06-03T08:19:00"] and cause in said


@pytest.mark.parametrize("start", ["depth,date,time", "DATE,TIME", "SURVEY_ID,DATE,TIME"])
@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ("001900 002000 081930", "00:19:00 00:20:00 08:19:30"),
        ("001900.5 002000.0", "00:19:00.500 00:20:00"),
        ("0 5900 10000 81930 235959", "00:00:00 00:59:00 01:00:00 08:19:30 23:59:59"),
        ("0019 819.5 1900", "00:19:00 08:19:30 19:00:00"),
    ],
)
def test_hhmmss_is_told_from_hhmm(start, cells, expected):
    before = "1," * (start.count(",") - 1)
    rows = "".join(f"{before}20100603,{cell},80,1\n" for cell in cells.split())
    found = times_of(f"{start},lon,lat\n{rows}")
    assert found == ([f"2010-06-03T{each}" for each in expected.split()], "")


@pytest.mark.parametrize("heading", ["time (HHMMSS)", "hhmmss", "time_hhmmss", "time\n,hhmmss"])
def test_a_heading_settles_hhmmss_that_has_lost_its_zeros(heading):
    assert times(f"date,{heading}", "20100603,1900") == (["2010-06-03T00:19:00"], "")


@pytest.mark.parametrize(
    ("cells", "cause"),
    [("1900 2000 81900", "HHMM or HHMMSS"), ("29940 29970 30000 30060 30090", "neither")],
)
def test_digits_that_read_two_ways_are_left_out(cells, cause):
    found, said = times("date,time", *(f"20100603,{cell}" for cell in cells.split()))
    assert set(found) == {"NaT"} and cause in said


def test_one_damaged_cell_does_not_turn_a_column_into_hhmmss():
    found, said = times("date,time", "20100603,0819", "20100603,082000", "20100603,0821")
    assert found == ["2010-06-03T08:19:00", "NaT", "2010-06-03T08:21:00"] and "record 2" in said


def test_a_column_like_time_utc_keeps_its_own_name_too():
    times("time_utc", BRISBANE)
    assert mgd77kit.read("a.csv")["time_utc"].tolist() == [BRISBANE.encode()]


def test_xyz_gives_a_bare_table_its_zone(kit):
    Path("a.xyz").write_text("80 1 2010-06-03T08:19:00\n")
    kit("convert", "a.xyz", "--xyz", "lon,lat,time(UTC+10)", "-Tc")
    assert kit("list", "a.nc", "-Fatime").out == f"{BRISBANE}\n"


def test_a_listing_s_tz_is_not_added_again_in_silence(kit):
    Path("a.m77t").write_text("a\t-10\t20100603\t0819\t1\t2\n")
    listing = kit("list", "a.m77t", "-Fdepth,tz,date,hhmm,lat,lon", "-h").out
    assert "leave tz out" in times_of(listing)[1]
