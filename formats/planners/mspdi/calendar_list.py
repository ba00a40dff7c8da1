"""The calendars of a new Microsoft Project XML document."""

from datetime import datetime, time
from xml.etree.ElementTree import Element

from paretime.formats.planners.calendar import WHOLE_DAY, clock, date_runs
from paretime.formats.planners.choices import Chosen
from paretime.formats.planners.mspdi.elements import add
from paretime.model.calendar import DAY, ELAPSED, NamedCalendars, Shifts, WorkingDays
from paretime.v1 import Link, Project, Resource

_PROJECTS = ("",)


class CalendarList:
    """Adds each calendar when it is first used. The project's own has the UID 1.

    Microsoft Project lets a task's resources work apart. So each task gets the time that its own
    calendar and theirs share as one calendar, and is told to ignore theirs.
    """

    def __init__(self, root: Element, project: Project) -> None:
        self.named, self._parent = NamedCalendars(project), add(root, "Calendars")
        self._uids: dict[tuple[str, ...], int] = {}
        self._base(_PROJECTS)

    def of_task(self, chosen: Chosen) -> int | None:
        """Return the UID of the task's calendar, if it needs one."""
        plain = chosen.calendars == _PROJECTS or not self.named.are_several
        return None if plain or chosen.calendars == (ELAPSED,) else self._base(chosen.calendars)

    def of_resource(self, resource: Resource) -> int | None:
        """Return the UID of a new calendar for the resource, if it has one."""
        if not resource.calendar:
            return None
        base, name = self._base((resource.calendar,)), resource.name or resource.id
        uid = len(self._parent) + 1
        add(self._parent, "Calendar", UID=uid, Name=name, IsBaseCalendar=0, BaseCalendarUID=base)
        return uid

    def is_elapsed(self, name: str) -> bool:
        """Return whether the calendar never pauses."""
        days = self.named.days(name)
        return bool(name) and set(days.week) == {WHOLE_DAY} and not days.dated

    def lag(self, link: Link, seconds: int, event: datetime, successor: Chosen) -> int | None:
        """Return the lag on the successor's calendar, if that is not the link's own."""
        own = self.named.days(link.calendar)
        theirs = self.named.days(*successor.calendars if self.of_task(successor) else _PROJECTS)
        if not seconds or self.is_elapsed(link.calendar) or own is theirs:
            return None
        bound = own.moment(own.worked(event) + seconds, finish=True)
        restated = theirs.worked(bound) - theirs.worked(event)
        return None if restated == seconds else restated

    def _base(self, names: tuple[str, ...]) -> int:
        if names not in self._uids:
            uid = self._uids[names] = len(self._parent) + 1
            name = " and ".join(names) or "Paretime"
            calendar = add(
                self._parent, "Calendar", UID=uid, Name=name, IsBaseCalendar=1, BaseCalendarUID=-1
            )
            _add_days(calendar, self.named.days(*names))
        return self._uids[names]


def _add_days(calendar: Element, days: WorkingDays) -> None:
    weekdays = add(calendar, "WeekDays")
    for day_type in range(1, 8):
        shifts = days.week[(day_type - 2) % 7]
        _add_hours(add(weekdays, "WeekDay", DayType=day_type, DayWorking=bool(shifts)), shifts)
    runs = date_runs(days, sorted(days.dated))
    exceptions = add(calendar, "Exceptions") if runs else calendar
    for shifts, (first, last) in runs:
        exception = add(exceptions, "Exception", EnteredByOccurrences=0)
        ends = datetime.combine(first, time.min), datetime.combine(last, time(23, 59))
        add(exception, "TimePeriod", FromDate=ends[0], ToDate=ends[1])
        exception.extend(add(Element(""), "", Occurrences=1, Type=1, DayWorking=bool(shifts)))
        _add_hours(exception, shifts)


def _add_hours(day: Element, shifts: Shifts) -> None:
    times = add(day, "WorkingTimes") if shifts else day
    for begin, end in shifts:
        add(times, "WorkingTime", FromTime=f"{clock(begin)}:00", ToTime=f"{clock(end % DAY)}:00")
