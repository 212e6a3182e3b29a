"""How a job tells its caller what it has to say. In Python, warnings are `UserWarning`s."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Literal

Level = Literal["warning", "news", "detail"]
_PACKAGE = str(Path(__file__).parent.parent)


class Listener:
    """Hears a job. The command line has one of its own, which prints."""

    def hear(self, level: Level, text: str) -> None:
        if level == "warning":
            warnings.warn(text, stacklevel=_level_of_caller())

    def progress(self, done: int, total: int, what: str = "files") -> None:
        """Called as each of `total` files, or of `what` else, is finished."""

    def succeeded(self) -> None:
        """Called for each cruise that was dealt with."""


class Recorder(Listener):
    """Keeps what a worker says, so that it can be said in its turn."""

    def __init__(self) -> None:
        self.said: list[tuple[Level, str]] = []

    def hear(self, level: Level, text: str) -> None:
        self.said.append((level, text))


class Once(Listener):
    """Passes everything on to another, but a warning only the first time."""

    def __init__(self, other: Listener) -> None:
        self._other = other
        self._warnings: set[str] = set()

    def hear(self, level: Level, text: str) -> None:
        if level != "warning" or text not in self._warnings:
            self._other.hear(level, text)
        if level == "warning":
            self._warnings.add(text)

    def progress(self, done: int, total: int, what: str = "files") -> None:
        self._other.progress(done, total, what)

    def succeeded(self) -> None:
        self._other.succeeded()


_LISTENER: ContextVar[Listener | None] = ContextVar("listener", default=None)


def listener() -> Listener:
    return _LISTENER.get() or Listener()


@contextmanager
def heard_by(other: Listener) -> Iterator[None]:
    token = _LISTENER.set(other)
    try:
        yield
    finally:
        _LISTENER.reset(token)


def warn(text: str) -> None:
    listener().hear("warning", text)


def tell(text: str) -> None:
    """Say what was done, such as which file was written."""
    listener().hear("news", text)


def detail(text: str) -> None:
    """Say what only -V shows."""
    listener().hear("detail", text)


def _level_of_caller() -> int:
    """Return the `stacklevel` that names the user's own line in a warning."""
    import inspect

    frame, level = inspect.currentframe(), 0
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    return level
