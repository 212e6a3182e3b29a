"""--jobs, --resume, --summary, stats, and the batch call."""

import csv
import json
import os
import pty
import signal
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from helpers import track, write_cruise, write_grid

import mgd77kit
from mgd77kit.distributions.histograms import Histogram
from mgd77kit.gmt.grids import grid as grids
from mgd77kit.listing import job as list_command
from mgd77kit.parallel.workers import Processes
from mgd77kit.sniffer import task as sniff_job

NAMES = [f"c{k}" for k in range(6)]
GRID = "-Gdepth,relief.grd"
# Earlier tests leave threads behind, and from 3.12 Python warns of forking beside those.
ASKS_FOR_FORK = "ignore:This process .* is multi-threaded:DeprecationWarning"


@pytest.fixture(autouse=True)
def archive():
    """Cruises of falling length over one sea floor. Each but c0 has an impossible depth."""
    Path("in").mkdir()
    for k, name in enumerate(NAMES):
        depth = 4000 + 500 * np.sin(np.arange(600 - 60 * k) / 50)
        depth[30] = 12000 if k else depth[30]
        write_cruise(track(len(depth), lat=20 + k / 10, depth=depth), name).rename(
            f"in/{name}.mgd77"
        )
    write_grid("relief.grd", lambda lon, lat: -4000 - 500 * np.sin((lon + 159.9) / 0.15))


def results():
    files = (path for path in Path().iterdir() if path.is_file() and path.suffix != ".grd")
    return {path.name: path.read_bytes() for path in files}


def summary():
    with Path("s.csv").open() as file:
        return list(csv.DictReader(file))


@pytest.mark.usefixtures("gmt")
@pytest.mark.parametrize(
    "command",
    [
        ["list", "-Fall+", "-n"],
        ["sniff", GRID, "--json", "--summary=s.csv"],
        ["sniff", GRID, "-De", "--review=auto"],
        ["manage", "-Agrelief.grd", "-Irelief"],
        ["convert", "-Tt"],
        ["report", GRID],
        ["stats", GRID],
    ],
)
@pytest.mark.filterwarnings(ASKS_FOR_FORK)
def test_results_do_not_depend_on_jobs(kit, monkeypatch, command):
    monkeypatch.setenv("MGD77KIT_START_METHOD", "fork")  # which hands the workers the patch
    monkeypatch.setattr(time, "asctime", lambda _: "Some day")
    Path("in/c2b.m77t").touch()
    runs = []
    for jobs in (1, 3):
        runs.append((kit(*command, "in", "--jobs", jobs, status=1), results()))
        for name in runs[-1][1]:
            Path(name).unlink()
    (said, files), (said_again, files_again) = runs
    assert said == said_again and (said.raw or len(files) >= 6)
    assert [name for name in files | files_again if files.get(name) != files_again.get(name)] == []
    assert "c2b.m77t: the file is empty" in runs[0][0].err


@pytest.mark.usefixtures("gmt")
def test_a_grid_is_read_once_for_many_cruises_and_gives_the_same(kit, monkeypatch):
    alone = "".join(kit("sniff", f"in/{name}", GRID, "-Dd").out for name in NAMES)
    calls, real = [], grids.run_module
    monkeypatch.setattr(grids, "run_module", lambda *x: calls.append(x[0]) or real(*x))
    assert kit("sniff", "in", GRID, "-Dd", "--jobs=1").out == alone
    assert calls.count("grdtrack") == 1
    look = partial(mgd77kit.sniff, grids={"depth": "relief.grd"})
    assert not any(each.error for each in mgd77kit.batch(look, "in", grids=["relief.grd"]))
    assert calls.count("grdtrack") == 2


