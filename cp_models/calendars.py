"""Work that pauses, and lags along calendars.

Whatever a calendar adds to a time takes few distinct values, such as 0 or a weekend. So the time's
domain is split by that value, with a literal for each part. A pause of many ticks is one part.
"""

from collections import defaultdict
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from paretime.cp_models.variables import Activity, Expression, Variables, require, weighted
from paretime.model.clock import CLOCK
from paretime.model.instance import NEVER, Bools, Ints
from paretime.model.jit.records import Records
from paretime.model.working_time import (
    COUNTED,
    END,
    FINISH,
    LAG,
    START,
    WORKED,
    each,
    lag_timings,
    latest_starts,
    timings_of,
)

_MOST_LISTED, _LONG_PAUSE = 100, 12


def pauses(variables: Variables, j: int) -> None:
    """The activity starts at a working tick, and spans its work and the pauses in between."""
    instance, activity = variables.instance, variables.activities[j]
    variants, ticks = instance.variants, variables.domain(activity.start)
    alike: dict[bytes, list[int]] = defaultdict(list)
    for w, chosen in activity.chosen.items():
        timing = timings_of(instance, [w], variants.duration[[w]])
        if w in activity.cut:
            _crashed(variables, j, w, chosen)
        else:
            alike[timing.tobytes()].append(w)
    for same in alike.values():
        timing = timings_of(instance, same[:1], variants.duration[same[:1]])
        chosen = variables.any_of([activity.chosen[w] for w in same])
        span = each(instance.calendars, FINISH, timing, ticks) - ticks
        span = _split(variables, activity.start, span, _starts(variables, j, timing), chosen)
        require(variables, activity.size == span, chosen)


def _starts(variables: Variables, j: int, timing: Records) -> Bools:
    """Mark the ticks of the start's domain at which it can start, and keep its pin."""
    instance, ticks = variables.instance, variables.domain(variables.activities[j].start)
    is_working = each(instance.calendars, START, timing, ticks) == ticks
    allowed: Bools = is_working & (ticks <= latest_starts(instance, timing, [j])[0])
    return allowed


def _crashed(variables: Variables, j: int, w: int, chosen: Expression) -> None:
    """With many possible durations, the work between the two ends is counted instead."""
    instance, activity = variables.instance, variables.activities[j]
    variants, calendars = instance.variants, instance.calendars
    calendar, pace, per = (int(c[w]) for c in (variants.calendar, variants.pace, variants.per))
    work = activity.size
    if calendar != CLOCK:
        one, none = (lag_timings(calendar, amount, variants.side[w]) for amount in (1, 0))
        work += _added(variables, activity.end, WORKED, one) - _added(
            variables, activity.start, WORKED, one
        )
        works = variables.literal(lambda: variables.value(activity.size) > 0)
        require(variables, work >= 1, chosen, works)
        require(variables, activity.size == 0, chosen, ~works)
        last = variables.domain(activity.end) - 1
        _within(variables, activity.end, each(calendars, START, one, last) == last, chosen, works)
        for timing, literal in ((one, works), (none, ~works)):
            starts = variables.domain(activity.start)
            is_working = each(calendars, START, timing, starts) == starts
            pin = each(calendars, START, timing, instance.latest_start[j])[0]
            _within(variables, activity.start, is_working & (starts <= pin), chosen, literal)
    else:
        require(variables, activity.start <= int(instance.latest_start[j]), chosen)
    rounding = 2 * pace * (int(variants.duration[w]) - activity.cut[w]) + per - 2 * per * work
    require(variables, rounding >= 0, chosen)
    require(variables, rounding < 2 * per, chosen)


def lag_after(variables: Variables, arc: int, tail: Expression, lag: int) -> Expression:
    """Return the ticks that a lag of the arc takes from the time `tail`."""
    arcs = variables.instance.arcs
    if arcs.calendar[arc] == CLOCK:
        return lag
    return _added(variables, tail, LAG, lag_timings(arcs.calendar[arc], lag, arcs.is_max[arc]))


def counted_ends(variables: Variables, activity: Activity) -> list[tuple[Expression, Expression]]:
    """Return the tick that counts as the finish, for each literal that decides it."""
    instance, variants = variables.instance, variables.instance.variants
    rows = list(activity.chosen)
    timings = timings_of(instance, rows, variants.min_duration[rows])
    if not instance.clock or timings["duration"].all():
        return [(activity.end, 1)]
    return [
        (
            activity.end + _added(variables, activity.end, END, timings[k : k + 1]),
            activity.chosen[w],
        )
        for k, w in enumerate(rows)
    ]


