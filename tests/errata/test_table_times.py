"""Errata that were made before an XYZ table's times, or their zone, could be read."""

from pathlib import Path

import numpy as np
import pytest

import mgd77kit


@pytest.mark.parametrize(
    ("heading", "stamp"), [("time_utc", "0.333"), ("time (UTC+10)", "2010-06-03T08:0{}:00.00")]
)
def test_they_still_fit_their_records(heading, stamp):
    rows = "".join(f"2010-06-03T08:0{k}:00,{80 + k * 0.003},1.5,4500\n" for k in range(5))
    Path("w.csv").write_text(f"{heading},lon,lat,depth\n{rows}")
    lines = "".join(f"Y\tw\t{stamp.format(k)}\t{k + 1}\t0-L-0\t VAL: depth\n" for k in (1, 3))
    title = "# Cruise w ID W MGD77 FILE VERSION: 00000000 N_RECS: 5\n"
    Path("w.e77").write_text(f"{title}Y Errata table verification status\n{lines}")
    cruise = mgd77kit.apply_errata("w.csv", "w.e77")
    assert np.flatnonzero(cruise.flagged("depth")).tolist() == [1, 3]
