"""How much mgd77kit takes on. Each limit is far above real use, and is refused before any work."""

from pathlib import Path
from typing import IO

from mgd77kit.model.errors import FormatError

MAX_RECORDS = 100_000_000
MAX_LINE_BYTES = 2**20
MAX_FILE_BYTES = 16 * 2**30
# Real cruises pack about 5 to 1. Small files may pack as well as they like.
MAX_PACKING, SMALL_BYTES = 100, 128 * 2**20
_PIECE = 2**24


def check_size(path: Path, size: int, packed: int | None = None) -> None:
    """Raise FormatError if `size` bytes are too many.

    `packed` is the number of bytes that unpack to `size`, if the file is compressed.
    """
    if size > MAX_FILE_BYTES:
        raise FormatError(f"{path}: holds over {MAX_FILE_BYTES >> 30} GiB, which is the limit")
    if packed is not None and size > max(SMALL_BYTES, MAX_PACKING * packed):
        raise FormatError(
            f"{path}: unpacks to over {MAX_PACKING} times its size, which is the limit for more "
            f"than {SMALL_BYTES >> 20} MiB; if it is sound, unpack it first"
        )


def copy_within_limits(path: Path, source: IO[bytes], into: IO[bytes], packed: int | None) -> None:
    """Copy a stream, and stop with FormatError as soon as `check_size` refuses its size."""
    size = 0
    while piece := source.read(_PIECE):
        size += len(piece)
        check_size(path, size, packed)
        into.write(piece)


def check_records(path: Path, count: int) -> None:
    """Raise FormatError if `count` records are too many."""
    if count > MAX_RECORDS:
        raise FormatError(f"{path}: has {count:,} records, and the limit is {MAX_RECORDS:,}")


def check_lines(path: Path, text: bytes) -> None:
    """Raise FormatError if a line is too long, or there are too many.

    It leaps from line end to line end a whole limit at a time, so it costs next to nothing.
    """
    start = 0
    while len(text) - start > MAX_LINE_BYTES:
        end = text.rfind(b"\n", start, start + MAX_LINE_BYTES + 1)
        if end < 0:
            number = text.count(b"\n", 0, start) + 1
            raise FormatError(
                f"{path}, line {number}: is over {MAX_LINE_BYTES >> 20} MiB long, the limit"
            )
        start = end + 1
    if len(text) > MAX_RECORDS:
        check_records(path, text.count(b"\n") - 30)  # a header has fewer lines than that
