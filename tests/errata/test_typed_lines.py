"""What a person typed into a table takes effect, or they are told."""

from pathlib import Path

import numpy as np
import pytest
from helpers import track, write_cruise, write_errata

import mgd77kit
from mgd77kit.errata.apply import apply_table
from mgd77kit.model.cruise import Columns, Cruise
from mgd77kit.model.fields import MEASURED

NAME = "99010001"
COLUMNS = track(60, depth=[np.nan] * 5 + [4000] * 55, mag=1, faa=2, mtf1=35000)


@pytest.mark.parametrize(
    ("lines", "form"),
    [
        (["Y-E-depth-10: bad [10-20] lost the bottom"], "depth-10: your words [10-20]"),
        (["Y-E-mag-10: bad [10-20] [30-40]"], "a line of its own"),
        (["Y-E-mag-10: bad [10-20, 30-40]"], "one range"),
        (["Y-E-mag-10: bad [50-70]"], "within 1-60"),
        (["Y-E-faa-03: offset -14"], "faa-03: your words [-14]"),
        (["Y-E-faa-03: offset []"], "square brackets"),
        (["Y-W-faa-03: offset [-14]"], f"Y-E-{NAME}-faa-03"),
        (["Y-E-faa-04: too noisy [10-20]"], "faa-10"),
        (["Y-E-H02-03: a ship"], "square brackets"),
        (["Y-E-gobs-03: [-14]"], "no gobs values"),
        (["Y-E-faa-06: [Recompute]"], "no gobs to recompute"),
        (["Y-E-depth-10: [1-5]"], "have no depth"),
        (["Y-E-mag-07: [10-20]"], "takes no range"),
        (["Y-E-faa-03: [1]", "Y-E-faa-03: [2]"], "line 4 gives faa its offset"),
        (["Y-E-mag-07: [Recompute]", "Y-E-mag-03: [2]"], "correct mtf1 instead"),
    ],
)
def test_a_header_line_that_would_not_work_stops_manage(kit, lines, form):
    write_errata(COLUMNS, lines)
    said = kit("manage", write_cruise(COLUMNS), "-Ae", status=1).err
    assert f"line {3 + len(lines)}: " in said and form in said
    assert not Path(f"{NAME}.nc").exists()


@pytest.mark.parametrize(
    ("old", "new", "form"),
    [
        ("0-L-0", "0-0-0", "flags nothing"),
        ("0-L-0", "0-U-0", "record 10 has no gobs"),
        ("\t10\t", "\t11\t", "has the stamp 1985-03-01T00:10:00.00"),
        ("\t10\t", "\t99999999\t", "from 1 to 60"),
    ],
)
def test_a_record_line_that_would_not_work_stops_manage(kit, old, new, form):
    table = write_errata(COLUMNS, records=[("Y", 10, "0-L-0")])
    table.write_text(table.read_text().replace(old, new))
    said = kit("manage", write_cruise(COLUMNS), "-Ae", status=1).err
    assert "line 5: " in said and form in said


def test_every_published_table_that_can_be_read_applies(data):
    applied, warned = 0, []
    for path in sorted((data / "errata").glob("*.e77")):
        if path.stem in ("03030015", "JA010028", "dummy"):
            continue
        table = mgd77kit.read_errata(path)
        if any(line.flag not in "YN" for line in table.header_lines):
            continue  # undecided, and refused as such
        table.record_lines = []
        values = np.ones(table.size)
        columns = Columns(dict.fromkeys(("time", "lon", "lat", *MEASURED), values))
        warned += apply_table(Cruise(table.cruise, table.size, columns), table).warnings
        applied += 1
    assert applied > 640
    assert len(warned) == 1 and "[220169-22415] is no range" in warned[0]


