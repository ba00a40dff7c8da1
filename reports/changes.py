"""Which activities are done differently in two schedules of one project."""

from decimal import Decimal, localcontext
from typing import NamedTuple

from paretime.model.checker.choices import Added, Choices
from paretime.model.checker.schedule import placement_of
from paretime.model.checker.times import EXACT, Times, decimal
from paretime.reports import wording
from paretime.reports.points import price_of_time
from paretime.reports.wording import difference, duration, money, way
from paretime.v1 import Activity, CurvePoint, Project, Schedule, ScheduledActivity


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
        self._project, self._schedule = project, schedule
        self._added = placement_of(project, schedule).added
        with localcontext(EXACT):
            self._choices = Choices(project, Times(project), ignore_resources=True)
        self._known: dict[tuple[int, int, bool, float, Added], Change] = {}

    def changes(self, schedule: Schedule) -> tuple[list[Change], str]:
        """Return the changes, dearest first, and a sentence on the activities that only move."""
        added = placement_of(self._project, schedule).added
        found, shifted = [], 0
        pairs = zip(self._schedule.activities, schedule.activities, strict=True)
        for position, (old, new) in enumerate(pairs):
            before = (old.mode, old.overtime, duration(old), self._added.get(position, ()))
            after = (new.mode, new.overtime, duration(new), added.get(position, ()))
            if before == after:
                shifted += old.start != new.start
                continue
            if (key := (position, *after)) not in self._known:
                self._known[key] = self._change(position, old, new, after[-1])
            found.append(self._known[key])
        found.sort(key=lambda change: -change.extra_cost)
        movers = wording.counted(shifted, "activity only starts", "activities only start")
        return found, f"{movers} at another time." if shifted else ""

    def _change(
        self, position: int, old: ScheduledActivity, new: ScheduledActivity, added: Added
    ) -> Change:
        activity = self._project.activities[position]
        with localcontext(EXACT):
            before = self._own_cost(activity, old, self._added.get(position, ()))
            extra = float(self._own_cost(activity, new, added) - before)
        ways = way(activity, old) or "normal", way(activity, new) or "normal"
        return Change(position, *ways, duration(old), duration(new), extra)

    def _own_cost(self, activity: Activity, placed: ScheduledActivity, added: Added) -> Decimal:
        length = decimal(duration(placed))
        choice = self._choices.judge(activity, placed.mode, placed.overtime, length, added)
        return choice.direct + choice.crashing + choice.resource_cost


def step_summary(project: Project, before: CurvePoint, after: CurvePoint) -> str:
    """Say what going from a longer point to a shorter one saves and costs."""
    saved = wording.span(project, difference(before.makespan, after.makespan))
    saved += "" if project.time_unit else " in time"
    extra = money(project, difference(after.cost, before.cost))
    price = f"{money(project, price_of_time(after, before))} {wording.per_time_saved(project)}"
    earlier = dict(wording.cost_parts(before.schedule.cost))
    moved = [
        f"{name.lower()} {wording.signed(difference(amount, earlier[name]))}"
        for name, amount in wording.cost_parts(after.schedule.cost)
        if amount != earlier[name]
    ]
    split = f" ({', '.join(moved)})" if len(moved) > 1 else ""
    return f"Saves {saved} and costs {extra} more{split}: {price}."
