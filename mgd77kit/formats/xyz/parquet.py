"""Parquet and GeoParquet files of tracks."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from mgd77kit.formats.xyz import arrays
from mgd77kit.formats.xyz.columnar import Piece
from mgd77kit.formats.xyz.options import TableOptions
from mgd77kit.formats.xyz.sheet import Sheet
from mgd77kit.model.errors import FormatError, Mgd77Error
from mgd77kit.storage.files import read_bytes
from mgd77kit.storage.naming import cruise_name

HEADERS = b"mgd77_headers"  # in the metadata: the items of each cruise's header, as JSON
WKB_POINT = np.dtype([("order", "u1"), ("kind", "<u4"), ("x", "<f8"), ("y", "<f8")])
_POINT_KINDS = (1, 1001, 2001, 3001, 0x80000001)  # in a plane, and with a height or a measure


def library() -> Any:
    """Return pyarrow, with the parts that Parquet needs loaded."""
    try:
        import pyarrow.compute
        import pyarrow.parquet
    except ImportError:
        raise Mgd77Error("Parquet needs pyarrow: pip install pyarrow") from None
    return pyarrow


@contextmanager
def _opened(path: Path, data: bytes) -> Iterator[Any]:
    arrow = library()
    try:
        yield arrow.parquet.ParquetFile(arrow.BufferReader(data))
    except (arrow.ArrowException, OSError, ValueError, KeyError) as error:
        raise FormatError(f"{path}: the Parquet file is damaged or cut short ({error})") from error


def headings(path: Path, options: TableOptions) -> list[str]:
    """Return the names of the columns, with lon and lat where the geometry gives them."""
    with _opened(path, read_bytes(path)) as file:
        names = _plain_columns(file.schema_arrow)
        return names + ["lon", "lat"] * _needs_geometry(file.schema_arrow, names, options)


def read(path: Path, data: bytes, options: TableOptions) -> Sheet:
    """Return the whole table."""
    with _opened(path, data) as file:
        names, columns = _plain_columns(file.schema_arrow), []
        for name in names:  # one at a time, which halves the memory
            column = file.read([name]).column(0)
            is_clock = name.startswith("__index") and library().types.is_timestamp(column.type)
            heading = "time" if is_clock and "time" not in names else name
            columns.append((heading, _piece(heading, column)))
        if _needs_geometry(file.schema_arrow, names, options):
            columns += zip(("lon", "lat"), _points(path, file), strict=True)
        headers = json.loads((file.schema_arrow.metadata or {}).get(HEADERS, "{}"))
    columns = [(cell, piece) for cell, piece in columns if not cell.startswith("__index")]
    sheet = arrays.sheet_of(path, cruise_name(path), columns, options)
    return replace(sheet, path=path, headers=headers)


def _geo(schema: Any) -> dict[str, Any]:
    return dict(json.loads((schema.metadata or {}).get(b"geo", "{}")))


def _plain_columns(schema: Any) -> list[str]:
    types, geometries = library().types, {"geometry", *_geo(schema).get("columns", ())}
    return [x.name for x in schema if x.name not in geometries and not types.is_nested(x.type)]


def _needs_geometry(schema: Any, names: list[str], options: TableOptions) -> bool:
    has_one = _geo(schema).get("primary_column", "geometry") in schema.names
    return has_one and not arrays.has_places(names, options)


def _piece(heading: str, column: Any) -> Piece:
    arrow = library()
    types, kind = arrow.types, column.type
    if types.is_dictionary(kind):
        return _piece(heading, column.cast(kind.value_type))
    if types.is_timestamp(kind):
        return arrays.of_times(column.to_numpy(), heading, is_utc=kind.tz is not None)
    if types.is_floating(kind):
        return arrays.of_numbers(column.to_numpy())
    if types.is_integer(kind) or types.is_boolean(kind) or types.is_decimal(kind):
        return np.array(column.cast(arrow.float64(), safe=False).to_numpy())
    coded = column.cast(arrow.large_string()).combine_chunks().dictionary_encode()
    return arrays.of_words(coded.dictionary.to_pylist(), coded.indices.fill_null(-1).to_numpy())


def _points(path: Path, file: Any) -> tuple[np.ndarray, np.ndarray]:
    """Return the longitudes and latitudes of the geometry, whatever its projection."""
    geo = _geo(file.schema_arrow)
    name = geo.get("primary_column", "geometry")
    column = file.read([name]).column(0).combine_chunks()
    column = getattr(column, "storage", column)  # where GeoArrow has given it a type of its own
    if library().types.is_struct(column.type):
        x, y = (each.to_numpy(zero_copy_only=False) for each in column.flatten()[:2])
    else:
        x, y = _from_wkb(path, column)
    if crs := geo.get("columns", {}).get(name, {}).get("crs"):
        return arrays.in_degrees(x, y, crs)
    return x, y


def _from_wkb(path: Path, column: Any) -> tuple[np.ndarray, np.ndarray]:
    compute = library().compute
    size, refusal = WKB_POINT.itemsize, f"{path}: its geometry is not a point in each row"
    if library().types.is_nested(column.type):
        raise FormatError(refusal)
    nowhere = np.array((1, 1, np.nan, np.nan), WKB_POINT).tobytes()
    cells = compute.binary_slice(column.cast("large_binary").fill_null(nowhere), 0, size)
    if compute.min(compute.binary_length(cells)).as_py() != size:
        raise FormatError(refusal)
    little = np.frombuffer(cells.buffers()[2], WKB_POINT, len(cells))
    big, is_little = little.view(WKB_POINT.newbyteorder()), little["order"] == 1
    kind, x, y = (np.where(is_little, little[name], big[name]) for name in ("kind", "x", "y"))
    if not np.isin(kind, _POINT_KINDS).all():
        raise FormatError(refusal)
    return x, y
