"""Raises a flow's bound by what whole modes must lose against their convex envelopes.

Every edge alone can be without regret, but around a triangle the gaps must add up. The triangles of
a nearly chordal network pass regret to each other (Kolmogorov's sequential reweighted message
passing) until much of it is shown to be unavoidable. What is left points to very good schedules.
"""

import heapq
from collections.abc import Callable
from itertools import combinations
from typing import NamedTuple

import numpy as np

from paretime.heuristics.tradeoff.bands import (
    CENTRE,
    LAST,
    WIDTH,
    Band,
    Cells,
    aligned_cells,
    at_most,
    convolved,
    from_lane,
    least,
    lesser,
    level,
    load,
    minus,
    mirrored,
    part,
    plus,
    running_least,
    store,
)
from paretime.heuristics.tradeoff.bounds.parametric_flow import Tangent
from paretime.heuristics.tradeoff.bounds.reduced_costs import MOST_REGRET, Prices, regrets_of
from paretime.heuristics.tradeoff.event_network import EventNetwork, earliest_times
from paretime.model.instance import Ints, firsts
from paretime.model.jit.kernel import inlined, kernel
from paretime.model.jit.records import Records, records
from paretime.model.jit.simd import leading_zeros, trailing_zeros

_FULL_DEGREE = 6
_MOST_TRIANGLES = 2**16
_ROUNDS_A_GUESS = 4
_MOST_HELD = 2**22
"""A lane moves by at most `MOST_REGRET` in a pass, so a sum of three stays exact below 2**24."""


class _Mesh(NamedTuple):
    """Sides, in the order in which their events are eliminated, and the triangles at each."""

    sides: Records
    """own, other: the event that is eliminated first, and the second.
    first, end: its range of `corners`; shares: the parts into which it divides its regret."""
    corners: Records
    """place: 3 times the triangle, plus 0, 1 or 2 for its side ab, bc or ac.
    turn: whether this is the triangle's first (0), second or last (2) side."""
    beliefs: Cells
    """The regret that each side has."""
    held: Cells
    """The regret that each triangle has from each side. Side ac is mirrored, which makes the rule
    the same for all three. No gaps that add up give a triangle a negative sum."""
    work: Cells


def raised(
    network: EventNetwork, prices: Prices, stride: int, rounds: int, stop: Callable[[], bool]
) -> tuple[Tangent, list[Ints]]:
    """Return the tangent of `prices` plus the unavoidable regret, and some promising times."""
    regrets, gain, guesses = regrets_of(network, prices, stride), 0, []
    mesh, side_of = _mesh(regrets.edges, len(prices.times), stop)
    np.add.at(mesh.beliefs.reshape(-1, WIDTH), side_of, regrets.bands)
    np.minimum(mesh.beliefs, MOST_REGRET, out=mesh.beliefs)
    for done in range(1, rounds + 1):
        if stop():
            break
        gain += _exchange(mesh, stride > network.unit)
        if done % _ROUNDS_A_GUESS == 0:
            shifts = np.zeros_like(prices.times)
            _guess(mesh, shifts)
            times, edges = prices.times + stride * shifts, network.edges
            guesses.append(earliest_times(network, times[edges["head"]] - times[edges["tail"]]))
            if max(mesh.held.max(initial=0), -mesh.held.min(initial=0)) > _MOST_HELD:
                break
    return prices.tangent._replace(value=prices.tangent.value + gain * regrets.quantum), guesses


