"""The colours in which a field is mapped, and their bar."""

import numpy as np

from mgd77kit.gmt import install
from mgd77kit.gmt.canvas import FONT_SIZES, Canvas, literal

BAR = 7.0  # cm long
_PERCENTILES = 1, 99  # of the values; those beyond get the colours of the ends
_STEPS = 9  # at which a named scale is fitted to them
_DEEPER_IS_MORE = ("depth", "twt")
_ANOMALIES = ("mag", "faa")
# Each of these darkens steadily, so it can be read in grey. None has white, which means blank.
SEA = "#cdeee0,#96d7d2,#62b9cd,#4496c4,#3572b2,#2d4f96,#232f68"
WARM = "#fdf3b8,#f9cf72,#ee9a4d,#d75f43,#a52f4b,#5c1a4a"
PALE = "#8fb8d8,#c6dcec,#edf3f8"


def colour_scale(
    canvas: Canvas,
    field: str,
    values: np.ndarray,
    scale: str = "",
    is_centred: bool = False,
    follows_values: bool = False,
) -> str:
    """Return the file of a colour table that suits the values.

    The scales are Crameri's, which colour-blind readers can follow. `scale` lists other colours.
    One that `is_centred` is even about 0, as is that of an anomaly. One that `follows_values`
    changes fastest where most of them lie, as does that of depth.
    """
    known = values[np.isfinite(values)]
    count = scale.count(",") + 1 if scale else _STEPS
    shares = np.percentile(known if known.size else [0.0], np.linspace(*_PERCENTILES, count))
    low, high = shares[[0, -1]]
    if is_centred := is_centred or field in _ANOMALIES:
        low, high = -max(-low, high), max(-low, high)
    steps = np.linspace(low, high, count) if high > low else low + np.linspace(-1, 1, count)
    if (follows_values or field in _DEEPER_IS_MORE) and high > low:
        # Or one shelf would leave a single colour for the deep sea.
        steps = (steps + 3 * shares) / 4
    options = ["-Cvik"] if is_centred else ["-Croma", *["-I"] * (field not in _DEEPER_IS_MORE)]
    if scale:
        options = [f"-C{scale}"]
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
