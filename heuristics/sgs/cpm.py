"""Critical-path passes for one choice of options, which ignore capacities and maximum lags."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paretime.heuristics.sgs.serial import Decoder, serial_pass
from paretime.model.instance import Ints
from paretime.model.jit.kernel import inlined, kernel
from paretime.model.jit.records import fill

Marks = NDArray[np.uint8]


class Pass(NamedTuple):
    """One direction of the critical-path method: a serial pass that meets no capacity."""

    decoder: Decoder
    order: Ints
    """Predecessors first, as this direction sees them."""


def build_pass(decoder: Decoder, order: Ints) -> Pass:
    """Return a pass with work space of its own."""
    problem, options = decoder.problem, decoder.problem.options.copy()
    options["load_end"] = options["load_first"]
    profile = decoder.profile._replace(
        stride=0, levels=decoder.profile.levels[:0], spans=decoder.profile.spans[:0]
    )
    ends, floor = np.zeros_like(decoder.ends), np.zeros_like(decoder.floor)
    own = Decoder(problem._replace(options=options), decoder.network, profile, ends, floor, floor)
    return Pass(own, order.copy())


@inlined
def run_pass(side: Pass, chosen: Ints, origin: int) -> int:
    """Start each activity as early as it can from `origin` on, and return the last finish."""
    return serial_pass(side.decoder, side.order, chosen, origin, None, 0.0, None)


@kernel
def latest_starts(backward: Pass, chosen: Ints, starts: Ints) -> None:
    """Set each row of `starts` to the latest starts of that row of `chosen`, less the horizon."""
    n = chosen.shape[1]
    for row in range(len(chosen)):
        run_pass(backward, chosen[row], 0)
        for j in range(n):
            starts[row, j] = -backward.decoder.ends[n + j]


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
    """Schedule each row of options as early as possible, and mark its critical activities.

    Individuals run along the inner axis, so that one vector instruction handles an arc for
    several. For 100 projects of 500 activities that was 3.7 times as fast as two `run_pass` each.
    Mode-dependent lags are left out.
    """
    network, options = forward.decoder.network, forward.decoder.problem.options
    lanes, n = chosen.shape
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
