"""A schedule as arrays: what every solver writes."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from paretime.model.instance import Instance, Ints, owners, rows_of

Whole = NDArray[np.signedinteger[Any]]
"""Integers of any width: a curve of thousands of large schedules is kept in narrow ones."""


class Solution(NamedTuple):
    """A schedule that its solver believes valid. The engine checks it before it leaves."""

    makespan: int
    cost: int
    way: Whole
    """For each activity, a row of `Instance.ways`."""
    start: Whole
    duration: Whole
    extra: Whole
    """For each row of `Instance.extras`, the steps added; 0 on ways that are not chosen."""
    found_by: str = ""


def priced(
    instance: Instance, way: Ints, start: Ints, duration: Ints, extra: Ints, found_by: str
) -> Solution:
    """Return these choices with their makespan and total cost."""
    ways, extras, resources = instance.ways, instance.extras, instance.resources
    finish = start + duration
    makespan = int(finish.max(initial=0))
    cost = int((ways.cost[way] + (ways.duration[way] - duration) * ways.cut_cost[way]).sum())
    extra_user = ways.activity[owners(extras.first)] if len(extra) else extra
    cost += int((extra * (extras.unit_cost + duration[extra_user] * extras.tick_cost)).sum())
    if resources.late_rate.any():
        rows, user = rows_of(instance.demands.first, way)
        release = np.zeros_like(resources.late_rate)
        np.maximum.at(release, instance.demands.resource[rows], finish[user])
        np.maximum.at(release, extras.resource, finish[extra_user] * (extra > 0))
        cost += int(np.maximum(0, resources.late_rate * release - resources.late_offset).sum())
    cost += instance.overhead_at(makespan)
    return Solution(makespan, cost, way, start, duration, extra, found_by)
