"""Headless Chromium, which talks to nothing but the site under test."""

import os
import shutil
from importlib.metadata import distribution
from pathlib import Path

import pytest
from selenium import webdriver
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

PHONE, DESKTOP = (360, 740), (1280, 900)
TIMEOUT_SECONDS = 60
WCAG_AA = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa", "best-practice"]
FLAGS = (
    *("--headless=new", "--disable-gpu", "--disable-dev-shm-usage", "--no-first-run", "--no-proxy-server"),
    *("--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-pings"),
    *("--disable-domain-reliability", "--disable-features=AutofillServerCommunication,OptimizationHints"),
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
    "--lang=en-GB",
)
RUN_AXE = """
const [tags, done] = arguments;
axe.run({runOnly: tags, preload: false, resultTypes: ["violations"]}).then(
  (found) => done(found.violations.flatMap((rule) => rule.nodes.map((node) => `${rule.id}: ${node.html}`))),
  (error) => done([String(error)]));
"""


class Browser:
    def __init__(self):
        chromium = shutil.which("chromium") or shutil.which("chromium-browser")
        if not (chromium and shutil.which("chromedriver")):
            pytest.skip("Chromium and chromedriver are not installed")
        os.environ.update(SE_OFFLINE="true", SE_AVOID_STATS="true", SE_AVOID_BROWSER_DOWNLOAD="true")
        options = webdriver.ChromeOptions()
        options.binary_location = chromium
        is_root = hasattr(os, "geteuid") and os.geteuid() == 0
        for flag in (*FLAGS, *["--no-sandbox"] * is_root):
            options.add_argument(flag)
        # For the tests' own HTTPS proxy on loopback.
        options.accept_insecure_certs = True
        # This blocks third-party cookies.
        options.add_experimental_option("prefs", {"profile.cookie_controls_mode": 1})
        options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
        self.driver = webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver")))
        self.driver.set_script_timeout(TIMEOUT_SECONDS)

    def reset(self):
        self.driver.get("about:blank")
        self.driver.execute_cdp_cmd("Network.clearBrowserCookies", {})
        self.allow_scripts(True)
        self.resize(DESKTOP)
        self.errors()

    def open(self, url):
        self.driver.get(url)

    def find(self, selector):
        return self.driver.find_element(By.CSS_SELECTOR, selector)

    def control(self, label):
        """The first link, button or summary with these words."""
        return self.driver.find_element(
            By.XPATH, f'//*[self::a or self::button or self::summary][normalize-space()="{label}"]'
        )

    def click(self, label):
        """Follows a link or presses a button, and waits for the next page."""
        self.leave(self.control(label).click)

    def leave(self, action):
        self.driver.execute_script("window.isOldPage = true")
        action()
        is_new = "return !window.isOldPage && document.readyState === 'complete'"
        self.wait(lambda: self.driver.execute_script(is_new))

    @property
    def text(self):
        return self.driver.execute_script("return document.body.innerText")

    def wait(self, condition):
        return WebDriverWait(self.driver, TIMEOUT_SECONDS, 0.05).until(lambda _: condition())

    def wait_for(self, text):
        self.wait(lambda: text in self.text)

    def sign_in(self, server):
        self.open(f"{server.url}/instructor")
        self.find("#password").send_keys(server.password)
        self.click("Sign in")

    def allow_scripts(self, allowed):
        self.driver.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": not allowed})

    def resize(self, size):
        metrics = {"width": size[0], "height": size[1], "deviceScaleFactor": 1, "mobile": False}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)

    def errors(self):
        """From the console since last asked: failed scripts, and whatever the security policy blocked."""
        return [entry["message"] for entry in self.driver.get_log("browser") if entry["source"] != "network"]

    def audit(self, name):
        """Checks this page at both widths. With PROBGEN_SCREENSHOTS set to a folder, saves pictures there."""
        axe = distribution("axe-playwright-python").locate_file("axe_playwright_python/axe.min.js")
        assert self.errors() == []
        self.driver.execute_script(axe.read_text(encoding="utf-8"))
        for device, size in (("phone", PHONE), ("desktop", DESKTOP)):
            self.resize(size)
            height = self.driver.execute_script("return document.documentElement.scrollHeight")
            # The whole page at once, so that nothing lies under the bar that sticks to the bottom.
            self.resize((size[0], max(height, size[1])))
            if folder := os.environ.get("PROBGEN_SCREENSHOTS"):
                Path(folder).mkdir(parents=True, exist_ok=True)
                self.driver.save_screenshot(Path(folder, f"{name}-{device}.png"))
            width = self.driver.execute_script("return document.documentElement.scrollWidth")
            assert width <= size[0], f"{name} scrolls sideways on a {device}"
            assert self.driver.execute_async_script(RUN_AXE, WCAG_AA) == [], f"{name} on a {device}"
        self.resize(DESKTOP)
