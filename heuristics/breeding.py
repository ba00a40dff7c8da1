"""The kernel of the evolutionary search: makes children, and lets each contest one parent."""

from typing import NamedTuple

import numpy as np

from paretime.heuristics.chance import Chance, below, uniform
from paretime.heuristics.decoder import Decoder, Outcome, appraise, consume, push_back
from paretime.heuristics.front import Front, record
from paretime.heuristics.justification import Switching, sweep
from paretime.heuristics.ordering import put_predecessors_first, sort_by
from paretime.heuristics.problem import Problem
from paretime.heuristics.profile import clear
from paretime.heuristics.records import copy, fill
from paretime.heuristics.steering import Steering, draw, repair
from paretime.heuristics.variation import advance, graft, reorder
from paretime.model.instance import NEVER, Floats, Ints
from paretime.model.kernel import inlined, inner, kernel

BREED, FOUND, ADOPT = range(3)
"""Make `high - low` children; draw options for the members at `low:high`; take them as they are."""

_MOST_RETRIES = 8


class Population(NamedTuple):
    """Schedules, a row each."""

    order: Ints
    """The activities by falling finish: the list for a backward pass."""
    chosen: Ints
    finish: Ints
    makespan: Ints
    fitness: Floats


class Bench(NamedTuple):
    """The child that is being made, and scratch."""

    order: Ints
    chosen: Ints
    due: Ints
    mark: Ints
    used: Ints
    release: Ints


class Batch(NamedTuple):
    """What one call is to do."""

    job: int
    rows: Ints
    """The members to work with. The one at place k belongs to level `k % levels`."""
    low: int
    high: int
    budget: int


