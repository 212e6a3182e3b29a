"""The dimensions, attributes and variables of a netCDF file, as the netCDF library reads them."""

import threading
from dataclasses import dataclass
from typing import Any

import numpy as np

from mgd77kit.formats.mgd77plus import netcdf_header
from mgd77kit.storage.files import decode

LIBRARY_LOCK = threading.RLock()  # the netCDF library is not safe for two threads at once
# Reading from memory, the library looks a little beyond the last value of a classic file.
_SPARE_BYTES = 4096


@dataclass
class Variable:
    dimensions: tuple[str, ...]
    attributes: dict[str, Any]
    values: np.ndarray  # as stored: not scaled, and not masked


@dataclass
class Contents:
    dimensions: dict[str, int]
    attributes: dict[str, Any]
    variables: dict[str, Variable]
    is_grid: bool = False  # then the variables are not read


def detect(data: bytes) -> bool:
    return data.startswith((*netcdf_header.CLASSIC, b"\x89HDF"))


def parse(data: bytes) -> Contents:
    """Return all that the file holds. Raises ValueError where it is damaged or cut short."""
    from netCDF4 import Dataset

    try:
        if data.startswith(netcdf_header.CLASSIC):
            netcdf_header.check(data)
            data += bytes(_SPARE_BYTES)
        with LIBRARY_LOCK, Dataset("memory", memory=data) as dataset:
            return _contents(dataset)
    except (OSError, RuntimeError, LookupError, TypeError, AttributeError, OverflowError) as error:
        raise ValueError(getattr(error, "strerror", None) or str(error)) from error


def _contents(dataset: Any) -> Contents:
    dataset.set_auto_maskandscale(False)
    dataset.set_auto_chartostring(False)
    sizes = {name: len(dimension) for name, dimension in dataset.dimensions.items()}
    contents = Contents(sizes, _attributes(dataset), {})
    contents.is_grid = any(map(_is_grid, dataset.variables.values()))
    if not contents.is_grid:
        for name, variable in dataset.variables.items():
            values = np.asarray(variable[...])
            contents.variables[name] = Variable(variable.dimensions, _attributes(variable), values)
    return contents


def _is_grid(variable: Any) -> bool:
    """Text has two dimensions too: the records, and the characters of each."""
    is_text = variable.dtype == "S1" or "".join(variable.dimensions[-1:]).endswith("_dim")
    return len(variable.dimensions) > 1 and not is_text


def _attributes(owner: Any) -> dict[str, Any]:
    """Text is taken as bytes first, since GMT stores a header in whatever encoding it had."""
    attributes = {}
    for name in owner.ncattrs():
        value = owner.getncattr(name, encoding="latin-1")
        attributes[name] = decode(value.encode("latin-1")) if isinstance(value, str) else value
    return attributes