@pytest.mark.filterwarnings(ASKS_FOR_FORK)
def test_a_worker_that_dies_costs_one_cruise(kit, monkeypatch):
    monkeypatch.setenv("MGD77KIT_START_METHOD", "fork")  # which hands the workers the patch
    real = list_command.tabulate

    def fatal(cruise, options):
        if cruise.name in ("c1", "c2"):
            os.kill(os.getpid(), signal.SIGKILL)
        return real(cruise, options)

    monkeypatch.setattr(list_command, "tabulate", fatal)
    done = kit("list", "in", "-Fngdcid", "-Gb0", "--jobs=2", status=1)
    assert done.out.split() == ["c0", "c3", "c4", "c5"]
    assert "c1.mgd77: its worker died (signal 9)" in done.err

    for k in range(30):  # so many that a task has several
        os.link("in/c5.mgd77", f"in/c1-{k}.mgd77")
    done = kit("list", "in", "-Fngdcid", "-Gb0", "--jobs=2", status=1)
    assert done.out.split() == ["c0", *["c5"] * 30, "c3", "c4", "c5"]


@pytest.mark.filterwarnings(ASKS_FOR_FORK)
@pytest.mark.parametrize("has_room", [True, False])
def test_large_results_arrive_whole_and_leave_no_files(monkeypatch, has_room):
    temporary = Path("temporary").absolute()
    temporary.mkdir() if has_room else temporary.touch()
    monkeypatch.setattr(tempfile, "tempdir", str(temporary))
    with closing(Processes(2)) as workers:
        sizes = [10, 2**20, 2**21]
        assert list(workers.in_order(bytes, sizes)) == [b"\0" * size for size in sizes]
        assert not has_room or [list(x.iterdir()) for x in temporary.glob("mgd77kit-*")] == [[]]
    assert not has_room or not list(temporary.glob("mgd77kit-*"))


def test_ctrl_c_stops_cleanly_and_resume_finishes(kit, monkeypatch):
    monkeypatch.setenv("MGD77KIT_START_METHOD", "fork")  # which hands the workers the slow disk
    slowly = "import os, sys, time; os.fsync = lambda _: time.sleep(0.5)"
    arguments = ["sniff", "in", "-De", "--summary=s.csv", "--jobs=2"]
    command = [sys.executable, "-c", f"{slowly}\nfrom mgd77kit.cli import main\nsys.exit(main())"]
    with subprocess.Popen(
        [*command, *arguments], stderr=subprocess.PIPE, text=True, start_new_session=True
    ) as run:
        assert "wrote c0" in run.stderr.readline() and "wrote c1" in run.stderr.readline()
        os.killpg(run.pid, signal.SIGINT)
        said = run.stderr.read()
    assert run.returncode == 130 and "interrupted" in said and "Traceback" not in said
    with pytest.raises(ProcessLookupError):
        os.killpg(run.pid, 0)
    monkeypatch.delenv("MGD77KIT_START_METHOD")
    assert not list(Path().glob(".*")) and not Path("c5.e77").exists()
    assert "wrote c0" not in kit(*arguments, "--resume").err
    resumed = summary()
    kit(*arguments)
    assert resumed == summary() and len(resumed) == 6


@pytest.mark.parametrize(
    ("command", "suffix"),
    [
        (["sniff", "-De"], "e77"),
        (["convert", "-Tc+f"], "nc"),
        (["manage", "-Acg", "-In"], "nc"),
        (["report"], "html"),
    ],
)
def test_resume_does_only_what_is_missing(kit, command, suffix):
    kit(*command, "in")
    Path(f"c3.{suffix}").unlink()
    said = kit(*command, "in", "--resume").err.replace("wrote index.html", "")
    assert said.count("wrote") == 1 and f"wrote c3.{suffix}" in said
    assert suffix != "html" or Path("index.html").read_text().count("<a ") == 6


def test_resume_redoes_what_a_new_source_table_or_setting_has_outdated(kit):
    kit("sniff", "in", "-De")
    assert kit("sniff", "in", "-De", "--resume", "--strict", status=3).err == ""
    assert kit("sniff", "in", "-De", "--resume", "--review=auto").err.count("wrote") == 6
    kit("manage", "in", "-Ae")
    os.utime("in/c4.mgd77", (time.time() + 1e-3,) * 2)
    assert kit("sniff", "in", "-De", "--resume", "--review=auto").err.count("wrote") == 1
    assert kit("manage", "in", "-Ae+f", "--resume").err.count("wrote") == 1


