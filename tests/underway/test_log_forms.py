"""The forms of log that need no column numbers, and the configuration that --init writes."""

import gzip
import re
import tomllib
from pathlib import Path

import numpy as np
import pytest
import sea
from sea import BIAS, NEW_YEAR, SCALE

import mgd77kit
from mgd77kit.formats.logs import stamped
from mgd77kit.underway.account import Account
from mgd77kit.underway.clocks import LoggerClock
from mgd77kit.underway.config import read_config
from mgd77kit.underway.fixes import Steering, read_fixes
from mgd77kit.underway.meters import read_meter

VOYAGE = sea.sail(601, start=NEW_YEAR - 300, lon=-30, lat=20)  # over midnight and the new year
STAMPS = sea.stamps(VOYAGE.time)


def fixes(form):
    for stamp, time, lon, lat in zip(STAMPS, *VOYAGE[:3], strict=True):
        gga = sea.gga(stamp, lon, lat)
        clock, place = gga.split(",")[1], ",".join(gga.split(",")[2:6])
        zda = sea.sentence(f"GPZDA,{clock},{stamp[8:10]},{stamp[5:7]},{stamp[:4]},,")
        yield {
            "POSIX": f"{time + 0.25:.3f} {gga}",
            "POSIX ms": f"{time * 1000:.0f},{gga}",
            "bare": f"{gga}\n{sea.sentence('GPHDT,80.0,T')}" + f"\n{zda}" * bool(time % 200 == 110),
            "GLL": f"{stamp}Z " + sea.sentence(f"GPGLL,{place},{clock},A,D"),
            "old GLL": f"{stamp}Z $GPGLL,{place}",
            "GNS": f"{stamp}Z " + sea.sentence(f"GNGNS,{clock},{place},NA,12,0.9,1,1,,"),
            "R2R": f"{stamp}Z\t{lon:.7f}\t{lat:.7f}\t2\t12\t0.9\t20",
            "GeoCSV": f"{stamp}Z,{lat:.7f},{lon:.7f},2",
        }[form]


TITLES = {
    "R2R": "// Datetime [UTC], Longitude [deg], Latitude [deg], GPS quality indicator, "
    "Number of GPS satellites, Horizontal dilution of precision, Antenna height [m]\n"
    "// Creation date: 2021\n",
    "GeoCSV": "#dataset: GeoCSV 2.0\n#field_unit: ISO_8601,degree_north,degree_east,(unitless)\n"
    "iso_time,ship_latitude,ship_longitude,nmea_quality\n",
}


@pytest.mark.parametrize(
    "form", ["POSIX", "POSIX ms", "bare", "GLL", "old GLL", "GNS", "R2R", "GeoCSV"]
)
def test_each_form_of_fix_gives_the_track(reduced, monkeypatch, form):
    monkeypatch.setattr(stamped, "_BLOCK", 6000)  # so that some blocks have no date or title
    text = TITLES.get(form, "") + "\n".join(fixes(form))
    Path("nav").write_text(text)
    cruise, _ = reduced()
    np.testing.assert_array_equal(cruise["time"], VOYAGE.time[::60])
    np.testing.assert_allclose(
        [cruise["lon"], cruise["lat"]], [VOYAGE.lon[::60], VOYAGE.lat[::60]], atol=3e-5
    )


def test_named_qualities_drop_fixes_as_those_of_gga_do(reduced):
    lines = list(fixes("R2R"))
    lines[5], lines[9] = lines[5].replace("\t2\t", "\t0\t"), lines[9].replace("\t0.9\t", "\t9\t")
    Path("nav").write_text(TITLES["R2R"] + "\n".join(lines))
    said = reduced()[1]
    assert "dropped 1: no fix" in said and "dropped 1: DOP over 4" in said


