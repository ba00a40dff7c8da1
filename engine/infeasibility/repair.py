"""Finds changes to the rules that give a request a schedule. Each is checked by solving."""

import math
from collections.abc import Callable, Collection
from fractions import Fraction
from typing import NamedTuple

from paretime import v1
from paretime.engine.infeasibility.trial import TrialResult, TrialSolver, overhead_of
from paretime.model.compiler.grid import exact, time_step
from paretime.model.instance import Instance
from paretime.model.rules.catalogue import BUDGET, CAPACITIES, FLOORS, LIMITS, PINS, Rule, Rulebook
from paretime.model.rules.editing import Changes, changed, excerpt
from paretime.model.rules.needs import RuleNeeds, amount_step

_POLISH_SECONDS = 0.1
_SLOW_TRIAL_SECONDS = 0.1


class Fix(NamedTuple):
    """Changes, and a checked schedule that they allow."""

    changes: Changes
    schedule: v1.Schedule
    is_least: bool = False
    is_checked: bool = False
    """Whether the checker saw the schedule with just these values, not with looser ones."""


class Scale(NamedTuple):
    """A rule's values, counted in steps. Step 0 is no looser than the rule as it stands."""

    origin: Fraction
    step: Fraction

    def value(self, steps: int) -> float:
        """Return the value that many steps looser."""
        return float(self.origin + steps * self.step)

    def steps(self, value: Fraction) -> int:
        """Return the fewest steps that reach the value."""
        return math.ceil((value - self.origin) / self.step)


