"""Turns variants into options: fixed durations and demands that a search can pick among.

A variant that crashes by degrees gives an option for each duration or, where those are many, for an
even sample of them. So memory does not grow with the size of the time values.
"""

import math
from typing import NamedTuple

import numpy as np

from paretime.model.instance import Bools, Instance, Ints, firsts, owners, rows_of
from paretime.model.solution import Baseline, Solution, summed

_MOST_OPTIONS = 400_000
_LEAST_GRID_SIDE = 8
_LEVELS_BESIDE_PLANS = 6


class Options(NamedTuple):
    """Every activity's options, grouped by activity, then by variant, then longest first."""

    first: Ints
    activity: Ints
    variant: Ints
    duration: Ints
    cost: Ints
    release: Ints
    extra: Ints
    """`extra[option, k]` is the number of steps of the k-th extra of the option's variant."""


class Requirements(NamedTuple):
    """What options take, extras included, sorted by option."""

    option: Ints
    resource: Ints
    amount: Ints


def list_options(instance: Instance, levels: int = 16) -> Options:
    """Return the options, with about `levels` at the most for each variant."""
    variants, extras = instance.variants, instance.extras
    span, extra_count = variants.duration - variants.min_duration, np.diff(extras.first)
    levels = max(2, min(levels, _MOST_OPTIONS // max(1, int(np.count_nonzero(span)))))
    counts = np.minimum(span + 1, levels)
    added = [_extra_levels(instance, k, levels) for k in np.unique(extra_count).tolist() if k]
    counts[extra_count > 0] = 0
    for owner, _ in added:
        counts += np.bincount(owner, minlength=len(counts))
    variant_first = np.concatenate(([0], np.cumsum(counts)))
    variant = owners(variant_first)
    rank = np.arange(len(variant)) - variant_first[variant]
    cut = span[variant] * rank // np.maximum(1, counts[variant] - 1)
    duration = variants.duration[variant] - cut
    extra = np.zeros((len(variant), extra_count.max(initial=0)), np.int64)
    for owner, steps in added:
        own = np.flatnonzero(extra_count[variant] == steps.shape[1])
        rows = extras.first[owner, None] + np.arange(steps.shape[1])
        extra[own, : steps.shape[1]] = steps
        duration[own] = _crashed(instance, owner, (steps * extras.saved[rows]).sum(axis=1))
    return priced_options(instance, variant, duration, extra)


def priced_options(instance: Instance, variant: Ints, duration: Ints, extra: Ints) -> Options:
    """Return these choices, which are sorted by variant, with their costs and releases."""
    extras, activity = instance.extras, instance.variants.activity[variant]
    cost, release = instance.cost_at(variant, duration), instance.variants.release[variant]
    option, k = np.nonzero(extra)
    e = extras.first[variant[option]] + k
    price = extras.unit_cost[e] + duration[option] * extras.tick_cost[e]
    np.add.at(cost, option, extra[option, k] * price)
    np.maximum.at(release, option, instance.resources.available_from[extras.resource[e]])
    first = firsts(activity, instance.size)
    return Options(first, activity, variant, duration, cost, release, extra)


def options_with(instance: Instance, *plans: Baseline | Solution) -> tuple[Options, list[Ints]]:
    """Return options among which are the plans' own choices, and each plan's rows in them."""
    usual = list_options(instance, _LEVELS_BESIDE_PLANS)
    variant = np.concatenate([usual.variant, *(plan.variant for plan in plans)])
    duration = np.concatenate([usual.duration, *(plan.duration for plan in plans)])
    extra = np.concatenate(
        [usual.extra, *(_by_activity(instance, p, usual.extra.shape[1]) for p in plans)]
    )
    table = np.column_stack((variant, -duration, extra))
    order = np.lexsort(table.T[::-1])
    is_new = np.append(True, np.diff(table[order], axis=0).any(axis=1))
    row = np.empty_like(order)
    row[order] = np.cumsum(is_new) - 1
    options = priced_options(instance, *(c[order[is_new]] for c in (variant, duration, extra)))
    return options, list(row[len(usual.variant) :].reshape(len(plans), -1))


def _by_activity(instance: Instance, plan: Baseline | Solution, width: int) -> Ints:
    table, first = np.zeros((instance.size, width), np.int64), instance.extras.first
    rows, activity = rows_of(first, plan.variant.astype(np.int64))
    table[activity, rows - first[owners(first)[rows]]] = plan.extra[rows]
    return table


def only(options: Options, keep: Bools) -> Options:
    """Return the options that are marked. Every activity must keep one."""
    first = firsts(options.activity[keep], len(options.first) - 1)
    return Options(first, *(column[keep] for column in options[1:]))


def usual_crash_cost(first: Ints, cost: Ints, duration: Ints) -> float:
    """Return about what an activity pays to save a tick, given options grouped by `first`."""
    money, time = (
        (np.maximum.reduceat(x, first[:-1]) - np.minimum.reduceat(x, first[:-1])).sum()
        for x in (cost, duration)
    )
    return float(money / max(1, time))


def needs_of(instance: Instance, options: Options) -> Requirements:
    """Return every option's demands."""
    demands, extras = instance.demands, instance.extras
    rows, option = rows_of(demands.first, options.variant)
    resource, amount = demands.resource[rows], demands.amount[rows]
    if not options.extra.any():
        return Requirements(option, resource, amount)
    adder, k = np.nonzero(options.extra)
    rows = extras.first[options.variant[adder]] + k
    added = adder, extras.resource[rows], options.extra[adder, k] * extras.amount[rows]
    return Requirements(*summed(instance, (option, resource, amount), added))


def extra_steps(instance: Instance, options: Options, chosen: Ints) -> Ints:
    """Return `Solution.extra` for one option an activity."""
    steps = np.zeros(len(instance.extras.most), np.int64)
    if len(steps):
        adder, k = np.nonzero(options.extra[chosen])
        option = chosen[adder]
        steps[instance.extras.first[options.variant[option]] + k] = options.extra[option, k]
    return steps


def nearest_options(options: Options, solution: Solution) -> Ints:
    """Return each activity's option most like a solution's choice; never longer, if possible."""
    longer = options.duration - solution.duration[options.activity]
    other_variant = options.variant != solution.variant[options.activity]
    order = np.lexsort((options.cost, np.abs(longer), longer > 0, other_variant, options.activity))
    return order[options.first[:-1]]


def _crashed(instance: Instance, variant: Ints, saved: Ints) -> Ints:
    extras = instance.extras
    return np.maximum(0, -((saved - extras.unrounded[variant]) // extras.per_tick))


def _extra_levels(instance: Instance, count: int, levels: int) -> tuple[Ints, Ints]:
    """Return rows of steps, each with its variant, for the variants that have `count` extras.

    A variant gets every row if they are few; else a grid if `levels` allow a fine one; else each
    extra alone and all together. The rows are sorted by variant, then by the time saved.
    """
    extras = instance.extras
    variant = np.flatnonzero(np.diff(extras.first) == count)
    rows = extras.first[variant, None] + np.arange(count)
    most, saved = extras.most[rows], extras.saved[rows]
    is_few = np.log(most + 1).sum(axis=1) < math.log(levels + 0.5)
    side = int(levels ** (1 / count) + 1e-9)
    on_grid = is_few | (count > 1 and side >= _LEAST_GRID_SIDE)
    sides = np.where(is_few[:, None], most + 1, np.minimum(most + 1, side))
    parts = (
        (np.flatnonzero(on_grid), _grid(most[on_grid], sides[on_grid])),
        (np.flatnonzero(~on_grid), _lines(instance, variant[~on_grid], rows[~on_grid], levels)),
    )
    owner = np.concatenate([index.repeat(part.shape[1]) for index, part in parts])
    steps = np.concatenate([part.reshape(-1, count) for _, part in parts])
    order = np.lexsort((*steps.T[::-1], (steps * saved[owner]).sum(axis=1), owner))
    owner, steps = owner[order], steps[order]
    is_new = np.diff(np.column_stack((owner, steps)), axis=0, prepend=-1).any(axis=1)
    return variant[owner[is_new]], steps[is_new]


def _grid(most: Ints, sides: Ints) -> Ints:
    """Return for each variant every mix of `sides` even steps of its extras, with some repeats."""
    place = sides.cumprod(axis=1)
    digits = np.arange(place.max(initial=0))[:, None] // (place // sides)[:, None] % sides[:, None]
    steps: Ints = digits * most[:, None] // np.maximum(1, sides - 1)[:, None]
    return steps


def _lines(instance: Instance, variant: Ints, rows: Ints, levels: int) -> Ints:
    """Return for each variant the fewest steps along each line that reach even durations."""
    extras, count = instance.extras, rows.shape[1]
    most = extras.most[rows]
    saved = extras.saved[rows]
    longest = instance.variants.duration[variant]
    masks = [*np.eye(count, dtype=np.int64), 1] if count > 1 else [1]
    found = [np.zeros_like(most)[:, None]]
    for mask in masks if len(variant) else ():
        line = most * mask
        saving = (line * saved).sum(axis=1)
        reach, stops = _crashed(instance, variant, saving), max(2, levels // len(masks))
        targets = np.linspace(longest, reach, stops, axis=1).astype(np.int64)
        needed = np.maximum(0, extras.unrounded[variant, None] - targets * extras.per_tick)
        steps = np.ceil((needed / saving[:, None])[:, :, None] * line[:, None] - 1e-9)
        found.append(np.minimum(line[:, None], steps).astype(np.int64))
    return np.concatenate(found, axis=1)
