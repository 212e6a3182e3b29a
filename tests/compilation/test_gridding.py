"""The layers of a compiled grid, their maps, and what the report says of them."""

import json
import re
import shutil
import subprocess
from html import unescape
from pathlib import Path

import numpy as np
import pytest
from crossovers import ships
from helpers import write_grid
from PIL import Image

import mgd77kit
from mgd77kit.compilation import fields, nodes
from mgd77kit.compilation.bibliography import Work
from mgd77kit.geophysics import igrf, withholding

# The ships of a lattice share the leg on which they turn.
pytestmark = [pytest.mark.usefixtures("gmt"), pytest.mark.filterwarnings(r"ignore:\w+ repeats")]
AREA, ROUND_IT = "-160/-158/0/1", (-161, -157, -1, 2)  # the ships keep to its western half


@pytest.fixture(autouse=True)
def quickly(request, monkeypatch):
    monkeypatch.setenv("MGD77KIT_NO_PYGMT", "1")
    monkeypatch.setattr(withholding, "_TO_CHOOSE", 15)
    if "map" not in request.node.name:
        monkeypatch.setattr(fields, "draw_maps", lambda path, *_: path.write_bytes(b"map"))


def broad(lon, lat):
    """The depth that the reference knows."""
    return 4000 + 300 * np.sin(9 * lon) * np.cos(8 * lat)


def floor(lon, lat):
    return broad(lon, lat) - 60 * np.sin(11 * lon + 5 * lat)


def survey():
    for name, (lon, lat) in ships.lattice(3, 40):
        ships.write(name, (lon - 160, lat), depth=floor(lon - 160, lat))
    return write_grid("relief.nc", lambda *place: -broad(*place), ROUND_IT, 0.02)


def compiled(reference=None, **options):
    options = {"region": AREA, "spacing": "2m", "reach": 12, "level": False} | options
    grids = {"depth": reference} if reference else None
    return mgd77kit.compile_cruises("in", "study", "depth", grids=grids, **options)


def method():
    page = Path("study/index.html").read_text("utf-8")
    return unescape(re.search(r'id="method">(.*?)</p>', page)[1])


def km_between(lon, lat, east, north):
    """By the haversine formula."""
    lon, lat, east, north = map(np.radians, (lon, lat, east, north))
    half = (
        np.sin((lat - north) / 2) ** 2 + np.cos(lat) * np.cos(north) * np.sin((lon - east) / 2) ** 2
    )
    return 2 * 6371.007 * np.arcsin(np.sqrt(half))


def test_the_layers(gmt):
    study = compiled(survey())
    layers, values = study.to_xarray(), study.to_pandas("depth")
    lon, lat = np.meshgrid(layers.lon, layers.lat)
    km = km_between(lon[..., None], lat[..., None], values.lon.values, values.lat.values).min(-1)
    np.testing.assert_allclose(layers.depth_distance, km, rtol=0.005)  # the Earth is no sphere
    values[["lon", "lat"]].add(1e-7).assign(z=1).to_csv("places", index=False, header=False)
    counts = gmt("blockmean", "places", f"-R{AREA}", "-I2m", "-C", "-Sn").numbers
    ours = layers.depth_count.to_series()
    assert sorted(ours[ours > 0]) == sorted(counts[:, 2])
    for name in ("depth", "depth_error", "depth_residual"):
        assert (np.isnan(layers[name]) == (layers.depth_distance > 12)).all()
    np.testing.assert_allclose(layers.depth_residual, layers.depth - broad(lon, lat), atol=2)
    assert np.nanmedian(np.abs(layers.depth - floor(lon, lat))) < 4  # the reference alone gives 42
    for name in set(layers) - {"crs"}:
        said = gmt("grdinfo", "-Cn", "-o4,5", f"study/{name}.nc")
        assert said.err == ""
        np.testing.assert_allclose(said.numbers[0], [layers[name].min(), layers[name].max()], 1e-5)


