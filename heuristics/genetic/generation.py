"""The kernel of the genetic search: makes children, and lets each contest one parent.

A child replaces only the parent that it resembles more. That keeps a population varied far longer
than replacing the worst member does.
"""

from typing import NamedTuple

import numpy as np

from paretime.heuristics.encoding.activity_list import put_predecessors_first, sort_by
from paretime.heuristics.encoding.pareto_buffer import ParetoBuffer, record
from paretime.heuristics.encoding.problem import Problem
from paretime.heuristics.encoding.purchases import allow
from paretime.heuristics.genetic.due_groups import hold_due_groups
from paretime.heuristics.genetic.mode_choice import ModeChoice
from paretime.heuristics.genetic.operators import (
    BACKWARD,
    FORWARD,
    Child,
    Members,
    inherit,
    shift_mutation,
    vary_options,
    vary_purchases,
)
from paretime.heuristics.sgs.justification import justify
from paretime.heuristics.sgs.serial import Decoder, Outcome, Switching, serial_pass
from paretime.model.instance import NEVER, Ints
from paretime.model.jit.kernel import inlined, kernel
from paretime.model.jit.records import copy
from paretime.model.jit.rng import Rng, below, uniform

BREED, FOUND, ADOPT = range(3)
"""Make `high - low` children; draw options for the members at `low:high`; take them as they are."""

_MOST_MOVES = 4
_HASTE = 0.03
_PURCHASE_SHARE = 0.3
_PRICE_WEIGHT = 0.3
"""Makespans are few whole numbers. Shadow prices tell which of two equal ones has more promise."""
_OVER_DEADLINE, _UNDER_DEADLINE = 0.3, 0.15


class Batch(NamedTuple):
    """What one call is to do."""

    job: int
    rows: Ints
    """The members to work with, of one subpopulation after another in turn."""
    low: int
    high: int
    budget: int
    switching: float
    """The largest share of the activities that a pass may give another option."""
    firmness: float
    """Multiplies the pull towards a subpopulation's deadline."""
    forward_share: float
    """The share of children that are bred forward in time. A good one takes a third pass."""
    weighs_cost: bool
    """If not, all the capacity that can be bought is used."""


