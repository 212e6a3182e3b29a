"""New columns from reference models and from grids."""

import numpy as np

from mgd77kit.columns.corrected import Corrected, daily_variation, reference_field
from mgd77kit.columns.derived import header_formula
from mgd77kit.geophysics import gravity
from mgd77kit.gmt.grids.grid import Grid
from mgd77kit.gmt.install import carter_table
from mgd77kit.model import clock
from mgd77kit.model.cruise import Cruise
from mgd77kit.model.errors import Mgd77Error

MODELS = ("m", "d", "c", "g", "g1", "g2", "g3", "g4", "r", "r1", "r2")


def from_model(cruise: Cruise, code: str) -> np.ndarray:
    """One of `MODELS`. As in GMT, `c` is what to subtract from an uncorrected depth."""
    view = Corrected(cruise)

    def good(name: str) -> np.ndarray:
        return np.where(cruise.flagged(name), np.nan, view.whole(name))

    place = good("lon"), good("lat")
    if code == "c":
        return 750 * good("twt") - carter_table().depth(*place, good("twt"))
    if code == "d":
        return daily_variation(cruise, *place, good("time"))
    if code[0] == "g":
        return gravity.normal_gravity(*place, int(code[1:] or header_formula(cruise)))
    field = reference_field(cruise, *place, clock.decimal_year(good("time")))
    return field if code == "m" else good(f"mtf{code[1:] or 1}") - field


def from_grid(cruise: Cruise, grid: Grid) -> np.ndarray:
    """The grid at each record, in its own units and sign. Warnings go to `cruise.problems`."""
    values, warnings = grid.sample_with_warnings(cruise["lon"], cruise["lat"])
    cruise.problems += [f"{cruise.name}: {warning}" for warning in warnings]
    if np.isnan(values).all():
        raise Mgd77Error(f"{grid.path} covers none of {cruise.name}")
    return values
