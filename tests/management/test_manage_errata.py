import shutil
from datetime import datetime
from pathlib import Path

import numpy as np
import ppigrf
import pytest
from helpers import REAL, track, write_cruise, write_errata

import mgd77kit

ID = "99010001"
IGF80_AT_20_2 = 978032.67715 * (1 + 0.001931851353 * 0.119229) / np.sqrt(1 - 0.00669438 * 0.119229)


@pytest.fixture
def corrected(kit):
    """Apply a table to a cruise, and return a function that lists a column."""

    def apply(columns, header=(), records=(), option="E77"):
        source = write_cruise(columns)
        write_errata(columns, header, records)
        kit("manage", source, "-A", option)
        return lambda name, *more: kit("list", ID, f"-F{name}", *more).column

    return apply


@pytest.mark.parametrize(
    ("name", "count"), [("01010221.mgd77", 10146), ("elt03.m77t", 1565), ("rc2107.m77t", 9414)]
)
def test_published_tables_leave_the_known_records_and_gmt_agrees(
    data, kit, gmt, monkeypatch, name, count
):
    Path("home").mkdir()
    Path("home/E77").symlink_to(data / "errata")
    monkeypatch.setenv("MGD77_HOME", "home")
    kit("manage", data / "cruises" / name, "-A", "E77")
    monkeypatch.delenv("MGD77_HOME")
    stem, columns = Path(name).stem, "-Flon,lat,dist,depth,faa,mag"
    ours, theirs = kit("list", stem, columns).numbers, gmt("mgd77list", stem, columns).numbers
    assert len(ours) == count
    np.testing.assert_allclose(ours[:, :5], theirs[:, :5], rtol=1e-9)
    np.testing.assert_allclose(ours[:, 5], theirs[:, 5], atol=0.5)
    assert len(kit("list", stem, "-Flon:").rows) == REAL[name][0]


@pytest.mark.parametrize(("name", "theirs"), [("nbp9707.m77t", 26188), ("nsea86.m77t", 18136)])
def test_tables_for_other_versions_are_refused_with_both_counts(data, kit, name, theirs):
    ours, table = REAL[name]
    errata = data / f"errata/{table}.e77"
    said = kit("manage", data / "cruises" / name, "-A", "E77", "--errata", errata, status=1).err
    assert str(ours) in said and str(theirs) in said
    assert list(Path().iterdir()) == []


def test_a_cruise_without_header_finds_its_table_by_survey(data, kit):
    shutil.copy(data / "errata/09780012.e77", ".")
    assert (
        "584 of 49299 records removed" in kit("manage", data / "cruises/wi933014.m77t", "-Ae").err
    )


def test_we_read_the_corrections_that_gmt_stored(data, kit, gmt):
    shutil.copy(data / "cruises/01010221.mgd77", ".")
    shutil.copy(data / "errata/01010221.e77", ".")
    gmt("mgd77convert", "01010221", "-Fa", "-Tc")
    gmt("mgd77manage", "01010221", "-Ae")
    theirs = gmt("mgd77list", "01010221", "-Flon,mag").numbers
    np.testing.assert_allclose(kit("list", "01010221", "-Flon,mag").numbers, theirs, atol=0.5)


def test_match_time_applies_record_lines_and_reports_the_rest(kit):
    old = track(20, depth=np.arange(20) + 100)
    lines = [("Y", 2, "C-0-0"), ("Y", 10, "0-L-0"), ("Y", 15, "C-0-0")]
    write_errata(old, ["Y-E-depth-10: [5-6]"], lines)
    source = write_cruise({name: values[3:] for name, values in old.items()})
    said = kit("manage", source, "-A", "E77", "--match", "time").err
    assert "1 of 3 accepted record lines did not match" in said and "(line 6)" in said
    assert "depth-10 is not applied" in said
    expected = [np.nan if depth == 109 else depth for depth in range(103, 120) if depth != 114]
    np.testing.assert_array_equal(kit("list", ID, "-Fdepth").column, expected)


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("Y Errata", "N Errata", "not verified"),
        ("19900102", "19910102", "19910102, and this one dates from 19900102"),
        ("Y-E", "?-E", "line 4: faa-02 is undecided"),
        ("[10]", "[ten]", "line 4: [ten] should be a number"),
        ("[10]", "[0]", "other than 0"),
        ("faa-02", "fab-02", "no column 'fab'"),
        ("faa-02", "faa-77", "not a correction"),
        ("1985-03", "1985-04", "2 of its 2 time stamps"),
    ],
)
def test_a_refused_table_changes_nothing(kit, old, new, said):
    columns = track(5, faa=1)
    source = write_cruise(columns)
    table = write_errata(columns, ["Y-E-faa-02: [10]"], [("Y", 1, "C-0-0"), ("Y", 2, "C-0-0")])
    kit("manage", source, "-A", "E77")
    before = Path(f"{ID}.nc").read_bytes()
    table.write_text(table.read_text().replace(old, new))
    assert said in kit("manage", source, "-A", "E77+f", status=1).err
    assert Path(f"{ID}.nc").read_bytes() == before


