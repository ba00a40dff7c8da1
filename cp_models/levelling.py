"""The least roughness, with a variable for the use of each resource in each tick."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np
from ortools.sat.python import cp_model

from paretime.cp_models.constraints import amount_of
from paretime.cp_models.model import Subproblem, build
from paretime.cp_models.solver import Listener, configured_solver, report_invalid, solve_until
from paretime.cp_models.variables import Activity, Expression, Variables, require, weighted
from paretime.model.roughness import Roughness
from paretime.model.search.smoothest import smoothest
from paretime.model.search.task import Task
from paretime.model.temporal.critical_path import time_windows
from paretime.model.working_time import last_tick

_MOST_CHORDS = 64
_MOST_OBJECTIVE = 2**52


def size_of(task: Task) -> int:
    """Return about how many literals the model has."""
    instance, windows = task.instance, time_windows(task.instance)
    end = last_tick(instance, smoothest(task.archive).deadline)
    assert windows is not None
    return sum((end - windows.after_finish - windows.earliest_start).clip(0, end).tolist()) + end


def smooth(task: Task) -> bool:
    """Solve until the task stops. Return False if the numbers do not fit in a model."""
    archive, instance = smoothest(task.archive), task.instance
    best = archive.best(task.goal)
    assert best

    def over() -> bool:
        return task.stop() or archive.is_smoothest

    deadline = archive.deadline if archive.has_deadline else best.makespan
    subproblem = Subproblem(False, deadline, task.goal.budget, hint=best)
    if (variables := build(instance, subproblem, over)) is None:
        return over()
    terms = []
    for term in _squares(variables, archive.roughness, last_tick(instance, deadline)):
        if over():
            return True
        terms.append(term)
    if sum(weight * most for _, weight, most in terms) > _MOST_OBJECTIVE:
        return False
    # CP-SAT reports its bound as a double, so the weights are kept small.
    unit = math.gcd(*(weight for _, weight, _ in terms)) or 1
    variables.model.minimize(weighted([t[0] for t in terms], [t[1] // unit for t in terms]))
    solver = configured_solver(task, subproblem, needs_lp=True)

    def prove(bound: float) -> None:
        archive.prove_roughness(unit * math.ceil(max(0, bound) - 1e-6))

    solver.best_bound_callback = prove
    listener = Listener(variables, "cp-sat", archive.offer)
    status = solve_until(solver, variables.model, over, listener)
    if status == cp_model.MODEL_INVALID:
        report_invalid(task, solver)
        return False
    if status == cp_model.INFEASIBLE:
        archive.report("CP-SAT called a model infeasible that a known schedule satisfies.")
        return False
    prove(solver.best_objective_bound)
    return True


def _squares(
    variables: Variables, roughness: Roughness, end: int
) -> Iterator[tuple[Expression, int, int]]:
    """Yield each squared use, with its weight and its greatest value."""
    instance, edges = variables.instance, np.arange(end + 1)
    uses: dict[tuple[int, int], list[tuple[Expression, int]]] = defaultdict(list)
    for activity in variables.activities:
        taken = {*activity.demand, *instance.extras.resource[list(activity.extra)].tolist()}
        amounts = {
            r: amount_of(variables, activity, r) for r in sorted(taken) if roughness.counts[r]
        }
        amounts = {r: amount for r, amount in amounts.items() if amount[1][-1]}
        for tick, runs in _running(variables, activity, end) if amounts else ():
            for r, (amount, values) in amounts.items():
                uses[r, tick].append((_while(variables, runs, amount, values), values[-1]))
        yield 0, 0, 0
    lengths, started = roughness.lengths(edges), roughness.started_use(edges)
    for r in np.flatnonzero(roughness.counts).tolist():
        scale = int(roughness.scale[r])
        for tick in np.flatnonzero(lengths[roughness.calendar[r]]).tolist():
            parts, base = uses[r, tick], int(started[r, tick])
            most = sum(high for _, high in parts)
            weight = roughness.weight[r] * int(lengths[roughness.calendar[r], tick])
            if (highest := (base + scale * most) ** 2) > _MOST_OBJECTIVE:
                yield 0, weight, highest
                return
            use = variables.equal_to(sum(part for part, _ in parts), range(most + 1))
            yield _square(variables, use, most, base, scale), weight, highest


def _running(variables: Variables, activity: Activity, end: int) -> list[tuple[int, Expression]]:
    """Return the ticks in which it can run, each with an expression that is 1 if it does."""
    has_started = _reached(variables, activity.start)
    is_rigid = isinstance(activity.size, int) and not variables.instance.clock
    starts = variables.domain(activity.start)
    if is_rigid:
        last = starts[-1] + activity.size
        runs = [
            (t, has_started(t) - has_started(t - activity.size)) for t in range(starts[0], last)
        ]
    else:
        has_ended, last = _reached(variables, activity.end), variables.domain(activity.end)[-1]
        runs = [(t, has_started(t) - has_ended(t)) for t in range(starts[0], last)]
        for _, running in runs:
            require(variables, running >= 0)
        require(variables, sum(running for _, running in runs) == activity.size)
    return [(tick, running) for tick, running in runs if tick < end]


def _reached(variables: Variables, time: Expression) -> Callable[[int], Expression]:
    """Return for any tick a literal that says whether the time is at most that."""
    low, high = variables.domain(time)[[0, -1]].tolist()
    hinted = variables.value(time)
    literals = [variables.literal(hinted <= tick) for tick in range(low, high)]
    for tick, literal in enumerate(literals, low):
        require(variables, time <= tick, literal)
        require(variables, time > tick, ~literal)
    for earlier, later in pairwise(literals):
        require(variables, earlier <= later)
    require(variables, time == high - sum(literals))
    return lambda tick: 0 if tick < low else 1 if tick >= high else literals[tick - low]


def _while(
    variables: Variables, runs: Expression, amount: Expression, values: range | list[int]
) -> Expression:
    """Return an expression that is at least the amount while `runs` is 1, and can be 0 if not."""
    if len(values) == 1:
        return values[0] * runs
    use = variables.integer(0, values[-1], lambda: variables.value(amount) * variables.value(runs))
    require(variables, use >= values[0] * runs)
    require(variables, use >= amount - values[-1] * (1 - runs))
    return use


def _square(variables: Variables, use: Expression, most: int, base: int, scale: int) -> Expression:
    """Return a variable that is at least the square of `base + scale * use`, and can equal it."""

    def total(units: Expression) -> Expression:
        return base + scale * units

    if isinstance(use, int):
        return total(use) ** 2
    square = variables.integer(0, total(most) ** 2, lambda: total(variables.value(use)) ** 2)
    for x in range(0, most, -(-most // _MOST_CHORDS)):
        slope = total(x + 1) ** 2 - total(x) ** 2
        require(variables, square >= total(x) ** 2 + slope * (use - x))
    if most > _MOST_CHORDS:
        variables.model.add_multiplication_equality(square, [total(use), total(use)])
    return square
