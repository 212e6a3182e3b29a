"""Adding and deleting MGD77+ columns. GMT 6.4.0 gets -Aa, -An, -AD and -Ag wrong (E40)."""

import io
import sys
from pathlib import Path

import netCDF4
import numpy as np
import pytest
from helpers import track, write_cruise, write_errata, write_grid

NAME, NAN = "99010001", np.nan


@pytest.fixture(autouse=True)
def source():
    return write_cruise(track(5, twt=5.793, mtf1=35000, faa=1))


@pytest.fixture
def add(kit):
    """Add a column from a table's text, and list it."""

    def run(kind, text, *options, describe="-Inew"):
        Path("table").write_text(text)
        kit("manage", NAME, f"-A{kind}table", describe, *options)
        return kit("list", NAME, "-Fnew")

    return run


@pytest.mark.parametrize(
    ("kind", "text", "expected"),
    [
        ("a", "1\n2.5\nNaN\n-4\n5\n", [1, 2.5, NAN, -4, 5]),
        ("n", "3 30\n0 0.5\n", [0.5, NAN, NAN, 30, NAN]),
        ("t", "1985-03-01T00:01:00 7\n1985-03-01T00:04 8\n", [NAN, 7, NAN, NAN, 8]),
        ("T", "1985-03-01T00:00:30 0\n1985-03-01T00:03:30 180\n", [NAN, 30, 90, 150, NAN]),
    ],
)
def test_a_column_from_a_table(add, kind, text, expected):
    np.testing.assert_allclose(add(kind, text).column, expected)


def test_a_column_by_distance(kit, add):
    miles = kit("list", NAME, "-Fdist", "-Ndn").column
    exact = add("d", f"{miles[1]} 1\n{miles[3]} 3\n", "-Nn").column
    np.testing.assert_array_equal(exact, [NAN, 1, NAN, 3, NAN])
    kit("manage", NAME, "-Dnew")
    np.testing.assert_allclose(add("D", "0 0\n10 20\n", "-Nn").column, 2 * miles)


def test_a_text_column_is_filled_where_it_is_missing(kit, add):
    listed = add("n", "1 hard rock\n2 mud\n", "-Ex", describe="-Inew/Bottom/none/t/1/0/")
    assert listed.out.splitlines() == ["x" * 9, "hard rock", "mud", "x" * 9, "x" * 9]
    assert kit("list", NAME, "-Frecno,new=mud").out == "2\n"


def test_a_binary_table_from_standard_input(kit, monkeypatch):
    table = np.array([1, 2, -99, 4, 5], ">f4").tobytes()
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(table)))
    kit("manage", NAME, "-Aa-", "-Inew", "-bi1f+b", "-di-99")
    np.testing.assert_array_equal(kit("list", NAME, "-Fnew").column, [1, 2, NAN, 4, 5])


def test_the_description_reaches_the_file_and_gmt_reads_it(kit, gmt, add):
    listed = add("a", "1\n2\n3\n4\n5.26\n", describe="-Inew/Wind speed/m/s/s/0.1/2/From the mast")
    assert listed.column.tolist() == [1, 2, 3, 4, 5.3]
    with netCDF4.Dataset(f"{NAME}.nc") as file:
        new = file["new"]
        assert (new.long_name, new.units, new.comment) == ("Wind speed", "m/s", "From the mast")
        assert new.dtype == np.int16
        np.testing.assert_allclose(new[:], listed.column)
    assert gmt("mgd77info", NAME, "-Ce").out.split() == ["new"]


@pytest.mark.parametrize("code", ["m", "c", "g", "g2", "r"])
def test_computed_columns_are_gmts(kit, gmt, source, code):
    describe = "-Inew/New/unit/d/1/0/none"
    gmt("mgd77convert", NAME, "-Fa", "-Tc")
    gmt("mgd77manage", NAME, f"-Ac{code}", describe)
    theirs = kit("list", NAME, "-Fnew").column
    Path(f"{NAME}.nc").unlink()
    kit("manage", source, f"-Ac{code}", describe)
    assert np.isfinite(theirs).all()
    tolerance = 0.5 if code in "mr" else 1e-6
    np.testing.assert_allclose(kit("list", NAME, "-Fnew").column, theirs, rtol=0, atol=tolerance)


def test_a_column_from_a_grid(kit):
    grid = write_grid("g.nc", lambda lon, lat: 100 * (lon + 160) + lat)
    kit("manage", NAME, f"-Ag{grid}", "-Inew", "-nl")
    lon, lat, new = kit("list", NAME, "-Flon,lat,new").numbers.T
    np.testing.assert_allclose(new, 100 * (lon + 160) + lat, atol=1e-4)
    far = write_grid("far.nc", lambda lon, lat: lon, (0, 1, 0, 1))
    assert "covers none" in kit("manage", NAME, f"-Ag{far}", "-Ifar", status=1).err


def test_an_added_column_is_tested_corrected_and_flagged_like_any_other(kit, add):
    add("a", "1\n2\n3\n4\n5\n")
    assert kit("list", NAME, "-Frecno,new>3").column.tolist() == [3, 4]
    Path("terms").write_text(f"{NAME} new 1\n{NAME} faa 2*((new))\n")
    assert kit("list", NAME, "-Fnew,faa", "-Lterms").rows[4] == ["4", "-9"]
    write_errata(track(5), ["Y-E-new-02: [10]", "Y-E-new-10: [2-3]"])
    kit("manage", NAME, "-AE77")
    np.testing.assert_array_equal(kit("list", NAME, "-Fnew").column, [10, NAN, NAN, 40, 50])
    assert kit("list", NAME, "-Fnew:+new", "-Te").column.tolist() == [2, 3]


def test_replacing_needs_leave_and_every_change_is_in_the_history(kit, add):
    add("a", "1\n2\n3\n4\n5\n")
    assert "add +f" in kit("manage", NAME, "-Acg", "-Inew", status=1).err
    kit("manage", NAME, "-Acg+f", "-Inew")
    assert kit("list", NAME, "-Fnew").column[0] > 978000
    assert "-F allows" in kit("manage", NAME, "-Dfaa", status=2).err
    kit("manage", NAME, "-Dfaa,new", "-F")
    assert kit("list", NAME, "-Ffaa").out == "NaN\n" * 5
    history = [line.split("] ")[1] for line in kit("info", NAME, "-Mh").out.splitlines()]
    assert history[1:] == [
        "Column new added (-Aatable)",
        "Column new added (-Acg)",
        "Removed columns faa, new",
    ]


@pytest.mark.parametrize(
    ("kind", "text", "describe", "cause"),
    [
        ("a", "1\n2\n", "new", "has 2 rows"),
        ("a", "1\n2\n3x\n4\n5\n", "new", "line 3"),
        ("a", "1\n2\n300\n4\n5\n", "new/New/m/b/1/0/", "do not fit"),
        ("n", "1 2\n1 3\n", "new", "two different values"),
        ("t", "1999-01-01T00:00 1\n", "new", "-AT interpolates"),
        ("D", "100 1\n200 2\n", "new", "span no record"),
    ],
)
def test_a_table_that_does_not_fit_changes_nothing(kit, kind, text, describe, cause):
    Path("table").write_text(text)
    assert cause in kit("manage", NAME, f"-A{kind}table", f"-I{describe}", status=1).err
    assert not Path(f"{NAME}.nc").exists()


def test_a_column_that_hides_a_computed_one_gets_a_warning(kit):
    assert "not the one that it computes" in kit("manage", NAME, "-Acm", "-Iigrf").err
