"""Sharing work among forked processes. Results come in order, and a death costs only its item.

Forking hands each worker the command's settings and the sampled grids without copying them.
"""

import os
import pickle
import select
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import IO, Any, NoReturn

_AHEAD = 4  # results for each worker that may wait their turn, which bounds the memory
_PIPE_BYTES = 2**20


@dataclass(frozen=True)
class Died:
    """In place of a result."""

    how: str


def cores() -> int:
    if not hasattr(os, "fork"):
        return 1
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def keep_freed_memory() -> None:
    """glibc would give each large array back to the kernel, and fault the next one in anew."""
    if sys.platform == "linux":
        import ctypes

        with suppress(AttributeError):
            for option, value in ((-1, 2**30), (-4, 0)):  # M_TRIM_THRESHOLD, M_MMAP_MAX
                ctypes.CDLL(None).mallopt(option, value)


class _Worker:
    def __init__(
        self, work: Callable[[Any], Any], items: Sequence[Any], others: list["_Worker"]
    ) -> None:
        import fcntl

        (take, give), (hear, tell) = os.pipe(), os.pipe()
        with suppress(OSError, AttributeError):  # so that a listing is handed over in one piece
            fcntl.fcntl(tell, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
        self.queue: list[int] = []
        self.give, self.hear = give, open(hear, "rb", buffering=0)  # noqa: SIM115, PTH123
        sys.stdout.flush()
        self.pid = os.fork()
        if not self.pid:
            for worker in (*others, self):  # or no worker would see its parent go
                worker.close()
            _serve(work, items, take, tell)
        os.close(take)
        os.close(tell)

    def fileno(self) -> int:
        return self.hear.fileno()

    def send(self, index: int) -> None:
        self.queue.append(index)
        with suppress(BrokenPipeError):  # its death shows when it is next heard
            os.write(self.give, index.to_bytes(8))

    def receive(self) -> Any:
        return pickle.loads(_exactly(self.hear, int.from_bytes(_exactly(self.hear, 8))))

    def close(self) -> None:
        os.close(self.give)
        self.hear.close()

    def stop(self) -> str:
        """Returns how it ended."""
        self.close()
        os.kill(self.pid, signal.SIGTERM)
        code = os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])
        return f"signal {-code}" if code < 0 else f"status {code}"


def _exactly(pipe: IO[bytes], size: int) -> bytearray:
    data, filled = bytearray(size), 0
    while filled < size:
        if not (count := pipe.readinto(memoryview(data)[filled:])):  # type: ignore[attr-defined]
            raise EOFError
        filled += count
    return data


def _serve(work: Callable[[Any], Any], items: Sequence[Any], take: int, tell: int) -> NoReturn:
    """Being told to stop unwinds the job, so that it takes its temporary files away."""
    try:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
        with open(tell, "wb") as results:
            while index := os.read(take, 8):
                data = pickle.dumps(work(items[int.from_bytes(index)]), pickle.HIGHEST_PROTOCOL)
                results.write(len(data).to_bytes(8))
                results.write(data)
                results.flush()
    finally:
        os._exit(1)


def in_order(work: Callable[[Any], Any], items: Sequence[Any], jobs: int) -> Iterator[Any]:
    """`work` of each item, or `Died`. Closing the iterator stops the workers."""
    if min(jobs, len(items)) < 2 or not hasattr(os, "fork"):
        yield from map(work, items)
        return
    workers: list[_Worker] = []
    done: dict[int, Any] = {}
    waiting = list(range(len(items)))[::-1]
    try:
        for due in range(len(items)):
            while due not in done:
                while waiting and len(workers) < min(jobs, len(items)):
                    workers.append(_Worker(work, items, workers))
                for depth in (0, 1):  # a second item keeps a worker busy while its first is read
                    for worker in workers:
                        if (
                            waiting
                            and len(worker.queue) == depth
                            and waiting[-1] < due + _AHEAD * jobs
                        ):
                            worker.send(waiting.pop())
                for worker in select.select([each for each in workers if each.queue], [], [])[0]:
                    index = worker.queue.pop(0)
                    try:
                        done[index] = worker.receive()
                    except EOFError:
                        workers.remove(worker)
                        done[index] = Died(worker.stop())
                        waiting = sorted(waiting + worker.queue, reverse=True)
            yield done.pop(due)
    finally:
        for worker in workers:
            worker.stop()
