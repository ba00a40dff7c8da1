"""Turns ways into options: fixed durations and demands that a search can pick among.

A way that crashes by degrees gives an option for each duration or, where those are many, for an
even sample of them. So memory does not grow with the size of the time values.
"""

import math
from itertools import product
from typing import NamedTuple

import numpy as np

from paretime.model.instance import Bools, Instance, Ints, firsts, ints, owners, rows_of
from paretime.model.solution import Solution

_MOST_OPTIONS = 400_000


class Options(NamedTuple):
    """Every activity's options, grouped by activity, then by way, then longest first."""

    first: Ints
    activity: Ints
    way: Ints
    duration: Ints
    cost: Ints
    release: Ints
    extra: Ints
    """`extra[option, k]` is the number of steps of the k-th extra of the option's way."""


class Needs(NamedTuple):
    """What options take, extras included, sorted by option."""

    option: Ints
    resource: Ints
    amount: Ints


def list_options(instance: Instance, levels: int = 16) -> Options:
    """Return the options, with about `levels` at the most for each way."""
    ways, extras = instance.ways, instance.extras
    span, extra_count = ways.duration - ways.min_duration, np.diff(extras.first)
    levels = max(2, min(levels, _MOST_OPTIONS // max(1, np.count_nonzero(span))))
    counts = np.minimum(span + 1, levels)
    added = {w: _extra_levels(instance, w, levels) for w in np.flatnonzero(extra_count).tolist()}
    for w, steps in added.items():
        counts[w] = len(steps)
    way_first = np.concatenate(([0], np.cumsum(counts)))
    way = owners(way_first)
    rank = np.arange(len(way)) - way_first[way]
    duration = ways.duration[way] - span[way] * rank // np.maximum(1, counts[way] - 1)
    cost, release = ways.cost[way], ways.release[way]
    extra = np.zeros((len(way), extra_count.max(initial=0)), np.int64)
    for w, steps in added.items():
        own, rows = slice(way_first[w], way_first[w + 1]), slice(*extras.first[w : w + 2])
        extra[own, : steps.shape[1]] = steps
        duration[own] = _crashed(instance, w, steps)
        cost[own] += steps @ extras.unit_cost[rows] + steps @ extras.tick_cost[rows] * duration[own]
        arrival = (steps > 0) * instance.resources.available_from[extras.resource[rows]]
        release[own] = np.maximum(release[own], arrival.max(axis=1))
    cost += (ways.duration[way] - duration) * ways.cut_cost[way]
    return Options(way_first[ways.first], ways.activity[way], way, duration, cost, release, extra)


def only(options: Options, keep: Bools) -> Options:
    """Return the options that are marked. Every activity must keep one."""
    first = firsts(options.activity[keep], len(options.first) - 1)
    return Options(first, *(column[keep] for column in options[1:]))


def needs_of(instance: Instance, options: Options) -> Needs:
    """Return every option's demands."""
    demands, extras = instance.demands, instance.extras
    rows, option = rows_of(demands.first, options.way)
    resource, amount = demands.resource[rows], demands.amount[rows]
    if not options.extra.any():
        return Needs(option, resource, amount)
    adder, k = np.nonzero(options.extra)
    rows, count = extras.first[options.way[adder]] + k, len(instance.resources.binding)
    keys = np.concatenate((option * count + resource, adder * count + extras.resource[rows]))
    keys, position = np.unique(keys, return_inverse=True)
    total = np.zeros(len(keys), np.int64)
    np.add.at(
        total, position, np.concatenate((amount, options.extra[adder, k] * extras.amount[rows]))
    )
    return Needs(keys // count, keys % count, total)


def extra_steps(instance: Instance, options: Options, chosen: Ints) -> Ints:
    """Return `Solution.extra` for one option an activity."""
    steps = np.zeros(len(instance.extras.most), np.int64)
    if len(steps):
        adder, k = np.nonzero(options.extra[chosen])
        steps[instance.extras.first[options.way[chosen[adder]]] + k] = options.extra[
            chosen[adder], k
        ]
    return steps


def nearest_options(options: Options, solution: Solution) -> Ints:
    """Return for each activity the option most like a solution's choice; never longer, if possible."""
    longer = options.duration - solution.duration[options.activity]
    other_way = options.way != solution.way[options.activity]
    order = np.lexsort((options.cost, np.abs(longer), longer > 0, other_way, options.activity))
    return order[options.first[:-1]]


def _crashed(instance: Instance, way: int, steps: Ints) -> Ints:
    extras = instance.extras
    saved = steps @ extras.saved[extras.first[way] : extras.first[way + 1]]
    return np.maximum(0, -((saved - extras.unrounded[way]) // extras.per_tick))


def _extra_levels(instance: Instance, way: int, levels: int) -> Ints:
    """Return rows of extra steps: all if they are few, else each extra alone and all together."""
    extras, ways = instance.extras, instance.ways
    rows = slice(extras.first[way], extras.first[way + 1])
    most, saved = extras.most[rows], extras.saved[rows]
    if math.prod((most + 1).tolist()) <= levels:
        steps = np.array(list(product(*(range(m + 1) for m in most.tolist()))))
    else:
        lines = [*np.diag(most), most] if len(most) > 1 else [most]
        found = [np.zeros_like(most)]
        for line in lines:
            # The fewest steps along the line that reach each of some evenly spread durations.
            reach = _crashed(instance, way, line[None])[0]
            targets = ints(np.linspace(ways.duration[way], reach, max(2, levels // len(lines))))
            needed = np.maximum(0, extras.unrounded[way] - targets * extras.per_tick)
            share = needed / (line @ saved)
            found += list(np.minimum(line, np.ceil(share[:, None] * line - 1e-9)).astype(np.int64))
        steps = np.unique(found, axis=0)
    ordered: Ints = steps[np.argsort(steps @ saved, kind="stable")]
    return ordered
