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
    variants, extras, groups = instance.variants, instance.extras, instance.due_groups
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
    if len(groups.resource):
        rows, user = rows_of(instance.demands.first, variant)
        last_use = np.zeros(len(instance.resources.binding) + 1, np.int64)
        np.maximum.at(last_use, instance.demands.resource[rows], finish[user])
        np.maximum.at(last_use, extras.resource, finish[extra_user] * (extra > 0))
        last = last_use[groups.resource]
        np.maximum.at(last, owners(groups.first), finish[groups.activity])
        cost += int(np.maximum(0, groups.late_rate * last - groups.late_offset).sum())
    cost += instance.overhead_at(makespan)
    solution = Solution(makespan, cost, variant, start, duration, extra, found_by)
    price = instance.expansions.unit_cost + makespan * instance.expansions.tick_cost
    return solution._replace(cost=cost + int(purchases(instance, solution) @ price))


def purchases(instance: Instance, solution: Solution) -> Ints:
    """Return for each of the instance's expansions the fewest units that the schedule needs."""
    expansions, resources = instance.expansions, instance.resources
    if not len(expansions.resource):
        return expansions.most
    loads, finish, spare = renewable_loads(instance, solution), finishes(instance, solution), []
    for r in expansions.resource.tolist():
        users, amount = loads.activity[loads.resource == r], loads.amount[loads.resource == r]
        steps = slice(resources.first[r], resources.first[r + 1])
        moments = np.append(solution.start[users], resources.time[steps])
        level = resources.capacity[steps][resources.time[steps].searchsorted(moments, "right") - 1]
        spare.append((level - load_at(solution.start[users], finish[users], amount, moments)).min())
    needed: Ints = expansions.most - np.array(spare) // expansions.size
    return needed.clip(expansions.least, expansions.most)


def capacity_with(instance: Instance, bought: Ints) -> Ints:
    """Return the column `Resources.capacity`, if only so much of each expansion is bought."""
    expansions, resources = instance.expansions, instance.resources
    withheld = np.zeros(len(resources.binding), np.int64)
    withheld[expansions.resource] = (expansions.most - bought) * expansions.size
    return resources.capacity - withheld[owners(resources.first)]


def load_at(start: Whole, finish: Ints, amount: Ints, moments: Ints) -> Ints:
    """Return what these users of one resource take of it at each moment."""

    def total_by(times: Whole) -> Ints:
        order = np.argsort(times)
        return np.append(0, np.cumsum(amount[order]))[times[order].searchsorted(moments, "right")]

    return total_by(start) - total_by(finish)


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
    bought: Ints
    """The units of each expansion."""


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
    """Return the loads that take time on a binding renewable resource."""
    return loads_on(instance, solution, instance.resources.binding & instance.resources.renewable)


def loads_on(instance: Instance, solution: Solution, marked: Bools) -> Loads:
    """Return the loads, extras included, that take time on the marked resources."""
    demands, extras = instance.demands, instance.extras
    rows, activity = rows_of(demands.first, solution.variant.astype(np.int64))
    resource, amount = demands.resource[rows], demands.amount[rows]
    if solution.extra.any():
        adder = instance.variants.activity[owners(extras.first)]
        added = adder, extras.resource, solution.extra * extras.amount
        activity, resource, amount = summed(instance, (activity, resource, amount), added)
    takes_time = finishes(instance, solution) > solution.start
    keep = marked[resource] & (amount > 0) & takes_time[activity]
    return Loads(activity[keep], resource[keep], amount[keep])


def kept(baseline: Baseline, solution: Solution) -> Bools:
    """Mark the activities that have the start, the variant and the duration that they had."""
    is_same = (baseline.start == solution.start) & (baseline.variant == solution.variant)
    is_kept: Bools = baseline.is_exact & is_same & (baseline.duration == solution.duration)
    return is_kept
