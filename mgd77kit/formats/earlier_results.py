"""Telling a command's earlier result, which it may replace unasked, from someone's other file.

A result carries no signature, so it is known by its form.
"""

import re
from collections.abc import Callable, Iterable
from pathlib import Path

from mgd77kit.formats.tables.sinks import Layout
from mgd77kit.model.errors import Mgd77Error

_START_BYTES = 2**14
# How PDF, PNG, JPEG, GIF, Parquet, SQLite, and old and new office files begin.
_DOCUMENTS = (b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"GIF8", b"PAR1", b"SQLite", b"\xd0\xcf", b"PK")
# A number, an angle or a time: digits, with no blank and no more letters together than in a month.
_VALUE = re.compile(r"NaN|-?inf|(?=.*\d)(?!.*[A-Za-z]{5})[-+/:.\w]+")

_TEXT_COLUMNS = {"id", "ngdcid", "sln", "sspn"}


def check_replaceable(
    path: Path, command: str, is_earlier: Callable[[Path], bool], overwrite: bool
) -> None:
    """Refuse to replace a file that has any content, unless `is_earlier` or `overwrite`."""
    if not overwrite and path.is_file() and path.stat().st_size and not is_earlier(path):
        raise Mgd77Error(
            f"{path} does not look like a result of {command}, so it is kept; "
            "choose another name, or use --force to replace it"
        )


def start_of(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(_START_BYTES)


def is_figure(path: Path) -> bool:
    """Whether Ghostscript made the PNG or PDF file, and for a PDF did so for GMT."""
    if start_of(path).startswith(b"%PDF"):
        # Newer Ghostscripts compress the first form, and leave only the second to be seen.
        return bool(re.search(rb"/Creator ?\(GMT|CreatorTool>GMT", path.read_bytes()))
    return b"Software\0GPL Ghostscript" in start_of(path)


def column_names(path: Path) -> list[str]:
    """Return the names in a Parquet file, or else in the first line of a table."""
    start = start_of(path)
    if not start.startswith(b"PAR1"):
        first = start.partition(b"\n")[0].decode(errors="replace")
        return re.split(r"[,\t]", first.removeprefix("# ").rstrip("\r"))
    try:
        from pyarrow import parquet

        return list(parquet.read_schema(path).names)
    except (ImportError, OSError, ValueError):
        return [""]


def is_listing(path: Path, layout: Layout, known: Iterable[str]) -> bool:
    """Whether the file could be a listing, in this layout or another, of the `known` columns."""
    names, start = {*known, *layout.names}, start_of(path)
    if path.suffix.lower() in (".csv", ".parquet"):  # a column that is there twice gets a number
        return all(x in names or x.rpartition("_")[0] in names for x in column_names(path))
    if start.startswith(_DOCUMENTS):
        return False
    if re.search(rb"[\0-\x08]", start):
        return bool(layout.binary)
    lines = start.decode(errors="replace").splitlines()[
        : -1 if len(start) == _START_BYTES else None
    ]
    rows = [line for line in lines if not line.startswith(("#", ">"))]
    if not rows:
        return bool(layout.marker) or set(column_names(path)) <= names
    separator = layout.style.separator
    cells = [row.split(separator if separator and separator in row else "\t") for row in rows]
    if len({len(row) for row in cells}) > 1:
        return False
    if len(cells[0]) == len(layout.names) and _TEXT_COLUMNS & set(layout.names):
        wanted = [k for k, name in enumerate(layout.names) if name not in _TEXT_COLUMNS]
        return all(_VALUE.fullmatch(row[k].strip()) for row in cells for k in wanted)
    numbers = (sum(bool(_VALUE.fullmatch(cell.strip())) for cell in row) for row in cells)
    return all(2 * count >= len(cells[0]) for count in numbers)  # the rest may be text columns
