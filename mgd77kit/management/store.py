"""Opening the MGD77+ file of a cruise for a change, and making it first where there is none."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import count
from pathlib import Path

from mgd77kit.formats import parse, read, read_all
from mgd77kit.formats.mgd77plus import netcdf_writer, origin
from mgd77kit.formats.xyz.options import SPLIT_ATTRIBUTE, TableOptions
from mgd77kit.formats.xyz.sheet import Sheet
from mgd77kit.management.refresh import has_same_data, refreshed
from mgd77kit.model.cruise import Cruise
from mgd77kit.model.errors import Mgd77Error
from mgd77kit.storage.files import is_newer, locked, write_bytes
from mgd77kit.storage.naming import PACKED_SUFFIXES


@dataclass
class Edit:
    """The cruise to change, and the file that it goes to."""

    cruise: Cruise
    target: Path
    new_source: Path | None = None  # the changed file from which its records were taken again
    dropped: list[str] = field(default_factory=list)  # what did not fit those records


@contextmanager
def editing(named: Cruise, refresh: bool = False) -> Iterator[Edit]:
    """Yield the cruise to change, which is written when the block ends without error.

    An MGD77+ file is changed in place, and a text or packed cruise gets one in the current folder.
    With `refresh`, an MGD77+ file whose source has changed takes the new records.
    """
    path, target = named.path or Path(named.name), _target(named)
    is_text = target is not path
    if is_text and target.exists() and path.exists() and target.samefile(path):
        raise Mgd77Error(f"{path} is a text cruise, and {target} would replace it; rename it")
    with locked(target):
        edit = Edit(named, target)
        if target.exists():
            stored = edit.cruise = read(target)  # again, now that nobody else writes
            stored.problems = named.problems
            if is_text:
                _take_records(edit, named, refresh)
            elif refresh and origin.staleness(stored):
                _take_records(edit, _read_source(stored), refresh)
        yield edit
        if edit.dropped:
            edit.dropped.append(f"the file as it was is kept as {_keep_copy(target)}")
        netcdf_writer.write(edit.cruise, target)


def _take_records(edit: Edit, source: Cruise, refresh: bool) -> None:
    stored = edit.cruise
    if not has_same_data(stored, source):
        if not refresh:
            raise Mgd77Error(
                f"{edit.target} holds other data than {source.path}. Add --refresh, or +f to -A, "
                "to take the new records and keep what still fits them"
            )
        edit.new_source = source.path
    elif source.format == "MGD77+":  # a packed copy of it, which has no more to give
        return
    result = refreshed(stored, source)
    edit.cruise, edit.dropped = result.cruise, result.dropped


def _read_source(stored: Cruise) -> Cruise:
    file = origin.source_of(stored)
    assert file is not None
    options = TableOptions.recorded_in(stored.attributes)
    if SPLIT_ATTRIBUTE in stored.attributes:
        parts = _parts_of_table(file, options, origin.checksum(file))
        surveys = [x() for x in parts if x.is_named(stored.survey_id)]
    elif len(surveys := read_all(file, options)) > 1:
        surveys = [each for each in surveys if each.survey_id.lower() == stored.survey_id.lower()]
    if len(surveys) != 1:
        raise Mgd77Error(f"{file} no longer holds one survey named {stored.survey_id}")
    surveys[0].name = stored.name
    return surveys[0]


@lru_cache(maxsize=1)
def _parts_of_table(file: Path, options: TableOptions, _checksum: str) -> list[Sheet]:
    """Each survey of a table asks for its new records in turn, and the first parses them all."""
    content = parse(file, options)
    return content.parts() if isinstance(content, Sheet) else []


def _keep_copy(target: Path) -> Path:
    names = (target.with_name(f"{target.name}.old{number}") for number in count(1))
    copy = next(name for name in names if not name.exists())
    write_bytes(copy, target.read_bytes())
    return copy


def _target(source: Cruise) -> Path:
    path = source.path
    if (
        path
        and source.format == "MGD77+"
        and path.is_file()
        and path.suffix.lower() not in PACKED_SUFFIXES
    ):
        return path
    return Path(f"{source.name}.nc")


def up_to_date(source: Cruise) -> Cruise | None:
    """Return the MGD77+ file that `editing` would change, if it is newer than its source."""
    if not is_newer(_target(source), *source.files):
        return None
    stored = read(_target(source))
    return None if origin.staleness(stored) else stored
