"""From a folder of cruises to a grid."""

import os
import re
import shutil
from html import unescape
from pathlib import Path

import netCDF4
import numpy as np
import pandas
import pytest
from crossovers import ships
from helpers import track, write_cruise, write_errata, write_grid

import mgd77kit
from mgd77kit.compilation import fields
from mgd77kit.compilation.mesh import Mesh, parse_spacing
from mgd77kit.geophysics import withholding
from mgd77kit.model.region import Region
from mgd77kit.synthetic import demo

pytestmark = pytest.mark.usefixtures("gmt")
AREA = "-R-130/-127/-31/-29"
TIES = {"e0": 5, "n0": -7, "e1": 0, "n1": 3}


@pytest.fixture(autouse=True)
def quickly(request, monkeypatch):
    """Maps and PyGMT's start take most of the time, so only the tests that need them have them."""
    if "in_full" not in request.node.name:
        monkeypatch.setenv("MGD77KIT_NO_PYGMT", "1")
        monkeypatch.setattr(withholding, "_TO_CHOOSE", 15)
        monkeypatch.setattr(fields, "draw_maps", lambda path, *_: path.write_bytes(b"map"))


def truth(lon, lat):
    return 20 * np.sin(3 * (lon % 360 - 200)) + 10 * np.sin(2 * lat)


def lattice(west=200.0):
    """Four ships in a square degree of open sea, each tied wrongly."""
    for name, (lon, lat) in ships.lattice(2):
        values = truth(lon + 200, lat) + TIES[name]
        ships.write(
            name, ((lon + west + 180) % 360 - 180, lat), faa=values, depth=4000 + 90 * np.sin(lat)
        )


def compiled(kit, *more, status=0):
    call = ["compile", "in", "-R200/201/0/1", "-I2m", "--output", "study", *more]
    return kit(*call, *["--jobs=1"] * ("--scheduler" not in str(more)), status=status)


def written():
    return {
        x: x.stat().st_mtime_ns
        for x in Path("study").rglob("*")
        if x.is_file() and ".compile" not in x.parts
    }


def changed_since(before):
    return sorted(
        str(x.relative_to("study")) for x, time in written().items() if time != before.get(x)
    )


def add_line(cruise, line):
    table = Path(f"study/errata/{cruise}.e77")
    table.write_text(table.read_text() + f"Y-E-{cruise}-{line}\n")
    return table.read_text()


def test_the_demo_network_in_full_comes_out_as_the_field_it_was_made_from(kit, gmt):
    kit("demo")
    before = set(Path().rglob("*"))
    done = kit(
        "compile", "network", AREA, "-Ffaa", "-I1m", "--hold", "synth103", "--output", "study"
    )
    assert all(path.parts[0] == "study" for path in set(Path().rglob("*")) - before)
    assert not list(Path(os.environ["XDG_CACHE_HOME"]).iterdir())
    assert "8 cruises" in done.out and "Needs review" not in done.out
    nodes = gmt("grd2xyz", "study/faa.nc").numbers
    misfit = nodes[:, 2] - demo.free_air(*nodes[:, :2].T)
    assert len(nodes) == 181 * 121 and np.sqrt(np.mean(misfit**2)) < 1
    values = pandas.read_csv("study/faa.csv")
    assert list(values) == ["cruise", "record", "time", "lon", "lat", "faa"]
    assert np.abs(values.faa - demo.free_air(values.lon, values.lat)).max() < 4
    for name in ("faa.png", "faa_before_after.png"):
        assert Path("study", name).stat().st_size > 20_000


def test_the_report_and_the_files_agree_with_list_and_cross(kit):
    lattice()
    compiled(kit, "-Ffaa", "--parquet")
    listed = kit("list", "study/cleaned", "-Lstudy/corrections.txt", "-Frecno,lon,lat,faa").numbers
    values = pandas.read_csv("study/faa.csv")
    np.testing.assert_allclose(
        values[["record", "lon", "lat", "faa"]], np.add(listed, [1, 0, 0, 0]), atol=6e-4
    )
    np.testing.assert_allclose(pandas.read_parquet("study/faa.parquet").faa, values.faa)
    page = Path("study/index.html").read_text()
    raw = mgd77kit.cross("in", "faa", internal=False, region="200/201/0/1").to_pandas().difference
    assert f"<td>Raw</td><td>{len(raw)}</td><td>{np.sqrt(np.mean(raw**2)):.2f}</td>" in page
    assert re.search(rf"<td>Levelled</td><td>{len(raw)}</td><td>0\.0\d</td>", page)
    assert f"mgd77kit {mgd77kit.__version__}" in page and "10.1029/2019GC008515" in page
    links = re.findall(r'(?:href|src)="\./(.*?)"', page)
    assert "pages/e0.html" in links and all(Path("study", link).is_file() for link in links)


