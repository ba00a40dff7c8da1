"""Turns event times back into a schedule of the instance."""

from typing import NamedTuple

import numpy as np

from paretime.heuristics.tradeoff.event_network import LINK, RIGID, EventNetwork, piece_at
from paretime.model.instance import Instance, Ints, firsts
from paretime.model.jit.kernel import kernel
from paretime.model.jit.records import Records, records
from paretime.model.solution import Solution


class _Activities(NamedTuple):
    owner: Ints
    """Each variant's activity."""
    release: Ints
    arcs: Records
    """tail, head, from_finish, to_finish, lag; in an order in which one pass settles them."""


class Expansion:
    """Makes schedules from one network's times. Not thread-safe."""

    def __init__(self, instance: Instance, network: EventNetwork) -> None:
        self._instance, self._network = instance, network
        variants, arcs = instance.variants, instance.arcs
        columns = ("tail", "head", "from_finish", "to_finish", "lag")
        table = records(len(arcs.lag), **{name: getattr(arcs, name) for name in columns})
        table = table[np.argsort(instance.component[arcs.head], kind="stable")]
        self._activities = _Activities(variants.activity, instance.least(variants.release), table)
        # An activity without an edge keeps the piece that the network lists first for it.
        leaves = network.pieces[network.pieces["right"] < 0][1:]
        leaves = leaves[firsts(variants.activity[leaves["left"]], instance.size)[:-1]]
        self._rows = np.stack((leaves["left"], leaves["duration"], leaves["duration"]))
        # A curve keeps thousands of schedules, so each gets the narrowest integers that hold it.
        greatest = len(variants.mode), instance.horizon, int(variants.duration.max())
        self._types = [np.min_scalar_type(-2 * value - 1) for value in greatest]
        self._stack = np.empty(len(table) + 3 * instance.size + 2, np.int64)

    def solution(self, times: Ints, direct_cost: int) -> Solution:
        """Return the schedule in which every activity starts as early as it can."""
        makespan = _expand(self._network, self._activities, times, self._rows, self._stack)
        variant, start, duration = map(np.ndarray.astype, self._rows, self._types)
        cost = direct_cost + self._instance.overhead_at(makespan)
        extra = self._instance.extras.most
        return Solution(makespan, cost, variant, start, duration, extra, "trade-off search")


@kernel
def _expand(
    network: EventNetwork, activities: _Activities, times: Ints, rows: Ints, stack: Ints
) -> int:
    """Write the variants, starts and durations into `rows`, and return the makespan."""
    variant, start, duration, pieces = rows[0], rows[1], rows[2], network.pieces
    for k in range(len(network.edges)):
        edge = network.edges[k]
        if edge.kind == LINK:
            continue
        room = times[edge.head] - times[edge.tail] - edge.lag
        whole, taken, _ = piece_at(pieces, edge, room, edge.kind == RIGID)
        stack[0], depth = whole, 1
        while depth:
            depth -= 1
            index = stack[depth]
            piece = pieces[np.uint64(index)]
            if piece.right >= 0:
                stack[depth], stack[depth + 1] = piece.left, piece.right
                depth += 2
            elif piece.left >= 0:
                activity = np.uint64(activities.owner[np.uint64(piece.left)])
                variant[activity] = piece.left
                duration[activity] = taken if index == whole else piece.duration
    for j in range(len(start)):
        start[j] = activities.release[j]
    for k in range(len(activities.arcs)):
        arc = activities.arcs[k]
        tail, head = np.uint64(arc.tail), np.uint64(arc.head)
        lag = arc.lag + arc.from_finish * duration[tail] - arc.to_finish * duration[head]
        start[head] = max(start[head], start[tail] + lag)
    makespan = 0
    for j in range(len(start)):
        makespan = max(makespan, start[j] + duration[j])
    return makespan
