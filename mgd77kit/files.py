"""Reading text however it was saved, and writing files so that none is ever half there."""

import codecs
import gzip
import os
import secrets
import sys
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from mgd77kit.errors import FormatError, Mgd77Error

MAX_UNPACKED_BYTES = 16 * 2**30
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path) -> bytes:
    """The content of a file, unpacked if it is gzipped."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise FormatError(f"{path}: cannot read it: {error.strerror}") from error
    if not data.startswith(b"\x1f\x8b"):
        return data
    pieces, size = [], 0
    try:
        with gzip.open(path) as packed:
            while piece := packed.read(2**24):
                pieces.append(piece)
                size += len(piece)
                if size > MAX_UNPACKED_BYTES:
                    raise FormatError(f"{path}: unpacks to over {MAX_UNPACKED_BYTES >> 30} GiB")
    except (OSError, EOFError, zlib.error) as error:
        raise FormatError(f"{path}: the gzip file is damaged or cut short ({error})") from error
    return b"".join(pieces)


def plain_lines(data: bytes) -> bytes:
    """The same text with no byte-order mark and with LF line ends; UTF-16 becomes UTF-8."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    start = data[:200]
    if encoding is None and len(start) > 3 and start.count(0) * 5 >= len(start) * 2:
        if not any(start[1::2]) and all(start[::2]):
            encoding = "utf-16-le"
        elif not any(start[::2]) and all(start[1::2]):
            encoding = "utf-16-be"
    if encoding:
        data = data.decode(encoding, errors="replace").encode()
    while data.startswith(codecs.BOM_UTF8):
        data = data[3:]
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.rstrip(b"\x1a")  # the end-of-file mark of DOS


def decode(data: bytes) -> str:
    """UTF-8 where the bytes are valid as that; else Windows-1252, which extends Latin-1."""
    for encoding in ("utf-8", "cp1252"):
        with suppress(UnicodeDecodeError):
            return data.decode(encoding)
    return data.decode("latin-1")


def read_text(path: Path) -> str:
    """A small text file, whatever its encoding and line ends."""
    return decode(plain_lines(read_bytes(path))).replace("\xa0", " ")


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """A temporary path beside `target` that takes its place if the block ends without error."""
    real = Path(os.path.realpath(target))  # write through a link and leave the link in place
    temporary = real.with_name(f".{real.name[:60]}.{secrets.token_hex(4)}.tmp")
    try:
        yield temporary
        with temporary.open("rb+") as written:
            os.fsync(written.fileno())
        if real.exists():
            temporary.chmod(real.stat().st_mode & 0o7777)
        temporary.replace(real)
    except OSError as error:
        reason = error.strerror or error
        raise Mgd77Error(f"{target}: cannot write it: {reason}. Nothing was changed") from error
    finally:
        with suppress(OSError):
            temporary.unlink()


def write_bytes(target: Path, data: bytes) -> None:
    with replacing(target) as temporary:
        temporary.write_bytes(data)


@contextmanager
def locked(target: Path) -> Iterator[None]:
    """Make other mgd77kit processes wait while this one reads, changes and rewrites `target`."""
    if sys.platform == "win32":
        yield
        return
    import fcntl

    real = Path(os.path.realpath(target))
    lock = real.with_name(f".{real.name[:200]}.lock")
    while True:
        try:
            handle = os.open(lock, os.O_CREAT | os.O_RDWR, 0o666)
        except OSError as error:
            raise Mgd77Error(
                f"{target}: cannot write in its folder: {error.strerror}. Nothing was changed"
            ) from error
        fcntl.flock(handle, fcntl.LOCK_EX)
        # The holder before us removes the file, so the one we waited on may no longer be it.
        with suppress(FileNotFoundError):
            if os.path.samestat(os.fstat(handle), lock.stat()):
                break
        os.close(handle)
    try:
        yield
    finally:
        with suppress(OSError):
            lock.unlink()
        os.close(handle)