def test_the_report_gives_the_cross_validation_beside_the_reference():
    study = compiled(survey())
    rows = study.fields["depth"].gridded.validation.rows
    assert rows[-1].reference_rms == pytest.approx(60 / 2**0.5, rel=0.1)  # that of a sine
    assert rows[0].rms < rows[-2].rms < rows[-2].reference_rms
    assert f"<td>{rows[0].rms:.2f}</td>" in Path("study/index.html").read_text("utf-8")
    assert f"{rows[-1].reference_rms:.2f}" in str(study)
    assert "after subtracting the grid relief.nc for depth" in method()
    assert "withholding whole cruises" in method() and "spline" not in method()


def test_fill_continues_the_grid_with_the_reference():
    layers = compiled(survey(), fill=True).to_xarray("depth")
    lon, lat = np.meshgrid(layers.lon, layers.lat)
    far, near = layers.depth_distance.values > 90, layers.depth_distance.values < 3
    np.testing.assert_allclose(layers.depth.values[far], broad(lon, lat)[far], atol=2)
    assert layers.depth_error.values[far].min() > 3 * np.median(layers.depth_error.values[near])
    assert np.abs(layers.depth_residual.diff("lon")).max() < 30  # the true one changes by 22
    with pytest.warns(UserWarning, match="leaves its gaps blank"):
        assert np.isnan(compiled(fill=True).grid("depth").values[far]).all()


def test_filling_from_a_reference_on_another_datum_is_warned_of():
    survey()
    shallow = write_grid("shallow.nc", lambda *place: 80 - broad(*place), ROUND_IT, 0.02)
    with pytest.warns(UserWarning, match=r"depth is \+[78]\d.* m from shallow.nc"):
        compiled(shallow, fill=True)


def test_an_unfit_reference_is_not_used():
    survey()
    in_km = write_grid("km.nc", lambda *place: -broad(*place) / 1000, ROUND_IT)
    with pytest.warns(UserWarning) as said:
        layers = compiled(in_km).to_xarray()
    assert any("km.nc is not used in gridding" in str(each.message) for each in said)
    assert "depth_residual" not in layers and "km.nc" not in method()
    np.testing.assert_array_equal(layers.depth, compiled().grid("depth"))


def test_the_ships_alone_are_used_where_the_reference_ends():
    survey()
    west = write_grid("west.nc", lambda *place: -broad(*place), (-161, -159.4, -1, 2), 0.02)
    grid = compiled(west, reach=30).grid("depth").sel(lon=slice(-160, -159))
    assert np.quantile(np.abs(grid - floor(*np.meshgrid(grid.lon, grid.lat))), 0.9) < 40
    assert "Where that has no value" in method()


def test_a_depth_at_sea_is_never_negative():
    def shelf(lon, lat):
        return 30 + 600 * (lat - 0.3) + 5 * np.sin(40 * lon)

    places = ships.route((-160, 0.3), (-159, 0.3), (-159, 0.9), (-160, 0.9))
    ships.write("ship", places, depth=shelf(*places))
    grid = compiled(write_grid("shelf.nc", lambda *x: -shelf(*x), ROUND_IT), reach=30).grid("depth")
    assert grid.min() == 0 and (grid.sel(lon=-159.5, lat=0.1, method="nearest") == 0)


def test_files_of_an_earlier_grid_do_not_stay_beside_a_new_one():
    relief = survey()
    compiled(relief, geotiff=True)
    made = Path("study/depth.nc").stat().st_mtime_ns
    compiled(relief, pdf=True)
    assert Path("study/depth.nc").stat().st_mtime_ns == made
    assert Path("study/depth_error.tif").exists() and Path("study/depth_error.pdf").exists()
    with pytest.raises(mgd77kit.Mgd77Error, match="being read"):
        compiled("study/depth.tif")
    study = compiled(relief, method="surface")
    assert sorted(x.name for x in Path("study").glob("depth*")) == [
        "depth.csv", "depth.nc", "depth.png", "depth_before_after.png", "depth_count.nc",
        "depth_distance.nc", "depth_tracks.png",
    ]  # fmt: skip
    assert "spline with tension 0.35" in method() and "kriging" not in method()
    with pytest.raises(mgd77kit.Mgd77Error, match="no map of 'error'"):
        study.figure("depth", "error")


