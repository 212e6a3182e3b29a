"""A magnetometer's log that has the position on each line."""

import re
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import ppigrf
import pytest

import mgd77kit
from mgd77kit.formats.logs.marked_positions import marked_positions
from mgd77kit.formats.logs.stamped import Lines

START = datetime(2022, 12, 2, 8)


def places_in(*texts):
    return marked_positions(Lines("".join(f"$2022/12/02 08:53:40,{x}\n" for x in texts).encode()))


@pytest.mark.parametrize(
    "text",
    [
        "47766.47,#1 221202 085342 S38 24.0000 W141 55.5000 056.9 +05.89",
        "47766,47;S38 24,0000 W141 55,5000;5",
        "47766.47 S 38 24.0 W 141 55.5",
        "47766.47,12,38,24.000,S,141,55.500,W,7",
        "47766.47 38°24'00\"S 141°55'30.0\"W",
        "47766.47,3824.0000,S,14155.5000,W,1,08",
        "47766.47 12 38.40000S 141.92500W 3.5",
        "47766.47 W141.92500 S38.40000",
    ],
)
def test_every_form_of_position(text):
    np.testing.assert_allclose(places_in(text), [[-141.925], [-38.4]])


@pytest.mark.parametrize(
    "text", ["47766.47 5.123 N 38.456 E 41.789", "47766.47,38.4,141.9", "12.5 N 3.5 E", "NE 12 5.5"]
)
def test_what_is_no_position_or_could_be_two_is_not_read(text):
    assert places_in(text) is None


def test_a_damaged_position_is_no_position():
    sound = ["1 N38 24.0000 E141 55.5000"] * 6
    cut, impossible, garbled = "1 N38 24.0000 E141 55.5", "1 N38 64.0000 E141 55.5000", "1 N3? 24.0"
    lon, _ = places_in(cut, impossible, garbled, *sound)
    np.testing.assert_allclose(lon, [np.nan] * 3 + [141.925] * 6)


def write_log(form):
    """An hour north along 30 W from 20 S, over a wave of 200 nT. Returns the anomaly by minute."""
    seconds = np.arange(0, 3601, 20)
    lat, anomaly = -20 + seconds / 36000, 200 * np.sin(seconds / 900)
    model = np.linalg.norm(ppigrf.igrf(-30, lat, 0, START), axis=0)[0]
    Path("logs").mkdir()
    with Path("logs/20221202.dat").open("w") as log:
        for second, south, normal, extra in zip(seconds, -lat, model, anomaly, strict=True):
            stamp = f"{START + timedelta(seconds=int(second)):%Y/%m/%d %H:%M:%S}"
            place = f"S{int(south)} {south % 1 * 60:07.4f} W030 00.0000"
            values = {"total": normal + extra, "model": normal, "count": int(model[0] + second / 5)}
            print(form.format(stamp=stamp, place=place, **values), file=log)
    return anomaly[::3]


@pytest.mark.parametrize(
    "form",
    [
        "${stamp},{total:.2f},3.16,M0C0S0,{model:.2f},#1 {place} 056.9",
        "{stamp} {place} {count} {model:.2f} {total:.2f}",
        "{stamp} F:{total:010.3f} S:150 D:+005.1m {place}",
    ],
)
def test_init_makes_a_cruise_of_the_one_log(kit, form):
    anomaly = write_log(form)
    kit("reduce", "--init", "logs")
    cruise = mgd77kit.reduce("cruise.toml", [])
    minutes = np.rint((cruise["time"] - 1669968000) / 60).astype(int)
    assert len(minutes) >= 59
    np.testing.assert_allclose(cruise["lon"], -30)
    np.testing.assert_allclose(cruise["lat"], -20 + minutes / 600, atol=1e-5)
    np.testing.assert_allclose(cruise["mag"][1:-1], anomaly[minutes][1:-1], atol=0.5)


def test_a_log_with_no_field_in_it_is_only_navigation(kit):
    write_log("${stamp},{count},3.16,{place}")
    said = kit("reduce", "--init", "logs").out
    assert "[navigation] the position on each line" in said and "[magnetics]" not in said


def test_the_day_of_the_hakuho_maru(data):
    log = data / "underway/hakuho/20221202.dat"
    Path("c.toml").write_text(f"[cruise]\nid = 'KH'\n[magnetics]\nfiles = '{log}'\n")
    cruise = mgd77kit.reduce("c.toml", [])
    on_minutes = [line.split(",") for line in log.read_text().splitlines() if line[18:20] == "00"]
    places = np.array([re.sub("[NE]", "", row[18]).split()[3:7] for row in on_minutes], float)
    lat, lon = (places[:, ::2] + places[:, 1::2] / 60).T
    model = np.linalg.norm(ppigrf.igrf(lon, lat, 0, START), axis=0)[0]
    assert cruise.size == len(on_minutes) == 520
    np.testing.assert_allclose([cruise["lon"], cruise["lat"]], [lon, lat], atol=4e-3)  # in turns
    anomaly = np.array([row[1] for row in on_minutes], float) - model
    assert np.median(np.abs(cruise["mag"] - anomaly)) < 0.2
