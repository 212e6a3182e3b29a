"""The review page, used in a browser as a reviewer would."""

import os
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from helpers import cruise_of, track, write_cruise, write_errata
from selenium import webdriver
from selenium.webdriver import ActionChains
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.support.ui import WebDriverWait

import mgd77kit

OFFLINE = """--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
    --disable-component-update --disable-sync --window-size=1400,1000"""


class Page:
    def __init__(self, browser, file):
        self.browser, self.downloads = browser, Path("downloads").resolve()
        where = {"behavior": "allow", "downloadPath": str(self.downloads)}
        browser.execute_cdp_cmd("Browser.setDownloadBehavior", where)
        browser.get(Path(file).resolve().as_uri())
        WebDriverWait(browser, 60).until(lambda _: self.all(".ready"))

    def all(self, selector):
        return self.browser.find_elements("css selector", selector)

    def text(self, selector):
        return self.all(selector)[0].text

    def press(self, words, button):
        """In the first row of the findings that has these words."""
        self.browser.execute_script("document.querySelectorAll('details').forEach(d => d.open = 1)")
        row = next(row for row in self.all(".row") if words in row.text)
        row.find_element("css selector", f"button.{button}").click()

    def save(self, button="#save", name="Test script"):
        self.all("#reviewer")[0].send_keys(name)
        self.all(button)[0].click()
        saved = WebDriverWait(self.browser, 60).until(lambda _: list(self.downloads.glob("*.e77")))
        assert self.browser.get_log("browser") == []
        return saved[0].rename("saved.e77")

    def count_pixels(self, colour):
        """In the first profile."""
        return self.browser.execute_script(
            """const canvas = document.querySelector('#profiles canvas'), [r, g, b] = arguments[0];
            const d = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height).data;
            return d.filter((x, k) => k % 4 == 0 && d[k + 3] > 200
                && Math.hypot(x - r, d[k + 1] - g, d[k + 2] - b) < 20).length;""",
            colour,
        )


@pytest.fixture
def page():
    if not (shutil.which("chromium") and shutil.which("chromedriver")):
        pytest.skip("chromium and chromedriver are not on PATH; scripts/test installs them")
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in OFFLINE.split() + ["--no-sandbox"] * (os.geteuid() == 0):
        options.add_argument(flag)
    browser = webdriver.Chrome(options, Service(shutil.which("chromedriver")))
    yield lambda file: Page(browser, file)
    browser.quit()


def test_the_listing_shows_exactly_the_decisions_made_on_a_real_cruise(kit, page, data):
    source = data / "cruises/elt03.m77t"
    kit("report", source)
    review = page("elt03.html")
    assert review.text("#verdict").startswith("Needs review")
    assert "25 records removed" in review.text("#effect")
    review.press("records 638\N{EN DASH}647", "place")
    assert review.all("#profiles")[0].get_attribute("data-records") == "598-687"
    review.press("records 638\N{EN DASH}647", "N")
    review.press("mtf1 spike, mag spike", "Y")
    assert "15 records removed" in review.text("#effect")
    kit("manage", source, "-A", "E77", "--errata", review.save())

    columns = "-Flon,lat,depth,mtf1,mag"
    expected = kit("list", source, columns).numbers
    expected[997, 3:] = np.nan
    expected = np.delete(expected, np.r_[470:475, 476, 804:813], axis=0)
    np.testing.assert_array_equal(kit("list", "elt03", columns).numbers, expected)
    assert "verified by Test script" in kit("info", "elt03", "-Mh").out


def test_a_published_table_comes_back_with_only_the_change_made(kit, page, data):
    published = data / "errata/01010221.e77"
    kit("report", data / "cruises/01010221.mgd77", "--errata", published, "--output=a.html")
    review = page("a.html")
    assert "32 records removed" in review.text("#effect")
    assert "mag corrected" in review.text("#effect")
    review.press("Anomaly differs", "N")
    assert "mag corrected" not in review.text("#effect")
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
    assert markup in review.text("#findings") and "<b>$title</b>" in review.text("#about")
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
    screen = {"width": 1200, "height": 900, "deviceScaleFactor": density, "mobile": False}
    review.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
    review.all("#whole")[0].click()
    profiles, plot = review.all("#profiles")[0], review.all("#profiles .overlay")[0]
    assert plot.get_property("width") == density * plot.size["width"]

    def pointer_at_record_51():
        # The left margin is 45 pixels wider than the right.
        return ActionChains(review.browser, duration=0).move_to_element_with_offset(plot, 22, 0)

    pointer_at_record_51().click().perform()
    assert re.fullmatch("record 51 .* depth 4050", review.text("#readout"))
    assert profiles.get_attribute("data-records") == "1-101"
    # Backwards, and out of the plot.
    pointer_at_record_51().click_and_hold().move_by_offset(-500, 0).release().perform()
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
            """const plot = new Plot(document.getElementById('map'), {title: '', height: 99});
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

    def previewed():
        return review.browser.execute_async_script(
            """const data = JSON.parse(document.getElementById('data').textContent);
            const pressed = [...document.querySelectorAll('.kind > .row > .Y')];
            pressed.forEach((button, k) => {
                if (button.ariaPressed === 'true') data.kinds[k].stretches[0].flag = 'Y'; });
            Promise.all(data.arrays.map(unpack)).then((arrays) =>
                arguments[0]([...new Review(data, arrays).values(data.fields[0])]));"""
        )

    assert "Repairs records 3\N{EN DASH}8" in review.text("#findings")
    review.press("a tare", "Y")
    review.press("a scale", "Y")
    assert review.text("#effect").endswith("9 faa values repaired, 1 faa value flagged.")
    expected = [10, 10, -4, -4, -4, -4, -8, -8, 20, 20, 10, 10, 10, 10, 11, 11, 10, 10, 10, 10]
    assert previewed() == expected
    kit("manage", "99010001.mgd77", "-Ae", "--errata", review.save())
    np.testing.assert_array_equal(kit("list", "99010001.nc", "-Ffaa").column[4:], expected[4:])
    review.press("the meter", "Y")
    review.press("afresh", "Y")
    recomputed = np.array(previewed())
    np.testing.assert_allclose(recomputed - recomputed[0], [0, 0, *[-14] * 6, *[0] * 12], atol=1e-4)
