"""Gravity in turns and rough seas, the tide, and the DgS meter."""

from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pytest
import sea
from sea import BIAS, NEW_YEAR, SCALE

import mgd77kit
from mgd77kit.geophysics import filters, waves
from mgd77kit.geophysics.tide import earth_tide

METER = f'[gravity]\nfiles = "bgm"\nscale = {SCALE}\nbias = {BIAS}\n'
INNER = slice(8, -8)  # the records for which both filters have their whole window


def misfit(cruise, voyage):
    return cruise["faa"] - np.interp(cruise["time"], voyage.time, voyage.faa)


def rough_sea(size, height, seed=1):
    """mGal of waves with periods from 6 to 14 s, which never repeat."""
    random, frequency = np.random.default_rng(seed), np.fft.rfftfreq(size)
    spectrum = np.exp(-(((frequency - 0.11) / 0.03) ** 2) / 2) * frequency**2
    felt = np.fft.irfft(spectrum * np.exp(2j * np.pi * random.random(len(frequency))), size)
    return height * felt / felt.std()


@pytest.mark.parametrize("turn", [30, -60, 90, -120, 180])
@pytest.mark.parametrize("fixes_every", [1, 10])
def test_turns_in_waves_with_bad_counts_stay_within_a_mgal(reduced, turn, fixes_every):
    voyage = sea.sail(3601, start=NEW_YEAR, lat=20, turns=[(1500, turn)])
    error = rough_sea(3601, 15000, abs(turn))
    error[[700, 1550, 1700, 2900]] += [50000, -3000, 800, 4e6]
    error[2200:2204] -= 30000
    sea.write_fixes("nav", voyage, slice(None, None, fixes_every), scatter=2)
    sea.write_counts("bgm", voyage, np.arange(3601) != 1600, error)
    cruise, said = reduced(METER)
    assert np.abs(misfit(cruise, voyage)[INNER]).max() < 1
    assert np.isfinite(cruise["faa"][4:-3]).all() and not cruise.flagged("faa").any()
    assert "from the waves around them: 8" in said


def test_a_slow_logger_and_a_lagging_meter_are_allowed_for(reduced):
    voyage = sea.sail(3601, start=NEW_YEAR, turns=[(1500, 180)])
    stamps = sea.stamps(voyage.time)
    sea.write_log("nav", voyage.time - 20, map(sea.gga, stamps, voyage.lon, voyage.lat))
    sea.write_counts("bgm", voyage._replace(time=voyage.time - 20 + 12))
    assert np.abs(misfit(reduced(METER)[0], voyage)[INNER]).max() > 2
    assert np.abs(misfit(reduced(METER + "lag = 12")[0], voyage)[INNER]).max() < 1


def test_gravity_is_left_out_where_a_turn_could_have_gone_unseen(reduced):
    voyage, second = sea.sail(5401, start=NEW_YEAR, turns=[(2410, 170)]), np.arange(5401)
    sea.write_fixes("nav", voyage, (second <= 2400) | (second >= 3000))
    sea.write_counts("bgm", voyage)
    cruise, said = reduced(METER)
    assert np.nanmax(np.abs(misfit(cruise, voyage))) < 2.5 and "too near a gap" in said


@pytest.mark.parametrize("kind", ["storm", "squall", "wake", "calm"])
def test_no_real_wave_is_clipped(kind):
    second = np.arange(7200.0)
    heave = {
        "storm": rough_sea(7200, 100_000),
        "squall": rough_sea(7200, 1000)
        * np.interp(second, [3000, 3030, 3400, 3430], [1, 40, 40, 1]),
        "wake": rough_sea(7200, 300)
        + 3e4 * np.exp(-(((second - 2500) / 6) ** 2)) * np.sin(1.3 * second),
        "calm": 0 * second,
    }[kind]
    felt = 5 * np.round(np.diff(heave, 2) / 5) + 980000
    change = waves.mended(felt, 8)[0] - felt
    assert np.abs(filters.gaussian(filters.gaussian(change, 360), 480)).max() < 0.2


