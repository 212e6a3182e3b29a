"""A study reviewed in Chromium, from the map to the updated grid."""

from pathlib import Path

import numpy as np
import pytest
from browser import StudyPage, served
from studies import make_study, table, truth

import mgd77kit

pytestmark = pytest.mark.usefixtures("gmt")


def listed(cruise):
    rows = mgd77kit.list_cruises(f"study/cleaned/{cruise}.nc", "lon,lat,faa")
    return rows.faa - truth(rows.lon, rows.lat)


def missing(cruise):
    return list(np.flatnonzero(listed(cruise).isna()) + 1)


def test_from_the_map_to_a_cruise_through_the_queue_and_into_the_grid(page, chromium, monkeypatch):
    make_study(monkeypatch)
    with served("--reviewer=Test <i>script</i>") as (_, address):
        study = StudyPage(chromium, address)
        assert study.node(-159.57, 0.3) > truth(-159.57, 0.3) + 3

        start = study.pixel_at(-159.5, 0.5)
        study.drag(start, start + 15, start + 30)
        np.testing.assert_allclose(study.pixel_at(-159.5, 0.5), start + 30, atol=1)
        study.drag(study.pixel_at(-159.2, 0.6 + 0.8 / 3))
        study.wait_for(".ready h1", "slant")
        assert study.text("#readout").startswith("record 81")
        study.type("g80-82\nf")
        study.wait_for("#saved", "is saved in the study")
        assert "By hand: flagged [80-82]" in table("slant").read_text()
        study.all("#back")[0].click()
        study.wait_for(".study.ready")

        study.drag(study.pixel_at(-159.495, 0.303), holding="shift")  # a crossover's second side
        study.wait_for(".ready h1", "north")
        assert study.text("#readout").startswith("record 31")
        study.all("#back")[0].click()
        study.wait_for(".study.ready")

        assert [x.text for x in study.all("#choices button")] == [
            "Repair 20 values r",
            "Remove 20 values x",
            "Keep k",
        ]
        assert study.count_pixels([209, 0, 176]) > 100 and study.count_pixels([213, 94, 0]) > 20
        study.key("x")
        study.key("u")
        assert study.text("#progress") == "3 open, 0 answered"
        study.key("r")
        assert study.text("#words").startswith("It wavers <b>so</b>")
        study.key("x")
        assert study.text("#progress") == "1 open, 2 answered"
        assert "Removed by Test <i>script</i>" in study.text("#queue") and not study.all(
            "#queue i i"
        )
        assert "changes to 3 cruises" in study.text("#outcome")

        study.type("m")
        study.wait_for("#outcome", "→")
        study.wait_for("#update:enabled")
        assert study.node(-159.57, 0.3) == pytest.approx(truth(-159.57, 0.3), abs=0.5)
        assert study.text("#progress") == "1 open, 2 answered"
        assert chromium.get_log("browser") == []
    assert np.abs(listed("east")).max() < 0.06
    assert (missing("north"), missing("slant")) == ([20, 21, 22, 70], [80, 81, 82])

    offline = page("study/pages/east.html")
    assert "1 question" in offline.text("#verdict")
    offline.all("#back")[0].click()
    assert chromium.current_url == Path("study/index.html").resolve().as_uri()
    offline.browser.find_element("link text", "east").click()
    assert chromium.current_url.endswith("pages/east.html")
