"""Seeded projects without resources, and their exact curves from trying every duration."""

import random
from itertools import product

import numpy as np

from paretime import v1


def unresourced_project(seed, activities=7, *, longest=9, scale=1, linear=False, plain=False):
    """Return a project with every kind of link, date and crashing, unless it is `plain`."""
    rng = random.Random(seed)
    project = v1.Project(time_step=1, indirect_cost=rng.choice([0, 0, 1, 4]))
    if rng.random() < 0.3:
        project.due, project.late_penalty = 2 * longest * scale, rng.randint(1, 9)
    for number in range(activities):
        activity = project.activities.add(id=str(number))
        for _ in range(1 if linear else rng.randint(1, 3)):
            _fill_mode(rng, activity.modes.add(), longest, scale, linear)
        if not plain:
            _add_dates(rng, activity, (number + 1) * longest // 2, scale)
        for tail in rng.sample(range(number), min(number, rng.randint(1, 3))):
            link = project.links.add(predecessor=str(tail), successor=str(number))
            if not plain:
                link.type = rng.choice([1, 1, 1, 2, 2, 3, 3, 4])
                link.min_lag = scale * rng.choice([0, 0, 0, 1, 3, -2])
    rng.shuffle(shuffled := list(project.activities))
    return v1.Project(
        **{field.name: value for field, value in project.ListFields()} | {"activities": shuffled}
    )


def _fill_mode(rng, mode, longest, scale, linear):
    duration = rng.randint(0, longest)
    mode.duration, mode.cost = (
        duration * scale,
        scale * (4 * (longest - duration) + rng.randint(0, 15)),
    )
    kind = 0 if not duration else 2 if linear else rng.randrange(7)
    if kind == 1:
        mode.overtime.duration = rng.randrange(duration) * scale
        mode.overtime.cost = rng.randint(0, 20) * scale
    elif kind == 2 and scale == 1:
        mode.linear_crash.min_duration = max(0, duration - rng.randint(1, 3))
        mode.linear_crash.cost_per_time = rng.randint(0, 9)


def _add_dates(rng, activity, usual, scale):
    kind = rng.randrange(14)
    if kind == 0:
        activity.earliest_start = rng.randint(0, usual) * scale
    elif kind == 1:
        activity.latest_finish = rng.randint(usual, 2 * usual + 1) * scale
    elif kind == 2:
        activity.pinned_start = rng.randint(usual // 2, usual) * scale


def _choices(activity):
    for mode in activity.modes:
        yield mode.duration, mode.cost
        if mode.HasField("overtime"):
            yield mode.overtime.duration, mode.cost + mode.overtime.cost
        if mode.HasField("linear_crash"):
            for cut in range(1, int(mode.duration - mode.linear_crash.min_duration) + 1):
                yield mode.duration - cut, mode.cost + cut * mode.linear_crash.cost_per_time


def exact_curve(project):
    """Return the non-dominated (makespan, cost) pairs of such a project, shortest first."""
    activities = sorted(project.activities, key=lambda activity: int(activity.id))
    duration, cost = np.array(list(product(*map(_choices, activities))), np.int64).T
    start, valid = np.zeros_like(duration), True
    for j, activity in enumerate(activities):
        start[j] = max(activity.earliest_start, activity.pinned_start)
        for link in project.links:
            if link.successor == activity.id:
                i = int(link.predecessor)
                ready = start[i] + int(link.min_lag) + duration[i] * (link.type in (0, 1, 3))
                start[j] = np.maximum(start[j], ready - duration[j] * (link.type in (3, 4)))
        if activity.HasField("pinned_start"):
            valid &= start[j] == activity.pinned_start
        if activity.HasField("latest_finish"):
            valid &= start[j] + duration[j] <= activity.latest_finish
    makespan = (start + duration).max(axis=0)
    total = cost.sum(axis=0) + int(project.indirect_cost) * makespan
    total += int(project.late_penalty) * np.maximum(0, makespan - int(project.due))
    curve = []
    for time, price in np.unique(
        np.stack((makespan, total))[:, valid & (total >= 0)], axis=1
    ).T.tolist():
        if not curve or price < curve[-1][1]:
            curve.append((time, price))
    return curve
