"""One annealing walk through schedules that keep every lag, date and renewable capacity."""

import math
from typing import NamedTuple

import numpy as np

from paretime.heuristics.chance import Chance, below, uniform
from paretime.heuristics.decoder import appraise
from paretime.heuristics.lag_decoder import Pass, begin, place
from paretime.heuristics.lag_moves import Draft, overdraft, shift, switch
from paretime.heuristics.lag_network import Lags, reweigh
from paretime.heuristics.ordering import ordering_space, sort_by
from paretime.heuristics.problem import Problem
from paretime.heuristics.records import Records, copy, records
from paretime.model.instance import NEVER, Instance, Ints
from paretime.model.kernel import inner, kernel


class Walk(NamedTuple):
    """The current schedule, the best one, and work space."""

    status: Records
    """One row: makespan, cost, best_makespan, best_cost (-1 for none) and budget; the `allowance`
    of effort for a pass; and counts of passes, their effort, and those that `exhausted` it."""
    current: Draft
    draft: Draft
    slack: Ints
    """How much later each activity was in the current schedule's backward pass."""
    order: Ints
    best: Ints
    """The options, followed by the starts."""
    ends: Ints
    space: Ints


def build_walk(instance: Instance, problem: Problem, budget: int) -> Walk:
    """Return a walk that has no schedule yet."""
    n, supply = instance.size, np.maximum(1, np.append(problem.stock, budget))
    counts = dict.fromkeys(("makespan", "cost", "allowance", "passes", "effort", "exhausted"), 0)
    chosen, start, slack = np.zeros((3, n), np.int64)
    best, ends = np.zeros((2, 2 * n), np.int64)
    return Walk(
        records(1, best_makespan=NEVER, best_cost=-1, budget=budget, **counts),
        Draft(chosen, start, supply.copy(), supply),
        Draft(chosen.copy(), start.copy(), supply.copy(), supply),
        slack,
        np.argsort(instance.component, kind="stable"),
        best,
        ends,
        ordering_space(n + len(instance.resources.binding)),
    )


@kernel
def anneal(
    walk: Walk,
    sides: tuple[Pass, Pass],
    lags: Lags,
    problem: Problem,
    luck: Chance,
    heat: float,
    steps: int,
    moves: int,
    P,
) -> None:
    """Take steps of up to `moves` changes. One that is `heat` longer is accepted one time in e."""
    status, current, draft, n = walk.status[0], walk.current, walk.draft, len(walk.order)
    for _ in range(steps):
        copy(current.start, draft.start)
        copy(current.left, draft.left)
        sound = True
        for _ in range(1 + below(luck, moves)):
            j, rival = below(luck, n), below(luck, n)
            for _ in range(int(P[0])):
                j, rival = rival if walk.slack[rival] < walk.slack[j] else j, below(luck, n)
            if problem.first[j + 1] - problem.first[j] > 1 and uniform(luck) < P[1]:
                sound = sound and switch(draft, lags, problem, j, luck)
            elif sound:
                shift(draft, lags, j, P[2] * status.makespan, luck)
        limit = status.makespan - int(heat * math.log(uniform(luck)))
        if overdraft(draft) < overdraft(current):
            limit *= 2
        if sound and _justify(walk, sides, lags, problem, luck, limit, P):
            _judge(walk, sides[1], problem, luck)
        for j in range(n):
            if draft.chosen[j] != current.chosen[j]:
                draft.chosen[j] = current.chosen[j]
                reweigh(lags, problem.options, draft.chosen, j, j + 1)


@inner
def _justify(
    walk: Walk, sides: tuple[Pass, Pass], lags: Lags, problem: Problem, luck: Chance, limit: int, P
) -> bool:
    """Decode the draft in alternating directions, ending forward; say if it ends by `limit`."""
    status, draft, order, horizon = walk.status[0], walk.draft, walk.order, problem.horizon
    n, first, patience = len(order), below(luck, 2), P[5] / uniform(luck)
    for turn in range(first, 3):
        mirrored = turn % 2
        side, length = sides[mirrored], limit + (int(P[3] * limit) + 1) * (turn == first)
        length = min(length, horizon)
        for j in range(n):
            walk.ends[j] = draft.start[j] + mirrored * problem.options[draft.chosen[j]].duration
        sort_by(order, walk.ends, mirrored > 0, walk.space)
        since = mirrored * (horizon - length)
        begin(side, order, draft.chosen, since, since + length)
        state = side.state[0]
        state.effort, state.persists = status.allowance, 0
        state.patience = int(patience * (1 if turn == first else P[6]))
        status.passes += 1
        placed = place(side, lags, problem, order, draft.chosen, luck)
        status.effort += status.allowance - state.effort
        if not placed:
            status.exhausted += state.effort == 0
            return False
        for j in range(n):
            duration, start = problem.options[draft.chosen[j]].duration, side.jobs[j].low
            start = horizon - start - duration if mirrored else start
            draft.start[j], walk.ends[j], walk.ends[n + j] = start, start, start + duration
    return True


@inner
def _judge(walk: Walk, backward: Pass, problem: Problem, luck: Chance) -> None:
    """Make the decoded draft the current schedule, unless it overdraws more."""
    status, current, draft, n = walk.status[0], walk.current, walk.draft, len(walk.order)
    outcome = appraise(problem, draft.chosen, walk.ends, walk.space)
    draft.left[-1] = status.budget - outcome.cost
    dearer = outcome.makespan >= status.makespan and outcome.cost > status.cost
    if overdraft(draft) > overdraft(current) or (dearer and below(luck, 4)):
        return
    status.makespan, status.cost = outcome.makespan, outcome.cost
    copy(draft.chosen, current.chosen)
    copy(draft.start, current.start)
    copy(draft.left, current.left)
    for j in range(n):
        walk.slack[j] = -backward.jobs[j].low - walk.ends[n + j]
    ahead = status.best_makespan - outcome.makespan
    if overdraft(draft) == 0 and (ahead > 0 or (ahead == 0 and outcome.cost < status.best_cost)):
        status.best_makespan, status.best_cost = outcome.makespan, outcome.cost
        copy(draft.chosen, walk.best[:n])
        copy(draft.start, walk.best[n:])
