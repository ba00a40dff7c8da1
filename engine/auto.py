"""The `auto` method: picks the solvers that suit a project."""

from paretime.engine import lagged, portfolio, unresourced
from paretime.engine.tie_break import with_tie_break
from paretime.model.instance import Instance
from paretime.model.task import Task

_BOUND_SHARE = 0.03


def modules_for(instance: Instance | None) -> list[str]:
    """Name the modules whose kernels `run` needs for an instance or, given None, for any."""
    if instance is not None and instance.is_placeable and unresourced.applies(instance):
        return [unresourced.__name__]
    needed = [portfolio, *[lagged] * (instance is None or instance.has_cycles), unresourced]
    return [module.__name__ for module in needed]


def run(task: Task) -> None:
    """Work until the answer is proven or the task stops."""
    if unresourced.applies(task.instance):
        unresourced.run(task)
    else:
        with_tie_break(_under_limits, task)


def _under_limits(task: Task) -> None:
    goal = task.goal
    if task.is_over():
        return
    if task.instance.has_cycles:
        if not goal.cost_matters:
            lagged.run(task)
            return
        lagged.first_schedule(task)
    if goal.cost_matters:
        unresourced.bound(task.within(_BOUND_SHARE * task.stop.remaining))
    portfolio.run(task)
