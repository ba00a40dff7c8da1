"""Where the checker puts things in time on several calendars: at instants, in seconds."""

import math
from collections.abc import Callable, Iterator
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np

from paretime.model.checker.axis import FINISHES, Axis, Placement, copy_of, drop_superseded, points
from paretime.model.checker.calendars import DAY, Calendars, Shifts, date_texts, instant
from paretime.model.checker.choices import Choices
from paretime.model.checker.times import Times, text
from paretime.model.instance import Floats, Ints
from paretime.v1 import Activity, Link, Project

_FAR = 2**60
_LONGEST = 36_526 * DAY


class ClockAxis(Axis):
    """Walks each activity's and each link's own shifts."""

    is_clock = True
    calendars: Calendars

    def __init__(self, project: Project, calendars: Calendars) -> None:
        self.calendars, self.project = calendars, copy_of(project)
        for holder, field, date in points(self.project):
            if date:
                setattr(holder, field, 0)
        self.times = Times(self.project)
        self._grain, self._own = calendars.grain, calendars.shifts("")
        self._step = cache(lambda name: Fraction(self.times.step) * self._unit(name))
        self._seconds = cache(self._seconds_in)
        self._of_resource = {r.id: r.calendar for r in project.resources if r.calendar}
        self._place_points()
        self._worked_on: list[tuple[str, Shifts]] = []
        self._number = cache(self._add_calendar)
        count, links = len(project.activities), project.links
        self._mode, self._calendar = np.zeros((2, count), np.int64)
        self._of_link = np.array([self._number(k.calendar, (k.calendar,)) for k in links], np.int64)
        starting = set(project.calendar.start_milestones)
        self._waits = np.array(
            [a.id in starting and not a.HasField("progress") for a in project.activities], bool
        )
        self._started = [j for j, a in enumerate(project.activities) if a.HasField("progress")]
        pins = [a.pinned_start * (not a.HasField("progress")) for a in self.project.activities]
        self._pins = np.array(pins, np.int64)
        self._facts: dict[tuple[int, int], tuple[int, int]] = {}
        self._on(np.ones(count, np.int64))

    def text(self, place: float) -> str:
        return date_texts(np.array([max(0, place)], np.int64))[0]

    def whole(self, places: Floats) -> Ints:
        origin = self.calendars.origin
        return np.where((places >= origin) & (places <= origin + _LONGEST), places, -1).astype(
            np.int64
        )

    def places(self, whole: Ints) -> Floats:
        return whole.astype(float)

    def fixed_start(self, activity: Activity) -> float:
        return np.nan

    def durations(self, placement: Placement, start: Ints, finish: Ints) -> Ints:
        self._on(placement.mode)
        self._start, self._finish = start, finish
        self._walked = self._along(Shifts.worked, start - 1, start, start + 1, finish - 1, finish)
        work = self._walked[4] - self._walked[1]
        self._implied = self._for_each(self._steps_up, work)
        stated = np.full(len(work), np.nan) if placement.duration is None else placement.duration
        self._duration = np.where(np.isnan(stated), self._implied, self.steps(stated))
        return self._duration

    def problems(self, choices: Choices) -> Iterator[tuple[int, str]]:
        start, finish, (before, begun, after, nearly, done) = (
            self._start,
            self._finish,
            self._walked,
        )
        needed, is_new = self._for_each(self._seconds, self._duration), np.ones(len(start), bool)
        is_new[self._started] = False
        may_start = (after > begun) | (needed == 0) & (before < begun) & ~self._waits
        is_over = np.where(needed > 0, nearly < done, start == finish)
        is_pinned = (self._along(Shifts.worked, self._pins)[0] == begun) & (start >= self._pins)
        for wrong, problem in (
            (~may_start, "starts at {start}, when its calendars do not work"),
            (done - begun != needed, "has {had} working hours until {finish}, but needs {needs}"),
            (~is_over, "finishes at {finish}, which is not when its work is done"),
            ((self._pins > 0) & ~is_pinned, "starts at {start}, not at the {pin} of its pin"),
        ):
            for j in np.flatnonzero(wrong & is_new).tolist():
                times = {"start": start[j], "finish": finish[j], "pin": self._pins[j]}
                hours = {"had": text((done - begun)[j] / 3600), "needs": text(needed[j] / 3600)}
                yield j, problem.format(**{k: self.text(t) for k, t in times.items()}, **hours)
        for j in self._started:
            ran = self._ran(j, choices)
            if (start[j], finish[j], self._duration[j]) != (*ran, self._implied[j]):
                since, until = map(self.text, ran)
                yield j, f"does not run from {since} to {until}, as it does by its progress"

    def numbers(self, placement: Placement) -> tuple[Floats, Floats]:
        start, finish = self._start, self._finish
        # A milestone ends when the work of its calendar, or of the project's, last stopped.
        own = self._along(lambda s, work: s.instants(work, finish=True), self._walked[4])[0]
        stopped = np.maximum(own, self._own.instants(self._own.worked(finish), finish=True))
        end = np.where(start == finish, stopped, finish)
        worked, is_working = (
            self._own.worked(end),
            self._own.worked(end - 1) < self._own.worked(end),
        )
        last = np.where(
            is_working, self._counted(worked, up=True), self._counted(worked, up=False) + 1
        )
        last *= end > self.calendars.origin
        first = np.where(start == finish, last, self._counted(self._own.worked(start), up=False))
        return self.in_units(first), self.in_units(last)

    def floats(self, late_finish: Ints) -> Floats:
        """Return each activity's own working time from its finish to a later one, in its units."""
        work = self._along(Shifts.worked, late_finish)[0] - self._walked[4]
        floats: Floats = np.round(work / self._for_each(lambda _, name: self._unit(name), work), 9)
        return floats

    def slipped(self, start: Ints, finish: Ints, floats: Floats) -> tuple[Ints, Ints, Ints]:
        unit = self._for_each(lambda _, name: self._unit(name), 0 * start)
        work = np.nan_to_num(floats * unit, nan=-1).clip(-self._grain, _LONGEST)
        return self._later(
            start, finish, np.rint(work / self._grain).astype(np.int64) * self._grain
        )

    def step_later(self, start: Ints, finish: Ints) -> tuple[Ints, Ints]:
        def step(_: int, name: str) -> int:
            """Off the grain, the instants that the solver tries can be up to a day apart."""
            return DAY if self._step(name) % self._grain else int(self._step(name))

        return self._later(start, finish, self._for_each(step, 0 * start))[:2]

    def lag(self, link: Link, steps: int) -> int:
        return max(-_FAR, min(_FAR, self._seconds(steps, link.calendar)))

    def lag_text(self, link: Link, lag: int) -> str:
        return text(round(lag / self._unit(link.calendar), 6))

    def gaps(self, since: Ints, until: Ints, links: Any = slice(None)) -> Ints:
        first, second = self._along(Shifts.worked, since, until, calendar=self._of_link[links])
        gaps: Ints = second - first
        return gaps

    def soonest(self, j: int, mode: int, work: Decimal) -> int:
        name, shifts = self._worked_on[self._number(*self._names(j, mode))]
        seconds, status = (
            self._seconds(int(work / self.times.step), name),
            int(self.project.status_time),
        )
        return _advanced(shifts, status, seconds) if seconds else status

    def _unit(self, name: str) -> int:
        return max(1, round(self.calendars.hours(name).unit))

    def _seconds_in(self, steps: int, name: str) -> int:
        grains = math.floor(abs(steps) * self._step(name) / self._grain + Fraction(1, 2))
        return min(_FAR, grains * self._grain) * (-1 if steps < 0 else 1)

    def _steps_up(self, seconds: int, name: str) -> int:
        """Return the nearest number of steps, or the next if that falls short by a grain."""
        steps = math.floor(seconds / self._step(name) + Fraction(1, 2))
        return steps + (self._seconds(steps, name) < seconds)

    def _counted(self, seconds: Ints, *, up: bool) -> Ints:
        def count(worked: int) -> int:
            steps = math.floor(worked / self._step("") + Fraction(1, 2))
            excess = self._seconds(steps, "") - worked
            return steps + (excess < 0) if up else steps - (excess > 0)

        distinct, place = np.unique(seconds, return_inverse=True)
        return np.array(list(map(count, distinct.tolist())), np.int64)[place]

    def _place_points(self) -> None:
        origin, unit = self.calendars.origin, self.calendars.hours("").unit
        for holder, field, date in points(self.project):
            time, is_finish = getattr(holder, field), field in FINISHES
            has_presence = holder.DESCRIPTOR.fields_by_name[field].has_presence
            if field == "due":
                if date:
                    holder.due = self.time_of(field, date)
            elif (
                date or time or field == "status_time" or (has_presence and holder.HasField(field))
            ):
                work = np.array([round(min(time * unit, 1e15) / self._grain) * self._grain])
                place = instant(date, end_of_day=is_finish) if date else origin
                place = int(self._own.instants(work, finish=is_finish)[0]) if time else place
                place = max(origin, place - place % self._grain)
                setattr(holder, field, 0 if field == "time" and place == origin else place)
        drop_superseded(self.project)

    def _names(self, j: int, number: int) -> tuple[str, tuple[str, ...]]:
        """Return the calendar in whose units a mode counts, and all that it works on."""
        activity = self.project.activities[j]
        mode = activity.modes[number - 1 if 1 <= number <= len(activity.modes) else 0]
        own = mode.calendar or activity.calendar
        demanded = (
            (name for name, amount in mode.demands.items() if amount) if self._of_resource else ()
        )
        names = tuple(sorted({own, *(self._of_resource.get(r, "") for r in demanded)} - {""})) or (
            "",
        )
        is_alone = activity.HasField("progress") and not self.calendars.shifts(*names).has_week
        return own, (own,) if is_alone else names

    def _add_calendar(self, unit: str, names: tuple[str, ...]) -> int:
        self._worked_on.append((unit, self.calendars.shifts(*names)))
        return len(self._worked_on) - 1

    def _on(self, mode: Ints) -> None:
        for j in np.flatnonzero(mode != self._mode).tolist():
            self._mode[j], self._calendar[j] = mode[j], self._number(*self._names(j, int(mode[j])))

    def _along(
        self, walk: Callable[[Shifts, Ints], Ints], *columns: Ints, calendar: Ints | None = None
    ) -> Ints:
        """Apply a walk to each row of the columns, on that row's calendar."""
        table, calendar = np.array(columns), self._calendar if calendar is None else calendar
        order = np.argsort(calendar, kind="stable")
        for rows in np.split(order, np.flatnonzero(np.diff(calendar[order])) + 1) * bool(
            len(order)
        ):
            table[:, rows] = walk(self._worked_on[calendar[rows[0]]][1], table[:, rows])
        return table

    def _for_each(self, convert: Callable[[int, str], int], values: Ints) -> Ints:
        """Convert a value of each activity by the calendar in whose units it counts."""
        pairs = list(zip(values.tolist(), self._calendar.tolist(), strict=True))
        converted = {pair: convert(pair[0], self._worked_on[pair[1]][0]) for pair in set(pairs)}
        return np.array([converted[pair] for pair in pairs], np.int64)

    def _later(self, start: Ints, finish: Ints, work: Ints) -> tuple[Ints, Ints, Ints]:
        begun, done = self._along(Shifts.worked, start, finish) + work
        late_start = self._along(lambda shifts, w: shifts.instants(w, finish=False), begun)[0]
        late_finish = self._along(lambda shifts, w: shifts.instants(w, finish=True), done)[0]
        is_milestone, late_finish = start == finish, np.maximum(finish, late_finish)
        least = np.where(is_milestone & ~self._waits, late_finish, late_start)
        return late_start, np.where(is_milestone, late_start, late_finish), least

    def _ran(self, j: int, choices: Choices) -> tuple[int, int]:
        """Return when work that has started starts and finishes."""
        if (key := (j, int(self._calendar[j]))) not in self._facts:
            activity, (name, shifts) = self.project.activities[j], self._worked_on[key[1]]
            facts, status = activity.progress, int(self.project.status_time)
            start, step = _actual(shifts, facts, "actual_start"), self.times.step
            if facts.HasField("actual_finish"):
                finish = _actual(shifts, facts, "actual_finish")
            elif facts.HasField("remaining_duration"):
                left = self._seconds(self.times.ticks_up(facts.remaining_duration), name)
                finish = _advanced(shifts, max(start, status), left)
            else:
                planned = self._seconds(int(choices.planned(activity) / step), name)
                finish = max(_advanced(shifts, status, 0), _advanced(shifts, start, planned))
            self._facts[key] = start, max(start, finish)
        return self._facts[key]


def _advanced(shifts: Shifts, since: int, work: int) -> int:
    return int(shifts.instants(shifts.worked(np.array([since])) + work, finish=True)[0])


def _actual(shifts: Shifts, facts: Any, field: str) -> int:
    """A bare date stands for the first or last working instant of its day, if that has any."""
    given, is_finish = int(getattr(facts, field)), field in FINISHES
    working = int(shifts.instants(shifts.worked(np.array([given])), finish=is_finish)[0])
    is_bare = len(getattr(facts, f"{field}_date").strip()) == len("2027-03-01")
    return (
        working if is_bare and (working - is_finish) // DAY == (given - is_finish) // DAY else given
    )
