"""The raw logs of a made-up ship, which turns once in a rough sea."""

from functools import reduce
from operator import xor

import numpy as np

from mgd77kit.geophysics import gravity, igrf, track
from mgd77kit.geophysics.tide import earth_tide
from mgd77kit.model import clock
from mgd77kit.synthetic.demo import free_air, sea_floor

SCALE, BIAS = 5.0, 855000.0  # of its gravimeter
_MARK = b"# SYNTHETIC: made up by mgd77kit demo\n"
_START, _SECONDS = 1709251200.0, 3 * 3600  # 2024-03-01, UTC
_SPEED = 5.0  # m/s
_TURN_AT, _TURN_RATE = 6000, 0.3  # s, and degrees a second
_WAVES = ((9000, 7.3), (6000, 11.9), (3000, 5.1))  # mGal, and period in s
_BAD_COUNTS = [2500, 6100, 9000]  # the seconds at which they come


def ship_logs() -> dict[str, bytes]:
    """Return the content of each log by its file's name. The same on every call."""
    second, noise = np.arange(_SECONDS + 1), np.random.default_rng(7).normal
    heading = 90 + np.clip((second - _TURN_AT) * _TURN_RATE, 0, 120)
    degrees = _SPEED / 1000 / track.KM_PER_DEGREE
    lat = -29.97 + np.cumsum(np.cos(np.radians(heading))) * degrees
    lon = -129.3 + np.cumsum(np.sin(np.radians(heading)) / np.cos(np.radians(lat))) * degrees
    time = _START + second
    felt = gravity.normal_gravity(lon, lat) + free_air(lon, lat) - earth_tide(lon, lat, time)
    felt -= gravity.eotvos(lat, np.full(len(lat), _SPEED), heading)
    felt += sum(size * np.sin(2 * np.pi * second / period) for size, period in _WAVES)
    counts = np.rint((felt - BIAS) / SCALE).astype(int)
    counts[_BAD_COUNTS] += 4000
    field = igrf.total_field(lon, lat, clock.decimal_year(time)) + 150 * np.sin(40 * lon)
    depth = sea_floor(lon, lat) + noise(0, 4, len(lon))
    stamps = clock.iso_text(time).tolist()
    logs = {
        "gps.log": (1, map(_gga, stamps, lon, lat)),
        "gravimeter.log": (1, (f"04:{count:06} 00" for count in counts)),
        "centre_beam.log": (
            10,
            (_sentence(f"KIDPT,{x - 6:.2f},6.00,12000.0") for x in depth[::10]),
        ),
        "magnetometer.log": (5, (f"$ {x:.3f},1234" for x in field[::5])),
    }
    return {
        name: _MARK + "".join(map("{}Z {}\n".format, stamps[::step], records)).encode()
        for name, (step, records) in logs.items()
    }


def _sentence(body: str) -> str:
    return f"${body}*{reduce(xor, body.encode()):02X}"


def _gga(stamp: str, lon: float, lat: float) -> str:
    """The ship is south and west."""
    south, west = (100 * int(-x) + 60 * (-x % 1) for x in (lat, lon))
    clock_time = stamp[11:].replace(":", "")
    return _sentence(f"GPGGA,{clock_time}.00,{south:010.5f},S,{west:011.5f},W,2,12,0.9,3.1,M,,M,,")
