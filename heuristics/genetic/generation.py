"""The kernel of the evolutionary search: makes children, and lets each contest one parent.

A child replaces only the parent that it resembles more. That keeps a population varied far longer
than replacing the worst member does.
"""

from typing import NamedTuple

import numpy as np

from paretime.heuristics.encoding.activity_list import put_predecessors_first, sort_by
from paretime.heuristics.encoding.pareto_buffer import Front, record
from paretime.heuristics.genetic.mode_choice import Steering
from paretime.heuristics.genetic.operators import (
    Child,
    Population,
    advance,
    hold_hires,
    inherit,
    vary_options,
)
from paretime.heuristics.sgs.profile import clear
from paretime.heuristics.sgs.serial import Decoder, Outcome, Switching, appraise, push_back, sweep
from paretime.model.instance import NEVER, Ints
from paretime.model.jit.kernel import inlined, kernel
from paretime.model.jit.records import copy, fill
from paretime.model.jit.rng import Chance, below, uniform

BREED, FOUND, ADOPT = range(3)
"""Make `high - low` children; draw options for the members at `low:high`; take them as they are."""

_MOST_MOVES = 4
_MOST_RETRIES = 8
_HASTE = 0.03
_PRICE_WEIGHT = 0.3
"""Makespans are few whole numbers. Shadow prices tell which of two equal ones has more promise."""
_OVER_DEADLINE, _UNDER_DEADLINE = 0.3, 0.15


class Batch(NamedTuple):
    """What one call is to do."""

    job: int
    rows: Ints
    """The members to work with. The one at place k belongs to level `k % levels`."""
    low: int
    high: int
    budget: int
    switching: float
    """The largest share of the activities that a pass may give another option."""
    firmness: float
    """Multiplies the pull towards a level's deadline."""


@kernel
def breed(
    forward: Decoder,
    backward: Decoder,
    steering: Steering,
    people: Population,
    child: Child,
    front: Front,
    state: Chance,
    batch: Batch,
) -> int:
    """Do the batch's job, and return the number of decoding passes."""
    problem, order, chosen, due = forward.problem, child.order, child.chosen, child.due
    n, horizon, is_birth, passes = len(order), problem.horizon, batch.job == BREED, 0
    clear(forward.profile, 0, 0)
    clear(backward.profile, 0, 0)
    for place in range(batch.low, batch.high):
        mother, level, father, his_level = _parents(
            people, batch, place, len(steering.money), state
        )
        inherit(people, mother, father, child, state)
        for _ in range(below(state, _MOST_MOVES + 1) * is_birth):
            advance(backward.network, order, child.mark, state)
        share = 0.0
        if len(steering.movable):
            vary_options(problem, steering, level, child, state, is_birth, batch.job == FOUND)
            share = batch.switching * uniform(state) ** 2 * is_birth
        haste = _HASTE * 20.0 ** (uniform(state) - 0.5)
        switching = Switching(
            share, haste, uniform(state) / 2, steering.price[level], due, child.used
        )

        # Backward, from the mother's makespan.
        for j in range(n):
            own = problem.options[np.uint64(people.chosen[mother, j])]
            due[j] = horizon - people.finish[mother, j] + own.duration
        if len(problem.hires):
            hold_hires(problem, people, mother, child, backward.floor, state, batch.job == FOUND)
        if not (is_birth and backward.network.is_plain):
            put_predecessors_first(backward.network, order, forward.space)
        origin = max(0, horizon - people.makespan[mother])
        last = sweep(backward, order, chosen, origin, switching, state)

        # Forward, in the order that the backward pass left.
        sort_by(order, backward.ends[n:], True, forward.space)
        for j in range(n):
            due[j] = last - backward.ends[j]
        if not forward.network.is_plain:
            put_predecessors_first(forward.network, order, forward.space)
            fill(forward.floor, 0)
        missed, resume, tries = 0, 0, 0
        while resume < n and tries < _MOST_RETRIES:
            sweep(forward, order, chosen, 0, switching, state)
            missed, resume = (
                push_back(forward, order, chosen) if forward.network.has_cycles else (0, n)
            )
            switching, tries = Switching(0.0, 0.0, 0.0, switching.price, due, child.used), tries + 1
        passes += 1 + tries
        makespan, cost, lateness, excess = appraise(problem, chosen, forward.ends, forward.space)
        outcome = Outcome(makespan, cost, lateness + missed, excess)
        record(front, outcome, chosen, forward.ends)

        finish, rival = forward.ends[n:], mother
        if _distance(people.finish[father], finish) < _distance(people.finish[mother], finish):
            rival, level = father, his_level
        fitness = _fitness(outcome, chosen, steering, level, batch, problem.rate, horizon)
        if not is_birth or fitness <= people.fitness[rival]:
            sort_by(order, finish, True, forward.space)
            copy(order, people.order[rival])
            copy(chosen, people.chosen[rival])
            copy(finish, people.finish[rival])
            people.makespan[rival], people.fitness[rival] = makespan, fitness
    return passes


@inlined
def _parents(
    people: Population, batch: Batch, place: int, levels: int, state: Chance
) -> tuple[int, int, int, int]:
    """Return a mother and her level, and a father from a level near hers and his."""
    rows = batch.rows
    if batch.job != BREED:
        return rows[place], place % levels, rows[place], place % levels
    place, depth = below(state, len(rows)), len(rows) // levels
    near = min(levels - 1, max(0, place % levels + below(state, 2) - below(state, 2)))
    father, other = (
        rows[below(state, depth) * levels + near],
        rows[below(state, depth) * levels + near],
    )
    if below(state, 2) and people.fitness[other] < people.fitness[father]:
        father = other
    return rows[place], place % levels, father, near


@inlined
def _fitness(
    outcome: Outcome,
    chosen: Ints,
    steering: Steering,
    level: int,
    batch: Batch,
    rate: int,
    horizon: int,
) -> float:
    """Return the makespan plus everything else that counts, converted to ticks."""
    money: float = steering.money[level]
    fitness = outcome.makespan + money * (outcome.cost - rate * outcome.makespan)
    fitness += 2 * money * max(0, outcome.cost - batch.budget)
    if steering.deadline[level] < NEVER:
        late = outcome.makespan - steering.deadline[level]
        fitness += batch.firmness * (
            _OVER_DEADLINE * max(0, late) + _UNDER_DEADLINE * max(0, -late)
        )
    if outcome.lateness or outcome.excess:
        fitness += horizon * (1.0 + outcome.excess) + 10.0 * outcome.lateness
    if len(steering.movable):
        price = steering.price[level]
        for option in chosen:
            fitness += _PRICE_WEIGHT * price[np.uint64(option)]
    return fitness


@inlined
def _distance(first: Ints, second: Ints) -> int:
    total = 0
    for j in range(len(first)):
        total += abs(first[j] - second[j])
    return total