def test_a_table_for_another_cruise_is_refused_even_by_time(kit):
    table = write_errata(track(5), name="11110000")
    table.write_text(table.read_text().replace("TEST01", "OTHER"))
    call = ("manage", write_cruise(track(5)), "-Ae", "--errata", table, "--match", "time")
    assert "is for cruise 11110000" in kit(*call, status=1).err


def test_capital_e_takes_an_unverified_table_and_its_undecided_lines(kit):
    columns = track(3, faa=1)
    write_errata(columns, ["?-E-faa-02: [10]"], [("?", 1, "0-W-0"), ("N", 2, "0-W-0")], status="N")
    kit("manage", write_cruise(columns), "-AE")
    np.testing.assert_array_equal(kit("list", ID, "-Ffaa").column, [np.nan, 10, 10])


def test_scale_then_offset_and_both_can_be_turned_off(corrected):
    header = ["Y-E-faa-03: [-5]", "Y-E-faa-02: [10]", "N-E-faa-10: [1-2]"]
    listed = corrected(track(4, faa=[1, 2, 3, 4]), [*header, "Y-E-faa-08: [3-4]"])
    np.testing.assert_array_equal(listed("faa"), [5, 15, np.nan, np.nan])
    np.testing.assert_array_equal(listed("faa:"), [5, 15, 25, 35])
    np.testing.assert_array_equal(listed("faa", "-T"), [1, 2, np.nan, np.nan])
    np.testing.assert_array_equal(listed("faa:", "-Tm"), [1, 2, 3, 4])
    np.testing.assert_array_equal(listed("faa:", "-Te"), [5, 15, 25, 35])


@pytest.mark.parametrize(
    ("codes", "size", "timed", "depths"),
    [
        ("A-0-0", 3, 2, 3), ("B-0-0", 3, 2, 3), ("F-0-0", 3, 2, 3), ("0-E-0", 3, 2, 3),
        ("C-0-0", 2, 2, 2), ("D-0-0", 2, 2, 2), ("E-0-0", 2, 2, 2), ("0-H-0", 2, 2, 2),
        ("0-L-0", 3, 3, 2), ("0-0-KL", 3, 3, 2), ("B-0-L", 3, 2, 2),
    ],
)  # fmt: skip
def test_record_letters(corrected, codes, size, timed, depths):
    listed = corrected(track(3, depth=100), records=[("Y", 2, codes)])
    found = [len(listed("lon")), len(listed("YEAR")), len(listed("DEPTH"))]
    assert found == [size, timed, depths]


def test_a_missing_time_does_not_cost_the_sounding(corrected):
    listed = corrected(track(2, time=[np.nan, 5e8], depth=100), records=[("Y", 1, "E-0-0")])
    assert listed("depth").tolist() == [100, 100]


@pytest.mark.parametrize("switch", "hfnvs")
def test_each_switch_turns_off_its_part_alone(corrected, switch):
    header = ["Y-E-H04-03: [26]", "Y-E-faa-02: [10]"]
    records = [("Y", 1, "C-0-0"), ("Y", 2, "B-GL-Q")]
    listed = corrected(track(3, depth=1, mag=1, faa=1), header, records, f"e{switch}")
    applied = {
        "h": bool(mgd77kit.read(f"{ID}.nc").header.revised),
        "f": listed("faa")[-1] == 10,
        "n": len(listed("lon")) == 2 or np.isnan(listed("year")).any(),
        "v": np.isnan(listed("depth")).any(),
        "s": np.isnan(listed("mag")).any(),
    }
    assert [part for part, done in applied.items() if not done] == [switch]


@pytest.mark.usefixtures("gmt")
def test_recorder_wrap_reaches_depth_listed_alone(corrected):
    columns = track(4, twt=[4.9, 0.793, np.nan, 4.8], depth=[3675, 595, 1, np.nan])
    listed = corrected(columns, ["Y-E-twt-13: [5.0]"])
    np.testing.assert_allclose(listed("twt"), [4.9, 5.793, np.nan, 4.8])
    np.testing.assert_allclose(listed("depth")[1:], [4346.9, np.nan, np.nan], atol=0.06)


@pytest.mark.usefixtures("gmt")
def test_depth_recomputed_by_carter(corrected):
    listed = corrected(track(1, twt=5.793, depth=4000), ["Y-E-depth-14: [Recompute]"])
    assert listed("depth")[0] == pytest.approx(4346.9, abs=0.06)


