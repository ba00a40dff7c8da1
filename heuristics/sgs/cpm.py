"""Critical-path passes for one choice of options, which ignore capacities and maximum lags."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paretime.heuristics.encoding.precedence import Precedence, ready_time, settled_time
from paretime.model.instance import Ints
from paretime.model.jit.kernel import inner, kernel
from paretime.model.jit.records import Records, fill

ZERO: int = np.int64(0)  # type: ignore[assignment]
"""For arguments of compiled functions: a literal 0 would make numba compile a second copy."""
Marks = NDArray[np.uint8]


class Pass(NamedTuple):
    """One direction of the critical-path method, with its work space."""

    network: Precedence
    options: Records
    order: Ints
    """Predecessors first, as this direction sees them."""
    ends: Ints
    """The last result: the activities' starts, followed by their finishes."""


def build_pass(network: Precedence, options: Records, order: Ints) -> Pass:
    """Return a pass over the activities in this order."""
    return Pass(network, options, order.copy(), np.zeros(2 * len(order), np.int64))


@inner
def run_pass(walk: Pass, chosen: Ints, floor: int) -> int:
    """Start each activity as early as it can from `floor` on, and return the last finish."""
    network, options, ends, n, last = walk.network, walk.options, walk.ends, len(chosen), floor
    for j in walk.order:
        option = chosen[np.uint64(j)]
        start = max(floor, settled_time(network, ends, j))
        start = max(start, ready_time(network, options, chosen, ends, j, option))
        finish = start + options[np.uint64(option)].duration
        ends[np.uint64(j)], ends[np.uint64(n + j)], last = start, finish, max(last, finish)
    return last


@kernel
def latest_starts(backward: Pass, chosen: Ints, starts: Ints) -> None:
    """Set each row of `starts` to the latest starts of that row of `chosen`, less the horizon."""
    n = chosen.shape[1]
    for row in range(len(chosen)):
        run_pass(backward, chosen[row], ZERO)
        for j in range(n):
            starts[row, j] = -backward.ends[n + j]


class Paths(NamedTuple):
    """The results, with a column for each individual."""

    ends: Ints
    """A row for each activity's start, then one for each finish."""
    critical: Marks
    makespan: Ints
    cost: Ints
    """Of the options alone."""


def build_paths(size: int, population: int) -> Paths:
    """Return the work space for a population of projects with `size` activities."""
    ends, totals = np.zeros((2 * size, population), np.int64), np.zeros((2, population), np.int64)
    return Paths(ends, np.zeros((size, population), np.uint8), totals[0], totals[1])


@kernel
def find_paths(forward: Pass, chosen: Ints, paths: Paths) -> None:
    """Schedule each row of options as early as possible, and mark its critical activities."""
    network, options, (lanes, n) = forward.network, forward.options, chosen.shape
    ends, critical, makespan, cost = paths
    fill(makespan, 0)
    fill(cost, 0)
    for j in forward.order:
        start, finish = ends[j], ends[n + j]
        fill(start, 0)
        fill(finish, 0)
        for arc in network.arcs[network.first[3 * j] : network.first[3 * j + 2]]:
            tail, lag, head = ends[arc.end], arc.lag, ends[j + n * arc.to_finish]
            for k in range(lanes):
                head[k] = max(head[k], tail[k] + lag)
        for k in range(lanes):
            option = np.uint64(chosen[k, np.uint64(j)])
            duration = options[option].duration
            time = max(start[k], finish[k] - duration, network.release[option])
            start[k], finish[k] = time, time + duration
            cost[k] += options[option].cost
            makespan[k] = max(makespan[k], time + duration)
    for j in range(n):
        own, finish = critical[j], ends[n + j]
        for k in range(lanes):
            own[k] = finish[k] == makespan[k]
    for position in range(n - 1, -1, -1):
        j = forward.order[position]
        for arc in network.arcs[network.first[3 * j] : network.first[3 * j + 2]]:
            tail, lag, head = ends[arc.end], arc.lag, ends[j + n * arc.to_finish]
            own, before = critical[j], critical[arc.tail]
            for k in range(lanes):
                before[k] |= own[k] & (tail[k] + lag == head[k])
