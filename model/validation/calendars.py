"""Finds every fault in a project's calendars, in the use of their ids, and in its dates."""

from datetime import timedelta
from typing import Any

from paretime import v1
from paretime.model.calendar import (
    ELAPSED,
    MOST_DAYS,
    MOST_YEARS,
    CalendarReader,
    not_a_date,
    parse_moment,
)
from paretime.model.dates import date_of, dated
from paretime.model.flat import FlatProject
from paretime.model.validation.findings import Findings
from paretime.v1._errors import quoted

_NEEDS_START = (
    'needs the project\'s calendar, which has the date of time 0: {"start": "2027-03-01"}.'
)
_NOT_BEFORE_START = (
    "pinned_start",
    "actual_start",
    "actual_finish",
    "latest_finish",
    "due",
    "deadline",
)


def check_calendars(found: Findings, flat: FlatProject) -> None:
    """Add the faults to `found`. Without any, the project's dates can be turned into times."""
    project = flat.project
    if project.HasField("calendar"):
        _check_calendar(found, "calendar", project.calendar, project.time_unit)
    elif project.calendars:
        found.add("calendars", _NEEDS_START)
    known = {ELAPSED: "the built-in calendar of every hour"}
    for index, calendar in enumerate(project.calendars):
        path = f"calendars[{index}]"
        if not calendar.id:
            found.add(f"{path}.id", "is missing.")
        elif (first := known.setdefault(calendar.id, path)) != path:
            found.add(f"{path}.id", f"{quoted(calendar.id)} is already the id of {first}.")
        if calendar.start:
            found.add(f"{path}.start", "is given, but only the project's calendar has a start.")
        _check_calendar(found, path, calendar, project.time_unit)

    def check_name(path: str, name: str) -> None:
        if name not in known:
            found.unknown(f"{path}.calendar", name, "a calendar", known)
        elif not project.HasField("calendar") and not project.calendars:
            found.add(f"{path}.calendar", _NEEDS_START)

    has_names = flat.has_any("calendar")
    for kind in ("resources", "links") if has_names else ():
        for index, item in enumerate(getattr(project, kind)):
            if item.calendar:
                check_name(f"{kind}[{index}]", item.calendar)
    for j, activity in enumerate(project.activities if has_names else ()):
        found.activity = activity.id
        if activity.calendar:
            check_name(f"activities[{j}]", activity.calendar)
        for m, mode in enumerate(activity.modes):
            if mode.calendar:
                check_name(f"activities[{j}].modes[{m}]", mode.calendar)
    found.activity = ""
    for path, holder, field in dated(project) if flat.has_any("_date") else ():
        check_date(found, path, holder, field, project)


def check_date(found: Findings, path: str, holder: Any, field: str, project: v1.Project) -> None:
    """Add the faults of the date that stands for the number at `path`."""
    moment, start = date_of(holder, field), parse_moment(project.calendar.start)
    has_presence = holder.DESCRIPTOR.fields_by_name[field].has_presence
    where = f"{path}_date"
    if holder.HasField(field) if has_presence else getattr(holder, field):
        found.add(where, f"is given beside {field}. Keep one of the two.")
    elif moment is None:
        found.add(where, not_a_date(getattr(holder, f"{field}_date")))
    elif not project.HasField("calendar"):
        found.add(where, _NEEDS_START)
    elif start and moment - start > timedelta(MOST_DAYS):
        found.add(where, f"passes the limit of {MOST_YEARS} years from the project's start.")
    elif start and field in _NOT_BEFORE_START and moment.date() < start.date():
        found.add(where, f"is before the project's start, {project.calendar.start}.")
    elif field == "actual_finish" and (date_of(holder, "actual_start") or moment) > moment:
        found.add(where, f"is before actual_start_date, {holder.actual_start_date}.")


def _check_calendar(found: Findings, path: str, calendar: v1.Calendar, time_unit: str) -> None:
    for fault in CalendarReader(calendar, time_unit, has_start=path == "calendar").faults:
        found.add(path + fault.where.removeprefix("calendar"), fault.message)
