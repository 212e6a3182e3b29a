"""Taking files together by their size."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from mgd77kit.storage.naming import PACKED_SUFFIXES

_PACKING = 6  # assumed of a file whose size says nothing of its records
_UNKNOWN_BYTES = 2**22  # assumed of a member of a zip or tar file, or of one survey of a table


def in_groups(paths: Sequence[Path], most_bytes: int, most_files: int) -> Iterator[slice]:
    """Yield runs of files that hold no more than so much text together, or else a single file."""
    start, total = 0, 0
    for k, path in enumerate(paths):
        size, is_packed = _UNKNOWN_BYTES, path.suffix.lower() in (*PACKED_SUFFIXES, ".nc")
        with suppress(OSError):
            size = path.stat().st_size * (_PACKING if is_packed else 1)
        if k > start and (total + size > most_bytes or k - start >= most_files):
            yield slice(start, k)
            start, total = k, 0
        total += size
    if paths:
        yield slice(start, len(paths))
