"""The choice of ways under the nonrenewable capacities alone: a knapsack with several limits."""

from itertools import pairwise

from ortools.sat.python import cp_model

from paretime.cp_models.solver import solve_until
from paretime.cp_models.variables import weighted
from paretime.model.instance import Ints
from paretime.model.task import Task


def suffice(task: Task, use: Ints, stock: Ints) -> bool | None:
    """Say whether some choice fits, given each way's use of each stock; None if time ran out."""
    model = cp_model.CpModel()
    chosen = [model.new_bool_var("") for _ in use]
    for low, high in pairwise(task.instance.ways.first.tolist()):
        model.add_exactly_one(chosen[low:high])
    for amounts, most in zip(use.T.tolist(), stock.tolist(), strict=True):
        model.add(weighted(chosen, amounts) <= most)
    solver = cp_model.CpSolver()
    settings = solver.parameters
    settings.num_workers, settings.catch_sigint_signal = 1, False
    settings.linearization_level, settings.cp_model_presolve = 2, False
    status = solve_until(solver, model, task.stop)
    return {cp_model.OPTIMAL: True, cp_model.INFEASIBLE: False}.get(status)
