"""A grid saved as rows of longitude, latitude and value."""

import gzip
import subprocess
from pathlib import Path

import numpy as np
import pytest
from helpers import json_findings, track, write_cruise
from scipy.interpolate import RegularGridInterpolator

import mgd77kit
from mgd77kit.gmt.grids.grid import Grid
from mgd77kit.model.errors import GmtError

LON = np.arange(199.5, 203, 0.25)
LAT = np.round(np.degrees(np.arctan(np.sinh(np.linspace(0.8, 0.2, 25)))), 4)  # Mercator's rows
PLACES = np.array([-160.1, -158.3, 202.6, 10]), np.array([20.2, 39.1, 12.3, 20])
PLANE = [2219.9, 4111.7, 1432.6, np.nan]  # 100 lat + lon, from 0 to 360
NODES = [(x, y, round(100 * y + x, 2)) for y in LAT for x in LON]


def rows(form="{0:9.4f} {1:8.4f} {2:9.2f}", nodes=NODES):
    return "".join(form.format(*node, k) + "\n" for k, node in enumerate(nodes))


def sample(text, modifiers="", places=PLACES, interpolation=""):
    path = Path(f"grid{len(list(Path().iterdir()))}.txt")
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    grid = Grid.parse(f"{path}{modifiers}", interpolation)
    return grid.sample_with_warnings(*np.array(places, float))


FORMS = {
    "as from Scripps": rows(),
    "by columns": rows(nodes=sorted(NODES)),
    "west negative": rows(nodes=[(x - 360, y, z) for x, y, z in NODES]),
    "titled": "Gravity, version 32.1\n\nlon,lat,z\n" + rows("{0},{1},{2}"),
    "latitude first": "# Latitude (deg) Longitude (deg) faa (mGal)\n" + rows("{1} {0} {2}"),
    "from pandas": ",y,x,z\n" + rows("{3},{1},{0},{2}"),
    "degrees west": "lon (°W)\tlat\tz\n"
    + rows("{0}\t{1}\t{2}", [(360 - x, *r) for x, *r in NODES]),
    "decimal commas": rows("{0};{1};{2}").replace(".", ","),
    "quoted": rows('"{0}","{1}","{2:,}"').replace("\n", "\r\n"),
    "thousands": "x;y;z;note\n" + rows("{0};{1};{2:_};good").replace(".", ",").replace("_", "."),
    "UTF-16": rows("{0}\t{1}\t{2}").encode("utf-16"),
    "gzipped": gzip.compress(rows().encode()),
    "rows repeated": rows(nodes=NODES + NODES[:20]),
    "single precision": rows("{0} {1} {2}", [(x + y % 1e-3 / 100, y, z) for x, y, z in NODES]),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_plane_that_was_put_in(form):
    values, warnings = sample(FORMS[form])
    np.testing.assert_allclose(values, PLANE, atol=1e-3)
    assert not warnings


def test_modifiers_choose_a_column_and_scale_it():
    text = "lon lat error faa\n" + rows("{0} {1} 3 {2}")
    np.testing.assert_allclose(sample(text, "?faa+d10+o1")[0], np.array(PLANE) / 10 + 1)
    assert np.isnan(sample(text, "?error+n3")[0]).all()
    with pytest.raises(GmtError, match=r"it holds error, faa; end its name with \?NAME"):
        sample(text)


def test_a_grid_across_180_is_interpolated_there():
    nodes = [((x + 180) % 360 - 180, y, x) for y in range(5) for x in np.arange(177.0, 184)]
    values, _ = sample(rows(nodes=nodes), places=([179.5, -179.5, 0], [2, 2, 2]))
    np.testing.assert_allclose(values, [179.5, 180.5, np.nan])


def test_holes_and_bad_lines_are_no_data_and_are_told():
    lines, at = rows().split("\n"), np.array(NODES)[[100, 150, 200, 250], :2].T
    lines[100], lines[150] = lines[100][:19] + "NaN", lines[150][:19] + "12.x"
    del lines[200]
    values, warnings = sample("\n".join(lines), places=at, interpolation="n")
    np.testing.assert_allclose(values, [np.nan, np.nan, np.nan, NODES[250][2]])
    assert "line 151" in warnings[0] and "no row for 2 of its 350 nodes" in warnings[1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (rows(nodes=[(k / 7, k / 9, 1) for k in range(99)]), "not the nodes of a grid"),
        (rows(nodes=[(k / 7, 5, 1) for k in range(99)]), "not the nodes of a grid"),
        (rows("{1} {0} {2}"), "if the latitude comes first"),
        (rows("{0} {1} {2} 1"), "4 columns, and no heading"),
        (rows() + rows("{0} {1} 7"), "gives both"),
        ("x [km],y [km],z\n" + rows("{0},{1},{2}"), "its axes are in km"),
        (rows("{0}e3 {1}e5 {2}"), "cannot be degrees"),
        (rows("{0};{1};1,234", [(x, y, 0) for x in range(4) for y in range(4)]), "decimal comma"),
    ],
    ids=lambda each: each[:24],
)
def test_what_is_no_grid_in_degrees_is_refused(text, cause):
    with pytest.raises(GmtError, match=cause):
        sample(text)


