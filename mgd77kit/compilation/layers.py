"""The layers of a compiled field, each a netCDF file of one variable in the study's folder."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from mgd77kit.compilation.mesh import Mesh
from mgd77kit.formats.mgd77plus.netcdf_file import LIBRARY_LOCK
from mgd77kit.gmt.grids.grid_crs import record_wgs84
from mgd77kit.model.fields import FIELDS
from mgd77kit.model.region import Region
from mgd77kit.storage.archive import STUDY_NOTES
from mgd77kit.storage.files import replacing

VALUES, ERROR, DISTANCE, COUNT, RESIDUAL = "", "error", "distance", "count", "residual"
LAYERS = (VALUES, ERROR, DISTANCE, COUNT, RESIDUAL)
RAW = "raw"  # a coarse grid of the values as downloaded, which is kept only to be drawn
_DEPTH = "sea_floor_depth_below_sea_surface"  # CF's name for it


def name_of(field: str, layer: str) -> str:
    """Return the name of the layer's variable and of its files, such as faa or faa_error."""
    return f"{field}_{layer}" if layer else field


def meaning_of(field: str, layer: str) -> tuple[str, str]:
    """Return the layer's long name and its unit."""
    words, units = FIELDS[field].long_name, FIELDS[field].units
    within = words[0].lower() + words[1:]
    return {
        ERROR: (f"Standard error of {within}", units),
        DISTANCE: ("Distance to the nearest measurement", "km"),
        COUNT: ("Measurements in the cell", "1"),
        RESIDUAL: (f"{words} less the reference", units),
    }.get(layer, (words, units))


@dataclass(frozen=True)
class Layer:
    """Rows run north, and blank nodes are NaN."""

    nodes: np.ndarray
    mesh: Mesh
    about: dict[str, str]  # the file's global attributes


@dataclass(frozen=True)
class Layers:
    """Those of one field in a study's folder."""

    folder: Path
    field: str

    def path(self, layer: str, ending: str = ".nc") -> Path:
        folder = self.folder / STUDY_NOTES if layer == RAW else self.folder
        return folder / (name_of(self.field, layer) + ending)

    def read(self, layer: str) -> Layer:
        """Return a layer. The files do not give the mesh's reach, so that is NaN."""
        import netCDF4

        with LIBRARY_LOCK, netCDF4.Dataset(self.path(layer)) as file:
            file.set_auto_mask(False)
            lon, lat = file["lon"][:], file["lat"][:]
            region = Region(*map(float, (lon[0], lon[-1], lat[0], lat[-1])))
            mesh = Mesh(region, len(lon), len(lat), np.nan)
            return Layer(file[name_of(self.field, layer)][:], mesh, dict(vars(file)))

    def write(self, layer: str, content: Layer) -> None:
        write_grid(self.path(layer), content.nodes, content.mesh, self.field, content.about, layer)


def write_grid(
    path: Path,
    nodes: np.ndarray,
    mesh: Mesh,
    field: str,
    about: dict[str, str],
    layer: str = VALUES,
) -> None:
    """Write the grid by the CF conventions, with `about` among its global attributes."""
    import netCDF4

    with replacing(path) as temporary, LIBRARY_LOCK, netCDF4.Dataset(temporary, "w") as file:
        file.setncatts({"Conventions": "CF-1.8", **about, "node_offset": np.int32(0)})
        for name, meaning, units, axis, values in (
            ("lon", "longitude", "degrees_east", "X", mesh.lon),
            ("lat", "latitude", "degrees_north", "Y", mesh.lat),
        ):
            file.createDimension(name, len(values))
            variable = file.createVariable(name, "f8", (name,))
            variable.setncatts({"standard_name": meaning, "long_name": meaning, "units": units})
            variable.setncatts({"axis": axis, "actual_range": values[[0, -1]]})
            variable[:] = values
        # Single precision would round observed gravity to 0.06 mGal.
        kind = "i4" if layer == COUNT else "f8" if (field, layer) == ("gobs", VALUES) else "f4"
        blank = False if layer == COUNT else np.nan
        variable = file.createVariable(
            name_of(field, layer), kind, ("lat", "lon"), zlib=True, fill_value=blank
        )
        variable.long_name, variable.units = meaning_of(field, layer)
        record_wgs84(file, variable)
        if field == "depth" and layer in (VALUES, ERROR):
            variable.standard_name = _DEPTH + " standard_error" * (layer == ERROR)
        if field == "depth" and layer in (VALUES, RESIDUAL):
            variable.comment = "Positive down"
        if np.isfinite(nodes).any():
            variable.actual_range = np.array([np.nanmin(nodes), np.nanmax(nodes)], kind)
        variable[:] = nodes
