"""Where a listing goes: text, CSV, binary or Parquet, one cruise after another."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from mgd77kit.formats.tables import text
from mgd77kit.formats.tables.binary import BinaryLayout, replace_missing
from mgd77kit.formats.tables.style import Style
from mgd77kit.geophysics.runs import distinct_cells
from mgd77kit.model.errors import Mgd77Error
from mgd77kit.storage.files import replacing

_TIMES = ("time", "atime", "time_1", "time_2")


@dataclass(frozen=True)
class Layout:
    """How the table is written. `marker`, if any, begins a line that names each cruise."""

    names: list[str]
    style: Style = field(default_factory=Style)
    binary: BinaryLayout | None = None
    csv: bool = False
    nodata: str = ""
    header: bool = False
    marker: str = ""

    def heading(self) -> bytes:
        """The line of column names, or nothing if this layout has none."""
        if self.csv:
            return b",".join(text.csv_cell(name.encode()) for name in self.names) + b"\n"
        if self.header and not self.binary:
            return f"# {self.style.separator.join(self.names)}\n".encode()
        return b""

    def body(self, cruise: str, columns: list[np.ndarray]) -> bytes:
        """The rows of one cruise, after its marker if there is one."""
        columns = self.with_nodata(columns)
        if self.binary:
            gap = [np.full(1, np.nan)] * len(columns)  # GMT's segment header in binary
            start = self.binary.pack(self.names, gap) if self.marker == ">" else b""
            return start + self.binary.pack(self.names, columns)
        named = b""
        if self.marker and not self.csv:
            named = f"{self.marker} {' '.join(cruise.split())}\n".encode(errors="replace")
        lines = text.render(self.names, columns, self.style, self.csv)
        return named + b"".join(lines)

    def with_nodata(self, columns: list[np.ndarray]) -> list[np.ndarray]:
        """The columns with the `nodata` number for NaN.

        A missing calendar time stays NaN in text, where any number would pass for a date.
        """
        if not self.nodata:
            return columns
        replaced = zip(self.names, columns, replace_missing(columns, self.nodata), strict=True)
        return [old if name in _TIMES and not self.binary else new for name, old, new in replaced]


@contextmanager
def file_sink(path: Path, heading: bytes) -> Iterator[Callable[[bytes], object]]:
    """Yield a function that writes bytes after the heading. The file appears only when whole."""
    with replacing(path) as temporary, temporary.open("wb") as file:
        file.write(heading)
        yield file.write


def arrow_column(name: str, values: np.ndarray) -> Any:
    """Return the column for Parquet, with times as UTC timestamps and NaN as null."""
    import pyarrow

    if values.dtype.kind == "S":
        distinct, which = distinct_cells(values)
        texts = pyarrow.array(np.strings.decode(distinct, errors="replace"), pyarrow.string())
        return texts.take(which)
    if name in _TIMES:
        micro = np.round(np.nan_to_num(values) * 1e6).astype(np.int64)
        return pyarrow.array(micro, pyarrow.timestamp("us", "UTC"), mask=np.isnan(values))
    return pyarrow.array(values, mask=np.isnan(values))


@contextmanager
def parquet_sink(path: Path, layout: Layout) -> Iterator[Callable[[list[np.ndarray]], None]]:
    """Yield a function that writes columns, each as `arrow_column` gives it."""
    try:
        import pyarrow
        from pyarrow import parquet
    except ImportError:
        raise Mgd77Error("Parquet needs pyarrow: pip install pyarrow") from None
    seen: Counter[str] = Counter()
    names = []
    for name in layout.names:
        seen[name] += 1
        names.append(name if seen[name] == 1 else f"{name}_{seen[name]}")

    writers: list[Any] = []
    with replacing(path) as temporary:

        def write(columns: list[np.ndarray]) -> None:
            table = pyarrow.table(
                list(map(arrow_column, layout.names, layout.with_nodata(columns))), names
            )
            if not writers:
                writers.append(parquet.ParquetWriter(temporary, table.schema))
            if table.schema != writers[0].schema:
                raise Mgd77Error(f"{path}: a column is text in one cruise and numbers in another")
            writers[0].write_table(table)

        try:
            yield write
        finally:
            for writer in writers:
                writer.close()