def test_surface_is_gmts_own_recipe(gmt):
    study = compiled(survey(), method="surface")
    study.to_pandas("depth")[["lon", "lat", "depth"]].to_csv("values", index=False, header=False)
    frame = f"-R{AREA}", "-I2m", "-fg"
    Path("medians").write_text(gmt("blockmedian", "values", *frame, "-Q").out)
    gmt("surface", "medians", *frame, "-T0.35", "-Am", "-Lld", "-Lud", "-Gtheirs.nc")
    theirs = gmt("grd2xyz", "theirs.nc", "-ZBLa").numbers.reshape(31, 61)
    assert np.nanmax(np.abs(study.grid("depth") - theirs)) < 0.5


def test_gdal_reads_the_geotiffs():
    if not shutil.which("gdalinfo"):
        pytest.skip("GDAL's programs are not on PATH; scripts/test installs them")
    layers = compiled(survey(), region="200/202/0/1", geotiff=True).to_xarray()
    for name in set(layers) - {"crs"}:
        file = f"study/{name}.tif"
        (band,) = json.loads(subprocess.check_output(["gdalinfo", "-json", file]))["bands"]
        assert band["unit"] == layers[name].units
        listed = subprocess.check_output(
            ["gdal_translate", "-q", "-of", "XYZ", file, "/vsistdout/"]
        )
        lon, lat, values = np.array(listed.split(), float).reshape(-1, 3).T
        np.testing.assert_allclose(
            [lon[0], lat[0], lon[-1], lat[-1]], [-160, 1, -158, 0], atol=1e-9
        )
        np.testing.assert_allclose(values, layers[name].values[::-1].ravel(), 1e-6)


def test_pieces_and_workers_change_nothing(monkeypatch):
    whole = compiled(survey()).to_xarray()
    Path("study/depth.nc").unlink()
    monkeypatch.setattr(nodes, "_SIDE", 14)
    in_pieces = compiled("relief.nc", jobs=2).to_xarray()
    for name in ("depth", "depth_error", "depth_distance"):
        np.testing.assert_allclose(in_pieces[name], whole[name], rtol=1e-6)


def test_round_a_pole():
    def field(lon, lat):
        x, y = (90 - lat) * np.cos(np.radians(lon)), (90 - lat) * np.sin(np.radians(lon))
        return 4000 + 200 * np.sin(2 * x + 1) + 150 * np.cos(3 * y + 1)

    for k, across in enumerate(np.linspace(-0.85, 0.95, 7)):
        line = np.linspace(-1, 1, 120) + 1j * across
        for name, place in ((f"a{k}", line), (f"b{k}", 1j * line)):
            lon, lat = np.degrees(np.angle(place)), 90 - np.abs(place)
            ships.write(name, (lon, lat), depth=field(lon, lat))
    layers = compiled(region="-180/180/89/90", spacing="5/3m", reach=25).to_xarray()
    assert np.abs(layers.depth - field(*np.meshgrid(layers.lon, layers.lat))).values.max() < 25
    for name in ("depth", "depth_error", "depth_distance"):
        values = layers[name].values
        np.testing.assert_allclose(values[:, 0], values[:, -1], rtol=1e-5)
        np.testing.assert_allclose(values[-1], values[-1, 0], rtol=1e-5)


def test_a_spacing_that_is_too_fine(kit):
    survey()
    said = kit("compile", "in", "-I0.2s", "--output=study", status=2).err
    assert "the limit is 50,000,000" in said and "reviewing" not in said
    call = "compile", "in", "-R-160/-159.8/0/0.2", "--reach=5", "--output=study", "--jobs=1"
    assert "far finer" in kit(*call, "-I2s").err
    assert "far finer" not in kit(*call, "-I2m").err


