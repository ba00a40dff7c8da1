"""What a schedule chose for each activity, in the terms of Microsoft Project."""

from collections.abc import Mapping
from datetime import datetime
from typing import NamedTuple

from paretime.formats.result import refusal
from paretime.model.calendar import WorkingTime
from paretime.v1 import Mode, Project, Schedule, ScheduledActivity
from paretime.v1._errors import quoted


class Chosen(NamedTuple):
    """One activity's place, resources and own cost."""

    start: datetime
    finish: datetime
    times: tuple[float, float]
    mode: int
    demands: Mapping[str, float]
    cost: float
    """The mode's cost and that of crashing it, without resources."""


def chosen_work(project: Project, schedule: Schedule) -> dict[str, Chosen]:
    """Return the choices by activity id, in the project's order."""
    time, entries = WorkingTime(project), {entry.id: entry for entry in schedule.activities}
    chosen = {}
    for activity in project.activities:
        entry = entries.get(activity.id)
        if entry is None or not 1 <= entry.mode <= len(activity.modes):
            raise refusal("schedule", f"has no valid entry for the activity {quoted(activity.id)}.")
        start, finish = map(datetime.fromisoformat, time.dates(entry.id, entry.start, entry.finish))
        mode = activity.modes[entry.mode - 1]
        cost = mode.cost + _crash_cost(project, mode, entry)
        times = (entry.start, entry.finish)
        chosen[entry.id] = Chosen(start, max(start, finish), times, entry.mode, entry.demands, cost)
    return chosen


def _crash_cost(project: Project, mode: Mode, entry: ScheduledActivity) -> float:
    if entry.overtime and mode.overtime.HasField("cost"):
        return mode.overtime.cost
    if entry.overtime:
        rates = (r.overtime_rate * mode.demands.get(r.id, 0) for r in project.resources)
        return mode.overtime.duration * sum(rates)
    share = project.pessimism if project.HasField("pessimism") else 0.5
    fuzzy = mode.fuzzy_duration
    normal = mode.duration + ((1 - share) * fuzzy.low + fuzzy.likely + share * fuzzy.high) / 2
    return mode.linear_crash.cost_per_time * max(normal - (entry.finish - entry.start), 0)