@pytest.mark.parametrize(("west", "region"), [(200, "-160/-159/0/1"), (179.5, "179.5/-179.5/0/1")])
def test_the_grid_is_cf_and_blank_beyond_its_reach(west, region):
    lattice(west)
    study = mgd77kit.compile_cruises(
        "in", "study", "faa", region=region, spacing="1m", reach=4, hold="e1"
    )
    grid, values = study.grid("faa"), study.to_pandas("faa")
    lon, lat = np.meshgrid(grid.lon, grid.lat)
    east = (lon[..., None] - values.lon.values + 180) % 360 - 180
    km = 111.195 * np.hypot(east, lat[..., None] - values.lat.values).min(-1)
    assert np.isnan(grid.values[km > 4.01]).all() and np.isfinite(grid.values[km < 2]).all()
    assert 0.2 < np.isnan(grid.values).mean() < 0.8
    assert np.nanmax(np.abs(grid.values - truth(lon - west + 200, lat))) < 2  # its change in 4 km
    with netCDF4.Dataset("study/faa.nc") as file:
        assert file.Conventions.startswith("CF") and file["faa"].units == "mGal"


def test_a_grid_gives_gravity_its_level_but_not_depth(kit):
    lattice()
    region = (-161, -158, -1, 2)
    faa = write_grid("faa.nc", lambda lon, lat: truth(lon, lat) + 4, region)
    relief = write_grid("relief.nc", lambda lon, lat: -4030 - 90 * np.sin(lat), region)
    compiled(kit, f"-Gfaa,{faa}", f"-Gdepth,{relief}")
    gravity, depth = (pandas.read_csv(f"study/{name}.csv") for name in ("faa", "depth"))
    np.testing.assert_allclose(gravity.faa, truth(gravity.lon, gravity.lat) + 4, atol=0.2)
    np.testing.assert_allclose(depth.depth, 4000 + 90 * np.sin(depth.lat), atol=0.2)


def test_levelling_can_be_turned_off_and_on_again(kit):
    def misses():
        table = pandas.read_csv("study/faa.csv")
        return (table.faa - truth(table.lon, table.lat)).groupby(table.cruise).mean()

    lattice()
    assert "levelling is turned off" in compiled(kit, "-Ffaa", "--no-level").out
    assert dict(misses()) == pytest.approx(TIES, abs=0.01)
    assert "were not levelled" in Path("study/index.html").read_text()
    compiled(kit, "-Ffaa")
    assert np.ptp(misses()) < 0.5


def test_a_second_run_redoes_only_what_depends_on_an_edit(kit):
    lattice()
    ships.write("apart", ships.line((-159.2, 0.9), (-159.1, 0.95)), faa=np.sin(np.arange(41)))
    compiled(kit)
    before = written()
    compiled(kit)
    assert changed_since(before) == ["corrections.txt", "index.html", "references.bib"]
    edited, before = add_line("e0", "faa-10: far from any crossing [127-127]"), written()
    compiled(kit)
    assert changed_since(before) == [
        "cleaned/e0.nc", "corrections.txt", "errata/signed/e0/1.e77", "faa.csv", "faa.nc",
        "faa.png", "faa_before_after.png", "faa_count.nc", "faa_distance.nc", "faa_error.nc",
        "faa_error.png", "faa_tracks.png", "index.html", "pages/e0.html", "references.bib",
    ]  # fmt: skip
    assert Path("study/errata/e0.e77").read_text() == edited
    values = pandas.read_csv("study/faa.csv")
    assert set(range(1, 179)) - set(values.record[values.cruise == "e0"]) == {127}
    add_line("e0", "faa-03: what its neighbours see [-5]")
    before = written()
    compiled(kit)
    assert {"errata/n0.e77", "errata/n1.e77"} < set(changed_since(before))
    assert not [name for name in changed_since(before) if "apart" in name or "depth" in name]


