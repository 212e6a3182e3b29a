"""The automatic review against the model-labelled stretches of real cruises."""

import csv
import io

import numpy as np
import pytest

import mgd77kit

LABELLED = ("nbp0403", "rc2708", "v2901", "v3409", "01010221", "ew9704", "ew0007")


def cleaned(kit, data, name, with_grids):
    """The source's path, after the whole chain has made NAME.nc from it."""
    found = [x for x in data.glob(f"*/{name}.*") if x.suffix in (".m77t", ".mgd77")]
    if not found:
        kit(
            "convert",
            *data.glob(f"indian_ocean/{name}.*"),
            "--xyz=lon,lat,faa",
            "-Tm",
            "--output=.",
        )
    source = found[0] if found else f"{name}.m77t"
    grids = [f"-Gdepth,{data}/grids/relief_10m.nc", f"-Gfaa,{data}/grids/faa_30m.nc"]
    kit("sniff", source, "-De", "--review", "auto", *grids * with_grids)
    kit("manage", source, "-A", "E77")
    return source


@pytest.mark.parametrize(
    ("name", "with_grids"), [(x, True) for x in LABELLED] + [(x, False) for x in LABELLED[:4]]
)
def test_each_label_comes_out_right(kit, data, gmt, name, with_grids):
    stored = mgd77kit.read(cleaned(kit, data, name, with_grids))
    labels = csv.DictReader(io.StringIO((data / "labels.tsv").read_text()), delimiter="\t")
    mine = [label for label in labels if label["cruise"] == name]
    assert mine
    for label in mine:
        record, values = kit("list", f"{name}.nc", f"-Frecno,{label['field']}").numbers.T
        listed = np.full(stored.size, np.nan)
        listed[record.astype(int)] = values
        rows = slice(int(label["first"]) - 1, int(label["last"]))
        known = np.isfinite(stored[label["field"]][rows])
        change = (listed - stored[label["field"]])[rows][known]
        if label["label"] == "keep":
            np.testing.assert_allclose(change, 0, atol=1e-3)
        elif label["label"] == "remove":
            assert np.isnan(change).mean() >= 0.9
        else:  # by one second, or gone where that is not enough
            assert np.isfinite(change).mean() > 0.5
            np.testing.assert_allclose(change[np.isfinite(change)], 760, atol=20)


def test_01010221_agrees_with_itself_once_mended(kit, data, gmt):
    cleaned(kit, data, "01010221", True)
    differences = mgd77kit.cross("01010221.nc", "depth").columns()["difference"]
    assert len(differences) > 130 and np.sqrt(np.mean(differences**2)) < 120
    assert len(kit("list", "01010221.nc", "-FDEPTH").rows) >= 0.95 * 4407
