"""Joining a header file and its records."""

from pathlib import Path

from mgd77kit.formats.mgd77 import fixed
from mgd77kit.model.errors import FormatError, Mgd77Error
from mgd77kit.storage.files import locked, plain_lines, read_bytes, write_bytes
from mgd77kit.storage.naming import companion, cruise_name


def join_header_and_records(given: Path, folder: Path = Path()) -> Path:
    """Put a .h77 and its .a77 together in `folder`, character for character."""
    name = cruise_name(given)
    parts = [companion(given, name, suffix) for suffix in (".h77", ".a77")]
    if parts[0] is None or parts[1] is None:
        raise Mgd77Error(f"{given}: -C needs both {name}.h77 and {name}.a77")
    header = fixed.split_header(plain_lines(read_bytes(parts[0])))[0]
    body = plain_lines(read_bytes(parts[1]))
    if not header or not fixed.detect(body):
        raise FormatError(f"{parts[bool(header)]}: is not fixed-width MGD77")
    target = folder / f"{name}.mgd77"
    with locked(target):
        if target.exists():
            raise Mgd77Error(f"{target} exists, so it is kept; write elsewhere with --output")
        write_bytes(
            target, b"\n".join([*header, bytes(fixed.split_header(body)[1]).rstrip(b"\n"), b""])
        )
    return target
