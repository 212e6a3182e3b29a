"""One table of many surveys is many cruises, in every command."""

import pickle
from pathlib import Path

import numpy as np
import pytest
from helpers import accept_all

import mgd77kit
from mgd77kit.formats.xyz import rows as text_rows

EAST = [(-30 + 0.003 * k, 10.0, 4000.0 + k) for k in range(30)]
NORTH = [(-29.9505, 9.9565 + 0.003 * k, 4100.0 + k) for k in range(30)]


def lines(points, before="", sep=","):
    return "".join(f"{before}{x:.5f}{sep}{y:.5f}{sep}{z:g}\n" for x, y, z in points)


def table(text, name="all.csv"):
    Path(name).write_text(text)
    return name


def two_surveys(column="cruise", name="all.csv"):
    return table(f"{column},lon,lat,depth\n" + lines(EAST, "AAA1,") + lines(NORTH, "BBB2,"), name)


def sizes(path, **options):
    return {each.name: len(each) for each in mgd77kit.read_all(path, **options)}


@pytest.fixture
def parses(monkeypatch):
    """The tables whose text has been parted into cells."""
    seen, real = [], text_rows.table_of
    monkeypatch.setattr(text_rows, "table_of", lambda *args: seen.append(args[0]) or real(*args))
    return seen


@pytest.mark.parametrize(
    "column", ["cruise", "Survey", "survey_id", "SURVEY_ID", "Cruise ID", "ngdcid", "id"]
)
def test_a_column_parts_the_surveys(column):
    found = mgd77kit.cross(two_surveys(column), "depth").to_pandas()
    assert found[["cruise_1", "cruise_2"]].to_numpy().tolist() == [["AAA1", "BBB2"]]
    assert found.lon[0] == pytest.approx(-29.9505) and found.lat[0] == pytest.approx(10, abs=1e-6)


@pytest.mark.parametrize("column", ["line", "line_number", "id"])
def test_a_column_of_lines_or_of_numbers_does_not(column):
    name = table(f"{column},lon,lat,depth\n" + lines(EAST, "1,") + lines(NORTH, "2,"))
    assert sizes(name) == {"all": 60}
    assert sizes(name, split=column) == {"1": 30, "2": 30}


@pytest.mark.parametrize("column", ["line", "Line No", "flight_line", "LINEID"])
def test_a_column_of_lines_gives_sln_as_it_is_written(column):
    name = table(f"{column},lon,lat,depth\n" + lines(EAST, "10.1,") + lines(NORTH, "10.10,"))
    assert mgd77kit.read(name)["sln"][[0, -1]].tolist() == [b"10.1", b"10.10"]


@pytest.mark.parametrize(
    ("headers", "found"),
    [
        (("> AAA1", "> BBB2"), {"AAA1": 30, "BBB2": 30}),
        (('> -Z1 -L"Vema 12"', "> Cruise: 01010221"), {"Vema_12": 30, "01010221": 30}),
        (("> AAA1", ">"), {"all": 60}),
        (("> 1", "> 2"), {"all": 60}),
        (("> Line 1", "> line2"), {"all": 60}),
        (("> -Z1", "> -Z2"), {"all": 60}),
    ],
)
def test_segment_headers_part_them_where_they_give_names(headers, found):
    text = f"lon lat depth\n{headers[0]}\n{lines(EAST, sep=' ')}{headers[1]}\n"
    assert sizes(table(text + lines(NORTH, sep=" "), "all.xyz")) == found


def test_mingled_rows_and_names_that_are_no_file_names():
    pairs = zip(EAST, NORTH, strict=True)
    text = "".join(lines([a], "007,") + lines([b], '"../R/V Vema, leg 2",') for a, b in pairs)
    first, second = mgd77kit.read_all(table("cruise,lon,lat,depth\n" + text))
    assert (first.name, second.name) == ("007", "_._R_V_Vema__leg_2")
    assert second["depth"].tolist() == [z for *_, z in NORTH]


def test_mgd77t_names_with_a_hemisphere_may_have_several_surveys():
    name = table("SURVEY_ID,LON (W),LAT\na,80,1\na,80,1\nb,81,1\nb,81,1\n")
    assert {x.name: x["lon"][0] for x in mgd77kit.read_all(name)} == {"a": -80, "b": -81}


