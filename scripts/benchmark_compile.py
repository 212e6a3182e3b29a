"""Time `compile` and each of its steps, on gravity south of India or else on the demo."""

import os
import subprocess
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path

from benchmark_archive import GRID_FILES, SHARED, run

REAL = SHARED / "data/indian_ocean"
ANNOUNCED = ("reviewing", "levelling", "gridding")  # the words with which `compile` begins a step
STEPS = ("starting and choosing", *ANNOUNCED, "maps and report")


def inputs():
    """Returns the cruises and their grid, as arguments."""
    if REAL.is_dir():
        tables = sorted(map(str, REAL.glob("*.xyz")))
        return [
            *tables,
            "--xyz=lon,lat,faa",
            f"-Gfaa,{GRID_FILES['faa']}",
            "-R75/95/-10/10",
            "-I10m",
        ]
    print(f"{REAL} is absent, so the demo's cruises are compiled")
    run(["mgd77kit", "demo"])
    return ["network"]


def by_step(arguments, folder):
    """The seconds of each step, and the MiB of the largest process."""
    began, said = {"start": time.time()}, []
    command = ["mgd77kit", "compile", *arguments, f"--output={folder}"]
    process = subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
    )
    for line in process.stderr:
        said.append(line)
        began.setdefault(line.removeprefix("mgd77kit compile: ").split(" ")[0], time.time())
    _, status, usage = os.wait4(process.pid, 0)
    if status or not began.keys() >= set(ANNOUNCED):
        ending = f"ended with status {os.waitstatus_to_exitcode(status)}, or announced no steps"
        sys.exit(f"compile {ending}:\n{''.join(said)[-2000:]}")
    gridded = max(file.stat().st_mtime for file in Path(folder).glob("faa*.nc"))
    moments = [*(began[word] for word in ("start", *ANNOUNCED)), gridded, time.time()]
    return [end - start for start, end in pairwise(moments)], usage.ru_maxrss / 1024


def main():
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        arguments = [*inputs(), "-Ffaa"]
        columns = [by_step([*arguments, f"--jobs={jobs}"], f"study{jobs}") for jobs in (1, 2)]
        print(f"{'':44}{'one job':>10}{'two jobs':>10}")
        print(f"{'compile -Ffaa':44}", *(f"{sum(x):8.2f} s" for x, _ in columns), sep="")
        for k, step in enumerate(STEPS):
            print(f"  {step:42}", *(f"{x[k]:8.2f} s" for x, _ in columns), sep="")
        print(f"  {'memory':42}", *(f"{memory:6.0f} MiB" for _, memory in columns), sep="")
        again = run(["mgd77kit", "compile", *arguments, "--jobs=2", "--output=study2"])[0]
        print(f"{'compile again, with nothing changed':54}{again:8.2f} s")


if __name__ == "__main__":
    main()
