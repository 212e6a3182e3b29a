"""Writing MGD77+ in GMT's layout. A column is widened where that layout would change a value."""

import getpass
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from mgd77kit.formats.mgd77plus import netcdf, netcdf_file, origin, packing, stored_repairs
from mgd77kit.model.cruise import Correction, Cruise, Storage
from mgd77kit.model.errors import Mgd77Error
from mgd77kit.model.fields import FIELDS, FLAG_BIT, STANDARD
from mgd77kit.model.header import ITEMS, RECORD_TYPE, fit_item
from mgd77kit.storage.files import write_bytes

MAX_EXTRA_COLUMNS = 32  # as many as GMT reads
_LONG_TEXT = 4096  # characters


def user_name() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError):
        return "unknown"


def dated(what: str) -> str:
    """A line of history: when (UTC), who and what."""
    return f"{time.asctime(time.gmtime())}  [{user_name()}] {what}"


def add_history(cruise: Cruise, what: str) -> None:
    cruise.attributes["history"] = f"{_history(cruise)}{dated(what)}\n"


def _history(cruise: Cruise) -> str:
    source = cruise.path.name if cruise.path else "memory"
    first = dated(f"Converted to MGD77+ from {source} by mgd77kit")
    return str(cruise.attributes.get("history", first)).rstrip("\n") + "\n"


def write(cruise: Cruise, path: Path) -> None:
    """Replace `path` in one step, with the stored values, and the errata beside them."""
    extras = [
        name
        for name in cruise.columns
        if name not in STANDARD and (name not in FIELDS or cruise.has(name))
    ]
    if len(extras) > MAX_EXTRA_COLUMNS:
        raise Mgd77Error(f"{path}: MGD77+ holds {MAX_EXTRA_COLUMNS} extra columns; delete some")
    flags, repairs = stored_repairs.for_file(cruise)
    attributes = origin.recorded_in(_globals(cruise) | repairs, cruise, path)
    with netcdf_file.LIBRARY_LOCK:
        content = _rendered(replace(cruise, flags=flags), attributes, extras)
    write_bytes(path, content)


def _rendered(cruise: Cruise, attributes: dict[str, object], extras: list[str]) -> bytes:
    """Build the file in memory, so that a full disk is an ordinary write error."""
    from netCDF4 import Dataset

    dataset = Dataset("memory", "w", format="NETCDF3_CLASSIC", memory=1)
    dataset.setncatts(attributes)
    along = "time" if cruise.has("time") else "record_no"
    dataset.createDimension(along, None)
    names = [name for name in STANDARD if name != "time" or along == "time"] + extras
    contents = {name: _define_column(dataset, cruise, name, along) for name in names}
    contents |= _define_flags(dataset, cruise, extras, along)
    dataset.set_auto_maskandscale(False)
    for name, stored in contents.items():
        dataset[name][...] = stored
    return bytes(dataset.close())


def _globals(cruise: Cruise) -> dict[str, object]:
    header = cruise.header
    version = netcdf.FORMAT_VERSION if cruise.repairs else netcdf.VERSION_WITHOUT_REPAIRS
    attributes: dict[str, object] = {
        "Conventions": "CF-1.0",
        "Version": "2006.04.15",
        "Author": user_name(),
        "title": f"Cruise {cruise.survey_id} (NGDC ID {cruise.center_id or cruise.name})",
        **cruise.attributes,
        "history": _history(cruise),
        netcdf.VERSION_ATTRIBUTE: np.int32(version),
    }
    originals = dict.fromkeys(ITEMS, "") | header.items
    for suffix, items in (("", originals), (netcdf.REVISED, header.revised)):
        for name, text in items.items():
            # GMT copies an item into a buffer of its fixed width without checking the length.
            attributes[name + suffix] = short = fit_item(name, text)
            if short != text:
                attributes[name + suffix + netcdf.FULL] = text
    if not attributes.get(RECORD_TYPE):
        attributes.pop(RECORD_TYPE, None)
    attributes |= {netcdf.OTHER + name: text for name, text in header.other.items()}
    if cruise.wrap_period:
        attributes["PDR_wrap"] = cruise.wrap_period
    # A cruise is known by the header items near the start of its file, so long text comes last.
    for name in [name for name, value in attributes.items() if len(str(value)) > _LONG_TEXT]:
        attributes[name] = attributes.pop(name)
    return attributes


