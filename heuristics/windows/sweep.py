"""One sweep: a serial pass that stops every few activities to anneal the order of the next ones.

The list comes from a pass in the other direction of time, which packed all the activities against
the end. So a trial order is decoded only until it rejoins that schedule, and the work of a trial
does not grow with the project. Its length is an estimate, which only guides: the sweep as a whole
is a serial pass, and so keeps every rule that one does.
"""

import math
from typing import NamedTuple

import numpy as np

from paretime.heuristics.encoding.activity_list import put_predecessors_first, sort_by
from paretime.heuristics.encoding.nonrenewables import added_excess, consume, take
from paretime.heuristics.encoding.pareto_buffer import ParetoBuffer, record
from paretime.heuristics.encoding.precedence import Precedence, settled_time
from paretime.heuristics.sgs.profile import book
from paretime.heuristics.sgs.serial import Decoder, appraise, earliest_place, end_pass
from paretime.model.instance import NEVER, Floats, Ints
from paretime.model.jit.kernel import inlined, kernel
from paretime.model.jit.records import copy
from paretime.model.jit.rng import Rng, below, uniform

POSITION, LENGTH, IS_VALID, _LAST, _BOOKED, _SAME = range(6)
"""The places in `Walk.state`: the window's first position; the schedule's length; whether it kept
every rule; the last finish before the window; how much of `trial` is booked, and as accepted."""
_SWAP_SHARE = 0.4
_LOOK_AHEAD = 10
_PRICE_WEIGHT = 3.0


class Walk(NamedTuple):
    """The accepted schedule, and work space."""

    order: Ints
    place: Ints
    """Each activity's position in `order`."""
    chosen: Ints
    ends: Ints
    """The starts, then the finishes, of the activities that the window has reached."""
    tail: Ints
    """From each activity's start to the end, in the schedule that the last sweep left."""
    trial: Ints
    taken: Ints
    """The option with which each activity is booked."""
    used: Ints
    """What `chosen` takes of each binding nonrenewable."""
    work: Floats
    """The ticks for which each option would occupy the scarce resources, if it had them all."""
    price: Floats
    """As in `ModeChoice`."""
    state: Ints
    rng: Rng


class Effort(NamedTuple):
    """How one call works."""

    is_forward: bool
    origin: int
    width: int
    trials: int
    """For each window, of which three overlap at each activity."""
    temperature: float
    delay_weight: float
    """What it counts, in ticks of length, to delay a tick of scarce work by a tick."""
    hopeless: float
    """A trial ends once its delays pass what the temperature allows by so much."""
    option_share: float
    """The share of trials that change an option rather than the order."""
    placements: int
    """The call returns after about so many."""


@kernel
def sweep(
    decoder: Decoder, opposite: Precedence, walk: Walk, buffer: ParetoBuffer, effort: Effort
) -> int:
    """Slide the window on, and return the placements made. At the end, turn the list round."""
    n, state, made = len(walk.order), walk.state, 0
    if not state[POSITION]:
        state[_LAST], state[_BOOKED], state[_SAME] = effort.origin, 0, 0
        consume(decoder.problem, walk.chosen, walk.used)
        put_predecessors_first(decoder.network, walk.order, decoder.space)
        copy(walk.order, walk.trial)
        for k in range(n):
            walk.place[walk.order[k]] = k
    while state[POSITION] < n and made < effort.placements:
        made += _anneal_window(decoder, opposite, walk, effort)
    if state[POSITION] == n:
        end_pass(decoder, effort.origin, state[_LAST])
        state[POSITION], state[LENGTH] = 0, state[_LAST] - effort.origin
        if effort.is_forward:
            outcome = appraise(decoder.problem, walk.chosen, decoder.ends, decoder.space)
            record(buffer, outcome, walk.chosen, decoder.ends)
            state[IS_VALID] = not (outcome.lateness or outcome.excess)
        for j in range(n):
            walk.tail[j] = decoder.ends[n + j] - effort.origin
        sort_by(walk.order, walk.tail, True, decoder.space)
    return made


