"""A map of the tracks, with each crossing coloured by its misfit."""

import numpy as np

from mgd77kit.crossovers.finding import Found
from mgd77kit.crossovers.results import Misfit, titled
from mgd77kit.gmt import maps
from mgd77kit.gmt.canvas import Canvas, literal
from mgd77kit.model.region import Region

_PANEL = 14.5  # cm of paper for a map with its title and scale
_TITLE_AND_SCALE = 4.5  # cm, for the map of a region, which may be as tall as it is wide
_COLOUR_PERCENTILE = 95  # of the misfits; larger ones all get the darkest colour
_JOINED = 4  # times the usual step of a sketch; a longer one is a gap
_SHORT = 50.0  # km; a step that is always joined


def draw_misfits(canvas: Canvas, found: Found, region: Region | None) -> None:
    """Draw a map for each field that has crossings, the first at the top."""
    table = found.table
    fields = [name for k, name in enumerate(table.fields) if (table.field == k).any()]
    lon, lat = np.hstack([_broken_at_gaps(sketch) for sketch in found.sketches])
    placed = np.isfinite(lon)
    panel = _PANEL if region is None else maps.WIDTH + _TITLE_AND_SCALE
    for row, name in enumerate(reversed(fields)):
        some = table.of_field(name)
        size = np.abs(some.difference)
        sheet = maps.begin_map(canvas, lon[placed], lat[placed], row * panel, region)
        canvas.plot(lon, lat, "-W0.25p,gray60")
        top = float(np.percentile(size, _COLOUR_PERCENTILE)) or 1.0
        colours = canvas.file([f"0 255/247/188 {top:.2g} 153/0/13", "F 73/0/106"])
        order = np.argsort(size)  # so that the worst lie on top
        points = [f"{some.lon[k]:.5f} {some.lat[k]:.5f} {size[k]:.6g}" for k in order]
        canvas.call("plot", canvas.file(points), "-Sc4p", f"-C{colours}", "-W0.1p,gray30")
        sheet.finish()
        label = literal(f"Size of the misfit in {titled(name)}")
        canvas.call("colorbar", f"-C{colours}", "-DJBC+w9c/0.3c+o0/0.9c+h+ef", f"-Bxaf+l{label}")
        canvas.title(f"{len(some)} crossovers of {name}: {Misfit.of(size)}")


def _broken_at_gaps(sketch: np.ndarray) -> np.ndarray:
    """Return longitudes and latitudes, with NaN at each gap and at the end."""
    steps = np.diff(sketch[2])
    usual = np.median(steps) if steps.size else 0.0
    gaps = np.flatnonzero(steps > max(_JOINED * usual, _SHORT)) + 1
    return np.insert(sketch[:2], np.r_[gaps, sketch.shape[1]].astype(int), np.nan, axis=1)
