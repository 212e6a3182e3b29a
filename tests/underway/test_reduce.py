"""reduce, on a simulated ship and on real logs."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
import sea
from sea import BIAS, KNOT, NEW_YEAR, SCALE

import mgd77kit
from mgd77kit.geophysics import filters
from mgd77kit.geophysics.gravity import eotvos_of
from mgd77kit.underway.config import Tie, read_config
from mgd77kit.underway.gravimeter import anomalies, meter_error

METER = f'[gravity]\nfiles = "bgm"\nscale = {SCALE}\nbias = {BIAS}\n'


def metres_off(cruise, voyage):
    at = np.searchsorted(voyage.time, cruise["time"])
    east = (cruise["lon"] - voyage.lon[at] + 180) % 360 - 180
    return 111e3 * np.hypot(
        east * np.cos(np.radians(cruise["lat"])), cruise["lat"] - voyage.lat[at]
    )


def test_the_newark_tie(kit):
    tie = [
        "tie",
        "--reference=980228.95",
        "--potsdam=13.6",
        "--below-pier=5.83",
        "--reading=980247.8",
    ]
    printed = " ".join(kit(*tie, "--previous=2.80", "--days=31").out.split())
    for row in ("pier 980242.55", "meter 980244.36", "Mistie 3.44 ", "per day 0.021 "):
        assert row in printed
    by_dates = kit(*tie, "--previous=2.8", "--time=2000-08-12", "--previous-time=2000-07-12").out
    assert "0.021" in by_dates and "time = 2000-08-12T00:00:00\nmistie = 3.44" in by_dates
    landed = json.loads(kit(*tie, "--pier=101", "--pier=103", "--station=100", "--json").out)
    assert landed["mistie"] == pytest.approx(3.44 - 2 * 1.06, abs=0.01)
    assert "--days" in kit(*tie, "--previous=2.8", status=2).err


@pytest.mark.parametrize(
    ("raw", "error", "lat", "knots", "printed"),
    [
        (978253.6, 4.5, 16 + 11.86 / 60, (1.329, -4.333), (9.7, -175.9)),
        (980735.0, 2.8 - 0.1, 45 + 54.1583 / 60, (-1.610, 0), (-8.4, 22.2)),
    ],
)
def test_the_reports_records(raw, error, lat, knots, printed):
    eot = eotvos_of(lat, KNOT * knots[0], KNOT * np.hypot(*knots))
    assert (eot, anomalies(raw, error, lat, eot, 1980)["faa"]) == pytest.approx(printed, abs=0.2)


def test_drift_runs_between_ties_and_on_at_the_last_known_rate():
    days, ties = (
        np.array([-10, 5, 20, 40.0]) * 86400,
        [Tie(0, 2), Tie(10 * 86400, 3), Tie(30 * 86400, 2)],
    )
    np.testing.assert_allclose(meter_error(days, ties), [1, 2.5, 2.5, 1.5])
    np.testing.assert_allclose(meter_error(days, ties[:1], 0.011), [1.89, 2.055, 2.22, 2.44])


@pytest.mark.parametrize("width", [360, 480])
def test_the_gaussian_is_that_of_gmt_filter1d(gmt, width):
    voyage = sea.sail(2000)
    table = np.column_stack([np.arange(2000), voyage.felt]).tobytes()
    theirs = gmt("filter1d", f"-Fg{width}", "-E", "-bi2d", stdin=table).numbers[:, 1]
    np.testing.assert_allclose(filters.gaussian(voyage.felt, width), theirs, rtol=0, atol=1e-4)


def test_a_day_at_sea_across_new_year_and_180(kit, reduced):
    turns = ((15000, 90), (30000, -120), (51000, 40), (70000, 170))
    voyage = sea.sail(86400, turns=turns, current=(0.3, -0.4))
    second = np.arange(86400)
    has_gps = (second < 50000) | (second > 53600)
    sea.write_fixes("nav.366", voyage, has_gps & (second < 43200))
    sea.write_fixes("nav.001", voyage, has_gps & (second >= 43200))
    sea.write_counts("bgm", voyage, second % 7001 != 7000, error=3 + second / 86400)
    way = (sea.sentence(f"VDVHW,{x:.1f},T,,M,10.0,N,,K") for x in voyage.heading[::3])
    sea.write_log("log", voyage.time[::3], way)
    ties = "".join(
        f"[[tie]]\ntime = {when}T12:00:00\nmistie = {x}\n"
        for when, x in (("2020-12-31", 3), ("2021-01-01", 4))
    )
    cruise, said = reduced(f'[speed_log]\nfiles = "log"\n{METER}{ties}')

    assert np.array_equal(cruise["time"], voyage.time[::60])
    assert cruise["lon"].min() < -179 and cruise["lon"].max() > 179
    at = second[::60]
    steady = np.all(
        [(at < start - 600) | (at > start + abs(x) / 0.3 + 600) for start, x in turns], 0
    )
    assert metres_off(cruise, voyage)[steady].max() < 10
    assert np.array_equal(cruise["ptc"] == 3, ~has_gps[::60])
    current = re.search(r"dead reckoning, with set (\d+) degrees and drift (\S+) knots", said)
    assert list(map(float, current.groups())) == pytest.approx([143.1, 0.5 / KNOT], rel=0.02)
    misfit = cruise["faa"] - voyage.faa[::60]
    assert np.isfinite(misfit).mean() > 0.99 and np.sqrt(np.nanmean(misfit**2)) < 1
    assert not cruise.flagged("faa").any()
    findings = json.loads(kit("sniff", "sim.nc", "--json").out)["findings"]
    assert [f["message"] for f in findings if f["field"][0] == "H" or f["group"] == "NAV"] == []
    assert any("equivalent to gobs-IGF80 " in f["message"] for f in findings)


def test_gravity_is_not_filtered_across_a_gap(reduced, hour):
    second = np.arange(3601)
    sea.write_counts("bgm", hour, (second < 1500) | (second > 1530), error=500.0 * (second > 1500))
    cruise, said = reduced(METER)
    misfit = cruise["faa"] - hour.faa[::60]
    assert np.flatnonzero(np.isnan(misfit)).tolist() == [*range(4), *range(22, 29), *range(58, 61)]
    assert np.nanmax(np.abs(misfit - 500 * (second[::60] > 1500))) < 2.5
    assert "gap 2021-01-01T00:24:59 to 2021-01-01T00:25:31" in said


def test_a_gravity_spike_is_flagged(kit, reduced, hour):
    sea.write_counts("bgm", hour, error=15000.0 * (np.arange(3601) == 1800))
    cruise, _ = reduced(METER + "bad_counts = 0")
    assert cruise.flagged("faa")[30] and cruise["gqc"][30] == 5 and cruise.flagged("faa").sum() < 9
    kit("reduce", "c.toml", "--output=sim.mgd77")
    assert np.isnan(mgd77kit.read("sim.mgd77")["faa"][30])


def test_each_kind_of_bad_fix_is_dropped_and_counted(reduced, hour):
    lines, stamps = Path("nav").read_text().splitlines(), sea.stamps(hour.time)

    def fix(k, north=0.0, **state):
        return f"{stamps[k]}Z {sea.gga(stamps[k], hour.lon[k], hour.lat[k] + north, **state)}"

    lines[0] = fix(0, north=1)
    lines[100] = lines[100].replace(",S,", ",N,")
    lines[200] = lines[200][:60]
    lines[300] = "~~noise~~"
    lines[400] = fix(3000)
    lines[500], lines[600], lines[700] = fix(500, dop=9), fix(600, quality=0), fix(700, quality=1)
    lines[800] = f"{stamps[800]}Z " + sea.sentence("GPGGA,001320,35x0,S,17930.0,E,2,9,1,3,M,2,M,,")
    lines[900:960] = [fix(k, north=0.5) for k in range(900, 960)]
    Path("nav").write_text("\n".join(lines))
    cruise, said = reduced("differential_only = true")
    assert dict(x[::-1] for x in re.findall(r"dropped (\d+): (.*)", said)) == {
        "no readable time stamp": "1", "bad checksum": "2", "no fix": "1", "DOP over 4": "1",
        "not differential": "1", "malformed": "1", "out of order or repeated": "1",
        "impossible speed": "61",
    }  # fmt: skip
    assert len(cruise) == 60 and metres_off(cruise, hour).max() < 5


def test_short_gaps_are_bridged_and_long_ones_without_a_log_stay_open(reduced, hour):
    second = np.arange(3601)
    sea.write_fixes(
        "nav", hour, ~(((second > 590) & (second < 760)) | ((second > 1790) & (second < 2000)))
    )
    cruise, said = reduced()
    minutes = (cruise["time"] - NEW_YEAR) // 60
    assert sorted(set(range(61)) - set(minutes)) == [30, 31, 32, 33]
    assert minutes[cruise["ptc"] == 3].tolist() == [10, 11, 12]
    assert "no speed log and heading" in said and metres_off(cruise, hour).max() < 5


def lamont_stamps(time):
    return [f"2021+001:{stamp[11:]}" for stamp in sea.stamps(time)]


def lamont_place(lon, lat):
    return f"S {int(-lat)} {-lat % 1 * 60:.4f} E {int(lon):03} {lon % 1 * 60:.4f}"


def write_lamont(name, time, payloads):
    Path(name).write_text(
        "".join(f"{a} {b}\n" for a, b in zip(lamont_stamps(time), payloads, strict=True))
    )


def test_lamonts_raw_logs(reduced, hour):
    rows = np.r_[0:1200:10, 1800:3601:10]
    write_lamont(
        "nav",
        hour.time[rows],
        (f"{lamont_place(hour.lon[k], hour.lat[k])} P-trimble" for k in rows),
    )
    write_lamont("fu", hour.time[::3], ["- 10.0 80.0 81.5"] * 1201)
    weather = (
        "17.5 {} 19.6 21.3 24.6 29.3 303 302 2 0 0 0 0 0 0 0 28.7 28.7 28.6 28.8 69 67 75 1011.3"
    )
    write_lamont("wx", hour.time[:3600:30], [weather.format(350), weather.format(20)] * 60)
    write_lamont("ct", hour.time[::60], [f"{20 + k / 10} 00" for k in range(61)])
    shots = (f"{295 + k:06} {lamont_place(179.5, -35)} strike1" for k in range(6))
    write_lamont("ts", hour.time[65:185:20], shots)
    logs = {"speed_log": "fu", "weather": "wx", "sea_temperature": "ct", "shots": "ts"}
    sections = "".join(f'[{name}]\nfiles = "{file}"\n' for name, file in logs.items())
    cruise, _ = reduced(sections + '[[extra]]\nname = "status"\nfiles = "ct"\ncolumn = 2\n')
    assert len(cruise) == 61 and metres_off(cruise, hour).max() < 3 and cruise["drift"][25] < 0.01
    wanted = {"true_wind_direction": 5, "wind_speed": 21.3, "wind_direction": 302, "humidity": 69}
    wanted |= {
        "air_temperature": 28.7,
        "air_pressure": 1011.3,
        "sea_temperature": 20.5,
        "status": 0,
    }
    assert {name: cruise[name][5] for name in wanted} == wanted
    assert cruise["sspn"][:5].tolist() == [b"", b"295", b"298", b"300", b""]
    assert cruise["sln"][1] == b"strike1"


def test_rmc_alone_and_a_logger_on_local_time(reduced, hour):
    def rmc(stamp, lon, lat):
        clock, *place = sea.gga(stamp, lon, lat).split(",")[1:6]
        return sea.sentence(f"GNRMC,{clock},A,{','.join(place)},10.0,80.0,010121,,,A")

    sea.write_log("nav", hour.time + 7200, map(rmc, sea.stamps(hour.time), hour.lon, hour.lat))
    assert "clock_offset = -7200" in reduced(status=1)[1]
    assert reduced('time = "logger"')[0]["time"][0] == NEW_YEAR + 7200
    sea.write_log("nav", hour.time, map(rmc, sea.stamps(hour.time), hour.lon, hour.lat))
    assert metres_off(reduced()[0], hour).max() < 2


@pytest.mark.usefixtures("gmt")
def test_depths_are_medians_without_zeros_and_carter_corrected(reduced):
    voyage = sea.sail(301, start=NEW_YEAR, lon=-42.79, lat=45.9)
    sea.write_fixes("nav", voyage)
    sea.write_log(
        "hs", NEW_YEAR + np.arange(95, 150, 10), ["0", "4661", "0", "4662", "9000", "0.0"]
    )
    cruise, said = reduced('[bathymetry]\nfiles = "hs"')
    assert (cruise["twt"][2], cruise["bcc"][2], np.isfinite(cruise["depth"]).sum()) == (
        6.216,
        63,
        1,
    )
    assert cruise["depth"][2] == pytest.approx(4684, abs=0.5) and "dropped 3: zero" in said


def test_magnetics_are_despiked_and_referred_to_igrf(reduced, hour):
    import ppigrf

    field = 52000 + 100 * np.sin(np.arange(301) / 20)
    spoiled = field.copy()
    spoiled[[50, 148, 149, 150]] = 900, 52600, 52600, 52600
    sea.write_log("mg", hour.time[::12], (f"{x:.2f}" for x in spoiled))
    cruise, said = reduced('[magnetics]\nfiles = "mg"')
    assert "dropped 1: outside 19000 to 72000" in said and "dropped 3: spike" in said
    np.testing.assert_allclose(cruise["mtf1"], field[::5], atol=6)
    vector = ppigrf.igrf(cruise["lon"][9], cruise["lat"][9], 0, sea.datetime(2021, 1, 1))
    assert cruise["mag"][9] == pytest.approx(cruise["mtf1"][9] - np.linalg.norm(vector), abs=0.3)


def test_the_template_holds_the_defaults_and_every_format_gets_a_header(kit, hour):
    text = kit("reduce", "--template").out.replace('id = ""', 'id = "SIM"')
    text = text.replace("\nfiles = []", '\nfiles = ["nav"]')
    Path("plain.toml").write_text(text.replace('# Country = ""', 'Country = "Aotearoa"'), "utf-16")
    singles = re.sub(r"(?s)# \[\[.*?\n\n", "", text)
    Path("full.toml").write_text(re.sub(r"(?m)^# (?=[a-z_]+ = )", "", singles))
    plain, full = read_config(Path("plain.toml")), read_config(Path("full.toml"))
    assert repr(plain).replace("'Country': 'Aotearoa'", "") == repr(full)
    kit("reduce", "plain.toml")
    assert "--force" in kit("reduce", "plain.toml", status=1).err
    kit("reduce", "plain.toml", "--output=SIM.mgd77", "--output=SIM.nc")
    for suffix in ("m77t", "mgd77", "nc"):
        header = mgd77kit.read(f"SIM.{suffix}").header
        assert (header["Country"], header.date("Survey_Departure")) == ("Aotearoa", "20210101")
        assert "no errors" in kit("sniff", f"SIM.{suffix}").out


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ("max_dopp = 3", "did you mean max_dop"),
        ('max_dop = "3"', "must be a number"),
        ("smooth_points = 8", "must be odd"),
        ("resample = 0", "at least"),
        ("[gravity]\nformula = 1984", "choose from 1930"),
        ("[[tie]]\nmistie = 1", "a time and a mistie"),
        ('[magnetics]\nfiles = "absent*"', "absent*: no such log file"),
        ('[magnetics]\nfiles = "c.toml"', "no line with a time stamp"),
        ("max_dop = 0.1", "3601 DOP over 0.1"),
        ("max_dop = = 1", "line 5"),
    ],
)
def test_a_wrong_configuration_names_its_cause(reduced, hour, more, cause):
    assert cause in reduced(more, status=1)[1]
    assert not Path("sim.nc").exists()


def medians(time, values, wanted):
    return np.array([np.median(values[(time >= t - 30) & (time < t + 30)]) for t in wanted])


def plain_split(path):
    rows = [line.replace(",", " ").split() for line in path.read_text().splitlines()]
    return np.array([row[0][:-1] for row in rows], "datetime64[ms]").astype(float) / 1000, rows


@pytest.mark.usefixtures("gmt")
@pytest.mark.parametrize(
    ("ship", "nav", "sounder"),
    [("NBP1406", "s330", "knud"), ("NBP1406", "s330", "mbdp"), ("SKQ201822S", "cnav", "")],
)
def test_real_logs(kit, reduced, data, ship, nav, sounder):
    logs = data / "underway" / ship
    depths = f'[bathymetry]\nfiles = "{logs}/*{sounder}*"\n' * bool(sounder)
    cruise, said = reduced(f'{depths}[gravity]\nfiles = "{logs}/*gr*v*"', f"{logs}/*{nav}*")
    findings = json.loads(kit("sniff", "sim.nc", "--json", "--coast").out)["findings"]
    assert len(cruise) >= 10 and not [f for f in findings if f["field"] in ("nav", "time")]
    assert "those of the Ewing's meter" in said
    time, rows = plain_split(next(logs.glob(f"*{nav}*")))
    is_rmc = np.array([row[1].endswith("RMC") for row in rows])
    lat, knots, course = np.array(
        [[row[k] for k in (4, 8, 9)] for row in rows if row[1].endswith("RMC")], float
    ).T
    lat = lat // 100 + lat % 100 / 60
    np.testing.assert_allclose(
        np.abs(cruise["lat"]), np.interp(cruise["time"], time[is_rmc], lat), atol=3e-4
    )
    eotvos = (
        7.5038 * knots * np.sin(np.radians(course)) * np.cos(np.radians(lat)) + 0.004154 * knots**2
    )
    assert np.nanmean(cruise["eot"]) == pytest.approx(eotvos.mean(), abs=1)
    if sounder:
        time, rows = plain_split(next(logs.glob(f"*{sounder}*")))
        depth = np.array([float(row[2]) + float(row[3]) * (sounder == "mbdp") for row in rows])
        logged = cruise["depth"] if sounder == "mbdp" else 750 * cruise["twt"]
        np.testing.assert_allclose(logged, medians(time, depth, cruise["time"]), atol=0.051)
        assert ("no Carter correction" in said) == (sounder == "mbdp")
        assert (np.abs(cruise["depth"] - 750 * cruise["twt"]) < 40).all()


def test_the_jr378_log_gives_the_medians_of_its_archived_cruise(reduced, data):
    log = data / "underway/jr378/X378_L1T.XYZ"
    cruise, _ = reduced(f'lon_column = 3\nlat_column = 4\n[magnetics]\nfiles = "{log}"', log)
    archived = mgd77kit.read(data / "cruises/jr378m_1.m77t")
    logged = np.round(archived["time"] - 3600 * archived["tz"], 1)
    assert len(cruise) > 1500
    for name, tolerance in (("mtf1", 0.3), ("lat", 3e-4), ("lon", 3e-4)):
        off = np.abs(cruise[name] - medians(logged, archived[name], cruise["time"]))
        assert np.percentile(off, 99) < tolerance, name


def test_a_late_tie_and_mixed_up_columns_are_named(reduced, hour):
    sea.write_counts("bgm", hour)
    assert (
        "365 days before its first tie"
        in reduced(f"{METER}[[tie]]\ntime = 2022-01-01\nmistie = 1")[1]
    )
    sea.write_log("xyz", hour.time, ["45000,177.5,-23.5"] * len(hour.time))
    assert "lat_column right" in reduced("lon_column = 3\nlat_column = 2", "xyz", status=1)[1]
    assert "both field and" in reduced('[magnetics]\nfiles = "xyz"\ndepth_column = 1', status=1)[1]
