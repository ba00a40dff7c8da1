"""The time axis of a simulation, which is fine enough for durations that are off the grid.

On one calendar a tick is a tiny part of a grid step, and on several it is a second of the clock.
Ticks are whole numbers, so a run in which nothing changes repeats the plan exactly.
"""

from datetime import datetime
from typing import Any

import numpy as np

from paretime import v1
from paretime.model.calendar import DAY, NamedCalendars, WorkingTime
from paretime.model.clock import (
    CLOCK,
    FORWARD,
    ONE_CALENDAR,
    Calendars,
    Clock,
    instant_of,
    moment_of,
    seconds_of,
)
from paretime.model.compiler.grid import exact, time_step
from paretime.model.compiler.ticks import Tables
from paretime.model.instance import NEVER, Floats, Ints
from paretime.model.jit.kernel import inner
from paretime.model.working_time import work_before

MOST_TICKS = NEVER // 4
_RESOLUTION, _FINEST = 30, 20
"""In bits: the ticks in a makespan, and the most in a grid step."""
_LAST_SECOND = seconds_of(datetime(9999, 12, 31))


class Timeline:
    """Turns a project's times into ticks, and ticks into its units and dates."""

    def __init__(self, project: v1.Project, makespan: float) -> None:
        """`project` has its times filled in, and `makespan` is about that of its schedules."""
        self.project, self.step = project, time_step(project)
        self._dates = WorkingTime(project) if project.HasField("calendar") else None
        self._named = NamedCalendars(project)
        self._numbers: dict[tuple[str, ...], int] = {}
        self.calendars, self.limit = ONE_CALENDAR, MOST_TICKS
        self.clock: Clock | None = None
        bits = _RESOLUTION - int(makespan / self.step).bit_length()
        self.per_step = float(2 ** min(max(bits, 0), _FINEST))
        """The ticks in a grid step of the project's working time."""
        if self._dates and self._named.are_several:
            self._lay_calendars(self._dates, makespan)

    def _lay_calendars(self, dates: WorkingTime, makespan: float) -> None:
        project, named = self.project, self._named
        used: set[tuple[str, ...]] = {(link.calendar,) for link in project.links}
        for activity in project.activities:
            used.update(self._names(activity, mode)[1] for mode in activity.modes)
        worked = [("",), *sorted(filter(named.ever_work, used - {("",)}))]
        self._numbers = {names: c for c, names in enumerate(worked)}
        origin = seconds_of(dates.start) // dates.grain * dates.grain
        self.clock = clock = Clock(dates, named, np.arange(DAY), origin)
        self.per_step, self.limit = float(self.step * named.unit("")), clock.limit
        days = [named.days(*names) for names in worked]
        # Past its tables a calendar repeats its week, which is right once no date is listed.
        last = max(dates.moment(2 * makespan).toordinal(), *(max(d.dated, default=0) for d in days))
        horizon = clock.up((last + 1) * DAY) if all(any(d.week) for d in days) else clock.limit
        tables = Tables(clock).build(days, min(int(horizon), clock.limit))
        self.calendars = Calendars(
            7 * DAY, FORWARD, *tables, ONE_CALENDAR.cycle, (1, 1, dates.grain)
        )

    def _names(self, activity: v1.Activity, mode: v1.Mode) -> tuple[str, tuple[str, ...]]:
        unit, names = self._named.of_mode(activity, mode)
        is_alone = activity.HasField("progress") and not any(self._named.days(*names).week)
        return unit, (unit,) if is_alone else names

    def of_mode(self, activity: v1.Activity, mode: v1.Mode) -> tuple[int, float]:
        """Return the calendar that a mode works on, and the ticks in a unit of its duration."""
        return self._timing(*self._names(activity, mode)) if self.clock else self._timing("", ())

    def of_link(self, link: v1.Link) -> tuple[int, float]:
        """Return the calendar that a link's lags count on, and the ticks in a unit of them."""
        return self._timing(link.calendar, (link.calendar,))

    def _timing(self, unit: str, names: tuple[str, ...]) -> tuple[int, float]:
        if self.clock:
            return self._numbers[names], self._named.unit(unit)
        return CLOCK, self.per_step * self.step.denominator / self.step.numerator

    def whole(self, ticks: Floats) -> Ints:
        """Return amounts of work or lag rounded as in a schedule."""
        grain, ticks = self.calendars.step[2], ticks.clip(-MOST_TICKS, MOST_TICKS)
        grains = np.copysign(np.floor(abs(ticks) / grain + 0.500001), ticks)
        return grains.astype(np.int64) * grain

    def tick(self, holder: Any, field: str) -> int:
        """Return the tick of a point in time."""
        if self.clock:
            return instant_of(self.clock.dates, holder, field) - self.clock.zero
        return round(min(MOST_TICKS, getattr(holder, field) * self._timing("", ())[1]))

    def ends(self, schedule: v1.Schedule) -> Ints:
        """Return the start and then the finish of each activity in turn."""
        if self.clock:
            dates = [date for e in schedule.activities for date in (e.start_date, e.finish_date)]
            origin = np.datetime64(moment_of(self.clock.zero), "s")
            return np.asarray(np.array(dates, "datetime64[s]") - origin, np.int64)
        times = np.array([time for e in schedule.activities for time in (e.start, e.finish)])
        return self.whole(times * self._timing("", ())[1])

    def steps(self, time: float) -> float:
        """Return a time in grid steps."""
        steps = exact(time) / self.step
        return float(steps if steps < NEVER else NEVER)

    def in_units(self, steps: Floats) -> Floats:
        """Return grid steps in the project's unit of time."""
        return steps * self.step.numerator / self.step.denominator

    def date(self, tick: int) -> str | None:
        """Return the date of a finish, if the project has a calendar."""
        if self.clock:
            grain = self.clock.dates.grain
            return moment_of(
                min(self.clock.zero - -tick // grain * grain, _LAST_SECOND)
            ).isoformat()
        time = float(tick / self.per_step * self.step)
        return self._dates.finish_date(time) if self._dates else None


@inner
def steps_until(calendars: Calendars, per_step: float, end: int) -> float:
    """Return a finish in grid steps of the project's working time, without rounding it up."""
    if not calendars.week or end <= 0:
        return end / per_step
    work, grain = work_before(calendars, 0, end), calendars.step[2]
    steps = work / per_step
    if 2 * abs(np.rint(steps) * per_step - work) <= grain:
        steps = np.rint(steps)
    return steps if work_before(calendars, 0, end - 1) < work else np.floor(steps) + 1
