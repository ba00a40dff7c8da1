"""A project without resources as events in time, joined by edges whose cost falls with their gap.

Event 0 is time 0, the last event is the deadline, and every edge leads to a higher number. A time
for each event is all that a search has to choose: each edge takes the cheapest piece that fits.
"""

from typing import NamedTuple

import numpy as np

from paretime.heuristics.records import Records
from paretime.model.goal import UNAFFORDABLE
from paretime.model.instance import Ints
from paretime.model.kernel import inlined, inner, kernel

LINK = 0
"""An edge that costs nothing from its lag on. Its one piece is piece 0."""
STEPS = 1
"""An edge whose pieces have one duration each, and are ever longer and cheaper."""
SLOPES = 2
"""An edge whose pieces are in no order, and may span durations."""
RIGID = 3
"""Like `SLOPES`, but the piece must fill the gap: links hold both ends of the activity apart."""


class Network(NamedTuple):
    """The events and edges."""

    edges: Records
    """tail, head, lag, kind, and the range first/end of its pieces. Sorted by head, rigid last."""
    pieces: Records
    """duration, cost, longest, slope: from `duration` to `longest` it falls by `slope` a tick.
    left, right: the two pieces that were merged into it; or a way and -1; or -1 twice."""
    latest: Ints
    """For each event, its latest time or `NEVER`."""
    fixed_cost: int
    """The cost of the activities that have no choice."""
    unit: int
    """Every duration, lag and latest time is a multiple of this many ticks."""


@inlined
def step_at(pieces: Records, first: int, end: int, room: int) -> int:
    """Return the last of the sorted pieces that fits in `room`, or else the first."""
    count = end - first
    while count > 1:
        half = count >> 1
        first += half * (pieces[np.uint64(first + half)].duration <= room)
        count -= half
    return first


@inner
def piece_at(pieces: Records, edge: Records, room: int, exact: bool) -> tuple[int, int, int]:
    """Return the cheapest piece that fits in `room` (if `exact`, fills it), its duration and cost.

    Where there is none, return a shortest piece at a cost of `UNAFFORDABLE`.
    """
    if edge.kind <= STEPS:
        best = step_at(pieces, edge.first, edge.end, room)
        duration = pieces[best].duration
        return best, duration, pieces[best].cost if duration <= room else UNAFFORDABLE
    best, duration, cost = edge.first, pieces[edge.first].duration, UNAFFORDABLE
    for k in range(edge.first, edge.end):
        piece = pieces[k]
        if piece.duration <= room and (room <= piece.longest or not exact):
            taken = min(room, piece.longest) if exact or piece.slope > 0 else piece.duration
            price = piece.cost - piece.slope * (taken - piece.duration)
            if price < cost or (price == cost and taken < duration):
                best, duration, cost = k, taken, price
        elif cost == UNAFFORDABLE and piece.duration < duration:
            best, duration = k, piece.duration
    return best, duration, cost


@kernel
def direct_cost(network: Network, times: Ints) -> int:
    """Return the cost without the overhead, or `UNAFFORDABLE` if the times break a rule."""
    total = network.fixed_cost
    for k in range(len(network.edges)):
        edge = network.edges[k]
        room = times[edge.head] - times[edge.tail] - edge.lag
        if room < 0 and edge.kind == LINK:
            return UNAFFORDABLE
        if edge.kind != LINK:
            total += piece_at(network.pieces, edge, room, edge.kind == RIGID)[2]
        if total >= UNAFFORDABLE or times[edge.head] > network.latest[edge.head]:
            return UNAFFORDABLE
    return total


def earliest_times(network: Network, gaps: Ints) -> Ints:
    """Return the earliest times when each edge takes the cheapest piece that fits its given gap."""
    times = np.zeros(len(network.latest), np.int64)
    _push_later(network, gaps, times, False)
    return times


@kernel
def _push_later(network: Network, gaps: Ints, times: Ints, exact: bool) -> None:
    for k in range(len(network.edges)):
        edge = network.edges[k]
        need = edge.lag + piece_at(network.pieces, edge, gaps[k] - edge.lag, exact)[1]
        times[edge.head] = max(times[edge.head], times[edge.tail] + need)
        if edge.kind == RIGID:
            times[edge.tail] = times[edge.head] - need
