"""Describing and reading a netCDF grid by its own names and attributes."""

import mmap
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO, cast

import numpy as np

from mgd77kit.formats.mgd77plus import netcdf_header
from mgd77kit.formats.mgd77plus.netcdf_file import LIBRARY_LOCK
from mgd77kit.gmt.grids.grid_axes import Meaning, meaning_of, rising_axis
from mgd77kit.gmt.grids.grid_layout import Layout, NodeReader, arithmetic_of, require_degrees
from mgd77kit.gmt.grids.grid_projection import is_gmts_own, recorded_projection
from mgd77kit.model.errors import GmtError

_HDF = b"\x89HDF"  # how a netCDF-4 file begins
_SELECTION = re.compile(r"\?([\w/]+)(?:([\[(])([-\d.,]+)[\])])?")
_MAPPING_NAMES = ("grid_mapping", "spatial_ref", "crs")  # usual for the projection's variable
_CHUNKS_KEPT = 9  # a tile and its margin touch three by three chunks of its own size or more


def describe(path: Path, modifiers: str) -> Layout | None:
    """The layout, in which `suits_gmt` is yet to be confirmed. None for any other kind of file."""
    with path.open("rb") as file:
        signature = file.read(4)
        if signature in netcdf_header.CLASSIC:
            _require_whole(file)
    if signature not in (*netcdf_header.CLASSIC, _HDF) or modifiers.startswith("=gd"):
        return None
    with _opened(path) as dataset:
        if "x_range" in dataset.variables:  # GMT's old form, with all values in one row
            return None
        return _layout(path, dataset, modifiers)


def is_complete(path: Path) -> bool:
    """False for a netCDF file that is cut short. Any other file needs only not to be empty."""
    with path.open("rb") as file:
        signature = file.read(4)
        try:
            if signature in netcdf_header.CLASSIC:
                _require_whole(file)
            elif signature == _HDF:
                with _opened(path):  # the library compares its length with that in its header
                    pass
        except GmtError:
            return False
    return len(signature) == len(_HDF)


def _require_whole(file: BinaryIO) -> None:
    """GMT and the netCDF library both read the missing part of a classic file as zeros."""
    with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        try:
            netcdf_header.check(cast(bytes, content))
        except (ValueError, LookupError) as error:
            raise GmtError("it is damaged or cut short; fetch it again") from error


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    import netCDF4

    try:
        with LIBRARY_LOCK, netCDF4.Dataset(path) as dataset:
            dataset.set_auto_maskandscale(False)
            yield dataset
    except (OSError, RuntimeError) as error:
        raise GmtError(f"the netCDF library cannot read it ({error})") from error


def _layout(path: Path, dataset: Any, modifiers: str) -> Layout:
    selection = _SELECTION.match(modifiers)
    name, notes = _chosen_name(dataset, selection[1] if selection else "")
    variable = dataset[name]
    coordinates = [_coordinate(variable, dimension) for dimension in variable.dimensions]
    meanings = [
        meaning_of(dimension, {}) if each is None else meaning_of(each.name, vars(each))
        for dimension, each in zip(variable.dimensions, coordinates, strict=True)
    ]
    along_x, along_y = _horizontal(variable, meanings)
    for k in (along_x, along_y):
        if coordinates[k] is None:
            raise GmtError(
                f"its dimension {variable.dimensions[k]} has no coordinates; "
                "resample it on axes of longitude and latitude"
            )
    of_x, of_y = meanings[along_x], meanings[along_y]
    is_geographic = of_x.is_geographic and of_y.is_geographic
    projection = None
    mapping = _mapping_attributes(dataset, variable)
    # A grid that was turned back into degrees often keeps the record of its old projection.
    if not is_geographic or "rotated" in str(mapping.get("grid_mapping_name")):
        if of_x.unit_metres != of_y.unit_metres:
            raise GmtError("its two axes do not name the same unit; correct their `units`")
        history = str(vars(dataset).get("history", ""))
        projection = recorded_projection(mapping, of_x.unit_metres, history)
    cells = 1 in (vars(dataset).get("node_offset"), vars(variable).get("node_offset"))
    x_variable, y_variable = coordinates[along_x], coordinates[along_y]
    x, x_falls = rising_axis(x_variable.name, _unpacked(x_variable), projection is None, cells)
    y, y_falls = rising_axis(y_variable.name, _unpacked(y_variable), False, cells)
    if projection is None:
        require_degrees(x, y, of_x.other_units or of_y.other_units)
        if not is_geographic and _has_curved_coordinates(variable):
            raise GmtError(
                "its longitudes and latitudes change along both axes, and it records no "
                "projection; resample it on axes of longitude and latitude"
            )
    layer = _layer(variable, coordinates, (along_x, along_y), selection)
    scale, offset, fills = _packing(variable, modifiers)
    nodes = _Nodes(path, name, layer, along_x, along_y, x_falls, y_falls, scale, offset, fills)
    # GMT takes the last dimension for x, and knows one no-data number and no unsigned bytes.
    is_usual = (along_y, along_x) == (0, 1) and variable.ndim == 2 and not x_falls
    is_usual = is_usual and len(fills) <= 1 and "_Unsigned" not in vars(variable)
    arithmetic = "".join(re.findall(r"\+[dnos][-+\d.eE]*[\d.]", modifiers))
    return Layout(
        x,
        y,
        nodes.opened,
        projection,
        scale,
        offset,
        suits_gmt=is_usual and projection is None and bool(re.fullmatch(r"[\w/]+", name)),
        gmt_modifiers=f"?{name}{arithmetic}",
        notes=notes,
    )


