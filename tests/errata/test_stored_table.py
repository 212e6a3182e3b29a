"""The table that an MGD77+ file gives back."""

from pathlib import Path

import netCDF4
import numpy as np
import pytest
from helpers import REAL, ROOT, track, write_cruise, write_errata

import mgd77kit

ALL = "-Ftime,lon,lat,twt,depth,mtf1,mtf2,mag,gobs,eot,faa"
LINES = [
    "Y-E-faa-02: scale [10]",
    "Y-E-faa-03: offset [-14]",
    "Y-E-twt-10: a second {repair: add -1} [20-30]",
    "Y-E-depth-10: as twt {repair: add -750} [20-30]",
    "Y-E-depth-14: from twt [Recompute]",
    "N-E-faa-10: rejected [1-5]",
    "Y-E-H01-07: no gravity [1]",
]


@pytest.fixture
def applied(kit, gmt):
    columns = track(60, twt=5, depth=3700, faa=np.arange(60))
    table = write_errata(columns, LINES, [("Y", 7, "C-0-0"), ("Y", 9, "0-W-0"), ("Y", 11, "B-0-0")])
    table.write_text(table.read_text() + "# Verified by: The reviewer\n# caf\xe9 <b>\n", "utf-8")
    kit("manage", write_cruise(columns), "-AE77")
    return table.rename("original.txt")


def assert_gives_the_same(kit, file):
    listed = kit("list", file, ALL).out
    revised = mgd77kit.read(file).header.revised
    Path("back.e77").write_bytes(kit("info", file, "--errata-table").raw)
    kit("manage", file, "-AE77+f", "--errata", "back.e77")
    assert kit("list", file, ALL).out == listed
    assert mgd77kit.read(file).header.revised == revised


def test_it_is_the_very_table_that_was_applied(kit, applied):
    assert kit("info", "99010001.nc", "--errata-table").raw == applied.read_bytes()


@pytest.mark.parametrize("stored", [None, "damaged"])
def test_without_its_text_a_table_is_made_from_the_errata(kit, applied, stored):
    with netCDF4.Dataset("99010001.nc", "a") as file:
        file.delncattr("E77_table_zlib_base64")
        if stored:
            file.E77_table_zlib_base64 = stored
    text = kit("info", "99010001.nc", "--errata-table").out
    assert "Made from the errata" in text and "Verified by: The reviewer" in text
    assert_gives_the_same(kit, "99010001.nc")


def test_a_table_applied_in_part_comes_back_as_what_was_applied(kit, applied):
    kit("manage", "99010001.nc", "-AE77f+f", "--errata", applied)
    assert "faa-02" not in kit("info", "99010001.nc", "--errata-table").out
    assert_gives_the_same(kit, "99010001.nc")


def test_a_cruise_without_errata_says_so(kit):
    done = kit("info", write_cruise(track(3)), "--errata-table", status=1)
    assert done.out == "" and "no errata" in done.err


@pytest.mark.parametrize(
    "file", sorted(ROOT.glob("tests/released/*/*.nc")), ids=lambda x: f"{x.parent.name}/{x.name}"
)
@pytest.mark.usefixtures("gmt")
def test_released_files_give_their_tables_back(kit, file):
    Path(file.name).write_bytes(file.read_bytes())
    if "E77" in mgd77kit.read(file.name).attributes:
        assert_gives_the_same(kit, file.name)
    else:
        kit("info", file.name, "--errata-table", status=1)


@pytest.mark.parametrize("name", ["01010221.mgd77", "elt03.m77t", "rc2107.m77t", "dme28.m77t"])
@pytest.mark.usefixtures("gmt")
def test_published_errata_can_be_made_again(kit, data, name):
    kit(
        "manage", data / "cruises" / name, "-AE77", "--errata", data / f"errata/{REAL[name][1]}.e77"
    )
    file = Path(name).with_suffix(".nc").name
    with netCDF4.Dataset(file, "a") as dataset:
        dataset.delncattr("E77_table_zlib_base64")
    assert_gives_the_same(kit, file)
