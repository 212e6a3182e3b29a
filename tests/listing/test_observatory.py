"""The daily variation from observatories' files."""

import gzip
import shutil
import warnings
from datetime import datetime
from pathlib import Path

import numpy as np
import observatory
import ppigrf
import pytest
from observatory import DAY, HOUR, LAT, LEVEL, LON, MIDNIGHT, iaga, quiet

import mgd77kit

TIME = MIDNIGHT + np.arange(HOUR, 23 * HOUR, 600)


def write_ship(time=TIME, lon=LON, lat=LAT, **columns):
    columns = {"lon": lon, "lat": lat, "mag": 100.0, **columns}
    rows = np.array([np.broadcast_to(x, len(time)) for x in columns.values()]).T
    stamps = time.astype("datetime64[s]")
    lines = [
        f"{stamp} {' '.join(map(str, row))}\n" for stamp, row in zip(stamps, rows, strict=True)
    ]
    Path("ship.xyz").write_text(f"time {' '.join(columns)}\n{''.join(lines)}")


def listed(files, columns="diurnal", **more):
    """The one column, and the warnings as one text."""
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        table = mgd77kit.list_cruises("ship.xyz", columns, observatory=files, **more)
    return table.to_numpy().squeeze(), " ".join(str(each.message) for each in heard)


def bay(time):
    """A disturbance of 40 nT for some minutes, which comes everywhere at once."""
    return 40 * np.exp(-(((time - MIDNIGHT - 8 * HOUR) / 600) ** 2))


@pytest.mark.parametrize(
    "elements", ["XYZF", "HDZF", "XYZG", "HDZG", "XYZf", "HEZf", "DHZf", "DIF"]
)
def test_every_set_of_elements_gives_the_variation(elements):
    write_ship()
    values, said = listed(observatory.write(elements=elements))
    np.testing.assert_allclose(values, quiet(TIME), atol=0.05)
    assert not said


def test_it_is_taken_from_the_magnetics_alone(kit):
    write_ship(mag=100 + quiet(TIME), mtf1=44100 + quiet(TIME), faa=7)
    observatory.write()
    rows = kit("list", "ship.xyz", "-Fmag,mtf1,faa", "--observatory", "tst.min").numbers
    np.testing.assert_allclose(rows, np.tile([100, 44100, 7], (len(TIME), 1)), atol=0.05)
    assert "no effect" in kit("list", "ship.xyz", "-Ffaa", "--observatory", "tst.min").err


def test_g_gives_the_scalar_field_where_the_components_are_missing():
    write_ship()
    lines = Path(observatory.write(elements="XYZG")).read_text().split("\n")
    for k in range(100, 300):
        scalar = LEVEL + quiet(MIDNIGHT + 60 * (k - 6))
        lines[k] = lines[k][:30] + f"{99999:10.2f}" * 3 + f"{-scalar:10.2f}"
    Path("tst.min").write_text("\n".join(lines))
    np.testing.assert_allclose(listed("tst.min")[0], quiet(TIME), atol=0.05)


def test_the_components_fill_a_gap_in_the_scalar_field_at_its_level():
    write_ship()
    lines = Path(observatory.write()).read_text().splitlines()
    for k in range(6, len(lines)):
        scalar = 99999 if 100 < k < 300 else float(lines[k][60:]) + 12  # on another pier
        lines[k] = lines[k][:60] + f"{scalar:10.2f}"
    Path("tst.min").write_text("\n".join(lines))
    np.testing.assert_allclose(listed("tst.min")[0], quiet(TIME), atol=0.05)


def test_second_values():
    write_ship(time := MIDNIGHT + 14 * HOUR + np.arange(600, 3000, 7))
    name = observatory.write(
        days=1 / 24, step=1, start=MIDNIGHT + 14 * HOUR, added=lambda t: t % HOUR / 100
    )
    np.testing.assert_allclose(listed(name)[0], time % HOUR / 100 - 18, atol=0.05)


@pytest.mark.parametrize(("stamp", "kind"), [(0, "1-hour (00-59)"), (1800, "HOUR")])
def test_an_hourly_mean_belongs_to_the_middle_of_its_hour(stamp, kind):
    write_ship()
    hours = MIDNIGHT + HOUR * np.arange(24)
    means = quiet(hours[:, None] + np.arange(30, HOUR, 60)).mean(1)
    Path("tst.hor").write_text(iaga(hours + stamp, LEVEL + means, kind=kind))
    # Half an hour out would leave 3.5 nT.
    np.testing.assert_allclose(listed("tst.hor")[0], quiet(TIME), atol=0.8)


