"""An annealing walk through schedules that keep every lag, date and renewable capacity."""

import math
from typing import NamedTuple

import numpy as np

from paretime.heuristics.encoding.activity_list import ordering_space, sort_by
from paretime.heuristics.encoding.nonrenewables import added_excess, consume, take
from paretime.heuristics.encoding.problem import Problem
from paretime.heuristics.max_lags.temporal_network import Lags, drag, reweigh
from paretime.heuristics.max_lags.unscheduling import Unscheduler, place
from paretime.heuristics.sgs.serial import Outcome, appraise
from paretime.model.instance import NEVER, Instance, Ints
from paretime.model.jit.kernel import inlined, inner, kernel
from paretime.model.jit.records import Records, copy, records
from paretime.model.jit.rng import Rng, below, uniform

_MOST_CHANGES = 3
_DEARER_ODDS = 4
"""A step that raises the cost and saves no time is accepted one time in so many."""
_FIRST_PASS_MARGIN = 0.02
"""The share by which a changed list may overrun, since the passes after it win some back."""
_LEAST_PATIENCE = 2
_LATER_PATIENCE = 4
"""A factor for the later passes. Their lists come from valid schedules and need no repair."""
_MOST_DRAWS = 8
_MOST_OFFSETS = 30
_OPTION_SHARE = 0.6
_FURTHEST_SHIFT = 0.6
"""As a share of the makespan. Most shifts are far shorter."""


class Draft(NamedTuple):
    """A schedule being changed."""

    chosen: Ints
    start: Ints
    used: Ints
    """What it takes of each binding nonrenewable."""
    slack: Ints
    """How much later each activity could be, give or take a constant."""


class LagWalk(NamedTuple):
    """The current schedule, the best one, and work space."""

    status: Records
    """One row: makespan, cost and excess; best_makespan and best_cost; the `allowance` of effort
    for a pass; and counts of passes, of their effort, and of those that `exhausted` it."""
    chosen: Ints
    start: Ints
    best: Ints
    """The options, followed by the starts."""
    order: Ints
    ends: Ints
    space: Ints


def build_walk(instance: Instance) -> LagWalk:
    """Return a walk that has no schedule yet."""
    n = instance.size
    counts = "makespan cost excess best_cost allowance passes effort exhausted"
    return LagWalk(
        records(1, best_makespan=NEVER, **dict.fromkeys(counts.split(), 0)),
        np.zeros(n, np.int64),
        np.zeros(n, np.int64),
        np.zeros(2 * n, np.int64),
        np.argsort(instance.component, kind="stable"),
        np.zeros(2 * n, np.int64),
        ordering_space(n + len(instance.resources.binding)),
    )


@kernel
def anneal(
    walk: LagWalk,
    draft: Draft,
    sides: tuple[Unscheduler, Unscheduler],
    lags: Lags,
    problem: Problem,
    rng: Rng,
    temperature: float,
    steps: int,
) -> None:
    """Take some steps. One that lengthens the schedule by `temperature` is accepted one time in e.

    A step changes the schedule, and decodes it in alternating directions, ending forward. The large
    kernels are all called from here, because each level of calls above one compiles it again.
    """
    status, order, horizon = walk.status[0], walk.order, problem.horizon
    for _ in range(steps):
        copy(walk.start, draft.start)
        consume(problem, draft.chosen, draft.used)
        excess, sound = status.excess, True
        for _ in range(1 + below(rng, _MOST_CHANGES)):
            if sound:
                left = change(draft, lags, problem, rng, status.makespan, excess)
                excess, sound = left, left <= excess
        limit = status.makespan - int(temperature * math.log(uniform(rng)))
        limit = horizon if excess < status.excess else min(horizon, limit)
        length = min(horizon, limit + int(_FIRST_PASS_MARGIN * limit) + 1)
        patience, turn = int(_LEAST_PATIENCE / uniform(rng)), below(rng, 2)
        while sound and turn < 3:
            side, mirrored = sides[turn % 2], turn % 2
            state = side.state[0]
            _write_ends(draft, problem.options, walk.ends)
            sort_by(order, walk.ends[mirrored * len(order) :], mirrored > 0, walk.space)
            state.position, state.since, state.span = -1, mirrored * (horizon - length), length
            state.effort, state.patience, state.persists = status.allowance, patience, 0
            sound = place(side, lags, problem, order, draft.chosen, rng)
            status.passes += 1
            status.effort += status.allowance - state.effort
            status.exhausted += state.effort == 0
            for j in range(len(order) * sound):
                start, duration = side.jobs[j].low, problem.options[draft.chosen[j]].duration
                draft.start[j] = horizon - start - duration if mirrored else start
            turn, length, patience = turn + 1, limit, patience * _LATER_PATIENCE
        if sound:
            _write_ends(draft, problem.options, walk.ends)
            outcome = appraise(problem, draft.chosen, walk.ends, walk.space)
            is_dearer = outcome.makespan >= status.makespan and outcome.cost > status.cost
            if not is_dearer or not below(rng, _DEARER_ODDS):
                _accept(walk, draft, sides[1].jobs, outcome)
        for j in range(len(order)):
            if draft.chosen[j] != walk.chosen[j]:
                draft.chosen[j] = walk.chosen[j]
                reweigh(lags, problem.options, draft.chosen, j, j + 1)


