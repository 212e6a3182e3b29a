"""The colours in which a field is mapped, and their bar."""

import numpy as np

from mgd77kit.gmt import install
from mgd77kit.gmt.canvas import FONT_SIZES, Canvas, literal

BAR = 7.0  # cm long
_PERCENTILES = np.linspace(1, 99, 9)  # of the values; those beyond get the colours of the ends
_DEEPER_IS_MORE = ("depth", "twt")


def colour_scale(canvas: Canvas, field: str, values: np.ndarray, scale: str = "") -> str:
    """Return the file of a colour table that suits the values. That of mag is even about 0.

    The scales are Crameri's, which colour-blind readers can follow. `scale` lists other colours.
    """
    known = values[np.isfinite(values)]
    shares = np.percentile(known if known.size else [0.0], _PERCENTILES)
    low, high = shares[[0, -1]]
    if field == "mag":
        low, high = -max(-low, high), max(-low, high)
    steps = np.linspace(low, high, len(shares)) if high > low else low + np.array([-1, 1])
    if field in _DEEPER_IS_MORE and high > low:
        steps = (
            steps + 3 * shares
        ) / 4  # or one shelf would leave a single colour for the deep sea
    options = ["-Cvik"] if field == "mag" else ["-Croma", *["-I"] * (field not in _DEEPER_IS_MORE)]
    if scale:
        options, steps = [f"-C{scale}"], np.linspace(steps[0], steps[-1], scale.count(",") + 1)
    file, breaks = canvas.new_file(".cpt"), ",".join(f"{step:.10g}" for step in steps)
    options += [f"-T{breaks}", "-Z", "-D", "-M", "--COLOR_NAN=white", "-H"]
    canvas.calls.append(("makecpt", [*options, f"->{file}"]))
    return str(file)


def draw_colour_bar(canvas: Canvas, colours: str, label: str, shift: float = 0.0) -> None:
    """Draw the bar under the current map, `shift` cm right of its middle."""
    place = f"-DJBC+w{BAR:g}c/0.3c+o{shift:g}c/0.9c+h+e"
    # From 6.5 on, GMT shrinks the letters of a short bar by the root of its length over 15 cm.
    larger = (15 / BAR) ** 0.5 if install.release(install.version()) >= (6, 5) else 1
    fonts = [f"--{name}={size * larger:.3g}p,Helvetica" for name, size in FONT_SIZES.items()]
    canvas.call("colorbar", f"-C{colours}", place, f"-Bxaf+l{literal(label)}", *fonts)
