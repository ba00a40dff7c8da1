"""A plan's calendars, dates and lengths of time as a project states them.

A plan on one calendar names none, and gives its points in time as numbers. A plan on several gives
them as dates, since a number cannot tell Saturday from Monday.
"""

from collections import Counter
from collections.abc import Iterator
from datetime import datetime
from fractions import Fraction
from math import gcd
from typing import Any

from paretime.formats.planners.calendar import ELAPSED, CalendarPool, PlanCalendar, calendar_message
from paretime.formats.planners.forward_pass import ForwardPass
from paretime.formats.planners.plan import Plan, Task
from paretime.model import calendar as model
from paretime.v1 import Project


class Timeline:
    """Gives a project its calendars, and writes times into it."""

    def __init__(self, project: Project, plan: Plan, dates: ForwardPass, status: datetime) -> None:
        self._project, self._plan, self._dates, self.status = project, plan, dates, status
        self.origin = dates.first_moment()
        open_starts = (dates.placed[task].start for task in plan.tasks if not task.actual_start)
        self._open_from = min([status, *open_starts]).toordinal()
        self._alike: dict[object, PlanCalendar] = {}
        self._same: dict[PlanCalendar, PlanCalendar] = {ELAPSED: ELAPSED}
        self._pool = CalendarPool()
        self._ids = {ELAPSED: model.ELAPSED}
        work = [task for task in plan.tasks if task.duration and not task.actual_finish]
        usual = [task.calendar for task in work or plan.tasks if task.calendar is not ELAPSED]
        self.main = self.same(_commonest(plan.calendar, usual))
        """The project's own calendar."""
        self.several = any(self._needs_another(task) for task in plan.tasks)
        if self.several:
            # One person's leave is no measure for the whole project.
            own = (plan.calendar if task.follows_resources else task.calendar for task in work)
            self.main = self.same(_commonest(plan.calendar, [c for c in own if c is not ELAPSED]))
        project.calendar.CopyFrom(calendar_message(self.main, self.origin))
        self._zero = self.main.worked(self.origin)
        worked = () if self.several else (self.main.worked(m) - self._zero for m in self._moments())
        self._scale = _scale_for(gcd(*worked), self.main)

    def same(self, calendar: PlanCalendar) -> PlanCalendar:
        """Return the one calendar that stands for all that differ only before any open work."""
        if calendar not in self._same:
            later = frozenset(day for day in calendar.dated.items() if day[0] >= self._open_from)
            self._same[calendar] = self._alike.setdefault((calendar.week, later), calendar)
        return self._same[calendar]

    def calendar_of(self, task: Task) -> PlanCalendar:
        """Return the calendar that the task gets in the project."""
        if not self.several:
            return self.main
        start, finish, *_ = self._dates.placed[task]
        calendar = self.same(task.calendar)
        # The tools let a milestone, or what is a fact, stand outside working time.
        if task.actual_start and start > self.status:
            fits = calendar.explains(start, finish, calendar.between(start, finish))
            return calendar if fits else ELAPSED
        if not task.actual_start and not calendar.between(start, finish):
            return calendar if start == finish and calendar.touches(start) else ELAPSED
        return calendar

    def name(self, calendar: PlanCalendar) -> str:
        """Return the calendar's id, and add it to the project if it is new there."""
        if calendar not in self._ids:
            taken, name = set(self._ids.values()), calendar.name or "Calendar"
            numbered = (f"{name} ({n})" if n > 1 else name for n in range(1, len(taken) + 2))
            self._ids[calendar] = next(text for text in numbered if text not in taken)
            message = calendar_message(calendar, self.origin)
            message.start, message.id = "", self._ids[calendar]
            self._project.calendars.append(message)
        return self._ids[calendar]

    def put(self, message: Any, field: str, moment: datetime) -> None:
        """Set a point in time."""
        if self.several:
            setattr(message, f"{field}_date", max(moment, self.origin).isoformat())
        else:
            setattr(message, field, max(self._ticks(moment), 0) / self._scale)

    def position(self, moment: datetime) -> int:
        """Return a number that orders moments as far as the project tells them apart."""
        if self.several:
            return max(ELAPSED.between(self.origin, moment), 0)
        return max(self._ticks(moment), 0)

    def length(self, calendar: PlanCalendar, first: datetime, second: datetime) -> float:
        """Return the working days between two moments."""
        if self.several:
            seconds = calendar.between(first, second)
            scale = _scale_for(seconds, calendar)
            return round(seconds * scale / calendar.day_seconds) / scale
        # Rounding the two ends keeps lengths in a row from drifting.
        return (self._ticks(second) - self._ticks(first)) / self._scale

    def _needs_another(self, task: Task) -> bool:
        if task.actual_finish:
            return False
        if task.duration and self.same(task.calendar) is not self.main:
            return True
        if task.actual_start:
            return False
        if not self._pool.within(self.main, self.same(task.calendar)):
            return True
        start = self._dates.placed[task].start
        sides = (self.main.moment(self.main.worked(start), finish=side) for side in (True, False))
        if (task.fixed or not task.duration) and all(start.date() != s.date() for s in sides):
            return True
        return any(
            link.lag and not link.predecessor.actual_start
            for link in task.dependencies
            if self.same(link.calendar) is not self.main
        )

    def _moments(self) -> Iterator[datetime]:
        yield self.status
        for task, placement in self._dates.placed.items():
            yield from placement[:3]
            yield from map(self._dates.bound, task.dependencies)

    def _ticks(self, moment: datetime) -> int:
        seconds, day = self.main.worked(moment) - self._zero, self.main.day_seconds
        return (2 * seconds * self._scale + day) // (2 * day)


def _scale_for(seconds: int, calendar: PlanCalendar) -> int:
    """Return the parts of a day that hold this time exactly, or else to the nearest minute."""
    if 10**6 % Fraction(seconds, calendar.day_seconds).denominator == 0:
        return 10**6
    return 10**3 if calendar.day_seconds < 60_000 else 10**4


def _commonest(default: PlanCalendar, calendars: list[PlanCalendar]) -> PlanCalendar:
    uses = Counter({default: 0})
    uses.update(calendars)
    return uses.most_common(1)[0][0]
