"""Forced orders and cores are proofs, so they must never refuse a project that has a schedule."""

from dataclasses import replace

import numpy as np

from paretime import v1
from paretime.cp_models import exact
from paretime.cp_models.bounds.cores import closest, solve_core
from paretime.cp_models.bounds.forced_orders import with_forced_orders
from paretime.model.temporal.critical_path import time_windows
from tests.lagged_projects import crowded, mixed_projects, task_for


def never():
    return False


def shortest(task):
    exact.run(task)
    best = task.archive.best(task.goal)
    return best and best.makespan


def pair_on_one_crane(latest):
    project = v1.Project()
    project.resources.add(id="crane", capacity=1)
    for name, duration in (("lift", 4), ("set", 3)):
        project.activities.add(id=name).modes.add(duration=duration, demands={"crane": 1})
    link = project.links.add(predecessor="lift", successor="set", min_lag=-2, max_lag=latest)
    link.type = v1.LINK_TYPE_START_TO_START
    return task_for(project).instance


def test_a_pair_with_one_possible_order_raises_the_critical_path():
    instance = pair_on_one_crane(latest=4)
    assert time_windows(instance).length == 4
    assert time_windows(with_forced_orders(instance, never)).length == 7


def test_a_pair_with_no_possible_order_is_a_proof():
    assert with_forced_orders(pair_on_one_crane(latest=3), never) is None


def test_a_stopped_deduction_proves_nothing():
    instance = pair_on_one_crane(latest=3)
    assert len(with_forced_orders(instance, lambda: True).arcs.lag) == len(instance.arcs.lag)


def test_a_core_proves_an_overload_that_no_pair_shows():
    task = task_for(crowded(jobs=5, window=5))
    assert with_forced_orders(task.instance, never) is not None
    assert solve_core(task, np.arange(5)) is not None
    assert not task.archive.settles(task.goal)
    assert solve_core(task, np.arange(6)) is None
    assert task.archive.settles(task.goal)


def test_a_core_may_use_capacity_that_comes_later():
    project = crowded(jobs=5, window=5)
    project.resources[0].capacity_changes.add(time=20, capacity=3)
    task = task_for(project)
    assert solve_core(task, np.arange(6)) is not None


def test_the_closest_activities_are_those_with_the_least_play():
    project = crowded(jobs=3, window=9)
    project.links[1].max_lag, project.links[2].max_lag = 1, 4
    project.activities.add(id="unrelated").modes.add(duration=1)
    assert closest(task_for(project).instance, 0).tolist() == [0, 2, 3, 1]


def test_neither_changes_the_answer_of_a_project_that_mixes_every_feature():
    strengthened = refuted = 0
    for project in mixed_projects(45, activities=7):
        truth, task = shortest(task_for(project)), task_for(project)
        ordered = with_forced_orders(task.instance, never)
        if ordered is None or time_windows(ordered) is None:
            assert truth is None
        elif len(ordered.arcs.lag) > len(task.instance.arcs.lag):
            strengthened += 1
            assert shortest(replace(task_for(project), instance=ordered)) == truth
        component = task.instance.component
        largest = int(np.argmax(np.bincount(component)[component]))
        if solve_core(task, closest(task.instance, largest)) is None:
            refuted += 1
            assert truth is None
    assert strengthened and refuted
