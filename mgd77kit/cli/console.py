"""What commands say: data to stdout, all else to stderr."""

import os
import re
import shlex
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count

from mgd77kit.errors import Mgd77Error, UsageError, printable

Said = str | bytes  # a line for stderr, or data for stdout
_ERASE = "\r\x1b[K"
_LEVELS = "qewticd"
GMT_SETTING = re.compile(r"--([A-Z][A-Z0-9_]+)=(.*)", re.DOTALL)


class ReaderGoneError(Exception):
    """Whoever was reading stdout has closed it, as `head` does."""


@dataclass
class _State:
    prefix: str = "mgd77kit"
    level: int = _LEVELS.index("w")
    arguments: tuple[str, ...] = ()
    kept: list[Said] | None = None
    has_progress: bool = False


_state = _State()


def start(command: str, arguments: list[str]) -> None:
    _state.arguments = tuple(arguments)
    _state.prefix, _state.level = f"mgd77kit {command}".strip(), _LEVELS.index("w")


def arguments(cruises: list[str] | None) -> str:
    """The command's options as they were typed, less those that do not change its results."""
    words, names = _state.arguments, set(cruises or ())
    return shlex.join(
        word
        for before, word in zip(("", *words), words, strict=False)
        if word not in names and before != "--jobs" and not word.startswith(("--jobs", "--resume"))
    )


def gmt_settings(used: Iterable[str]) -> dict[str, str]:
    """The --NAME=value arguments. A ported script may pass any of GMT's, so the rest only warn."""
    given = {found[1]: found[2] for found in map(GMT_SETTING.fullmatch, _state.arguments) if found}
    for name in sorted(given.keys() - set(used)):
        warn(f"--{name} has no effect here")
    return given


def set_verbosity(letter: str) -> None:
    if letter not in (*_LEVELS, ""):
        raise UsageError(f"-V{letter}: give one of {', '.join(_LEVELS)}")
    _state.level = _LEVELS.index(letter or "i")


def say(message: str, level: str = "w") -> None:
    if _LEVELS.index(level) <= _state.level:
        replay([f"{_state.prefix}: {printable(message)}"])


def warn(message: str) -> None:
    say(f"warning: {message}")


def emit(data: bytes | str) -> None:
    """Write to stdout, as UTF-8 whatever the locale."""
    replay([data.encode(errors="replace") if isinstance(data, str) else data])


@contextmanager
def captured() -> Iterator[list[Said]]:
    """Keep what is said and emitted, for `replay` in its turn."""
    before, _state.kept = _state.kept, []
    try:
        yield _state.kept
    finally:
        _state.kept = before


def replay(said: list[Said]) -> None:
    if _state.kept is not None:
        _state.kept += said
        return
    for each in said:
        if isinstance(each, str):
            print(_ERASE * _state.has_progress + each, file=sys.stderr)
            continue
        if _state.has_progress and sys.stdout.isatty():
            print(_ERASE, end="", file=sys.stderr, flush=True)
        try:
            rest = memoryview(each)
            while rest:  # unbuffered, one write may take only a part
                rest = rest[sys.stdout.buffer.write(rest) :]
            sys.stdout.buffer.flush()
        except BrokenPipeError:
            raise ReaderGoneError from None


@contextmanager
def progress(total: int) -> Iterator[Callable[[], None]]:
    """Gives a function to call after each of `total` files. Only a terminal is shown the count."""
    shown = total > 1 and sys.stderr.isatty() and _state.level >= _LEVELS.index("w")
    started, counter = time.monotonic(), count(1)

    def step() -> None:
        if shown:
            done = next(counter)
            left = (time.monotonic() - started) / done * (total - done)
            line = f"{_state.prefix}: {done} of {total} files, about {left:.0f} s left"
            print(f"{_ERASE}{line}\r", end="", file=sys.stderr, flush=True)

    _state.has_progress = shown
    try:
        yield step
    finally:
        print(_ERASE * shown, end="", file=sys.stderr)
        _state.has_progress = False


def explain(error: Exception, about: object = None) -> str:
    subject = f"{about}: " if about else ""
    if isinstance(error, Mgd77Error):
        return str(error)
    if isinstance(error, OSError):
        return (f"{error.filename}: " if error.filename else subject) + (
            error.strerror or str(error)
        )
    if isinstance(error, MemoryError):
        return f"{subject}out of memory"
    if os.environ.get("MGD77KIT_DEBUG"):
        raise error
    return f"{subject}a fault in mgd77kit itself: {error!r}. MGD77KIT_DEBUG=1 --jobs 1 shows where"


def report(error: Exception, about: object = None) -> int:
    """Say what went wrong in one line, and return the exit status for it."""
    say(f"error: {explain(error, about)}", "e")
    return 2 if isinstance(error, UsageError) else 1
