"""Repairs of a range of records: what they give, what is refused, and what other programs see."""

import re
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import xarray
from helpers import track, write_cruise, write_errata

import mgd77kit
from mgd77kit.plots.series import series_of
from mgd77kit.sniffer.survey import Settings

NAME, NC, NAN = "99010001", "99010001.nc", np.nan
COLUMNS = track(
    12, faa=10 + np.arange(12), gobs=978700, eot=30, twt=5, depth=3750, mtf1=35000, mag=5
)
STORED = COLUMNS["faa"]
TARE = "Y-E-faa-10: a tare {repair: add -14} [3-6]"
TARED = np.r_[10, 11, -2, -1, 0, 1, 16:22]
TWINS = ["Y-E-faa-06: [Recompute]", "Y-E-gobs-10: a tare {repair: add -14} [3-6]", TARE]


@pytest.fixture
def manage(kit):
    def run(lines, records=(), columns=COLUMNS, add="-Ae", status=0):
        write_errata(columns, lines, records)
        return kit("manage", write_cruise(columns), add, status=status).err

    return run


@pytest.fixture
def listed(kit):
    return lambda name="faa", *options, file=NC: kit("list", file, f"-F{name}", *options).column


def same(found, expected, within=1e-9):
    np.testing.assert_allclose(found, expected, rtol=0, atol=within)


def version(file=NC):
    with netCDF4.Dataset(file) as dataset:
        return dataset.mgd77kit_format


@pytest.mark.parametrize(
    ("steps", "expected"),
    [
        ("add -14", [-2, -1, 0, 1]),
        ("times -1", [-12, -13, -14, -15]),
        ("times 0.1, add 2", [3.2, 3.3, 3.4, 3.5]),
        ("drift 6, add 1", [13, 16, 19, 22]),
        ("add -2 eot", [-48, -47, -46, -45]),
        (" Add  \N{MINUS SIGN}1.5 ,add +1 EOT ", [40.5, 41.5, 42.5, 43.5]),
    ],
)
def test_each_step(manage, listed, steps, expected):
    assert "faa repaired in 4" in manage([f"Y-E-faa-10: words {{repair:{steps}}} more [3-6]"])
    same(listed(), np.r_[10, 11, expected, 16:22])


def test_ceot_comes_from_the_fixes_that_are_kept(manage, listed):
    columns = COLUMNS | {"lon": COLUMNS["lon"] + 0.5 * (np.arange(12) == 11)}
    manage(["Y-E-faa-10: {repair: add 1 ceot} [1-12]"], [("Y", 12, "C-0-0")], columns)
    knots = 0.003 * 111195 * np.cos(np.radians(20.2)) / 60 * 3600 / 1852
    same(
        listed() - STORED[:11], 7.503 * knots * np.cos(np.radians(20.2)) + 0.004154 * knots**2, 0.1
    )


def test_a_drift_goes_by_time_and_passes_over_a_flagged_stamp(manage, listed):
    minutes = np.r_[0, 1, 500, 3, 10:18]
    columns = COLUMNS | {"time": COLUMNS["time"][0] + 60.0 * minutes}
    manage(["Y-E-faa-10: {repair: drift 10} [1-5]"], [("Y", 3, "B-0-0")], columns)
    same((listed() - STORED)[:6], [0, 1, 2, 3, 10, 0])


def test_corrections_come_first_then_repairs_in_order_and_flags_last(manage, listed):
    later = ["Y-E-faa-10: {repair: times 2} [5-8]", "Y-E-faa-10: [4-4]", "Y-E-faa-02: [10]"]
    manage([TARE, *later], [("Y", 8, "0-W-0")])
    same(listed(), [100, 110, 106, NAN, 252, 272, 320, NAN, 180, 190, 200, 210])


