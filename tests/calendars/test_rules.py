"""Each rule of docs/calendars.md, on a project that starts on Monday 1 March 2027."""

import json
import re

import pytest

from paretime import engine, v1
from paretime.model.checker.schedule import check_schedule
from paretime.model.compiler.build import compile_project
from tests.building import activity, by_id, link, pairs, project
from tests.data import CASES, ROOT, case

SIX = {"id": "six", "working_days": [1, 2, 3, 4, 5, 6]}
WEEKEND = {"id": "weekend", "working_days": [6, 7]}
both_methods = pytest.mark.parametrize("method", ["auto", "cp-sat"])


def plan(*activities, calendars=(SIX, WEEKEND), **fields):
    fields = {"calendar": {"start": "2027-03-01"}, "time_unit": "day", **fields}
    return project(*activities, calendars=list(calendars), **fields)


def dates(given, **fields):
    """Return each activity's start and finish as day of March and clock time."""
    answer = engine.solve(given, **fields)
    assert answer.status == v1.STATUS_OPTIMAL
    assert not check_schedule(given, answer.schedule).violations
    return {e.id: f"{e.start_date[8:16]} {e.finish_date[8:16]}" for e in answer.schedule.activities}


@both_methods
@pytest.mark.parametrize("name", ["calendars", "calendars-lags"])
def test_the_proven_curves_are_found(name, method):
    expected = json.loads((CASES / "whole-days/expected.json").read_text())[f"{name}.json"]["curve"]
    curve = engine.solve_curve(case(f"whole-days/{name}"), method=method, time_limit=120)
    assert (curve.status, pairs(curve)) == (v1.STATUS_OPTIMAL, list(map(tuple, expected)))
    assert [p.finish_date for p in curve.points] == [p.schedule.finish_date for p in curve.points]


def test_the_manuals_example_ends_as_it_says():
    example = json.loads(
        re.search("```json(.*?)```", (ROOT / "docs/calendars.md").read_text(), re.S)[1]
    )
    schedule = engine.solve(example).schedule
    assert by_id(schedule)["cure"].finish_date == "2027-03-07T17:00:00"
    assert (schedule.finish_date, schedule.makespan) == ("2027-03-13T17:00:00", 11)


@both_methods
def test_work_pauses_for_leave_keeps_its_resource_and_pays_only_for_work(method):
    leave = {"id": "leave", "holidays": ["2027-03-03/2027-03-04"]}
    given = plan(
        activity("A", 3, demands={"Ann": 1, "crane": 1}, pinned_start=0),
        activity("B", 1, demands={"crane": 1}),
        resources=[
            {"id": "Ann", "calendar": "leave", "usage_rate": 7},
            {"id": "crane", "capacity": 1},
        ],
        calendars=[leave],
    )
    assert dates(given, method=method) == {"A": "01T08:00 05T17:00", "B": "08T08:00 08T17:00"}
    schedule = engine.solve(given, method=method).schedule
    assert (schedule.cost.total, schedule.activities[0].duration) == (21, 3)


@both_methods
def test_a_saturday_finish_counts_a_step_more_and_only_a_date_tells_it_from_monday(method):
    given = plan(
        activity("A", modes=[{"duration": 6}, {"duration": 6, "calendar": "six", "cost": 9}])
    )
    cheapest = {"method": method, "objective": "cost"}
    assert engine.solve(given, deadline=5, **cheapest).status == v1.STATUS_INFEASIBLE
    assert dates(given, deadline=6, **cheapest) == {"A": "01T08:00 08T17:00"}
    assert dates(given, deadline_date="2027-03-06", **cheapest) == {"A": "01T08:00 06T17:00"}


@both_methods
def test_a_duration_counts_in_its_own_calendars_units_and_a_resources_never_changes_them(method):
    long_days = {"id": "ten", "working_hours": ["07:00-17:00"]}
    given = plan(
        activity("own", 2, calendar="ten"),
        activity("borrowed", 2, demands={"crew": 1}),
        activity("after", 1),
        resources=[{"id": "crew", "calendar": "ten"}],
        links=[link("borrowed", "after")],
        calendars=[long_days],
    )
    expected = {
        "own": "01T07:00 02T17:00",
        "borrowed": "01T07:00 02T13:00",
        "after": "02T13:00 03T12:00",
    }
    assert dates(given, method=method) == expected


