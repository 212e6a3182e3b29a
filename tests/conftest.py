import os
import shutil
import subprocess
from pathlib import Path

import pytest
from helpers import DATA, Result

from mgd77kit.cli import main


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, tmp_path_factory, monkeypatch):
    """Each test runs in an empty folder, with no archive or index, and sees real tracebacks."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("MGD77_HOME", raising=False)
    monkeypatch.setenv("MGD77KIT_DEBUG", "1")


@pytest.fixture
def kit(capsysbinary):
    """Run a command, and check its exit status."""

    def run(*arguments, status=0):
        capsysbinary.readouterr()
        code = main([str(argument) for argument in arguments])
        out, err = capsysbinary.readouterr()
        assert code == status, err.decode()
        return Result(out, err.decode())

    return run


@pytest.fixture
def data():
    if not DATA.is_dir():
        pytest.skip("the real cruises are not in ../shared/data")
    return DATA


@pytest.fixture(scope="session", autouse=True)
def gmt_user_folder(tmp_path_factory):
    """GMT 6.4 expects a fourth comment line in its own Carter table.

    The folder stays set to the end, when PyGMT closes the session that it keeps there.
    """
    if not shutil.which("gmt"):
        return None
    share = subprocess.check_output(["gmt", "--show-sharedir"], text=True).strip()
    table = Path(share, "mgg/carter.d").read_text()
    folder = tmp_path_factory.mktemp("gmt")
    (folder / "mgg").mkdir()
    (folder / "mgg/carter.d").write_text("#\n" * (table.split("\n")[3][:1] != "#") + table)
    os.environ["GMT_USERDIR"] = str(folder)
    return folder


@pytest.fixture
def gmt():
    """Run the installed GMT."""
    if not shutil.which("gmt"):
        pytest.skip("GMT is not installed")

    def run(*arguments, stdin=b""):
        command = ["gmt", *map(str, arguments)]
        apart = os.environ | {"GMT_SESSION_NAME": "oracle"}  # from PyGMT's session in this process
        done = subprocess.run(command, input=stdin, env=apart, capture_output=True, timeout=120)
        assert done.returncode == 0, done.stderr.decode(errors="replace")
        return Result(done.stdout, done.stderr.decode(errors="replace"))

    return run


@pytest.fixture(scope="module")
def chromium():
    import browser

    if not browser.is_installed():
        pytest.skip("chromium and chromedriver are not on PATH; scripts/test installs them")
    with browser.start() as started:
        yield started


@pytest.fixture
def page(chromium):
    """Open a review page in a browser, in a tab that only this test uses."""
    import browser

    first = chromium.current_window_handle
    chromium.switch_to.new_window("tab")
    yield lambda file: browser.Page(chromium, file)
    chromium.get_log("browser")
    chromium.close()
    chromium.switch_to.window(first)
