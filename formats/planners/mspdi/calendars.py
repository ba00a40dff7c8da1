"""The calendars of a Microsoft Project XML file."""

import re
from calendar import monthrange
from collections.abc import Iterator
from datetime import date
from itertools import islice

from paretime.formats.planners.calendar import (
    LONGEST_SPAN,
    OFFICE_WEEK,
    CalendarPool,
    PlanCalendar,
    only_on,
    shifts_of,
)
from paretime.formats.result import Remarks
from paretime.formats.text.xml_tree import Fields
from paretime.model.calendar import OFFICE_HOURS, Shifts

_CLOCK = re.compile(r"([01]?\d|2[0-4]):([0-5]\d)")
_DAILY, _YEARLY_BY_DATE, _YEARLY_BY_PLACE, _MONTHLY_BY_DATE, _MONTHLY_BY_PLACE, _WEEKLY = range(
    1, 7
)
_EVERY_FEW_DAYS, _WEEKDAYS = 7, 8
_STRENGTHS = {
    _WEEKLY: 0,
    _WEEKDAYS: 0,
    _MONTHLY_BY_DATE: 1,
    _MONTHLY_BY_PLACE: 1,
    _YEARLY_BY_DATE: 2,
    _YEARLY_BY_PLACE: 2,
    _EVERY_FEW_DAYS: 3,
}
_ITEM_WEEKDAYS = {0: range(7), 1: range(5), 2: range(5, 7)}


class Calendars:
    """Reads each calendar when it is first needed: a file may hold one for every resource."""

    def __init__(self, project: Fields, remarks: Remarks) -> None:
        self.pool = CalendarPool()
        self._entries = {entry.text("UID"): entry for entry in project.inside("Calendars/Calendar")}
        self._read: dict[str, PlanCalendar | None] = {}
        self._remarks = remarks
        self._week_start = int(project.number("WeekStartDay"))
        self._day_seconds = max(round(project.number("MinutesPerDay")), 0) * 60 or 8 * 3600
        own = self.get(project.text("CalendarUID")) or self.get(next(iter(self._entries), ""))
        if own is None:
            remarks.add("The file has no calendar, so work runs Monday to Friday, 08:00 to 17:00.")
        self.default = own or self.pool.get("Standard", OFFICE_WEEK, {}, self._day_seconds)

    def get(self, uid: str) -> PlanCalendar | None:
        """Return the calendar with this UID, if there is one that has working time."""
        if uid not in self._read:
            self._read[uid] = self._build(uid) if uid in self._entries else None
        return self._read[uid]

    def _build(self, uid: str) -> PlanCalendar | None:
        lineage: dict[str, Fields] = {}
        while uid in self._entries and uid not in lineage:
            lineage[uid] = self._entries[uid]
            uid = lineage[uid].text("BaseCalendarUID")
        week, seasons, dated = list(OFFICE_WEEK), dict[int, Shifts](), dict[int, Shifts]()
        for entry in reversed(lineage.values()):
            _apply_weeks(entry, week, seasons)
            self._apply_exceptions(entry, dated)
        # An exception beats any work week, even one of a calendar that is based on its own.
        dated = seasons | dated
        name = next(iter(lineage.values())).text("Name")
        if not any(week) and any(dated.values()):
            self._remarks.add(
                "These calendars work only on the dates that they list, and are taken to work "
                "Monday to Friday after the last: {}.",
                name,
            )
            week, dated = list(OFFICE_WEEK), only_on(dated)
        if not any(week):
            self._remarks.add("These calendars have no working week, and are not used: {}.", name)
            return None
        return self.pool.get(name, week, dated, self._day_seconds)

    def _apply_exceptions(self, entry: Fields, dated: dict[int, Shifts]) -> None:
        exceptions = entry.inside("Exceptions/Exception")
        # Newer files repeat each exception as a day of type 0, some with a rule's whole span.
        repeated = {period_days(exception) for exception in exceptions}
        for special in entry.inside("WeekDays/WeekDay"):
            if special.number("DayType") == 0 and period_days(special) not in repeated:
                dated.update(dict.fromkeys(period_days(special), _shifts(special)))
        for exception in sorted(exceptions, key=_strength):
            covered = exception_days(exception, self._week_start)
            dated.update(dict.fromkeys(covered, _shifts(exception)))


def _apply_weeks(entry: Fields, week: list[Shifts], seasons: dict[int, Shifts]) -> None:
    """Lay a calendar's usual week, and its work weeks for certain dates, over its base's."""
    usual = _weekdays(entry.inside("WeekDays/WeekDay"))
    for weekday, shifts in usual.items():
        week[weekday] = shifts
    for day in [day for day in seasons if (day - 1) % 7 in usual]:
        del seasons[day]
    for work_week in reversed(entry.inside("WorkWeeks/WorkWeek")):
        own = _weekdays(work_week.inside("WeekDays/WeekDay") + work_week.inside("WeekDay"))
        days = (day for day in period_days(work_week) if (day - 1) % 7 in own)
        seasons.update((day, own[(day - 1) % 7]) for day in days)


