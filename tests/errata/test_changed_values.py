"""A table remembers its values, and an edit whose values have changed is held back."""

import re
from pathlib import Path

import numpy as np
import pytest
from helpers import track, write_cruise, write_errata

import mgd77kit
from mgd77kit.errata.checksums import Checksums

SIZE = 640  # so that a block is five records
TABLE = Path("99010001.e77")


def measured(**more):
    rows = np.arange(SIZE)
    faa, depth = 20 * np.sin(rows / 50), 4000 + 300 * np.cos(rows / 60)
    return track(SIZE, faa=np.round(faa, 1), depth=np.round(depth, 1), **more)


def table_for(kit, columns, *typed):
    """The automatic review of these values, with some lines typed at its end."""
    kit("sniff", write_cruise(columns), "-De", "--review=auto")
    type_lines(*(f"Y-E-99010001-{line}" for line in typed))


def type_lines(*lines):
    TABLE.write_text(TABLE.read_text() + "".join(f"{line}\n" for line in lines))


def applied(kit, columns, *options):
    """Return the faa and depth that are listed for these values, and the warnings."""
    Path("99010001.nc").unlink(missing_ok=True)
    said = kit("manage", write_cruise(columns), "-AE77", *options).err
    faa, depth = kit("list", "99010001.nc", "-Ffaa,depth").numbers.T
    return faa, depth, "\n".join(x for x in said.splitlines() if "warning" in x)


def test_only_the_edit_whose_values_changed_is_held_back(kit):
    columns = measured()
    lines = "faa-10: tare {repair: add -3} [101-160]", "faa-10: junk [301-310]"
    table_for(kit, columns, *lines, "depth-10: off [101-160]")
    columns["faa"][100:160] -= 3
    faa, depth, said = applied(kit, columns)
    columns["faa"][300:310] = columns["depth"][100:160] = np.nan
    np.testing.assert_allclose([faa, depth], [columns["faa"], columns["depth"]])
    assert said.count("held back") == 1 and "faa has changed in records 101-160" in said


def test_the_line_that_the_warning_gives_releases_the_edit(kit):
    columns = measured()
    table_for(kit, columns, "faa-10: junk [12-13]")
    columns["faa"][14] += 1
    faa, _, said = applied(kit, columns)
    assert np.isfinite(faa).all() and "in or beside records 12-13" in said
    type_lines(re.search("add '(.*)'", said)[1])
    faa, _, said = applied(kit, columns)
    assert np.flatnonzero(np.isnan(faa)).tolist() == [11, 12] and not said


def test_a_range_that_the_source_has_blanked_does_not_stop_the_table(kit):
    columns = measured()
    table_for(kit, columns, "faa-10: junk [11-20]", "depth-10: off [1-1]")
    columns["faa"][10:20] = np.nan
    _, depth, said = applied(kit, columns)
    assert np.isnan(depth[0]) and "held back" in said


@pytest.mark.parametrize("is_other_version", [False, True])
def test_the_sniffers_lines_know_their_very_values(kit, is_other_version):
    columns = measured()
    columns["faa"][[101, 301]], columns["depth"][101] = 400, 9000
    table_for(kit, columns)
    columns["faa"][101] = 18  # the source mends one spike
    columns["faa"][302] += 0.1  # and changes the neighbour of another
    lost = 7 * is_other_version
    columns = {name: values[lost:] for name, values in columns.items()}
    faa, depth, said = applied(kit, columns, *["--match=time"] * is_other_version)
    assert np.flatnonzero(np.isnan(faa)).tolist() == [301 - lost]
    assert np.flatnonzero(np.isnan(depth)).tolist() == [101 - lost]
    assert "records 102 since" in said


def test_a_mended_fix_or_stamp_holds_back_its_line(kit):
    good, columns = measured(), measured()
    columns["lon"][200] += 1
    columns["time"][400] -= 7200
    columns["faa"][[50, 500]] = 400
    table_for(kit, columns)
    assert len(applied(kit, columns)[0]) < SIZE
    faa, _, said = applied(kit, columns | {"lon": good["lon"], "time": good["time"]})
    assert len(faa) == SIZE and np.flatnonzero(np.isnan(faa)).tolist() == [50, 500]
    assert "held back" in said


def test_a_scale_is_held_back_only_if_most_of_its_column_has_changed(kit):
    columns = measured()
    table_for(kit, columns, "faa-02: tenths [10]")
    columns["faa"][6] += 1
    faa, _, said = applied(kit, columns)
    np.testing.assert_allclose(faa, 10 * columns["faa"])
    assert "within records 6-10" in said and "held back" not in said
    columns["faa"] *= 10
    faa, _, said = applied(kit, columns)
    np.testing.assert_allclose(faa, columns["faa"])
    assert "held back" in said