def test_a_changed_source_or_a_deleted_result_is_redone(kit):
    lattice()
    compiled(kit, "-Ffaa")
    Path("study/faa.csv").unlink()
    Path("in/n1.xyz").unlink()
    ships.write("e1", ships.line((-160, 0.5), (-159, 0.5)), faa=np.sin(np.arange(41)))
    compiled(kit, "-Ffaa")
    assert pandas.read_csv("study/faa.csv").cruise.value_counts().to_dict() == {
        "e0": 178,
        "n0": 178,
        "e1": 41,
    }
    assert not list(Path("study").rglob("*n1*"))


def one_cruise():
    columns = track(200, faa=np.round(20 * np.sin(np.arange(200) / 30), 1))
    columns["faa"][99] = 400
    Path("in").mkdir()
    write_cruise(columns).rename("in/99010001.mgd77")
    return columns


def dropped(kit, status=0):
    done = kit("compile", "in", "--output", "study", status=status)
    return sorted(set(range(1, 201)) - set(pandas.read_csv("study/faa.csv").record)), done.err


@pytest.mark.parametrize("place", ["in", "home/E77", "inside"])
def test_a_persons_table_takes_the_place_of_the_automatic_review(kit, monkeypatch, place):
    columns = one_cruise()
    assert dropped(kit)[0] == [100]
    monkeypatch.setenv("MGD77_HOME", "home")
    table = write_errata(columns, ["Y-E-faa-10: mine [5-6]"])
    text = table.read_text()
    if place == "inside":
        kit("manage", "in/99010001.mgd77", "-AE77")
        Path("in/99010001.mgd77").unlink()
        Path("99010001.nc").rename("in/99010001.nc")
        table.unlink()
    else:
        Path(place).mkdir(parents=True, exist_ok=True)
        table = table.rename(Path(place, table.name))
    assert dropped(kit)[0] == [5, 6]
    copy, lines = Path("study/errata/99010001.e77").read_text().splitlines(), text.splitlines()
    assert [line for line in copy if line in lines] == lines
    added = {line[0] for line in copy if line not in lines}
    assert added == ({"#", "N"} if place == "home/E77" else {"#"})
    assert ("published table" in Path("study/index.html").read_text()) == (place == "home/E77")
    if place != "inside":  # the copy in the study does not hide a change to the original
        table.write_text(text.replace("5-6", "7-8"))
        assert dropped(kit)[0] == [7, 8]


def test_a_table_for_another_version_is_passed_over_with_a_warning(kit):
    one_cruise()
    write_errata(track(150), ["Y-E-faa-10: mine [5-6]"]).rename("in/99010001.e77")
    records, said = dropped(kit)
    assert records == [100] and said.count("it is for 150 records") == 1


def test_a_draft_in_the_study_is_kept_and_not_used(kit):
    columns = one_cruise()
    Path("study/errata").mkdir(parents=True)
    draft = write_errata(columns, ["Y-E-faa-10: mine [5-6]"], status="N")
    text = draft.rename("study/errata/99010001.e77").read_text()
    records, said = dropped(kit)
    assert records == [100] and "not verified" in said
    assert Path("study/errata/99010001.e77").read_text() == text


def test_bad_cruises_are_left_out_and_named_as_text(kit):
    lattice()
    compiled(kit, "-Ffaa")
    Path("in/<b>bad.m77t").write_text("")
    mistyped = add_line("n1", "faa-10: beyond the end [900-910]")
    said = compiled(kit, "-Ffaa", status=1).err
    assert said.count("the file is empty") == said.count("n1.e77, line") == 1
    assert set(pandas.read_csv("study/faa.csv").cruise) == {"e0", "e1", "n0"}
    assert Path("study/errata/n1.e77").read_text() == mistyped
    page = Path("study/index.html").read_text()
    assert "<b>bad" not in page and "<b>bad.m77t: the file is empty" in unescape(page)
    with pytest.warns(UserWarning, match="is left out"):
        assert len(mgd77kit.compile_cruises("in", "study", "faa").failures) == 2


def test_files_that_it_did_not_write_are_kept(kit):
    lattice()
    Path("study").mkdir()
    mine = Path(write_grid("study/faa.nc", truth)).read_bytes()
    assert "--force" in compiled(kit, "-Ffaa", status=1).err
    assert "being read" in compiled(kit, "-Gfaa,study/faa.nc", "--force", status=2).err
    assert Path("study/faa.nc").read_bytes() == mine
    compiled(kit, "-Ffaa", "--force")
    assert "being read" in kit("compile", "study/cleaned", "--output", "study", status=2).err


