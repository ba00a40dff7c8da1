"""Working time: from a project's times to dates and back."""

import math
import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime, timedelta
from functools import cached_property, lru_cache
from itertools import accumulate, pairwise

from paretime.v1 import (
    LINK_TYPE_START_TO_FINISH,
    LINK_TYPE_START_TO_START,
    Activity,
    Calendar,
    Fault,
    InvalidInputError,
    Link,
    Mode,
    Project,
    Weekday,
)
from paretime.v1._errors import FaultCollector, quoted

Shifts = tuple[tuple[int, int], ...]
"""The periods worked in a day, in order, as seconds from midnight."""

DAY = 86_400
OFFICE_HOURS: Shifts = ((8 * 3600, 12 * 3600), (13 * 3600, 17 * 3600))

ELAPSED = "elapsed"
"""The id of the calendar that works every hour of every day."""
MOST_CALENDARS, MOST_YEARS = 1_000, 100
MOST_DAYS = 36_525

_UNIT_DAYS = {"month": 30, "quarter": 91, "year": 365}
"""The elapsed days of the units that have no fixed length."""
_MOST_DATED_DAYS = 100_000
_LAST_DAY = date.max.toordinal() - 1
_PERIOD = re.compile(r"\s*(\d\d?):([0-5]\d)\s*[-\u2013]\s*(\d\d?):([0-5]\d)\s*", re.ASCII)
_UNIT_SECONDS = {
    **dict.fromkeys(("s", "sec", "second"), 1),
    **dict.fromkeys(("min", "minute"), 60),
    **dict.fromkeys(("h", "hr", "hour"), 3600),
}


class WorkingDays:
    """A working week and the dates that differ from it. Counts working seconds since year 1."""

    def __init__(self, week: Sequence[Shifts], dated: Mapping[int, Shifts]) -> None:
        """`week` begins on Monday; `dated` is keyed by `date.toordinal`."""
        self.week = tuple(week)
        self.dated = {day: own for day, own in dated.items() if own != week[(day - 1) % 7]}
        self._in_week = [0, *accumulate(map(seconds_in, week))]
        self._days = sorted(self.dated)
        gains = (seconds_in(self.dated[d]) - seconds_in(week[(d - 1) % 7]) for d in self._days)
        self._gained = [0, *accumulate(gains)]
        self._before_dated = [self._before(day) for day in self._days]

    def __and__(self, other: "WorkingDays") -> "WorkingDays":
        """Return the time in which both work. Its week may have none."""
        days = self.dated.keys() | other.dated.keys()
        dated = {day: _overlap(self.shifts(day), other.shifts(day)) for day in days}
        return WorkingDays(list(map(_overlap, self.week, other.week)), dated)

    def shifts(self, day: int) -> Shifts:
        """Return the periods worked on the day with this ordinal."""
        return self.dated.get(day, self.week[(day - 1) % 7])

    def worked(self, moment: datetime) -> int:
        """Return the working seconds before a moment."""
        day, clock = moment.toordinal(), moment.hour * 3600 + moment.minute * 60 + moment.second
        today = sum(min(end, clock) - begin for begin, end in self.shifts(day) if begin < clock)
        return self._before(day) + today

    def moment(self, worked: int, *, finish: bool = False) -> datetime:
        """Return when so many seconds are worked: after any break, or for a finish before it."""
        second = max(worked - finish, 0)
        passed = bisect_right(self._before_dated, second)
        if passed and second - self._before_dated[passed - 1] < seconds_in(
            self.dated[self._days[passed - 1]]
        ):
            day = self._days[passed - 1]
        elif not self._in_week[7]:
            day = _LAST_DAY + 1
        else:
            weeks, rest = divmod(second - self._gained[passed], self._in_week[7])
            day = weeks * 7 + bisect_right(self._in_week, rest)
        if day > _LAST_DAY:
            return datetime.max.replace(microsecond=0)
        rest = second - self._before(day)
        for begin, end in self.shifts(day):
            if rest < end - begin:
                rest += begin
                break
            rest -= end - begin
        return datetime.fromordinal(day) + timedelta(seconds=rest + finish)

    def _before(self, day: int) -> int:
        weeks, weekday = divmod(day - 1, 7)
        gained = self._gained[bisect_left(self._days, day)]
        return weeks * self._in_week[7] + self._in_week[weekday] + gained


