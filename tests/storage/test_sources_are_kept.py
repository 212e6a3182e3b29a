"""No command or function replaces a download, a grid or a table with something else."""

import gzip
import shutil
from pathlib import Path

import pytest
from helpers import tabbed_header, tabbed_rows, track, write_cruise, write_errata, write_grid

import mgd77kit

COLUMNS = track(5, faa=1, depth=4000)


@pytest.fixture
def download(kit):
    """A pair of files with errata in leg.nc. They are compared with themselves afterwards."""
    Path("leg.m77t").write_text(tabbed_rows(COLUMNS))
    Path("leg.h77t").write_text(tabbed_header())
    write_errata(COLUMNS, ["Y-E-faa-03: [-14]"], name="leg")
    kit("manage", "leg", "-Ae")
    write_grid("relief.nc", lambda lon, lat: -4000 + 0 * lon)
    shutil.copy(write_cruise(COLUMNS, "other"), "other.txt")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    yield
    assert {path: path.read_bytes() for path in before} == before


@pytest.mark.usefixtures("download")
@pytest.mark.parametrize(
    "call",
    [
        "convert leg -Tm+f",
        "convert leg.nc -FC -Tm+f",
        "convert leg.nc --output leg.m77t --force",
        "convert other.mgd77 --output leg.m77t --force",
        "convert other.mgd77 --output relief.nc --force",
        "convert other.mgd77 --output . -Ta+f",
    ],
)
def test_convert_is_refused(kit, call):
    said = kit(*call.split(), status=1).err
    assert "never replaced" in said or "so it is kept" in said


@pytest.mark.usefixtures("download")
@pytest.mark.parametrize(
    "name", ["leg.m77t", "leg.h77t", "leg.e77", "leg.nc", "relief.nc", "other.txt"]
)
def test_no_listing_or_table_goes_over_a_data_file(kit, name):
    assert "would replace" in kit("list", "leg", "--output", name, status=2).err
    assert "would replace" in kit("stats", "leg", "--write-limits", name, "--force", status=2).err
    if name != "leg.e77":
        with pytest.raises(mgd77kit.Mgd77Error, match="would replace"):
            mgd77kit.write_errata(mgd77kit.read_errata("leg.e77"), name, overwrite=True)


@pytest.mark.usefixtures("download")
def test_python_keeps_the_source_from_any_folder_and_through_a_link(monkeypatch):
    cruises = [mgd77kit.read("leg.nc"), mgd77kit.read("leg.m77t")]
    Path("deep").mkdir()
    monkeypatch.chdir("deep")
    Path("link.m77t").symlink_to("../leg.m77t")
    for cruise in cruises:
        for name in ("../leg.m77t", "link.m77t"):
            with pytest.raises(mgd77kit.Mgd77Error, match="never replaced"):
                mgd77kit.write(cruise, name, overwrite=True)
    monkeypatch.chdir("..")


@pytest.mark.usefixtures("download")
def test_a_copy_of_the_mgd77_plus_file_still_knows_the_source(kit):
    kit("convert", "leg.nc", "-Tc", "--output", "copies/a")
    assert "never replaced" in kit("convert", "copies/a/leg.nc", "-Tm+f", status=1).err


def test_the_header_of_a_packed_source_is_kept(kit):
    Path("leg.m77t.gz").write_bytes(gzip.compress(tabbed_rows(COLUMNS).encode()))
    Path("leg.h77t").write_text(tabbed_header())
    assert "leg.h77t is the source" in kit("convert", "leg.m77t.gz", "-Tm+f", status=1).err


def test_the_source_of_a_file_from_gmt_is_kept(kit, gmt):
    gmt("mgd77convert", write_cruise(COLUMNS).stem, "-Fa", "-Tc")
    assert "never replaced" in kit("convert", "99010001.nc", "-Ta+f", status=1).err


def test_demo_and_reduce_keep_a_real_cruise(kit):
    write_cruise(COLUMNS, "synth001")
    assert "real cruise" in kit("demo", "--force", status=1).err
    Path("c.toml").write_text('[cruise]\nid="X"\n[navigation]\nfiles="nav.log"\n')
    said = kit("reduce", "c.toml", "--output=synth001.mgd77", "--force", status=1).err
    assert "not written by reduce" in said


@pytest.mark.usefixtures("download")
def test_results_may_be_replaced(kit):
    for _ in range(2):
        kit("list", "leg", "-Fmgd77t", "--output=listing.txt")
        kit("convert", "leg", "--output=out/new.mgd77", "--force")
        kit("convert", "leg", "other", "-Tm+f", "--output=out")
    assert mgd77kit.read("out/new.mgd77")["faa"].tolist() == [-13] * 5
    assert {path.name for path in Path("out").glob("*.m77t")} == {"leg.m77t", "other.m77t"}
    kit("convert", "leg", "other", "--output=one.m77t", status=2)
    kit("convert", "leg", "-Ta", "--output=one.m77t", status=2)