@kernel
def breed(
    forward: Decoder,
    backward: Decoder,
    steering: Steering,
    people: Population,
    bench: Bench,
    front: Front,
    state: Chance,
    batch: Batch,
    T: Floats,
) -> int:
    """Make `high - low` children, and return the number of decoding passes."""
    problem, order, chosen, size = (
        forward.problem,
        bench.order,
        bench.chosen,
        len(batch.rows) * (batch.job == BREED),
    )
    n, levels, horizon, passes = len(order), len(steering.money), problem.horizon, 0
    clear(forward.profile, passes, passes)
    clear(backward.profile, passes, passes)
    for row in range(batch.low, batch.high):
        place = below(state, size) if size else row
        mother = father = batch.rows[place]
        level = other_level = place % levels
        if size:
            if levels > 1 and uniform(state) < T[0]:
                other_level = min(levels - 1, max(0, level + below(state, 5) - 2))
            father = batch.rows[below(state, size // levels) * levels + other_level]
            other = batch.rows[below(state, size // levels) * levels + other_level]
            if uniform(state) < T[1] and people.fitness[other] < people.fitness[father]:
                father = other
        _inherit(people, mother, father, bench, state, T)
        for _ in range(int(T[4] * 2 * uniform(state) + uniform(state)) if size else 0):
            advance(backward.network, order, bench.mark, state)
        share = 0.0
        if len(steering.movable):
            regret = steering.regret[level]
            for _ in range(int(T[5] * 2 * uniform(state) + uniform(state)) if size else 0):
                j = steering.movable[below(state, len(steering.movable))]
                chosen[j] = draw(problem.first, regret, state, j, chosen[j], T[6])
            if batch.job == FOUND:
                noise = 1.2 * uniform(state)
                for j in steering.movable:
                    chosen[j] = draw(problem.first, regret, state, j, -1 - j, noise)
            consume(problem, chosen, bench.used)
            repair(
                problem,
                regret,
                steering.movable,
                bench.used,
                state,
                chosen,
                200 if size else 200 + 4 * n,
                int(T[7]),
            )
            share = T[8] * uniform(state) if size else 0.0
        haste = T[9] * np.exp(T[10] * (2 * uniform(state) - 1))
        switching = Switching(
            share, haste, T[12] * uniform(state), steering.price[level], bench.due, bench.used
        )

        # Backward from the mother's makespan, then forward from 0.
        origin = max(0, horizon - people.makespan[mother])
        for j in range(n):
            begin = (
                people.finish[mother, j]
                - problem.options[np.uint64(people.chosen[mother, j])].duration
            )
            bench.due[j] = horizon - begin
        if len(problem.hires) and batch.job != FOUND:
            _hold_hires(
                problem,
                people.chosen[mother],
                people.finish[mother],
                bench,
                backward.floor,
                state,
                T,
            )
        elif len(problem.hires):
            fill(backward.floor, 0)
        if not size or not backward.network.is_plain:
            put_predecessors_first(backward.network, order, forward.space)
        last = sweep(backward, order, chosen, origin, switching, state)
        passes += 1
        if size and last - origin > people.makespan[mother] * (1 + T[11]):
            continue
        sort_by(order, backward.ends[n:], True, forward.space)
        if not forward.network.is_plain:
            put_predecessors_first(forward.network, order, forward.space)
            fill(forward.floor, 0)
        for j in range(n):
            bench.due[j] = last - backward.ends[j]
        missed = 0
        for _ in range(_MOST_RETRIES):
            sweep(forward, order, chosen, passes - passes, switching, state)
            passes += 1
            if not forward.network.has_cycles:
                break
            missed, resume = push_back(forward, order, chosen)
            switching = Switching(0.0, haste, 0.0, switching.price, bench.due, bench.used)
            if resume == n:
                break
        makespan, cost, lateness, excess = appraise(problem, chosen, forward.ends, forward.space)
        outcome = Outcome(makespan, cost, lateness + missed, excess)
        record(front, outcome, chosen, forward.ends)

        finish, rival = forward.ends[n:], mother
        if _distance(people.finish[father], finish) < _distance(people.finish[mother], finish):
            rival, level = father, other_level
        fitness = _fitness(problem, steering, level, outcome, chosen, batch, T)
        if size and fitness > people.fitness[rival]:
            continue
        sort_by(order, finish, True, forward.space)
        copy(order, people.order[rival])
        copy(chosen, people.chosen[rival])
        copy(finish, people.finish[rival])
        people.makespan[rival], people.fitness[rival] = makespan, fitness
    return passes


@inlined
def _fitness(
    problem: Problem,
    steering: Steering,
    level: int,
    outcome: Outcome,
    chosen: Ints,
    batch: Batch,
    T: Floats,
) -> float:
    money = steering.money[level]
    cost = outcome.cost - problem.rate * outcome.makespan
    fitness = outcome.makespan + money * cost
    if steering.deadline[level] < NEVER:
        late = outcome.makespan - steering.deadline[level]
        fitness += T[14] * max(0, late) + T[15] * max(0, -late)
    fitness += T[14] * money * max(0, outcome.cost - batch.budget)
    if outcome.lateness or outcome.excess:
        fitness += problem.horizon * (1.0 + outcome.excess) + 10.0 * outcome.lateness
    if len(steering.movable):
        price, total = steering.price[level], 0.0
        for j in range(len(chosen)):
            total += price[np.uint64(chosen[j])]
        fitness += T[13] * total
    return fitness


@inlined
def _distance(first: Ints, second: Ints) -> int:
    total = 0
    for j in range(len(first)):
        total += abs(first[j] - second[j])
    return total


@inner
def _inherit(
    people: Population, mother: int, father: int, bench: Bench, state: Chance, T: Floats
) -> None:
    """Give the child a stretch of time from the father, options included, and the rest from the mother."""
    n, order, chosen = len(bench.order), bench.order, bench.chosen
    width = 1 + int(n * (T[2] + (T[3] - T[2]) * uniform(state)))
    low = below(state, n + width - 1) - width + 1
    low, high = max(0, low), min(n, low + width)
    if uniform(state) < T[17]:
        graft(people.order[mother], people.order[father], low, high, order, bench.mark)
    else:
        reorder(people.order[mother], people.order[father], low, high, order, bench.mark)
    copy(people.chosen[mother], chosen)
    for j in order[low:high]:
        chosen[np.uint64(j)] = people.chosen[father, np.uint64(j)]


@inner
def _hold_hires(
    problem: Problem,
    chosen: Ints,
    finish: Ints,
    bench: Bench,
    floor: Ints,
    state: Chance,
    T: Floats,
) -> None:
    """Keep a backward pass from moving a hired resource's users past its release."""
    options, needs, release = problem.options, problem.needs, bench.release
    fill(release, 0)
    for j in range(len(chosen)):
        for k in range(options[chosen[j]].hire_first, options[chosen[j]].hire_end):
            release[needs[k].resource] = max(release[needs[k].resource], finish[j])
    for r in range(len(release)):
        due = problem.hires[r].late_offset // problem.hires[r].late_rate
        release[r] = max(due, int(release[r] * (1 + T[16] * (uniform(state) - 0.6))))
    for j in range(len(chosen)):
        floor[j] = 0
        for k in range(options[bench.chosen[j]].hire_first, options[bench.chosen[j]].hire_end):
            floor[j] = max(floor[j], problem.horizon - release[needs[k].resource])