class WorkingTime:
    """The dates of a project that has a calendar."""

    def __init__(self, project: Project) -> None:
        """Raise `InvalidInputError` if the calendar has faults."""
        reader = CalendarReader(project.calendar, project.time_unit)
        if reader.faults:
            raise InvalidInputError(reader.faults)
        self.days = WorkingDays(reader.week, reader.dated)
        self.unit_seconds = reader.unit_seconds
        self.start = reader.start
        self.grain = 60 if self.unit_seconds >= 3600 else 1
        """A minute is no short decimal of a day, so times stand for the nearest so many seconds."""
        self._origin = self.days.worked(reader.start)
        self._texts: dict[tuple[float, bool], str] = {}
        self._project = project

    def dates(self, activity_id: str, start: float, finish: float) -> tuple[str, str]:
        """Return an activity's start and finish date. A milestone has one date for both."""
        if finish > start:
            return self.start_date(start), self.finish_date(finish)
        text = self._text(start, start > self._finish_milestones.get(activity_id, math.inf))
        return text, text

    def start_date(self, time: float) -> str:
        """Return when work that starts at `time` begins: Monday 08:00, not Friday 17:00."""
        return self._text(time, False)

    def finish_date(self, time: float) -> str:
        """Return when work that finishes at `time` ends: Friday 17:00, not Monday 08:00."""
        return self._text(time, True)

    def time_of(self, text: str, *, finish: bool = True) -> float:
        """Return the time of an ISO date-time. A bare date is its end if `finish`, else its start.

        The time is negative before the calendar's start. Raises `InvalidInputError` on other text.
        """
        moment = parse_moment(text, end_of_day=finish)
        if moment is None:
            raise InvalidInputError([Fault("", not_a_date(text))])
        return self.time_at(moment)

    def time_at(self, moment: datetime) -> float:
        """Return the time of a moment, to six decimals."""
        return round((self.days.worked(moment) - self._origin) / self.unit_seconds, 6)

    def moment(self, time: float, *, finish: bool = False) -> datetime:
        """Return the moment of a start or a finish."""
        seconds = round(min(time * self.unit_seconds, 1e15) / self.grain) * self.grain
        return self.days.moment(self._origin + seconds, finish=finish and seconds > 0)

    @cached_property
    def _finish_milestones(self) -> dict[str, float]:
        """The time after which each activity, if it takes no time, is dated as a finish."""
        project = self._project
        from_start = (LINK_TYPE_START_TO_START, LINK_TYPE_START_TO_FINISH)
        led = {link.successor for link in project.links if link.type not in from_start}
        led.difference_update(project.calendar.start_milestones)
        after = {
            activity.id: max(activity.earliest_start, activity.pinned_start)
            for activity in project.activities
            if activity.id in led
        }
        return after | dict.fromkeys(project.calendar.finish_milestones, 0.0)

    def _text(self, time: float, finish: bool) -> str:
        text = self._texts.get((time, finish))
        if text is None:
            text = self._texts[time, finish] = self.moment(time, finish=finish).isoformat()
        return text


