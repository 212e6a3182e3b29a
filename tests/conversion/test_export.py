"""A corrected text file says what was done to it, and takes no correction twice."""

import time
from pathlib import Path

import numpy as np
import pytest
from helpers import tabbed_rows, track, write_cruise, write_errata

import mgd77kit

NAME = "99010001"
TODAY = time.strftime("%Y%m%d", time.gmtime())
COLUMNS = track(30, faa=0, mtf1=35000 + np.arange(30) / 10, mag=0, gobs=978700, twt=5.793, depth=1)
OLD_REFERENCES = {13: f"{'':17}03IGRF-65", 14: "     2IGF 1930"}


def exported(kit, lines, suffix="m77t", header=None):
    source = write_cruise(COLUMNS, header=header)
    write_errata(COLUMNS, lines)
    kit("manage", source, "-Ae")
    kit("convert", NAME, "--output", f"out/{NAME}.{suffix}")
    return mgd77kit.read(f"out/{NAME}.{suffix}")


@pytest.mark.parametrize("suffix", ["m77t", "mgd77", "dat", "nc"])
@pytest.mark.parametrize("how", [[], ["--match=time"]])
def test_the_same_table_is_refused_afterwards(kit, monkeypatch, suffix, how):
    cruise = exported(kit, ["Y-E-faa-03: [-14]"], suffix)
    assert cruise.header.date("File_Creation") == TODAY
    assert "Corrected by mgd77kit" in cruise.header["Additional_Documentation_1"]
    monkeypatch.chdir("out")
    said = kit("manage", NAME, "-Ae", f"--errata=../{NAME}.e77", *how, status=1).err
    assert "in the values already" in said
    kit("sniff", NAME, "-De", "--review=auto", "-Afaa,1,4")
    kit("manage", NAME, "-Ae")
    assert kit("list", NAME, "-Ffaa", "-Gb0").column == [-10]


@pytest.mark.parametrize("has_header", [True, False])
def test_a_file_of_today_or_of_no_date_is_told_from_its_export(kit, monkeypatch, has_header):
    if has_header:
        write_cruise(COLUMNS, header={1: f"4TEST01  MGD77{NAME}    55511{TODAY}"})
    else:
        Path(f"{NAME}.m77t").write_text(tabbed_rows(COLUMNS))
    for folder in ("once", "twice"):
        kit("sniff", NAME, "-De", "--review=auto", "-Afaa,1,-14")
        kit("manage", NAME, "-Ae")
        kit("convert", NAME, "-Tm", "--output", folder)
        monkeypatch.chdir(folder)
        assert "already" in kit("manage", NAME, "-Ae", f"--errata=../{NAME}.e77", status=1).err


@pytest.mark.usefixtures("gmt")
def test_the_header_names_what_was_used_and_values_are_rounded(kit):
    lines = ["Y-E-mag-07: [Recompute]", "Y-E-faa-06: [Recompute]", "Y-E-depth-14: [Recompute]"]
    cruise = exported(kit, lines, header=OLD_REFERENCES)
    assert cruise.header["Magnetics_Ref_Field"] == "IGRF-14"
    assert cruise.header.number("Magnetics_Ref_Field_Code") == 88
    assert cruise.header.number("Gravity_Theoretical_Formula_Code") == 4
    assert (cruise["bcc"][0], cruise["depth"][0], cruise["faa"][0]) == (63, 4346.9, 51.4)
    np.testing.assert_array_equal(cruise["mag"], kit("list", NAME, "-Fmag").column.round(1))


def test_references_that_were_not_changed_stay(kit):
    cruise = exported(kit, ["Y-E-mtf1-02: [0.1]"], header=OLD_REFERENCES)
    assert cruise.header["Magnetics_Ref_Field"] == "IGRF-65"
    assert cruise.header.number("Gravity_Theoretical_Formula_Code") == 2
    assert cruise["mtf1"][1] == 3500.01


@pytest.mark.parametrize("suffix", ["m77t", "mgd77"])
def test_a_full_header_still_gets_its_note(kit, suffix):
    full = {line: f"{line} " + "word " * 15 for line in range(18, 25)}
    header = exported(kit, ["Y-E-faa-03: [-14]"], suffix, full).header
    words = " ".join(header[f"Additional_Documentation_{line}"] for line in range(1, 8))
    assert "faa -14" in words
    assert suffix == "mgd77" or words.count("word") == 7 * 15


def test_records_dumped_with_an_adjustment_are_a_new_version(kit):
    Path("new.mgd77").write_bytes(kit("sniff", write_cruise(COLUMNS), "-Dm", "-Afaa,1,-14").raw)
    assert mgd77kit.read("new.mgd77").header.date("File_Creation") == TODAY


def test_mgd77t_has_no_nines(kit):
    kit("convert", write_cruise(track(1, depth=999.9, btc=1)), "-Tm")
    row = Path(f"{NAME}.m77t").read_text().splitlines()[1]
    assert row == "TEST01\t0\t19850301\t0000\t20.2\t-159.9\t\t\t\t999.9\t\t1"
