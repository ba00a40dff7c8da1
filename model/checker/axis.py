"""Where the checker puts things in time on one calendar: at their numbers, on the grid."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from paretime.model.checker.calendars import Calendars, instant
from paretime.model.checker.choices import Added, Choices
from paretime.model.checker.times import Times, decimal, text
from paretime.model.instance import Bools, Floats, Ints
from paretime.v1 import Activity, Link, Project

FINISHES = ("latest_finish", "actual_finish", "due")


class Placement(NamedTuple):
    """How and when each activity is done, in the project's order.

    Times are in the project's unit or, on several calendars, instants in seconds.
    """

    mode: Ints
    overtime: Bools
    start: Floats
    finish: Floats
    added: dict[int, Added]
    duration: Floats | None = None
    """On several calendars, the work in its own units, or NaN where that is not stated."""


class Axis:
    """Counts whole grid steps. Call the methods inside the `EXACT` context."""

    is_clock = False

    def __init__(self, project: Project, calendars: Calendars | None) -> None:
        self.calendars = calendars
        self.project = project
        """Each of its points in time is a place on this axis, even one that was given as a date."""
        if calendars and any(date for _, _, date in points(project)):
            self.project = project = copy_of(project)
            for holder, field, date in points(project):
                if date:
                    setattr(holder, field, self.time_of(field, date))
            drop_superseded(project)
        self.times = Times(project)

    def time_of(self, field: str, date: str) -> float:
        """Return the working time of the project's calendar until a date."""
        assert self.calendars
        moment = np.array([instant(date, end_of_day=field in FINISHES)])
        worked = int(self.calendars.shifts("").worked(moment)[0])
        return max(0, round(worked / self.calendars.hours("").unit, 6))

    def text(self, place: float) -> str:
        """Return a place for a message."""
        return text(place)

    def whole(self, places: Floats) -> Ints:
        """Return the places as whole numbers, and -1 for those that are not exactly on the grid."""
        return self.steps(places)

    def steps(self, times: Floats) -> Ints:
        """Return times in grid steps, and -1 for those that are not exactly on the grid."""
        top, bottom = map(float, self.times.step.as_integer_ratio())
        with np.errstate(over="ignore", invalid="ignore"):
            ticks = np.rint(times * bottom / top)
            sound = (ticks * top / bottom == times) & (np.abs(ticks) < 2**53)
        return np.where(sound, ticks, -1).astype(np.int64)

    def in_units(self, steps: Ints) -> Floats:
        """Return grid steps in the project's unit."""
        top, bottom = map(float, self.times.step.as_integer_ratio())
        return steps * top / bottom

    def places(self, whole: Ints) -> Floats:
        """Undo `whole`."""
        return self.in_units(whole)

    def fixed_start(self, activity: Activity) -> float:
        """Return the one place at which the activity can start, or NaN."""
        if activity.HasField("progress"):
            return float(self.times.down(decimal(activity.progress.actual_start)))
        if activity.HasField("pinned_start"):
            return float(self.times.up(decimal(activity.pinned_start)))
        return np.nan

    def durations(self, placement: Placement, start: Ints, finish: Ints) -> Ints:
        """Return the work in grid steps. The methods below are then about this placement."""
        return finish - start

    def problems(self, choices: Choices) -> Iterator[tuple[int, str]]:
        """Yield the activities that do not keep their calendars."""
        yield from ()

    def numbers(self, placement: Placement) -> tuple[Floats, Floats]:
        """Return the starts and finishes as a schedule states them."""
        return placement.start, placement.finish

    def slipped(self, start: Ints, finish: Ints, floats: Floats) -> tuple[Ints, Ints, Ints]:
        """Return the ends after so much of each one's own time, and the least start as late."""
        slip = self.steps(floats)
        return start + slip, finish + slip, start + slip

    def step_later(self, start: Ints, finish: Ints) -> tuple[Ints, Ints]:
        """Return the ends one grid step later."""
        return start + 1, finish + 1

    def lag(self, link: Link, steps: int) -> int:
        """Return a lag as `gaps` counts it."""
        return steps

    def lag_text(self, link: Link, lag: int) -> str:
        """Return such a lag for a message."""
        return text(lag * self.times.step)

    def gaps(self, since: Ints, until: Ints, links: Any = slice(None)) -> Ints:
        """Return the time between the two ends of each of these links."""
        return until - since

    def soonest(self, j: int, mode: int, work: Decimal) -> int:
        """Return when an activity that begins at the status time has done so much work."""
        return int((self.times.up(decimal(self.project.status_time)) + work) / self.times.step)


def points(project: Project) -> Iterator[tuple[Any, str, str]]:
    """Yield the message, the field and the date, if any, of every point in time."""
    holders: list[tuple[Any, str]] = [(project, "due status_time")]
    for resource in project.resources:
        holders.append((resource, "available_from due"))
        holders += [(change, "time") for change in resource.capacity_changes]
    holders += [(subproject, "due") for subproject in project.subprojects]
    for activity in project.activities:
        holders.append((activity, "earliest_start latest_finish pinned_start due"))
        holders += [(activity.progress, "actual_start actual_finish")] * activity.HasField(
            "progress"
        )
    for holder, fields in holders:
        yield from ((holder, field, getattr(holder, f"{field}_date")) for field in fields.split())


def copy_of(project: Project) -> Project:
    """Return a copy."""
    copy = Project()
    copy.CopyFrom(project)
    return copy


def drop_superseded(project: Project) -> None:
    """Of the capacity changes at one place keep the last, by their dates."""
    for changes in (resource.capacity_changes for resource in project.resources):
        by_date = sorted(changes, key=lambda c: instant(c.time_date) if c.time_date else np.inf)
        kept = {change.time: change.capacity for change in by_date}
        del changes[:]
        for time, capacity in kept.items():
            changes.add(time=time, capacity=capacity)
