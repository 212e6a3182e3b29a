"""The colours in which a field is mapped, and their bar."""

import numpy as np

from mgd77kit.gmt.canvas import Canvas, literal

_PERCENTILES = (1, 99)  # of the values; those beyond get the colours of the ends
# Crameri's scales, which colour-blind readers can tell apart, and whether each is to be reversed.
_SCALES = {"depth": ("lapaz", True), "twt": ("lapaz", True), "mag": ("vik", False)}
_OTHER = ("roma", True)


def colour_scale(canvas: Canvas, field: str, values: np.ndarray) -> str:
    """Return the file of a colour table that suits the values. That of mag is even about 0."""
    known = values[np.isfinite(values)]
    low, high = np.percentile(known, _PERCENTILES) if known.size else (0.0, 0.0)
    if field == "mag":
        low, high = -max(-low, high), max(-low, high)
    if high == low:
        low, high = low - 1, high + 1
    name, is_reversed = _SCALES.get(field, _OTHER)
    file = canvas.new_file(".cpt")
    options = [f"-C{name}", f"-T{low:.9g}/{high:.9g}", "-D", "-H", *["-I"] * is_reversed]
    canvas.calls.append(("makecpt", [*options, f"->{file}"]))
    return str(file)


def draw_colour_bar(canvas: Canvas, colours: str, label: str, shift: float = 0.0) -> None:
    """Draw the bar under the current map, `shift` cm right of its middle."""
    place = f"-DJBC+w7c/0.3c+o{shift:g}c/0.9c+h+e"
    canvas.call("colorbar", f"-C{colours}", place, f"-Bxaf+l{literal(label)}")
