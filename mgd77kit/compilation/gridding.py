"""From values along tracks to a grid that is blank far from them, and its netCDF file."""

import tempfile
from pathlib import Path

import numpy as np

from mgd77kit.compilation.mesh import Mesh
from mgd77kit.formats.mgd77plus.netcdf_file import LIBRARY_LOCK
from mgd77kit.geophysics import track
from mgd77kit.gmt import coast, install, pygmt_library
from mgd77kit.gmt.grids.grid_crs import record_wgs84
from mgd77kit.gmt.session import Call, run_together
from mgd77kit.model.errors import GmtError
from mgd77kit.model.fields import FIELDS
from mgd77kit.storage.files import replacing

SOUNDED = ("depth", "twt")
MAKERS = "gridded_with"  # the global attribute that names the programs which made a grid
FORM = 2  # of a grid's file; a study's grids of an earlier form are made again
_FEWEST_BLOCKS = 4  # cells with a value; a spline cannot be laid through fewer


def tension_for(field: str) -> float:
    """Return the tension that GMT's manual advises for relief, or for potential fields."""
    return 0.35 if field in SOUNDED else 0.25


def gridded(points: list[Path], mesh: Mesh, field: str) -> tuple[list[np.ndarray], str]:
    """Return a grid for each file of longitude, latitude and value in doubles, and what made them.

    Each cell takes the median of its values, and a spline in tension is laid through those. Rows
    run north. The makers are such words as "GMT 6.4.0 through PyGMT 0.16.0".
    """
    frame = [
        "-R{:.15g}/{:.15g}/{:.15g}/{:.15g}".format(*mesh.region),
        "-I{:.17g}/{:.17g}".format(*mesh.steps),
        "-fg",
        "-bi3d",
    ]
    with tempfile.TemporaryDirectory() as name:
        files = [(Path(name, f"{k}.bin"), Path(name, f"{k}.nc")) for k in range(len(points))]
        medians: list[Call] = [
            ("blockmedian", [str(given), *frame, "-Q", "-bo3d", f"->{blocks}"])
            for given, (blocks, _) in zip(points, files, strict=True)
        ]
        for blocks, _ in files:
            blocks.touch()  # GMT writes none where no value lies, as before a track is put right
        by_pygmt = run_together(medians, "grids")
        places = [np.fromfile(blocks).reshape(-1, 3) for blocks, _ in files]
        # -Am allows for the shorter degree of longitude, and -L keeps it within the values' range.
        options = [*frame, f"-T{tension_for(field)}", "-Am", "-Lld", "-Lud"]
        splines: list[Call] = [
            ("surface", [str(blocks), *options, f"-G{grid}=nd"])
            for (blocks, grid), known in zip(files, places, strict=True)
            if _needs_spline(known)
        ]
        if splines:
            by_pygmt = run_together(splines, "grids")
        grids = [_masked(known, grid, mesh) for (_, grid), known in zip(files, places, strict=True)]
    makers = f"GMT {install.version()}"
    return grids, f"{makers} through PyGMT {pygmt_library.version()}" if by_pygmt else makers


def makers_of(path: Path) -> str:
    """Return the words of `gridded` that were written into a grid, perhaps by an earlier run."""
    import netCDF4

    with LIBRARY_LOCK, netCDF4.Dataset(path) as grid:
        return str(grid.getncattr(MAKERS))


def _needs_spline(blocks: np.ndarray) -> bool:
    return len(blocks) >= _FEWEST_BLOCKS and bool(np.ptp(blocks[:, 2]))


def _masked(blocks: np.ndarray, spline: Path, mesh: Mesh) -> np.ndarray:
    """Return the spline, or without one the nearest value, at the nodes at sea within reach."""
    from scipy.spatial import KDTree

    lon, lat = np.meshgrid(mesh.lon, mesh.lat)
    nodes = np.full(lon.shape, np.nan)
    if not len(blocks):
        return nodes
    tree = KDTree(track.cartesian(blocks[:, 0], blocks[:, 1]).T)
    places = track.cartesian(lon.ravel(), lat.ravel()).T
    metres, nearest = (
        each.reshape(lon.shape)
        for each in tree.query(places, distance_upper_bound=1000 * mesh.reach)
    )
    kept = np.isfinite(metres)
    kept[kept] = ~coast.is_land(track.wrap_longitude(lon[kept]), lat[kept])
    nodes[kept] = _read(spline, mesh)[kept] if _needs_spline(blocks) else blocks[nearest[kept], 2]
    return nodes


def _read(path: Path, mesh: Mesh) -> np.ndarray:
    import netCDF4

    with LIBRARY_LOCK, netCDF4.Dataset(path) as grid:
        nodes = np.ma.filled(grid["z"][:], np.nan)
    if nodes.shape != (mesh.rows, mesh.columns):
        raise GmtError(f"gmt surface gave {nodes.shape} nodes for {(mesh.rows, mesh.columns)}")
    return np.asarray(nodes)


def write_grid(
    path: Path, nodes: np.ndarray, mesh: Mesh, field: str, about: dict[str, str]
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
        kind = "f8" if field == "gobs" else "f4"
        variable = file.createVariable(field, kind, ("lat", "lon"), zlib=True, fill_value=np.nan)
        variable.setncatts({"long_name": FIELDS[field].long_name, "units": FIELDS[field].units})
        record_wgs84(file, variable)
        if field == "depth":
            variable.standard_name = "sea_floor_depth_below_sea_surface"
            variable.comment = "Positive down"
        if np.isfinite(nodes).any():
            variable.actual_range = np.array([np.nanmin(nodes), np.nanmax(nodes)], kind)
        variable[:] = nodes
