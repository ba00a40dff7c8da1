"""Crossover and mutation of activity lists. Both keep predecessors first."""

import numpy as np

from paretime.heuristics.chance import Chance, below
from paretime.heuristics.network import Network
from paretime.heuristics.records import copy, fill
from paretime.model.instance import Ints
from paretime.model.kernel import inner


@inner
def graft(own: Ints, other: Ints, low: int, high: int, child: Ints, mark: Ints) -> None:
    """Keep `other[low:high]` whole; what `other` has before and after it takes `own`'s order."""
    for k in range(len(own)):
        mark[np.uint64(other[k])] = (k >= low) + (k >= high)
    before, after = 0, high
    for j in own:
        side = mark[np.uint64(j)]
        # Without branches: the stretch's own activities land on a place that is written last.
        child[np.uint64(before if side == 0 else after if side == 2 else low)] = j
        before += side == 0
        after += side == 2
    copy(other[low:high], child[low:high])


@inner
def reorder(own: Ints, other: Ints, low: int, high: int, child: Ints, mark: Ints) -> None:
    """Keep `own`, but put `own[low:high]` in `other`'s order."""
    fill(mark, 0)
    for k in range(low, high):
        mark[np.uint64(own[k])] = 1
    copy(own, child)
    k = 0
    while low < high:
        j = other[np.uint64(k)]
        child[np.uint64(low)] = j
        low += mark[np.uint64(j)]
        k += 1


@inner
def advance(network: Network, order: Ints, mark: Ints, state: Chance) -> None:
    """Move a random activity towards the front of the list, but not past a predecessor."""
    at = below(state, len(order))
    j = order[at]
    for k in range(network.first[3 * j], network.first[3 * j + 2]):
        mark[network.arcs[k].tail] = -1 - j
    limit = at
    while limit and mark[order[limit - 1]] != -1 - j:
        limit -= 1
    for _ in range(1 + below(state, at - limit) if limit < at else 0):
        order[at] = order[at - 1]
        at -= 1
    order[at] = j
