"""The package works once installed, away from the checkout."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pandas
import pytest
from helpers import ROOT, accept_all, write_grid

from mgd77kit.synthetic import demo

pytestmark = pytest.mark.skipif(
    not shutil.which("uv"), reason="uv is not on PATH; scripts/test provides it"
)

FRAMES = """
import mgd77kit
cruise = mgd77kit.read("synth001.nc")
table, dataset = cruise.to_pandas(), cruise.to_xarray()
dataset.to_netcdf("frames.nc")
print(len(table), table["time"].iloc[0].isoformat(), dataset.sizes["record"])
"""


def run(*command, status=0):
    """What a command prints: its output, or its complaint if it is expected to fail."""
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=False)
    assert done.returncode == status and "Traceback" not in done.stderr, done.stderr
    return done.stdout if status == 0 else done.stderr


def relief_grid():
    return write_grid("g.nc", lambda *place: -demo.sea_floor(*place), (-132, -123, -31, -28))


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_a_new_environment_runs_the_chain(source):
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
        grid = relief_grid()
        assert "RLS m: 1" in run(kit, "sniff", "synth001.mgd77", f"-Gdepth,{grid}").replace(
            "0.999", "1"
        )
    assert run(kit, "list", "synth001", "-F", "lon,lat,mag").count("\n") == 2400 - 41


def test_the_lowest_versions_allowed_run_the_chain():
    project = ROOT / "pyproject.toml"
    run("uv", "venv", "--python", sys.executable, "env")
    install = ["uv", "pip", "install", "--python", "env"]
    # A newer Python has no wheels of the oldest versions, and gets the oldest that it has.
    lowest = ["--resolution", "lowest-direct", "--only-binary", ":all:"]
    run(*install, *lowest, "--requirement", project, "--extra", "parquet")
    run(*install, "--no-deps", ROOT)
    # typer has wheels for every Python, so it shows that the floors were really taken.
    floor = re.search(r'"typer>=([\d.]+)', project.read_text())[1]
    assert f"typer=={floor}" in run("uv", "pip", "freeze", "--python", "env")

    kit = Path("env/bin/mgd77kit").resolve()
    assert "sniff" in run(kit, "--help")
    assert "--review" in run(kit, "sniff", "--help")
    assert "--no-such" in run(kit, "list", "--no-such", status=2)
    run(kit, "demo")
    grids = [f"-Gdepth,{relief_grid()}"] if shutil.which("gmt") else []
    run(kit, "sniff", "synth001.mgd77", "-De", "--review", "auto", *grids)
    run(kit, "manage", "synth001.mgd77", "-A", "E77")
    run(kit, "report", "synth001.mgd77")
    assert "class Plot" in Path("synth001.html").read_text()

    kept = 2400 - 41  # the demo's records, less its bad fixes, of which the first is one
    assert run(kit, "list", "synth001", "-F", "lon,lat,dist", "-je").count("\n") == kept
    run(kit, "list", "synth001", "-F", "time,depth", "--output", "list.parquet")
    assert len(pandas.read_parquet("list.parquet")) == kept
    assert run("env/bin/python", "-c", FRAMES) == f"{kept} 2010-06-15T00:01:00 {kept}\n"
