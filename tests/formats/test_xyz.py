"""XYZ tables, with column names and without."""

from pathlib import Path

import numpy as np
import pytest

import mgd77kit

ROWS = [[80.5, -1.25, 4500.5], [80.51, -1.26, 4510.0]]
BARE = "80.5 -1.25 4500.5\n80.51 -1.26 4510\n"


def table(text, name="a.xyz", encoding="utf-8"):
    Path(name).write_bytes(text.encode(encoding))
    return name


@pytest.mark.parametrize(
    "text",
    [
        "lon lat depth\n" + BARE,
        "# A title\n# lon lat depth\n> a segment\n" + BARE,
        "Longitude\tLatitude\tDepth (m)\r\n" + BARE.replace(" ", "\t").replace("\n", "\r\n"),
        "\ufefflon,lat,depth\n" + BARE.replace(" ", ","),
        "lon;lat;depth\n" + BARE.replace(" ", ";").replace(".", ","),
        "lon,lat,depth\ndeg,deg,m\n" + BARE.replace(" ", ","),
        "# lon lat depth\n# from the ship\n" + BARE,
        'CORR_DEPTH,LAT,LON\n"4500.5","-1.25","80.5"\n"4510","-1.26","80.51"\n',
    ],
)
def test_a_named_table_is_read_however_it_is_written(kit, text):
    said = kit("list", table(text), "-Flon,lat,depth")
    assert said.numbers.tolist() == ROWS and not said.err


def test_a_bare_table_needs_its_names_once(kit):
    name = table(BARE, "v3307.m77t.xyz")
    assert "--xyz" in kit("list", name, status=1).err
    kit("convert", name, "--xyz", "lon,lat,depth", "-Tc")
    assert kit("list", "v3307", "-Flon,lat,depth").numbers.tolist() == ROWS


def test_a_column_can_be_passed_over(kit):
    kit(
        "convert",
        table("1 80.5 -1.25 4500.5\n2 80.51 -1.26 4510\n"),
        "--xyz=-,lon,lat,depth",
        "-Tc",
    )
    assert kit("list", "a.nc", "-Flon,lat,depth").numbers.tolist() == ROWS


@pytest.mark.parametrize(
    ("text", "names", "cause"),
    [
        (BARE, "lon,lat", "3 columns"),
        (BARE, "lon,lat,depth,faa", "3 columns"),
        ("120 5 1\n121 5 1\n", "lat,lon,faa", "no places on Earth"),
        ("lon lat depth\n" + BARE, "lon,lat,faa", "depth is not faa"),
        ("lon lat depth(yd)\n" + BARE, "", "not yd"),
        ("lon lat depth\ndeg deg seconds\n" + BARE, "", "not seconds"),
        ("lon lat depth(km)\ndeg deg fathoms\n" + BARE, "", "two different units"),
        ("lon lat lat\n" + BARE, "", "twice"),
    ],
)
def test_what_would_be_misread_is_refused(kit, text, names, cause):
    options = ["--xyz", names] if names else []
    assert cause in kit("convert", table(text), *options, "-Tc", status=1).err


def test_a_row_that_lacks_a_cell_is_not_shifted(kit):
    said = kit("list", table("lon lat depth faa\n1 2 3 4\n1 2 4\n1 2 3 4\n"), "-Fdepth")
    np.testing.assert_array_equal(said.column, [3, np.nan, 3])
    assert "line 3" in said.err


def test_nines_are_no_value_unless_they_could_be_one():
    cruise = mgd77kit.read(table("lon lat depth faa\n1 2 9999 999.9\n1 2 99999 5\n"))
    np.testing.assert_array_equal([cruise["depth"], cruise["faa"]], [[9999, np.nan], [np.nan, 5]])


@pytest.mark.parametrize(
    "text",
    [
        "time lon lat\n2010-06-15T08:19:00 1 2\n",
        "time lon lat\n2010-06-15 08:19:00 1 2\n",
        "date,time,lon,lat\n2010-06-15,08:19:00,1,2\n",
        "date time lon lat\n20100615 0819 1 2\n",
    ],
)
def test_times(kit, text):
    assert kit("list", table(text), "-Fatime").out == "2010-06-15T08:19:00\n"


def test_a_date_that_reads_two_ways_is_left_out_with_a_warning(kit):
    said = kit("list", table("time,lon,lat\n01/02/2010 08:19:00,1,2\n"), "-Fatime")
    assert said.out == "NaN\n" and "01/02/2010" in said.err


@pytest.mark.parametrize(
    "command", ["info", "sniff", "header", "stats", "report", "cross", "level"]
)
def test_a_named_table_works_in_other_commands(kit, command):
    kit(command, table("lon lat depth\n" + BARE))


def test_decimal_commas_beside_positions_that_have_none():
    cruise = mgd77kit.read(table("lon;lat;depth;faa\n80°30'W;1°15'S;4500,5;1,250\n"))
    assert (cruise["depth"][0], cruise["faa"][0]) == (4500.5, 1.25)


@pytest.mark.parametrize("ship", ["R/V\tVema", '"R/V\tVema"', '"R/V\nVema"'])
def test_a_tab_or_a_line_break_in_a_text_does_not_shift_the_row(ship):
    cruise = mgd77kit.read(table(f"lon,lat,ship,depth\n80.5,1.5,{ship},4500\n80.5,1.5,a,4510\n"))
    assert cruise["depth"].tolist() == [4500, 4510]


def test_negative_fillers_are_no_value_unless_the_field_could_have_them():
    rows = "".join(f"1 2 {x} {x} {x} {x}\n" for x in (-999, -32767, -32768)) + "1 2 -50 1 1 32767\n"
    cruise = mgd77kit.read(table("lon lat elevation mag faa mtf1\n" + rows))
    nan = np.nan
    expected = [[999, nan, nan, 50], [-999, nan, nan, 1], [nan] * 3 + [1], [nan] * 3 + [32767]]
    np.testing.assert_equal([cruise[name] for name in ("depth", "mag", "faa", "mtf1")], expected)
