"""A file is the old one or the new one, whatever happens, and never quietly out of date."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import track, write_cruise

import mgd77kit
from mgd77kit.storage.files import locked

NAME = "99010001"
COLUMNS = track(300, depth=[12000, 4000] * 150)
WRITERS = {
    "manage": (["manage", f"{NAME}.mgd77", "-Acg+f", "-Inormal"], f"{NAME}.nc"),
    "convert": (["convert", f"{NAME}.mgd77", "-Tm+f"], f"{NAME}.m77t"),
    "sniff": (["sniff", f"{NAME}.mgd77", "-De"], f"{NAME}.e77"),
    "list": (["list", f"{NAME}.mgd77", "--output=out.csv"], "out.csv"),
}


def in_own_process(before, arguments):
    code = f"import os, sys\nfrom mgd77kit.cli import main\n{before}\nsys.exit(main())"
    return subprocess.Popen(
        [sys.executable, "-c", code, *arguments], stderr=subprocess.PIPE, text=True
    )


def contents():
    return {path.name: path.read_bytes() for path in Path().iterdir()}


@pytest.fixture(params=WRITERS)
def writer(request, kit):
    """A command that has run once, on a cruise that would now give another result."""
    arguments, _ = WRITERS[request.param]
    write_cruise(COLUMNS)
    kit(*arguments)
    if request.param != "manage":
        write_cruise(track(400, depth=[13000, 4000] * 200))
    return WRITERS[request.param]


def test_a_kill_leaves_the_old_file_and_the_next_run_goes_on(kit, writer):
    (arguments, written), before = writer, contents()
    killed = in_own_process("os.fsync = lambda _: os.kill(os.getpid(), 9)", arguments)
    killed.communicate()
    assert killed.returncode == -9
    assert before.items() <= contents().items()
    kit(*arguments)
    assert contents()[written] != before[written]
    assert contents().keys() == before.keys() or arguments[0] in ("list", "convert")


def test_a_full_disk_leaves_the_old_file(writer):
    before = contents()
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))"
    said = in_own_process(f"sys.dont_write_bytecode = True; {limit}", writer[0]).communicate()[1]
    assert "cannot write it" in said and "Traceback" not in said
    assert contents() == before


def test_a_read_only_folder_is_named(kit, writer, monkeypatch):
    """Permissions do not bind root, so the refusal is made here."""
    real_open, real_path_open, before = os.open, Path.open, contents()

    def refuse(writes, opener, *arguments, **options):
        if writes:
            raise PermissionError(13, "Permission denied")
        return opener(*arguments, **options)

    with monkeypatch.context() as patch:
        patch.setattr(os, "open", lambda p, f, *a: refuse(f & os.O_CREAT, real_open, p, f, *a))
        patch.setattr(
            Path, "open", lambda p, mode="r", **k: refuse("w" in mode, real_path_open, p, mode, **k)
        )
        assert "Permission denied. Nothing was changed" in kit(*writer[0], status=1).err
    assert contents() == before


def test_runs_at_the_same_time_keep_each_others_columns():
    source, names = write_cruise(COLUMNS), [f"column{k}" for k in range(4)]
    slowly = "import time; os.fsync = lambda _: time.sleep(0.3)"
    runs = [in_own_process(slowly, ["manage", source, "-Acg", f"-I{name}"]) for name in names]
    assert all("added" in run.communicate()[1] for run in runs)
    assert sorted(mgd77kit.read(f"{NAME}.nc").extra_names) == names


def test_adding_a_column_does_not_hide_that_the_source_changed(kit):
    source = write_cruise(COLUMNS)
    kit("convert", source, "-Tc")
    os.utime(source, (1e9, 1e9))
    assert kit("list", NAME).err == ""
    write_cruise(COLUMNS | {"depth": COLUMNS["depth"] + 1})
    kit("manage", f"{NAME}.nc", "-Acg", "-Inormal")
    assert "older than its source" in kit("list", NAME).err


@pytest.mark.skipif(sys.platform == "win32", reason="there are no locks on Windows")
def test_ctrl_c_as_a_lock_is_taken_leaves_no_lock_file(monkeypatch):
    import fcntl

    flock = fcntl.flock

    def interrupted(*_):
        monkeypatch.setattr(fcntl, "flock", flock)
        raise KeyboardInterrupt

    Path("empty").mkdir()
    monkeypatch.setattr(fcntl, "flock", interrupted)
    with pytest.raises(KeyboardInterrupt), locked(Path("empty/table.e77")):
        pass
    assert not list(Path("empty").iterdir())
