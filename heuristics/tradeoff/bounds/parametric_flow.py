"""The time-cost problem over convex costs, for every deadline, as one growing min-cost flow.

Each edge's pieces are replaced by their lower convex envelope. Flow is a price on an edge's gap,
and the event times are its potentials (Fulkerson, Kelley). Sending more along shortest paths
brings the deadline forward. For linear crashing the times are optimal. For any costs, any flow
gives a bound, which is summed in whole numbers.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from paretime.heuristics.tradeoff.event_network import RIGID, EventNetwork, earliest_times
from paretime.model.instance import NEVER, Ints, firsts
from paretime.model.jit.kernel import inlined, inner, kernel
from paretime.model.jit.records import Records, fill, records

_ENDLESS = 2**61
_VISITS_A_CALL = 2**20


class Tangent(NamedTuple):
    """Finishing by t costs at least `(value + price * (time - t)) / scale`, overhead aside."""

    time: int
    value: int
    price: int
    scale: int

    def at(self, time: int) -> int:
        """Return the bound for a deadline."""
        return -(-self.scaled_at(time) // self.scale)

    def scaled_at(self, time: int) -> int:
        """Return `scale` times the bound, before it is rounded up."""
        return self.value + self.price * (self.time - time)


class _State(NamedTuple):
    arcs: Records
    """tail, head, first: its first corner; flow; shortest, longest: the gaps that suit the flow;
    ahead, behind: the corners of those two."""
    corners: Records
    """gap, cost, and limit: the flow above which the next corner is better. Longest first."""
    first: Ints
    """Groups `ends` by event."""
    ends: Records
    """arc, other event, and whether the arc leads there."""
    times: Ints
    work: Ints
    """The search's rows: distance, the end that led there, a stack, a heap's keys and events."""
    price: Ints
    """The flow that has reached the target."""


class Flow:
    """The flow of one network, which starts at the cheapest schedule."""

    def __init__(self, network: EventNetwork, fineness: int) -> None:
        """With a `fineness` above 0, flows below that share of the whole are not worth a path."""
        edges, self._fineness = network.edges, fineness
        self._fixed_cost, self._edges = network.fixed_cost, len(edges)
        times = earliest_times(network, np.full(len(edges), NEVER))
        # One more event, which ends up at time 0, receives the arcs that stand for latest times.
        wall, limited = len(times), np.flatnonzero(network.latest < NEVER)
        times = np.append(times, (times - network.latest).max(initial=0))
        corners = _corners(network)
        longest = corners["gap"][firsts(corners["arc"], len(edges))[:-1]]
        rigid = edges["kind"] == RIGID
        tail = np.concatenate((edges["tail"], edges["head"][rigid], limited))
        head = np.concatenate((edges["head"], edges["tail"][rigid], np.full(len(limited), wall)))
        lags = -np.append(longest[rigid], network.latest[limited])
        more = records(len(lags), arc=np.arange(len(edges), len(tail)), gap=lags, cost=0, limit=0)
        corners = np.concatenate((corners, more))
        dearest = np.maximum.reduceat(corners["cost"], firsts(corners["arc"], len(tail))[:-1]).sum()
        self.scale = 2 ** max(0, 50 - int(dearest).bit_length())
        """Flows count cost a tick in units of one part in this."""
        corners["cost"] *= self.scale
        blank = dict.fromkeys(("first", "flow", "shortest", "longest", "ahead", "behind"), 0)
        arcs = records(len(tail), tail=tail, head=head, **blank)
        _make_convex(arcs, corners)
        near, far = np.append(tail, head), np.append(head, tail)
        order = np.argsort(near, kind="stable")
        ends = records(
            len(near), arc=order % len(tail), other=far[order], forward=order < len(tail)
        )
        work = np.empty((5, len(near) + len(times) + 2), np.int64)
        first, price = firsts(near[order], len(times)), np.zeros(1, np.int64)
        self._state = _State(arcs, corners, first, ends, times, work, price)

    @property
    def times(self) -> Ints:
        """The events' times. They change with the flow."""
        return self._state.times[:-1]

    @property
    def prices(self) -> Ints:
        """The flow on each of the network's edges."""
        flow: Ints = self._state.arcs["flow"][: self._edges]
        return flow

    def reach(self, deadline: int, stop: Callable[[], bool]) -> bool:
        """Bring the last event forward to the deadline, and say whether it got there.

        An attempt at an impossible deadline raises the price of time by at least a half.
        """
        state = self._state
        wall = len(state.times) - 1
        for target, time in ((wall, 0), (wall - 1, deadline)):
            if state.times[target] > time:
                while not stop() and _send(state, target, time, self._fineness):
                    pass
                if state.times[target] > time:
                    return False
                if target == wall:
                    state.price[0] = 0
        return True

    def tangent(self) -> Tangent:
        """Return the bound that the present flow gives."""
        state = self._state
        value = _value(state.arcs, state.corners, state.times)
        if value < 0 or state.times[-1] > 0:
            return Tangent(0, self._fixed_cost * self.scale, 0, self.scale)
        value += self._fixed_cost * self.scale
        return Tangent(int(state.times[-2]), value, int(state.price[0]), self.scale)