@inner
def _write_ends(draft: Draft, options: Records, ends: Ints) -> None:
    for j in range(len(draft.start)):
        ends[j] = draft.start[j]
        ends[len(draft.start) + j] = draft.start[j] + options[draft.chosen[j]].duration


@inner
def _accept(walk: LagWalk, draft: Draft, backward: Records, outcome: Outcome) -> None:
    status, n = walk.status[0], len(walk.order)
    status.makespan, status.cost, status.excess = outcome.makespan, outcome.cost, outcome.excess
    ahead = status.best_makespan - outcome.makespan
    is_best = not outcome.excess and (ahead > 0 or (ahead == 0 and outcome.cost < status.best_cost))
    if is_best:
        status.best_makespan, status.best_cost = outcome.makespan, outcome.cost
    for j in range(n):
        walk.chosen[j], walk.start[j] = draft.chosen[j], draft.start[j]
        draft.slack[j] = -backward[j].low - walk.ends[n + j]
        if is_best:
            walk.best[j], walk.best[n + j] = draft.chosen[j], draft.start[j]


@inner
def change(
    draft: Draft, lags: Lags, problem: Problem, rng: Rng, makespan: int, allowed: int
) -> int:
    """Move an activity with little slack, or give it another option, with all that is tied to it.

    If the nonrenewable excess then passes `allowed`, activities with much slack make up for it.
    Return the excess. A number above `allowed` means that the draft is spoilt.
    """
    chosen, first, later = draft.chosen, problem.first, below(rng, 2)
    j = _pick(draft.slack, rng, -1 - below(rng, _MOST_DRAWS))
    if first[j + 1] - first[j] == 1 or uniform(rng) > _OPTION_SHARE:
        draft.start[j] += (2 * later - 1) * (
            1 + int(_FURTHEST_SHIFT * makespan * uniform(rng) ** 3)
        )
        drag(lags, draft.start, j, later)
        return allowed
    excess = allowed
    for offset in range(_MOST_OFFSETS):
        count = first[j + 1] - first[j]
        new = first[j] + (chosen[j] - first[j] + 1 + below(rng, count - 1)) % count
        take(problem, draft.used, chosen[j], -1)
        rise = added_excess(problem, draft.used, new) - added_excess(problem, draft.used, chosen[j])
        if offset == 0 or rise < 0:
            chosen[j], excess = new, excess + rise
            reweigh(lags, problem.options, chosen, j, j + 1)
            if not drag(lags, draft.start, j, later):
                return allowed + 1
        take(problem, draft.used, chosen[j], 1)
        if excess <= allowed:
            break
        j = _pick(draft.slack, rng, 1 + below(rng, _MOST_DRAWS // 2))
    return excess


@inlined
def _pick(slack: Ints, rng: Rng, draws: int) -> int:
    """Return the activity with the most slack among some draws or, if negative, the least."""
    best = below(rng, len(slack))
    for _ in range(abs(draws) - 1):
        rival = below(rng, len(slack))
        best = rival if (slack[rival] - slack[best]) * draws > 0 else best
    return best
