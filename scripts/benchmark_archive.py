"""Time list, sniff and cross beside GMT, and compile by step. The listings must agree."""

import argparse
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

SCRIPTS = Path(__file__).resolve().parent
SHARED = SCRIPTS.parent.parent / "shared"
RECORDS, WHOLE_ARCHIVE = 13_000, 4917
GRID_FILES = {"depth": SHARED / "data/grids/relief_10m.nc", "faa": SHARED / "data/grids/faa_30m.nc"}
COMPUTED = ["-Fatime,lon,lat,dist,depth,mag,faa", "-Am2"]


def apart(function, *arguments):
    """In another process, since a child's peak memory starts from that of its parent."""
    with ProcessPoolExecutor(1) as pool:
        return pool.submit(function, *arguments).result()


def run(command, output=os.devnull, repeats=1):
    """The median of the seconds, and the MiB of the largest process."""
    times = []
    for _ in range(repeats):
        for table in Path().glob("*.e77"):
            table.unlink()
        with Path(output).open("wb") as out, Path("errors").open("wb") as errors:
            start = time.monotonic()
            _, status, usage = os.wait4(subprocess.Popen(command, stdout=out, stderr=errors).pid, 0)
        times.append(time.monotonic() - start)
        if status:
            sys.exit(f"{' '.join(command)} failed:\n{Path('errors').read_text()[-2000:]}")
    return statistics.median(times), usage.ru_maxrss / 1024


def write_synthetic(names, size, step=60):
    """The demonstration cruise, sailed there and back until it is long enough."""
    import numpy as np

    import mgd77kit
    from mgd77kit.synthetic import demo

    cruise = demo.clean_cruise()
    way = np.abs((np.arange(size) + cruise.size - 1) % (2 * cruise.size - 2) - cruise.size + 1)
    for name in cruise.columns:
        cruise.columns[name] = cruise[name][way]
    cruise.columns["time"], cruise.size = cruise["time"][0] + step * np.arange(size), size
    for name in names:
        mgd77kit.write(cruise, f"{name}.mgd77")


