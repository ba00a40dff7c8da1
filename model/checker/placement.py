"""The heart of the checker: tests a placement against the original project, and prices it.

It reads only the `Project`, in decimal arithmetic of its own, so a fault in the compiler or in a
solver cannot hide here. Between calls it keeps its judgement of each activity's choice: a curve's
thousands of schedules differ in few of them.
"""

import math
from collections.abc import Iterator
from decimal import Decimal, localcontext
from typing import NamedTuple

import numpy as np

from paretime.model.checker.choices import NO_CHOICE, Added, Choice, Choices
from paretime.model.checker.links import Links
from paretime.model.checker.resources import Use, Users, measure
from paretime.model.checker.times import EXACT, Times, decimal, text
from paretime.model.instance import Bools, Floats, Ints
from paretime.v1 import Project
from paretime.v1._errors import quoted


class Placement(NamedTuple):
    """How and when each activity is done, in the project's order and its own time units."""

    mode: Ints
    overtime: Bools
    start: Floats
    finish: Floats
    added: dict[int, Added]


class Audit(NamedTuple):
    """The findings. The figures mean something only if there are no violations."""

    violations: list[str]
    warnings: list[str]
    makespan: Decimal
    cost: dict[str, Decimal]
    """The fields of `v1.Cost`."""
    uses: list[Use]
    choices: list[Choice]


