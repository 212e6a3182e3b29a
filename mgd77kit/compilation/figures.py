"""The maps of a compiled field, drawn from the files in the study's folder."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from mgd77kit.compilation import nodes
from mgd77kit.compilation.layers import (
    DISTANCE,
    ERROR,
    RAW,
    RESIDUAL,
    VALUES,
    Layer,
    Layers,
    meaning_of,
    write_grid,
)
from mgd77kit.compilation.mesh import Mesh
from mgd77kit.crossovers.priors import SOUNDED
from mgd77kit.geophysics.blocks import on_sphere
from mgd77kit.gmt import canvas, colours, maps
from mgd77kit.gmt.sheet import Sheet

BEFORE_AFTER, TRACKS = "before_after", "tracks"
# Each map, and the layer that it shows.
MAPS = {VALUES: VALUES, BEFORE_AFTER: VALUES, TRACKS: DISTANCE, ERROR: ERROR, RESIDUAL: RESIDUAL}
_BETWEEN = 2.0  # cm between two maps, which holds the latitudes of the second
_DOTS = 2001  # along a map, at 300 to the inch; a grid with more nodes is thinned
_FOR_SCREEN, _FOR_PRINT = 200, 300  # dots to the inch
_GAP = 15.0  # km between two values, beyond which no line joins them
_BRIGHTEST, _DARKEST = 0.45, 0.7  # of the steepest slopes; at 1 GMT would make them white and black
_STEEP = 80  # the percentile of the slopes that gets half of that


def draw_maps(path: Path, layers: Layers, which: str) -> None:
    """Write one of the `MAPS` as a .png or a .pdf."""
    with canvas.figure(path) as page:
        draw_on(page, layers, which, is_for_print=path.suffix.lower() == ".pdf")


def draw_on(page: canvas.Canvas, layers: Layers, which: str, is_for_print: bool = True) -> None:
    """Draw one of the `MAPS`. Two side by side both have the colours that suit the second."""
    field, layer = layers.field, MAPS[which]
    shown = layers.read(layer)
    panels = {shown.about["title"]: shown}
    if which == BEFORE_AFTER:
        panels = {"Before: a spline through the raw values": layers.read(RAW), "After": shown}
    elif which == TRACKS:
        shown.nodes[np.isnan(layers.read(VALUES).nodes)] = np.nan
        panels = {"Tracks": shown}
    elif which == RESIDUAL:
        panels = {f"What the ships add to {shown.about['reference_grid'][:40]}": shown}
    is_relief = field in SOUNDED and layer == VALUES
    palette = {DISTANCE: colours.PALE, ERROR: colours.WARM}.get(layer, colours.SEA * is_relief)
    values = _thinned(shown.nodes, shown.mesh)
    scale = colours.colour_scale(
        page, field if layer == VALUES else "", values, palette,
        is_centred=layer == RESIDUAL, follows_values=is_relief or layer == ERROR,
    )  # fmt: skip
    shade = _shading(shown) if is_relief else None
    # Without -E, the image has the grid's rows and columns, which a polar map does not follow.
    options = [f"-C{scale}", "-nl+a", f"-E{_FOR_PRINT if is_for_print else _FOR_SCREEN}"]
    for k, (title, each) in enumerate(panels.items()):
        lit = [f"-I{_file_of(page, replace(each, nodes=shade(each)), field)}"] if shade else []
        image = partial(_draw_image, [_file_of(page, each, field), *options, *lit])
        mesh = each.mesh
        x = k * (max(maps.width_of(mesh.region), colours.BAR) + _BETWEEN)
        sheet = maps.begin_map(
            page, mesh.lon, mesh.lat, 0, mesh.region, "", image, x, graticule=False
        )
        if which == TRACKS:
            _draw_tracks(page, layers.path(VALUES, ".csv"), mesh)
        sheet.finish()
        page.title(title)
        colours.draw_colour_bar(page, scale, "{} ({})".format(*meaning_of(field, layer)))


def _draw_image(words: list[str], sheet: Sheet) -> None:
    sheet.canvas.call("grdimage", *words)


def _thinned(values: np.ndarray, mesh: Mesh) -> np.ndarray:
    small = mesh.coarser(_DOTS)
    rows, columns = nodes.nearest_nodes(mesh, small.lon, small.lat)
    return np.asarray(values[rows[:, None], columns])


def _file_of(page: canvas.Canvas, layer: Layer, field: str) -> str:
    file = page.new_file(".nc")
    write_grid(file, _thinned(layer.nodes, layer.mesh), layer.mesh.coarser(_DOTS), field, {})
    return str(file)


def _shading(usual: Layer) -> Callable[[Layer], np.ndarray]:
    """Return a function that lights depths from the upper left, as brightly as suits these."""

    def facing(layer: Layer) -> np.ndarray:
        mesh, (east, north) = layer.mesh, nodes.gradient(layer.mesh, layer.nodes)
        turn = np.radians(maps.turn_of_north(mesh.region, mesh.lon) + 45, dtype=np.float32)
        # A floor that deepens towards the light faces it.
        return np.asarray(north * np.sin(turn) - east * np.cos(turn))

    slopes = np.abs(facing(usual))
    steep = np.percentile(slopes[slopes > 0], _STEEP) if slopes.any() else 1.0

    def shade(layer: Layer) -> np.ndarray:
        light = 2 / np.pi * np.arctan(facing(layer) / steep)
        return np.where(light > 0, _BRIGHTEST * light, _DARKEST * light)

    return shade


def _draw_tracks(page: canvas.Canvas, table: Path, mesh: Mesh) -> None:
    """Draw lines through the places of the table's values, broken where a ship measured nothing."""
    import pandas

    rows = pandas.read_csv(
        table, usecols=["cruise", "lon", "lat"], dtype={"cruise": "category"}, na_filter=False
    )
    lon, lat = rows["lon"].to_numpy(float), rows["lat"].to_numpy(float)
    km = np.linalg.norm(np.diff(on_sphere(lon, lat), axis=0), axis=1)
    is_gap = (km > _GAP) | (np.diff(rows["cruise"].cat.codes) != 0)
    is_first, is_last = np.r_[True, is_gap], np.r_[is_gap, True]
    dot = mesh.cell * max(mesh.rows, mesh.columns) / _DOTS  # km
    is_kept = is_first | is_last | np.r_[True, np.diff(np.r_[0, np.cumsum(km)] // dot) > 0]
    breaks = np.flatnonzero(is_first[is_kept])
    east, north = (np.insert(x[is_kept], breaks, np.nan) for x in (lon, lat))
    page.plot(east, north, "-W0.25p,black")
    page.plot(lon[is_first & is_last], lat[is_first & is_last], "-Sc0.8p", "-Gblack")
