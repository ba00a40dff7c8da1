"""The capacity that a pass may use, and the price of what it has used."""

from paretime.heuristics.encoding.problem import Problem
from paretime.model.instance import Ints
from paretime.model.jit.kernel import inlined, inner


@inner
def allow(problem: Problem, units: Ints) -> None:
    """Keep the passes that follow within so many bought units of each resource.

    An option that needs more than that on its own still fits where nothing else runs.
    """
    for k in range(len(problem.rooms) if len(problem.expansions) else 0):
        r, amount = problem.needs[k].resource, problem.needs[k].amount
        expansion = problem.expansions[r]
        withheld = (expansion.most - units[r]) * expansion.size if amount else 0
        problem.rooms[k].amount = max(amount, min(amount + withheld, expansion.lasts))


@inlined
def price_of_purchases(problem: Problem, makespan: int) -> int:
    """Return the cost of what the last pass bought."""
    cost = 0
    for expansion in problem.expansions:
        cost += expansion.bought * (expansion.unit_cost + makespan * expansion.tick_cost)
    return cost