class Auditor:
    """Audits placements of one valid project. Not thread-safe."""

    def __init__(self, project: Project, *, ignore_resources: bool = False) -> None:
        self.project, self._ignore_resources = project, ignore_resources
        activities = project.activities
        with localcontext(EXACT):
            self._times = times = Times(project)
            self._judge = Choices(project, times, ignore_resources)
            self._links = Links(project, times, self._judge)
            self._fixed = np.array([self._fixed_start(j) for j in range(len(activities))], float)
        self._is_new = np.array([not a.HasField("progress") for a in activities], bool)
        self._earliest = np.array([a.earliest_start for a in activities], float)
        latest = [a.latest_finish if a.HasField("latest_finish") else math.inf for a in activities]
        self._latest = np.array(latest, float)
        self._keys = np.full((3, len(activities)), -1)
        self._added: dict[int, Added] = {}
        self._choices = [NO_CHOICE] * len(activities)
        self._judged: dict[tuple[object, ...], Choice] = {}
        self._faulty: set[int] = set()
        self._sums = [Decimal(0)] * 3
        self._amounts = np.zeros((len(project.resources), len(activities)))

    def audit(self, placement: Placement) -> Audit:
        """Return everything that the placement breaks, and what it costs."""
        with localcontext(EXACT):
            start, finish = self._ticks(placement.start), self._ticks(placement.finish)
            misplaced = np.flatnonzero((start < 0) | (finish < start)).tolist()
            if misplaced:
                violations = [self._misplaced(j, placement) for j in misplaced]
                return Audit(violations, [], Decimal(0), {}, [], [])
            self._update_choices(placement, finish - start)
            violations = [v for j in sorted(self._faulty) for v in self._choices[j].violations]
            broken, warnings = self._links.test(placement.mode, start, finish)
            violations += broken
            for j, problem in self._window_problems(placement):
                sentence = f"Activity {quoted(self.project.activities[j].id)} {problem}"
                if self._is_new[j] or problem.endswith("progress"):
                    violations.append(f"{sentence}.")
                else:
                    warnings.append(f"{sentence}: that has happened, so the rule is waived.")
            uses = [self._use(r, placement) for r in range(len(self._amounts))]
            violations += [sentence for use in uses for sentence in use.violations]
            warnings += [sentence for use in uses for sentence in use.warnings]
            makespan = decimal(placement.finish.max(initial=0))
            cost = self._cost(makespan, uses)
            return Audit(violations, warnings, makespan, cost, uses, list(self._choices))

    def float_problems(self, placement: Placement, floats: Floats) -> list[tuple[int, str]]:
        """Test the floats of the placement that was audited last.

        With all of them used up the schedule must hold, and something must hold each activity.
        """
        with localcontext(EXACT):
            slip = self._ticks(floats)
            start, finish = (self._ticks(t) + slip for t in (placement.start, placement.finish))
            top, bottom = map(float, self._times.step.as_integer_ratio())
            late = placement._replace(start=start * top / bottom, finish=finish * top / bottom)
            broken, end = self.audit(late).violations, placement.finish.max(initial=0)
            if broken or (slip < 0).any() or (late.finish > end).any():
                j = int(np.argmax((slip < 0) | (late.finish > end) | (slip > 0) * bool(broken)))
                return [
                    (j, f"or another has too much float. {(broken or ['That is late.'])[0][:-1]}")
                ]
            later = (finish + 1) * top / bottom
            held = (later > np.minimum(end, self._latest)) | ~np.isnan(self._fixed)
            held |= self._links.holds(placement.mode, start, finish)
        for amounts, resource in zip(self._amounts, self.project.resources, strict=True):
            users = np.flatnonzero(amounts)
            changes = [change.time for change in resource.capacity_changes]
            events = np.sort(np.concatenate((late.start[users], changes, [np.inf])))
            held[users] |= events[np.searchsorted(events, late.finish[users])] < later[users]
        return [(j, "has more float than is stated") for j in np.flatnonzero(~held).tolist()]

    def _fixed_start(self, j: int) -> float:
        activity = self.project.activities[j]
        if activity.HasField("progress"):
            return float(self._times.down(decimal(activity.progress.actual_start)))
        if activity.HasField("pinned_start"):
            return float(self._times.up(decimal(activity.pinned_start)))
        return math.nan

    def _ticks(self, times: Floats) -> Ints:
        """Return the times in grid steps, and -1 for those that are not exactly on the grid."""
        top, bottom = map(float, self._times.step.as_integer_ratio())
        with np.errstate(over="ignore", invalid="ignore"):
            ticks = np.rint(times * bottom / top)
            sound = (ticks * top / bottom == times) & (np.abs(ticks) < 2**53)
        return np.where(sound, ticks, -1).astype(np.int64)

    def _misplaced(self, j: int, placement: Placement) -> str:
        return (
            f"Activity {quoted(self.project.activities[j].id)} runs from "
            f"{text(placement.start[j])} to {text(placement.finish[j])}, but must run forward, "
            f"from 0 on, and on the grid of {text(self._times.step)}."
        )

    def _update_choices(self, placement: Placement, length: Ints) -> None:
        keys = np.stack((placement.mode, placement.overtime, length))
        changed = set(np.flatnonzero((keys != self._keys).any(axis=0)).tolist())
        changed.update(j for j, _ in placement.added.items() ^ self._added.items())
        self._keys, self._added = keys, placement.added
        direct, crashing, resources = self._sums
        order = list(changed)
        for j, (mode, overtime, ticks) in zip(order, keys[:, order].T.tolist(), strict=True):
            key = (j, mode, overtime, ticks, added := placement.added.get(j, ()))
            old, new = self._choices[j], self._judged.get(key)
            if new is None:
                activity, duration = self.project.activities[j], ticks * self._times.step
                new = self._judge.judge(activity, mode, bool(overtime), duration, added)
                self._judged[key] = new
            self._choices[j] = new
            direct += new.direct - old.direct
            crashing += new.crashing - old.crashing
            resources += new.resource_cost - old.resource_cost
            (self._faulty.add if new.violations else self._faulty.discard)(j)
            if old.resources:
                self._amounts[:, j] = 0
            if new.resources:
                self._amounts[new.resources, j] = list(new.demands.values())
        self._sums = [direct, crashing, resources]

    def _window_problems(self, placement: Placement) -> Iterator[tuple[int, str]]:
        start, finish, fixed = placement.start, placement.finish, self._fixed
        for j in np.flatnonzero((start != fixed) & ~np.isnan(fixed)).tolist():
            source = "pin" if self._is_new[j] else "progress"
            yield j, f"starts at {text(start[j])}, not at the {text(fixed[j])} of its {source}"
        for j in np.flatnonzero(start < self._earliest).tolist():
            limit = text(self._earliest[j])
            yield j, f"starts at {text(start[j])}, before its earliest_start {limit}"
        for j in np.flatnonzero(finish > self._latest).tolist():
            limit = text(self._latest[j])
            yield j, f"finishes at {text(finish[j])}, after its latest_finish {limit}"
        status = self.project.status_time
        for j in np.flatnonzero((start < status) & self._is_new).tolist():
            yield j, f"starts at {text(start[j])}, before the status_time of {text(status)}"
        for amounts, resource in zip(self._amounts, self.project.resources, strict=True):
            if arrival := resource.available_from:
                for j in np.flatnonzero((start < arrival) & (amounts > 0)).tolist():
                    hire = f"{quoted(resource.id)} is available from {text(arrival)}"
                    yield j, f"starts at {text(start[j])}, but {hire}"

    def _use(self, r: int, placement: Placement) -> Use:
        j = np.flatnonzero(self._amounts[r])
        users = Users(placement.start[j], placement.finish[j], self._amounts[r, j], self._is_new[j])
        return measure(self.project.resources[r], users, self._ignore_resources)

    def _cost(self, makespan: Decimal, uses: list[Use]) -> dict[str, Decimal]:
        project = self.project
        rate, penalties = decimal(project.indirect_cost), Decimal(0)
        if project.HasField("due"):
            penalties += decimal(project.late_penalty) * max(
                Decimal(0), makespan - decimal(project.due)
            )
        for resource, use in zip(project.resources, uses, strict=True):
            rate += decimal(resource.holding_rate) * decimal(resource.capacity)
            penalties += decimal(resource.late_penalty) * use.lateness
        parts = dict(zip(("direct", "crashing", "resources"), self._sums, strict=True))
        parts.update(indirect=rate * makespan, penalties=penalties)
        return {"total": sum(parts.values(), Decimal(0)), **parts}
