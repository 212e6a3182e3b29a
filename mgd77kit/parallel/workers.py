"""Work shared among processes or a cluster, on the executors of `concurrent.futures`.

Results come in order, only a few wait their turn, and a worker that dies costs only its item.
"""

from __future__ import annotations

import os
import pickle
import signal
import sys
import threading
import weakref
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from mgd77kit.model.errors import Mgd77Error, UsageError

if TYPE_CHECKING:  # one cruise needs no workers, and starts sooner without loading them
    from concurrent.futures import Executor, Future

    from mgd77kit.parallel.spool import Spool

Work = Callable[[Any], Any]
_AHEAD = 4  # results for each worker that may wait their turn, which bounds the memory
_AHEAD_OF_ANY = 256  # for an executor whose size is not known
_KEPT_BYTES = 2**23  # glibc then keeps twice this, which is enough for the work on a usual cruise


@dataclass(frozen=True)
class Lost:
    """Stands in for the result of an item whose worker died, or could not send it."""

    error: BaseException


class WorkerDiedError(Mgd77Error):
    """The message says how it ended."""


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def keep_freed_memory() -> None:
    """Stop the C library from handing memory back after each cruise, to fetch it again by pages.

    That would take as long as listing the cruise. glibc sets its thresholds by the largest block
    that has been freed: see M_MMAP_THRESHOLD in mallopt(3). Elsewhere this does nothing.
    """
    bytes(_KEPT_BYTES)


class Workers:
    """Runs work in this process, or on any executor that the caller owns."""

    ahead = _AHEAD_OF_ANY

    def __init__(self, executor: Executor | None = None) -> None:
        self.executor = executor

    def in_order(self, work: Work, items: Iterable[Any]) -> Iterator[Any]:
        """Yield `work` of each item, or `Lost`."""
        if type(self) is Workers and self.executor is None:
            yield from map(work, items)
            return
        work = self.prepared(work)
        pending: deque[tuple[Any, Future[Any]]] = deque()
        try:
            for item in items:
                pending.append((item, self.submit(work, item)))
                if len(pending) >= self.ahead:
                    yield self.next_result(work, pending)
            while pending:
                yield self.next_result(work, pending)
        finally:
            for _, future in pending:
                future.cancel()

    def prepared(self, work: Work) -> Work:
        return work

    def submit(self, work: Work, item: Any) -> Future[Any]:
        from concurrent.futures import Future

        assert self.executor is not None
        try:
            return self.executor.submit(work, item)
        except RuntimeError as error:  # a pool that a worker's death has broken takes no more
            failed: Future[Any] = Future()
            failed.set_exception(error)
            return failed

    def next_result(self, work: Work, pending: deque[tuple[Any, Future[Any]]]) -> Any:
        try:
            return pending.popleft()[1].result()
        except Exception as error:
            return Lost(error)

    def close(self) -> None:
        """Stop any workers that were started here."""


