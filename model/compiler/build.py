"""Compiles a valid project to an `Instance`, exactly."""

import math
from collections import defaultdict
from collections.abc import Callable
from fractions import Fraction
from itertools import accumulate, chain
from typing import Any

import numpy as np

from paretime.model.calendar import NamedCalendars
from paretime.model.clock import ANY_SIDE, FIXED, START_SIDE, instant_of
from paretime.model.compiler.arcs import build_arcs
from paretime.model.compiler.axis import Axis, ticks_of
from paretime.model.compiler.capacities import UNLIMITED, Capacity, Load, capacity_of
from paretime.model.compiler.clock_axis import ClockAxis
from paretime.model.compiler.grid import Grid, time_step
from paretime.model.compiler.running_costs import RunningCosts, idle_prices
from paretime.model.compiler.scaling import MOST_EXACT, MOST_TICKS, too_large
from paretime.model.compiler.variants import Variant, VariantBuilder
from paretime.model.dates import with_times
from paretime.model.flat import FlatProject
from paretime.model.instance import (
    NEVER,
    Arcs,
    Demands,
    Extras,
    Floats,
    Instance,
    Ints,
    Resources,
    Variants,
    ints,
    owners,
)
from paretime.model.jit.collector import uncollected
from paretime.model.validation.project import Request, in_request, validate_request
from paretime.v1 import InvalidInputError, Project


@uncollected()
def compile_project(
    project: Project, *, ignore_resources: bool = False, flat: FlatProject | None = None
) -> Instance:
    """Return the project in integers, or raise `InvalidInputError` if they would not fit."""
    timed = with_times(project)
    return _Compiler(
        flat if flat and timed is project else FlatProject(timed), ignore_resources
    ).instance()


def compile_request(request: Request, on_valid: Callable[[], object] = lambda: None) -> Instance:
    """Return a request's project in integers, or raise `InvalidInputError` with its faults."""
    flat = validate_request(request)
    on_valid()
    try:
        return compile_project(flat.project, ignore_resources=request.ignore_resources, flat=flat)
    except InvalidInputError as error:
        raise InvalidInputError(in_request(error.faults)) from None


def tick_of(instance: Instance, holder: Any, field: str, *, down: bool = False) -> int:
    """Return the tick at or after a point in time, whose number is filled in, or at or before."""
    if clock := instance.clock:
        instant = instant_of(clock.dates, holder, field)
        return int(clock.down(instant) if down else clock.up(instant))
    grid = Grid(instance.time_step)
    return (grid.down if down else grid.up)(getattr(holder, field))


