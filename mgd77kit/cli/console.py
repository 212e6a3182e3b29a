"""What commands say, and how they go through cruises: data to stdout, all else to stderr."""

import os
import re
import shlex
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn

import typer

from mgd77kit.archive import Archive
from mgd77kit.cli.arguments import letters_of
from mgd77kit.cruise import Cruise
from mgd77kit.errors import Mgd77Error, UsageError
from mgd77kit.formats import read

_LEVELS = "qewticd"
GMT_SETTING = re.compile(r"--([A-Z][A-Z0-9_]+)=(.*)", re.DOTALL)


class ReaderGoneError(Exception):
    """Whoever was reading stdout has closed it, as `head` does."""


@dataclass
class _State:
    prefix: str = "mgd77kit"
    level: int = _LEVELS.index("w")
    arguments: tuple[str, ...] = ()


_state = _State()


def start(command: str, arguments: list[str]) -> None:
    _state.arguments = tuple(arguments)
    _state.prefix, _state.level = f"mgd77kit {command}".strip(), _LEVELS.index("w")


def arguments() -> str:
    """The command's arguments as they were typed."""
    return shlex.join(_state.arguments)


def gmt_settings(used: Iterable[str]) -> dict[str, str]:
    """The --NAME=value arguments. A ported script may pass any of GMT's, so the rest only warn."""
    given = {found[1]: found[2] for found in map(GMT_SETTING.fullmatch, _state.arguments) if found}
    for name in sorted(given.keys() - set(used)):
        warn(f"--{name} has no effect here")
    return given


def printable(text: str) -> str:
    """Text from a file must not drive the terminal."""
    return "".join(character if character.isprintable() else "?" for character in text)


def set_verbosity(letter: str) -> None:
    _state.level = _LEVELS.index(letters_of("-V", letter, _LEVELS)[:1] or "i")


def say(message: str, level: str = "w") -> None:
    if _LEVELS.index(level) <= _state.level:
        print(f"{_state.prefix}: {printable(message)}", file=sys.stderr)


def warn(message: str) -> None:
    say(f"warning: {message}")


def emit(data: bytes | str) -> None:
    """Write to stdout, as UTF-8 whatever the locale."""
    try:
        sys.stdout.buffer.write(data.encode(errors="replace") if isinstance(data, str) else data)
        sys.stdout.buffer.flush()
    except BrokenPipeError:
        raise ReaderGoneError from None


def report(error: Exception, about: object = None) -> int:
    """Say what went wrong in one line, and return the exit status for it."""
    subject = f"{about}: " if about else ""
    if isinstance(error, Mgd77Error):
        message = str(error)
    elif isinstance(error, OSError):
        message = f"{error.filename}: " if error.filename else subject
        message += error.strerror or str(error)
    elif isinstance(error, MemoryError):
        message = f"{subject}out of memory"
    elif os.environ.get("MGD77KIT_DEBUG"):
        raise error
    else:
        message = f"{subject}a fault in mgd77kit itself: {error!r}. MGD77KIT_DEBUG=1 shows where"
    say(f"error: {message}", "e")
    return 2 if isinstance(error, UsageError) else 1


def find_cruises(specifiers: list[str] | None, ignore: list[str] | None = None) -> "Batch":
    archive = Archive(letters_of("-I", "".join(ignore or []), "acmt"))
    return Batch(archive.find(specifiers or []))


class Batch:
    """The cruises that were asked for. One that fails does not stop the others."""

    def __init__(self, found: Sequence[Path | Mgd77Error]) -> None:
        self.paths = [each for each in found if isinstance(each, Path)]
        self._statuses = [report(each) for each in found if not isinstance(each, Path)]

    @property
    def any_done(self) -> bool:
        return 0 in self._statuses

    def run(self, job: Callable[[Path], Any], write: Callable[[Any], object] | None = None) -> None:
        """`write` takes each job's result. If that fails, nothing more can be done."""
        for path in self.paths:
            say(f"reading {path}", "i")
            try:
                result = job(path)
            except ReaderGoneError:
                raise
            except Exception as error:
                self._statuses.append(report(error, path))
                continue
            if write:
                write(result)
            self._statuses.append(0)

    def finish(self, otherwise: int = 0) -> NoReturn:
        """Exit. The call counts as wrong only if it was wrong for every cruise."""
        failed = 2 if set(self._statuses) == {2} else int(any(self._statuses))
        raise typer.Exit(failed or otherwise)


@contextmanager
def reading(path: Path) -> Iterator[Cruise]:
    """A cruise whose damage is reported at the end, when the columns used have been decoded."""
    cruise = read(path)
    try:
        yield cruise
    finally:
        for problem in cruise.problems:
            warn(problem)