class Processes(Workers):
    """Processes on this machine, started as Python's `multiprocessing` is set to start them."""

    def __init__(self, count: int) -> None:
        from mgd77kit.parallel.spool import Spool

        super().__init__()
        self.spool = Spool()
        self.count, self.ahead = count, _AHEAD * count
        self.children: list[Any] = []
        self.others: set[Any] = set()  # the caller's own child processes
        self.futures: weakref.WeakSet[Future[Any]] = weakref.WeakSet()

    def prepared(self, work: Work) -> Work:
        return Packed(pickle.dumps(work))

    def submit(self, work: Work, item: Any) -> Future[Any]:
        import multiprocessing
        from concurrent.futures import ProcessPoolExecutor

        if self.executor is None:
            self.others = set(multiprocessing.active_children())
            self.executor = ProcessPoolExecutor(
                self.count, _context(), _prepare_worker, (self.spool,)
            )
        future = super().submit(_stoppable, (work, item, self.spool))
        self.futures.add(future)
        if len(self.children) < self.count:
            started = set(multiprocessing.active_children()) - self.others
            self.children = list(started.union(self.children))
        return future

    def next_result(self, work: Work, pending: deque[tuple[Any, Future[Any]]]) -> Any:
        """One death breaks the whole pool, so its items are run again one by one."""
        from concurrent.futures import BrokenExecutor

        if isinstance(pending[0][1].exception(), BrokenExecutor):
            broken = [isinstance(future.exception(), BrokenExecutor) for _, future in pending]
            self._discard_pool()
            for k in (k for k, is_broken in enumerate(broken) if is_broken):
                pending[k] = pending[k][0], self._run_alone(work, pending[k][0])
        try:
            return self.spool.take(pending.popleft()[1].result())
        except Exception as error:
            return Lost(error)

    def _run_alone(self, work: Work, item: Any) -> Future[Any]:
        from concurrent.futures import BrokenExecutor, Future

        future = self.submit(work, item)
        if not isinstance(future.exception(), BrokenExecutor):
            return future
        codes = self._discard_pool()
        # The pool itself ends the others with SIGTERM.
        code = next((code for code in codes if code not in (0, -signal.SIGTERM)), -signal.SIGTERM)
        died: Future[Any] = Future()
        died.set_exception(WorkerDiedError(f"signal {-code}" if code < 0 else f"status {code}"))
        return died

    def _discard_pool(self) -> list[int]:
        """Return the exit codes of its workers."""
        if self.executor is not None:
            self.executor.shutdown(cancel_futures=True)
        codes = [child.exitcode or 0 for child in self.children]
        self.executor, self.children = None, []
        return codes

    def close(self) -> None:
        """Cut short whatever is still being worked on. On Windows it is left to finish."""
        if any(future.running() for future in self.futures) and sys.platform != "win32":
            for child in self.children:
                with suppress(ProcessLookupError):
                    os.kill(child.pid, signal.SIGINT)
        try:
            self._discard_pool()
        finally:
            self.spool.remove()


def _context() -> Any:
    import multiprocessing

    method = os.environ.get("MGD77KIT_START_METHOD") or None
    if method not in (None, *multiprocessing.get_all_start_methods()):
        choices = ", ".join(multiprocessing.get_all_start_methods())
        raise UsageError(f"MGD77KIT_START_METHOD={method}: choose from {choices}")
    return multiprocessing.get_context(method)


@dataclass(frozen=True)
class Packed:
    """Work that is pickled once for all its items, and unpickled once in each worker."""

    pickled: bytes

    def __call__(self, item: Any) -> Any:
        return _unpacked(self.pickled)(item)


@lru_cache(maxsize=1)
def _unpacked(pickled: bytes) -> Any:
    return pickle.loads(pickled)


@dataclass
class _WorkerState:
    is_busy: bool = False
    stopped_by: int = 0  # a signal


_state = _WorkerState()


def _prepare_worker(spool: Spool) -> None:
    import multiprocessing

    def leave_with_parent() -> None:
        parent = multiprocessing.parent_process()
        if parent is not None:
            parent.join()
            spool.remove()
            os.kill(os.getpid(), signal.SIGTERM)

    keep_freed_memory()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, _stop)
    threading.Thread(target=leave_with_parent, daemon=True).start()


def _stop(number: int, _frame: object) -> None:
    """Unwind the job in hand, so that it takes its temporary files away.

    After Ctrl-C the worker stays, since one that died while sending would hang the pool.
    """
    was_stopped, _state.stopped_by = _state.stopped_by, number
    if _state.is_busy and not was_stopped:
        raise KeyboardInterrupt
    if number == signal.SIGTERM:
        _terminate()


def _terminate() -> None:
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    os.kill(os.getpid(), signal.SIGTERM)


def _stoppable(task: tuple[Work, Any, Spool]) -> Any:
    work, item, spool = task
    try:
        if _state.stopped_by:
            raise KeyboardInterrupt
        _state.is_busy = True
        return spool.put(work(item))
    finally:
        _state.is_busy = False
        if _state.stopped_by == signal.SIGTERM:
            _terminate()
