from pathlib import Path

import pytest
import sea
from sea import NEW_YEAR

import mgd77kit


@pytest.fixture
def reduced(kit):
    """Reduce the log `nav`, with more keys of [navigation] and more sections."""

    def run(more="", files="nav*", status=0):
        Path("c.toml").write_text(f'[cruise]\nid = "SIM"\n[navigation]\nfiles = "{files}"\n{more}')
        done = kit("reduce", "c.toml", "--output=sim.nc", "--force", status=status)
        return (mgd77kit.read("sim.nc") if status == 0 else None), done.out + done.err

    return run


@pytest.fixture
def hour():
    voyage = sea.sail(3601, start=NEW_YEAR)
    sea.write_fixes("nav", voyage)
    return voyage
