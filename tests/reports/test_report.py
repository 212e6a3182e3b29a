"""The review page, used in a browser as a reviewer would."""

import re
from pathlib import Path

import numpy as np
import pytest
from helpers import cruise_of, track, write_cruise, write_errata
from selenium.webdriver import ActionChains

import mgd77kit


def test_the_listing_shows_exactly_the_decisions_made_on_a_real_cruise(kit, page, data):
    source = data / "cruises/elt03.m77t"
    kit("report", source)
    review = page("elt03.html")
    assert review.text("#verdict").startswith("Needs review")
    assert "25 of 1599 records removed" in review.text("#effect")
    review.press("records 638\N{EN DASH}647", "place")
    assert review.all("#profiles")[0].get_attribute("data-records") == "598-687"
    review.press("records 638\N{EN DASH}647", "N")
    review.press("mag spike, mtf1 follows a bad mag", "Y")
    assert "15 of 1599 records removed" in review.text("#effect")
    kit("manage", source, "-A", "E77", "--errata", review.save())

    columns = "-Flon,lat,depth,mtf1,mag"
    expected = kit("list", source, columns).numbers
    expected[999, 3:] = np.nan
    expected = np.delete(expected, np.r_[470:475, 476, 804:813], axis=0)
    np.testing.assert_array_equal(kit("list", "elt03", columns).numbers, expected)
    assert "verified by Test script" in kit("info", "elt03", "-Mh").out


def test_a_published_table_comes_back_with_only_the_change_made(kit, page, data):
    published = data / "errata/01010221.e77"
    kit("report", data / "cruises/01010221.mgd77", "--errata", published, "--output=a.html")
    review = page("a.html")
    assert "32 of 10178 records removed" in review.text("#effect")
    assert "mag recomputed" in review.text("#effect")
    review.press("Anomaly differs", "N")
    assert "mag recomputed" not in review.text("#effect")
    before, after = mgd77kit.read_errata(published), mgd77kit.read_errata(review.save())
    assert [x[:-1] for x in after.record_lines] == [
        (x.flag.replace("?", "N"), *x[1:-1]) for x in before.record_lines
    ]
    pairs = zip(before.header_lines, after.header_lines, strict=True)
    assert [new[:4] for old, new in pairs if old[:-1] != new[:-1]] == [("N", "E", "mag", "07")]


def test_following_the_advice_is_the_automatic_review(kit, page):
    kit("demo")
    kit("report", "synth001")
    review = page("synth001.html")
    review.all("#follow")[0].click()
    assert review.text("#verdict").startswith("All decided")
    kit("manage", "synth001", "-Ae", "--errata", review.save())
    by_page = kit("list", "synth001").out
    kit("sniff", "synth001", "-De", "--review=auto")
    kit("manage", "synth001", "-Ae+f")
    assert kit("list", "synth001").out == by_page


def test_text_stays_text_and_a_draft_stays_unverified(kit, page):
    markup = "</script><img src=x onerror=alert(1)><!--"
    columns = track(50, faa=1)
    source = write_cruise(columns, header={2: f"{'':18}<b>$title</b>"})
    table = write_errata(columns, [f"?-E-faa-02: {markup} [10]"], status="N")
    kit("report", source, "--errata", table)
    review = page("99010001.html")
    assert markup in review.all("#findings")[0].get_attribute(
        "textContent"
    ) and "<b>$title</b>" in review.text("#about")
    assert not review.all("img")
    draft = mgd77kit.read_errata(review.save("#draft"))
    assert (draft.verified, draft.header_lines[0].flag) == (False, "?")


def test_one_spike_shows_among_half_a_million_records(kit, page):
    index = np.arange(500_000)
    columns = track(500_000, 1, depth=np.round(4000 + 300 * np.sin(index / 9000), 1))
    columns["depth"][333_333] = 900
    mgd77kit.write(cruise_of(columns), "big.nc")
    kit("report", "big")
    review = page("big.html")
    assert review.count_pixels([213, 94, 0]) == 0
    review.press("spike", "Y")
    assert review.count_pixels([213, 94, 0]) > 5


