"""`cross`, `level` and `compile` with an observatory, and their tables in `list -L`."""

from pathlib import Path

import numpy as np
import observatory
import pandas
import pytest
from crossovers import ships
from observatory import HOUR, LAT, LON, MIDNIGHT, quiet

import mgd77kit
from mgd77kit.compilation import fields

OFFSETS = {"e0": 0, "n0": 25, "e1": -30, "n1": 12, "e2": 40, "n2": -18}


def crust(lon, lat):
    return 80 * np.sin(3 * lon) * np.cos(2 * lat)


def survey(start=MIDNIGHT):
    """Six ships, each with an offset, at different hours of two days."""
    for k, (name, (lon, lat)) in enumerate(ships.lattice(3)):
        seconds = 5 * HOUR * k + 300 * np.arange(len(lon))
        lon, lat = lon + LON, lat + LAT
        mag = crust(lon, lat) + quiet(start + seconds, lon) + OFFSETS[name]
        ships.write(name, (lon, lat), seconds, np.datetime64(start, "s"), mag=mag)
    return observatory.write("obs/tst.min", days=2, start=start)


def worst_error(kit, *more):
    lon, lat, mag = kit("list", "in", "-Flon,lat,mag", *more).numbers.T
    return np.abs(mag - crust(lon, lat)).max()


def test_the_table_names_its_observatory_and_list_removes_the_same_variation(kit):
    file = survey()
    kit("level", "in", "-Fmag", "--hold=e0", "--observatory", file, "--output=levels.txt")
    assert "daily variation at TST" in Path("levels.txt").read_text()
    assert worst_error(kit) > 40
    assert worst_error(kit, "-Llevels.txt") < 1
    assert worst_error(kit, "-Llevels.txt", "--observatory", file) < 1
    after = mgd77kit.cross("in", "mag", corrections="levels.txt").to_pandas()
    assert after["difference"].abs().max() < 1

    Path("obs").rename("moved")
    assert "with --observatory" in kit("list", "in", "-Fmag", "-Llevels.txt", status=1).err
    assert not kit("list", "in", "-Flon,lat", "-Llevels.txt").err
    assert not kit("list", "in", "-Fmag", "-Llevels.txt", "--observatory=moved").err
    Path("moved/tst.min").rename("tst.min")  # beside the table
    assert worst_error(kit, "-Llevels.txt") < 1
    observatory.write(days=2, added=lambda time: np.sin(time))
    assert "other observatory records" in kit("list", "in", "-Fmag", "-Llevels.txt").err


def test_a_table_that_was_made_without_it_is_doubted(kit):
    file = survey()
    kit("level", "in", "-Fmag", "--output=levels.txt")
    said = kit("list", "in", "-Fmag", "-Llevels.txt", "--observatory", file).err
    assert "was made without --observatory" in said


def test_cm4_is_not_tried_for_a_cruise_that_the_observatory_corrects(monkeypatch):
    monkeypatch.setattr("mgd77kit.gmt.cm4.daily_variation", lambda *_: pytest.fail("CM4 is used"))
    levels = mgd77kit.level("in", "mag", hold="e0", observatory=survey(start=631152000))  # 1990
    constants = {each.cruise: each.constant for each in levels.corrections}
    assert constants == pytest.approx(OFFSETS, abs=1)


def test_compile_grids_the_corrected_values_and_is_redone_without_it(kit, gmt, monkeypatch):
    monkeypatch.setenv("MGD77KIT_NO_PYGMT", "1")
    monkeypatch.setattr(fields, "draw_maps", lambda path, *_: path.write_bytes(b"map"))
    file, words = survey(), ["compile", "in", "-Fmag", "-I5m", "--hold=e0", "--output=study"]

    def errors():
        table = pandas.read_csv("study/mag.csv")
        return (table["mag"] - crust(table["lon"], table["lat"])).abs()

    kit(*words, "--jobs=1", "--observatory", file)
    assert errors().max() < 1
    assert "daily variation recorded at TST" in Path("study/index.html").read_text()
    again = kit("list", "study/cleaned", "-FMAG", "-Lstudy/corrections.txt").column
    np.testing.assert_allclose(again, pandas.read_csv("study/mag.csv")["mag"], atol=1e-3)
    kit(*words, "--jobs=1")
    assert errors().max() > 5