class NamedCalendars:
    """A valid project's calendars by id. The project's own has the empty one."""

    def __init__(self, project: Project) -> None:
        self._project, self._readers = project, dict[str, CalendarReader]()
        self._messages = {calendar.id: calendar for calendar in project.calendars}
        self._messages |= {"": project.calendar, ELAPSED: _elapsed(project.time_unit)}
        self._of_resource = {r.id: r.calendar for r in project.resources if r.calendar}
        self._together: dict[tuple[str, ...], WorkingDays] = {}

    @property
    def are_several(self) -> bool:
        """Whether anything is on a calendar that differs from the project's."""
        return bool(self.other)

    @cached_property
    def other(self) -> str:
        """The id of such a calendar, if there is one."""
        project = self._project
        if not project.HasField("calendar"):
            return ""
        used = {activity.calendar for activity in project.activities}
        used.update(resource.calendar for resource in project.resources)
        used.update(mode.calendar for activity in project.activities for mode in activity.modes)
        used.update(link.calendar for link in project.links if has_lags(link))

        def form(name: str) -> tuple[object, ...]:
            return self.days(name).week, self.days(name).dated, self.unit(name)

        return min((name for name in used - {""} if form(name) != form("")), default="")

    def of_mode(self, activity: Activity, mode: Mode) -> tuple[str, tuple[str, ...]]:
        """Return the calendar in whose units a mode counts, and all that it works on."""
        own, of_resource = mode.calendar or activity.calendar, self._of_resource
        names = {own} if own else set()
        if of_resource:
            names.update(of_resource[r] for r, x in mode.demands.items() if x and r in of_resource)
        return own, tuple(sorted(names)) or ("",)

    def days(self, *names: str) -> WorkingDays:
        """Return the time in which all these calendars work."""
        if names not in self._together:
            own = self._reader(names[-1])
            last = self.days(names[-1]) if names[:-1] else WorkingDays(own.week, own.dated)
            self._together[names] = self.days(*names[:-1]) & last if names[:-1] else last
        return self._together[names]

    def ever_work(self, names: tuple[str, ...]) -> bool:
        """Say whether these calendars work together at any time from the project's start on."""
        days, first = self.days(*names), self._reader("").start.toordinal()
        return any(days.week) or any(own for day, own in days.dated.items() if day >= first)

    def unit(self, name: str) -> int:
        """Return the working seconds in a calendar's unit of time."""
        return max(1, round(self._reader(name).unit_seconds))

    def _reader(self, name: str) -> "CalendarReader":
        if name not in self._readers:
            self._readers[name] = CalendarReader(
                self._messages[name], self._project.time_unit, has_start=False
            )
        return self._readers[name]


def calendar_faults(project: Project) -> list[Fault]:
    """Return everything that is wrong with the project's own calendar, if it has one."""
    if not project.HasField("calendar"):
        return []
    return CalendarReader(project.calendar, project.time_unit).faults


def has_lags(link: Link) -> bool:
    """Say whether the link counts any time, so that its calendar matters."""
    return bool(link.min_lag or link.HasField("max_lag") or link.mode_lags)


def _elapsed(time_unit: str) -> Calendar:
    days = _UNIT_DAYS.get(_unit_name(time_unit))
    always = Calendar(working_hours=["00:00-24:00"], hours_per_unit=days and 24 * days)
    always.working_days.extend(Weekday.values()[1:])
    return always


def _unit_name(time_unit: str) -> str:
    unit = time_unit.strip().lower().removeprefix("working ")
    return unit.removesuffix("s") or unit


@lru_cache(maxsize=2**12)
def _overlap(first: Shifts, second: Shifts) -> Shifts:
    pairs = ((max(a, c), min(b, d)) for a, b in first for c, d in second)
    return tuple((begin, end) for begin, end in pairs if begin < end)


def seconds_in(shifts: Shifts) -> int:
    """Return the length of a day's work."""
    return sum(end - begin for begin, end in shifts)


def parse_moment(text: str, *, end_of_day: bool = False) -> datetime | None:
    """Return an ISO 8601 local date-time, or None. A bare date is its start or its end."""
    text = text.strip()
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        return None
    if moment.tzinfo is not None or moment.toordinal() > _LAST_DAY:
        return None
    return moment + timedelta(days=end_of_day and len(text) <= len("2027-03-01"))


def not_a_date(text: str) -> str:
    """Return the message for text that `parse_moment` does not take."""
    return (
        f"{quoted(text)} is not a date. Write it as 2027-03-01 or 2027-03-01T08:00, "
        "with no time zone."
    )


