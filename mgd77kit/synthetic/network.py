"""Made-up cruises that cross one another, each with an error that shows as stripes on a map."""

import numpy as np

from mgd77kit.geophysics import track
from mgd77kit.model.cruise import Columns, Cruise
from mgd77kit.synthetic.demo import free_air, header_for, sea_floor

_WEST, _EAST, _SOUTH, _NORTH = -130.0, -127.0, -31.0, -29.0
_SHIPS, _LINES = 4, 4  # that run each way, and the lines of each
_MINUTES, _SPEED = 5, 0.3  # between records, and km a minute: about ten knots
_FIRST_START, _BETWEEN_STARTS = 1e8, 1.3e8  # s since 1970, and s: from 1973, one every four years
_TIES = (12.0, -9.0, 0.0, 17.0, -14.0, 6.0, -4.0, 10.0)  # mGal by which each gravimeter reads high


def clean_network() -> list[Cruise]:
    """Return four surveys along parallels and four along meridians. The same on every call."""
    return [_survey(number) for number in range(2 * _SHIPS)]


def _survey(number: int) -> Cruise:
    name, noise = f"synth{101 + number}", np.random.default_rng(number).normal
    lon, lat = _sailed(_corners(number))
    time = 60 * round((_FIRST_START + number * _BETWEEN_STARTS) / 60)
    times = time + 60.0 * _MINUTES * np.arange(len(lon))
    columns = {
        "time": times,
        "lon": np.round(lon, 5),
        "lat": np.round(lat, 5),
        "depth": np.round(sea_floor(lon, lat) + noise(0, 5, len(lon)), 1),
        "faa": np.round(free_air(lon, lat) + noise(0, 0.7, len(lon)), 1),
    }
    columns |= {code: np.full(len(lon), value) for code, value in (("drt", 5.0), ("tz", 0.0))}
    columns["id"] = np.full(len(lon), name.upper().encode())
    return Cruise(name, len(lon), Columns(columns), header_for(name, times, "51511"))


def _corners(number: int) -> np.ndarray:
    """Return the ends of a ship's lines, which lie between those of the other ships."""
    across = (number % _SHIPS + _SHIPS * np.arange(_LINES) + 0.5) / (_SHIPS * _LINES)
    along = np.resize([-0.03, 1.03, 1.03, -0.03], 2 * _LINES)  # it turns outside the area
    x, y = (along, across.repeat(2)) if number < _SHIPS else (across.repeat(2), along)
    return np.column_stack([_WEST + x * (_EAST - _WEST), _SOUTH + y * (_NORTH - _SOUTH)])


def _sailed(corners: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    km = track.distance_along(*corners.T) / 1000
    records = np.arange(0, km[-1], _SPEED * _MINUTES)
    return np.interp(records, km, corners[:, 0]), np.interp(records, km, corners[:, 1])


def faulty_network() -> tuple[list[Cruise], list[str]]:
    """Return the clean network with faults put in, and a description of each."""
    cruises = clean_network()
    for cruise, tie in zip(cruises, _TIES, strict=True):
        cruise["faa"][:] += tie
    cruises[1]["faa"][:] += np.round(np.linspace(-8, 8, cruises[1].size), 1)
    cruises[2]["faa"][[150, 420, 700]] += [180, -150, 210]
    cruises[5]["faa"][200:260] += 60
    cruises[6]["depth"][300:302] = 900
    return cruises, [
        "each gravimeter is tied wrongly, by up to 17 mGal",
        "synth102: the gravimeter drifts by 16 mGal",
        "synth103: three gravity spikes",
        "synth106: gravity jumps by 60 mGal in records 201-260",
        "synth107: the sounder loses the bottom in records 301-302",
    ]
