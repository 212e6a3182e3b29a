"""Running a GMT module: through PyGMT, or through the `gmt` program where PyGMT will not load."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr
from contextvars import ContextVar
from functools import cache
from io import StringIO
from pathlib import Path
from typing import Any

from mgd77kit.errors import GmtError
from mgd77kit.gmt import install

_OFFLINE = "--GMT_DATA_UPDATE_INTERVAL=off"
_USE_PROGRAM = ContextVar("use_program", default=False)
_DRAWING = ContextVar("drawing", default="mgd77kit_never_begun")
_FIRST_PROCESS = os.getpid()  # forked workers would collide in PyGMT's one session


@contextmanager
def through_program(wanted: bool = True) -> Iterator[None]:
    """For work side by side: the program starts sooner than PyGMT loads, and shares no state."""
    token = _USE_PROGRAM.set(wanted and shutil.which("gmt") is not None)
    try:
        yield
    finally:
        _USE_PROGRAM.reset(token)


def run_module(module: str, arguments: list[str], needed_for: str) -> None:
    """Run a module whose results go to files. Paths must be absolute; `->FILE` comes last."""
    if module != "figure":  # which takes no common options
        arguments = [*arguments[:-1], "-Ve", _OFFLINE, "--GMT_HISTORY=false", arguments[-1]]
    session = None if _USE_PROGRAM.get() or os.getpid() != _FIRST_PROCESS else _pygmt_session()
    if session is None:
        done = _run_program([module, *arguments], needed_for)
        if done.returncode:
            raise GmtError(_first_complaint(done.stderr.decode(errors="replace"), module))
        return
    from pygmt.exceptions import GMTError

    said = StringIO()
    try:
        with _native_stderr_dropped(), redirect_stderr(said), session() as library:
            library.call_module(module, arguments)
    except GMTError as error:
        raise GmtError(_first_complaint(said.getvalue() or str(error), module)) from error


@contextmanager
def drawing_session() -> Iterator[None]:
    """GMT's modern mode, which PyGMT is always in, and which the program must be put into."""
    if _pygmt_session() is not None:
        yield
        return
    token = _DRAWING.set(os.urandom(6).hex())
    try:
        _run_program(["begin"], "figures")
        yield
    finally:
        _run_program(["end"], "figures")
        _DRAWING.reset(token)


def _run_program(arguments: list[str], needed_for: str) -> "subprocess.CompletedProcess[bytes]":
    """Outside the user's and PyGMT's sessions, whose region and projection it would take on."""
    command = [install.program(needed_for), *arguments]
    apart = os.environ | {"GMT_SESSION_NAME": _DRAWING.get()}
    with tempfile.TemporaryDirectory() as folder:  # for the gmt.history that it may leave
        return subprocess.run(command, cwd=folder, env=apart, capture_output=True, input=b"")


@contextmanager
def _native_stderr_dropped() -> Iterator[None]:
    """GDAL, inside GMT, writes its own complaints past Python."""
    saved = os.dup(2)
    with Path(os.devnull).open("wb") as nowhere:
        os.dup2(nowhere.fileno(), 2)
    try:
        yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)


def _first_complaint(text: str, module: str) -> str:
    found = re.search(r"\[ERROR\]: *(.+)", text)
    return f"gmt {module}: {found[1].strip() if found else 'it failed without a message'}"


@cache
def _pygmt_session() -> Any:
    """PyGMT's session class, or None. PyGMT 0.17 and later refuse GMT before 6.5."""
    if os.environ.get("MGD77KIT_NO_PYGMT"):
        return None
    try:
        with _library_on_path(), redirect_stderr(StringIO()):
            from pygmt.clib import Session
    except Exception:  # PyGMT's own error classes cannot be imported either
        for name in [name for name in sys.modules if name.partition(".")[0] == "pygmt"]:
            del sys.modules[name]
        return None
    return Session


@contextmanager
def _library_on_path() -> Iterator[None]:
    """PyGMT looks for libgmt.so, and Debian has only libgmt.so.6 without its -dev package."""
    if "GMT_LIBRARY_PATH" in os.environ or "pygmt" in sys.modules or sys.platform != "linux":
        yield
        return
    asking = [install.program("PyGMT"), "--show-library"]
    named = Path(subprocess.run(asking, capture_output=True, text=True, check=True).stdout.strip())
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "libgmt.so").symlink_to(min(named.parent.glob(f"{named.name}*")))
        os.environ["GMT_LIBRARY_PATH"] = folder
        try:
            yield
        finally:
            del os.environ["GMT_LIBRARY_PATH"]
