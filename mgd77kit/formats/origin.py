"""The text file that an MGD77+ file was made from, and whether that has changed since."""

import os
import zlib
from pathlib import Path

from mgd77kit import bundles
from mgd77kit.cruise import Cruise
from mgd77kit.errors import FormatError
from mgd77kit.files import read_bytes
from mgd77kit.formats.naming import FORMAT_OF_SUFFIX

_PATH, _MODIFIED, _CHECKSUM = "source_file", "source_modified", "source_crc32"


def attributes(cruise: Cruise, target: Path) -> dict[str, object]:
    """What to record in `target`. The path is relative to it, so both can move together."""
    if cruise.format == "MGD77+" or cruise.path is None or not _modified(cruise.path):
        return {}
    try:
        relative = os.path.relpath(cruise.path, target.absolute().parent)
        return {
            _PATH: os.fsencode(relative).decode(errors="replace"),
            _MODIFIED: _modified(cruise.path),
            _CHECKSUM: _checksum(cruise.path),
        }
    except (ValueError, FormatError):  # on another drive, or gone by now
        return {}


def staleness(cruise: Cruise) -> str:
    """A warning, or nothing. Adding a column makes a file younger, but no less out of date."""
    if cruise.format != "MGD77+" or cruise.path is None:
        return ""
    recorded, path = cruise.attributes, cruise.path
    sources = [path.with_suffix(suffix) for suffix in FORMAT_OF_SUFFIX if suffix != ".nc"]
    if _PATH in recorded:
        sources = [path.parent / str(recorded[_PATH])]
    for source in sources:
        modified = _modified(source)
        touched = modified and _PATH in recorded and modified != recorded.get(_MODIFIED)
        if modified > _modified(path) > 0 or (
            touched and _checksum(source) != recorded.get(_CHECKSUM)
        ):
            return (
                f"{path} is older than its source, {os.path.normpath(source)}; if that has "
                "changed, run manage on it again"
            )
    return ""


def _modified(path: Path) -> float:
    """0 where there is no such file."""
    try:
        file = bundles.holder(path) or path
        return file.stat().st_mtime if file.is_file() else 0.0
    except (OSError, ValueError):
        return 0.0


def _checksum(path: Path) -> str:
    try:
        return f"{zlib.crc32(read_bytes(path)):08x}"
    except FormatError:
        return ""
