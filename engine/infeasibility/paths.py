"""Finds links and dates that contradict each other, from longest paths alone.

Beside the nodes of `end_arcs` one stands for time 0, so that a path from a release to a latest
date is a cycle like any other.
"""

from typing import NamedTuple

import numpy as np

from paretime.model.instance import Instance, Ints, ints
from paretime.model.temporal.critical_path import earliest_times, end_arcs, graph, longest_paths


class Path(NamedTuple):
    """Nodes that each come a least time after the one before."""

    nodes: Ints
    arcs: Ints
    """For each step, its row of `Instance.arcs`, or -1 for a step along an activity."""
    weights: Ints
    is_cycle: bool
    """Whether a last step leads back to the first node."""


def overlong_path(instance: Instance, deadline: int) -> Path | None:
    """Return a cycle of positive length, or a path that cannot end by its last node's date."""
    arcs, variants, n = instance.arcs, instance.variants, instance.size
    earliest = earliest_times(instance)
    latest = np.concatenate((instance.latest_start, np.minimum(instance.latest_finish, deadline)))
    if len(late := np.flatnonzero(earliest > latest)):
        # The longest of them is the likeliest to be late without help from any date.
        longest = np.argmax(instance.least(variants.min_duration)[late % n])
        return Path(late[longest : longest + 1], ints(()), ints(()), is_cycle=False)
    ends, origin = np.arange(2 * n), np.full(2 * n, 2 * n)
    dates = np.append(origin, ends), np.append(ends, origin), np.append(earliest, -latest)
    tail, head, weight = map(np.append, end_arcs(instance), dates)
    inner = len(tail) - 4 * n
    component = np.append(np.tile(instance.component, 2), -1)
    # Links alone first: such a conflict stays whatever the dates are.
    cycle = longest_paths(
        graph(tail[:inner], head[:inner], weight[:inner], component), np.append(earliest, 0)
    )
    if not cycle:
        network = graph(tail, head, weight, component)._replace(group_first=ints((0, 2 * n + 1)))
        cycle = longest_paths(network, np.append(earliest - 1, 0))
    if not cycle:
        return None
    nodes = np.roll(cycle, -int(np.argmax(cycle)))
    is_cycle = bool(nodes[0] < 2 * n)
    nodes = nodes if is_cycle else nodes[1:]
    following = np.full(2 * n + 1, -1)
    following[nodes] = np.roll(nodes, -1)
    rows = np.flatnonzero(following[tail[:inner]] == head[:inner])
    rows = rows[np.argsort(weight[rows], kind="stable")]
    heaviest = np.zeros_like(following)
    heaviest[tail[rows]] = rows
    steps = heaviest[nodes if is_cycle else nodes[:-1]]
    return Path(nodes, np.where(steps < len(arcs.lag), steps, -1), weight[steps], is_cycle)


def tightest_part(path: Path, earliest: Ints, latest: Ints) -> Path | None:
    """Return a part that is too long for its nodes' dates, and holds no smaller one that is."""
    reach = np.concatenate(([0], np.cumsum(path.weights)))
    head_start = earliest - reach
    late = np.flatnonzero(np.maximum.accumulate(head_start) + reach > latest)
    if not len(late):
        return None
    last = int(late[0])
    first = int(np.flatnonzero(head_start[: last + 1] + reach[last] > latest[last])[-1])
    steps = slice(first, last)
    return Path(path.nodes[first : last + 1], path.arcs[steps], path.weights[steps], is_cycle=False)


def is_simple(instance: Instance, path: Path) -> bool:
    """Say whether any part of the path is as short as its weights say, in the shortest variants.

    That takes fixed lags, no activity met twice, and none that had better be long.
    """
    variants, n = instance.variants, instance.size
    links = path.arcs[path.arcs >= 0]
    along = path.nodes[: len(path.arcs)][path.arcs < 0]
    varies = instance.least(variants.min_duration) < instance.most(variants.duration)
    return bool(
        len(np.unique(path.nodes % n)) == len(links) + (not path.is_cycle)
        and (
            path.is_cycle
            or not (
                np.diff(instance.arcs.pair_first)[links].any()
                or varies[along[along >= n] - n].any()
            )
        )
    )
