"""The calendars of a planner's file: building, combining, and writing one as a `Calendar`."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime
from itertools import groupby, pairwise

from paretime.model.calendar import DAY, OFFICE_HOURS, Shifts, WorkingDays, seconds_in
from paretime.v1 import Calendar, Weekday

OFFICE_WEEK: tuple[Shifts, ...] = (OFFICE_HOURS,) * 5 + ((), ())
WHOLE_DAY: Shifts = ((0, DAY),)
LONGEST_SPAN = 200 * 366
"""The days that one rule or range of a calendar is followed for."""

_YEARS_BEFORE = 10


class PlanCalendar(WorkingDays):
    """Working days with a name, and the working seconds that the file calls a day."""

    def __init__(
        self, name: str, week: Sequence[Shifts], dated: Mapping[int, Shifts], day_seconds: int = 0
    ) -> None:
        super().__init__(week, dated)
        self.name = name
        self.usual = Counter(filter(None, week)).most_common(1)[0][0]
        self.day_seconds = day_seconds or seconds_in(self.usual)

    def shifted(self, moment: datetime, seconds: int, *, finish: bool = True) -> datetime:
        """Return the moment that lies so much working time later or earlier."""
        return self.moment(self.worked(moment) + seconds, finish=finish) if seconds else moment

    def between(self, first: datetime, second: datetime) -> int:
        """Return the working seconds from one moment to another."""
        return self.worked(second) - self.worked(first)

    def touches(self, moment: datetime) -> bool:
        """Return whether work goes on at this moment, or has just stopped."""
        return any(moment == self.moment(self.worked(moment), finish=f) for f in (True, False))

    def explains(self, start: datetime, finish: datetime, seconds: int) -> bool:
        """Return whether so much work can begin at `start` and then ends at `finish`."""
        return self.moment(self.worked(start)) == start and self.shifted(start, seconds) == finish


ELAPSED = PlanCalendar("elapsed time", (WHOLE_DAY,) * 7, {})


class CalendarPool:
    """Keeps one object for all calendars that have the same working time."""

    def __init__(self) -> None:
        self._known: dict[object, PlanCalendar] = {}
        self._combined: dict[object, PlanCalendar | None] = {}

    def get(
        self, name: str, week: Sequence[Shifts], dated: Mapping[int, Shifts], day_seconds: int
    ) -> PlanCalendar:
        """Return the calendar. Its week must have some work."""
        calendar = PlanCalendar(name, week, dated, day_seconds)
        return self._known.setdefault((calendar.week, frozenset(calendar.dated.items())), calendar)

    def combined(self, calendars: Iterable[PlanCalendar], *, need_all: bool) -> PlanCalendar | None:
        """Return the time in which all, or any, of the calendars work, if there is some weekly."""
        parts = tuple(dict.fromkeys(calendars))
        if len(parts) == 1:
            return parts[0]
        if (parts, need_all) not in self._combined:
            least = len(parts) if need_all else 1
            week = [_covered([part.week[day] for part in parts], least) for day in range(7)]
            days = {day for part in parts for day in part.dated}
            dated = {day: _covered([part.shifts(day) for part in parts], least) for day in days}
            name = (" and " if need_all else " or ").join(part.name for part in parts)
            found = self.get(name, week, dated, parts[0].day_seconds) if any(week) else None
            self._combined[parts, need_all] = found
        return self._combined[parts, need_all]

    def within(self, inner: PlanCalendar, outer: PlanCalendar) -> bool:
        """Return whether `outer` works whenever `inner` does."""
        both = self.combined([inner, outer], need_all=True)
        return both is not None and (both.week, both.dated) == (inner.week, inner.dated)


def only_on(dated: Mapping[int, Shifts]) -> dict[int, Shifts]:
    """Return the dates of a calendar that has no working week, with all other days up to the last
    of them off. It needs some week to stand on, which then shows only after that day."""
    last = max(day for day, shifts in dated.items() if shifts)
    first = max(min(dated) - _YEARS_BEFORE * 366, last - LONGEST_SPAN, 1)
    return {day: dated.get(day, ()) for day in range(first, last + 1)}


def shifts_of(periods: Iterable[tuple[int, int]]) -> Shifts:
    """Return clock times as shifts. An end at 00:00 is midnight, and a night shift wraps round."""
    spans = []
    for begin, end in periods:
        end = DAY if end == 0 or end >= DAY - 60 else end
        spans += [(begin, end)] if begin <= end else [(0, end), (begin, DAY)]
    return _covered([tuple(spans)], 1)


def calendar_message(calendar: PlanCalendar, start: datetime) -> Calendar:
    """Return the calendar from `start` on."""
    message = Calendar(
        start=start.isoformat(),
        working_hours=_periods(calendar.usual),
        hours_per_unit=calendar.day_seconds / 3600,
    )
    for weekday, shifts in enumerate(calendar.week, 1):
        if shifts:
            message.working_days.append(Weekday.ValueType(weekday))
        if shifts and shifts != calendar.usual:
            message.special_days.add(weekday=weekday, working_hours=_periods(shifts))
    first = start.toordinal()
    days = [day for day in sorted(calendar.dated) if first <= day < first + LONGEST_SPAN]
    for shifts, ends in date_runs(calendar, days):
        text = "/".join(dict.fromkeys(end.isoformat() for end in ends))
        if shifts:
            message.special_days.add(date=text, working_hours=_periods(shifts))
        else:
            message.holidays.append(text)
    return message


def date_runs(calendar: WorkingDays, days: list[int]) -> list[tuple[Shifts, tuple[date, date]]]:
    """Return the sorted days as runs of neighbours with the same hours."""
    runs = []
    for (shifts, _), run in groupby(
        enumerate(days), lambda pair: (calendar.shifts(pair[1]), pair[1] - pair[0])
    ):
        members = [day for _, day in run]
        runs.append((shifts, (date.fromordinal(members[0]), date.fromordinal(members[-1]))))
    return runs


def clock(seconds: int) -> str:
    """Return seconds from midnight as 08:30."""
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}"


def _periods(shifts: Shifts) -> list[str]:
    return [f"{clock(begin)}-{clock(end)}" for begin, end in shifts]


def _covered(days: Sequence[Shifts], least: int) -> Shifts:
    """Return the periods that at least `least` of the days work."""
    edges = sorted({edge for shifts in days for shift in shifts for edge in shift})
    covered: list[tuple[int, int]] = []
    for begin, end in pairwise(edges):
        if sum(any(a <= begin < b for a, b in shifts) for shifts in days) >= least:
            joined = covered and covered[-1][1] == begin
            covered.append((covered.pop()[0] if joined else begin, end))
    return tuple(covered)
