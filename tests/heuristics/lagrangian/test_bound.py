"""The Lagrangian bound never passes a proven cost, and sees what the critical path cannot."""

import numpy as np
import pytest

from paretime.cp_models import exact
from paretime.cp_models.bounds.simple import prove_cheaply
from paretime.engine.strategies.resourced import exact_jobs
from paretime.heuristics.lagrangian.ascent import ascend, build_space
from paretime.heuristics.lagrangian.bound import LagrangianBound
from paretime.heuristics.lagrangian.relaxation import build_relaxation, cost_shift, measures
from paretime.model.compiler.build import compile_project
from paretime.model.search.archive import ParetoArchive
from paretime.model.search.goal import Goal
from paretime.model.search.stop import Stop
from paretime.model.search.task import Task
from paretime.model.solution import priced
from paretime.model.temporal.critical_path import time_windows
from tests.building import activity, project
from tests.random_projects import random_project, with_decisions


def solved(plan):
    """Return a task whose archive holds the proven curve, or None if there is none."""
    instance = compile_project(plan)
    task = Task(instance, Goal(None, instance.longest), Stop(60))
    prove_cheaply(instance, task.archive)
    if not task.is_over():
        exact.run(task)
    assert task.archive.settles(task.goal)
    return task if task.archive.solutions() else None


def bounded(task, seconds=0.02):
    """Return an archive of the task's schedules, with what only the cheap bounds and ours prove."""
    own = Task(task.instance, task.goal, Stop(clock=lambda: 0.0), ParetoArchive())
    prove_cheaply(task.instance, own.archive)
    for solution in task.archive.solutions():
        own.archive.offer(solution)
    before, bound = own.archive.frozen(), LagrangianBound(own, seconds)
    while bound.step(own) is not None:
        pass
    return before, own.archive


@pytest.mark.parametrize("capacity", [*range(1, 25), 257, 1000, 2**53])
def test_two_amounts_never_weigh_more_than_their_sum(capacity):
    amounts = np.unique([capacity * a // b for b in range(1, 25) for a in range(b + 1)])
    one, other = (column.ravel() for column in np.meshgrid(amounts, amounts))
    one, other = one[one + other <= capacity], other[one + other <= capacity]
    whole = np.array(capacity)
    assert (measures(one, whole) + measures(other, whole) <= measures(one + other, whole)).all()


def test_no_proven_point_refutes_a_bound_and_many_bounds_rise():
    risen = 0
    for seed in range(60):
        plan = random_project(seed, 5, longest=4)
        if task := solved(with_decisions(plan, seed) if seed % 2 else plan):
            before, after = bounded(task)
            assert not after.faults, seed
            times = [solution.makespan for solution in task.archive.solutions()]
            risen += any(after.cost_bound(time) > before.cost_bound(time) for time in times)
    assert risen > 15


@pytest.mark.parametrize("step", [1, 2, 5])
def test_coarse_periods_and_ranges_of_durations_only_loosen_the_bound(step):
    tested = 0
    for seed in range(25):
        if task := solved(random_project(seed, 4, longest=20)):
            instance = task.instance
            for point in task.archive.solutions()[::4]:
                ticks, shift = point.makespan, cost_shift(instance, point.makespan)
                model = build_relaxation(instance, time_windows(instance), ticks, step, shift)
                bound = ascend(model, *build_space(model), ticks // step, 200, 2.0**15, 2**17)
                assert bound * 2.0**shift <= point.cost - instance.overhead_at(ticks), seed
                tested += bound * 2.0**shift > instance.least_direct_cost
    assert tested > 3


def crowded(count):
    """Any two activities overfill the crew, though their work would fit in 0.6 of the time."""
    modes = [
        {"duration": 4, "cost": 10, "demands": {"crew": 6}},
        {"duration": 2, "cost": 30, "demands": {"crew": 6}},
    ]
    work = (activity(str(j), modes=modes) for j in range(count))
    return project(*work, resources=[{"id": "crew", "capacity": 10}])


def test_it_sees_that_two_large_demands_cannot_share_a_resource():
    task = solved(crowded(4))
    before, after = bounded(task, seconds=2)
    for point in task.archive.solutions()[:-1]:
        assert before.cost_bound(point.makespan) == 4
        assert after.cost_bound(point.makespan) == point.cost


def test_a_hired_resource_s_penalty_counts():
    crane = {"id": "crane", "capacity": 1, "available_from": 5, "due": 6, "late_penalty": 7}
    work = [activity(name, 3, demands={"crane": 1}) for name in "AB"]
    before, after = bounded(solved(project(*work, resources=[crane])), seconds=2)
    assert before.cost_bound(11) == 0 < after.cost_bound(11)


def test_a_search_lends_it_time_once_the_curve_has_taken_shape():
    instance, now = compile_project(crowded(40)), [0.0]
    task = Task(instance, Goal(None, instance.longest), Stop(10, clock=lambda: now[0]), threads=2)
    prove_cheaply(instance, task.archive)
    for variant in instance.variants.first[:-1] + np.array([[0], [1]]):
        duration, none = instance.variants.duration[variant], instance.extras.most
        start = duration.cumsum() - duration
        task.archive.offer(priced(instance, variant, start, duration, none, ""))
    job = exact_jobs(task)[0]
    assert not job.share()
    now[0] = 3.0
    assert job.share()
    while job.work(task) is not None:
        pass
    assert 70 < task.archive.cost_bound(120) <= 80  # Twenty activities cost 3 rather than 1.
