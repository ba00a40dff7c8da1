"""Crossover and mutation of activity lists. Both keep predecessors first."""

from typing import NamedTuple

import numpy as np

from paretime.heuristics.encoding.precedence import Network
from paretime.heuristics.encoding.problem import Problem
from paretime.heuristics.genetic.mode_choice import Steering, draw, repair
from paretime.heuristics.sgs.serial import consume
from paretime.model.instance import Floats, Ints
from paretime.model.jit.kernel import inlined, inner
from paretime.model.jit.records import copy, fill
from paretime.model.jit.rng import Chance, below, uniform

_GRAFT_SHARE = 0.7
_REPAIR_TRIES = 200


@inner
def graft(own: Ints, other: Ints, low: int, high: int, child: Ints, mark: Ints) -> None:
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
def reorder(own: Ints, other: Ints, low: int, high: int, child: Ints, mark: Ints) -> None:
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
def advance(network: Network, order: Ints, mark: Ints, state: Chance) -> None:
    """Move a random activity towards the front of the list, but not past a predecessor."""
    at = below(state, len(order))
    j = order[at]
    for k in range(network.first[3 * j], network.first[3 * j + 2]):
        mark[network.arcs[k].tail] = -1 - j
    limit = at
    while limit and mark[order[limit - 1]] != -1 - j:
        limit -= 1
    for _ in range(1 + below(state, at - limit) if limit < at else 0):
        order[at] = order[at - 1]
        at -= 1
    order[at] = j


class Population(NamedTuple):
    """Schedules, a row each."""

    order: Ints
    """The activities by falling finish: the list for a backward pass."""
    chosen: Ints
    finish: Ints
    makespan: Ints
    fitness: Floats


class Child(NamedTuple):
    """The schedule that is being made, and scratch."""

    order: Ints
    chosen: Ints
    due: Ints
    mark: Ints
    used: Ints
    release: Ints


def blank_child(problem: Problem) -> Child:
    """Return the arrays for a problem's children."""
    order, chosen, due, mark = np.zeros((4, len(problem.first) - 1), np.int64)
    release = np.zeros(len(problem.hires), np.int64)
    return Child(order, chosen, due, mark, np.zeros_like(problem.stock), release)


@inner
def inherit(people: Population, mother: int, father: int, child: Child, state: Chance) -> None:
    """Take a stretch of time from the father, options included, and the rest from the mother."""
    n, order, chosen = len(child.order), child.order, child.chosen
    width = 1 + int(n * (0.1 + 0.5 * uniform(state)))
    low = below(state, n + width - 1) - width + 1
    low, high = max(0, low), min(n, low + width)
    if uniform(state) < _GRAFT_SHARE:
        graft(people.order[mother], people.order[father], low, high, order, child.mark)
    else:
        reorder(people.order[mother], people.order[father], low, high, order, child.mark)
    copy(people.chosen[mother], chosen)
    for j in order[low:high]:
        chosen[np.uint64(j)] = people.chosen[father, np.uint64(j)]


@inlined
def vary_options(
    problem: Problem,
    steering: Steering,
    level: int,
    child: Child,
    state: Chance,
    a_few: bool,
    afresh: bool,
) -> None:
    """Change a few options, or draw all afresh, and then repair any nonrenewable excess."""
    regret, movable, chosen = steering.regret[level], steering.movable, child.chosen
    noise = 1.2 * uniform(state) if afresh else 1.0
    for k in range(len(movable) if afresh else a_few * int(2.5 * uniform(state) ** 1.5)):
        j = movable[k if afresh else below(state, len(movable))]
        chosen[j] = draw(problem.first, regret, state, j, -1 if afresh else chosen[j], noise)
    consume(problem, chosen, child.used)
    repair(
        problem,
        regret,
        movable,
        child.used,
        state,
        chosen,
        _REPAIR_TRIES + afresh * 4 * len(chosen),
    )


@inlined
def hold_hires(
    problem: Problem,
    people: Population,
    mother: int,
    child: Child,
    floor: Ints,
    state: Chance,
    afresh: bool,
) -> None:
    """Keep a backward pass from moving a hired resource's users far past the mother's release.

    The forward pass then starts other work late where that gets a resource back in time.
    """
    options, needs, release = problem.options, problem.needs, child.release
    fill(release, 0)
    for j in range(len(floor)):
        option = options[people.chosen[mother, j]]
        for k in range(option.hire_first, option.hire_end):
            release[needs[k].resource] = max(release[needs[k].resource], people.finish[mother, j])
    for r in range(len(release)):
        due = problem.hires[r].late_offset // problem.hires[r].late_rate
        wanted = people.makespan[mother] * 1.5 * uniform(state) if afresh else release[r]
        release[r] = max(due, int(wanted * (0.94 + 0.1 * uniform(state))))
    for j in range(len(floor)):
        floor[j] = 0
        for k in range(options[child.chosen[j]].hire_first, options[child.chosen[j]].hire_end):
            floor[j] = max(floor[j], problem.horizon - release[needs[k].resource])
