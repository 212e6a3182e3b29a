"""Work on a Dask cluster whose machines see the same files under the same names."""

import os
import pickle
import threading
from collections import deque
from concurrent.futures import Future
from contextlib import chdir
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mgd77kit.model.errors import Mgd77Error
from mgd77kit.parallel.workers import Lost, Packed, Work, WorkerDiedError, Workers

_CONNECT_SECONDS = 10
_AHEAD = 4  # results for each thread of the cluster that may wait their turn
_LEAST_AHEAD = 32  # since a cluster may grow once it has work
_PASSED_ON = ("MGD77_HOME", "MGD77KIT_GMT_TIMEOUT")
_ONE_AT_A_TIME = threading.Lock()  # a process has one current folder for all its threads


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
        self.ahead = max(_AHEAD * sum(self.client.nthreads().values()), _LEAST_AHEAD)

    def prepared(self, work: Work) -> Work:
        settings = {name: os.environ.get(name, "") for name in _PASSED_ON}
        return _AsIfHere(Packed(pickle.dumps(work)), Path.cwd(), settings)

    def next_result(self, work: Work, pending: deque[tuple[Any, Future[Any]]]) -> Any:
        from distributed import KilledWorker

        result = super().next_result(work, pending)
        if isinstance(result, Lost) and isinstance(result.error, KilledWorker):
            return Lost(WorkerDiedError("on the cluster"))
        return result

    def close(self) -> None:
        self.client.close()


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