def test_several_days_however_they_are_named(kit):
    write_ship(time := MIDNIGHT + np.arange(30, 2 * DAY - 60, 600))
    for day in (1, 0):
        observatory.write(f"obs/tst{day}.txt", start=MIDNIGHT + day * DAY)
    observatory.write(
        "obs/tst.hor", days=2, step=HOUR, added=lambda time: 500
    )  # minutes come first
    Path("obs/README").write_text("Conditions of use")
    Path("one.gz").write_bytes(gzip.compress(Path("obs/tst1.txt").read_bytes()))
    shutil.make_archive("obs", "zip", "obs")
    for names in (
        ["obs"],
        ["obs.zip"],
        ["obs/tst?.txt"],
        ["one.gz", "obs/tst0.txt", "obs/tst1.txt"],
    ):
        done = kit("list", "--observatory", *names, "ship.xyz", "-Fdiurnal")
        np.testing.assert_allclose(done.column, quiet(time), atol=0.05)
        assert not done.err


def test_the_baseline_is_the_quiet_night_and_follows_the_years():
    def added(time):
        return -80.0 * (np.abs(time - MIDNIGHT - 3.5 * DAY) < DAY / 2)  # a storm

    later = MIDNIGHT + 700 * DAY
    write_ship(time := np.r_[TIME + 3 * DAY, TIME + 700 * DAY])
    files = [
        observatory.write("a.min", days=7, step=600, added=added),
        observatory.write("b.min", step=600, start=later, added=lambda time: 150),
    ]
    np.testing.assert_allclose(listed(files)[0], quiet(time) + added(time), atol=0.05)


@pytest.mark.parametrize(("here", "there"), [(130, 138), (130, 122), (178, -175)])
def test_the_daily_wave_follows_the_sun_and_a_disturbance_does_not(here, there):
    write_ship(lon=there)
    name = observatory.write(days=3, start=MIDNIGHT - DAY, added=bay, lon=here)
    values, said = listed(name)
    assert np.abs(quiet(TIME, there) - quiet(TIME, here)).max() > 3
    np.testing.assert_allclose(values, quiet(TIME, there) + bay(TIME), atol=1)
    assert not said


def test_part_of_a_day_is_moved_whole():
    write_ship(lon=LON + 7.5)
    values, said = listed(observatory.write(days=0.5))
    is_covered = TIME + HOUR / 2 < MIDNIGHT + DAY / 2
    assert np.isfinite(values).tolist() == is_covered.tolist()
    assert np.ptp((values - quiet(TIME, LON + 7.5))[is_covered]) < 0.05
    assert "no hours near local midnight" in said


def test_where_there_is_no_value_nothing_is_invented():
    def holes(time):
        minute = (time - MIDNIGHT) // 60
        return np.where((minute == 120) | ((minute >= 175) & (minute < 235)), np.nan, 0)

    write_ship(time := np.r_[TIME, TIME[:5] + DAY])
    table, said = listed(observatory.write(added=holes), "mag,diurnal")
    mag, diurnal = table.T
    lacks = ((time >= MIDNIGHT + 3 * HOUR) & (time < MIDNIGHT + 4 * HOUR)) | (time > MIDNIGHT + DAY)
    np.testing.assert_allclose(diurnal, np.where(lacks, np.nan, quiet(time)), atol=0.05)
    np.testing.assert_allclose(mag, np.where(lacks, 100, 100 - quiet(time)), atol=0.05)
    assert "11 of 137 values of mag are not corrected" in said


def test_damage_and_spikes_are_left_out_and_told():
    write_ship()
    text = Path(observatory.write(added=lambda time: 900 * (time == TIME[9]))).read_text()
    Path("tst.min").write_text(text.replace("04:00:00.000 273     3", "04:00:00.000 273     ?"))
    values, said = listed("tst.min")
    np.testing.assert_allclose(values, quiet(TIME), atol=0.05)
    assert "tst.min, line 247: the record is damaged" in said and "spikes" in said


def test_observatories_are_weighted_by_distance_and_a_far_one_is_told():
    write_ship()
    near = observatory.write(
        "a.min", code="AAA", lat=LAT + 6, added=lambda t: np.where(t > TIME[99], np.nan, 0)
    )
    far = observatory.write("b.min", code="BBB", lat=LAT - 12, added=bay)
    values, said = listed([far, near], "mag")
    np.testing.assert_allclose(100 - values, quiet(TIME) + bay(TIME) / 5, atol=0.1)
    assert "32 of 132 values of mag are corrected from over 1000 km away (up to 13" in said


