"""Grids of every layout, projection and no-data habit give the values that were put in them."""

import os
import pickle
from functools import partial
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import xarray as xr
from helpers import json_findings, track, write_cruise, write_grid
from PIL import Image

import mgd77kit
from mgd77kit.gmt.grids.grid import Grid
from mgd77kit.model.errors import GmtError

pytestmark = pytest.mark.usefixtures("gmt")
LON, LAT = np.array([-20.25, -10.5, 5.5, 20.25, 70]), np.array([10.5, 12.25, -14, 30.5, 0])
PLANE = [10479.75, 12239.5, -13994.5, 30520.25, np.nan]  # 1000 lat + lon


def plane(lon=None, lat=None):
    lon = xr.DataArray(np.arange(-60.0, 61) if lon is None else lon, dims="lon")
    lat = xr.DataArray(np.arange(-50.0, 51) if lat is None else lat, dims="lat")
    return (1000 * lat + lon).assign_coords(lon=lon, lat=lat).rename("z")


def sample(name, lon, lat, interpolation=""):
    grid = Grid.parse(name, interpolation)
    return grid.sample_with_warnings(np.array(lon, float), np.array(lat, float))


def named_by_units(grid):
    grid = grid.rename(lon="a", lat="b").T
    grid.a.attrs["units"], grid.b.attrs["units"] = "degrees_east", "degrees_north"
    return grid


def with_stale_range(grid):
    grid.lon.attrs["actual_range"], grid.lat.attrs["actual_range"] = [-180.0, 180], [-90.0, 90]
    return grid


LAYOUTS = {
    "plain": plane,
    "lon by lat": lambda: plane().T,
    "x by y": lambda: plane().T.rename(lon="x", lat="y"),
    "named by units": lambda: named_by_units(plane()),
    "north first": lambda: plane()[::-1],
    "east first": lambda: plane()[:, ::-1],
    "all reversed": lambda: plane()[::-1, ::-1].T,
    "uneven": lambda: plane(lat=50 * np.sin(np.linspace(-1.2, 1.2, 101))),
    "time first": lambda: plane().expand_dims(time=[0.0]),
    "level last": lambda: plane().expand_dims("level", -1),
    "0 to 360": lambda: plane().assign_coords(lon=np.arange(-60.0, 61) % 360),
    "0 to 360, sorted": lambda: plane().assign_coords(lon=np.arange(-60.0, 61) % 360).sortby("lon"),
    "coordinates apart": lambda: plane().swap_dims(lon="i", lat="j").T,
    "stale range": lambda: with_stale_range(plane()),
}


