"""Proves that several nonrenewable resources cannot suffice together, though each can alone.

A scheduling search takes seconds to learn that, since it is a question about the modes only.
"""

from itertools import pairwise

import numpy as np

from paretime.model.instance import Instance, Ints, owners
from paretime.model.search.task import Task

_ROUNDS = 40
_MOST_CELLS = 2_000_000
_WEIGHT = 2**12
_EXACT_SHARE, _MOST_EXACT_SECONDS, _MOST_EXACT_WAYS = 0.03, 0.3, 2000


def prove_stocks(task: Task, *, with_cp_sat: bool) -> None:
    """Record that there is no schedule, if no choice of ways keeps within the stocks."""
    instance, resources = task.instance, task.instance.resources
    stocked = np.flatnonzero(resources.binding & ~resources.renewable)
    ways = len(instance.ways.cost)
    if len(stocked) < 2 or len(stocked) * ways > _MOST_CELLS or task.is_over():
        return
    demands, stock = instance.demands, resources.capacity[resources.first[stocked]]
    rows = np.flatnonzero(np.isin(demands.resource, stocked))
    use = np.zeros((ways, len(stocked)), np.int64)
    column = np.searchsorted(stocked, demands.resource[rows])
    use[owners(demands.first)[rows], column] = demands.amount[rows]
    suffices = _weigh(instance, use, stock, task)
    if suffices is None and with_cp_sat and ways <= _MOST_EXACT_WAYS:
        phase = task.within(min(_MOST_EXACT_SECONDS, _EXACT_SHARE * task.stop.remaining))
        suffices = _suffice(phase, use, stock)
    if suffices is False:
        task.archive.prove(instance.horizon)


def _weigh(instance: Instance, use: Ints, stock: Ints, task: Task) -> bool | None:
    """Price the resources until the cheapest ways fit, or cost more than the stocks are worth."""
    if float(use.sum(dtype=float) + stock.sum(dtype=float)) * _WEIGHT >= 2**62:
        return None
    size = np.maximum(1, stock)
    share, ways = np.ones(len(stock)), np.arange(len(use))
    for turn in range(_ROUNDS):
        weight = (_WEIGHT * share / size / (share / size).max()).astype(np.int64)
        price = use @ weight
        least = instance.least(price)
        if least.sum() > stock @ weight:
            return False
        chosen = instance.least(np.where(price == least[instance.ways.activity], ways, len(use)))
        excess = (use[chosen].sum(axis=0) - stock) / size
        if (excess <= 0).all():
            return True
        if task.stop.is_late:
            break
        share *= np.exp(excess / np.abs(excess).max() / (2 + turn))
    return None


def _suffice(task: Task, use: Ints, stock: Ints) -> bool | None:
    """Say whether some choice fits, given each way's use of each stock; None if time ran out."""
    # Imported here, because the published methods run without loading CP-SAT.
    from ortools.sat.python import cp_model

    from paretime.cp_models.solver import solve_until
    from paretime.cp_models.variables import weighted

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
