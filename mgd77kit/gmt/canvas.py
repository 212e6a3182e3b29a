"""One GMT figure. Numbers and text reach GMT through files, never as arguments."""

import tempfile
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from mgd77kit.gmt.session import Call, draw, draw_here
from mgd77kit.model.errors import GmtError, UsageError
from mgd77kit.storage.files import write_bytes

_FORMATS = {".png": "g", ".pdf": "f"}
_MARGIN = 5.0  # cm of paper for the labels of the outer panels
FONT_SIZES = {"FONT_ANNOT_PRIMARY": 8, "FONT_LABEL": 9}  # points
_STYLE = (
    *(f"--{name}={size}p,Helvetica" for name, size in FONT_SIZES.items()),
    "--MAP_FRAME_TYPE=plain",
    "--MAP_FRAME_PEN=0.6p",
    "--MAP_TICK_LENGTH_PRIMARY=3p/1.5p",
    "--MAP_TICK_PEN_PRIMARY=0.4p",
    "--MAP_ANNOT_OFFSET_PRIMARY=3p",
    "--MAP_LABEL_OFFSET=5p",
    "--MAP_GRID_PEN_PRIMARY=0.25p,gray85",
    "--FORMAT_GEO_MAP=ddd:mmF",
    "--PS_CHAR_ENCODING=ISOLatin1+",
)


class Canvas:
    """`frame` holds the -R, -J, -X and -Y of the panel that is being drawn."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._numbers = folder, count()
        self.frame: list[str] = []
        self.calls: list[Call] = []  # run together when the figure is complete

    def panel(self, region: str, projection: str, x: float, y: float) -> None:
        """Begin a panel whose lower left corner is at `x`, `y` cm."""
        x, y = x + _MARGIN, y + _MARGIN
        self.frame = [f"-R{region}", f"-J{projection}", f"-Xa{x:.3f}c", f"-Ya{y:.3f}c"]

    def call(self, module: str, *options: str) -> None:
        self.calls.append((module, [*_STYLE, *options, *self.frame]))

    def plot(self, x: np.ndarray, y: np.ndarray, *options: str) -> None:
        """A line breaks where a value is NaN."""
        if np.isfinite(x + y).any():
            path = self.new_file(".bin")
            table = np.column_stack([x, y]).astype(float)
            np.where(np.isnan(table).any(1, keepdims=True), np.nan, table).tofile(path)
            self.call("plot", str(path), "-bi2d", *options)

    def text(self, labels: Iterable[tuple[float, float, str]], *options: str) -> None:
        if lines := [f"{x:.9g} {y:.9g} {literal(words)}" for x, y, words in labels]:
            self.call("text", self.file(lines), *options)

    def title(self, words: str) -> None:
        """Write a heading over the current panel."""
        place = "-F+f12p,Helvetica-Bold+cTL+jLB"
        self.call("text", self.file([literal(words)]), place, "-D0/8p", "-N")

    def new_file(self, suffix: str) -> Path:
        """Return a path for something to be drawn, which lasts until the figure is made."""
        return self._folder / f"{next(self._numbers)}{suffix}"

    def file(self, lines: list[str]) -> str:
        path = self.new_file(".txt")
        path.write_text("\n".join(lines) + "\n", "ascii")
        return str(path)


def literal(text: str) -> str:
    """Text that GMT sets as it is. Its fonts have Latin-1 only, so other letters lose accents."""

    def character(letter: str) -> str:
        if ord(letter) > 255:
            letter = unicodedata.normalize("NFKD", letter)[0]
        if ord(letter) > 255 or not letter.isprintable():
            return "?"
        plain = letter.isascii() and (letter.isalnum() or letter in " .,:-=")
        return letter if plain else "@@" if letter == "@" else f"\\{ord(letter):03o}"

    return "".join(map(character, text[:150])).strip() or "-"


def check_format(path: Path) -> None:
    if path.suffix.lower() not in _FORMATS:
        raise UsageError(f"{path}: the name must end in {' or '.join(_FORMATS)}")


@contextmanager
def figure(path: Path) -> Iterator[Canvas]:
    """A canvas that is cropped and saved when the block ends without error."""
    check_format(path)
    suffix = path.suffix.lower()
    with tempfile.TemporaryDirectory() as name:
        canvas = Canvas(Path(name))
        yield canvas
        options = ["-A", "-N+gwhite", "-I+m0.3c", "-E170", "-Qg4", "-Qt4", f"-T{_FORMATS[suffix]}"]
        draw([*canvas.calls, ("psconvert", [*options, f"-F{name}/figure"])])
        if not (drawn := Path(name, f"figure{suffix}")).exists():
            raise GmtError("GMT made no figure; it needs Ghostscript for that")
        write_bytes(path, drawn.read_bytes())


def pygmt_figure(draw_on: Callable[[Canvas], None]) -> Any:
    """Return a PyGMT figure whose origin, region and projection are those of the last panel."""
    with tempfile.TemporaryDirectory() as name:
        canvas = Canvas(Path(name))
        draw_on(canvas)
        drawn = draw_here(canvas.calls)
    region, projection, x, y = (option[2:].removeprefix("a") for option in canvas.frame)
    drawn.shift_origin(xshift=x, yshift=y)
    drawn.basemap(region=region, projection=projection, frame="+n")
    return drawn
