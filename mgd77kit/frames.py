"""A cruise as the tables of pandas and xarray."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from mgd77kit.cruise import Cruise
from mgd77kit.fields import FIELDS, MEASURED
from mgd77kit.listing.columns import Values
from mgd77kit.listing.options import Options
from mgd77kit.listing.selection import Selection

_DERIVED_UNITS = {
    "dist": "km", "azim": "degrees", "cc": "degrees", "vel": "m/s", "carter": "m", "igrf": "nT",
    "ngrav": "mGal", "ceot": "mGal",
}  # fmt: skip


def _arrays(
    cruise: Cruise, names: Sequence[str] | None, corrected: bool
) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """Each record's number from 1, and the columns."""
    if names is None:
        measured = (n for n in (*MEASURED, *cruise.extra_names) if cruise[n].dtype.kind == "f")
        names = ["lon", "lat", *filter(cruise.has, ("time", *measured))]
    names = names.split(",") if isinstance(names, str) else list(names)
    known_problems = len(cruise.problems)
    selection = Selection(names, use_flags=corrected)
    values = Values(cruise, Options(selection, raw="" if corrected else "me"))
    arrays = {}
    for name in names:
        column = values[name]
        if name in ("time", "atime"):
            micro = np.round(np.nan_to_num(column) * 1e6).astype(np.int64).view("datetime64[us]")
            column = np.where(np.isnan(column), np.datetime64("NaT", "us"), micro)
        is_text = column.dtype.kind == "S"
        arrays[name] = np.strings.decode(column, errors="replace") if is_text else column.copy()
    for problem in cruise.problems[known_problems:]:
        warnings.warn(problem, stacklevel=4)
    return np.arange(1, cruise.size + 1)[values.stored.rows], arrays


def to_pandas(cruise: Cruise, names: Sequence[str] | None, corrected: bool) -> Any:
    import pandas

    records, arrays = _arrays(cruise, names, corrected)
    return pandas.DataFrame(arrays, pandas.Index(records, name="record"))


def to_xarray(cruise: Cruise, names: Sequence[str] | None, corrected: bool) -> Any:
    """Position and time are variables and not coordinates, as PyGMT reads only variables."""
    import xarray

    records, arrays = _arrays(cruise, names, corrected)
    variables = {name: ("record", x, _described(cruise, name)) for name, x in arrays.items()}
    header = cruise.header if corrected else cruise.header.original()
    items = {name: header[name] for name in header.items | header.revised if header[name]}
    return xarray.Dataset(variables, {"record": records}, {"cruise": cruise.name, **items})


def _described(cruise: Cruise, name: str) -> dict[str, object]:
    if name in FIELDS:
        units = {"units": FIELDS[name].units} if FIELDS[name].units and name != "time" else {}
        return {"long_name": FIELDS[name].long_name, **units}
    if name in cruise.storage:
        return dict(cruise.storage[name].attributes)
    return {"units": _DERIVED_UNITS[name]} if name in _DERIVED_UNITS else {}
