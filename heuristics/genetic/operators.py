"""Crossover and mutation of activity lists, which keep predecessors first, and of options."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paretime.heuristics.encoding.nonrenewables import repair
from paretime.heuristics.encoding.precedence import Precedence
from paretime.heuristics.encoding.problem import Problem
from paretime.heuristics.genetic.mode_choice import ModeChoice, draw
from paretime.model.instance import Floats, Ints
from paretime.model.jit.kernel import inlined, inner
from paretime.model.jit.records import copy, fill
from paretime.model.jit.rng import Rng, below, uniform

BACKWARD, FORWARD = 0, 1
_BLOCK_SHARE = 0.7
_REPAIR_TRIES = 200
_FURTHER_CHANGE = 0.5


@inner
def block_crossover(own: Ints, other: Ints, low: int, high: int, child: Ints, mark: Ints) -> None:
    """Keep `other[low:high]` whole; what `other` has before and after it takes `own`'s order."""
    for k in range(len(own)):
        mark[np.uint64(other[k])] = (k >= low) + (k >= high)
    before, after = 0, high
    for j in own:
        side = mark[np.uint64(j)]
        # Without branches: the stretch's own activities land on a place that is written last.
        child[np.uint64(before if side == 0 else after if side == 2 else low)] = j
        before += side == 0
        after += side == 2
    copy(other[low:high], child[low:high])


@inner
def order_crossover(own: Ints, other: Ints, low: int, high: int, child: Ints, mark: Ints) -> None:
    """Keep `own`, but put `own[low:high]` in `other`'s order."""
    fill(mark, 0)
    for k in range(low, high):
        mark[np.uint64(own[k])] = 1
    copy(own, child)
    k = 0
    while low < high:
        j = other[np.uint64(k)]
        child[np.uint64(low)] = j
        low += mark[np.uint64(j)]
        k += 1


@inner
def shift_mutation(network: Precedence, order: Ints, mark: Ints, rng: Rng) -> None:
    """Move a random activity towards the front of the list, but not past a predecessor."""
    at = below(rng, len(order))
    j = order[at]
    for k in range(network.first[3 * j], network.first[3 * j + 2]):
        mark[network.arcs[k].tail] = -1 - j
    limit = at
    while limit and mark[order[limit - 1]] != -1 - j:
        limit -= 1
    for _ in range(1 + below(rng, at - limit) if limit < at else 0):
        order[at] = order[at - 1]
        at -= 1
    order[at] = j


class Members(NamedTuple):
    """Schedules, a row each."""

    order: NDArray[np.int32]
    """Two lists. For a `BACKWARD` pass, the activities by falling finish; and the list of the
    `FORWARD` pass that made the schedule."""
    chosen: NDArray[np.int32]
    finish: Ints
    end: Ints
    """The last finish."""
    fitness: Floats
    bought: Ints
    """The units for each row of `Problem.expansions`."""


class Child(NamedTuple):
    """The schedule that is being made, and scratch."""

    order: Ints
    chosen: Ints
    due: Ints
    mark: Ints
    used: Ints
    last_use: Ints
    bought: Ints


def blank_child(problem: Problem) -> Child:
    """Return the arrays for a problem's children."""
    order, chosen, due, mark = np.zeros((4, len(problem.first) - 1), np.int64)
    last_use = np.zeros(len(problem.due_groups), np.int64)
    used, bought = np.zeros_like(problem.nonrenewable), problem.expansions["most"].copy()
    return Child(order, chosen, due, mark, used, last_use, bought)


@inner
def inherit(
    members: Members, mother: int, father: int, direction: int, child: Child, rng: Rng
) -> None:
    """Take a stretch of time from the father, options included, and the rest from the mother."""
    n, order, chosen = len(child.order), child.order, child.chosen
    own, other = members.order[mother, direction], members.order[father, direction]
    width = 1 + int(n * (0.2 + 0.5 * uniform(rng)))
    low = below(rng, n + width - 1) - width + 1
    low, high = max(0, low), min(n, low + width)
    if uniform(rng) < _BLOCK_SHARE:
        block_crossover(own, other, low, high, order, child.mark)
    else:
        order_crossover(own, other, low, high, order, child.mark)
    copy(members.chosen[mother], chosen)
    for j in order[low:high]:
        chosen[np.uint64(j)] = members.chosen[father, np.uint64(j)]


@inlined
def vary_options(
    problem: Problem,
    mode_choice: ModeChoice,
    subpopulation: int,
    child: Child,
    rng: Rng,
    a_few: bool,
    afresh: bool,
) -> None:
    """Change a few options, or draw all afresh, and then repair any nonrenewable excess."""
    regret, movable, chosen = mode_choice.regret[subpopulation], mode_choice.movable, child.chosen
    noise = 1.2 * uniform(rng) if afresh else 1.0
    for k in range(len(movable) if afresh else a_few * int(2.5 * uniform(rng) ** 1.5)):
        j = movable[k if afresh else below(rng, len(movable))]
        chosen[j] = draw(problem.first, regret, rng, j, -1 if afresh else chosen[j], noise)
    tries = _REPAIR_TRIES + afresh * 4 * len(chosen)
    repair(problem, regret, movable, child.used, rng, chosen, tries)


@inner
def vary_purchases(
    problem: Problem, mother: Ints, father: Ints, child: Ints, rng: Rng, share: float
) -> None:
    """Take the mother's bought units. In a `share` of cases, some are the father's or one off."""
    copy(mother, child)
    while uniform(rng) < share:
        r = below(rng, len(child))
        expansion, share = problem.expansions[r], _FURTHER_CHANGE
        step = 1 + below(rng, 1 + min(child[r] // 16, 2**30))
        changed = child[r] + (step if below(rng, 5) < 2 else -step) if below(rng, 4) else father[r]
        child[r] = min(expansion.most, max(expansion.least, changed))
