import shutil
from pathlib import Path

import numpy as np
import pytest
from helpers import REAL, START, assert_same_columns, fixed_header, track, write_cruise

import mgd77kit
from mgd77kit.model.fields import MEASURED

NAMES = "SURVEY_ID\tTIMEZONE\tDATE\tTIME\tLAT\tLON\tPOS_TYPE\tNAV_QUALCO\tBAT_TTIME\tCORR_DEPTH\n"


def stamp(cruise, record=0):
    return str(np.datetime64(round(cruise["time"][record] * 1000), "ms"))


def patch(path, line, column, text):
    """Overwrite characters of a record; both are counted from 1."""
    lines = path.read_text().split("\n")
    old = lines[23 + line]
    lines[23 + line] = old[: column - 1] + text + old[column - 1 + len(text) :]
    path.write_text("\n".join(lines))


@pytest.mark.parametrize("name", REAL)
def test_every_real_cruise_reads_whole_with_no_filler_as_data(data, name):
    cruise = mgd77kit.read(data / "cruises" / name)
    assert len(cruise) == REAL[name][0]
    for column in MEASURED:
        assert not np.isin(np.abs(cruise[column]), [99.9999, 9999.9, 99999.9, 999999.9]).any()
    assert np.isfinite(cruise["lon"]).all()
    assert cruise.problems == []


@pytest.mark.parametrize("name", [name for name in REAL if name.endswith(".m77t")])
def test_real_mgd77t_values_equal_a_plain_split(data, name):
    path = data / "cruises" / name
    rows = [[*line.split("\t"), *[""] * 26] for line in path.read_text().splitlines()[1:]]
    cruise = mgd77kit.read(path)
    for column, at in {"lat": 4, "depth": 9, "mtf1": 13, "mag": 15, "msd": 18, "faa": 22}.items():
        np.testing.assert_array_equal(cruise[column], [float(row[at] or "nan") for row in rows])


def test_pre_1998_layout(data):
    cruise = mgd77kit.read(data / "cruises/80001411.mgd77")
    assert stamp(cruise) == "1980-02-26T20:18:00.000"
    assert [cruise[name][0] for name in ("lon", "mtf1", "mag")] == [-4.66167, 42380, 3]
    assert not cruise.has("faa") and not cruise.has("eot") and not cruise.has("diur")
    assert cruise.header.date("File_Creation") == "19930907"
    assert cruise.header["Source_Institution"] == "IFREMER"


def test_header_under_the_surveys_name_is_found(data):
    cruise = mgd77kit.read(data / "cruises/jr378m_1.m77t")
    assert cruise.center_id == "23060167"
    assert cruise.header["Chief_Scientist"] == "Thomas, D.J., Röhl, U."
    assert stamp(cruise) == "2020-01-07T10:30:54.198"


def test_format_is_told_by_content(data):
    shutil.copy(data / "cruises/elt03.m77t", "a.mgd77")
    shutil.copy(data / "cruises/01010006.nc", "b.m77t")
    shutil.copy(data / "cruises/dummy.mgd77", "c.nc")
    found = [mgd77kit.read(name).format for name in ("a.mgd77", "b.m77t", "c.nc")]
    assert found == ["MGD77T", "MGD77+", "MGD77"]


def test_header_and_records_in_two_files():
    whole = write_cruise(track(5, depth=4000))
    lines = whole.read_text().splitlines(True)
    Path("x.h77").write_text("".join(lines[:24]))
    Path("x.a77").write_text("".join(lines[24:]))
    for name in ("x.h77", "x.a77"):
        cruise = mgd77kit.read(name)
        assert_same_columns(cruise, mgd77kit.read(whole))
        assert cruise.center_id == "99010001"


