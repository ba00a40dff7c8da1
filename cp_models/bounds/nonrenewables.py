"""Proves that several nonrenewable resources cannot suffice together, though each can alone.

A scheduling search takes seconds to learn that, since it is a subproblem about the modes only.
"""

from itertools import pairwise

import numpy as np

from paretime.model.features import MRCPSP_MAX, Feature
from paretime.model.instance import Instance, Ints, owners
from paretime.model.search.task import Task

SOUND_FOR = MRCPSP_MAX | Feature.CALENDARS | Feature.EXPANSION
_ROUNDS = 40
_MOST_CELLS = 2_000_000
_WEIGHT = 2**12
_EXACT_SHARE, _MOST_EXACT_SECONDS, _MOST_EXACT_VARIANTS = 0.03, 0.3, 2000


def prove_nonrenewables(task: Task, *, with_cp_sat: bool) -> None:
    """Record that there is no schedule, if no choice of variants keeps the capacities."""
    instance, resources = task.instance, task.instance.resources
    consumed = np.flatnonzero(resources.binding & ~resources.renewable)
    variants = len(instance.variants.cost)
    if len(consumed) < 2 or len(consumed) * variants > _MOST_CELLS or task.is_over():
        return
    demands, nonrenewable = instance.demands, resources.capacity[resources.first[consumed]]
    rows = np.flatnonzero(np.isin(demands.resource, consumed))
    use = np.zeros((variants, len(consumed)), np.int64)
    column = np.searchsorted(consumed, demands.resource[rows])
    use[owners(demands.first)[rows], column] = demands.amount[rows]
    suffices = _weigh(instance, use, nonrenewable, task)
    if suffices is None and with_cp_sat and variants <= _MOST_EXACT_VARIANTS:
        phase = task.within(min(_MOST_EXACT_SECONDS, _EXACT_SHARE * task.stop.remaining))
        suffices = _suffice(phase, use, nonrenewable)
    if suffices is False and instance.suits(SOUND_FOR):
        task.archive.prove(instance.longest)


def _weigh(instance: Instance, use: Ints, nonrenewable: Ints, task: Task) -> bool | None:
    """Price the resources until the cheapest variants fit, or cost more than all there is."""
    if float(use.sum(dtype=float) + nonrenewable.sum(dtype=float)) * _WEIGHT >= 2**62:
        return None
    size = np.maximum(1, nonrenewable)
    share, variants = np.ones(len(nonrenewable)), np.arange(len(use))
    for turn in range(_ROUNDS):
        weight = (_WEIGHT * share / size / (share / size).max()).astype(np.int64)
        price = use @ weight
        least = instance.least(price)
        if least.sum() > nonrenewable @ weight:
            return False
        is_least = price == least[instance.variants.activity]
        chosen = instance.least(np.where(is_least, variants, len(use)))
        excess = (use[chosen].sum(axis=0) - nonrenewable) / size
        if (excess <= 0).all():
            return True
        if task.stop.is_late:
            break
        share *= np.exp(excess / np.abs(excess).max() / (2 + turn))
    return None


def _suffice(task: Task, use: Ints, nonrenewable: Ints) -> bool | None:
    """Say whether some choice fits, given each variant's use of each; None if time ran out."""
    # Imported here, because the published methods run without loading CP-SAT.
    from ortools.sat.python import cp_model

    from paretime.cp_models.solver import solve_until
    from paretime.cp_models.variables import weighted

    model = cp_model.CpModel()
    chosen = [model.new_bool_var("") for _ in use]
    for low, high in pairwise(task.instance.variants.first.tolist()):
        model.add_exactly_one(chosen[low:high])
    for amounts, most in zip(use.T.tolist(), nonrenewable.tolist(), strict=True):
        model.add(weighted(chosen, amounts) <= most)
    solver = cp_model.CpSolver()
    settings = solver.parameters
    settings.num_workers, settings.catch_sigint_signal = 1, False
    settings.linearization_level, settings.cp_model_presolve = 2, False
    status = solve_until(solver, model, task.stop)
    return {cp_model.OPTIMAL: True, cp_model.INFEASIBLE: False}.get(status)
