"""How far a schedule's activities can move when links, dates and resource orders are kept.

Activities that follow each other on a resource keep doing so. Then any that overlap after a move
overlapped before it, so only a drop in capacity could be hit, and none is moved into.
"""

import numpy as np

from paretime.model.clock import FIXED
from paretime.model.instance import NEVER, Instance, Ints, firsts, owners, rows_of
from paretime.model.solution import (
    Loads,
    Solution,
    capacity_with,
    finishes,
    priced,
    purchases,
    renewable_loads,
)
from paretime.model.temporal.critical_path import chosen_lags
from paretime.model.temporal.earliest import Queues, Work, links_of, raise_ends
from paretime.model.working_time import LAG, each, lag_timings, timings_of


def latest_ends(instance: Instance, solution: Solution) -> tuple[Ints, Ints]:
    """Return how late each activity can start and finish without moving the last finish.

    Work that has started keeps its start, and has the finish that it could slip to.
    """
    start, finish = solution.start.astype(np.int64), finishes(instance, solution)
    end = finish.max(initial=0)
    pins = np.where(instance.latest_start < NEVER, -start, -NEVER)
    floor = np.append(-np.minimum(instance.latest_finish, end), pins)
    late_finish, late_start = -_earliest(instance, solution, -finish, -start, floor, mirrored=True)
    is_started = instance.variants.side[solution.variant] == FIXED
    if is_started.any():
        slipped = _slipped(instance, solution, finish, late_start, late_finish)
        late_finish = np.where(is_started, slipped.clip(finish, end), late_finish)
    return late_start, late_finish


def left_shifted(instance: Instance, solution: Solution) -> Solution:
    """Return the schedule with everything as early as it can move. It is never longer or dearer."""
    variants, extras = instance.variants, instance.extras
    release = variants.release[solution.variant]
    arrival = instance.resources.available_from[extras.resource] * (solution.extra > 0)
    np.maximum.at(release, variants.activity[owners(extras.first)], arrival)
    ends = solution.start.astype(np.int64), finishes(instance, solution)
    start = _earliest(instance, solution, *ends, np.tile(release, 2), mirrored=False)[0]
    chosen = solution.variant, solution.duration, solution.extra
    variant, duration, extra = (column.astype(np.int64) for column in chosen)
    return priced(instance, variant, start, duration, extra, solution.found_by)


def _earliest(
    instance: Instance, solution: Solution, start: Ints, finish: Ints, ends: Ints, *, mirrored: bool
) -> Ints:
    """Return the earliest starts and finishes from `ends` on. Mirrored, time t stands for -t."""
    loads, resources, n = renewable_loads(instance, solution), instance.resources, instance.size
    capacity = capacity_with(instance, purchases(instance, solution))
    for r in np.flatnonzero(np.diff(resources.first) > 1).tolist():
        steps = slice(resources.first[r], resources.first[r + 1])
        time, level = resources.time[steps][1:], capacity[steps]
        if mirrored:
            time, level = -time[::-1], level[::-1]
        users, amount = loads.activity[loads.resource == r], loads.amount[loads.resource == r]
        by_time = np.argsort(np.concatenate((finish[users], start[users])), kind="stable")
        peak = np.cumsum(np.concatenate((-amount, amount))[by_time]).max(initial=0)
        rises = time[(level[:-1] < level[1:]) & (level[:-1] < peak)]
        limit = np.append(-NEVER, rises)[np.searchsorted(rises, start[users], "right")]
        ends[users] = np.maximum(ends[users], limit)
    component = instance.component * (-1 if mirrored else 1)
    links = links_of(instance, chosen_lags(instance, solution), mirrored=mirrored)
    timings = timings_of(instance, solution.variant, solution.duration)
    work = Work(np.arange(n + 1), np.full(n, -NEVER), timings, timings)
    queues, order = _queues(loads, component, start, finish), np.lexsort((component, finish))
    raise_ends(links, work, queues, order, ends, NEVER, NEVER)
    return ends.reshape(2, n)


def _queues(loads: Loads, component: Ints, start: Ints, finish: Ints) -> Queues:
    low, high = start.min(initial=0), finish.max(initial=0)
    base = loads.resource * (high - low + 1) - low
    key = base + finish[loads.activity]
    order = np.lexsort((component[loads.activity], key))
    slot = np.empty_like(order)
    slot[order] = np.arange(len(order))
    before = np.searchsorted(key[order], base + start[loads.activity], "right")
    latest = np.full(len(order) + loads.resource.max(initial=0) + 1, -NEVER)
    first = firsts(loads.activity, len(start))
    return Queues(first, slot + loads.resource + 1, before + loads.resource, latest)


def _slipped(
    instance: Instance, solution: Solution, finish: Ints, late_start: Ints, late_finish: Ints
) -> Ints:
    """Return how late each finish could be, for all that waits for it or for its resources."""
    arcs, demands, limit = instance.arcs, instance.demands, np.full(instance.size, NEVER)
    lags = lag_timings(arcs.calendar, chosen_lags(instance, solution), arcs.is_max)
    head = np.where(arcs.to_finish, late_finish[arcs.head], late_start[arcs.head])
    allowed = -each(instance.calendars._replace(mirror=0), LAG, lags, -head)
    np.minimum.at(limit, arcs.tail[arcs.from_finish], allowed[arcs.from_finish])
    rows, user = rows_of(demands.first, solution.variant.astype(np.int64))
    is_booked, loads = demands.amount[rows] == 0, renewable_loads(instance, solution)
    for r in np.intersect1d(demands.resource[rows[is_booked]], loads.resource).tolist():
        holders, waiting = (
            user[is_booked & (demands.resource[rows] == r)],
            loads.activity[loads.resource == r],
        )
        waiting = waiting[np.argsort(solution.start[waiting])]
        soonest = np.minimum.accumulate(np.append(late_start[waiting], NEVER)[::-1])[::-1]
        np.minimum.at(
            limit, holders, soonest[solution.start[waiting].searchsorted(finish[holders])]
        )
    return limit
