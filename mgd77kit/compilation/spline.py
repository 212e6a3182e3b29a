"""GMT's usual recipe for a grid: the median of each cell, and a spline in tension through those."""

import tempfile
from pathlib import Path

import numpy as np

from mgd77kit.compilation import nodes
from mgd77kit.compilation.mesh import Mesh
from mgd77kit.crossovers.priors import SOUNDED
from mgd77kit.formats.mgd77plus.netcdf_file import LIBRARY_LOCK
from mgd77kit.geophysics.blocks import on_sphere
from mgd77kit.gmt import install, pygmt_library
from mgd77kit.gmt.session import Call, run_module, run_together
from mgd77kit.model.errors import GmtError

_FEWEST_BLOCKS = 4  # cells with a value; a spline cannot be laid through fewer


def tension_for(field: str) -> float:
    """Return the tension that GMT's manual advises for relief, or for potential fields."""
    return 0.35 if field in SOUNDED else 0.25


def splined(
    rows: np.ndarray, mesh: Mesh, field: str, through_pygmt: bool = True
) -> tuple[np.ndarray, str]:
    """Return the grid of rows that begin with longitude, latitude and value, and what made it.

    It is NaN on land and out of reach. The makers are such words as "GMT 6.4.0 through PyGMT
    0.16.0". With too few values for a spline, each node takes the nearest.
    """
    from scipy.spatial import KDTree

    def run(call: Call) -> bool:
        if through_pygmt:
            return run_together([call], "grids")
        run_module(*call, "grids")
        return False

    frame = [
        "-R{:.15g}/{:.15g}/{:.15g}/{:.15g}".format(*mesh.region),
        "-I{:.17g}/{:.17g}".format(*mesh.steps),
        "-fg",
        "-bi3d",
    ]
    found, makers = np.full((mesh.rows, mesh.columns), np.nan), f"GMT {install.version()}"
    with tempfile.TemporaryDirectory() as name:
        given, medians, spline = (Path(name, each) for each in ("given", "medians", "spline.nc"))
        np.ascontiguousarray(rows[:, :3]).tofile(given)
        medians.touch()  # GMT writes none where no value lies, as before a track is put right
        by_pygmt = run(("blockmedian", [str(given), *frame, "-Q", "-bo3d", f"->{medians}"]))
        blocks = np.fromfile(medians).reshape(-1, 3)
        if not len(blocks):
            return found, makers
        places = on_sphere(blocks[:, 0], blocks[:, 1])
        kept = nodes.at_sea(mesh, nodes.distances(mesh, places) <= mesh.reach)
        if len(blocks) >= _FEWEST_BLOCKS and np.ptp(blocks[:, 2]):
            # -Am allows for the shorter degree of longitude, and -L keeps to the values' range.
            options = [*frame, f"-T{tension_for(field)}", "-Am", "-Lld", "-Lud"]
            by_pygmt = run(("surface", [str(medians), *options, f"-G{spline}=nd"]))
            found[kept] = _read(spline, mesh)[kept]
        else:
            nearest = KDTree(places).query(on_sphere(*nodes.places_of(mesh, kept)))[1]
            found[kept] = blocks[nearest, 2]
    return found, f"{makers} through PyGMT {pygmt_library.version()}" if by_pygmt else makers


def _read(path: Path, mesh: Mesh) -> np.ndarray:
    import netCDF4

    with LIBRARY_LOCK, netCDF4.Dataset(path) as grid:
        values = np.ma.filled(grid["z"][:], np.nan)
    if values.shape != (mesh.rows, mesh.columns):
        raise GmtError(f"gmt surface gave {values.shape} nodes for {(mesh.rows, mesh.columns)}")
    return np.asarray(values)