@pytest.mark.parametrize(
    ("option", "status", "words"),
    [
        ("-I0", 2, "-I5m"),
        ("-I0.01s", 2, "wider spacing"),
        ("--reach=0", 2, "above 0"),
        ("-Fdist", 2, "no field 'dist'"),
        ("--hold=e9", 2, "not among the cruises"),
        ("-Fmag", 1, "no cruise has mag in 200/201/0/1"),
    ],
)
def test_a_wrong_call_says_why(kit, option, status, words):
    lattice()
    assert words in compiled(kit, option, status=status).err


@pytest.mark.parametrize("size", [2, 100])
def test_one_straight_line_is_gridded(size):
    ships.write(
        "line",
        ships.line((-160, 0.5), (-159.99 + size / 200, 0.5), size),
        faa=np.linspace(10, 12, size),
    )
    nodes = mgd77kit.compile_cruises("in", "study").grid("faa").values
    assert np.nanmin(nodes) >= 9.99 and 11.9 < np.nanmax(nodes) <= 12.01


def test_land_is_blank():
    ships.write(
        "ship",
        ships.route((-158.4, 21.15), (-157.5, 21.15), (-157.5, 21.8)),
        faa=np.linspace(0, 9, 81),
    )
    grid = mgd77kit.compile_cruises(
        "in", "study", region="-158.5/-157.4/21/22", reach=60, spacing="3m"
    ).grid("faa")
    assert np.isnan(grid.sel(lon=-158, lat=21.5, method="nearest"))  # the middle of Oahu
    assert np.isfinite(grid.sel(lon=-157.6, lat=21.6, method="nearest"))


@pytest.mark.parametrize(
    ("region", "spacing", "shape"),
    [
        ("75/95/-10/10", None, (401, 401)),
        ("75/95/-10/10", "0.1/30m", (201, 41)),
        ("0/1/0/1", 0.3, (5, 5)),
        ("0/2/59.5/60.5", "1.11195k", (101, 101)),  # a degree of longitude is half as long there
        ("g", "7", (53, 27)),
    ],
)
def test_spacings(region, spacing, shape):
    mesh = Mesh.over(Region.parse(region), parse_spacing(spacing), None)
    assert abs(mesh.columns - shape[0]) + abs(mesh.rows - shape[1]) <= 2 * ("k" in str(spacing))
    assert mesh.lat[-1] <= 90 and np.ptp(mesh.lon) <= 360


def test_a_cluster_gives_the_same_values(kit):
    distributed = pytest.importorskip("distributed")
    lattice()
    compiled(kit, "-Ffaa")
    alone = Path("study/faa.csv").read_bytes()
    shutil.rmtree("study")
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        compiled(kit, "-Ffaa", "--scheduler", cluster.scheduler_address)
    assert Path("study/faa.csv").read_bytes() == alone


def test_the_indian_ocean(kit, data):
    kit("convert", data / "indian_ocean", "--xyz=lon,lat,faa", "-Tc")
    grid = f"-Gfaa,{data}/grids/faa_30m.nc"
    kit("compile", ".", "-R75/95/-10/10", "-Ffaa", grid, "-I10m", "--output", "study")
    tracks = [np.loadtxt(file, usecols=(0, 1, 2)) for file in (data / "indian_ocean").glob("*.xyz")]
    inside = [
        ((abs(x[:, 0] - 85) <= 10) & (abs(x[:, 1]) <= 10) & np.isfinite(x[:, 2])).sum()
        for x in tracks
    ]
    values = pandas.read_csv("study/faa.csv")
    assert values.cruise.nunique() == np.count_nonzero(inside) == 26
    assert len(values) >= 0.97 * sum(inside)
    rows = mgd77kit.cross(
        "study/cleaned",
        "faa",
        internal=False,
        region="75/95/-10/10",
        corrections="study/corrections.txt",
    )
    assert rows.to_pandas().difference.abs().median() <= 3


