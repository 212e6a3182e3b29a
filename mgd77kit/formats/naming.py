"""What cruise files are called, and which ones belong together."""

import os
from pathlib import Path

# GMT's letter for each format, in the order in which a bare id prefers them.
FORMAT_OF_SUFFIX = {".nc": "c", ".mgd77": "a", ".m77t": "m", ".a77": "a", ".dat": "t"}
_KNOWN = {*FORMAT_OF_SUFFIX, ".h77", ".h77t", ".txt", ".csv", ".tsv"}


def _unpacked(path: Path) -> Path:
    return path.with_suffix("") if path.suffix.lower() == ".gz" else path


def suffix_of(path: Path) -> str:
    """The lower-case extension, looking through `.gz`."""
    return _unpacked(path).suffix.lower()


def cruise_name(path: Path) -> str:
    """The file's name without its extension. A dot inside the name stays."""
    return _unpacked(path).stem if suffix_of(path) in _KNOWN else _unpacked(path).name


def companion(beside: Path, name: str, suffix: str) -> Path | None:
    """The file `name` + `suffix` in the same folder, in any case and gzipped or not."""
    return find_file(beside.parent, name + suffix) or find_file(beside.parent, f"{name}{suffix}.gz")


def find_file(folder: Path, name: str) -> Path | None:
    """A file directly in `folder`, in any case. `name` may come from a file, so it is no path."""
    if not name or Path(name).name != name or "\0" in name:
        return None
    try:
        if (folder / name).is_file():
            return folder / name
        with os.scandir(folder) as entries:
            alike = [e.name for e in entries if e.name.lower() == name.lower() and e.is_file()]
    except OSError:
        return None
    return folder / min(alike) if alike else None
