"""Headless Chromium, as the system has it."""

import shutil
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
MISSING = "Chromium is not on PATH; on Debian, install the package chromium"


@contextmanager
def chromium():
    if CHROMIUM is None:
        raise FileNotFoundError(MISSING)
    with sync_playwright() as playwright:
        flags = [
            "--disable-gpu",
            "--disable-quic",
            "--disable-background-networking",
            "--disable-component-update",
        ]
        with playwright.chromium.launch(executable_path=CHROMIUM, args=flags) as browser:
            yield browser
