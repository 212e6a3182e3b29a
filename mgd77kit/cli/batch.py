"""How commands go through cruises. One that fails does not stop the others."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NoReturn

import typer

from mgd77kit.archive import Archive
from mgd77kit.cli import console
from mgd77kit.cli.arguments import letters_of
from mgd77kit.cruise import Cruise
from mgd77kit.errors import Mgd77Error
from mgd77kit.formats import read_all
from mgd77kit.formats.naming import cruise_name


def find_cruises(specifiers: list[str] | None, ignore: list[str] | None = None) -> "Batch":
    archive = Archive(letters_of("-I", "".join(ignore or []), "acmt"))
    return Batch(archive.find(specifiers or []))


class Batch:
    """The cruise files that were asked for, and how each has fared."""

    def __init__(self, found: Sequence[Path | Mgd77Error]) -> None:
        self.paths = [each for each in found if isinstance(each, Path)]
        self._statuses = [console.report(each) for each in found if not isinstance(each, Path)]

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
                clash = (
                    f"{path}: has the name of {other}, so it is skipped; run it in another folder"
                )
                self._statuses.append(console.report(Mgd77Error(clash)))
                self.paths.remove(path)

    def run(
        self, job: Callable[[Cruise], Any], write: Callable[[Any], object] | None = None
    ) -> None:
        """`write` takes each job's result. If that fails, nothing more can be done.

        A cruise's damage is reported after its job, when the columns used have been decoded.
        """
        for path in self.paths:
            console.say(f"reading {path}", "i")
            done, cruises = self.attempt(read_all, path, path)
            for cruise in cruises if done else []:
                done, result = self.attempt(job, cruise, path)
                for problem in cruise.problems:
                    console.warn(problem)
                if done and write:
                    write(result)
                self._statuses += [0] * done

    def run_on_paths(self, job: Callable[[Path], object]) -> None:
        for path in self.paths:
            self._statuses += [0] * self.attempt(job, path, path)[0]

    def attempt(self, job: Callable[[Any], Any], subject: Any, path: Path) -> tuple[bool, Any]:
        try:
            return True, job(subject)
        except console.ReaderGoneError:
            raise
        except Exception as error:
            self._statuses.append(console.report(error, path))
            return False, None

    def finish(self, otherwise: int = 0) -> NoReturn:
        """Exit. The call counts as wrong only if it was wrong for every cruise."""
        failed = 2 if set(self._statuses) == {2} else int(any(self._statuses))
        raise typer.Exit(failed or otherwise)
