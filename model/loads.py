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


def renewable_loads(instance: Instance, solution: Solution) -> Loads:
    """Return the loads, extras included, that take time on a binding renewable resource."""
    demands, extras, resources = instance.demands, instance.extras, instance.resources
    rows, activity = rows_of(demands.first, solution.way.astype(np.int64))
    resource, amount = demands.resource[rows], demands.amount[rows]
    if solution.extra.any():
        count = len(resources.binding)
        adder = instance.ways.activity[owners(extras.first)]
        keys = np.concatenate((activity * count + resource, adder * count + extras.resource))
        keys, position = np.unique(keys, return_inverse=True)
        total = np.zeros(len(keys), np.int64)
        np.add.at(total, position, np.concatenate((amount, solution.extra * extras.amount)))
        activity, resource, amount = keys // count, keys % count, total
    keep = (resources.binding & resources.renewable)[resource]
    keep &= (amount > 0) & (solution.duration[activity] > 0)
    return Loads(activity[keep], resource[keep], amount[keep])
