"""What a solution takes of each resource."""

from typing import NamedTuple

import numpy as np

from paretime.model.instance import Instance, Ints, owners, rows_of
from paretime.model.solution import Solution


class Loads(NamedTuple):
    """One row for each activity and resource that it takes, sorted by activity."""

    activity: Ints
    resource: Ints
    amount: Ints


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
    rows, activity = rows_of(demands.first, solution.way.astype(np.int64))
    resource, amount = demands.resource[rows], demands.amount[rows]
    if solution.extra.any():
        adder = instance.ways.activity[owners(extras.first)]
        added = adder, extras.resource, solution.extra * extras.amount
        activity, resource, amount = summed(instance, (activity, resource, amount), added)
    keep = (resources.binding & resources.renewable)[resource]
    keep &= (amount > 0) & (solution.duration[activity] > 0)
    return Loads(activity[keep], resource[keep], amount[keep])
