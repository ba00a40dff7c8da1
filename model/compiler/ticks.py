"""Finds the times of day that a project on several calendars needs, and lays calendars on them."""

import math
from collections.abc import Collection, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from paretime.model.calendar import DAY, Shifts, WorkingDays
from paretime.model.clock import PERIOD, ROW, Clock
from paretime.model.instance import NEVER, Bools, Ints, ints, rows_of

_WHOLE_DAY: Shifts = ((0, DAY),)
_MOST_UNROLLED_DAYS = 100_000
"""Over all calendars. Beyond its periods a calendar's week repeats, which is slower to look up."""
_MOST_NEAR_TICKS = 2**18
"""Over all calendars: the first ticks, which are listed one by one."""


class Rhythm(NamedTuple):
    """All about a calendar that decides at which times of day work on it can end."""

    days: frozenset[Shifts]
    quantum: int
    """Seconds that divide all work on it, and each day's."""
    never_pauses: bool
    is_worked: bool
    """Whether activities are on it, and not just lags."""


def rhythm_of(days: WorkingDays, works: Collection[int], *, is_worked: bool) -> Rhythm:
    """Return the rhythm of a calendar that carries these amounts of work, in seconds."""
    kinds = frozenset((*days.week, *days.dated.values()))
    totals = (sum(end - begin for begin, end in shifts) for shifts in kinds)
    return Rhythm(kinds - {()}, math.gcd(*totals, *works) or DAY, kinds == {_WHOLE_DAY}, is_worked)


def times_of_day(rhythms: Collection[Rhythm], given: Ints, facts: Ints) -> Ints:
    """Return the least set of times that no work, on any calendar, leads out of.

    Work can begin at the first working instant from each `given` time, and the `facts` are in it.
    """
    bounds = {time for rhythm in rhythms for day in rhythm.days for shift in day for time in shift}
    unit = math.gcd(DAY, *bounds, *(r.quantum for r in rhythms), *given.tolist(), *facts.tolist())
    clock = np.arange(0, DAY + 1, unit)
    reached, is_given = np.isin(clock, facts % DAY), np.isin(clock, given % DAY)
    worked = cache(lambda shifts: _worked(shifts, clock) // unit)
    size = -1
    while size < (size := int(reached.sum())):
        for rhythm in rhythms:
            count, sources = rhythm.quantum // unit, reached | is_given & rhythm.is_worked
            residues = np.zeros(count, bool)
            residues[0] = not rhythm.never_pauses
            for shifts in rhythm.days:
                residues[worked(shifts)[sources] % count] = True
            for shifts in rhythm.days:
                reached |= residues[worked(shifts) % count] & _beside_work(worked(shifts))
        reached[0] |= reached[-1]
    return clock[:-1][reached[:-1]]


def residues_of(rhythm: Rhythm, times: Ints) -> Ints:
    """Return the work, modulo the quantum, that can lie between a day's beginning and a tick."""
    return np.unique([_worked(shifts, times) % rhythm.quantum for shifts in rhythm.days])


def _worked(shifts: Shifts, times: Ints) -> Ints:
    return sum((times.clip(begin, end) - begin for begin, end in shifts), np.zeros_like(times))


def _beside_work(worked: Ints) -> Bools:
    works = np.diff(worked) > 0
    marks: Bools = np.append(works, False) | np.append(False, works)
    return marks


class Tables:
    """Lays calendars on a clock's ticks."""

    def __init__(self, clock: Clock) -> None:
        self._clock, self._times = clock, np.append(clock.times, DAY)
        self._kinds: dict[Shifts, int] = {}
        self._runs: list[Ints] = []
        """For each kind of day, the first tick and the length of each run of work."""

    def weekly(self, days: WorkingDays) -> int:
        """Return the working ticks in a usual week."""
        return sum(int(self._runs[self._kind(shifts)][:, 1].sum()) for shifts in days.week)

    def build(self, calendars: Sequence[WorkingDays], horizon: int) -> tuple[Any, Any, Ints]:
        """Return the `rows`, `periods` and `lookup` of a `Calendars`, exact up to the horizon."""
        rows, periods, index, listed, indexed = np.zeros(len(calendars), ROW), [], [], 0, 0
        first_day, last_day = (self._clock.instants(tick) // DAY for tick in (0, horizon))
        unrolled = min(last_day, first_day + _MOST_UNROLLED_DAYS // len(calendars))
        for c, days in enumerate(calendars):
            dated = [day for day in days.dated if first_day - 1 <= day <= last_day]
            last = max([unrolled, *dated]) if any(days.week) else last_day
            begin, length = self._periods(days, dated, np.arange(first_day - 8, last + 8))
            low, high = (int(self._clock.up(day * DAY)) for day in (first_day - 8, last + 8))
            before = np.cumsum(length) - length - (-begin).clip(0, length).sum()
            low_work, high_work = before[0], before[-1] + length[-1]
            shift = ((high - low) // (4 * len(begin))).bit_length()
            own = np.zeros(len(begin) + 2, PERIOD)
            own["begin"], own["before"] = [low, *begin, NEVER], [low_work, *before, high_work]
            by_time = own["begin"].searchsorted(np.arange(low, high, 1 << shift), "right")
            by_work = own["before"].searchsorted(
                np.arange(low_work, high_work, 1 << shift), "right"
            )
            weekly = self.weekly(days) or 7 * len(self._clock.times)
            near = np.arange(min(high, _MOST_NEAR_TICKS // len(calendars)))
            k = begin.searchsorted(near, "right") - 1
            ranks = before[k] + np.minimum(near - begin[k], length[k])
            parts = (
                ranks,
                np.flatnonzero(np.diff(ranks)),
                by_time - 1 + listed,
                by_work - 1 + listed,
            )
            at = indexed + np.cumsum([0, *map(len, parts[:-1])])
            run, gap = length.max(), (begin[1:] - (begin + length)[:-1]).min()
            covered = low, high, low_work, high_work, weekly, shift
            rows[c] = (*map(len, parts[:2]), *at[:2], *covered, *at[2:], run, gap)
            periods.append(own)
            index.append(np.concatenate(parts))
            listed, indexed = listed + len(own), indexed + len(index[-1])
        return rows, np.concatenate(periods), np.concatenate(index)

    def _periods(self, days: WorkingDays, dated: list[int], span: Ints) -> tuple[Ints, Ints]:
        kind = ints(map(self._kind, days.week))[(span - 1) % 7]
        kind[ints(dated) - span[0]] = ints(self._kind(days.dated[day]) for day in dated)
        if not any(days.week):
            # Outside the horizon it works without a break, so that all work ends somewhere.
            kind[:7] = kind[-7:] = self._kind(_WHOLE_DAY)
        rows, day = rows_of(np.cumsum([0, *map(len, self._runs)]), kind)
        begin, length = np.concatenate(self._runs)[rows].T
        return begin + self._clock.up(span[day] * DAY), length

    def _kind(self, shifts: Shifts) -> int:
        if shifts not in self._kinds:
            works = np.diff(_worked(shifts, self._times)) > 0
            begin, end = (
                np.flatnonzero(np.diff(works, prepend=False, append=False)).reshape(-1, 2).T
            )
            self._kinds[shifts] = len(self._runs)
            self._runs.append(np.column_stack((begin, end - begin)))
        return self._kinds[shifts]
