"""Reading a cruise in any format. Formats are told apart by content, never by name."""

import os
from pathlib import Path

from mgd77kit.cruise import Cruise
from mgd77kit.errors import FormatError
from mgd77kit.files import plain_lines, read_bytes
from mgd77kit.formats import fixed, netcdf, plain, tabbed
from mgd77kit.formats.naming import companion, cruise_name, suffix_of

_DATA_OF_HEADER = {".h77": ".a77", ".h77t": ".m77t"}


def read(path: str | os.PathLike[str]) -> Cruise:
    """Read an MGD77, MGD77T or MGD77+ file, with the header file beside it if there is one.

    Values come back as stored. A damaged record keeps its place and its readable fields, and is
    described in `Cruise.problems`. Raises `Mgd77Error` for a file that is not a cruise.
    """
    path = Path(path)
    if data_suffix := _DATA_OF_HEADER.get(suffix_of(path)):
        path = companion(path, cruise_name(path), data_suffix) or path
    data = read_bytes(path)
    if netcdf.detect(data):
        return netcdf.read(path, data)
    text = plain_lines(data)
    for layout in (plain, fixed, tabbed):
        if layout.detect(text):
            cruise = layout.read(path, text)
            if not cruise.size:
                raise FormatError(f"{path}: has no data records, only a header")
            return cruise
    raise FormatError(f"{path}: {_what_it_is(path, text)}")


def _what_it_is(path: Path, data: bytes) -> str:
    if not data.strip(b" \t\n\0"):
        return "the file is empty"
    if data.startswith(b"# Cruise"):
        return "this is an E77 errata table, not a cruise"
    if data.startswith(b"PK\x03\x04") or data[257:262] == b"ustar":
        return "this is an archive or a spreadsheet; unpack it, or save it as tab-separated text"
    if b"\0" in data[:4096]:
        if suffix_of(path) == ".gmt":
            return "this is an old binary .gmt file, which is not supported; use its MGD77 source"
        return "this is a binary file, not an MGD77, MGD77T or MGD77+ cruise"
    start = data.lstrip().split(b"\n", 1)[0][:60].decode(errors="replace")
    return f"not an MGD77, MGD77T or MGD77+ cruise; it begins {start!r}"
