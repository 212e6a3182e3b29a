"""How a study was compiled, noted in its folder so that `review` can compile it again."""

import os
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from mgd77kit.compilation.study import Study
from mgd77kit.model.clock import seconds_of
from mgd77kit.model.errors import Mgd77Error

# These belong to one run. Above all, a later one must not replace files or reach a cluster unasked.
_OF_ONE_RUN = ("output", "overwrite", "jobs", "scheduler", "on_error", "on_result")


def remember(study: Study, arguments: Mapping[str, Any]) -> None:
    """Note the arguments of `compile_cruises`, and the folder that their paths start from."""
    plain, in_memory = {}, []
    for name in (name for name in arguments if name not in _OF_ONE_RUN):
        try:
            plain[name] = _plain(arguments[name])
        except TypeError:
            in_memory.append(name)
    here, there = Path.cwd().resolve(), study.folder.resolve()
    # The first still holds when the study has been moved with its cruises, and the last without.
    folders = [os.path.relpath(here, there)] if here.drive == there.drive else []
    study.note("recipe", {"arguments": plain, "in memory": in_memory, "in": [*folders, str(here)]})


def recalled(study: Study) -> tuple[Path, dict[str, Any]]:
    """Return the folder in which to call `compile_cruises` again, and its arguments."""
    noted = study.recall("recipe")
    if noted["in memory"]:
        raise Mgd77Error(
            f"the study was compiled in Python, with {' and '.join(noted['in memory'])} that no "
            "file holds. Your answers are saved; call compile_cruises again to use them"
        )
    arguments = {name: x for name, x in noted["arguments"].items() if name not in _OF_ONE_RUN}
    cruises = arguments["cruises"] or []
    names = [cruises] if isinstance(cruises, str) else cruises
    folders = [each for name in noted["in"] if (each := study.folder / name).is_dir()]
    if not folders:
        raise Mgd77Error(f"it was compiled in {noted['in'][-1]}, which is gone; run compile again")
    found = max(folders, key=lambda folder: sum((folder / name).exists() for name in names))
    return found.resolve(), arguments


def _plain(value: Any) -> Any:
    """Return the value as JSON holds it. Raises `TypeError` for data, such as a DataFrame."""
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, date | np.datetime64):
        return seconds_of(value)
    if isinstance(value, np.number | np.bool):
        return value.item()
    if isinstance(value, dict):
        return {str(name): _plain(each) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    raise TypeError(type(value))
