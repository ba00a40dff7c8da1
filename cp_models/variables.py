"""The decision variables: one interval an activity, tied to exactly one variant."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from paretime.model.instance import Instance, Ints, ints
from paretime.model.solution import Solution, finishes, priced, purchases
from paretime.model.temporal.critical_path import TimeWindows

Expression = Any
"""A whole number, a variable or a linear expression."""
Hinted = int | Callable[[], int]
"""A variable's value in the hint. A function is called only if there is a hint."""


class Frozen(NamedTuple):
    """Marks the activities that keep a schedule's choices while the others are solved again."""

    solution: Solution
    stays: Sequence[bool]
    """Keeps its start too."""
    slides: Sequence[bool]
    """Moves together with the others that slide."""


class Activity(NamedTuple):
    """One activity's variables. Whatever cannot vary is a plain number."""

    start: Expression
    size: Expression
    end: Expression
    duration: Expression
    """Its work in grid steps. On one calendar that is its size."""
    chosen: dict[int, Expression]
    """A literal for each variant."""
    cut: dict[int, Expression]
    """For each variant that can be crashed by degrees, the ticks cut; 0 unless it is chosen."""
    extra: dict[int, Expression]
    """For each row of the extras, the steps added."""
    demand: dict[int, dict[int, int]]
    """For each resource, the amount that each variant demands."""


class _Model(cp_model.CpModel):
    def _add_pre_pep8_methods(self) -> None:
        """Skip the old spellings, which take a millisecond to set up for every model."""


