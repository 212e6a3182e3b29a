"""Columns as GMT's native binary records."""

import re
from dataclasses import dataclass

import numpy as np

from mgd77kit.model.errors import UsageError

_TYPES = {
    "c": "i1", "u": "u1", "h": "i2", "H": "u2", "i": "i4", "I": "u4", "l": "i8", "L": "u8",
    "f": "f4", "s": "f4", "d": "f8",
}  # fmt: skip
_GROUP = re.compile(rf"(\d{{0,4}})([{''.join(_TYPES)}]?)(w?)")


@dataclass(frozen=True)
class BinaryLayout:
    """GMT's [count][type][w],...[+b|+l]. A lone group with no count serves every column."""

    groups: tuple[tuple[int, np.dtype], ...]

    @classmethod
    def parse(cls, text: str) -> "BinaryLayout":
        order = {"+b": ">", "+l": "<"}.get(text[-2:].lower(), "=")
        groups = []
        for group in (text if order == "=" else text[:-2]).split(","):
            found = _GROUP.fullmatch(group)
            if not found:
                raise UsageError(
                    f"-b: cannot read {group!r}; give a count and a type, as in 3d or 2f"
                )
            dtype = np.dtype(order + _TYPES[found[2] or "d"])
            groups.append((int(found[1] or 0), dtype.newbyteorder() if found[3] else dtype))
        return cls(tuple(groups))

    def record(self, columns: int) -> np.dtype:
        """The numpy type of one record of so many columns, which are named c0, c1 and so on."""
        default = columns if len(self.groups) == 1 else 1
        counts = [count or default for count, _ in self.groups]
        if sum(counts) != columns:
            raise UsageError(f"-b describes {sum(counts)} columns, and there are {columns}")
        types = [t for count, (_, t) in zip(counts, self.groups, strict=True) for _ in range(count)]
        return np.dtype([(f"c{k}", dtype) for k, dtype in enumerate(types)])

    def pack(self, names: list[str], columns: list[np.ndarray]) -> bytes:
        """The columns as records. Values are rounded for an integer type, and must fit it."""
        table = np.empty(len(columns[0]), self.record(len(columns)))
        for k, (name, values) in enumerate(zip(names, columns, strict=True)):
            dtype = table.dtype[k]
            if values.dtype.kind == "S":
                raise UsageError(f"-bo: {name} is text, so it cannot be written as binary")
            if dtype.kind != "f":
                values, limits = np.rint(values), np.iinfo(dtype)
                if not ((values >= limits.min) & (values <= limits.max)).all():
                    raise UsageError(f"-bo: {name} has NaN or values that {dtype.name} cannot hold")
            table[f"c{k}"] = values
        return table.tobytes()


def replace_missing(columns: list[np.ndarray], option: str) -> list[np.ndarray]:
    """The columns with a number for NaN, by GMT's -do<value>[+c<first column>]."""
    found = re.fullmatch(r"(.+?)(?:\+c(\d+))?", option)
    number, column = found.groups() if found else ("", "")
    try:
        value, first = float(number), int(column or 0)
    except ValueError:
        raise UsageError(f"-do{option}: give the number to write for NaN, as in -do-9999") from None
    return [
        np.where(np.isnan(x), value, x) if k >= first and x.dtype.kind == "f" else x
        for k, x in enumerate(columns)
    ]
