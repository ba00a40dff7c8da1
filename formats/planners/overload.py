"""Which resources make a levelled plan finish far later than its links alone would.

A planner's file often holds only the tool's default capacity, one unit, which nobody has noticed
because the plan was never levelled.
"""

import math
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Mapping
from datetime import datetime, timedelta
from itertools import accumulate
from shlex import quote

from paretime.formats.planners.forward_pass import ForwardPass, Placement
from paretime.formats.planners.plan import Plan, Task
from paretime.v1 import Project, Resource, Schedule
from paretime.v1._errors import quoted

_NOTICEABLE, _FAR, _SHARE = timedelta(days=7), timedelta(days=60), 0.2
_MOST_NAMED = 5


def overload_warnings(
    project: Project, schedule: Schedule, plan: Plan, unlevelled: ForwardPass
) -> list[str]:
    """Return a warning if the finish has moved by two months, or by a week and a fifth."""
    entries = {entry.id: entry for entry in schedule.activities if entry.start_date}
    if entries.keys() != {task.id for task in plan.tasks}:
        return []
    levelled = {}
    for task, placement in unlevelled.placed.items():
        entry = entries[task.id]
        start, finish = map(datetime.fromisoformat, (entry.start_date, entry.finish_date))
        levelled[task] = placement._replace(start=start, finish=finish, released=None)
    before, after = (max(p.finish for p in one.values()) for one in (unlevelled.placed, levelled))
    if after - before < min(_FAR, max(_NOTICEABLE, _SHARE * (before - plan.start))):
        return []
    users: dict[str, dict[Task, float]] = defaultdict(dict)
    for task in plan.tasks:
        for name, units in entries[task.id].demands.items() if not task.actual_finish else ():
            users[name][task] = units
    limited = {r.id: r for r in project.resources if r.HasField("capacity") and not r.nonrenewable}
    peaks = {name: _peak(users[name], unlevelled.placed) for name in limited}
    waits = _waits(unlevelled, levelled, [t for t in plan.tasks if entries[t.id].critical])
    blame = Counter[str]()
    for name, resource in limited.items():
        finishes = sorted(levelled[task].finish for task in users[name])
        for task in users[name].keys() & waits.keys():
            ready, start = waits[task]
            handed_on = bisect_right(finishes, start) > bisect_right(finishes, ready)
            if resource.capacity_changes or (handed_on and peaks[name] > resource.capacity):
                blame[name] += int((start - ready).total_seconds())
    names = [n for n, wait in blame.most_common(_MOST_NAMED) if 10 * wait >= max(blame.values())]
    if not names:
        return []
    facts = "; ".join(_fact(limited[name], peaks[name]) for name in names)
    flags = " ".join(f"--capacity {quote(f'{name}={math.ceil(peaks[name])}')}" for name in names)
    return [
        f"Levelling moves the finish from {before.date()} to {after.date()}. It is driven by "
        f"{facts}. Files often hold only the tool's default capacity. Give the true ones, as in "
        f"{flags}, or pass --ignore-resources."
    ]


def _waits(
    unlevelled: ForwardPass, levelled: dict[Task, Placement], tasks: list[Task]
) -> dict[Task, tuple[datetime, datetime]]:
    """Return, for the tasks that start later than their links demand, the two starts."""
    dates, waits = unlevelled.moved(levelled), {}
    for task in tasks:
        if not task.actual_start:
            ready = max([levelled[task].floor, *dates.link_starts(task)])
            if task.calendar.between(ready, levelled[task].start) > 0:
                waits[task] = ready, levelled[task].start
    return waits


def _peak(users: Mapping[Task, float], placed: Mapping[Task, Placement]) -> float:
    steps = [(placed[task].start, units) for task, units in users.items()]
    steps += [(placed[task].finish, -units) for task, units in users.items()]
    return round(max(accumulate(units for _, units in sorted(steps)), default=0), 4)


def _fact(resource: Resource, peak: float) -> str:
    levels = [resource.capacity, *(change.capacity for change in resource.capacity_changes)]
    capacity = " to ".join(dict.fromkeys(f"{level:g}" for level in (min(levels), max(levels))))
    name = f" ({resource.name})" if resource.name not in ("", resource.id) else ""
    return (
        f"{quoted(resource.id)}{name}, with a capacity of {capacity} and a peak demand of {peak:g}"
    )
