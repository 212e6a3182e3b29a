"""Reading MGD77+ netCDF. Everything goes by name, so the order of variables does not matter."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from mgd77kit.formats import records
from mgd77kit.formats.mgd77plus import netcdf_file, netcdf_time, packing, stored_repairs
from mgd77kit.formats.mgd77plus.netcdf_file import Contents, Variable
from mgd77kit.geophysics.track import wrap_longitude
from mgd77kit.model.cruise import Adjust, Columns, Correction, Cruise, Decoder, Storage
from mgd77kit.model.errors import FormatError
from mgd77kit.model.fields import FIELDS, FLAG_BIT, STANDARD
from mgd77kit.model.header import ITEMS, RECORD_TYPE
from mgd77kit.storage import capacity
from mgd77kit.storage.naming import cruise_name

FORMAT_VERSION = 2  # of what mgd77kit adds to GMT's layout
VERSION_WITHOUT_REPAIRS = 1  # which earlier releases can still read
VERSION_ATTRIBUTE = "mgd77kit_format"
FLAGS, EXTRA_FLAGS = "MGD77_flags", "CDF_flags"
REVISED, FULL, OTHER = "_REVISED", "_FULL", "MGD77T_"
_FARTHEST_TIME = 6e10  # s from 1970, within the years 1 to 9999
_SMALLEST = 1e-100  # dividing by less would overflow
_TIME_DECIMALS = 4  # so that a time kept in days does not fall just short of its second


def read(path: Path, data: bytes) -> Cruise:
    with _damage_named(path):
        return _read_dataset(path, netcdf_file.parse(data))


@contextmanager
def _damage_named(path: Path | None) -> Iterator[None]:
    try:
        yield
    except (ValueError, TypeError, OverflowError, OSError, RuntimeError) as error:
        raise FormatError(f"{path}: the netCDF file is damaged or cut short ({error})") from error


def _read_dataset(path: Path, dataset: Contents) -> Cruise:
    along = next((name for name in ("time", "record_no") if name in dataset.dimensions), None)
    variables = dataset.variables
    if along is None or not {"lat", "lon"} <= set(variables):
        kind = "a grid" if dataset.is_grid else "a netCDF file"
        raise FormatError(f"{path}: this is {kind}, not an MGD77+ cruise")
    cruise = Cruise(cruise_name(path), dataset.dimensions[along], path=path, format="MGD77+")
    if not cruise.size:
        raise FormatError(f"{path}: has no data records")
    capacity.check_records(path, cruise.size)
    version = _read_globals(cruise, dict(dataset.attributes))
    if version > FORMAT_VERSION:
        raise FormatError(f"{path}: was written by a later mgd77kit (format {version}); upgrade")
    cruise.columns = Columns({
        name: _decoder(cruise, name, variable, along)
        for name, variable in variables.items()
        if name not in (FLAGS, EXTRA_FLAGS)
    })  # fmt: skip
    if not version:
        cruise.columns["lon"] = np.round(wrap_longitude(cruise["lon"]), 9)  # GMT may use 0..360
    if FLAGS in variables:
        _read_flags(cruise, variables[FLAGS], list(STANDARD))
    elif re.search(r"flags: [1-9]", str(cruise.attributes.get("E77"))) and version:
        _note_lost_flags(cruise)
    if EXTRA_FLAGS in variables:
        extras = [name for name in cruise.columns if name not in STANDARD]
        _read_flags(cruise, variables[EXTRA_FLAGS], extras)
    stored_repairs.restore(cruise, has_flags=FLAGS in variables)
    return cruise


def _note_lost_flags(cruise: Cruise) -> None:
    """Only replacing or deleting a column takes flags away on purpose."""
    history = str(cruise.attributes.get("history", "")).rpartition("Applied errata")[2]
    changed = re.findall(r"Column (\w+) added|Removed columns (.*)", history)
    if not STANDARD.keys() & {name for pair in changed for name in "".join(pair).split(", ")}:
        cruise.problems.append(
            f"{cruise.path}: its errata flagged some values, but another program has left out "
            f"{FLAGS}, so those values count as good; run manage -A E77+f on it"
        )


def _read_flags(cruise: Cruise, variable: Variable, usual_order: list[str]) -> None:
    """Flag the columns that `flag_meanings` names. GMT writes none, and goes by `usual_order`."""
    meanings = str(variable.attributes.get("flag_meanings", "")).split()
    names = [meaning.removeprefix("bad_") for meaning in meanings] or usual_order
    masks = np.atleast_1d(variable.attributes.get("flag_masks", 1 << np.arange(len(names))))
    if len(masks) != len(names):
        raise ValueError("its flag_masks and flag_meanings differ in number")
    stored = np.broadcast_to(variable.values, cruise.size)
    unset = np.isnan(stored) | (stored == variable.attributes.get("_FillValue", 0))
    bits = np.where(unset, 0, stored).astype(np.int64)
    if cruise.flags is None:
        cruise.flags = np.zeros(cruise.size, np.int32)
    for name, mask in zip(names, masks.astype(np.int64), strict=True):
        bad = bits & mask != 0
        if name in FLAG_BIT:
            cruise.flags[bad] |= FLAG_BIT[name]
        elif name in cruise.columns:
            cruise.extra_flags[name] = bad
        elif bad.any():
            cruise.problems.append(
                f"{cruise.path}: has flags for {name}, and no such column; if it was renamed, "
                "its bad values now count as good"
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


def _decoder(cruise: Cruise, name: str, variable: Variable, along: str) -> Decoder:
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
    stored = variable.values
    has_characters = bool(variable.dimensions) and variable.dimensions[-1] != along
    is_text = has_characters or stored.dtype.kind in "OUS"
    if name in FIELDS and is_text != (FIELDS[name].kind == "text"):
        raise ValueError(f"{name} has the wrong dimensions")
    if is_text:
        text = _text(stored, has_characters)
        cruise.storage[name] = Storage(f"S{text.itemsize}", attributes=attributes)
        return lambda: np.broadcast_to(text, cruise.size).copy()
    storage = Storage(stored.dtype.str[1:], scale, offset, attributes)
    unit, epoch = _time_units(cruise, attributes) if name == "time" else (1.0, 0.0)
    if name == "time" and stored.dtype == np.int64:
        fills.append(np.iinfo(np.int64).min)  # xarray's unknown time
    if name != "time":  # which is written back in the units of MGD77+
        cruise.storage[name] = storage
    size, path, problems = cruise.size, cruise.path, cruise.problems

    def decode() -> np.ndarray:
        with _damage_named(path), np.errstate(all="ignore"):
            missing = np.isin(stored, np.hstack(fills)) if fills else False
            values = np.where(missing, np.nan, packing.unpack(stored, storage))
            if (unit, epoch) != (1, 0):
                values = np.round(values * unit + epoch, _TIME_DECIMALS)
            values = np.where(np.abs(values) < _SMALLEST, 0, values)
            wild = np.abs(values) > (_FARTHEST_TIME if name == "time" else records.LARGEST)
            what = f"{name} is beyond any real value, so it is taken as missing,"
            problems.extend(records.loss_report(str(path), np.atleast_1d(wild), what))
            return np.broadcast_to(np.where(wild, np.nan, values), size).copy()

    return decode


def _text(stored: np.ndarray, has_characters: bool) -> np.ndarray:
    """Return UTF-8 strings, from rows of characters or from the strings of netCDF-4."""
    if not has_characters:
        return np.atleast_1d(np.strings.encode(stored.astype(str)))
    block = stored.view(np.uint8).reshape(-1, stored.shape[-1])
    unwritten = (block == 128).all(1, keepdims=True)  # the fill value of a byte
    return records.text_column(np.where(unwritten, np.uint8(0), block))


def _time_units(cruise: Cruise, attributes: dict[str, Any]) -> tuple[float, float]:
    """Return the unit of the stored times in s, and their epoch in s since 1970."""
    units = str(attributes.get("units", FIELDS["time"].units))
    try:
        return netcdf_time.unit_and_epoch(units, str(attributes.get("calendar", "standard")))
    except ValueError as error:
        raise FormatError(f"{cruise.path}: cannot read the time unit {units!r}: {error}") from None
