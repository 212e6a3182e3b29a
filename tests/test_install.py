"""The package works once installed, away from the checkout."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import ROOT, accept_all, write_grid

from mgd77kit import demo


def run(*command):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_a_new_environment_runs_the_chain(source):
    if not shutil.which("uv"):
        pytest.skip("uv is not on PATH; scripts/test provides it")
    if source == "git" and not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    if source == "wheel":
        run("uv", "build", "--wheel", "--out-dir", "dist", ROOT)
    package = next(Path("dist").glob("*.whl")) if source == "wheel" else f"git+file://{ROOT}"
    run("uv", "venv", "--python", sys.executable, "env")
    run("uv", "pip", "install", "--python", "env", package)
    kit = Path("env/bin/mgd77kit").resolve()
    run(kit, "demo")
    run(kit, "sniff", "synth001.mgd77", "-De")
    accept_all("synth001.e77")
    with Path("synth001.e77").open("a") as table:
        table.write("Y-E-synth001-mag-07: needs the IGRF coefficients [Recompute]\n")
    run(kit, "manage", "synth001.mgd77", "-A", "E77")
    if shutil.which("gmt"):  # with whichever PyGMT the installer chose
        grid = write_grid("g.nc", lambda *place: -demo.sea_floor(*place), (-132, -123, -31, -28))
        assert "RLS m: 1" in run(kit, "sniff", "synth001.mgd77", f"-Gdepth,{grid}").replace(
            "0.999", "1"
        )
    assert run(kit, "list", "synth001", "-F", "lon,lat,mag").count("\n") == 2400 - 41