def write_grid(name, field, minutes, dtype="f4"):
    """A global grid of the synthetic sea floor or its gravity."""
    import netCDF4
    import numpy as np

    from mgd77kit.synthetic import demo

    with netCDF4.Dataset(name, "w", format="NETCDF3_64BIT_OFFSET") as grid:
        grid.node_offset = 1
        for axis, half, units in (("lon", 180, "degrees_east"), ("lat", 90, "degrees_north")):
            grid.createDimension(axis, 120 * half // minutes)
            variable = grid.createVariable(axis, "f8", (axis,))
            variable[:] = (np.arange(120 * half // minutes) + 0.5) * minutes / 60 - half
            variable.units, variable.actual_range = units, [-half, half]
        values, lon = grid.createVariable("z", dtype, ("lat", "lon")), np.array(grid["lon"][:])
        for row, lat in enumerate(grid["lat"][:]):
            values[row] = -demo.sea_floor(lon, lat) if field == "depth" else demo.free_air(lon, lat)


def make_archive(count):
    """Returns the options that name the grids."""
    maker = SHARED / "tools/make_archive.py"
    if maker.exists():
        subprocess.run([sys.executable, "-B", maker, ".", str(count)], check=True)
        return [f"-G{field},{file}" for field, file in GRID_FILES.items()]
    print("The real cruises are not there, so these are synthetic.")
    names = [f"98{number:06}" for number in range(count)]
    apart(write_synthetic, names, RECORDS)
    Path("cruises.lis").write_text("\n".join(names) + "\n")
    for field in GRID_FILES:
        apart(write_grid, f"{field}.grd", field, 10)
    return [f"-G{field},{field}.grd" for field in GRID_FILES]


def check_agreement(our_file, their_file, computed):
    """Plain listings byte for byte; distances to 1e-9, and anomalies to 0.5 nT."""
    import numpy as np

    if not computed:
        return Path(our_file).read_bytes() == Path(their_file).read_bytes() != b""
    ours, theirs = (np.loadtxt(name, usecols=range(1, 7)) for name in (our_file, their_file))
    stamps = [np.loadtxt(name, "S19", usecols=0) for name in (our_file, their_file)]
    close = np.isclose(ours, theirs, 1e-9, np.array([0, 0, 0, 0, 0.5, 0]), equal_nan=True)
    return bool(close.all() and np.array_equal(*stamps))


def unpacked(commit):
    """Returns the words that run an earlier commit's mgd77kit."""
    tree = subprocess.check_output(["git", "-C", SCRIPTS.parent, "archive", commit, "mgd77kit"])
    Path("earlier").mkdir()
    subprocess.run(["tar", "x", "-C", "earlier"], input=tree, check=True)
    return ["env", f"PYTHONPATH={Path('earlier').resolve()}", sys.executable, "-m", "mgd77kit"]


def in_turns(commands, repeats):
    """What `run` gives for each command. They take turns, as the machine's speed drifts."""
    rounds = [[run(x, f"out{k}") for k, x in enumerate(commands)] for _ in range(repeats)]
    return [
        [*map(statistics.median, zip(*each, strict=True))] for each in zip(*rounds, strict=True)
    ]


def compare(grids, against):
    programs = [["mgd77kit"], *([unpacked(against)] if against else [])]
    first, *_ = some = Path("cruises.lis").read_text().split()[:8]
    for program in programs:  # so that no row pays for compiling the bytecode
        run([*program, "sniff", *some, "-De", *grids, "--review=auto"])
        run([*program, "list", *some, *COMPUTED])
    print(f"{'':38}{'GMT':>17}{'one job':>26}{f'all {os.cpu_count()} cores':>26}")
    for title, command, options, extra in (
        ("list -Flon,lat,faa", "list", ["=cruises.lis", "-Flon,lat,faa"], []),
        ("list, seven columns and -Am2", "list", ["=cruises.lis", *COMPUTED], []),
        ("sniff -De", "sniff", ["=cruises.lis", "-De"], []),
        (
            "sniff -De, two grids, --review auto",
            "sniff",
            ["=cruises.lis", "-De", *grids],
            ["--review=auto"],
        ),
        ("list -Flon,lat,faa, one cruise", "list", [first, "-Flon,lat,faa"], []),
    ):
        repeats = 15 if first in options else 5
        module = {"list": "mgd77list", "sniff": "mgd77sniffer"}[command]
        theirs = ["gmt", module, *options]
        ours = [[*x, command, *options, *extra, *n] for n in (["--jobs=1"], []) for x in programs]
        if command == "list":
            *times, (seconds, memory) = in_turns([*ours, theirs], repeats)
        else:  # which takes GMT minutes, so it runs once, between ours
            first_round, (seconds, memory) = in_turns(ours, repeats // 2), run(theirs)
            both = zip(first_round, in_turns(ours, repeats // 2), strict=True)
            times = [[*map(statistics.mean, zip(*pair, strict=True))] for pair in both]
        lines = [f"{title:38}{seconds:7.2f} s {memory:3.0f} MiB", f"  at {against:50}"]
        for k, (taken, memory) in enumerate(times):
            lines[k % len(programs)] += f"{taken:8.2f} s {memory:3.0f} MiB {seconds / taken:6.1f}x"
        for k in (0, len(programs)) if command == "list" else ():
            if not apart(check_agreement, f"out{k}", f"out{len(ours)}", "-Am2" in options):
                sys.exit(f"{title}: the listings differ")
        print(*lines[: len(programs)], sep="\n", flush=True)
    print("The listings agree.\n", flush=True)


def show(title, command):
    seconds, memory = run(["mgd77kit", *command])
    print(f"{title:58}{seconds:7.1f} s {memory:5.0f} MiB", flush=True)


def at_scale(grids):
    files = sorted(Path().glob("98*.mgd77"))
    names = [f"97{number:06}" for number in range(WHOLE_ARCHIVE)]
    for number, name in enumerate(names):
        os.link(files[number % len(files)], f"{name}.mgd77")
    Path("whole.lis").write_text("\n".join(names) + "\n")
    print(f"{WHOLE_ARCHIVE} hard links to {len(files)} files, {WHOLE_ARCHIVE * RECORDS:,} records:")
    show("  list -Flon,lat,faa", ["list", "=whole.lis", "-Flon,lat,faa"])
    review = ["-De", *grids, "--review=auto", "--summary=summary.csv"]
    show("  sniff -De, two grids, --review auto, --summary", ["sniff", "=whole.lis", *review])
    for size in (500_000, 5_000_000):
        apart(write_synthetic, [f"long{size}"], size)
        show(
            f"sniff -De, one synthetic cruise of {size:,} records",
            ["sniff", f"long{size}.mgd77", "-De"],
        )
    apart(write_grid, "fine.grd", "depth", 1, "i2")
    show(
        "sniff, one cruise and a global 1-minute grid", ["sniff", files[0].name, "-Gdepth,fine.grd"]
    )
    show(
        f"sniff, {len(files)} cruises and that grid", ["sniff", "=cruises.lis", "-Gdepth,fine.grd"]
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cruises", type=int, default=100)
    parser.add_argument(
        "--scale", action="store_true", help="time mgd77kit alone on the largest jobs"
    )
    parser.add_argument("--against", metavar="COMMIT", default="", help="time this commit too")
    parser.add_argument("--quick", action="store_true", help="leave out cross and compile")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        os.environ.pop("MGD77_HOME", None)
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
        os.environ["PYTHONPYCACHEPREFIX"] = str(Path(folder, "bytecode"))
        share = subprocess.check_output(
            [shutil.which("gmt") or "gmt", "--show-sharedir"], text=True
        )
        table = Path(share.strip(), "mgg/carter.d").read_text()
        Path("mgg").mkdir()  # GMT 6.4 needs a fourth comment line in its own table
        Path("mgg/carter.d").write_text("#\n" * (table.split("\n")[3][:1] != "#") + table)
        os.environ["GMT_USERDIR"] = folder
        grids = make_archive(arguments.cruises)
        if arguments.scale:
            at_scale(grids)
            return
        compare(grids, arguments.against)
        if not arguments.quick:
            for script, *options in (("crossings", "--cruises=0"), ("compile",)):
                command = [sys.executable, SCRIPTS / f"benchmark_{script}.py", *options]
                subprocess.run(command, check=True)


if __name__ == "__main__":
    main()
