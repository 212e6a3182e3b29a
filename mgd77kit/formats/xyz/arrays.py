"""Tables that come as typed columns: Parquet files, pandas DataFrames and xarray Datasets."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from mgd77kit.formats.xyz import vocabulary
from mgd77kit.formats.xyz.columnar import ColumnTable, Piece, Words
from mgd77kit.formats.xyz.layout import Layout, layout_of, settled
from mgd77kit.formats.xyz.names import ROUNDABOUT, headings_of
from mgd77kit.formats.xyz.options import TableOptions
from mgd77kit.formats.xyz.sheet import Sheet
from mgd77kit.model.errors import FormatError


def has_places(cells: Sequence[str], options: TableOptions) -> bool:
    """Whether a longitude and a latitude are among the headings, under surer names than X and Y."""
    named = [word.rpartition("=")[2] for word in options.renamed]
    headings = headings_of([*cells, *named]) if not options.names else []
    sure = {each.name for each in headings if each.rank != ROUNDABOUT}
    return bool(options.names) or {"lon", "lat"} <= sure


def layout_in(where: Path, cells: Sequence[str], options: TableOptions) -> Layout:
    """Return the layout of columns with these headings."""
    headings = headings_of(list(cells))
    names = {each.name for each in headings}
    signed = [each for each in vocabulary.DIALECTS if each.signature and each.signature <= names]
    if options.names and len(options.names) != len(cells):
        raise FormatError(
            f"{where}: has {len(cells)} columns, and {len(options.names)} are named; "
            "give --xyz a name or a - for each"
        )
    layout = layout_of(where, headings, [], next(iter(signed), vocabulary.Dialect()), options)
    if not {"lon", "lat"} <= set(layout.names):
        raise FormatError(
            f"{where}: has no longitude and latitude among its columns, {', '.join(cells)}; "
            "name them as in --xyz east=lon,north=lat"
        )
    return layout


def sheet_of(
    where: Path, name: str, columns: list[tuple[str, Piece]], options: TableOptions
) -> Sheet:
    """Return the whole table, from each column's heading and cells. `where` is for messages."""
    layout = layout_in(where, [cell for cell, _ in columns], options)
    pieces = [piece for _, piece in columns]
    size = len(pieces[0].which if isinstance(pieces[0], Words) else pieces[0])
    if not size:
        raise FormatError(f"{where}: has no rows")
    table = ColumnTable(where, [pieces], [np.arange(1, size + 1, dtype=np.int32)])
    table.row_name = "row"
    return Sheet(table, settled(layout, table), name, name, None)


def of_words(distinct: Sequence[object], which: np.ndarray) -> Words:
    """Return text from its distinct values, and each row's index among them or -1 for none."""
    cells = [x if isinstance(x, bytes) else str(x).encode(errors="replace") for x in distinct]
    return Words(np.strings.strip(np.array([*cells, b""])), np.where(which < 0, len(cells), which))


def of_times(times: np.ndarray, heading: str, is_utc: bool) -> np.ndarray:
    """Return datetimes as the stamps of a text table, so that a heading's zone applies alike."""
    times = times.astype("datetime64[us]")
    known = times[~np.isnat(times)]
    units = ["D"] * (headings_of([heading])[0].name == "date") + ["s", "ms", "us"]
    unit = next(x for x in units if (known.astype(f"datetime64[{x}]") == known).all())
    width = {"D": 10, "s": 19, "ms": 23, "us": 26}[unit]
    cells = times.astype(f"datetime64[{unit}]").astype(f"S{width + 1}")
    if is_utc and unit != "D":
        cells.view(np.uint8).reshape(len(cells), width + 1)[:, width] = ord("Z")
    cells[np.isnat(times)] = b""
    return cells


def of_numbers(values: np.ndarray) -> np.ndarray:
    """Return doubles. A float of four bytes is taken for the shortest decimal that gives it."""
    if values.dtype != np.float32:
        return values.astype(float)
    wide = values.astype(float)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        scale = 10.0 ** (6 - np.floor(np.log10(np.abs(wide))))  # to seven digits
        short = np.round(wide * scale) / scale
        return np.where(short.astype(np.float32) == values, short, wide)


def in_degrees(x: np.ndarray, y: np.ndarray, crs: object) -> tuple[np.ndarray, np.ndarray]:
    """Return the longitudes and latitudes of points in any system that pyproj knows."""
    from pyproj import Transformer

    lon, lat = Transformer.from_crs(crs, "EPSG:4326", always_xy=True).transform(x, y)
    return np.asarray(lon), np.asarray(lat)
