"""Simulated annealing on the number of activities that differ from an earlier schedule.

The walk may pass the makespan and the cost of the best schedule, at a price, but only schedules
within both are kept.
"""

import math
from typing import NamedTuple

from paretime.heuristics.encoding.precedence import Network
from paretime.heuristics.sgs.serial import (
    Decoder,
    Genes,
    Outcome,
    appraise,
    missed_lags,
    place_held,
    turn,
)
from paretime.model.instance import Floats, Ints
from paretime.model.jit.kernel import inlined, inner, kernel
from paretime.model.jit.records import Records, copy
from paretime.model.jit.rng import Chance, below, uniform

MAKESPAN, COST, MOVED, DRIFT = range(4)
"""The places in `Walk.record`."""
PRICE, TICK, COIN, AT_MOVED, AT_OVER = range(5)
"""The places in `Walk.dials`: the price, in moves, of one unit beyond the limits, the time and
the money that make one unit, and the two parts of the present state's energy."""
_HEAT = 1.0


class Walk(NamedTuple):
    """One search's state."""

    earlier: Records
    """For each activity: start (-1 if it is new), option, and whether that option is exact."""
    now: Genes
    trial: Genes
    turned: Genes
    now_start: Ints
    """The present starts, raised where a maximum lag is missed."""
    best: Ints
    """The best schedule's options, followed by its starts."""
    record: Ints
    dials: Floats
    chance: Chance


@kernel
def anneal(decoder: Decoder, mirror: Decoder, walk: Walk, steps: int) -> None:
    """Take that many steps or, given 0, start afresh from `walk.now`."""
    dials, now, trial, horizon = walk.dials, walk.now, walk.trial, decoder.problem.horizon
    zero = min(0, steps)  # A literal 0 would have the passes compiled a second time.
    for _ in range(max(1, steps)):
        _copy_genes(now, trial)
        first = _mutate(decoder, walk) if steps else 0
        last = place_held(decoder, trial, first, zero)
        if steps and decoder.network.is_plain and walk.record[MAKESPAN] < last <= horizon:
            # A backward and a forward pass close the gaps that made it too long.
            turn(trial, decoder.ends, walk.turned, horizon)
            place_held(mirror, walk.turned, zero, horizon - last)
            turn(walk.turned, mirror.ends, trial, horizon)
            place_held(decoder, trial, zero, zero)
        missed = missed_lags(decoder, trial) if decoder.network.has_cycles else 0
        outcome = appraise(decoder.problem, trial.chosen, decoder.ends, decoder.space)
        moved, over = _judge(walk, decoder.ends, outcome, missed)
        rise = moved - dials[AT_MOVED] + dials[PRICE] * (over - dials[AT_OVER])
        if not steps or rise < -_HEAT * math.log(uniform(walk.chance)):
            dials[AT_MOVED], dials[AT_OVER] = moved, over
            _accept(decoder, walk)


@inner
def _judge(walk: Walk, ends: Ints, outcome: Outcome, missed: int) -> tuple[int, float]:
    """Keep the trial if it is the best. Return its moves, and how far it is beyond the limits."""
    record, chosen, n = walk.record, walk.trial.chosen, len(walk.earlier)
    moved = drift = 0
    late = outcome.lateness + missed
    for j in walk.trial.order:
        earlier = walk.earlier[j]
        late += max(0, ends[n + j] - record[MAKESPAN])
        if earlier.start >= 0:
            away = abs(ends[j] - earlier.start) + (chosen[j] != earlier.option)
            moved, drift = moved + min(away, earlier.is_exact), drift + away
    dearer = max(0, outcome.cost - record[COST])
    if late + outcome.excess + dearer:
        return moved, 1 + outcome.excess + late / walk.dials[TICK] + dearer / walk.dials[COIN]
    is_better = outcome.makespan < record[MAKESPAN] or outcome.cost < record[COST]
    if is_better or moved < record[MOVED] or (moved == record[MOVED] and drift < record[DRIFT]):
        record[MAKESPAN], record[COST] = outcome.makespan, outcome.cost
        record[MOVED], record[DRIFT] = moved, drift
        for j in range(n):
            walk.best[j], walk.best[n + j] = chosen[j], ends[j]
    return moved, 0.0


@inner
def _accept(decoder: Decoder, walk: Walk) -> None:
    """Make the trial the present state, holding whatever is at its earlier start."""
    now, has_cycles = walk.now, decoder.network.has_cycles
    _copy_genes(walk.trial, now)
    for j in now.order:
        start = decoder.ends[j]
        now.held[j] = start == walk.earlier[j].start
        if now.held[j]:
            now.floor[j] = start
        elif walk.trial.held[j] and not has_cycles:
            now.floor[j] = 0
        walk.now_start[j] = decoder.floor[j] if has_cycles else start
        if walk.now_start[j] > start:
            now.held[j] = 0


@inner
def _mutate(decoder: Decoder, walk: Walk) -> int:
    """Change the trial a little. Return the position of the activity that is to be booked first."""
    trial, state, first = walk.trial, walk.chance, decoder.problem.first
    order, count = trial.order, len(walk.trial.order)
    if decoder.network.has_cycles and walk.dials[AT_OVER] and below(state, 2):
        for j in order:
            trial.floor[j] = min(walk.now_start[j], decoder.problem.horizon)
    while True:
        kind, position = below(state, 16), below(state, count)
        for _ in range(8 * (kind < 13)):
            position = below(state, count) if trial.held[order[position]] else position
        j = order[position]
        if kind < 4 and walk.earlier[j].start >= 0:
            trial.held[j], trial.floor[j] = 1, walk.earlier[j].start
            trial.chosen[j] = walk.earlier[j].option
        elif kind % 4 == 1 and first[j + 1] - first[j] > 1:
            trial.chosen[j] = first[j] + below(state, first[j + 1] - first[j])
        else:
            trial.held[j] = trial.floor[j] = 0
            position = _shift(
                decoder.network, order, position, below(state, 2 * count + 1) - count, state
            )
        if below(state, 3):
            return position


@inner
def _shift(network: Network, order: Ints, position: int, distance: int, state: Chance) -> int:
    """Move an activity along the list by up to `distance`, but past nothing linked to it."""
    j, way, reach = order[position], 1 if distance > 0 else -1, 0
    while reach < abs(distance) and 0 <= position + way * (reach + 1) < len(order):
        other = order[position + way * (reach + 1)]
        if _leads(network, j if way > 0 else other, other if way > 0 else j):
            break
        reach += 1
    for _ in range(1 + below(state, reach) if reach else 0):
        order[position] = order[position + way]
        position += way
    order[position] = j
    return position


@inlined
def _leads(network: Network, tail: int, head: int) -> bool:
    found = False
    for k in range(network.first[3 * head], network.first[3 * head + 2]):
        found |= network.arcs[k].tail == tail
    return found


@inner
def _copy_genes(source: Genes, target: Genes) -> None:
    copy(source.order, target.order)
    for j in range(len(source.chosen)):
        target.chosen[j], target.floor[j], target.held[j] = (
            source.chosen[j],
            source.floor[j],
            source.held[j],
        )