@inlined
def _anneal_window(decoder: Decoder, opposite: Precedence, walk: Walk, effort: Effort) -> int:
    """Make the trials, and leave the first third of the window booked for good."""
    order, state, rng, n = walk.order, walk.state, walk.rng, len(walk.order)
    low, made = state[POSITION], 0
    high = min(n, low + effort.width)
    # Trials need not look again for room that even an empty window would not have.
    for k in range(low, min(n, high + _LOOK_AHEAD)):
        decoder.floor[order[k]] = _place(decoder, walk.chosen, order[k], effort.origin)
    for number in range(1 + effort.trials * (high - low > 1)):
        first, last, option = low, high, -1
        if number:
            first = low + below(rng, (high - low) // 2)
            last = first + 1 + below(rng, high - first - 1)
            if uniform(rng) < effort.option_share:
                last, option = first, _other_option(decoder, walk, order[first])
                if option < 0:
                    continue
        is_swap = uniform(rng) < _SWAP_SHARE
        is_earlier = below(rng, 2) == 0
        if number and option < 0:
            earliest = max(first, _last_before(decoder.network, walk.place, order[last], 1) + 1)
            latest = min(last, -_last_before(opposite, walk.place, order[first], -1) - 1)
            is_swap &= earliest == first and latest == last
            first, last = (earliest, last) if is_earlier else (first, latest)
            if first == last:
                continue
        made += _rewind(decoder, walk, first, high)
        if number and option < 0:
            _move(walk.trial, first, last, is_swap, is_earlier)
        allowed = -effort.temperature * math.log(uniform(rng)) if number else NEVER
        made += _try(decoder, walk, effort, last, high, option, allowed)
    state[POSITION] = min(n, low + max(1, effort.width // 3))
    made += _rewind(decoder, walk, state[POSITION], high)
    for k in range(low, state[POSITION]):
        state[_LAST] = max(state[_LAST], walk.ends[n + order[k]])
        decoder.floor[order[k]] = 0
    return int(made + high - low)


@inlined
def _try(
    decoder: Decoder,
    walk: Walk,
    effort: Effort,
    changed: int,
    high: int,
    option: int,
    allowed: float,
) -> int:
    """Decode the trial, which differs up to `changed`, and accept it if its rise is allowed.

    The rise is that of the length, plus the delay of scarce work, which breaks the length's ties.
    """
    problem, state, trial, ends, n = (
        decoder.problem,
        walk.state,
        walk.trial,
        decoder.ends,
        len(walk.trial),
    )
    chosen, first, is_free = walk.chosen, state[_BOOKED], allowed >= NEVER
    k, last, rise, differs = first, state[_LAST], 0.0, is_free or option >= 0
    switched, before = trial[first], chosen[trial[first]]
    if option >= 0:
        chosen[switched], decoder.floor[switched] = option, 0
        rise = _PRICE_WEIGHT * (walk.price[option] - walk.price[before])
    for j in trial[state[POSITION] : first]:
        last = max(last, ends[n + j])
    weight, hopeless = effort.delay_weight, allowed + effort.hopeless
    reach, length, longest = 0, -1, effort.origin + state[LENGTH]
    while k < n:
        j = np.uint64(trial[k])
        start = _place(decoder, chosen, trial[k], max(effort.origin, decoder.floor[j]))
        row, finish = problem.options[np.uint64(chosen[j])], ends[np.uint64(n) + j]
        book(decoder.profile, problem.needs, row, start, finish - start, 1)
        walk.taken[j], k = chosen[j], k + 1
        if k <= high:
            delay = finish - walk.ends[np.uint64(n) + j]
            rise += weight * walk.work[np.uint64(chosen[j])] * delay * (not is_free)
            last, differs, reach = max(last, finish), differs or delay != 0, k
            length = last
        else:
            length = max(length, start + walk.tail[j])
        if effort.is_forward and start > row.latest_start and not is_free:
            rise = np.inf
        if k < high:
            if k > changed and (not differs or rise > hopeless):
                break
        elif (
            not differs
            or length > _limit(longest, allowed, rise)
            or (k < n and length - walk.tail[np.uint64(trial[k])] >= last)
        ):
            break
    state[_BOOKED] = k
    is_accepted = not differs or (
        k >= high and rise < np.inf and length <= _limit(longest, allowed, rise)
    )
    if not is_accepted:
        chosen[switched] = before
        return int(k - first)
    if differs:
        state[LENGTH] = length - effort.origin
    if option >= 0:
        take(problem, walk.used, before, -1)
        take(problem, walk.used, option, 1)
    for position in range(first, reach):
        j = np.uint64(trial[position])
        walk.order[position], walk.place[j] = trial[position], position
        walk.ends[j], walk.ends[np.uint64(n) + j] = ends[j], ends[np.uint64(n) + j]
    state[_SAME] = reach
    return int(k - first)


@inlined
def _limit(length: int, allowed: float, delay: float) -> float:
    """Return the most that a trial may take. A shorter one is accepted whatever it delays."""
    return length + max(-1.0, min(allowed, allowed - delay))


@inlined
def _place(decoder: Decoder, chosen: Ints, activity: int, floor: int) -> int:
    """Write the activity's earliest start and finish without booking it, and return the start."""
    j, ends = np.uint64(activity), decoder.ends
    settled = max(floor, settled_time(decoder.network, ends, activity))
    start, finish = earliest_place(decoder, chosen, activity, chosen[j], settled)
    ends[j], ends[np.uint64(len(chosen)) + j] = start, finish
    return start


@inlined
def _rewind(decoder: Decoder, walk: Walk, position: int, high: int) -> int:
    """Leave booked just the accepted activities before the position. Return the placements."""
    state, ends, n, problem = walk.state, decoder.ends, np.uint64(len(walk.order)), decoder.problem
    same, booked = min(state[_SAME], position), state[_BOOKED]
    for k in range(same, booked):
        j = np.uint64(walk.trial[k])
        row = problem.options[np.uint64(walk.taken[j])]
        book(decoder.profile, problem.needs, row, ends[j], ends[n + j] - ends[j], -1)
    copy(walk.order[same:high], walk.trial[same:high])
    for k in range(same, position):
        j = np.uint64(walk.order[k])
        ends[j], ends[n + j], walk.taken[j] = walk.ends[j], walk.ends[n + j], walk.chosen[j]
        row = problem.options[np.uint64(walk.taken[j])]
        book(decoder.profile, problem.needs, row, ends[j], ends[n + j] - ends[j], 1)
    state[_BOOKED] = state[_SAME] = position
    return int(booked + position - 2 * same) // 2


@inlined
def _last_before(network: Precedence, place: Ints, activity: int, sign: int) -> int:
    """Return the greatest position, times the sign, of an activity that this one waits for."""
    last = -len(place) - 1
    for k in range(network.first[3 * activity], network.first[3 * activity + 2]):
        last = max(last, sign * place[np.uint64(network.arcs[np.uint64(k)].tail)])
    return last


@inlined
def _move(order: Ints, first: int, last: int, is_swap: bool, is_earlier: bool) -> None:
    """Swap two activities, or move one of them to the other's position."""
    source, target, step = (last, first, -1) if is_earlier else (first, last, 1)
    j = order[source]
    if is_swap:
        order[source] = order[target]
    else:
        for k in range(source, target, step):
            order[k] = order[k + step]
    order[target] = j


@inlined
def _other_option(decoder: Decoder, walk: Walk, activity: int) -> int:
    """Draw another option for the activity, or return -1 if the nonrenewables cannot afford it."""
    problem, own = decoder.problem, walk.chosen[activity]
    count = problem.first[activity + 1] - problem.first[activity]
    if count < 2:
        return -1
    option = problem.first[activity] + below(walk.rng, count - 1)
    option += option >= own
    take(problem, walk.used, own, -1)
    excess = added_excess(problem, walk.used, option)
    take(problem, walk.used, own, 1)
    return -1 if excess else int(option)
