"""A cluster with no worker, and workers whose mgd77kit is not the caller's. All on the loopback."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import mgd77kit
from mgd77kit.model import messages

distributed = pytest.importorskip("distributed")


@pytest.fixture
def cluster():
    """A scheduler that has no worker, and a cruise for it."""
    Path("a.xyz").write_text("lon lat depth\n1 2 4500\n1.01 2 4510\n")
    with distributed.LocalCluster(
        n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as local:
        yield local


@pytest.fixture
def start_worker(cluster):
    """Start a worker with its own copy of mgd77kit, in which one file has a line added."""
    started = []

    def start(file="__init__.py", line=""):
        package = Path("elsewhere", "mgd77kit").absolute()
        source = Path(mgd77kit.__file__).parent
        shutil.copytree(source, package, ignore=shutil.ignore_patterns("__pycache__"))
        (package / file).write_bytes((package / file).read_bytes() + line.encode())
        command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
        command += ["--host=127.0.0.1", "--nthreads=1", "--no-nanny", "--no-dashboard"]
        command += ["--dashboard-address=127.0.0.1:0"]
        environment = os.environ | {"PYTHONPATH": str(package.parent)}
        started.append(subprocess.Popen(command, env=environment, cwd=package.parent))

    yield start
    for worker in started:
        worker.kill()
        worker.wait()


class StartsWorkerWhenTold(messages.Listener):
    def __init__(self, start):
        self.start, self.warnings = start, []

    def hear(self, level, text):
        if level == "warning":
            self.warnings.append(text)
            self.start()


def test_it_says_that_there_is_no_worker_and_goes_on_when_one_comes(cluster, start_worker):
    listener = StartsWorkerWhenTold(start_worker)
    with messages.heard_by(listener):
        rows = mgd77kit.list_cruises("a.xyz", "depth", scheduler=cluster.scheduler_address)
    assert list(rows.depth) == [4500, 4510]
    assert len(listener.warnings) == 1 and "no worker yet" in listener.warnings[0]


@pytest.mark.parametrize(
    ("file", "line", "said"),
    [
        ("geophysics/gravity.py", "IGF1980 = IGF1930\n", f"mgd77kit {mgd77kit.__version__} (so"),
        ("parallel/cluster.py", "del EDITION\n", "another mgd77kit"),  # as in earlier releases
        ("__init__.py", "raise ImportError\n", "no mgd77kit"),
    ],
)
def test_a_worker_with_another_mgd77kit_is_refused(kit, cluster, start_worker, file, line, said):
    start_worker(file, line)
    cluster.wait_for_workers(1, timeout=120)
    done = kit("convert", "a.xyz", "-Tc", "--scheduler", cluster.scheduler_address, status=1)
    assert f"has {said}" in done.err and "tcp://127.0.0.1" in done.err
    assert not Path("a.nc").exists()


def test_so_is_one_that_joins_later(cluster, start_worker):
    listener = StartsWorkerWhenTold(lambda: start_worker(line='__version__ = "9.9"\n'))
    with messages.heard_by(listener), pytest.raises(mgd77kit.Mgd77Error, match=r"mgd77kit 9\.9"):
        mgd77kit.convert("a.xyz", "c", scheduler=cluster.scheduler_address)
    assert not Path("a.nc").exists()
