import pytest

from dpc_fast._pictures.report import contents
from tests.pictures.chromium import chromium, find_chromium

SMALL_PAGES = {
    "whole": {},
    "few centers": {"ALL_CENTERS_UP_TO": 0, "MOST_CENTERS": 30},
    "sample": {"ALL_CENTERS_UP_TO": 0, "ALL_POINTS_UP_TO": 0, "SAMPLE": 400, "MOST_CENTERS": 30},
}


@pytest.fixture(scope="module")
def browser():
    pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
    if not find_chromium():
        pytest.skip("there is no chromium on PATH")
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def tab(browser):
    tab = browser.new_page(viewport={"width": 1280, "height": 1400}, offline=True)
    tab.set_default_timeout(120_000)
    return tab


@pytest.fixture
def page(tab):
    """A page that fails its test if it logs an error or asks for anything but its own file."""
    faults = []
    listeners = {
        "pageerror": lambda error: faults.append(error.stack),
        "console": lambda entry: entry.type != "error" or faults.append(entry.text),
        "request": lambda sent: sent.is_navigation_request() or faults.append(sent.url),
    }
    for event, listener in listeners.items():
        tab.on(event, listener)
    yield tab
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert faults == []


@pytest.fixture
def holding(request, monkeypatch):
    """Make a page of a few points hold as little as one of very many would."""
    for name, value in SMALL_PAGES[request.param].items():
        monkeypatch.setattr(contents, name, value)
    return request.param


@pytest.fixture
def in_tmp_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
