"""The parallel schedule generation scheme, and the eligible set that priority rules draw from."""

from typing import NamedTuple

import numpy as np

from paretime.heuristics.encoding.precedence import Precedence, settled_time
from paretime.heuristics.sgs.profile import book, clear
from paretime.heuristics.sgs.serial import Decoder, earliest_place
from paretime.model.instance import Bools, Ints
from paretime.model.jit.kernel import inner, kernel
from paretime.model.jit.records import Records, copy, fill, records

_MOST_POSTPONEMENTS = 250_000
"""Shared evenly among the activities. Up to 500 activities, none can use up its share."""


class Eligible(NamedTuple):
    """Who waits for whom, and a heap of the activities that wait for nobody."""

    first: Ints
    """Groups `successors` by activity."""
    successors: Ints
    predecessors: Ints
    """How many arcs each activity waits for."""
    waiting: Ints
    heap: Records
    """major, minor: the least pair is first."""


def build_eligible(network: Precedence) -> Eligible:
    """Return an empty set for the arcs that do not close a cycle."""
    sizes = np.diff(network.first)
    n, group = len(sizes) // 3, np.repeat(np.arange(len(sizes)), sizes)
    tail, head = network.arcs["tail"][group % 3 < 2], group[group % 3 < 2] // 3
    by_tail = np.argsort(tail, kind="stable")
    first, counts = np.searchsorted(tail[by_tail], np.arange(n + 1)), np.bincount(head, minlength=n)
    return Eligible(first, head[by_tail], counts, counts.copy(), records(n, major=0, minor=0))


@kernel
def list_by_priority(eligible: Eligible, keys: Ints, orders: Ints) -> None:
    """For each row, list again and again the eligible activity with the least key."""
    heap, waiting = eligible.heap, eligible.waiting
    for row in range(len(keys)):
        copy(eligible.predecessors, waiting)
        size = 0
        for j in range(len(waiting)):
            if not waiting[j]:
                size = push(heap, size, keys[row, j], j)
        for position in range(len(waiting)):
            j = orders[row, position] = heap[0].minor
            size = pop(heap, size)
            for successor in eligible.successors[eligible.first[j] : eligible.first[j + 1]]:
                waiting[successor] -= 1
                if not waiting[successor]:
                    size = push(heap, size, keys[row, successor], successor)


@inner
def push(heap: Records, size: int, major: int, minor: int) -> int:
    """Add a pair to a heap of `size`, and return the new size."""
    at = size
    while at and (major, minor) < (heap[(at - 1) >> 1].major, heap[(at - 1) >> 1].minor):
        above = (at - 1) >> 1
        heap[at].major, heap[at].minor, at = heap[above].major, heap[above].minor, above
    heap[at].major, heap[at].minor = major, minor
    return size + 1


@inner
def pop(heap: Records, size: int) -> int:
    """Remove the first pair, and return the new size."""
    size -= 1
    last, at, child = (heap[size].major, heap[size].minor), 0, 1
    while child < size:
        # The last pair still stands at `size`, so the second child can always be read.
        left, right = heap[child], heap[child + 1]
        child += (right.major, right.minor) < (left.major, left.minor)
        if last <= (heap[child].major, heap[child].minor):
            break
        heap[at].major, heap[at].minor = heap[child].major, heap[child].minor
        at, child = child, 2 * child + 1
    heap[at].major, heap[at].minor = last
    return size


@kernel
def parallel_lists(
    decoder: Decoder, eligible: Eligible, pinned: Bools, chosen: Ints, ranks: Ints, orders: Ints
) -> None:
    """List each row's activities as they start: at each instant the eligible ones, by rank.

    The serial scheme turns such a list into the same schedule. The heap holds each eligible
    activity under the next time at which it might fit.
    """
    network, profile, ends, n = decoder.network, decoder.profile, decoder.ends, len(pinned)
    heap, waiting, postponed = eligible.heap, eligible.waiting, decoder.space[:n]
    for row in range(len(chosen)):
        own, rank, size = chosen[row], ranks[row], 0
        placed = makespan = 0
        copy(eligible.predecessors, waiting)
        fill(postponed, 0)
        for j in range(n):
            if not waiting[j]:
                size = push(heap, size, -1 if pinned[j] else 0, rank[j] * n + j)
        while size:
            time, key = heap[0].major, heap[0].minor
            size, j = pop(heap, size), key % n
            settled = max(time, settled_time(network, ends, j))
            start, finish = earliest_place(decoder, own, j, own[j], settled)
            if start > time >= 0 and postponed[j] * n < _MOST_POSTPONEMENTS + n:
                postponed[j] += 1
                size = push(heap, size, start, key)
                continue
            book(
                profile,
                decoder.problem.needs,
                decoder.problem.options[own[j]],
                start,
                finish - start,
                1,
            )
            ends[j], ends[n + j] = start, finish
            orders[row, placed], placed, makespan = j, placed + 1, max(makespan, ends[n + j])
            for successor in eligible.successors[eligible.first[j] : eligible.first[j + 1]]:
                waiting[successor] -= 1
                if not waiting[successor]:
                    size = push(heap, size, max(0, time), rank[successor] * n + successor)
        clear(profile, 0, makespan)
