"""Where a project's times lie: at dates if it has a calendar. A stated date is never derived."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from paretime.model.calendar import NamedCalendars, WorkingDays, WorkingTime
from paretime.model.dates import date_of
from paretime.reports.wording import finish_date, moment, number
from paretime.v1 import Activity, CurvePoint, Mode, Project, Schedule, ScheduledActivity, Slot

Place = Any
"""An ISO date-time if the project has a calendar, and otherwise a number. Places sort by time."""

CalendarIds = tuple[str, ...]
"""The calendars that must all work. The project's own has the empty id."""

PROJECTS_OWN: CalendarIds = ("",)


class Timeline:
    """The places of one project, from time 0 to the end of the longest of some schedules."""

    def __init__(self, project: Project, schedules: Sequence[Schedule] = ()) -> None:
        self.project = project
        self._dates = WorkingTime(project) if project.HasField("calendar") else None
        self._calendars = NamedCalendars(project)
        self._of_resource = {r.id: r.calendar for r in project.resources if r.calendar}
        self._worked: dict[tuple[CalendarIds, str], int] = {}
        self.is_dated = self._dates is not None
        self.has_several_calendars = self._calendars.are_several
        starts = (self.span(placed)[0] for first in schedules[:1] for placed in first.activities)
        self.first = min([self.start(0), *starts])
        ends = [self.end(schedule) for schedule in schedules if schedule.makespan]
        self.last = max(ends, default=self.finish(1))

    def start(self, time: float) -> Place:
        """Return the place of something that starts at `time` of the project's calendar."""
        return self._dates.start_date(time) if self._dates else time

    def finish(self, time: float) -> Place:
        """Return the place of something that finishes at `time` of the project's calendar."""
        return self._dates.finish_date(time) if self._dates else time

    def given(self, holder: Any, field: str) -> Place | None:
        """Return the place of a point in time of the project or the request, if it is given."""
        if date := date_of(holder, field):
            return date.isoformat()
        if field in ("due", "deadline"):
            return self.finish(getattr(holder, field)) if holder.HasField(field) else None
        return self.start(time) if (time := getattr(holder, field)) else None

    def span(self, placed: ScheduledActivity | Slot, name: str = "") -> tuple[Place, Place]:
        """Return the start and the finish. `name` is the id, for one that states no dates."""
        if self._dates is None:
            return placed.start, placed.finish
        if (start := placed.start_date) and (finish := placed.finish_date):
            return start, finish
        return self._dates.dates(name, placed.start, placed.finish)

    def end(self, whole: Schedule | CurvePoint) -> Place:
        """Return the place at which a schedule or a curve's point ends."""
        return (self.is_dated and finish_date(whole)) or self.finish(whole.makespan)

    def releases(self, schedule: Schedule) -> dict[str, Place]:
        """Return when the last user of each resource finishes, by id."""
        found = {use.id: self.finish(use.release) for use in schedule.resources}
        if self.is_dated:
            times = {use.id: use.release for use in schedule.resources}
            ends = set(times.values())
            last = [placed for placed in schedule.activities if placed.finish in ends]
            for placed in sorted(last, key=lambda placed: placed.finish_date):
                for name, amount in placed.demands.items():
                    if amount and placed.finish == times.get(name):
                        found[name] = self.span(placed)[1]
        return found

    def calendar_ids(self, activity: Activity, mode: Mode) -> CalendarIds:
        """Return the calendars on which an activity works in a mode."""
        if not self.has_several_calendars:
            return PROJECTS_OWN
        crews = (self._of_resource.get(name, "") for name, units in mode.demands.items() if units)
        return tuple(sorted({unit_calendar(activity, mode), *crews} - {""})) or PROJECTS_OWN

    def days(self, ids: CalendarIds) -> WorkingDays:
        """Return when these calendars all work. The project must have a calendar."""
        return self._calendars.days(*ids)

    def worked(self, ids: CalendarIds, place: Place) -> float:
        """Return a count of the work on these calendars up to a place, for taking differences."""
        if self._dates is None:
            return float(place)
        if (seconds := self._worked.get((ids, place))) is None:
            seconds = self.days(ids).worked(datetime.fromisoformat(place))
            self._worked[ids, place] = seconds
        return seconds

    def late_finish(self, placed: ScheduledActivity, ids: CalendarIds, unit: str) -> Place:
        """Return where an activity's float ends. It counts `unit` calendar's units on `ids`."""
        if self._dates is None or not self.has_several_calendars:
            return self.finish(placed.finish + placed.total_float)
        slip = round(placed.total_float * self._calendars.unit(unit) / self._dates.grain)
        finish = self.span(placed)[1]
        worked = int(self.worked(ids, finish)) + slip * self._dates.grain
        return max(finish, min(self.days(ids).moment(worked, finish=True).isoformat(), self.last))


def unit_calendar(activity: Activity, mode: Mode) -> str:
    """Return the id of the calendar in whose units an activity's duration and float count."""
    return mode.calendar or activity.calendar


def place_text(place: Place) -> str:
    """Return a place as people read it."""
    return moment(place) if isinstance(place, str) else number(place)
