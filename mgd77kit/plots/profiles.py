"""Fields against distance along the track, and against their grids."""

import numpy as np

from mgd77kit.gmt.canvas import Canvas
from mgd77kit.gmt.maps import WIDTH
from mgd77kit.plots.series import GRID, KEPT, RAW, REMOVED, Field, Series, label_of, thinned
from mgd77kit.sniffer.evidence import fits
from mgd77kit.sniffer.survey import Settings

HEIGHT, SQUARE = 3.6, 6.8  # cm
_CELL = 0.01  # cm: points nearer each other than this are one on paper
_FEW_VALUES = 1500  # fewer are drawn with larger dots


def joined(cruises: list[Series], name: str) -> tuple[np.ndarray, Field]:
    """Distances and values of the cruises laid end to end."""
    starts = np.cumsum([0, *(each.km[-1] for each in cruises)])
    km = np.concatenate([each.km + start for each, start in zip(cruises, starts, strict=False)])
    parts = [each.fields.get(name, np.full((4, len(each.km)), np.nan)) for each in cruises]
    return km, Field(*np.hstack(parts))


def _range(field: Field) -> tuple[float, float]:
    """The ends of the value axis, in the field's unit.

    Every kept value fits. The others widen the range only so far as not to flatten those.
    """
    everything = np.concatenate(field)
    main = field.kept if np.isfinite(field.kept).any() else everything
    low, high = np.nanmin(main), np.nanmax(main)
    reach = 0.6 * max(high - low, 10)
    near = everything[(everything >= low - reach) & (everything <= high + reach)]
    pad = 0.05 * max(np.ptp(near), 1)
    return float(near.min() - pad), float(near.max() + pad)


def _dots(
    canvas: Canvas,
    x: np.ndarray,
    field: Field,
    cell: float,
    limits: tuple[float, float],
    down: bool,
) -> bool:
    """Draw the values. Returns whether any is off the scale, and so drawn at the edge."""
    low, high = limits
    cells = (cell, (high - low) * _CELL / HEIGHT)
    dot = "-Sc2.2p" if np.isfinite(field.kept).sum() < _FEW_VALUES else "-Sc1.2p"
    canvas.plot(*thinned(x, field.raw, *cells), dot, f"-G{RAW}")
    canvas.plot(*thinned(x, field.kept, *cells), dot, f"-G{KEPT}")
    canvas.plot(
        *thinned(x, field.removed, 3 * cells[0], 3 * cells[1]), "-Sx3.5p", f"-W0.5p,{REMOVED}"
    )
    inset = 0.025 * (high - low)
    # GMT's triangle (t) and inverted triangle (i), each pointing off the panel.
    too_low, too_high = ("t", "i") if down else ("i", "t")
    off_scale = False
    for values, colour in ((field.raw, RAW), (field.removed, REMOVED)):
        for beyond, edge, symbol in (
            (values < low, low + inset, too_low),
            (values > high, high - inset, too_high),
        ):
            at = np.where(beyond, edge, np.nan)
            canvas.plot(*thinned(x, at, 8 * cell, 1), f"-S{symbol}4.5p", f"-G{colour}")
            off_scale |= bool(beyond.any())
    return off_scale


def draw_profile(
    canvas: Canvas, cruises: list[Series], name: str, y: float, is_lowest: bool
) -> bool:
    """Draw a field against distance, `y` cm up. Returns whether any value is off the scale."""
    km, field = joined(cruises, name)
    low, high = _range(field)
    length = max(km[-1], 0.1)
    down = name in ("depth", "twt")
    height = -HEIGHT if down else HEIGHT  # GMT reverses an axis of negative length
    canvas.panel(f"0/{length:.9g}/{low:.9g}/{high:.9g}", f"X{WIDTH}c/{height}c", 0, y)
    off_scale = _dots(canvas, km, field, length * _CELL / WIDTH, (low, high), down)
    stride = max(len(km) // 4000, 1)  # a grid is smooth, so a few of its values draw it
    breaks = np.flatnonzero(np.diff(km[::stride]) > length / 50) + 1
    along, grid = (np.insert(x[::stride], breaks, np.nan) for x in (km, field.grid))
    canvas.plot(along, grid, f"-W0.4p,{GRID}", "--PS_LINE_JOIN=round")
    starts = np.cumsum([0, *(each.km[-1] for each in cruises[:-1])])
    if len(cruises) > 1:
        canvas.plot(
            np.repeat(starts, 3), np.tile([low, high, np.nan], len(starts)), "-W0.3p,gray50,-"
        )
        wide = [
            (x, each) for x, each in zip(starts, cruises, strict=True) if each.km[-1] > length / 12
        ]
        top = low if down else high
        canvas.text(
            ((x, top, each.name) for x, each in wide), "-F+f7p+jLT", "-D2p/-2p", "-Gwhite@25"
        )
    axis = "-Bxaf+lDistance along track (km)" if is_lowest else "-Bxaf"
    canvas.call(
        "basemap",
        axis,
        f"-Byaf+l{label_of(name)}",
        "-BWSrt" if is_lowest else "-BWsrt",
        "--MAP_LABEL_MODE=axis",
        "--MAP_LABEL_OFFSET=1.3c/1.3c" if not is_lowest else "--MAP_LABEL_OFFSET=0.65c/1.3c",
    )
    return off_scale


def draw_regression(canvas: Canvas, cruises: list[Series], name: str, x: float, y: float) -> None:
    """Draw the ship's values against the grid's, with their line, in a square at `x`, `y` cm."""
    field = joined(cruises, name)[1]
    compared = Field(*np.where(np.isfinite(field.grid), field, np.nan))
    low, high = _range(compared)
    canvas.panel("/".join([f"{low:.9g}/{high:.9g}"] * 2), f"X{SQUARE}c", x, y)
    _dots(canvas, field.grid, compared, (high - low) * _CELL / SQUARE, (low, high), False)
    ends, words = np.array([low, high]), "Too few values for a line"
    canvas.plot(ends, ends, "-W0.5p,gray40,-")
    if fit := fits.fit_field(Settings(), name, field.kept, field.grid):
        canvas.plot(ends, fit.slope * ends + fit.intercept, f"-W0.9p,{GRID}")
        added = ""
        if fit.intercept:
            sign = "-" if fit.intercept < 0 else "+"
            added = f" {sign} {abs(fit.intercept):.1f}"
        words = f"ship = {fit.slope:.3f} \N{MULTIPLICATION SIGN} grid{added},  r = {fit.r:.3f}"
    canvas.text([(low, high, words)], "-F+f8p+jLB", "-D0/4p", "-N")
    label = label_of(name)[0].lower() + label_of(name)[1:]
    canvas.call("basemap", f"-Bxaf+lGrid {label}", f"-Byaf+lShip {label}", "-BWSrt")