@kernel
def breed(
    forward: Decoder,
    backward: Decoder,
    mode_choice: ModeChoice,
    members: Members,
    child: Child,
    buffer: ParetoBuffer,
    rng: Rng,
    batch: Batch,
) -> int:
    """Do the batch's job, and return the number of decoding passes."""
    problem, order, chosen, due = forward.problem, child.order, child.chosen, child.due
    n, horizon, is_birth, passes = len(order), problem.horizon, batch.job == BREED, 0
    for place in range(batch.low, batch.high):
        mother, own, father, his = _parents(members, batch, place, len(mode_choice.money), rng)
        is_forward = batch.job != ADOPT and uniform(rng) < batch.forward_share
        inherit(members, mother, father, FORWARD if is_forward else BACKWARD, child, rng)
        for _ in range(below(rng, _MOST_MOVES + 1) * is_birth):
            if is_forward:
                shift_mutation(forward.network, order, child.mark, rng)
            else:
                shift_mutation(backward.network, order, child.mark, rng)
        share = 0.0
        if len(mode_choice.movable):
            vary_options(problem, mode_choice, own, child, rng, is_birth, batch.job == FOUND)
            share = batch.switching * uniform(rng) ** 2 * is_birth
        haste = _HASTE * 20.0 ** (uniform(rng) - 0.5)
        price = mode_choice.price[own]
        urge = uniform(rng) / 2 * problem.pace
        switching = Switching(haste * problem.pace, urge, price, due, child.used, rng)
        for j in range(n if share else 0):
            option = problem.options[np.uint64(members.chosen[mother, j])]
            due[j] = horizon - members.finish[mother, j] + option.span
        if len(problem.due_groups):
            hold_due_groups(backward, members, mother, child, rng, is_birth)
        if len(child.bought) and batch.weighs_cost:
            parents = members.bought[mother], members.bought[father]
            vary_purchases(problem, *parents, child.bought, rng, _PURCHASE_SHARE * is_birth)
            allow(problem, child.bought)
        end, longest = members.end[mother], NEVER
        if is_forward:
            if is_birth:
                longest = max(end, members.end[father])
            else:
                put_predecessors_first(forward.network, order, forward.space)
            end, passes = serial_pass(forward, order, chosen, 0, switching, 0.0, None), passes + 1
            sort_by(order, forward.ends[n:], True, forward.space)
            for j in range(n if share else 0):
                due[j] = horizon - forward.ends[j]
        if not (is_birth and backward.network.is_plain) or len(problem.due_groups):
            put_predecessors_first(backward.network, order, forward.space)
        outcome, made = justify(forward, backward, order, chosen, end, longest, switching, share)
        passes += made
        if made == 1:
            continue
        record(buffer, outcome, chosen, forward.ends)

        finish, rival = forward.ends[n:], mother
        if is_birth and outcome.makespan > max(members.fitness[mother], members.fitness[father]):
            continue
        if _distance(members.finish[father], finish) < _distance(members.finish[mother], finish):
            rival, own = father, his
        fitness = _fitness(outcome, chosen, mode_choice, own, batch, problem)
        if not is_birth or fitness <= members.fitness[rival]:
            copy(order, members.order[rival, FORWARD])
            sort_by(order, finish, True, forward.space)
            copy(order, members.order[rival, BACKWARD])
            copy(chosen, members.chosen[rival])
            copy(finish, members.finish[rival])
            for r in range(len(child.bought)):
                members.bought[rival, r] = problem.expansions[r].bought
            members.end[rival], members.fitness[rival] = finish[order[0]], fitness
    return passes


@inlined
def _parents(
    members: Members, batch: Batch, place: int, subpopulations: int, rng: Rng
) -> tuple[int, int, int, int]:
    """Return a mother and her subpopulation, and a father from one near hers and his."""
    rows = batch.rows
    if batch.job != BREED:
        return rows[place], place % subpopulations, rows[place], place % subpopulations
    place, depth = below(rng, len(rows)), len(rows) // subpopulations
    near = min(subpopulations - 1, max(0, place % subpopulations + below(rng, 2) - below(rng, 2)))
    father = rows[below(rng, depth) * subpopulations + near]
    other = rows[below(rng, depth) * subpopulations + near]
    if below(rng, 2) and members.fitness[other] < members.fitness[father]:
        father = other
    return rows[place], place % subpopulations, father, near


@inlined
def _fitness(
    outcome: Outcome,
    chosen: Ints,
    mode_choice: ModeChoice,
    subpopulation: int,
    batch: Batch,
    problem: Problem,
) -> float:
    """Return the makespan plus everything else that counts, converted to grid steps."""
    money: float = mode_choice.money[subpopulation]
    fitness = outcome.makespan + money * (outcome.cost - problem.rate * outcome.makespan)
    fitness += 2 * money * max(0, outcome.cost - batch.budget)
    if mode_choice.deadline[subpopulation] < NEVER:
        late = outcome.makespan - mode_choice.deadline[subpopulation]
        fitness += batch.firmness * (
            _OVER_DEADLINE * max(0, late) + _UNDER_DEADLINE * max(0, -late)
        )
    if outcome.lateness or outcome.excess:
        fitness += problem.pace * (
            problem.horizon * (1.0 + outcome.excess) + 10.0 * outcome.lateness
        )
    if len(mode_choice.movable):
        price = mode_choice.price[subpopulation]
        for option in chosen:
            fitness += _PRICE_WEIGHT * price[np.uint64(option)]
    return fitness


@inlined
def _distance(first: Ints, second: Ints) -> int:
    total = 0
    for j in range(len(first)):
        total += abs(first[j] - second[j])
    return total
