"""Projects that are small in activities and huge in something else."""

import random
import threading

import pytest

from paretime import engine, v1
from paretime.cp_models import constraints, overlaps
from paretime.cp_models.model import Subproblem, build
from paretime.model.compiler.build import compile_project
from tests.building import pairs
from tests.data import case
from tests.enumeration import enumerate_curve
from tests.random_projects import random_project


def many_modes(size=30, modes=200):
    chance, plan = random.Random(1), v1.Project(resources=[{"id": "crew", "capacity": 20}])
    for j in range(size):
        activity = plan.activities.add(id=str(j))
        for k in range(modes):
            crew = chance.randint(1, 3) + (modes - k) // 20
            activity.modes.add(duration=5 + k, cost=1000 - 4 * k, demands={"crew": crew})
        if j:
            link = plan.links.add(predecessor=str(chance.randrange(j)), successor=str(j), min_lag=3)
            link.mode_lags.add(predecessor_mode=1, successor_mode=2, min_lag=0)
    return plan


def many_changes():
    plan = v1.Project(resources=[{"id": "crew", "capacity": 5}])
    for time in range(80_000):
        plan.resources[0].capacity_changes.add(time=time + 1, capacity=4 + time % 2)
    for j in range(30):
        plan.activities.add(id=str(j)).modes.add(duration=3 + j % 7, demands={"crew": 2 + j % 2})
    return plan


def model_of(plan, deadline=None):
    instance = compile_project(plan)
    return build(instance, Subproblem(False, deadline or instance.horizon), lambda: False)


def test_the_forms_for_fine_grids_and_many_modes_lose_no_schedule(monkeypatch):
    monkeypatch.setattr(overlaps, "_LEAST_TICKS", 0)
    monkeypatch.setattr(constraints, "_MOST_PAIRED", 1)
    for plan in map(random_project, range(400, 440)):
        assert pairs(engine.solve_curve(plan, method="cp-sat", threads=1)) == enumerate_curve(plan)


@pytest.mark.parametrize("name", ["two-phase", "mixed-shifts-linear"])
def test_auto_proves_a_tiny_project_on_a_grid_of_a_millionth(client, name):
    plan = case(name)
    coarse = client.solve(plan).schedule.makespan
    plan.time_step = 0.000001
    answer = client.solve(plan, time_limit=60)
    assert (answer.status, answer.schedule.makespan) == (v1.STATUS_OPTIMAL, coarse)


def test_lags_by_mode_take_one_rule_a_mode_and_not_one_a_pair():
    assert len(model_of(many_modes(size=3)).model.proto.constraints) < 1000


def test_capacity_changes_after_the_deadline_are_left_out():
    assert len(model_of(many_changes(), deadline=200).model.proto.constraints) < 200


def test_no_thread_goes_on_with_80_000_capacity_changes():
    before = set(threading.enumerate())
    engine.solve(many_changes(), method="cp-sat", time_limit=2, threads=1)
    for thread in set(threading.enumerate()) - before:
        thread.join(10)
        assert not thread.is_alive()
