"""Extra capacity and due times: the proven cases, and how they meet the other features."""

import json

import pytest

from paretime import engine, v1
from paretime.model.checker.schedule import check_schedule
from tests.building import activity, link, pairs, project
from tests.data import CASES, case

WHOLE_DAYS = json.loads((CASES / "whole-days" / "expected.json").read_text())


@pytest.mark.parametrize("method", ["auto", "cp-sat"])
@pytest.mark.parametrize(
    "name", ["expansion", "due", "expansion-due", "calendars-lags-expansion-due"]
)
def test_the_proven_curves(name, method):
    curve = engine.solve_curve(case(f"whole-days/{name}"), method=method, time_limit=60)
    assert [list(pair) for pair in pairs(curve)] == WHOLE_DAYS[f"{name}.json"]["curve"]
    assert curve.status == v1.STATUS_OPTIMAL


def lifts(*more, **crane):
    work = [activity(name, 4, demands={"crane": 1}) for name in "ABC"]
    terms = {"max_extra": 5, "cost_per_unit": 100, "cost_per_time": 10}
    return project(
        *work, *more, resources=[{"id": "crane", "capacity": 1, "expansion": terms, **crane}]
    )


def test_each_point_buys_the_least_that_it_needs():
    points = engine.solve_curve(lifts()).points
    bought = [
        (p.makespan, p.schedule.resources[0].extra, p.schedule.cost.resources) for p in points
    ]
    assert bought == [(4, 2, 280), (8, 1, 180), (12, 0, 0)]


def test_nothing_is_bought_when_resources_are_ignored():
    schedule = engine.solve(lifts(), ignore_resources=True).schedule
    assert (schedule.makespan, schedule.resources[0].extra, schedule.cost.total) == (4, 0, 0)


def test_what_started_work_has_used_stays_bought():
    plan = lifts()
    plan.status_time = 4
    for done in plan.activities[:2]:
        done.progress.actual_start, done.progress.actual_finish = 0, 4
    answer = engine.solve(plan, objective="cost")
    assert (answer.schedule.resources[0].extra, answer.schedule.cost.total) == (1, 180)
    assert not answer.warnings


def test_floats_and_the_chain_count_only_what_was_bought():
    schedule = engine.solve(lifts(), budget=0, critical_chain=True).schedule
    assert [entry.total_float for entry in schedule.activities] == [0, 0, 0]
    assert [step.held_by.resource for step in schedule.critical_chain] == ["", "crane", "crane"]


def test_the_checker_refuses_a_misstated_purchase_and_more_than_can_be_bought():
    plan = lifts()
    schedule = engine.solve(plan).schedule
    schedule.resources[0].extra = 3
    assert check_schedule(plan, schedule).violations == [
        'The extra of "crane" is stated as 3, but is 2.'
    ]
    plan.resources[0].expansion.max_extra = 1
    assert (
        "capacity is 1, and 1 more that can be bought"
        in check_schedule(plan, schedule).violations[0]
    )


def test_a_conflict_counts_what_can_be_bought_and_so_does_its_repair():
    plan = lifts()
    plan.resources[0].expansion.max_extra = 1
    conflict = engine.solve(plan, deadline=4).conflict
    assert conflict.minimal
    assert "at most 1 more can be bought" in " ".join(rule.text for rule in conflict.rules)
    repairs = {r.changes[0].rule.path: (r.changes[0].value, r.least) for r in conflict.repairs}
    assert repairs == {"deadline": (8, True), "project.resources[0].capacity": (2, True)}


def test_a_budget_conflicts_with_the_penalties_of_subprojects():
    parts = [{"id": "north", "activities": ["A"], "due": 1, "late_penalty": 10}]
    conflict = engine.solve(project(activity("A", 4), subprojects=parts), budget=29).conflict
    assert [(r.changes[0].rule.path, r.changes[0].value) for r in conflict.repairs] == [
        ("budget", 30)
    ]


def test_a_replan_keeps_the_crane_that_was_bought_and_moves_nothing_else():
    earlier = engine.solve(lifts(), objective="cost", deadline=8).schedule
    plan = lifts(activity("D", 3, demands={"crane": 1}))
    answer = engine.solve(plan, objective="cost", deadline=8, start_from=earlier)
    assert answer.schedule.resources[0].extra == 1
    assert [(move.activity, move.kind) for move in answer.moves] == [("D", v1.MOVE_KIND_ADDED)]


def test_the_dearer_project_goes_first_and_each_finish_is_dated():
    plan = lifts()
    plan.resources[0].ClearField("expansion")
    plan.calendar.start = "2027-03-01"
    plan.subprojects.add(id="north", activities=["A", "B"], due_date="2027-03-10", late_penalty=5)
    plan.subprojects.add(id="south", activities=["C"], due=3, late_penalty=9)
    plan.activities[0].due_date = "2027-03-05"
    schedule = engine.solve(plan, objective="cost").schedule
    ends = [(s.id, s.finish, s.lateness, s.finish_date[:10]) for s in schedule.subprojects]
    assert ends == [("north", 12, 4, "2027-03-16"), ("south", 4, 1, "2027-03-04")]
    assert schedule.cost.penalties == 29
    assert schedule.activities[0].lateness == schedule.activities[0].finish - 5
    schedule.subprojects[1].lateness, schedule.activities[0].lateness = 0, 99
    assert len(check_schedule(plan, schedule).violations) == 2


def test_maximum_lags_and_purchases_combine():
    plan = lifts()
    plan.links.append(v1.Link(**link("A", "B", type="LINK_TYPE_START_TO_START", max_lag=1)))
    assert pairs(engine.solve_curve(plan)) == [(4, 280), (8, 180)]


def test_a_penalty_without_a_due_time_is_warned_of():
    plan = lifts()
    plan.activities[1].late_penalty = 3
    assert engine.solve(plan).warnings == [
        'Activity "B" has a late_penalty but no due, so it is never charged.'
    ]


def test_a_published_method_refuses_capacity_that_can_be_bought():
    with pytest.raises(v1.InvalidInputError, match="ga cannot take a project with expansion"):
        engine.solve(lifts(), method="ga")


@pytest.mark.parametrize(
    ("change", "where"),
    [
        ({"nonrenewable": True}, "resources[0].expansion"),
        ({"capacity": None}, "resources[0].expansion"),
        ({"expansion": {"cost_per_time": -1}}, "resources[0].expansion.cost_per_time"),
        ({"levelling_weight": -1}, "resources[0].levelling_weight"),
    ],
)
def test_a_bad_resource_is_refused_with_its_path(change, where):
    with pytest.raises(v1.InvalidInputError) as refusal:
        engine.solve(lifts(**change))
    assert [fault.where for fault in refusal.value.faults] == [f"project.{where}"]


def test_bad_due_times_are_refused_with_their_paths():
    plan = lifts()
    plan.activities[0].late_penalty = -1
    plan.subprojects.add(id="x", activities=["A", "Z"])
    plan.subprojects.add(id="x", activities=["A"], due_date="2027-03-01")
    with pytest.raises(v1.InvalidInputError) as refusal:
        engine.solve(plan)
    assert {fault.where.removeprefix("project.") for fault in refusal.value.faults} == {
        "activities[0].late_penalty",
        "subprojects[0].activities[1]",
        "subprojects[1].id",
        "subprojects[1].activities[0]",
        "subprojects[1].due_date",
    }
