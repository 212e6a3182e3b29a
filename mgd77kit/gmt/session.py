"""Running GMT's modules, in another process.

GMT in this process could not be stopped if it hung, and would share the settings of the user's
own PyGMT session. Numbers come from the `gmt` program. Figures and grids are made by PyGMT in a
process of its own, which runs this file, or by the program where PyGMT will not load.
"""

import json
import os
import re
import sys
from pathlib import Path
from typing import Any, NamedTuple

from mgd77kit.gmt import install, program, pygmt_library
from mgd77kit.model import messages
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


def run_module(
    module: str, arguments: list[str], needed_for: str, folder: Path | None = None
) -> Said:
    """Run a module through the `gmt` program. `->FILE` comes last.

    Paths are absolute, or else lie in `folder`, which is a `program.private_folder`.
    """
    command = [install.program(needed_for), module, *_with_common_options(arguments, "w")]
    done = program.run(command, f"gmt {module}", folder)
    if done.returncode:
        raise GmtError(_first_complaint(done.stderr, module))
    # GMT reports some errors and carries on. GDAL, inside it, has its own form of warning.
    warnings = re.findall(r"(?:\[WARNING\]|\[ERROR\]|^Warning \d+): *(.*\S)", done.stderr, re.M)
    return Said(done.stdout, tuple(dict.fromkeys(warnings)))


def draw(calls: list[Call]) -> None:
    """Run the calls that make one figure, in a new session of GMT's modern mode."""
    run_together([("figure", ["mgd77kit", "-"]), *calls], "figures")


def run_together(calls: list[Call], needed_for: str) -> bool:
    """Run some calls in one new session. Return whether PyGMT ran them, and not the program."""
    gmt = install.program(needed_for)
    calls = [
        (module, words if module == "figure" else _with_common_options(words, "e"))
        for module, words in calls
    ]
    if not os.environ.get("MGD77KIT_NO_PYGMT") and _drawn_by_pygmt(calls):
        return True
    with program.private_folder() as folder:  # the session is kept in it, so it needs no `end`
        for module, arguments in [("begin", []), *calls]:
            done = program.run([gmt, module, *arguments], f"gmt {module}", folder)
            if done.returncode:
                raise GmtError(_first_complaint(done.stderr, module))
            _warn_of_errors(done.stderr)
    return False


def draw_here(calls: list[Call]) -> Any:
    """Return a PyGMT figure of this process with the calls drawn on it, for the user to go on."""
    session = pygmt_library.require()
    import pygmt

    figure = pygmt.Figure()
    for module, arguments in calls:
        try:
            with session() as library:
                library.call_module(module, _with_common_options([*_AS_WRITTEN, *arguments], "e"))
        except pygmt.exceptions.GMTError as error:
            raise GmtError(_first_complaint(str(error), module)) from error
    return figure


def _with_common_options(arguments: list[str], verbosity: str) -> list[str]:
    # From 6.5 on, mapproject refuses -V beside a region in km, which is that of a polar map.
    common = [f"--GMT_VERBOSE={verbosity}", "--GMT_DATA_UPDATE_INTERVAL=off", "--GMT_HISTORY=false"]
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
    if done.returncode == 0:
        _warn_of_errors(done.stderr)
    return done.returncode == 0


def _warn_of_errors(text: str) -> None:
    """GMT may report an error, leave a layer out of the figure, and still claim success."""
    for module, complaint in dict.fromkeys(re.findall(r"(\w+) \[ERROR\]: *(.*\S)", text)):
        messages.warn(f"gmt {module} reported an error and went on: {complaint}")


def _draw_in_this_process() -> int:
    """Run the calls in the current folder's calls.json, and return an exit status."""
    session = pygmt_library.session_class()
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


if __name__ == "__main__":
    sys.exit(_draw_in_this_process())
