"""The heart of the checker: tests a placement against the original project, and prices it.

It reads only the `Project`, in decimal arithmetic of its own, so a fault in the compiler or in a
solver cannot hide here. Between calls it keeps its judgement of each activity's choice: a curve's
thousands of schedules differ in few of them.
"""

import math
from collections.abc import Iterator
from decimal import Decimal, localcontext
from itertools import chain
from typing import NamedTuple

import numpy as np

from paretime.model.checker.axis import Axis, Placement
from paretime.model.checker.calendars import Calendars
from paretime.model.checker.choices import NO_CHOICE, Added, Choice, Choices
from paretime.model.checker.clock import ClockAxis
from paretime.model.checker.lateness import NOTHING_LATE, DueTimes, Lateness, late_by
from paretime.model.checker.links import Links
from paretime.model.checker.resources import Use, Users, measure
from paretime.model.checker.times import EXACT, decimal, text
from paretime.model.instance import Floats, Ints
from paretime.v1 import Project
from paretime.v1._errors import quoted


class Audit(NamedTuple):
    """The findings. The figures mean something only if there are no violations."""

    violations: list[str]
    warnings: list[str]
    makespan: Decimal
    cost: dict[str, Decimal]
    """The fields of `v1.Cost`."""
    uses: list[Use]
    choices: list[Choice]
    numbers: tuple[Floats, Floats]
    """The starts and finishes, as a schedule states them."""
    durations: Ints
    """The work, in grid steps."""
    lateness: Lateness = NOTHING_LATE