def test_only_a_terminal_is_shown_progress():
    screen, terminal = pty.openpty()
    command = [sys.executable, "-m", "mgd77kit", "list", "in"]
    subprocess.run(command, stdout=subprocess.DEVNULL, stderr=terminal, check=True)
    os.close(terminal)
    assert b"1 of 6 files" in os.read(screen, 4096)
    os.close(screen)
    assert subprocess.run(command, capture_output=True, check=True).stderr == b""


@pytest.mark.usefixtures("gmt")
def test_the_summary_has_a_row_for_every_cruise(kit, monkeypatch):
    write_cruise(track(600, depth=(4000 + 500 * np.sin(np.arange(600) / 50)) / 10), "=d")
    Path("e.m77t").touch()
    kit("sniff", "in", ".", GRID, "--summary=s.csv", "--review=auto", status=1)
    tenth, clean, spiked, *_, failed = summary()
    assert (tenth["cruise"], tenth["fixes"]) == ("'=d", "Y depth-02 [10]")
    assert float(tenth["depth_grid_slope"]) == pytest.approx(0.1, abs=1e-3)
    assert (clean["verdict"], clean["records"], clean["depth_values"]) == ("clean", "600", "600")
    assert (spiked["verdict"], spiked["depth_bad"], spiked["bad_fixes"]) == ("errors", "1", "0")
    assert (failed["verdict"], failed["problem"]) == ("failed", "e.m77t: the file is empty")
    monkeypatch.setattr(sniff_job, "examine", None)
    assert "not a summary" in kit("sniff", "in", "--summary=in/c0.mgd77", status=1).err


@pytest.mark.usefixtures("gmt")
def test_stats_are_those_of_numpy_on_the_listing(kit):
    depth = kit("list", "in", "-Fdepth").column
    rows = {
        (x["table"], x["quantity"]): x for x in json.loads(kit("stats", "in", GRID, "--json").out)
    }
    values = rows["Values", "depth"]
    assert (values["count"], values["min"], values["max"]) == (len(depth), depth.min(), 12000)
    for level in (5, 50, 95):
        assert values["percentiles"][str(level)] == pytest.approx(
            np.percentile(depth, level), rel=2e-3
        )
    assert sum(values["histogram"]["counts"]) >= 0.99 * len(depth)
    speed = np.median(kit("list", "in", "-Fvel").column)
    assert rows["Gradients", "speed"]["percentiles"]["50"] == pytest.approx(speed, rel=2e-3)
    assert rows["Regressions", "depth slope"]["count"] == 6 and ("Offset areas", "depth") in rows
    assert "#" * 50 in kit("stats", "in", "--histograms", "--write-limits=limits", "--tail=0.5").out
    low, high = map(float, kit("sniff", "-Dl", "-Llimits").rows[2][1:3])
    assert 3480 <= low <= np.percentile(depth, 0.5) and np.percentile(depth, 99.5) <= high <= 4520


def test_a_histogram_does_not_grow_with_its_values():
    random, total = np.random.default_rng(1), Histogram()
    for _ in range(50):
        total += Histogram.of(random.uniform(100, 6000, 10_000))
    assert total.size == 500_000 and len(total.bins) < 4200
    assert total.percentile(25) == pytest.approx(1575, rel=0.01)


def test_batch_keeps_its_order_and_goes_on_after_errors():
    Path("in/c2b.m77t").touch()
    with ThreadPoolExecutor(3) as threads:
        found = list(
            mgd77kit.batch(
                lambda x: 6000 // (len(x) - 540), ["in"], executor=threads, files_per_task=1
            )
        )
    assert [each.value for each in found] == [100, None, -100, None, -50, -34, -25]
    assert isinstance(found[1].error, ZeroDivisionError) and "empty" in str(found[3].error)


