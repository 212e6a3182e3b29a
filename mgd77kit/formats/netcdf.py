"""Reading MGD77+ netCDF. Everything goes by name, so the order of variables does not matter."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from mgd77kit import capacity
from mgd77kit.cruise import Adjust, Columns, Correction, Cruise, Decoder, Storage
from mgd77kit.errors import FormatError
from mgd77kit.fields import FIELDS, STANDARD
from mgd77kit.formats import netcdf_file, packing, records
from mgd77kit.formats.naming import cruise_name
from mgd77kit.formats.netcdf_file import Contents, Variable
from mgd77kit.geophysics.track import wrap_longitude
from mgd77kit.header import ITEMS, RECORD_TYPE

FORMAT_VERSION = 1  # of what mgd77kit adds to GMT's layout
VERSION_ATTRIBUTE = "mgd77kit_format"
FLAGS, EXTRA_FLAGS = "MGD77_flags", "CDF_flags"
REVISED, FULL, OTHER = "_REVISED", "_FULL", "MGD77T_"
_FARTHEST_TIME = 6e10  # s from 1970, within the years 1 to 9999
_SMALLEST = 1e-100  # dividing by less would overflow
_EPOCH_UNITS = "seconds since 1970-01-01"


def read(path: Path, data: bytes) -> Cruise:
    with _damage_named(path):
        return _read_dataset(path, netcdf_file.parse(data))


@contextmanager
def _damage_named(path: Path | None) -> Iterator[None]:
    try:
        yield
    except (ValueError, TypeError, OverflowError, OSError, RuntimeError) as error:
        raise FormatError(f"{path}: the netCDF file is damaged or cut short") from error


def _read_dataset(path: Path, dataset: Contents) -> Cruise:
    along = next((name for name in ("time", "record_no") if name in dataset.dimensions), None)
    variables = dataset.variables
    if along is None or not {"lat", "lon"} <= set(variables) or _has_grid(dataset):
        kind = "a grid" if _has_grid(dataset) else "a netCDF file"
        raise FormatError(f"{path}: this is {kind}, not an MGD77+ cruise")
    cruise = Cruise(cruise_name(path), dataset.dimensions[along], path=path, format="MGD77+")
    if not cruise.size:
        raise FormatError(f"{path}: has no data records")
    capacity.check_records(path, cruise.size)
    version = _read_globals(cruise, dict(dataset.attributes))
    if version > FORMAT_VERSION:
        raise FormatError(f"{path}: was written by a later mgd77kit (format {version}); upgrade")
    cruise.columns = Columns({
        name: _decoder(cruise, name, variable, along, dataset.dimensions)
        for name, variable in variables.items()
        if name not in (FLAGS, EXTRA_FLAGS)
    })  # fmt: skip
    if not version:
        cruise.columns["lon"] = np.round(wrap_longitude(cruise["lon"]), 9)  # GMT may use 0..360
    if FLAGS in variables:
        cruise.flags = np.broadcast_to(variables[FLAGS].read(), cruise.size).astype(np.int32)
    if EXTRA_FLAGS in variables:
        bits = np.broadcast_to(variables[EXTRA_FLAGS].read(), cruise.size).astype(np.int64)
        extras = [name for name in cruise.columns if name not in STANDARD]
        cruise.extra_flags = {name: bits >> k & 1 == 1 for k, name in enumerate(extras)}
    return cruise


def _has_grid(dataset: Contents) -> bool:
    return any(
        len(variable.dimensions) > 1 and not variable.dimensions[-1].endswith("_dim")
        for variable in dataset.variables.values()
    )


def _read_globals(cruise: Cruise, attributes: dict[str, Any]) -> int:
    """Fill in the header, keep the other attributes, and return the format version."""
    header = cruise.header
    for name in (RECORD_TYPE, *ITEMS):
        for stored, into in ((name, header.items), (name + REVISED, header.revised)):
            if stored in attributes:
                short = attributes.pop(stored)
                into[name] = str(attributes.pop(stored + FULL, short)).rstrip()
    for name in [name for name in attributes if name.startswith(OTHER)]:
        header.other[name.removeprefix(OTHER)] = str(attributes.pop(name))
    cruise.wrap_period = float(attributes.pop("PDR_wrap", 0))
    version = int(attributes.pop(VERSION_ATTRIBUTE, 0))
    cruise.attributes = attributes
    return version


def _decoder(
    cruise: Cruise, name: str, variable: Variable, along: str, sizes: dict[str, int]
) -> Decoder:
    """Note how the column is stored and corrected, and return what will give its values."""
    attributes = dict(variable.attributes)
    fills = [attributes.pop(key) for key in ("_FillValue", "missing_value") if key in attributes]
    attributes.pop("actual_range", None)
    correction = Correction(
        float(attributes.pop("corr_factor", 1)),
        float(attributes.pop("corr_offset", 0)),
        Adjust(int(attributes.pop("adjust", 0))),
        int(attributes.pop("adjust_sensor", 0)),
        bool(attributes.pop("adjust_igf1930", 0)),
    )
    if correction != Correction():
        cruise.corrections[name] = correction
    scale, offset = (
        float(str(attributes.pop(key, default)))  # by way of text, so that 0.1f becomes 0.1
        for key, default in (("scale_factor", 1), ("add_offset", 0))
    )
    is_text = bool(variable.dimensions) and variable.dimensions[-1] != along
    if name in FIELDS and is_text != (FIELDS[name].kind == "text"):
        raise ValueError(f"{name} has the wrong dimensions")
    if name == "time" and not str(attributes.get("units", _EPOCH_UNITS)).startswith(_EPOCH_UNITS):
        units = attributes["units"]
        raise FormatError(f"{cruise.path}: time is in {units!r}, and MGD77+ needs {_EPOCH_UNITS}")
    dtype = f"S{sizes[variable.dimensions[-1]]}" if is_text else variable.dtype.str[1:]
    storage = cruise.storage[name] = Storage(dtype, scale, offset, attributes)
    size, path, problems = cruise.size, cruise.path, cruise.problems

    def decode() -> np.ndarray:
        with _damage_named(path), np.errstate(all="ignore"):
            stored = variable.read()
            if is_text:
                block = stored.view(np.uint8).reshape(-1, stored.shape[-1])
                unwritten = (block == 128).all(1, keepdims=True)
                text = records.text_column(np.where(unwritten, np.uint8(0), block))
                return np.broadcast_to(text, size).copy()
            values = np.where(np.isin(stored, fills), np.nan, packing.unpack(stored, storage))
            values = np.where(np.abs(values) < _SMALLEST, 0, values)
            wild = np.abs(values) > (_FARTHEST_TIME if name == "time" else records.LARGEST)
            what = f"{name} is beyond any real value, so it is taken as missing,"
            problems.extend(records.loss_report(str(path), np.atleast_1d(wild), what))
            return np.broadcast_to(np.where(wild, np.nan, values), size).copy()

    return decode
