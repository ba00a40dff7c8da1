"""Seeded projects with cycle structures, and the means to solve them with one part at a time."""

import random

from paretime import v1
from paretime.engine.results.verifier import Verifier
from paretime.model.compiler.build import compile_project
from paretime.model.search.goal import Goal
from paretime.model.search.stop import Stop
from paretime.model.search.task import Task
from paretime.model.temporal.critical_path import time_windows
from tests.random_projects import random_project


def task_for(project, evaluations=None, **fields):
    instance = compile_project(project)
    goal = Goal(v1.OBJECTIVE_MAKESPAN, instance.horizon)
    return Task(instance, goal, Stop(60, evaluations), **fields)


def is_valid(project, task, solution):
    verifier = Verifier(v1.SolveRequest(project=project), task.instance, task.archive)
    return verifier.passes(solution)


def mixed_projects(count, activities):
    """Yield projects with cycles and every other feature, whose links and dates can hold."""
    seed = 0
    while count:
        seed += 1
        project = random_project(seed, activities, longest=4)
        rng = random.Random(seed)
        for link in project.links:
            if rng.random() < 0.6:
                link.max_lag = link.min_lag + rng.randint(0, 5)
        rivals = rng.sample(list(project.activities), 2)
        for mode in (mode for activity in rivals for mode in activity.modes):
            mode.demands["R1"] = max(2, project.resources[0].capacity - 1)
        link = project.links.add(predecessor=rivals[0].id, successor=rivals[1].id)
        link.type, link.min_lag = v1.LINK_TYPE_START_TO_START, rng.randint(-2, 1)
        link.max_lag = rng.randint(2, 7)
        instance = compile_project(project)
        if instance.is_placeable and instance.has_cycles and time_windows(instance):
            count -= 1
            yield project


def planted(activities, seed=0, *, play=2, modes=1, cluster=12, capacity=10, scale=1):
    """Return a project whose lags hug a hidden schedule within `play`, and its makespan."""
    rng, project = random.Random(seed), v1.Project()
    project.resources.add(id="crew", capacity=capacity)
    lanes, spans = [0] * (capacity // 5), []
    for j in range(activities):
        lane, duration = lanes.index(min(lanes)), rng.randint(1, 9) * scale
        spans.append((lanes[lane], lanes[lane] + duration))
        lanes[lane] += duration
        choices = [(duration, rng.randint(3, 5))]
        choices += [(rng.randint(1, 12) * scale, rng.randint(2, 8)) for _ in range(modes - 1)]
        rng.shuffle(choices)
        activity = project.activities.add(id=f"a{j}")
        for length, crew in choices:
            activity.modes.add(duration=length, demands={"crew": crew})
    for j in range(activities):
        earlier = range(max(j - j % cluster, j - 5), j)
        for i in rng.sample(earlier, min(2, len(earlier))):
            gap = spans[j][0] - spans[i][1]
            low, high = gap - rng.randint(0, play) * scale, gap + rng.randint(0, play) * scale
            project.links.add(predecessor=f"a{i}", successor=f"a{j}", min_lag=low, max_lag=high)
    return project, max(lanes)


def crowded(jobs, window, capacity=2):
    """Return jobs of 3 days and one worker each, which must start within `window` of a kick-off."""
    project = v1.Project()
    project.resources.add(id="crew", capacity=capacity)
    project.activities.add(id="kick-off").modes.add(duration=0)
    for j in range(jobs):
        project.activities.add(id=f"job{j}").modes.add(duration=3, demands={"crew": 1})
        project.links.add(predecessor="kick-off", successor=f"job{j}", max_lag=window)
    return project
