"""A project as the beam sees it: fixed options, coarse periods, and all loads in one word.

Whatever does not fit is rounded or left out. That cannot make an answer wrong, because the beam
only suggests an order, which the serial scheme then decodes.
"""

import math
from typing import NamedTuple

import numpy as np

from paretime.heuristics.encoding.options import Options, needs_of
from paretime.model.instance import Bools, Floats, Instance, Ints, firsts
from paretime.model.jit.records import Records, records

WORD_BITS = 63
MOST_LEVELS = 256
MOST_PERIODS = 1024
"""Of one duration or lag."""
_MOST_MEAN_PERIODS = 24


class Tables(NamedTuple):
    """The project in one direction of time."""

    activities: Records
    """duration; hold, the periods until it bars no successor; load; arc_first, arc_end."""
    arcs: Records
    """tail, lag: the periods from the tail's start to the head's."""
    resources: Records
    """resource; shift, mask: where its use lies in a load; the unit of that; the most capacity."""


def period_for(durations: Ints, makespan: int) -> int:
    """Return the ticks that the beam takes as one period."""
    mean = max(durations.sum(), makespan) / max(1, int(np.count_nonzero(durations)))
    return max(1, math.ceil(max(mean / _MOST_MEAN_PERIODS, durations.max() / MOST_PERIODS)))


def build_tables(
    instance: Instance, options: Options, chosen: Ints, busyness: Floats, period: int
) -> tuple[Tables, Tables]:
    """Return the tables for a backward pass, and for a forward one."""
    ticks, arcs = options.duration[chosen], instance.arcs
    duration = np.maximum(ticks > 0, (ticks + period // 2) // period)
    resources, loads = _packed_loads(instance, options, busyness)
    load = loads[chosen] * (duration > 0)

    def directed(tail: Ints, head: Ints, from_finish: Bools, to_finish: Bools) -> Tables:
        lag = (arcs.lag + period // 2) // period
        lag += from_finish * duration[tail] - to_finish * duration[head]
        # What starts in one period is chosen all at once, so it cannot wait for each other.
        lag = np.clip(lag, load[tail] > 0, MOST_PERIODS)
        hold, by_head = duration.copy(), np.argsort(head, kind="stable")
        np.maximum.at(hold, tail, lag)
        first = firsts(head[by_head], len(hold))
        activities = records(
            len(hold),
            duration=duration,
            hold=hold,
            load=load,
            arc_first=first[:-1],
            arc_end=first[1:],
        )
        return Tables(
            activities, records(len(lag), tail=tail[by_head], lag=lag[by_head]), resources
        )

    return (
        directed(arcs.head, arcs.tail, ~arcs.to_finish, ~arcs.from_finish),
        directed(arcs.tail, arcs.head, arcs.from_finish, arcs.to_finish),
    )


def capacities(instance: Instance, tables: Tables, ticks: Ints) -> Ints:
    """Return the capacity of each of the tables' resources at the ticks; none if all are steady."""
    resources, kept = instance.resources, tables.resources
    if (np.diff(resources.first)[kept["resource"]] == 1).all():
        return np.zeros((len(kept), 0), np.int64)
    table = np.zeros((len(kept), len(ticks)), np.int64)
    for row, (r, unit) in enumerate(kept[["resource", "unit"]].tolist()):
        own = slice(resources.first[r], resources.first[r + 1])
        step = np.searchsorted(resources.time[own], np.maximum(0, ticks), "right") - 1
        table[row] = resources.capacity[own][step] // unit
    return table


def _packed_loads(instance: Instance, options: Options, busyness: Floats) -> tuple[Records, Ints]:
    """Return the busiest resources that fit in a word, and each option's load on them."""
    needs, capacity = needs_of(instance, options), instance.resources.most
    unit = np.zeros_like(capacity)
    np.gcd.at(unit, needs.resource, needs.amount)
    unit = np.where(capacity // MOST_LEVELS < unit, unit, capacity // MOST_LEVELS + 1)
    levels = capacity // unit
    bits = np.frexp(levels)[1].astype(np.int64)
    kept = np.argsort(-busyness, kind="stable")[: np.count_nonzero(busyness)]
    kept = kept[bits[kept].cumsum() <= WORD_BITS]
    shift, place = bits[kept].cumsum() - bits[kept], np.zeros_like(capacity)
    place[kept] = 1 << shift
    amount = np.minimum(needs.amount // unit[needs.resource], levels[needs.resource])
    loads = np.zeros(len(options.variant), np.int64)
    np.add.at(loads, needs.option, amount * place[needs.resource])
    mask = (1 << bits[kept]) - 1
    return records(
        len(kept), resource=kept, shift=shift, mask=mask, unit=unit[kept], capacity=levels[kept]
    ), loads
