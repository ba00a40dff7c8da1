"""Solves projects without binding resources, and bounds the cost of any project."""

from functools import partial

from paretime.cp_models import exact
from paretime.engine.strategies.lexicographic import with_tie_break
from paretime.engine.strategies.stall import unreported
from paretime.heuristics.tradeoff.bounds.enumeration import can_list, exhaust
from paretime.heuristics.tradeoff.bounds.lower_bound import LowerBound
from paretime.heuristics.tradeoff.event_network import EXACT_FOR
from paretime.heuristics.tradeoff.search import TradeoffSearch
from paretime.model.features import MRCPSP_MAX, Feature
from paretime.model.jit.samples import sample_task
from paretime.model.search.task import Task

SOUND_FOR, BOUND_SOUND_FOR = EXACT_FOR, MRCPSP_MAX | Feature.EXPANSION
_SMALL = 30
"""Up to this many activities, CP-SAT proves a deadline in a moment."""
_PASSES_BEFORE_LISTING, _LISTING_SHARE = 2, 0.25
"""A listing that is cut short by its share of the time goes on when the search stops paying."""
_TIE_SECONDS, _TIE_SECONDS_PER_ACTIVITY = 0.5, 5e-4
_BOUND_FLOWS, _BOUND_PROOFS, _BOUND_RAISES, _BOUND_ROUNDS = 256, 4096, 17, 8


def warm_up() -> None:
    """Compile or load the kernels."""
    LowerBound(sample_task(resources=False, serial=True))
    sample = sample_task(resources=False)
    search = TradeoffSearch(sample, LowerBound(sample))
    search.populate()
    search.improve()


def run(task: Task) -> None:
    """Work until the answer is proven or the task stops."""
    seconds = _TIE_SECONDS + _TIE_SECONDS_PER_ACTIVITY * task.instance.size
    with_tie_break(partial(_settle, lower=LowerBound(task)), task, seconds)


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
    """Search until that stops paying, and leave the rest of the time to CP-SAT.

    They take no turns, because each pass of the search already runs on all the threads.
    """
    search = TradeoffSearch(task, lower)
    with unreported(search.report):
        search.populate()
    if search.is_complete:
        return
    patience = 1 if lower.is_exact or task.instance.size <= _SMALL else task.instance.size // 10
    idle, passes, is_listed = 0, 0, not can_list(lower)
    while idle < patience and not (search.must_stop() or task.is_over()):
        with unreported(search.report):
            idle, passes = 0 if search.improve() else idle + 1, passes + 1
        if not is_listed and (passes == _PASSES_BEFORE_LISTING or idle == patience):
            search.report()
            listing = (
                task if idle == patience else task.within(_LISTING_SHARE * task.stop.remaining)
            )
            exhaust(listing, lower)
            is_listed = not listing.stop()
    search.report()
    if idle == patience and not (search.must_stop() or task.is_over()):
        exact.run(task)
