"""Work on a Dask cluster whose machines see the same files under the same names."""

import hashlib
import os
import pickle
import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import chdir
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import mgd77kit
from mgd77kit.model import messages
from mgd77kit.model.errors import Mgd77Error
from mgd77kit.parallel.workers import Lost, Packed, Work, WorkerDiedError, Workers

_CONNECT_SECONDS = 10
_PATIENCE = 1.0  # s of waiting for a result, after which the scheduler is asked for its workers
_AHEAD = 4  # results for each thread of the cluster that may wait their turn
_LEAST_AHEAD = 32  # since a cluster may grow once it has work
_PASSED_ON = ("MGD77_HOME", "MGD77KIT_GMT_TIMEOUT")
_ONE_AT_A_TIME = threading.Lock()  # a process has one current folder for all its threads
_SOURCE_SUFFIXES = (".py", ".js", ".css", ".html")


def _edition() -> str:
    """Return the version and a checksum of the source, as two clones can share a version."""
    package, digest = Path(mgd77kit.__file__).parent, hashlib.sha256()
    names = (file.relative_to(package).as_posix() for file in package.rglob("[!.]*"))
    for name in sorted(name for name in names if name.endswith(_SOURCE_SUFFIXES)):
        digest.update(name.encode() + (package / name).read_bytes().replace(b"\r\n", b"\n"))
    return f"mgd77kit {mgd77kit.__version__} (source {digest.hexdigest()[:8]})"


# Taken on loading, because a worker goes on with the code that it loaded after an upgrade.
EDITION = _edition()


class Cluster(Workers):
    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise Mgd77Error("--scheduler needs Dask: pip install 'mgd77kit[cluster]'") from None
        try:
            self.client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise Mgd77Error(f"--scheduler {address}: cannot connect: {error}") from None
        super().__init__(self.client.get_executor(pure=False))
        self.address = address
        try:
            self.ahead = max(_AHEAD * sum(self.client.nthreads().values()), _LEAST_AHEAD)
            for worker, edition in self.client.run(_edition_finder(), on_error="ignore").items():
                self._check(f"the worker {worker}", edition)
        except BaseException:
            self.close()
            raise

    def prepared(self, work: Work) -> Work:
        settings = {name: os.environ.get(name, "") for name in _PASSED_ON}
        packed = pickle.dumps(_AsIfHere(Packed(pickle.dumps(work)), Path.cwd(), settings))
        find_edition, ours = _edition_finder(), EDITION

        def on_worker(item: bytes) -> tuple[str, Any]:
            """A worker may join at any time, so each is checked before it unpacks any work."""
            edition = find_edition()
            return edition, pickle.loads(packed)(pickle.loads(item)) if edition == ours else None

        return on_worker

    def submit(self, work: Work, item: Any) -> Future[Any]:
        return super().submit(work, pickle.dumps(item))

    def next_result(self, work: Work, pending: deque[tuple[Any, Future[Any]]]) -> Any:
        from distributed import KilledWorker

        self._wait_for(pending[0][1])
        answer = super().next_result(work, pending)
        if isinstance(answer, Lost):
            has_died = isinstance(answer.error, KilledWorker)
            return Lost(WorkerDiedError("on the cluster")) if has_died else answer
        edition, result = answer
        self._check("a worker", edition)
        return result

    def _wait_for(self, future: Future[Any]) -> None:
        """Dask waits for a worker without a word, and for ever."""
        had_workers = True
        while not wait([future], _PATIENCE).done:
            try:
                has_workers = bool(self.client.nthreads())
            except (OSError, RuntimeError) as error:
                raise Mgd77Error(f"--scheduler {self.address}: it has gone: {error}") from None
            if had_workers and not has_workers:
                messages.warn(
                    f"--scheduler {self.address}: it has no worker yet, so the run waits; "
                    f"start one with `dask worker {self.address}`"
                )
            had_workers = has_workers

    def _check(self, worker: str, edition: str) -> None:
        if edition != EDITION:
            raise Mgd77Error(
                f"--scheduler {self.address}: {worker} has {edition}, and this is {EDITION}; "
                "install the same on every machine, and start the workers again"
            )

    def close(self) -> None:
        self.client.close()


def _edition_finder() -> Callable[[], str]:
    """Return a function that says which mgd77kit a worker has.

    Dask sends an inner function whole, so it runs whatever is installed there, or if nothing is.
    """

    def find_edition() -> str:
        from importlib import import_module

        try:
            version = import_module("mgd77kit").__version__
        except (ImportError, AttributeError):
            return "no mgd77kit"
        try:
            return str(import_module("mgd77kit.parallel.cluster").EDITION)
        except (ImportError, AttributeError):
            return f"another mgd77kit ({version})"

    return find_edition


@dataclass(frozen=True)
class _AsIfHere:
    """Work that runs in the caller's folder, with the caller's archive."""

    work: Work
    folder: Path
    settings: dict[str, str]

    def __call__(self, item: Any) -> Any:
        if not self.folder.is_dir():
            raise Mgd77Error(f"a worker cannot see {self.folder}; the cluster must share the files")
        with _ONE_AT_A_TIME, chdir(self.folder):
            before = {name: os.environ.get(name, "") for name in self.settings}
            os.environ.update(self.settings)
            try:
                return self.work(item)
            finally:
                os.environ.update(before)
