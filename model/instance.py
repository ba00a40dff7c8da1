"""A project as integer arrays: what every solver reads.

Durations and makespans are counted in grid steps of `time_step`, and all other times in ticks. On
one calendar the two are the same; on several, see `model/clock.py`. Money is in multiples of
`cost_unit`, and each resource in a unit of its own. Tables with a `first` column are grouped: the
rows of group g are `first[g]:first[g + 1]`.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paretime.model.clock import Calendars, Clock
from paretime.model.features import Feature
from paretime.model.temporal.graph import adjacency, components

Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Floats = NDArray[np.float64]

NEVER = 2**50
"""A time beyond every schedule. A lag of `-NEVER` binds nothing."""
PAIR = 256
"""A pair of mode numbers is keyed as `tail_mode * PAIR + head_mode`."""


def ints(values: Iterable[int]) -> Ints:
    """Return the values as an array."""
    return np.fromiter(values, np.int64)


def owners(first: Ints) -> Ints:
    """Return the group of each row of a grouped table."""
    return np.repeat(np.arange(len(first) - 1), np.diff(first))


def firsts(groups: Ints, count: int) -> Ints:
    """Return the `first` column for rows that are sorted by `groups`."""
    return np.searchsorted(groups, np.arange(count + 1))


def rows_of(first: Ints, groups: Ints) -> tuple[Ints, Ints]:
    """Return the rows of the given groups, and for each the position of its group in `groups`."""
    sizes = first[groups + 1] - first[groups]
    position = np.repeat(np.arange(len(groups)), sizes)
    return np.arange(len(position)) + (first[groups] - np.cumsum(sizes) + sizes)[position], position


class Variants(NamedTuple):
    """Each activity's choosable modes, with a second row for a mode's overtime.

    A variant that lasts d ticks with x steps of each extra costs
    `cost + (duration - d) * cut_cost + sum(x * (unit_cost + d * tick_cost))`.
    Without extras, d is free from `min_duration` to `duration`; with them, it follows from x.
    """

    first: Ints
    activity: Ints
    mode: Ints
    """The mode's number, from 1."""
    overtime: Bools
    duration: Ints
    min_duration: Ints
    cost: Ints
    cut_cost: Ints
    """Per tick cut. Negative where the usage saved outweighs the price of crashing."""
    release: Ints
    """The earliest start that the window, the pin, the status time and the hire dates allow."""
    calendar: Ints
    """A row of `Instance.calendars`, or `CLOCK`."""
    pace: Ints
    per: Ints
    """A grid step of duration is `pace / per` of its calendar's working ticks."""
    side: Ints
    """Where it may stand if it takes no time; `FIXED` for all work that has started."""
    span: Ints
    """The ticks from start to finish of work that has started."""


class Demands(NamedTuple):
    """What each variant takes. An amount of 0 marks started work: a user whose load is booked."""

    first: Ints
    resource: Ints
    amount: Ints


class Extras(NamedTuple):
    """What each variant may add, in steps of the demand grid.

    The duration is `max(0, ceil((unrounded[variant] - sum(x * saved)) / per_tick))`.
    """

    first: Ints
    resource: Ints
    most: Ints
    amount: Ints
    saved: Ints
    unit_cost: Ints
    tick_cost: Ints
    unrounded: Ints
    """For each variant, in units of which `per_tick` make a tick; 0 for one without extras."""
    per_tick: int


class Arcs(NamedTuple):
    """Rules of the form `head's end >= tail's end + lag`. A maximum lag is a reversed arc."""

    tail: Ints
    head: Ints
    from_finish: Bools
    to_finish: Bools
    lag: Ints
    link: Ints
    """The index of the project's link."""
    is_max: Bools
    calendar: Ints
    """The calendar whose working ticks the lags count. A minimum lag of 0 counts on the clock."""
    pair_first: Ints
    """Groups by arc the lags that replace `lag` for a pair of modes, sorted by key."""
    pair_key: Ints
    pair_lag: Ints


class Resources(NamedTuple):
    """Capacities, with all that can be bought and less what started work takes, and hire dates."""

    renewable: Bools
    binding: Bools
    """Whether the activities together could pass the capacity. If not, it can be ignored."""
    first: Ints
    """Groups the capacity steps by resource. Each resource's first step is at time 0."""
    time: Ints
    capacity: Ints
    available_from: Ints

    @property
    def most(self) -> Ints:
        """Each resource's highest capacity."""
        return np.maximum.reduceat(self.capacity, self.first[:-1])


class Expansions(NamedTuple):
    """The resources of which capacity may have to be bought. All of them count as binding.

    With x units bought, the capacity is `(most - x) * size` below that in `Resources`, and a
    makespan of t costs `x * (unit_cost + t * tick_cost)` more.
    """

    resource: Ints
    size: Ints
    least: Ints
    """What the work that has started needs."""
    most: Ints
    unit_cost: Ints
    tick_cost: Ints


