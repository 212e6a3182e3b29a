"""What the page needs in order to say what to do with the table that it has saved."""

import os
import shlex
import sys
from pathlib import Path
from subprocess import list2cmdline
from urllib.parse import quote

from mgd77kit.model.cruise import Cruise
from mgd77kit.storage.studies import ERRATA, study_of


def next_step(cruise: Cruise, page: Path) -> dict[str, str]:
    """Return `cruise` as a word of a command, and `errata`, which is empty outside a study.

    In a study it is the address of the folder of tables from the page, so the study can be moved.
    """
    study = study_of(page) or (study_of(cruise.path) if cruise.path else None)
    name = str(cruise.path or cruise.name) + f"/{cruise.name}" * cruise.has_siblings
    name = f"./{name}" if name.startswith("-") else name
    word = list2cmdline([name]) if sys.platform == "win32" else shlex.quote(name)
    return {"cruise": word, "errata": _address(study / ERRATA, page) if study else ""}


def _address(folder: Path, page: Path) -> str:
    try:
        relative = Path(os.path.relpath(folder, page.resolve().parent))
    except ValueError:  # on another drive
        return folder.as_uri()
    return f"./{quote(relative.as_posix(), errors='replace')}"
