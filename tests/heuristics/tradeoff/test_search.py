"""The trade-off search alone, without CP-SAT behind it, against enumeration."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.generators import li_xu_wei
from paretime.cp_models.bounds.simple import prove_cheaply
from paretime.engine.strategies import tradeoff
from paretime.heuristics.tradeoff.bounds.enumeration import exhaust
from paretime.heuristics.tradeoff.bounds.lower_bound import LowerBound
from paretime.heuristics.tradeoff.bounds.parametric_flow import Flow
from paretime.heuristics.tradeoff.event_network import event_network
from paretime.heuristics.tradeoff.incumbents import evenly
from paretime.heuristics.tradeoff.search import TradeoffSearch
from paretime.model.compiler.build import compile_project
from paretime.model.search.goal import Goal
from paretime.model.search.stop import Stop
from paretime.model.search.task import Task
from paretime.model.solution import priced
from paretime.model.temporal.critical_path import chosen_lags
from tests.building import activity, link, project
from tests.enumeration import enumerate_curve
from tests.random_projects import random_project
from tests.unresourced_projects import exact_curve, unresourced_project


def curve_task(plan):
    instance = compile_project(plan)
    # A second that never passes: enough to size the curve by, and no limit.
    task = Task(instance, Goal(None, instance.horizon), Stop(1, clock=lambda: 0))
    prove_cheaply(instance, task.archive)
    return task


def searched(task, passes):
    search = TradeoffSearch(task, LowerBound(task))
    search.populate()
    for _ in range(passes):
        search.improve()
    search.report()
    return task.archive


def in_money(task, cost):
    return float(cost * task.instance.cost_unit)


def found(task):
    return [(s.makespan, in_money(task, s.cost)) for s in task.archive.solutions()]


def assert_valid(instance, solution):
    variant, start, duration = (column.astype(np.int64) for column in solution[2:5])
    variants, arcs = instance.variants, instance.arcs
    again = priced(instance, variant, start, duration, solution.extra, "")
    assert again[:2] == solution[:2]
    assert (variants.activity[variant] == np.arange(instance.size)).all()
    assert (
        (variants.min_duration[variant] <= duration) & (duration <= variants.duration[variant])
    ).all()
    since = start[arcs.tail] + duration[arcs.tail] * arcs.from_finish
    until = start[arcs.head] + duration[arcs.head] * arcs.to_finish
    assert (until - since >= chosen_lags(instance, again)).all()
    assert ((variants.release[variant] <= start) & (start <= instance.latest_start)).all()
    assert (start + duration <= instance.latest_finish).all()


def record_proofs(task):
    """Return a list that gets every proof, even one that the archive would see to be false."""
    proofs, prove = [], task.archive.prove
    task.archive.prove = lambda time, cost: (proofs.append((time, cost)), prove(time, cost))
    return proofs


def assert_true_of(truth, task, proofs, seed):
    for deadline, bound in proofs:
        costs = [cost for makespan, cost in truth if makespan <= deadline]
        assert not costs or in_money(task, bound) <= costs[-1], seed


@pytest.mark.parametrize(
    "options",
    [{}, {"plain": True}, {"longest": 70}, {"longest": 10**6}, {"scale": 3600}],
    ids=["general", "plain", "wider than a band", "seconds", "whole hours"],
)
def test_schedules_are_valid_bounds_hold_and_nearly_all_points_are_found(options):
    points = hits = 0
    for seed in range(40):
        plan = unresourced_project(seed, **options)
        task, truth = curve_task(plan), exact_curve(plan)
        if task.archive.settles(task.goal):
            assert not truth, seed
            continue
        proofs = record_proofs(task)
        for solution in searched(task, passes=3).solutions():
            assert_valid(task.instance, solution)
        assert_true_of(truth, task, proofs, seed)
        # In seconds there are more deadlines than a curve has rows.
        points += len(truth)
        hits += sum(
            any(t <= 1.001 * time and c <= cost for t, c in found(task)) for time, cost in truth
        )
    assert points > 60
    assert hits >= 0.9 * points


def test_linear_crashing_is_solved_and_proven_by_the_flow_alone():
    curves = 0
    for seed in range(80):
        plan = unresourced_project(seed, linear=True)
        task = curve_task(plan)
        if not task.archive.settles(task.goal):
            assert searched(task, passes=0).settles(task.goal), seed
        assert found(task) == exact_curve(plan), seed
        curves += len(found(task)) > 2
    assert curves > 20


def test_series_and_parallel_parts_are_solved_and_proven_by_merging_alone():
    plan = li_xu_wei(8, modes=(3, 4), seed=5)
    for number, entry in enumerate(plan.activities):
        entry.id = str(number)
    del plan.links[:]
    # 0, then (1, 2) beside (3, then 4 beside 5), then 6; 7 beside all. The last link is redundant.
    for tail, head in ("01", "12", "03", "34", "35", "26", "46", "56", "06"):
        plan.links.add(predecessor=tail, successor=head)
    plan.indirect_cost = 2
    task = curve_task(plan)
    assert len(LowerBound(task).network.edges) == 1
    assert searched(task, passes=0).settles(task.goal)
    assert found(task) == exact_curve(plan)


def test_listing_finds_and_proves_what_the_flow_alone_misses():
    improved = proven = 0
    for seed in range(60):
        plan = unresourced_project(seed, plain=seed % 2, longest=30)
        task, truth = curve_task(plan), exact_curve(plan)
        if task.archive.settles(task.goal):
            continue
        proofs, lower = record_proofs(task), LowerBound(task)
        TradeoffSearch(task, lower).populate()
        before, was_open = found(task), not task.archive.settles(task.goal)
        exhaust(task, lower)
        assert_true_of(truth, task, proofs, seed)
        if was_open and task.archive.settles(task.goal):
            assert found(task) == truth, seed
            improved, proven = improved + (before != truth), proven + 1
    assert proven > 10
    assert improved > 3


def test_bounds_hold_whatever_is_relaxed():
    raised = 0
    for seed in range(80):
        plan = random_project(seed)
        task = curve_task(plan)
        if not task.archive.settles(task.goal):
            before, proofs = task.archive.version, record_proofs(task)
            tradeoff.bound(task)
            assert_true_of(enumerate_curve(plan), task, proofs, seed)
            raised += task.archive.version > before
    assert raised > 8


def test_a_bound_allows_for_finishing_early_to_save_overhead():
    modes = [{"duration": 2, "cost": 10}, {"duration": 9, "cost": 1}]
    crash = {"min_duration": 1, "cost_per_time": 1}
    for first in (activity("a", modes=modes), activity("a", 900, linear_crash=crash)):
        plan = project(first, activity("b", 3), links=[link("a", "b")], indirect_cost=5)
        task = curve_task(plan)
        tradeoff.bound(task)
        least = 35 if len(first["modes"]) == 2 else 899 + 4 * 5
        assert in_money(task, task.archive.cost_bound(task.instance.horizon)) == least


def test_message_passing_closes_most_of_the_gap_that_the_flow_leaves():
    def mean_gap(archive):
        return np.mean([1 - archive.cost_bound(s.makespan) / s.cost for s in archive.solutions()])

    plan = li_xu_wei(60, modes=(4, 4), serial=0.3, seed=1)
    best, flow_only = searched(curve_task(plan), passes=4), searched(curve_task(plan), passes=0)
    for solution in best.solutions():
        flow_only.offer(solution)
    assert mean_gap(best) < 0.5 * mean_gap(flow_only)


def test_a_coarse_flow_gives_a_bound_just_below_the_exact_one():
    network = event_network(compile_project(li_xu_wei(150, seed=2)))
    flows = Flow(network, 0), Flow(network, 32)
    deadline = int(flows[0].times[-1]) // 2
    assert all(flow.reach(deadline, lambda: False) for flow in flows)
    exact, coarse = (flow.tangent().at(deadline) for flow in flows)
    assert 0.98 * exact < coarse < exact


def test_a_search_that_is_stopped_at_once_spans_both_ends_evenly():
    whole = curve_task(li_xu_wei(200, seed=3))
    stopped = replace(curve_task(li_xu_wei(200, seed=3)), stop=Stop(0))
    searched(whole, passes=0)
    searched(stopped, passes=1)
    makespans = [makespan for makespan, _ in found(stopped)]
    assert makespans[0] == found(whole)[0][0]
    assert found(stopped)[-1] == found(whole)[-1]
    assert np.diff(makespans).max() < (makespans[-1] - makespans[0]) / 8


@pytest.mark.parametrize("count", [0, 1, 2, 100, 257])
def test_every_beginning_of_an_even_order_leaves_no_wide_hole(count):
    order = evenly(count)
    assert sorted(order) == list(range(count))
    for taken in range(2, count):
        assert np.diff(sorted(order[:taken])).max() <= 2 * count / (taken - 1) + 1
