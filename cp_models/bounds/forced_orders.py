"""Orders the pairs of activities that cannot overlap and that the lags allow in only one order."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from paretime.model.clock import CLOCK
from paretime.model.features import MRCPSP_MAX, Feature
from paretime.model.instance import NEVER, Arcs, Bools, Instance, Ints, firsts, rows_of
from paretime.model.temporal.critical_path import least_lags

SOUND_FOR = MRCPSP_MAX | Feature.EXPANSION
_LARGEST_STRUCTURE = 1200


def least_weights(instance: Instance) -> Ints:
    """Return for each arc a time from its tail's start to its head's that every schedule keeps."""
    arcs, variants = instance.arcs, instance.variants
    shortest = instance.least(variants.min_duration)
    weight = least_lags(instance) + arcs.from_finish * shortest[arcs.tail]
    return weight - arcs.to_finish * instance.most(variants.duration)[arcs.head]


def with_forced_orders(instance: Instance, stop: Callable[[], bool]) -> Instance | None:
    """Return the instance with an arc for each order that is forced, or None if they conflict.

    It has the same schedules. Once `stop` is true, the remaining cycle structures are left out.
    """
    arcs, component, weight = instance.arcs, instance.component, least_weights(instance)
    duration, sizes = instance.least(instance.variants.min_duration), np.bincount(component)
    structure = np.where(component[arcs.tail] == component[arcs.head], component[arcs.tail], -1)
    activities_in, arcs_in = _grouped(component, len(sizes)), _grouped(structure, len(sizes))
    forced = [np.zeros((2, 0), np.int64)]
    for c in np.argsort(sizes, kind="stable").tolist():
        if not 1 < sizes[c] <= _LARGEST_STRUCTURE or stop() or not instance.suits(SOUND_FOR):
            continue
        members, own = activities_in(c), arcs_in(c)
        distance = np.full((len(members), len(members)), -NEVER)
        tail, head = np.searchsorted(members, (arcs.tail[own], arcs.head[own]))
        np.maximum.at(distance, (tail, head), weight[own])
        ordered = _orders(
            distance, _apart(instance, members, duration[members]), duration[members], stop
        )
        if ordered is None:
            return None
        forced.append(members[np.argwhere(ordered).T])
    return replace(instance, arcs=_with_arcs(arcs, *np.concatenate(forced, axis=1)))


def _grouped(groups: Ints, count: int) -> Callable[[int], Ints]:
    order = np.argsort(groups, kind="stable")
    first = firsts(groups[order], count)
    return lambda group: order[first[group] : first[group + 1]]


def _apart(instance: Instance, members: Ints, duration: Ints) -> Bools:
    """Mark the pairs that together pass some capacity's peak, whatever their variants."""
    demands, resources = instance.demands, instance.resources
    variants, owner = rows_of(instance.variants.first, members)
    rows, variant = rows_of(demands.first, variants)
    resource, apart = demands.resource[rows], np.zeros((len(members), len(members)), bool)
    for r in np.unique(resource[(resources.binding & resources.renewable)[resource]]).tolist():
        amount = np.zeros_like(variants)
        amount[variant[resource == r]] = demands.amount[rows[resource == r]]
        least = np.minimum.reduceat(amount, firsts(owner, len(members))[:-1])
        users = np.flatnonzero((least > 0) & (duration > 0))
        peak = resources.capacity[resources.first[r] : resources.first[r + 1]].max()
        apart[np.ix_(users, users)] |= least[users, None] > peak - least[users]
    np.fill_diagonal(apart, False)
    return apart


def _orders(distance: Ints, apart: Bools, duration: Ints, stop: Callable[[], bool]) -> Bools | None:
    """Mark the forced orders that no longer path implies. Return None on a positive cycle."""
    ordered, through = np.zeros_like(apart), np.empty_like(distance)
    pivots = np.arange(len(duration) if apart.any() else 0)
    while len(pivots):
        # Floyd-Warshall. A path that new arcs lengthen changes course only at their ends.
        for k in pivots.tolist():
            if distance[k, k] > 0:
                return None
            if stop():
                return np.zeros_like(apart)
            np.maximum(distance, np.add(distance[:, k, None], distance[k], through), out=distance)
        new = apart & (distance > -duration) & (distance < duration[:, None])
        ordered |= new
        np.copyto(distance, duration[:, None], where=new)
        pivots = np.flatnonzero(new.any(axis=0) | new.any(axis=1))
    ordered &= distance == duration[:, None]
    return ordered


def _with_arcs(arcs: Arcs, tail: Ints, head: Ints) -> Arcs:
    yes, zero = np.ones(len(tail), bool), np.zeros_like(tail)
    added = (tail, head, yes, ~yes, zero, zero - 1, ~yes, zero + CLOCK, zero + len(arcs.pair_key))
    return Arcs._make([*map(np.append, arcs[:9], added), arcs.pair_key, arcs.pair_lag])
