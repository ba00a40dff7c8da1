"""Shared by the tests of the searches that shorten the genetic search's best schedule."""

import random

import numpy as np

from paretime import v1
from paretime.cp_models.bounds.simple import prove_cheaply
from paretime.engine.results.verifier import Verifier
from paretime.engine.strategies import resourced
from paretime.heuristics.beam.passes import Passes
from paretime.heuristics.encoding.options import list_options
from paretime.heuristics.genetic.worker import Worker
from paretime.model.checker.schedule import check_schedule
from paretime.model.compiler.build import compile_project
from paretime.model.search.goal import Goal
from paretime.model.search.stop import Stop
from paretime.model.search.task import Task


def task_for(plan, evaluations):
    instance = compile_project(plan)
    task = Task(instance, Goal(v1.OBJECTIVE_MAKESPAN, instance.longest), Stop(60, evaluations))
    prove_cheaply(instance, task.archive)
    return task


def improved(search_for, sound_for, plan, first, more):
    """Return the makespans that a short genetic search and then another reach, all audited."""
    task = task_for(plan, first)
    if task.is_over() or not task.instance.suits(sound_for):
        return None
    search = resourced.genetic_search(task)
    worker = Worker(search, 0)
    while not task.stop():
        worker.step(task)
    if not (before := task.archive.best(task.goal)):
        return None
    task = Task(task.instance, task.goal, Stop(60, more), task.archive)
    verifier = Verifier(v1.SolveRequest(project=plan), task.instance, task.archive)
    other = search_for(search, task)
    while not task.stop():
        other.step(task)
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


def begun(plan, is_forward=True, length=1, **fields):
    """Return passes of the beam with the first options, of which one has begun."""
    instance = compile_project(plan)
    options = list_options(instance)
    passes = Passes(instance, options, options.first[:-1], length, 0)
    due = fields.get("earlier", np.zeros(instance.size, np.int64))
    passes.begin(is_forward, due, instance.horizon // 2, **fields)
    return passes


def starts(passes, width):
    while (start := passes.advance(width, Stop())) is None:
        pass
    return start


def schedule_of(plan, start):
    """Return the schedule with the starts, which must pass the checker."""
    schedule = v1.Schedule()
    for activity, time in zip(plan.activities, start.tolist(), strict=True):
        finish = time + activity.modes[0].duration
        schedule.activities.add(id=activity.id, mode=1, start=time, finish=finish)
    schedule.makespan = max(entry.finish for entry in schedule.activities)
    assert not check_schedule(plan, schedule).violations
    return schedule
