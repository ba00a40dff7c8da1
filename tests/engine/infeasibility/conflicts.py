"""Drops and changes rules as the schema tells a caller to: through their paths alone."""

import random
import re

from paretime import v1
from tests.random_projects import random_project

ENDLESS = 1000


def paths_of(request):
    """Return the path of every rule."""
    project = request.project
    paths = [field for field in ("deadline", "budget") if request.HasField(field)]
    if not any(activity.HasField("progress") for activity in project.activities):
        paths.append("project.status_time")
    for number in range(len(project.links)):
        paths += [f"project.links[{number}].{side}" for side in ("min_lag", "max_lag")]
    for number, activity in enumerate(project.activities):
        fields = ("earliest_start", "latest_finish", "pinned_start", "pinned_mode")
        if not activity.HasField("progress"):
            paths += [f"project.activities[{number}].{field}" for field in fields]
    for number, resource in enumerate(project.resources):
        changes = (f"capacity_changes[{k}].capacity" for k in range(len(resource.capacity_changes)))
        fields = ("available_from", "capacity", *changes)
        paths += [f"project.resources[{number}].{field}" for field in fields]
    return paths


def edited(request, values):
    """Return a copy with a new value, or None for no rule, at each path."""
    copy = type(request)()
    copy.CopyFrom(request)
    for path, value in values.items():
        *steps, field = re.findall(r"\w+", path)
        owner = copy
        for step in steps:
            owner = owner[int(step)] if step.isdigit() else getattr(owner, step)
        if field == "min_lag":
            for lags in (owner, *owner.mode_lags):
                lags.min_lag = min(lags.min_lag, -ENDLESS if value is None else value)
        elif field == "max_lag":
            for lags in (owner, *owner.mode_lags):
                if lags.HasField("max_lag"):
                    lags.max_lag = max(lags.max_lag, ENDLESS if value is None else value)
        elif value is None and "capacity_changes" not in path:
            owner.ClearField(field)
        else:
            setattr(owner, field, ENDLESS if value is None else value)
    return copy


def with_only(request, paths):
    """Return the request with every other rule dropped."""
    return edited(request, {path: None for path in paths_of(request) if path not in paths})


def repaired(request, repair):
    """Return the request with a repair's changes made."""
    values = {c.rule.path: c.value if c.HasField("value") else None for c in repair.changes}
    return edited(request, values)


def tight_request(seed, activities=3):
    """Return a request that is often infeasible, for any of the possible reasons."""
    rng = random.Random(seed)
    request = v1.SolveRequest(project=random_project(seed, activities), threads=1)
    if rng.random() < 0.3:
        request.deadline = rng.randint(2, 2 * activities)
    if rng.random() < 0.15:
        request.budget = rng.randint(5, 15 * activities)
    for activity in request.project.activities:
        if rng.random() < 0.15:
            activity.latest_finish = rng.randint(2, 6)
    return request
