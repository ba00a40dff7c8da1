"""CP-SAT's search for the fewest moves, which settles the matter on small projects."""

from ortools.sat.python import cp_model

from paretime.cp_models.constraints import require
from paretime.cp_models.model import Question, build
from paretime.cp_models.solver import configured_solver, solve_until
from paretime.cp_models.variables import Expression, Variables
from paretime.model.search.task import Task
from paretime.model.solution import Earlier, Solution


def fewer_moves(task: Task, earlier: Earlier, best: Solution) -> Solution:
    """Return a schedule that is no longer or dearer, and keeps more activities, or else `best`."""
    question = Question(False, best.makespan, best.cost, hint=best)
    variables = build(task.instance, question, task.stop)
    if variables is None:
        return best
    is_kept = earlier.is_exact & (earlier.start == best.start) & (earlier.way == best.way)
    is_kept &= earlier.duration == best.duration
    kept = [
        _keeps(variables, earlier, j, bool(is_kept[j]))
        for j in range(task.instance.size)
        if earlier.is_exact[j]
    ]
    variables.model.maximize(sum(kept))
    solver = configured_solver(task, question)
    status = solve_until(solver, variables.model, task.stop)
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) and solver.objective_value > is_kept.sum():
        return variables.read(solver.value, best.found_by)
    return best


def _keeps(variables: Variables, earlier: Earlier, j: int, is_kept: bool) -> Expression:
    activity, literal = variables.activities[j], variables.literal(lambda: is_kept)
    require(variables, activity.start == int(earlier.start[j]), literal)
    require(variables, activity.size == int(earlier.duration[j]), literal)
    require(variables, activity.chosen[int(earlier.way[j])] == 1, literal)
    return literal
