"""What options take of the nonrenewable resources, and the repair of an excess."""

import numpy as np

from paretime.heuristics.encoding.problem import Problem
from paretime.model.instance import Floats, Ints
from paretime.model.jit.kernel import inlined, inner
from paretime.model.jit.records import fill
from paretime.model.jit.rng import Rng, below, uniform

_SAMPLE = 4
"""A repair takes the best change among this many activities."""


@inner
def consume(problem: Problem, chosen: Ints, used: Ints) -> int:
    """Set `used` to what the options take of each binding nonrenewable. Return the excess."""
    fill(used, 0)
    for j in range(len(chosen) if len(used) else 0):
        take(problem, used, chosen[j], 1)
    excess = 0
    for r in range(len(used)):
        excess += max(0, used[r] - problem.nonrenewable[r])
    return excess


@inlined
def take(problem: Problem, used: Ints, option: int, sign: int) -> None:
    """Add an option's nonrenewable demands to `used` or, with a sign of -1, remove them."""
    row = problem.options[np.uint64(option)]
    for k in range(np.uint64(row.use_first), np.uint64(row.use_end)):
        used[np.uint64(problem.needs[k].resource)] += sign * problem.needs[k].amount


@inlined
def added_excess(problem: Problem, used: Ints, option: int) -> int:
    """Return by how much taking an option on top of `used` would raise the excess."""
    row, excess = problem.options[np.uint64(option)], 0
    for k in range(np.uint64(row.use_first), np.uint64(row.use_end)):
        r, amount = np.uint64(problem.needs[k].resource), problem.needs[k].amount
        excess += max(0, min(amount, used[r] + amount - problem.nonrenewable[r]))
    return excess


@inner
def repair(
    problem: Problem, regret: Floats, movable: Ints, used: Ints, rng: Rng, chosen: Ints, tries: int
) -> int:
    """Change options until the nonrenewables suffice, at little regret. Return the excess left."""
    excess = consume(problem, chosen, used)
    best_activity, best_option, best_gain, least, seen = -1, -1, 0, np.inf, 0
    while excess and tries and len(movable):
        tries, seen = tries - 1, seen + 1
        j = movable[below(rng, len(movable))]
        take(problem, used, chosen[j], -1)
        before = added_excess(problem, used, chosen[j])
        for option in range(problem.first[j], problem.first[j + 1]):
            gain = before - added_excess(problem, used, option)
            loss = regret[option] - regret[chosen[j]]
            score = (loss + 0.05) / gain if gain > 0 else 1e6 - gain + uniform(rng)
            if option != chosen[j] and score < least:
                best_activity, best_option, best_gain, least = j, option, gain, score
        take(problem, used, chosen[j], 1)
        # Without a move that helps, the least harmful of many leads out of the dead end.
        if seen >= (_SAMPLE if best_gain > 0 else 4 * _SAMPLE):
            take(problem, used, chosen[best_activity], -1)
            take(problem, used, best_option, 1)
            chosen[best_activity], excess = best_option, excess - best_gain
            best_gain, least, seen = 0, np.inf, 0
    return excess
