"""The checker's own reading of valid calendars: it lays out their shifts, day by day."""

from datetime import date, datetime
from functools import reduce

import numpy as np

from paretime.model.instance import Ints
from paretime.v1 import Calendar, Project

DAY = 86_400
LAST_INSTANT = date.max.toordinal() * DAY - 1
_SECONDS = {"s": 1, "sec": 1, "second": 1, "min": 60, "minute": 60}
_SECONDS |= {"h": 3600, "hr": 3600, "hour": 3600}
_DAYS = {"month": 30, "quarter": 91, "year": 365}

_MOST_DAYS = 80_000

Periods = list[tuple[int, int]]


def instant(text: str, *, end_of_day: bool = False) -> int:
    """Return an ISO date or date-time as seconds since year 1, which began on a Monday; else -1."""
    try:
        moment = datetime.fromisoformat(text := text.strip())
    except ValueError:
        return -1
    day = moment.toordinal() - 1 + (end_of_day and len(text) <= len("2027-03-01"))
    return (
        -1 if moment.tzinfo else day * DAY + moment.hour * 3600 + moment.minute * 60 + moment.second
    )


def date_texts(instants: Ints) -> list[str]:
    """Return instants as ISO date-times."""
    moments = np.datetime64("0001-01-01", "s") + instants.clip(0, LAST_INSTANT)
    return list(np.datetime_as_string(moments).tolist())


class Hours:
    """What one calendar states: its week, the days that differ from it, and its unit."""

    def __init__(self, calendar: Calendar, time_unit: str) -> None:
        usual = list(calendar.working_hours) or ["08:00-12:00", "13:00-17:00"]
        hours = [usual * (day in (calendar.working_days or range(1, 6))) for day in range(1, 8)]
        dated: list[tuple[str, list[str]]] = [(text, []) for text in calendar.holidays]
        for special in calendar.special_days:
            if special.date:
                dated.append((special.date, list(special.working_hours)))
            else:
                hours[special.weekday - 1] = list(special.working_hours)
        self.week, listed = [_periods(day) for day in hours], dict[int, Periods]()
        for text, periods in dated:
            days = [date.fromisoformat(end.strip()).toordinal() for end in text.split("/")]
            listed.update(dict.fromkeys(range(days[0] - 1, days[-1]), _periods(periods)))
        self.dated = {day: own for day, own in listed.items() if own != self.week[day % 7]}
        unit = time_unit.strip().lower().removeprefix("working ")
        unit = unit.removesuffix("s") or unit
        spanned = self.week if unit in ("w", "wk", "week") else [_periods(usual)]
        length = sum(end - begin for day in spanned for begin, end in day) * _DAYS.get(unit, 1)
        self.unit = calendar.hours_per_unit * 3600 or _SECONDS.get(unit, length)
        """The working seconds in one unit of time."""

    def shifts(self, first_day: int, days: int) -> Ints:
        """Return the beginning and the end of each shift on so many days, in order."""
        every = np.arange(first_day, first_day + days)
        usual = np.setdiff1d(every, list(self.dated))
        parts = [
            (usual[usual % 7 == weekday, None] * DAY + shift)
            for weekday, periods in enumerate(self.week)
            for shift in periods
        ]
        own = [
            (day * DAY + begin, day * DAY + end)
            for day, periods in self.dated.items()
            for begin, end in periods * (0 <= day - first_day < days)
        ]
        table = np.concatenate([*parts, np.array(own, np.int64).reshape(-1, 2)])
        return table[np.argsort(table[:, 0])]


class Shifts:
    """The time in which some calendars all work, laid out as far as it is asked about."""

    def __init__(self, calendars: list[Hours], origin: int) -> None:
        self._calendars, self._origin, self._days = calendars, origin, 0
        self._lay_out(origin)

    @property
    def has_week(self) -> bool:
        """Whether they work together every week."""
        weeks = (own.shifts(LAST_INSTANT // DAY + 1, 7) for own in self._calendars)
        return bool(len(reduce(_common, weeks)))

    def worked(self, instants: Ints) -> Ints:
        """Return the working seconds from the origin to each instant."""
        self._lay_out(int(instants.max(initial=0)))
        last = np.searchsorted(self._begin, instants, "right") - 1
        total: Ints = self._done[last] - np.maximum(0, self._end[last] - instants)
        return total

    def instants(self, work: Ints, *, finish: bool) -> Ints:
        """Return when so much work is done: after any break or, for a finish, before it."""
        while self._done[-1] <= work.max(initial=0) and self._days < _MOST_DAYS:
            self._lay_out(self._origin + self._days * DAY)
        shift = np.searchsorted(self._done, work, "left" if finish else "right")
        ends = np.append(self._end - self._done, LAST_INSTANT)
        instants: Ints = np.minimum(ends[shift] + work, LAST_INSTANT) * (shift > 0)
        return instants

    def _lay_out(self, until: int) -> None:
        first = self._origin // DAY - 1
        if until // DAY - first >= self._days:
            self._days = 2 * (until // DAY - first) + 64
            shifts = reduce(_common, (own.shifts(first, self._days) for own in self._calendars))
            self._begin, self._end = np.concatenate(([(-2, -2)], shifts)).T
            before = (self._origin - self._begin).clip(0, self._end - self._begin).sum()
            self._done = np.cumsum(self._end - self._begin) - before


class Calendars:
    """A project's calendars by id. Its own has the empty one."""

    def __init__(self, project: Project) -> None:
        always = Calendar(working_hours=["00:00-24:00"], working_days=list(range(1, 8)))  # type: ignore[arg-type]
        self._messages = {c.id: c for c in project.calendars} | {
            "": project.calendar,
            "elapsed": always,
        }
        self._unit, self._hours = project.time_unit, dict[str, Hours]()
        self._shifts: dict[tuple[str, ...], Shifts] = {}
        self.origin = instant(project.calendar.start)
        self.grain = 60 if self.hours("").unit >= 3600 else 1
        names = {a.calendar for a in project.activities} | {r.calendar for r in project.resources}
        names |= {mode.calendar for activity in project.activities for mode in activity.modes}
        names |= {
            k.calendar for k in project.links if k.min_lag or k.HasField("max_lag") or k.mode_lags
        }
        forms = [(h.week, h.dated, max(1, round(h.unit))) for h in map(self.hours, names | {""})]
        self.are_several = any(form != forms[0] for form in forms)
        self.origin -= self.origin % self.grain * self.are_several

    def hours(self, name: str) -> Hours:
        """Return one calendar."""
        if name not in self._hours:
            self._hours[name] = Hours(self._messages[name], self._unit)
        return self._hours[name]

    def shifts(self, *names: str) -> Shifts:
        """Return the time in which all these work."""
        if names not in self._shifts:
            self._shifts[names] = Shifts(list(map(self.hours, names)), self.origin)
        return self._shifts[names]


def _common(first: Ints, second: Ints) -> Ints:
    """Return the periods that lie in both lists."""
    times = np.concatenate((first[:, 1], second[:, 1], first[:, 0], second[:, 0]))
    order = np.argsort(times, kind="stable")
    both = np.flatnonzero(np.cumsum(np.where(order < len(times) // 2, -1, 1)) == 2)
    return np.column_stack((times[order[both]], times[order[both + 1]]))


def _periods(texts: list[str]) -> Periods:
    clocks = [[part.split(":") for part in t.replace("\u2013", "-").split("-")] for t in texts]
    seconds = [[int(hour) * 3600 + int(minute) * 60 for hour, minute in ends] for ends in clocks]
    return sorted((begin, end) for begin, end in seconds)
