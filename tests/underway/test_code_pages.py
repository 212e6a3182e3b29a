"""Names in a configuration that was not saved as UTF-8."""

from pathlib import Path

import pytest

import mgd77kit

pytestmark = pytest.mark.usefixtures("hour")


def reduce(kit, name, page, first_line="", status=0):
    """Return the name as the cruise has it, and the warnings or the error."""
    text = f'{first_line}\n[cruise]\nid = "SIM"\n[navigation]\nfiles = "nav"\n'
    Path("c.toml").write_bytes(f'{text}[header]\nChief_Scientist = "{name}"\n'.encode(page))
    said = kit("reduce", "c.toml", "--output=sim.nc", status=status).err
    return ("" if status else mgd77kit.read("sim.nc").header["Chief_Scientist"]), said


@pytest.mark.parametrize(
    ("name", "page", "first_line"),
    [
        ("Jörg Müller", "cp1252", ""),
        ("Jörg Müller", "cp1250", ""),
        ("Иванов", "utf-16", ""),
        ("Иванов", "cp1251", "# coding: cp1251"),
        ("Dvořák", "cp1250", "# -*- coding: windows-1250 -*-"),
        ("表ソ山田", "cp932", "# coding: cp932"),  # whose second bytes include a backslash
        ("Иванов", "utf-8", "# coding: cp1251"),  # saved again since
        ("Smith", "cp1251", "# Рейс 12"),
    ],
)
def test_names_that_can_be_known_are_kept(kit, name, page, first_line):
    read, said = reduce(kit, name, page, first_line)
    assert read == name and "UTF-8" not in said


@pytest.mark.parametrize("name", ["Søren Muñoz", "Conceição", "Þórður", "«Hespérides», 5 m³"])
def test_western_letters_that_another_page_reads_otherwise_are_shown(kit, name):
    read, said = reduce(kit, name, "cp1252")
    assert read == name and name in said and "line 7" in said


@pytest.mark.parametrize(
    ("name", "page"),
    [
        ("Иванов", "cp1251"),
        ("Παππάς", "cp1253"),
        ("Wałęsa", "cp1250"),
        ("山田", "cp932"),
        ("王伟", "gbk"),
        ("김민준", "cp949"),
        ("Müller", "cp850"),
    ],
)
def test_names_that_would_be_garbled_are_refused(kit, name, page):
    said = reduce(kit, name, page, status=1)[1]
    assert "line 7" in said and "save it as UTF-8" in said and not Path("sim.nc").exists()


def test_a_code_page_that_does_not_exist(kit):
    assert "cp9999" in reduce(kit, "Müller", "cp1252", "# coding: cp9999", status=1)[1]
