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
def test_a_folder_of_other_cruises_wins_over_a_file_of_its_name(kit, inside):
    make("baja.xyz", inside)
    paths, said = found(kit, "baja")
    assert paths == [inside] and "baja.xyz" in said
    assert found(kit, "baja.xyz") == (["baja.xyz"], "")
    assert found(kit, "baja/") == ([inside], "")


@pytest.mark.parametrize(
    ("inside", "expected"),
    [
        ([], ["elt03.nc"]),
        (["listing.xyz"], ["elt03.nc"]),
        (["ELT03.m77t"], ["elt03.nc"]),
        (["data/elt03.m77t", "data/other.m77t"], ["elt03.nc"]),
        (["other.m77t"], ["elt03/other.m77t"]),
    ],
    ids=["no cruise", "a listing", "its download", "its download and more", "another cruise"],
)
def test_a_cruise_wins_only_over_a_folder_of_its_own_things(kit, inside, expected):
    make("source.xyz", "elt03/notes.txt", *(f"elt03/{name}" for name in inside))
    mgd77kit.write(mgd77kit.read("source.xyz"), "elt03.nc")
    assert found(kit, "elt03")[0] == expected
