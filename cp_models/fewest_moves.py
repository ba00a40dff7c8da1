"""CP-SAT's search for the fewest moves, which settles the matter on small projects."""

from ortools.sat.python import cp_model

from paretime.cp_models.model import Subproblem, build
from paretime.cp_models.solver import configured_solver, solve_until
from paretime.cp_models.variables import Expression, Variables, require
from paretime.model.search.task import Task
from paretime.model.solution import Baseline, Solution, kept


def fewer_moves(task: Task, baseline: Baseline, best: Solution) -> Solution:
    """Return a schedule that is no longer or dearer, and keeps more activities, or else `best`."""
    subproblem = Subproblem(False, best.makespan, best.cost, hint=best)
    variables = build(task.instance, subproblem, task.stop)
    if variables is None:
        return best
    is_kept = kept(baseline, best)
    exact = [j for j in range(task.instance.size) if baseline.is_exact[j]]
    literals = [_keeps(variables, baseline, j, bool(is_kept[j])) for j in exact]
    variables.model.maximize(sum(literals))
    solver = configured_solver(task, subproblem)
    status = solve_until(solver, variables.model, task.stop)
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) and solver.objective_value > is_kept.sum():
        return variables.read(solver.value, best.found_by)
    return best


def _keeps(variables: Variables, baseline: Baseline, j: int, is_kept: bool) -> Expression:
    activity, literal = variables.activities[j], variables.literal(lambda: is_kept)
    require(variables, activity.start == int(baseline.start[j]), literal)
    require(variables, activity.duration == int(baseline.duration[j]), literal)
    require(variables, activity.chosen[int(baseline.variant[j])] == 1, literal)
    return literal
