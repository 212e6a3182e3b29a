"""The cruises that a function was asked for, and running its job over them."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypedDict

from mgd77kit.formats.xyz import glance
from mgd77kit.formats.xyz.options import Names, TableOptions
from mgd77kit.model import messages
from mgd77kit.model.cruise import Cruise
from mgd77kit.model.errors import Mgd77Error, UsageError, letters_of
from mgd77kit.parallel import in_memory
from mgd77kit.parallel.in_memory import Cruises
from mgd77kit.parallel.outcomes import (
    BatchResult,
    Job,
    Outcome,
    Source,
    outcome_of,
    outcomes_by_file,
)
from mgd77kit.parallel.tables import Tables
from mgd77kit.parallel.workers import Processes, Workers, cores, keep_freed_memory
from mgd77kit.storage.archive import Archive
from mgd77kit.storage.naming import cruise_name

if TYPE_CHECKING:
    from mgd77kit.gmt.grids.grid import Grid

__all__ = ["Cruises", "Names", "OnError", "OnResult", "Run", "RunOptions"]
OnError = Callable[[BatchResult], object] | None
OnResult = Callable[[Any], object] | None
_MANY = 4  # files, from which it pays to start workers


class RunOptions(TypedDict, total=False):
    """The keyword arguments that every function over many cruises takes.

    `jobs` is the number of processes, or 0 for every core, and `scheduler` the address of a Dask
    cluster to use instead. `ignore_formats` has GMT's letters for the formats to pass over in
    looking up an id. `on_error` takes each failure; without it, the first is raised. `on_result`
    takes each result as it comes, and then none is kept. `xyz` names the columns of tables, as in
    "lon,lat,faa" or {"z": "elevation"}. `split` says where to part them, as in "50k" for 50 km or
    "6h"; "none" keeps them whole.
    """

    jobs: int
    scheduler: str | None
    ignore_formats: str
    on_error: OnError
    on_result: OnResult
    xyz: Names
    split: str | None


class Run:
    """In `paths`, a table of many surveys stands as TABLE/NAME for each, and is parsed only once.

    `whole` are the names of cruises that the caller has results or corrections for. A table of
    such a name stays one cruise.
    """

    def __init__(
        self,
        cruises: Cruises,
        jobs: int = 1,
        scheduler: str | None = None,
        ignore_formats: str = "",
        on_error: OnError = None,
        on_result: OnResult = None,
        xyz: Names = None,
        split: str | None = None,
        whole: Iterable[str] = (),
    ) -> None:
        if jobs < 0:
            raise UsageError("jobs is 0 for every core, or the number of processes")
        self._jobs, self._scheduler = jobs, scheduler
        self._on_error, self.on_result = on_error, on_result
        options = self.table_options = TableOptions.of(xyz, split)
        self.names, self.in_memory = in_memory.sorted_out(cruises, options)
        ignore = letters_of("-I", ignore_formats, "acmtx")
        archive = Archive(
            ignore, bool(options.names), partial(glance.holds_tracks, options=options)
        )
        found = archive.find(self.names) if self.names else []
        self.files = [each for each in found if isinstance(each, Path)]  # as they were named
        self._tables = Tables(options, whole, keeps_single=len(self.files) < _MANY)
        self.paths = self._tables.parted(self.files)
        self._warned: set[str] = set()
        self.any_done = False
        for each in found:
            if not isinstance(each, Path):
                self.fail(BatchResult("", None, error=each))

    def __len__(self) -> int:
        return len(self.paths) + len(self.in_memory)

    @property
    def cruise_names(self) -> list[str]:
        return [*map(cruise_name, self.paths), *(each.name for each in self.in_memory)]

    @property
    def inputs(self) -> list[Path]:
        """Return the files that are being read, which no output may replace."""
        lists = [Path(name[1:]) for name in self.names if name.startswith("=")]
        return [*self.paths, *lists, *(file for each in self.in_memory for file in each.files)]

    def sources(self, paths: Sequence[Path]) -> list[Source]:
        """Return what a worker needs in order to read each of the paths."""
        return list(map(self._tables.source, paths))

    @property
    def threads(self) -> int:
        """Return how many of this machine's cores may be used."""
        return self._jobs or cores()

    def fail(self, failure: BatchResult) -> None:
        assert failure.error is not None
        if self._on_error is None:
            raise failure.error
        self._on_error(failure)

    def refuse_namesakes(self, is_written: Callable[[Path], bool] = lambda _: True) -> None:
        """Results are named after their cruises, so a second of one name would replace the first.

        `is_written` says whether a file's result goes to the one folder that all share.
        """
        first: dict[str, Path] = {}
        for path in list(filter(is_written, self.paths)):
            other = first.setdefault(cruise_name(path).lower(), path)
            if other != path:
                clash = f"{path}: has the name of {other}, so it is skipped; run it elsewhere"
                self.paths.remove(path)
                self.fail(BatchResult(cruise_name(path), path, error=Mgd77Error(clash)))

    @contextmanager
    def workers(self, tasks: int) -> Iterator[Workers]:
        """Yield the workers that were asked for, or this process where so few tasks need none."""
        count = min(self._jobs or (cores() if tasks >= _MANY else 1), tasks)
        keep_freed_memory()
        if self._scheduler:
            from mgd77kit.parallel.cluster import Cluster

            workers: Workers = Cluster(self._scheduler)
        else:
            workers = Processes(count) if count > 1 else Workers()
        with closing(workers):
            yield workers

    def each(
        self,
        job: Job,
        take: Callable[[Any], object],
        *,
        failed: Callable[[BatchResult], object] | None = None,
        grids: Sequence["Grid"] = (),
        is_finished: Callable[[Cruise], object] | None = None,
        is_quick: bool = False,
    ) -> None:
        """Do `job` on each cruise, perhaps in another process, and `take` its results in order."""
        listener = messages.listener()
        sources = self.sources(self.paths)
        with self.workers(len(sources)) as workers:
            if grids:
                from mgd77kit.parallel.fetching import fetch_grids

                fetch_grids(grids, sources, self.in_memory, workers)
            by_file = outcomes_by_file(job, sources, workers, grids, is_finished, is_quick=is_quick)
            for done, outcomes in enumerate(by_file, 1):
                for outcome in outcomes:
                    self._settle(outcome, take, failed)
                listener.progress(done, len(self.paths))
        for cruise in self.in_memory:
            self._settle(outcome_of(job, in_memory.copy_of(cruise), cruise.path), take, failed)

    def collect(self, job: Job, **options: Any) -> list[Any]:
        """Return the results that are not None, unless `on_result` takes them. See `each`."""
        results: list[Any] = []
        self.each(job, self.keeper(results), **options)
        return results

    def keeper(self, results: list[Any]) -> Callable[[Any], None]:
        """Return a function that hands a result to `on_result`, or else adds it to `results`."""

        def keep(result: Any) -> None:
            if result is not None:
                (self.on_result or results.append)(result)

        return keep

    def say(self, said: list[tuple[messages.Level, str]]) -> None:
        """Pass on a worker's messages. What all the surveys of a table warn of is said once."""
        for level, text in said:
            if text not in self._warned:
                messages.listener().hear(level, text)
            if level == "warning":
                self._warned.add(text)

    def _settle(
        self,
        outcome: Outcome,
        take: Callable[[Any], object],
        failed: Callable[[BatchResult], object] | None,
    ) -> None:
        result, said = outcome
        self.say(said)
        if result.error is None:
            self.any_done = True
            messages.listener().succeeded()
            take(result.value)
            return
        if failed:
            failed(result)
        self.fail(result)
