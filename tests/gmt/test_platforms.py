"""What differs on Windows and with other versions of PyGMT, as far as it can be staged anywhere."""

import os
import re
import shutil
import sys
import tempfile
import tomllib
from pathlib import Path, PureWindowsPath
from types import SimpleNamespace

import numpy as np
import pytest
from helpers import ROOT, track, write_cruise, write_grid

import mgd77kit
from mgd77kit.gmt import install, pygmt_library
from mgd77kit.gmt.grids import grid_files
from mgd77kit.gmt.grids.grid import Grid
from mgd77kit.storage import files

LON, LAT = np.array([-160.0, -157.33]), np.array([20.0, 21.27])


def plane(lon, lat):
    return 2 * lon + 10 * lat


def refuse(*_, **__):
    raise OSError(22, "A required privilege is not held by the client")


@pytest.mark.parametrize(
    ("path", "is_plain"),
    [
        (r"C:\Users\RUNNER~1\grids\relief.nc", True),
        (r"\\server\share\relief.nc", True),
        (r"C:\My Grids\relief.nc", False),
        (r"C:\grids\a+b.nc", False),
    ],
)
def test_a_plain_windows_path_needs_no_link(path, is_plain):
    assert grid_files.is_plain(PureWindowsPath(path)) == is_plain


@pytest.mark.parametrize("links", ["any", "hard", "none"])
@pytest.mark.parametrize("name", ["a b.nc", "a, b.tif"])
def test_a_grid_with_an_awkward_path_needs_no_privilege(gmt, monkeypatch, links, name):
    gmt("grdconvert", write_grid("g.nc", plane), "-Gg.tif=gd:GTiff", "-fg")
    before = Path(f"g{Path(name).suffix}").rename(name).read_bytes()
    (scratch := Path("scratch files").absolute()).mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    if links != "any":
        monkeypatch.setattr(Path, "symlink_to", refuse)
    if links == "none":
        monkeypatch.setattr(os, "link", refuse)
    np.testing.assert_allclose(Grid.parse(name).sample(LON, LAT), plane(LON, LAT), atol=1e-3)
    assert Path(name).read_bytes() == before and not list(scratch.iterdir())


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux lists open files in /proc")
def test_a_grids_scratch_copy_is_closed_before_it_is_deleted(gmt, monkeypatch):
    gmt("grdconvert", write_grid("g.nc", plane), "-Gg.bin=bf")
    held, remove = [], shutil.rmtree

    def noting_what_is_open(folder, **options):
        opened = [os.path.realpath(each) for each in Path("/proc/self/fd").iterdir()]
        held.extend(x for x in [*opened, Path("/proc/self/maps").read_text()] if folder in x)
        remove(folder, **options)

    layout = grid_files.describe(Path("g.bin"), "=bf")
    monkeypatch.setattr(shutil, "rmtree", noting_what_is_open)
    with layout.open_nodes() as read:
        nodes = read(slice(3, 7), slice(10, 12))
    assert held == []
    expected = plane(*np.meshgrid(-161 + 0.05 * np.arange(10, 12), 19 + 0.05 * np.arange(3, 7)))
    np.testing.assert_allclose(nodes, expected, atol=1e-3)


def test_on_windows_a_folders_read_only_attribute_does_not_stop_a_write(monkeypatch):
    """There the attribute shows in the folder's mode, and yet anyone may write in it."""
    (folder := Path("Documents").resolve()).mkdir()
    real_stat = Path.stat

    def marked(path, **options):
        status = real_stat(path, **options)
        return os.stat_result((0o40555, *status[1:])) if path == folder else status

    monkeypatch.setattr(Path, "stat", marked)
    monkeypatch.setattr(files, "sys", SimpleNamespace(platform="linux"))
    with pytest.raises(mgd77kit.Mgd77Error, match="read-only"):
        files.write_bytes(folder / "table.e77", b"refused")
    monkeypatch.setattr(files, "sys", SimpleNamespace(platform="win32"))
    files.write_bytes(folder / "table.e77", b"written")
    assert (folder / "table.e77").read_bytes() == b"written"


def test_a_pattern_that_the_shell_left_alone_is_expanded(kit):
    (folder := Path("legs [2010]")).mkdir()
    for name, depth in (("a1", 1000), ("a2", 2000), ("b10", 3000)):
        write_cruise(track(1, depth=depth), name).rename(folder / f"{name}.mgd77")
    (folder / "._a1.mgd77").write_bytes(b"\0\5\26\7")  # macOS leaves these on a shared disk
    assert kit("list", folder / "*.mgd77", "-Fdepth").column.tolist() == [1000, 2000, 3000]
    assert kit("list", Path("leg*", "a?.mgd77"), "-Fdepth").column.tolist() == [1000, 2000]
    assert "*.m77t: no such file" in kit("list", folder / "*.m77t", status=1).err


@pytest.mark.usefixtures("gmt")
@pytest.mark.parametrize(
    ("gmt_version", "said"),
    [("6.4.0", 'pip install "pygmt==0.16.*"'), ("6.6.0", "PyGMT will not load (no library)")],
)
def test_plot_says_why_pygmt_will_not_load(monkeypatch, gmt_version, said):
    monkeypatch.setattr(pygmt_library, "_loaded", lambda: (None, "no library"))
    monkeypatch.setattr(pygmt_library, "version", lambda: "0.17.0")
    monkeypatch.setattr(install, "version", lambda: gmt_version)
    with pytest.raises(mgd77kit.Mgd77Error, match=re.escape(said) + ".*save_plot"):
        mgd77kit.plot(write_cruise(track(depth=4000)))


def test_the_conda_environment_has_the_projects_dependencies():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    wanted = {*map(str.lower, project["dependencies"]), f"python{project['requires-python']}"}
    listed = re.findall(r"^  - (\S+)$", (ROOT / "environment.yml").read_text(), re.M)
    assert wanted <= set(listed)
