"""What a child takes from its parents, and how its options are varied."""

from typing import NamedTuple

import numpy as np

from paretime.heuristics.chance import Chance, below, uniform
from paretime.heuristics.decoder import consume
from paretime.heuristics.problem import Problem
from paretime.heuristics.records import copy, fill
from paretime.heuristics.steering import Steering, draw, repair
from paretime.heuristics.variation import graft, reorder
from paretime.model.instance import Floats, Ints
from paretime.model.kernel import inlined, inner

_GRAFT_SHARE = 0.7
_REPAIR_TRIES = 200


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
