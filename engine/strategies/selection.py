"""The methods `auto` and `cp-sat`: which solvers take a project."""

from paretime.cp_models import exact
from paretime.engine.strategies import max_lags, resourced, tradeoff, windows
from paretime.engine.strategies.lexicographic import with_tie_break
from paretime.heuristics.beam import passes
from paretime.heuristics.lagrangian import bound
from paretime.model.instance import Instance
from paretime.model.search.task import Task

_BOUND_SHARE = 0.03


def modules_for(instance: Instance | None) -> list[str]:
    """Name the modules whose kernels `auto` needs for an instance or, given None, for any."""
    if instance is not None and instance.suits(tradeoff.SOUND_FOR):
        return [tradeoff.__name__]
    needed = [resourced, *[max_lags] * (instance is None or instance.has_cycles)]
    needed += [passes] * (instance is None or passes.can_take(instance))
    needed += [*[windows] * (instance is None or windows.can_take(instance)), bound, tradeoff]
    return [module.__name__ for module in needed]


def auto(task: Task) -> None:
    """Work until the answer is proven or the task stops."""
    if task.instance.suits(tradeoff.SOUND_FOR):
        tradeoff.run(task)
    else:
        with_tie_break(_under_limits, task)


def _under_limits(task: Task) -> None:
    goal, suits = task.goal, task.instance.suits
    if task.is_over():
        return
    if task.instance.has_cycles and suits(max_lags.SOUND_FOR):
        if not goal.cost_matters:
            max_lags.run(task)
            return
        max_lags.first_schedule(task)
    if windows.pays(task):
        windows.run(task)
        return
    if goal.cost_matters and suits(tradeoff.BOUND_SOUND_FOR):
        tradeoff.bound(task.within(_BOUND_SHARE * task.stop.remaining))
    (resourced.run if suits(resourced.SOUND_FOR) else exact.run)(task)


def cp_sat(task: Task) -> None:
    """Like `auto`, with CP-SAT alone."""
    with_tie_break(exact.run, task)
