"""The study that is being served: what `compile` last noted of it, and which files are its own."""

from pathlib import Path
from typing import Any

from mgd77kit.compilation.overview import OVERVIEW
from mgd77kit.compilation.study import Study
from mgd77kit.model.errors import Mgd77Error, UsageError


class NotInStudyError(Mgd77Error):
    """Something was asked for that the study does not hold."""


def open_study(folder: Path) -> Study:
    """Return the study, or say what must be done before it can be reviewed."""
    study = Study(folder.resolve())
    if not study.notes.is_dir():
        raise UsageError(f"{folder} is not a study; give the folder that compile --output wrote")
    if not (study.recall(OVERVIEW) and study.recall("recipe")):
        raise Mgd77Error(
            f"{folder} does not say how it was compiled, as it is from an earlier release or a run "
            "that did not finish. Run the same compile once more; your tables are kept"
        )
    return study


def overview_of(study: Study) -> dict[str, Any]:
    return study.recall(OVERVIEW)


def inside(study: Study, path: Path) -> Path:
    """Return the path, unless it or a link on the way to it leads out of the study."""
    try:
        if path.resolve().is_relative_to(study.folder):
            return path
    except (OSError, RuntimeError, ValueError):  # such as a loop of links, or a NUL in the name
        pass
    raise NotInStudyError(f"{path.name} is not inside the study")
