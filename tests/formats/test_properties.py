"""Seeded properties of every format: round trips, mutations, and work that grows with size."""

import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from helpers import assert_same_columns, track, write_cruise, write_errata
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import mgd77kit
from mgd77kit.cli import main

SUFFIXES = {"a": "mgd77", "c": "nc", "m": "m77t", "t": "dat"}
seeded = settings(
    max_examples=40,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)


def steps(low, high, per_unit):
    return st.integers(low * per_unit, high * per_unit).map(lambda n: n / per_unit) | st.just(
        np.nan
    )


RECORD = st.fixed_dictionaries({
    "time": st.integers(-3 * 10**8, 6 * 10**8).map(lambda n: 3.0 * n) | st.just(np.nan),
    "tz": st.integers(-13, 12), "lat": steps(-90, 90, 10**5), "lon": steps(-180, 180, 10**5),
    "twt": steps(0, 99, 10**4), "depth": steps(0, 20000, 10), "mtf1": steps(0, 99000, 10),
    "mag": steps(-9999, 9999, 10), "gobs": steps(900000, 999999, 10), "faa": steps(-999, 999, 10),
})  # fmt: skip


@pytest.mark.parametrize("kind", "cmt")
@seeded
@given(records=st.lists(RECORD, min_size=1, max_size=8))
def test_any_cruise_comes_back_from_any_format(kit, kind, records):
    columns = {name: np.array([record[name] for record in records], float) for name in records[0]}
    source = write_cruise(columns, "x")
    text, first = source.read_text(), mgd77kit.read(source)
    for name, values in columns.items():
        np.testing.assert_array_equal(first[name], values, err_msg=name)
    kit("convert", source, f"-T{kind}+f")
    names = columns if kind == "m" else first.columns  # MGD77T leaves the nines of codes out
    assert_same_columns(first, mgd77kit.read(f"x.{SUFFIXES[kind]}"), names)
    kit("convert", f"x.{SUFFIXES[kind]}", "-Ta+f", "--output=back")
    assert Path("back/x.mgd77").read_text() == text


def mutated(data, random):
    data = bytearray(data)
    for _ in range(random.integers(1, 6)):
        at, size = int(random.integers(len(data) + 1)), int(random.choice([1, 1, 4, 60, 2000]))
        pieces = [b"", random.bytes(size), b"9" * size, b"\0" * size, data[max(at - size, 0) : at]]
        pieces += [b"\n", b"\t", b"-", b'"', b",", b"e300", b"\xff"]
        data[at : at + size * int(random.integers(2))] = pieces[random.integers(len(pieces))]
    return bytes(data)


@pytest.mark.parametrize("suffix", [*SUFFIXES.values(), "h77t", "e77"])
def test_no_mutation_gives_a_traceback(kit, capsysbinary, suffix):
    columns = track(40, twt=5.3, depth=4000 + np.arange(40), mtf1=35000, mag=1, gobs=978700, faa=2)
    source = write_cruise(columns, "x")
    write_errata(columns, ["Y-E-faa-02: [10]", "Y-E-mag-10: [2-4]"], [("Y", 3, "C-L-W")], "x")
    for kind in "mt":
        kit("convert", source, f"-T{kind}")
    kit("manage", source, "-Ae")
    victim, random = Path(f"x.{suffix}"), np.random.default_rng(6)
    whole, statuses = victim.read_bytes(), set()
    commands = [["list", "-Fall+"], ["sniff", "--review=auto"], ["info"], ["convert", "-Ta+f"]]
    for _ in range(60):
        victim.write_bytes(mutated(whole, random))
        for command in [["manage", "-Ae+f"]] if suffix == "e77" else commands:
            statuses.add(main([*command, str(source if suffix == "e77" else victim)]))
            capsysbinary.readouterr()
    assert {0} <= statuses <= {0, 1}


def work_of_reading(path):
    """Calls made and the most bytes held, which unlike seconds are the same on every run."""
    calls = []
    tracemalloc.start()
    sys.setprofile(lambda *_: calls.append(None))
    try:
        cruise = mgd77kit.read(path)
        assert all(len(cruise[name]) == cruise.size for name in cruise.columns)
    finally:
        sys.setprofile(None)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return np.array([len(calls), peak])


@pytest.mark.parametrize("kind", SUFFIXES)
@pytest.mark.parametrize("damaged", [False, True])
def test_reading_is_linear_in_size(kit, kind, damaged):
    work = []
    for size in (1000, 8000):
        source = write_cruise(track(size, depth=np.arange(size)), "x").rename("source")
        kit("convert", source, f"-T{kind}+f")
        path = Path(f"source.{SUFFIXES[kind]}")
        if damaged and kind != "c":
            path.write_bytes(path.read_bytes().replace(b"159", b"1x").replace(b"\n", b"\n\n"))
        work.append(work_of_reading(path))
    assert (work[1] <= 9 * work[0]).all()
