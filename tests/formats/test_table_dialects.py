"""Tables with the names, times and forms that people and archives give them."""

import bz2
import gzip
import json
import lzma
import struct
from pathlib import Path

import numpy as np
import pytest

import mgd77kit

MARCH = 1583020800  # date -u -d 2020-03-01 +%s
TRACK = "".join(f"{-30 + 0.003 * k:.3f},10,{4000 + k}\n" for k in range(5))


def read(text, name="t.csv", **options):
    """Return the cruise, and all that is said of it."""
    Path(name).write_text(text.replace("|", "\n") + "\n")
    (cruise,) = mgd77kit.read_all(name, **options)
    for column in cruise.columns:
        cruise[column]
    return cruise, " ".join(cruise.notes + cruise.problems)


@pytest.mark.parametrize(
    ("heading", "written", "field", "value"),
    [
        ("Depth_m", 12.5, "depth", 12.5),
        ("Bathy depth [m]", 12.5, "depth", 12.5),
        ("multibeam_depth", 12.5, "depth", 12.5),
        ("elevation", -12.5, "depth", 12.5),
        ("Elevation [m a.s.l.]", -12.5, "depth", 12.5),
        ("z (positive down)", 12.5, "depth", 12.5),
        ("depth_km", 4.1, "depth", 4100),
        ("depth_cm", 250, "depth", 2.5),
        ("Depth (fathoms)", 100, "depth", 182.88),
        ("elevation_ft", -100, "depth", 30.48),
        ("twt (ms)", 5500, "twt", 5.5),
        ("total_field_anomaly_nt", -7, "mag", -7),
        ("total_field_nT", 33000, "mtf1", 33000),
        ("free_air_anomaly_mgal", 3, "faa", 3),
    ],
)
def test_a_measurement_is_known_by_its_name_and_that_is_said(heading, written, field, value):
    cruise, said = read(f"X,Y,{heading}|-30,10,{written}")
    assert [cruise[name][0] for name in ("lon", "lat", field)] == [-30, 10, value]
    assert said.count("taking X for lon, Y for lat and ") == 1 and f"{heading} for {field}" in said


@pytest.mark.parametrize(
    ("heading", "advice"),
    [
        ("z", "z=depth or --xyz z=elevation"),
        ("bathymetry_m", "bathymetry_m=elevation"),
        ("gravity", "gravity=faa or --xyz gravity=gobs"),
        ("TMI", "tmi=mag or --xyz tmi=mtf1"),
        ("Depth water [m]", "depth_water=depth"),
        ("elevation", "above sea level"),
    ],
)
def test_a_name_that_could_be_two_things_is_asked_about(heading, advice):
    cruise, said = read(f"lon,lat,{heading}|-30,10,25")
    assert not any(map(cruise.has, ("depth", "faa", "gobs", "mag", "mtf1"))) and advice in said


def test_the_answer_keeps_the_unit_and_the_name_of_the_column():
    cruise, said = read("lon,lat,z (km)|-30,10,-2.5", xyz="z=elevation,tmi=mag")
    assert (cruise["depth"][0], cruise["z"][0]) == (2500, -2.5) and "has no column tmi" in said


def test_an_elevation_of_minus_9999_is_no_value():
    np.testing.assert_array_equal(
        read("lon,lat,elevation|1,2,-9999|1,2,-5")[0]["depth"], [np.nan, 5]
    )


@pytest.mark.parametrize(("last", "cause"), [("Total,2,4,8000", "sums up"), ("end", "4 columns")])
def test_a_last_row_that_is_no_record_is_reported(last, cause):
    cruise, said = read(f"ship,lon,lat,depth|Vema,1,2,4000|Vema,1,2,4000|{last}")
    assert np.nansum(cruise["depth"]) == 8000 and "line 4" in said and cause in said


def test_one_name_typed_in_several_ways_is_one_survey():
    names = ["Th\u00e9tys", "the\u0301tys", "Th\u00e9tys.", "Vema"]
    Path("t.csv").write_bytes(
        "".join(["cruise,lon,lat\n", *(f"{x},1,2\n" for x in names)]).encode()
    )
    assert list(map(len, mgd77kit.read_all("t.csv"))) == [3, 1]


def test_a_later_column_parts_the_surveys_if_the_first_has_one_name():
    Path("t.csv").write_text("survey_id,cruise,lon,lat\nx,a,1,2\nx,b,1,2\n")
    assert [each.name for each in mgd77kit.read_all("t.csv")] == ["a", "b"]


