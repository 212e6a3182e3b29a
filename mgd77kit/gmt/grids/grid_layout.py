"""Where a grid's nodes lie and how to get their values, whatever holds the grid."""

import re
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mgd77kit.gmt.grids.grid_projection import HOW_TO_RECORD, Projection
from mgd77kit.model.errors import GmtError

# Gives the values in some rows (along y) and columns (along x), with NaN for declared no-data.
NodeReader = Callable[[slice, slice], np.ndarray]

_ROUNDING = 0.01  # of a step: what coordinates stored in single precision may be out by
_GAP = 4  # times the steps on each side: a longer step is a part of the grid left out


@dataclass(frozen=True, eq=False)
class Axis:
    """The coordinates of the nodes, rising. With `cells`, each node also covers half a step."""

    nodes: np.ndarray
    cells: bool = False

    @cached_property
    def step(self) -> float:
        return float(np.median(np.diff(self.nodes)))

    @property
    def ends(self) -> tuple[float, float]:
        """The least and the greatest coordinate that the grid covers."""
        share = 0.5 if self.cells else 1e-6  # a place on the very edge is inside
        first, second, last_but_one, last = self.nodes[[0, 1, -2, -1]]
        return first - share * (second - first), last + share * (last - last_but_one)

    def agrees_with(self, other: "Axis") -> bool:
        """Whether the two have the same nodes, but for rounding."""
        if len(self.nodes) != len(other.nodes):
            return False
        return bool(np.abs(self.nodes - other.nodes).max() <= _ROUNDING * self.step)

    def nodes_round_the_earth(self) -> int:
        """How many longitudes come before the first is met again; 0 if it never is."""
        short_of_turn = self.nodes[0] + 360 - self.nodes
        count = int((short_of_turn > _ROUNDING * self.step).sum())
        last_step = self.nodes[count - 1] - self.nodes[count - 2]
        return count if short_of_turn[count - 1] <= (1 + _ROUNDING) * last_step else 0

    def gaps(self) -> np.ndarray:
        """A mask of the steps that must not be interpolated across."""
        steps = np.diff(self.nodes)
        beside = np.maximum(np.r_[0, steps[:-1]], np.r_[steps[1:], 0])
        return (steps > _GAP * beside) & (beside > 0)


@dataclass(frozen=True, eq=False)
class Layout:
    """A grid described. Without a `projection`, x and y are degrees east and north."""

    x: Axis
    y: Axis
    open_nodes: Callable[[], AbstractContextManager[NodeReader]]
    projection: Projection | None = None
    scale: float = 1.0  # the values read are the stored numbers times this, plus `offset`
    offset: float = 0.0
    suits_gmt: bool = False  # whether GMT, given `gmt_modifiers`, reads the same nodes
    gmt_modifiers: str = ""
    may_hold_no_data: bool = True
    notes: tuple[str, ...] = ()  # for the user; each follows the words "The grid NAME"


def arithmetic_of(modifiers: str) -> dict[str, float]:
    """Return by its letter the number of each of +s, +o and +n. A divisor +d becomes a scale."""
    given = {key: float(x) for key, x in re.findall(r"\+([dnos])([-+\d.eE]*[\d.])", modifiers)}
    if given.get("d"):
        given["s"] = 1 / given["d"]
    return given


def require_degrees(x: Axis, y: Axis, units: str = "") -> None:
    """Refuse axes that cannot be longitude and latitude. `units` are any that are not degrees."""
    (west, east), (south, north) = x.nodes[[0, -1]], y.nodes[[0, -1]]
    # Some global grids repeat a node beyond each edge.
    spare_x, spare_y = min(x.step, 5), min(y.step, 5)
    fits = max(-south, north) <= 90 + spare_y and east - west <= 360 + 2 * spare_x
    if units:
        cause = f"its axes are in {units}"
    elif not fits or west < -360 - spare_x or east > 720:
        extent = f"x from {west:.7g} to {east:.7g} and y from {south:.7g} to {north:.7g}"
        cause = f"its axes, {extent}, cannot be degrees"
    else:
        return
    raise GmtError(f"{cause}, and it records no projection; {HOW_TO_RECORD}")