class Auditor:
    """Audits placements of one valid project. Not thread-safe."""

    def __init__(self, project: Project, *, ignore_resources: bool = False) -> None:
        calendars = Calendars(project) if project.HasField("calendar") else None
        with localcontext(EXACT):
            is_clock = calendars is not None and calendars.are_several
            self.axis = axis = (
                ClockAxis(project, calendars)
                if calendars and is_clock
                else Axis(project, calendars)
            )
            self.project = project = axis.project
            self.ignore_resources, self._times = ignore_resources, axis.times
            self._judge = Choices(project, axis.times, ignore_resources, is_clock)
            self.links, activities = Links(axis, self._judge), project.activities
            self.fixed = np.array(list(map(axis.fixed_start, activities)), float)
            held = (decimal(r.holding_rate) * decimal(r.capacity) for r in project.resources)
            self._rate = sum(held, decimal(project.indirect_cost))
        self.has_finished = np.array(
            [a.progress.HasField("actual_finish") for a in activities], bool
        )
        self.is_new = np.array([not a.HasField("progress") for a in activities], bool)
        self.is_pinned = np.array([a.HasField("pinned_start") for a in activities], bool)
        self.earliest = np.array([a.earliest_start for a in activities], float)
        latest = [a.latest_finish if a.HasField("latest_finish") else math.inf for a in activities]
        self.latest = np.array(latest, float)
        self.due_times = DueTimes(project)
        self._most_extra = [resource.expansion.max_extra for resource in project.resources]
        self._bought = self._most_extra
        self._keys = np.full((3, len(activities)), -1)
        self._added: dict[int, Added] = {}
        self._choices = [NO_CHOICE] * len(activities)
        self._judged: dict[tuple[object, ...], Choice] = {}
        self._faulty: set[int] = set()
        self._sums = [Decimal(0)] * 3
        self.amounts = np.zeros((len(project.resources), len(activities)))

    def audit(self, placement: Placement) -> Audit:
        """Return everything that the placement breaks, and what it costs."""
        with localcontext(EXACT):
            start, finish = self.axis.whole(placement.start), self.axis.whole(placement.finish)
            misplaced = np.flatnonzero((start < 0) | (finish < start)).tolist()
            if misplaced:
                violations = [self._misplaced(j, placement) for j in misplaced]
                return Audit(
                    violations,
                    [],
                    Decimal(0),
                    {},
                    [],
                    [],
                    (placement.start, placement.finish),
                    start,
                )
            self._update_choices(placement, work := self.axis.durations(placement, start, finish))
            violations = [v for j in sorted(self._faulty) for v in self._choices[j].violations]
            broken, warnings = self.links.test(placement.mode, start, finish)
            violations += broken
            for j, problem in (*self.axis.problems(self._judge), *self._window_problems(placement)):
                sentence = f"Activity {quoted(self.project.activities[j].id)} {problem}"
                if self.is_new[j] or problem.endswith("progress"):
                    violations.append(f"{sentence}.")
                else:
                    warnings.append(f"{sentence}: that has happened, so the rule is waived.")
            numbers = self.axis.numbers(placement)
            uses = self._uses(placement, numbers[1], self._most_extra)
            self._bought = [use.extra for use in uses]
            violations += [sentence for use in uses for sentence in use.violations]
            warnings += [sentence for use in uses for sentence in use.warnings]
            makespan = decimal(numbers[1].max(initial=0))
            late, choices = self.due_times.lateness(numbers[1]), list(self._choices)
            cost = self._cost(makespan, uses, late.penalties)
            return Audit(violations, warnings, makespan, cost, uses, choices, numbers, work, late)

    def overloads(self, placement: Placement) -> list[str]:
        """Return what the last audit's choices would overload at these times, buying no more."""
        uses = self._uses(placement, placement.finish, self._bought)
        return [sentence for use in uses for sentence in use.violations]

    def choice(self, j: int, mode: int, overtime: int, steps: int, added: Added = ()) -> Choice:
        """Return the judgement of one activity's choice. Call it inside the `EXACT` context."""
        key = (j, mode, overtime, steps, added)
        if (choice := self._judged.get(key)) is None:
            activity, duration = self.project.activities[j], steps * self._times.step
            choice = self._judge.judge(activity, mode, bool(overtime), duration, added)
            self._judged[key] = choice
        return choice

    def running_costs(self, makespan: Decimal) -> tuple[Decimal, Decimal]:
        """Return the indirect cost and the project's own penalty, inside the `EXACT` context."""
        project = self.project
        return self._rate * makespan, decimal(project.late_penalty) * late_by(project, makespan)

    def _misplaced(self, j: int, placement: Placement) -> str:
        name, shown = quoted(self.project.activities[j].id), self.axis.text
        grid = f"from 0 on, and on the grid of {text(self._times.step)}"
        where = "between valid dates from the project's start on" if self.axis.is_clock else grid
        since, until = shown(placement.start[j]), shown(placement.finish[j])
        return f"Activity {name} runs from {since} to {until}, but must run forward, {where}."

    def _update_choices(self, placement: Placement, length: Ints) -> None:
        keys = np.stack((placement.mode, placement.overtime, length))
        changed = set(np.flatnonzero((keys != self._keys).any(axis=0)).tolist())
        changed.update(j for j, _ in placement.added.items() ^ self._added.items())
        self._keys, self._added = keys, placement.added
        direct, crashing, resources = self._sums
        order = list(changed)
        for j, (mode, overtime, ticks) in zip(order, keys[:, order].T.tolist(), strict=True):
            old = self._choices[j]
            new = self.choice(j, mode, overtime, ticks, placement.added.get(j, ()))
            self._choices[j] = new
            direct += new.direct - old.direct
            crashing += new.crashing - old.crashing
            resources += new.resource_cost - old.resource_cost
            (self._faulty.add if new.violations else self._faulty.discard)(j)
        self._sums = [direct, crashing, resources]
        if len(self.amounts):
            self._update_amounts(order)

    def _update_amounts(self, changed: list[int]) -> None:
        choices = [self._choices[j] for j in changed]
        rows = np.fromiter(chain.from_iterable(c.resources for c in choices), np.int64)
        amounts = np.fromiter(chain.from_iterable(c.demands.values() for c in choices), float)
        columns = np.array(changed, np.int64)
        self.amounts[:, columns] = 0
        self.amounts[rows, columns.repeat([len(c.resources) for c in choices])] = amounts

    def _window_problems(self, placement: Placement) -> Iterator[tuple[int, str]]:
        start, finish, fixed, text = placement.start, placement.finish, self.fixed, self.axis.text
        for j in np.flatnonzero((start != fixed) & ~np.isnan(fixed)).tolist():
            source = "pin" if self.is_new[j] else "progress"
            yield j, f"starts at {text(start[j])}, not at the {text(fixed[j])} of its {source}"
        for j in np.flatnonzero(start < self.earliest).tolist():
            limit = text(self.earliest[j])
            yield j, f"starts at {text(start[j])}, before its earliest_start {limit}"
        for j in np.flatnonzero(finish > self.latest).tolist():
            limit = text(self.latest[j])
            yield j, f"finishes at {text(finish[j])}, after its latest_finish {limit}"
        status = self.project.status_time
        for j in np.flatnonzero((start < status) & self.is_new).tolist():
            yield j, f"starts at {text(start[j])}, before the status_time of {text(status)}"
        for amounts, resource in zip(self.amounts, self.project.resources, strict=True):
            if arrival := resource.available_from:
                for j in np.flatnonzero((start < arrival) & (amounts > 0)).tolist():
                    hire = f"{quoted(resource.id)} is available from {text(arrival)}"
                    yield j, f"starts at {text(start[j])}, but {hire}"

    def _uses(self, placement: Placement, finishes: Floats, most_extra: list[int]) -> list[Use]:
        uses = []
        for resource, amounts, most in zip(
            self.project.resources, self.amounts, most_extra, strict=True
        ):
            j = np.flatnonzero(amounts)
            ends, last_use = (placement.start[j], placement.finish[j]), finishes[j].max(initial=0)
            users = Users(*ends, amounts[j], self.is_new[j], last_use)
            uses.append(measure(resource, users, most, self.ignore_resources, self.axis))
        return uses

    def _cost(self, makespan: Decimal, uses: list[Use], penalties: Decimal) -> dict[str, Decimal]:
        project = self.project
        parts = dict(zip(("direct", "crashing", "resources"), self._sums, strict=True))
        indirect, own = self.running_costs(makespan)
        penalties += own
        for resource, use in zip(project.resources, uses, strict=True):
            penalties += decimal(resource.late_penalty) * use.lateness
            if use.extra:
                once, by_time = resource.expansion.cost_per_unit, resource.expansion.cost_per_time
                parts["resources"] += use.extra * (decimal(once) + decimal(by_time) * makespan)
        parts.update(indirect=indirect, penalties=penalties)
        return {"total": sum(parts.values(), Decimal(0)), **parts}