def _strength(exception: Fields) -> int:
    """Return the rank by which, of two exceptions on one day, the higher holds."""
    kind = int(exception.number("Type", _DAILY))
    if kind == _DAILY and exception.number("Period", 1) > 1:
        kind = _EVERY_FEW_DAYS
    return _STRENGTHS.get(kind, len(_STRENGTHS))


def _weekdays(days: list[Fields]) -> dict[int, Shifts]:
    """Return the hours by weekday, Monday being 0. The file counts from Sunday as 1."""
    return {
        (int(day.number("DayType")) - 2) % 7: _shifts(day)
        for day in days
        if 1 <= day.number("DayType") <= 7
    }


def _shifts(day: Fields) -> Shifts:
    periods = [
        (_seconds(period, "FromTime"), _seconds(period, "ToTime"))
        for period in day.inside("WorkingTimes/WorkingTime")
        if period.text("FromTime") and period.text("ToTime")
    ]
    if not day.flag("DayWorking", default=bool(periods)):
        return ()
    return shifts_of(periods) or OFFICE_HOURS


def _seconds(period: Fields, tag: str) -> int:
    match = _CLOCK.match(period.text(tag).rpartition("T")[2])
    if not match:
        period.fault(tag, "a time such as 08:00:00")
    return min(int(match[1]) * 60 + int(match[2]), 24 * 60) * 60 if match else 0


def period_days(entry: Fields) -> range:
    """Return the ordinals of the days in an element's `TimePeriod`."""
    for period in entry.inside("TimePeriod"):
        first, last = period.moment("FromDate", exact=True), period.moment("ToDate", exact=True)
        if first and last:
            return range(first.toordinal(), last.toordinal() + 1)[:LONGEST_SPAN]
    return range(0)


def is_recurring(exception: Fields) -> bool:
    """Return whether the exception's period is the span of a rule, not days off."""
    return exception.number("Type", _DAILY) in range(2, 9)


def exception_days(exception: Fields, week_start: int) -> list[int]:
    """Return the days that the exception covers. `week_start` is 0 for Sunday."""
    span = period_days(exception)
    if not span:
        return []
    kind = exception.number("Type", _DAILY)
    every = max(int(exception.number("Period", 1)), 1)
    days: Iterator[int]
    if kind == _WEEKLY:
        # The ordinal of a Sunday is a multiple of 7, and Sunday is the mask's lowest bit.
        mask, first = int(exception.number("DaysOfWeek")), span[0] - (span[0] - week_start) % 7
        days = (day for day in span if mask >> day % 7 & 1 and (day - first) // 7 % every == 0)
    elif kind == _WEEKDAYS:
        days = (day for day in span if (day - 1) % 7 < 5)
    elif kind in (_YEARLY_BY_DATE, _YEARLY_BY_PLACE, _MONTHLY_BY_DATE, _MONTHLY_BY_PLACE):
        days = (day for day in _monthly(exception, kind, every, span) if day in span)
    else:
        days = iter(span[:: every if kind in (_DAILY, _EVERY_FEW_DAYS) else 1])
    counted = exception.flag("EnteredByOccurrences") and is_recurring(exception)
    count = int(exception.number("Occurrences")) if counted else 0
    return list(islice(days, count if count > 0 else None))


def _monthly(exception: Fields, kind: float, every: int, span: range) -> Iterator[int]:
    first, last = (
        end.year * 12 + end.month - 1 for end in map(date.fromordinal, (span[0], span[-1]))
    )
    if kind in (_YEARLY_BY_DATE, _YEARLY_BY_PLACE):
        first, every = first - first % 12 + int(exception.number("Month")) % 12, 12
    for months in range(first, last + 1, every):
        year, month = months // 12, months % 12 + 1
        one = date(year, month, 1).toordinal()
        days = list(range(one, one + monthrange(year, month)[1]))
        place = int(exception.number("MonthDay", 1)) - 1
        if kind in (_YEARLY_BY_PLACE, _MONTHLY_BY_PLACE):
            item, place = int(exception.number("MonthItem")), int(exception.number("MonthPosition"))
            weekdays = _ITEM_WEEKDAYS.get(item, [(item - 4) % 7])
            days = [day for day in days if (day - 1) % 7 in weekdays]
            place = len(days) if place >= 4 else place
        yield days[min(max(place, 0), len(days) - 1)]
