"""Zip and tar files, read as folders: `download.zip/data/elt03.m77t` names a member.

Nothing is ever unpacked under its own name, so no member can choose where a file is written.
"""

import io
import os
import re
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache, partial
from pathlib import Path
from typing import IO, Any, NamedTuple

from mgd77kit.model.errors import FormatError
from mgd77kit.storage import capacity

SUFFIXES = (".zip", ".tar", ".tar.gz", ".tgz")
GZIP = b"\x1f\x8b"
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")


class _Member(NamedTuple):
    size: int  # bytes, once unpacked
    read: Callable[[], bytes]


_Members = dict[Path, _Member]


def safe_name(text: str) -> str:
    """A name from inside a file, made harmless as a file's name and as a command's argument."""
    return re.sub(r"^[-.]|[^\w.-]", "_", text.strip()).encode()[:200].decode(errors="ignore") or "_"


def is_bundle(path: Path) -> bool:
    """Whether the file's first bytes are those of a zip file, or a tar file, gzipped or not."""
    try:
        start = _start(path) if path.is_file() else b""
        if start.startswith(GZIP):
            start = zlib.decompressobj(31).decompress(start, 512)
    except (OSError, zlib.error):
        return False
    return start.startswith(_ZIP) or start[257:262] == b"ustar"


def holder(path: Path) -> Path | None:
    """The file that `path` runs through as if it were a folder, if there is one."""
    try:
        return next((parent for parent in path.parents if parent.is_file()), None)
    except OSError:
        return None


def members(bundle: Path) -> list[Path]:
    """The path of each file in the bundle, as if the bundle were a folder."""
    return [bundle / inner for inner in _members(bundle)]


def read_member(bundle: Path, path: Path) -> bytes:
    """The content of one of the paths that `members` gives."""
    member = _member(bundle, path)
    with _damage_named(path):
        return member.read()


def member_size(bundle: Path, path: Path) -> int:
    """The bytes in one of those paths, found without unpacking it."""
    return _member(bundle, path).size


def _member(bundle: Path, path: Path) -> _Member:
    member = _members(bundle).get(path.relative_to(bundle))
    if member is None:
        raise FormatError(f"{bundle}: holds no {path.relative_to(bundle)}")
    return member


def _start(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(4096)


@contextmanager
def _damage_named(path: Path) -> Iterator[None]:
    try:
        yield
    except (FormatError, MemoryError):
        raise
    except Exception as error:  # the libraries raise a dozen kinds for damage
        raise FormatError(f"{path}: cannot unpack it; is it cut short? ({error})") from error


def _members(bundle: Path) -> _Members:
    status = bundle.stat()
    return _index(bundle.absolute(), status.st_size, status.st_mtime_ns)


@lru_cache(maxsize=2)
def _index(bundle: Path, size: int, _modified: int) -> _Members:
    found: _Members = {}
    with _damage_named(bundle):
        start = _start(bundle)
        entries = _zipped(bundle) if start.startswith(_ZIP) else _tarred(bundle, start, size)
        for name, member in entries:
            parts = [part for part in re.split(r"[/\\]", name) if part not in ("", ".", "..")]
            if not parts or parts[-1].startswith(".") or parts[0] == "__MACOSX":
                continue
            if (inner := Path(*map(safe_name, parts))) in found:
                raise FormatError(f"{bundle}: holds two files named {inner}")
            found[inner] = member
    return found


def _zipped(bundle: Path) -> Iterator[tuple[str, _Member]]:
    from zipfile import ZipFile

    def read(entry: Any) -> bytes:
        capacity.check_size(bundle, entry.file_size, entry.compress_size)
        with ZipFile(bundle) as packed, packed.open(entry) as member:
            data = io.BytesIO()
            capacity.copy_within_limits(bundle, member, data, entry.compress_size)
        return data.getvalue()

    with ZipFile(bundle) as packed:
        for entry in packed.infolist():
            if not entry.is_dir():
                yield entry.filename, _Member(entry.file_size, partial(read, entry))


def _tarred(bundle: Path, start: bytes, size: int) -> Iterator[tuple[str, _Member]]:
    """The name of each plain file in a tar file, with its size and how to read it.

    A gzip stream can only be read from its start, so it goes once into a nameless file.
    """
    import gzip
    import tarfile
    import tempfile
    import weakref

    plain: IO[bytes] = bundle.open("rb")
    if start.startswith(GZIP):
        with plain, gzip.open(plain) as stream:
            plain = tempfile.TemporaryFile()  # noqa: SIM115
            capacity.copy_within_limits(bundle, stream, plain, size)  # type: ignore[arg-type]
        plain.seek(0)

    def read(entry: Any) -> bytes:
        capacity.check_size(bundle, entry.size)
        pieces, end = [], entry.offset_data + entry.size
        for offset in range(entry.offset_data, end, 2**30):
            pieces.append(_read_at(plain, offset, min(2**30, end - offset)))
        return b"".join(pieces)

    weakref.finalize(read, plain.close)
    with tarfile.open(fileobj=plain, mode="r:") as packed:
        for entry in packed:
            if entry.isreg() and not entry.issparse():
                yield entry.name, _Member(entry.size, partial(read, entry))


def _read_at(file: IO[bytes], offset: int, size: int) -> bytes:
    """Bytes from `offset`, without using the file's position, which forked workers share."""
    if hasattr(os, "pread"):
        return os.pread(file.fileno(), size, offset)
    file.seek(offset)
    return file.read(size)
