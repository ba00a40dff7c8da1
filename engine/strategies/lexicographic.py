"""Among schedules that are equal in the objective, looks for the best in the other measure."""

from dataclasses import replace

from paretime import v1
from paretime.cp_models.bounds.simple import prove_least_cost
from paretime.model.instance import Instance
from paretime.model.search.goal import Goal
from paretime.model.search.task import Method, Task

KEPT_SHARE = 0.15


def with_tie_break(method: Method, task: Task, least_seconds: float = 1.5) -> None:
    """Run the method for the goal and then, if there can be a tie, for the other measure."""
    goal = task.goal
    if not can_tie(task):
        method(task)
        return
    # A search for the least cost meets shorter schedules of equal cost anyway.
    kept = KEPT_SHARE if goal.wants_makespan else 0
    method(task.part(1 - kept))
    best = task.archive.best(goal)
    if best is None:
        method(task)
        return
    prove_least_cost(task.instance, task.archive)
    if goal.wants_makespan:
        other = Goal(v1.OBJECTIVE_COST, best.makespan, goal.budget)
    else:
        other = Goal(v1.OBJECTIVE_MAKESPAN, goal.deadline, best.cost)
    # With the answer proven, nobody wants to wait out the time limit for a tie.
    if task.archive.settles(goal):
        task = task.within(max(least_seconds, task.stop.elapsed))
    if not task.stop():
        method(replace(task, goal=other))


def can_tie(task: Task) -> bool:
    """Say whether schedules that are equal in the objective can differ in the other measure."""
    goal = task.goal
    return not goal.needs_curve and (not goal.wants_makespan or _cost_varies(task.instance))


def _cost_varies(instance: Instance) -> bool:
    variants, extras = instance.variants, instance.extras
    return bool(
        (instance.least(variants.cost) < instance.most(variants.cost)).any()
        or variants.cut_cost.any()
        or extras.unit_cost.any()
        or extras.tick_cost.any()
        or instance.due_groups.late_rate.any()
        or instance.expansions.unit_cost.any()
        or instance.expansions.tick_cost.any()
    )
