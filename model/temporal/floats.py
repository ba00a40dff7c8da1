"""How far a schedule's activities can move when links, dates and resource orders are kept.

Activities that follow each other on a resource keep doing so. Then any that overlap after a move
overlapped before it, so only a drop in capacity could be hit, and none is moved into.
"""

from typing import NamedTuple

import numpy as np

from paretime.model.instance import Instance, Ints, firsts, owners
from paretime.model.jit.kernel import kernel
from paretime.model.solution import Loads, Solution, priced, renewable_loads
from paretime.model.temporal.critical_path import Graph, arc_weights, graph


class _Queues(NamedTuple):
    """The users of each resource by start, a slot each, with one spare slot after each resource."""

    first: Ints
    """Groups `slot` and `follower` by activity."""
    slot: Ints
    follower: Ints
    """The slot of the first user that starts once this one has finished."""
    soonest: Ints
    """For each slot, the least latest start of its user and all later ones."""


def total_floats(instance: Instance, solution: Solution) -> Ints:
    """Return how far each activity can slip without moving the makespan."""
    finish_by = np.minimum(instance.latest_finish, instance.latest_start + solution.duration)
    return _room(instance, solution, finish_by, mirrored=False)


def left_shifted(instance: Instance, solution: Solution) -> Solution:
    """Return the schedule with everything as early as it can move. It is never longer or dearer."""
    variants, extras = instance.variants, instance.extras
    release = variants.release[solution.variant]
    arrival = instance.resources.available_from[extras.resource] * (solution.extra > 0)
    np.maximum.at(release, variants.activity[owners(extras.first)], arrival)
    start = solution.start - _room(instance, solution, solution.makespan - release, mirrored=True)
    chosen = solution.variant, solution.duration, solution.extra
    variant, duration, extra = (column.astype(np.int64) for column in chosen)
    return priced(instance, variant, start, duration, extra, solution.found_by)


def _room(instance: Instance, solution: Solution, finish_by: Ints, *, mirrored: bool) -> Ints:
    """Return how much later each activity can be. Mirrored, time t stands for `makespan - t`."""
    start, duration = solution.start.astype(np.int64), solution.duration.astype(np.int64)
    tail, head, component = instance.arcs.tail, instance.arcs.head, instance.component
    weight, makespan = arc_weights(instance, solution), solution.makespan
    if mirrored:
        start, weight = makespan - start - duration, weight + duration[head] - duration[tail]
        tail, head, component = head, tail, -component
    loads, resources = renewable_loads(instance, solution), instance.resources
    finish_by = np.minimum(finish_by, makespan)
    for r in np.flatnonzero(np.diff(resources.first) > 1).tolist():
        steps = slice(resources.first[r], resources.first[r + 1])
        time, level = resources.time[steps][1:], resources.capacity[steps]
        if mirrored:
            time, level = makespan - time[::-1], level[::-1]
        users, amount = loads.activity[loads.resource == r], loads.amount[loads.resource == r]
        finish = start[users] + duration[users]
        by_time = np.argsort(np.concatenate((finish, start[users])), kind="stable")
        peak = np.cumsum(np.concatenate((-amount, amount))[by_time]).max(initial=0)
        drops = time[(level[1:] < level[:-1]) & (level[1:] < peak)]
        limit = np.append(drops, makespan)[np.searchsorted(drops, finish)]
        finish_by[users] = np.minimum(finish_by[users], limit)
    latest = finish_by - duration
    queues = _queues(loads, component, start, duration, makespan)
    order = np.lexsort((component, start))[::-1].copy()
    _pull_back(graph(tail, head, weight, component), queues, order, duration, latest)
    room: Ints = latest - start
    return room


def _queues(loads: Loads, component: Ints, start: Ints, duration: Ints, makespan: int) -> _Queues:
    key = loads.resource * (makespan + 1) + start[loads.activity]
    order = np.lexsort((component[loads.activity], key))
    slot = np.empty_like(order)
    slot[order] = np.arange(len(order))
    follower = np.searchsorted(key[order], key + duration[loads.activity])
    soonest = np.full(len(order) + loads.resource.max(initial=0) + 1, makespan)
    first = firsts(loads.activity, len(start))
    return _Queues(first, slot + loads.resource, follower + loads.resource, soonest)


@kernel
def _pull_back(network: Graph, queues: _Queues, order: Ints, duration: Ints, latest: Ints) -> None:
    """Lower the latest starts, last activity first, until they keep every arc and queue."""
    changed = True
    while changed:
        changed = False
        for j in order:
            limit = latest[j]
            for arc in range(network.first[j], network.first[j + 1]):
                limit = min(limit, latest[network.head[arc]] - network.weight[arc])
            for row in range(queues.first[j], queues.first[j + 1]):
                limit = min(limit, queues.soonest[queues.follower[row]] - duration[j])
            changed |= limit < latest[j]
            latest[j] = limit
            for row in range(queues.first[j], queues.first[j + 1]):
                slot = queues.slot[row]
                soonest = min(limit, queues.soonest[slot + 1])
                changed |= soonest < queues.soonest[slot]
                queues.soonest[slot] = soonest
