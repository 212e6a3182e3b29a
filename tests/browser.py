"""The review page and the study's page in headless Chromium."""

import os
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from selenium import webdriver
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.support.ui import WebDriverWait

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
        row = next(x for x in self.all(".row") if words in x.get_attribute("textContent"))
        if not row.is_displayed():
            row.find_element("xpath", "../../div/button").click()
        row.find_element("css selector", f"button.{button}").click()

    def save(self, button="#save", name="Test script"):
        self.all("#reviewer")[0].clear()
        self.all("#reviewer")[0].send_keys(name)
        self.all(button)[0].click()
        return self.download().rename("saved.e77")

    def download(self):
        saved = WebDriverWait(self.browser, 60).until(lambda _: list(self.downloads.glob("*.e77")))
        assert self.browser.get_log("browser") == []
        return saved[0]

    def count_pixels(self, colour):
        """In the first profile."""
        return self.browser.execute_script(
            """const canvas = document.querySelector('#profiles canvas'), [r, g, b] = arguments[0];
            const d = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height).data;
            return d.filter((x, k) => k % 4 == 0 && d[k + 3] > 200
                && Math.hypot(x - r, d[k + 1] - g, d[k + 2] - b) < 20).length;""",
            colour,
        )

    def type(self, keys):
        ActionChains(self.browser).send_keys(keys).perform()

    def control(self, key):
        ActionChains(self.browser).key_down(Keys.CONTROL).send_keys(key).key_up(
            Keys.CONTROL
        ).perform()

    def resize(self, width, height, density=1):
        screen = {"width": width, "height": height, "deviceScaleFactor": density, "mobile": False}
        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
        self.run("page.charts?.draw()")

    def run(self, script, *arguments):
        return self.browser.execute_script(script, *arguments)

    def listed(self, name):
        """The column that the page says `list` will print."""
        return np.array(self.run("return [...page.review.listed(arguments[0])]", name), float)

    def pixel(self, name, record):
        """Where a record is drawn in the window: in a field's profile, or with "nav" on the map."""
        return np.array(self.run(
            """const [name, record] = arguments, {charts} = page;
            const panel = [charts.map, ...charts.profiles].find((x) => x.name === name);
            const {x, y} = panel.pixelOfRow(record - 1);
            const box = panel.plot.overlay.getBoundingClientRect();
            return [box.left + x, box.top + y];""",
            name, record,
        ))  # fmt: skip

    def drag(self, *pixels, holding=None):
        """Press at the first pixel and let go at the last. With one, that is a click."""
        modifiers = {None: 0, "alt": 1, "shift": 8}[holding]
        steps = [("mouseMoved", pixels[0]), ("mousePressed", pixels[0])]
        steps += [*(("mouseMoved", each) for each in pixels[1:]), ("mouseReleased", pixels[-1])]
        for number, (kind, (x, y)) in enumerate(steps):
            event = {"type": kind, "x": float(x), "y": float(y), "modifiers": modifiers}
            pressed = {"button": "left", "clickCount": 1} if number else {}
            self.browser.execute_cdp_cmd("Input.dispatchMouseEvent", event | pressed)

    def selected(self):
        """Record numbers, from 1."""
        return self.run(
            "return [...page.charts.selection?.mask ?? []].flatMap((x, k) => x ? [k + 1] : [])"
        )

    def shown(self):
        return [
            x.get_attribute("data-name") for x in self.all("#profiles .plot") if x.is_displayed()
        ]


class StudyPage(Page):
    def __init__(self, browser, address):
        self.browser = browser
        browser.get(address)
        self.wait_for(".study.ready")

    def wait_for(self, selector, words=""):
        script = "return document.querySelector(arguments[0])?.textContent.includes(arguments[1])"
        WebDriverWait(self.browser, 120, 0.05).until(lambda _: self.run(script, selector, words))

    def key(self, key):
        self.type(key)
        self.wait_for("body:not(.busy)")

    def pixel_at(self, lon, lat):
        return np.array(self.run(
            """const {x, y, overlay} = page.study.map.plot, box = overlay.getBoundingClientRect();
            return [box.left + x.toPixel(arguments[0]), box.top + y.toPixel(arguments[1])];""",
            lon, lat,
        ))  # fmt: skip

    def node(self, lon, lat):
        """The value that the map shows under the pointer."""
        x, y = self.pixel_at(lon, lat)
        event = {"type": "mouseMoved", "x": x, "y": y}
        self.browser.execute_cdp_cmd("Input.dispatchMouseEvent", event)
        return float(self.text("#area .value").split("·")[-2].split()[0])


@contextmanager
def served(*options):
    """Yield the process of `mgd77kit review`, and the address that it printed."""
    command = [sys.executable, "-m", "mgd77kit", "review", "study", "--no-browser", "--jobs=1"]
    with subprocess.Popen([*command, *options], stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process, process.stdout.readline().strip()
        finally:
            process.kill()


def is_installed():
    return bool(shutil.which("chromium") and shutil.which("chromedriver"))


def start():
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in OFFLINE.split() + ["--no-sandbox"] * (os.geteuid() == 0):
        options.add_argument(flag)
    return webdriver.Chrome(options, Service(shutil.which("chromedriver")))
