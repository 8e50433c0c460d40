"""One tour in Firefox and in WebKit, on plain HTTP and in no secure context, as on an intranet.

The dashboard is its own proxy, so its name needs no entry in the system's table of hosts.
"""

import csv
import json
import os
import shutil
import signal
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest
from harness import IDLE, PATIENCE, free_port, running
from programs import lacking, need
from selenium import webdriver
from selenium.common.exceptions import StaleElementReferenceException
from selenium.webdriver import ActionChains, Keys, Proxy
from selenium.webdriver.common.by import By
from selenium.webdriver.remote.file_detector import UselessFileDetector
from selenium.webdriver.support.wait import WebDriverWait

ADDRESS = "http://discsyn.test/"
QUIET_FIREFOX = {
    "datareporting.policy.dataSubmissionEnabled": False,
    "toolkit.telemetry.enabled": False,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
}
QUIET_WEBKIT = {
    "GIO_USE_PROXY_RESOLVER": "dummy",
    "GIO_USE_NETWORK_MONITOR": "base",
    "GSETTINGS_BACKEND": "memory",
    "NO_AT_BRIDGE": "1",
    "WEBKIT_DISABLE_COMPOSITING_MODE": "1",
    "WEBKIT_DISABLE_DMABUF_RENDERER": "1",
}
WATCH_FOR_ERRORS = """window.errors = [];
  addEventListener("error", ({ message }) => errors.push(message));
  addEventListener("unhandledrejection", ({ reason }) => errors.push(`${reason}`));
  console.error = (error) => errors.push(`${error}`);"""


def through(server):
    address = f"127.0.0.1:{server.port}"
    return Proxy({"proxyType": "manual", "httpProxy": address, "sslProxy": address})


@contextmanager
def firefox(server, downloads):
    need("firefox-esr", "firefox-esr")
    folders = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    if not (driver := shutil.which("geckodriver", path=folders)):
        lacking("geckodriver", "firefox-esr, and run scripts/other-browsers")
    options = webdriver.FirefoxOptions()
    options.binary_location, options.proxy = shutil.which("firefox-esr"), through(server)
    options.add_argument("-headless")
    saving = {"browser.download.folderList": 2, "browser.download.dir": str(downloads)}
    for name, value in (QUIET_FIREFOX | saving).items():
        options.set_preference(name, value)
    with webdriver.Firefox(options, webdriver.FirefoxService(driver)) as browser:
        yield browser


@contextmanager
def webkit(server, downloads):
    for program in ("WebKitWebDriver:webkit2gtk-driver", "xvfb-run:xvfb", "dbus-launch:dbus-x11"):
        need(*program.split(":"))
    options, port = webdriver.WebKitGTKOptions(), free_port()
    options.binary_location = str(next(Path("/usr/lib").glob("*/webkit2gtk-*/MiniBrowser")))
    options.page_load_strategy, options.proxy = "none", through(server)
    for argument in ("--automation", "--geometry=1366x900"):
        options.add_argument(argument)
    display = ["xvfb-run", "--auto-servernum", "--server-args=-screen 0 1400x1000x24"]
    command = [*display, "dbus-run-session", "WebKitWebDriver", f"--port={port}"]
    variables = os.environ | QUIET_WEBKIT | {"HOME": str(downloads)}
    with running(command, port, health=None, env=variables, start_new_session=True) as driver:
        try:
            address, on_this_machine = driver.url.rstrip("/"), UselessFileDetector()
            with webdriver.Remote(
                address, options=options, file_detector=on_this_machine
            ) as browser:
                yield browser
        finally:
            os.killpg(driver.process.pid, signal.SIGTERM)  # the display and the bus with it


class Tour:
    def __init__(self, browser, downloads):
        self.browser, self.downloads = browser, downloads
        redrawn = [StaleElementReferenceException]
        self.until = WebDriverWait(browser, PATIENCE / 1000, 0.1, redrawn).until

    def find(self, selector, by=By.CSS_SELECTOR):
        def shown(browser):
            return next((e for e in browser.find_elements(by, selector) if e.is_displayed()), None)

        return self.until(shown, selector)

    def expect(self, selector, words):
        self.until(lambda _: words in self.find(selector).text, f"{words} in {selector}")

    def press(self, *labels):
        for label in labels:
            self.find(IDLE)
            button = self.find(f'//button[normalize-space()="{label}"]', By.XPATH)
            self.browser.execute_script("arguments[0].scrollIntoView({ block: 'center' })", button)
            button.click()
        self.find(IDLE)

    def go(self, link):
        self.browser.execute_script("location.hash = arguments[0]", f"v=1&{link}")

    def downloaded(self, pattern):
        def whole(_):
            return next((f for f in self.downloads.rglob(pattern) if f.stat().st_size), None)

        return self.until(whole, pattern)

    def upload(self, label, file):
        self.press(label)
        self.browser.find_element(By.ID, "file-chooser").send_keys(str(file))


@pytest.mark.slow
@pytest.mark.parametrize("launch", [firefox, webkit])
def test_a_drag_a_lesson_the_practical_a_download_and_an_upload(launch, server, tmp_path):
    with launch(server, tmp_path) as browser:
        tour = Tour(browser, tmp_path)
        browser.get(ADDRESS)
        tour.expect("#headline", "LTP: +30%")
        assert browser.execute_script("return isSecureContext") is False
        browser.execute_script(WATCH_FOR_ERRORS)

        thumb = tour.find("#slider-isi [role=slider]")
        drag = ActionChains(browser).click_and_hold(thumb)
        drag.move_by_offset(8, 0).move_by_offset(8, 0).perform()
        tour.expect("#headline", "LTD")
        ActionChains(browser).release().perform()
        tour.until(lambda _: "isi=" in browser.execute_script("return location.hash"))
        browser.execute_script("history.back()")
        tour.expect("#headline", "LTP: +30%")
        tour.press("Share", "Copy link")
        tour.expect("#notice", "The link is copied.")

        tour.go("lesson=4-timing&step=1")
        tour.press("Nothing, like each spike alone.")
        tour.expect("#lesson", "Right about real synapses")

        tour.go("lesson=unknown-bottles&step=6&class=cone")
        tour.find("#input-own_name").send_keys("Student One", Keys.TAB)
        tour.press("Take my bottles", "Wash in bottle A", "Tetanus", "Repeat on 6 slices")
        tour.expect("#notebook-groups", "Tetanus in bottle A")
        tour.find("#input-written").send_keys("Bottle A")
        tour.press("Keep my answer", "Lessons", "Download my answers")
        file = tour.downloaded("discsyn-answers-Student-One.csv")
        rows = csv.DictReader(file.read_text("utf-8-sig").splitlines())
        answers = {(row["lesson"], row["step"]): row["answer"] for row in rows}
        assert answers["Three unknown drugs", "6"] == "Bottle A"
        (group,) = json.loads(answers["Unknown bottles", "notebook"])["notebook"]
        assert len(group["slices"]) == 6

        tour.upload("Choose files…", file)
        tour.expect("#class-count", "Answers from 1 student.")
        assert browser.execute_script("return errors") == []