@pytest.mark.parametrize(("ship", "allowed"), [("SKQ201822S", 0.5), ("NBP1406", 3)])
def test_real_seas_are_untouched_and_bad_counts_in_them_are_found(data, ship, allowed):
    lines = next((data / "underway" / ship).glob("*gr*v*")).read_text().splitlines()
    felt = 5.0 * np.array([int(line.split()[1][3:]) for line in lines])
    np.testing.assert_array_equal(waves.mended(felt, 8)[0], felt)
    spoiled, rows = felt.copy(), [400, 1300, 1301, 2500, 3900]
    spoiled[rows] += [9000, -20000, -20000, 50000, -6000]
    mended, is_bad = waves.mended(spoiled, 8)
    assert np.flatnonzero(is_bad).tolist() == rows
    assert np.abs(filters.gaussian(filters.gaussian(mended - felt, 360), 480)).max() < allowed


def test_the_tide_is_shipgravs():
    from shipgrav.grav import longman_tide_prediction

    lon, lat, time = np.random.default_rng(4).uniform([-180, -85, 0], [180, 85, 2e9], (300, 3)).T
    times = np.array([datetime.fromtimestamp(round(each), UTC) for each in time])
    theirs = longman_tide_prediction(lon, lat, times)
    np.testing.assert_allclose(earth_tide(lon, lat, np.round(time)), theirs, atol=0.001)


def test_the_tide_is_added_only_when_asked_and_the_template_asks(kit, reduced, hour):
    sea.write_counts("bgm", hour)
    without, with_it = (reduced(METER + more)[0] for more in ("", "tide = true"))
    tide = earth_tide(without["lon"], without["lat"], without["time"])[INNER].mean()
    assert abs(tide) > 0.05 and "tide" in with_it.header["Gravity_Corrections_Applied"]
    assert np.nanmean(with_it["faa"] - without["faa"]) == pytest.approx(tide, abs=0.03)
    assert "\ntide = true" in kit("reduce", "--template").out


def dgs_records(voyage, has_gps=True, clock_error=0):
    lagged = np.interp(voyage.time - 90, voyage.time, filters.gaussian(voyage.felt, 180)) - 969000
    for k, time in enumerate(voyage.time + clock_error):
        when = datetime.fromtimestamp(time, UTC)
        place = [voyage.lat[k], voyage.lon[k]] if has_gps else [0, 0]
        cells = [lagged[k], voyage.felt[k] - 969000, *[0.5] * 12, *place, 10, 80, 0.1]
        yield ",".join(f"{x:16.10f}" for x in cells) + f",{when:%Y,%m,%d,%H,%M,%S}.00,{k}"


@pytest.mark.parametrize("form", ["bare", "logged late", "with no GPS"])
def test_a_dgs_meter(kit, form):
    voyage = sea.sail(2401, start=NEW_YEAR - 1200, turns=[(1000, 120)])
    sections = '[gravity]\nfiles = "dgs"\nbias = 969000\n'
    if form == "bare":
        Path("dgs").write_text("\n".join(dgs_records(voyage)))
    elif form == "logged late":
        sea.write_log("dgs", voyage.time + 6, dgs_records(voyage))
    else:
        sea.write_log("dgs", voyage.time, dgs_records(voyage, has_gps=False, clock_error=13))
    if form != "bare":
        sea.write_fixes("nav", voyage)
        sections += '[navigation]\nfiles = "nav"\n'
    Path("c.toml").write_text(f'[cruise]\nid = "SIM"\n{sections}')
    assert "Ewing" not in kit("reduce", "c.toml").err
    assert np.abs(misfit(mgd77kit.read("SIM.m77t"), voyage)[INNER]).max() < 1


