"""Simulated annealing on starts and options. It may overload resources, at a penalty."""

import math
from typing import NamedTuple

from paretime.heuristics.encoding.nonrenewables import consume
from paretime.heuristics.levelling.histogram import Histogram, book, cells_of
from paretime.heuristics.levelling.moves import Timetable, exchange, move, put, ready
from paretime.heuristics.sgs.serial import appraise
from paretime.model.instance import Floats, Ints
from paretime.model.jit.kernel import inlined, inner, kernel
from paretime.model.jit.records import copy
from paretime.model.jit.rng import Rng, below, bits, uniform
from paretime.model.search.goal import UNAFFORDABLE
from paretime.model.working_time import finish_of

ROUGHNESS, OVERLOAD, BEST = range(3)
_OPTION_SHARE, _NUDGE_SHARE, _SWAP_SHARE = 0.3, 0.4, 0.3
_SWAP_TRIES = 12


class Walk(NamedTuple):
    """One thread's schedule, and the best that it has met without an overload."""

    table: Timetable
    histogram: Histogram
    movable: Ints
    budget: int
    rounding: float
    """A change in roughness that may be an error of floating point."""
    totals: Floats
    best_chosen: Ints
    best_start: Ints
    space: Ints
    rng: Rng


@kernel
def restart(walk: Walk, chosen: Ints, start: Ints) -> None:
    """Go to a valid schedule, and call it the best."""
    table, histogram, n = walk.table, walk.histogram, len(chosen)
    problem, ends = table.forward.problem, table.forward.ends
    for j in range(n):
        finish = finish_of(problem.calendars, problem.options[chosen[j]], start[j])
        before, after = (
            cells_of(histogram, ends[j], ends[n + j]),
            cells_of(histogram, start[j], finish),
        )
        walk.totals[ROUGHNESS] += _shifted(histogram, table.chosen[j], before, chosen[j], after)[0]
        put(table, j, chosen[j], start[j], finish)
    walk.totals[OVERLOAD] = 0
    _remember(walk)


@kernel
def anneal(walk: Walk, moves: int, temperature: float) -> int:
    """Try so many moves. Return after how many of them no resource was overloaded."""
    table, totals, valid, unsaved = walk.table, walk.totals, 0, len(walk.best_start)
    for _ in range(moves):
        table.taken[0] = 0
        if _propose(walk) and _is_affordable(walk):
            rough, overload, penalty = _rebook(walk)
            if rough + penalty <= 0 or rough + penalty < -temperature * math.log(uniform(walk.rng)):
                totals[ROUGHNESS] += rough
                totals[OVERLOAD] += overload
            else:
                _undo(walk)
        else:
            _drop(table)
        valid += not totals[OVERLOAD]
        unsaved += 16  # On a large project, saving at every step down would take all the time.
        if unsaved >= len(walk.best_start) and _is_best(walk):
            unsaved = 0
            _remember(walk)
    if _is_best(walk):
        _remember(walk)
    return valid


@kernel
def break_ties(walk: Walk, order: Ints, wanted: Ints) -> int:
    """Take cheaper options and go toward the wanted starts, where that makes nothing rougher.

    Return the number of changes.
    """
    table, changes = walk.table, 0
    forward, backward = table.forward, table.backward
    problem, options = forward.problem, forward.problem.options
    for j in order:
        for option in range(problem.first[j], problem.first[j + 1]):
            start, saving = forward.ends[j], options[table.chosen[j]].cost - options[option].cost
            if saving <= 0 and option != table.chosen[j]:
                continue
            earliest = ready(forward, table.chosen, j, option)
            mirrored = ready(backward, table.chosen, j, option)
            for attempt in range(3):
                time, side = (max(wanted[j], earliest), 0) if attempt == 0 else (start, 0)
                if attempt == 2:
                    time, side = max(mirrored, problem.horizon - table.end), 1
                table.taken[0] = 0
                is_placed = move(table, j, option, time, side) and table.taken[0] == 1
                is_nearer = abs(forward.ends[j] - wanted[j]) < abs(start - wanted[j])
                if not (is_placed and (saving or is_nearer) and _is_affordable(walk)):
                    _drop(table)
                    continue
                rough, overload, _ = _rebook(walk)
                if rough <= walk.rounding and not overload:
                    changes += 1
                    break
                _undo(walk)
    _remember(walk)
    return changes


