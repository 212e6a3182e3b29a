"""Reading MGD77+ netCDF. Everything goes by name, so the order of variables does not matter."""

from pathlib import Path
from typing import Any

import numpy as np

from mgd77kit.cruise import Adjust, Correction, Cruise, Storage
from mgd77kit.errors import FormatError
from mgd77kit.fields import STANDARD
from mgd77kit.files import decode
from mgd77kit.formats import packing, records
from mgd77kit.formats.naming import cruise_name
from mgd77kit.geophysics.track import wrap_longitude
from mgd77kit.header import ITEMS, RECORD_TYPE

FORMAT_VERSION = 1  # of what mgd77kit adds to GMT's layout
VERSION_ATTRIBUTE = "mgd77kit_format"
FLAGS, EXTRA_FLAGS = "MGD77_flags", "CDF_flags"
REVISED, FULL, OTHER = "_REVISED", "_FULL", "MGD77T_"
_EPOCH_UNITS = "seconds since 1970-01-01"


def detect(data: bytes) -> bool:
    return data.startswith((b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF"))


def read(path: Path, data: bytes) -> Cruise:
    from netCDF4 import Dataset

    try:
        # From memory, reading past the end fails; from a file it would give zeros.
        with Dataset("memory", memory=data) as dataset:
            dataset.set_auto_maskandscale(False)
            dataset.set_auto_chartostring(False)
            return _read_dataset(path, dataset)
    except (OSError, RuntimeError, UnicodeError, ValueError, TypeError, AttributeError) as error:
        raise FormatError(f"{path}: the netCDF file is damaged or cut short") from error


def _read_dataset(path: Path, dataset: Any) -> Cruise:
    along = next((name for name in ("time", "record_no") if name in dataset.dimensions), None)
    variables = dataset.variables
    if along is None or not {"lat", "lon"} <= set(variables) or _has_grid(dataset):
        kind = "a grid" if _has_grid(dataset) else "a netCDF file"
        raise FormatError(f"{path}: this is {kind}, not an MGD77+ cruise")
    cruise = Cruise(cruise_name(path), len(dataset.dimensions[along]), path=path, format="MGD77+")
    if not cruise.size:
        raise FormatError(f"{path}: has no data records")
    version = _read_globals(cruise, _attributes(dataset))
    if version > FORMAT_VERSION:
        raise FormatError(f"{path}: was written by a later mgd77kit (format {version}); upgrade")
    for name, variable in variables.items():
        if name not in (FLAGS, EXTRA_FLAGS):
            _read_column(cruise, name, variable, along)
    if not version:
        cruise.columns["lon"] = np.round(wrap_longitude(cruise["lon"]), 9)  # GMT may use 0..360
    if FLAGS in variables:
        cruise.flags = np.broadcast_to(variables[FLAGS][...], cruise.size).astype(np.int32)
    if EXTRA_FLAGS in variables:
        bits = np.broadcast_to(variables[EXTRA_FLAGS][...], cruise.size).astype(np.int64)
        extras = [name for name in cruise.columns if name not in STANDARD]
        cruise.extra_flags = {name: bits >> k & 1 == 1 for k, name in enumerate(extras)}
    return cruise


def _has_grid(dataset: Any) -> bool:
    return any(
        variable.ndim > 1 and not variable.dimensions[-1].endswith("_dim")
        for variable in dataset.variables.values()
    )


def _attributes(owner: Any) -> dict[str, Any]:
    found = {name: owner.getncattr(name, encoding="latin-1") for name in owner.ncattrs()}
    return {
        name: decode(value.encode("latin-1")) if isinstance(value, str) else value
        for name, value in found.items()
    }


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


def _read_column(cruise: Cruise, name: str, variable: Any, along: str) -> None:
    attributes = _attributes(variable)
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
    stored = np.asarray(variable[...])
    scale, offset = (
        float(str(attributes.pop(key, default)))  # by way of text, so that 0.1f becomes 0.1
        for key, default in (("scale_factor", 1), ("add_offset", 0))
    )
    storage = cruise.storage[name] = Storage(stored.dtype.str[1:], scale, offset, attributes)
    if variable.dimensions and variable.dimensions[-1] != along:
        width = stored.shape[-1]
        block = stored.view(np.uint8).reshape(-1, width)
        unwritten = (block == 128).all(1, keepdims=True)
        values = records.text_column(np.where(unwritten, np.uint8(0), block))
        storage.dtype = f"S{width}"
    else:
        values = np.where(np.isin(stored, fills), np.nan, packing.unpack(stored, storage))
    if name == "time" and not str(attributes.get("units", _EPOCH_UNITS)).startswith(_EPOCH_UNITS):
        units = attributes["units"]
        raise FormatError(f"{cruise.path}: time is in {units!r}, and MGD77+ needs {_EPOCH_UNITS}")
    cruise.columns[name] = np.broadcast_to(values, cruise.size).copy()
