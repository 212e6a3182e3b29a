"""A function of the user's own, called on many cruises."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any

from mgd77kit.columns.frames import Cruise
from mgd77kit.formats.xyz.options import Names
from mgd77kit.gmt.grids.grid import Grid, GridSource
from mgd77kit.model import cruise as model
from mgd77kit.parallel.fetching import fetch_grids
from mgd77kit.parallel.in_memory import copy_of
from mgd77kit.parallel.outcomes import BatchResult, outcome_of, outcomes_by_file
from mgd77kit.parallel.run import Cruises, Run
from mgd77kit.parallel.workers import Workers


def batch(
    function: Callable[[Cruise], Any],
    cruises: Cruises,
    *,
    executor: Executor | None = None,
    grids: Iterable[GridSource] = (),
    files_per_task: int = 16,
    jobs: int = 1,
    scheduler: str | None = None,
    xyz: Names = None,
    split: str | None = None,
) -> Iterator[BatchResult]:
    """Call `function` on each cruise, and yield the results in the order of the cruises' names.

    `cruises` are named as for the commands. They are shared among `jobs` processes (0 for every
    core), the Dask cluster at `scheduler`, or any `concurrent.futures.Executor`, which is given
    `files_per_task` at a time. Workers must see the same files, and be able to unpickle `function`
    and its results. Name the `grids` that `function` passes to `sniff`, and each is read once for
    many cruises. `xyz` and `split` are as in `RunOptions`.

    With the files of `write_demo`:

    >>> [each.value for each in mgd77kit.batch(len, "synth001")]
    [2400]
    """
    not_found: list[BatchResult] = []
    run = Run(cruises, jobs, scheduler, on_error=not_found.append, xyz=xyz, split=split)
    sampled = [Grid.of(grid) for grid in grids]
    yield from not_found
    sources = [replace(each, path=each.path.absolute()) for each in run.sources(run.paths)]
    job = partial(_call, function)
    with run.workers(len(sources)) as own:
        workers = Workers(executor) if executor else own
        fetch_grids(sampled, sources, run.in_memory, workers)
        size = max(files_per_task, 1) if executor else 1
        by_file = outcomes_by_file(job, sources, workers, sampled, files_per_task=size)
        given = (outcome_of(job, copy_of(cruise), cruise.path) for cruise in run.in_memory)
        for result, said in chain(chain.from_iterable(by_file), given):
            run.say(said)
            yield result


def _call(function: Callable[[Cruise], Any], cruise: model.Cruise) -> Any:
    return function(Cruise.of(cruise))
