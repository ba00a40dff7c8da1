"""Which activities compete for which units of scarce resources: the tables for `queueing.py`."""

import math
from collections import defaultdict
from datetime import datetime
from functools import cache
from typing import NamedTuple

import numpy as np
from ortools.graph.python.max_flow import SimpleMaxFlow  # type: ignore[import-untyped]

from paretime import v1
from paretime.engine.risk.network import Arcs
from paretime.engine.risk.queueing import Pools
from paretime.engine.risk.timeline import Timeline
from paretime.model.compiler.grid import common_denominator, exact
from paretime.model.dates import date_of
from paretime.model.instance import NEVER, Bools, Ints, ints
from paretime.model.jit.records import records

_MOST_FLOW_ARCS = 3_000_000
"""Over all resources. Beyond that, those that are left count as scarce."""


class Pool(NamedTuple):
    """A renewable resource and its users, in its largest whole unit."""

    users: Ints
    amounts: Ints
    capacity: dict[int, int]
    """From each tick on."""


def scarce_pools(timeline: Timeline, schedule: v1.Schedule, works: Bools, arcs: Arcs) -> list[Pool]:
    """Return the resources of which the links let work ask for more than there is.

    `works` marks the activities that can still take time, and `arcs` are those that runs keep.
    """
    taken: dict[str, dict[int, float]] = defaultdict(dict)
    for j in np.flatnonzero(works).tolist():
        demands = schedule.activities[j].demands
        for name in demands:
            taken[name][j] = demands[name]
    bought = {use.id: use.extra for use in schedule.resources}
    pools, in_order = [], arcs.where(arcs.lag >= 0)
    flows_left = _MOST_FLOW_ARCS // (len(in_order.lag) + len(works) + 1)
    for resource in timeline.project.resources:
        if resource.nonrenewable or resource.id not in taken:
            continue
        pool = _pool(timeline, resource, taken[resource.id], bought.get(resource.id, 0))
        least = min(pool.capacity.values())
        if least < pool.amounts.sum():
            flows_left -= 1
            if flows_left < 0 or least < _most_at_once(pool, in_order, len(works)):
                pools.append(pool)
    return pools


def _pool(timeline: Timeline, resource: v1.Resource, taken: dict[int, float], extra: int) -> Pool:
    factor = common_denominator(taken.values())
    scaled = cache(lambda amount: int(exact(amount) * factor))
    amounts = list(map(scaled, taken.values()))
    unit, total = math.gcd(*amounts) or 1, sum(amounts)

    def level(capacity: float) -> int:
        return min(total, int((exact(capacity) + extra) * factor)) // unit

    status = timeline.tick(timeline.project, "status_time")
    capacity = {0: level(resource.capacity) if resource.HasField("capacity") else total // unit}
    for change in sorted(
        resource.capacity_changes,
        key=lambda c: (timeline.tick(c, "time"), c.time, date_of(c, "time") or datetime.max),
    ):
        tick = timeline.tick(change, "time")
        capacity[tick if tick > status else 0] = level(change.capacity)
    return Pool(ints(taken), ints(amount // unit for amount in amounts), capacity)


def _most_at_once(pool: Pool, arcs: Arcs, count: int) -> int:
    """Return the most units that the links let run at once: all, less those handed along them."""
    total, source, sink = int(pool.amounts.sum()), 2 * count, 2 * count + 1
    starts, users, flow = np.arange(0, source, 2), 2 * pool.users, SimpleMaxFlow()
    for tail, head, most in (
        (arcs.tail, arcs.head, total),
        (starts, starts + 1, total),
        (source, users + 1, pool.amounts),
        (users, sink, pool.amounts),
    ):
        flow.add_arcs_with_capacity(*np.broadcast_arrays(tail, head, most))
    is_solved = flow.solve(source, sink) == flow.OPTIMAL
    return total - int(flow.optimal_flow()) if is_solved else total


def pool_tables(
    pools: list[Pool], order: Ints, place: Ints, arcs: Arcs, is_started: Bools
) -> tuple[Pools, Ints]:
    """Return the tables, and for each load the place of its start, by which they are sorted."""
    none, sizes, steps = ints(()), [], []
    user = np.concatenate([none, *(pool.users for pool in pools)])
    amount = np.concatenate([none, *(pool.amounts for pool in pools)])
    counts = ints(len(pool.users) for pool in pools)
    number, at = np.repeat(np.arange(len(pools)), counts), place[2 * user]
    by_place = np.argsort(at, kind="stable")
    user, amount, number, at = (column[by_place] for column in (user, amount, number, at))
    for pool in pools:
        running = pool.amounts[is_started[pool.users]].sum()
        sizes.append(size := max(*pool.capacity.values(), running, pool.amounts.max()))
        steps.append([*((t, size - level) for t, level in pool.capacity.items()), (NEVER, 0)])
    first, giver, units = _handovers(order, place, arcs, at, number, amount)
    varies = ints(any(away for _, away in own) for own in steps)
    step_first = np.cumsum([0, *map(len, steps)])
    return Pools(
        pools=records(
            len(pools),
            size=sizes,
            first_slot=np.cumsum(counts + 1) - counts - 1,
            first_step=step_first[:-1],
            last_step=step_first[1:] - 2,
        ),
        steps=np.array([row for own in steps for row in own], np.int64).reshape(-1, 2),
        loads=records(
            len(user),
            activity=user,
            pool=number,
            amount=amount,
            varies=varies[number],
            first_handover=first[:-1],
            end_handover=first[1:],
        ),
        handovers=records(len(giver), giver=giver, units=units),
    ), at


def _handovers(
    order: Ints, place: Ints, arcs: Arcs, at: Ints, pool: Ints, amount: Ints
) -> tuple[list[int], list[int], list[int]]:
    """Pass units along the links: each load takes those of the latest loads that must be over.

    Sets of activities are Python's integers, with a bit for the place of each start.
    """
    first, givers, units = [0], list[int](), list[int]()
    if not len(at):
        return first, givers, units
    arcs = arcs.where((arcs.lag >= 0) & (place[arcs.tail] < place[arcs.head]))
    tails: dict[int, list[int]] = defaultdict(list)
    for tail, head in zip(arcs.tail.tolist(), arcs.head.tolist(), strict=True):
        tails[head].append(tail)
    starts, pools, left = at.tolist(), pool.tolist(), amount.tolist()
    over: dict[int, int] = {}
    holders: dict[int, int] = defaultdict(int)
    load_at: dict[tuple[int, int], int] = {}
    load = 0
    for k, event in enumerate(order.tolist()):
        before = over.get(event, 0)
        for tail in tails.get(event, ()):
            before |= over[tail]
        over[event] = before
        if event % 2 == 0:
            over[event + 1] = before | 1 << k
        while load < len(starts) and starts[load] == k:
            r, need = pools[load], left[load]
            while need and (found := before & holders[r]):
                giver = load_at[r, bit := found.bit_length() - 1]
                givers.append(giver)
                units.append(moved := min(need, left[giver]))
                need, left[giver] = need - moved, left[giver] - moved
                if not left[giver]:
                    holders[r] ^= 1 << bit
            holders[r] |= 1 << k
            load_at[r, k] = load
            first.append(len(givers))
            load += 1
    return first, givers, units