def _mesh(edges: Records, events: int, stop: Callable[[], bool]) -> tuple[_Mesh, Ints]:
    """Return a mesh without regret, and the side that each edge lies on."""
    rank, triples = _triangulated(edges, events, stop)
    ends = np.stack((edges["tail"], edges["head"]), axis=1)
    pairs = rank[np.concatenate((triples[:, [0, 1, 1, 2, 0, 2]].reshape(-1, 2), ends))]
    keys, side = np.unique(pairs.min(axis=1) * events + pairs.max(axis=1), return_inverse=True)
    side, side_of = side[: triples.size], side[triples.size :]
    place = np.argsort(side, kind="stable")
    turn = side.reshape(-1, 3).argsort(axis=1).argsort(axis=1).ravel()
    earlier, later = (np.bincount(side[turn != end], minlength=len(keys)) for end in (0, 2))
    first, event = firsts(side[place], len(keys)), np.argsort(rank)
    sides = records(
        len(keys),
        own=event[keys // events],
        other=event[keys % events],
        first=first[:-1],
        end=first[1:],
        shares=np.maximum(earlier, later).clip(1),
    )
    corners = records(len(place), place=place, turn=turn[place])
    bands = map(aligned_cells, (len(sides), len(corners), 3))
    return _Mesh(sides, corners, *bands), side_of


def _triangulated(edges: Records, events: int, stop: Callable[[], bool]) -> tuple[Ints, Ints]:
    """Return each event's turn to be eliminated, and triangles as their events in order.

    Events with few neighbours go first. One with many joins the farther ones by a fan alone.
    """
    around: list[set[int]] = [set() for _ in range(events)]
    for tail, head in zip(edges["tail"].tolist(), edges["head"].tolist(), strict=True):
        around[tail].add(head)
        around[head].add(tail)
    waiting = sorted((len(others), event) for event, others in enumerate(around))
    order: list[int] = []
    triples: list[tuple[int, int, int]] = []
    while waiting and len(triples) < _MOST_TRIANGLES and (len(waiting) % 64 or not stop()):
        degree, event = heapq.heappop(waiting)
        if degree != len(around[event]) or not degree:
            continue
        others = sorted(around[event], key=lambda other: abs(other - event))
        fan = ((others[0], other) for other in others[_FULL_DEGREE:])
        for one, other in (*combinations(others[:_FULL_DEGREE], 2), *fan):
            around[one].add(other)
            around[other].add(one)
            triples.append((event, one, other))
        order.append(event)
        around[event] = set()
        for other in others:
            around[other].discard(event)
            heapq.heappush(waiting, (len(around[other]), other))
    rank = np.argsort(np.append(order, np.setdiff1d(np.arange(events), order)))
    return rank, np.sort(np.array(triples, np.int64).reshape(-1, 3))


@kernel
def _exchange(mesh: _Mesh, blur: bool) -> int:
    """Pass regret down the sides and up again, and return how much was shown to be unavoidable."""
    held, count, gain = mesh.held, len(mesh.sides), 0
    for step in range(2 * count):
        index, source = (count - 1 - step, 2) if step < count else (step - count, 0)
        side, belief = mesh.sides[index], load(mesh.beliefs, index * WIDTH)
        for k in range(side.first, side.end):
            place = mesh.corners[k].place
            if mesh.corners[k].turn != source:
                base, own = place - place % 3, load(held, place * WIDTH)
                others = (base + (place + 1) % 3) * WIDTH, (base + (place + 2) % 3) * WIDTH
                sums = _least_sums(held, others[0], others[1], mesh.work, blur)
                taken = lesser(plus(own, mirrored(sums)), level(MOST_REGRET))
                store(held, place * WIDTH, minus(own, taken))
                belief = lesser(plus(belief, _turned(taken, place)), level(MOST_REGRET))
        gain += int(least(belief))
        belief = minus(belief, level(least(belief)))
        share = part(belief, side.shares)
        for k in range(side.first, side.end):
            place = mesh.corners[k].place
            if mesh.corners[k].turn != 2 - source:
                store(held, place * WIDTH, plus(load(held, place * WIDTH), _turned(share, place)))
                belief = minus(belief, share)
        store(mesh.beliefs, index * WIDTH, belief)
    return gain


@inlined
def _turned(band: Band, place: int) -> Band:
    return mirrored(band) if place % 3 == 2 else band


@inlined
def _least_sums(cells: Cells, first: int, second: int, work: Cells, blur: bool) -> Band:
    """Return the least regret for each sum of two gaps. With `blur`, a sum may be one lane more."""
    store(work, 0, level(cells[second]))
    store(work, WIDTH, load(cells, second))
    store(work, 2 * WIDTH, level(cells[second + LAST]))
    if blur:
        store(work, WIDTH, lesser(load(work, WIDTH), load(work, WIDTH - 1)))
    one, other, sums = load(cells, first), load(work, WIDTH), convolved(cells, first, work, WIDTH)
    # An outer lane can pair with every gap of the other side up to some length, or from it on.
    store(work, WIDTH, running_least(other))
    up_to = load(work, WIDTH + 1 - CENTRE)
    store(work, WIDTH, mirrored(running_least(mirrored(other))))
    onward = load(work, WIDTH + CENTRE)
    low, high, lowest = cells[first], cells[first + LAST], least(other)
    sums = lesser(sums, lesser(plus(level(low), onward), plus(level(high), up_to)))
    below = min(low + lowest, least(plus(one, mirrored(up_to))))
    above = min(high + lowest, least(plus(one, mirrored(onward))))
    return from_lane(LAST, level(above), from_lane(1, sums, level(below)))


@kernel
def _guess(mesh: _Mesh, shifts: Ints) -> None:
    """Move each event to where it has the least regret, given those eliminated after it."""
    sides, work, total, centre = mesh.sides, mesh.work, level(0.0), 0
    for index in range(len(sides) - 1, -1, -1):
        side, band = sides[index], load(mesh.beliefs, index * WIDTH)
        for k in range(side.first, side.end):
            place = mesh.corners[k].place
            if mesh.corners[k].turn != 2:
                band = plus(band, _turned(load(mesh.held, place * WIDTH), place))
        if index == len(sides) - 1 or sides[index + 1].own != side.own:
            total, centre = level(0.0), shifts[side.other]
        is_tail = side.own < side.other
        store(work, WIDTH, mirrored(band) if is_tail else band)
        store(work, 0, level(work[WIDTH]))
        store(work, 2 * WIDTH, level(work[WIDTH + LAST]))
        offset = max(-WIDTH, min(WIDTH, centre - shifts[side.other] - is_tail))
        total = plus(total, load(work, WIDTH + offset))
        best = at_most(total, least(total))
        lane = (
            CENTRE + trailing_zeros(best >> CENTRE)
            if best >> CENTRE
            else LAST - leading_zeros(best)
        )
        shifts[side.own] = centre + lane - CENTRE
