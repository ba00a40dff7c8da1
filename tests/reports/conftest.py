import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from paretime import engine
from paretime.formats import read_project
from paretime.reports import write_report
from tests.data import ROOT

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
QUIET = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
]

expect.set_options(timeout=60_000)


@pytest.fixture(scope="session")
def warehouse():
    """Return the example with a calendar and a hired crane, and its curve. Do not change them."""
    project = read_project(ROOT / "examples" / "warehouse.json")
    return project, engine.solve_curve(project, critical_chain=True, time_limit=120)


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    if path is None:
        pytest.skip("no Chromium is on PATH; on Debian: apt-get install chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture
def open_report(browser, tmp_path):
    """Yield a function that opens a report. Any error or request on the page fails the test."""
    page, path, troubles = browser.new_page(), tmp_path / "report.html", []
    page.set_default_timeout(60_000)
    page.on("console", lambda m: m.type in ("error", "warning") and troubles.append(m.text))
    page.on("pageerror", lambda error: troubles.append(str(error)))
    page.on("request", lambda r: r.url != path.as_uri() and troubles.append(r.url))

    def open_(project, answer, plan=None):
        write_report(path, project, answer)
        page.goto(path.as_uri())
        if plan is not None:
            expect(page.locator("body")).to_have_attribute("data-plan", str(plan))
        return page

    yield open_
    page.close()
    assert troubles == []