@pytest.mark.usefixtures("gmt")
@pytest.mark.parametrize(
    ("name", "record", "keys", "twt"),
    [
        ("d", "$SDDBS,14763.8,f,4500.0,M,2460.6,F", "draft = 5", 6),
        ("d", "$SDDBT,14763.8,f,,M,,F", "", 6),
        ("d", "$PKEL99,3.5kHz,4500.0,1,,,,1500,20.0,-30.0", "", 6),
        ("d", "3.5kHz,0.00,0,12.0kHz,4389.0,1,1463,20.0,-30.0", "", 6),
        ("d", "$PKEL99,------,01012021,HF,00.00,0,+008.50,LF,4500,1,+008.50,1500", "", 6),
        ("d", "$KIDPT,4492.00,8.00,12000.0", "", None),
        ("d", "$KIDPT,4492.00,8.00,12000.0", "corrected = false", 6),
        ("d", "$KIDPT,4492.00,8.00,12000.0", 'sounder = "single"', 6),
        ("em122_cb", "4500.0", "", None),
        ("d", "4500.0", 'sounder = "multibeam"', None),
        ("d", "4500.0", "corrected = true", None),
        ("september", "4500.0", "", 6),
    ],
)
def test_only_a_single_beam_gets_carters_correction(reduced, name, record, keys, twt):
    sea.write_fixes("nav", VOYAGE)
    sea.write_log(name, VOYAGE.time, [record] * 601)
    cruise, said = reduced(f'[bathymetry]\nfiles = "{name}"\n{keys}')
    if twt:
        assert set(cruise["twt"]) == {twt} and cruise["depth"][0] > 4510 and "single beam" in said
    else:
        assert set(cruise["depth"]) == {4500} and "taken as a multibeam" in said


@pytest.mark.parametrize(
    ("record", "sensor_depth"),
    [
        ("{}Z $ 36000.123,1234,0567", np.nan),
        ("{}Z $36000.123", np.nan),
        ("{}Z *20.366/00:00:00.0 F:036000.123 S:150 D:+005.1m A000.00 L0 0965ms Q:99", 5),
        ("*{own} F:036000.123 S:150 D:+005.1m L0 0965ms Q:99", 5),
    ],
)
def test_magnetometers(reduced, record, sensor_depth):
    sea.write_fixes("nav", VOYAGE)
    own = [f"{'20.366' if x < '2021' else '21.001'}/{x[11:21]}" for x in STAMPS]
    Path("mag").write_text(
        "\n".join(record.format(x, own=y) for x, y in zip(STAMPS, own, strict=True))
    )
    cruise, _ = reduced('[magnetics]\nfiles = "mag"')
    assert set(cruise["mtf1"]) == {36000.1}
    np.testing.assert_array_equal(cruise["msd"], sensor_depth)


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("{}Z $GPVTG,1,T\n$GPGSA,M,3\n$GPGSA,M,3", "holds the sentences GPGSA, GPVTG"),
        ("{}Z 04:025000 00", "holds BGM-3 records"),
        ("time,heave,pitch\n{}Z,0.1,0.2", "holds the columns 1 heave, 2 pitch"),
        ("{}Z 7.5 8.5", "columns with no names, such as '7.5 8.5'"),
        (
            "$GPGGA,000000,2000.0,N,03000.0,W,2,9,1,3,M,2,M,,",
            "GPGGA, and no ZDA or RMC for the date",
        ),
    ],
)
def test_an_error_says_what_the_file_does_hold(reduced, line, said):
    Path("nav").write_text("\n".join(map(line.format, STAMPS)))
    assert said in reduced(status=1)[1]


@pytest.mark.parametrize(
    ("name", "stamp", "lon", "lat"),
    [
        ("SR2302_nav.raw", "2023-01-20T15:35:47.44", -117.236722, 32.707248),
        ("NBP_2301_nav.d013", "2023-01-13T00:00:01.81", -179.7606, -75.3359),
        ("AT05_01_bgm.RGS", "2022-06-30T23:59:59.533", -70.671852, 41.523386),
        ("DGStest_laptop.dat", "2019-07-11T00:00:00", -10.317187, 48.073118),
        ("MGL_dgsdata.y2025d254", "2025-09-11T00:00:00.91", -112.378688, 23.067227),
        ("SKQ_dgs_proc.20241213T0000Z", "2024-12-12T23:59:55", -157.877075, 21.315802),
    ],
)
def test_the_first_fix_of_real_samples(data, name, stamp, lon, lat):
    Path("c.toml").write_text(
        f'cruise.id = "T"\nnavigation.files = "{data}/underway/samples/{name}"'
    )
    first = read_fixes(read_config(Path("c.toml")), Account("n"), Steering([], []))[0][:, 0]
    assert first[0] == pytest.approx(
        np.datetime64(stamp, "ms").astype(float) / 1000, abs=0.01, rel=0
    )
    np.testing.assert_allclose(first[1:], [lon, lat], atol=1e-4, rtol=0)


