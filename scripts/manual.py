"""Renew the output and the pictures in the manual: .venv/bin/python scripts/manual.py [PAGE...]

The pictures of real cruises need ../shared/data, and stay as they are without it.
"""

import os
import shutil
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tests"))
import browser
import manual
from helpers import DATA, ROOT
from PIL import Image

import mgd77kit

# By page: each picture, and the file of its examples that it shows.
PICTURES = {
    "clean-one-cruise": {"clean": "check.png"},
    "compile-an-area": {"network": "study/faa_before_after.png"},
    "map-baja-california": {"baja": "baja/depth.png"}
    | {f"baja-{name}": f"baja/depth_{name}.png" for name in ("tracks", "error", "residual")},
    "correct-by-hand": {"by-hand": "synth106.html"},
    "share-corrections": {"shared": "colleague/theirs.png"},
    "prepare-a-submission": {"submission": "submission.png"},
    "reduce-logs": {"reduced": "reduced.png"},
}
KEYS = {"by-hand": "nndes-60", "editor": "nn"}
WIDEST, SMALL = 1500, (700, 900)  # pixels


def keep(name, file):
    """Save a figure, or a screenshot of a page, with few enough colours to be small."""
    if file.suffix == ".html":
        with browser.start() as chromium:
            page = browser.Page(chromium, file)
            page.resize(1366, 700)
            page.type(KEYS[name])
            chromium.save_screenshot(file := file.with_suffix(".screen.png"))
    image = Image.open(file).convert("RGB")
    image.thumbnail(
        (WIDEST, 2 * WIDEST) if not name.startswith("baja-") else SMALL, Image.Resampling.LANCZOS
    )
    few = image.quantize(255, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)
    few.save(ROOT / f"docs/pictures/{name}.png", optimize=True)


def real_pictures():
    grids = {"depth": DATA / "grids/relief_10m.nc", "faa": DATA / "grids/faa_30m.nc"}
    keep("editor", mgd77kit.report(DATA / "cruises/ew9704.m77t", grids=grids, review="auto")[0])
    hawaii = mgd77kit.read(DATA / "cruises/01010221.mgd77")
    figure = mgd77kit.save_plot(
        hawaii, "wiggles.png", errata=mgd77kit.sniff(hawaii, review="auto").to_errata(),
        wiggle="mag", background=DATA / "grids/relief_hawaii_2m.nc", region="-160.5/-156/20/23",
        profiles=False,
    )  # fmt: skip
    keep("wiggles", figure)
    mgd77kit.convert(DATA / "indian_ocean", "c", xyz="lon,lat,faa")
    mgd77kit.compile_cruises(
        ".", "study", "faa", region="75/95/-10/10", grids={"faa": grids["faa"]}
    )
    keep("indian-ocean", Path("study/faa_before_after.png"))
    review_picture(grids["depth"])


def review_picture(relief):
    shutil.rmtree("study", ignore_errors=True)
    mgd77kit.compile_cruises(
        DATA / "networks/baja.xyz", "study", xyz="lon,lat,elevation", split="50k",
        region="-115/-105/20/30", spacing="2m", grids={"depth": relief},
    )  # fmt: skip
    with browser.served("--reviewer=Your name") as (_, address), browser.start() as chromium:
        page = browser.StudyPage(chromium, address)
        page.resize(1366, 700)
        while "Extended offset" not in page.text("#words"):
            page.key("n")
        page.key("0")
        chromium.save_screenshot("review.png")
    keep("review", Path("review.png"))


def main():
    for page in [Path(name).resolve() for name in sys.argv[1:]] or manual.PAGES:
        with tempfile.TemporaryDirectory() as folder:
            if DATA.is_dir() or not manual.needs_real_data(page):
                page.write_text(manual.with_real_output(page, Path(folder)))
                for name, file in PICTURES.get(page.stem, {}).items():
                    keep(name, Path(folder, file))
    if DATA.is_dir() and not sys.argv[1:]:
        with tempfile.TemporaryDirectory() as folder:
            os.chdir(folder)
            real_pictures()


if __name__ == "__main__":
    main()