def test_a_bad_row_is_told_with_its_line_by_its_own_survey(kit):
    heading = "cruise,lon,lat,depth\n"
    bad = 'BBB2,-29.95,10.1,deep\n"BBB2,-29.95,10.1,5\n,-29.95,10.1,7\nBBB2,1,2,3,4\n'
    name = table(heading + lines(EAST, "AAA1,") + heading + lines(NORTH, "BBB2,") + bad)
    assert "line 6" not in kit("list", f"{name}/AAA1", "-Fdepth").err
    said = kit("list", f"{name}/BBB2", "-Fdepth").err
    assert "line 63: depth 'deep'" in said and "line 65: the row names no survey" in said
    assert "line 66: the row does not have 4 columns" in said


def test_blocks_of_text_give_the_same_as_one(monkeypatch):
    odd = 'AAA1,-29.9,10,x,"two\nlines"\nBBB2,-29.9,10,,007\n'
    name = table("cruise,lon,lat,depth,note\n" + (lines(EAST, "AAA1,") + odd) * 3)
    with pytest.warns(UserWarning, match=r"line 32: depth 'x'.*also 65, 98"):
        whole = [each.to_pandas(["lon", "depth", "note"]) for each in mgd77kit.read_all(name)]
        for size in (20, 25, 300):
            monkeypatch.setattr(text_rows, "_BLOCK_BYTES", size)
            for one, other in zip(whole, mgd77kit.read_all(name), strict=True):
                assert one[["lon", "depth"]].equals(other.to_pandas(["lon", "depth"]))
    assert whole[0].note.tolist().count("two lines") == 3


def test_jumps_part_a_bare_table_but_a_stray_fix_does_not(kit):
    far = [(x + 1, y, -z) for x, y, z in NORTH]
    near = [(x, y, -z) for x, y, z in EAST]
    near[10] = (0.0, 0.0, -4010.0)
    name = table(lines(near + far, sep=" "), "sea.xyz")
    kit("convert", name, "--xyz", "lon,lat,elevation", "--split", "50k", "-Tc", "--output", "parts")
    assert sorted(x.name for x in Path("parts").iterdir()) == ["sea_001.nc", "sea_002.nc"]
    assert mgd77kit.read("parts/sea_002.nc")["depth"].tolist() == [z for *_, z in NORTH]

    table(lines([*near, *far[:-1], (*far[-1][:2], -5.0)], sep=" "), name)
    kit("manage", "parts/sea_002.nc", "--refresh")
    assert mgd77kit.read("parts/sea_002.nc")["depth"][[0, -1]].tolist() == [4100, 5]


def test_the_parts_of_a_changed_table_are_refreshed_from_one_parse(kit, parses):
    kit("convert", two_surveys(), "-Tc")
    table(Path("all.csv").read_text().replace(",4", ",3"))
    kit("manage", "AAA1.nc", "BBB2.nc", "--refresh")
    assert [mgd77kit.read(f"{x}.nc")["depth"][0] for x in ("AAA1", "BBB2")] == [3000, 3100]
    assert len(parses) == 2
    table("cruise,lon,lat,depth\n" + lines(NORTH, "BBB2,"))
    assert "no longer holds" in kit("manage", "AAA1.nc", "--refresh", status=1).err


def test_a_survey_does_not_count_twice_beside_its_own_file(kit):
    kit("convert", two_surveys() + "/AAA1", "-Tc")
    said = kit("path", ".")
    assert said.out.split() == ["AAA1.nc", "all.csv/BBB2"] and "for AAA1, the file" in said.err
    assert "taking all.csv for tracks too" in said.err
    assert kit("path", ".", "-Ix").out.split() == ["AAA1.nc"]


def test_gaps_in_time_part_each_survey():
    stamps = ["01T00", "01T05", "02T00", "02T01", "09T00"]
    text = "".join(f"{x},2020-03-{t}:00:00,1,2\n" for x, t in zip("aaaab", stamps, strict=True))
    name = table("cruise,time,lon,lat\n" + text)
    assert sizes(name, split="6h") == {"a_001": 2, "a_002": 2, "b": 1}


@pytest.mark.parametrize(
    ("split", "status", "cause"),
    [("50", 2, "like 50k"), ("50m", 2, "like 50k"), ("6h", 1, "no times"), ("leg", 1, "no column")],
)
def test_a_split_that_cannot_be_made_is_refused(kit, split, status, cause):
    assert cause in kit("info", two_surveys(), "--split", split, status=status).err


@pytest.mark.parametrize("command", ["info", "sniff", "stats", "header", "path", "report"])
def test_each_command_parses_the_table_once(kit, parses, command):
    name = table("cruise,X,Y,Depth_m\n" + lines(EAST, "AAA1,") + lines(NORTH, "BBB2,"))
    choice = ["-R-31/-29/9/11"] * (command in ("info", "path", "report"))
    said = kit(command, name, *choice)
    assert len(parses) == 1 and said.err.count("taking X") == (command != "path")
    assert command == "stats" or "BBB2" in said.out + said.err


