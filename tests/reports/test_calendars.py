"""Answers on several calendars are shown by the dates and the durations that they state."""

import copy

import pytest
from playwright.sync_api import expect

from paretime import engine, v1
from paretime.formats.native.answers import read_any_answer
from paretime.reports import curve_figure, gantt_figure, resource_figure
from paretime.reports.changes import ReferencePlan
from paretime.reports.charts.spending import spending
from paretime.reports.choices import ChoiceReader
from paretime.reports.timeline import Timeline
from paretime.v1._plain import from_plain
from tests.cli.running import paretime, saved

SITE = {
    "time_unit": "day",
    "calendar": {"start": "2027-03-01"},
    "calendars": [{"id": "six-days", "working_days": [1, 2, 3, 4, 5, 6]}],
    "resources": [
        {
            "id": "masons",
            "capacity": 2,
            "calendar": "six-days",
            "usage_rate": 10,
            "available_from_date": "2027-03-06",
            "capacity_changes": [{"time_date": "2027-03-13", "capacity": 1}],
        }
    ],
    "activities": [
        {"id": "pour", "modes": [{"duration": 4}]},
        {"id": "cure", "modes": [{"duration": 3}], "calendar": "elapsed"},
        {
            "id": "walls",
            "modes": [
                {
                    "duration": 7,
                    "demands": {"masons": 1},
                    "linear_crash": {"min_duration": 5, "cost_per_time": 100},
                }
            ],
        },
        {"id": "kerb", "modes": [{"duration": 1, "demands": {"masons": 1}}]},
    ],
    "links": [
        {"predecessor": "pour", "successor": "cure"},
        {"predecessor": "cure", "successor": "walls"},
    ],
}
DAY, HOUR = 86_400_000, 3_600_000


@pytest.fixture(scope="module")
def site():
    """Return the project and its curve: the walls stand on Friday 12 or Monday 15."""
    project = from_plain(v1.Project, SITE)
    return project, engine.solve_curve(project)


@pytest.fixture(scope="module")
def to_saturday(site):
    return site[0], engine.solve(site[0], objective="cost", deadline_date="2027-03-13")


def test_the_terminal_gives_each_activitys_own_work_and_calendar(tmp_path):
    plan = saved(tmp_path / "site.json", SITE)
    rows = paretime("solve", plan, "--objective", "cost", "--deadline", "2027-03-13").rows
    assert "cure 3 2027-03-04 17:00 2027-03-07 17:00 0.62 elapsed" in rows
    assert "walls cut by 1 6 2027-03-08 08:00 2027-03-13 17:00 0.00" in rows
    assert "masons 1 2 2027-03-06 00:00 2027-03-13 17:00" in rows
    assert "Optimal: makespan 11 days, ending 2027-03-13 17:00, cost 170" in rows
    assert "With a deadline of 2027-03-13." in rows


def test_a_curves_point_may_end_on_a_day_off_of_the_projects(tmp_path):
    plan = copy.deepcopy(SITE)
    plan["activities"][2]["modes"][0]["duration"] = 6
    files = saved(tmp_path / "site.json", plan), tmp_path / "curve.json"
    assert "11 2027-03-13 17:00 70 cheapest" in paretime("curve", files[0], "-o", files[1]).rows
    shown = paretime("show", *files, "--point", "2027-03-13", "--json").json
    assert shown["schedule"]["finish_date"] == "2027-03-13T17:00:00"
    axis = curve_figure(plan, read_any_answer(files[1])).layout.xaxis
    assert axis.labelalias["11"] == "11<br>2027-03-13"


def test_bars_floats_and_resource_use_follow_their_own_calendars(to_saturday):
    project, answer = to_saturday
    bars = {
        (trace.name == "Float", row): (base, length)
        for trace in gantt_figure(project, answer.schedule).data
        for row, base, length in zip(trace.y, trace.base, trace.x, strict=True)
    }
    assert bars[False, "1"] == ("2027-03-04T17:00:00", 3 * DAY)
    assert bars[False, "3"] == ("2027-03-06T08:00:00", 9 * HOUR)
    assert bars[True, "1"] == ("2027-03-07T17:00:00", 15 * HOUR)
    use, capacity = resource_figure(project, answer.schedule).data
    assert (use.x[1:], use.y[1:]) == (("2027-03-06T08:00:00", "2027-03-13T17:00:00"), (1, 0))
    assert (capacity.x[1], capacity.y[1]) == ("2027-03-13T00:00:00", 1)


def test_changes_and_the_s_curve_count_work_and_not_the_time_that_passes(site, to_saturday):
    project, curve = site
    schedule = to_saturday[1].schedule
    [change], _ = ReferencePlan(project, curve.points[-1].schedule).changes(schedule)
    assert change == (2, "normal", "cut by 1", 7, 6, 90)
    timeline = Timeline(project, [schedule])
    spent = dict(spending(timeline, schedule, ChoiceReader(timeline).read(schedule)))
    assert (spent["2027-03-06T17:00:00"], spent["2027-03-13T17:00:00"]) == (10, 170)


def test_the_page_shades_each_row_by_its_own_calendar(open_report, to_saturday):
    page = open_report(*to_saturday, plan=0)
    expect(page.locator(".gantt-body .gantt-row").nth(1)).to_contain_text("3 ed")
    # The kerb is laid on Saturday 6 March. The rows are pour, cure, kerb and walls.
    shaded = page.evaluate(
        """() => {
            const {x, width} = document.querySelector("[data-id=kerb] .bar").getBBox();
            const off = document.querySelector(".gantt-bars .off");
            const rows = (x) => [0, 1, 2, 3].filter((k) => off.isPointInFill({x, y: 24 * k + 9}));
            return [rows(x + width / 2), rows(x + 3 * width)];
        }"""
    )
    assert shaded == [[0], [0, 2, 3]]
