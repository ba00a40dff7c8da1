"""The arcs as start-to-start weights under the chosen options, for projects with cycles."""

from typing import NamedTuple

import numpy as np

from paretime.heuristics.encoding.precedence import arc_lag
from paretime.model.instance import Instance, Ints, firsts
from paretime.model.jit.kernel import inner, kernel
from paretime.model.jit.records import Records, records


class Lags(NamedTuple):
    """Every arc in four lists: into and out of each activity, forward and then mirrored.

    List `2 * mirrored` holds the arcs into an activity and the next one those out of it. The rows
    of activity j in list k are `first[k * n + j]:first[k * n + j + 1]`.
    """

    first: Ints
    other: Ints
    """The activity at the arc's other end."""
    weight: Ints
    arc: Ints
    arcs: Records
    """tail, head, from_finish, to_finish, and what `arc_lag` reads."""
    pairs: Records
    rows: Ints
    """`rows[k, arc]` is the arc's row in list k."""
    queue: Ints
    """Work space: a ring of activities, then a flag for each."""


def build_lags(instance: Instance) -> Lags:
    """Return the lists. Their weights are set by `reweigh`, and each thread needs its own."""
    arcs, n = instance.arcs, instance.size
    owner = np.concatenate((arcs.head, arcs.tail + n, arcs.tail + 2 * n, arcs.head + 3 * n))
    other = np.concatenate((arcs.tail, arcs.head, arcs.head, arcs.tail))
    order = np.argsort(owner, kind="stable")
    rows = np.empty_like(order)
    rows[order] = np.arange(len(order))
    table = records(
        len(arcs.lag),
        from_finish=arcs.from_finish,
        lag=arcs.lag,
        tail=arcs.tail,
        head=arcs.head,
        to_finish=arcs.to_finish,
        pair_first=arcs.pair_first[:-1],
        pair_end=arcs.pair_first[1:],
    )
    return Lags(
        firsts(owner[order], 4 * n),
        other[order],
        np.zeros_like(order),
        order % len(arcs.lag),
        table,
        records(len(arcs.pair_key), key=arcs.pair_key, lag=arcs.pair_lag),
        rows.reshape(4, -1),
        np.zeros(2 * n, np.int64),
    )


@kernel
def reweigh(lags: Lags, options: Records, chosen: Ints, low: int, high: int) -> None:
    """Bring the weights of the arcs at the activities `low:high` up to date."""
    n = len(chosen)
    for side in range(2):
        for row in range(lags.first[side * n + low], lags.first[side * n + high]):
            a = lags.arc[row]
            arc = lags.arcs[a]
            tail, head = chosen[arc.tail], chosen[arc.head]
            weight = arc_lag(arc, lags.pairs, options, tail, head)
            weight += (
                arc.from_finish * options[tail].duration - arc.to_finish * options[head].duration
            )
            for k in range(4):
                lags.weight[lags.rows[k, a]] = weight
                if k == 1:
                    weight += options[head].duration - options[tail].duration


@inner
def drag(lags: Lags, start: Ints, moved: int, later: int) -> bool:
    """Restore every arc after one activity's start or option has changed, moving starts one way.

    Return False if that would move the activity a second time: it lies on a positive cycle.
    """
    n, sign = len(start), 2 * later - 1
    ring, waiting, behind = lags.queue[:n], lags.queue[n:], (1 - later) * n + moved
    for row in range(lags.first[behind], lags.first[behind + 1]):
        needed = sign * start[lags.other[row]] + lags.weight[row]
        start[moved] = sign * max(needed, sign * start[moved])
    ring[0], taken, added, holds = moved, 0, 1, True
    while taken < added:
        j = ring[taken % n]
        taken, waiting[j], group = taken + 1, 0, later * n + j
        for k in range(np.uint64(lags.first[group]), np.uint64(lags.first[group + 1])):
            other, needed = np.uint64(lags.other[k]), sign * start[j] + lags.weight[k]
            if needed > sign * start[other] and holds:
                start[other], holds = sign * needed, lags.other[k] != moved
                if not waiting[other]:
                    ring[added % n], waiting[other] = other, 1
                    added += 1
    return holds
