"""Advances work and lags along calendars: in kernels, and for whole arrays from Python.

A *timing* is a record of a `calendar`, a `duration` in its working ticks, and a `side`. A lag is a
timing too, whose `side` says whether it is a maximum. On one calendar, all this is plain addition.
"""

from typing import Any

import numpy as np

from paretime.model.clock import CLOCK, FIXED, FORWARD, START_SIDE, Calendars
from paretime.model.compiler.axis import ticks_of
from paretime.model.instance import NEVER, Instance, Ints
from paretime.model.jit.kernel import inlined, inner, kernel
from paretime.model.jit.records import Records, records

START, FINISH, START_FOR, LAG, END, WORKED, COUNTED = range(7)
"""The functions that `each` applies, in their order below."""


@inlined
def _rank(calendars: Calendars, calendar: int, tick: int) -> int:
    """Return the working ticks from time 0 to `tick`."""
    row = calendars.rows[np.uint64(calendar)]
    if np.uint64(tick) < np.uint64(row.near):
        return int(calendars.lookup[np.uint64(row.ranks + tick)])
    return _far_rank(calendars, calendar, tick)


@inlined
def _select(calendars: Calendars, calendar: int, work: int) -> int:
    """Return the working tick that has so many before it."""
    row = calendars.rows[np.uint64(calendar)]
    if np.uint64(work) < np.uint64(row.near_work):
        return int(calendars.lookup[np.uint64(row.ticks + work)])
    return _far_select(calendars, calendar, work)


@inner
def _far_rank(calendars: Calendars, calendar: int, tick: int) -> int:
    row, periods, weeks = calendars.rows[np.uint64(calendar)], calendars.periods, 0
    if not row.low <= tick < row.high:
        weeks = (
            tick - (row.low if tick < row.low else row.high - calendars.week)
        ) // calendars.week
        tick -= weeks * calendars.week
    k = np.uint64(calendars.lookup[np.uint64(row.by_time + ((tick - row.low) >> row.shift))])
    while periods[k + np.uint64(1)].begin <= tick:
        k += np.uint64(1)
    done = min(periods[k].before + tick - periods[k].begin, periods[k + np.uint64(1)].before)
    return int(done + weeks * row.weekly)


@inner
def _far_select(calendars: Calendars, calendar: int, work: int) -> int:
    row, periods, weeks = calendars.rows[np.uint64(calendar)], calendars.periods, 0
    if not row.low_work <= work < row.high_work:
        first = row.low_work if work < row.low_work else row.high_work - row.weekly
        weeks = (work - first) // row.weekly
        work -= weeks * row.weekly
    k = np.uint64(calendars.lookup[np.uint64(row.by_work + ((work - row.low_work) >> row.shift))])
    while periods[k + np.uint64(1)].before <= work:
        k += np.uint64(1)
    return int(periods[k].begin + work - periods[k].before + weeks * calendars.week)


@inlined
def work_before(calendars: Calendars, calendar: int, tick: int) -> int:
    """Return the number of the first working tick from `tick` on. Mirrored, it is negative."""
    if calendars.mirror == FORWARD:
        return _rank(calendars, calendar, tick)
    return -_rank(calendars, calendar, calendars.mirror - tick)


@inlined
def working_tick(calendars: Calendars, calendar: int, number: int) -> int:
    """Return the working tick that has this number."""
    if calendars.mirror == FORWARD:
        return _select(calendars, calendar, number)
    return calendars.mirror - 1 - _select(calendars, calendar, -number - 1)


@inner
def advance(calendars: Calendars, calendar: int, tick: int, work: int) -> int:
    """Return the working tick that lies `work` working ticks after the first from `tick` on."""
    return working_tick(calendars, calendar, work_before(calendars, calendar, tick) + work)


@inlined
def first_start(calendars: Calendars, timing: Records, tick: int) -> int:
    """Return the first tick from `tick` on at which it can start."""
    if timing.calendar == CLOCK or timing.side == FIXED:
        return tick
    ahead = advance(calendars, timing.calendar, tick, 0)
    if timing.duration or (timing.side == START_SIDE and calendars.mirror == FORWARD):
        return ahead
    behind = advance(calendars, timing.calendar, tick - 1, 0) + 1
    return behind if timing.side == START_SIDE else min(ahead, behind)


@inlined
def finish_of(calendars: Calendars, timing: Records, start: int) -> int:
    """Return when it finishes."""
    if timing.calendar == CLOCK or not timing.duration:
        return int(start + timing.duration)
    return advance(calendars, timing.calendar, start, timing.duration - 1) + 1


@inlined
def start_for(calendars: Calendars, timing: Records, finish: int) -> int:
    """Return a tick from which it finishes no sooner than `finish`, and before which it would."""
    if timing.calendar == CLOCK or not timing.duration or finish < -NEVER // 2:
        return int(finish - timing.duration)
    return advance(calendars, timing.calendar, finish - 1, 1 - timing.duration)


@inlined
def after_lag(calendars: Calendars, calendar: int, lag: int, is_max: int, tick: int) -> int:
    """Return the first tick that keeps an arc from `tick`."""
    if calendar == CLOCK or not (lag or is_max) or abs(lag) > NEVER // 2:
        return tick + lag
    return advance(calendars, calendar, tick, lag - 1) + 1


