"""A function of the user's own, called on many cruises."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from functools import partial
from typing import Any

from mgd77kit.columns.frames import Cruise
from mgd77kit.gmt.grids.grid import Grid, GridSource
from mgd77kit.model import cruise as model
from mgd77kit.model import messages
from mgd77kit.parallel.fetching import fetch_grids
from mgd77kit.parallel.outcomes import BatchResult, outcomes_by_file
from mgd77kit.parallel.run import Run
from mgd77kit.parallel.workers import Workers


def batch(
    function: Callable[[Cruise], Any],
    cruises: Iterable[str | os.PathLike[str]] | str | os.PathLike[str],
    *,
    executor: Executor | None = None,
    grids: Iterable[GridSource] = (),
    files_per_task: int = 16,
    jobs: int = 1,
    scheduler: str | None = None,
) -> Iterator[BatchResult]:
    """Call `function` on each cruise, and yield the results in the order of the cruises' names.

    `cruises` are named as for the commands. They are shared among `jobs` processes (0 for every
    core), the Dask cluster at `scheduler`, or any `concurrent.futures.Executor`, which is given
    `files_per_task` at a time. Workers must see the same files, and be able to unpickle `function`
    and its results. Name the `grids` that `function` passes to `sniff`, and each is read once for
    many cruises.
    """
    not_found: list[BatchResult] = []
    run = Run(cruises, jobs, scheduler, on_error=not_found.append)
    sampled = [Grid.of(grid) for grid in grids]
    yield from not_found
    paths = [path.absolute() for path in run.paths]
    with run.workers(len(paths)) as own:
        workers = Workers(executor) if executor else own
        fetch_grids(sampled, paths, [], workers)
        size = max(files_per_task, 1) if executor else 1
        job = partial(_call, function)
        for outcomes in outcomes_by_file(job, paths, workers, sampled, files_per_task=size):
            for result, said in outcomes:
                for level, text in said:
                    messages.listener().hear(level, text)
                yield result


def _call(function: Callable[[Cruise], Any], cruise: model.Cruise) -> Any:
    return function(Cruise.of(cruise))
