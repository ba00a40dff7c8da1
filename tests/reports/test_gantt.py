"""The page's Gantt chart in a real browser."""

import re

import pytest
from playwright.sync_api import expect

from paretime import engine, v1
from paretime.v1._plain import from_plain
from tests.reports.lanes import lanes_curve

ROWS = ".gantt-body .gantt-row"
SELECTED = f"{ROWS}[aria-selected=true] .name"
SHED = {
    "time_unit": "day",
    "calendar": {"start": "2027-03-01", "holidays": ["2027-03-10"]},
    "activities": [
        {"id": "A", "name": "Dig", "group": ["Base"], "modes": [{"duration": 2}]},
        {
            "id": "B",
            "name": "Pour",
            "group": ["Base", "Slab"],
            "modes": [{"duration": 7, "overtime": {"duration": 4}}],
        },
        {"id": "C", "name": "Fence", "modes": [{"duration": 3}]},
        {"id": "D", "name": "Walls", "group": ["Shell"], "modes": [{"duration": 5}]},
        {"id": "E", "name": "Done", "group": ["Shell"], "modes": [{"duration": 0}]},
    ],
    "links": [
        {"predecessor": "A", "successor": "B"},
        {"predecessor": "A", "successor": "C", "type": "LINK_TYPE_START_TO_START", "min_lag": 1},
        {"predecessor": "B", "successor": "D"},
        {"predecessor": "D", "successor": "E"},
    ],
}


@pytest.fixture
def shed(open_report):
    return open_report(SHED, engine.solve(SHED), plan=0)


def cells(page):
    return page.locator(ROWS).evaluate_all(
        "rows => rows.map(row => [...row.children].map(c => c.textContent).join(' ').trim())"
    )


def names(page):
    return page.locator(f"{ROWS} .name")


def days(page, selector):
    """Return where each drawn shape begins and ends, in days of the scale's first month."""
    ticks = page.locator(".gantt-view path.grid").first.get_attribute("d")
    pixels = [float(x) for x in re.findall(r"M(-?[\d.]+)", ticks)]
    labels = page.locator(".gantt-view .gantt-scale text[y='31']")
    first = int(labels.first.text_content().split()[-1])
    origin = float(labels.first.get_attribute("x")) - 3
    width = (pixels[-1] - pixels[0]) / (len(pixels) - 1)
    boxes = page.locator(f".gantt-view {selector}").evaluate_all(
        "all => all.map(e => e.getBBox()).map(box => [box.x, box.x + box.width])"
    )
    return [tuple(first + (x - origin) / width for x in box) for box in boxes]


def march(*spans):
    """Return pairs of (day of March, hour) as `days` gives them."""
    return [pytest.approx(tuple(d + h / 24 for d, h in span), abs=0.06) for span in spans]


def test_the_columns_give_dates_durations_and_floats_under_the_work_breakdown(shed):
    assert cells(shed) == [
        "Base 6 d 2027-03-01 2027-03-08",
        "A Dig 2 d 2027-03-01 2027-03-02 0 d",
        "Slab 4 d 2027-03-03 2027-03-08",
        "B Pour 4 d 2027-03-03 2027-03-08 0 d",
        "C Fence 3 d 2027-03-02 2027-03-04 7 d",
        "Shell 5 d 2027-03-09 2027-03-16",
        "D Walls 5 d 2027-03-09 2027-03-16 0 d",
        "E Done 0 d 2027-03-16 2027-03-16 0 d",
    ]


def test_bars_floats_and_crashing_lie_at_their_dates_on_the_scale(shed):
    assert days(shed, "[data-id=D] .bar") == march([(9, 8), (16, 17)])
    assert days(shed, ".crashed") == march([(3, 8), (8, 17)])
    assert days(shed, ".float") == march([(4, 17), (16, 17)])
    expect(shed.locator("[data-id=B] text")).to_have_text("overtime")


def test_weekends_and_holidays_are_shaded(shed):
    def is_shaded(day):
        [(start, _)] = days(shed, "[data-id=A] .bar")
        return shed.evaluate(
            """([days]) => {
                const bar = document.querySelector("[data-id=A] .bar").getBBox();
                const x = bar.x + days * bar.width / (33 / 24);
                return document.querySelector(".gantt-bars .off").isPointInFill({x, y: 30});
            }""",
            [day + 0.5 - start],
        )

    assert [day for day in range(1, 17) if is_shaded(day)] == [6, 7, 10, 13, 14]


def test_each_link_has_an_arrow_and_leads_to_its_other_end(shed):
    def arrows():
        heads = shed.locator(".gantt-view .head").all()
        return sum(head.get_attribute("d").count("M") for head in heads)

    assert arrows() == 4
    shed.get_by_label("Links to show").select_option("critical")
    assert arrows() == 3
    shed.fill("[type=search]", "fence")
    shed.click(f"{ROWS} >> text=Fence")
    shed.click(".gantt-details >> text=A: Dig (SS +1)")
    expect(shed.locator(SELECTED)).to_have_text("Dig")
    assert arrows() == 4


