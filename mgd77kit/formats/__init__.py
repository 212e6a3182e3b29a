"""Reading a cruise in any format. Formats are told apart by content, and only .cm by name.

Most readers are imported only when a file of their kind turns up, as they take long to load.
"""

import os
import shlex
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from mgd77kit.formats import lamont, plain
from mgd77kit.formats.mgd77 import fixed
from mgd77kit.formats.mgd77plus import netcdf_file
from mgd77kit.formats.xyz import glance
from mgd77kit.formats.xyz.options import TableOptions
from mgd77kit.model.cruise import Cruise
from mgd77kit.model.errors import FormatError, did_you_mean
from mgd77kit.storage import bundles, capacity
from mgd77kit.storage.files import plain_lines, read_bytes
from mgd77kit.storage.naming import (
    companion,
    cruise_name,
    cruises_in_bundle,
    distinct_names,
    suffix_of,
)

if TYPE_CHECKING:
    from mgd77kit.formats.xyz.sheet import Sheet

AS_THEY_ARE = TableOptions()
_DATA_OF_HEADER = {".h77": ".a77", ".h77t": ".m77t"}
_Named = TypeVar("_Named")


def read(path: str | os.PathLike[str], options: TableOptions = AS_THEY_ARE) -> Cruise:
    """Read an MGD77, MGD77T or MGD77+ file, with its header file if it has one; or a whole table.

    Values come back as stored. A damaged record keeps its place and its readable fields, and is
    described in `Cruise.problems`. Raises `Mgd77Error` for a file that is not one cruise.
    """
    cruises = _read(Path(path), options, parts_tables=False)
    if len(cruises) > 1:
        names = ", ".join(cruise.name for cruise in cruises[:20])
        raise FormatError(
            f"{path}: holds {len(cruises)} surveys ({names}); use read_all, or name one as "
            f"{Path(path, cruises[0].name)}"
        )
    return cruises[0]


def read_all(path: str | os.PathLike[str], options: TableOptions = AS_THEY_ARE) -> list[Cruise]:
    """Every survey in a cruise file, a table, or a zip or tar file. FILE/NAME picks one of them."""
    return _read(Path(path), options, parts_tables=True)


def names_a_survey(path: Path) -> bool:
    """Whether the path is like FILE/NAME, and is not that of a member of a zip or tar file."""
    whole = bundles.holder(path)
    return whole is not None and not (bundles.is_bundle(whole) and path in bundles.members(whole))


def picked(path: Path, by_name: dict[str, _Named]) -> _Named:
    """Return the one of a file's surveys that FILE/NAME names."""
    named, wanted = {name.lower(): x for name, x in by_name.items()}, cruise_name(path).lower()
    if wanted not in named:
        raise FormatError(f"{path.parent}: holds no {path.name}; {did_you_mean(wanted, named)}")
    return named[wanted]


def _read(path: Path, options: TableOptions, parts_tables: bool) -> list[Cruise]:
    if names_a_survey(path):
        cruises = {each.name: each for each in read_all(path.parent, options)}
        return [replace(picked(path, cruises), has_siblings=False)]
    is_table = partial(glance.holds_tracks, options=options)
    found = []
    for file in cruises_in_bundle(path, is_table=is_table) if bundles.is_bundle(path) else [path]:
        content = parse(file, options)
        if not isinstance(content, list):
            content = [each() for each in content.parts()] if parts_tables else [content.as_one()]
        found += content
    return found


def parse(path: Path, options: TableOptions) -> "list[Cruise] | Sheet":
    """Return the surveys of a cruise file, or the whole of a table."""
    if data_suffix := _DATA_OF_HEADER.get(suffix_of(path)):
        path = companion(path, cruise_name(path), data_suffix) or path
    data = read_bytes(path)
    if data.startswith(glance.PARQUET_MARK):
        from mgd77kit.formats.xyz import parquet

        return parquet.read(path, data, options)
    if netcdf_file.detect(data):
        from mgd77kit.formats.mgd77plus import netcdf

        content: list[Cruise] | Sheet | None = [netcdf.read(path, data)]
    else:
        data = plain_lines(data)
        content = _parse_text(path, data, options)
    if not content:
        raise FormatError(f"{path}: has no data records, only a header")
    for cruise in content if isinstance(content, list) else ():
        cruise.files = tuple(file.absolute() for file in (path, *cruise.files))
    return content


def _parse_text(path: Path, text: bytes, options: TableOptions) -> "list[Cruise] | Sheet | None":
    layout = next((each for each in (plain, lamont, fixed) if each.detect(text)), None)
    may_be_table = layout is None
    if may_be_table:
        from mgd77kit.formats.mgd77t import tabbed

        layout = tabbed if tabbed.detect(text) else None
    if layout is not fixed:  # whose records need no line ends
        capacity.check_lines(path, text if layout or b"\0" not in text[:4096] else b"")
    if may_be_table:
        from mgd77kit.formats.xyz import text as table

        if table.is_table(path, text, options, layout is not None):
            return table.read(path, text, options)
    if layout is None:
        raise FormatError(f"{path}: {_what_it_is(path, text)}")
    cruises = [cruise for cruise in layout.read(path, text) if cruise.size]
    if len(cruises) > 1:
        names = distinct_names([cruise.survey_id for cruise in cruises])
        for cruise, name in zip(cruises, names, strict=True):
            cruise.name, cruise.has_siblings = name, True
    return cruises


def _what_it_is(path: Path, data: bytes) -> str:
    from mgd77kit.formats.xyz.rows import bare_width

    if not data.strip(b" \t\n\0"):
        return "the file is empty"
    if data.startswith(b"# Cruise"):
        return "this is an E77 errata table, not a cruise"
    if data.startswith(b"PK\x03\x04") or data[257:262] == b"ustar":
        return "this is an archive inside an archive or a pipe; unpack the outer one first"
    if b"\0" in data[:4096]:
        if suffix_of(path) == ".gmt":
            return "this is an old binary .gmt file, which is not supported; use its MGD77 source"
        return "this is a binary file, not an MGD77, MGD77T or MGD77+ cruise"
    if bare_width(data):
        return (
            "this is a table with no column names; name them once, as in "
            f"`mgd77kit convert {shlex.quote(str(path))} --xyz lon,lat,faa -Tc`"
        )
    start = data.lstrip().split(b"\n", 1)[0][:60].decode(errors="replace")
    return f"not an MGD77, MGD77T or MGD77+ cruise; it begins {start!r}"
