"""Solving, and drawing the curve, at a stated confidence."""

import math
import threading

import pytest

from benchmarks.generators import mixed
from paretime import engine, v1
from paretime.engine.dispatch import answer as dispatch
from paretime.engine.run import Hooks
from paretime.v1._plain import build_request
from tests.building import activity, link, project

SPREAD = {"low": 0.8, "high": 1.5}
QUICK = {"threads": 1, "stall_limit": 5, "time_limit": 60}


def mode(cost, low, planned, high, **fields):
    uncertainty = {"low": low, "high": high, "distribution": "uniform"}
    return {"duration": planned, "cost": cost, "uncertainty": uncertainty, **fields}


def three_offers(**fields):
    """By day 12 the cheap one is done 50% of the time, the next 90%, and the dear one always."""
    offers = [mode(100, 8, 11, 16), mode(200, 3, 9, 13), mode(300, 4, 5, 6)]
    return project(activity("roof", modes=offers), **fields)


def solve(plan, **fields):
    answer = engine.solve(plan, **{"objective": "cost", "confidence": 0.8, **QUICK, **fields})
    if answer.HasField("schedule"):
        assert answer.status == v1.STATUS_FEASIBLE
        assert not engine.check_schedule(plan, answer)
    return answer


def modes(answer):
    return [entry.mode for entry in answer.schedule.activities]


@pytest.mark.parametrize(
    ("wanted", "number", "chance"), [(0.4, 1, 0.5), (0.8, 2, 0.9), (0.95, 3, 1)]
)
def test_the_cheapest_schedule_that_is_sure_enough_is_chosen(wanted, number, chance):
    updates = []
    answer = solve(three_offers(), deadline=12, confidence=wanted, on_update=updates.append)
    assert (modes(answer), answer.deadline, answer.bound) == ([number], 12, 100)
    error = answer.deadline_chance_error
    assert answer.deadline_chance == pytest.approx(chance, abs=4 * error)
    assert error == pytest.approx(math.sqrt(chance * (1 - chance) / 40_000), rel=0.05)
    assert not answer.warnings
    assert updates[-1].schedule == answer.schedule
    assert all(update.schedule.cost.total >= 100 * number for update in updates)


@pytest.mark.parametrize("objective", ["cost", "makespan"])
def test_a_mode_that_is_slower_and_dearer_but_safer_is_found(objective):
    """No curve on planned durations has it."""
    offers = [mode(100, 4, 5, 20), mode(150, 6, 6, 7)]
    plan = project(*(activity(name, modes=offers) for name in "abc"), links=[link("a", "b")])
    answer = solve(plan, deadline=19, objective=objective)
    assert modes(answer) == [2, 2, 1]
    assert answer.deadline_chance == pytest.approx(15 / 16, abs=0.01)


def test_capacity_is_bought_to_be_sure_and_no_more_than_that_takes():
    crane = {"id": "crane", "capacity": 1, "expansion": {"max_extra": 3, "cost_per_unit": 500}}
    lifts = [activity(name, 3, demands={"crane": 1}) for name in "abcd"]
    answer = solve(project(*lifts, resources=[crane]), deadline=12, spread=SPREAD)
    assert (answer.schedule.resources[0].extra, answer.deadline_chance) == (1, 1)


def test_uncertain_work_goes_first_where_that_absorbs_its_delay():
    """Either order takes as long as the other on paper."""
    plan = project(
        activity("sure", 4, demands={"crew": 1}),
        activity("survey", 4, demands={"crew": 1}),
        activity("paint", 1),
        activity("permit", modes=[mode(0, 0, 0, 5)]),
        links=[link("sure", "paint"), link("survey", "permit")],
        resources=[{"id": "crew", "capacity": 1}],
    )
    answer = solve(plan, deadline=9, objective="makespan")
    assert (answer.schedule.activities[1].start, answer.deadline_chance) == (0, 1)


def test_a_deadline_may_be_a_date():
    answer = solve(three_offers(calendar={"start": "2027-03-01"}), deadline_date="2027-03-16")
    assert (modes(answer), answer.deadline) == ([2], 12)


@pytest.mark.parametrize("method", ["cp_sat", "sd"])
def test_other_methods_are_asked_for_earlier_deadlines(method):
    assert modes(solve(three_offers(), deadline=12, method=method, time_limit=3)) == [2]


