"""Time `cross` beside GMT's x2sys_cross, at ten times the size, and on a whole archive."""

import argparse
import os
import shutil
import tempfile
from pathlib import Path

from benchmark_archive import RECORDS, SHARED, apart, run

REAL = SHARED / "data/indian_ocean"
COPIES = 10
STEP = 0.6  # km between the records of a synthetic cruise: two minutes at ten knots
LEG = 500  # records between its turns
EARTH = 6371.0  # km


def write_turned_copies():
    """The real cruises, at ten longitudes."""
    import mgd77kit

    for path in Path("real").glob("*.nc"):
        cruise = mgd77kit.read(path)
        lon = cruise["lon"].copy()
        for k in range(COPIES):
            cruise.columns["lon"] = (lon + 360 * k / COPIES + 180) % 360 - 180
            mgd77kit.write(cruise, f"tenfold/{path.stem}_{k}.nc")


def synthetic_track(random):
    """Longitudes and latitudes of a ship that starts anywhere, and turns every 300 km."""
    import numpy as np

    turns = random.normal(0, 0.8, RECORDS // LEG + 1).cumsum().repeat(LEG)[:RECORDS]
    x, y = (STEP / EARTH * part(turns).cumsum() for part in (np.cos, np.sin))
    rotation = np.linalg.qr(random.normal(size=(3, 3)))[0] * random.choice([-1, 1], 3)
    x, y, z = rotation @ [np.cos(y) * np.cos(x), np.cos(y) * np.sin(x), np.sin(y)]
    return np.degrees([np.arctan2(y, x), np.arcsin(z)])


def write_archive(count):
    """Each cruise is a copy of one file with new positions and gravity, which is quick."""
    import netCDF4
    import numpy as np

    def columns():
        lon, lat = synthetic_track(random)
        field = 40 * np.sin(np.radians(20 * lon)) * np.cos(np.radians(lat)) + lat / 2
        return {
            "lon": lon,
            "lat": lat,
            "faa": field + random.normal(random.normal(0, 8), 2, RECORDS),
        }

    random = np.random.default_rng(1)
    rows = np.transpose(list(columns().values()))
    np.savetxt("first.xyz", rows, ["%.5f", "%.5f", "%.1f"], header="lon lat faa")
    run(["mgd77kit", "convert", "first.xyz", "-Tc"])
    for k in range(count):
        with netCDF4.Dataset(shutil.copy("first.nc", f"archive/s{k:04}.nc"), "r+") as file:
            for name, values in columns().items():
                file[name][:] = values


def report(title, command, rows_in, repeats=1):
    seconds, memory = run(command, "said", repeats)
    with Path(rows_in).open() as rows:
        count = sum(not line.startswith(("#", ">", "field,")) for line in rows)
    print(f"{title:44}{seconds:8.2f} s{memory:7.0f} MiB{count:9} rows", flush=True)
    return seconds


def cross(title, folder, *options, repeats=1):
    command = ["mgd77kit", "cross", folder, "-Ffaa", "--output=rows.csv", *options]
    return report(title, command, "rows.csv", repeats)


def beside_gmt(with_gmt):
    tables = sorted(map(str, REAL.glob("*.xyz")))
    convert = ["mgd77kit", "convert", *tables, "--xyz=lon,lat,faa", "-Tc", "--output=real"]
    print(f"{'convert, 52 tables':44}{run(convert)[0]:8.2f} s")
    ours = [
        cross(
            f"cross, 52 cruises, --jobs={jobs}", "real", "--external", f"--jobs={jobs}", repeats=3
        )
        for jobs in (1, 2)
    ]
    apart(write_turned_copies)
    cross("cross, 520 cruises, --jobs=1", "tenfold", "--external", "--jobs=1")
    if not with_gmt:
        return
    os.environ["X2SYS_HOME"] = str(Path.cwd())
    columns = "".join(f"{name}\ta\tN\t0\t1\t0\t-\n" for name in ("lon", "lat", "faa"))
    Path("faa.fmt").write_text("#ASCII\n#SKIP 0\n#GEO\n" + columns)
    names = [
        Path(shutil.copy(table, Path(table).name.replace(".m77t", ""))).name for table in tables
    ]
    run(["gmt", "x2sys_init", "G", "-Dfaa.fmt", "-Exyz", "-Gd", "-Wd10", "-F"])
    theirs = report(
        "gmt x2sys_cross, 52 cruises", ["gmt", "x2sys_cross", *names, "-TG", "-Qe", "-Il"], "said"
    )
    print(f"cross is {theirs / ours[0]:.0f} times as fast, or {theirs / ours[1]:.0f} with two jobs")


def main():
    parser = argparse.ArgumentParser(prog="scripts/benchmark --crossings", description=__doc__)
    parser.add_argument("--cruises", type=int, default=5000, help="in the archive; 0 for none")
    parser.add_argument("--no-gmt", action="store_true", help="leave out x2sys_cross")
    parser.add_argument("--only-archive", action="store_true", help="leave out the real cruises")
    parser.add_argument("--level", action="store_true", help="level the archive too")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for name in ("real", "tenfold", "archive"):
            Path(name).mkdir()
        if not REAL.is_dir():
            print(f"{REAL} is absent, so only synthetic cruises are timed")
        elif not options.only_archive:
            beside_gmt(not options.no_gmt and shutil.which("gmt"))
        if options.cruises:
            apart(write_archive, options.cruises)
            cross(f"cross, {options.cruises} synthetic cruises", "archive")
            if options.level:
                command = ["mgd77kit", "level", "archive", "-Ffaa", "--output=levels.txt"]
                report(f"level, {options.cruises} synthetic cruises", command, "levels.txt")
                print(*Path("said").read_text().splitlines()[:4], sep="\n")


if __name__ == "__main__":
    main()