@pytest.mark.parametrize("density", [1, 2])
def test_the_pointer_reads_and_zooms_a_profile(kit, page, density):
    kit("report", write_cruise(track(101, depth=4000 + np.arange(101))))
    review = page("99010001.html")
    review.resize(1200, 900, density)
    profiles, plot = review.all("#profiles")[0], review.all("#profiles .overlay")[0]
    assert plot.get_property("width") == density * plot.size["width"]

    def pointer_at_record_51():
        # The left margin is 48 pixels wider than the right.
        return ActionChains(review.browser, duration=0).move_to_element_with_offset(plot, 24, 40)

    pointer_at_record_51().click().perform()
    assert review.text("#readout").startswith("record 51 ")
    assert review.text("#profiles .value") == "4050"
    assert profiles.get_attribute("data-records") == "1-101"
    # Backwards, and out of the plot.
    pointer_at_record_51().click_and_hold().move_by_offset(-450, 0).release().perform()
    assert profiles.get_attribute("data-records") == "1-51"
    pointer_at_record_51().double_click().perform()
    assert profiles.get_attribute("data-records") == "1-101"
    assert review.browser.get_log("browser") == []


def test_axis_labels_are_round_and_never_collide(kit, page):
    kit("report", write_cruise(track(5, depth=4000)))
    browser = page("99010001.html").browser

    def labels(low, high):
        """The text, middle and width of each label along a new plot's x axis."""
        return browser.execute_script(
            """const plot = new Plot(document.getElementById('profiles'), {caption: []});
            const found = [];
            plot.pen.fillText = (text, x) => plot.pen.textAlign === 'center'
                && found.push([text, x, plot.pen.measureText(text).width]);
            plot.reset([...arguments], [0, 1]);
            return found;""",
            low,
            high,
        )

    assert [text for text, _, _ in labels(-0.05, 0.65)] == ["0", *(f"0.{k}" for k in range(1, 7))]
    _, middles, widths = zip(*labels(1e11, 1e11 + 10), strict=True)
    assert np.diff(middles).min() > max(widths)
    assert labels(5, 5) == []


def test_the_index_ranks_cruises_by_need(kit):
    write_cruise(track(depth=4000 + np.arange(600)), "a clean & tidy")
    write_cruise(track(depth=[12000] * 3 + list(range(4000, 4597))), "index")
    write_cruise(track(twt=5.5 + np.arange(600) / 750, depth=(4125 + np.arange(600)) / 1.8288), "z")
    kit("report", "--output=pages")
    links = re.findall(r'href="./(.*?)">(.*?)<', Path("pages/index.html").read_text())
    assert links == [
        ("z.html", "z"),
        ("index_.html", "index"),
        ("a%20clean%20%26%20tidy.html", "a clean &amp; tidy"),
    ]
    assert not re.search(r'(src|href)="http', Path("pages/z.html").read_text())


def test_someone_elses_page_and_another_versions_table_are_refused(kit):
    source = write_cruise(track(5))
    assert (
        "another version" in kit("report", source, "--errata", write_errata(track(6)), status=1).err
    )
    Path("99010001.html").write_text("my notes")
    assert "is kept" in kit("report", source, status=1).err


def test_repairs_are_previewed_as_they_are_listed_and_not_counted_as_flagged(kit, page):
    columns = track(20, faa=10, gobs=978700)
    lines = [
        "?-E-faa-10: a tare {repair: add -14} [3-8]",
        "?-E-faa-10: a scale {repair: times 2} [7-10]",
        "Y-E-faa-10: a step {repair: add 1} [15-16]",
        "?-E-gobs-10: the meter {repair: add -14} [3-8]",
        "?-E-faa-06: afresh [Recompute]",
    ]
    table = write_errata(columns, lines, [("Y", 4, "0-W-0")])
    kit("report", write_cruise(columns), "--errata", table)
    review = page("99010001.html")

    assert "Repairs records 3\N{EN DASH}8" in review.all("#findings")[0].get_attribute(
        "textContent"
    )
    review.press("a tare", "Y")
    review.press("a scale", "Y")
    assert review.text("#effect").endswith("faa flagged in 1, faa repaired in 9")
    expected = [10, 10, -4, np.nan, -4, -4, -8, -8, 20, 20, 10, 10, 10, 10, 11, 11, 10, 10, 10, 10]
    np.testing.assert_array_equal(review.listed("faa"), expected)
    kit("manage", "99010001.mgd77", "-Ae", "--errata", review.save())
    np.testing.assert_array_equal(kit("list", "99010001.nc", "-Ffaa").column, expected)
    review.press("the meter", "Y")
    review.press("afresh", "Y")
    recomputed = review.listed("faa")
    np.testing.assert_allclose(
        recomputed - recomputed[0], [0, 0, -14, np.nan, *[-14] * 4, *[0] * 12], atol=1e-4
    )
