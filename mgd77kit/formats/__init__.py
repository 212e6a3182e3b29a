"""Reading a cruise in any format. Formats are told apart by content, never by name."""

import os
import shlex
from dataclasses import replace
from pathlib import Path

from mgd77kit.formats import lamont, plain, xyz
from mgd77kit.formats.mgd77 import fixed
from mgd77kit.formats.mgd77plus import netcdf, netcdf_file
from mgd77kit.formats.mgd77t import tabbed
from mgd77kit.formats.xyz.rows import is_bare
from mgd77kit.model.cruise import Cruise
from mgd77kit.model.errors import FormatError, did_you_mean
from mgd77kit.storage import bundles, capacity
from mgd77kit.storage.files import plain_lines, read_bytes
from mgd77kit.storage.naming import companion, cruise_name, cruises_in_bundle, suffix_of

_DATA_OF_HEADER = {".h77": ".a77", ".h77t": ".m77t"}


def read(path: str | os.PathLike[str]) -> Cruise:
    """Read an MGD77, MGD77T or MGD77+ file, with the header file beside it if there is one.

    Values come back as stored. A damaged record keeps its place and its readable fields, and is
    described in `Cruise.problems`. Raises `Mgd77Error` for a file that is not one cruise.
    """
    cruises = read_all(path)
    if len(cruises) > 1:
        names = ", ".join(cruise.name for cruise in cruises[:20])
        raise FormatError(
            f"{path}: holds {len(cruises)} surveys ({names}); use read_all, or name one as "
            f"{Path(path, cruises[0].name)}"
        )
    return cruises[0]


def read_all(path: str | os.PathLike[str], xyz_names: list[str] | None = None) -> list[Cruise]:
    """Every survey in a cruise file, or in a zip or tar file. FILE/NAME picks one of them.

    `xyz_names` are the columns of any XYZ table.
    """
    path = Path(path)
    if (whole := bundles.holder(path)) and not (
        bundles.is_bundle(whole) and path in bundles.members(whole)
    ):
        return [_picked(path, read_all(path.parent, xyz_names))]
    if bundles.is_bundle(path):
        return [
            cruise for member in cruises_in_bundle(path) for cruise in _read_file(member, xyz_names)
        ]
    return _read_file(path, xyz_names)


def _picked(path: Path, cruises: list[Cruise]) -> Cruise:
    named = {cruise.name.lower(): cruise for cruise in cruises}
    wanted = cruise_name(path).lower()
    if wanted not in named:
        raise FormatError(f"{path.parent}: holds no {path.name}; {did_you_mean(wanted, named)}")
    return replace(named[wanted], has_siblings=False)


def _read_file(path: Path, xyz_names: list[str] | None) -> list[Cruise]:
    cruises = _parse_file(path, xyz_names)
    for cruise in cruises:
        cruise.files = tuple(file.absolute() for file in (cruise.path or path, *cruise.files))
    return cruises


def _parse_file(path: Path, xyz_names: list[str] | None) -> list[Cruise]:
    if data_suffix := _DATA_OF_HEADER.get(suffix_of(path)):
        path = companion(path, cruise_name(path), data_suffix) or path
    data = read_bytes(path)
    if netcdf_file.detect(data):
        return [netcdf.read(path, data)]
    text = plain_lines(data)
    layout = next((each for each in (plain, lamont, fixed, tabbed) if each.detect(text)), None)
    if layout is not fixed:  # whose records need no line ends
        capacity.check_lines(path, text if layout or b"\0" not in text[:4096] else b"")
    is_named_table = xyz.is_named_table(text, looks_like_cruise=layout is not None)
    is_table = is_named_table or (xyz_names and (layout is None or suffix_of(path) == ".xyz"))
    if is_table and layout in (None, tabbed):
        cruises = xyz.read(path, text, xyz_names)
    elif layout is None:
        raise FormatError(f"{path}: {_what_it_is(path, text)}")
    else:
        cruises = [cruise for cruise in layout.read(path, text) if cruise.size]
    if not cruises:
        raise FormatError(f"{path}: has no data records, only a header")
    if len(cruises) > 1:
        _name_after_surveys(cruises)
    return cruises


def _name_after_surveys(cruises: list[Cruise]) -> None:
    taken: set[str] = set()
    for number, cruise in enumerate(cruises, 1):
        cruise.name, cruise.has_siblings = bundles.safe_name(cruise.survey_id), True
        while cruise.name.lower() in taken:
            cruise.name += f"_{number}"
        taken.add(cruise.name.lower())


def _what_it_is(path: Path, data: bytes) -> str:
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
    if is_bare(data):
        return (
            "this is a table with no column names; name them once, as in "
            f"`mgd77kit convert {shlex.quote(str(path))} --xyz lon,lat,faa -Tc`"
        )
    start = data.lstrip().split(b"\n", 1)[0][:60].decode(errors="replace")
    return f"not an MGD77, MGD77T or MGD77+ cruise; it begins {start!r}"