@both_methods
def test_lags_count_on_their_own_calendar_and_keep_the_clocks_order(method):
    given = plan(
        activity("A", 6, calendar="six"),
        activity("cured", 1),
        activity("waited", 1),
        activity("with", 2),
        links=[
            link("A", "cured", min_lag=3, calendar="elapsed"),
            link("A", "waited", min_lag=3),
            link("A", "with", "finish_to_finish"),
        ],
    )
    found = dates(given, method=method)
    assert [found[name][:2] for name in ("cured", "waited", "with")] == ["10", "11", "05"]


@both_methods
def test_a_maximum_lag_in_elapsed_time_moves_work_off_friday(method):
    given = plan(
        activity("mix", 1, earliest_start=4),
        activity("pour", 1),
        links=[link("mix", "pour", max_lag=1, calendar="elapsed")],
    )
    assert dates(given, method=method) == {"mix": "08T08:00 08T17:00", "pour": "09T08:00 09T17:00"}


@pytest.mark.parametrize(("starting", "sunday"), [([], "06"), (["M"], "13")])
def test_a_milestone_stands_where_work_stops_unless_it_is_a_start_milestone(starting, sunday):
    given = plan(
        activity("A", 5),
        activity("M", 0),
        activity("B", 1, calendar="weekend"),
        links=[link("A", "M"), link("M", "B")],
        calendar={"start": "2027-03-01", "start_milestones": starting},
    )
    assert dates(given)["B"][:2] == sunday


@both_methods
def test_progress_and_pins_are_given_as_dates(method):
    given = plan(
        activity(
            "done",
            2,
            progress={"actual_start_date": "2027-03-01", "actual_finish_date": "2027-03-02"},
        ),
        activity(
            "going",
            9,
            calendar="six",
            progress={"actual_start_date": "2027-03-03T10:30", "remaining_duration": 2},
        ),
        activity("pinned", 1, pinned_start_date="2027-03-07"),
        status_time_date="2027-03-05",
    )
    expected = {
        "done": "01T08:00 02T17:00",
        "going": "03T10:30 06T17:00",
        "pinned": "08T08:00 08T17:00",
    }
    assert dates(given, method=method) == expected


def test_a_capacity_changes_on_its_date_even_within_one_number():
    changes = [
        {"time_date": "2027-03-08", "capacity": 0},
        {"time_date": "2027-03-07", "capacity": 1},
    ]
    crane = {"id": "crane", "capacity": 0, "capacity_changes": changes}
    given = plan(activity("A", 1, calendar="weekend", demands={"crane": 1}), resources=[crane])
    assert dates(given) == {"A": "07T08:00 07T17:00"}


def test_float_counts_own_working_time_and_the_chain_runs_through_pauses():
    given = plan(
        activity("A", 4, calendar="six", demands={"crane": 1}),
        activity("B", 2, demands={"crane": 1}, earliest_start=1),
        activity("C", 1, calendar="weekend"),
        activity("side", 3, calendar="six"),
        links=[link("B", "C")],
        resources=[{"id": "crane", "capacity": 1}],
    )
    given.activities[0].pinned_start = 0
    schedule = engine.solve(given, critical_chain=True).schedule
    assert schedule.finish_date == "2027-03-13T17:00:00"
    assert [entry.total_float for entry in schedule.activities] == [0, 4, 0, 9]
    assert [step.activity for step in schedule.critical_chain] == ["A", "B", "C"]


def test_one_calendar_under_another_name_and_dates_stay_on_the_fast_path():
    given = plan(
        activity("A", 2, calendar="same", earliest_start_date="2027-03-06"),
        calendars=[{"id": "same"}, SIX],
    )
    assert compile_project(given).clock is None
    assert dates(given) == {"A": "08T08:00 09T17:00"}


def test_a_published_method_refuses_with_the_reason():
    with pytest.raises(v1.InvalidInputError, match="tabu cannot take a project with calendars"):
        engine.solve(plan(activity("A", 2, calendar="six")), method="tabu")


def test_a_project_of_more_than_a_hundred_years_is_refused():
    with pytest.raises(v1.InvalidInputError, match="limit of 100 years"):
        engine.solve(plan(activity("A", 11_000, calendar="weekend")))


def clashing(*modes):
    resources = [{"id": "crew", "calendar": "weekend"}]
    return plan(
        activity("A", modes=list(modes)), resources=resources, calendars=[WEEKEND, {"id": "five"}]
    )