@pytest.mark.parametrize(
    ("old", "new", "is_edited"),
    [
        ("\nY\t", "\nN\t", True),
        ("# Checksum", "# ", True),
        ("\t", "  ", False),
        ("\n", "\r\n", False),
    ],
)
def test_history_says_when_a_person_edited_an_automatic_table(kit, old, new, is_edited):
    kit("demo")
    kit("sniff", "synth001", "-De", "--review=auto")
    table = Path("synth001.e77")
    table.write_text(table.read_text().replace(old, new))
    kit("manage", "synth001", "-Ae")
    assert ("edited by a person" in kit("info", "synth001", "-Mh").out) == is_edited


def test_an_edit_in_python_shows_too_and_is_kept(kit):
    kit("demo")
    table = mgd77kit.sniff("synth001.mgd77", review="auto").to_errata()
    assert "edited" not in mgd77kit.apply_errata("synth001.mgd77", table).attributes["history"]
    del table.record_lines[0]
    mgd77kit.write_errata(table, "synth001.e77")
    assert "edited" in mgd77kit.apply_errata("synth001.mgd77", "synth001.e77").attributes["history"]
    assert "so it is kept" in kit("sniff", "synth001", "-De", status=1).err


@pytest.mark.parametrize("key", ["leg", NAME, "test01"])
@pytest.mark.parametrize("option", ["-Lt.txt", "-L t.txt", "--corrections t.txt"])
def test_a_correction_goes_by_any_name_of_the_cruise(kit, key, option):
    write_cruise(COLUMNS).rename("leg.mgd77")
    Path("t.txt").write_text(f"{key} faa 0.5\n")
    listed = kit("list", *option.split(), "leg", "-Ffaa", "-Gb0")
    assert (listed.out, listed.err) == ("1.5\n", "")


@pytest.mark.parametrize(
    ("row", "options", "words"),
    [
        ("tset01 faa 1", "-Ffaa", "tset01 names none of the cruises"),
        ("test01 gobs 1", "-Ffaa", "no gobs values"),
        ("test01 faa 1*((depth))", "-Ffaa", "NaN in 5 records"),
        ("test01 mtf1 1", "-Fmag -Am2", "does not reach mag"),
    ],
)
def test_a_correction_without_effect_is_named(kit, row, options, words):
    Path("t").write_text(f"{row}\n")
    said = kit("list", write_cruise(COLUMNS), "-Lt", *options.split()).err
    assert "t, line 1: " in said and words in said


def test_the_origin_t_is_the_first_value_that_is_known(kit):
    Path("t").write_text("test01 faa 1*((time-T))\n")
    source = write_cruise(track(3, time=[np.nan, 6e8, 6e8 + 60], faa=0))
    assert kit("list", source, "-Lt", "-Ffaa").column[1:].tolist() == [0, -60]


@pytest.mark.parametrize(
    "text",
    [
        "free air -5 5\ndepth 0 10",
        "deph 0\nfaa 0 1",
        "faa 0 1\ndepth",
        "faa 0 1\nfaa 0 2",
        "faa 0 1\nx y",
    ],
)
def test_a_row_of_limits_is_never_passed_over(kit, text):
    Path("t").write_text(text)
    assert "t, line " in kit("sniff", "-Dl", "-Lt", status=1).err


def test_a_header_item_without_effect_is_named(kit):
    source = write_cruise(COLUMNS)
    Path("t").write_text("Country A\nCountry B\n")
    assert "line 2: Country is given twice" in kit("header", source, "-Ht", status=1).err
    Path("t").write_text("Format_Acronym MGD99\n")
    assert "has no effect" in kit("header", source, "-Ht").err


def test_a_date_past_the_end_of_igrf_is_named(kit):
    columns = track(2, time=[2e9, 2e9 + 60], mtf1=35000, mag=1)
    source = write_cruise(columns)
    words = "IGRF-14 covers 1900 to 2030"
    assert words in kit("list", source, "-Fmag", "-Am2").err
    assert words in kit("manage", source, "-Acr", "-Iresidual").err
    with pytest.warns(UserWarning, match=words):
        mgd77kit.read(source).to_pandas(["igrf"])
    write_errata(columns, ["Y-E-mag-07: [Recompute]"])
    kit("manage", source, "-Ae")
    assert words in kit("list", NAME, "-Fmag").err
