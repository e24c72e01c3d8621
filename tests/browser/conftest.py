"""The real dashboard in Chromium. No request leaves the machine."""

import os

import pytest

from tests.dashboard import Server, Visitors, launch_chromium


@pytest.fixture(scope="session")
def chromium():
    playwright = pytest.importorskip("playwright.sync_api")
    with playwright.sync_playwright() as driver:
        try:
            browser = launch_chromium(driver)
        except playwright.Error:
            give_up = pytest.fail if os.environ.get("CI") else pytest.skip
            give_up("Chromium is not installed: run `playwright install chromium`")
        playwright.expect.set_options(timeout=60_000)
        yield browser
        browser.close()


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """One server for most tests. Each `page` is a new visitor; saved scenarios are shared."""
    with Server(tmp_path_factory.mktemp("dashboard-home")) as running:
        yield running


@pytest.fixture
def visitors(chromium):
    """`visitors.new()` is a page in a browser profile of its own."""
    with Visitors(chromium) as group:
        yield group


@pytest.fixture
def page(visitors):
    return visitors.new()
