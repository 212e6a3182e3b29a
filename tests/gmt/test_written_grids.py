"""The grids that mgd77kit writes say where they lie, and what made them."""

import json
import shutil
import subprocess
from importlib import metadata
from pathlib import Path

import netCDF4
import numpy as np
import pyproj
import pytest
from helpers import track, write_cruise

from mgd77kit.compilation import fields, gridding, layers
from mgd77kit.compilation.mesh import Mesh
from mgd77kit.gmt.grids.grid import Grid
from mgd77kit.model.region import Region
from mgd77kit.synthetic import demo

pytestmark = pytest.mark.usefixtures("gmt")
EDGES = {
    "demo": (-132, -123, -32, -26),
    "faa": (-130, -127, -31, -29),
    "depth": (178, 182, 10, 12),
    "gobs": (200, 201, 0, 1),
}


@pytest.fixture(params=EDGES)
def written(request):
    """Write grid.nc, and return its edges and its value in the south-west corner."""
    edges = EDGES[request.param]
    if request.param == "demo":
        Path("grid.nc").write_bytes(demo.relief_grid())
        return edges, round(-demo.sea_floor(np.array(-132.0), np.array(-32.0)).item())
    mesh = Mesh(Region(*edges), 11, 9, 30)
    layers.write_grid(Path("grid.nc"), 7 + np.arange(99.0).reshape(9, 11), mesh, request.param, {})
    return edges, 7


def test_the_cf_record_is_wgs_84(written):
    with netCDF4.Dataset("grid.nc") as grid:
        (values,) = (each for each in grid.variables.values() if each.ndim == 2)
        record = vars(grid[values.grid_mapping])
    assert pyproj.CRS.from_cf(record).equals(pyproj.CRS.from_epsg(4326))
    axis, flattening = record["semi_major_axis"], record["inverse_flattening"]
    assert (axis, 1 / flattening) == pytest.approx((6378137, pyproj.Geod(ellps="WGS84").f), 1e-12)


def test_gdal_places_the_grid(written):
    if not shutil.which("gdalinfo"):
        pytest.skip("GDAL's programs are not on PATH; scripts/test installs them")
    driver = subprocess.run(["gdalinfo", "--format", "netCDF"], capture_output=True, check=False)
    if driver.returncode:
        pytest.skip("this GDAL cannot read netCDF; on conda-forge that is libgdal-netcdf")
    (west, east, south, north), corner = written
    about = json.loads(subprocess.check_output(["gdalinfo", "-json", "grid.nc"]))
    assert pyproj.CRS(about["coordinateSystem"]["wkt"]).to_epsg() == 4326
    lon, lat = about["cornerCoordinates"]["center"]
    assert (lon % 360, lat) == pytest.approx(((west + east) / 2 % 360, (south + north) / 2))
    place = [str(lon - (east - west) / 2), str(south)]
    found = subprocess.check_output(["gdallocationinfo", "-valonly", "-wgs84", "grid.nc", *place])
    assert float(found) == corner


def test_gmt_and_mgd77kit_read_it_as_a_geographic_grid(written, gmt):
    (west, east, south, north), corner = written
    said = gmt("grdinfo", "grid.nc")
    assert "Gridline node registration used [Geographic grid]" in said.out and said.err == ""
    edges = gmt("grdinfo", "-Cn", "-o0:3", "grid.nc").numbers[0]
    np.testing.assert_allclose(edges % 360, np.array([west, east, south, north]) % 360)
    values, warnings = Grid.parse("grid.nc").sample_with_warnings(
        *np.array([[west], [south]], float)
    )
    assert values == pytest.approx([corner]) and warnings == []


@pytest.fixture
def compiled(kit, monkeypatch):
    """Return a function that compiles one ship, and returns the study's page."""
    monkeypatch.setattr(fields, "draw_maps", lambda path, *_: path.touch())
    source = write_cruise(track(faa=10 * np.sin(np.arange(100) / 20), size=100))

    def run():
        kit("compile", source, "-I2m", "--method=surface", "--output=study")
        return Path("study/index.html").read_text("utf-8")

    return run


def test_the_method_names_what_made_the_grid_even_in_a_later_run(compiled, gmt, monkeypatch):
    program = f"made with GMT {gmt('--version').out.strip()}"
    monkeypatch.setenv("MGD77KIT_NO_PYGMT", "1")
    page = compiled()
    assert f"{program} (Wessel" in page and "PyGMT" not in page
    monkeypatch.delenv("MGD77KIT_NO_PYGMT")
    assert "PyGMT" not in compiled()  # the grid is kept
    Path("study/faa.nc").unlink()
    page = compiled()
    assert f"{program} through PyGMT {metadata.version('pygmt')} (Wessel" in page
    assert "PyGMT: A Python interface" in page


def test_a_studys_grid_of_an_earlier_form_is_made_again(compiled, monkeypatch):
    monkeypatch.setenv("MGD77KIT_NO_PYGMT", "1")
    with monkeypatch.context() as earlier:
        earlier.setattr(gridding, "FORM", 1)
        earlier.setattr(layers, "record_wgs84", lambda *_: None)
        compiled()
    compiled()
    with netCDF4.Dataset("study/faa.nc") as grid:
        assert grid[grid["faa"].grid_mapping].grid_mapping_name == "latitude_longitude"
