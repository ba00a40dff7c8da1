"""Hiring, due times, levelling, the ranking and scenarios, as they are reported."""

import csv
from copy import deepcopy
from datetime import datetime

import openpyxl
import pytest
from playwright.sync_api import expect

from paretime import engine, v1
from paretime.formats import read_project
from paretime.reports import gantt_figure, resource_figure, tables, write_report
from paretime.reports.changes import step_summary
from paretime.reports.checking import check_answer
from paretime.reports.findings import summary
from paretime.reports.writing import render, report_of
from paretime.v1._plain import comparison_request
from tests.reports import plans
from tests.reports.test_gantt import cells, days, march
from tests.reports.test_spending import spent


def lines(project, schedule):
    return {trace.name: trace.y for trace in resource_figure(project, schedule).data}


def test_what_is_hired_shows_in_the_step_the_tables_the_chart_and_the_s_curve():
    project = plans.for_hire()
    short, long = engine.solve_curve(project, time_limit=120).points
    assert step_summary(project, long, short) == (
        "Saves 3 days and costs 1,050 EUR more: 350 EUR per day saved. "
        "It hires 1 more unit of Site crew."
    )
    header, rows = tables.curve(project, [short, long])
    assert [row[header.index("Hired")] for row in rows] == ["crew +1", "none"]
    assert lines(project, short.schedule)["With hired units"] == (2, 2)
    assert "With hired units" not in lines(project, long.schedule)
    assert spent(project, short.schedule) == [
        ("2027-03-01T08:00:00", 0),
        ("2027-03-01T08:00:00", 1000),
        ("2027-03-05T17:00:00", 1050),
    ]


@pytest.fixture(scope="module")
def overdue():
    project = plans.overdue()
    return project, engine.solve(project, objective="cost", time_limit=120)


def test_lateness_is_in_the_tables_and_its_penalties_run_while_work_is_late(overdue):
    project, schedule = overdue[0], overdue[1].schedule
    assert [(row[0], *row[-2:]) for row in tables.activities(project, schedule).rows] == [
        ("P", datetime(2027, 3, 2, 17), 1),
        ("W", datetime(2027, 3, 11, 17), 0),
    ]
    [house] = tables.subprojects(project, schedule).rows
    end, due = datetime(2027, 3, 10, 17), datetime(2027, 3, 5, 23, 59)
    assert house == ["H", "House", 8, end, due, 3, 120]
    assert [total for _, total in spent(project, schedule)] == [0, 0, 700, 700, 820]
    [marks] = [trace for trace in gantt_figure(project, schedule).data if trace.name == "Due"]
    assert marks.hovertext == ("Due 2027-03-02 17:00, late by 1 day", "Due 2027-03-11 17:00")


def test_the_conclusion_says_what_is_late(overdue):
    project, answer = deepcopy(overdue)
    project.due_date = "2027-03-05"
    assert summary.conclusion(report_of(project, answer))[1][1:] == [
        "It ends 3 days after its due time, 2027-03-05.",
        '1 project is late: "House" by 3 days.',
        '1 activity is late: "Paths" by 1 day.',
    ]
    project = plans.one_crew()
    project.due = project.activities[0].due = 8
    assert summary.conclusion(report_of(project, engine.solve(project)))[1][1:] == [
        "It ends by its due time, 8 days.",
        "No activity is late.",
    ]


def test_a_portfolios_indirect_costs_stand_with_its_projects_and_are_no_resources(tmp_path):
    paths = [tmp_path / "north.csv", tmp_path / "south.csv"]
    for path, rate in zip(paths, (100, 30), strict=True):
        rows = "ID,Duration,Resources\nA,2,Crane\n\nResource,Capacity\nCrane,1\n"
        path.write_text(f"Indirect cost,{rate}\n\n{rows}")
    with pytest.warns(match="listed under penalties"):
        project = read_project(paths)
    schedule = engine.solve(project, objective="cost", time_limit=120).schedule
    header, rows = tables.subprojects(project, schedule)
    assert (header[-1], [row[-1] for row in rows]) == ("Indirect cost", [200, 120])
    assert [row[0] for row in tables.resources(project, schedule).rows] == ["Crane"]
    assert [row[-1] for row in tables.activities(project, schedule).rows] == ["Crane 1"] * 2
    assert len(resource_figure(project, schedule).layout.annotations) == 1


def test_the_gantt_chart_marks_due_times_and_groups_by_subproject(open_report, overdue):
    page = open_report(*overdue, plan=0)
    assert cells(page) == [
        "H: House 5 d 2027-03-04 2027-03-10  3 d",
        "W Walls 5 d 2027-03-04 2027-03-10 0 d",
        "P Paths 3 d 2027-03-01 2027-03-03 0 d 1 d",
    ]
    assert days(page, "[data-id=P] .overdue") == march([(2, 17), (3, 17)])
    expect(page.locator("[data-id=W] .due-mark")).to_have_class("due-mark in-time")
    expect(page.locator(".gantt-view .due-mark.late")).to_have_count(2)
    expect(page.locator("#subprojects")).to_contain_text("House")


