"""A simulated ship and its logs, made without any of mgd77kit's own code."""

from datetime import UTC, datetime
from functools import reduce
from operator import xor
from pathlib import Path
from typing import NamedTuple

import boule
import numpy as np

SCALE, BIAS, KNOT = 5.0, 855_000.0, 1852 / 3600
NEW_YEAR = datetime(2021, 1, 1, tzinfo=UTC).timestamp()


class Voyage(NamedTuple):
    """A value for each second."""

    time: np.ndarray
    lon: np.ndarray
    lat: np.ndarray
    heading: np.ndarray
    faa: np.ndarray
    felt: np.ndarray  # mGal, with the ship's motion and the waves


def sail(seconds, start=NEW_YEAR - 43200, lon=179.5, lat=-35.0, turns=(), current=(0.0, 0.0)):
    """Ten knots through the water. `turns` are (second, degrees), at 0.3 degrees a second."""
    t = np.arange(float(seconds))
    heading = (
        80 + sum(angle * np.clip((t - at) * 0.3 / abs(angle), 0, 1) for at, angle in turns) + 0 * t
    )
    east = 10 * KNOT * np.sin(np.radians(heading)) + current[0]
    north = 10 * KNOT * np.cos(np.radians(heading)) + current[1]
    lats, earth = np.full(len(t), lat), boule.WGS84
    for _ in range(3):
        across = earth.prime_vertical_radius(np.sin(np.radians(lats)))
        along = across**3 * (1 - earth.first_eccentricity**2) / earth.semimajor_axis**2
        lats = lat + np.degrees(np.cumsum(north / along))
    cosine = np.cos(np.radians(lats))
    lons = (lon + np.degrees(np.cumsum(east / across / cosine)) + 180) % 360 - 180
    faa = 40 * np.sin(t / 2500) + 15 * np.cos(t / 1100)
    eotvos = 1e5 * (
        2 * earth.angular_velocity * cosine * east + east**2 / across + north**2 / along
    )
    waves = sum(
        size * np.sin(2 * np.pi * t / period)
        for size, period in ((9e3, 7.3), (6e3, 11.9), (3e3, 5.1))
    )
    normal = earth.normal_gravity((lons, lats, 0 * t))
    return Voyage(start + t, lons, lats, heading % 360, faa, normal + faa - eotvos + waves)


def stamps(time):
    return np.datetime_as_string(np.round(np.asarray(time) * 1000).astype("datetime64[ms]"))


def sentence(body):
    return f"${body}*{reduce(xor, body.encode()):02X}"


def gga(stamp, lon, lat, quality=2, dop=0.9):
    north, east = (
        f"{int(abs(x)) * 100 + abs(x) % 1 * 60:0{n}.5f}" for x, n in ((lat, 10), (lon, 11))
    )
    clock = stamp[11:22].replace(":", "")
    place = f"{north},{'NS'[int(lat < 0)]},{east},{'EW'[int(lon < 0)]}"
    return sentence(f"GPGGA,{clock},{place},{quality},12,{dop},3.1,M,20.0,M,,")


def write_log(name, time, payloads):
    with Path(name).open("w") as file:
        file.writelines(
            f"{stamp}Z {text}\n" for stamp, text in zip(stamps(time), payloads, strict=True)
        )


def write_fixes(name, voyage, rows=slice(None), scatter=1.0):
    """`scatter` is in metres."""
    noise = np.random.default_rng(8).normal(0, scatter / 111e3, (2, len(voyage.time)))
    lon = ((voyage.lon + noise[0] + 180) % 360 - 180)[rows].tolist()
    lat, time = (voyage.lat + noise[1])[rows].tolist(), voyage.time[rows]
    write_log(name, time + 0.2, map(gga, stamps(time), lon, lat))


def write_counts(name, voyage, rows=slice(None), error=0.0):
    counts = np.rint((voyage.felt + error - BIAS) / SCALE).astype(int)[rows]
    late = np.random.default_rng(9).uniform(0, 0.3, len(counts))
    write_log(name, voyage.time[rows] + late, (f"04:{count:06} 00" for count in counts.tolist()))