def test_a_base_station_with_no_position_is_taken_to_be_beside_the_ship():
    write_ship(lon=20)
    values, said = listed(observatory.write(lon=None))
    median = np.median(quiet(np.arange(0, DAY, 60)))
    np.testing.assert_allclose(values, quiet(TIME) - median, atol=0.05)
    assert "beside the ship" in said


def test_a_record_with_its_own_correction_is_not_corrected_again():
    index = np.arange(len(TIME))
    write_ship(diur=np.where((index <= 30) & (index % 3 == 0), index, np.nan))
    values, said = listed(observatory.write(), "mag")
    np.testing.assert_allclose(values, np.where(index <= 30, 100, 100 - quiet(TIME)), atol=0.05)
    assert "31 of 132 values of mag have the file's own diur" in said
    write_ship(diur=0)  # which is only a filler
    np.testing.assert_allclose(listed("tst.min", "mag")[0], 100 - quiet(TIME), atol=0.05)


def test_a_listing_with_its_diurnal_is_not_corrected_twice(kit):
    write_ship(mag=100 + quiet(TIME))
    words = "-Ftime,lon,lat,mag,diurnal", "--observatory", observatory.write()
    kit("list", "ship.xyz", *words, "--output=once.csv")
    twice = kit("list", "once.csv", "-Fmag", *words[1:])
    np.testing.assert_allclose(twice.column, 100, atol=0.05)
    assert "have the file's own diur" in twice.err


def test_an_anomaly_that_lacks_the_variation_of_its_total_field_is_left():
    model = np.linalg.norm(ppigrf.igrf(LON, LAT, 0, datetime(2024, 9, 29)))
    write_ship(mtf1=model + 160 + quiet(TIME))
    values, said = listed(observatory.write(), "mag")
    assert (values == 100).all() and "corrected already" in said


def test_it_is_never_applied_together_with_cm4s(kit):
    write_ship()
    Path("levels.txt").write_text("ship mag 3 1.06*((diurnal))\n")
    words = "list", "ship.xyz", "-Fmag", "-Llevels.txt", "--observatory", observatory.write()
    assert "count it twice" in kit(*words, status=1).err


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("time F\n1 2\n", "is not IAGA-2002"),
        (iaga(TIME, TIME * np.nan), "none of its files has a value"),
        (iaga(TIME, 0 * TIME + 30000, "XYZf"), "components without their baselines"),
        (iaga(TIME, 0 * TIME + LEVEL, "XYD"), "do not give the total field"),
        (iaga(MIDNIGHT + DAY * np.arange(9), np.full(9, LEVEL)), "24 hours apart"),
        (iaga(TIME, 0 * TIME + LEVEL, lat=125), "are not degrees"),
        (iaga(TIME, 0 * TIME + LEVEL).replace(" 273 ", " 272 "), "agrees with its date"),
        (iaga(TIME[:0], TIME[:0]), "has no record"),
    ],
    ids=lambda each: each[-20:],
)
def test_a_file_that_cannot_serve_is_refused(kit, text, cause):
    write_ship()
    Path("bad.min").write_text(text)
    assert cause in kit("list", "ship.xyz", "-Fmag", "--observatory", "bad.min", status=1).err


def test_manage_stores_the_total_field(kit):
    write_ship()
    observatory.write(added=lambda time: np.where(time > TIME[99], np.nan, 0))
    kit("manage", "ship.xyz", "-ATtst.min", "-Ibase")
    expected = np.r_[LEVEL + quiet(TIME[:100]), np.full(32, np.nan)]
    np.testing.assert_allclose(kit("list", "ship.nc", "-Fbase").column, expected, atol=0.01)


def test_a_day_at_chambon_la_foret(data):
    file = data / "other/clf20010501d.min"
    *components, scalar = np.loadtxt(file, skiprows=26, usecols=(3, 4, 5, 6)).T
    field = np.where(scalar == 99999, np.linalg.norm(components, axis=0), scalar)
    write_ship(988675200 + 60 * np.arange(1440), lon=2.266, lat=48.017)
    values, said = listed(file)
    assert np.ptp(values - field) < 0.5 and not said
    assert (field - values)[0] == pytest.approx(
        np.median(np.r_[field[:110], field[-130:]]), abs=0.5
    )