def test_the_real_dgs_file_agrees_with_shipgravs_corrections(data):
    from shipgrav import grav

    log = data / "underway/samples/DGStest_laptop.dat"
    table = np.loadtxt(log, delimiter=",")
    times = np.array([datetime(*map(int, row), tzinfo=UTC) for row in table[:, 19:25]])
    lat, lon = table[:, 14:16].T
    eotvos = grav.eotvos_full(lon, lat, np.zeros(len(lon)), 1)
    faa = (
        table[:, 1]
        + 969143
        + eotvos
        + grav.longman_tide_prediction(lon, lat, times)
        - grav.wgs_grav(lat)
    )
    faa = filters.gaussian(filters.gaussian(faa, 360)[180:-180], 480)
    Path("c.toml").write_text(
        f'cruise.id = "T"\n[gravity]\nfiles = "{log}"\nbias = 969143\ntide = true'
    )
    with pytest.warns(UserWarning, match="no ..tie"):
        cruise = mgd77kit.reduce("c.toml", [])
    seconds = [each.timestamp() for each in times[180:-180]]
    differences = (cruise["faa"] - np.interp(cruise["time"], seconds, faa))[
        np.isfinite(cruise["faa"])
    ]
    assert len(differences) >= 10 and np.sqrt(np.mean(differences**2)) < 0.3


def test_rgs_records_bring_their_own_calibration_and_fixes(kit, hour):
    counts = np.rint((hour.felt - BIAS) / SCALE).astype(int)
    records = (
        f"{x * SCALE + BIAS:.3f} {x} {time:.3f} {SCALE} {BIAS} BGM3 S210 GPS: {lat:.6f} {lon:.6f} "
        f"{time:.3f} 0 0 UNKNOWN_SRC 0.010 135.000 DEPTH: -999 -999 NONE"
        for x, time, lat, lon in zip(counts, hour.time, hour.lat, hour.lon, strict=True)
    )
    sea.write_log("rgs", hour.time, records)
    for more, level in (("", 0), (f"bias = {BIAS + 7}", 7)):
        Path("c.toml").write_text(f'cruise.id = "SIM"\n[gravity]\nfiles = "rgs"\n{more}')
        kit("reduce", "c.toml", "--force")
        assert np.abs(misfit(mgd77kit.read("SIM.m77t"), hour)[INNER] - level).max() < 1


def kept_within_a_mgal(cruise, least):
    """The field is taken as level, since a filter that ends at a gap errs on a slope."""
    errors = np.abs(cruise["faa"][np.isfinite(cruise["faa"])])
    return len(errors) >= least and errors.max() < 1


def level_hour(**course):
    voyage = sea.sail(3601, start=NEW_YEAR, lat=10, **course)
    return voyage._replace(faa=0 * voyage.faa, felt=voyage.felt - voyage.faa)


@pytest.mark.parametrize(("seconds", "least"), [(15, 53), (30, 46), (1200, 26)])
def test_a_stuck_meter_is_not_believed(reduced, seconds, least):
    voyage = level_hour()
    voyage.felt[1500 : 1500 + seconds] = 980_500
    sea.write_fixes("nav", voyage)
    sea.write_counts("bgm", voyage)
    cruise, said = reduced(METER)
    assert kept_within_a_mgal(cruise, least)
    assert (f"dropped {seconds}: stuck" if seconds > 20 else "around them: 15") in said


def test_a_meter_in_port_is_not_stuck():
    counts = np.diff(np.floor(np.arange(20_000) * 25000.003))  # one more every five minutes
    assert waves.stuck_runs(SCALE * counts) == []


@pytest.mark.parametrize(
    ("metres", "seconds", "least"), [(30, 9999, 46), (100, 9999, 46), (200, 60, 45), (60, 3, 53)]
)
def test_a_jump_of_the_fixes_is_not_taken_for_motion(reduced, metres, seconds, least):
    voyage = level_hour()
    voyage.lon[1500 : 1500 + seconds] += metres / 109_600
    sea.write_fixes("nav", voyage)
    sea.write_counts("bgm", voyage)
    cruise, said = reduced(METER)
    assert kept_within_a_mgal(cruise, least)
    assert ("the position jumps" in said) == (seconds > 3)


@pytest.mark.parametrize(("turn", "least"), [(0, 53), (50, 43)])
def test_a_short_gap_in_the_fixes_costs_gravity_only_in_a_turn(reduced, turn, least):
    voyage, second = level_hour(turns=[(1500, turn)] if turn else []), np.arange(3601)
    sea.write_fixes("nav", voyage, (second <= 1500) | (second >= 1670))
    sea.write_counts("bgm", voyage)
    cruise, said = reduced(METER)
    assert kept_within_a_mgal(cruise, least) and ("course or speed" in said) == bool(turn)


