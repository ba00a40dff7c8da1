"""Turns a resource's capacity, its changes and the load of started work into steps on the grid."""

import math
from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from paretime.model.compiler.axis import Axis
from paretime.model.compiler.scaling import Scaled
from paretime.model.dates import date_of
from paretime.v1 import CapacityChange, Resource

Load = tuple[int, int, int]
"""A started activity's start, finish and amount."""


class Capacity(NamedTuple):
    """What is left of a resource for new work, if the `most` units are bought."""

    ticks: list[int]
    levels: list[float]
    """From each tick on; `math.inf` stands for no limit."""
    least: int = 0
    """The units that started work has made necessary."""
    most: int = 0

    def for_demand(self, total: int, unit: int, size: int) -> "Capacity":
        """Return it in multiples of `unit`, with no more than work of this `total` could need.

        A unit that is bought has that `size`.
        """
        lowest = min(self.levels)
        idle = self.most if lowest == math.inf else (int(lowest) // unit - total) // size
        idle = max(0, min(idle, self.most - self.least))
        highest = total + self.most * size
        levels = [highest if level >= highest * unit else level // unit for level in self.levels]
        return self._replace(levels=[x - idle * size for x in levels], most=self.most - idle)


UNLIMITED = Capacity([0], [math.inf])


def capacity_of(
    resource: Resource, axis: Axis, amount: Scaled, booked: Sequence[Load], status: int
) -> Capacity:
    """Return the resource's capacity from tick 0 on, less the load of started work."""
    base = amount[resource.capacity] if resource.HasField("capacity") else math.inf
    most = resource.expansion.max_extra
    if resource.nonrenewable:
        return Capacity([0], [max(0, base - sum(load[2] for load in booked))])
    if not resource.capacity_changes and not booked:
        return Capacity([0], [base + most * amount.factor], 0, most)
    levels = _levels(resource, axis, amount, base)
    taken: dict[int, int] = defaultdict(int)
    for start, finish, units in booked:
        taken[start] += units
        taken[finish] -= units
    steps: dict[int, float] = {}
    level, load, short, last = base, 0, 0, -1.0
    for tick in sorted({0, status, *levels, *taken}):
        level, load = levels.get(tick, level), load + taken[tick]
        short, left = int(max(short, load - level)), max(0, level + most * amount.factor - load)
        # No new work starts before the status time, so the past needs no steps of its own.
        if tick >= status and left != last:
            steps[tick if steps else 0] = last = left
    return Capacity(list(steps), list(steps.values()), min(most, -(-short // amount.factor)), most)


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