def test_a_flagged_eot_is_not_added_and_a_corrected_one_is_mentioned(manage, listed):
    lines = ["Y-E-faa-10: {repair: add 1 eot} [1-3]", "Y-E-eot-02: [-1]"]
    assert "line 4: this repair adds eot as it is stored" in manage(lines, [("Y", 2, "0-V-0")])
    same(listed()[:4], [40, NAN, 42, 13])


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("Y-E-faa-08: {repair: add 3} [3-6]", "faa-10: your words {repair: add 3} [3-6]"),
        ("Y-E-faa-03: {repair: add 3} [3]", "code 10"),
        ("Y-W-faa-10: {repair: add 3}", "an E line"),
        ("Y-E-faa-10: [3-6] {repair: add 3}", "your words {repair: add 3} [3-6]"),
        ("Y-E-faa-10: {repair: subtract 3} [3-6]", "'subtract 3' is no step"),
        ("Y-E-faa-10: {repair: add 1,5} [3-6]", "a point for decimals"),
        ("Y-E-faa-10: {repair: add 1e999} [3-6]", "no step"),
        ("Y-E-faa-10: {repair: add 3, times 2} [3-6]", "times must come first"),
        ("Y-E-faa-10: {repair: add 3, add 2} [3-6]", "each step once"),
        ("Y-E-faa-10: {repair: add 1 eot, add 1 ceot} [3-6]", "eot or ceot"),
        ("Y-E-faa-10: {repair: times 0} [3-6]", "other than 0"),
        ("Y-E-faa-10: {repair: add 0} [3-6]", "changes nothing"),
        ("Y-E-faa-10: {repair: add 3} {repair: add 4} [3-6]", "one repair"),
        ("Y-E-faa-10: {repair: add 3 [3-6]", "between '{repair:' and '}'"),
        ("Y-E-faa-10: (repair: add 3) [3-6]", "between"),
        ("Y-E-faa-10: {add 3} [3-6]", "between"),
        ("Y-E-faa-10: {repair: add 3} [3-60]", "within 1-12"),
        ("Y-E-faa-10: {repair: drift 3} [3-3]", "more than one record"),
        ("Y-E-faa-10: {repair: add 1 eot} [3-6]", "have no eot"),
        ("Y-E-diur-10: {repair: add 3} [3-6]", "no diur values"),
        *((f"Y-E-{x}-10: {{repair: add 3}} [3-6]", "measurement") for x in ("time", "lat", "id")),
    ],
)
def test_a_directive_that_would_not_work_stops_manage(manage, line, words):
    said = manage([line], columns=COLUMNS | {"eot": np.full(12, NAN)}, status=1)
    assert "line 4: " in said and words in said
    assert not Path(NC).exists()


def test_a_directive_on_a_record_line_stops_manage(kit):
    table = write_errata(COLUMNS, records=[("Y", 4, "0-L-0")])
    table.write_text(table.read_text().replace("words", "{repair: add 3}"))
    said = kit("manage", write_cruise(COLUMNS), "-Ae", status=1).err
    assert "depth-10: your words {repair: add 3} [4-4]" in said


def test_words_about_a_repair_still_flag_and_the_file_stays_format_1(manage, listed):
    manage(["Y-E-faa-10: meter under repair: no data {see log} [3-6]", "N" + TARE[1:]])
    same(listed(), np.r_[10, 11, [NAN] * 4, 16:22])
    assert version() == 1


def test_twins_act_once_under_a_recomputation(manage, listed):
    assert "warning" not in manage(TWINS)
    faa = listed()
    same(faa - faa[0], np.r_[0, 0, [-14] * 4, [0] * 6], 1e-6)


def test_a_repair_of_only_the_recomputed_column_has_no_effect(manage):
    assert "line 5: faa is recomputed" in manage([TWINS[0], TARE], status=1)
    assert "warning" in manage([TWINS[0], TARE.replace("a tare", "(accepted: the grid)")])


@pytest.mark.parametrize(
    ("lines", "twin"),
    [
        (TWINS[:2], "faa-10: as gobs {repair: add -14} [3-6]"),
        (["Y-E-faa-15: [Yes]", "Y-E-eot-10: {repair: times -1} [3-6]"], "faa-10"),
        (["Y-E-mag-07: [Yes]", "Y-E-mtf1-10: {repair: add 9} [3-6]"], "mag-10"),
        (["Y-E-depth-14: [Yes]", "Y-E-twt-10: {repair: add 1} [3-6]"], "{repair: add 750}"),
    ],
)
def test_the_missing_twin_is_given_and_gmt_then_sees_it_flagged(manage, listed, gmt, lines, twin):
    said = manage(lines, status=1)
    assert twin in said
    line = re.search(r"add the line '(.*?)'", said)[1].replace(f"{NAME}-", "")
    manage([*lines, line])
    name = line.split("-")[2]
    assert np.isfinite(listed(name)).all()
    by_gmt = gmt("mgd77list", NC, f"-Flat,{name}").numbers[:, 1]
    assert np.flatnonzero(np.isnan(by_gmt)).tolist() == [2, 3, 4, 5]


def test_gmt_sees_flags_in_our_file_and_in_our_table(kit, manage, gmt):
    flagged = np.r_[10, 11, [NAN] * 4, 16:22]
    manage([TARE])
    assert version() == 2
    same(gmt("mgd77list", NC, "-Flat,faa").numbers[:, 1], flagged)
    Path(NC).unlink()
    kit("convert", f"{NAME}.mgd77", "-Tc")
    gmt("mgd77manage", NAME, "-Ae")
    same(gmt("mgd77list", NC, "-Flat,faa").numbers[:, 1], flagged)


