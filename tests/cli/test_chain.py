"""sniff, manage and list together, as a user runs them."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from helpers import ROOT, accept_all, track, write_cruise

from mgd77kit.synthetic import demo


def test_the_demo_faults_are_removed_and_little_else(kit):
    assert "SYNTHETIC" in kit("demo").err
    assert "SYNTHETIC" in Path("synth001.mgd77").read_text()[:80]
    report = kit("sniff", "synth001.mgd77").out
    assert "records 1100-1139" in report and "Summary of synth001" in report
    kit("sniff", "synth001.mgd77", "-De")
    assert "not verified" in kit("manage", "synth001.mgd77", "-A", "E77", status=1).err
    accept_all("synth001.e77")
    kit("manage", "synth001.mgd77", "-A", "E77")
    listed = kit("list", "synth001", "-F", "lat,depth,mag,faa").numbers
    clean = demo.clean_cruise()
    truth = np.column_stack([clean[name] for name in ("lat", "depth", "mag", "faa")])
    truth = np.delete(truth, [0, *range(1099, 1139)], axis=0)
    assert ((listed == truth) | np.isnan(listed)).all()
    assert np.isnan(listed).sum(0).tolist() == [0, 4, 303, 4]


def test_gmt_applies_our_table_to_the_same_effect(kit, gmt):
    columns = track(tz=0, depth=4000 + np.arange(600))
    columns["time"][50] += 86400
    columns["lat"][100] += 1
    columns["depth"][200] = 12000
    columns["tz"][580:] = 1
    columns["time"][580:] += 3600
    source = write_cruise(columns)
    kit("sniff", source, "-De")
    accept_all("99010001.e77")
    gmt("mgd77convert", source.stem, "-Fa", "-Tc")
    gmt("mgd77manage", source.stem, "-Ae")
    theirs = gmt("mgd77list", source.stem, "-Fatime,lon,depth").out
    Path("99010001.nc").unlink()
    kit("manage", source, "-Ae")
    assert kit("list", source.stem, "-Fatime,lon,depth").out == theirs
    assert (theirs.count("\n"), theirs.count("NaN")) == (599, 1 + 2 + 20)


@pytest.mark.parametrize("name", ["elt03", "rc2107", "sub5862d", "wi933014", "ew0007"])
def test_gmt_applies_our_tables_for_real_cruises(data, kit, gmt, name):
    source, columns = data / f"cruises/{name}.m77t", "-Fatime,lon,lat,twt,depth,mtf1"
    kit("sniff", source, "-De")
    written = Path(f"{name}.e77").read_text()
    Path("empty.e77").write_text(written.split("# Errata: Header")[0])
    kit("manage", source, "-AE", "--errata", "empty.e77")
    untouched = gmt("mgd77list", name, columns).out
    accept_all(f"{name}.e77")
    gmt("mgd77manage", name, "-Ae+f")
    theirs = gmt("mgd77list", name, columns).out
    kit("manage", name, "-Ae+f")
    assert theirs != untouched
    assert kit("list", name, columns).rows == [line.split("\t") for line in theirs.splitlines()]


def test_a_reviewed_table_is_kept_unless_forced(kit):
    source, table = write_cruise(track(depth=[12000] + [4000] * 599)), Path("99010001.e77")
    kit("sniff", source, "-De")
    kit("sniff", source, "-De")
    reviewed = table.read_text().replace("\n?", "\nN", 1)
    table.write_text(reviewed)
    assert "--force" in kit("sniff", source, "-De", status=1).err
    assert table.read_text() == reviewed
    kit("sniff", source, "-De", "--force")
    assert "\nN\t" not in table.read_text()


def test_an_undecided_finding_does_not_ride_on_an_accepted_one(kit):
    columns = track(9, depth=[1] * 4 + [12000] + [1] * 4)
    columns["time"][4] += 999
    kit("sniff", write_cruise(columns), "-De")
    lines = [line.split("\t") for line in Path("99010001.e77").read_text().splitlines()]
    assert [(x[0], x[4]) for x in lines if x[3:4] == ["5"]] == [("?", "0-L-0"), ("Y", "B-G-0")]


def test_one_bad_cruise_does_not_stop_the_rest(kit):
    Path("bad.m77t").write_text("")
    done = kit("list", "bad.m77t", "absent", write_cruise(track(2)), "-Flat", status=1)
    assert done.out == "20.2\n20.2\n"
    assert "bad.m77t: the file is empty" in done.err and "absent: no such file" in done.err


def test_a_wrong_call_exits_2(kit):
    assert "did you mean depth" in kit("list", write_cruise(track(2)), "-Fdepht", status=2).err
    assert "--nonsense" in kit("list", "--nonsense", status=2).err


def test_a_closed_pipe_is_silent():
    write_cruise(track(5000))
    command = f"'{sys.executable}' -m mgd77kit list 99010001 | head -1"
    done = subprocess.run(
        ["bash", "-o", "pipefail", "-c", command], capture_output=True, check=True
    )
    assert (done.stdout.count(b"\n"), done.stderr) == (1, b"")


@pytest.mark.parametrize("name", ["01010221.mgd77", "dummy.mgd77"])
def test_plain_listings_equal_gmts_byte_for_byte(data, kit, gmt, name):
    shutil.copy(data / "cruises" / name, ".")
    for columns in ([], ["-Fmgd77"], ["-Fdat"], ["-Flon,lat,ytime,hhmm,sec"]):
        assert kit("list", name, *columns).rows == gmt("mgd77list", name, *columns).rows
    moving = "-Fdist,azim,vel"
    theirs = gmt("mgd77list", name, moving).numbers
    np.testing.assert_allclose(kit("list", name, moving).numbers, theirs, rtol=1e-9)


@pytest.mark.usefixtures("gmt")
def test_the_demo_script_ends_with_a_figure(tmp_path):
    if not Path(sys.prefix).is_relative_to(ROOT):
        pytest.skip("the script uses the checkout's own .venv")
    subprocess.run(
        [ROOT / "scripts/demo", tmp_path], check=True, capture_output=True, env=os.environ
    )
    assert (tmp_path / "study/faa_before_after.png").stat().st_size > 20_000
