"""Gridding by kriging: remove the reference, krige what is left, and restore it."""

from dataclasses import dataclass

import numpy as np

from mgd77kit.compilation import nodes
from mgd77kit.compilation.mesh import Mesh
from mgd77kit.compilation.references import Reference
from mgd77kit.compilation.validation import Validation
from mgd77kit.geophysics.blocks import on_sphere
from mgd77kit.geophysics.interpolator import Interpolator, Piece
from mgd77kit.model import messages
from mgd77kit.model.errors import Mgd77Error
from mgd77kit.parallel.run import Run
from mgd77kit.parallel.workers import Lost

_HAND_OVER = 10  # cells inside the edge of a reference, over which the grid comes to rest on it


@dataclass
class Kriged:
    """The arrays are NaN where the grid is blank."""

    values: np.ndarray
    error: np.ndarray  # one standard error
    validation: Validation
    reference: np.ndarray | None = None


@dataclass(frozen=True)
class Kriging:
    """`rows` are of longitude, latitude, value and the number of the cruise, in track order."""

    mesh: Mesh
    rows: np.ndarray
    places: np.ndarray  # of the rows, as `on_sphere` gives them
    distance: np.ndarray  # km from each node to the nearest of them
    run: Run  # whose workers share the pieces

    def alone(self, wanted: np.ndarray) -> Kriged:
        """Return the grid at the nodes of the mask, from the ships' values alone."""
        values = self.rows[:, 2]
        found = self._kriged(slice(None), values, wanted, None)
        np.clip(found.values, values.min(), values.max(), out=found.values)
        return found

    def about(self, reference: Reference, along: np.ndarray, wanted: np.ndarray) -> Kriged:
        """Return the grid at the nodes of the mask. `along` is the reference at the `rows`.

        Nodes beyond the mesh's reach pass over to the reference, and are blank where it is.
        """
        mesh, is_covered = self.mesh, np.isfinite(along)
        base = self._sampled(reference, wanted)
        left = (self.rows[:, 2] - along)[is_covered]
        used = slice(None) if is_covered.all() else is_covered  # a slice makes no copies
        found = self._kriged(used, left, wanted & np.isfinite(base), base)
        self._fade(found)
        found.values += base
        in_reach = wanted & (self.distance <= mesh.reach)
        if (uncovered := in_reach & np.isnan(base)).any():
            self._hand_over(found, in_reach, uncovered)
        found.reference = base
        return found

    def _sampled(self, reference: Reference, wanted: np.ndarray) -> np.ndarray:
        """Return the reference at these nodes, and at those round them that give its slope."""
        from scipy.ndimage import maximum_filter

        needed = maximum_filter(wanted, 5, mode="wrap" if self.mesh.is_ring else "nearest")
        base = np.full(wanted.shape, np.nan)
        base[needed] = reference.at(*nodes.places_of(self.mesh, needed))
        return base

    def _kriged(
        self,
        used: np.ndarray | slice,
        values: np.ndarray,
        wanted: np.ndarray,
        base: np.ndarray | None,
    ) -> Kriged:
        mesh, (lon, lat, _, cruises) = self.mesh, self.rows[used].T
        slopes = np.zeros(wanted.shape, np.float32) if base is None else _slopes(mesh, base)
        along = slopes[nodes.nearest_nodes(mesh, lon, lat)]
        fitted = Interpolator(
            self.places[used], values, cruises.astype(int), along,
            mesh.region, mesh.cell, mesh.reach, fades=base is not None,
        )  # fmt: skip
        estimate, error = np.full(wanted.shape, np.nan), np.full(wanted.shape, np.nan, np.float32)
        windows = [each for each in nodes.windows(mesh) if wanted[each].any()]
        pieces = (fitted.piece(on_sphere(*nodes.places_of(mesh, wanted, x))) for x in windows)
        with self.run.workers(len(windows)) as workers:
            for done, kriged in enumerate(workers.in_order(Piece.kriged, pieces), 1):
                if isinstance(kriged, Lost):
                    raise Mgd77Error(f"a worker failed on a piece of the grid: {kriged.error}")
                window = windows[done - 1]
                estimate[window][wanted[window]] = kriged[0]
                error[window][wanted[window]] = fitted.error(kriged, slopes[window][wanted[window]])
                messages.listener().progress(done, len(windows), "pieces gridded")
        return Kriged(estimate, error, Validation.of(fitted, values))

    def _fade(self, found: Kriged) -> None:
        """Bring what the ships add to 0 beyond the reach, with no step. That adds to the error."""
        reach = self.mesh.reach
        beyond = self.distance > reach
        width = max(reach, found.validation.model.range)
        lost = found.values[beyond] * _smooth_step((self.distance[beyond] - reach) / width)
        found.values[beyond] -= lost
        found.error[beyond] = np.hypot(found.error[beyond], lost)

    def _hand_over(self, found: Kriged, in_reach: np.ndarray, uncovered: np.ndarray) -> None:
        """Use the ships alone where the reference has no value, and blend the two beside that."""
        from scipy.ndimage import distance_transform_edt

        cells = distance_transform_edt(~uncovered)
        near = in_reach & (cells < _HAND_OVER)
        alone, share = self.alone(near), _smooth_step(cells[near] / _HAND_OVER)
        for ours, theirs in ((found.values, alone.values), (found.error, alone.error)):
            ours[near] = share * np.nan_to_num(ours[near]) + (1 - share) * theirs[near]


def _slopes(mesh: Mesh, base: np.ndarray) -> np.ndarray:
    """Return the rms gradient over 3 by 3 nodes, since a summit is flat and yet uncertain."""
    from scipy.ndimage import uniform_filter

    east, north = nodes.gradient(mesh, base)
    squares = uniform_filter(east**2 + north**2, 3)
    if mesh.is_ring:
        squares[:, 0] = squares[:, -1] = (squares[:, 0] + squares[:, -1]) / 2
    for pole in np.flatnonzero(np.abs(mesh.lat) == 90):
        squares[pole] = squares[pole].mean()
    return np.asarray(np.sqrt(np.maximum(squares, 0)))


def _smooth_step(share: np.ndarray) -> np.ndarray:
    """Return 0 up to a share of 0 and 1 from 1 on, with no kink between."""
    share = np.clip(share, 0, 1)
    return np.asarray(share**2 * (3 - 2 * share))