def test_workers_get_only_their_own_rows(parses):
    from mgd77kit.parallel.run import Run

    name = table("cruise,lon,lat,depth\n" + lines(EAST * 300, "AAA1,") + lines(NORTH, "BBB2,"))
    run = Run(name)
    assert len(pickle.dumps(run.sources(run.paths)[1])) < 5000
    assert [each.value for each in mgd77kit.batch(len, name, jobs=2)] == [9000, 30]


def test_the_index_knows_how_a_table_was_read(kit):
    name = table(lines(EAST, sep=" "), "sea.xyz")
    assert kit("path", name, "--xyz", "lon,lat,depth", "-Fdepth").out
    assert not kit("path", name, "--xyz", "lon,lat,faa", "-Fdepth").out


def test_a_table_with_errata_as_one_cruise_stays_one(kit):
    spiked = [*NORTH[:10], (*NORTH[10][:2], 20000.0), *NORTH[11:]]
    name = table("cruise,lon,lat,depth\n" + lines(EAST, "AAA1,") + lines(spiked, "BBB2,"))
    kit("sniff", name, "--split", "none", "-De")
    accept_all("all.e77")
    assert "all.e77 is for the whole" in kit("manage", name, "-AE77").err
    assert mgd77kit.read("all.nc").flagged("depth")[40]
    with pytest.warns(UserWarning, match="names 2 surveys"):
        assert mgd77kit.apply_errata(mgd77kit.read(name), "all.e77").flagged("depth")[40]
    Path("all.e77").unlink()
    assert "all.nc has errata" in kit("info", name).err
    assert kit("path", name, "--split", "names").out.count("all.csv/") == 2


def test_a_table_with_corrections_as_one_cruise_stays_one(kit):
    Path("levels.txt").write_text("all depth 7\n")
    assert kit("list", two_surveys(), "-Fdepth", "-Llevels.txt").out.split()[::30] == [
        "3993",
        "4093",
    ]


def test_compile_reviews_each_survey_once_and_keeps_that(gmt, parses):
    name = two_surveys()
    first = mgd77kit.compile_cruises(name, "study", spacing="1m", hold="AAA1")
    assert [each.name for each in first.cruises] == ["AAA1", "BBB2"] and len(parses) == 1
    table(Path(name).read_text() + lines([(x + 1, y, z) for x, y, z in NORTH], "CCC3,"))
    again = mgd77kit.compile_cruises(name, "study", spacing="1m")
    assert [each.is_redone for each in again.cruises] == [False, False, True]


def test_a_bare_table_goes_to_a_map_in_one_command(kit, gmt):
    name = table(lines([(x, y, -z) for x, y, z in EAST + NORTH], sep=" "), "sea.xyz")
    how = ["--xyz", "lon,lat,elevation", "--split", "5k"]
    assert "sea_001\tsea_002" in kit("cross", name, *how).out
    assert "sea_002" in kit("level", name, *how).out
    assert "2 cruises; 60 of 60" in kit("compile", name, *how, "-I1m", "--output", "study").out
    assert Path("study/depth.png").exists()


def test_a_study_of_a_table_as_one_cruise_goes_on_so(gmt):
    mgd77kit.compile_cruises(two_surveys(), "study", spacing="1m", split="none")
    with pytest.warns(UserWarning, match="stays one cruise"):
        again = mgd77kit.compile_cruises("all.csv", "study", spacing="1m")
    assert [(each.name, each.is_redone) for each in again.cruises] == [("all", False)]


def test_the_real_tables(data):
    with pytest.warns(UserWarning, match="total_field_anomaly_nt for mag"):
        (rio,) = mgd77kit.read_all(data / "networks/rio-magnetic.csv.xz")
    first = [rio[name][0] for name in ("mag", "total_field_anomaly_nt", "line_number", "line_type")]
    assert rio.name == "rio-magnetic" and first == [115.41, 115.41, 2902, b"LINE"]
    assert rio["sln"][0] == b"2902"
    parts = mgd77kit.read_all(data / "networks/baja.xyz", xyz="lon,lat,elevation", split="50k")
    whole = np.loadtxt(data / "networks/baja.xyz")
    np.testing.assert_array_equal(np.concatenate([x["depth"] for x in parts]), -whole[:, 2])
