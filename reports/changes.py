"""Which activities are done differently in two schedules of one project."""

from typing import NamedTuple

from paretime.reports.points import price_of_time
from paretime.reports.wording import (
    cost_parts,
    counted,
    difference,
    duration,
    money,
    per_time_saved,
    signed,
    span,
    way,
)
from paretime.v1 import Activity, CurvePoint, Mode, Project, Resource, Schedule, ScheduledActivity


class Change(NamedTuple):
    """An activity whose mode, crashing or duration differs."""

    position: int
    """Its place among the project's activities."""
    way_before: str
    way_after: str
    duration_before: float
    duration_after: float
    extra_cost: float
    """The rise in its own cost: mode, crashing and resources, but no indirect cost or penalty."""


def changes(project: Project, before: Schedule, after: Schedule) -> tuple[list[Change], str]:
    """Return the changes, dearest first, and a sentence on the activities that only move."""
    resources = {resource.id: resource for resource in project.resources}
    found, shifted = [], 0
    triples = zip(project.activities, before.activities, after.activities, strict=True)
    for position, (activity, old, new) in enumerate(triples):
        lengths = duration(old), duration(new)
        same = (old.mode, old.overtime, lengths[0]) == (new.mode, new.overtime, lengths[1])
        if same and old.demands == new.demands:
            shifted += old.start != new.start
            continue
        extra = _own_cost(project, resources, activity, new) - _own_cost(
            project, resources, activity, old
        )
        found.append(
            Change(position, way(activity, old), way(activity, new), *lengths, round(extra, 6))
        )
    movers = counted(shifted, "activity only starts", "activities only start")
    found.sort(key=lambda change: -change.extra_cost)
    return found, f"{movers} at another time." if shifted else ""


def step_summary(project: Project, before: CurvePoint, after: CurvePoint) -> str:
    """Say what going from a longer point to a shorter one saves and costs."""
    saved = span(project, difference(before.makespan, after.makespan))
    extra = money(project, difference(after.cost, before.cost))
    price = f"{money(project, price_of_time(after, before))} {per_time_saved(project)}"
    parts = zip(cost_parts(before.schedule.cost), cost_parts(after.schedule.cost), strict=True)
    moved = [
        f"{n.lower()} {signed(difference(new, old))}" for (n, old), (_, new) in parts if new != old
    ]
    split = f" ({', '.join(moved)})" if len(moved) > 1 else ""
    return f"Saves {saved} for {extra} more{split}: {price}."


def _own_cost(
    project: Project, resources: dict[str, Resource], activity: Activity, placed: ScheduledActivity
) -> float:
    mode, length = activity.modes[placed.mode - 1], duration(placed)
    cost = mode.cost + mode.linear_crash.cost_per_time * (_planned(project, mode) - length)
    for name, amount in placed.demands.items():
        resource = resources[name]
        cost += amount * (resource.unit_cost + resource.usage_rate * length)
        if placed.overtime and not mode.overtime.HasField("cost"):
            cost += amount * resource.overtime_rate * mode.overtime.duration
    return cost + mode.overtime.cost * placed.overtime


def _planned(project: Project, mode: Mode) -> float:
    if not mode.HasField("fuzzy_duration"):
        return mode.duration
    fuzzy, p = mode.fuzzy_duration, project.pessimism if project.HasField("pessimism") else 0.5
    return ((1 - p) * fuzzy.low + fuzzy.likely + p * fuzzy.high) / 2
