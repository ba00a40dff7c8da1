"""The report in a real browser."""

import copy
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from paretime import engine
from paretime.reports import write_report
from tests.data import case
from tests.reports.lanes import lanes_curve

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
QUIET = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
]
MARKUP = "</script><img src=x onerror='window.ran=1'><a href='x'>%{x}</a><!--$style"
BARS = "#gantt .barlayer .point path"

expect.set_options(timeout=60_000)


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
            wait_for_plan(page, plan)
        return page

    yield open_
    page.close()
    assert troubles == []


def wait_for_plan(page, plan):
    expect(page.locator("body")).to_have_attribute("data-plan", str(plan))


def point_at(page, element):
    element.scroll_into_view_if_needed()
    box = element.bounding_box()
    centre = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(*centre)
    expect(page.locator(".hovertext")).to_have_count(1)
    return centre


def click_point(page, index):
    page.mouse.click(*point_at(page, page.locator("#curve .scatterlayer .point").nth(index)))


def shapes(page, selector):
    return page.locator(selector).evaluate_all("paths => paths.map(path => path.getAttribute('d'))")


def test_clicking_a_point_shows_its_schedule(open_report, warehouse):
    page = open_report(*warehouse, plan=10)
    expect(page.locator("#tiles")).to_contain_text("57 days")
    before = (
        shapes(page, BARS),
        shapes(page, "#resources .js-line"),
        shapes(page, "#cost .point path"),
    )
    click_point(page, 0)
    wait_for_plan(page, 0)
    after = (
        shapes(page, BARS),
        shapes(page, "#resources .js-line"),
        shapes(page, "#cost .point path"),
    )
    assert all(old and new and old != new for old, new in zip(before, after, strict=True))
    expect(page.locator("#tiles")).to_contain_text("ends 2027-05-06 17:00")
    expect(page.locator("#changes")).to_contain_text("Saves 28 days and costs 67,900 EUR more")
    expect(page.locator("#gantt")).to_contain_text("Critical chain")
    expect(page.locator("#chain")).to_contain_text("Erect the frame")
    expect(page.locator("#resources")).to_contain_text("Not yet on hire")
    page.click("#cheaper")
    expect(page.locator("#tiles")).to_contain_text("48 days")


def test_no_markup_runs_from_any_name(open_report, warehouse):
    project = copy.deepcopy(warehouse[0])
    project.name = project.currency = project.time_unit = MARKUP
    modes = [mode for activity in project.activities for mode in activity.modes]
    for thing in (*project.activities, *project.resources, *modes):
        thing.name = MARKUP
    answer = copy.deepcopy(warehouse[1])
    answer.warnings.append(MARKUP)
    page = open_report(project, answer, plan=10)
    point_at(page, page.locator(BARS).first)
    assert page.title() == page.locator("h1").inner_text() == MARKUP
    expect(page.locator("#changes")).to_contain_text(MARKUP)
    expect(page.locator(".hovertext")).to_contain_text(MARKUP)
    assert page.locator("img, svg a").count() == 0
    assert page.evaluate("window.ran") is None


def test_two_thousand_activities_can_be_paged_searched_and_printed(open_report):
    page = open_report(*lanes_curve(40, 50, every=25), plan=1)
    labels = page.locator("#gantt .ytick")
    expect(page.locator(BARS)).to_have_count(3000)
    page.uncheck("#whole")
    expect(labels).to_have_count(40)
    page.click("#gantt-pager >> text=Next")
    expect(page.locator("#gantt-pager")).to_contain_text("2 of 50")
    page.fill("#search", "stage 49 of 38")
    expect(labels).to_have_text(["38.49: Stage 49 of 38"])
    page.fill("#search", "stage 2")
    page.select_option("#filter", "changed")
    expect(page.locator("#gantt-note")).to_have_text("120 of 2,000 activities match.")
    page.evaluate("window.dispatchEvent(new Event('beforeprint'))")
    assert page.locator("#gantt-paper .ytick").count() == 120
    assert page.locator("#resource-paper .annotation").count() == 8
    page.evaluate("window.dispatchEvent(new Event('afterprint'))")
    assert page.locator("#gantt-paper *").count() == 0


def test_a_point_without_a_schedule_shows_the_nearest_and_says_so(open_report):
    page = open_report(*lanes_curve(2, 10, every=5), plan=1)
    click_point(page, 0)
    wait_for_plan(page, 0)
    expect(page.locator("#hint")).to_contain_text("came without its schedule")


def test_a_single_schedule_needs_no_curve(open_report):
    project = case("hired-neutral")
    page = open_report(project, engine.solve(project), plan=0)
    expect(page.locator("#gantt .ytick")).to_have_count(10)
    expect(page.locator("#curve-section")).to_be_hidden()


def test_an_empty_project_and_a_curve_without_schedules_open(open_report):
    expect(open_report({}, engine.solve_curve({}), plan=0).locator("#gantt")).to_be_hidden()
    project = case("bridge")
    page = open_report(project, engine.solve_curve(project, max_schedules=0))
    expect(page.locator("#curve .scatterlayer .point")).to_have_count(23)


def test_an_infeasible_answer_shows_its_conflict_and_repairs(open_report):
    project = case("infeasible-window")
    answer = engine.solve(project)
    page = open_report(project, answer)
    expect(page.locator(".headline")).to_have_text("Infeasible")
    items = page.locator("li").all_inner_texts()
    said = [part.text for part in (*answer.conflict.rules, *answer.conflict.repairs)]
    assert len(said) > 2
    assert all(any(text in item for item in items) for text in said)