class DueGroups(NamedTuple):
    """Sets of activities whose last finish, at t, costs `max(0, late_rate * t - late_offset)`."""

    late_rate: Ints
    late_offset: Ints
    resource: Ints
    """The hired resource whose users make up the group, or -1 if its activities are listed."""
    first: Ints
    activity: Ints


NO_EXPANSIONS = Expansions(*np.zeros((6, 0), np.int64))
NO_DUE_GROUPS = DueGroups(ints(()), ints(()), ints(()), ints([0]), ints(()))


class Overhead(NamedTuple):
    """A makespan of t costs `rate * t + max(0, late_rate * t - late_offset)`."""

    rate: int
    late_rate: int
    late_offset: int


@dataclass(frozen=True, eq=False)
class Instance:
    """A compiled project. Activities and resources keep the project's order."""

    variants: Variants
    demands: Demands
    extras: Extras
    arcs: Arcs
    resources: Resources
    expansions: Expansions
    due_groups: DueGroups
    overhead: Overhead
    latest_start: Ints
    """Set by a pin or by progress; otherwise `NEVER`. A pin waits for the calendar to work."""
    latest_finish: Ints
    horizon: int
    """Every schedule is matched or beaten, in both time and cost, by one that ends by then."""
    longest: int
    """A makespan that no schedule within the horizon passes."""
    calendars: Calendars
    clock: Clock | None
    """Present if there are several calendars."""
    time_step: Fraction
    cost_unit: Fraction
    demand_step: Fraction
    resource_units: tuple[Fraction, ...]
    booked: tuple[tuple[int, int, Fraction], ...]
    """Started work: the activity, the resource, and the amount as the project counts it."""
    warnings: tuple[str, ...]

    @property
    def size(self) -> int:
        """The number of activities."""
        return len(self.latest_start)

    @property
    def is_placeable(self) -> bool:
        """Whether every activity has a variant. Solvers are given only such instances."""
        return bool(np.diff(self.variants.first).all())

    @cached_property
    def component(self) -> Ints:
        """Each activity's cycle structure, numbered so that no arc leads to a lower number."""
        tail, head = self.arcs.tail, self.arcs.head
        if (tail < head).all():
            return np.arange(self.size)
        return ints(components(adjacency(self.size, tail.tolist(), head.tolist())))

    @property
    def is_cut_off(self) -> bool:
        """Whether the horizon is the limit on years, beyond which there could be schedules."""
        return self.clock is not None and self.horizon >= self.clock.limit

    @property
    def has_cycles(self) -> bool:
        """Whether some arcs form a loop, as every maximum lag does."""
        return bool(self.component.max(initial=-1) + 1 < self.size)

    def overhead_at(self, makespan: int) -> int:
        """Return the part of the cost that depends on the makespan alone."""
        rate, late_rate, late_offset = self.overhead
        return rate * makespan + max(0, late_rate * makespan - late_offset)

    def cost_at(self, variant: Ints | slice, duration: Ints) -> Ints:
        """Return what the variants cost when they are crashed to these durations, extras aside."""
        variants = self.variants
        cut = variants.duration[variant] - duration
        return variants.cost[variant] + cut * variants.cut_cost[variant]

    @property
    def least_direct_cost(self) -> int:
        """The sum of each activity's cheapest choice."""
        crashed = self.cost_at(slice(None), self.variants.min_duration)
        return int(self.least(np.minimum(self.variants.cost, crashed)).sum())

    def suits(self, sound_for: Feature) -> bool:
        """Say whether it uses only features that an algorithm lists."""
        return self.features in sound_for

    @cached_property
    def features(self) -> Feature:
        """What it uses."""
        variants, resources = self.variants, self.resources
        used = {
            Feature.MODES: len(variants.mode) > self.size,
            Feature.LINEAR_CRASH: variants.min_duration < variants.duration,
            Feature.RESOURCE_CRASH: len(self.extras.most),
            Feature.LATEST_DATES: np.minimum(self.latest_start, self.latest_finish) < NEVER,
            Feature.MODE_RELEASES: np.diff(variants.release)[np.diff(variants.activity) == 0],
            Feature.MODE_LAGS: len(self.arcs.pair_key),
            Feature.MAX_LAGS: self.has_cycles,
            Feature.RENEWABLES: resources.binding & resources.renewable,
            Feature.NONRENEWABLES: resources.binding & ~resources.renewable,
            Feature.DUE_TIMES: len(self.due_groups.resource),
            Feature.EXPANSION: len(self.expansions.resource),
            Feature.CALENDARS: self.calendars.week,
        }
        return Feature(sum(feature.value for feature, marks in used.items() if np.any(marks)))

    def least(self, values: Ints) -> Ints:
        """Return each activity's least value, given one for each variant."""
        return np.minimum.reduceat(values, self.variants.first[:-1]) if self.size else values

    def most(self, values: Ints) -> Ints:
        """Return each activity's greatest value, given one for each variant."""
        return -self.least(-values)
