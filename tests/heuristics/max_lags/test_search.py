"""The search under maximum lags, without CP-SAT's help."""

import numpy as np
import pytest

from paretime import v1
from paretime.cp_models import exact
from paretime.heuristics.max_lags.construction import Construction
from paretime.heuristics.max_lags.search import LagSearch
from tests.lagged_projects import crowded, is_valid, mixed_projects, planted, task_for


def searched(project, evaluations, **fields):
    task = task_for(project, evaluations, **fields)
    search = LagSearch(task)
    while not task.stop():
        search.step(task)
    assert all(is_valid(project, task, found) for found in task.archive.solutions())
    return task.archive.best(task.goal)


def test_finds_the_optimum_of_nearly_all_small_projects_that_mix_every_feature():
    feasible = optimal = 0
    for project in mixed_projects(40, activities=6):
        proof = task_for(project)
        exact.run(proof)
        shortest = proof.archive.best(proof.goal)
        found = searched(project, 600 if shortest else 5)
        feasible += shortest is not None
        optimal += found is not None and found.makespan == shortest.makespan
    assert feasible >= 25
    assert optimal >= feasible - 1


@pytest.mark.parametrize("scale", [1, 3600])
def test_first_attempts_place_one_large_tight_cycle_structure(scale):
    project, _ = planted(150, cluster=150, scale=scale)
    assert searched(project, 6) is not None


def test_annealing_comes_close_to_a_hidden_schedule():
    project, hidden = planted(48, play=4)
    assert searched(project, 1).makespan > 1.2 * hidden
    assert searched(project, 6000).makespan <= 1.05 * hidden


def test_one_seed_gives_one_schedule():
    project, _ = planted(36, play=4)
    first, second = (searched(project, 300, seed=7) for _ in range(2))
    assert first.start.tolist() == second.start.tolist()


def test_leaves_the_short_mode_that_a_maximum_lag_rules_out():
    project = v1.Project()
    project.activities.add(id="pour").modes.add(duration=7)
    guard = project.activities.add(id="guard")
    for duration in (2, 9, 4):
        guard.modes.add(duration=duration)
    project.links.add(
        predecessor="pour", successor="guard", type=v1.LINK_TYPE_START_TO_START, max_lag=1
    )
    project.links.add(predecessor="pour", successor="guard", type=v1.LINK_TYPE_FINISH_TO_FINISH)
    assert searched(project, 30).duration.tolist() == [7, 9]


def test_rebuilds_another_solvers_schedule_no_longer_than_it_was():
    project, _ = planted(24, play=1)
    task = task_for(project)
    exact.run(task)
    shortest = task.archive.best(task.goal)
    fresh = task_for(project)
    rebuilt = Construction(fresh).follow(fresh, shortest)
    assert is_valid(project, fresh, rebuilt)
    assert (rebuilt.start <= shortest.start).all()


def test_blames_the_structure_that_has_no_schedule():
    project, _ = planted(24, play=9)
    project.MergeFrom(crowded(jobs=5, window=5))
    project.resources[1].id = "riggers"
    for activity in project.activities[25:]:
        activity.modes[0].demands["riggers"] = activity.modes[0].demands.pop("crew")
    task = task_for(project)
    construction = Construction(task)
    assert [construction.attempt(task) for _ in range(3)] == [None] * 3
    assert np.argmax(construction.blame) >= 24