@inlined
def _propose(walk: Walk) -> bool:
    """Nudge an activity, or put it anywhere between its neighbours, perhaps in another's place."""
    table, rng, n = walk.table, walk.rng, len(walk.best_start)
    j, side = walk.movable[below(rng, len(walk.movable))], bits(rng) & 1
    direction, option = table.backward if side else table.forward, table.chosen[j]
    first, ends = direction.problem.first, direction.ends
    if first[j + 1] - first[j] > 1 and uniform(rng) < _OPTION_SHARE:
        option = first[j] + below(rng, first[j + 1] - first[j])
    start, span, kind = ends[j], ends[n + j] - ends[j], uniform(rng)
    if option != table.chosen[j] and kind < 0.5:
        time = max(start, direction.network.release[option])
    elif kind < _NUDGE_SHARE:
        time = start + 1 + int(span * uniform(rng) * uniform(rng))
    else:
        low = max(
            ready(direction, table.chosen, j, option),
            side * (direction.problem.horizon - table.end),
        )
        high = (
            direction.problem.horizon
            - span
            - ready(table.forward if side else table.backward, table.chosen, j, option)
        )
        high = high if side else min(high, table.end - span)
        time = low + int((max(0, high - low) + 1) * uniform(rng))
        time += (time == start) * (1 + int(2 * span * uniform(rng)))
    tries = _SWAP_TRIES if uniform(rng) < _SWAP_SHARE else 0
    while move(table, j, option, time, side):
        other = j
        while tries and (other == j or ends[other] >= ends[n + j] or ends[j] >= ends[n + other]):
            other, tries = walk.movable[below(rng, len(walk.movable))], tries - 1
        if not tries:
            return True
        j, option, time, tries = other, table.chosen[other], start, 0
    return False


@inlined
def _is_affordable(walk: Walk) -> bool:
    table = walk.table
    problem, ends = table.forward.problem, table.forward.ends
    if walk.budget < UNAFFORDABLE - 1:
        outcome = appraise(problem, table.chosen, ends, walk.space)
        return outcome.cost <= walk.budget and not outcome.excess
    if table.steps[0].option == table.chosen[table.steps[0].activity]:
        return True
    return not consume(problem, table.chosen, walk.space[: len(problem.nonrenewable)])


@inlined
def _rebook(walk: Walk) -> tuple[float, float, float]:
    """Bring the histogram up to date with the move. Return what changes, as `book` does."""
    changes = _step_back(walk, 1.0)
    for k in range(walk.table.taken[0]):
        exchange(walk.table, k)
    return changes


@inlined
def _undo(walk: Walk) -> None:
    _step_back(walk, -1.0)


@inlined
def _drop(table: Timetable) -> None:
    """Take back a move that the histogram has not seen."""
    for k in range(table.taken[0] - 1, -1, -1):
        exchange(table, k)


@inlined
def _step_back(walk: Walk, sign: float) -> tuple[float, float, float]:
    """Take the timetable back, and book the move or, with a sign of -1, its reverse."""
    table, histogram, n = walk.table, walk.histogram, len(walk.best_start)
    ends, rough, overload, penalty = table.forward.ends, 0.0, 0.0, 0.0
    for k in range(table.taken[0] - 1, -1, -1):
        step = table.steps[k]
        old, new = step.option, table.chosen[step.activity]
        before = cells_of(histogram, step.start, step.finish)
        after = cells_of(histogram, ends[step.activity], ends[n + step.activity])
        if sign < 0:
            old, new, before, after = new, old, after, before
        change = _shifted(histogram, old, before, new, after)
        rough, overload, penalty = rough + change[0], overload + change[1], penalty + change[2]
        exchange(table, k)
    return rough, overload, penalty


@inlined
def _shifted(
    histogram: Histogram, old: int, before: tuple[int, int], new: int, after: tuple[int, int]
) -> tuple[float, float, float]:
    """Book an option's cells in place of another's. Those that one option keeps are left alone."""
    if old == new and before[0] <= after[0] < before[1] <= after[1]:
        before, after = (before[0], after[0]), (before[1], after[1])
    elif old == new and after[0] <= before[0] < after[1] <= before[1]:
        before, after = (after[1], before[1]), (after[0], before[0])
    less = book(histogram, old, before[0], before[1], -1.0)
    more = book(histogram, new, after[0], after[1], 1.0)
    return less[0] + more[0], less[1] + more[1], less[2] + more[2]


@inlined
def _is_best(walk: Walk) -> bool:
    return not walk.totals[OVERLOAD] and walk.totals[ROUGHNESS] < walk.totals[BEST] - walk.rounding


@inner
def _remember(walk: Walk) -> None:
    walk.totals[BEST] = walk.totals[ROUGHNESS]
    copy(walk.table.chosen, walk.best_chosen)
    copy(walk.table.forward.ends[: len(walk.best_start)], walk.best_start)
