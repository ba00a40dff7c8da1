"""Turns a resource's capacity, its changes and the load of started work into steps on the grid."""

import math
from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime

from paretime.model.compiler.axis import Axis
from paretime.model.compiler.scaling import Scaled
from paretime.model.dates import date_of
from paretime.v1 import CapacityChange, Resource

Load = tuple[int, int, int]
"""A started activity's start, finish and amount."""


def capacity_steps(
    resource: Resource, axis: Axis, amount: Scaled, booked: Sequence[Load], status: int
) -> list[tuple[int, float]]:
    """Return (tick, capacity left) pairs from tick 0 on; `math.inf` stands for no limit."""
    base = amount[resource.capacity] if resource.HasField("capacity") else math.inf
    if resource.nonrenewable:
        return [(0, max(0, base - sum(load[2] for load in booked)))]
    if not resource.capacity_changes and not booked:
        return [(0, base)]
    levels = _levels(resource, axis, amount, base)
    taken: dict[int, int] = defaultdict(int)
    for start, finish, units in booked:
        taken[start] += units
        taken[finish] -= units
    steps: list[tuple[int, float]] = []
    level, load = base, 0
    for tick in sorted({0, status, *levels, *taken}):
        level, load = levels.get(tick, level), load + taken[tick]
        # No new work starts before the status time, so the past needs no steps of its own.
        if tick >= status and (not steps or steps[-1][1] != max(0, level - load)):
            steps.append((tick if steps else 0, max(0, level - load)))
    return steps


def in_order(resource: Resource, axis: Axis) -> list[CapacityChange]:
    """Return the capacity changes by time. Dates tell apart those that are equal as numbers."""

    def when(change: CapacityChange) -> tuple[object, ...]:
        return axis.up(change, "time"), change.time, date_of(change, "time") or datetime.max

    return sorted(resource.capacity_changes, key=when)


def _levels(resource: Resource, axis: Axis, amount: Scaled, base: float) -> dict[int, float]:
    """Return the capacity from each tick on. A tick has the least capacity of any moment in it."""
    levels: dict[int, float] = {}
    level = base
    for change in in_order(resource, axis):
        new = amount[change.capacity]
        before, after = axis.down(change, "time"), axis.up(change, "time")
        (axis.down if new < level else axis.up)(change, "time", "capacity_changes.time")
        if before < after:
            levels[before] = min(levels.get(before, level), new)
        levels[after] = level = new
    return levels
