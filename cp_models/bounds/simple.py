"""Proofs that cost no search: the critical path, resource work, and the cheapest variants."""

import math

import numpy as np

from paretime.model.clock import CLOCK
from paretime.model.expansion import units_for_work
from paretime.model.features import MRCPSP_MAX, Feature
from paretime.model.instance import Floats, Instance, Ints, owners
from paretime.model.search.archive import ParetoArchive
from paretime.model.temporal.critical_path import TimeWindows, time_windows
from paretime.model.working_time import (
    COUNTED,
    LAG,
    WORKED,
    each,
    lag_timings,
    last_ticks,
    least_spans,
    makespan_at,
    timings_of,
)

SOUND_FOR = MRCPSP_MAX | Feature.CALENDARS | Feature.EXPANSION
_MARGIN = 1e-8
_MOST_DEADLINES = 1024
_MOST_TICKS_LISTED = 2**20


def prove_cheaply(instance: Instance, archive: ParetoArchive) -> None:
    """Record the bounds that follow directly from the data and from the known makespan bound."""
    if not instance.suits(SOUND_FOR):
        return
    windows = time_windows(instance) if instance.is_placeable else None
    if windows is None or (shortest := _shortest(instance, windows)) is None:
        archive.prove(instance.longest)
        return
    is_beyond = instance.clock and shortest > instance.horizon
    archive.prove(
        instance.longest
        if is_beyond
        else min(instance.longest, makespan_at(instance, shortest) - 1)
    )
    prove_least_cost(instance, archive)


def prove_least_cost(instance: Instance, archive: ParetoArchive) -> None:
    """Record that every schedule pays the cheapest variants, and the least for all the rest."""
    if not instance.suits(SOUND_FOR) or (shortest := archive.makespan_bound()) > instance.longest:
        return
    least = instance.least_direct_cost + instance.overhead_at(shortest) + _least_penalties(instance)
    archive.prove(instance.longest, least)
    if len((expansions := instance.expansions).size):
        count = min(instance.longest - shortest + 1, _MOST_DEADLINES)
        deadlines = np.unique(
            np.geomspace(shortest + 1, instance.longest + 1, 4 * count).round() - 1
        ).astype(np.int64)
        units = units_for_work(instance, last_ticks(instance, deadlines)[:, None].astype(float))
        bought = units @ (expansions.unit_cost + shortest * expansions.tick_cost)
        for k in np.flatnonzero(np.diff(bought, append=0)).tolist():
            archive.prove(int(deadlines[k]), least + int(bought[k]))


def _least_penalties(instance: Instance) -> int:
    """Return what the listed due-date groups pay if all their activities are as early as can be."""
    groups = instance.due_groups
    if not len(groups.activity) or (windows := time_windows(instance)) is None:
        return 0
    finish = windows.earliest_finish[groups.activity].clip(0, instance.horizon)
    if instance.clock:
        # A milestone can count as ending when the project's calendar last stopped.
        finish = each(instance.calendars, LAG, lag_timings(0, 0, 1), finish).clip(0)
        finish = each(instance.calendars, COUNTED, lag_timings(0, 0, 0), finish)
    last = np.zeros_like(groups.late_rate)
    np.maximum.at(last, owners(groups.first), finish)
    return int(np.maximum(0, groups.late_rate * last - groups.late_offset).sum())


def prove_by_prices(instance: Instance, price: Floats, archive: ParetoArchive) -> None:
    """Record that, at any prices, what the activities must take has to be on offer in time."""
    demands, resources, variants = instance.demands, instance.resources, instance.variants
    variant = owners(demands.first)
    price = np.maximum(price, 0) * resources.binding
    length = np.where(resources.renewable[demands.resource], _least_work(instance)[1][variant], 1)
    worth = price[demands.resource] * demands.amount * length
    value = np.bincount(variant, worth, len(variants.cost))
    taken = np.minimum.reduceat(value, instance.variants.first[:-1]).sum()
    offered = price * resources.most
    once, each_tick = offered[~resources.renewable].sum(), offered[resources.renewable].sum()
    if each_tick > 0 and instance.suits(SOUND_FOR):
        # All terms are positive, so these margins far outweigh any rounding of the sums.
        ticks = (taken * (1 - _MARGIN) - once * (1 + _MARGIN)) / (each_tick * (1 + _MARGIN))
        archive.prove(
            makespan_at(instance, math.ceil(min(max(0, ticks), instance.horizon + 1))) - 1
        )


def _least_work(instance: Instance) -> tuple[Ints, Ints]:
    """Return the ticks that each variant works at the least, and that it holds its resources."""
    timings = timings_of(instance, slice(None), instance.variants.min_duration)
    return timings["duration"], least_spans(instance, timings)


def _shortest(instance: Instance, windows: TimeWindows) -> int | None:
    """Return a bound on the last tick, or None if a nonrenewable resource cannot suffice."""
    demands, resources, variants = instance.demands, instance.resources, instance.variants
    by_resource = np.argsort(demands.resource.astype(np.int16), kind="stable")
    limits = np.searchsorted(demands.resource[by_resource], np.arange(len(resources.binding) + 1))
    variant_of, shortest = owners(demands.first), windows.length
    work_ticks, span = _least_work(instance)
    for r in np.flatnonzero(resources.binding).tolist():
        rows = by_resource[limits[r] : limits[r + 1]]
        amount = np.zeros_like(variants.cost)
        amount[variant_of[rows]] = demands.amount[rows]
        capacity = int(resources.capacity[resources.first[r] : resources.first[r + 1]].max())
        if not resources.renewable[r]:
            if instance.least(amount).sum() > capacity:
                return None
        elif capacity and capacity * instance.horizon < 2**62:
            work = instance.least(np.minimum(amount, capacity) * span)
            for before, after in (
                (windows.earliest_start, windows.after_finish),
                (windows.after_finish, windows.earliest_start),
            ):
                shortest = max(shortest, _work_bound(work, capacity, before, after))
            if instance.clock:
                work = instance.least(np.minimum(amount, capacity) * work_ticks)
                calendars = np.unique(variants.calendar[amount > 0])
                shortest = max(
                    shortest, _paused_bound(instance, windows, work, capacity, calendars)
                )
    return shortest


def _paused_bound(
    instance: Instance, windows: TimeWindows, work: Ints, capacity: int, calendars: Ints
) -> int:
    """A resource's work is done only in the ticks in which one of its users' calendars works."""
    if (
        CLOCK in calendars
        or len(calendars) * instance.horizon > _MOST_TICKS_LISTED
        or not work.any()
    ):
        return 0
    ticks, works = np.arange(instance.horizon + 1), np.zeros(instance.horizon, bool)
    for calendar in calendars.tolist():
        works |= np.diff(each(instance.calendars, WORKED, lag_timings(calendar, 0, 0), ticks)) > 0
    working = np.append(np.flatnonzero(works), instance.horizon)
    before = working.searchsorted(windows.earliest_start)
    needed = _work_bound(work, capacity, before, np.zeros_like(before))
    return int(working[min(needed, len(working)) - 1]) + 1


def _work_bound(work: Ints, capacity: int, before: Ints, after: Ints) -> int:
    """All work that cannot begin before some time must fit between it and the least time after."""
    order = np.flatnonzero(work)
    order = order[np.argsort(-before[order])]
    needed = -(-np.cumsum(work[order]) // capacity)
    return int((before[order] + needed + np.minimum.accumulate(after[order])).max(initial=0))
