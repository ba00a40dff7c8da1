"""Raises a flow's bound by what whole modes must lose against their convex envelopes.

Under the flow's prices each edge has a regret for every gap, and a schedule costs the bound plus
its regrets. Every edge alone can reach no regret, but around a triangle the gaps must add up. The
triangles of a chordal network pass regret to each other (the MPLP method of Globerson and Jaakkola)
until much of it cannot be avoided. The outer lanes of a band stand for all gaps beyond them, and
the lanes hold small whole numbers, so nothing is rounded the unsafe way.
"""

import heapq
from collections.abc import Callable
from itertools import combinations
from typing import NamedTuple

import numpy as np

from paretime.heuristics.records import Records
from paretime.heuristics.tradeoff_bands import (
    CENTRE,
    LAST,
    WIDTH,
    Band,
    Cells,
    aligned_cells,
    convolved,
    from_lane,
    least,
    lesser,
    level,
    load,
    minus,
    mirrored,
    plus,
    running_least,
    store,
    third,
)
from paretime.heuristics.tradeoff_flow import Tangent
from paretime.heuristics.tradeoff_network import LINK, STEPS, Network
from paretime.model.instance import NEVER, Ints
from paretime.model.kernel import inlined, inner, kernel

_MOST_REGRET, _MOST_ROUNDS = 2**16, 64
"""A lane moves by at most the first in a round, so a sum of three stays exact below 2**24."""
_UNITS_A_STRIDE = 512
_LOOSE_STRIDES = 8
"""An edge without flow is left out if it has this much slack."""
_FULL_DEGREE = 6
_MOST_TRIANGLES = 2**16
_UPDATES_A_CALL = 2**15


class Prices(NamedTuple):
    """A flow as it stood at one deadline."""

    tangent: Tangent
    times: Ints
    flow: Ints