class _Compiler:
    def __init__(self, flat: FlatProject, ignore_resources: bool) -> None:
        self.project = project = flat.project
        self.grid, named = Grid(time_step(project, flat)), NamedCalendars(project)
        self.axis = (
            ClockAxis(project, self.grid, named) if named.are_several else Axis(project, self.grid)
        )
        self.builder = builder = VariantBuilder(self.axis, flat, ignore_resources=ignore_resources)
        self.started: dict[int, Variant] = {}
        self.choices: list[list[Variant]] = []
        booked: dict[int, list[Load]] = defaultdict(list)
        for j, activity in enumerate(project.activities):
            if activity.HasField("progress"):
                variant = self.started[j] = builder.started_variant(j)
                for r, amount in zip(variant.resources, variant.amounts, strict=True):
                    booked[r].append((variant.release, variant.release + variant.span, amount))
                self.choices.append([variant._replace(amounts=[0] * len(variant.amounts))])
            else:
                self.choices.append(builder.choosable(j))
        self.rows = list(chain.from_iterable(self.choices))
        self.extra_rows = [extra for variant in self.rows for extra in variant.extras]
        self.capacities = [
            UNLIMITED
            if ignore_resources
            else capacity_of(resource, self.axis, builder.scales.amount, booked[r], builder.status)
            for r, resource in enumerate(project.resources)
        ]

    def instance(self) -> Instance:
        arcs, timings = (
            build_arcs(self.axis, self.started, self.builder.all_variants),
            self._timings(),
        )
        horizon = self._horizon(arcs, timings)
        longest = self.axis.steps(horizon)
        self._require_exact_times(longest)
        running = RunningCosts(self.project, self.grid, self.builder, longest)
        unit = self._cost_unit(running)
        room = MOST_EXACT * unit - sum(max(map(_dearest, own), default=0) for own in self.choices)
        if room < 0:
            raise too_large(self.project, "costs")
        variants = self._variants(unit, timings)
        try:
            demands, extras, units = self._loads(unit)
            sizes = [self.builder.scales.amount.factor // size for size in units]
            resources, capacities = self._resources(variants, demands, extras, units, sizes)
            if running.dearest(capacities) > room:
                raise too_large(self.project, "costs")
            expansions = running.expansions(unit, capacities, sizes)
        except OverflowError:
            raise too_large(self.project, "amounts") from None
        (latest_start, latest_finish), whole = self._windows(), self.builder.scales.amount.factor
        return Instance(
            variants=variants,
            demands=demands,
            extras=extras,
            arcs=arcs,
            resources=resources,
            expansions=expansions,
            due_groups=running.due_groups(unit),
            overhead=running.overhead(unit),
            latest_start=latest_start,
            latest_finish=latest_finish,
            horizon=horizon,
            longest=longest,
            calendars=self.axis.calendars(horizon),
            clock=self.axis.clock,
            time_step=self.grid.step,
            cost_unit=Fraction(unit, self.builder.scales.money.factor),
            demand_step=self.builder.scales.demand_step,
            resource_units=tuple(Fraction(size, whole) for size in units),
            booked=tuple(
                (j, r, Fraction(amount, whole))
                for j, variant in self.started.items()
                for r, amount in zip(variant.resources, variant.amounts, strict=True)
            ),
            warnings=(*self.axis.warnings(), *idle_prices(self.project)),
        )

    def _timings(self) -> Ints:
        """Return the `calendar`, `pace`, `per` and `side` of the variants."""
        starting = set(self.project.calendar.start_milestones if self.axis.clock else ())
        rows = [
            (*(self.axis.timing(j, variant.mode) or ()), FIXED if j in self.started else side)
            for j, (activity, variants) in enumerate(
                zip(self.project.activities, self.choices, strict=True)
            )
            for side in [START_SIDE if starting and activity.id in starting else ANY_SIDE]
            for variant in variants
        ]
        return np.array(rows, np.int64).reshape(-1, 4).T.copy()

    def _horizon(self, arcs: Arcs, timings: Ints) -> int:
        """After the last fixed date, an efficient schedule always has work or a lag running."""
        (calendar, pace, per, _), room = timings, self.axis.room
        duration, arc = ints(variant.duration for variant in self.rows), owners(arcs.pair_first)
        if (duration * pace.astype(float)).max(initial=0) > 2**61:
            raise too_large(self.project, "times")
        longest_work, longest_lag = np.zeros((2, len(self.choices)), np.int64)
        activity = np.repeat(np.arange(len(self.choices)), ints(map(len, self.choices)))
        np.maximum.at(longest_work, activity, room(calendar, ticks_of(duration, pace, per)))
        for rows, lag in ((slice(None), arcs.lag), (arc, arcs.pair_lag)):
            np.maximum.at(longest_lag, arcs.tail[rows], room(arcs.calendar[rows], lag) * (lag > 0))
        dates = chain(
            (
                variant.release + max(0, variant.span) * bool(self.axis.clock)
                for variant in self.rows
            ),
            (capacity.ticks[-1] for capacity in self.capacities),
            (self.builder.available_from[extra.resource] for extra in self.extra_rows),
        )
        total = sum(longest_work.tolist()) + sum(longest_lag.tolist())
        return self.axis.horizon(
            dates, total, len(self.choices) * bool((arcs.tail > arcs.head).any())
        )

    def _require_exact_times(self, horizon: int) -> None:
        step = self.grid.step
        fine = [
            v.unrounded + sum(e.most * e.saved for e in v.extras) for v in self.rows if v.extras
        ]
        scaled = max(1, horizon) * step.numerator
        digits = max(scaled, step.denominator, self.builder.scales.per_tick, *fine)
        if horizon > MOST_TICKS or digits > MOST_EXACT:
            raise too_large(self.project, "times")

    def _cost_unit(self, running: RunningCosts) -> int:
        """Return the greatest common divisor of all money."""
        unit = math.gcd(
            running.divisor,
            *{variant.cost for variant in self.rows},
            *{variant.cut_cost for variant in self.rows},
            *(math.gcd(extra.unit_cost, extra.tick_cost) for extra in self.extra_rows),
        )
        return unit or self.builder.scales.money.factor

    def _variants(self, unit: int, timings: Ints) -> Variants:
        rows = self.rows
        first = ints(accumulate(map(len, self.choices), initial=0))
        return Variants(
            first=first,
            activity=owners(first),
            mode=ints(variant.mode for variant in rows),
            overtime=ints(variant.overtime for variant in rows) > 0,
            duration=ints(variant.duration for variant in rows),
            min_duration=ints(variant.min_duration for variant in rows),
            cost=ints(variant.cost // unit for variant in rows),
            cut_cost=ints(variant.cut_cost // unit for variant in rows),
            release=ints(variant.release for variant in rows),
            calendar=timings[0],
            pace=timings[1],
            per=timings[2],
            side=timings[3],
            span=ints(variant.span for variant in rows),
        )

    def _loads(self, cost_unit: int) -> tuple[Demands, Extras, list[int]]:
        """Return what is taken, each resource in its largest whole unit, and those units."""
        rows, more, count = self.rows, self.extra_rows, len(self.capacities)
        first = ints(accumulate((len(variant.amounts) for variant in rows), initial=0))
        resource = ints(chain.from_iterable(variant.resources for variant in rows))
        amount = ints(chain.from_iterable(variant.amounts for variant in rows))
        # Maps iterate in no fixed order, and seeded searches must not depend on it.
        order = np.argsort(owners(first) * count + resource)
        resource, amount = resource[order], amount[order]
        extras = Extras(
            first=ints(accumulate((len(variant.extras) for variant in rows), initial=0)),
            resource=ints(extra.resource for extra in more),
            most=ints(extra.most for extra in more),
            amount=ints(extra.amount for extra in more),
            saved=ints(extra.saved for extra in more),
            unit_cost=ints(extra.unit_cost // cost_unit for extra in more),
            tick_cost=ints(extra.tick_cost // cost_unit for extra in more),
            unrounded=ints(variant.unrounded for variant in rows),
            per_tick=self.builder.scales.per_tick,
        )
        whole = self.builder.scales.amount.factor
        unit = ints(whole if capacity.most else 0 for capacity in self.capacities)
        np.gcd.at(unit, resource, amount)
        np.gcd.at(unit, extras.resource, extras.amount)
        unit = np.maximum(unit, 1)
        demands = Demands(first, resource, amount // unit[resource])
        extras = extras._replace(amount=extras.amount // unit[extras.resource])
        return demands, extras, unit.tolist()

    def _resources(
        self,
        variants: Variants,
        demands: Demands,
        extras: Extras,
        units: list[int],
        sizes: list[int],
    ) -> tuple[Resources, list[Capacity]]:
        """Return the capacities in these units, none higher than all the work together needs."""
        most_added, count = extras.amount.astype(float) * extras.most, len(units)
        total = _total_demand(variants, *demands[:2], demands.amount.astype(float), count)
        total += _total_demand(variants, extras.first, extras.resource, most_added, count)
        if total.max(initial=0) >= MOST_EXACT:
            raise OverflowError
        capacities = [
            capacity.for_demand(int(most), unit, max(1, size))
            for capacity, most, unit, size in zip(self.capacities, total, units, sizes, strict=True)
        ]
        levels = [list(map(int, capacity.levels)) for capacity in capacities]
        resources = Resources(
            renewable=ints(r.nonrenewable for r in self.project.resources) == 0,
            binding=(ints(map(min, levels)) < total) | (ints(c.most for c in capacities) > 0),
            first=ints(accumulate(map(len, levels), initial=0)),
            time=ints(tick for capacity in capacities for tick in capacity.ticks),
            capacity=ints(chain.from_iterable(levels)),
            available_from=ints(self.builder.available_from),
        )
        return resources, capacities

    def _windows(self) -> tuple[Ints, Ints]:
        latest_start, latest_finish = np.full((2, len(self.choices)), NEVER)
        for j, activity in enumerate(self.project.activities):
            if j in self.started:
                latest_start[j] = self.started[j].release
                continue
            if activity.HasField("pinned_start"):
                latest_start[j] = self.axis.up(activity, "pinned_start")
            if activity.HasField("latest_finish"):
                latest_finish[j] = self.axis.down(activity, "latest_finish", "latest_finish")
        return latest_start, latest_finish


def _dearest(variant: Variant) -> int:
    """Return a cost that the variant never passes."""
    cost = variant.cost + abs(variant.cut_cost) * (variant.duration - variant.min_duration + 1)
    for extra in variant.extras:
        cost += extra.most * (extra.unit_cost + extra.tick_cost * (variant.duration + 1))
    return cost


def _total_demand(
    variants: Variants, first: Ints, resource: Ints, amount: Floats, count: int
) -> Floats:
    """Return for each resource the sum over activities of the most that any variant takes."""
    key = variants.activity[owners(first)] * count + resource
    order = np.argsort(key)
    starts = np.flatnonzero(np.diff(key[order], prepend=-1))
    most = np.maximum.reduceat(amount[order], starts)
    return np.bincount(resource[order][starts], most, count).astype(np.float64)