@pytest.mark.parametrize(
    ("name", "mgal"),
    [
        ("AT05_01_bgm.RGS", 980329.272),
        ("DGStest_laptop.dat", 12295.691),
        ("MGL_dgsdata.y2025d254", 1483.187),
        ("SKQ_dgs_proc.20241213T0000Z", 9288.405),
        ("TN400_dgs_proc.Raw", 9995.952),
    ],
)
def test_the_first_reading_of_real_samples(data, name, mgal):
    Path("c.toml").write_text(f'cruise.id = "T"\ngravity.files = "{data}/underway/samples/{name}"')
    assert read_meter(read_config(Path("c.toml")), LoggerClock(), Account("g"))[1][
        0
    ] == pytest.approx(mgal, abs=0.002)


def with_calibration(scale, bias):
    text = Path("cruise.toml").read_text()
    text = re.sub(
        r"(?m)^bias = .*", f"bias = {bias}", re.sub(r"(?m)^scale = .*", f"scale = {scale}", text)
    )
    Path("cruise.toml").write_text(text)


def test_init_finds_each_instrument_among_days_and_clutter(kit):
    voyage = sea.sail(3601, start=NEW_YEAR - 1800)
    folder = Path('leg "1" [a]/raw')
    (folder / "nav").mkdir(parents=True)
    for day, rows in (("366", slice(1800)), ("001", slice(1800, None))):
        sea.write_fixes(folder / f"nav/gps1.{day}", voyage, rows)
        sea.write_counts(folder / f"bgm.{day}", voyage, rows)
        sea.write_fixes(folder / f"nav/gps2.{day}", voyage, rows)
    sea.write_counts(folder / "old_bgm", sea.sail(99, start=1e9))
    sea.write_log(folder / "wind", voyage.time, ["$WIMWV,20,R,9,N,A"] * 3601)
    (folder / "notes.bin.gz").write_bytes(gzip.compress(bytes(range(256)) * 9))
    (folder / "empty").touch()
    said = kit("reduce", "--init", folder).out
    assert "nav/gps1.* (2 files): [navigation] NMEA GGA" in said and "sentences WIMWV" in said
    assert "gps2.* (2 files): NMEA GGA fixes; not used" in said
    assert "old_bgm: BGM-3 gravimeter; not used, as its dates" in said
    assert tomllib.loads(Path("cruise.toml").read_text())["cruise"]["id"] == 'leg "1" [a]'
    with_calibration(SCALE, BIAS)
    kit("reduce", "cruise.toml", "--output=a.nc")
    assert np.abs(mgd77kit.read("a.nc")["faa"] - voyage.faa[::60])[8:-8].max() < 1
    assert "--force" in kit("reduce", "--init", folder, status=1).err


def test_init_with_no_positions_says_what_it_found_and_writes_nothing(kit):
    Path("logs").mkdir()
    sea.write_counts("logs/bgm", VOYAGE)
    said = kit("reduce", "--init", "logs", status=1).err
    assert "no log there has positions" in said and "BGM-3" in said
    assert not Path("cruise.toml").exists()


@pytest.mark.usefixtures("gmt")
@pytest.mark.parametrize(
    ("ship", "fields"),
    [("NBP1406", ["depth", "faa"]), ("SKQ201822S", ["faa"]), ("jr378", ["mag", "msd"])],
)
def test_init_and_reduce_on_real_logs(kit, data, ship, fields):
    kit("reduce", "--init", data / "underway" / ship)
    with_calibration(5.0, 855500)
    assert "Ewing" not in kit("reduce", "cruise.toml").err
    cruise = mgd77kit.read(f"{ship}.m77t")
    assert [name for name in ("depth", "faa", "mag", "msd") if cruise.has(name)] == fields
