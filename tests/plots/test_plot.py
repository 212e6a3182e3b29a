"""Figures, judged by their pixels and by the text that reaches the page."""

import re
import subprocess
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from helpers import track, write_cruise, write_errata, write_grid
from PIL import Image
from scipy.ndimage import binary_erosion

from mgd77kit.geophysics.coverage import Bounds
from mgd77kit.gmt import coast
from mgd77kit.gmt.maps import choose_view
from mgd77kit.plots.series import thinned

pytestmark = pytest.mark.usefixtures("gmt")
BLUE, ORANGE = (0, 114, 178), (213, 94, 0)


def pixels(file, colour):
    """Rows and columns."""
    return np.nonzero(np.abs(np.array(Image.open(file).convert("RGB"), int) - colour).sum(2) < 60)


def words(pdf):
    command = ["gs", "-q", "-dNOPAUSE", "-dBATCH", "-sDEVICE=txtwrite", "-sOutputFile=-", pdf]
    return " ".join(subprocess.check_output(command, text=True, errors="replace").split())


@pytest.mark.parametrize("through_pygmt", [True, False])
def test_depth_goes_down_and_removed_values_stand_out(kit, monkeypatch, through_pygmt):
    if not through_pygmt:
        monkeypatch.setenv("MGD77KIT_NO_PYGMT", "1")
    columns = track(600, depth=np.linspace(1000, 5000, 600))
    source = write_cruise(columns)
    kit("plot", source)
    assert not pixels("99010001.png", ORANGE)[0].size
    table = write_errata(columns, ["?-E-depth-10: [500-600]"])
    kit("plot", source, "--errata", table, "--output=a.png")
    (blue_y, blue_x), (orange_y, orange_x) = pixels("a.png", BLUE), pixels("a.png", ORANGE)
    assert np.median(orange_x) > np.median(blue_x) and np.median(orange_y) > blue_y.max()


def test_labels_the_fit_and_a_cruises_text_reach_the_page(kit):
    columns = track(600, faa=np.linspace(-40, 60, 600))
    source = write_cruise(columns, "a", {2: f"{'':18}@~R/V (\\x) -Bé"})
    grid = write_grid("g.nc", lambda lon, lat: (lon + 159.9) / 1.797 * 50 - 20)
    kit("plot", source, f"-Gfaa,{grid}", "--regression", "--output=a.pdf", "--marks=3h")
    text = words("a.pdf")
    for wanted in (
        "@~R/V (\\x)",
        "Distance along track (km)",
        "ship = 2.000",
        "Every 3 h",
        "06:00",
    ):
        assert wanted in text


@pytest.mark.parametrize(
    ("lon", "lat", "projection"),
    [
        ([178, -177], [-5, 5], "M"),
        ([-2, 3], [50, 52], "M"),
        ([0, 90, 180, -100], [80, 89.9, 85, 82], "S"),
        ([60, 170], [-66, -72], "S"),
        ([-170, -90, 0, 90, 160], [-40, 0, 40, 0, 10], "N"),
        ([10], [10], "M"),
    ],
)
def test_the_chosen_map_holds_the_whole_track(kit, gmt, lon, lat, projection):
    region, chosen = choose_view(np.array(lon, float), np.array(lat, float))
    assert chosen[0] == projection
    places = "".join(f"{x} {y}\n" for x, y in zip(lon, lat, strict=True)).encode()
    inside = gmt("mapproject", f"-R{region}", f"-J{chosen}", "-S", stdin=places).numbers
    assert len(inside) == len(lon) and (len(lon) == 1 or np.ptp(inside, axis=0).max() > 7)
    kit("plot", write_cruise(track(len(lon), lon=lon, lat=lat)))
    assert pixels("99010001.png", BLUE)[0].size


def test_several_cruises_on_a_map_of_ones_own(kit):
    cruises = write_cruise(track(depth=100), "one"), write_cruise(track(lat=21, mag=5), "two")
    kit("plot", *cruises, "-R-162/-156/19/23", "-JB-159/21/19/23/12c", "--output=a.pdf")
    assert "one, two" in words("a.pdf") and "162" in words("a.pdf")


def test_wrong_calls_name_their_cause_and_write_nothing(kit):
    source = write_cruise(track(5, depth=1))
    assert ".png or .pdf" in kit("plot", source, "--output=a.gif", status=2).err
    assert "-G field,grid" in kit("plot", source, "--regression", status=1).err
    assert "scale or width" in kit("plot", source, "-JM0/0/0/0/0/0", status=1).err
    assert not list(Path().glob("*.png"))


def test_thinning_keeps_a_lone_spike():
    values = np.zeros(100_000)
    values[54_321] = 7
    x, y = thinned(np.arange(100_000.0), values, 100, 1)
    assert len(x) < 1100 and x[y == 7].tolist() == [54_321]


