"""A schedule as arrays: what every solver writes."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from paretime.model.instance import Bools, Instance, Ints, owners, rows_of
from paretime.model.working_time import COUNTED, END, FINISH, each, timings_of

Whole = NDArray[np.signedinteger[Any]]
"""Integers of any width: a curve of thousands of large schedules is kept in narrow ones."""


class Solution(NamedTuple):
    """A schedule that its solver believes valid. The engine checks it before it leaves."""

    makespan: int
    cost: int
    variant: Whole
    """For each activity, a row of `Instance.variants`."""
    start: Whole
    duration: Whole
    """The work, in grid steps. On several calendars `finishes` says when it is done."""
    extra: Whole
    """For each row of `Instance.extras`, the steps added; 0 on variants that are not chosen."""
    found_by: str = ""


def priced(
    instance: Instance, variant: Ints, start: Ints, duration: Ints, extra: Ints, found_by: str
) -> Solution:
    """Return these choices with their makespan and total cost."""
    variants, extras, resources = instance.variants, instance.extras, instance.resources
    finish = start + duration
    if instance.clock:
        timings = timings_of(instance, variant, duration)
        for function in (FINISH, END, COUNTED):
            finish = each(
                instance.calendars, function, timings, start if function == FINISH else finish
            )
    makespan = int(finish.max(initial=0))
    cost = int(instance.cost_at(variant, duration).sum())
    extra_user = variants.activity[owners(extras.first)] if len(extra) else extra
    cost += int((extra * (extras.unit_cost + duration[extra_user] * extras.tick_cost)).sum())
    if resources.late_rate.any():
        rows, user = rows_of(instance.demands.first, variant)
        last_use = np.zeros_like(resources.late_rate)
        np.maximum.at(last_use, instance.demands.resource[rows], finish[user])
        np.maximum.at(last_use, extras.resource, finish[extra_user] * (extra > 0))
        cost += int(np.maximum(0, resources.late_rate * last_use - resources.late_offset).sum())
    cost += instance.overhead_at(makespan)
    return Solution(makespan, cost, variant, start, duration, extra, found_by)


class Baseline(NamedTuple):
    """For each of the project's activities, the nearest that it can come to its earlier self."""

    start: Ints
    """-1 for a new activity."""
    variant: Ints
    duration: Ints
    extra: Ints
    """As in a `Solution`."""
    is_exact: Bools
    """Whether that start, variant and duration are just the earlier ones."""


class Loads(NamedTuple):
    """One row for each activity and resource that it takes, sorted by activity."""

    activity: Ints
    resource: Ints
    amount: Ints


def finishes(instance: Instance, plan: Solution | Baseline) -> Ints:
    """Return the tick at which each activity finishes."""
    start = plan.start.astype(np.int64)
    if not instance.clock:
        return start + plan.duration
    return each(
        instance.calendars, FINISH, timings_of(instance, plan.variant, plan.duration), start
    )


def summed(instance: Instance, *tables: tuple[Ints, Ints, Ints]) -> tuple[Ints, Ints, Ints]:
    """Merge (taker, resource, amount) tables into one sorted row for each taker and resource."""
    taker, resource, amount = map(np.concatenate, zip(*tables, strict=True))
    count = len(instance.resources.binding)
    keys, position = np.unique(taker * count + resource, return_inverse=True)
    total = np.zeros(len(keys), np.int64)
    np.add.at(total, position, amount)
    return keys // count, keys % count, total


def renewable_loads(instance: Instance, solution: Solution) -> Loads:
    """Return the loads, extras included, that take time on a binding renewable resource."""
    demands, extras, resources = instance.demands, instance.extras, instance.resources
    rows, activity = rows_of(demands.first, solution.variant.astype(np.int64))
    resource, amount = demands.resource[rows], demands.amount[rows]
    if solution.extra.any():
        adder = instance.variants.activity[owners(extras.first)]
        added = adder, extras.resource, solution.extra * extras.amount
        activity, resource, amount = summed(instance, (activity, resource, amount), added)
    keep = (resources.binding & resources.renewable)[resource]
    keep &= (amount > 0) & (finishes(instance, solution) > solution.start)[activity]
    return Loads(activity[keep], resource[keep], amount[keep])