def _corners(network: EventNetwork) -> Records:
    """Return both ends of every edge's pieces: by edge, longest first, then cheapest first."""
    edges = network.edges
    counts = edges["end"] - edges["first"]
    arc = np.repeat(np.arange(len(edges)), counts)
    pieces = network.pieces[np.arange(len(arc)) + (edges["end"] - np.cumsum(counts))[arc]]
    span = pieces["longest"] - pieces["duration"]
    spans = span > 0
    arc = np.append(arc, arc[spans])
    gap = np.append(pieces["duration"], pieces["longest"][spans]) + edges["lag"][arc]
    cost = np.append(pieces["cost"], (pieces["cost"] - span * pieces["slope"])[spans])
    return records(len(arc), arc=arc, gap=gap, cost=cost, limit=0)[np.lexsort((cost, -gap, arc))]


@kernel
def _make_convex(arcs: Records, corners: Records) -> None:
    """Keep the corners that some whole flow prefers, and give each its limit."""
    top = owner = -1
    for k in range(len(corners)):
        index, gap, cost = corners[k].arc, corners[k].gap, corners[k].cost
        arc = arcs[index]
        if index != owner:
            owner, arc.first = index, top + 1
        elif gap == corners[top].gap:
            continue
        while top >= arc.first:
            rise = cost - corners[top].cost
            corners[top].limit = rise // (corners[top].gap - gap)
            if rise > 0 and (top == arc.first or corners[top].limit > corners[top - 1].limit):
                break
            top -= 1
        top += 1
        corners[top].gap, corners[top].cost, corners[top].limit = gap, cost, _ENDLESS
    for k in range(len(arcs)):
        arcs[k].ahead = arcs[k].behind = arcs[k].first
        _refresh(arcs[k], corners, arcs[k].flow)


@inlined
def _refresh(arc: Records, corners: Records, tolerance: int) -> None:
    """Find the gaps that suit the arc's flow. A limit within `tolerance` counts as reached."""
    k = arc.behind
    while k > arc.first and corners[k - 1].limit >= arc.flow - tolerance:
        k -= 1
    while corners[k].limit < arc.flow - tolerance:
        k += 1
    arc.behind, arc.longest = k, corners[k].gap if arc.flow else NEVER
    while corners[k].limit <= arc.flow + tolerance:
        k += 1
    arc.ahead, arc.shortest = k, corners[k].gap


