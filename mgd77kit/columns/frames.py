"""The cruise that Python programs get, which turns itself into a pandas or xarray table."""

from collections.abc import Sequence
from dataclasses import fields
from typing import TYPE_CHECKING, Self

import numpy as np

from mgd77kit.columns.derived import Values, note_impossible_times
from mgd77kit.columns.options import Options
from mgd77kit.columns.selection import Selection
from mgd77kit.model import cruise as model
from mgd77kit.model.fields import FIELDS, MEASURED
from mgd77kit.model.notebook import ShownAsTable

if TYPE_CHECKING:
    import pandas
    import xarray

_DERIVED_UNITS = {
    "dist": "km", "azim": "degrees", "cc": "degrees", "vel": "m/s", "carter": "m", "igrf": "nT",
    "ngrav": "mGal", "ceot": "mGal", "diurnal": "nT",
}  # fmt: skip


class Cruise(model.Cruise, ShownAsTable):
    """One survey. `cruise["faa"]` is a column as stored, with no correction or flag applied.

    Numbers are float64 and NaN where missing; text is UTF-8 bytes. `time` is UTC in seconds
    since 1970, positions are in degrees, depth in m and positive down, magnetics in nT and
    gravity in mGal. `len(cruise)` is the number of records.
    """

    _has_checked_times = False

    @classmethod
    def of(cls, cruise: model.Cruise) -> Self:
        """Return the same cruise, sharing its columns, with the methods of this class."""
        return cls(**{field.name: getattr(cruise, field.name) for field in fields(model.Cruise)})

    def __getitem__(self, name: str) -> np.ndarray:
        """A column is decoded when it is first asked for, and only then is its damage known."""
        values = super().__getitem__(name)
        if name == "time" and not self._has_checked_times:
            self._has_checked_times = True
            note_impossible_times(self)
        self.tell_problems()
        return values

    def to_pandas(
        self, columns: Sequence[str] | None = None, *, corrected: bool = True
    ) -> "pandas.DataFrame":
        """Return the cruise as `list` shows it, indexed by record number from 1, ready for PyGMT.

        `columns` are any of `list`'s; by default lon, lat, time and each measurement that has
        values. Times are UTC, `dist` is in km and `vel` in m/s. `corrected=False` gives every
        record as stored.
        """
        import pandas

        records, arrays = self._arrays(columns, corrected)
        return pandas.DataFrame(arrays, pandas.Index(records, name="record"))

    def to_xarray(
        self, columns: Sequence[str] | None = None, *, corrected: bool = True
    ) -> "xarray.Dataset":
        """Return the same as `to_pandas`, with each column's units and the header as attributes.

        Position and time are variables and not coordinates, as PyGMT reads only variables.
        """
        import xarray

        records, arrays = self._arrays(columns, corrected)
        variables = {name: ("record", x, self._described(name)) for name, x in arrays.items()}
        header = self.header if corrected else self.header.original()
        items = {name: header[name] for name in header.items | header.revised if header[name]}
        return xarray.Dataset(variables, {"record": records}, {"cruise": self.name, **items})

    def _arrays(
        self, names: Sequence[str] | None, corrected: bool
    ) -> tuple[np.ndarray, dict[str, np.ndarray]]:
        """Return each record's number from 1, and the columns."""
        if names is None:
            measured = (n for n in (*MEASURED, *self.extra_names) if self[n].dtype.kind == "f")
            names = ["lon", "lat", *filter(self.has, ("time", *measured))]
        names = names.split(",") if isinstance(names, str) else list(names)
        selection = Selection(names, use_flags=corrected)
        values = Values(self, Options(selection, raw="" if corrected else "me"))
        arrays = {name: for_frame(name, values[name]) for name in names}
        self.tell_problems()
        return np.arange(1, self.size + 1)[values.stored.rows], arrays

    def _described(self, name: str) -> dict[str, object]:
        if name in FIELDS:
            units = {"units": FIELDS[name].units} if FIELDS[name].units and name != "time" else {}
            return {"long_name": FIELDS[name].long_name, **units}
        if name in self.storage:
            return dict(self.storage[name].attributes)
        return {"units": _DERIVED_UNITS[name]} if name in _DERIVED_UNITS else {}


def for_frame(name: str, column: np.ndarray) -> np.ndarray:
    """Return a copy of the column as pandas wants it: times as dates, and text as strings."""
    if name in ("time", "atime"):
        micro = np.round(np.nan_to_num(column) * 1e6).astype(np.int64).view("datetime64[us]")
        return np.where(np.isnan(column), np.datetime64("NaT", "us"), micro)
    if column.dtype.kind == "S":
        return np.strings.decode(column, errors="replace")
    return column.copy()