@pytest.mark.parametrize(
    ("headings", "cells", "after"),
    [
        ("timestamp", "2020-03-01T10:00:07+10:00", 7),
        ("datetime_utc", "2020-03-01 00:00:07+00:00", 7),
        ("TIME", "2020-03-01T00:00:07.250Z", 7.25),
        ("timestamp", MARCH + 7, 7),
        ("epoch_ms", MARCH * 1000 + 7250, 7.25),
        ("time (days since 2020-02-29)", 1.5, 43200),
        ("year,month,day,hour,min,sec", "2020,03,01,01,02,07", 3727),
        ("YYYY,MM,DD,hh,mm,ss", "2020,3,1,1,2,7", 3727),
        ("year,m,d,h,m,s,ms", "2020,3,1,1,2,7,250", 3727.25),
        ("year,month,day,hour,dmin", "2020,3,1,1,2.5", 3750),
        ("year,jday,hour,minute", "2020,61,1,2", 3720),
        ("year,month,day,time", "2020,3,1,01:02:07", 3727),
        ("date,hour (UTC+1),minute", "2020-03-01,1,2", 120),
    ],
)
def test_times(headings, cells, after):
    assert read(f"{headings},lon,lat|{cells},1,2")[0]["time"][0] == MARCH + after


@pytest.mark.parametrize(
    ("headings", "cells", "cause"),
    [
        ("timestamp", MARCH * 1000, "ms since 1970"),
        ("gps_time", 1267056018, "is no time unless"),
        ("time", 43891.5, "is no time unless"),
        ("year,month,day,hour", "2020,3,1,12.30", "there are no times"),
        ("year,month,day,hour,min", "2020,2,30,1,2", "line 2"),
        ("year,month,day,hour,min", "20,3,1,1,2", "line 2"),
    ],
)
def test_a_time_in_doubt_is_left_out_and_that_is_said(headings, cells, cause):
    cruise, said = read(f"{headings},lon,lat|{cells},1,2")
    assert not cruise.has("time") and cause in said


@pytest.mark.parametrize(("suffix", "pack"), [("gz", gzip), ("xz", lzma), ("bz2", bz2)])
def test_packed_tables(kit, suffix, pack):
    packed = pack.compress(f"lon,lat,depth\n{TRACK}".encode())
    Path(f"t.csv.{suffix}").write_bytes(packed)
    assert kit("list", "t", "-Fdepth").out.split() == ["4000", "4001", "4002", "4003", "4004"]
    Path(f"t.csv.{suffix}").write_bytes(packed[:-20])
    assert "damaged or cut short" in kit("list", "t", status=1).err


def test_a_folder_gives_its_tracks_and_nothing_else(kit):
    Path("in").mkdir()
    for name, delimiter in (("a.csv", ","), ("b.tsv", "\t"), ("c.txt", " "), ("d.tab", "\t")):
        Path("in", name).write_text(f"lon,lat,depth\n{TRACK}".replace(",", delimiter))
    Path("in/stations.csv").write_text("station,lon,lat,depth\nA,1,2,3\n")
    Path("in/budget.csv").write_text("item,cost\nfuel,12\n")
    Path("in/README.txt").write_text("Soundings, by lon and lat.\n")
    said = kit("path", "in")
    assert [Path(x).stem for x in said.out.split()] == list("abcd") and "stations" in said.err


def test_a_study_does_not_read_its_own_tables(gmt):
    Path("a.csv").write_text(f"lon,lat,depth\n{TRACK}")
    for _ in range(2):
        study = mgd77kit.compile_cruises(".", ".", spacing="1m")
        assert [each.name for each in study.cruises] == ["a"] and Path("depth.csv").exists()


def test_crowdsourced_soundings_are_parted_by_vessel():
    rows = [f"{x},f,-30,10,2{k},2020-03-01T00:0{k}:00.000Z,Anon,N" for x in "AB" for k in (0, 1)]
    heading = "UNIQUE_ID,FILE_UUID,LON,LAT,DEPTH,TIME,PLATFORM_NAME,PROVIDER"
    Path("csb.csv").write_text("\n".join([heading, *rows]))
    found = {x.name: (x["time"][1], x["depth"][1]) for x in mgd77kit.read_all("csb.csv")}
    assert found == {"A": (MARCH + 60, 21), "B": (MARCH + 60, 21)}


def test_pangaea_with_a_long_description():
    about = "/* DATA DESCRIPTION:|Coverage:\tLATITUDE: 10 * LONGITUDE: -30|" + "\t1 2 3|" * 300
    names = "Date/Time\tLatitude\tLongitude\tElevation [m]\tBathy depth [m]"
    cruise, _ = read(f"{about}*/|{names}|2020-03-01T00:01\t10\t-30\t-1\t4000", "p.tab")
    assert [cruise[x][0] for x in ("time", "lon", "depth")] == [MARCH + 60, -30, 4000]