def _usual_storage(cruise: Cruise, name: str) -> Storage:
    if name in cruise.storage:
        return cruise.storage[name]
    if name not in FIELDS:
        return Storage("f8", attributes={"long_name": name, "units": ""})
    field = FIELDS[name]
    described: dict[str, object] = {"long_name": field.long_name, "units": field.units}
    if name in ("depth", "msd"):
        described["positive"] = "down"
    return Storage(field.dtype, field.scale, field.offset, described)


def _define_column(dataset: Any, cruise: Cruise, name: str, along: str) -> np.ndarray:
    """Define the variable and return what to store in it. A constant column is stored once."""
    values, storage = cruise[name], _usual_storage(cruise, name)
    is_text = values.dtype.kind == "S"
    same = values == values[0]
    # Latitude always runs along the track, or nothing would tell how many records there are.
    constant = name not in ("time", "lat") and (same.all() or not (is_text or cruise.has(name)))
    dimensions: tuple[str, ...] = () if constant else (along,)
    attributes = dict(storage.attributes)
    if is_text:
        usual = int(storage.dtype[1:]) if storage.dtype.startswith("S") else 1
        width = max(usual, int(np.strings.str_len(values).max()))
        dimensions += (dataset.createDimension(f"{name}_dim", width).name,)
        stored = values.astype(f"S{width}").view(np.int8).reshape(len(values), width)
    else:
        storage = packing.exact_storage(values, storage)
        stored = packing.pack(values, storage)[0]
        if not constant and cruise.has(name):
            attributes["actual_range"] = np.array([np.nanmin(values), np.nanmax(values)])
        if storage.scale != 1:
            attributes["scale_factor"] = storage.scale
        if storage.offset:
            attributes["add_offset"] = storage.offset
    fill = None if name == "time" else stored.dtype.type(packing.fill_value(stored.dtype.str))
    if fill is not None:
        attributes["missing_value"] = fill
    attributes |= _correction_attributes(cruise.corrections.get(name, Correction()))
    dataset.createVariable(name, stored.dtype, dimensions, fill_value=fill).setncatts(attributes)
    return stored[0] if constant else stored


def _correction_attributes(correction: Correction) -> dict[str, object]:
    attributes: dict[str, object] = {}
    if correction.factor != 1:
        attributes["corr_factor"] = float(correction.factor)
    if correction.offset:
        attributes["corr_offset"] = float(correction.offset)
    for key, number in (
        ("adjust", correction.adjust),
        ("adjust_sensor", correction.sensor),
        ("adjust_igf1930", correction.from_igf1930),
    ):
        if number:
            attributes[key] = np.int32(number)
    return attributes


def _define_flags(
    dataset: Any, cruise: Cruise, extras: list[str], along: str
) -> dict[str, np.ndarray]:
    extra_bits = np.zeros(cruise.size, np.int64)
    for k, name in enumerate(extras):
        extra_bits |= cruise.flagged(name).astype(np.int64) << k
    contents = {}
    for variable, bits, names in (
        (netcdf.FLAGS, cruise.flags, list(FLAG_BIT)),
        (netcdf.EXTRA_FLAGS, extra_bits, extras),
    ):
        if bits is not None and bits.any():
            dataset.createVariable(variable, "i4", (along,)).setncatts({
                "long_name": "Errata flags",
                "comment": "A set bit marks that column's value as bad",
                "flag_masks": (1 << np.arange(len(names))).astype(np.int32),
                "flag_meanings": " ".join(f"bad_{name}" for name in names),
            })  # fmt: skip
            contents[variable] = bits.astype(np.int32)
    return contents
