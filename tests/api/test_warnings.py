"""In Python, what cannot be read is never NaN without a warning."""

import warnings
from pathlib import Path

import numpy as np
import pytest
from helpers import track, write_cruise

import mgd77kit

USES = {
    "column": lambda file: mgd77kit.read(file)["depth"],
    "read_all": lambda file: mgd77kit.read_all(file)[0]["depth"],
    "to_pandas": lambda file: mgd77kit.read(file).to_pandas(),
    "to_xarray": lambda file: mgd77kit.read(file).to_xarray(),
    "write": lambda file: mgd77kit.write(mgd77kit.read(file), "out.nc"),
    "write text": lambda file: mgd77kit.write(mgd77kit.read(file), "out.m77t"),
    "list": lambda file: mgd77kit.list_cruises(file, "depth"),
    "list in memory": lambda file: mgd77kit.list_cruises(mgd77kit.read(file), "depth"),
    "cross in memory": lambda file: mgd77kit.cross(mgd77kit.read(file), "depth"),
    "describe": mgd77kit.describe,
    "stats": mgd77kit.stats,
    "convert": lambda file: mgd77kit.convert(file, "c"),
    "batch": lambda file: list(mgd77kit.batch(lambda cruise: cruise["depth"], file)),
}


def damaged(form):
    if form == "xyz":
        Path("a.xyz").write_text("lon,lat,depth\n80,1,4000\n80.01,1,04x000\n80.02,1,4000\n")
        return "a.xyz"
    file = write_cruise(track(3, depth=np.array([4000, 4321, 4000.0])), "a")
    if form == "m77t":
        mgd77kit.write(mgd77kit.read(file), file := Path("b.m77t"))
    sound = b"4321" if form == "m77t" else b"043210"
    file.write_bytes(file.read_bytes().replace(sound, b"04x000"))
    return file


def warnings_of(call):
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        call()
    return [each for each in said if each.category is UserWarning]


@pytest.mark.parametrize("form", ["xyz", "mgd77", "m77t"])
@pytest.mark.parametrize("use", USES)
def test_a_damaged_cell_is_told_once_at_the_caller_s_line(form, use):
    file = damaged(form)
    said = [x for x in warnings_of(lambda: USES[use](file)) if "04x000" in str(x.message)]
    assert [each.filename for each in said] == [__file__]


def test_a_damaged_position_is_told_on_reading():
    Path("a.xyz").write_text("lon,lat\n80,1\n8O,1\n")
    with pytest.warns(UserWarning, match="line 3: lon '8O'"):
        mgd77kit.read("a.xyz")


def test_an_impossible_date_is_told_in_python_and_by_list(kit):
    Path("a.m77t").write_text("a\t0\t19850228\t1200\t1\t2\na\t0\t19850230\t1200\t1\t2\n")
    with pytest.warns(UserWarning, match="record 2: 19850230 1200"):
        assert np.isnan(mgd77kit.read("a.m77t")["time"][1])
    assert "19850230" in kit("list", "a.m77t", "-Fatime").err


def test_a_sound_cruise_gives_no_warning():
    file = write_cruise(track(3, depth=np.full(3, 4000.0)), "a")
    assert not warnings_of(lambda: mgd77kit.read(file).to_pandas())
