"""Cruises that are given as objects, and not by name."""

import os
from collections.abc import Iterable, Iterator, Mapping
from copy import deepcopy
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, Union

from mgd77kit import formats
from mgd77kit.formats.xyz.glance import is_frame
from mgd77kit.formats.xyz.options import TableOptions
from mgd77kit.model.cruise import Columns, Cruise, FilePath
from mgd77kit.model.errors import UsageError
from mgd77kit.storage.naming import distinct_names

if TYPE_CHECKING:
    import pandas
    import xarray

Frame: TypeAlias = Union["pandas.DataFrame", "xarray.Dataset"]
OneCruise: TypeAlias = FilePath | Cruise | Frame
# Names as for the commands, or cruises and tables in memory, which the keys of a dict name.
# None is all in the current folder and archive.
Cruises: TypeAlias = OneCruise | Iterable[OneCruise] | Mapping[Any, OneCruise] | None


def is_given(cruises: Cruises) -> bool:
    """Whether any were given. A DataFrame will not say if it is true."""
    return _is_object(cruises) or bool(cruises)


def sorted_out(cruises: Cruises, options: TableOptions) -> tuple[list[str], list[Cruise]]:
    """Return the names that are to be looked up, and the cruises that are in memory."""
    names: list[str] = []
    found: list[Cruise] = []
    given = list(_with_keys("" if cruises is None else cruises))
    for number, (key, each) in enumerate(given, 1):
        if isinstance(each, str | os.PathLike) and not key:
            names.append(os.fspath(each))
        elif isinstance(each, str | os.PathLike | Cruise):
            cruise = each if isinstance(each, Cruise) else formats.read(each, options)
            found.append(replace(cruise, name=distinct_names([key])[0]) if key else cruise)
        else:
            found += _parts(each, key, str(number) * (len(given) > 1), options, found)
    return names, found


def _with_keys(cruises: Any) -> Iterator[tuple[str, Any]]:
    """Yield each with the name that a dict, or pandas's groupby, gives it; else with none."""
    if _is_object(cruises) or not isinstance(cruises, Iterable) or isinstance(cruises, str):
        yield "", cruises
    elif isinstance(cruises, Mapping):
        for key, each in cruises.items():
            if key in ("lon", "lat", "longitude", "latitude") and not _is_object(each):
                raise UsageError("a dict names cruises; make one of columns into a DataFrame")
            is_file = isinstance(each, str | os.PathLike) and Path(each).is_file()
            yield (str(key), each) if is_file or _is_object(each) else ("", key)
    else:
        for each in cruises:
            is_pair = isinstance(each, tuple) and len(each) == 2 and _is_object(each[1])
            yield (str(each[0]), each[1]) if is_pair else ("", each)


def _is_object(given: object) -> bool:
    return isinstance(given, Cruise) or is_frame(given)


def _parts(
    frame: Any, key: str, number: str, options: TableOptions, earlier: list[Cruise]
) -> list[Cruise]:
    """Return the frame's cruises, under names that no earlier one has."""
    from mgd77kit.formats.xyz import frames

    sheets = frames.read(frame, options, key, frames.UNNAMED + number).parts()
    names = distinct_names([x.name for x in earlier] + [x.name for x in sheets])[len(earlier) :]
    return [replace(sheet, name=name)() for sheet, name in zip(sheets, names, strict=True)]


def copy_of(cruise: Cruise) -> Cruise:
    """A job may change its cruise, and the caller's is to stay as it is."""
    columns = Columns(cruise.columns)  # which decodes them, and so finds their problems
    copy = replace(cruise, columns=columns, attributes=dict(cruise.attributes), told=set())
    copy.problems, copy.notes = list(cruise.problems), list(cruise.notes)
    copy.header, copy.corrections = deepcopy(cruise.header), deepcopy(cruise.corrections)
    copy.flags, copy.extra_flags = deepcopy(cruise.flags), dict(cruise.extra_flags)
    copy.storage = dict(cruise.storage)
    return copy
