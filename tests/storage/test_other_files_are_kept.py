"""An output replaces the command's earlier result, and any other file only when asked to."""

from pathlib import Path

import pandas
import pytest
from crossovers import ships

NOTES = "station,remark\n12,core lost\n"
PLACES = '{"type":"FeatureCollection","features":[\n{"type":"Feature","properties":{"a":1}}\n]}'


@pytest.fixture(autouse=True)
def two_cruises(monkeypatch):
    monkeypatch.setenv("MGD77KIT_NO_PYGMT", "1")
    ships.write("a", ships.line((-160, 0.5), (-159, 0.5)), faa=1)
    ships.write("b", ships.line((-159.51, 0), (-159.51, 1)), faa=3)


@pytest.mark.parametrize(
    ("call", "name", "content"),
    [
        ("info in --output", "x.csv", NOTES),
        ("info in --output", "x.geojson", PLACES),
        ("info in --output", "x.json", '{"name": "my settings"}'),
        ("list in -Flon,lat,faa --output", "x.csv", NOTES),
        ("list in -Ftime,id,faa --output", "x.txt", "Cores of 12 June\nThe winch failed\n"),
        ("list in -Flon,lat --output", "x.txt", "-160 0.5\n-159 0.5\n"),
        ("list in -Flon,lat -h -n --output", "x.sh", "#!/bin/sh\nls\n"),
        ("list in -Flon,lat -bod --output", "x.bin", "%PDF-1.4\0"),
        ("cross in --output", "x.csv", NOTES),
        ("cross in --output", "x.txt", "1\t2\n"),
        ("cross in --plot", "x.pdf", "%PDF-1.4 a thesis"),
        ("plot in --output", "x.png", "a photograph"),
        ("level in --output", "x.txt", NOTES),
    ],
)
def test_another_file_needs_force_and_an_earlier_result_does_not(kit, request, call, name, content):
    if "plot" in call:
        request.getfixturevalue("gmt")
    Path(name).write_text(content)
    assert "--force" in kit(*call.split(), name, "--jobs=1", status=1).err
    assert Path(name).read_text() == content
    kit(*call.split(), name, "--jobs=1", "--force")
    assert Path(name).read_bytes() != content.encode()
    kit(*call.split(), name, "--jobs=1")


@pytest.mark.parametrize("name", ["x.txt", "x.csv"])
def test_a_listing_replaces_one_of_other_columns_and_formats(kit, name):
    for options in (
        ["-Fall"],
        ["-Flon,lat,time", "--FORMAT_GEO_OUT=ddd:mm:ssF", "--FORMAT_DATE_OUT=dd-o-yyyy", "-h"],
        ["-Fdist,faa,faa", "-n"],
        ["-Fid"],
        ["-Fid"],
    ):
        kit("list", "in/a.xyz", *options, "--output", name)
    assert Path(name).read_text().splitlines()[-1] == "A"


@pytest.mark.parametrize("command", ["list", "cross"])
def test_someones_parquet_file_is_kept(kit, command):
    pytest.importorskip("pyarrow")
    pandas.DataFrame({"station": [12]}).to_parquet("x.parquet")
    kit(command, "in", "--output=x.parquet", "--jobs=1", status=1)
    assert list(pandas.read_parquet("x.parquet")) == ["station"]
    kit(command, "in", "--output=x.parquet", "--jobs=1", "--force")
    kit(command, "in", "--output=x.parquet", "--jobs=1")


def test_a_catalogue_with_someones_own_column_is_kept(kit):
    kit("info", "in", "--output=x.csv", "--jobs=1")
    pandas.read_csv("x.csv").assign(remark="good").to_csv("x.csv", index=False)
    kit("info", "in", "--output=x.csv", "--jobs=1", status=1)
    assert set(pandas.read_csv("x.csv").remark) == {"good"}