@pytest.mark.parametrize("interpolation", ["l", "c", "b"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_axes_are_honoured(layout, interpolation):
    LAYOUTS[layout]().to_netcdf("g.nc")
    np.testing.assert_allclose(sample("g.nc", LON, LAT, interpolation)[0], PLANE, atol=1e-6)


@pytest.mark.parametrize("interpolation", ["n", "l", "c", "b", "l+t1"])
def test_a_transposed_global_grid_with_holes_gives_what_gmt_gives_for_the_plain_one(
    gmt, interpolation
):
    rng = np.random.default_rng(1)
    grid = plane(np.arange(0.5, 360), np.arange(-89.5, 90))
    grid[:] = np.where(rng.random(grid.shape) < 0.05, np.nan, rng.integers(0, 900, grid.shape))
    grid.to_netcdf("plain.nc")
    grid.T.to_netcdf("turned.nc")
    lon, lat = rng.uniform(-180, 180, 20000), rng.uniform(-88, 88, 20000)
    if interpolation[0] == "l":  # GMT is wrong at the seam; see the next test
        lon = rng.uniform(0.5, 359.5, 20000)
    options = "-Gplain.nc", "-fg", "-N", f"-n{interpolation}", "-bi2d", "-bo3d"
    done = gmt("grdtrack", *options, stdin=np.column_stack([lon, lat]).tobytes())
    found = sample("turned.nc", lon, lat, interpolation)[0]
    np.testing.assert_allclose(found, np.frombuffer(done.raw)[2::3], atol=1e-6)


def test_bilinear_values_are_right_where_a_global_grid_of_cells_meets_itself():
    grid = plane(np.arange(0.5, 360), np.arange(-89.5, 90))
    grid.to_netcdf("g.nc")
    assert sample("g.nc", [0], [30.5], "l")[0][0] == pytest.approx(30500 + (0.5 + 359.5) / 2)


@pytest.mark.parametrize("modifiers", ["", "+s2", "+o5", "+d4", "+s2+o5", "+n10000"])
def test_modifiers_mean_the_same_whoever_samples(modifiers):
    packed = {"z": {"dtype": "i4", "scale_factor": 0.5, "add_offset": 7.0, "_FillValue": -(2**31)}}
    (plane() + 7).to_netcdf("plain.nc", encoding=packed)
    (plane() + 7).T.to_netcdf("turned.nc", encoding=packed)
    by_gmt, ours = (
        sample(name + modifiers, [0, 3.5], [5, 20.5], "l")[0] for name in ("plain.nc", "turned.nc")
    )
    np.testing.assert_allclose(ours, by_gmt)


def test_layers_and_variables_are_chosen_or_named():
    xr.concat([plane(), -plane()], "level").assign_coords(level=[10, 20]).to_netcdf("g.nc")
    with pytest.raises(GmtError, match=r"2 layers along level.*\?z\[0\]"):
        sample("g.nc", LON, LAT)
    for name in ("g.nc?z[1]", "g.nc?z(20)"):
        np.testing.assert_allclose(-sample(name, LON, LAT)[0], PLANE)
    xr.Dataset({"error": plane() * 0, "z": plane()}).to_netcdf("two.nc")
    assert "holds error, z, and error is used" in sample("two.nc", LON, LAT)[1][0]
    np.testing.assert_allclose(sample("two.nc?z", LON, LAT)[0], PLANE)


# Snyder 1987, Map projections: a working manual, the example of the ellipsoidal polar
# stereographic projection: International ellipsoid, true scale at 71 S, centred on 100 W.
# These are its metres for 150 E, 75 S.
SNYDER_X, SNYDER_Y = -1540033.6, -560526.4
SNYDER_PROJ = "+proj=stere +lat_0=-90 +lat_ts=-71 +lon_0=-100 +ellps=intl"
SNYDER_CF = {
    "grid_mapping_name": "polar_stereographic",
    "latitude_of_projection_origin": -90.0,
    "standard_parallel": -71.0,
    "straight_vertical_longitude_from_pole": -100.0,
    "semi_major_axis": 6378388.0,
    "inverse_flattening": 297.0,
}


def polar(mapping, units="m"):
    """x + 2 y, in metres."""
    metres = np.arange(-2e6, 2.01e6, 5e4)
    axis = metres / 1000 if units == "km" else metres
    described = {"units": units} if units else {}
    grid = xr.Dataset(
        {"z": (("y", "x"), metres + 2 * metres[:, None])},
        {name: (name, axis, described) for name in "xy"},
    )
    if mapping:
        grid["map"], grid.z.attrs["grid_mapping"] = ((), 0, mapping), "map"
    grid.to_netcdf("polar.nc")
    return "polar.nc"


@pytest.mark.parametrize("units", ["m", "km", ""])
@pytest.mark.parametrize("mapping", [SNYDER_CF, {"proj4": SNYDER_PROJ}])
def test_a_projected_grid_is_sampled_in_its_projection(mapping, units):
    found, warnings = sample(polar(mapping, units), [150, 150], [-75, 75])
    np.testing.assert_allclose(found, [SNYDER_X + 2 * SNYDER_Y, np.nan], atol=0.2)
    assert warnings == []


@pytest.mark.parametrize("false_record", [False, True])
def test_the_remedy_for_an_unrecorded_projection_works(gmt, false_record):
    grid = polar(None)
    if false_record:  # GMT 6.4 writes this one with true scale at the pole
        gmt("grdedit", grid, "-JEPSG:3031")
    with netCDF4.Dataset(grid, "a") as dataset:
        dataset.crs = "EPSG:3031"
    # EPSG:3031 is Snyder's example but for the meridian, and an ellipsoid 250 m smaller.
    assert sample(grid, [-110], [-75])[0][0] == pytest.approx(SNYDER_X + 2 * SNYDER_Y, abs=200)


def test_a_projected_geotiff():
    centres = np.arange(-2e6, 2.01e6, 5e4)
    values = (centres + 2 * centres[::-1, None]).astype("f4")
    values[40, 40] = -3.4e38  # at the pole
    keys = (1, 1, 0, 3, 1024, 0, 1, 1, 1025, 0, 1, 1, 3072, 0, 1, 3031)
    tags = {33550: (5e4, 5e4, 0.0), 33922: (0.0, 0.0, 0.0, -2.025e6, 2.025e6, 0.0), 34735: keys}
    Image.fromarray(values).save("polar.tif", tiffinfo=tags)
    found, warnings = sample("polar.tif", [-110, 0], [-75, -90])
    np.testing.assert_allclose(found, [SNYDER_X + 2 * SNYDER_Y, np.nan], atol=200)
    assert len(warnings) == 1 and "-3.4e+38" in warnings[0]


def test_a_grid_from_grdproject_is_placed_by_its_command_and_not_by_its_false_record(gmt):
    gmt("grdmath", "-R-180/180/-90/-50", "-I0.5", "-fg", "Y", "=", "lat.nc")
    options = "-R-180/180/-90/-50", "-Js0/-90/-71/1:1", "-F", "-C", "-D20000"
    gmt("grdproject", "lat.nc", *options, "-Gpolar.nc")
    np.testing.assert_allclose(sample("polar.nc", [30, -110], [-60, -75])[0], [-60, -75], atol=0.01)
    gmt("grdcut", "polar.nc", "-R0/2000000/0/2000000", "-Gcut.nc")
    with pytest.raises(GmtError, match=r"recorded by GMT|records no projection"):
        sample("cut.nc", [30], [-80])


@pytest.mark.parametrize(
    ("units", "cause"), [("m", "are in m"), ("km", "are in km"), ("", "cannot be degrees")]
)
def test_a_projected_grid_with_no_record_is_refused_everywhere(kit, units, cause):
    grid, cruise = polar(None, units), write_cruise(track(depth=4000))
    for call in (
        ("sniff", f"-Gdepth,{grid}"),
        ("stats", f"-Gdepth,{grid}"),
        ("plot", f"-Gdepth,{grid}"),
        ("report", f"-Gdepth,{grid}"),
        ("manage", f"-Ag{grid}", "-Ig"),
    ):
        said = kit(*call, cruise, status=1).err
        assert cause in said and "-a_srs" in said
    with pytest.raises(mgd77kit.Mgd77Error, match=cause):
        mgd77kit.sniff(cruise, grids={"depth": grid})


def test_a_grid_that_was_cut_short_is_refused():
    file = Path(write_grid("g.nc", lambda lon, lat: lon))
    file.write_bytes(file.read_bytes()[:-5000])
    with pytest.raises(GmtError, match="cut short"):
        sample("g.nc", [-160], [21.9])


def holed(number, level=20.0):
    """A gentle slope with one odd node at 159 W, 20.2 N, and a wide patch of them further east."""

    def values_at(lon, lat):
        odd = (np.hypot(lon + 159, lat - 20.2) < 0.01) | (lon > -156)
        return np.where(odd, number, level + 10 * (lon + 160))

    return values_at


@pytest.mark.parametrize(
    "number", [-99999, -100035, -9999, 99999, -32768, 32767, -999, 1e20, 9.97e36, -3.4e38]
)
@pytest.mark.parametrize("form", ["netCDF", "old netCDF", "native"])
def test_a_no_data_number_acts_as_nan_and_is_named(gmt, number, form):
    lon, lat = np.linspace(-160, -155.5, 700), np.full(700, 20.21)
    expected = sample(write_grid("nan.nc", holed(np.nan)), lon, lat)[0]
    name = write_grid("g.nc", holed(number))
    if form != "netCDF":
        name = "g.grd"
        gmt("grdconvert", "g.nc", f"-G{name}={'bf' if form == 'native' else 'cf'}")
    found, warnings = sample(name, lon, lat)
    np.testing.assert_allclose(found, expected, atol=1e-6)
    assert len(warnings) == 1 and f"{number:g}" in warnings[0] and "no data" in warnings[0]
    assert sample(name, [-160], [20])[1] == []


def test_a_no_data_number_under_a_scale():
    found, warnings = sample(write_grid("g.nc", holed(-32768)) + "+s0.1", [-159], [20.2])
    assert np.isnan(found[0]) and "-32768" in warnings[0]


def test_a_trench_that_reaches_9999_is_kept_and_a_hole_in_the_sea_floor_is_not():
    trench = write_grid("t.nc", lambda lon, lat: np.minimum(-9999 + 8000 * abs(lon + 159), -5000))
    found, warnings = sample(trench, [-159], [20.2])
    assert found[0] == pytest.approx(-9999) and "they are kept" in warnings[0]
    assert np.isnan(sample(f"{trench}+n-9999", [-159], [20.2])[0][0])
    found, warnings = sample(write_grid("h.nc", holed(-9999, -8000)), [-159], [20.2])
    assert np.isnan(found[0]) and "taken as no data" in warnings[0]


@pytest.mark.parametrize("number", [32767, -999, 99999])
def test_a_field_that_passes_through_such_a_number_is_left_alone(number):
    grid = write_grid("g.nc", lambda lon, lat: number * (160 + lon))
    found, warnings = sample(grid, [-159], [20.2])
    assert found[0] == pytest.approx(number) and warnings == []


def test_the_real_magnetic_grid_gives_only_anomalies(data):
    lon, lat = np.random.default_rng(0).uniform([[-180], [-90]], [[180], [90]], (2, 50000))
    found, warnings = sample(str(data / "grids/mag_1d.grd"), lon, lat)
    assert np.nanmax(np.abs(found)) < 4000 and 0.05 < np.isnan(found).mean() < 0.15
    assert "-99999" in warnings[0]


def test_each_of_many_cruises_hears_only_of_the_no_data_on_its_own_track(kit):
    grid = write_grid("g.nc", holed(-99999))
    cruises = [write_cruise(track(mag=25, lat=lat), name) for name, lat in (("a", 20.2), ("b", 21))]
    for call in (
        ("sniff", f"-Gmag,{grid}", "-De"),
        ("stats", f"-Gmag,{grid}"),
        ("manage", f"-Ag{grid}", "-Ig"),
    ):
        said = kit(*call, *cruises, "--jobs=2").err
        assert said.count("-99999") == 1 and "a: The grid g.nc has nodes of -99999" in said
    results = mgd77kit.batch(partial(mgd77kit.sniff, grids={"mag": grid}), cruises, grids=[grid])
    assert ["-99999" in str(each.value) for each in results] == [True, False]


def test_gmts_warning_is_given_once_for_many_cruises_and_as_a_finding_in_python(kit):
    grid = write_grid("g.nc", lambda lon, lat: -4000 + 0 * lon, (-180, 180, -40, 40), 8)
    cruises = [write_cruise(track(depth=4000), name) for name in "ab"]
    assert kit("sniff", *cruises, f"-Gdepth,{grid}", "-De").err.count("makes GMT warn") == 1
    assert "makes GMT warn" in str(mgd77kit.sniff(cruises[0], grids={"depth": grid}))


def hills(lon, lat):
    return np.sin(lon * 4) + np.sin(lon * 11) / 2


@pytest.mark.parametrize(("name", "level", "size"), [("depth", 4000, 300), ("faa", 10, 40)])
def test_a_grid_with_nothing_in_common_condemns_nothing(kit, name, level, size):
    columns = track(1500)
    columns[name] = level + size * hills(columns["lon"], 0)
    other = -900 if name == "depth" else 200
    grid = write_grid("g.nc", lambda lon, lat: other + 2 * size * np.sin(lon * 7.3))
    done = kit("sniff", write_cruise(columns), f"-G{name},{grid}", "--review=auto", "--json")
    assert "nothing in common" in json_findings(done, check="grid-problem")[0]["message"]
    assert json_findings(done, field=name, severity="error") == []


@pytest.mark.parametrize("fault", [lambda x: x / 10, lambda x: -x, lambda x: x + 300, np.abs])
def test_a_fault_of_the_whole_column_is_still_the_cruises(kit, fault):
    columns = track(1500)
    columns["faa"] = fault(40 * np.sin(columns["lon"] * 4))
    grid = write_grid("g.nc", lambda lon, lat: 40 * np.sin(lon * 4))
    done = kit("sniff", write_cruise(columns), f"-Gfaa,{grid}", "--json")
    assert json_findings(done, field="faa", group="header", severity="error")
    assert not json_findings(done, check="grid-problem")


def test_a_nav_grid_that_is_positive_at_sea_condemns_nothing(kit):
    grid = write_grid("g.nc", lambda lon, lat: 5e7 + 0 * lon)
    done = kit("sniff", write_cruise(track()), f"-Gnav,{grid}", "--json")
    assert not json_findings(done, check="land") and "doubted" in done.out


def test_a_grid_is_picklable_and_a_changed_file_is_read_again():
    plane().to_netcdf("g.nc")
    grid = Grid.parse("g.nc")
    grid.check()
    assert {pickle.loads(pickle.dumps(grid))} == {grid}
    Path("g.nc").unlink()
    plane().T[1:].to_netcdf("g.nc")
    np.testing.assert_allclose(grid.sample(LON, LAT), PLANE)


def test_a_grid_that_has_been_replaced_is_read_again():
    lon, lat, found = np.array([-159.5]), np.array([20.2]), []
    for version, slope in enumerate((100, 300)):
        write_grid("relief.grd", lambda x, y, slope=slope: slope * y)
        os.utime("relief.grd", (version, version))
        found += [Grid.parse("relief.grd").roughness(lon, lat)[0] for _ in range(2)]
    assert found == pytest.approx(found[0] * np.array([1, 1, 3, 3]), rel=1e-3) and found[0] > 0