@kernel
def _send(state: _State, target: int, time: int, fineness: int) -> bool:
    """Send flow for a moment. Say whether more could bring the target nearer to `time`."""
    arcs, corners, ends, times = state.arcs, state.corners, state.ends, state.times
    distance, via, wall = state.work[0], state.work[1], len(times) - 1
    for _ in range(1 + _VISITS_A_CALL // len(ends)):
        gain = _search(state, target, times[target] - time)
        for event in range(len(times) if gain else 0):
            times[event] -= min(distance[event], gain)
        if times[target] <= time:
            return False
        amount, is_stuck = _ENDLESS, False
        for sending in range(2):
            tolerance, event = state.price[0] // fineness if fineness else 0, target
            while event and (event != wall or event == target):
                end = ends[via[event]]
                arc = arcs[end.arc]
                if sending:
                    arc.flow += amount if end.forward else -amount
                    _refresh(arc, corners, tolerance)
                elif end.forward:
                    amount = min(amount, corners[arc.ahead].limit - arc.flow)
                else:
                    floor = corners[arc.behind - 1].limit if arc.behind > arc.first else 0
                    amount = min(amount, arc.flow - floor)
                event = arc.tail if end.forward else arc.head
            if amount > _ENDLESS // 2:
                # Nothing on this path can be shortened, so it takes any flow.
                amount, is_stuck = state.price[0] // 2, True
            if amount + state.price[0] > _ENDLESS // 4:
                return False
        state.price[0] += amount
        if is_stuck:
            return False
    return True


@inner
def _search(state: _State, target: int, limit: int) -> int:
    """Return the slack of the tightest path to the target, or `limit` if that is less (Dijkstra).

    Most arcs that matter have no slack, so events at the present distance bypass the heap.
    """
    arcs, ends, times, work = state.arcs, state.ends, state.times, state.work
    distance, via, stack, keys, heap = work[0], work[1], work[2], work[3], work[4]
    wall = len(times) - 1
    fill(distance[: wall + 1], limit)
    source = 0 if target == wall else wall
    distance[0] = distance[source] = stack[0] = 0
    stack[1] = source
    stacked, heaped, reached = 2, 0, 0
    while distance[target] > reached:
        if stacked:
            stacked -= 1
            event = stack[stacked]
        elif heaped:
            reached, event = keys[1], heap[1]
            hole, child, heaped = 1, 2, heaped - 1
            while child <= heaped:
                child += child < heaped and keys[child + 1] < keys[child]
                if keys[child] >= keys[heaped + 1]:
                    break
                keys[hole], heap[hole], hole, child = keys[child], heap[child], child, 2 * child
            keys[hole], heap[hole] = keys[heaped + 1], heap[heaped + 1]
            if distance[event] < reached:
                continue
        else:
            break
        for k in range(state.first[event], state.first[event + 1]):
            arc, other = arcs[np.uint64(ends[k].arc)], np.uint64(ends[k].other)
            slack = (
                times[other] - times[event] + (-arc.shortest if ends[k].forward else arc.longest)
            )
            if reached + slack < distance[other]:
                distance[other], via[other] = reached + slack, k
                if slack:
                    hole = heaped = heaped + 1
                    while hole > 1 and keys[hole >> 1] > reached + slack:
                        keys[hole], heap[hole], hole = keys[hole >> 1], heap[hole >> 1], hole >> 1
                    keys[hole], heap[hole] = reached + slack, other
                else:
                    stack[stacked] = other
                    stacked += 1
    return int(distance[target])


@kernel
def _value(arcs: Records, corners: Records, times: Ints) -> int:
    """Return the sum of each arc's least cost plus priced overrun; -1 if 64 bits cannot hold it."""
    total, size = 0, 0.0
    for k in range(len(arcs)):
        arc = arcs[k]
        best = arc.behind
        while corners[best].limit < arc.flow:
            best += 1
        overrun = corners[best].gap - (times[arc.head] - times[arc.tail])
        total += corners[best].cost + arc.flow * overrun
        size += abs(float(arc.flow) * overrun)
    return total if size < _ENDLESS else -1
