"""GMT runs apart from the user's settings, and cannot hang."""

import os
import sys
from pathlib import Path

import numpy as np
import pytest
from helpers import json_findings, track, write_cruise, write_grid
from PIL import Image

import mgd77kit
from mgd77kit.gmt import install, program, session

pytestmark = pytest.mark.usefixtures("gmt")
SETTINGS = """#
# GMT 6.4.0 Defaults file
IO_HEADER = true
IO_N_HEADER_RECS = 1
IO_LONLAT_TOGGLE = true
PROJ_ELLIPSOID = Moon
MAP_DEFAULT_PEN = 3p,red
FONT = 20p,Courier,red
PS_PAGE_COLOR = yellow
"""


@pytest.mark.parametrize("no_pygmt", ["", "1"])
def test_a_users_gmt_conf_changes_no_number_and_no_figure(kit, monkeypatch, no_pygmt):
    monkeypatch.setenv("MGD77KIT_NO_PYGMT", no_pygmt)
    grid = "-Gdepth," + write_grid("g.nc", lambda lon, lat: -4000 - 300 * (lon + 160))
    at_sea = write_cruise(track(depth=4200), "a")
    on_hawaii = write_cruise(track(5, lon=-155.5 + 0.001 * np.arange(5), lat=19.6), "b")
    kit("plot", at_sea, grid, "--output=before.png")
    for variable, folder in (("HOME", "home"), ("GMT_USERDIR", "user"), ("GMT_TMPDIR", "tmp")):
        Path(folder).mkdir()
        monkeypatch.setenv(variable, str(Path(folder).absolute()))
    Path("home/.gmt").mkdir()
    for folder in (".", "home", "home/.gmt", "user", "tmp"):
        Path(folder, "gmt.conf").write_text(SETTINGS)
    done = kit("sniff", at_sea, grid, "-Dd")
    np.testing.assert_allclose(done.numbers[:, 4], 4000 + 300 * (done.numbers[:, 1] + 160), atol=1)
    assert done.err == ""
    assert (
        json_findings(kit("sniff", on_hawaii, "--coast", "--json"), check="land")[0]["count"] == 5
    )
    kit("plot", at_sea, grid, "--output=after.png")
    np.testing.assert_array_equal(Image.open("after.png"), Image.open("before.png"))


def test_pygmt_draws_the_figure_where_it_loads(kit, monkeypatch):
    monkeypatch.delenv("MGD77KIT_NO_PYGMT", raising=False)
    drawn, real = [], session._drawn_by_pygmt
    monkeypatch.setattr(session, "_drawn_by_pygmt", lambda x: drawn.append(real(x)) or drawn[-1])
    kit("plot", write_cruise(track(depth=4000)))
    assert drawn == [True]


def test_an_error_that_gmt_goes_on_after_is_passed_on(kit, monkeypatch):
    real = program.run

    def complaining(command, *others):
        done = real(command, *others)
        done.stderr += "coast [ERROR]: Cannot do that\n" * (command[1] == "coast")
        return done

    monkeypatch.setenv("MGD77KIT_NO_PYGMT", "1")
    source = write_cruise(track(depth=4000))
    assert "warning" not in kit("plot", source).err
    monkeypatch.setattr(program, "run", complaining)
    assert "gmt coast reported an error and went on: Cannot do that" in kit("plot", source).err


@pytest.fixture
def stuck_gmt(monkeypatch):
    """A `gmt` that never answers."""
    Path("bin").mkdir()
    Path("bin/gmt").write_text(f"#!{sys.executable}\nimport time\ntime.sleep(60)\n")
    Path("bin/gmt").chmod(0o755)
    monkeypatch.setenv("PATH", f"{Path('bin').absolute()}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("MGD77KIT_GMT_TIMEOUT", "0.3")


@pytest.mark.usefixtures("stuck_gmt")
@pytest.mark.parametrize("call", [("sniff", "--coast"), ("sniff", "-Gdepth,g.nc"), ("plot",)])
def test_a_gmt_that_hangs_is_stopped(kit, call):
    write_grid("g.nc", lambda lon, lat: lon)
    said = kit(*call, write_cruise(track(depth=4000)), status=1).err
    assert "did not finish in 0.3 s" in said and "MGD77KIT_GMT_TIMEOUT" in said


@pytest.mark.usefixtures("stuck_gmt")
def test_asking_gmt_for_its_folders_is_stopped_too(monkeypatch):
    monkeypatch.delenv("GMT_SHAREDIR", raising=False)
    with pytest.raises(mgd77kit.Mgd77Error, match="--show-sharedir did not finish"):
        install.carter_table.__wrapped__()