def test_an_even_grid_is_sampled_as_gmt_samples_its_netcdf(gmt):
    for words in (
        "grdmath -R10/14/-3/2 -I0.25 -fg X 2 MUL SIN Y MUL = g.nc",
        "grd2xyz g.nc ->g.xyz",
    ):
        subprocess.run(["gmt", *words.split()], check=True)
    places = np.random.default_rng(1).uniform([10.5, -2.5], [13.5, 1.5], (50, 2)).T
    expected = Grid.parse("g.nc").sample(*places)
    np.testing.assert_allclose(Grid.parse("g.xyz").sample(*places), expected, atol=1e-6)


def test_an_esri_grid_of_three_columns_is_still_read_as_one(gmt):
    heading = "ncols 3\nnrows 20\nxllcorner 0\nyllcorner 0\ncellsize 1\n"
    Path("esri.asc").write_text(heading + "5 6 7\n" * 20)
    assert Grid.parse("esri.asc").sample(np.array([1.5]), np.array([9.5])) == pytest.approx(6)


def test_sniff_finds_an_offset_against_it(kit, gmt):
    def field(lon, lat):
        return 40 * np.sin(8 * lon) + 5 * lat

    nodes = [(x, y, field(x, y)) for y in LAT[14:22] for x in np.arange(199.9, 202.2, 0.02)]
    Path("sat.txt").write_text(rows(nodes=nodes))
    ship = track()
    write_cruise(ship | {"faa": np.round(field(ship["lon"] + 360, ship["lat"]) + 30, 1)})
    found = json_findings(kit("sniff", "99010001.mgd77", "-Gfaa,sat.txt", "--json"), field="faa")
    assert any("offset" in each["message"].lower() and "30" in each["message"] for each in found)


def test_the_satellite_gravity_of_izu_along_dme28(data):
    file, ship = data / "grids/faa_izu_1m.txt", mgd77kit.read(data / "cruises/dme28.m77t")
    lon, lat, faa = np.loadtxt(file).reshape(-1, 295, 3)[::-1].transpose(2, 0, 1)
    linear = RegularGridInterpolator((lat[:, 0], lon[0]), faa, bounds_error=False)
    expected = linear((ship["lat"], ship["lon"]))
    values = Grid.parse(str(file), "l").sample(ship["lon"], ship["lat"])
    inside = np.isfinite(expected)
    np.testing.assert_allclose(values[inside], expected[inside], atol=1e-6)
    assert np.nanmedian(ship["faa"] - values) == pytest.approx(-14, abs=2)  # as SOURCES.md has it
