"""A zone or a hemisphere in the row that names a log's columns."""

from pathlib import Path

import numpy as np
import pytest

import mgd77kit

START = np.datetime64("2010-06-03T08:00:00")


def reduce(kit, title, lon=80.0, zone="", cruise="", status=0):
    """Return the time, longitude and latitude of the first record, and the warnings."""
    rows = (f"{START + 10 * k}{zone},{lon + k * 1e-4:.4f},1.5\n" for k in range(120))
    text = f"{title}\n{''.join(rows)}"
    Path("nav").write_text(text if "," in title else text.replace(",", " "), "utf-8")
    Path("c.toml").write_text(f'[cruise]\nid = "SIM"\n{cruise}\n[navigation]\nfiles = "nav"\n')
    said = kit("reduce", "c.toml", "--output=sim.nc", status=status).err
    if status:
        return None, said
    first = mgd77kit.read("sim.nc").to_pandas(["time", "lon", "lat"]).iloc[0]
    return (first.time.strftime("%d %H"), round(first.lon, 1), round(first.lat, 1)), said


@pytest.mark.parametrize(
    ("title", "zone", "cruise"),
    [
        ("time (UTC+10),lon (°W),lat (°S)", "", ""),
        ("time (local, UTC+10),lon_w,lat (deg, S)", "", ""),
        ("time (Australia/Brisbane) lon (deg W) lat (deg S)", "", ""),
        ("time (UTC+10),lon (°W),lat (°S)", "+10:00", ""),
        ("time (UTC+10),lon (°W),lat (°S)", "", "clock_offset = -36000"),
        ("time (local),lon (°W),lat (°S)", "", "clock_offset = -36000"),
    ],
)
def test_they_are_applied_once(kit, title, zone, cruise):
    first, said = reduce(kit, title, zone=zone, cruise=cruise)
    assert first == ("02 22", -80, -1.5) and "warning" not in said


@pytest.mark.parametrize(
    ("title", "zone", "cause"),
    [("local time", "", "taken as UTC"), ("time (UTC+10)", "Z", "another zone of their own")],
)
def test_a_zone_in_doubt_gives_a_warning(kit, title, zone, cause):
    first, said = reduce(kit, f"{title},lon,lat", zone=zone)
    assert first == ("03 08", 80, 1.5) and cause in said


def test_negative_degrees_west_are_refused(kit):
    assert "either hemisphere" in reduce(kit, "time,lon (°W),lat", lon=-80.0, status=1)[1]
