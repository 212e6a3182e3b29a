"""A damaged record costs only what is unreadable, and a file beyond the limits is refused."""

import gzip
import json
import os
import zipfile
from pathlib import Path

import numpy as np
import pytest
from helpers import TABBED_NAMES, tabbed_rows, track, write_cruise, write_errata, write_grid

import mgd77kit
from mgd77kit.storage import capacity

COLUMNS = track(8, depth=4000 + np.arange(8), faa=np.arange(8) - 3.5)
FIXED_DAMAGE = {
    "cut short": (lambda line: line[:70], ["lon", "depth"]),
    "a letter": (lambda line: line[:53] + "x" + line[54:], ["lon", "faa"]),
    "a digit lost": (lambda line: line[:92] + line[93:], ["lon", "depth"]),
    "a digit gained": (lambda line: line[:92] + "1" + line[92:], ["lon", "depth"]),
    "junk": (lambda line: "read error on tape", []),
    "binary junk": (lambda line: "\x01\x02\xff" * 40, []),
}
TABBED_DAMAGE = {
    "cut short": (lambda line: line[:18], []),
    "a letter": (lambda line: line.replace("\t40", "\t4O"), ["lon", "faa"]),
    "a huge field": (lambda line: line.replace("\t40", "\t" + "4" * 500), ["lon", "faa"]),
    "too many fields": (lambda line: line + "\t1" * 9, ["lon", "depth", "faa"]),
    "a mistyped id": (lambda line: "X" + line, ["lon", "depth", "faa"]),
    "junk": (lambda line: "read error on tape", []),
}


@pytest.mark.parametrize("record", [0, 3, 7])
@pytest.mark.parametrize(
    ("tabbed", "damage"), [*((False, x) for x in FIXED_DAMAGE), *((True, x) for x in TABBED_DAMAGE)]
)
def test_one_damaged_record(kit, tabbed, damage, record):
    source, (spoil, kept) = (
        write_cruise(COLUMNS),
        (TABBED_DAMAGE if tabbed else FIXED_DAMAGE)[damage],
    )
    lines = (TABBED_NAMES + tabbed_rows(COLUMNS) if tabbed else source.read_text()).splitlines()
    at = len(lines) - 8 + record
    lines[at] = spoil(lines[at])
    source.write_text("\n".join(lines) + "\n", "latin-1")
    done = kit("list", source, "-Flon,depth,faa")
    assert f"line {at + 1}:" in done.err
    for name, listed in zip(("lon", "depth", "faa"), done.numbers.T, strict=True):
        expected = COLUMNS[name].copy()
        expected[record] = expected[record] if name in kept else np.nan
        np.testing.assert_array_equal(listed, expected, err_msg=name)
    assert f"line {at + 1}:" in kit("sniff", source, "--strict", status=3).out
    write_errata(COLUMNS, records=[("Y", 6, "0-W-0")])
    assert f"line {at + 1}:" in kit("manage", source, "-Ae").err
    assert kit("list", source.stem, "-Frecno:+faa").out == "5\n"


def test_a_wrapped_record_is_still_one_record():
    source = write_cruise(COLUMNS)
    lines = source.read_text().splitlines()
    source.write_text("\n".join(line[:80] + "\n" * (len(line) > 80) + line[80:] for line in lines))
    np.testing.assert_array_equal(mgd77kit.read(source)["faa"], COLUMNS["faa"])


def test_an_impossible_date_is_a_finding(kit):
    Path("a.m77t").write_text(tabbed_rows(COLUMNS).replace("19850301\t0002", "19850230\t0002"))
    findings = json.loads(kit("sniff", "a", "--json").out)["findings"]
    assert [f["ranges"] for f in findings if f["message"] == "impossible day"] == [[[3, 3]]]
    assert kit("list", "a", "-Ftime,depth").rows[2] == ["NaN", "4002"]


def test_what_is_no_cruise_gets_one_line(kit):
    kit("convert", write_cruise(COLUMNS), "-Tc")
    Path("cut.nc").write_bytes(Path("99010001.nc").read_bytes()[:-40])
    Path("empty.m77t").touch()
    Path("old.gmt").write_bytes(np.array([1985, 1, 0, 0, 7, 7], "<i4").tobytes())
    write_grid("grid.nc", lambda lon, lat: lon)
    causes = {
        "cut.nc": "cut short",
        "empty.m77t": "empty",
        "old.gmt": "old binary",
        "grid.nc": "a grid",
    }
    for name, cause in causes.items():
        said = kit("list", name, status=1).err
        assert said.count("\n") == 1 and cause in said.split(name)[1]


def test_a_file_beyond_the_size_limit_is_refused_unread(kit):
    source = write_cruise(COLUMNS)
    os.truncate(source, capacity.MAX_FILE_BYTES + 1)
    assert "16 GiB" in kit("list", source, status=1).err


@pytest.mark.parametrize("tabbed", [False, True])
def test_an_endless_line_is_refused_by_number(kit, tabbed):
    source = write_cruise(COLUMNS)
    text = tabbed_rows(COLUMNS) if tabbed else source.read_text()
    source.write_text(text + "7" * (capacity.MAX_LINE_BYTES + 1))
    assert f"line {9 if tabbed else 33}: is over 1 MiB" in kit("list", source, status=1).err


def test_a_file_that_unpacks_out_of_all_proportion_is_refused(kit, monkeypatch):
    monkeypatch.setattr(capacity, "SMALL_BYTES", 2**20)
    text = tabbed_rows(track(1)) * 100_000
    Path("a.m77t.gz").write_bytes(gzip.compress(text.encode()))
    with zipfile.ZipFile("b.zip", "w", zipfile.ZIP_DEFLATED) as bundle:
        bundle.writestr("b.m77t", text)
    assert kit("list", "a.m77t.gz", "b.zip", status=1).err.count("100 times its size") == 2


def test_too_many_records_are_refused(kit, monkeypatch):
    assert capacity.MAX_RECORDS >= 50_000_000
    source = write_cruise(track(100))
    kit("convert", source, "-Tc")
    kit("convert", source, "-Tm")
    monkeypatch.setattr(capacity, "MAX_RECORDS", 50)
    done = kit("list", source, "99010001.nc", "99010001.m77t", status=1)
    assert done.err.count("the limit is 50") == 3
