"""Turns modes, crash options, pins and progress into priced variants, in unbounded integers."""

import math
from collections.abc import Sequence
from itertools import accumulate, compress
from operator import gt, mul
from typing import NamedTuple

from paretime.model.compiler.axis import Axis, started_mode
from paretime.model.compiler.capacities import in_order
from paretime.model.compiler.grid import exact, exact_time, planned_duration
from paretime.model.compiler.scaling import scales
from paretime.model.flat import FlatProject
from paretime.v1 import Mode, Resource


class ExtraRow(NamedTuple):
    """A row of `Extras`."""

    resource: int
    most: int
    amount: int
    saved: int
    unit_cost: int
    tick_cost: int


class Variant(NamedTuple):
    """A row of `Variants`, with its demands and extras."""

    mode: int
    overtime: bool
    duration: int
    min_duration: int
    cost: int
    cut_cost: int
    release: int
    resources: list[int]
    amounts: list[int]
    extras: Sequence[ExtraRow] = ()
    unrounded: int = 0
    span: int = -1


class VariantBuilder:
    """Builds the variants of one project's activities."""

    def __init__(self, axis: Axis, flat: FlatProject, *, ignore_resources: bool) -> None:
        self._project, self._grid, self._axis = project, grid, _ = axis.project, axis.grid, axis
        self._resource = {resource.id: r for r, resource in enumerate(project.resources)}
        self.scales = scales(flat, grid.step)
        amount, money = self.scales.amount, self.scales.money
        self._demanded = list(map(self._resource.__getitem__, flat.demands[0]))
        self._amounts = list(map(amount.__getitem__, flat.demands[1]))
        crashes = "overtime", "linear_crash", "resource_crash"
        self._has_crashing = any(map(flat.fields.activities.modes.HasField, crashes))
        self._has_zeros = 0 in flat.amounts
        self._modes = [activity.modes[:] for activity in project.activities]
        self._first_mode = list(accumulate(map(len, self._modes), initial=0))
        sizes = (len(mode.demands) for modes in self._modes for mode in modes)
        self._first_demand = list(accumulate(sizes, initial=0))
        resources = project.resources
        self._unit_cost = [money[r.unit_cost] // amount.factor for r in resources]
        self._usage = [self.per_tick(r.usage_rate) // amount.factor for r in resources]
        self._overtime = [self.per_tick(r.overtime_rate) // amount.factor for r in resources]
        self._priced = any(self._unit_cost) or any(self._usage)
        self.available_from = [axis.up(r, "available_from", "available_from") for r in resources]
        self._hired = any(self.available_from)
        self.status = axis.up(project, "status_time", "status_time")
        self._most = [math.inf if ignore_resources else self._highest(r) for r in resources]
        self._all_fit = amount[max(flat.amounts, default=0)] <= min(self._most, default=0)

    def _highest(self, resource: Resource) -> float:
        """Return the highest capacity that holds for any time, with all that can be bought."""
        amount, axis = self.scales.amount, self._axis
        levels: dict[float, float] = {
            0: amount[resource.capacity] if resource.HasField("capacity") else math.inf
        }
        for change in in_order(resource, axis):
            levels[axis.up(change, "time") if axis.clock else change.time] = amount[change.capacity]
        return max(levels.values()) + resource.expansion.max_extra * amount.factor

    def per_tick(self, rate: float) -> int:
        """Return a price per unit of time as scaled money per tick."""
        step = self._grid.step
        return self.scales.money[rate] * step.numerator // step.denominator

    def all_variants(self, index: int) -> list[Variant]:
        """Return an unstarted activity's variants, whether or not they can be chosen."""
        activity = self._project.activities[index]
        release = max(self.status, self._axis.up(activity, "earliest_start", "earliest_start"))
        if activity.HasField("pinned_start"):
            release = max(release, self._axis.up(activity, "pinned_start", "pinned_start"))
        variants = []
        for number, mode in enumerate(self._modes[index], 1):
            resources, amounts = self._demands(index, number)
            hired = max([0, *(self.available_from[r] for r in resources)]) if self._hired else 0
            variants += self._mode_variants(mode, number, max(release, hired), resources, amounts)
        return variants

    def choosable(self, index: int) -> list[Variant]:
        """Return the variants that keep the pinned mode, and ever have time and resources."""
        pinned = self._project.activities[index].pinned_mode
        return [
            variant
            for variant in self.all_variants(index)
            if pinned in (0, variant.mode)
            and self._axis.timing(index, variant.mode)
            and (self._all_fit or self._fits(variant))
        ]

    def _fits(self, variant: Variant) -> bool:
        return not any(map(gt, variant.amounts, map(self._most.__getitem__, variant.resources)))

    def started_variant(self, index: int) -> Variant:
        """Return the one variant of an activity that has started. Its `release` is its start."""
        activity = self._project.activities[index]
        facts, (number, mode) = activity.progress, started_mode(activity)
        taken = dict(zip(*self._demands(index, number), strict=True))
        for name, units in facts.extra_units.items():
            if units:
                r = self._resource[name]
                taken[r] = taken.get(r, 0) + self.scales.amount[units]
        start, finish, duration = self._axis.facts(index)
        variants = self._mode_variants(mode, number, start, list(taken), list(taken.values()))
        variant = variants[facts.overtime]
        usage = _dot(variant.amounts, variant.resources, self._usage)
        cost = variant.cost + (duration - variant.duration) * usage
        if mode.HasField("linear_crash"):
            cut = max(0, variant.duration - max(duration, variant.min_duration))
            cost += cut * self.per_tick(mode.linear_crash.cost_per_time)
        fixed = (duration, duration, cost, 0, start, variant.resources, variant.amounts)
        return Variant(number, facts.overtime, *fixed, span=finish - start)

    def _demands(self, index: int, number: int) -> tuple[list[int], list[int]]:
        """Return the resources of which a mode demands anything, and the scaled amounts."""
        mode = self._first_mode[index] + number - 1
        own = slice(self._first_demand[mode], self._first_demand[mode + 1])
        resources, amounts = self._demanded[own], self._amounts[own]
        if self._has_zeros:
            return list(compress(resources, amounts)), list(filter(None, amounts))
        return resources, amounts

    def _mode_variants(
        self, mode: Mode, number: int, release: int, resources: list[int], amounts: list[int]
    ) -> list[Variant]:
        grid, money = self._grid, self.scales.money
        planned = planned_duration(self._project, mode)
        duration, cost, usage = grid.up(planned, "duration"), money[mode.cost], 0
        if self._priced:
            usage = _dot(amounts, resources, self._usage)
            cost += _dot(amounts, resources, self._unit_cost) + usage * duration
        variant = Variant(number, False, duration, duration, cost, 0, release, resources, amounts)
        if not self._has_crashing:
            return [variant]
        if mode.HasField("overtime"):
            short = grid.up(mode.overtime.duration, "overtime.duration")
            by_rate = short * _dot(amounts, resources, self._overtime)
            cost += money[mode.overtime.cost] if mode.overtime.HasField("cost") else by_rate
            cost -= usage * (duration - short)
            crashed = variant._replace(overtime=True, duration=short, min_duration=short, cost=cost)
            return [variant, crashed]
        if mode.HasField("linear_crash"):
            short = grid.up(mode.linear_crash.min_duration, "min_duration")
            price = self.per_tick(mode.linear_crash.cost_per_time)
            return [variant._replace(min_duration=min(short, duration), cut_cost=price - usage)]
        if mode.HasField("resource_crash") and (extras := self._extras(mode, variant)):
            per_tick = self.scales.per_tick
            unrounded = int(exact_time(planned) / grid.step * per_tick)
            short = max(0, -((sum(e.most * e.saved for e in extras) - unrounded) // per_tick))
            variant = variant._replace(min_duration=short, cut_cost=-usage)
            return [variant._replace(extras=extras, unrounded=unrounded)]
        return [variant]

    def _extras(self, mode: Mode, variant: Variant) -> list[ExtraRow]:
        step, rows = self.scales.demand_step, []
        amount = int(step * self.scales.amount.factor)
        base = dict(zip(variant.resources, variant.amounts, strict=True))
        for name, extra in mode.resource_crash.extras.items():
            r = self._resource[name]
            most = exact(extra.max_extra) // step
            if self._most[r] < math.inf:
                most = min(most, int(self._most[r] - base.get(r, 0)) // amount)
            saved = int(exact(extra.time_saved) * step / self._grid.step * self.scales.per_tick)
            if most > 0 and saved > 0:
                prices = (amount * self._unit_cost[r], amount * self._usage[r])
                rows.append(ExtraRow(r, most, amount, saved, *prices))
        return sorted(rows)


def _dot(amounts: list[int], resources: list[int], prices: list[int]) -> int:
    return sum(map(mul, amounts, map(prices.__getitem__, resources)))
