"""The dimensions, attributes and variables of a netCDF file in memory.

The classic format, which GMT and mgd77kit write, is parsed here: the netCDF library can crash on a
damaged header, and takes longer to import than a cruise takes to list.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from mgd77kit.files import decode

_CLASSIC = (b"CDF\x01", b"CDF\x02", b"CDF\x05")
_TYPES = dict(enumerate(("i1", "S1", "i2", "i4", "f4", "f8", "u1", "u2", "u4", "i8", "u8"), 1))
_DIMENSIONS, _VARIABLES, _ATTRIBUTES = 10, 11, 12


@dataclass
class Variable:
    dimensions: tuple[str, ...]
    dtype: np.dtype
    attributes: dict[str, Any]
    read: Callable[[], np.ndarray]  # as stored: not scaled, and not masked


@dataclass
class Contents:
    dimensions: dict[str, int]
    attributes: dict[str, Any]
    variables: dict[str, Variable]


def detect(data: bytes) -> bool:
    return data.startswith((*_CLASSIC, b"\x89HDF"))


def parse(data: bytes) -> Contents:
    """Raises ValueError where the file is damaged or shorter than its header says."""
    try:
        return _Classic(data).contents() if data.startswith(_CLASSIC) else _through_library(data)
    except (OSError, RuntimeError, LookupError, TypeError, AttributeError, OverflowError) as error:
        raise ValueError(str(error)) from error


class _Classic:
    """After Unidata's specification of the formats CDF-1, CDF-2 and CDF-5."""

    def __init__(self, data: bytes) -> None:
        self.data, self.position, self.stride = data, 4, 0
        self.starts: dict[str, int] = {}
        self.count_bytes, self.offset_bytes = {1: (4, 4), 2: (4, 8), 5: (8, 8)}[data[3]]

    def _take(self, size: int) -> bytes:
        start, self.position = self.position, self.position + size + -size % 4
        if self.position > len(self.data):
            raise ValueError("the header runs past the end")
        return self.data[start : start + size]

    def _number(self, size: int = 0) -> int:
        return int.from_bytes(self._take(size or self.count_bytes))

    def _name(self) -> str:
        name = self._take(self._number()).decode()
        if not name.isprintable() or not (name[0].isalnum() or name[0] == "_") or "/" in name:
            raise ValueError("a name is not legal")
        return name

    def _entries(self, tag: int) -> range:
        found, count = self._number(4), self._number()
        if found != tag and (found, count) != (0, 0):
            raise ValueError("a list is missing from the header")
        return range(count)

    def _attributes(self) -> dict[str, Any]:
        attributes: dict[str, Any] = {}
        for _ in self._entries(_ATTRIBUTES):
            name, dtype = self._name(), np.dtype(">" + _TYPES[self._number(4)])
            raw = self._take(self._number() * dtype.itemsize)
            if dtype.kind == "S":
                attributes[name] = decode(raw.replace(b"\0", b""))
            else:
                values = np.frombuffer(raw, dtype).astype(dtype.newbyteorder("="))
                attributes[name] = values[0] if len(values) == 1 else values
        return attributes

    def contents(self) -> Contents:
        records = self._number()
        sizes = [(self._name(), self._number()) for _ in self._entries(_DIMENSIONS)]
        result = Contents({name: size or records for name, size in sizes}, self._attributes(), {})
        layouts, record_sizes = [], []
        for _ in self._entries(_VARIABLES):
            name = self._name()
            axes = [sizes[self._number()] for _ in range(self._number())]
            attributes, dtype = self._attributes(), np.dtype(">" + _TYPES[self._number(4)])
            self._number()  # the variable's size, which its shape gives too
            start, by_record = self._number(self.offset_bytes), bool(axes) and not axes[0][1]
            layouts.append((name, [axis for axis, _ in axes], attributes, dtype, start, by_record))
            if by_record:
                record_sizes.append(math.prod(size for _, size in axes[1:]) * dtype.itemsize)
        # Records are padded to four bytes a variable, unless there is only one.
        stride = self.stride = sum(
            size + -size % 4 * (len(record_sizes) > 1) for size in record_sizes
        )
        for name, along, attributes, dtype, start, by_record in layouts:
            self.starts[name] = start
            shape = [result.dimensions[axis] for axis in along]
            strides = [math.prod(shape[k + 1 :]) * dtype.itemsize for k in range(len(shape))]
            strides[:by_record] = [stride] * by_record
            view = np.ndarray(shape, dtype, self.data, start * all(shape), strides)  # checks bounds
            read = partial(view.astype, dtype.newbyteorder("="), order="C")
            result.variables[name] = Variable(tuple(along), dtype, attributes, read)
        return result


def with_records(empty: bytes, columns: Mapping[str, np.ndarray]) -> bytes:
    """A classic file that has no records yet, filled with these; the library is slow at it."""
    layout = _Classic(empty)
    layout.contents()
    count = len(next(iter(columns.values())))
    first = min(layout.starts[name] for name in columns)
    data = bytearray(first + count * layout.stride)
    data[:first] = empty[:first].ljust(first, b"\0")
    data[4:8] = count.to_bytes(4)
    for name, values in columns.items():
        strides = (layout.stride, values.itemsize)[: values.ndim]
        np.ndarray(
            values.shape, values.dtype.newbyteorder(">"), data, layout.starts[name], strides
        )[:] = values
    return bytes(data)


def _through_library(data: bytes) -> Contents:
    """netCDF-4, as other programs may save an MGD77+ file."""
    from netCDF4 import Dataset

    def attributes(owner: Any) -> dict[str, Any]:
        return {name: owner.getncattr(name) for name in owner.ncattrs()}

    def read(name: str) -> np.ndarray:
        with Dataset("memory", memory=data) as dataset:
            dataset.set_auto_maskandscale(False)
            dataset.set_auto_chartostring(False)
            return np.asarray(dataset[name][...])

    with Dataset("memory", memory=data) as dataset:
        variables = {
            name: Variable(
                each.dimensions, np.dtype(each.dtype), attributes(each), partial(read, name)
            )
            for name, each in dataset.variables.items()
        }
        sizes = {name: len(each) for name, each in dataset.dimensions.items()}
        return Contents(sizes, attributes(dataset), variables)