def test_groups_fold_by_click_and_by_level_and_a_search_opens_them(shed):
    shed.click(f"{ROWS} >> text=Slab")
    expect(names(shed)).to_have_text(["Base", "Dig", "Slab", "Fence", "Shell", "Walls", "Done"])
    shed.get_by_label("Levels to show").select_option(label="To level 1")
    expect(names(shed)).to_have_text(["Base", "Fence", "Shell"])
    shed.get_by_label("Activities to show").select_option("crashed")
    expect(names(shed)).to_have_text(["Base", "Slab", "Pour"])
    expect(shed.locator(".gantt-note")).to_have_text("1 of 5 activities match.")


def test_the_keyboard_reaches_moves_folds_and_zooms(shed):
    def press(*keys):
        for key in keys:
            shed.keyboard.press(key)

    shed.get_by_label("Fit the whole plan").focus()
    press("Tab", "ArrowDown", "ArrowDown", "ArrowDown", "ArrowRight")
    expect(shed.locator(SELECTED)).to_have_text("Pour")
    expect(shed.locator(".gantt-details")).to_contain_text("2027-03-03 08:00 to 2027-03-08 17:00")
    active = shed.get_by_role("treegrid").get_attribute("aria-activedescendant")
    expect(shed.locator(f"#{active}")).to_contain_text("Pour")
    press("ArrowLeft", "ArrowLeft", "ArrowLeft", "Enter")
    expect(names(shed)).to_have_text(["Base", "Fence", "Shell", "Walls", "Done"])
    before = shed.locator("[data-id=C] .bar").bounding_box()["width"]
    press("+")
    assert shed.locator("[data-id=C] .bar").bounding_box()["width"] > 1.9 * before
    press("End")
    expect(shed.locator("[data-id=E] .bar")).to_be_in_viewport()


@pytest.mark.parametrize("has_request", [True, False])
def test_a_replan_shows_its_baseline_and_no_finished_work_as_critical(open_report, has_request):
    project = from_plain(v1.Project, SHED)
    earlier = engine.solve(project).schedule
    project.status_time = 3
    project.activities[0].progress.MergeFrom(v1.Progress(actual_start=0, actual_finish=3))
    project.activities[2].progress.actual_start = 1
    request = v1.SolveRequest(project=project, start_from=earlier, critical_chain=True)
    answer = engine.solve(request)
    answer.schedule.activities[0].critical = True  # As earlier versions flagged it.
    page = open_report(request if has_request else project, answer, plan=0)
    assert days(page, "[data-id=D] .baseline") == march([(9, 8), (16, 17)])
    assert days(page, "[data-id=D] .bar") == march([(11, 8), (17, 17)])
    assert days(page, "[data-id=C] .baseline") == march([(2, 8), (4, 17)])
    assert days(page, "[data-id=C] .done") == march([(2, 8), (4, 8)])
    assert cells(page)[1] == "A Dig 3 d 2027-03-01 2027-03-03"
    page.get_by_label("Activities to show").select_option("critical")
    assert "Dig" not in names(page).all_text_contents()
    page.get_by_label("Activities to show").select_option("moved")
    assert {"Dig", "Fence"} & {*names(page).all_text_contents()} == {"Dig"}


def test_on_a_phone_the_bars_get_the_whole_width(shed):
    shed.set_viewport_size({"width": 360, "height": 700})
    expect(names(shed).nth(1)).to_have_text("A: Dig")
    first, last = (shed.locator(f"[data-id={name}] .bar").bounding_box() for name in "AD")
    assert 280 < last["x"] + last["width"] - first["x"] < 360
    assert shed.evaluate("document.documentElement.scrollWidth") == 360
    shed.click(f"{ROWS} >> text=B: Pour")
    expect(shed.locator(".gantt-details dl")).to_be_in_viewport()


def test_five_thousand_activities_scroll_with_few_rows_in_the_document(open_report):
    page = open_report(*lanes_curve(100, 50, every=25), plan=1)
    view = page.get_by_role("treegrid")
    expect(view).to_have_attribute("aria-rowcount", "5111")
    view.scroll_into_view_if_needed()
    view.evaluate("view => view.scrollTo(0, view.scrollHeight)")
    expect(page.locator(f"{ROWS} >> text=Stage 49 of 99")).to_be_in_viewport()
    expect(page.locator("[data-id='99.49'] .bar")).to_be_in_viewport()
    assert page.locator("#gantt *").count() < 1_500
    page.fill("[type=search]", "stage 2")
    page.get_by_label("Activities to show").select_option("changed")
    expect(page.locator(".gantt-note")).to_have_text("300 of 5,000 activities match.")


def test_no_id_or_date_is_cut_short(open_report):
    plan = SHED | {"links": [], "activities": [{"id": "WWM-1000", "name": "a", "modes": [{}]}]}
    page = open_report(plan, engine.solve(plan), plan=0)
    boxes = page.locator(".gantt-row > div")
    assert boxes.evaluate_all("all => all.map(e => e.scrollWidth > e.clientWidth)") == [False] * 12