def test_an_earlier_figure_does_not_change_the_shorelines(kit):
    hawaii = Bounds(-159.9, -158.1, 20, 20)
    before = coast.shorelines(hawaii)
    kit("plot", write_cruise(track(5, lat=80)))
    assert before.size
    np.testing.assert_array_equal(coast.shorelines(hawaii), before)


def word_boxes(pdf):
    """The text, and the left, right and baseline in points, of each run of letters."""
    command = ["gs", "-q", "-dNOPAUSE", "-dBATCH", "-sDEVICE=txtwrite", "-dTextFormat=0"]
    xml = subprocess.check_output(
        [*command, "-r72", "-sOutputFile=-", pdf], text=True, errors="replace"
    )
    spans = re.findall(r'<span bbox="(\d+) (\d+) (\d+) \d+"(.*?)</span>', xml, re.S)
    return [("".join(re.findall(r'c="(.*?)"', x)), int(a), int(b), int(y)) for a, y, b, x in spans]


def test_several_cruises_get_a_legend_of_those_in_the_region_and_labels_that_keep_apart(kit):
    for k in range(12):  # they all leave one port
        write_cruise(track(200, lat=20 + np.linspace(0, 0.01 * k, 200), depth=1), f"ship{k:02}")
    write_cruise(track(lat=-30, depth=1), "elsewhere")
    kit("plot", ".", "-R-160/-159/19.8/20.4", "--marks=1h", "--output=a.pdf")
    text = words("a.pdf")
    assert "elsewhere" not in text and "Distance along track" not in text
    assert all(text.count(f"ship{k:02}") == 2 for k in range(12))
    for (_, left, right, y), (_, other_left, other_right, other_y) in combinations(
        word_boxes("a.pdf"), 2
    ):
        assert right <= other_left or other_right <= left or abs(y - other_y) >= 7
    kit("plot", ".", "-R-160/-159/19.8/20.4", "--profiles", "--output=a.pdf")
    assert "Distance along track" in words("a.pdf")


@pytest.mark.parametrize("side", [1, -1])
def test_a_polar_map_has_latitudes(kit, side):
    kit(
        "plot",
        write_cruise(track(50, lon=np.linspace(0, 170, 50), lat=84 * side)),
        "--output=a.pdf",
    )
    assert len(set(re.findall(rf"8\d\S{{0,8}}?{'N' if side > 0 else 'S'}", words("a.pdf")))) >= 3


@pytest.mark.parametrize("is_westward", [False, True])
def test_a_high_wiggles_north_to_scale_whichever_way_the_ship_goes(kit, is_westward):
    lon = np.linspace(-160, -159, 600)[:: -1 if is_westward else 1]
    mag = np.select([abs(lon + 159.3) < 0.05, abs(lon + 159.7) < 0.05], [400, -400], 0)
    columns = track(600, lon=lon, lat=20, mag=mag)
    columns["mag"][300] = 9000
    table = write_errata(columns, ["Y-E-mag-10: a spike [301-301]"])
    kit("plot", write_cruise(columns), "--wiggle=mag,200", "--no-profiles", "--errata", table)
    image = np.array(Image.open("99010001.png").convert("RGB"), int)
    filled_y, filled_x = np.nonzero(binary_erosion((image == 60).all(2), iterations=3))
    track_y, track_x = np.nonzero((image[..., 2] - image[..., 0]) > 60)
    assert np.ptp(filled_y) + 6 == pytest.approx(2 / 2.54 * 170, abs=5)  # 2 cm at 170 dots an inch
    assert filled_y.max() < np.median(track_y) and filled_x.min() > np.median(track_x)


def test_colours_follow_the_field_and_a_background_lies_in_its_place(kit):
    source = write_cruise(track(600, depth=np.linspace(1000, 5000, 600)))
    grid = write_grid("g.nc", lambda lon, lat: np.where(lon > -159, np.nan, lat))
    kit(
        "plot",
        source,
        "--color=depth",
        "--background",
        grid,
        "-R-160/-158/19.5/21",
        "--no-profiles",
    )
    image = np.array(Image.open("99010001.png").convert("RGB"), int)[100:800]
    red, blue = (np.nonzero(sign * (image[..., 0] - image[..., 2]) > 80)[1] for sign in (1, -1))
    assert red.max() < blue.min()  # shallow in the west
    west, east = image[..., 1][:, 300], image[..., 1][:, 950]
    assert np.median(east) == 255 and np.median(west[:100]) > np.median(west[-100:]) + 40


@pytest.mark.parametrize(
    ("option", "status", "said"),
    [
        ("--wiggle=magg", 2, "did you mean mag"),
        ("--wiggle=mag,0", 2, "makes 1 cm"),
        ("--color=faa", 1, "no value of faa on the map"),
        ("--background=far.nc", 1, "covers none of the map"),
    ],
)
def test_a_layer_that_cannot_be_drawn_says_why(kit, option, status, said):
    write_grid("far.nc", lambda lon, lat: lon, (10, 11, 0, 1))
    assert said in kit("plot", write_cruise(track(5, mag=1)), option, status=status).err
