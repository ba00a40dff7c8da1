"""Finds what is scarce, from the linear program in which modes mix and work flows like a fluid."""

from collections.abc import Iterable, Sequence

import numpy as np
from ortools.linear_solver import pywraplp

from paretime.model.features import Feature
from paretime.model.instance import NEVER, Floats, Instance, rows_of
from paretime.model.search.shadow_prices import ShadowPrices
from paretime.model.search.stop import Stop
from paretime.model.temporal.critical_path import end_arcs

_MOST_ENTRIES = 40_000
_ENDLESS = float("inf")
_STRETCHES = (1.0, 1.15, 1.35)
"""Guesses at how much longer than its critical path waiting makes a schedule."""
_FILL = 0.92
"""The share of a renewable capacity that a good schedule manages to use."""
_FRICTION = 0.05


def shadow_prices(instance: Instance, money: Sequence[float], stop: Stop) -> list[ShadowPrices]:
    """Return the shadow prices for each price of money; even ones where the program is too slow."""
    variants = instance.variants
    entries = len(instance.demands.amount) + 3 * len(instance.arcs.lag) + 2 * len(variants.cost)
    has_choice = instance.features & (Feature.MODES | Feature.LINEAR_CRASH)
    program = _Program(instance) if has_choice and entries <= _MOST_ENTRIES and not stop() else None
    return [(program and program.prices(m, stop)) or even_prices(instance, m) for m in money]


def even_prices(instance: Instance, money: float) -> ShadowPrices:
    """Return prices that take every binding resource to be equally scarce."""
    resources = instance.resources
    serial = instance.least(instance.variants.duration).sum() / np.sqrt(instance.size)
    price = resources.binding / _capacities(instance) / max(1, resources.binding.sum())
    duration = np.full(instance.size, 0.2 / np.sqrt(instance.size))
    return ShadowPrices(money, price * np.where(resources.renewable, 1, serial), duration)


def _capacities(instance: Instance) -> Floats:
    return np.maximum(1.0, instance.resources.most)


class _Program:
    """Minimises makespan plus priced cost. Time is scaled so that a mean duration is 1."""

    def __init__(self, instance: Instance) -> None:
        self._instance, variants, n = instance, instance.variants, instance.size
        self._lp = lp = pywraplp.Solver.CreateSolver("GLOP")
        # Without preprocessing, each solve starts from the basis of the one before.
        lp.SetSolverSpecificParametersAsString("use_preprocessing: false")
        self._unit = max(1.0, float(variants.duration.mean()))
        # A column for each variant, and another for each that can be crashed, crashed in full.
        crashable = np.flatnonzero(variants.min_duration < variants.duration)
        self._variant = np.concatenate((np.arange(len(variants.cost)), crashable))
        duration = np.concatenate((variants.duration, variants.min_duration[crashable]))
        self._cost = instance.cost_at(self._variant, duration)
        self._length = duration / self._unit
        self._share = [lp.NumVar(0, _ENDLESS, "") for _ in self._variant]
        self._path, self._makespan = lp.NumVar(0, _ENDLESS, ""), lp.NumVar(0, _ENDLESS, "")
        self._stretch = self._row(0, _ENDLESS, [(self._makespan, 1)])
        self._lasts = self._add_network()
        self._crowding = _FRICTION / np.sqrt(n)
        loaded = instance.resources.binding & instance.resources.renewable
        self._friction = _FRICTION * loaded / max(1, loaded.sum())
        self._limits, self._load = self._add_resources()

    def prices(self, money: float, stop: Stop) -> ShadowPrices | None:
        """Return the dual values, averaged over a few guesses of how long waiting makes a path."""
        instance, objective = self._instance, self._lp.Objective()
        objective.SetCoefficient(self._makespan, 1)
        # A little weight on every duration and load stands for the waiting that a fluid never does.
        weights = self._crowding * self._length + self._load + money / self._unit * self._cost
        for variable, weight in zip(self._share, weights.tolist(), strict=True):
            objective.SetCoefficient(variable, weight)
        resource, duration = np.zeros(len(self._friction)), np.zeros(instance.size)
        for stretch in _STRETCHES:
            self._stretch.SetCoefficient(self._path, -stretch)
            self._lp.SetTimeLimit(int(1000 * min(stop.remaining, 60)) + 1)
            if stop() or self._lp.Solve() != self._lp.OPTIMAL:
                return None
            resource[list(self._limits)] += [limit.dual_value() for limit in self._limits.values()]
            duration += [last.dual_value() for last in self._lasts]
        resource = (resource / len(_STRETCHES) + self._friction) / _capacities(instance)
        resource *= np.where(instance.resources.renewable, 1, self._unit)
        return ShadowPrices(money, resource, duration / len(_STRETCHES) + self._crowding)

    def _add_network(self) -> list[pywraplp.Constraint]:
        """Add the modes and the arcs, and return the rows that set each activity's duration."""
        instance, arcs, n = self._instance, self._instance.arcs, self._instance.size
        ends = [self._lp.NumVar(0, _ENDLESS, "") for _ in range(2 * n)]
        wholes = [self._row(1, 1, []) for _ in range(n)]
        lasts = [self._row(0, 0, [(ends[n + j], 1), (ends[j], -1)]) for j in range(n)]
        activities = instance.variants.activity[self._variant].tolist()
        for share, j, length in zip(self._share, activities, self._length.tolist(), strict=True):
            wholes[j].SetCoefficient(share, 1)
            lasts[j].SetCoefficient(share, -length)
        for j in np.setdiff1d(np.arange(n), arcs.tail[arcs.from_finish & (arcs.lag >= 0)]).tolist():
            self._row(0, _ENDLESS, [(self._path, 1), (ends[n + j], -1)])
        pace = instance.longest / max(1, instance.horizon)
        columns = (column[: len(arcs.lag)] for column in end_arcs(instance))
        for tail, head, lag in zip(*(column.tolist() for column in columns), strict=True):
            if lag > -NEVER:
                self._row(lag * pace / self._unit, _ENDLESS, [(ends[head], 1), (ends[tail], -1)])
        return lasts

    def _add_resources(self) -> tuple[dict[int, pywraplp.Constraint], Floats]:
        """Add a row for each binding resource. Return those, and each column's friction."""
        demands, resources = self._instance.demands, self._instance.resources
        limits = {
            r: self._row(0, _ENDLESS, [(self._makespan, _FILL)])
            if resources.renewable[r]
            else self._row(-1, _ENDLESS, [])
            for r in np.flatnonzero(resources.binding).tolist()
        }
        rows, column = rows_of(demands.first, self._variant)
        resource = demands.resource[rows]
        taken = demands.amount[rows] / _capacities(self._instance)[resource]
        taken *= np.where(resources.renewable[resource], self._length[column], 1)
        for k, r, amount in zip(column.tolist(), resource.tolist(), taken.tolist(), strict=True):
            if r in limits:
                limits[r].SetCoefficient(self._share[k], -amount)
        friction = np.bincount(column, taken * self._friction[resource], len(self._variant))
        return limits, friction.astype(np.float64)

    def _row(
        self, low: float, high: float, terms: Iterable[tuple[pywraplp.Variable, float]]
    ) -> pywraplp.Constraint:
        constraint = self._lp.Constraint(low, high)
        for variable, weight in terms:
            constraint.SetCoefficient(variable, weight)
        return constraint