@pytest.mark.parametrize("scatter", [1, 5])
def test_the_scatter_of_fixes_is_no_jump(reduced, scatter):
    voyage = level_hour(turns=[(1500, 180)])
    sea.write_fixes("nav", voyage, scatter=scatter)
    sea.write_counts("bgm", voyage)
    assert kept_within_a_mgal(reduced(METER)[0], 53)


@pytest.mark.parametrize(("seconds", "least"), [(20, 53), (120, 53), (1200, 26)])
def test_a_frozen_position_is_dropped(reduced, seconds, least):
    voyage = level_hour()
    for degrees in (voyage.lon, voyage.lat):
        degrees[1500 : 1501 + seconds] = degrees[1500]
    sea.write_fixes("nav", voyage, scatter=0)
    sea.write_counts("bgm", voyage)
    cruise, said = reduced(METER)
    assert kept_within_a_mgal(cruise, least) and f"{seconds}: position frozen" in said


@pytest.mark.parametrize("change", ["drift", "forward", "back"])
def test_gravity_follows_a_loggers_clock_that_changes(reduced, change):
    voyage, second = level_hour(turns=[(600, 180), (2400, 180)]), np.arange(3601)
    error = {
        "drift": second / 150,
        "forward": -25.0 * (second < 1700),
        "back": 25.0 * (second < 1700),
    }
    logged = voyage.time + error[change]
    sea.write_log("nav", logged, map(sea.gga, sea.stamps(voyage.time), voyage.lon, voyage.lat))
    sea.write_counts("bgm", voyage._replace(time=logged))
    cruise, said = reduced(METER)
    assert kept_within_a_mgal(cruise, 45) and "GPS time is from" in said


DGS = '[gravity]\nfiles = "dgs"\nbias = 969000\n'


def test_a_dgs_clock_that_is_ahead_of_the_logger_gets_a_warning_and_a_remedy(reduced):
    voyage = level_hour(turns=[(1500, 180)])
    sea.write_fixes("nav", voyage)
    sea.write_log("dgs", voyage.time, dgs_records(voyage, clock_error=18))
    assert "set lag = 18" in reduced(DGS)[1]
    cruise, said = reduced(DGS + "lag = 18")
    assert kept_within_a_mgal(cruise, 53) and "set lag" not in said


def test_a_dgs_meter_that_loses_gps_keeps_its_timing(reduced):
    voyage = level_hour(turns=[(2000, 180)])
    sea.write_fixes("nav", voyage)
    records = [*dgs_records(voyage)][:900] + [*dgs_records(voyage, False, 13)][900:]
    sea.write_log("dgs", voyage.time + 15, records)
    assert kept_within_a_mgal(reduced(DGS)[0], 53)


def test_a_meter_whose_rate_changes_loses_only_the_minutes_at_the_change(reduced):
    voyage, second = level_hour(), np.arange(3601)
    sea.write_fixes("nav", voyage)
    sea.write_counts("bgm", voyage, (second < 2400) | (second % 2 == 0))
    assert kept_within_a_mgal(reduced(METER)[0], 46)


def test_the_files_of_two_meters_are_named_in_a_warning(reduced, hour):
    sea.write_counts("bgm1", hour)
    sea.write_counts("bgm2", hour, slice(900, None))
    assert "bgm1 and bgm2 overlap by 45 min" in reduced(METER.replace("bgm", "bgm?"))[1]


@pytest.mark.parametrize(
    "save",
    [
        lambda cells: ";".join(cells).replace(".", ","),
        "\t".join,
        lambda cells: ",".join(f'"{cell}"' for cell in cells),
    ],
)
def test_a_dgs_log_that_a_spreadsheet_saved(reduced, save):
    voyage = level_hour()
    lines = (save(line.replace(" ", "").split(",")) for line in dgs_records(voyage))
    Path("dgs").write_text("\n".join(lines))
    assert kept_within_a_mgal(reduced(DGS, files="dgs")[0], 53)
