"""The parallel scheme of Nader Abadi, Roghanian and Aghassi (2010), section 5.2.

Time moves forward, and at each instant the eligible activities start in order of rank while they
fit. The result is the order of the starts. The serial decoder turns that list into the same
schedule, prices it, and unschedules where a maximum lag needs it.
"""

import numpy as np

from paretime.heuristics.decoder import Decoder
from paretime.heuristics.eligible import Eligible, pop, push
from paretime.heuristics.network import ready_time, settled_time
from paretime.heuristics.paths import ZERO
from paretime.heuristics.profile import book, clear, earliest_fit
from paretime.heuristics.records import copy, fill
from paretime.heuristics.trials import Trials
from paretime.model.instance import Bools, Ints
from paretime.model.kernel import kernel

_MOST_POSTPONEMENTS = 250_000
"""Shared evenly among the activities. Up to 500 activities, none can use up its share."""


def parallel_lists(trials: Trials, chosen: Ints, latest_starts: Ints) -> Ints:
    """Return for each row the order of its starts, ranking by latest start and then duration."""
    ranks = np.lexsort((trials.options.duration[chosen], latest_starts)).argsort()
    orders = np.empty_like(chosen)
    _schedule(trials.decoder, trials.eligible, trials.pinned, chosen, ranks, orders)
    return orders


@kernel
def _schedule(
    decoder: Decoder, eligible: Eligible, pinned: Bools, chosen: Ints, ranks: Ints, orders: Ints
) -> None:
    """The heap holds each eligible activity under the next time at which it might fit."""
    network, profile, ends, n = decoder.network, decoder.profile, decoder.ends, len(pinned)
    options, needs = decoder.problem.options, decoder.problem.needs
    heap, waiting, postponed = eligible.heap, eligible.waiting, decoder.space[:n]
    for row in range(len(chosen)):
        own, rank, size = chosen[row], ranks[row], ZERO
        placed = makespan = 0
        clear(profile, 0, 0)
        copy(eligible.predecessors, waiting)
        fill(postponed, 0)
        for j in range(n):
            if not waiting[j]:
                size = push(heap, size, -1 if pinned[j] else 0, rank[j] * n + j)
        while size:
            time, key = heap[0].major, heap[0].minor
            size, j = pop(heap, size), key % n
            option = options[own[j]]
            ready = max(time, settled_time(network, ends, j))
            ready = max(ready, ready_time(network, options, own, ends, j, own[j]))
            start = earliest_fit(profile, needs, option, ready)
            if start > time >= 0 and postponed[j] * n < _MOST_POSTPONEMENTS + n:
                postponed[j] += 1
                size = push(heap, size, start, key)
                continue
            book(profile, needs, option, start, 1)
            ends[j], ends[n + j] = start, start + option.duration
            orders[row, placed], placed, makespan = j, placed + 1, max(makespan, ends[n + j])
            for successor in eligible.successors[eligible.first[j] : eligible.first[j + 1]]:
                waiting[successor] -= 1
                if not waiting[successor]:
                    size = push(heap, size, max(0, time), rank[successor] * n + successor)
        clear(profile, 0, makespan)