def test_a_repair_that_adds_eot_is_held_back_if_eot_has_changed(kit):
    columns = measured(eot=76)
    table_for(kit, columns, "faa-10: no Eotvos {repair: add 1 eot} [11-20]")
    columns["eot"][10:20] = 0.5
    faa, _, said = applied(kit, columns)
    np.testing.assert_allclose(faa, columns["faa"])
    assert "eot has changed" in said


@pytest.mark.parametrize("mended", ["twt", "depth"])
def test_a_twin_that_is_held_back_does_not_stop_the_table(kit, gmt, mended):
    columns = measured()
    columns["twt"] = np.round(columns["depth"] / 750, 4)
    lines = "twt-10: a {repair: add -1} [11-20]", "depth-10: b {repair: add -750} [11-20]"
    table_for(kit, columns, "depth-14: Carter [Recompute]", *lines)
    before = applied(kit, columns)[1]
    columns[mended][10:20] -= {"twt": 1, "depth": 750}[mended]
    _, depth, said = applied(kit, columns)
    np.testing.assert_allclose(depth, before)  # a second less, once
    assert "held back" in said


def test_a_table_can_be_given_the_date_of_a_mended_version(kit):
    columns = measured()
    table_for(kit, columns, "faa-10: junk [11-20]", "depth-10: off [1-1]")
    columns["faa"][10:20] += 1
    source = write_cruise(columns, header={1: "4TEST01  MGD7799010001    5551120200102"})
    assert "put the new date in its first line" in kit("manage", source, "-AE77", status=1).err
    TABLE.write_text(TABLE.read_text().replace("19900102", "20200102"))
    said = kit("manage", source, "-AE77").err
    assert "held back" in said and said.endswith("removed, depth flagged in 1\n")


def test_a_table_that_remembers_nothing_applies_to_any_values(kit):
    columns = measured()
    write_errata(columns, ["Y-E-faa-10: tare {repair: add -3} [1-10]"])
    columns["faa"][:10] = 7
    faa, _, said = applied(kit, columns)
    assert faa[:10].tolist() == [4] * 10 and not said


@pytest.mark.parametrize("suffix", [".mgd77", ".m77t", ".nc"])
def test_the_same_cruise_matches_in_every_format(kit, suffix):
    random = np.random.default_rng(1)
    rows = [
        f"2001-01-01T{k // 60:02}:{k % 60:02}:{random.integers(9):02},"
        f"{-130 + k / 400 + random.random() / 1e4:.6f},{random.random() / 1e4:.6f},"
        f"{random.normal(5, 0.2):.2f},{random.normal(4000, 1):.3f}\n"
        for k in range(300)
    ]
    Path("leg.xyz").write_text("time,lon,lat,faa,depth\n" + "".join(rows))
    kit("sniff", "leg.xyz", "-De", "--review=auto")
    typed = [f"Y-E-leg-{name}-10: x [2-299]\n" for name in ("time", "lat", "faa", "depth")]
    Path("leg.e77").write_text(Path("leg.e77").read_text() + "".join(typed))
    kit("convert", "leg.xyz", "--output", f"other/leg{suffix}")
    said = kit("manage", f"other/leg{suffix}", "-AE77", "--errata=leg.e77").err
    assert "298 of 300 records removed" in said and "has changed" not in said


def test_gmt_applies_a_table_that_remembers_and_its_file_matches(kit, gmt):
    columns = measured(gobs=978650.3, mtf1=35000.1)
    columns["faa"][101] = 400
    table_for(kit, columns)
    gmt("mgd77convert", "99010001", "-Fa", "-Tc")
    assert "warning" not in kit("plot", "99010001.nc", "--errata", TABLE).err
    assert "ERROR" not in gmt("mgd77manage", "99010001", "-Ae").err
    faa = gmt("mgd77list", "99010001", "-Ffaa,depth").column
    assert np.flatnonzero(np.isnan(faa)).tolist() == [101]


def test_python_keeps_the_memory_and_the_questions_of_a_table(kit):
    table_for(kit, measured())
    type_lines("# Needs a person: faa in records 7-9: It wavers")
    mgd77kit.write_errata(mgd77kit.read_errata(TABLE), "again.e77")
    wanted = [x for x in TABLE.read_text().splitlines() if x.startswith(("# Values", "# Needs"))]
    assert len(wanted) == 5 and set(wanted) < set(Path("again.e77").read_text().splitlines())


def test_the_checksum_is_the_one_that_users_tables_hold():
    def mixed(number):
        for _ in range(2):
            number = (number ^ number >> 16) * 0x45D9F3B % 2**32
        return number ^ number >> 16

    cruise = mgd77kit.read(write_cruise(track(4, faa=[1.5, -2.5, np.nan, 0])))
    expected = sum(mixed(mixed(place) ^ tenths % 2**32) for place, tenths in ((3, -25), (7, 0)))
    assert Checksums(cruise).of("faa", 1, 3) == f"{expected % 2**24:06x}"
