"""What the page needs in order to say what to do with the table that it has saved."""

import os
import shlex
import sys
from pathlib import Path
from subprocess import list2cmdline
from urllib.parse import quote

from mgd77kit.model.cruise import Cruise
from mgd77kit.storage.studies import ERRATA, INDEX, study_of


def next_step(cruise: Cruise, page: Path) -> dict[str, str]:
    """Return `cruise` as a word of a command, and `errata` and `index`, or empty outside a study.

    Those are addresses from the page, of the study's tables and report, so that it can be moved.
    """
    study = study_of(page) or (study_of(cruise.path) if cruise.path else None)
    name = str(cruise.path or cruise.name) + f"/{cruise.name}" * cruise.has_siblings
    name = f"./{name}" if name.startswith("-") else name
    word = list2cmdline([name]) if sys.platform == "win32" else shlex.quote(name)
    places = {"errata": ERRATA, "index": INDEX}
    return {"cruise": word} | {
        key: _address(study / name, page) if study else "" for key, name in places.items()
    }


def _address(folder: Path, page: Path) -> str:
    try:
        relative = Path(os.path.relpath(folder, page.resolve().parent))
    except ValueError:  # on another drive
        return folder.as_uri()
    return f"./{quote(relative.as_posix(), errors='replace')}"
