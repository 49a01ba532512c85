import pytest
from playwright.sync_api import expect, sync_playwright

from tests.dashboards.console.browsing import DESKTOP
from tests.support.outside import program

_PATIENCE = 90_000  # ms
_QUIET = ["--disable-gpu", "--disable-background-networking", "--disable-component-update"]


@pytest.fixture(scope="module")
def browser():
    chromium = program("chromium")
    expect.set_options(timeout=_PATIENCE)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=_QUIET)


@pytest.fixture
def errors():
    """What the browser's console has been told. A test that expects some takes them out."""
    found = []
    yield found
    assert found == []


@pytest.fixture
def page(browser, service, errors):
    """In another zone than any plant's. A request to anywhere but the service is an error."""

    def logged(message):
        if message.type in ("error", "warning"):
            errors.append(message.text)

    def asked(request):
        if not request.url.startswith(service.url):
            errors.append(request.url)

    options = {"base_url": service.url, "viewport": DESKTOP, "timezone_id": "America/New_York"}
    with browser.new_context(**options) as context:
        context.set_default_timeout(_PATIENCE)
        page = context.new_page()
        page.on("console", logged)
        page.on("request", asked)
        page.on("pageerror", lambda error: errors.append(error.stack))
        yield page
