"""What is known at each node of a mesh before any value is estimated. Rows run north."""

from collections.abc import Iterator

import numpy as np

from mgd77kit.compilation.mesh import Mesh
from mgd77kit.geophysics import track
from mgd77kit.geophysics.blocks import on_sphere
from mgd77kit.gmt import coast
from mgd77kit.model import messages

_SIDE = 201  # nodes along a piece, which then takes seconds and tens of megabytes
_ROWS_AT_ONCE = 2_000_000  # nodes, for the shorelines
_SHORELINE_BIN = 2  # degrees; GMT reads the shorelines again whenever a place is in another bin

Window = tuple[slice, slice]


def windows(mesh: Mesh) -> Iterator[Window]:
    """Yield the rows and columns of each piece of the mesh."""
    for row in range(0, mesh.rows, _SIDE):
        for column in range(0, mesh.columns, _SIDE):
            yield slice(row, row + _SIDE), slice(column, column + _SIDE)


def places_of(mesh: Mesh, mask: np.ndarray, window: Window = np.s_[:, :]) -> list[np.ndarray]:
    """Return the longitudes and latitudes of the nodes in the window that the mask has."""
    mask = mask[window]
    axes = mesh.lon[window[1]], mesh.lat[window[0], None]
    return [np.broadcast_to(axis, mask.shape)[mask] for axis in axes]


def nearest_nodes(mesh: Mesh, lon: np.ndarray, lat: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the row and column of each place, whose longitude must be in the mesh's range."""
    (west, _, south, _), (across, up) = mesh.region, mesh.steps
    row = np.clip(np.round((lat - south) / up), 0, mesh.rows - 1)
    column = np.clip(np.round((lon - west) / across), 0, mesh.columns - 1)
    return row.astype(int), column.astype(int)


def counts(mesh: Mesh, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    """Return how many of the places are in each node's cell."""
    found = np.zeros((mesh.rows, mesh.columns), np.int32)
    np.add.at(found, nearest_nodes(mesh, lon, lat), 1)
    if mesh.is_ring:
        found[:, 0] = found[:, -1] = found[:, 0] + found[:, -1]
    return found


def distances(mesh: Mesh, places: np.ndarray, threads: int = 1) -> np.ndarray:
    """Return the km over the Earth from each node to the nearest of the `on_sphere` places."""
    from scipy.spatial import KDTree

    tree, diameter = KDTree(places, 32, balanced_tree=False), track.AUTHALIC_RADIUS / 500
    found, pieces = np.empty((mesh.rows, mesh.columns), np.float32), list(windows(mesh))
    for done, window in enumerate(pieces, 1):
        lon, lat = np.meshgrid(mesh.lon[window[1]], mesh.lat[window[0]])
        chords = tree.query(on_sphere(lon.ravel(), lat.ravel()), workers=threads)[0]
        found[window] = diameter * np.arcsin(np.minimum(chords / diameter, 1)).reshape(lon.shape)
        messages.listener().progress(done, len(pieces), "pieces measured")
    return found


def at_sea(mesh: Mesh, mask: np.ndarray) -> np.ndarray:
    """Return the mask without the nodes on land."""
    found, step = mask.copy(), max(_ROWS_AT_ONCE // mesh.columns, 1)
    for row in range(0, mesh.rows, step):
        window = np.s_[row : row + step, :]
        lon, lat = places_of(mesh, mask, window)
        order = np.lexsort((lon // _SHORELINE_BIN, lat // _SHORELINE_BIN))
        is_land = np.empty(len(lon), bool)
        is_land[order] = coast.is_land(track.wrap_longitude(lon[order]), lat[order])
        found[window][mask[window]] = ~is_land
    return found


def gradient(mesh: Mesh, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the rise in a km to the east and to the north; 0 beside a blank node."""
    values = values.astype(np.float32, copy=False)
    across, up = np.multiply(mesh.steps, track.KM_PER_DEGREE)
    north, east = np.gradient(values)
    if mesh.is_ring:
        east[:, 0] = east[:, -1] = (values[:, 1] - values[:, -2]) / 2
    east /= across * np.cos(np.radians(mesh.lat))[:, None]
    north /= up
    for pole in np.flatnonzero(np.abs(mesh.lat) == 90):  # which is one place, with no north
        east[pole] = north[pole] = 0
    return np.nan_to_num(east, copy=False), np.nan_to_num(north, copy=False)
