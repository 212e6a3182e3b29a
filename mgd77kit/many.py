"""Work on many cruises: grids read once for a whole group, and any executor to run it on."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from mgd77kit.archive import Archive
from mgd77kit.cruise import Cruise
from mgd77kit.errors import GmtError, Mgd77Error
from mgd77kit.formats import read_all
from mgd77kit.formats.naming import cruise_name
from mgd77kit.gmt import grids as gmt_grids
from mgd77kit.gmt.grid_sampling import Samples
from mgd77kit.gmt.grids import Grid
from mgd77kit.gmt.program import GmtTimeoutError

Places = tuple[np.ndarray, np.ndarray]
_GROUP_BYTES = 300 * 2**20  # of cruise files: some three million records
_PACKING = 6  # assumed of a file whose size says nothing of its records
_SMALL_GRID = 50 * 2**20  # bytes; larger ones are not held in memory side by side
_TASKS_AHEAD = 256


def in_groups(paths: Sequence[Path], most: int = 1000) -> Iterator[list[Path]]:
    """Runs of files whose positions fit in memory together."""
    group: list[Path] = []
    total = 0
    for path in paths:
        size = 2**22
        with suppress(OSError):
            size = path.stat().st_size * (_PACKING if path.suffix.lower() in (".gz", ".nc") else 1)
        if group and (total + size > _GROUP_BYTES or len(group) == most):
            yield group
            group, total = [], 0
        group.append(path)
        total += size
    if group:
        yield group


def tracks_of(path: Path, unless: Callable[[Cruise], bool] = lambda _: False) -> list[Places]:
    try:
        return [(each["lon"], each["lat"]) for each in read_all(path) if not unless(each)]
    except Exception:  # the job itself will meet it again, and report it
        return []


@contextmanager
def sampled_ahead(grids: Sequence[Grid], tracks: list[Places], jobs: int = 1) -> Iterator[None]:
    """Within the block, sampling one of these grids along one of these tracks reads nothing."""
    known: dict[tuple[Grid, bytes], Samples | GmtError] = {}
    if tracks:
        keys = [gmt_grids.track_key(*each) for each in tracks]
        lon, lat = (np.concatenate(each) for each in zip(*tracks, strict=True))
        starts = np.cumsum([0, *(len(each[0]) for each in tracks)])

        def sample(grid: Grid) -> None:
            try:
                samples = grid.read_at(lon, lat)
            except GmtTimeoutError as error:  # or every cruise would wait as long again
                known.update({(grid, key): error for key in keys})
            except Mgd77Error:  # each cruise will meet it again, and report it
                pass
            else:
                for key, start, end in zip(keys, starts[:-1], starts[1:], strict=True):
                    known[grid, key] = samples.part(slice(start, end))

        small = all(grid.path.stat().st_size < _SMALL_GRID for grid in grids)
        with ThreadPoolExecutor(jobs if small else 1) as threads:
            list(threads.map(sample, dict.fromkeys(grids)))
    token = gmt_grids.SAMPLED.set(known)
    try:
        yield
    finally:
        gmt_grids.SAMPLED.reset(token)


@dataclass(frozen=True)
class BatchResult:
    """What the function gave for one cruise, or the error that it or the reading raised."""

    name: str
    path: Path | None
    value: Any = None
    error: BaseException | None = None


def batch(
    function: Callable[[Cruise], Any],
    cruises: Iterable[str | os.PathLike[str]] | str | os.PathLike[str],
    *,
    executor: Executor | None = None,
    grids: Iterable[str | os.PathLike[str]] = (),
    files_per_task: int = 16,
) -> Iterator[BatchResult]:
    """Call `function` on each cruise, and yield the results in the order of the cruises' names.

    `cruises` are named as for the commands. `executor` is any `concurrent.futures.Executor`; its
    workers must see the same files, and be able to unpickle `function` and its results. Name the
    `grids` that `function` passes to `sniff`, and each is read once for a task, not for a cruise.
    """
    names = [cruises] if isinstance(cruises, str | os.PathLike) else list(cruises)
    found = Archive().find([os.fspath(name) for name in names]) if names else []
    parsed = [Grid.parse(os.fspath(grid)) for grid in grids]
    yield from (BatchResult("", None, error=each) for each in found if not isinstance(each, Path))
    paths = [each.absolute() for each in found if isinstance(each, Path)]
    pending: deque[tuple[list[Path], Future[list[BatchResult]]]] = deque()
    try:
        for group in in_groups(paths, max(files_per_task, 1)):
            if executor is None:
                yield from _task(function, group, parsed)
                continue
            pending.append((group, _submitted(executor, function, group, parsed)))
            if len(pending) >= _TASKS_AHEAD:
                yield from _collected(*pending.popleft())
        while pending:
            yield from _collected(*pending.popleft())
    finally:
        for _, future in pending:
            future.cancel()


def _submitted(executor: Executor, *arguments: Any) -> Future[list[BatchResult]]:
    try:
        return executor.submit(_task, *arguments)
    except RuntimeError as error:  # a pool that a worker's death has broken takes no more
        failed: Future[list[BatchResult]] = Future()
        failed.set_exception(error)
        return failed


def _collected(group: list[Path], future: Future[list[BatchResult]]) -> list[BatchResult]:
    try:
        return future.result()
    except Exception as error:
        return [BatchResult(cruise_name(path), path, error=error) for path in group]


def _task(
    function: Callable[[Cruise], Any], group: list[Path], grids: list[Grid]
) -> list[BatchResult]:
    results = []
    tracks = [each for path in group for each in tracks_of(path)] if grids else []
    with sampled_ahead(grids, tracks):
        for path in group:
            try:
                cruises = read_all(path)
            except Exception as error:
                cruises = []
                results.append(BatchResult(cruise_name(path), path, error=error))
            for cruise in cruises:
                try:
                    results.append(BatchResult(cruise.name, path, function(cruise)))
                except Exception as error:
                    results.append(BatchResult(cruise.name, path, error=error))
    return results
