from functools import cache

import pytest

from tests.reports.conftest import browser as browser
from tests.server.page.planner import DEVICES, Planner


@pytest.fixture(scope="module")
def planner_on(browser, server):
    """Return a function that gives each device's planner. One page each, as Plotly loads slowly."""
    site = f"http://{server.http_address}/"

    @cache
    def on(device):
        page = browser.new_page(**DEVICES[device])
        page.set_default_timeout(60_000)
        user = Planner(page, device)

        def note(trouble):
            user.troubles.append(str(trouble))

        page.on("console", lambda m: m.type in ("error", "warning") and note(m.text))
        page.on("pageerror", note)
        page.on("request", lambda r: r.url.removeprefix("blob:").startswith(site) or note(r.url))
        page.goto(f"{site}#token=first")
        return user

    return on


@pytest.fixture
def planner(request, planner_on):
    """Yield somebody at the page. A console error or a request to another site fails the test."""
    user = planner_on(getattr(request, "param", "mouse"))
    yield user
    user.page.locator("#start-over").dispatch_event("click")
    troubles, user.troubles = user.troubles, []
    assert troubles == []
