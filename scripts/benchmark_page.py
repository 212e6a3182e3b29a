"""Time the review page in Chromium: .venv/bin/python scripts/benchmark_page.py [RECORDS]

The cruise is synthetic, with depth, magnetics and gravity, their twin columns, and two grids. Each
time is from the action to the end of its drawing, in a window of 1366 by 768 pixels.
"""

import os
import sys
import tempfile
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tests"))
import browser
from helpers import cruise_of, write_grid

import mgd77kit
from mgd77kit.geophysics import gravity, igrf
from mgd77kit.synthetic import demo

REPEATS = 15
ACTIONS = {
    "redraw the whole cruise": "charts.zoom(0, size)",
    "pan half of it": "charts.zoom(k * 999, k * 999 + size / 2)",
    "move the cursor": "charts.showCursor(k * 999)",
    "select a tenth": "charts.select('faa', [k * 999, k * 999 + size / 10])",
    "flag a value": "pick(k * 9, k * 9); editor.apply((edit) => edit.flag())",
    "shift a tenth": "pick(0, size / 10); editor.apply((edit) => edit.shift(3))",
    "undo": "review.undo(); page.refresh()",
}
TIMER = """
const {review, charts, editor} = page, {size} = review.data, times = [];
const pick = (first, last) => {
  const mask = new Uint8Array(size).fill(1, first, last + 1);
  charts.selection = {name: "faa", mask, first, last, total: last - first + 1};
};
for (let k = 0; k < REPEATS; k++) {
  const start = performance.now();
  ACTION;
  for (const {plot} of charts.panels) plot.pen.getImageData(0, 0, 1, 1);  // which waits for the ink
  times.push(performance.now() - start);
}
charts.clearSelection();
charts.zoom(0, size);
return times;
"""


def long_cruise(size):
    """Lines of a survey at ten knots, with a record a second."""
    second, noise = np.arange(size), np.random.default_rng(1).normal
    lon = -129 + 1.5 * np.arcsin(np.sin(second / 18000)) / (np.pi / 2)
    lat, time = -31 + 2 * second / size, 1.6e9 + second
    depth = demo.sea_floor(lon, lat) + noise(0, 4, size)
    faa, mag = (
        demo.free_air(lon, lat) + noise(0, 0.4, size),
        200 * np.sin(9 * lon) + noise(0, 2, size),
    )
    measured = {
        "depth": depth, "faa": faa, "mag": mag, "gobs": faa + gravity.normal_gravity(lon, lat),
        "mtf1": mag + igrf.total_field(lon, lat, np.full(size, 2020.7)),
    }  # fmt: skip
    place = {"time": time, "lon": lon.round(6), "lat": lat.round(6), "twt": (depth / 750).round(4)}
    return cruise_of(place | {name: values.round(1) for name, values in measured.items()}, "long")


def main():
    size, area = int(sys.argv[1]) if len(sys.argv) > 1 else 500_000, (-132, -126, -32, -28)
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        grids = {
            "depth": write_grid("relief.nc", lambda *place: -demo.sea_floor(*place), area),
            "faa": write_grid("faa.nc", demo.free_air, area),
        }
        (file,) = mgd77kit.report(long_cruise(size), grids=grids, review="auto")
        print(f"{size:,} records make a page of {file.stat().st_size / 2**20:.1f} MiB")
        with browser.start() as chromium:
            page = browser.Page(chromium, file)
            page.resize(1366, 768)
            for words, action in ACTIONS.items():
                times = page.run(TIMER.replace("REPEATS", str(REPEATS)).replace("ACTION", action))
                print(f"{words:26} median {np.median(times):4.0f} ms, slowest {max(times):4.0f} ms")


if __name__ == "__main__":
    main()
