"""The model's rules, one small project each."""

import pytest

from paretime import engine, v1
from tests.building import activity, by_id, link, pairs, project
from tests.data import case

CRANE = {"id": "crane", "capacity": 1}


def solve(*activities, **fields):
    answer = engine.solve(project(*activities, **fields))
    assert answer.status == v1.STATUS_OPTIMAL
    return answer


def test_an_empty_project_takes_no_time():
    assert solve(indirect_cost=3, resources=[CRANE]).schedule.makespan == 0
    assert pairs(engine.solve_curve(project())) == [(0, 0)]


def test_money_adds_up_in_decimals():
    assert solve(activity("A", 0, cost=0.1), activity("B", 2, cost=0.2)).schedule.cost.total == 0.3


def test_a_hired_crane_is_not_used_before_it_arrives():
    hired = {**CRANE, "available_from": 4, "due": 6.5, "late_penalty": 10}
    schedule = solve(activity("lift", 3, demands={"crane": 1}), resources=[hired]).schedule
    assert (schedule.activities[0].start, schedule.cost.penalties) == (4, 5)
    assert schedule.resources[0] == v1.ResourceUse(id="crane", peak=1, release=7, lateness=0.5)


def test_a_mode_that_demands_more_than_there_ever_is_is_left_out():
    modes = [{"duration": 1, "demands": {"crane": 2}}, {"duration": 8}]
    assert solve(activity("lift", modes=modes), resources=[CRANE]).schedule.activities[0].mode == 2


@pytest.mark.parametrize(
    ("durations", "step"),
    [((4, 6), 1), ((0.4, 1.2), 0.4), ((1.5, 4.5), 0.75), ((2.5, 5), 0.625), ((0.25, 3.1), 0.05)],
)
def test_the_default_grid_is_the_largest_step_up_to_one_that_holds_every_time(durations, step):
    answer = solve(activity("A", durations[0]), activity("B", durations[1]))
    assert (answer.statistics.time_step, answer.schedule.makespan) == (step, durations[1])
    assert not answer.warnings


def test_times_off_the_grid_are_rounded_the_safe_way_with_a_warning():
    shifts = [{"time": 5.5, "capacity": 0}, {"time": 7.2, "capacity": 1}]
    answer = solve(
        activity("A", 1.2, earliest_start=0.1),
        activity("B", 2, demands={"crane": 1}),
        links=[link("A", "B", min_lag=0.3, max_lag=2.9)],
        resources=[{**CRANE, "capacity_changes": shifts}],
        time_step=1,
    )
    assert [(entry.start, entry.finish) for entry in answer.schedule.activities] == [
        (4, 6),
        (8, 10),
    ]
    named = {warning.split()[0] for warning in answer.warnings}
    assert named == {"duration", "earliest_start", "min_lag", "max_lag", "capacity_changes.time"}


def test_a_fuzzy_duration_is_not_rounded_to_whole_units():
    fuzzy = activity("A", fuzzy_duration={"low": 1, "likely": 4, "high": 12})
    assert solve(fuzzy, pessimism=0.3).schedule.makespan == 4.15


def test_huge_limits_mean_no_limit():
    answer = solve(
        activity("A", 2, demands={"crane": 1}, latest_finish=1e30),
        activity("B", 3, demands={"crane": 1}),
        links=[link("A", "B", min_lag=-1e30, max_lag=1e30)],
        resources=[{"id": "crane", "capacity": 1e30, "due": 1e30, "late_penalty": 1}],
    )
    assert answer.schedule.makespan == 3


def test_a_project_in_seconds_over_five_years_is_ordinary():
    year = 31_536_001
    crash = {"min_duration": year, "cost_per_time": 0.001}
    plan = project(
        activity("A", 2 * year, demands={"crane": 1}, linear_crash=crash),
        activity("B", 3 * year, demands={"crane": 1}),
        resources=[CRANE],
    )
    answer = engine.solve(plan, objective="cost", deadline=5 * year - 1234)
    assert (answer.status, answer.schedule.cost.total) == (v1.STATUS_OPTIMAL, 1.234)


def test_float_keeps_the_links_the_order_on_a_resource_and_clear_of_a_shutdown():
    shutdown = {"id": "van", "capacity": 1, "capacity_changes": [{"time": 5, "capacity": 0}]}
    schedule = solve(
        activity("long", 20),
        activity("first", 3, demands={"crane": 1}, latest_finish=6),
        activity("second", 4, demands={"crane": 1}, earliest_start=3),
        activity("after", 12),
        activity("drive", 2, demands={"van": 1}),
        links=[link("second", "after")],
        resources=[CRANE, shutdown],
    ).schedule
    floats = {name: entry.total_float for name, entry in by_id(schedule).items()}
    assert floats == {"long": 0, "first": 1, "second": 1, "after": 1, "drive": 3}
    assert [entry.id for entry in schedule.activities if entry.critical] == ["long"]


def test_ignoring_resources_lifts_capacities_but_not_prices():
    plan = project(
        *(activity(name, 3, demands={"crane": 2}) for name in "AB"),
        resources=[{**CRANE, "unit_cost": 5}],
    )
    schedule = engine.solve(plan, ignore_resources=True).schedule
    assert (schedule.makespan, schedule.cost.total, schedule.resources[0].peak) == (3, 20, 4)


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"objective": "makespan"}, (62, 2764)),
        ({"objective": "cost"}, (85, 2136)),
        ({"objective": "balanced"}, (73, 2446)),
        ({"objective": "weighted"}, (64, 2493)),
        ({"objective": "weighted", "time_weight": 1, "cost_weight": 9}, (85, 2136)),
    ],
)
def test_each_objective_picks_its_point_of_the_curve(fields, expected):
    answer = engine.solve(case("overtime-table4"), time_limit=60, **fields)
    assert (answer.schedule.makespan, answer.schedule.cost.total) == expected
    assert answer.status == v1.STATUS_OPTIMAL


def test_a_price_with_endless_decimals_is_rounded_with_a_warning():
    plan = project(activity("A", 3, cost=1000 / 3), activity("B", 1, cost=7), indirect_cost=1 / 3)
    answer = engine.solve(plan)
    assert answer.schedule.cost.total == 341.333299
    assert (
        "project.activities[0].modes[0].cost from 333.3333333333333 to 333.3333"
        in answer.warnings[0]
    )
    assert plan.indirect_cost == 1 / 3
    assert engine.check_schedule(plan, answer) == []
    assert engine.simulate(plan, spread={"low": 0.9, "high": 1.2}, runs=100).cost.mean > 341
    answer.schedule.cost.total += 0.01
    assert "total is stated as" in engine.check_schedule(plan, answer)[0]
