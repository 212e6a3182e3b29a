"""Overlapping round patches that cover an area, each with the blocks that it is estimated from.

Kriging every node from its own nearest blocks leaves a step wherever that set changes. A patch
uses one set for all its nodes, and its weight falls smoothly to 0 at its rim, so the blend of the
patches has no seam. It is faster too, as one matrix serves many nodes.
"""

import numpy as np

from mgd77kit.geophysics.blocks import Blocks, on_sphere
from mgd77kit.model.region import Region

_MOST_INSIDE = 64  # blocks; a patch with more is halved, so patches are small where data are dense
_OVERLAP = 1.35  # a patch's radius, over the distance to the corners of the box that it covers
_WIDEST = 45.0  # degrees across a box, so that its corners are its furthest points
_NEAREST = 80  # blocks that a patch uses: those inside it, and a margin
# The nearest blocks may all lie on one track. So a patch also takes the nearest few from each of
# several ever sparser samples, which bring in the tracks on its other sides.
_SPARSER = 2.5 ** np.arange(1, 5)  # cells between the blocks of each sample
_FROM_EACH = 24


class Patches:
    """`centres` are as `on_sphere` gives them. `radii` and `size`, that of a block, are in km."""

    def __init__(self, blocks: Blocks, region: Region, size: float) -> None:
        from scipy.spatial import KDTree

        self.blocks = blocks
        rows = np.arange(len(blocks))
        self._samples = [(rows, KDTree(blocks.places, balanced_tree=False), _NEAREST)]
        for apart in _SPARSER * size:
            cubes = np.floor(blocks.places[rows] / apart)
            order = np.lexsort(cubes.T)
            rows = rows[order[np.r_[True, np.diff(cubes[order], axis=0).any(1)]]]
            self._samples.append((rows, KDTree(blocks.places[rows]), _FROM_EACH))
        self.centres, self.radii = self._cover(region, size)

    def __len__(self) -> int:
        return len(self.radii)

    def _cover(self, region: Region, size: float) -> tuple[np.ndarray, np.ndarray]:
        boxes, centres, radii = np.array([region], float), [], []
        while len(boxes):
            west, east, south, north = boxes.T
            centre = on_sphere((west + east) / 2, (south + north) / 2)
            corners = [on_sphere(west, edge) - centre for edge in (south, north)]
            radius = _OVERLAP * np.linalg.norm(corners, axis=2).max(0)
            inside = self._samples[0][1].query_ball_point(centre, radius, return_length=True)
            # Very many cruises may share one cell, as off a port, and no halving would part them.
            is_done = (inside <= _MOST_INSIDE) | (radius < size)
            is_done &= np.maximum(east - west, north - south) <= _WIDEST
            centres.append(centre[is_done])
            radii.append(radius[is_done])
            boxes = _halves(boxes[~is_done])
        return np.vstack(centres), np.concatenate(radii)

    def neighbours(self, chosen: np.ndarray) -> list[np.ndarray]:
        """Return for each of the chosen patches the rows of the blocks that it uses."""
        found = [
            rows[tree.query(self.centres[chosen], range(1, min(count, len(rows)) + 1))[1]]
            for rows, tree, count in self._samples
        ]
        return [np.unique(each) for each in np.hstack(found)]

    def touching(self, places: np.ndarray) -> np.ndarray:
        """Return the numbers of the patches that hold any of these places."""
        from scipy.spatial import KDTree

        middle = places.mean(0)
        spread = np.linalg.norm(places - middle, axis=1).max()
        near = np.flatnonzero(np.linalg.norm(self.centres - middle, axis=1) < self.radii + spread)
        km = KDTree(places, balanced_tree=False).query(self.centres[near])[0]
        return near[km < self.radii[near]]

    def km_from(self, places: np.ndarray) -> np.ndarray:
        """Return the km from each place to the nearest block."""
        return np.asarray(self._samples[0][1].query(places)[0])


def weights(places: np.ndarray, centre: np.ndarray, radius: float) -> np.ndarray:
    """Return a patch's weight at places in it: 1 at its centre, and 0 with no kink at its rim."""
    return np.asarray((1 - ((places - centre) ** 2).sum(1) / radius**2) ** 3)


def _halves(boxes: np.ndarray) -> np.ndarray:
    """Return the two halves of each row of west, east, south and north, cut across its length."""
    west, east, south, north = boxes.T
    is_wide = (east - west) * np.cos(np.radians((south + north) / 2)) > north - south
    is_wide |= (east - west > _WIDEST) & (north - south <= _WIDEST)
    first, second = boxes.copy(), boxes.copy()
    first[is_wide, 1] = second[is_wide, 0] = (west + east)[is_wide] / 2
    first[~is_wide, 3] = second[~is_wide, 2] = (south + north)[~is_wide] / 2
    return np.vstack([first, second])
