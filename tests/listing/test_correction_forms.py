"""A correction table means the same in capitals, or as a spreadsheet saves it."""

from pathlib import Path

import numpy as np
import pytest


@pytest.fixture
def listed(kit):
    Path("a.xyz").write_text("lon lat depth faa\n10 60 4000 5\n10 61 4000 5\n")

    def run(table, *options):
        Path("c.txt").write_text(table)
        return kit("list", "a.xyz", "-Lc.txt", *options).column

    return run


@pytest.mark.parametrize(
    ("term", "first"),
    [("2*COS((LAT))", 4), ("2*Sin(0.5*(lat))", 4), ("2*EXP((LAT-T))", 3), ("1E1*((lat-t))", 5)],
)
def test_functions_and_the_origin(listed, term, first):
    assert listed(f"A FAA {term}\n", "-Ffaa")[0] == pytest.approx(first)


@pytest.mark.parametrize(
    "comment", ["# TERMS OF DEPTH ARE POSITIVE DOWN", "#\tTerms\tof\tdepth\tare\tpositive\tdown"]
)
def test_the_comment_that_gives_the_sign_of_depth(listed, comment):
    np.testing.assert_array_equal(listed(f"{comment}\na depth 10\n", "-Fdepth", "-Zn"), -3990)


@pytest.mark.parametrize("row", ["a;depth;1 234,5", "a\tdepth\t-1\N{NARROW NO-BREAK SPACE}234.5"])
def test_thousands_parted_by_a_blank_are_not_two_terms(kit, listed, row):
    Path("c.txt").write_text(row, "utf-8")
    assert "without blanks" in kit("list", "a.xyz", "-Lc.txt", "-Fdepth", status=1).err
