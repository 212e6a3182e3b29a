"""Running a program for GMT's work: apart from the user's settings, and for a limited time."""

import math
import os
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from mgd77kit.model.errors import GmtError, UsageError

_TIME_LIMIT = 600.0  # s; the slowest usual call, on a global 1-minute grid, takes under 15
_TIME_LIMIT_NAME = "MGD77KIT_GMT_TIMEOUT"
# GMT reads only the first gmt.conf that it finds, and looks in the current folder first.
# It expects the version on the second line.
_OUR_SETTINGS = "#\n# GMT 6.0.0 Defaults file\nGMT_DATA_UPDATE_INTERVAL = {}\n"

Finished = subprocess.CompletedProcess[str]


class GmtTimeoutError(GmtError):
    """GMT was stopped because it did not finish."""


@contextmanager
def private_folder(online: bool = False) -> Iterator[Path]:
    """A folder to run GMT in, whose gmt.conf hides any of the user's.

    GMT cannot reach its data server from there, unless `online` lets it.
    """
    with tempfile.TemporaryDirectory() as name:
        Path(name, "gmt.conf").write_text(_OUR_SETTINGS.format("1d" if online else "off"))
        yield Path(name)


def run(
    command: list[str],
    label: str,
    folder: Path | None = None,
    settings: dict[str, str | None] | None = None,
) -> Finished:
    """The exit status and output of a command, which `label` names if it has to be stopped.

    Calls that make one figure share a `private_folder`. Any other call gets its own. `settings`
    are environment variables, of which None unsets one.
    """
    if folder is None:
        with private_folder() as own:
            return run(command, label, own, settings)
    # GMT would take on the region and projection of a session that the user or PyGMT has open.
    session = {"GMT_SESSION_NAME": "mgd77kit", "GMT_SESSIONDIR": str(folder)}
    # $GMT_TMPDIR is one more place for a gmt.conf.
    variables = {**os.environ, **session, "GMT_TMPDIR": None, **(settings or {})}
    environment = {name: value for name, value in variables.items() if value is not None}
    seconds = _time_limit()
    try:
        return subprocess.run(
            command,
            cwd=folder,
            env=environment,
            input="",
            capture_output=True,
            errors="replace",
            timeout=seconds,
        )
    except subprocess.TimeoutExpired:
        raise GmtTimeoutError(
            f"{label} did not finish in {seconds:g} s, and was stopped; "
            f"if it needs longer, set {_TIME_LIMIT_NAME} to more seconds"
        ) from None


def _time_limit() -> float:
    text = os.environ.get(_TIME_LIMIT_NAME)
    try:
        seconds = float(text or _TIME_LIMIT)
    except ValueError:
        seconds = math.nan
    if not 0 < seconds <= 1e6:  # the system's timers take no more than some 24 days
        raise UsageError(f"{_TIME_LIMIT_NAME}={text}: give seconds, above 0 and up to a million")
    return seconds