class Repairer:
    """Tries changes to one request."""

    def __init__(self, book: Rulebook, instance: Instance, seconds: float) -> None:
        self.book, self._instance, self._seconds = book, instance, seconds

    def attempt(
        self, trials: TrialSolver, changes: Changes, known: v1.Schedule | None = None
    ) -> TrialResult:
        """Look for any schedule of the changed request, on the original's grid."""
        return trials.solve(self._variant(changes), self._seconds, known=known)

    def single(self, trials: TrialSolver, rule: Rule, conflict: Collection[Rule]) -> Fix | None:
        """Return the smallest change to one rule of the conflict that was found to be enough."""
        if rule.kind in LIMITS:
            return self.loosened(trials, {}, rule)
        if rule.kind in PINS:
            schedule = self.attempt(trials, {rule: None}).schedule
            return None if schedule is None else Fix({rule: None}, schedule)
        failing = self._too_little(trials, rule, conflict)
        value = self._scale(rule).value(failing + 1)
        result = self.attempt(trials, {rule: value})
        if result.schedule is not None:
            return Fix({rule: value}, result.schedule, is_least=True, is_checked=True)
        return self.loosened(trials, {}, rule, failing + result.is_infeasible)

    def loosened(
        self,
        trials: TrialSolver,
        others: Changes,
        rule: Rule,
        failing: int = 0,
        known: v1.Schedule | None = None,
    ) -> Fix | None:
        """Return the strictest value found for a rule, given other changes and steps that fail."""
        if rule.kind in LIMITS:
            return self._limit(trials, others, rule, known)
        schedule = known or self.attempt(trials, {**others, rule: None}).schedule
        if schedule is None:
            return None
        scale = self._scale(rule)

        def whole(value: float) -> TrialResult:
            return self.attempt(trials, {**others, rule: value})

        steps, schedule, failing = self._bisect(trials, rule, scale, whole, failing, schedule)
        is_least = steps == failing + 1 and not self._has_price(rule)
        return Fix({**others, rule: scale.value(steps)}, schedule, is_least)

    def checked(self, trials: TrialSolver, fix: Fix) -> Fix | None:
        """Solve the request just as a user would change it, and return the fix if that works."""
        request = changed(self.book.request, fix.changes)
        request.objective = self._objective()
        # A new value can change the default grid, on which the schedule may then not lie.
        same_grid = time_step(request.project) == self._instance.time_step
        is_slow = overhead_of(request) > _SLOW_TRIAL_SECONDS
        if same_grid and is_slow and fix.is_checked and not self._instance.clock:
            return fix
        seconds = _POLISH_SECONDS * (not is_slow) if same_grid else self._seconds
        schedule = trials.solve(request, seconds, best=True, known=fix.schedule).schedule
        # On several calendars a date can be loosened by less than its number shows.
        is_dated = self._instance.clock and any(map(self.book.date, fix.changes))
        is_least = fix.is_least and not is_dated
        return None if schedule is None else fix._replace(schedule=schedule, is_least=is_least)

    def _too_little(self, trials: TrialSolver, rule: Rule, conflict: Collection[Rule]) -> int:
        """Return the steps that fail for the conflict alone, which is far quicker to solve."""

        def alone(value: float | None) -> v1.SolveRequest:
            return excerpt(self.book, self._instance, conflict, {rule: value})

        def attempt(value: float) -> TrialResult:
            return trials.solve(alone(value), self._seconds)

        if self._has_price(rule) or overhead_of(dropped := alone(None)) > _SLOW_TRIAL_SECONDS:
            return 0
        if (schedule := trials.solve(dropped, self._seconds).schedule) is None:
            return 0
        return self._bisect(trials, rule, self._scale(rule), attempt, 0, schedule)[2]

    def _limit(
        self, trials: TrialSolver, others: Changes, rule: Rule, known: v1.Schedule | None
    ) -> Fix | None:
        request = self._variant({**others, rule: None})
        request.objective = v1.OBJECTIVE_COST if rule == BUDGET else v1.OBJECTIVE_MAKESPAN
        instance = None if others else self._instance
        result = trials.solve(request, 2 * self._seconds, best=True, known=known, instance=instance)
        if result.schedule is None:
            return None
        value = float(RuleNeeds(self.book, result.schedule).value(rule))
        return Fix({**others, rule: value}, result.schedule, result.is_proven, is_checked=True)

    def _bisect(
        self,
        trials: TrialSolver,
        rule: Rule,
        scale: Scale,
        attempt: Callable[[float], TrialResult],
        failing: int,
        schedule: v1.Schedule,
    ) -> tuple[int, v1.Schedule, int]:
        """Return the fewest steps found to work, their schedule, and the most proven to fail."""

        def needed(found: v1.Schedule) -> int:
            return max(failing + 1, scale.steps(RuleNeeds(self.book, found).value(rule)))

        low, high, stride = failing, needed(schedule), 0
        while high - low > 1 and trials.remaining:
            # Often the schedule needs just the least; otherwise the least is mostly a small change.
            steps = min(low + stride, (low + high) // 2) if stride else high - 1
            stride = stride or 1
            result = attempt(scale.value(steps))
            if result.schedule is not None:
                high = max(low + 1, min(steps, needed(result.schedule)))
                schedule = result.schedule
            elif result.is_infeasible or steps < high - 1 or steps == low + 1:
                low, stride = steps, stride * 8
                failing = steps if result.is_infeasible else failing
        return high, schedule, failing

    def _scale(self, rule: Rule) -> Scale:
        is_amount = rule.kind in CAPACITIES
        step = amount_step(self.book, rule.owner) if is_amount else self._instance.time_step
        step = -step if rule.kind in FLOORS else step
        return Scale(exact(self.book.value(rule)) // step * step, step)

    def _has_price(self, rule: Rule) -> bool:
        """Say whether loosening the rule costs money that a budget may not allow."""
        return (
            rule.kind == v1.RULE_KIND_CAPACITY
            and self.book.request.HasField("budget")
            and self.book.project.resources[rule.owner].holding_rate > 0
        )

    def _objective(self) -> v1.Objective.ValueType:
        wants_cost = getattr(self.book.request, "objective", None) == v1.OBJECTIVE_COST
        return v1.OBJECTIVE_COST if wants_cost else v1.OBJECTIVE_MAKESPAN

    def _variant(self, changes: Changes) -> v1.SolveRequest:
        request = changed(self.book.request, changes)
        request.project.time_step = float(self._instance.time_step)
        return request
