"""Writing cruises as one GeoParquet table, from which they are read again as they were."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np

from mgd77kit.formats import records
from mgd77kit.formats.tables.sinks import arrow_column
from mgd77kit.formats.xyz.parquet import HEADERS, WKB_POINT, library
from mgd77kit.model.cruise import Cruise
from mgd77kit.model.errors import Mgd77Error
from mgd77kit.model.fields import FIELDS

_FIRST = ("time", "lon", "lat")
# With no `crs`, GeoParquet means longitude and latitude on WGS 84.
_GEO = {
    "version": "1.0.0",
    "primary_column": "geometry",
    "columns": {"geometry": {"encoding": "WKB", "geometry_types": ["Point"]}},
}


def table_of(cruise: Cruise) -> Any:
    """Return an Arrow table of the columns that have values, with the header as its metadata.

    `cruise` is its name, unless it came from a table with such a column, which is then kept.
    """
    columns = {"cruise": np.full(cruise.size, cruise.name.encode(errors="replace"))}
    for name in dict.fromkeys([*_FIRST, *FIELDS, *cruise.extra_names]):
        if name in ("lon", "lat") or (name != "geometry" and cruise.has(name)):
            columns[name] = cruise[name]
    if columns["cruise"].dtype.kind != "S":
        columns["cruise"] = records.cells(columns["cruise"]).astype("S")
    table = library().table({name: arrow_column(name, x) for name, x in columns.items()})
    headers = {cruise.name: cruise.header.items} if cruise.header else {}
    return table.replace_schema_metadata({HEADERS: json.dumps(headers)})


def render(tables: Sequence[Any]) -> bytes:
    """Return the file for some results of `table_of`. A column that a cruise lacks is null."""
    arrow = library()
    headers: dict[str, object] = {}
    for each in tables:
        headers |= json.loads(each.schema.metadata[HEADERS])
    try:
        table = arrow.concat_tables(tables, promote_options="default")
    except arrow.ArrowException as error:
        raise Mgd77Error(
            f"a column is text in one cruise and numbers in another ({error}); "
            "name a folder, for a file each"
        ) from None
    points = _as_wkb(*(table[name].to_numpy() for name in ("lon", "lat")))
    metadata = {HEADERS: json.dumps(headers), b"geo": json.dumps(_GEO)}
    content = arrow.BufferOutputStream()
    arrow.parquet.write_table(
        table.append_column("geometry", points).replace_schema_metadata(metadata), content
    )
    return bytes(content.getvalue())


def _as_wkb(lon: np.ndarray, lat: np.ndarray) -> Any:
    """Return the points, with longitudes within 180 degrees as GIS programs expect them."""
    points = np.ones(len(lon), WKB_POINT)
    points["x"], points["y"] = np.where(lon > 180, lon - 360, lon), lat
    arrow = library()
    kind = arrow.binary(WKB_POINT.itemsize)
    whole = arrow.Array.from_buffers(kind, len(lon), [None, arrow.py_buffer(points.tobytes())])
    return arrow.compute.if_else(np.isfinite(lon + lat), whole.cast(arrow.binary()), None)
