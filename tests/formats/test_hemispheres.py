"""Hemispheres in a table's headings, rows of units and cells."""

import warnings
from pathlib import Path

import numpy as np
import pytest

import mgd77kit

NAN = np.nan
ROWS = "80.5,1.25,4500\n80.75,1.5,4510\n"
SOUTH_WEST = [[-80.5, -1.25], [-80.75, -1.5]]


def places(text):
    """Return the positions that Python is given, and the warnings."""
    Path("a.csv").write_text(text, "utf-8")
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        cruise = mgd77kit.read("a.csv")
        found = np.c_[cruise["lon"], cruise["lat"]]
    return found, "\n".join(str(each.message) for each in said)


@pytest.mark.parametrize(
    "headings",
    [
        "lon (°W),lat (°S),depth",
        "Longitude [deg W],Latitude [deg S],Depth [m]",
        "LON (DEGREES WEST),LAT (DEGREES SOUTH),DEPTH",
        "lon (ºW),lat (ºS),depth",
        "lon °W,lat °S,depth",
        "lon°W,lat°S,depth",
        "lon_w,lat_s,depth",
        "LonW,LatS,depth",
        "lon_degW,lat_degS,depth",
        "West longitude,South latitude,depth",
        '"lon (deg, W)","lat (deg, S)",depth',
        "lon (deg, W),lat (deg, S),depth",
        "lon (+W),lat (S+),depth",
        "lon (positive west),lat (north is negative),depth",
        "lon (E-/W+),lat (+ve south),depth",
        "lon (0-360 W),lat (WGS84 S),depth",
        "lon,lat,depth\ndegrees_west,degrees_south,m",
        "lon,lat,depth\n\n[°W],[°S],[m]",
        "lon,lat,depth\nW,S",
        "# lon,lat,depth\n# W,S,m",
        "lon,lat,depth\nfloat,float,m\ndegW,degS,",
        "lon (deg),lat (deg),depth\nwest,south,-",
        "lon (W),lat (S),depth\ndegrees_west,degrees_south,m",
    ],
)
def test_west_and_south_in_the_headings(headings):
    found, said = places(f"{headings}\n{ROWS}")
    assert found.tolist() == SOUTH_WEST
    assert not said or "float" in said


@pytest.mark.parametrize(
    "headings",
    [
        "lon (deg W) lat (deg S) depth (m)",
        "lon °W lat °S depth",
        "lon lat depth\ndeg W deg S m",
        "lon lat depth\n°W °S m",
        "lon lat depth\n(deg W) (deg S) (m)",
        "Longitude W Latitude S depth",
    ],
)
def test_between_blanks_too(headings):
    found, said = places(f"{headings}\n{ROWS.replace(',', ' ')}")
    assert found.tolist() == SOUTH_WEST and not said


@pytest.mark.parametrize(
    "headings",
    [
        "lon (°E),lat (°N)",
        "lon (E/W),lat (N-S)",
        "lon (-W),lat (negative south)",
        "lon (E+/W-),lat (+N/-S)",
        "lon (-180 to 180),lat (+/-90)",
        "lon (decimal degrees),lat (WGS-84)",
        "lon,lat\ndegrees_east,degrees_north",
        "ship_longitude,ship_latitude",
    ],
)
def test_the_usual_signs_stay(headings):
    found, said = places(f"{headings}\n-80.5,1.25\n80.75,-1.5\n")
    assert found.tolist() == [[-80.5, 1.25], [80.75, -1.5]] and not said


@pytest.mark.parametrize(
    "text",
    [
        "lon,lat\n80.5W,1.25S\n80.75w,1.5s\n",
        "lon,lat\n80.5 W,1.25 S\n80.75°W,1.5° South\n",
        "lon,lat\nW80.5,S1.25\nW 080.75,S 01.5\n",
        "lon;lat\n80,5W;1,25S\n80,75 W;1,5 S\n",
        "lon lat\n80.5 W 1.25 S\n80.75 W 1.5 S\n",
        "lon lat\nW 80.5 S 1.25\nW 80.75 S 1.5\n",
        "lon,lat\n80°30'W,1°15'00\"S\n80 45.0 W,01-30.0S\n",
        "lon,lat\n80:30W,-1:15:00\n80d45m00sW,-1d30m00s\n",
        "lon (°W),lat (°S)\n80.5W,1.25\n80.75,1.5S\n",
        "lon (positive east),lat (N/S)\n80.5W,1.25S\n-80.75,1.5S\n",
        "lon,EW,lat,N/S\n80.5,W,1.25,S\n80.75,W,1.5,S\n",
        "lon,lat,lon_hem,lat_hem\n80.5,1.25,West,South\n80.75,1.5,w,s\n",
        "lon,,lat,\n80.5,W,1.25,S\n80.75,W,1.5,S\n",
        "lon,hem,lat,hem\n80.5,W,1.25,S\n80.75,W,1.5,S\n",
        "DATE,TIME,LON,LAT\n20100603,0819,80.5W,1.25S\n20100603,0820,80.75W,1.5S\n",
        "SURVEY_ID,DATE,TIME,LON (°W),LAT (°S)\n"
        "a,20100603,0819,80.5,1.25\na,20100603,0820,80.75,1.5\n",
    ],
)
def test_west_and_south_in_the_cells(text):
    found, said = places(text)
    np.testing.assert_allclose(found, SOUTH_WEST, rtol=1e-14)
    assert not said