def raised(network: Network, prices: Prices, stride: int, stop: Callable[[], bool]) -> Tangent:
    """Return the tangent of `prices`, moved up by the regret that no schedule avoids."""
    tangent, times, flow = prices
    edges = network.edges
    room = times[edges["head"]] - times[edges["tail"]] - edges["lag"]
    slack = room - network.pieces["duration"][edges["end"] - 1]
    matters = (flow > 0) | (slack < _LOOSE_STRIDES * stride) | (edges["kind"] > STEPS)
    edges, room = edges[matters], room[matters]
    sides, triangles = _triangulated(edges, len(times), stop)
    if not len(triangles) or not flow.any():
        return tangent
    quantum = max(1, min(2**56, int(np.median(flow[flow > 0])) * stride // _UNITS_A_STRIDE))
    count = int(max(sides.max(), triangles.max())) + 1
    regrets = np.full((len(edges), WIDTH), _MOST_REGRET, np.float32)
    units = tangent.scale, quantum, stride
    _write_regrets(edges, network.pieces, room, flow[matters], units, regrets)
    beliefs, held = aligned_cells(count), aligned_cells(3 * len(triangles))
    np.add.at(beliefs.reshape(count, WIDTH), sides, regrets)
    np.minimum(beliefs, _MOST_REGRET, out=beliefs)
    work, rounds = aligned_cells(7), max(1, min(8, _UPDATES_A_CALL // len(triangles)))
    for _ in range(_MOST_ROUNDS // rounds):
        if stop():
            break
        _exchange(triangles, beliefs, held, work, rounds, int(stride > network.unit))
    gain = int(beliefs.reshape(count, WIDTH).min(axis=1).astype(np.int64).sum())
    return tangent._replace(value=tangent.value + gain * quantum)


def _triangulated(edges: Records, events: int, stop: Callable[[], bool]) -> tuple[Ints, Ints]:
    """Return the side that each edge lies on, and triangles as their sides ab, bc and ac.

    Events with few neighbours are eliminated first. One with many joins them by a fan alone.
    """
    sides: dict[tuple[int, int], int] = {}
    around: list[set[int]] = [set() for _ in range(events)]

    def side(tail: int, head: int) -> int:
        around[tail].add(head)
        around[head].add(tail)
        return sides.setdefault((tail, head), len(sides))

    own = np.array(list(map(side, edges["tail"].tolist(), edges["head"].tolist())), np.int64)
    waiting = sorted((len(others), event) for event, others in enumerate(around))
    triangles: list[tuple[int, int, int]] = []
    while waiting and len(triangles) < _MOST_TRIANGLES and (len(waiting) % 64 or not stop()):
        degree, event = heapq.heappop(waiting)
        if degree != len(around[event]) or not degree:
            continue
        others = sorted(around[event], key=lambda other: abs(other - event))
        for one, other in combinations(others[:_FULL_DEGREE], 2):
            a, b, c = sorted((event, one, other))
            triangles.append((side(a, b), side(b, c), side(a, c)))
        for other in others[_FULL_DEGREE:]:
            a, b, c = sorted((event, others[0], other))
            triangles.append((side(a, b), side(b, c), side(a, c)))
        around[event] = set()
        for other in others:
            around[other].discard(event)
            heapq.heappush(waiting, (len(around[other]), other))
    return own, np.array(triangles, np.int64).reshape(-1, 3)


@kernel
def _write_regrets(
    edges: Records, pieces: Records, room: Ints, flow: Ints, units: tuple[int, int, int], out: Cells
) -> None:
    """Lower each lane of `out` to the least regret of the gaps that it stands for."""
    scale, quantum, stride = units
    for k in range(len(edges)):
        edge, shortest = edges[k], room[k] - CENTRE * stride
        best_cost, best_gap = pieces[edge.first].cost * scale, pieces[edge.first].duration
        for end in range(2 * edge.first, 2 * edge.end):
            piece = pieces[end >> 1]
            gap = piece.longest if end & 1 else piece.duration
            cost = (piece.cost - piece.slope * (gap - piece.duration)) * scale
            if _regret(cost - best_cost, gap - best_gap, flow[k]) < 0:
                best_cost, best_gap = cost, gap
        for index in range(edge.first, edge.end):
            piece, top = pieces[index], NEVER
            if edge.kind == STEPS and index + 1 < edge.end:
                top = pieces[index + 1].duration - 1
            # A sloping piece is best used at one of its ends, as far as the lane allows.
            favourite = piece.longest if piece.slope * scale > flow[k] else piece.duration
            first = max(0, min(LAST, (piece.duration - shortest) // stride))
            for lane in range(first, max(0, min(LAST, (top - shortest) // stride)) + 1):
                gap = max(favourite, shortest + lane * stride) if lane else favourite
                gap = min(gap, shortest + (lane + 1) * stride - 1) if lane < LAST else gap
                cost = piece.cost - max(0, piece.slope) * (min(gap, piece.longest) - piece.duration)
                regret = _regret(cost * scale - best_cost, gap - best_gap, flow[k]) // quantum
                out[k, lane] = min(out[k, lane], np.float32(min(regret, _MOST_REGRET)))


@inlined
def _regret(dearer: int, longer: int, flow: int) -> int:
    """Return `dearer + longer * flow`, or a smaller number of the same sign if that is huge."""
    if abs(float(longer) * flow) > 2.0**62:
        return 2**61 if longer > 0 else -(2**61)
    return dearer + longer * flow


@kernel
def _exchange(
    triangles: Ints, beliefs: Cells, held: Cells, work: Cells, rounds: int, blur: int
) -> None:
    """Let each triangle share out the least regret that goes with each gap of each of its sides.

    What a triangle holds back is never negative in sum, so the sides' least beliefs are a bound.
    Side ac is mirrored, which makes the rule the same for all three.
    """
    count = len(triangles)
    for turn in range(rounds * count):
        k = count - 1 - turn % count if turn // count & 1 else turn % count
        for side in range(3):
            belief = load(beliefs, triangles[k, side] * WIDTH)
            belief = mirrored(belief) if side == 2 else belief
            store(work, side * WIDTH, plus(belief, load(held, (3 * k + side) * WIDTH)))
        for side in range(3):
            own = load(work, side * WIDTH)
            others = _least_sums(work, (side + 1) % 3 * WIDTH, (side + 2) % 3 * WIDTH, blur)
            belief = third(lesser(plus(own, mirrored(others)), level(3 * _MOST_REGRET)))
            store(held, (3 * k + side) * WIDTH, minus(own, belief))
            store(beliefs, triangles[k, side] * WIDTH, mirrored(belief) if side == 2 else belief)


@inlined
def _least_sums(work: Cells, first: int, second: int, blur: int) -> Band:
    """Return the least regret for each sum of two gaps. With `blur`, a sum may be one lane more."""
    at = 4 * WIDTH
    store(work, at - WIDTH, level(work[second]))
    store(work, at + WIDTH, level(work[second + LAST]))
    store(work, at, load(work, second))
    if blur:
        store(work, at, lesser(load(work, at), load(work, at - 1)))
    one, other, sums = load(work, first), load(work, at), convolved(work, first, at)
    store(work, at, running_least(other))
    up_to = load(work, at + 1 - CENTRE)
    store(work, at, mirrored(running_least(mirrored(other))))
    onward = load(work, at + CENTRE)
    low, high, lowest = work[first], work[first + LAST], least(other)
    sums = lesser(sums, lesser(plus(level(low), onward), plus(level(high), up_to)))
    below = min(low + lowest, least(plus(one, mirrored(up_to))))
    above = min(high + lowest, least(plus(one, mirrored(onward))))
    return from_lane(LAST, level(above), from_lane(1, sums, level(below)))
