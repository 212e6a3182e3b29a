"""What commands say: data to stdout, all else to stderr."""

import os
import re
import shlex
import sys
from collections.abc import Iterable
from dataclasses import dataclass

from mgd77kit.cli.arguments import letters_of
from mgd77kit.errors import Mgd77Error, UsageError, printable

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
