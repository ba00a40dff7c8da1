"""Simulated annealing on the number of activities that differ from an earlier schedule.

The walk may pass the makespan and the cost of the best schedule, at a price, but only schedules
within both are kept.
"""

import math
from typing import NamedTuple

from paretime.heuristics.encoding.precedence import Precedence
from paretime.heuristics.replan.holding import Genes, place_held, turn
from paretime.heuristics.sgs.serial import Decoder, Outcome, appraise, push_back
from paretime.model.instance import Floats, Ints
from paretime.model.jit.kernel import inlined, inner, kernel
from paretime.model.jit.records import Records, copy
from paretime.model.jit.rng import Rng, below, uniform

MAKESPAN, COST, MOVED, DRIFT, END, ALLOWED = range(6)
"""The places in `ReplanWalk.record`. The end is the last tick that the makespan allows. If a
makespan is allowed, any up to it will do, and the moves come first."""
PRICE, TICK, COIN, AT_MOVED, AT_OVER = range(5)
"""The places in `parameters`: the price, in moves, of one unit beyond the limits, the time and
the money that make one unit, and the two parts of the present state's energy."""
_TEMPERATURE = 1.0


class ReplanWalk(NamedTuple):
    """One search's state."""

    baseline: Records
    """For each activity: start (-1 if it is new), option, and whether that option is exact."""
    now: Genes
    trial: Genes
    turned: Genes
    now_start: Ints
    """The present starts, raised where a maximum lag is missed."""
    best: Ints
    """The best schedule's options, followed by its starts."""
    record: Ints
    parameters: Floats
    rng: Rng


@kernel
def anneal(decoder: Decoder, mirror: Decoder, walk: ReplanWalk, steps: int) -> None:
    """Take that many steps or, given 0, start afresh from `walk.now`."""
    parameters, now, trial, horizon = walk.parameters, walk.now, walk.trial, decoder.problem.horizon
    for _ in range(max(1, steps)):
        _copy_genes(now, trial)
        first = _mutate(decoder, walk) if steps else 0
        last = place_held(decoder, trial, first, 0)
        if steps and decoder.network.is_plain and walk.record[END] < last <= horizon:
            # A backward and a forward pass close the gaps that made it too long.
            turn(trial, decoder.ends, walk.turned, horizon)
            place_held(mirror, walk.turned, 0, horizon - last)
            turn(walk.turned, mirror.ends, trial, horizon)
            place_held(decoder, trial, 0, 0)
        missed = push_back(decoder, trial.order, trial.chosen)[0]
        outcome = appraise(decoder.problem, trial.chosen, decoder.ends, decoder.space)
        moved, over = _judge(walk, decoder.ends, outcome, missed)
        rise = moved - parameters[AT_MOVED] + parameters[PRICE] * (over - parameters[AT_OVER])
        if not steps or rise < -_TEMPERATURE * math.log(uniform(walk.rng)):
            parameters[AT_MOVED], parameters[AT_OVER] = moved, over
            _accept(decoder, walk)