def in_steps(variables: Variables, end: Expression) -> Expression:
    """Return a number of grid steps that is at least the makespan at the tick `end`."""
    instance = variables.instance
    if not instance.clock:
        return end
    ticks = variables.domain(end)
    steps = each(instance.calendars, COUNTED, lag_timings(CLOCK, 0, 0), ticks)
    is_last = np.diff(steps, append=-1) != 0
    if is_last.sum() == 1:
        return int(steps[0])
    if is_last.sum() > _MOST_LISTED and not np.diff(instance.calendars.cycle, 2).any():
        return _rounded(variables, end, steps)
    model, columns = variables.model, (ticks[is_last], steps[is_last])
    place = variables.integer(
        0, len(columns[0]) - 1, lambda: int(columns[0].searchsorted(variables.value(end)))
    )
    last, counted = (
        variables.integer(int(c[0]), int(c[-1]), lambda c=c: int(c[variables.value(place)]))  # type: ignore[misc]
        for c in columns
    )
    for column, target in zip(columns, (last, counted), strict=True):
        model.add_element(place, column.tolist(), target)
    require(variables, end <= last)
    return counted


def _rounded(variables: Variables, end: Expression, steps: Ints) -> Expression:
    """State the rounding of `counted` itself, where all working ticks are equally long."""
    calendars, ticks, work = (
        variables.instance.calendars,
        variables.domain(end),
        lag_timings(0, 1, 0),
    )
    (top, bottom, grain), length = calendars.step, int(calendars.cycle[1])
    twice = 2 * length * (end + _added(variables, end, WORKED, work))
    stopped = (each(calendars, START, work, ticks - 1) != ticks - 1) & (ticks > 0)
    is_paused = _split(variables, end, stopped.astype(np.int64), np.ones_like(stopped), 1)
    counted = variables.integer(
        int(steps[0]), int(steps[-1]), lambda: int(steps[variables.value(end) - ticks[0]])
    )
    if top >= grain * bottom:
        require(variables, 2 * top * counted >= (twice + grain * (2 * is_paused - 1)) * bottom)
    else:
        require(variables, 2 * top * (counted - is_paused) > twice * bottom - top)
    return counted


def _added(variables: Variables, time: Expression, function: int, timing: Records) -> Expression:
    """Return what one of the calendars' functions adds to a time."""
    ticks = variables.domain(time)
    added = each(variables.instance.calendars, function, timing, ticks) - ticks
    return _split(variables, time, added, np.ones(len(ticks), bool), 1)


def _split(
    variables: Variables, time: Expression, values: Ints, allowed: Bools, chosen: Expression
) -> Expression:
    """Return the value at the time, given one for each tick. If `chosen`, the time is allowed."""
    _within(variables, time, allowed, chosen)
    ticks, falls = variables.domain(time), _in_long_pause(values) & allowed.all()
    offset = np.where(allowed, values + falls * ticks, NEVER)
    begin = np.flatnonzero(np.diff(2 * offset + falls, prepend=2 * NEVER, append=2 * NEVER))
    parts: dict[tuple[int, int], list[int]] = defaultdict(list)
    for low, high in pairwise(begin.tolist()):
        if allowed[low]:
            parts[int(offset[low]), int(falls[low])] += ticks[low], ticks[high - 1]
    if len(parts) < 2:
        return sum(value - slope * time if slope else value for value, slope in parts)

    def is_in(part: tuple[int, int]) -> Any:
        at = variables.value(time) - ticks[0]
        return variables.value(chosen) and (offset[at], falls[at]) == part

    literals = [variables.literal(partial(is_in, part)) for part in parts]
    require(variables, sum(literals) == chosen)
    for edges, literal in zip(parts.values(), literals, strict=True):
        require(variables, _among(time, edges), literal)
    if not falls.any():
        distinct = [value for value, _ in parts]
        return variables.equal_to(weighted(literals, distinct), sorted({0, *distinct}))
    low, high = int(values.min()), int(values.max())
    result = variables.integer(low, high, lambda: values[variables.value(time) - ticks[0]])
    for (value, slope), literal in zip(parts, literals, strict=True):
        require(variables, result == value - slope * time, literal)
    return result


def _in_long_pause(values: Ints) -> Bools:
    """Mark the long stretches in which the value falls by one a tick, as a pause runs out."""
    begin = np.flatnonzero(np.diff(values + np.arange(len(values)), prepend=NEVER, append=NEVER))
    return np.repeat(np.diff(begin) > _LONG_PAUSE, np.diff(begin))


def _among(time: Expression, edges: list[int]) -> Any:
    return cp_model.BoundedLinearExpression(time, cp_model.Domain.from_flat_intervals(edges))


def _within(
    variables: Variables, time: Expression, allowed: Bools, *conditions: Expression
) -> None:
    if allowed.all() or not allowed.any():
        require(variables, bool(allowed.any()), *conditions)
        return
    edges = np.flatnonzero(np.diff(allowed, prepend=False, append=False)).reshape(-1, 2) - (0, 1)
    require(
        variables, _among(time, (edges + variables.domain(time)[0]).ravel().tolist()), *conditions
    )
