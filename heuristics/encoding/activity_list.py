"""Activity lists: sorting by time, and putting predecessors first."""

import numpy as np

from paretime.heuristics.encoding.precedence import Precedence
from paretime.model.instance import Ints
from paretime.model.jit.kernel import inner
from paretime.model.jit.records import copy, fill
from paretime.model.jit.simd import leading_zeros


def ordering_space(size: int) -> Ints:
    """Return the work space that the functions here need for `size` activities."""
    return np.zeros(5 * size + 4, np.int64)


@inner
def sort_by(order: Ints, key: Ints, descending: bool, space: Ints) -> None:
    """Sort the activities by their keys. Ascending keeps the order of ties; descending reverses it.

    A radix sort: one round when the keys span at most four times their number.
    """
    n = len(order)
    low, high = 2**62, -(2**62)
    for k in range(n):
        low, high = min(low, key[k]), max(high, key[k])
    width = 63 - leading_zeros(4 * n + 1)
    given, count = space[:n], space[n:]
    shift, digits = 0, (1 << width) - 1
    while n and (shift == 0 or (high - low) >> shift):
        buckets = min(digits, (high - low) >> shift) + 1
        fill(count[:buckets], 0)
        for k in range(n):
            count[np.uint64((key[k] - low) >> shift & digits)] += 1
        turns = descending and not (high - low) >> shift >> width
        place, step = (n - 1, -1) if turns else (0, 1)
        for bucket in range(buckets):
            count[bucket], place = place, place + step * count[bucket]
        copy(order, given)
        for j in given:
            digit = np.uint64((key[np.uint64(j)] - low) >> shift & digits)
            order[np.uint64(count[digit])] = j
            count[digit] += step
        shift += width


@inner
def put_predecessors_first(network: Precedence, order: Ints, space: Ints) -> None:
    """Make any list feasible, by pulling each activity's missing predecessors in before it."""
    n = len(order)
    wanted, path, next_arc = space[:n], space[n : 2 * n], space[2 * n : 3 * n]
    copy(order, wanted)
    fill(next_arc, -1)
    placed = 0
    for root in wanted:
        depth = 0
        if next_arc[root] < 0:
            path[0], next_arc[root], depth = root, network.first[3 * root], 1
        while depth:
            j = path[depth - 1]
            if next_arc[j] == network.first[3 * j + 2]:
                order[placed] = j
                placed, depth = placed + 1, depth - 1
                continue
            tail = network.arcs[next_arc[j]].tail
            next_arc[j] += 1
            if next_arc[tail] < 0:
                path[depth], next_arc[tail] = tail, network.first[3 * tail]
                depth += 1
