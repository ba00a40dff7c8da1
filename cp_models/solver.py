"""Runs CP-SAT on one subproblem, and records its schedules and proofs."""

import logging
import math
import threading
from collections.abc import Callable
from functools import lru_cache

from ortools.sat.python import cp_model

from paretime.cp_models.model import Subproblem, build
from paretime.cp_models.variables import Variables
from paretime.model.instance import Instance
from paretime.model.search.goal import UNAFFORDABLE
from paretime.model.search.task import Task
from paretime.model.solution import Solution
from paretime.model.temporal.floats import left_shifted
from paretime.model.working_time import makespan_at

_POLL_SECONDS = 0.005
_WIDE_CRASH = 32


def ask(
    task: Task,
    subproblem: Subproblem,
    *,
    obsolete: Callable[[], bool] = lambda: False,
    on_solution: Callable[[Solution], object] | None = None,
) -> bool:
    """Solve until the task stops or `obsolete` is true. Return whether the answer is complete."""

    def over() -> bool:
        return task.stop() or obsolete()

    variables = build(task.instance, subproblem, over)
    if variables is None:
        return False
    solver = configured_solver(task, subproblem)
    if subproblem.frozen is None:
        solver.best_bound_callback = lambda bound: _prove(task, subproblem, bound)
    name = "cp-sat" if subproblem.frozen is None else "cp-sat window"
    report = on_solution or task.archive.offer
    # CP-SAT leaves idle time for no reason.
    listener = Listener(variables, name, lambda found: report(left_shifted(task.instance, found)))
    status = solve_until(solver, variables.model, over, listener)
    if status == cp_model.MODEL_INVALID:
        report_invalid(task, solver)
        task.stop.halt()
    elif status == cp_model.INFEASIBLE and subproblem.hint and subproblem.frozen is None:
        task.archive.report("CP-SAT called a model infeasible that a known schedule satisfies.")
    elif subproblem.frozen is None:
        found = solver.best_objective_bound
        _prove(task, subproblem, UNAFFORDABLE if status == cp_model.INFEASIBLE else found)
    return status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)


def configured_solver(
    task: Task, subproblem: Subproblem, *, needs_lp: bool = False
) -> cp_model.CpSolver:
    """Return a solver with the settings that were measured best for the subproblem."""
    solver = cp_model.CpSolver()
    settings = solver.parameters
    settings.num_workers = task.threads
    settings.random_seed = task.seed % 2**31
    settings.max_time_in_seconds = task.stop.remaining
    settings.catch_sigint_signal = False
    resources, variants = task.instance.resources, task.instance.variants
    if (variants.duration - variants.min_duration).max() > _WIDE_CRASH:
        # Left to itself, the search would walk through such a range one tick at a time.
        settings.binary_search_num_conflicts = 100
    elif (resources.binding & resources.renewable).any() and not needs_lp:
        # Under resource limits the linear relaxation is too weak to pay for its time.
        settings.linearization_level = 0
        if 1 < task.threads < 4:
            settings.subsolvers.append("no_lp")
    # On scheduling models these take longer than the search that they would shorten.
    settings.cp_model_probing_level = 0
    settings.symmetry_level = 0
    settings.max_presolve_iterations = 1
    return solver


def solve_until(
    solver: cp_model.CpSolver,
    model: cp_model.CpModel,
    over: Callable[[], bool],
    listener: cp_model.CpSolverSolutionCallback | None = None,
) -> cp_model.CpSolverStatus:
    """Solve, stopping early once `over` is true."""
    finished = threading.Event()

    def watch() -> None:
        # A stop that is sent before the search has begun is lost, so it is sent again and again.
        while not finished.wait(_POLL_SECONDS):
            if over():
                solver.stop_search()

    threading.Thread(target=watch, daemon=True).start()
    try:
        return solver.solve(model, listener)
    finally:
        finished.set()


def report_invalid(task: Task, solver: cp_model.CpSolver) -> None:
    """Say why the solver refused its model."""
    cause = solver.solution_info().partition("\n")[0]
    if "overflow" in cause or "int64" in cause:
        _warn_once(task.instance, cause.partition(":")[0])
    else:
        task.archive.report(f"CP-SAT calls its model invalid: {cause}")


@lru_cache(maxsize=1)
def _warn_once(instance: Instance, cause: str) -> None:
    logging.getLogger("paretime").warning("CP-SAT cannot hold this project's numbers: %s", cause)


def _prove(task: Task, subproblem: Subproblem, bound: float) -> None:
    least = UNAFFORDABLE if bound >= UNAFFORDABLE else math.ceil(max(0, bound) - 1e-6)
    if subproblem.wants_cost:
        task.archive.prove(subproblem.deadline, min(least, subproblem.budget + 1))
    else:
        # The model minimises the last tick.
        is_tick = task.instance.clock and least <= task.instance.horizon
        least = (
            makespan_at(task.instance, least)
            if is_tick
            else UNAFFORDABLE
            if task.instance.clock
            else least
        )
        task.archive.prove(min(least - 1, subproblem.deadline), subproblem.budget + 1)


class Listener(cp_model.CpSolverSolutionCallback):
    """Hands on each schedule that CP-SAT finds."""

    def __init__(
        self, variables: Variables, name: str, report: Callable[[Solution], object]
    ) -> None:
        super().__init__()
        self._variables, self._name, self._report = variables, name, report

    def on_solution_callback(self) -> None:
        """Report the schedule."""
        self._report(self._variables.read(self.value, self._name))