def test_calendars_that_never_work_together_make_a_mode_unusable():
    clash = {"duration": 1, "calendar": "five", "demands": {"crew": 1}}
    answer = engine.solve(clashing(clash, {"duration": 4}))
    assert answer.schedule.activities[0].mode == 2
    assert '"five" and "weekend" never work together' in answer.warnings[0]
    conflict = engine.solve(clashing(clash)).conflict
    assert '"five" and "weekend" never work together' in conflict.text
    paths = ["project.activities[0].modes[0].calendar", "project.resources[0].calendar"]
    assert [rule.path for rule in conflict.rules] == paths


@both_methods
def test_calendars_that_meet_on_one_date_are_used_on_that_date(method):
    given = clashing({"duration": 1, "calendar": "five", "demands": {"crew": 1}})
    given.calendars[1].special_days.add(
        date="2027-03-21", working_hours=["08:00-12:00", "13:00-17:00"]
    )
    assert dates(given, method=method) == {"A": "21T08:00 21T17:00"}
    given.activities[0].modes[0].duration = 2
    assert engine.solve(given, method=method).status == v1.STATUS_INFEASIBLE


def test_a_conflict_names_the_date_and_its_repairs_work():
    given = plan(
        activity("A", 4),
        activity("cure", 7, calendar="elapsed", latest_finish_date="2027-03-10"),
        activity("other", 3),
        links=[link("A", "cure"), link("A", "other")],
    )
    conflict = engine.solve(given).conflict
    assert conflict.minimal
    assert {rule.path for rule in conflict.rules} == {
        "project.activities[1].latest_finish_date",
        "project.links[0].min_lag",
    }
    assert '"cure" cannot finish before 9 (2027-03-11 17:00)' in conflict.text
    (change,) = conflict.repairs[0].changes
    assert (change.rule.date, change.date) == ("2027-03-10", "2027-03-11T17:00:00")
    given.activities[1].latest_finish_date = change.date
    assert engine.solve(given).status == v1.STATUS_OPTIMAL


def test_a_replan_keeps_what_it_can_on_its_own_dates():
    work = [
        activity("A", 12),
        activity("B", 2, calendar="six"),
        activity("C", 1, calendar="weekend"),
    ]
    held = plan(*work)
    held.activities[1].earliest_start_date = "2027-03-06"
    held.activities[2].earliest_start_date = "2027-03-14"
    earlier, changed = engine.solve(held).schedule, plan(*work)
    changed.activities[0].modes[0].duration = 13
    answer = engine.solve(changed, start_from=earlier, time_limit=2)
    assert [entry.start_date[8:10] for entry in answer.schedule.activities] == ["01", "06", "14"]
    assert [move.text for move in answer.moves] == ['"A" takes 13 instead of 12.']


@pytest.mark.parametrize(
    ("position", "changes", "words"),
    [
        (1, {"start_date": "2027-03-07T08:00:00"}, "when its calendars do not work"),
        (1, {"finish_date": "2027-03-09T17:00:00"}, "has 16 working hours"),
        (1, {"finish_date": "2027-03-11T08:00:00"}, "not when its work is done"),
        (
            0,
            {"start_date": "2027-03-02T08:00:00", "finish_date": "2027-03-08T17:00:00"},
            "needs a lag",
        ),
        (0, {"finish": 5}, "has the finish 5, but its date is at 6"),
        (0, {"duration": 5}, "but its mode takes 6"),
        (2, {"total_float": 6}, "more float than is stated"),
        (2, {"total_float": 8}, "too much float"),
        (2, {"start_date": ""}, "between valid dates"),
    ],
)
def test_the_checker_walks_the_shifts_itself(position, changes, words):
    work = [activity("A", 6, calendar="six"), activity("B", 3), activity("C", 2, calendar="six")]
    given = plan(*work, links=[link("A", "B")])
    schedule = engine.solve(given).schedule
    for field, value in changes.items():
        setattr(schedule.activities[position], field, value)
    assert words in " ".join(check_schedule(given, schedule).violations)


def test_a_finish_that_a_new_holiday_moves_is_a_move():
    earlier = engine.solve(plan(activity("A", 6, calendar="six"))).schedule
    changed = plan(
        activity("A", 6, calendar="six"), calendars=[{**SIX, "holidays": ["2027-03-03"]}]
    )
    [move] = engine.solve(changed, start_from=earlier, time_limit=2).moves
    assert move.text.startswith('"A" finishes later')
    assert move.after.finish_date == "2027-03-08T17:00:00"
