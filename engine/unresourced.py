"""Solves projects without binding resources, and bounds the cost of any project."""

from dataclasses import replace

from paretime import v1
from paretime.cp_models import exact
from paretime.heuristics.tradeoff import Search
from paretime.heuristics.tradeoff_events import is_exact
from paretime.heuristics.tradeoff_survey import Survey, evenly
from paretime.model.goal import Goal
from paretime.model.instance import Instance
from paretime.model.samples import sample_task
from paretime.model.task import Task

_SMALL = 30
"""Up to this many activities, CP-SAT proves a deadline in a moment."""
_TIE_SECONDS = 1.0
_BOUND_FLOWS, _BOUND_PROOFS, _BOUND_RAISES = 256, 4096, 17


def applies(instance: Instance) -> bool:
    """Say whether `run` takes the instance: its links and dates alone decide what is feasible."""
    return is_exact(instance)


def warm_up() -> None:
    """Compile or load the kernels."""
    search = Search(sample_task(resources=False))
    search.stock()
    search.improve()


def run(task: Task) -> None:
    """Work until the answer is proven or the task stops."""
    _settle(task)
    best = task.archive.best(task.goal)
    if best is None or task.goal.needs_curve or task.stop():
        return
    # Among equally short schedules the cheapest is wanted, and the other way round.
    if task.goal.wants_makespan:
        goal = Goal(v1.OBJECTIVE_COST, best.makespan, best.cost)
    else:
        goal = Goal(v1.OBJECTIVE_MAKESPAN, best.makespan, best.cost)
    _settle(replace(task.within(_TIE_SECONDS), goal=goal))


def bound(task: Task) -> None:
    """Prove, for every deadline, the cost that even unlimited resources would leave."""
    survey, archive = Survey(task), task.archive
    high = max(survey.shortest, min(task.goal.deadline, int(survey.cheapest[-1])))
    if not survey.floor.steps:
        deadlines = survey.deadlines(survey.shortest, high, _BOUND_FLOWS)
        for _ in survey.flows(deadlines, survey.fineness, task.stop):
            pass
        waiting = sorted(survey.prices)
        survey.tighten([waiting[k] for k in evenly(len(waiting))[:_BOUND_RAISES]], task.stop)
    grid = survey.deadlines(survey.shortest, high, _BOUND_PROOFS).tolist()
    grid += [solution.makespan for solution in archive.solutions()]
    ends = task.goal.deadline, survey.floor.soonest_within(task.goal.budget) - 1
    survey.floor.prove(archive, [*grid, *(time - 1 for time in grid), *ends])


def _settle(task: Task) -> None:
    search = Search(task)
    search.stock()
    patience = 1 if search.is_exact or task.instance.size <= _SMALL else task.instance.size // 10
    idle = 0
    while idle < patience and not (search.is_late() or task.is_over()):
        idle = 0 if search.improve() else idle + 1
    search.report()
    if not (search.is_late() or task.is_over()):
        exact.run(task)