def _chosen_name(dataset: Any, wanted: str) -> tuple[str, tuple[str, ...]]:
    """The variable that holds the values, and a note if it is one of several."""
    variables = dataset.variables
    bounds = {str(vars(each).get("bounds")) for each in variables.values()}
    names = [
        name
        for name, each in variables.items()
        if each.ndim >= 2
        and np.dtype(each.dtype).kind in "fiu"
        and name not in bounds
        and not name.endswith(("_bnds", "_bounds"))
        and not meaning_of(name, vars(each)).is_geographic
    ]
    names.sort(key=lambda name: variables[name].ndim > 2)  # GMT takes the first plane one
    if wanted:
        try:
            if getattr(dataset[wanted], "ndim", 0) >= 2:
                return wanted, ()
        except (IndexError, KeyError):
            pass
        raise GmtError(f"it has no grid called {wanted}; it has {', '.join(names) or 'none'}")
    if not names:
        raise GmtError("it has no variable with two dimensions")
    if len(names) == 1:
        return names[0], ()
    note = f"holds {', '.join(names)}, and {names[0]} is used; end its name with ?NAME to choose"
    return names[0], (note,)


def _coordinate(variable: Any, dimension: str) -> Any:
    """The variable with a dimension's coordinates, or None. Longitude or latitude comes first."""
    group = variable.group()
    while group is not None:
        along = [each for each in group.variables.values() if each.dimensions == (dimension,)]
        found = [each for each in along if each.name == dimension]
        meanings = [(each, meaning_of(each.name, vars(each))) for each in found + along]
        found = [each for each, meaning in meanings if meaning.is_geographic] + found
        found += [each for each, meaning in meanings if meaning.direction]
        if found:
            return found[0]
        group = group.parent
    return None


def _unpacked(coordinate: Any) -> np.ndarray:
    attributes = vars(coordinate)
    scale, offset = attributes.get("scale_factor", 1), attributes.get("add_offset", 0)
    return np.asarray(coordinate[:], float) * scale + offset


def _horizontal(variable: Any, meanings: list[Meaning]) -> tuple[int, int]:
    """Which dimensions are x and y. Where nothing tells, x is the last, as in GMT."""
    directions = [meaning.direction for meaning in meanings]
    if directions.count("x") > 1 or directions.count("y") > 1:
        names = ", ".join(variable.dimensions)
        raise GmtError(f"two of its axes ({names}) claim one direction; correct their `units`")
    unnamed = [k for k, direction in enumerate(directions) if not direction]
    unnamed.sort(key=lambda k: variable.shape[k] > 1)
    along_x = directions.index("x") if "x" in directions else unnamed.pop()
    along_y = directions.index("y") if "y" in directions else unnamed.pop()
    return along_x, along_y


def _has_curved_coordinates(variable: Any) -> bool:
    return any(
        each.ndim == 2 and meaning_of(name, vars(each)).is_geographic
        for name, each in variable.group().variables.items()
    )