def test_a_track_that_crosses_the_equator_and_greenwich():
    expected = [[-0.5, -0.25], [0, 0], [0.5, 0.25]]
    for text in (
        "lon,lat\n0.5W,0°15'S\n0,0\n0.5E,0°15'N\n",
        "lon (positive west),lat (+S)\n0.5,0.25\n0,0\n-0.5,-0.25\n",
        "lon,lat\n-0:30,-0:15\n0,0\n0:30,0:15\n",
    ):
        found, said = places(text)
        assert found.tolist() == expected and not said


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("lon (°W),lat\n-80.5,1\n", "either hemisphere"),
        ("lon,lat (°S)\n80,1\n80,-1\n", "line 3"),
        ("lon (°W),lat\ndegrees_east,deg\n80,1\n", "both hemispheres"),
        ("lon (°N),lat (°E)\n80,1\n", "exchanged"),
        ("lon (+E/W),lat\n80,1\n", "in doubt"),
        ("lon (rad),lat (rad)\n1.4,0.1\n", "must be in degrees"),
        ("X (km),Y (km)\n14,10\n", "must be in degrees"),
        ("X,Y\n500100,4100200\n", "no places on Earth"),
        ("lon_deg,lon_min,lat_deg,lat_min\n80,30.5,1,15\n", "lon_min"),
    ],
)
def test_a_column_in_doubt_is_refused(text, cause):
    with pytest.raises(mgd77kit.Mgd77Error, match=cause):
        places(text)


@pytest.mark.parametrize(
    ("heading", "cell", "cause"),
    [
        ("lon", "-80W", "a minus as well"),
        ("lon", "80S", "'80S'"),
        ("lon", "80", "has no hemisphere"),
        ("lon", "80°75'W", "80°75"),
        ("lon", "8030.5W", "8030.5W"),
        ("lon", "E80W", "E80W"),
        ("lon (°W)", "80E", "its heading"),
        ("lon (ddmm.mm)", "0030.5", "degrees and minutes"),
    ],
)
def test_a_cell_in_doubt_is_left_out_with_a_warning(heading, cell, cause):
    found, said = places(f"{heading},lat\n80.5W,1\n{cell},1\n80.75W,1\n")
    np.testing.assert_array_equal(found[:, 0], [-80.5, NAN, -80.75])
    assert "line 3" in said and cause in said


def test_a_column_of_hemispheres_that_disagrees_with_its_cell():
    found, said = places("lon,EW,lat\n80,W,1\n80E,W,1\n80,?,1\n80,W,1\n")
    np.testing.assert_array_equal(found[:, 0], [-80, NAN, NAN, -80])
    assert "line 3" in said and "line 4" in said


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("lon (°O),lat\n80,1\n", "'o'"),  # Ost, or oeste
        ("# Longitudes are positive west\nlon,lat\n80,1\n", "positive west"),
        ("# Positions in °W\nlon,lat\n80,1\n", "°W"),
        ("lon,course,lat\n80,W,1\n", "column 2"),
        ("X,Y\n80,1\n", "X for lon"),
    ],
)
def test_what_might_give_a_hemisphere_is_named_and_not_used(text, cause):
    found, said = places(text)
    assert found.tolist() == [[80, 1]] and cause in said


@pytest.mark.parametrize(
    "text",
    [
        "x,y,lon,lat\n5,6,80,1\n",
        "lon_w,lon,lat,lat_error\n280,80,1,0.1\n",
        "# lon lat\n# x y\n80 1\n",
        "# Leg 2, from 5°S to 5°N\nlon,lat\n80,1\n",
    ],
)
def test_plain_names_come_first(text):
    found, said = places(text)
    assert found.tolist() == [[80, 1]] and not said


@pytest.mark.parametrize(
    ("headings", "names"),
    [
        ("", "lon(W),lat (deg, S),depth"),
        ("lon (°W),lat (°S),depth\n", "lon,lat,depth"),
        ("Länge (°W),Breite (°S),Tiefe\n", "lon,lat,depth"),
        ("Länge,Breite,Tiefe\n°W,°S,m\n", "lon,lat,depth"),
        ("y (°W),x (°S),z\n", "lon,lat,depth"),
    ],
)
def test_with_xyz_names_and_after_a_refresh(kit, headings, names):
    Path("a.xyz").write_text(headings + ROWS, "utf-8")
    kit("convert", "a.xyz", "--xyz", names, "-Tc")
    assert kit("list", "a.nc", "-Flon,lat").numbers.tolist() == SOUTH_WEST
    Path("a.xyz").write_text(headings + ROWS + "81,2,4520\n", "utf-8")
    kit("manage", "a.nc", "--refresh")
    assert kit("list", "a.nc", "-Flon,lat").numbers.tolist() == [*SOUTH_WEST, [-81, -2]]
