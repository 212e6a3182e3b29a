"""An xarray DataArray as a grid. It is saved to a file, and then treated like any other."""

import hashlib
import os
import shutil
import tempfile
import weakref
from pathlib import Path
from typing import Any

import numpy as np

from mgd77kit.formats.mgd77plus.netcdf_file import LIBRARY_LOCK
from mgd77kit.model.errors import UsageError
from mgd77kit.storage.bundles import safe_name

_FILES: dict[tuple[int, bytes], Path] = {}


def file_of(array: Any) -> Path:
    """Return a netCDF file with the array's values, which lasts as long as the array does."""
    if not hasattr(array, "to_dataset") or not hasattr(array, "dims"):
        raise UsageError(f"a grid is a file or an xarray DataArray, not {type(array).__name__}")
    digest = hashlib.sha256(np.ascontiguousarray(array.values).data)
    for coordinate in array.coords.values():
        digest.update(coordinate.values.tobytes())
    key = id(array), digest.digest()
    if key not in _FILES:
        _FILES[key] = _saved(array)
        weakref.finalize(array, _forget, key, os.getpid())
    return _FILES[key]


def _saved(array: Any) -> Path:
    grid = array.rename("z").to_dataset().copy().drop_encoding()
    for variable in grid.variables.values():
        variable.attrs = {
            name: value
            for name, value in variable.attrs.items()
            if np.asarray(value).dtype.kind in "fiuU" and name != "actual_range"
        }
    path = Path(tempfile.mkdtemp(), f"{safe_name(str(array.name or 'DataArray'))}.nc")
    with LIBRARY_LOCK:
        grid.to_netcdf(path, engine="netcdf4")
    return path


def _forget(key: tuple[int, bytes], owner: int) -> None:
    if os.getpid() == owner:  # a forked worker must not take the file from its parent
        shutil.rmtree(_FILES.pop(key).parent, ignore_errors=True)
