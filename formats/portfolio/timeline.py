"""One start and one set of calendars for projects that each had their own."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

from paretime.formats.overrides import start_option
from paretime.formats.points import Point, point_of, put
from paretime.formats.portfolio.parts import Part
from paretime.formats.result import ID_JOINT, Remarks
from paretime.model.calendar import ELAPSED, CalendarReader, WorkingTime
from paretime.v1 import Calendar, Project, Weekday


class Timeline:
    """The portfolio's calendar, which is that of the project that starts first."""

    def __init__(self, portfolio: Project, parts: list[Part], remarks: Remarks) -> None:
        self._portfolio, self._remarks = portfolio, remarks
        dated = [part for part in parts if part.project.HasField("calendar")]
        self._time: WorkingTime | None = None
        self.starts: dict[Part, Point] = dict.fromkeys(parts, 0.0)
        """When each project may begin, once it is moved."""
        if not dated:
            return
        first = min(dated, key=_start)
        portfolio.calendar.CopyFrom(first.project.calendar)
        del portfolio.calendar.start_milestones[:], portfolio.calendar.finish_milestones[:]
        self._time = WorkingTime(portfolio)
        for part in parts:
            if part not in dated:
                part.project.calendar.CopyFrom(portfolio.calendar)
                remarks.add(
                    "These have no start date, and take the start and calendar of the first "
                    "project; --start NAME=DATE gives one its own: {}.",
                    part.id,
                )

    def position(self, point: Point | None, *, finish: bool = False) -> float:
        """Return a point as a time of the portfolio."""
        if isinstance(point, str) and self._time:
            return self._time.time_of(point, finish=finish)
        return float(point or 0)

    def are_alike(self, first: Calendar, second: Calendar, since: datetime) -> bool:
        """Return whether two calendars work the same hours from a day on."""
        one, other = (
            CalendarReader(each, self._portfolio.time_unit, has_start=False)
            for each in (first, second)
        )
        later = (day for day in one.dated.keys() | other.dated.keys() if day >= since.toordinal())
        return one.week == other.week and all(
            one.dated.get(day, usual) == other.dated.get(day, usual)
            for day in later
            for usual in [one.week[(day - 1) % 7]]
        )

    def move(self, part: Part) -> str:
        """Restate a project's points in time, and return its calendar's id if it needs one."""
        project = part.project
        if self._time is None:
            return ""
        project.time_unit = self._portfolio.time_unit
        own = WorkingTime(project)
        is_alike = own.unit_seconds == self._time.unit_seconds and self.are_alike(
            project.calendar, self._portfolio.calendar, own.start
        )
        offset = self._time.time_at(own.start)
        # A time such as a third of a day would spoil the grid, as the same date does not.
        is_shifted = is_alike and offset == round(offset, 4)
        for message, field, finish in _points(project):
            if isinstance(time := point_of(message, field), float):
                moved = round(time + offset, 9)
                date = own.moment(time, finish=finish).isoformat()
                put(message, field, moved if is_shifted else date)
        deadline = part.loaded.limits.pop("deadline", None)
        if deadline is not None:
            part.loaded.limits["deadline_date"] = own.finish_date(float(deadline))
        self.starts[part] = offset if is_shifted else own.start_date(0)
        self._take_calendars(part)
        if is_alike:
            return ""
        return self._add_calendar(part.id, project.calendar)

    def keep_calendar(self, part: Part, own: str, before: set[str], after: set[str]) -> None:
        """Keep work on the calendar `own`, which it had by default.

        `before` and `after` are the resources with a calendar in the project and in the portfolio.
        """
        project, always = part.project, ""
        if self._time is None:
            return
        unit = WorkingTime(project).unit_seconds
        for activity in project.activities:
            for mode in () if activity.calendar else activity.modes:
                used = {name for name, units in mode.demands.items() if units}
                if mode.calendar or (used & before and unit == self._time.unit_seconds):
                    continue
                if used & before:
                    # It works whenever its resources do, and counts in its own project's units.
                    hours = Calendar(working_hours=["00:00-24:00"], hours_per_unit=unit / 3600)
                    hours.working_days.extend(Weekday.values()[1:])
                    always = always or self._add_calendar(f"{part.id}{ID_JOINT}any time", hours)
                    mode.calendar = always
                elif own or used & after:
                    mode.calendar = own or self._add_calendar(part.id, project.calendar)
            if len({mode.calendar for mode in activity.modes}) == 1 and activity.modes[0].calendar:
                activity.calendar = activity.modes[0].calendar
                for mode in activity.modes:
                    mode.ClearField("calendar")
        for link in project.links if own else ():
            if not link.calendar and (link.min_lag or link.HasField("max_lag") or link.mode_lags):
                link.calendar = own

    def _take_calendars(self, part: Part) -> None:
        """Add the project's further calendars, under ids that no different one has."""
        project, renamed = part.project, {}
        for calendar in project.calendars:
            renamed[calendar.id] = self._add_calendar(calendar.id, calendar, part.id)
        modes = (mode for activity in project.activities for mode in activity.modes)
        users: list[Any] = [*project.activities, *modes, *project.links, *project.resources]
        for user in users if renamed else ():
            if user.calendar in renamed:
                user.calendar = renamed[user.calendar]

    def _add_calendar(self, name: str, calendar: Calendar, owner: str = "own") -> str:
        added = Calendar()
        added.CopyFrom(calendar)
        for field in ("start", "start_milestones", "finish_milestones"):
            added.ClearField(field)
        added.id = name
        known = {each.id: each for each in self._portfolio.calendars}
        while added.id == ELAPSED or known.get(added.id, added) != added:
            added.id = f"{owner}{ID_JOINT}{added.id}"
        if added.id not in known:
            self._portfolio.calendars.append(added)
        return added.id


def _start(part: Part) -> datetime:
    return start_option(part.project.calendar.start)


def _points(project: Project) -> Iterator[tuple[Any, str, bool]]:
    """Yield each point in time as its message, its field, and whether it is dated as a finish."""
    yield project, "due", True
    yield project, "status_time", False
    for subproject in project.subprojects:
        yield subproject, "due", True
    finishes = set(project.calendar.finish_milestones)
    for activity in project.activities:
        yield activity, "earliest_start", activity.id in finishes
        yield activity, "pinned_start", activity.id in finishes
        is_instant = not any(m.duration or m.fuzzy_duration.high for m in activity.modes)
        yield activity, "latest_finish", not is_instant or activity.id in finishes
        yield activity, "due", True
        if activity.HasField("progress"):
            progress = activity.progress
            is_instant = point_of(progress, "actual_finish") == point_of(progress, "actual_start")
            yield progress, "actual_start", is_instant
            yield progress, "actual_finish", True
    for resource in project.resources:
        yield resource, "available_from", False
        yield resource, "due", True
        for change in resource.capacity_changes:
            yield change, "time", False