def test_levelling_gives_its_proof_and_the_use_before_and_after():
    project = plans.one_crew(capacity=2)
    request = v1.SolveRequest(project=project, objective=v1.OBJECTIVE_LEVEL, deadline=8)
    answer = engine.solve(request, time_limit=120)
    report = report_of(request, answer)
    headline, sentences = summary.conclusion(report)
    assert headline.endswith("roughness 8")
    assert sentences[1] == "It is proven that no schedule within the deadline is smoother."
    assert sentences[2].endswith("by 43%: from 14 to 8.")
    assert summary.passages(report)[0].table.rows == [["crew", "Site crew", 2, 2, 1]]
    assert report.baseline()[0] == "Before levelling"
    answer.status, answer.bound = v1.STATUS_FEASIBLE, 6
    assert summary.conclusion(report_of(project, answer))[1][0] == (
        "Not proven best. No schedule as short has a roughness below 6, a gap of 25.0%."
    )
    answer.unlevelled.activities[0].finish += 1
    assert check_answer(project, answer, ignore_resources=False)[0][0].startswith("unlevelled: ")


def test_the_ranking_says_which_figures_are_proven(open_report):
    project = plans.one_crew()
    answer = engine.rank_resources(project, time_limit=120)
    headline, sentences = summary.conclusion(report_of(project, answer))
    assert headline == "Optimal: one more unit of Site crew saves 3 days"
    assert sentences[0].endswith("ending 2027-03-10 17:00, which is proven shortest.")
    assert sentences[1:] == ["Every figure is proven."]
    answer.status, answer.bound = v1.STATUS_FEASIBLE, 7
    saving = answer.resources[0]
    saving.proven, saving.least_saved, saving.most_saved = False, 2, 4
    report = report_of(project, answer)
    sentences = summary.conclusion(report)[1]
    assert sentences[0].endswith("no schedule is shorter than 7 days.")
    assert sentences[1].startswith("0 of 1 figure proven.")
    assert render(".csv", report).decode("utf-8-sig").splitlines() == [
        "ID,Name,Capacity,Saves,Proven,At least,At most,Makespan,Finish date",
        "crew,Site crew,1,3,no,2,4,5,2027-03-05 17:00:00",
    ]
    expect(open_report(project, answer, plan=0).locator("#ranking")).to_contain_text("not proven")


def compared(first, second):
    request = comparison_request(*((p, engine.solve(p, time_limit=120)) for p in (first, second)))
    return request, engine.compare_scenarios(request)


def test_two_scenarios_are_reported_with_the_first_as_the_baseline(open_report, tmp_path):
    first, second = plans.one_crew(), plans.one_crew(capacity=2)
    first.activities[0].pinned_start = 0
    second.activities[0].modes[0].cost = 600
    request, answer = compared(first, second)
    assert summary.conclusion(report_of(request, answer)) == (
        "The second scenario is 3 days shorter and costs 600 EUR more",
        [
            "The finish moves from 2027-03-10 17:00 to 2027-03-05 17:00.",
            "That is 200 EUR per day saved.",
        ],
    )
    page = open_report(request, answer, plan=0)
    assert days(page, "[data-id=P] .baseline") == march([(8, 8), (10, 17)])
    expect(page.locator("#resources .legend")).to_contain_text("First scenario")
    expect(page.locator("main")).to_contain_text("capacity goes from 1 to 2")
    for name in ("both.xlsx", "both.csv"):
        write_report(tmp_path / name, request, answer)
    book = openpyxl.load_workbook(tmp_path / "both.xlsx")
    assert list(book["Comparison"].values)[1] == ("Makespan", 8, 5, -3)
    with pytest.warns(match="These sheets hold results"):
        assert read_project(tmp_path / "both.xlsx") == second
    [move] = csv.DictReader((tmp_path / "both.csv").read_text("utf-8-sig").splitlines())
    assert (move["ID"], move["Start before"]) == ("P", "2027-03-08 08:00:00")
    with pytest.raises(v1.InvalidInputError, match="source"):
        write_report(tmp_path / "both.html", second, answer)


@pytest.mark.parametrize("order", [1, -1])
def test_scenarios_in_other_units_claim_no_saving_and_still_draw(order):
    other = plans.one_crew(capacity=2)
    other.time_unit = "week"
    other.ClearField("calendar")
    report = report_of(*compared(*[plans.one_crew(), other][::order]))
    assert summary.conclusion(report)[0] == "The two scenarios count in different units"
    assert "Change" not in summary.passages(report)[0].table.header
    assert all(render(extension, report) for extension in (".html", ".xlsx", ".csv"))


def test_on_a_calendar_an_unnamed_time_unit_is_a_day_unless_its_hours_are_given():
    project = plans.one_crew()
    project.time_unit = ""
    answer = engine.rank_resources(project, time_limit=120)
    assert summary.conclusion(report_of(project, answer))[0].endswith("saves 3 days")
    project.calendar.hours_per_unit = 4
    assert summary.conclusion(report_of(project, answer))[0].endswith("saves 3")
