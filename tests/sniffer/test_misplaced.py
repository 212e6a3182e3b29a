"""Faults of position and time that leave a track which a ship could have sailed."""

import numpy as np
import pytest
from helpers import blamed, cruise_of, track, write_cruise, write_grid

from mgd77kit.gmt.grids.grid import Grid
from mgd77kit.sniffer.run import examine
from mgd77kit.sniffer.survey import Settings

SIZE = 5000


def floor(lon, lat):
    """Hills that are alike in no two hemispheres, and repeat at no distance."""
    return 4000 + 500 * np.sin(7 * lon + lat) + 400 * np.sin(2.9 * lon + 1) + 20 * lat


@pytest.fixture
def relief(gmt):
    write_grid("z.nc", lambda x, y: -floor(x, y), (-180, 180, -25, 25), 0.1)
    return (("depth", Grid.parse("z.nc")),)


def sound():
    columns = track(SIZE)
    return columns | {"depth": floor(columns["lon"], columns["lat"])}


def found(columns, check, grids=()):
    findings = examine(cruise_of(columns), Settings(grids=grids, automatic_review=True))[1]
    return [finding for finding in findings if finding.check == check], findings


@pytest.mark.parametrize(("east", "north", "bearing"), [(0, 3, 0), (2, 0, 90), (-3, -3, 225)])
def test_a_displaced_stretch_is_named_with_its_shift_and_goes_alone(east, north, bearing):
    columns = sound()
    columns["lat"][1200:1600] += north / 111.2
    columns["lon"][1200:1600] += east / 111.2 / np.cos(np.radians(20.2))
    (finding,), findings = found(columns, "displaced")
    assert finding.evidence["km"] == pytest.approx(np.hypot(east, north), abs=0.02)
    assert abs((finding.evidence["bearing"] - bearing + 180) % 360 - 180) < 1
    assert blamed([f for f in findings if f.is_error]) == list(range(1201, 1601))


def test_two_jumps_the_same_way_are_no_displacement():
    columns = sound()
    columns["lat"][1200:] += 0.03
    columns["lat"][1600:] += 0.03
    assert found(columns, "displaced")[0] == []


@pytest.mark.parametrize("names", [("lat",), ("lon",), ("lon", "lat")])
def test_a_whole_cruises_lost_sign_is_put_back(kit, relief, names):
    truth = sound()
    path = write_cruise(truth | {name: -truth[name] for name in names})
    kit("sniff", path, "-De", "--review", "auto", "-Gdepth,z.nc")
    kit("manage", path, "-A", "E77")
    listed = kit("list", path.stem, "-Flon,lat,depth").numbers
    expected = np.column_stack([truth[name] for name in ("lon", "lat", "depth")])
    np.testing.assert_allclose(listed[:, :2], expected[:, :2], atol=1e-5)
    np.testing.assert_allclose(listed[:, 2], expected[:, 2], atol=0.06)


def test_a_sound_cruise_is_neither_mirrored_nor_late(relief):
    assert not [f for f in found(sound(), "", relief)[1] if f.check in ("hemisphere", "lag")]


@pytest.mark.parametrize(("hours", "words"), [(3, "3 h too early"), (-5, "5 h too late")])
def test_a_column_merged_hours_off_is_named_with_its_lag(relief, hours, words):
    columns = sound()
    columns["depth"] = floor(columns["lon"] + 0.003 * 60 * hours, columns["lat"])
    (finding,), _ = found(columns, "lag", relief)
    assert words in finding.message and finding.removes and finding.ranges == [[1, SIZE]]


def test_positions_drawn_across_a_gap_are_named():
    """The ship sails 200 legs, and the fixes cover a fifth of the way."""
    step = np.where((np.arange(SIZE) > 2000) & (np.arange(SIZE) <= 2200), 0.0006, 0.003)
    columns = sound() | {"lon": -159.9 + np.cumsum(step)}
    columns["depth"] = 4000 + 700 * np.sin(np.arange(SIZE) / 7)
    (finding,), _ = found(columns, "drawn-track")
    ((first, last),) = finding.ranges
    assert finding.needs_person and abs(first - 2001) < 15 and abs(last - 2201) < 15
