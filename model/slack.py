"""Total float: how far each activity can slip without moving the makespan."""

from typing import NamedTuple

import numpy as np

from paretime.model.critical_path import Graph, arc_weights, graph
from paretime.model.instance import Instance, Ints, firsts
from paretime.model.kernel import kernel
from paretime.model.loads import Loads, renewable_loads
from paretime.model.solution import Solution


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
    """Return each activity's float when links, dates and the order on each resource are kept.

    Activities that follow each other on a resource keep doing so. Then any that overlap after a
    slip overlapped before it, so only a drop in capacity can be hit, and none is slipped into.
    """
    start, duration = solution.start.astype(np.int64), solution.duration.astype(np.int64)
    loads = renewable_loads(instance, solution)
    finish_by = np.minimum(instance.latest_finish, solution.makespan)
    _stop_at_capacity_drops(instance, loads, start, start + duration, finish_by)
    latest = np.minimum(instance.latest_start, finish_by - duration)
    arcs = instance.arcs
    network = graph(arcs.tail, arcs.head, arc_weights(instance, solution), instance.component)
    order = np.lexsort((instance.component, start))[::-1].copy()
    queues = _queues(loads, instance.component, start, duration, solution.makespan)
    _pull_back(network, queues, order, duration, latest)
    floats: Ints = latest - start
    return floats


def _queues(loads: Loads, component: Ints, start: Ints, duration: Ints, makespan: int) -> _Queues:
    base = loads.resource * (makespan + 1)
    key = base + start[loads.activity]
    order = np.lexsort((component[loads.activity], key))
    slot = np.empty_like(order)
    slot[order] = np.arange(len(order))
    follower = np.searchsorted(key[order], key + duration[loads.activity])
    soonest = np.full(len(order) + loads.resource.max(initial=0) + 1, makespan)
    first = firsts(loads.activity, len(start))
    return _Queues(first, slot + loads.resource, follower + loads.resource, soonest)


def _stop_at_capacity_drops(
    instance: Instance, loads: Loads, start: Ints, finish: Ints, finish_by: Ints
) -> None:
    resources = instance.resources
    for r in np.flatnonzero(np.diff(resources.first) > 1).tolist():
        steps = slice(resources.first[r], resources.first[r + 1])
        users, amount = loads.activity[loads.resource == r], loads.amount[loads.resource == r]
        by_time = np.argsort(np.concatenate((finish[users], start[users])), kind="stable")
        peak = np.cumsum(np.concatenate((-amount, amount))[by_time]).max(initial=0)
        level = resources.capacity[steps]
        drops = resources.time[steps][1:][(level[1:] < level[:-1]) & (level[1:] < peak)]
        limit = np.append(drops, finish_by.max(initial=0))[np.searchsorted(drops, finish[users])]
        finish_by[users] = np.minimum(finish_by[users], limit)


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
