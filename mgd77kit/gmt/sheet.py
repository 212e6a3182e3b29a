"""A map's place on the paper: from degrees to centimetres and back, and labels that keep apart."""

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path

import numpy as np

from mgd77kit.gmt.canvas import Canvas
from mgd77kit.gmt.session import run_module
from mgd77kit.model.region import Region

_LETTER, _LINE = 0.155, 0.3  # cm across a letter of 7 points, generously, and up a line of them
_APART = 0.1  # cm from a label to its point
_SAME_PLACE = 0.01  # cm


class Sheet:
    """The map that is being drawn. Centimetres count from its lower left corner."""

    def __init__(self, canvas: Canvas, across: float, region: Region | None = None) -> None:
        self.canvas, self.across = canvas, across  # m across the map, roughly
        self._frame, self._region = list(canvas.frame), region  # if it does not fill its box
        self._boxes: list[tuple[float, float, float, float]] = []
        # By the end of each that lies at its point: the left or the right.
        self._labels: dict[str, list[tuple[float, float, str]]] = {"L": [], "R": []}

    @cached_property
    def size(self) -> tuple[float, float]:
        said = run_module("mapproject", [*self._frame[:2], "-Dc", "-W"], "maps").output.split()
        return float(said[0]), float(said[1])

    def project(self, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
        """Return x and y, with shape (2, places). Places off the map may have any, or NaN."""
        is_inside = self._region.contains(lon, lat) if self._region else True
        return self._converted(np.where(is_inside, lon, np.nan), lat)

    def places_at(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """Return the longitudes and latitudes of points on the paper; NaN where the map is not."""
        places = self._converted(x, y, "-I")
        places[:, ~(np.abs(places[1]) <= 90)] = np.nan
        is_on_map = np.hypot(*(self.project(*places) - [x, y])) < _SAME_PLACE
        return np.where(is_on_map, places, np.nan)

    def _converted(self, first: np.ndarray, second: np.ndarray, *options: str) -> np.ndarray:
        known, result = np.isfinite(first + second), np.full((2, len(first)), np.nan)
        if known.any():
            with tempfile.TemporaryDirectory() as folder:
                given, found = Path(folder, "in"), Path(folder, "out")
                rows = np.flatnonzero(known)
                np.column_stack([first[rows], second[rows], rows]).astype(float).tofile(given)
                words = [str(given), *self._frame[:2], "-Dc", *options, "-bi3d", "-bo3d"]
                run_module("mapproject", [*words, f"->{found}"], "maps")
                table = np.fromfile(found).reshape(-1, 3)
            result[:, table[:, 2].astype(int)] = table[:, :2].T
        return result

    def holds(self, points: np.ndarray) -> np.ndarray:
        """Return a mask of the points, as `project` gives them, that are within the map's box."""
        return np.asarray(((points >= 0) & (points <= np.c_[list(self.size)])).all(0))

    @contextmanager
    def on_paper(self) -> Iterator[Canvas]:
        """Within the block, the canvas takes centimetres in place of degrees."""
        width, height = self.size
        region, projection = f"-R0/{width:.9g}/0/{height:.9g}", f"-JX{width:.9g}c/{height:.9g}c"
        self.canvas.frame = [region, projection, *self._frame[2:]]
        try:
            yield self.canvas
        finally:
            self.canvas.frame = list(self._frame)

    def keep_clear(self, left: float, bottom: float, right: float, top: float) -> None:
        """Let no label cover this box."""
        self._boxes.append((left, bottom, right, top))

    def label(self, words: str, points: Sequence[Sequence[float]]) -> None:
        """Put the words beside the first of the points that has room, or else leave them out."""
        width = _LETTER * len(words)
        for x, y in points:
            for left in (x + _APART, x - _APART - width):
                for bottom in (y + _APART / 2, y - _APART / 2 - _LINE):
                    if self._has_room(left, bottom, left + width, bottom + _LINE):
                        self.keep_clear(left, bottom, left + width, bottom + _LINE)
                        side, end = ("L", left) if left > x else ("R", left + width)
                        self._labels[side].append((end, bottom + _LINE / 2, words))
                        return

    def _has_room(self, left: float, bottom: float, right: float, top: float) -> bool:
        is_inside = left >= 0 and bottom >= 0 and right <= self.size[0] and top <= self.size[1]
        return is_inside and not any(
            left < other[2] and other[0] < right and bottom < other[3] and other[1] < top
            for other in self._boxes
        )

    def finish(self) -> None:
        """Draw the labels and the frame over all else."""
        for side, labels in self._labels.items():
            if labels:
                with self.on_paper() as canvas:
                    canvas.text(labels, f"-F+f7p,Helvetica+j{side}M", "-Gwhite@30", "-C0.5p/0.5p")
        self.canvas.call("basemap", "-B0")
