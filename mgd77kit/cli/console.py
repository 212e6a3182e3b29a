"""What commands say, and how they go through cruises: data to stdout, all else to stderr."""

import os
import shlex
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import typer

from mgd77kit.archive import Archive
from mgd77kit.cli.arguments import letters_of
from mgd77kit.cruise import Cruise
from mgd77kit.errors import Mgd77Error, UsageError
from mgd77kit.formats import read

_LEVELS = "qewticd"


class ReaderGoneError(Exception):
    """Whoever was reading stdout has closed it, as `head` does."""


@dataclass
class _State:
    prefix: str = "mgd77kit"
    level: int = _LEVELS.index("w")
    arguments: str = ""


_state = _State()


def start(command: str, arguments: list[str]) -> None:
    _state.arguments = shlex.join(arguments)
    _state.prefix, _state.level = f"mgd77kit {command}".strip(), _LEVELS.index("w")


def arguments() -> str:
    """The command's arguments as they were typed."""
    return _state.arguments


def set_verbosity(letter: str) -> None:
    _state.level = _LEVELS.index(letters_of("-V", letter, _LEVELS)[:1] or "i")


def say(message: str, level: str = "w") -> None:
    if _LEVELS.index(level) <= _state.level:
        shown = "".join(c if c.isprintable() else "?" for c in message)
        print(f"{_state.prefix}: {shown}", file=sys.stderr)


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

    def __init__(self, found: list[Path | Mgd77Error]) -> None:
        self.paths = [each for each in found if isinstance(each, Path)]
        self._statuses = [report(each) for each in found if not isinstance(each, Path)]

    def run(self, job: Callable[[Path], None]) -> None:
        for path in self.paths:
            say(f"reading {path}", "i")
            try:
                job(path)
                self._statuses.append(0)
            except ReaderGoneError:
                raise
            except Exception as error:
                self._statuses.append(report(error, path))

    def finish(self, otherwise: int = 0) -> None:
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