def test_single_mgd77t_file_from_gmt(gmt):
    lines = {
        11: f"{'F6.1,F5.1,A5,A6,I1)':40}+21+20-160-159",
        12: " 10ONE SECOND  14630",
        14: "201  2",
    }
    source = write_cruise(track(5, depth=4000.5, faa=-3.2), header=lines)
    gmt("mgd77convert", source.stem, "-Fa", "-Tm")
    cruise = mgd77kit.read("99010001.m77t")
    assert_same_columns(cruise, mgd77kit.read(source), ["time", "lon", *MEASURED])
    assert cruise.header.number("Bathymetry_Assumed_Sound_Velocity") == 14630
    assert cruise.header.number("Gravity_Theoretical_Formula_Code") == 2


@pytest.mark.parametrize(
    ("column", "text", "name"),
    [
        (10, "+99", "tz"),
        (28, "+9999999", "lat"),
        (73, "999999", "mag"),
        (73, "-99999", "mag"),
        (104, " 9999", "faa"),
        (52, "      ", "depth"),
    ],
)
def test_every_missing_marker_is_nan(column, text, name):
    path = write_cruise(track(3, depth=4000, mag=5, faa=5))
    patch(path, 1, column, text)
    cruise = mgd77kit.read(path)
    assert np.isnan(cruise[name]).tolist() == [True, False, False]
    assert cruise["time"][0] == START.timestamp()
    assert cruise.problems == []


def test_a_depth_of_9999_9_is_data():
    assert mgd77kit.read(write_cruise(track(1, depth=9999.9)))["depth"][0] == 9999.9


def test_old_zone_is_in_hundredths_and_years_turn_at_1939():
    records = [f"3OLD     +0550{year}02262018000+3610667-00466167{'9' * 76}" for year in (39, 20)]
    Path("old.a77").write_text("\n".join(records))
    cruise = mgd77kit.read("old.a77")
    assert [stamp(cruise, k)[:16] for k in (0, 1)] == ["1939-02-27T01:48", "2020-02-27T01:48"]


def test_mgd77t_without_names_with_fractional_and_empty_zones():
    Path("t.m77t").write_text(
        "T\t-5.5\t20000229\t2359.6667\t1\t2\nT\t\t20000301\t915\t1\t2\t\t\t\t7\n"
    )
    cruise = mgd77kit.read("t.m77t")
    assert [stamp(cruise, k) for k in (0, 1)] == [
        "2000-02-29T18:29:40.002",
        "2000-03-01T09:15:00.000",
    ]
    np.testing.assert_array_equal(cruise["depth"], [np.nan, 7])
    assert not cruise.has("mag")


@pytest.mark.parametrize(
    "when", ["19850230\t1200", "19851301\t1200", "19850301\t1275", "19850301\t2430"]
)
def test_an_impossible_stamp_is_not_rolled_over(when):
    Path("t.m77t").write_text(f"{NAMES}T\t0\t{when}\t1\t2\n")
    assert np.isnan(mgd77kit.read("t.m77t")["time"][0])


def test_a_damaged_number_is_reported_with_its_line_and_costs_only_itself():
    path = write_cruise(track(4, depth=4000, faa=5))
    patch(path, 3, 54, "x")
    cruise = mgd77kit.read(path)
    np.testing.assert_array_equal(cruise["depth"], [4000, 4000, np.nan, 4000])
    assert (cruise["faa"] == 5).all()
    assert "line 27: depth '04x000'" in cruise.problems[0]


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (b"", "empty"),
        (b"hello\nworld\n", "it begins 'hello'"),
        (bytes(range(256)), "binary"),
        (NAMES.encode(), "no data records"),
        ("\n".join(fixed_header("x")).encode(), "no data records"),
        (b"CDF\x01\x00\x00", "damaged or cut short"),
    ],
)
def test_what_is_not_a_cruise_is_named(content, said):
    Path("x.mgd77").write_bytes(content)
    with pytest.raises(mgd77kit.Mgd77Error, match=said):
        mgd77kit.read("x.mgd77")
