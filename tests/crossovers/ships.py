"""Synthetic tracks, written as named XYZ tables without mgd77kit's own writers."""

from itertools import pairwise
from pathlib import Path

import numpy as np

import mgd77kit

START = np.datetime64("1985-03-01T00:00:00")
KM_PER_DEGREE = 111.195
BASE = {"faa": 20, "mag": 100, "depth": 4000}


def line(start, end, size=41):
    """Longitudes and latitudes in even steps."""
    return np.linspace(start, end, size).T


def moved(places, east):
    return np.array([places[0] + east, places[1]])


def route(*corners, size=41):
    legs = [line(a, b, size)[:, :-1] for a, b in pairwise(corners)]
    return np.column_stack([*legs, corners[-1]])


def write(name, places, seconds=None, start=START, **fields):
    """`fields` are numbers or arrays. Without `seconds` the table has no times."""
    columns = {"lon": places[0], "lat": places[1], **(fields or {"faa": 0})}
    cells = [
        [f"{x:.7f}" for x in np.broadcast_to(values, len(places[0]))] for values in columns.values()
    ]
    names = list(columns)
    if seconds is not None:
        names.append("time")
        cells.append(np.datetime_as_string(start + np.asarray(seconds).astype("timedelta64[s]")))
    Path("in").mkdir(exist_ok=True)
    rows = [names, *zip(*cells, strict=True)]
    Path(f"in/{name}.xyz").write_text("".join(" ".join(row) + "\n" for row in rows))


def lattice(count=6, size=60):
    """Ships that go east, and as many that go north, each out and back, within 1 degree."""
    for k in range(count):
        out, back = (0.05 + 0.9 * (k + half * count) / (2 * count) + 0.003 for half in (0, 1))
        places = route((0, out), (1, out), (1, back), (0, back), size=size)
        yield f"e{k}", places
        yield f"n{k}", places[::-1]


def truth(field, lon, lat):
    return BASE[field] * (1 + 0.5 * np.sin(3 * lon) * np.cos(2 * lat))


def sail(field="faa", errors=None, noise=0.5, seed=0, count=6, start=START, is_timed=True):
    """Write a network, and return its offsets. `errors` has a function for some of the cruises."""
    random, offsets = np.random.default_rng(seed), {}
    for k, (name, places) in enumerate(lattice(count)):
        offsets[name], size = random.normal(0, 10), places.shape[1]
        seconds = 100_000 * k + 400 * np.arange(size)
        values = truth(field, *places)
        error = (errors or {}).get(name, lambda *_: 0)(places, values, start + seconds)
        values = values + offsets[name] + error + random.normal(0, noise, size)
        write(name, places, seconds if is_timed else None, start, **{field: values})
    return offsets


def level(field="faa", **options):
    return mgd77kit.level("in", field, output="levels", jobs=1, **options).fields[field]


def listed(field, cruises, table="levels"):
    return mgd77kit.list_cruises(cruises, field, corrections=table, jobs=1)[field].to_numpy()
