"""list where GMT is wrong or silent. Each E number is a fault of GMT 6.4.0 that is not copied."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from helpers import START, track, write_cruise, write_errata
from hypothesis import given, settings
from hypothesis import strategies as st

from mgd77kit.formats.tables import numerals

# At 20.2 N, 159.9 W, Carter's tables turn 5.793 s into 4346.9 m.
SOUNDING = {"twt": 5.793, "depth": 4356.4}
NAME = "99010001"


def normal_gravity_1930(lat):
    phi = np.radians(lat)
    return 978049.0 * (1 + 0.0052884 * np.sin(phi) ** 2 - 0.0000059 * np.sin(2 * phi) ** 2)


def line_14(formula):
    return {14: f"     {formula}"}


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("-Fcarter", 2.15),  # E1
        ("-Fdepth -Ad4", 4346.9),
        ("-Fdepth -Ad2", 4344.75),  # E3
        ("-Fdepth -Ad2,1463", 5.793 * 1463 / 2),
        ("-Fcarter -Ac1", 4356.4 - 4344.75),
        ("-Fcarter -Ac2", 2.15),
        ("-Fcarter -Ac2 -Zn", -2.15),
        ("-Fcarter -Ac10", 2.15),  # E14
    ],
)
def test_depths_at_the_check_point(kit, options, expected):
    listed = kit("list", write_cruise(track(2, **SOUNDING)), *options.split()).column
    assert listed[0] == pytest.approx(expected, abs=1e-6)


def test_e5_the_correction_from_depth_alone(kit):
    uncorrected = write_cruise(track(2, depth=4345), "a")
    assert kit("list", uncorrected, "-Fcarter", "-Ac4").column[0] == pytest.approx(1.9)
    corrected = write_cruise(track(2, depth=4346.9), "b")
    assert kit("list", corrected, "-Fcarter", "-Ac8").column[0] == pytest.approx(1.9)


@pytest.mark.parametrize(
    ("name", "count"),
    [("time", 1), ("all", 22), ("geo", 10), ("allt", 24), ("mgd77t", 26), ("mgd77", 27)],
)
def test_e2_every_documented_set_is_listed(kit, name, count):
    source = write_cruise(track(3, **SOUNDING))
    assert len(kit("list", source, f"-F{name}").rows[0]) == count
    if name != "time":
        plus = kit("list", source, f"-F{name}+", "-h", "-W3").rows
        assert plus[0][count:] == ["dist", "azim", "cc", "vel", "weight"]
        assert plus[1][-1] == "3"


def test_the_mgd77t_set_follows_the_standard(kit):
    row = kit("list", write_cruise(track(2, 90, faa=-3.5, **SOUNDING)), "-Fmgd77t").rows[1]
    assert row[:6] == ["TEST01", "0", "19850301", "1.5", "20.2", "-159.8955"]
    assert (row[8], row[9], row[22]) == ("5.793", "4356.4", "-3.5")


@pytest.fixture
def corrected(kit):
    """faa is 1 to 6 and scaled by ten; record 2 has a bad faa and record 5 a bad fix."""
    columns = track(6, faa=np.arange(1, 7), mag=7)
    write_errata(columns, ["Y-E-faa-02: [10]"], [("Y", 2, "0-W-0"), ("Y", 5, "D-0-0")])
    kit("manage", write_cruise(columns), "-AE77")


@pytest.mark.usefixtures("corrected")
@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("-Ffaa", [10, np.nan, 30, 40, 60]),
        ("-Ffaa -T", [1, np.nan, 3, 4, 6]),
        ("-Ffaa -Tm", [1, np.nan, 3, 4, 6]),
        ("-Ffaa -Te", [10, np.nan, 30, 40, 60]),
        ("-Ffaa:", [10, 20, 30, 40, 50, 60]),
        ("-Ffaa: -T", [1, 2, 3, 4, 5, 6]),
        ("-Ffaa:+faa", [20]),
        ("-Ffaa:-faa,-mag", [10, 30, 40, 60]),
        ("-Ffaa:+lat", [50]),
        ("-Ffaa -Ic", [1, 2, 3, 4, 5, 6]),
    ],
)
def test_e4_corrections_and_flags_can_be_switched_off_or_tested(kit, options, expected):
    np.testing.assert_array_equal(kit("list", NAME, *options.split()).column, expected)


def test_e6_only_depths_change_sign(kit):
    source = write_cruise(track(1, msd=12, mag=5, **SOUNDING))
    assert kit("list", source, "-Flon,msd,mag,depth", "-Zn", "-Am1").rows == [
        ["-159.9", "-12", "5", "-4356.4"]
    ]


def test_e7_each_cruise_uses_its_own_header(kit):
    columns = track(1, gobs=978700, faa=0, **SOUNDING)
    old = write_cruise(columns, "a", line_14(2) | {12: f"{'':15}14630"})
    new = write_cruise(columns, "b", line_14(4))
    listed = kit("list", old, new, "-Fngrav,faa,carter", "-Af2", "-Ac1").numbers
    normal = normal_gravity_1930(20.2)
    np.testing.assert_allclose(listed[0], [normal, 978700 - normal, 4356.4 - 5.793 * 731.5])
    assert listed[1, 0] == pytest.approx(978648.6, abs=0.1)  # Somigliana's formula
    assert listed[1, 2] == pytest.approx(11.65)


def test_e8_eotvos_does_not_depend_on_the_speed_unit(kit):
    source = write_cruise(track(3, gobs=978700, faa=0))
    knots, eotvos, faa, normal = kit(
        "list", source, "-Fvel,ceot,faa,ngrav", "-Nsn", "-Af8"
    ).numbers[1]
    expected = 7.5038 * knots * np.cos(np.radians(20.2)) + 0.004154 * knots**2
    assert eotvos == pytest.approx(expected, abs=0.02)
    assert faa == pytest.approx(978700 + eotvos - normal)


@pytest.mark.parametrize(
    ("option", "kept"),
    [
        ("-Qv4/6", [0, 1, 2]),
        ("-Qv10", [3, 4]),
        ("-Qa80/100", [0, 1, 2]),
        ("-Qa350/10", [3, 4]),
        ("-Qc-100/-80", [0, 2, 4]),
        ("-QC0/5", [0, 1, 3, 4]),
    ],
)
def test_e9_e10_motion_limits_need_no_such_column(kit, option, kept):
    east, north = [0, 0.003, 0.006, 0.006, 0.006], [20, 20, 20, 20.01, 20.02]
    source = write_cruise(track(5, lon=east, lat=north))
    assert kit("list", source, "-Frecno", option).column.tolist() == kept


def test_e11_exact_and_region_with_any_columns(kit):
    source = write_cruise(track(3, depth=[1, np.nan, 3]))
    assert kit("list", source, "-E").out == ""
    assert kit("list", source, "-E", "-Frecno,depth,dist").column.tolist() == [0, 2]
    assert kit("list", source, "-Fdepth", "-R-159.895/-159/20/21").column.tolist() == [3]


def test_e12_text_columns_in_any_order(kit):
    listed = kit("list", write_cruise(track(1)), "-Flon,sspn,id,ngdcid,sln")
    assert listed.rows == [["-159.9", "999999", "TEST01", NAME, "99999"]]


def test_e13_headers_name_the_columns_and_the_cruises(kit):
    one, two = write_cruise(track(1), "a"), write_cruise(track(1), "b")
    assert kit("list", one, "-Flat,dist,vel", "-h").out == "# lat\tdist\tvel\n20.2\t0\tNaN\n"
    assert kit("list", one, two, "-Flat", "-n").out == "> a\n20.2\n> b\n20.2\n"
    assert kit("list", one, two, "-Flat").out == "20.2\n20.2\n"


def test_e14_summed_codes_fall_through(kit):
    columns = track(3, gobs=978700, eot=[10, np.nan, 10], faa=[0, 0, np.nan])
    source = write_cruise(columns, header=line_14(2))
    listed = kit("list", source, "-Ffaa,ceot", "-Af12").numbers
    bare = 978700 - normal_gravity_1930(20.2)
    np.testing.assert_allclose(listed[:, 0], [bare + 10, bare + listed[1, 1], np.nan])
    assert kit("list", source, "-Ffaa", "-Af12+f").column[2] == pytest.approx(bare + 10)


def test_the_sensor_and_the_diurnal_correction(kit):
    source = write_cruise(track(2, mtf1=35000, mtf2=35100, diur=7, mag=0, msens=[1, 2]))
    base = 35000 - kit("list", source, "-Figrf").column
    for code, added in ((2, [0, 100]), (4, [100, 0]), (8, [7, 107]), (16, [107, 7])):
        np.testing.assert_allclose(kit("list", source, "-Fmag", f"-Am{code}").column, base + added)


def test_the_cable_correction_takes_the_field_from_farther_on(kit):
    source = write_cruise(track(9, mtf1=35000 + 10 * np.arange(9)))
    step = kit("list", source, "-Fdist", "-Nde").column[1]
    moved = kit("list", source, "-Fmtf1", f"-Amc{step / 2000}k").column
    np.testing.assert_allclose(moved, [*(35005 + 10 * np.arange(8)), np.nan])


def test_an_untimed_cruise_gets_times_from_its_header(kit):
    dates = {4: f"{'19850301':40}19850303"}
    source = write_cruise(track(3, time=np.nan, lon=[0, 1, 4]), header=dates)
    times = ["1985-03-01T00:00:00", "1985-03-01T12:00:00", "1985-03-03T00:00:00"]
    assert kit("list", source, "-Ftime", "-At").out.split() == times
    undated = write_cruise(track(3, time=np.nan), "b")
    assert "departure" in kit("list", undated, "-Ftime", "-At", status=1).err


def test_e14_e15_the_default_table_with_a_constant_last(kit, monkeypatch):
    Path("home").mkdir()
    monkeypatch.setenv("MGD77_HOME", "home")
    Path("home/mgd77_corrections.txt").write_text(f"# note\n{NAME} faa 2*((dist)) 3\nother faa 9\n")
    source = write_cruise(track(3, faa=10))
    km = kit("list", source, "-Fdist").column
    np.testing.assert_allclose(kit("list", source, "-Ffaa", "-L").column, 10 - 2 * km - 3)


def test_the_manuals_correction_table(kit):
    Path("t").write_text(
        f"{NAME} depth 1.0*((carter))\n{NAME} faa 14.1 1e-5*((time-T))\n{NAME} gobs -10\n"
        f"{NAME} mag 0.5*cos(0.5*(azim-19))^2 1.0*exp(-1e-3(lat))^1.5\n"
    )
    source = write_cruise(track(2, faa=0, gobs=978000, mag=0, **SOUNDING))
    mag = 0.5 * np.cos(np.radians(0.5 * (90 - 19))) ** 2 + np.exp(-0.0202) ** 1.5
    listed = kit("list", source, "-Fdepth,faa,gobs,mag", "-Lt").numbers[1]
    np.testing.assert_allclose(listed, [4354.25, -14.1006, 978010, -mag], atol=1e-5)


def test_a_table_that_says_so_keeps_its_terms_of_dist_in_km(kit):
    Path("t").write_text(f"# Terms of dist are in km.\n{NAME} faa 2*((dist))\n")
    miles, faa = kit("list", write_cruise(track(9, faa=0)), "-Fdist,faa", "-Lt", "-Ndn").numbers[-1]
    assert faa == pytest.approx(-2 * 1.852 * miles)


@pytest.mark.parametrize("term", ["__import__('os')", "1*tan((lat))", "1*((lat)", "2**3"])
def test_a_bad_term_is_refused_by_line(kit, term):
    Path("t").write_text(f"\n{NAME} faa {term}\n")
    assert (
        "t, line 2: cannot read the term"
        in kit("list", write_cruise(track(1)), "-Lt", status=1).err
    )


def test_e16_unknown_times_and_speeds_are_nan(kit):
    source = write_cruise(track(1, time=np.nan, depth=5))
    assert kit("list", source, "-Fyear,sec,time,ytime,vel,azim,igrf").rows == [["NaN"] * 7]
    assert kit("list", source, "-Fdepth,lon,lat", "-:").rows == [["5", "20.2", "-159.9"]]


def test_e44_an_upper_case_column_must_have_a_value(kit):
    source = write_cruise(track(3, mtf1=[35000, np.nan, 35002], mag=[np.nan, 1, 2]))
    assert kit("list", source, "-Frecno,MTF1,mag").column.tolist() == [0, 2]


def test_untimed_records_pass_a_date_limit_unless_it_is_upper_case(kit):
    source = write_cruise(track(3, time=[START.timestamp(), np.nan, START.timestamp() + 120]))
    assert kit("list", source, "-Frecno", "-Da1985-03-01T00:01").column.tolist() == [1, 2]
    assert kit("list", source, "-Frecno", "-DA1985-03-01T00:01").column.tolist() == [2]


def test_long_names_and_spaced_values_mean_the_same(kit):
    source = write_cruise(track(9, **SOUNDING))
    glued = kit("list", source, "-Flon,depth,dist", "-Ga2", "-Zn", "-Ndn", "-Ad2").out
    spaced = ["-F", "lon,depth,dist", "-G", "a2", "-Z", "n", "-N", "dn", "-A", "d2"]
    long = ["--columns", "lon,depth,dist", "--records=a2", "--depth-sign=n", "--unit=dn"]
    assert kit("list", *spaced, source).out == glued
    assert kit("list", source, *long, "--recompute", "d2").out == glued
    assert glued.count("\t-4344.75\t") == 7


@pytest.mark.parametrize(
    ("option", "cause"),
    [
        ("-Ffa", "did you mean faa"),
        ("-Fdepth,depth>deep", "not a number"),
        ("-Af99", "f1-15"),
        ("-Ad2,800", "1400 to 1600"),
        ("-Da1985-02-30", "day"),
        ("-Sa5x", "metres"),
        ("-Qv5/1", "min/max"),
        ("-R1/2/3", "west/east"),
        ("-Ndz", "e f k M n u"),
        ("--FORMAT_FLOAT_OUT=%s%n", "format like"),
        ("-bo", "is text"),
    ],
)
def test_a_wrong_option_names_its_cause(kit, option, cause):
    done = kit("list", write_cruise(track(2)), option, status=2)
    assert cause in done.err and done.out == ""


def test_csv_keeps_a_cruises_text_from_becoming_a_formula(kit):
    rows = ["SURVEY_ID\tDATE\tTIME\tLAT\tLON\tFREEAIR\tLINEID"]
    rows += ["=1+1\t19850301\t0\t-1\t2\t-3\t@a,b", 'x"y\t19850301\t1\t-1\t2\t\t-2+3']
    Path("a.m77t").write_text("\n".join(rows))
    kit("list", "a", "-Fid,time,lat,faa,sln", "--output", "a.CSV")
    assert Path("a.CSV").read_text().splitlines() == [
        "id,time,lat,faa,sln",
        "'=1+1,1985-03-01T00:00:00,-1,-3,\"'@a,b\"",
        '"x""y",1985-03-01T00:01:00,-1,,\'-2+3',
    ]


def test_parquet_holds_typed_columns_of_every_cruise(kit):
    from pyarrow import parquet

    sources = write_cruise(track(2, faa=[1.5, np.nan]), "a"), write_cruise(track(1, faa=3), "b")
    kit("list", *sources, "-Fngdcid,time,faa", "--output=out.parquet")
    table = parquet.read_table("out.parquet").to_pydict()
    assert (table["ngdcid"], table["faa"]) == (["a", "a", "b"], [1.5, None, 3])
    assert table["time"][0] == START


def test_a_failed_listing_keeps_the_old_output_and_never_the_source(kit):
    source = write_cruise(track(1))
    kit("list", source, "-Flat", "--output=out.txt")
    kit("list", source, "-Fnone", "--output=out.txt", status=2)
    assert Path("out.txt").read_text() == "20.2\n"
    assert "would replace" in kit("list", source, "--output", source, status=2).err


def test_every_example_in_the_manual(kit, data):
    shutil.copy(data / "cruises/01010221.mgd77", ".")
    Path("cruises.lis").write_text("01010221\n")
    kit("manage", "01010221", "-Ae", "--errata", data / "errata/01010221.e77")
    grid = data / "grids/faa_30m.nc"
    kit("manage", "01010221", f"-Ag{grid}", "-Igrav12_2/Satellite gravity/mGal/f/1/0/none")

    def listed(*options):
        return kit("list", "=cruises.lis", *options)

    part = listed("-Da1971-06-03T20:45", "-Sb5000", "-Fdist,azim,faa,depth").numbers
    assert part[0, 0] == 0 and 0 < part[-1, 0] < 5
    assert listed("-Flon,lat,faa", "-R-40/-30/25/35", "-bo").raw == b""
    assert listed("-Fdepth,DEPTH>9000,BTC!=1").out == ""
    assert listed("-Fdepth,DEPTH>4800,BTC!=1").column.min() > 4800
    shallow = listed("-E", "-Ia", "-Fdist,faa,grav12_2,depth<3000").numbers
    assert len(shallow) > 0 and np.isfinite(shallow).all()
    flagged = len(listed("-Ia", "-Fdist,faa,grav12_2:+faa").rows)
    assert flagged == len(listed("-Flon:-lat").rows) - len(listed("-Flon:-faa").rows)
    assert listed("-Flon,lat,mag,faa", "-Af2,4", "-Am2").numbers.shape == (10146, 4)


@settings(max_examples=300, derandomize=True, database=None, deadline=None)
@given(
    st.lists(
        st.floats(allow_infinity=False)
        | st.floats(-1e6, 1e6)
        | st.builds(lambda n, k: n / 10**k, st.integers(-(10**13), 10**13), st.integers(0, 14)),
        min_size=1,
    )
)
def test_numbers_are_written_as_c_writes_them(values):
    written = [row.tobytes().replace(b"\0", b"") for row in numerals.general(np.array(values))]
    assert written == [b"NaN" if np.isnan(x) else b"%.12g" % (x + 0.0) for x in values]


@pytest.mark.parametrize("name", ["a.h77t", "other.m77t", "a.E77"])
def test_a_listing_replaces_no_other_cruise_file(kit, name):
    Path(name).write_text("kept")
    assert "would replace" in kit("list", write_cruise(track(1)), "--output", name, status=2).err
    assert Path(name).read_text() == "kept"
