"""A job done on each cruise of many files. What goes wrong with one is part of its outcome."""

import pickle
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mgd77kit.formats import AS_THEY_ARE, read_all
from mgd77kit.formats.mgd77plus import origin
from mgd77kit.formats.xyz.options import TableOptions
from mgd77kit.model import messages
from mgd77kit.model.cruise import Cruise
from mgd77kit.model.errors import Mgd77Error
from mgd77kit.parallel.groups import in_groups
from mgd77kit.parallel.workers import Lost, Processes, WorkerDiedError, Workers
from mgd77kit.storage.naming import cruise_name

if TYPE_CHECKING:
    from mgd77kit.gmt.grids.grid import Grid

Job = Callable[[Cruise], Any]
_SAMPLED_TOGETHER = 300 * 2**20, 1000  # bytes and files, which bound the positions in memory
_QUICK_BYTES = 2**23  # of cruise files in a task, where each takes about as long as sending it does


@dataclass(frozen=True)
class BatchResult:
    """What the function gave for one cruise, or the error that it or the reading raised."""

    name: str
    path: Path | None
    value: Any = None
    error: BaseException | None = None


@dataclass(frozen=True)
class Source:
    """A file for a worker to read, or one survey of a file that has been parsed already."""

    path: Path
    options: TableOptions = AS_THEY_ARE
    parsed: Callable[[], Cruise] | None = None

    def read(self) -> list[Cruise]:
        return [self.parsed()] if self.parsed else read_all(self.path, self.options)


Outcome = tuple[BatchResult, list[tuple[messages.Level, str]]]  # and what was said on the way


def outcomes_by_file(
    job: Job,
    sources: Sequence[Source],
    workers: Workers,
    grids: Sequence["Grid"] = (),
    is_finished: Callable[[Cruise], object] | None = None,
    files_per_task: int = 1,
    is_quick: bool = False,
) -> Iterator[list[Outcome]]:
    """Yield the outcomes of each file in turn.

    `grids` are sampled beforehand for many cruises at once, except for those that `is_finished`
    says will not need them. For a job that `is_quick`, processes take small files together.
    """
    for files in _with_samples(sources, workers, grids, is_finished):
        tasks = [files[k : k + files_per_task] for k in range(0, len(files), files_per_task)]
        if is_quick and isinstance(workers, Processes):
            most = len(files) // workers.ahead  # so that every worker still has several tasks
            paths = [source.path for source, _ in files]
            tasks = [files[run] for run in in_groups(paths, _QUICK_BYTES, most)]
        yield from _outcomes_of(job, tasks, workers)


def _outcomes_of(
    job: Job, tasks: list[list[tuple[Source, Any]]], workers: Workers
) -> Iterator[list[Outcome]]:
    for task, done in zip(tasks, workers.in_order(partial(_task, job), tasks), strict=True):
        if not isinstance(done, Lost):
            yield from done
        elif len(task) > 1 and isinstance(workers, Processes):  # only one of them is to blame
            for file in task:
                yield from _outcomes_of(job, [[file]], workers)
        else:
            yield from ([_lost(source.path, done.error)] for source, _ in task)


def _with_samples(
    sources: Sequence[Source],
    workers: Workers,
    grids: Sequence["Grid"],
    is_finished: Callable[[Cruise], object] | None,
) -> Iterator[list[tuple[Source, Any]]]:
    if not grids or len(sources) < 2:
        yield [(source, None) for source in sources]
        return
    from mgd77kit.parallel import sampling

    for run in in_groups([each.path for each in sources], *_SAMPLED_TOGETHER):
        group = sources[run]
        found = workers.in_order(partial(sampling.tracks_of, unless=is_finished), group)
        samples = sampling.sample_ahead(grids, [[] if isinstance(x, Lost) else x for x in found])
        yield list(zip(group, samples, strict=True))


def _lost(path: Path, error: BaseException) -> Outcome:
    if isinstance(error, WorkerDiedError):
        # Status 1 is that of a worker which runs the user's whole script again as it starts.
        unguarded = 'does the script lack `if __name__ == "__main__":`?'
        guess = unguarded if str(error) == "status 1" else "out of memory?"
        error = Mgd77Error(f"{path}: its worker died ({error}); {guess}")
    return BatchResult(cruise_name(path), path, error=error), []


def _task(job: Job, files: list[tuple[Source, Any]]) -> list[list[Outcome]]:
    done = []
    for source, samples in files:
        if samples is None:
            done.append(_of_file(job, source))
            continue
        from mgd77kit.gmt.grids.grid import SAMPLED

        token = SAMPLED.set(samples)
        try:
            done.append(_of_file(job, source))
        finally:
            SAMPLED.reset(token)
    return done


def _of_file(job: Job, source: Source) -> list[Outcome]:
    path = source.path
    try:
        cruises = source.read()
    except Exception as error:
        return [(BatchResult(cruise_name(path), path, error=_sendable(error)), [])]
    return [outcome_of(job, cruise, path) for cruise in cruises]


def outcome_of(job: Job, cruise: Cruise, path: Path | None) -> Outcome:
    """Do the job. Damage is reported after it, when the columns have been decoded."""
    recorder = messages.Recorder()
    with messages.heard_by(recorder):
        messages.detail(f"reading {path or cruise.name}")
        try:
            result = BatchResult(cruise.name, path, job(cruise))
        except Exception as error:
            result = BatchResult(cruise.name, path, error=_sendable(error))
        cruise.tell_problems()
        warn_if_stale(cruise)
    return result, recorder.said


def warn_if_stale(cruise: Cruise) -> None:
    """A job may have brought the file up to date, so it is looked at again."""
    if cruise.path and origin.staleness(cruise):
        with suppress(Mgd77Error):
            for each in read_all(cruise.path):
                if stale := origin.staleness(each):
                    messages.warn(stale)


def _sendable(error: Exception) -> Exception:
    """An error that cannot be unpickled would break the whole pool."""
    from multiprocessing import current_process

    try:
        pickle.loads(pickle.dumps(error))
    except Exception:
        return error if current_process().name == "MainProcess" else RuntimeError(repr(error))
    return error
