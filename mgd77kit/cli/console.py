"""What commands say: data to stdout, all else to stderr."""

import re
import shlex
import sys
import time
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

from mgd77kit.model import messages
from mgd77kit.model.errors import UsageError, explain, printable

if TYPE_CHECKING:
    from mgd77kit.parallel.outcomes import BatchResult
    from mgd77kit.parallel.run import RunOptions

GMT_SETTING = re.compile(r"--([A-Z][A-Z0-9_]+)=(.*)", re.DOTALL)
_ERASE = "\r\x1b[K"
_LEVELS = "qewticd"  # GMT's, from silent to talkative
_WITHOUT_EFFECT = ("--jobs", "--scheduler", "--resume")  # on a command's results


class ReaderGoneError(Exception):
    """Whoever was reading stdout has closed it, as `head` does."""


class Terminal(messages.Listener):
    """Prints what a job says, and keeps count of how its cruises have fared."""

    def __init__(self, command: str = "", words: Iterable[str] = ()) -> None:
        self.prefix, self.words = f"mgd77kit {command}".strip(), tuple(words)
        self.level, self.started = "w", time.monotonic()
        self.shows_progress = False
        self.statuses: set[int] = set()

    def shows(self, level: str) -> bool:
        return _LEVELS.index(level) <= _LEVELS.index(self.level)

    def say(self, text: str, level: str = "w") -> None:
        if self.shows(level):
            self.end_progress()
            print(f"{self.prefix}: {printable(text)}", file=sys.stderr)

    def hear(self, level: messages.Level, text: str) -> None:
        self.say(
            f"warning: {text}" if level == "warning" else text, "i" if level == "detail" else "w"
        )

    def progress(self, done: int, total: int, what: str = "files") -> None:
        if total > 1 and sys.stderr.isatty() and self.shows("w"):
            if done == 1:
                self.started = time.monotonic()
            each = (time.monotonic() - self.started) / max(done - 1, 1)
            line = (
                f"{self.prefix}: {done} of {total} {what}, about {each * (total - done):.0f} s left"
            )
            print(f"{_ERASE}{line}\r", end="", file=sys.stderr, flush=True)
            self.shows_progress = True

    def end_progress(self) -> None:
        if self.shows_progress:
            print(_ERASE, end="", file=sys.stderr, flush=True)
            self.shows_progress = False

    def succeeded(self) -> None:
        self.statuses.add(0)

    def failed(self, failure: "BatchResult") -> None:
        assert failure.error is not None
        self.statuses.add(self.report(failure.error, failure.path))

    def report(self, error: BaseException, about: object = None) -> int:
        """Say what went wrong in one line, and return the exit status for it."""
        if hasattr(error, "format_message"):  # typer's, whose class differs between versions
            self.say(f"error: {error.format_message()} See `{self.prefix} --help`", "e")
            return 2
        self.say(f"error: {explain(error, about)}", "e")
        return 2 if isinstance(error, UsageError) else 1

    def status(self) -> int:
        """The call counts as wrong only if it was wrong for every cruise."""
        return 2 if self.statuses == {2} else int(any(self.statuses))


_terminal = Terminal()


def start(command: str, words: list[str]) -> Terminal:
    global _terminal
    _terminal = Terminal(command, words)
    return _terminal


def begin(verbosity: str, takes_settings: bool = False) -> dict[str, str]:
    """Set how much is said, and return the --NAME=value arguments.

    A ported script may pass any of GMT's settings, so those that are not taken only warn.
    """
    if verbosity not in (*_LEVELS, ""):
        raise UsageError(f"-V{verbosity}: give one of {', '.join(_LEVELS)}")
    _terminal.level = verbosity or "i"
    given = {found[1]: found[2] for found in map(GMT_SETTING.fullmatch, _terminal.words) if found}
    if not takes_settings:
        warn_of_settings(given)
    return given


def warn_of_settings(names: Iterable[str]) -> None:
    for name in sorted(names):
        messages.warn(f"--{name} has no effect here")


def running(
    jobs: int = 1,
    scheduler: str | None = None,
    ignore: list[str] | None = None,
    on_result: Callable[[Any], object] | None = None,
    xyz: str = "",
    split: str = "",
) -> "RunOptions":
    """Return the options with which one cruise that fails does not stop the others."""
    return {
        "jobs": jobs,
        "scheduler": scheduler,
        "ignore_formats": "".join(ignore or []),
        "on_error": _terminal.failed,
        "on_result": on_result,
        "xyz": xyz,
        "split": split,
    }


def arguments(cruises: list[str] | None) -> str:
    """Return the command's options as they were typed, less those that change no result."""
    words, names = _terminal.words, set(cruises or ())
    return shlex.join(
        word
        for before, word in zip(("", *words), words, strict=False)
        if word not in names
        and before not in ("--jobs", "--scheduler")
        and not word.startswith(_WITHOUT_EFFECT)
    )


def emit(data: bytes | str) -> None:
    """Write to stdout, as UTF-8 whatever the locale."""
    if sys.stdout.isatty():
        _terminal.end_progress()
    rest = memoryview(data.encode(errors="replace") if isinstance(data, str) else data)
    try:
        while rest:  # unbuffered, one write may take only a part
            rest = rest[sys.stdout.buffer.write(rest) :]
        sys.stdout.buffer.flush()
    except BrokenPipeError:
        raise ReaderGoneError from None


def show_report(text: str, beside_data: bool) -> None:
    """Print a report for people: to stderr if stdout has had the data, and else to stdout."""
    if 0 not in _terminal.statuses:  # no cruise was read, and the errors say why
        return
    if not beside_data:
        emit(text)
    elif _terminal.shows("w"):
        _terminal.end_progress()
        print(text, end="", file=sys.stderr)
