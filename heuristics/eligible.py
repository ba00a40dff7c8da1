"""The eligible set of a schedule generation scheme, and the activity lists that priorities give."""

from typing import NamedTuple

import numpy as np

from paretime.heuristics.network import Network
from paretime.heuristics.paths import ZERO
from paretime.heuristics.records import Records, copy, records
from paretime.model.instance import Ints
from paretime.model.kernel import inner, kernel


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


def build_eligible(network: Network) -> Eligible:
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
        size = ZERO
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
