"""A check of a classic netCDF header, made before the netCDF library sees the file.

The library trusts the counts in a header, so a damaged one can crash it, and it reads a file that
was cut short as zeros. The layout is that of Unidata's specification of CDF-1, CDF-2 and CDF-5.
"""

import math
from collections.abc import Iterator

CLASSIC = (b"CDF\x01", b"CDF\x02", b"CDF\x05")
_BYTES_OF_TYPE = {1: 1, 2: 1, 3: 2, 4: 4, 5: 4, 6: 8, 7: 1, 8: 2, 9: 4, 10: 8, 11: 8}
_LONGEST_NAME = 256  # bytes; the library copies names into buffers of this size


def check(data: bytes) -> None:
    """Raise ValueError unless the header, and all the data that it promises, lie in the file."""
    header = _Walk(data)
    records = header.number()
    lengths = [header.number() for _ in header.named_entries()]  # 0 for the record dimension
    header.skip_attributes()
    record_bytes, first_record = [], len(data)
    for _ in header.named_entries():
        shape = [lengths[header.number()] for _ in range(header.number())]
        header.skip_attributes()
        size = _BYTES_OF_TYPE[header.number(4)] * math.prod(length or 1 for length in shape)
        header.number()  # the size again
        start = header.number(4 if data[3] == 1 else 8)
        if shape[:1] == [0]:
            record_bytes.append(size + -size % 4)
            first_record = min(first_record, start)
        elif start + size > len(data):
            raise ValueError("a variable runs past the end")
    padding = 3  # which the last value may lack
    if len(record_bytes) > 1 and first_record + records * sum(record_bytes) > len(data) + padding:
        raise ValueError("the records run past the end")


class _Walk:
    """A position in the header, which never passes the end of the file."""

    def __init__(self, data: bytes) -> None:
        self.data, self.position = data, 4
        self.count_bytes = 8 if data[3] == 5 else 4

    def take(self, size: int) -> bytes:
        start = self.position
        self.position += size + -size % 4
        if self.position > len(self.data):
            raise ValueError("the header runs past the end")
        return self.data[start : start + size]

    def number(self, size: int = 0) -> int:
        return int.from_bytes(self.take(size or self.count_bytes))

    def named_entries(self) -> Iterator[None]:
        """Yield once for each entry of a list, standing just after its name."""
        self.number(4)  # the list's tag
        for _ in range(self.number()):
            if not 0 < len(self.take(self.number())) <= _LONGEST_NAME:
                raise ValueError("a name is empty or too long")
            yield

    def skip_attributes(self) -> None:
        for _ in self.named_entries():
            self.take(_BYTES_OF_TYPE[self.number(4)] * self.number())