def _mapping_attributes(dataset: Any, variable: Any) -> dict[str, Any]:
    """The attributes in which the projection may be recorded."""
    named = re.findall(r"\w+", str(vars(variable).get("grid_mapping", "")))[:1]
    variables = dataset.variables | variable.group().variables
    marked = [name for name, each in variables.items() if "grid_mapping_name" in vars(each)]
    for name in (*named, *_MAPPING_NAMES, *marked):
        if name in variables and vars(variables[name]):
            attributes = dict(vars(variables[name]))
            if "crs" in vars(dataset) and is_gmts_own(str(attributes.get("spatial_ref"))):
                return {"crs": dataset.crs}  # the user has put it right
            return attributes
    return vars(dataset) | vars(variable)


def _layer(
    variable: Any, coordinates: list[Any], horizontal: tuple[int, int], selection: Any
) -> tuple[int, ...]:
    """An index for each dimension. As in GMT, ?z[2] chooses by index and ?z(2) by coordinate."""
    layer = [0] * variable.ndim
    others = [k for k in range(variable.ndim) if k not in horizontal]
    chosen = selection[3].split(",") if selection and selection[3] else []
    try:
        for k, text in zip(others[: len(chosen)], chosen, strict=True):
            if selection[2] == "[":
                layer[k] = range(variable.shape[k]).index(int(text))
                continue
            levels = _unpacked(coordinates[k])
            layer[k] = int(np.flatnonzero(np.isclose(levels, float(text)))[0])
    except (ValueError, IndexError, TypeError):
        raise GmtError(f"it has no layer {selection[0]}") from None
    for k in others[len(chosen) :]:
        if variable.shape[k] != 1:
            raise GmtError(
                f"it has {variable.shape[k]} layers along {variable.dimensions[k]}; "
                f"choose one by ending its name with ?{variable.name}[0] or the like"
            )
    return tuple(layer)


def _packing(variable: Any, modifiers: str) -> tuple[float, float, tuple[float, ...]]:
    """Scale, offset and declared no-data numbers. As in GMT, +s and +o replace the file's."""
    attributes = vars(variable)
    given = arithmetic_of(modifiers)
    scale = given.get("s", float(np.ravel(attributes.get("scale_factor", 1))[0]))
    offset = given.get("o", float(np.ravel(attributes.get("add_offset", 0))[0]))
    declared = [attributes.get("_FillValue"), attributes.get("missing_value"), given.get("n")]
    fills = np.concatenate([[], *(np.ravel(x).astype(float) for x in declared if x is not None)])
    return scale, offset, tuple(np.unique(fills))


@dataclass(frozen=True)
class _Nodes:
    """How to get rows and columns with rising coordinates from the variable as it is stored."""

    path: Path
    name: str
    layer: tuple[int, ...]
    along_x: int
    along_y: int
    x_falls: bool
    y_falls: bool
    scale: float
    offset: float
    fills: tuple[float, ...]

    @contextmanager
    def opened(self) -> Iterator[NodeReader]:
        with _opened(self.path) as dataset:
            variable = dataset[self.name]
            if isinstance(chunk := variable.chunking(), list):
                # A chunk that does not fit the cache would be unpacked again for every tile.
                needed = _CHUNKS_KEPT * int(np.prod(chunk)) * variable.dtype.itemsize
                variable.set_var_chunk_cache(max(needed, variable.get_var_chunk_cache()[0]))
            yield lambda rows, columns: self._read(variable, rows, columns)

    def _read(self, variable: Any, rows: slice, columns: slice) -> np.ndarray:
        index: list[int | slice] = list(self.layer)
        for k, part, falls in (
            (self.along_y, rows, self.y_falls),
            (self.along_x, columns, self.x_falls),
        ):
            size = variable.shape[k]
            index[k] = slice(size - part.stop, size - part.start) if falls else part
        stored = variable[tuple(index)]
        if self.along_x < self.along_y:
            stored = stored.T
        stored = stored[:: -1 if self.y_falls else 1, :: -1 if self.x_falls else 1]
        missing = np.zeros(stored.shape, bool)
        for fill in self.fills:
            missing |= stored == float(fill)  # a plain float is compared in the stored precision
        if str(vars(variable).get("_Unsigned")).lower() == "true" and stored.dtype.kind == "i":
            stored = stored.astype(f"u{stored.dtype.itemsize}")
        values = stored.astype(float)
        if (self.scale, self.offset) != (1, 0):
            values = values * self.scale + self.offset
        values[missing] = np.nan
        return values
