"""Seeded random projects that mix every feature of the model."""

import random

from paretime import v1


def random_project(seed, activities=3, *, longest=3, max_lags=True, pins=True):
    """Return a valid project. The defaults are small enough for `tests.enumeration`."""
    rng = random.Random(seed)

    def often(share):
        return rng.random() < share

    project = v1.Project(indirect_cost=rng.choice([0, 0, 0.5, 3]), demand_step=1, time_step=1)
    if often(0.4):
        project.due, project.late_penalty = rng.choice([2, 3.5, 6]), rng.choice([1, 2.5])
    for name in ("R1", "R2", "N1"):
        resource = project.resources.add(id=name, nonrenewable=name == "N1")
        if often(0.85):
            resource.capacity = rng.randint(2, 4) + (activities if name == "N1" else 0)
            resource.holding_rate = rng.choice([0, 0, 0.25])
        resource.unit_cost, resource.usage_rate = rng.choice([0, 0.1, 2]), rng.choice([0, 0, 1.5])
        resource.overtime_rate, resource.available_from = (
            rng.randint(0, 2),
            rng.choice([0, 0, 0, 2]),
        )
        if often(0.35):
            resource.due, resource.late_penalty = rng.choice([1, 2.5, 4]), rng.randint(1, 6)
        if name != "N1" and often(0.3):
            time = rng.randint(0, 3)
            resource.capacity_changes.add(time=time + rng.randint(1, 2), capacity=rng.randint(2, 5))
            resource.capacity_changes.add(time=time, capacity=rng.randint(0, 2))
    for number in range(activities):
        activity = project.activities.add(id=f"a{number}", earliest_start=rng.choice([0, 0, 0, 1]))
        if often(0.1):
            activity.latest_finish = rng.randint(3, 2 + longest * activities)
        for _ in range(rng.randint(1, 2)):
            _fill_mode(rng, activity.modes.add(), longest)
    for _ in range(rng.randint(0, activities + 1)):
        tail, head = sorted(rng.sample(range(activities), 2))
        link = project.links.add(predecessor=f"a{tail}", successor=f"a{head}")
        link.type = rng.choice([0, 1, 1, 2, 3, 4])
        lags = [link]
        if often(0.25):
            first, second = (rng.randint(1, len(project.activities[j].modes)) for j in (tail, head))
            lags.append(link.mode_lags.add(predecessor_mode=first, successor_mode=second))
        for entry in lags:
            entry.min_lag = rng.choice([0, 0, 0, 1, 2, -1])
            if max_lags and often(0.25):
                entry.max_lag = entry.min_lag + rng.randint(0, longest)
    if pins and often(0.35):
        _add_pins_and_progress(rng, project)
    return project


def with_decisions(project, seed):
    """Give a project capacity to buy, due times and a subproject."""
    rng = random.Random(-seed)
    for resource in project.resources:
        if resource.HasField("capacity") and not resource.nonrenewable and rng.random() < 0.7:
            resource.capacity = max(0, resource.capacity - rng.choice([0, 1, 1.5, 2, 9]))
            resource.expansion.max_extra = rng.choice([1, 2, 3, 50])
            resource.expansion.cost_per_unit = rng.choice([0, 2, 4.5])
            resource.expansion.cost_per_time = rng.choice([0, 0, 0.25, 1])
    ids = [activity.id for activity in project.activities]
    subproject = project.subprojects.add(id="part", activities=rng.sample(ids, rng.randint(0, 2)))
    for owner in (subproject, *project.activities):
        if rng.random() < 0.5:
            owner.due, owner.late_penalty = rng.choice([0, 1, 2, 4]), rng.choice([0, 1, 2.5, 6])
    return project


def _fill_mode(rng, mode, longest):
    duration = rng.choice([0, *range(1, longest + 1), longest, longest])
    mode.cost = rng.choice([0, 1, 4.5, 7, 12])
    if duration and rng.random() < 0.15:
        mode.fuzzy_duration.CopyFrom(
            v1.FuzzyDuration(low=duration - 1, likely=duration, high=duration + 1)
        )
    else:
        mode.duration = duration
    for name in ("R1", "R2", "N1"):
        if rng.random() < 0.6:
            mode.demands[name] = rng.choice([0, 1, 1, 1.5, 2, 2, 3])
    kind = rng.randrange(5) if duration else 0
    if kind == 1:
        mode.overtime.duration = rng.randrange(duration)
        if rng.random() < 0.5:
            mode.overtime.cost = rng.randint(0, 9)
    elif kind == 2:
        mode.linear_crash.min_duration = rng.randrange(duration)
        mode.linear_crash.cost_per_time = rng.choice([0, 2, 3.25])
    elif kind == 3:
        for name in rng.sample(["R1", "R2", "N1"], rng.randint(1, 2)):
            extra = mode.resource_crash.extras[name]
            extra.max_extra, extra.time_saved = rng.choice([1, 1, 2.5]), rng.choice([0.5, 1, 1.5])


def _add_pins_and_progress(rng, project):
    project.status_time = rng.randint(0, 2)
    for activity in project.activities:
        kind, number = rng.randrange(6), rng.randint(1, len(activity.modes))
        if kind == 0:
            activity.pinned_mode = number
        elif kind == 1:
            activity.pinned_start = project.status_time + rng.randint(0, 3)
        elif kind in (2, 3):
            progress, mode = activity.progress, activity.modes[number - 1]
            progress.mode, progress.actual_start = number, rng.randint(0, int(project.status_time))
            progress.overtime = mode.HasField("overtime") and rng.random() < 0.5
            for name in sorted(mode.resource_crash.extras)[:1]:
                progress.extra_units[name] = rng.randint(0, 1)
            if kind == 2:
                progress.actual_finish = project.status_time
            elif rng.random() < 0.5:
                progress.remaining_duration = rng.randint(0, 2)
