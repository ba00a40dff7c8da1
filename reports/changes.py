"""Which activities are done differently in two schedules of one project."""

from collections.abc import Sequence
from typing import NamedTuple

from paretime.reports import wording
from paretime.reports.choices import Choice, ChoiceReader
from paretime.reports.points import price_of_time
from paretime.reports.timeline import Timeline
from paretime.reports.wording import difference, money
from paretime.v1 import CurvePoint, Project, Schedule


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


class ReferencePlan:
    """A schedule that others are compared with."""

    def __init__(self, project: Project, schedule: Schedule) -> None:
        self._reader, self._schedule = ChoiceReader(Timeline(project)), schedule

    def changes(self, schedule: Schedule) -> tuple[list[Change], str]:
        """Return the changes, dearest first, and a sentence on the activities that only move."""
        read = self._reader.read
        return differences(self._schedule, read(self._schedule), schedule, read(schedule))


def differences(
    before: Schedule, old_choices: Sequence[Choice], after: Schedule, choices: Sequence[Choice]
) -> tuple[list[Change], str]:
    """Do what `ReferencePlan.changes` does, for two schedules whose choices are already read."""
    found, shifted = [], 0
    for position, (old, new) in enumerate(zip(old_choices, choices, strict=True)):
        if old.key == new.key:
            was, now = before.activities[position], after.activities[position]
            shifted += (was.start, was.start_date) != (now.start, now.start_date)
        else:
            ways, extra = (old.way or "normal", new.way or "normal"), float(new.cost - old.cost)
            found.append(Change(position, *ways, old.duration, new.duration, extra))
    found.sort(key=lambda change: -change.extra_cost)
    movers = wording.counted(shifted, "activity only starts", "activities only start")
    return found, f"{movers} at another time." if shifted else ""


def step_summary(project: Project, before: CurvePoint, after: CurvePoint) -> str:
    """Say what going from a longer point to a shorter one saves and costs."""
    saved = wording.span(project, difference(before.makespan, after.makespan))
    saved += "" if wording.time_unit(project) else " in time"
    extra = money(project, difference(after.cost, before.cost))
    price = f"{money(project, price_of_time(after, before))} {wording.per_time_saved(project)}"
    earlier = dict(wording.cost_parts(before.schedule.cost))
    moved = [
        f"{name.lower()} {wording.signed(difference(amount, earlier[name]))}"
        for name, amount in wording.cost_parts(after.schedule.cost)
        if amount != earlier[name]
    ]
    split = f" ({', '.join(moved)})" if len(moved) > 1 else ""
    hires = _hires(project, before.schedule, after.schedule)
    return f"Saves {saved} and costs {extra} more{split}: {price}.{hires}"


def _hires(project: Project, before: Schedule, after: Schedule) -> str:
    """Say how the extra capacity differs, after a space."""
    names = {resource.id: resource.name or resource.id for resource in project.resources}
    more, fewer = [], []
    for was, now in zip(before.resources, after.resources, strict=False):
        name, total = names.get(now.id, now.id), f" ({now.extra:,} extra in all)"
        units = abs(now.extra - was.extra)
        if now.extra > was.extra:
            more.append(f"{wording.counted(units, 'more unit')} of {name}{total * bool(was.extra)}")
        elif now.extra < was.extra:
            fewer.append(f"{wording.counted(units, 'extra unit')} of {name}")
    parts = (("It hires", more), ("It no longer needs", fewer))
    return "".join(f" {verb} {wording.listed(items)}." for verb, items in parts if items)
