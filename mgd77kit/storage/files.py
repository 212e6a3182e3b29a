"""Reading text however it was saved, and writing files so that none is ever half there."""

import codecs
import io
import os
import re
import sys
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import IO, BinaryIO

from mgd77kit.model.errors import FormatError, Mgd77Error
from mgd77kit.storage import bundles, capacity

_LEGACY = {0xDC00 + n: bytes([n]).decode("cp1252", "ignore") or chr(n) for n in range(128, 256)}
_PACKINGS = {"gzip": bundles.GZIP, "xz": b"\xfd7zXZ\0", "bz2": b"BZh[1-9]1AY&SY"}  # how each begins
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path) -> bytes:
    """The content of a file, or of a member of a zip or tar file; unpacked from gzip, xz or bz2."""
    try:
        data = _stored_bytes(path)
    except OSError as error:
        raise FormatError(f"{path}: cannot read it: {error.strerror}") from error
    if not _packing(data):
        return data
    unpacked = io.BytesIO()
    with _unpacking(path, io.BytesIO(data), data) as packed:
        capacity.copy_within_limits(path, packed, unpacked, len(data))
    return unpacked.getvalue()


def read_start(path: Path, size: int) -> bytes:
    """The first `size` bytes of what `read_bytes` gives."""
    if not path.is_file():
        return read_bytes(path)[:size]
    try:
        with path.open("rb") as file:
            if not _packing(start := file.read(size)):
                return start
            file.seek(0)
            with _unpacking(path, file, start) as packed:
                return packed.read(size)
    except OSError as error:
        raise FormatError(f"{path}: cannot read it: {error.strerror}") from error


def _packing(start: bytes) -> str:
    return next((name for name, mark in _PACKINGS.items() if re.match(mark, start)), "")


@contextmanager
def _unpacking(path: Path, file: IO[bytes], start: bytes) -> Iterator[IO[bytes]]:
    name = _packing(start)
    try:
        with import_module("lzma" if name == "xz" else name).open(file) as packed:
            yield packed
    except (FormatError, MemoryError):
        raise
    except Exception as error:  # each library has its own kinds for damage
        raise FormatError(f"{path}: the {name} file is damaged or cut short ({error})") from error


def _stored_bytes(path: Path) -> bytes:
    bundle = bundles.holder(path)
    if bundle and bundles.is_bundle(bundle):
        return bundles.read_member(bundle, path)
    with path.open("rb") as file:
        if path.is_file():
            capacity.check_size(path, os.fstat(file.fileno()).st_size)
            return file.read()
        piped = io.BytesIO()
        capacity.copy_within_limits(path, file, piped, None)
        return piped.getvalue()


def plain_lines(data: bytes) -> bytes:
    """The same text with no byte-order mark and with LF line ends; UTF-16 becomes UTF-8."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    start = data[:200]
    # Without a mark, UTF-16 shows by the NUL that it puts beside each ASCII character.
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
    """UTF-8 wherever the bytes are valid as that; else Windows-1252, which extends Latin-1."""
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode(errors="surrogateescape").translate(_LEGACY)


def read_text(path: Path) -> str:
    """A small text file, whatever its encoding and line ends."""
    text = plain_lines(read_bytes(path))
    capacity.check_lines(path, text)
    return decode(text).replace("\xa0", " ")


def is_newer(result: Path, *sources: Path) -> bool:
    """Whether `result` exists, and none of its sources has changed since it was written."""
    if not sources or not result.is_file():
        return False
    changed = max((bundles.holder(source) or source).stat().st_mtime_ns for source in sources)
    return result.stat().st_mtime_ns >= changed


def _beside(real: Path, ending: str) -> Path:
    """A hidden name that belongs to this file alone, and fits wherever its own name does."""
    return real.with_name(f".{real.name[:50]}.{zlib.crc32(os.fsencode(real.name)):08x}.{ending}")


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """A temporary path beside `target` that takes its place if the block ends without error."""
    real = Path(os.path.realpath(target))  # write through a link and leave the link in place
    if os.path.exists(target) and not os.path.isfile(target):  # noqa: PTH110, PTH113
        raise Mgd77Error(f"{target}: is not a plain file, so it is not replaced")
    if _is_read_only(real.parent):
        raise Mgd77Error(f"{target}: cannot write it: its folder is read-only. Nothing was changed")
    temporary = _beside(real, f"{os.urandom(4).hex()}.tmp")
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
            temporary.chmod(0o600)  # Windows will not delete a read-only file
        with suppress(OSError):
            temporary.unlink()


def _is_read_only(folder: Path) -> bool:
    """Whether nobody has leave to write there, which root could ignore.

    On Windows that attribute only marks a folder with its own icon or view, such as Documents.
    """
    return sys.platform != "win32" and folder.is_dir() and not folder.stat().st_mode & 0o222


def write_bytes(target: Path, data: bytes) -> None:
    """Write the whole file, or leave what was there."""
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
    lock = _beside(real, "lock")
    was_held = os.path.lexists(lock)
    try:
        while True:
            with _open_lock(lock, target) as file:
                fcntl.flock(file, fcntl.LOCK_EX)
                if not _is_still(file, lock):
                    continue
                try:
                    if was_held:  # perhaps by a run that was killed as it wrote
                        _remove_temporaries(real)
                    yield
                    return
                finally:
                    with suppress(OSError):
                        lock.unlink()
    except KeyboardInterrupt:
        # It may have come between making the lock and holding it. Another's lock is left alone.
        with suppress(OSError), lock.open("rb") as file:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            if _is_still(file, lock):
                lock.unlink()
        raise


def _open_lock(lock: Path, target: Path) -> BinaryIO:
    try:
        return lock.open("a+b")
    except OSError as error:
        raise Mgd77Error(
            f"{target}: cannot write in its folder: {error.strerror}. Nothing was changed"
        ) from error


def _is_still(file: BinaryIO, lock: Path) -> bool:
    """Each holder removes the lock, so the file that we waited on may no longer be it."""
    try:
        return os.path.samestat(os.fstat(file.fileno()), lock.stat())
    except FileNotFoundError:
        return False


def _remove_temporaries(real: Path) -> None:
    start = _beside(real, "").name
    for left in real.parent.glob(".*.tmp"):
        if left.name.startswith(start):
            left.unlink(missing_ok=True)
