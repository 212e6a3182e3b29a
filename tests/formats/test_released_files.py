"""Files that released versions wrote. They are never regenerated, and every version must read them.

Format 1 is the first 520 records of the synthetic cruise with normal gravity added, and a table
that scales faa by 10, shifts it by -2 and flags mag in records 11 to 20.

Format 2 is twelve made-up records with faa from 10 to 21, eot 30 and mag 5, and the table of
repairs beside them. Its folder `compiled` is a study; see compilation/test_persons_work.py.
"""

import shutil

import numpy as np
import pytest
from helpers import ROOT

import mgd77kit
from mgd77kit.underway.config import read_config

RELEASED = ROOT / "tests" / "released"


@pytest.mark.parametrize("apply_again", [False, True])
def test_format_1(kit, apply_again):
    shutil.copytree(RELEASED / "1", ".", dirs_exist_ok=True)
    if apply_again:
        assert "warning" not in kit("manage", "synth001.nc", "-AE77+f").err
    stored = mgd77kit.read("synth001.nc")
    assert (len(stored), stored["faa"][-1], stored.extra_names) == (520, -20, ["normal"])
    assert stored.header["Project_Cruise_Leg"] == "SYNTHETIC DATA, NOT MEASUREMENTS"
    rows = kit("list", "synth001.nc", "-Ftime,lon,lat,twt,depth,mtf1,mag,gobs,eot,faa").rows
    assert len(rows) == 519
    # The text record that it was made from: ...0839000-2963494-129539571060262045196881374763...
    assert " ".join(rows[-1]) == (
        "2010-06-15T08:39:00 -129.53957 -29.63494 6.0262 4519.6 37476.3 -163.2 979276.4 41.1 -202"
    )
    missing = [np.flatnonzero(column == "NaN").tolist() for column in np.array(rows).T]
    assert (missing[0], missing[4], missing[6]) == ([298], [498], list(range(9, 19)))
    assert kit("list", "synth001.nc", "-Fnormal").column[-1] == pytest.approx(979296.42, abs=0.01)
    assert "verified by mgd77kit automatic review" in kit("info", "synth001.nc", "-Mh").out


def test_configuration_with_every_key_of_format_1():
    config = read_config(RELEASED / "1" / "cruise.toml")
    assert (config.cruise.id, config.gravity.filters) == ("SIM", (360, 480))
    assert (config.tie[0].time, config.tie[0].mistie) == (963427200, 2.8)
    assert (config.extra[0].name, config.header) == ("more", {"Country": "None"})


@pytest.mark.parametrize("apply_again", [False, True])
def test_format_2(kit, apply_again):
    shutil.copytree(RELEASED / "2", ".", dirs_exist_ok=True)
    if apply_again:
        assert "warning" not in kit("manage", "leg.nc", "-AE77+f").err
    result = kit("list", "leg.nc", "-Ffaa,mag")
    assert not result.err
    faa = [10, 11, -2, np.nan, 0, 1, 16, 17, 48, 49, 20, 21]
    mag = [-5, -4, -3, -2, *[5] * 8]
    np.testing.assert_allclose(result.numbers.T, [faa, mag])