@pytest.mark.parametrize(
    ("crs", "point"), [(None, (-33.0, 0.0)), ("EPSG:32625", (500000.0, 0.0))]
)  # UTM zone 25 has its middle at 33 W
def test_geoparquet_takes_its_places_from_its_geometry(crs, point):
    arrow, parquet = pytest.importorskip("pyarrow"), pytest.importorskip("pyarrow.parquet")
    about = {"encoding": "WKB"} | ({"crs": crs} if crs else {})
    geo = {"primary_column": "shape", "columns": {"shape": about}}
    columns = {
        "shape": [struct.pack("<BIdd", 1, 1, *point), struct.pack(">BIdd", 0, 1, *point), None],
        "datetime_utc": arrow.array([MARCH] * 3, arrow.timestamp("s", "Asia/Tokyo")),
        "depth": arrow.array([4000.1, None, 3], arrow.float32()),
    }
    parquet.write_table(arrow.table(columns, metadata={"geo": json.dumps(geo)}), "t.parquet")
    cruise = mgd77kit.read("t.parquet")
    np.testing.assert_allclose(cruise["lon"], [-33, -33, np.nan], atol=1e-9)
    assert (cruise["time"][0], cruise["depth"][0]) == (MARCH, 4000.1)


CM = "".join(
    f"{1000 + 60 * k} {-30 + k / 400:g} 10 {-4000 - k} 0 {9999 if k == 3 else -1} 12345 -4010\n"
    for k in range(30)
)


def test_an_editors_marks_are_flags_and_outlast_errata(kit):
    Path("a.cm").write_text(CM)
    kit("convert", "a.cm", "-Tc")
    stored = mgd77kit.read("a.nc")
    assert stored["depth"][3] == 4003 and np.flatnonzero(stored.flagged("depth")).tolist() == [3]
    kit("sniff", "a.nc", "-De", "--review", "auto")
    kit("manage", "a.nc", "-AE77")
    assert len(kit("list", "a.nc", "-FDEPTH").out.split()) == 29


def test_cleaned_soundings_go_back_to_cm_with_marks(kit):
    spiked = CM.replace(" -4020 0 -1 ", " -9000 0 -1 ")
    Path("a.cm").write_text(spiked)
    assert "left out" not in kit("convert", "a.cm", "--output", "same.cm").err
    assert Path("same.cm").read_text() == spiked
    kit("sniff", "a.cm", "-De", "--review", "auto")
    kit("manage", "a.cm", "-AE77")
    kit("convert", "a.nc", "-Tcm", "--output", "clean")
    assert Path("clean/a.cm").read_text() == spiked.replace("-9000 0 -1", "-9000 0 9999")
    assert "never replaced" in kit("convert", "a.nc", "-Tcm+f", status=1).err


def test_any_cruise_with_depths_can_be_cm(kit):
    read("time,lon,lat,depth,faa|2020-03-01T00:00,-30,10,4000.5,1|2020-03-01T00:01,-30,10,,2")
    said = kit("convert", "t.csv", "-Tcm").err
    assert Path("t.cm").read_text() == f"{MARCH} -30 10 -4000.5 0 -1 0\n"
    assert "faa: left out" in said and "first in record 2" in said


def test_many_cruises_go_into_one_parquet_file_and_come_back(kit):
    parquet = pytest.importorskip("pyarrow.parquet")
    mgd77kit.write_demo()
    read("lon,lat,depth,note|330,10,4000,calm|,,4001,rough")
    kit("convert", "synth001.mgd77", "t.csv", "--output", "all.parquet")
    original, (first, second) = mgd77kit.read("synth001.mgd77"), mgd77kit.read_all("all.parquet")
    assert (first.name, second.name, first.header.items) == ("synth001", "t", original.header.items)
    for name in filter(original.has, original.columns):
        np.testing.assert_array_equal(first[name], original[name], err_msg=name)
    assert second["note"].tolist() == [b"calm", b"rough"] and not second.has("time")
    points = parquet.read_table("all.parquet")["geometry"][-2:].to_pylist()
    assert points == [struct.pack("<BIdd", 1, 1, -30, 10), None]

    assert "exists" in kit("convert", "t.csv", "--output", "all.parquet", status=1).err
    said = kit("convert", "all.parquet", "--output", "all.parquet", "--force", status=2).err
    assert "being read" in said
