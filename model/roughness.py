"""What levelling minimises: the weighted integral of each renewable resource's use, squared."""

import math
from collections.abc import Iterable
from fractions import Fraction
from functools import cache

import numpy as np

from paretime.model.clock import moment_of
from paretime.model.compiler.grid import exact
from paretime.model.compiler.scaling import MOST_EXACT, too_large
from paretime.model.instance import Instance, Ints, ints
from paretime.model.solution import Loads, Solution, finishes, load_at, loads_on
from paretime.model.validation.project import in_request
from paretime.v1 import InvalidInputError, Project


class Roughness:
    """Measures an instance's schedules exactly, in whole multiples of `unit`.

    On several calendars, time counts while the resource's own calendar works, or else the
    project's.
    """

    def __init__(self, project: Project, instance: Instance) -> None:
        self.instance, clock = instance, instance.clock
        sizes = list(instance.resource_units)
        for _, r, amount in instance.booked:
            sizes[r] = _divisor((sizes[r], amount))
        scale = [own // size for own, size in zip(instance.resource_units, sizes, strict=True)]
        booked = [(j, r, amount // sizes[r]) for j, r, amount in instance.booked]
        extras = instance.extras
        most = instance.demands.amount.sum(dtype=float) + (extras.most * 1.0) @ extras.amount
        if max(1, most) * max(scale, default=1) + sum(row[2] for row in booked) > MOST_EXACT:
            raise InvalidInputError(in_request(too_large(project, "amounts").faults))
        self.scale = ints(scale)
        """For each resource, the units of use in one of the instance's."""
        self._booked = Loads(*np.array(booked, np.int64).reshape(-1, 3).T)
        weights = [
            exact(r.levelling_weight if r.HasField("levelling_weight") else 1)
            * size**2
            * (not r.nonrenewable)
            for r, size in zip(project.resources, sizes, strict=True)
        ]
        common = _divisor(weights) or Fraction(1)
        self.weight = [weight // common for weight in weights]
        self.counts = ints(map(bool, self.weight)) > 0
        """Marks the resources that have a weight."""
        names = [resource.calendar if clock else "" for resource in project.resources]
        self._names = list(dict.fromkeys(names))
        self.calendar = ints(map(self._names.index, names))
        """For each resource, the calendar that `worked` takes."""
        tick = Fraction(clock.dates.grain, clock.named.unit("")) if clock else instance.time_step
        self.unit = common * tick
        self._worked_until = cache(self._grains_until)

    def of(self, solution: Solution) -> int:
        """Return a schedule's roughness."""
        start, finish = solution.start.astype(np.int64), finishes(self.instance, solution)
        new = loads_on(self.instance, solution, self.counts)
        new = new._replace(amount=new.amount * self.scale[new.resource])
        activity, resource, amount = map(np.concatenate, zip(new, self._booked, strict=True))
        total = 0
        for r in np.unique(resource[self.counts[resource]]).tolist():
            users = activity[resource == r]
            moments = np.union1d(start[users], finish[users])
            use = load_at(start[users], finish[users], amount[resource == r], moments[:-1])
            length = np.diff(self.worked(self.calendar[r], moments))
            total += self.weight[r] * int(use.astype(object) ** 2 @ length.astype(object))
        return total

    def worked(self, calendar: int, ticks: Ints) -> Ints:
        """Return the time that counts until each tick, from some origin."""
        if not (clock := self.instance.clock):
            return ticks
        return ints(self._worked_until(calendar, x) for x in clock.instants(ticks).tolist())

    def lengths(self, edges: Ints) -> Ints:
        """Return for each calendar the time that counts between neighbouring ticks."""
        rows = [np.diff(self.worked(calendar, edges)) for calendar in range(len(self._names))]
        return np.array(rows, np.int64).reshape(len(rows), len(edges) - 1)

    def started_use(self, edges: Ints) -> Ints:
        """Return what started work takes of each resource at each of the ticks but the last."""
        variants, (activity, resource, amount) = self.instance.variants, self._booked
        start, span = (c[variants.first[activity]] for c in (variants.release, variants.span))
        change = np.zeros((len(self.weight), len(edges) + 1), np.int64)
        np.add.at(change, (resource, edges.searchsorted(start)), amount)
        np.subtract.at(change, (resource, edges.searchsorted(start + span)), amount)
        return change.cumsum(axis=1)[:, :-2]

    def _grains_until(self, calendar: int, instant: int) -> int:
        clock = self.instance.clock
        assert clock
        days = clock.named.days(self._names[calendar])
        return days.worked(moment_of(instant)) // clock.dates.grain


def _divisor(values: Iterable[Fraction]) -> Fraction:
    """Return the greatest number of which all the values are whole multiples."""
    tops, bottoms = zip((0, 1), *(value.as_integer_ratio() for value in values), strict=True)
    return Fraction(math.gcd(*tops), math.lcm(*bottoms))
