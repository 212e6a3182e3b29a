"""The text file that an MGD77+ file was made from, and whether that has changed since."""

import os
import shlex
import zlib
from functools import lru_cache
from pathlib import Path

from mgd77kit.model.cruise import Cruise
from mgd77kit.model.errors import FormatError
from mgd77kit.storage import bundles
from mgd77kit.storage.files import read_bytes
from mgd77kit.storage.naming import FORMAT_OF_SUFFIX, companion, cruise_name, suffix_of

_PATH, _MODIFIED, _CHECKSUM = "source_file", "source_modified", "source_crc32"
_HEADER_CHECKSUM = "source_header_crc32"
_TEXT_SUFFIXES = [suffix for suffix in FORMAT_OF_SUFFIX if suffix not in (".nc", ".xyz")]


def recorded_in(attributes: dict[str, object], cruise: Cruise, target: Path) -> dict[str, object]:
    """Return the attributes for the MGD77+ file `target`, with those that name its source.

    The path is relative to `target`, so that the two can move together.
    """
    source = recorded_source(cruise) if cruise.format == "MGD77+" else file_of(cruise)
    if source is None:
        return attributes
    try:
        relative = os.path.relpath(source, Path(os.path.realpath(target)).parent)
    except ValueError:  # on another drive
        relative = str(source)
    found: dict[str, object] = {_PATH: os.fsencode(relative).decode(errors="replace")}
    if cruise.format != "MGD77+":
        if not _modified(source):
            return attributes
        found[_MODIFIED], found[_CHECKSUM] = _modified(source), checksum(source)
        found[_HEADER_CHECKSUM] = _header_checksum(source, cruise)
    return attributes | found


def file_of(cruise: Cruise) -> Path | None:
    """Return the absolute path of the file that the records were read from, if there is one."""
    if cruise.files:
        return cruise.files[0]
    return cruise.path.absolute() if cruise.path else None


def recorded_source(cruise: Cruise) -> Path | None:
    """Return the path that an MGD77+ cruise gives for its source. It may no longer exist."""
    file = file_of(cruise)
    if file is None or _PATH not in cruise.attributes:
        return None
    folder = Path(os.path.realpath(file)).parent
    return Path(os.path.normpath(folder / str(cruise.attributes[_PATH])))


def source_of(cruise: Cruise) -> Path | None:
    """Return the text file behind an MGD77+ cruise, or None where it cannot be found.

    A source that is not where it was is looked for beside the MGD77+ file. GMT records no source,
    so there it is the text cruise of the same name.
    """
    file, recorded = file_of(cruise), recorded_source(cruise)
    if cruise.format != "MGD77+" or file is None:
        return None
    if recorded:
        places = [recorded, recorded.with_name(f"{recorded.name}.gz"), file.parent / recorded.name]
    else:
        places = [file.with_suffix(suffix) for suffix in _TEXT_SUFFIXES]
    return next((place for place in places if _modified(place)), None)


def is_copy_of_source(cruise: Cruise, file: Path) -> bool:
    """Whether `file` holds the very bytes that an MGD77+ cruise was made from."""
    return _CHECKSUM in cruise.attributes and checksum(file) == cruise.attributes[_CHECKSUM]


def header_file(source: Path, survey: str) -> Path | None:
    """Return the header file beside a text cruise, which is named for it or for its survey."""
    suffix = ".h77" if suffix_of(source) == ".a77" else ".h77t"
    if suffix_of(source) in (".mgd77", ".dat", ".xyz"):  # which hold their own, or have none
        return None
    return companion(source, cruise_name(source), suffix) or companion(source, survey, suffix)


def staleness(cruise: Cruise) -> str:
    """Return a warning if the source of an MGD77+ cruise has changed, and else nothing."""
    source = source_of(cruise)
    if source is None or cruise.path is None or not _has_changed(cruise, source):
        return ""
    verdict = "has changed since" if _CHECKSUM in cruise.attributes else "may have changed since"
    return (
        f"{cruise.path} is older than its source, {_shown(source)}, which {verdict}. These are "
        f"the old values; `mgd77kit manage {shlex.quote(str(cruise.path))} --refresh` takes the new"
    )


def _has_changed(cruise: Cruise, source: Path) -> bool:
    """Judge by content where checksums were recorded, and else by the times of the files."""
    recorded, written = cruise.attributes, _modified(file_of(cruise) or source)
    if _CHECKSUM not in recorded:
        return _modified(source) > written
    if _modified(source) != recorded.get(_MODIFIED) and not is_copy_of_source(cruise, source):
        return True
    if _HEADER_CHECKSUM in recorded:
        return _header_checksum(source, cruise) != recorded[_HEADER_CHECKSUM]
    header = header_file(source, cruise.survey_id)
    return header is not None and _modified(header) > written


def _shown(path: Path) -> Path:
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path


def _modified(path: Path) -> float:
    """Return the time of the last change in s since 1970, or 0 where there is no such file."""
    try:
        file = bundles.holder(path) or path
        return file.stat().st_mtime if file.is_file() else 0.0
    except (OSError, ValueError):
        return 0.0


def _header_checksum(source: Path, cruise: Cruise) -> str:
    header = header_file(source, cruise.survey_id)
    return checksum(header) if header else "none"


def checksum(path: Path) -> str:
    """Return the CRC-32 of a file's content, or nothing if it cannot be read."""
    try:
        status = (bundles.holder(path) or path).stat()
        return _checksum_while(
            path.absolute(), status.st_size, status.st_mtime_ns, status.st_ctime_ns
        )
    except (OSError, FormatError):
        return ""


@lru_cache(maxsize=2)
def _checksum_while(path: Path, *_state: int) -> str:
    """Every survey of a table asks for the checksum of the whole, which is read for the first."""
    return f"{zlib.crc32(read_bytes(path)):08x}"
