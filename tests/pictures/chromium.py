"""Starts Chromium for the tests and the benchmark."""

import shutil
from contextlib import contextmanager

QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-sync"]


def find_chromium():
    return shutil.which("chromium") or shutil.which("chromium-browser")


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    if not (executable := find_chromium()):
        raise SystemExit("there is no chromium on PATH")
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=executable, args=QUIET)
        yield browser
        browser.close()


def open_report(page, path):
    page.goto(path.as_uri())
    page.wait_for_selector("body:not(.loading)")
