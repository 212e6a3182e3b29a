"""An MGD77+ file whose source has changed is noticed, and can be brought up to date."""

import os
import shlex
from pathlib import Path

import numpy as np
import pytest
from helpers import tabbed_header, tabbed_rows, track, write_errata

import mgd77kit

COLUMNS = track(6, depth=4000 + np.arange(6), faa=np.arange(6))
NAN = np.nan


def save(rows=slice(None), **changed):
    columns = {name: np.asarray(x)[rows] for name, x in (COLUMNS | changed).items()}
    Path("raw/leg.m77t").write_text(tabbed_rows(columns))


@pytest.fixture(autouse=True)
def stored(kit):
    Path("raw").mkdir()
    save()
    Path("raw/leg.h77t").write_text(tabbed_header())
    write_errata(COLUMNS, ["Y-E-faa-03: [-14]", "Y-E-depth-10: [3-4]"], name="leg")
    kit("manage", "raw/leg", "-Ae")
    Path("mine.txt").write_text("10\n11\n12\n13\n14\n15\n")
    kit("manage", "leg", "-Aamine.txt", "-Imine")


def listed(kit):
    result = kit("list", "leg", "-Fdepth,faa,mine")
    assert result.err == ""
    return result.numbers.T


@pytest.mark.parametrize(
    "call",
    [
        "list",
        "info",
        "sniff",
        "header",
        "path",
        "stats",
        "report",
        "convert -Tt",
        "manage -Acg -In",
    ],
)
def test_every_command_notices(kit, call):
    save(depth=COLUMNS["depth"] + 1)
    for _ in range(1 + (call[0] not in "cm")):
        assert kit(*call.split(), "leg").err.count("older than its source") == 1
    with pytest.warns(UserWarning, match="older than its source"):
        mgd77kit.read("leg.nc")


def test_a_source_that_was_only_touched_is_not_changed(kit):
    os.utime("raw/leg.m77t", (2e9, 2e9))
    assert kit("list", "leg").err == ""


@pytest.mark.parametrize(
    "call", ["", "manage leg -Ae+f", "manage raw/leg -Ae+f", "manage leg --refresh --resume"]
)
def test_the_advice_works_and_keeps_what_people_added(kit, call):
    save(depth=[1234, *COLUMNS["depth"][1:]])
    advice = kit("list", "leg").err.split("`")[1].removeprefix("mgd77kit")
    kit(*shlex.split(call or advice))
    depth, faa, mine = listed(kit)
    np.testing.assert_array_equal(depth, [1234, 4001, NAN, NAN, 4004, 4005])
    assert (faa[0], mine[5]) == (-14, 15)
    assert not list(Path().glob("*.old*"))


def test_flags_and_columns_follow_their_records(kit):
    before = Path("leg.nc").read_bytes()
    save(slice(1, None), depth=[4000, 4001, 4002, 3333, 4004, 4005])
    said = kit("manage", "leg", "--refresh").err
    np.testing.assert_array_equal(
        listed(kit), [[4001, NAN, 3333, 4004, 4005], [-13, -12, -11, -10, -9], [11, 12, 13, 14, 15]]
    )
    assert "lifted (1 of depth)" in said and "leg.nc.old1" in said
    assert Path("leg.nc.old1").read_bytes() == before


def test_a_correction_that_the_source_has_made_is_not_made_twice(kit):
    save(faa=COLUMNS["faa"] - 14)
    assert "its correction is dropped" in kit("manage", "leg", "--refresh").err
    assert listed(kit)[1][0] == -14


def test_a_standard_column_that_was_replaced_stays_replaced(kit):
    kit("manage", "leg", "-Aamine.txt+f", "-Ifaa", "-F")
    save(depth=[1234, *COLUMNS["depth"][1:]])
    kit("manage", "leg", "--refresh")
    assert listed(kit)[:2, 0].tolist() == [1234, 10]


def test_a_changed_header_file_counts(kit):
    Path("raw/leg.h77t").write_text(tabbed_header(chief="Someone else"))
    assert "older than its source" in kit("list", "leg").err
    kit("manage", "leg", "--refresh")
    assert mgd77kit.read("leg.nc").header["Chief_Scientist"] == "Someone else"
    assert listed(kit)[1][0] == -14
