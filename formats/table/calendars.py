"""Calendars in tables: by name or as a week such as `Mon-Sat`, and resources' days off."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from typing import Any

from paretime.formats.table.cells.numbers import is_nothing, quantity
from paretime.formats.table.cells.reading import ELAPSED_HOURS, HOURS, Reading
from paretime.formats.table.cells.references import key_of
from paretime.formats.table.cells.values import Cells
from paretime.formats.table.cells.weeks import EVERY_DAY, is_round_the_clock, periods, weekdays
from paretime.formats.table.detection.header import Column
from paretime.formats.table.detection.words import yes_or_no
from paretime.formats.table.sheets import Row
from paretime.model.calendar import ELAPSED, CalendarReader, NamedCalendars, WorkingTime, seconds_in
from paretime.v1 import Calendar, Project, Resource, Weekday
from paretime.v1._errors import quoted, suggestion

_PROJECTS = {"standard", "default", "project", "project calendar", "normal", "estandar"}
_OWN = "project"


def hours_on(calendar: Calendar, unit: str) -> dict[str, float]:
    """Return the working hours in each unit of time on a calendar."""
    week = CalendarReader(calendar, unit, has_start=False).week
    worked = [seconds_in(shifts) / 3600 for shifts in week if shifts] or [8] * 5
    usual = CalendarReader(Calendar(working_hours=calendar.working_hours), "", has_start=False)
    day, total = usual.unit_seconds / 3600, sum(worked)
    if calendar.HasField("hours_per_unit") and unit in ("", "day") and calendar.hours_per_unit > 0:
        day, total = calendar.hours_per_unit, calendar.hours_per_unit * len(worked)
    return HOURS | {"day": day, "week": total, "month": 4 * total}


def set_days(calendar: Calendar, days: Iterable[int]) -> None:
    """Give a calendar its working days, Monday being 1."""
    calendar.working_days[:] = map(Weekday.ValueType, sorted(days))


def set_week(calendar: Calendar, cells: Cells, row: Row, text: str) -> None:
    """Give a calendar the days, and any hours, in a text such as `Mon-Sat 7am-3pm`."""
    days = weekdays(text, _first_day(calendar))
    if days is None and not is_round_the_clock(text):
        advice = "Write it as Mon-Sat, or as Mon, Tue, Thu."
        cells.fault(row, f"{quoted(text)} is not a working week. {advice}")
        return
    set_days(calendar, days or EVERY_DAY)
    if hours := ["00:00-24:00"] if is_round_the_clock(text) else periods(text):
        calendar.working_hours[:] = hours


def set_hours(calendar: Calendar, cells: Cells, row: Row, text: str) -> None:
    """Give a calendar the hours in a text such as `08:00-12:00, 13:00-17:00`, or `10`."""
    if hours := periods(f"{text.replace(',', '.')}h" if _is_bare(text) else text):
        calendar.working_hours[:] = hours
    else:
        cells.fault(row, f"{quoted(text)} are not working hours. Write them as 08:00-16:00.")


def days_off(cells: Cells, row: Row) -> list[str]:
    """Return the dates and ranges in a row's columns of days off."""
    table, days = cells.table, []
    for column in sorted(table.all("leave", "first_day"), key=lambda column: column.index):
        found = cells.days(row, row.text(column.index))
        beside = (c for c in table.all("last_day", "day_count") if c.index > column.index)
        end = min(beside, key=lambda c: (c.meaning != "last_day", c.index), default=None)
        if end and len(found) == 1 and not is_nothing(text := row.text(end.index)):
            if end.meaning == "day_count":
                count = min(max(round(cells.time(row, end) or 1), 1), 10_000)
                text = str(date.fromisoformat(found[0][:10]) + timedelta(count - 1))
            if (last := cells.days(row, text)) and last[0] != found[0]:
                found = cells.days(row, f"{found[0][:10]} to {last[0][-10:]}")
        days += found
    return days


def is_for_all(cells: Cells, row: Row) -> bool:
    """Return whether a row of days off names no resource, and no calendar but the project's."""
    names = {key_of(row.text(column.index)) for column in cells.table.all("resource", "calendar")}
    return names <= {"", "all", "everyone", *_PROJECTS}