def test_batch_on_a_dask_cluster(cluster):
    from distributed import Client

    with Client(cluster) as client:

        def job(cruise):
            return os.getpid(), mgd77kit.sniff(cruise).has_errors

        found = list(mgd77kit.batch(job, "in", executor=client.get_executor(), files_per_task=2))
    assert [(each.name, each.value[1]) for each in found] == [
        (name, name != "c0") for name in NAMES
    ]
    assert os.getpid() not in {each.value[0] for each in found}


def test_a_summary_survives_a_mistyped_name_and_a_partial_resume(kit):
    kit("sniff", "in", "--summary=s.csv")
    whole = summary()
    kit("sniff", "inn", "--summary=s.csv", status=1)
    assert summary() == whole
    kit("sniff", "in/c3", "--summary=s.csv", "--resume")
    assert sorted(summary(), key=lambda row: row["cruise"]) == whole


def test_convert_says_which_cruises_it_passes_over(kit):
    kit("convert", "in/c0", "-Tc")
    Path("c0.nc").rename("in/only.nc")
    assert "only.nc is in that format already" in kit("convert", "in", "-Tc").err


@pytest.fixture(scope="module")
def cluster():
    """The address of a local cluster, whose workers do not start in the test's folder."""
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=2, threads_per_worker=2, host="127.0.0.1", dashboard_address=None
    ) as local:
        yield local.scheduler_address


@pytest.mark.usefixtures("gmt")
@pytest.mark.parametrize("how", ["spawn", "cluster"])
def test_the_chain_gives_the_same_when_spawned_or_on_a_cluster(kit, monkeypatch, request, how):
    def chain(*options):
        said = [
            kit("sniff", "in", GRID, "-De", "--review=auto", "--json", *options),
            kit("manage", "in", "-AE77", *options),
            kit("list", *NAMES, "-Flon,depth", *options),
        ]
        for name in results():
            Path(name).unlink()
        return said

    alone = chain("--jobs=1")
    assert "NaN" in alone[2].out
    if how == "spawn":
        monkeypatch.setenv("MGD77KIT_START_METHOD", "spawn")
        assert chain("--jobs=2") == alone
    else:
        assert chain("--scheduler", request.getfixturevalue("cluster")) == alone


def test_a_scheduler_that_is_no_address_is_one_error(kit):
    assert "cannot connect" in kit("list", "in", "--scheduler=nosuch://127.0.0.1", status=1).err


def length_or_death(cruise):
    if cruise.name == "c2":
        os._exit(7)
    return len(cruise)


@pytest.mark.parametrize("method", ["fork", "spawn"])
@pytest.mark.filterwarnings(ASKS_FOR_FORK)
def test_batch_outlives_a_worker(monkeypatch, method):
    monkeypatch.setenv("MGD77KIT_START_METHOD", method)
    monkeypatch.syspath_prepend(Path(__file__).parent)
    found = list(mgd77kit.batch(length_or_death, "in", jobs=2))
    assert [each.value for each in found] == [600, 540, None, 420, 360, 300]
    assert "its worker died (status 7)" in str(found[2].error)


def test_a_script_without_a_guard_is_told_so(monkeypatch):
    monkeypatch.setenv("MGD77KIT_START_METHOD", "spawn")  # as on macOS and Windows
    Path("script.py").write_text("import mgd77kit\nmgd77kit.describe(['in/c0', 'in/c1'], jobs=2)\n")
    done = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True)
    # Python may go on to warn of the semaphores that the dead workers left.
    errors = [line for line in done.stderr.splitlines() if line.startswith("mgd77kit.")]
    assert done.returncode == 1
    assert 'lack `if __name__ == "__main__":`' in errors[-1]


def test_a_closed_pipe_stops_the_workers_in_silence():
    command = [sys.executable, "-m", "mgd77kit", "list", "in", "-Fall+", "--jobs=2"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as run:
        run.stdout.readline()
        run.stdout.close()
        assert (run.stderr.read(), run.wait()) == (b"", 0)