@pytest.mark.parametrize("objective", ["level", "balanced", "weighted"])
def test_other_objectives_keep_the_confidence_too(objective):
    offers = [mode(100, 8, 11, 16, demands={"R": 1}), mode(200, 3, 9, 13, demands={"R": 2})]
    plan = project(activity("roof", modes=offers), resources=[{"id": "R", "capacity": 2}])
    weights = {"time_weight": 0.1, "cost_weight": 0.9} if objective == "weighted" else {}
    answer = solve(plan, deadline=12, objective=objective, **weights)
    assert modes(answer) == [2]
    assert answer.deadline_chance == pytest.approx(0.9, abs=0.01)


def test_a_replan_lists_its_moves():
    earlier = engine.solve(three_offers(), objective="cost").schedule
    answer = solve(three_offers(), deadline=12, start_from=earlier)
    assert (modes(answer), [move.activity for move in answer.moves]) == ([2], ["roof"])


def test_a_miss_is_no_proof_and_says_how_near_it_came():
    answer = solve(project(activity("a", modes=[mode(0, 10, 10, 20)])), deadline=15)
    assert (answer.status, answer.HasField("schedule")) == (v1.STATUS_UNKNOWN, False)
    assert not answer.HasField("deadline_chance")
    (warning,) = answer.warnings
    assert "The nearest meets it in 50." in warning or "The nearest meets it in 49." in warning


def test_a_deadline_that_the_planned_durations_miss_is_explained():
    answer = solve(three_offers(), deadline=4)
    assert (answer.status, answer.HasField("conflict")) == (v1.STATUS_INFEASIBLE, True)


def test_a_confidence_that_the_runs_cannot_confirm_is_warned_of():
    (warning,) = solve(three_offers(), deadline=12, confidence=0.999999).warnings
    assert "too few to confirm a chance of 99.9999%" in warning


def test_an_interrupted_run_keeps_what_it_had_admitted():
    plan = project(activity("a", modes=[mode(100, 4, 5, 20), mode(150, 6, 6, 7)]))
    earlier = solve(plan, deadline=8).schedule
    fields = {"objective": "cost", "deadline": 8, "confidence": 0.8, "max_evaluations": 1}
    resumed = dispatch(build_request(v1.SolveRequest, plan, fields), Hooks(resume=[earlier]))
    assert (modes(resumed), resumed.statistics.found_by) == ([2], "an interrupted run")


def test_a_cancelled_solve_returns_what_it_had_admitted_with_its_chance():
    cancel = threading.Event()
    answer = solve(three_offers(), deadline=12, cancel=cancel, on_update=lambda _: cancel.set())
    assert answer.deadline_chance > 0.8


@pytest.mark.parametrize("seed", range(3))
def test_the_stated_chance_holds_on_fresh_runs(seed):
    """The deadline is one that the cheapest schedule misses half the time."""
    plan = mixed(8, ("overtime", "linear"), seed)
    cheapest = engine.solve(plan, objective="cost", **QUICK).schedule
    asked = {"spread": SPREAD, "threads": 1}
    asked["deadline"] = engine.simulate(plan, plan=cheapest, **asked).makespan.p50
    answer = solve(plan, stall_limit=0.1, **asked)
    fresh = engine.simulate(plan, plan=answer.schedule, seed=99, runs=40_000, **asked)
    assert min(answer.deadline_chance, fresh.deadline_chance) >= 0.8
    assert fresh.deadline_chance == pytest.approx(answer.deadline_chance, abs=0.012)


def test_each_point_of_a_curve_gains_its_figures_at_the_confidence():
    plan = three_offers(indirect_cost=10, calendar={"start": "2027-03-01"})
    curve = engine.solve_curve(plan, confidence=0.8, threads=1)
    assert curve.confidence == 0.8
    assert [(p.makespan, p.cost) for p in curve.points] == [(5, 350), (9, 290), (11, 210)]
    for point, exact, cost in zip(curve.points, (5.6, 11, 14.4), (300, 200, 100), strict=True):
        assert point.makespan_at_confidence == pytest.approx(exact, abs=0.15)
        assert point.cost_at_confidence == pytest.approx(cost + 10 * point.makespan_at_confidence)
        alone = engine.simulate(plan, plan=point.schedule).makespan
        assert point.makespan_at_confidence == alone.p80
        assert point.finish_date_at_confidence == alone.p80_date


def test_a_point_without_its_schedule_has_no_such_figures():
    points = engine.solve_curve(three_offers(), confidence=0.8, max_schedules=2).points
    assert [p.HasField("makespan_at_confidence") for p in points] == [True, False, True]
