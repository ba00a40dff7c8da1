"""The calendars of a Microsoft Project XML file."""

import re

from paretime.formats.mspdi_recurrence import exception_days, is_recurring, period_days
from paretime.formats.plan_calendar import OFFICE_WEEK, CalendarPool, PlanCalendar, shifts_of
from paretime.formats.remarks import Remarks
from paretime.formats.xml_tree import Fields
from paretime.model.calendar import OFFICE_HOURS, Shifts

_CLOCK = re.compile(r"([01]?\d|2[0-4]):([0-5]\d)")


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
        week, dated = list(OFFICE_WEEK), dict[int, Shifts]()
        for entry in reversed(lineage.values()):
            self._apply(entry, week, dated)
        name = next(iter(lineage.values())).text("Name")
        if not any(week):
            self._remarks.add("These calendars have no working week, and are not used: {}.", name)
            return None
        return self.pool.get(name, week, dated, self._day_seconds)

    def _apply(self, entry: Fields, week: list[Shifts], dated: dict[int, Shifts]) -> None:
        days = entry.inside("WeekDays/WeekDay")
        for weekday, shifts in _weekdays(days).items():
            week[weekday] = shifts
        for work_week in entry.inside("WorkWeeks/WorkWeek"):
            own = _weekdays(work_week.inside("WeekDays/WeekDay") + work_week.inside("WeekDay"))
            for day in period_days(work_week):
                if (day - 1) % 7 in own:
                    dated.setdefault(day, own[(day - 1) % 7])
        exceptions = entry.inside("Exceptions/Exception")
        # Newer files repeat each exception as a day of type 0, some with a rule's whole span.
        repeated = {period_days(exception) for exception in exceptions}
        for special in days:
            if special.number("DayType") == 0 and period_days(special) not in repeated:
                dated.update(dict.fromkeys(period_days(special), _shifts(special)))
        for exception in sorted(exceptions, key=is_recurring, reverse=True):
            covered = exception_days(exception, self._week_start)
            dated.update(dict.fromkeys(covered, _shifts(exception)))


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
