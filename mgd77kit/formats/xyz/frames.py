"""pandas DataFrames and xarray Datasets, as cruises."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from mgd77kit.formats.xyz import arrays
from mgd77kit.formats.xyz.columnar import Piece
from mgd77kit.formats.xyz.glance import is_frame
from mgd77kit.formats.xyz.options import TableOptions
from mgd77kit.formats.xyz.sheet import Sheet
from mgd77kit.model.errors import FormatError, UsageError
from mgd77kit.storage.naming import distinct_names

UNNAMED = "table"


def read(frame: Any, options: TableOptions, name: str = "", otherwise: str = UNNAMED) -> Sheet:
    """Return the whole table, which is copied.

    With no `name`, it takes the one that the frame gives all its rows, or else `otherwise`.
    """
    if not is_frame(frame):
        raise UsageError(f"a cruise is a name, a Cruise or a table, not {type(frame).__name__}")
    name = name or str(frame.attrs.get("cruise", ""))
    where = Path(distinct_names([name or otherwise])[0])
    columns = (
        _of_dataset(where, frame) if hasattr(frame, "data_vars") else _of_frame(frame, options)
    )
    sheet = arrays.sheet_of(where, where.name, columns, options)
    if not name and (labels := sheet.layout.survey_columns):
        names = [x.decode() for x in sheet.table.words(labels[0]).distinct.tolist() if x]
        if len(names) == 1:
            return replace(sheet, name=distinct_names(names)[0], survey=names[0])
    return sheet


def _of_frame(frame: Any, options: TableOptions) -> list[tuple[str, Piece]]:
    named = [(str(name), frame.iloc[:, k]) for k, name in enumerate(frame.columns)]
    shapes = [x for name, x in named if name == "geometry" or x.dtype.name == "geometry"]
    named = [(name, x) for name, x in named if not any(x is shape for shape in shapes)]
    for level, name in enumerate(frame.index.names):
        index = frame.index.get_level_values(level)
        name = name or ("time" if index.dtype.kind == "M" else None)
        if name not in (None, "record", *frame.columns):
            named.append((str(name), index.to_series()))
    columns = [(name, _piece(name, series)) for name, series in named]
    if shapes and hasattr(shapes[0], "x") and not arrays.has_places(list(dict(named)), options):
        points, crs = (shapes[0].x.to_numpy(), shapes[0].y.to_numpy()), shapes[0].crs
        columns += zip(
            ("lon", "lat"), arrays.in_degrees(*points, crs) if crs else points, strict=True
        )
    return columns


def _of_dataset(where: Path, dataset: Any) -> list[tuple[str, Piece]]:
    """The attributes `units` and `positive` count as they would in a heading."""
    import pandas

    along = {x.dims[0] for x in dataset.variables.values() if x.ndim == 1}
    if len(along) != 1 or any(x.ndim > 1 for x in dataset.data_vars.values()):
        raise FormatError(
            f"{where}: a track has one dimension, and this Dataset has {', '.join(dataset.dims)}"
        )
    columns = []
    for name, variable in dataset.variables.items():
        units, positive = variable.attrs.get("units"), variable.attrs.get("positive")
        heading = f"{name}{f' ({units})' * bool(units)}{f' (positive {positive})' * bool(positive)}"
        if variable.ndim == 1 and name != "record":
            columns.append((heading, _piece(heading, pandas.Series(variable.values))))
    return columns


def _piece(heading: str, series: Any) -> Piece:
    import pandas

    if series.dtype.name == "category":
        series = series.astype(object)
    series = series.infer_objects()
    if series.dtype.kind == "M":
        times = pandas.DatetimeIndex(series)
        is_utc = times.tz is not None
        return arrays.of_times(
            (times.tz_convert(None) if is_utc else times).values, heading, is_utc
        )
    if series.dtype.kind in "biuf":
        is_short = series.dtype.name.lower() == "float32"
        return arrays.of_numbers(series.to_numpy("f4" if is_short else "f8", na_value=float("nan")))
    try:
        which, distinct = pandas.factorize(series)
    except TypeError:  # such as a list in each cell
        which, distinct = pandas.factorize(series.map(str))
    return arrays.of_words(distinct.tolist(), which)
