"""The checker's judgement of one activity's mode, crashing and duration, and their price."""

import math
from decimal import Decimal
from typing import NamedTuple

from paretime.model.checker.times import Times, decimal, text
from paretime.v1 import Activity, Mode, Project, Resource
from paretime.v1._errors import quoted

Added = tuple[tuple[str, Decimal], ...]
"""Units beyond the mode's demands, by resource id."""

_ZERO = Decimal(0)


class Choice(NamedTuple):
    """What follows from how one activity is done, wherever it is placed."""

    violations: list[str]
    direct: Decimal
    crashing: Decimal
    resource_cost: Decimal
    demands: dict[str, float]
    resources: list[int]
    """The index of each resource in `demands`."""


NO_CHOICE = Choice([], _ZERO, _ZERO, _ZERO, {}, [])


class Choices:
    """Judges choices for one project. Call the methods inside the `EXACT` context."""

    def __init__(
        self, project: Project, times: Times, ignore_resources: bool, is_clock: bool = False
    ) -> None:
        self._times, self._is_clock = times, is_clock
        self._resources = {resource.id: resource for resource in project.resources}
        self._index = {name: index for index, name in enumerate(self._resources)}
        self._priced = {r.id for r in project.resources if r.unit_cost or r.usage_rate}
        self._most = {r.id: math.inf if ignore_resources else _most(r) for r in project.resources}
        self._least_most = min(self._most.values(), default=0)
        self._step = decimal(project.demand_step or 0.01)
        self._status = times.up(decimal(project.status_time))

    def judge(
        self, activity: Activity, number: int, overtime: bool, duration: Decimal, added: Added
    ) -> Choice:
        """Return the choice's violations, costs and demands."""
        modes = activity.modes
        if not 1 <= number <= len(modes):
            return _refused(activity, f"has no mode {number}.")
        mode = modes[number - 1]
        if overtime and not mode.HasField("overtime"):
            return _refused(activity, f"has no overtime in mode {number}.")
        for resource, _ in added:
            if resource not in mode.resource_crash.extras:
                problem = f"does not take what mode {number} demands of {quoted(resource)}."
                return _refused(activity, problem)
        stated = mode.demands
        names = list(stated)
        demands = dict(zip(names, map(stated.__getitem__, names), strict=True))
        if 0 in demands.values():
            demands = {key: amount for key, amount in demands.items() if amount}
        for resource, units in added:
            demands[resource] = float(decimal(demands.get(resource, 0)) + units)
        if activity.HasField("progress"):
            problems = self._against_facts(activity, number, overtime, duration, added)
        else:
            problems = self._against_mode(mode, overtime, duration, added, demands)
            if activity.pinned_mode not in (0, number):
                problems.append(f"is in mode {number}, but pinned to mode {activity.pinned_mode}.")
        resource_cost = sum(
            decimal(demands[key]) * (decimal(r.unit_cost) + decimal(r.usage_rate) * duration)
            for key in self._priced and self._priced.intersection(demands)
            for r in [self._resources[key]]
        )
        return Choice(
            _refused(activity, *problems).violations if problems else [],
            decimal(mode.cost),
            self._crash_cost(mode, overtime, duration),
            Decimal(resource_cost),
            demands,
            list(map(self._index.__getitem__, demands)),
        )

    def shortest(self, mode: Mode) -> Decimal:
        """Return the mode's duration when it is crashed in full."""
        if mode.HasField("linear_crash"):
            return self._times.up(decimal(mode.linear_crash.min_duration))
        added = []
        for key, extra in mode.resource_crash.extras.items():
            room = decimal(self._most[key]) - decimal(mode.demands.get(key, 0))
            added.append(
                (key, max(_ZERO, min(decimal(extra.max_extra), room)) // self._step * self._step)
            )
        return self._duration(mode, mode.HasField("overtime"), tuple(added))

    def planned(self, activity: Activity) -> Decimal:
        """Return what started work was to take, crashed as its progress records."""
        facts = activity.progress
        added = tuple((key, decimal(units)) for key, units in facts.extra_units.items() if units)
        mode = activity.modes[(facts.mode or activity.pinned_mode or 1) - 1]
        return self._duration(mode, facts.overtime, added)

    def _duration(self, mode: Mode, overtime: bool, added: Added) -> Decimal:
        if overtime:
            return self._times.up(decimal(mode.overtime.duration))
        duration = self._times.planned(mode)
        for key, units in added:
            duration -= units * decimal(mode.resource_crash.extras[key].time_saved)
        return self._times.up(max(_ZERO, duration))

    def _against_mode(
        self, mode: Mode, overtime: bool, duration: Decimal, added: Added, demands: dict[str, float]
    ) -> list[str]:
        problems = []
        longest = self._duration(mode, overtime, added)
        shortest = self.shortest(mode) if mode.HasField("linear_crash") else longest
        if not shortest <= duration <= longest:
            span = text(longest) if shortest == longest else f"{text(shortest)} to {text(longest)}"
            problems.append(f"lasts {text(duration)}, but its mode takes {span}.")
        for key, units in added:
            most = decimal(mode.resource_crash.extras[key].max_extra)
            if not 0 <= units <= most or units % self._step:
                allowed = f"0 to {text(most)} in steps of {text(self._step)}"
                problems.append(f"adds {text(units)} of {quoted(key)}, but may add {allowed}.")
        if demands and max(demands.values()) > self._least_most:
            problems += [
                f"demands {text(amount)} of {quoted(key)}, more than its capacity ever is."
                for key, amount in demands.items()
                if amount > self._most[key]
            ]
        return problems

    def _against_facts(
        self, activity: Activity, number: int, overtime: bool, duration: Decimal, added: Added
    ) -> list[str]:
        facts, times = activity.progress, self._times
        units = {key: decimal(value) for key, value in facts.extra_units.items() if value}
        chosen = (facts.mode or activity.pinned_mode or 1, facts.overtime, units)
        if (number, overtime, dict(added)) != chosen:
            return ["does not keep the mode, overtime and extra units that its progress records."]
        if self._is_clock:
            return []  # Its calendar decides how long it runs.
        start = times.down(decimal(facts.actual_start))
        if facts.HasField("actual_finish"):
            finish = times.up(decimal(facts.actual_finish))
        elif facts.HasField("remaining_duration"):
            finish = self._status + times.up(decimal(facts.remaining_duration))
        else:
            finish = max(self._status, start + self.planned(activity))
        if duration != finish - start:
            return [f"lasts {text(duration)}, but by its progress takes {text(finish - start)}."]
        return []

    def _crash_cost(self, mode: Mode, overtime: bool, duration: Decimal) -> Decimal:
        if overtime and mode.overtime.HasField("cost"):
            return decimal(mode.overtime.cost)
        if overtime:
            return self._duration(mode, True, ()) * sum(
                decimal(amount) * decimal(self._resources[key].overtime_rate)
                for key, amount in mode.demands.items()
            )
        if mode.HasField("linear_crash"):
            cut = self._duration(mode, False, ()) - max(duration, self.shortest(mode))
            return max(_ZERO, cut) * decimal(mode.linear_crash.cost_per_time)
        return _ZERO


def _refused(activity: Activity, *problems: str) -> Choice:
    sentences = [f"Activity {quoted(activity.id)} {problem}" for problem in problems]
    return NO_CHOICE._replace(violations=sentences)


def _most(resource: Resource) -> float:
    """Return the highest capacity that the resource ever has, with all that can be bought."""
    levels = {0.0: resource.capacity if resource.HasField("capacity") else math.inf}
    levels.update((change.time, change.capacity) for change in resource.capacity_changes)
    return float(decimal(max(levels.values())) + resource.expansion.max_extra)
