"""Score the automatic review on five faults that are in neither of the shared benchmarks.

    .venv/bin/python scripts/benchmark_faults.py [SEED ...]

The windows, tolerances and outcomes are those of trustbench, which is read from ../shared/tools.
"""

import os
import sys
import tempfile
from pathlib import Path

import numpy as np

SHARED = Path(__file__).resolve().parents[2] / "shared"
CRUISES = ("ew0007", "ew9704", "nbp0403", "rc2107")


def some_rows(track, column, rng, fewest, most):
    """Return a run of the records that have a value, away from both ends."""
    known = np.flatnonzero(np.isfinite(track[column]))
    count = rng.integers(fewest, most)
    first = rng.integers(100, len(known) - count - 100)
    return known[first : first + count]


def second_bounce(track, rng):
    """The sounder locks on to the echo that has been to the bottom twice."""
    rows = some_rows(track, "depth", rng, 40, 300)
    track["depth"][rows] *= 2
    track["twt"][rows] *= 2


def leg_with_reversed_sign(track, rng):
    track["faa"][some_rows(track, "faa", rng, 400, 750)] *= -1


def filtered_tare(track, rng):
    """A tare that the meter's filter spreads over twenty records."""
    known = np.flatnonzero(np.isfinite(track["faa"]))
    onset = rng.uniform(0.5, 0.8) * len(known)
    share = np.clip((np.arange(len(known)) - onset) / 20, 0, 1)
    size = rng.choice([-1, 1]) * rng.uniform(50, 120)
    track["faa"][known] += size * (1 - np.cos(np.pi * share)) / 2


def failing_magnetometer(track, rng):
    rows = some_rows(track, "mtf1", rng, 100, 400)
    track["mtf1"][rows] += rng.normal(0, rng.uniform(150, 600), len(rows))


def leg_without_eotvos(track, rng):
    first = int(rng.uniform(0.4, 0.7) * len(track["faa"]))
    track["faa"][first:] -= track["eot"][first:]


def main():
    sys.dont_write_bytecode = True
    sys.path.insert(0, str(SHARED / "tools"))
    os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    import trustbench
    from faults import Fault

    faults = {
        "plain": [
            Fault("second bounce", "depth", second_bounce),
            Fault("a leg's sign reversed", "faa", leg_with_reversed_sign, must_repair=True),
            Fault("filtered tare", "faa", filtered_tare),
            Fault("failing magnetometer", "mtf1", failing_magnetometer),
        ],
        "eot": [Fault("a leg without Eotvos", "faa", leg_without_eotvos, must_repair=True)],
    }
    paths = [SHARED / f"data/cruises/{name}.m77t" for name in CRUISES]
    for seed in map(int, sys.argv[1:] or ["1", "2", "3"]):
        with tempfile.TemporaryDirectory() as folder:
            os.chdir(folder)
            trustbench.bench(paths, seed, faults)
            os.chdir(SHARED)


if __name__ == "__main__":
    main()