def test_too_few_values_give_no_error():
    ships.write("ship", ships.line((-160, 0.5), (-159.5, 0.5), 9), depth=4000 + np.arange(9))
    study = compiled()
    assert "depth_error" not in study.to_xarray() and "too few cells" in str(study)


def test_a_survey_over_land_is_said_to_be_blank():
    ships.write("plane", ships.line((20, 20), (21, 20.5)), mag=np.sin(np.arange(41)))
    with pytest.warns(UserWarning, match="100% of the cells with mag are on land"):
        mgd77kit.compile_cruises("in", "study", spacing="2m")


def test_what_was_used_is_cited_and_nothing_else():
    def cited():
        return set(re.findall(r"@\w+\{(.*),", Path("study/references.bib").read_text("utf-8")))

    compiled(survey())
    always = {"chandler2006", "chandler2012", "matheron1963", "wessel1996", "wessel2019"}
    assert cited() == always | {"grid-relief.nc"}
    shutil.rmtree("in")
    lon, lat = ships.line((-160, 0.5), (-159, 0.5), 200)
    mag = 80 * np.sin(np.arange(200) / 9)
    total = igrf.total_field(lon, lat, np.full(200, 1985.17)) + mag
    ships.write("ship", (lon, lat), 120 * np.arange(200), mag=mag, mtf1=total)
    shutil.rmtree("study")
    mgd77kit.compile_cruises("in", "study", "mag", spacing="2m", level=False)
    assert cited() == always | {"igrf14"} and "IGRF-14" in method()


def test_a_files_own_words_are_only_text_in_bibtex():
    entry = Work("k", "", "", r"a_b & 5% } \input{x}", kind="misc").bibtex()
    assert r"a\_b \& 5\%" in entry and r"\input" not in entry
    assert entry.count("{") == entry.count("}")


def test_the_maps(kit):
    def seamount(lon, lat):
        return 4000 - 300 * np.exp(-((lon + 159.5) ** 2 + (lat - 0.5) ** 2) / 0.04)

    for name, (lon, lat) in ships.lattice(3, 40):
        ships.write(name, (lon - 160, lat), depth=seamount(lon - 160, lat))
    relief = write_grid("relief.nc", lambda *x: 20 * np.sin(4 * x[0]) - seamount(*x), ROUND_IT)
    compiled(relief, region="-160/-159/0/1")
    for name in ("", "_tracks", "_error", "_residual", "_before_after"):
        assert Path(f"study/depth{name}.png").stat().st_size > 20_000
    image = np.array(Image.open("study/depth.png").convert("RGB"), int)
    is_blue = image[..., 2] > image[..., 0] + 25
    rows, columns = (np.flatnonzero(is_blue.mean(axis) > 0.6) for axis in (1, 0))
    light = image[rows[0] : rows[-1], columns[0] : columns[-1]].sum(-1)
    near, middle, far = (np.array([0.4, 0.5, 0.6]) * min(light.shape)).astype(int)
    assert light[middle, middle] > light[near, near] > light[far, far] + 60 > light[-30, -30]


def test_a_map_as_a_pdf_and_as_a_pygmt_figure(monkeypatch):
    ships.write("ship", ships.line((-160, 0.5), (-159.5, 0.5), 9), depth=4000 + np.arange(9))
    real = fields.draw_maps
    monkeypatch.setattr(
        fields, "draw_maps", lambda x, *y: real(x, *y) if x.name == "depth.pdf" else x.touch()
    )
    study = compiled(pdf=True)
    assert Path("study/depth.pdf").read_bytes().startswith(b"%PDF")
    monkeypatch.delenv("MGD77KIT_NO_PYGMT")
    figure = study.figure("depth", "tracks")
    np.testing.assert_allclose(figure.region, [-160, -158, 0, 1])