class Variables:
    """Creates a model's variables, and hints each with its value in a known schedule."""

    def __init__(self, instance: Instance, hint: Solution | None) -> None:
        self.instance, self.hint = instance, hint
        self.model = _Model()
        self.activities: list[Activity] = []
        self.bought: list[Expression] = []
        """The units of each expansion."""
        self._values: dict[int, int] = {}
        self._ranges: dict[int, tuple[int, int]] = {}
        self._finishes = finishes(instance, hint) if hint else None

    def integer(self, low: int, high: int, hinted: Hinted) -> Expression:
        """Return a new variable, or a number if it has only one value."""
        if low == high:
            return low
        variable = self.model.new_int_var(low, high, "")
        self._ranges[variable.index] = low, high
        return self._hinted(variable, hinted)

    def domain(self, integer: Expression) -> Ints:
        """Return all the values that a result of `integer` can have."""
        low, high = (integer, integer) if isinstance(integer, int) else self._ranges[integer.index]
        return np.arange(low, high + 1)

    def any_of(self, literals: list[Expression]) -> Expression:
        """Return a literal for one of several, of which no two can be true."""
        if len(literals) == 1:
            return literals[0]
        literal = self.literal(lambda: self.value(sum(literals)))
        self.model.add(sum(literals) == literal)
        return literal

    def literal(self, hinted: Hinted) -> Expression:
        """Return a new Boolean variable."""
        return self._hinted(self.model.new_bool_var(""), hinted)

    def equal_to(self, expression: Expression, values: Sequence[int] | range) -> Expression:
        """Return a variable that equals the expression, which takes only the given values."""
        if isinstance(expression, int) or len(values) == 1:
            return expression if isinstance(expression, int) else values[0]
        if isinstance(values, range):
            domain = cp_model.Domain(values[0], values[-1])
        else:
            domain = cp_model.Domain.from_values(list(values))
        variable = self.model.new_int_var_from_domain(domain, "")
        self.model.add(variable == expression)
        return self._hinted(variable, lambda: self.value(expression))

    def value(self, expression: Expression) -> int:
        """Return an expression's value in the hint."""
        if isinstance(expression, int):
            return expression
        flat = cp_model.FlatIntExpr(expression)
        terms = zip(flat.vars, flat.coeffs, strict=True)
        return int(flat.offset + sum(self._values[v.index] * c for v, c in terms))

    def add_free(self, j: int, windows: TimeWindows, deadline: int, reach: int) -> None:
        """Add an activity that is all open. Work ends by `deadline`, and milestones by `reach`."""
        instance, hint = self.instance, self.hint
        variants, extras = instance.variants, instance.extras
        rows = range(variants.first[j], variants.first[j + 1])
        given = (hint.variant[j], hint.start[j], hint.duration[j]) if hint else (0, 0, 0)
        variant, begin, length = given
        chosen = {w: self.literal(w == variant) if len(rows) > 1 else 1 for w in rows}
        if len(rows) > 1:
            self.model.add_exactly_one(chosen.values())
        longest, shortest = variants.duration[rows].tolist(), variants.min_duration[rows].tolist()
        cut = {
            w: self.integer(0, most - least, (w == variant) * (most - int(length)))
            for w, most, least in zip(rows, longest, shortest, strict=True)
            if most > least
        }
        extra = {
            e: self.integer(0, int(extras.most[e]), int(hint.extra[e]) if hint else 0)
            for e in range(extras.first[rows.start], extras.first[rows.stop])
        }
        sizes = range(min(shortest), max(longest) + 1) if cut else sorted(set(longest))
        size = self.equal_to(weighted(list(chosen.values()), longest) - sum(cut.values()), sizes)
        duration, pin = size, reach if instance.clock else instance.latest_start[j]
        latest = min(pin, reach, deadline - windows.after_start[j])
        start = self._time(windows.earliest_start[j], latest, int(begin))
        latest = min(instance.latest_finish[j], reach, deadline - windows.after_finish[j])
        finish = 0 if self._finishes is None else int(self._finishes[j])
        if instance.clock:
            size = self.integer(
                0, max(0, int(latest - windows.earliest_start[j])), finish - int(begin)
            )
        if isinstance(size, int) and not instance.clock:
            end = start + size
            if instance.latest_finish[j] < deadline:
                self.model.add(end <= int(latest))
        else:
            end = self._time(windows.earliest_finish[j], latest, finish)
            self.model.add(start + size == end)
        self.activities.append(
            Activity(start, size, end, duration, chosen, cut, extra, self._demand(rows))
        )

    def add_frozen(self, j: int, solution: Solution, shift: Expression) -> None:
        """Add an activity that keeps its choices, and its start but for `shift`."""
        extras, w, size = self.instance.extras, int(solution.variant[j]), int(solution.duration[j])
        start = int(solution.start[j]) + shift
        cut = {w: int(self.instance.variants.duration[w]) - size}
        extra = {e: int(solution.extra[e]) for e in range(extras.first[w], extras.first[w + 1])}
        demand = self._demand(range(w, w + 1))
        self.activities.append(
            Activity(start, size, start + size, size, {w: 1}, cut, extra, demand)
        )

    def add_purchases(self) -> None:
        """Add the capacity that is bought."""
        expansions = self.instance.expansions
        hinted = purchases(self.instance, self.hint) if self.hint else expansions.most
        columns = (column.tolist() for column in (expansions.least, expansions.most, hinted))
        self.bought = list(map(self.integer, *columns))

    def read(self, value: Callable[[Expression], int], found_by: str) -> Solution:
        """Return the schedule in which the variables have these values."""
        extra = ints([0] * len(self.instance.extras.most))
        for activity in self.activities:
            for e, steps in activity.extra.items():
                extra[e] = value(steps)
        variant = ints(next(w for w, x in a.chosen.items() if value(x)) for a in self.activities)
        start = ints(value(activity.start) for activity in self.activities)
        duration = ints(value(activity.duration) for activity in self.activities)
        return priced(self.instance, variant, start, duration, extra, found_by)

    def _time(self, earliest: int, latest: int, hinted: Hinted) -> Expression:
        if latest < earliest:
            self.model.add(False)
        return self.integer(int(earliest), int(max(earliest, latest)), hinted)

    def _demand(self, rows: range) -> dict[int, dict[int, int]]:
        demands = self.instance.demands
        table: dict[int, dict[int, int]] = defaultdict(dict)
        for w in rows:
            own = slice(demands.first[w], demands.first[w + 1])
            for r, amount in zip(
                demands.resource[own].tolist(), demands.amount[own].tolist(), strict=True
            ):
                table[r][w] = amount
        return dict(table)

    def _hinted(self, variable: cp_model.IntVar, hinted: Hinted) -> cp_model.IntVar:
        # CP-SAT starts from a hint only if every variable has one.
        if self.hint is not None:
            self._values[variable.index] = value = int(hinted() if callable(hinted) else hinted)
            self.model.add_hint(variable, value)
        return variable


def require(variables: Variables, rule: Any, *conditions: Expression) -> None:
    """Add a linear rule that holds where all the literals do. Any of them may be a constant."""
    if rule is True or any(isinstance(literal, int) and not literal for literal in conditions):
        return
    literals = [literal for literal in conditions if not isinstance(literal, int)]
    if rule is False:
        variables.model.add_bool_or([~literal for literal in literals])
    elif literals:
        variables.model.add(rule).only_enforce_if(literals)
    else:
        variables.model.add(rule)


def weighted(terms: Sequence[Expression], weights: Sequence[int]) -> Expression:
    """Return the weighted sum; a plain number if all the terms are."""
    if all(isinstance(term, int) for term in terms):
        return sum(term * weight for term, weight in zip(terms, weights, strict=True))
    return cp_model.LinearExpr.weighted_sum(terms, weights)
