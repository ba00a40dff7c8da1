"""Proves the curve of a small network by listing every schedule that could still improve it.

A schedule costs a flow's bound plus the regrets of its edges, none of which is negative. So a
better schedule has little regret, and a partial one that has more can be dropped. One listing
settles all the deadlines that the flow's bound is close to.
"""

from collections import defaultdict
from collections.abc import Callable
from functools import reduce

import numpy as np

from paretime.heuristics.tradeoff.bounds.lower_bound import LowerBound
from paretime.heuristics.tradeoff.bounds.reduced_costs import Prices
from paretime.heuristics.tradeoff.event_network import STEPS, EventNetwork, direct_cost
from paretime.heuristics.tradeoff.expansion import Expansion
from paretime.model.instance import Ints
from paretime.model.search.task import Task

_MOST_EDGES, _MOST_PRICES, _MOST_FAILURES = 120, 37, 3
_MOST_TRIALS, _MOST_STATES = 2**21, 2**17


def can_list(lower: LowerBound) -> bool:
    """Say whether the network is small enough, and has only whole modes."""
    edges = lower.network.edges
    return bool(lower.prices and len(edges) <= _MOST_EDGES and edges["kind"].max() <= STEPS)


def exhaust(task: Task, lower: LowerBound) -> None:
    """Close the goal's gaps, the easiest first, until the lists grow too long."""
    network, archive, choices = lower.network, task.archive, lower.prices[:_MOST_PRICES]
    if not can_list(lower):
        return
    boxes = defaultdict(list)
    for deadline, budget in archive.gaps(task.goal):
        near = sorted(range(len(choices)), key=lambda k: abs(choices[k].tangent.time - deadline))
        limit, k = min(
            (_most_regret(task, lower, choices[k], deadline, budget), k) for k in near[:3]
        )
        boxes[k].append((limit, deadline, budget))
    expansion, failures = Expansion(task.instance, network), 0
    for k, own in sorted(boxes.items(), key=lambda item: max(item[1])):
        listed = _listed(network, choices[k], max(own)[0], lower.longest, task.stop)
        if listed is None:
            failures += 1
            if failures == _MOST_FAILURES:
                return
            continue
        for times in listed:
            archive.offer(expansion.solution(times, direct_cost(network, times)))
        # Whatever a box holds has been offered, so the archive is exact throughout the box.
        for _, deadline, budget in own:
            best = archive.cheapest_by(deadline)
            while best and best.cost <= budget:
                archive.prove(deadline, best.cost)
                deadline = best.makespan - 1
                best = archive.cheapest_by(deadline)
            archive.prove(deadline, budget + 1)


def _most_regret(task: Task, lower: LowerBound, prices: Prices, deadline: int, budget: int) -> int:
    """Return the most regret that a schedule within the deadline and the budget can have."""
    instance, tangent = task.instance, prices.tangent
    low, high = lower.cost_bound.soonest_within(budget), min(deadline, lower.longest)
    # The function is concave, and bends only at the due time.
    due = instance.overhead.late_offset // max(1, instance.overhead.late_rate)
    return max(
        (budget - instance.overhead_at(time)) * tangent.scale - tangent.scaled_at(time)
        for time in {min(max(time, low), high) for time in (low, due, due + 1, high)}
    )


def _listed(
    network: EventNetwork, prices: Prices, limit: int, longest: int, stop: Callable[[], bool]
) -> Ints | None:
    """Return the times of the cheapest schedule of each makespan within `limit`.

    A state holds the times of the events that still have edges to come. Return None on giving up.
    """
    edges, scale = network.edges, prices.tangent.scale
    reach = longest + int(np.abs(edges["lag"]).max())
    if limit > 2**60 or sum(prices.flow.tolist()) * reach > 2**61:
        return None
    last_use = {tail: k for k, tail in enumerate(edges["tail"].tolist())}
    cost = regret = np.zeros(1, np.int64)
    times, inflow, trail = {0: regret}, 0, []
    for k, (tail, head, lag, _, first, end) in enumerate(edges.tolist()):
        pieces, flow = network.pieces[first:end], int(prices.flow[k])
        gap, price = pieces["duration"] + lag, pieces["cost"] * scale
        price -= (price + flow * gap).min()
        usable = price + flow * gap <= limit
        if stop() or len(cost) * usable.sum() > _MOST_TRIALS:
            return None
        if head not in times:
            into = edges[edges["head"] == head]
            least = into["lag"] + network.pieces["duration"][into["first"]]
            ready = (times[event] + gap for event, gap in zip(into["tail"], least, strict=True))
            times[head], inflow = reduce(np.maximum, ready, np.zeros_like(cost)), 0
        # A later head adds regret to the edges that have reached it before.
        since, before = times[tail][:, None], times[head][:, None]
        time = np.maximum(before, since + gap[usable])
        more = regret[:, None] + price[usable] + flow * (time - since) + inflow * (time - before)
        parent, piece = np.nonzero((more <= limit) & (time <= network.latest[head]))
        if len(parent) > _MOST_STATES:
            return None
        cost, regret = cost[parent] + pieces["cost"][usable][piece], more[parent, piece]
        times = {e: at[parent] for e, at in times.items() if last_use.get(e, k) > k}
        times[head], inflow = time[parent, piece], inflow + flow
        order = np.lexsort((cost, *times.values()))
        kept = order[np.any([np.diff(at[order], prepend=-1) for at in times.values()], axis=0)]
        cost, regret, times = cost[kept], regret[kept], {e: at[kept] for e, at in times.items()}
        trail.append((head, parent[kept], times[head]))
    found, state = np.zeros((len(cost), len(network.latest)), np.int64), np.arange(len(cost))
    for head, parent, time in reversed(trail):
        found[:, head] = np.maximum(found[:, head], time[state])
        state = parent[state]
    return found
