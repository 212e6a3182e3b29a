"""Loading PyGMT, and saying what to do where it will not load."""

import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr
from functools import cache
from io import StringIO
from pathlib import Path
from typing import Any

from mgd77kit.gmt import install
from mgd77kit.model.errors import GmtError

_LAST_FOR_OLD_GMT = (0, 16)  # later releases of PyGMT refuse a GMT before this one:
_NEW_GMT = (6, 5)


def session_class() -> Any:
    """Return PyGMT's session class, or None if PyGMT will not load."""
    return _loaded()[0]


def require(instead: str = "`save_plot`") -> Any:
    """Return PyGMT's session class, or raise GmtError with the cause and the remedy."""
    install.program("figures")
    session, cause = _loaded()
    if session is None:
        raise GmtError(f"{_advice(cause)}. {instead} draws the same figure without PyGMT")
    return session


def version() -> str:
    """Return the version of the installed PyGMT without loading it; empty if there is none."""
    from importlib import metadata

    try:
        return metadata.version("pygmt")
    except metadata.PackageNotFoundError:
        return ""


def _advice(cause: str) -> str:
    pygmt, gmt = version(), install.version()
    if install.release(pygmt) > _LAST_FOR_OLD_GMT and install.release(gmt) < _NEW_GMT:
        return (
            f"PyGMT {pygmt} needs GMT 6.5 or later, and this is GMT {gmt}. Run "
            '`pip install "pygmt==0.16.*"` and start Python again, or install a newer GMT'
        )
    return f"PyGMT will not load ({cause})"


@cache
def _loaded() -> tuple[Any, str]:
    """Return the session class, or else None and the cause."""
    if os.environ.get("MGD77KIT_NO_PYGMT"):
        return None, "MGD77KIT_NO_PYGMT is set"
    try:
        with _library_on_path(), redirect_stderr(StringIO()):
            from pygmt.clib import Session
    except Exception as error:  # PyGMT's own error classes cannot be imported either
        for name in [name for name in sys.modules if name.partition(".")[0] == "pygmt"]:
            del sys.modules[name]
        return None, " ".join(str(error).split())
    return Session, ""


@contextmanager
def _library_on_path() -> Iterator[None]:
    """PyGMT looks for libgmt.so, and Debian has only libgmt.so.6 without its -dev package."""
    if "GMT_LIBRARY_PATH" in os.environ or "pygmt" in sys.modules or sys.platform != "linux":
        yield
        return
    named = Path(install.ask("--show-library", "PyGMT"))
    numbered = sorted(named.parent.glob(f"{named.name}.*"))
    if named.exists() or not numbered:
        yield
        return
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "libgmt.so").symlink_to(numbered[0])
        os.environ["GMT_LIBRARY_PATH"] = folder
        try:
            yield
        finally:
            del os.environ["GMT_LIBRARY_PATH"]
