"""A name that is both a folder's and a cruise's."""

import os
from pathlib import Path

import pytest

import mgd77kit

TRACK = "lon\tlat\tdepth\n-110\t25\t3000\n-110.01\t25\t3010\n"


def make(*names):
    for path in map(Path, names):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(TRACK if path.suffix in (".xyz", ".csv") else "notes\n")


def found(kit, name):
    done = kit("path", name)
    return [Path(os.path.relpath(line)).as_posix() for line in done.out.splitlines()], done.err


@pytest.mark.parametrize("inside", ["baja/a.xyz", "baja/a.csv", "baja/1990/a.xyz"])
def test_a_folder_that_loses_to_a_file_of_its_name_is_pointed_out(kit, inside):
    make("baja.xyz", inside)
    paths, said = found(kit, "baja")
    assert paths == ["baja.xyz"] and "write baja/" in said
    assert found(kit, "baja.xyz") == (["baja.xyz"], "")
    assert found(kit, "baja/") == ([inside], "")


@pytest.mark.parametrize("inside", [[], ["ELT03.m77t"], ["data/elt03.m77t", "data/other.m77t"]])
def test_a_folder_of_the_cruises_own_things_is_not(kit, inside):
    make("source.xyz", "elt03/notes.txt", *(f"elt03/{name}" for name in inside))
    mgd77kit.write(mgd77kit.read("source.xyz"), "elt03.nc")
    assert found(kit, "elt03") == (["elt03.nc"], "")
