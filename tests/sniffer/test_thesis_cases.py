"""The cases of Chandler (2006), rebuilt by damaging real cruises and taken through the chain."""

from pathlib import Path

import numpy as np
import pytest
from helpers import accept_all, json_findings, real_columns, write_cruise

import mgd77kit

pytestmark = pytest.mark.usefixtures("gmt")


@pytest.fixture
def cleaned(kit, data):
    """Accept every proposal, and return the table and the listed column by record."""

    def run(columns, name, *options):
        source = write_cruise(columns)
        grids = f"-Gdepth,{data}/grids/relief_10m.nc", f"-Gfaa,{data}/grids/faa_30m.nc"
        kit("sniff", source, "-De", *grids, *options)
        accept_all("99010001.e77")
        kit("manage", source, "-A", "E77")
        values = kit("list", "99010001", f"-F{name}:").column
        stored = mgd77kit.read("99010001.nc")
        good = ~(stored.flagged("lat") | stored.flagged(name))
        assert (
            len(kit("list", "99010001", f"-F{name.upper()}").rows)
            == np.isfinite(values[good]).sum()
        )
        return Path("99010001.e77").read_text(), np.where(good, values, np.nan)

    return run


def share_right(found, truth, tolerance):
    return np.mean(np.abs(found - truth)[np.isfinite(truth)] <= tolerance)


@pytest.mark.parametrize("name", ["01010221.mgd77", "nbp0403.m77t"])
def test_faa_a_tenth(cleaned, name):
    truth = real_columns(name, slice(12000))
    table, faa = cleaned(truth | {"faa": truth["faa"] / 10}, "faa")
    assert "Recommended: [10]" in table
    assert share_right(faa, truth["faa"], 0.51 + 12 * (name == "01010221.mgd77")) > 0.98


def test_faa_shifted_by_990_with_custom_limits(cleaned):
    truth = real_columns("nbp0403.m77t", slice(3000, 15000))
    del truth["gobs"]
    Path("limits").write_text("#abbrev min max maxSlope maxArea\nfaa -1000 550 100 50000\n")
    shifted = np.maximum(truth["faa"] - 990, -999.8)  # the format holds no more
    _, faa = cleaned(truth | {"faa": shifted}, "faa", "-Llimits")
    intact = shifted > -999.8
    assert share_right(faa[intact], truth["faa"][intact], 8) > 0.98
    assert np.isnan(faa[~intact]).all()


def test_a_track_interpolated_the_wrong_way_round_the_world(cleaned):
    truth = real_columns("dme28.m77t")
    at = np.abs(np.diff(truth["lon"])).argmax()
    lon, span = truth["lon"].copy(), slice(at - 20, at + 22)
    lon[span] = np.linspace(lon[at - 20], lon[at + 21], 42)
    _, found = cleaned(truth | {"lon": lon}, "lon")
    assert np.flatnonzero(np.isnan(found)).tolist() == list(range(at - 19, at + 21))


def test_lost_bottom(cleaned):
    truth = real_columns("nbp9707.m77t", slice(2000, 12000))
    depth = truth["depth"].copy()
    depth[4000:4400] = np.random.default_rng(1).normal(1500, 20, 400)
    _, found = cleaned(truth | {"depth": depth}, "depth")
    assert np.isnan(found[4000:4400]).all()
    assert (
        share_right(
            np.delete(found, range(4000, 4400)), np.delete(truth["depth"], range(4000, 4400)), 0.05
        )
        > 0.995
    )


@pytest.mark.parametrize(
    ("factor", "answer"),
    [(1.8288, "1.8288"), (1 / 1.87, "0.5468"), (10, "10"), (0.75, "0.75"), (750, "750")],
)
def test_depth_in_other_units(cleaned, factor, answer):
    truth = real_columns("rc2107.m77t")
    del truth["twt"]
    table, depth = cleaned(truth | {"depth": truth["depth"] / factor}, "depth")
    assert f"Recommended: [{answer}]" in table
    assert (
        share_right(depth, truth["depth"], 0.025 * truth["depth"][np.isfinite(truth["depth"])] + 40)
        > 0.97
    )


@pytest.mark.parametrize("grids", [[], ["faa_alaska_2m"], ["faa_30m"]])
def test_dummy_whose_faa_really_is_a_tenth(data, kit, grids):
    options = [f"-Gfaa,{data}/grids/{grid}.nc" for grid in grids]
    done = kit("sniff", data / "cruises/dummy.mgd77", *options, "--json")
    assert [f["answer"] for f in json_findings(done, field="faa", code="02")] == ["10"]


@pytest.mark.parametrize("decimation", ["-Hb", "-Hd", "-Hf", "-H"])
def test_hawaii_needs_no_scale_and_its_mag_is_off_igrf(data, kit, decimation):
    grid = f"-Gdepth,{data}/grids/relief_hawaii_2m.nc"
    done = kit("sniff", data / "cruises/01010221.mgd77", grid, decimation, "--json")
    fit = json_findings(done, field="depth", code="01")[0]["evidence"]
    assert fit["slope"] == pytest.approx(1, abs=0.02)
    assert fit["decimated"] == (decimation == "-Hf")
    assert json_findings(done, code="02") == []
    (mag,) = json_findings(done, field="mag", code="07")
    assert "differs from mtf1-IGRF" in mag["message"]
    assert -90 < mag["evidence"]["median_difference"] < -70
