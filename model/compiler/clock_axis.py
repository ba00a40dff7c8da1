"""The time axis of a project on several calendars, as `model/clock.py` describes it."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from paretime.model.calendar import (
    DAY,
    MOST_YEARS,
    NamedCalendars,
    WorkingDays,
    WorkingTime,
    has_lags,
)
from paretime.model.clock import CLOCK, FORWARD, Calendars, Clock, instant_of, moment_of, seconds_of
from paretime.model.compiler.axis import Axis, Facts, Timing, started_mode
from paretime.model.compiler.grid import Grid, planned_duration
from paretime.model.compiler.scaling import too_large
from paretime.model.compiler.ticks import Tables, residues_of, rhythm_of, times_of_day
from paretime.model.dates import FINISHES, holders
from paretime.model.instance import NEVER, Ints, ints
from paretime.model.rules.text import calendars_named
from paretime.v1 import Fault, InvalidInputError, Link, Mode, Project
from paretime.v1._errors import quoted

_MOST_DENOMINATOR = 10**9
_MOST_WARNINGS = 10

Names = tuple[str, ...]


class ClockAxis(Axis):
    """Its calendars are the project's own, and each set of them that something works on."""

    clock: Clock

    def __init__(self, project: Project, grid: Grid, named: NamedCalendars) -> None:
        super().__init__(project, grid)
        self._named, self._dates = named, WorkingTime(project)
        self._grain = self._dates.grain
        self._origin = seconds_of(self._dates.start) // self._grain * self._grain
        self._status = instant_of(self._dates, project, "status_time")
        self._on = [[named.of_mode(a, mode) for mode in a.modes] for a in project.activities]
        works = self._works()
        worked = {names for modes in self._on for _, names in modes} | {("",)}
        self._days = {names: named.days(*names) for names in works if named.ever_work(names)}
        self._rhythms = {
            names: rhythm_of(days, works[names], is_worked=names in worked)
            for names, days in self._days.items()
        }
        started = (j for j, a in enumerate(project.activities) if a.HasField("progress"))
        self._facts = {j: self._ran(j) for j in started}
        facts = ints({time % DAY for ran in self._facts.values() for time in ran[:2]})
        times = times_of_day(set(self._rhythms.values()), ints(set(self._given())), facts)
        zero = int(Clock(self._dates, named, times, 0).up(self._origin))
        self.clock, self._week = Clock(self._dates, named, times, zero), 7 * len(times)
        self._tables = Tables(self.clock)
        self._number = {names: c for c, names in enumerate(self._days)}
        self._weekly = ints(self._tables.weekly(days) or self._week for days in self._days.values())
        self._timings: dict[tuple[str, Names], Timing] = {}
        self._limit = self.clock.limit

    def up(self, holder: Any, field: str, what: str = "") -> int:
        return int(self.clock.up(instant_of(self._dates, holder, field)))

    def down(self, holder: Any, field: str, what: str = "") -> int:
        return int(self.clock.down(instant_of(self._dates, holder, field)))

    def timing(self, activity: int, mode: int) -> Timing | None:
        unit, names = self._on[activity][mode - 1]
        if activity in self._facts:
            names = self._usable(unit, names)
        return self._timing(unit, names) if names in self._days else None

    def lag_timing(self, link: Link) -> Timing:
        return self._timing(link.calendar, (link.calendar,)) if has_lags(link) else Timing()

    def facts(self, index: int) -> Facts:
        start, finish, duration = self._facts[index]
        return Facts(int(self.clock.up(start)), int(self.clock.up(finish)), duration)

    def could_hold(
        self, link: Link, is_max: bool, tail: tuple[int, int, int], lag: int, head: int
    ) -> bool:
        unit, names = self._on[tail[0]][tail[1] - 1]
        end, instant = self._status, int(self.clock.instants(head))
        if names in self._days and (work := self._seconds(tail[2], unit)):
            end = _advanced(self._days[names], end, work)
        days, seconds = self._named.days(link.calendar), self._seconds(lag, link.calendar)
        in_order = is_max or seconds < 0 or end <= instant
        return in_order and _worked(days, instant) - _worked(days, end) >= seconds

    def room(self, timing: Ints, work: Ints) -> Ints:
        weeks = -(-work.clip(1) // self._weekly[timing])
        return np.where(timing == CLOCK, work, weeks.clip(0, self._limit) * self._week)

    def horizon(self, dates: Iterable[int], room: int, cycles: int) -> int:
        """Once every calendar only repeats its week, a week of idling can be taken out."""
        last = max(dates, default=0)
        if last > self._limit:
            message = f"has a time past the limit of {MOST_YEARS} years from its start."
            raise InvalidInputError([Fault("", message)])
        dated = max((max(days.dated, default=0) for days in self._days.values()), default=0)
        last = max(last, int(self.clock.up((dated + 1) * DAY)))
        return min(self._limit, last + room + cycles * self._week)

    def steps(self, horizon: int) -> int:
        own = self._days["",]
        seconds = _worked(own, int(self.clock.instants(horizon))) - _worked(own, self._origin)
        return math.floor(seconds / self._step("")) + 2

    def calendars(self, horizon: int) -> Calendars:
        step, rhythm, own = self._step(""), self._rhythms["",], self._days["",]
        if step.denominator > _MOST_DENOMINATOR:
            raise too_large(self.project, "times")
        first = int(self.clock.instants(0))
        done = _worked(own, first) - _worked(own, first - first % DAY)
        cycle = np.sort((residues_of(rhythm, self.clock.times) - done) % rhythm.quantum)
        tables = self._tables.build(list(self._days.values()), horizon)
        grid = step.numerator, step.denominator, self._grain
        return Calendars(self._week, FORWARD, *tables, np.append(cycle, rhythm.quantum), grid)

    def warnings(self) -> list[str]:
        unusable = [
            f"Activity {quoted(activity.id)} cannot use mode {number}: "
            f"{calendars_named(names)} never work together."
            for j, (activity, modes) in enumerate(
                zip(self.project.activities, self._on, strict=True)
            )
            for number, (_, names) in enumerate(modes, 1)
            if names not in self._days and j not in self._facts
        ]
        more = [f"Nor can {len(unusable) - _MOST_WARNINGS:,} more modes be used, for that reason."]
        told = unusable[:_MOST_WARNINGS] + more * (len(unusable) > _MOST_WARNINGS)
        return super().warnings() + told

    def _step(self, unit: str) -> Fraction:
        return self.grid.step * self._named.unit(unit)

    def _seconds(self, steps: int, unit: str) -> int:
        grains = math.floor(abs(steps) * self._step(unit) / self._grain + Fraction(1, 2))
        return grains * self._grain * (1 if steps >= 0 else -1)

    def _works(self) -> dict[Names, set[int]]:
        """Return for each calendar amounts of work, of which all on it is a sum."""
        project, grid = self.project, self.grid
        steps: dict[tuple[str, Names], set[int]] = defaultdict(set, {("", ("",)): set()})
        for activity, modes in zip(project.activities, self._on, strict=True):
            for mode, (unit, names) in zip(activity.modes, modes, strict=True):
                steps[unit, names].update(self._durations(mode))
                if activity.HasField("progress"):
                    steps[unit, (unit,)].add(0)
        for link in filter(has_lags, project.links):
            for lags in (link, *link.mode_lags):
                own = grid.up(lags.min_lag), grid.down(lags.max_lag)  # type: ignore[attr-defined]
                steps[link.calendar, (link.calendar,)].update(x for x in own if abs(x) < NEVER)
        works: dict[Names, set[int]] = defaultdict(set)
        for (unit, names), counts in steps.items():
            if not self._step(unit) % self._grain:
                works[names].add(self._seconds(1, unit))
            else:
                works[names].update(
                    self._seconds(x, unit) if x < NEVER else self._grain for x in counts
                )
        return works

    def _durations(self, mode: Mode) -> Iterator[int]:
        """Yield the steps that the mode can take; `NEVER` stands for any number."""
        yield self.grid.up(planned_duration(self.project, mode))
        if mode.HasField("overtime"):
            yield self.grid.up(mode.overtime.duration)
        elif mode.HasField("linear_crash") or mode.HasField("resource_crash"):
            yield NEVER

    def _usable(self, unit: str, names: Names) -> Names:
        """Started work runs even where its calendars have no week in common: on its own."""
        return names if any(self._named.days(*names).week) else (unit,)

    def _timing(self, unit: str, names: Names) -> Timing:
        if (unit, names) not in self._timings:
            rhythm = self._rhythms[names]
            pace = self._step(unit) * len(residues_of(rhythm, self.clock.times)) / rhythm.quantum
            if pace.denominator > _MOST_DENOMINATOR:
                raise too_large(self.project, "times")
            calendar = CLOCK if rhythm.never_pauses else self._number[names]
            self._timings[unit, names] = Timing(calendar, pace.numerator, pace.denominator)
        return self._timings[unit, names]

    def _given(self) -> Iterator[int]:
        yield self._origin % DAY
        for _, holder, fields in holders(self.project):
            for field in fields:
                is_given = getattr(holder, field) or getattr(holder, f"{field}_date")
                if is_given and field != "due" and not field.startswith("actual"):
                    yield instant_of(self._dates, holder, field) % DAY

    def _ran(self, j: int) -> tuple[int, int, int]:
        """Return the instants at which started work starts and finishes, and its steps of work."""
        activity = self.project.activities[j]
        facts, (unit, names) = activity.progress, self._on[j][started_mode(activity)[0] - 1]
        days = self._named.days(*self._usable(unit, names))
        start = self._actual(days, facts, "actual_start")
        stopped = _advanced(days, self._status, 0)
        if facts.HasField("actual_finish"):
            finish = self._actual(days, facts, "actual_finish")
        elif facts.HasField("remaining_duration"):
            left = self._seconds(self.grid.up(facts.remaining_duration, "remaining_duration"), unit)
            finish = _advanced(days, max(start, self._status), left)
        else:
            finish = max(
                stopped, _advanced(days, start, self._seconds(self.planned(activity), unit))
            )
        finish = max(start, finish)
        work, step = _worked(days, finish) - _worked(days, start), self._step(unit)
        nearest = math.floor(work / step + Fraction(1, 2))
        return start, finish, max(nearest, math.ceil((work - Fraction(self._grain, 2)) / step))

    def _actual(self, days: WorkingDays, facts: Any, field: str) -> int:
        instant, is_finish = instant_of(self._dates, facts, field), field in FINISHES
        if len(getattr(facts, f"{field}_date").strip()) != len("2027-03-01"):
            return instant
        working = seconds_of(days.moment(_worked(days, instant), finish=is_finish))
        return working if (working - is_finish) // DAY == (instant - is_finish) // DAY else instant


def _worked(days: WorkingDays, instant: int) -> int:
    return days.worked(moment_of(instant))


def _advanced(days: WorkingDays, instant: int, work: int) -> int:
    """Return when so much more work is done; for none, when work last stopped or goes on."""
    return seconds_of(days.moment(_worked(days, instant) + work, finish=True))
