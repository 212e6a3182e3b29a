"""How commands go through cruises. One that fails does not stop the others."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn

from mgd77kit.archive import Archive
from mgd77kit.cli import console, workers
from mgd77kit.cli.arguments import letters_of
from mgd77kit.cruise import Cruise
from mgd77kit.errors import Mgd77Error
from mgd77kit.formats import origin, read_all
from mgd77kit.formats.naming import cruise_name

if TYPE_CHECKING:
    from mgd77kit.gmt.grids import Grid

_MANY = 4  # files, from which it pays to start workers


def find_cruises(
    specifiers: list[str] | None, ignore: list[str] | None = None, jobs: int = 1
) -> "Batch":
    """With `jobs` 0, many cruises get every core."""
    archive = Archive(letters_of("-I", "".join(ignore or []), "acmt"))
    return Batch(archive.find(specifiers or []), jobs)


class _Outcome(NamedTuple):
    status: int
    result: Any  # or the message, if it failed
    said: list[console.Said]


class Batch:
    """The cruise files that were asked for, and how each has fared."""

    def __init__(self, found: Sequence[Path | Mgd77Error], jobs: int = 1) -> None:
        self.paths = [each for each in found if isinstance(each, Path)]
        self._statuses = {console.report(each) for each in found if not isinstance(each, Path)}
        self.jobs = jobs or (workers.cores() if len(self.paths) >= _MANY else 1)

    @property
    def any_done(self) -> bool:
        return 0 in self._statuses

    def refuse_namesakes(self, written: Callable[[Path], bool] = lambda _: True) -> None:
        """Results are named after their cruises, so a second of one name would replace the first.

        `written` says whether a file's result goes to the current folder.
        """
        first: dict[str, Path] = {}
        for path in [path for path in self.paths if written(path)]:
            if (other := first.setdefault(cruise_name(path).lower(), path)) != path:
                clash = f"{path}: has the name of {other}, so it is skipped; run it elsewhere"
                self._statuses.add(console.report(Mgd77Error(clash)))
                self.paths.remove(path)

    def run(
        self,
        job: Callable[[Cruise], Any],
        write: Callable[[Any], object] | None = None,
        *,
        failed: Callable[[Path, str], object] | None = None,
        grids: Sequence["Grid"] = (),
        is_finished: Callable[[Cruise], bool] = lambda _: False,
    ) -> None:
        """`job` may run in another process. `write` takes its results here, in order.

        If `write` fails, nothing more can be done. `grids` are sampled beforehand for many cruises
        at once, except for those that `is_finished` says will not need them.
        """
        if len(self.paths) >= _MANY:
            workers.keep_freed_memory()
        with (
            closing(self._results(job, grids, is_finished)) as results,
            console.progress(len(self.paths)) as step,
        ):
            for path, outcomes in results:
                for status, result, said in outcomes:
                    console.replay(said)
                    self._statuses.add(status)
                    if status and failed:
                        failed(path, result)
                    elif write and not status:
                        write(result)
                step()

    def _results(
        self,
        job: Callable[[Cruise], Any],
        grids: Sequence["Grid"],
        is_finished: Callable[[Cruise], bool],
    ) -> Any:
        groups: Iterator[list[Path]] = iter([self.paths])
        if grids and len(self.paths) > 1:
            from mgd77kit import many

            groups = many.in_groups(self.paths)
        for group in groups:
            with ExitStack() as stack:
                if grids and len(self.paths) > 1:
                    found = workers.in_order(
                        partial(many.tracks_of, unless=is_finished), group, self.jobs
                    )
                    tracks = [each for some in found if isinstance(some, list) for each in some]
                    stack.enter_context(many.sampled_ahead(grids, tracks, self.jobs))
                    del tracks
                results = workers.in_order(partial(_outcomes, job), group, self.jobs)
                stack.callback(results.close)  # type: ignore[attr-defined]
                for path, outcomes in zip(group, results, strict=True):
                    if isinstance(outcomes, workers.Died):
                        death = Mgd77Error(
                            f"{path}: its worker died ({outcomes.how}); out of memory?"
                        )
                        with console.captured() as said:
                            outcomes = [_Outcome(console.report(death), str(death), said)]
                    yield path, outcomes

    def run_on_paths(self, job: Callable[[Path], object]) -> None:
        for path in self.paths:
            outcome = _attempt(job, path, path)
            console.replay(outcome.said)
            self._statuses.add(outcome.status)

    def finish(self, otherwise: int = 0) -> NoReturn:
        """Exit. The call counts as wrong only if it was wrong for every cruise."""
        failed = 2 if self._statuses == {2} else int(any(self._statuses))
        raise SystemExit(failed or otherwise)


def _attempt(job: Callable[[Any], Any], subject: Any, path: Path) -> _Outcome:
    with console.captured() as said:
        try:
            return _Outcome(0, job(subject), said)
        except Exception as error:
            return _Outcome(console.report(error, path), console.explain(error, path), said)


def _outcomes(job: Callable[[Cruise], Any], path: Path) -> list[_Outcome]:
    """One for each survey in the file. Damage is reported last, when the columns are decoded."""
    reading = _attempt(read_all, path, path)
    if reading.status:
        return [reading]

    def whole(cruise: Cruise) -> Any:
        console.say(f"reading {path}", "i")
        try:
            return job(cruise)
        finally:
            for problem in cruise.problems:
                console.warn(problem)
            warn_if_stale(cruise)

    return [_attempt(whole, cruise, path) for cruise in reading.result]


def warn_if_stale(cruise: Cruise) -> None:
    """The job may have brought the file up to date, so it is looked at again."""
    if cruise.path and origin.staleness(cruise):
        for each in read_all(cruise.path):
            if stale := origin.staleness(each):
                console.warn(stale)
