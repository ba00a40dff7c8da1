"""The beam search, on seeded random projects."""

from functools import partial

import pytest

from paretime import engine, v1
from paretime.engine.strategies import beam
from paretime.heuristics.beam.passes import SOUND_FOR
from paretime.heuristics.beam.search import BeamSearch
from paretime.model.search.goal import Goal
from paretime.model.search.task import Task
from tests.heuristics.packing import improved, task_for, tight
from tests.random_projects import random_project, with_decisions

packed = partial(improved, lambda search, _: BeamSearch(search, 0), SOUND_FOR)


def test_every_schedule_passes_the_checker_whatever_the_project_uses():
    plans = [random_project(seed, 14, longest=6, max_lags=False) for seed in range(80)]
    plans += [with_decisions(random_project(s, 14, max_lags=False), s) for s in range(60, 100)]
    assert sum(packed(plan, 2, 1500) is not None for plan in plans) > 15


def in_seconds(plan):
    for j, activity in enumerate(plan.activities):
        activity.modes[0].duration = 3600 * activity.modes[0].duration + j % 60


def with_huge_capacities(plan):
    for resource in plan.resources[:3]:
        resource.capacity = 12 * 10**9 + 10**6
        for j, activity in enumerate(plan.activities):
            demands = activity.modes[0].demands
            demands[resource.id] = demands[resource.id] * 10**9 + j


def with_many_resources(plan):
    for r in range(40):
        plan.resources.add(id=f"tool {r}", capacity=100)
        for activity in plan.activities[r::40]:
            activity.modes[0].demands[f"tool {r}"] = 51 + int(activity.id) % 2


@pytest.mark.parametrize("change", [id, in_seconds, with_huge_capacities, with_many_resources])
def test_it_packs_better_than_the_genetic_search_does_with_as_many_passes(change):
    change(plan := tight(200))
    genetic, _ = packed(plan, 12_000, 1)
    assert packed(plan, 500, 11_500)[1] < genetic


def test_auto_lends_it_time_only_where_packing_is_what_counts():
    answer = engine.solve(tight(200), max_evaluations=25_000, time_limit=60, threads=1)
    assert answer.statistics.found_by == "beam search"
    wide = tight(600)
    del wide.links[:]
    for resource in wide.resources[:3]:
        resource.capacity = 300
    assert not beam.pays(task_for(wide, 1))
    assert not beam.pays(task_for(tight(30), 1))
    for modes in (1, 3):
        task = task_for(tight(200, modes), 1)
        cheapest = Task(task.instance, Goal(v1.OBJECTIVE_COST, 10**6), task.stop, task.archive)
        assert beam.pays(task)
        assert beam.pays(cheapest) == (modes == 1)
