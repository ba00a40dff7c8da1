"""Longest paths through the links, whatever variants are chosen."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from paretime.model.clock import CLOCK
from paretime.model.instance import NEVER, PAIR, Bools, Instance, Ints, firsts, owners
from paretime.model.jit.kernel import inner, kernel
from paretime.model.jit.records import Records
from paretime.model.solution import Solution
from paretime.model.temporal.earliest import Work, links_of, no_queues, raise_ends
from paretime.model.working_time import END, START, each, least_spans, timings_of

_MOST_VISITS = 2**22
"""Along calendars a cycle can creep on for long before it settles. Times so far are bounds too."""


class Graph(NamedTuple):
    """Weighted arcs grouped by tail, and the nodes in an order that groups cycle structures."""

    first: Ints
    head: Ints
    weight: Ints
    order: Ints
    group_first: Ints


class TimeWindows(NamedTuple):
    """Bounds that every schedule keeps."""

    earliest_start: Ints
    earliest_finish: Ints
    after_start: Ints
    """The least time from an activity's start to the end of the project."""
    after_finish: Ints
    length: int
    """The critical path: no schedule ends before this tick."""


def least_lags(instance: Instance) -> Ints:
    """Return for each arc the least lag that any choice of modes gives it."""
    arcs, variants = instance.arcs, instance.variants
    if not len(arcs.pair_key):
        return arcs.lag
    usable = np.unique(variants.activity * PAIR + variants.mode)
    modes = np.bincount(usable // PAIR, minlength=instance.size)
    arc = owners(arcs.pair_first)
    applies = np.isin(arcs.tail[arc] * PAIR + arcs.pair_key // PAIR, usable)
    applies &= np.isin(arcs.head[arc] * PAIR + arcs.pair_key % PAIR, usable)
    covered = np.bincount(arc[applies], minlength=len(arcs.lag))
    lag = np.where(covered == modes[arcs.tail] * modes[arcs.head], NEVER, arcs.lag)
    np.minimum.at(lag, arc[applies], arcs.pair_lag[applies])
    return lag


def chosen_lags(instance: Instance, solution: Solution) -> Ints:
    """Return each arc's lag under the schedule's modes."""
    arcs, lag = instance.arcs, instance.arcs.lag.copy()
    if len(arcs.pair_key):
        mode, arc = instance.variants.mode[solution.variant], owners(arcs.pair_first)
        applies = arcs.pair_key == (mode[arcs.tail] * PAIR + mode[arcs.head])[arc]
        lag[arc[applies]] = arcs.pair_lag[applies]
    return lag


def graph(tail: Ints, head: Ints, weight: Ints, component: Ints) -> Graph:
    """Return the arcs as a `Graph`. No arc may lead to a lower `component`."""
    by_tail, order = np.argsort(tail, kind="stable"), np.argsort(component, kind="stable")
    groups = component[order]
    group_first = np.append(np.flatnonzero(np.diff(groups, prepend=-NEVER)), len(order))
    return Graph(
        firsts(tail[by_tail], len(order)), head[by_tail], weight[by_tail], order, group_first
    )


def longest_paths(network: Graph, distance: Ints) -> list[int]:
    """Raise `distance` until every arc holds, or else return the nodes of a positive cycle."""
    parent, dirty, seen = np.full((3, len(distance)), -1)
    node = _relax(network, distance, parent, dirty, seen)
    cycle = [node] if node >= 0 else []
    while cycle and parent[cycle[-1]] != node:
        cycle.append(int(parent[cycle[-1]]))
    return cycle[::-1]


def end_arcs(instance: Instance) -> tuple[Ints, Ints, Ints]:
    """Return the tail, head and least weight of the arcs, and then of each activity's own two.

    Node j is the start of activity j, and node n + j its finish.
    """
    variants, arcs, n = instance.variants, instance.arcs, instance.size
    tail = np.concatenate((arcs.tail + n * arcs.from_finish, np.arange(2 * n)))
    head = np.concatenate((arcs.head + n * arcs.to_finish, np.roll(np.arange(2 * n), n)))
    lag, spans = (
        least_lags(instance),
        least_spans(instance, _timings(instance, variants.min_duration)),
    )
    longest = instance.most(variants.duration)
    if instance.clock:
        # Pauses can make a span, or a lag that runs backward, take any number of ticks.
        is_loose = (arcs.calendar != CLOCK) & ((lag < 0) | arcs.is_max & (lag == 0))
        lag, longest = np.where(is_loose, -NEVER, lag), np.full(n, NEVER)
    return tail, head, np.concatenate((lag, instance.least(spans), -longest))


def _timings(instance: Instance, duration: Ints) -> Records:
    return timings_of(instance, slice(None), duration)


def earliest_times(instance: Instance) -> Ints:
    """Return for each node the time that its activity's own dates allow."""
    release, shortest = instance.variants.release, instance.variants.min_duration
    return np.concatenate((instance.least(release), instance.least(release + shortest)))


@lru_cache(maxsize=1)
def time_windows(instance: Instance) -> TimeWindows | None:
    """Return the bounds, or None if the links and dates alone leave no schedule."""
    (tail, head, weight), n = end_arcs(instance), instance.size
    component, after = np.tile(instance.component, 2), np.zeros(2 * n, np.int64)
    earliest = np.zeros_like(after) if instance.clock else earliest_times(instance)
    if longest_paths(graph(tail, head, weight, component), earliest):
        return None
    latest_start, end = instance.latest_start, earliest[n:]
    if instance.clock:
        latest_start, end, can_idle = along_calendars(instance, earliest)
        after[np.tile(can_idle, 2)] = -NEVER
    if (earliest > np.append(latest_start, instance.latest_finish)).any():
        return None
    if instance.clock and earliest.max(initial=0) > instance.horizon:
        return None
    longest_paths(graph(head, tail, weight, -component), after)
    return TimeWindows(earliest[:n], earliest[n:], after[:n], after[n:], int(end.max(initial=0)))


def along_calendars(instance: Instance, earliest: Ints) -> tuple[Ints, Ints, Bools]:
    """Raise the earliest times. Return the pins, the ends that count, and the milestones.

    A milestone can lie after the end of the project as that is counted, in a pause.
    """
    variants, calendars, n = instance.variants, instance.calendars, instance.size
    shortest, longest = (_timings(instance, d) for d in (variants.min_duration, variants.duration))
    links, order = links_of(instance, least_lags(instance)), np.argsort(instance.component)
    work = Work(variants.first, variants.release, shortest, longest)
    sweeps = 2 + _MOST_VISITS // (len(links.arcs) + len(shortest) + 1)
    raise_ends(links, work, no_queues(n), order, earliest, instance.horizon, sweeps)
    pins = each(calendars, START, longest, instance.latest_start[variants.activity])
    ends = each(calendars, END, shortest, earliest[n:][variants.activity])
    return instance.most(pins), instance.least(ends), instance.least(shortest["duration"]) == 0


@kernel
def _relax(network: Graph, distance: Ints, parent: Ints, dirty: Ints, seen: Ints) -> int:
    """Bellman-Ford, one cycle structure after another. Return a node on a positive cycle, or -1."""
    stamp = 0
    for group in range(len(network.group_first) - 1):
        low, high = network.group_first[group], network.group_first[group + 1]
        sweeps, changed = 0, True
        while changed:
            changed = False
            for position in range(low, high):
                # Alternating directions carry a change along a chain of either direction at once.
                node = network.order[low + high - 1 - position if sweeps % 2 else position]
                if dirty[node]:
                    dirty[node], changed = 0, True
                    for arc in range(network.first[node], network.first[node + 1]):
                        head, reach = network.head[arc], distance[node] + network.weight[arc]
                        if reach > distance[head]:
                            distance[head], parent[head], dirty[head] = reach, node, 1
            sweeps += 1
            if sweeps % 4 == 0:
                node = _node_on_cycle(network.order[low:high], parent, seen, stamp)
                stamp += high - low
                if node >= 0:
                    return node
    return -1


@inner
def _node_on_cycle(nodes: Ints, parent: Ints, seen: Ints, stamp: int) -> int:
    """Follow parents from each node; a loop among them is a positive cycle."""
    for k in range(len(nodes)):
        node = nodes[k]
        while node >= 0 and seen[node] < stamp:
            seen[node] = stamp + k
            node = parent[node]
        if node >= 0 and seen[node] == stamp + k:
            return int(node)
    return -1
