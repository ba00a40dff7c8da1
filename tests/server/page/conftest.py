import pytest

from paretime.server.embedded import private_page
from tests.reports.conftest import browser as browser
from tests.server.page.planner import DEVICES, Planner


@pytest.fixture(scope="module")
def address():
    with private_page(workers=1) as url:
        yield url


@pytest.fixture
def planner(request, browser, address):
    """Yield somebody at the page. A console error or a request to another site fails the test."""
    device, site = getattr(request, "param", "mouse"), address.partition("#")[0]
    page = browser.new_page(**DEVICES[device])
    page.set_default_timeout(60_000)
    user = Planner(page, device)
    note = user.troubles.append
    page.on("console", lambda m: m.type in ("error", "warning") and note(m.text))
    page.on("pageerror", lambda error: note(str(error)))
    page.on("request", lambda r: r.url.removeprefix("blob:").startswith(site) or note(r.url))
    page.goto(address)
    yield user
    page.close()
    assert user.troubles == []
