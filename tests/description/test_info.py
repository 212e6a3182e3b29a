"""info, header, path, and the ways of naming cruises."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from helpers import track, write_cruise, write_errata

import mgd77kit

NAME = "99010001"


@pytest.mark.parametrize(
    "option", ["-Mr", "-Mf", "-MfPort_of_Departure", "-Mf19", "-C", "-Cm", "-E"]
)
def test_info_is_gmts(kit, gmt, data, option):
    shutil.copy(data / "cruises/01010221.mgd77", ".")
    theirs = gmt("mgd77info", "01010221", option).out
    ours = kit("info", "01010221", option).out
    if option == "-E":  # GMT measures this length on a flat Earth, and ours is the listed one
        listed, flat = (gmt("mgd77list", "01010221", "-Fdist").column[-1], theirs.split()[37])
        theirs = theirs.replace(f"\t{flat}\t", f"\t{listed:.0f}\t")
    assert theirs.split() and ours.split() == theirs.split()


@pytest.mark.parametrize(
    ("lon", "west", "east"),
    [
        ([178, 179.5, -179, -177], 178, -177),
        ([-2, -1, 0.5, 3], -2, 3),
        ([-100, -60, 30, 100], -100, 100),
        ([-170, -160, -150, -165], -170, -150),
    ],
)
def test_e43_bounds_across_the_dateline_and_greenwich(kit, lon, west, east):
    described = json.loads(kit("info", write_cruise(track(4, lon=lon)), "--json").out)
    assert (described["west"], described["east"]) == (west, east)


def test_e43_the_submarine_passes_the_pole(kit, data):
    source = data / "cruises/sub5862d.m77t"
    described, cruise = json.loads(kit("info", source, "--json").out), mgd77kit.read(source)
    span = (described["east"] - described["west"]) % 360
    assert ((cruise["lon"] - described["west"]) % 360 <= span + 1e-9).all()
    assert described["north"] == cruise["lat"].max() > 89
    assert (described["start"], described["records"]) == (None, 11669)


def test_the_summary_and_the_state_of_errata(kit):
    columns = track(4, faa=[1, 2, np.nan, 4])
    source = write_cruise(columns)
    assert "not applied" in kit("info", source, "-Me").out
    write_errata(columns, ["Y-E-faa-02: [10]"], [("Y", 1, "C-0-0")])
    kit("manage", source, "-Ae")
    assert "scale: 1" in kit("info", NAME, "-Me").out
    summary = kit("info", NAME).out
    assert "3 (1 more are removed by errata)" in summary and "faa 2" in summary
    assert "1985-03-01T00:01:00 to 1985-03-01T00:03:00" in summary


def test_the_codes_in_the_archive(kit):
    write_cruise(track(1), header={2: f"{'':18}Test ship"})
    assert kit("info", "-Lv").out.splitlines()[1:] == ["99 = Test institute", "9901\t-> Test ship"]


def test_a_header_from_records_and_items_passes_the_header_checks(kit):
    whole = write_cruise(track(600, depth=4000, lon=np.linspace(179.2, 180.9, 600) % -360 + 360))
    records = whole.read_text()[24 * 81 :]
    whole.rename(f"{NAME}.a77").write_text(records)
    Path("items").write_text("Source_Institution Univ. of Nowhere\nPort_of_Arrival\tSuva, FIJI\n")
    header = kit("header", NAME, "-Hitems").out
    whole.write_text(header + records)
    made = mgd77kit.read(whole).header
    assert (made["Source_Institution"], made["Port_of_Arrival"]) == (
        "Univ. of Nowhere",
        "Suva, FIJI",
    )
    assert (made["Leftmost_Longitude"], made["Rightmost_Longitude"]) == ("+179", "-179")
    assert made["Ten_Degree_Identifier"] == "1217,7217,9999"
    assert (made.date("Survey_Arrival"), made["Parameters_Surveyed_Code"]) == ("19850301", "50000")
    findings = json.loads(kit("sniff", whole, "--json").out)["findings"]
    assert [finding for finding in findings if finding["field"].startswith("H")] == []
    assert kit("header", f"{NAME}.a77", "-Hitems", "-Mt").rows[1][5] == "Univ. of Nowhere"


def test_a_mistyped_item_is_refused_by_line(kit):
    Path("items").write_text("Country UK\nPort_of_Arival Leith\n")
    said = kit("header", write_cruise(track(1)), "-Hitems", status=1).err
    assert "line 2" in said and "did you mean Port_of_Arrival" in said


@pytest.fixture
def archive(kit, monkeypatch):
    """Two folders of cruises, one of which is there as MGD77+ too."""
    for folder, names in (("one", ["01010001", "01020002"]), ("two b", ["01010003", "JA010004"])):
        Path("home", folder).mkdir(parents=True)
        for name in names:
            write_cruise(track(1), name).rename(f"home/{folder}/{name}.mgd77")
    kit("convert", "home/one/01010001.mgd77", "-Tc")
    Path("01010001.nc").rename("home/two b/01010001.nc")
    home = Path("home").resolve()
    (home / "mgd77_paths.txt").write_text(f"# folders\n{home}/one\n{home}/two b\n")
    monkeypatch.setenv("MGD77_HOME", str(home))
    Path("some.lis").write_text("JA010004\n01020002\n")
    return home


@pytest.mark.usefixtures("archive")
@pytest.mark.parametrize(
    ("specifiers", "expected"),
    [
        ([], "01010001 01010003 01020002 JA010004"),
        (["01"], "01010001 01010003 01020002"),
        (["0101"], "01010001 01010003"),
        (["ja010004", "0102", "01020002"], "01020002 JA010004"),
        (["=some.lis"], "01020002 JA010004"),
        (["home/one"], "01010001 01020002"),
    ],
)
def test_every_command_takes_every_specifier(kit, specifiers, expected):
    names = expected.split()
    assert kit("path", "-Ac", *specifiers).out.split() == names
    assert kit("list", "-Fngdcid", *specifiers).out.split() == names
    assert kit("info", "-MfData_Center_File_Number", *specifiers).out.split()[::4] == names
    assert kit("header", "-Mf3", *specifiers).out.split()[::4] == names
    assert kit("sniff", "--json", *specifiers).out.count("\n") == len(names)
    assert kit("convert", "-Tm", *specifiers).err.count("wrote") == len(names)
    assert kit("manage", "-Acg", "-Inormal", *specifiers).err.count("wrote") == len(names)


def test_mgd77_plus_wins_unless_it_is_ignored(kit, archive):
    assert kit("path", "01010001").out == f"{archive}/two b/01010001.nc\n"
    assert kit("path", "01010001", "-Ic").out == f"{archive}/one/01010001.mgd77\n"
    assert kit("path", "-D").out.splitlines()[1:] == [f"{archive}/one", f"{archive}/two b"]
    assert "did you mean 01010003" in kit("path", "01010033", status=1).err
