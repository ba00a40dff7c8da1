"""What a run costs: the schedule's total, corrected for the time that things took."""

from typing import NamedTuple

import numpy as np

from paretime import v1
from paretime.engine.risk.timeline import Timeline
from paretime.model.instance import Floats, Ints, ints
from paretime.model.jit.records import Records

_DUE = np.dtype([("first", np.int64), ("end", np.int64), ("due", float), ("rate", float)])


class Costs(NamedTuple):
    """Times are in grid steps, but for the work."""

    base: float
    """The schedule's total without its penalties."""
    makespan: float
    rate: float
    """For each step by which a run passes the schedule's `makespan`."""
    usage: Floats
    """For each tick by which an activity's work passes the planned one."""
    dues: Records
    """Each costs its `rate` from `due` to the last finish of its `members[first:end]`."""
    members: Ints


def costs_of(timeline: Timeline, schedule: v1.Schedule, unit: Floats) -> Costs:
    """Return the prices under a schedule. `unit` has the ticks in each activity's unit of time."""
    project, entries, step = timeline.project, schedule.activities, float(timeline.step)
    bought = {use.id: use.extra for use in schedule.resources}
    rate = project.indirect_cost + sum(
        r.holding_rate * r.capacity + r.expansion.cost_per_time * bought.get(r.id, 0)
        for r in project.resources
    )
    usage = np.zeros(len(entries))
    if priced := {r.id: r for r in project.resources if r.usage_rate or r.overtime_rate}:
        for j, (activity, entry) in enumerate(zip(project.activities, entries, strict=True)):
            by_rate = entry.overtime and not activity.modes[entry.mode - 1].overtime.HasField(
                "cost"
            )
            usage[j] = sum(
                amount * (priced[name].usage_rate + by_rate * priced[name].overtime_rate)
                for name, amount in sorted(entry.demands.items())
                if name in priced
            )
    index = {entry.id: j for j, entry in enumerate(entries)}
    members: list[int] = []
    dues = []
    owners: list[v1.Project | v1.Subproject | v1.Activity | v1.Resource]
    owners = [project, *project.subprojects, *project.activities, *project.resources]
    for owner in owners:
        if owner.late_penalty and owner.HasField("due"):
            first = len(members)
            if isinstance(owner, v1.Resource):
                members += (j for j, entry in enumerate(entries) if owner.id in entry.demands)
            elif isinstance(owner, v1.Subproject):
                members += map(index.__getitem__, owner.activities)
            else:
                members += index.values() if isinstance(owner, v1.Project) else [index[owner.id]]
            dues.append((first, len(members), timeline.steps(owner.due), owner.late_penalty * step))
    return Costs(
        schedule.cost.total - schedule.cost.penalties,
        timeline.steps(schedule.makespan),
        rate * step,
        usage / unit,
        np.array(dues, _DUE),
        ints(members),
    )
