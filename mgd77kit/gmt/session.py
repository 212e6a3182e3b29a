"""Running GMT's modules, in another process.

GMT in this process could not be stopped if it hung, and would share the settings of the user's
own PyGMT session. Numbers come from the `gmt` program. Figures and grids are made by PyGMT in a
process of its own, which runs this file, or by the program where PyGMT will not load.
"""

import json
import os
import re
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr
from functools import cache
from io import StringIO
from pathlib import Path
from typing import Any, NamedTuple

from mgd77kit.gmt import install, program
from mgd77kit.model.errors import GmtError

Call = tuple[str, list[str]]  # a module and its arguments
_NO_PYGMT = 3  # the exit status of a drawing process in which PyGMT did not load
_CALL_FAILED = 4  # and of one that then printed the name of the module at fault
# The user's own session may have other settings for reading tables.
_AS_WRITTEN = ("--IO_HEADER=false", "--IO_N_HEADER_RECS=0", "--IO_LONLAT_TOGGLE=false")


class Said(NamedTuple):
    """What a module printed, and each of its warnings once."""

    output: str
    warnings: tuple[str, ...]


def run_module(module: str, arguments: list[str], needed_for: str) -> Said:
    """Run a module through the `gmt` program. Paths must be absolute; `->FILE` comes last."""
    command = [install.program(needed_for), module, *_with_common_options(arguments, "-Vw")]
    done = program.run(command, f"gmt {module}")
    if done.returncode:
        raise GmtError(_first_complaint(done.stderr, module))
    # GMT reports some errors and carries on. GDAL, inside it, has its own form of warning.
    warnings = re.findall(r"(?:\[WARNING\]|\[ERROR\]|^Warning \d+): *(.*\S)", done.stderr, re.M)
    return Said(done.stdout, tuple(dict.fromkeys(warnings)))


def draw(calls: list[Call]) -> None:
    """Run the calls that make one figure, in a new session of GMT's modern mode."""
    run_together([("figure", ["mgd77kit", "-"]), *calls], "figures")


def run_together(calls: list[Call], needed_for: str) -> None:
    """Run some calls in one new session: through PyGMT, or else through the program."""
    gmt = install.program(needed_for)
    calls = [
        (module, words if module == "figure" else _with_common_options(words, "-Ve"))
        for module, words in calls
    ]
    if not os.environ.get("MGD77KIT_NO_PYGMT") and _drawn_by_pygmt(calls):
        return
    with program.private_folder() as folder:  # the session is kept in it, so it needs no `end`
        for module, arguments in [("begin", []), *calls]:
            done = program.run([gmt, module, *arguments], f"gmt {module}", folder)
            if done.returncode:
                raise GmtError(_first_complaint(done.stderr, module))


def draw_here(calls: list[Call]) -> Any:
    """Return a PyGMT figure of this process with the calls drawn on it, for the user to go on."""
    install.program("figures")
    session = _pygmt_session()
    if session is None:
        raise GmtError(
            "PyGMT will not load; with GMT 6.4 it must be pygmt 0.16. `save_plot` needs no PyGMT"
        )
    import pygmt

    figure = pygmt.Figure()
    for module, arguments in calls:
        try:
            with session() as library:
                library.call_module(module, _with_common_options([*_AS_WRITTEN, *arguments], "-Ve"))
        except pygmt.exceptions.GMTError as error:
            raise GmtError(_first_complaint(str(error), module)) from error
    return figure


def _with_common_options(arguments: list[str], verbosity: str) -> list[str]:
    common = [verbosity, "--GMT_DATA_UPDATE_INTERVAL=off", "--GMT_HISTORY=false"]
    return [*arguments[:-1], *common, arguments[-1]]


def _first_complaint(text: str, module: str) -> str:
    found = re.search(r"\[ERROR\]: *(.+)", text)
    return f"gmt {module}: {found[1].strip() if found else 'it failed without a message'}"


def _drawn_by_pygmt(calls: list[Call]) -> bool:
    """False if PyGMT would not load or crashed, so that the program is to be tried."""
    with program.private_folder() as folder:
        (folder / "calls.json").write_text(json.dumps(calls))
        done = program.run([sys.executable, "-m", __name__], "PyGMT", folder)
    if done.returncode == _CALL_FAILED:
        raise GmtError(_first_complaint(done.stderr, done.stdout.split()[-1]))
    return done.returncode == 0


def _draw_in_this_process() -> int:
    """Run the calls in the current folder's calls.json, and return an exit status."""
    session = _pygmt_session()
    if session is None:
        return _NO_PYGMT
    from pygmt.exceptions import GMTError

    for module, arguments in json.loads(Path("calls.json").read_text()):
        try:
            with session() as library:
                library.call_module(module, arguments)
        except GMTError:
            print(module)
            return _CALL_FAILED
    return 0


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
    named = Path(install.ask("--show-library", "PyGMT"))
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "libgmt.so").symlink_to(min(named.parent.glob(f"{named.name}*")))
        os.environ["GMT_LIBRARY_PATH"] = folder
        try:
            yield
        finally:
            del os.environ["GMT_LIBRARY_PATH"]


if __name__ == "__main__":
    sys.exit(_draw_in_this_process())