@inlined
def end_of(calendars: Calendars, timing: Records, finish: int) -> int:
    """Return the tick that counts as its finish: for a milestone, when work last stopped."""
    if timing.duration or timing.calendar == CLOCK:
        return finish
    own = advance(calendars, timing.calendar, finish, -1)
    return max(0, own + 1, advance(calendars, 0, finish, -1) + 1)


@inner
def counted(calendars: Calendars, end: int) -> int:
    """Return the makespan, in grid steps, of a schedule that ends at this tick."""
    if not calendars.week or end <= 0:
        return end
    work, cycle, (top, bottom, grain) = _rank(calendars, 0, end), calendars.cycle, calendars.step
    seconds = work // (len(cycle) - 1) * cycle[-1] + cycle[work % (len(cycle) - 1)]
    nearest = (2 * seconds * bottom + top) // (2 * top)
    if _rank(calendars, 0, end - 1) == work:
        return int(min(nearest + 1, -((2 * seconds + grain) * -bottom // (2 * top))))
    return int(max(nearest, -((2 * seconds - grain) * -bottom // (2 * top))))


@kernel
def _apply(calendars: Calendars, function: int, timings: Records, ticks: Ints) -> None:
    for k in range(len(ticks)):
        timing, tick = timings[min(k, len(timings) - 1)], ticks[k]
        if abs(tick) > NEVER // 2:
            continue
        if function == START:
            ticks[k] = first_start(calendars, timing, tick)
        elif function == FINISH:
            ticks[k] = finish_of(calendars, timing, tick)
        elif function == START_FOR:
            ticks[k] = start_for(calendars, timing, tick)
        elif function == LAG:
            ticks[k] = after_lag(calendars, timing.calendar, timing.duration, timing.side, tick)
        elif function == END:
            ticks[k] = end_of(calendars, timing, tick)
        elif function == COUNTED:
            ticks[k] = counted(calendars, tick)
        elif timing.calendar != CLOCK:
            ticks[k] = _rank(calendars, timing.calendar, tick)


def each(calendars: Calendars, function: int, timings: Records, ticks: Any) -> Ints:
    """Apply a function to each tick, with its own timing or the only one. `NEVER` stays so."""
    result = np.array(ticks, np.int64, ndmin=1)
    _apply(calendars, function, timings, result)
    return result


def timings_of(instance: Instance, variant: Any, duration: Any) -> Records:
    """Return the timings of variants that are crashed to these durations."""
    variants, work = instance.variants, np.asarray(duration, np.int64)
    calendar, side = variants.calendar[variant], variants.side[variant]
    if instance.clock:
        work = ticks_of(work, variants.pace[variant], variants.per[variant])
        work = np.where(side == FIXED, variants.span[variant], work.clip(0, instance.horizon + 1))
        calendar = np.where((side == FIXED) & (work > 0), CLOCK, calendar)
    return lag_timings(calendar, work, side)


def lag_timings(calendar: Any, lag: Any, is_max: Any) -> Records:
    """Return the timings of arcs."""
    return records(np.size(lag), calendar=calendar, duration=lag, side=is_max)


def least_spans(instance: Instance, timings: Records) -> Ints:
    """Return for each timing a number of ticks that it takes at the least, wherever it starts."""
    span: Ints = timings["duration"].copy()
    paused = np.flatnonzero((timings["calendar"] != CLOCK) & (span > 0))
    rows = instance.calendars.rows[timings["calendar"][paused]]
    span[paused] += (span[paused] - 1) // rows["run"] * rows["gap"]
    return span


def latest_starts(instance: Instance, timings: Records, activity: Any) -> Ints:
    """Return the last tick at which each can start, by its activity's pin and latest finish."""
    calendars, latest = instance.calendars, instance.latest_finish[activity]
    by_finish = -each(calendars._replace(mirror=0), FINISH, timings, -latest)
    pinned = each(calendars, START, timings, instance.latest_start[activity])
    return np.minimum(pinned, by_finish)


def makespan_at(instance: Instance, end: int) -> int:
    """Return the makespan, in grid steps, of a schedule that ends at this tick."""
    return int(each(instance.calendars, COUNTED, _NO_WORK, end)[0]) if instance.clock else end


def last_tick(instance: Instance, makespan: int) -> int:
    """Return the last tick, up to the horizon, at which a schedule of this makespan can end."""
    return int(last_ticks(instance, np.array([makespan]))[0]) if instance.clock else makespan


def last_ticks(instance: Instance, makespans: Ints) -> Ints:
    """Like `last_tick`, for each of many makespans."""
    if not instance.clock:
        return makespans
    last = np.full(len(makespans), -1)
    for bit in reversed(range((instance.horizon + 1).bit_length())):
        later = np.minimum(last + (1 << bit), instance.horizon)
        last = np.where(
            each(instance.calendars, COUNTED, _NO_WORK, later) <= makespans, later, last
        )
    return last


_NO_WORK = lag_timings(CLOCK, 0, 0)