def test_the_automatic_review_decides_what_a_published_table_left_open(kit, monkeypatch):
    columns = one_cruise()
    monkeypatch.setenv("MGD77_HOME", "home")
    Path("home/E77").mkdir(parents=True)
    lines = [("Y", 7, "0-W-0"), ("?", 50, "0-W-0"), ("?", 100, "C-W-0")]
    table = write_errata(columns, [], lines).rename("home/E77/99010001.e77")
    text = table.read_text()
    assert dropped(kit)[0] == [7, 100] and table.read_text() == text
    used = mgd77kit.read_errata("study/errata/99010001.e77").record_lines
    assert [(x.flag, x.record, x.nav) for x in used][1:] == [
        ("N", 50, ""), ("N", 100, "C"), ("Y", 100, ""),
    ]  # fmt: skip
    assert "still holds" in dropped(kit)[1]
    shutil.copy(table, "study/errata")
    assert "review: 99010001" in kit("compile", "in", "--output", "study").out


def test_a_table_that_a_browser_renamed_is_used_while_it_is_the_newer(kit):
    columns = one_cruise()
    dropped(kit)
    write_errata(columns, ["Y-E-faa-10: mine [5-6]"]).rename("study/errata/99010001 (1).e77")
    assert dropped(kit)[0] == [5, 6]
    edited = add_line("99010001", "faa-10: more [9-9]")
    os.utime("study/errata/99010001.e77", (0, 0))
    records, said = dropped(kit)
    assert records == [5, 6] and "(1).e77 takes the place of study/errata/99010001.e77" in said
    assert Path("study/errata/99010001.e77").read_text() == edited


def test_a_second_copy_of_a_cruise_is_left_out(kit):
    lattice()
    compiled(kit, "-Ffaa")
    once = Path("study/faa.csv").read_text()
    shutil.copy("in/e0.xyz", "in/e0 (1).xyz")
    compiled(kit, "-Ffaa")
    assert Path("study/faa.csv").read_text() == once
    assert "e0 (1) is a copy of it" in Path("study/index.html").read_text()


def test_an_edited_correction_table_is_not_overwritten(kit):
    lattice()
    compiled(kit, "-Ffaa")
    Path("study/corrections.txt").write_text("e0 faa 50\n")
    assert "has been edited" in compiled(kit, "-Ffaa", status=1).err
    assert Path("study/corrections.txt").read_text() == "e0 faa 50\n"
    compiled(kit, "-Ffaa", "--force")


def test_folders_beneath_are_searched_only_if_the_top_has_no_cruise(kit):
    lattice()
    Path("in/a/data").mkdir(parents=True)
    Path("in/n1.xyz").rename("in/a/data/n1.xyz")
    said = compiled(kit, "-Ffaa").err
    assert "3 of 3 cruises" in said and "the files in in/a/data are not used" in said
    for name in ("e0", "e1", "n0"):
        Path(f"in/{name}.xyz").rename(f"in/a/{name}.xyz")
    shutil.move("study", "in")
    said = compiled(kit, "-Ffaa").err
    assert "4 of 4 cruises" in said and "warning: the files" not in said


def test_a_part_of_a_cruise_that_hides_the_whole_one_in_a_zip_is_named(kit):
    one_cruise()
    Path(shutil.make_archive("order", "zip", "in")).rename("in/order.zip")
    assert kit("path", "in").err == ""
    file = Path("in/99010001.mgd77")
    file.write_text("".join(file.read_text().splitlines(True)[:100]))
    assert "order.zip/99010001.mgd77, which differs in length" in kit("path", "in").err


def test_the_default_cells_near_a_pole_are_not_long_and_thin():
    east, north = Mesh.over(Region(-180, 180, 80, 90), None, None).steps
    assert 1 <= north / (east * np.cos(np.radians(85))) <= 2


def test_the_studys_copy_of_a_persons_table_outlives_the_original(kit):
    table = write_errata(one_cruise(), ["Y-E-faa-10: mine [5-6]"])
    dropped(kit)
    table.unlink()
    records, said = dropped(kit)
    assert records == [5, 6] and "is still used" in said and dropped(kit)[0] == [5, 6]


def test_a_cruise_whose_sign_is_put_right_is_gridded_where_it_sailed(kit):
    columns = track(600, depth=4000 + np.sin(np.arange(600)), lat=np.linspace(-20, -20.5, 600))
    write_cruise(columns)
    write_errata(columns, ["Y-E-lat-02: The sign was lost [-1]"])
    kit("manage", "99010001", "-A", "E77")
    kit("compile", "99010001.nc", "-Fdepth", "--output", "study")
    with netCDF4.Dataset("study/depth.nc") as grid:
        assert grid["lat"][:].min() > 19 and grid["depth"][:].mean() == pytest.approx(4000, abs=2)