class Calendars:
    """The project's further calendars."""

    def __init__(self, project: Project, reading: Reading) -> None:
        self._project, self._reading, self._usual = project, reading, reading.hours
        self._by_id = {calendar.id: calendar for calendar in project.calendars}
        self._ids = {key_of(name): name for name in self._by_id}
        self._hours = {"": reading.hours, ELAPSED: ELAPSED_HOURS}
        self._leave: dict[str, list[str]] = defaultdict(list)
        self._alone: dict[Column, bool] = {}
        """Whether every row of a column names the same calendar."""
        self._given = len(project.calendars)

    def read_table(self, cells: Cells) -> None:
        """Add the calendars of their own table. What a row leaves blank is as in the project's."""
        table = cells.table
        name, inherit = table.all("calendar")[0], table.one("inherit")
        for row in table.rows:
            text = str(row.text(name.index))
            if not text or not self._has_start():
                continue
            calendar = self._by_id.get(text)
            if calendar is None:
                alone = inherit and yes_or_no(row.text(inherit.index)) is False
                calendar = self._add(text, Calendar() if alone else self._project.calendar)
                if not table.one("week", "weekday") and weekdays(text):
                    set_week(calendar, cells, row, text)
            self._fill(calendar, cells, row)
            calendar.holidays.extend(days_off(cells, row))
            if fields := cells.fields(row, Calendar):
                calendar.MergeFrom(fields)

    def read_days_off(self, cells: Cells) -> None:
        """Read the rows of a table of days off that name a calendar."""
        column = cells.table.one("calendar")
        for row in cells.table.rows if column else ():
            if (
                not is_for_all(cells, row)
                and (name := self.named(cells, row, column)) in self._by_id
            ):
                self._by_id[name].holidays.extend(days_off(cells, row))

    def named(self, cells: Cells, row: Row, column: Column | None) -> str:
        """Return the id of the calendar in a cell, adding it if the cell describes a week."""
        text = row.text(column.index) if column else ""
        if text in self._by_id:
            return str(text)
        if column is None or is_nothing(text):
            return ""
        if known := self._ids.get(key_of(text)):
            return known
        if key_of(text) in _PROJECTS:
            return self._own() if self._reading.working_time else ""
        if is_round_the_clock(text):
            return ELAPSED if self._has_start() else ""
        if days := weekdays(text):
            if not self._has_start():
                return ""
            calendar = self._add(str(text), self._project.calendar)
            set_week(calendar, cells, row, text)
            if calendar.holidays and len(days) == 7 > len(self._project.calendar.working_days):
                del calendar.holidays[:]
                sentence = "These calendars work every day, through the project's holidays too: {}."
                self._reading.remarks.add(sentence, text)
            return calendar.id
        if column not in self._alone:
            self._alone[column] = set(cells.table.texts(column)) == {text}
        if self._alone[column] and not self._ids:
            self._reading.remarks.add("The calendar {} is taken to be the project's.", text)
            return ""
        advice = (len(self._reading.faults) < 20 and suggestion(text, self._by_id)) or (
            " Describe it on a sheet Calendars, write its week, as in Mon-Sat, or leave the "
            f"column out with --column {quoted('ignore=' + column.header)}."
        )
        cells.fault(row, f"{quoted(text)} is not a calendar.{advice}")
        return ""

    def hours(self, name: str) -> dict[str, float]:
        """Return the length of each unit on the calendar with this id."""
        if name not in self._hours:
            calendar = self._by_id.get(name)
            self._hours[name] = hours_on(calendar, self._reading.unit) if calendar else self._usual
        return self._hours[name]

    def worked(self, name: str, begin: datetime, end: datetime) -> float:
        """Return the time between two moments in a calendar's own units."""
        named = NamedCalendars(self._project)
        return (named.days(name).worked(end) - named.days(name).worked(begin)) / named.unit(name)

    def read_resource(self, resource: Resource, cells: Cells, row: Row) -> None:
        """Read a resource's calendar, its own week and its days off."""
        table = cells.table
        if name := self.named(cells, row, table.one("calendar")):
            resource.calendar = name
        is_own = any(not is_nothing(row.text(c.index)) for c in table.all("week", "hours"))
        if is_own and self._has_start():
            self._fill(self._copy_for(resource), cells, row)
        self.add_leave(resource, days_off(cells, row))

    def add_leave(self, resource: Resource, days: list[str]) -> None:
        """Record days on which a resource does not work."""
        if days and self._has_start():
            self._leave[resource.id] += days

    def finish(self) -> None:
        """Give leave its calendars, and keep no more calendars than the project needs."""
        project = self._project
        self._place_leave()
        if self._reading.literal or self._given or not project.HasField("calendar"):
            return
        workers = [part for a in project.activities for part in (a, *a.modes)]
        users: list[Any] = [*workers, *project.resources, *project.links]
        names = {activity.calendar for activity in project.activities}
        plain = not (project.calendar.working_days or project.calendar.working_hours)
        if len(names) == 1 and plain and (shared := self._by_id.get(names.pop())):
            self._adopt(shared, users)
        if not NamedCalendars(project).are_several:
            for user in users:
                user.ClearField("calendar")
        used = {user.calendar for user in users}
        kept = [calendar for calendar in project.calendars if calendar.id in used]
        del project.calendars[:]
        project.calendars.extend(kept)

    def _adopt(self, shared: Calendar, users: list[Any]) -> None:
        """Make the calendar that every activity is on the project's."""
        if {user.calendar for user in users} <= {"", shared.id}:
            start = self._project.calendar.start
            self._project.calendar.CopyFrom(shared)
            self._project.calendar.start = start
            self._project.calendar.ClearField("id")
            self._reading.working_time = WorkingTime(self._project)

    def _place_leave(self) -> None:
        """Leave only takes days away. So it is open otherwise, if it meets another calendar."""
        project, leave = self._project, self._leave
        own = {resource.id for resource in project.resources if resource.calendar}
        bare = leave.keys() - own
        modes = (
            [(a, m) for a in project.activities for m in a.modes if bare & set(m.demands)]
            if bare
            else []
        )
        named = [bool(a.calendar or m.calendar or own & set(m.demands)) for a, m in modes]
        for resource in project.resources:
            if resource.id in leave:
                is_open = any(named) and resource.id in bare
                calendar = self._copy_for(resource, is_open=is_open)
                calendar.holidays.extend(leave[resource.id])
        for (_, mode), has_own in zip(modes, named, strict=True):
            if any(named) and not has_own:
                mode.calendar = self._own()

    def _copy_for(self, resource: Resource, *, is_open: bool = False) -> Calendar:
        model = self._by_id.get(resource.calendar, self._project.calendar)
        if is_open or resource.calendar == ELAPSED:
            model = Calendar(working_days=EVERY_DAY, working_hours=["00:00-24:00"])  # type: ignore[arg-type]
        calendar = self._add(self._unused(resource.id), model, by_name=False)
        resource.calendar = calendar.id
        return calendar

    def _own(self) -> str:
        """Return the id of a copy of the project's calendar, for what must keep to it."""
        if "" not in self._ids:
            self._ids[""] = self._add(self._unused(_OWN), self._project.calendar, by_name=False).id
        return self._ids[""]

    def _unused(self, name: str) -> str:
        while name in self._by_id or name == ELAPSED:
            name += "'"
        return name

    def _add(self, name: str, model: Calendar, *, by_name: bool = True) -> Calendar:
        self._by_id[name] = calendar = self._project.calendars.add()
        calendar.CopyFrom(model)
        calendar.id = name
        for field in ("start", "start_milestones", "finish_milestones"):
            calendar.ClearField(field)
        if by_name:
            self._ids.setdefault(key_of(name), name)
        return calendar

    def _fill(self, calendar: Calendar, cells: Cells, row: Row) -> None:
        table = cells.table
        for meaning, write in (("week", set_week), ("hours", set_hours)):
            if (column := table.one(meaning)) and not is_nothing(text := row.text(column.index)):
                write(calendar, cells, row, text)
        days = {(weekdays(c.header) or (0,))[0]: row.text(c.index) for c in table.all("weekday")}
        worked = {
            day: t for day, t in days.items() if not is_nothing(t) and yes_or_no(t) is not False
        }
        if worked:
            set_days(calendar, worked)
        timed = {day: text for day, text in worked.items() if yes_or_no(text) is None}
        usual = max(timed.values(), key=list(timed.values()).count, default="")
        for day, text in timed.items():
            own = Calendar()
            set_hours(calendar if text == usual else own, cells, row, text)
            if text != usual:
                calendar.special_days.add(weekday=day, working_hours=own.working_hours)

    def _has_start(self) -> bool:
        if self._reading.working_time is None:
            self._reading.remarks.add("Calendars and days off need a start date: give --start.")
        return self._reading.working_time is not None


def _is_bare(text: str) -> bool:
    part = quantity(text)
    return part is not None and not part.unit


def _first_day(calendar: Calendar) -> int:
    """Return the day that follows the calendar's weekend."""
    days = set(calendar.working_days)
    return next((day for day in sorted(days) if (day - 2) % 7 + 1 not in days), 1)