@inner
def _judge(walk: ReplanWalk, ends: Ints, outcome: Outcome, missed: int) -> tuple[int, float]:
    """Keep the trial if it is the best. Return its moves, and how far it is beyond the limits."""
    record, chosen, n = walk.record, walk.trial.chosen, len(walk.baseline)
    moved = drift = 0
    is_long = outcome.makespan > max(record[MAKESPAN], record[ALLOWED])
    late = outcome.lateness + missed
    for j in walk.trial.order:
        baseline = walk.baseline[j]
        late += max(0, ends[n + j] - record[END]) * is_long
        if baseline.start >= 0:
            away = abs(ends[j] - baseline.start) + (chosen[j] != baseline.option)
            moved, drift = moved + min(away, baseline.is_exact), drift + away
    dearer = max(0, outcome.cost - record[COST])
    late = max(late, is_long)
    if late + outcome.excess + dearer:
        units = walk.parameters
        return moved, 1 + outcome.excess + late / units[TICK] + dearer / units[COIN]
    is_shorter = outcome.makespan < record[MAKESPAN]
    is_nearer = outcome.makespan == record[MAKESPAN] and drift < record[DRIFT]
    is_better = not record[ALLOWED] and (is_shorter or outcome.cost < record[COST])
    if is_better or moved < record[MOVED] or (moved == record[MOVED] and (is_shorter or is_nearer)):
        if is_shorter and not record[ALLOWED]:
            record[END] = 0
            for finish in ends[n:]:
                record[END] = max(record[END], finish)
        record[MAKESPAN], record[COST] = outcome.makespan, outcome.cost
        record[MOVED], record[DRIFT] = moved, drift
        for j in range(n):
            walk.best[j], walk.best[n + j] = chosen[j], ends[j]
    return moved, 0.0


@inner
def _accept(decoder: Decoder, walk: ReplanWalk) -> None:
    """Make the trial the present state, holding whatever is at its earlier start."""
    now, has_cycles = walk.now, decoder.network.has_cycles
    _copy_genes(walk.trial, now)
    for j in now.order:
        start = decoder.ends[j]
        now.held[j] = start == walk.baseline[j].start
        if now.held[j]:
            now.floor[j] = start
        elif walk.trial.held[j] and not has_cycles:
            now.floor[j] = 0
        walk.now_start[j] = max(start, decoder.floor[j])
        if walk.now_start[j] > start:
            now.held[j] = 0


@inner
def _mutate(decoder: Decoder, walk: ReplanWalk) -> int:
    """Change the trial a little. Return the position of the activity that is to be booked first."""
    trial, rng, first = walk.trial, walk.rng, decoder.problem.first
    order, count = trial.order, len(walk.trial.order)
    if decoder.network.has_cycles and walk.parameters[AT_OVER] and below(rng, 2):
        for j in order:
            trial.floor[j] = min(walk.now_start[j], decoder.problem.horizon)
    while True:
        kind, position = below(rng, 16), below(rng, count)
        for _ in range(8 * (kind < 13)):
            position = below(rng, count) if trial.held[order[position]] else position
        j = order[position]
        if kind < 4 and walk.baseline[j].start >= 0:
            trial.held[j], trial.floor[j] = 1, walk.baseline[j].start
            trial.chosen[j] = walk.baseline[j].option
        elif kind % 4 == 1 and first[j + 1] - first[j] > 1:
            trial.chosen[j] = first[j] + below(rng, first[j + 1] - first[j])
        else:
            trial.held[j] = trial.floor[j] = 0
            position = _shift(
                decoder.network, order, position, below(rng, 2 * count + 1) - count, rng
            )
        if below(rng, 3):
            return position


@inner
def _shift(network: Precedence, order: Ints, position: int, distance: int, rng: Rng) -> int:
    """Move an activity along the list by up to `distance`, but past nothing linked to it."""
    j, side, reach = order[position], 1 if distance > 0 else -1, 0
    while reach < abs(distance) and 0 <= position + side * (reach + 1) < len(order):
        other = order[position + side * (reach + 1)]
        if _leads(network, j if side > 0 else other, other if side > 0 else j):
            break
        reach += 1
    for _ in range(1 + below(rng, reach) if reach else 0):
        order[position] = order[position + side]
        position += side
    order[position] = j
    return position


@inlined
def _leads(network: Precedence, tail: int, head: int) -> bool:
    found = False
    for k in range(network.first[3 * head], network.first[3 * head + 2]):
        found |= network.arcs[k].tail == tail
    return found


@inner
def _copy_genes(source: Genes, target: Genes) -> None:
    copy(source.order, target.order)
    for j in range(len(source.chosen)):
        target.chosen[j] = source.chosen[j]
        target.floor[j] = source.floor[j]
        target.held[j] = source.held[j]
