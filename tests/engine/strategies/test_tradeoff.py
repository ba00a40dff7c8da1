"""Projects without binding resources, through the engine."""

import random
import threading

import pytest

from benchmarks.generators import li_xu_wei
from paretime import engine, v1
from paretime.engine.strategies import tradeoff
from paretime.model.compiler.build import compile_project
from tests.building import activity, link, pairs, project
from tests.data import EXPECTED, case
from tests.unresourced_projects import exact_curve, unresourced_project


def linear_project(activities, time_step):
    plan, rng = li_xu_wei(activities, modes=(1, 1), seed=4), random.Random(4)
    plan.time_step = time_step
    for entry in plan.activities:
        crash = entry.modes[0].linear_crash
        crash.min_duration, crash.cost_per_time = entry.modes[0].duration // 2, rng.randint(1, 90)
    return plan


def test_the_bridge_has_its_proven_curve():
    curve = engine.solve_curve(case("bridge"))
    assert curve.status == v1.STATUS_OPTIMAL
    assert pairs(curve) == [tuple(pair) for pair in EXPECTED["bridge"]["curve"]]


@pytest.mark.parametrize("options", [{}, {"scale": 3600}], ids=["days", "whole hours in seconds"])
def test_small_curves_end_proven_and_equal_to_enumeration(options):
    lengths = set()
    for seed in range(100, 120):
        plan = unresourced_project(seed, **options)
        truth, curve = exact_curve(plan), engine.solve_curve(plan, threads=2, time_limit=60)
        assert pairs(curve) == truth, seed
        assert curve.status == (v1.STATUS_OPTIMAL if truth else v1.STATUS_INFEASIBLE), seed
        assert all(point.proven for point in curve.points), seed
        assert not curve.warnings, seed
        lengths.add(len(truth))
    assert max(lengths) > 5


def test_deadlines_and_budgets_pick_the_enumerated_point():
    tried = 0
    for seed in range(200, 216):
        plan = unresourced_project(seed)
        if len(truth := exact_curve(plan)) < 3:
            continue
        for limits, expected in (
            ({}, truth[0]),
            ({"objective": "cost"}, truth[-1]),
            ({"objective": "cost", "deadline": truth[2][0] - 1}, truth[1]),
            ({"budget": truth[0][1] - 1}, truth[1]),
        ):
            answer = engine.solve(plan, threads=1, time_limit=60, **limits)
            assert (answer.schedule.makespan, answer.schedule.cost.total) == expected, seed
            assert answer.status == v1.STATUS_OPTIMAL, seed
        tried += 1
    assert tried > 4


def test_linear_crashing_on_a_fine_grid_is_proven_without_any_search():
    coarse = engine.solve_curve(linear_project(120, 1), time_limit=60, max_schedules=2)
    assert coarse.status == v1.STATUS_OPTIMAL
    (sooner, dearer), (_, cheaper) = pairs(coarse)[300:302]
    halfway = sooner + 0.5, (dearer + cheaper) / 2
    for limits in ({"objective": "cost", "deadline": halfway[0]}, {"budget": halfway[1]}):
        answer = engine.solve(linear_project(120, 0.001), time_limit=60, **limits)
        assert (answer.schedule.makespan, answer.schedule.cost.total) == halfway
        assert answer.status == v1.STATUS_OPTIMAL
        assert answer.statistics.evaluations == 0


def test_a_curve_of_a_hundred_million_deadlines_is_sampled_evenly_and_each_point_is_proven():
    crash = {"min_duration": 5 * 10**7, "cost_per_time": 2}
    plan = project(activity("a", 15 * 10**7 + 1, linear_crash=crash))
    curve = engine.solve_curve(plan, time_limit=4, max_schedules=2)
    assert curve.status == v1.STATUS_FEASIBLE
    assert [pairs(curve)[0], pairs(curve)[-1]] == [(5 * 10**7, 2 * 10**8 + 2), (15 * 10**7 + 1, 0)]
    assert len(curve.points) > 30
    assert all(point.proven for point in curve.points)


def test_a_seeded_search_with_counted_evaluations_repeats():
    plan, limits = li_xu_wei(60, serial=0.3), {"max_evaluations": 400, "time_limit": 300}
    one, again = (engine.solve_curve(plan, threads=1, max_schedules=3, **limits) for _ in "12")
    assert one.statistics.evaluations == 400
    assert one.points == again.points


def test_a_cancelled_curve_still_has_both_ends():
    plan, cancel = li_xu_wei(300), threading.Event()
    ends = [engine.solve(plan, objective=o, max_evaluations=1) for o in ("makespan", "cost")]
    curve = engine.solve_curve(
        plan, time_limit=300, max_schedules=2, cancel=cancel, on_update=lambda _: cancel.set()
    )
    assert curve.points[0].makespan == ends[0].schedule.makespan
    assert curve.points[-1].cost == ends[1].schedule.cost.total
    assert len(curve.points) > 20


def test_what_the_network_would_relax_goes_to_the_general_search():
    modes = [{"duration": 2, "demands": {"crew": 2}}, {"duration": 5}]
    work = activity("a", modes=modes), activity("b", 3, demands={"crew": 1})

    def applies(links=(), **crew):
        plan = project(*work, links=list(links), resources=[{"id": "crew", **crew}])
        return compile_project(plan).suits(tradeoff.SOUND_FOR)

    assert applies([link("a", "b", "start_to_finish", min_lag=-1)], capacity=3, usage_rate=2)
    assert not applies(capacity=2)
    assert not applies(available_from=1)
    assert not applies(due=1, late_penalty=4)
    assert not applies([link("a", "b", max_lag=1)])


def test_a_listing_gets_only_a_share_of_the_time_while_the_search_still_pays(monkeypatch):
    limits = []
    monkeypatch.setattr(tradeoff, "exhaust", lambda task, _: limits.append(task.stop.remaining))
    engine.solve_curve(li_xu_wei(40, serial=0.5), time_limit=400, max_evaluations=1500, threads=1)
    assert 0 < limits[0] <= 100
