"""The report in a real browser."""

import copy
import re

import pytest
from playwright.sync_api import expect

from paretime import engine
from tests.data import case
from tests.reports.lanes import lanes_curve

MARKUP = "</script><img src=x onerror='window.ran=1'><a href='x'>%{x}</a><!--$style"
DRAWN = ("#gantt .bar", "#resources .js-line", "#spending .js-line", "#cost .point path")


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


def test_the_curve_has_dates_and_clicking_a_point_shows_its_schedule(open_report, warehouse):
    page = open_report(*warehouse, plan=10)
    assert "502027-05-11" in page.locator("#curve .xtick").all_text_contents()
    expect(page.locator("#tiles")).to_contain_text("57 days")
    before = [shapes(page, selector) for selector in DRAWN]
    click_point(page, 0)
    wait_for_plan(page, 0)
    after = [shapes(page, selector) for selector in DRAWN]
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
    for activity in project.activities:
        activity.group[:] = [MARKUP]
    answer = copy.deepcopy(warehouse[1])
    answer.warnings.append(MARKUP)
    page = open_report(project, answer, plan=10)
    page.locator(".gantt-body .gantt-row").nth(3).click()
    page.evaluate("window.dispatchEvent(new Event('beforeprint'))")
    for part in (".gantt-details", ".gantt-body .gantt-row.group", ".gantt-sheet"):
        expect(page.locator(part)).to_contain_text(MARKUP)
    page.evaluate("window.dispatchEvent(new Event('afterprint'))")
    point_at(page, page.locator("#curve .scatterlayer .point").first)
    assert page.title() == page.locator("h1").inner_text() == MARKUP
    expect(page.locator("#changes")).to_contain_text(MARKUP)
    expect(page.locator(".hovertext")).to_contain_text(MARKUP[:60])
    assert page.locator("img, svg a").count() == 0
    assert page.evaluate("window.ran") is None


def test_every_row_and_resource_is_printed_on_landscape_pages(open_report):
    page = open_report(*lanes_curve(8, 12, every=6), plan=1)
    page.click("#next")
    expect(page.locator("#resources .annotation")).to_have_count(3)
    page.evaluate("window.dispatchEvent(new Event('beforeprint'))")
    assert page.locator(".gantt-sheet").count() == page.locator(".gantt-sheet .gantt-scale").count()
    assert page.locator(".gantt-sheet").count() == 4
    assert page.locator(".gantt-sheet g[data-id]").count() == 96
    assert page.locator("#resource-paper .annotation").count() == 8
    page.evaluate("window.dispatchEvent(new Event('afterprint'))")
    assert page.locator(".gantt-sheet, #resource-paper *").count() == 0
    sizes = re.findall(rb"/MediaBox \[0 0 (\S+) (\S+)\]", page.pdf(prefer_css_page_size=True))
    assert 7 <= len(sizes) <= 10
    assert all(float(width) > float(height) for width, height in sizes)


def test_a_point_without_a_schedule_shows_the_nearest_and_says_so(open_report):
    page = open_report(*lanes_curve(2, 10, every=5), plan=1)
    click_point(page, 0)
    wait_for_plan(page, 0)
    expect(page.locator("#hint")).to_contain_text("came without its schedule")


def test_a_single_schedule_needs_no_curve(open_report):
    project = case("hired-neutral")
    page = open_report(project, engine.solve(project), plan=0)
    expect(page.locator("#gantt .bar")).to_have_count(10)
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


@pytest.mark.parametrize("width", [1280, 380])
def test_the_resource_charts_stay_under_the_gantt_chart(open_report, warehouse, width):
    page = open_report(warehouse[0], engine.solve(warehouse[0], time_limit=120), plan=0)
    page.set_viewport_size({"width": width, "height": 800})
    # The crane's last user is the roof.
    lines_up = """() => {
        const roof = document.querySelector(".gantt-view [data-id=G] .bar");
        const crane = document.querySelector("#resources .subplot.xy2 .js-fill");
        const [a, b] = [roof, crane].map((shape) => shape?.getBoundingClientRect().right);
        return Math.abs(a - b) < 1.5 && a < innerWidth && a;
    }"""
    fitted = page.wait_for_function(lines_up).json_value()
    page.locator(".gantt-body .gantt-row", has_text="Fit the roof").click()
    page.keyboard.press("+")
    assert page.wait_for_function(lines_up).json_value() > fitted + 5
