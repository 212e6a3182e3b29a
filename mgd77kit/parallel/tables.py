"""Files of many surveys, parsed once for all the work that a run does on them."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from mgd77kit import formats
from mgd77kit.formats.xyz import glance
from mgd77kit.formats.xyz.options import BY_NAMES, TableOptions
from mgd77kit.model import messages
from mgd77kit.model.cruise import Columns, Cruise
from mgd77kit.model.errors import Mgd77Error
from mgd77kit.parallel.in_memory import copy_of
from mgd77kit.parallel.outcomes import Source
from mgd77kit.storage import bundles
from mgd77kit.storage.naming import cruise_name, find_file

if TYPE_CHECKING:
    from mgd77kit.formats.xyz.sheet import Sheet

_Surveys = dict[str, Callable[[], Cruise]]  # by name, each of which makes its cruise anew


class Tables:
    """`whole` is as for `Run`. Without `keeps_single`, a table of one survey is let go again."""

    def __init__(self, options: TableOptions, whole: Iterable[str], keeps_single: bool) -> None:
        self._options, self._keeps_single = options, keeps_single
        self._whole = {name.lower() for name in whole}
        self._parsed: dict[Path, Callable[[], Cruise]] = {}
        self._surveys: dict[Path, _Surveys] = {}

    def parted(self, files: list[Path]) -> list[Path]:
        """Return the paths with TABLE/NAME for each survey in place of a table of several.

        A survey that has a file of its own among them, such as its MGD77+ copy, is left to that.
        """
        paths: list[Path] = []
        for file in files:
            try:
                is_table = not formats.names_a_survey(file)
                is_table = is_table and glance.may_hold_surveys(file, self._options)
                paths += self._part(file) if is_table else [file]
            except Mgd77Error:  # the job will meet it again, and report it
                paths.append(file)
        named = set(files)
        own = {cruise_name(path).lower() for path in paths if path in named}
        twice = {x: None for x in paths if x not in named and x.name.lower() in own}
        for table in dict.fromkeys(path.parent for path in twice):
            names = [path.name for path in twice if path.parent == table]
            more = f" and {len(names) - 1} more" * (len(names) > 1)
            messages.warn(f"{table}: for {names[0]}{more}, the file of that name is used instead")
        return [path for path in dict.fromkeys(paths) if path not in twice]

    def source(self, path: Path) -> Source:
        """Return how to read a path. A file from which it picks a survey is parsed now."""
        if path not in self._parsed and not path.is_file():
            with suppress(Mgd77Error):  # the job will meet it again, and report it
                if formats.names_a_survey(path) and not bundles.is_bundle(path.parent):
                    self._parsed[path] = partial(
                        _alone, formats.picked(path, self._of(path.parent))
                    )
        return Source(path, self._options, self._parsed.get(path))

    def _of(self, file: Path) -> _Surveys:
        if file not in self._surveys:
            self._surveys[file] = _surveys_in(formats.parse(file, self._options))
        return self._surveys[file]

    def _part(self, file: Path) -> list[Path]:
        content = formats.parse(file, self._options)
        surveys = _surveys_in(content)
        if len(surveys) == 1:
            if self._keeps_single:
                self._parsed[file] = next(iter(surveys.values()))
            return [file]
        if not isinstance(content, list) and (reason := self._why_whole(content, surveys)):
            messages.warn(
                f"{file} names {len(surveys)} surveys, and stays one cruise because {reason}; "
                f"--split {BY_NAMES} parts it"
            )
            self._parsed[file] = content
            return [file]
        messages.detail(f"{file} holds {len(surveys)} cruises")
        self._surveys[file] = surveys
        self._parsed |= {file / name: survey for name, survey in surveys.items()}
        return [file / name for name in surveys]

    def _why_whole(self, sheet: "Sheet", surveys: _Surveys) -> str:
        """Return what shows that someone has worked on the table as one cruise, or nothing."""
        from mgd77kit.errata.matching import tables_for
        from mgd77kit.errata.stored_table import STATUS
        from mgd77kit.errata.table import read_table

        assert sheet.path is not None
        if self._options.split.text:
            return ""
        own, names = sheet.name.lower(), {name.lower() for name in surveys}
        # A table may be named after one of its surveys, and then so are that survey's results.
        is_for_parts = own in names and len(self._whole & names) > 1
        if self._whole & {own, sheet.path.name.lower()} and not is_for_parts:
            return "there are earlier results for it as one"
        columns = Columns({"id": np.array([sheet.survey.encode()])})
        for table in tables_for(Cruise(sheet.name, 1, columns, path=sheet.path)):
            with suppress(Mgd77Error):
                errata = read_table(table)
                if errata.cruise.lower() not in names or errata.size == len(sheet.table):
                    return f"{table} is for the whole of it"
        for file in filter(None, (find_file(x, f"{own}.nc") for x in (Path(), sheet.path.parent))):
            with suppress(Mgd77Error):
                stored = formats.read(file)
                if STATUS in stored.attributes and stored.size == len(sheet.table):
                    return f"{file} has errata for the whole of it"
        return ""


def _surveys_in(content: "list[Cruise] | Sheet") -> _Surveys:
    if not isinstance(content, list):
        return {each.name: each for each in content.parts()}
    return {each.name: partial(copy_of, copy_of(each)) for each in content}


def _alone(survey: Callable[[], Cruise]) -> Cruise:
    return replace(survey(), has_siblings=False)