class CalendarReader(FaultCollector):
    """The parts of a `Calendar` message as numbers, and the faults met on the way."""

    def __init__(self, calendar: Calendar, time_unit: str, *, has_start: bool = True) -> None:
        super().__init__()
        with self:
            self._read(calendar, time_unit, has_start)

    def _read(self, calendar: Calendar, time_unit: str, has_start: bool) -> None:
        start = parse_moment(calendar.start)
        if start is None and has_start:
            missing = "is required: the date of time 0, such as 2027-03-01."
            self._fault("start", not_a_date(calendar.start) if calendar.start else missing)
        self.start = start or datetime.min
        usual = self._shifts(calendar.working_hours, "working_hours") or OFFICE_HOURS
        for index, weekday in enumerate(calendar.working_days):
            if not 1 <= weekday <= 7:
                self._fault(f"working_days[{index}]", "must be a day from Monday to Sunday.")
        worked = calendar.working_days or range(1, 6)
        self.week = [usual if weekday in worked else () for weekday in range(1, 8)]
        self.dated: dict[int, Shifts] = {}
        self._dated_days = 0
        for index, text in enumerate(calendar.holidays):
            self._set_dates(text, (), f"holidays[{index}]")
        for index, special in enumerate(calendar.special_days):
            where = f"special_days[{index}]"
            shifts = self._shifts(special.working_hours, f"{where}.working_hours")
            if special.date and not special.weekday:
                self._set_dates(special.date, shifts, f"{where}.date")
            elif 1 <= special.weekday <= 7 and not special.date:
                self.week[special.weekday - 1] = shifts
            else:
                self._fault(where, "needs either a weekday or a date.")
        if not any(self.week) and not self.faults:
            self._fault("working_days", "the week has no working time. Give some day hours.")
        self.unit_seconds = self._unit(calendar, time_unit, usual)

    def _unit(self, calendar: Calendar, time_unit: str, usual: Shifts) -> float:
        if calendar.HasField("hours_per_unit"):
            if not (math.isfinite(calendar.hours_per_unit) and calendar.hours_per_unit >= 1e-6):
                self._fault("hours_per_unit", "must be a positive number.")
            return calendar.hours_per_unit * 3600
        unit = _unit_name(time_unit)
        if unit in ("w", "wk", "week"):
            return sum(map(seconds_in, self.week))
        if unit in _UNIT_DAYS:
            self._fault("hours_per_unit", f"is required, as a {unit} has no fixed length.")
        return _UNIT_SECONDS.get(unit, seconds_in(usual))

    def _shifts(self, periods: Iterable[str], where: str) -> Shifts:
        shifts = []
        for index, text in enumerate(periods):
            match = _PERIOD.fullmatch(text)
            h1, m1, h2, m2 = map(int, match.groups()) if match else (0, 0, 0, 0)
            begin, end = h1 * 3600 + m1 * 60, h2 * 3600 + m2 * 60
            if begin < end <= DAY:
                shifts.append((begin, end))
            else:
                advice = 'Write it as "08:00-12:00", and split a night shift at "24:00".'
                self._fault(f"{where}[{index}]", f"{quoted(text)} is not a period. {advice}")
        shifts.sort()
        if any(first[1] > second[0] for first, second in pairwise(shifts)):
            self._fault(where, "the periods overlap. Join them into one.")
        return tuple(shifts)

    def _set_dates(self, text: str, shifts: Shifts, where: str) -> None:
        try:
            ends = [date.fromisoformat(end.strip()).toordinal() for end in text.split("/", 1)]
        except ValueError:
            advice = "Write it as 2027-12-24, or a range as 2027-12-24/2027-12-31."
            self._fault(where, f"{quoted(text)} is not a date. {advice}")
            return
        days = range(ends[0], ends[-1] + 1)
        self._dated_days += len(days)
        if not days:
            self._fault(where, f"{quoted(text)} ends before it begins.")
        elif self._dated_days <= _MOST_DATED_DAYS:
            self.dated.update(dict.fromkeys(days, shifts))
        elif self._dated_days - len(days) <= _MOST_DATED_DAYS:
            self._fault(where, f"passes the limit of {_MOST_DATED_DAYS:,} listed days.")

    def _fault(self, where: str, message: str) -> None:
        self.record(Fault(f"calendar.{where}", message))
