"""The window search, on seeded random projects."""

import random

import pytest

from paretime import engine, v1
from paretime.cp_models.bounds.simple import prove_cheaply
from paretime.engine.results.verifier import Verifier
from paretime.engine.strategies import resourced, windows
from paretime.heuristics.genetic.worker import Worker
from paretime.heuristics.sgs import profile
from paretime.heuristics.windows.search import WindowSearch
from paretime.model.compiler.build import compile_project
from paretime.model.features import Feature
from paretime.model.search.goal import Goal
from paretime.model.search.stop import Stop
from paretime.model.search.task import Task
from tests.calendars.projects import everything
from tests.random_projects import random_project, with_decisions


def task_for(plan, evaluations):
    instance = compile_project(plan)
    task = Task(instance, Goal(v1.OBJECTIVE_MAKESPAN, instance.longest), Stop(60, evaluations))
    prove_cheaply(instance, task.archive)
    return task


def swept(plan, first, more):
    """Return the makespans that a short genetic search and then windows reach, all audited."""
    task = task_for(plan, first)
    if task.is_over() or not task.instance.suits(windows.SOUND_FOR):
        return None
    search = resourced.genetic_search(task)
    worker = Worker(search, 0)
    while not task.stop():
        worker.step(task)
    if not (before := task.archive.best(task.goal)):
        return None
    task = Task(task.instance, task.goal, Stop(60, more), task.archive)
    verifier = Verifier(v1.SolveRequest(project=plan), task.instance, task.archive)
    walk = WindowSearch(search, task.stop, 0)
    while not task.stop():
        walk.step(task)
        assert all(map(verifier.passes, task.archive.solutions()))
    assert not task.archive.faults
    return before.makespan, task.archive.best(task.goal).makespan


def tight(count, modes=1):
    rng, plan = random.Random(count), v1.Project()
    names = [plan.resources.add(id=name, capacity=12).id for name in "ABC"]
    plan.resources.add(id="fuel", capacity=2 * count, nonrenewable=True)
    for j in range(count):
        own = plan.activities.add(id=str(j)).modes
        for _ in range(modes):
            demands = {name: rng.randint(1, 7) for name in names} | {"fuel": rng.randint(1, modes)}
            own.add(duration=rng.randint(1, 9), demands=demands)
        if j > 20:
            plan.links.add(predecessor=str(rng.randrange(j - 20, j)), successor=str(j))
    return plan


@pytest.mark.parametrize("form", ["packed", "stepped"])
def test_every_schedule_passes_the_checker_whatever_the_project_uses(form, monkeypatch):
    if form == "stepped":
        monkeypatch.setattr(profile, "_MOST_PACKED_LEVELS", -1)
    plans = [random_project(seed, 14, longest=6, max_lags=False) for seed in range(60)]
    plans += [with_decisions(random_project(s, 14, max_lags=False), s) for s in range(60, 90)]
    plans += map(everything, range(20))
    results = [found for plan in plans if (found := swept(plan, 2, 400))]
    assert len(results) > 20
    assert sum(after < before for before, after in results) > 5


@pytest.mark.parametrize("modes", [1, 3])
def test_it_packs_a_long_project_better_than_the_genetic_search_does_with_as_many_passes(modes):
    genetic, _ = swept(tight(600, modes), 4400, 1)
    assert swept(tight(600, modes), 2000, 2400)[1] < genetic


def test_auto_hands_it_only_long_and_narrow_projects_whose_cost_does_not_count():
    answer = engine.solve(tight(600), max_evaluations=3000, time_limit=60, threads=1)
    assert answer.statistics.found_by == "window search"
    wide = tight(600)
    del wide.links[:]
    for resource in wide.resources[:3]:
        resource.capacity = 150
    assert Feature.RENEWABLES in (task := task_for(wide, 1)).instance.features
    assert not windows.pays(task)
    assert not windows.pays(task_for(tight(100), 1))
    task = task_for(tight(600), 1)
    assert not windows.pays(Task(task.instance, Goal(None, 10**6), task.stop, task.archive))