def resave(change):
    with xarray.open_dataset(NC) as dataset:
        change(dataset.load()).to_netcdf("resaved.nc")


def test_reordered_variables_keep_the_repairs(manage, listed):
    manage([*TWINS, "Y-E-gobs-10: [4-4]", "Y-E-mag-10: {repair: drift 3, add 1 eot} [2-9]"])
    resave(lambda dataset: dataset[sorted(dataset.data_vars, reverse=True)])
    for name in ("faa", "gobs", "mag"):
        same(listed(name, file="resaved.nc"), listed(name))


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (lambda d: d.isel(time=slice(1, None)), np.r_[11, [NAN] * 4, 16:22]),
        (lambda d: d.isel(time=slice(None, None, -1)), np.r_[21:15:-1, [NAN] * 4, 11, 10]),
        (lambda d: d.assign(faa=d.faa + 1), np.r_[11, 12, [NAN] * 4, 17:23]),
        (lambda d: d.assign_attrs(E77="by GMT"), np.r_[10, 11, [NAN] * 4, 16:22]),
        (lambda d: d.drop_vars("MGD77_flags"), [NAN] * 12),
    ],
)
def test_changed_records_are_flagged_and_not_repaired(kit, manage, change, expected):
    manage([TARE])
    resave(change)
    result = kit("list", "resaved.nc", "-Flat,faa")
    same(result.numbers[:, 1], expected)
    assert "repairs are not made" in result.err


def test_without_its_attributes_a_repair_is_a_flag(manage, listed):
    manage([TARE])
    resave(lambda dataset: dataset.drop_attrs(deep=False))
    same(listed(file="resaved.nc"), np.r_[10, 11, [NAN] * 4, 16:22])


def test_the_ways_to_leave_repairs_off(kit, manage, listed):
    manage([TARE])
    same(listed("faa", "-T"), STORED)
    same(mgd77kit.read(NC).to_pandas(corrected=False)["faa"], STORED)
    same(mgd77kit.read(NC).to_pandas()["faa"], TARED)
    assert "repairs: 1" in kit("info", NC).out
    kit("convert", NC, "-FC", "-Tc", "--output=plain.nc")
    manage([TARE], add="-Aef+f")
    for file in ("plain.nc", NC):
        same(listed(file=file), STORED)
        assert version(file) == 1


@pytest.mark.parametrize("file", ["out.m77t", "out.nc"])
def test_an_export_has_them_in_its_values_and_its_header(kit, manage, listed, file):
    manage(["Y-E-faa-10: {repair: drift 1} [1-4]"])
    kit("convert", NC, "-Tc" if file == "out.nc" else "-Tm", f"--output={file}")
    same(listed("faa", "-T", file=file), np.r_[10, 11.3, 12.7, 14, 14:22])
    same(listed(file=file), np.r_[10, 11.3, 12.7, 14, 14:22])
    assert "repaired" in " ".join(mgd77kit.read(file).header.items.values())


def test_other_columns_come_and_go_but_a_replaced_one_forgets(kit, manage, listed):
    manage([TARE, "Y-E-mag-10: {repair: add 1 eot} [1-2]"])
    kit("manage", NC, "-Acg", "-Inormal")
    assert "now flagged" in kit("manage", NC, "-Deot", "-F").err
    same(listed(), TARED)
    same(listed("mag")[:3], [NAN, NAN, 5])
    Path("new.txt").write_text("7\n" * 12)
    kit("manage", NC, "-Aanew.txt+f", "-Ifaa", "-F")
    same(listed(), 7)
    assert version() == 1


def test_refresh_moves_a_repair_that_fits_and_flags_what_is_left_of_another(kit, manage, listed):
    manage([TARE, "Y-E-faa-10: {repair: add 100} [9-11]"])
    columns = {name: values[1:].copy() for name, values in COLUMNS.items()}
    columns["faa"][8] = 119
    said = kit("manage", write_cruise(columns), "--refresh").err
    assert "repair of faa in records 9-11 no longer fits" in said
    same(listed(), [11, -2, -1, 0, 1, 16, 17, NAN, 119, NAN, 21])


def test_a_plot_and_the_statistics_have_the_repaired_values(kit, manage):
    manage(["Y-E-faa-10: {repair: add 500} [3-12]"])
    field = series_of(mgd77kit.read(NC), Settings()).fields["faa"]
    same(field.kept, np.r_[10, 11, 512:522])
    same(field.raw, np.r_[NAN, NAN, 12:22])
    assert np.isnan(field.removed).all()
    assert "521" in kit("stats", NC, "--corrected").out
    assert "521" not in kit("stats", NC).out
