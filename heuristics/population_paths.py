"""The critical-path method for a whole population at once.

Individuals run along the inner axis, so that one vector instruction handles an arc for several.
Capacities, maximum lags and mode-dependent lags are left out.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paretime.heuristics.paths import Pass
from paretime.heuristics.records import fill
from paretime.model.instance import Ints
from paretime.model.kernel import kernel

Marks = NDArray[np.uint8]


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
