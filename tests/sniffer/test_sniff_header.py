import numpy as np
import pytest
from helpers import REAL, cruise_of, track, write_cruise

import mgd77kit
from mgd77kit.errata.table import read_table
from mgd77kit.geophysics.coverage import bounds_of, ten_degree_squares
from mgd77kit.sniffer.run import examine
from mgd77kit.sniffer.survey import Settings


def header_findings(cruise):
    findings = examine(cruise, Settings())[1]
    return {f"{f.field}-{f.code}": (f.verdict, f.answer) for f in findings if f.field[0] == "H"}


def with_items(columns=None, **items):
    cruise = cruise_of(columns or track(mag=np.sin(np.arange(600))))
    cruise.header.items = {"Survey_Identifier": "T", "Format_Acronym": "MGD77"} | items
    return header_findings(cruise)


@pytest.mark.parametrize(
    ("items", "expected"),
    [
        ({}, {}),
        ({"Record_Type": "7"}, {"H01-01": ("Y", "4")}),
        ({"Format_Acronym": "MGD7"}, {"H01-03": ("Y", "MGD77")}),
        ({"Format_Acronym": "MG77T"}, {"H01-03": ("Y", "MGD77T")}),
        ({"Parameters_Surveyed_Code": "59 02"}, {"H01-06": ("Y", " "), "H01-09": ("?", "2")}),
        ({"File_Creation_Month": "13"}, {"H01-11": ("?", "13")}),
        ({"Platform_Type_Code": "?"}, {"H02-03": ("Y", "0")}),
        ({"Survey_Departure_Day": "02", "Survey_Arrival_Year": "1985"}, {"H04-03": ("?", "01")}),
        ({"Format_Type": "B"}, {"H10-01": ("Y", "A")}),
        ({"Topmost_Latitude": "+21", "Leftmost_Longitude": "200"}, {}),
        ({"Topmost_Latitude": "20.20", "Rightmost_Longitude": "-158.10"}, {}),
        ({"Topmost_Latitude": "+20"}, {"H11-02": ("?", "+21")}),
        ({"Rightmost_Longitude": "-150"}, {"H11-06": ("?", "-158")}),
        ({"Bathymetry_Digitizing_Rate": "999"}, {"H12-01": ("Y", "   ")}),
        ({"Bathymetry_Assumed_Sound_Velocity": " 1500"}, {"H12-03": ("?", "15000")}),
        ({"Bathymetry_Assumed_Sound_Velocity": " 8000"}, {"H12-03": ("?", "14630")}),
        ({"Magnetics_Sensor_Tow_Distance": "245+"}, {"H13-03": ("?", "245")}),
        ({"Magnetics_Ref_Field_Code": "99"}, {"H13-06": ("Y", "00")}),
        ({"Magnetics_Ref_Field_Code": "88"}, {"H13-07": ("Y", None)}),
        (
            {"Magnetics_Ref_Field_Code": "88", "Magnetics_Ref_Field": "OURS"},
            {"H13-09": ("Y", None)},
        ),
        ({"Magnetics_Ref_Field_Code": "88", "Magnetics_Ref_Field": "IGRF 1985"}, {}),
        ({"Magnetics_Ref_Field_Code": "03"}, {"H13-10": ("Y", None)}),
        ({"Magnetics_Ref_Field_Code": "12"}, {}),
        ({"Gravity_Theoretical_Formula_Code": "9"}, {"H14-03": ("Y", " ")}),
        ({"Gravity_Arrival_Base_Station": "979535"}, {"H15-03": ("?", "9795350")}),
        ({"Number_of_Ten_Degree_Identifiers": " 1", "Ten_Degree_Identifier": "7215, 9999,  0"}, {}),
        ({"Number_of_Ten_Degree_Identifiers": " 2"}, {"H16-01": ("?", " 1")}),
        ({"Ten_Degree_Identifier": "7215,2215,9999"}, {"H16-03-02": ("Y", None)}),
        ({"Ten_Degree_Identifier": "721572169999"}, {"H16-06": ("Y", None)}),
    ],
)
def test_header_rules(items, expected):
    assert with_items(**items) == expected


def test_dates_are_local_and_a_rejected_fix_does_not_spoil_the_header():
    columns = track(tz=10)
    columns["lat"][5] = 55
    items = {
        "Survey_Departure_Day": "28",
        "Topmost_Latitude": "+21",
        "Ten_Degree_Identifier": "7215",
    }
    assert with_items(columns, **items) == {}


def test_a_file_named_for_another_data_centre_id():
    path = write_cruise(track(3)).rename("99010002.mgd77")
    assert header_findings(mgd77kit.read(path)) == {"H01-04": ("?", "99010002")}


@pytest.mark.parametrize("name", ["01010221.mgd77", "elt03.m77t", "rc2107.m77t", "nsea86.m77t"])
def test_real_headers_get_the_published_findings(data, name):
    table = read_table(data / f"errata/{REAL[name][1]}.e77")
    published = {f"{x.field}-{x.code}" for x in table.header_lines if x.field[0] == "H"}
    assert set(header_findings(mgd77kit.read(data / "cruises" / name))) == published


@pytest.mark.parametrize(
    ("lon", "west", "east"),
    [([-5, 3, 1], -5, 3), ([178, -179, 179], 178, -179), ([350, 10], -10, 10)],
)
def test_bounds_across_greenwich_and_the_dateline(lon, west, east):
    assert bounds_of(np.array(lon, float), np.zeros(len(lon)))[:2] == (west, east)


def test_ten_degree_squares():
    lon, lat = np.array([-157.0, 5, 172, -75, 180]), np.array([21.0, 55, -43, -5, 90])
    assert ten_degree_squares(lon, lat) == [1500, 1817, 3417, 5007, 7215]