@pytest.mark.parametrize(
    ("header", "added"),
    [
        (["Y-E-faa-06: [Recompute]"], 0),
        (["Y-E-faa-15: [Recompute]"], 12.5),
        (["Y-E-faa-06: [Recompute]", "Y-E-gobs-03: [-14]"], -14),
        (["Y-E-faa-06: [Recompute]", "Y-E-faa-16: [Adjust]"], 0),
    ],
)
def test_faa_recomputed_only_where_it_was_reported(corrected, header, added):
    listed = corrected(track(2, gobs=978700, eot=12.5, faa=[3, np.nan]), header)
    np.testing.assert_allclose(listed("faa"), [978700 + added - IGF80_AT_20_2, np.nan], atol=0.02)


def test_faa_moved_from_the_1930_formula(corrected):
    listed = corrected(track(2, lat=[0, 90], faa=10), ["Y-E-faa-16: [Adjust to IGF 1980]"])
    expected = [10 + 978049 - 978032.677, 10 + 983221.314 - 983218.637]
    np.testing.assert_allclose(listed("faa"), expected, atol=0.002)


@pytest.mark.parametrize(
    ("columns", "words", "measured"),
    [
        ({"mtf1": 36000}, "mtf1-IGRF", 36000),
        ({"mtf1": 36000, "diur": -20}, "mtf1-IGRF", 35980),
        ({"mtf2": 36100}, "", 36100),
        ({"mtf1": 36000, "mtf2": 36100}, "mtf2-IGRF", 36100),
        ({"mtf1": 36000, "mtf2": 36100, "msens": 2}, "", 36100),
    ],
)
def test_mag_recomputed_from_the_field_that_was_tested(corrected, columns, words, measured):
    listed = corrected(track(1, mag=1, **columns), [f"Y-E-mag-07: {words} [Recompute]"])
    reference = np.linalg.norm(ppigrf.igrf(-159.9, 20.2, 0, datetime(1985, 3, 1)))
    assert listed("mag")[0] == pytest.approx(measured - reference, abs=0.05)


def test_header_revisions_reach_the_right_items_and_keep_the_originals(kit):
    lines = {4: f"{'19850301HERE':40}19860402THERE", 16: " 1 7215,0000,9999"}
    answers = {
        "H04-04": ("Survey_Arrival_Year", "1985"),
        "H04-06": ("Survey_Arrival_Day", "01"),
        "H11-02": ("Topmost_Latitude", "+21"),
        "H11-06": ("Rightmost_Longitude", "-159"),
        "H12-01": ("Bathymetry_Digitizing_Rate", ""),
    }
    header = [f"Y-E-{code}: [{text:3}]" for code, (_, text) in answers.items()]
    write_errata(track(2), [*header, "Y-E-H01-06: [0]", "Y-E-H16-06-02: [7216]"])
    kit("manage", write_cruise(track(2), header=lines), "-Ae")
    stored = mgd77kit.read(f"{ID}.nc").header
    assert stored.revised == dict(answers.values()) | {
        "Parameters_Surveyed_Code": "50511",
        "Ten_Degree_Identifier": "7215,7216,9999",
    }
    assert stored.original().date("Survey_Arrival") == "19860402"


def test_a_second_table_needs_f_and_replaces_the_first_cleanly(kit, corrected):
    columns = track(3, faa=1, twt=[1, 9, 1])
    first = ["Y-E-faa-02: [10]", "Y-E-faa-03: [3]", "Y-E-twt-13: [10]", "Y-E-H04-03: [26]"]
    listed = corrected(columns, first, [("Y", 1, "C-0-0")])
    source = Path(f"{ID}.mgd77").read_bytes()
    write_errata(columns, ["Y-E-faa-02: [2]"], [("Y", 3, "0-W-0")])
    assert "+f" in kit("manage", ID, "-A", "E77", status=1).err
    kit("manage", ID, "-A", "E77+f")
    np.testing.assert_array_equal(listed("faa"), [2, 2, np.nan])
    assert listed("twt").tolist() == [1, 9, 1]
    assert mgd77kit.read(f"{ID}.nc").header.revised == {}
    assert Path(f"{ID}.mgd77").read_bytes() == source


def test_blank_lines_and_gmts_wild_numbers_touch_no_other_record(kit):
    columns = track(5, depth=1)
    table = write_errata(
        columns, ["Y-E-depth-10: Invalid data records: [4-9]"], [("Y", 3, "0-L-0")] * 2
    )
    wild = f"Y\t{ID}\tNaN\t99999999\tC-0-0\t NAV: excessive speed"
    table.write_text(f"{table.read_text()}# Examined: by GMT\n\n{wild}\n")
    said = kit("manage", write_cruise(columns), "-Ae").err
    assert "[4-9] is no range" in said and "no record 99999999" in said
    np.testing.assert_array_equal(kit("list", ID, "-Fdepth").column, [1, 1, np.nan, 1, 1])


def test_an_mgd77_plus_file_with_other_data_is_not_taken_for_this_cruise(kit, corrected):
    listed = corrected(track(3, faa=1))
    source = write_cruise(track(3, faa=2))
    assert "holds other data" in kit("manage", source, "-Ae", status=1).err
    kit("manage", source, "-Ae+f")
    assert listed("faa").tolist() == [2, 2, 2]
