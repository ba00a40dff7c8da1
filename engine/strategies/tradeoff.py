"""Solves projects without binding resources, and bounds the cost of any project."""

from dataclasses import replace

from paretime import v1
from paretime.cp_models import exact
from paretime.heuristics.tradeoff.bounds.enumeration import exhaust
from paretime.heuristics.tradeoff.bounds.lower_bound import LowerBound
from paretime.heuristics.tradeoff.event_network import is_exact
from paretime.heuristics.tradeoff.search import TradeoffSearch
from paretime.model.instance import Instance
from paretime.model.jit.samples import sample_task
from paretime.model.search.goal import Goal
from paretime.model.search.task import Task

_SMALL = 30
"""Up to this many activities, CP-SAT proves a deadline in a moment."""
_PASSES_BEFORE_LISTING = 2
_TIE_SECONDS, _TIE_SECONDS_PER_ACTIVITY = 0.5, 5e-4
_BOUND_FLOWS, _BOUND_PROOFS, _BOUND_RAISES, _BOUND_ROUNDS = 256, 4096, 17, 8


def applies(instance: Instance) -> bool:
    """Say whether `run` takes the instance: its links and dates alone decide what is feasible."""
    return is_exact(instance)


def warm_up() -> None:
    """Compile or load the kernels."""
    LowerBound(sample_task(resources=False, serial=True))
    sample = sample_task(resources=False)
    search = TradeoffSearch(sample, LowerBound(sample))
    search.populate()
    search.improve()


def run(task: Task) -> None:
    """Work until the answer is proven or the task stops."""
    lower = LowerBound(task)
    _settle(task, lower)
    best = task.archive.best(task.goal)
    if best and not task.goal.needs_curve and not task.stop():
        # Among equally short schedules the cheapest is wanted, and the other way round.
        other = v1.OBJECTIVE_COST if task.goal.wants_makespan else v1.OBJECTIVE_MAKESPAN
        brief = task.within(_TIE_SECONDS + _TIE_SECONDS_PER_ACTIVITY * task.instance.size)
        _settle(replace(brief, goal=Goal(other, best.makespan, best.cost)), lower)


def bound(task: Task) -> None:
    """Prove, for every deadline, the cost that even unlimited resources would leave."""
    lower = LowerBound(task)
    window = lower.shortest, max(lower.shortest, min(task.goal.deadline, lower.longest))
    if not lower.cost_bound.steps:
        for _ in lower.flows(lower.deadlines(*window, _BOUND_FLOWS), lower.fineness, task.stop):
            pass
        for prices in lower.prices[:_BOUND_RAISES]:
            if not task.stop():
                lower.tighten(prices, _BOUND_ROUNDS, task.stop)
    found = [solution.makespan for solution in task.archive.solutions()]
    lower.cost_bound.prove(task, [*lower.deadlines(*window, _BOUND_PROOFS).tolist(), *found])


def _settle(task: Task, lower: LowerBound) -> None:
    """Search until that stops paying, and leave the rest of the time to CP-SAT."""
    search = TradeoffSearch(task, lower)
    search.populate()
    if search.is_complete:
        return
    patience = 1 if lower.is_exact or task.instance.size <= _SMALL else task.instance.size // 10
    idle = passes = 0
    while idle < patience and not (search.must_stop() or task.is_over()):
        idle, passes = 0 if search.improve() else idle + 1, passes + 1
        if passes == _PASSES_BEFORE_LISTING or (
            passes < _PASSES_BEFORE_LISTING and idle == patience
        ):
            search.report()
            exhaust(task, lower)
    search.report()
    if not (search.must_stop() or task.is_over()):
        exact.run(task)
