"""The map of a compiled grid, alone and beside that of the raw values."""

from functools import partial
from pathlib import Path

import numpy as np

from mgd77kit.compilation.gridding import write_grid
from mgd77kit.compilation.mesh import Mesh
from mgd77kit.gmt import canvas, maps
from mgd77kit.gmt.colours import BAR, colour_scale, draw_colour_bar
from mgd77kit.gmt.sheet import Sheet
from mgd77kit.model.fields import FIELDS

_BETWEEN = 2.0  # cm between two maps, which holds the latitudes of the second


def draw_maps(path: Path, grids: dict[str, np.ndarray], mesh: Mesh, field: str) -> None:
    """Draw the grids side by side under their titles, all in the colours that suit the last."""
    with canvas.figure(path) as page:
        colours = colour_scale(page, field, list(grids.values())[-1])
        for k, (title, nodes) in enumerate(grids.items()):
            file = page.new_file(".nc")
            write_grid(file, nodes, mesh, field, {})
            image = partial(_draw_image, str(file), colours)
            x = k * (max(maps.width_of(mesh.region), BAR) + _BETWEEN)
            maps.begin_map(page, mesh.lon, mesh.lat, 0, mesh.region, underlay=image, x=x).finish()
            page.title(title)
            draw_colour_bar(page, colours, f"{FIELDS[field].long_name} ({FIELDS[field].units})")


def _draw_image(grid: str, colours: str, sheet: Sheet) -> None:
    # Without -E, the image has the grid's rows and columns, which a polar map does not follow.
    sheet.canvas.call("grdimage", grid, f"-C{colours}", "-Q", "-nn", "-E200")
