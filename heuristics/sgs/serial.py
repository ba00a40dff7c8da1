"""The serial decoder: an activity list and an option for each activity in, a schedule out.

It covers the whole model. Without binding renewable resources it is one critical-path pass.
"""

from typing import NamedTuple

import numpy as np

from paretime.heuristics.encoding.activity_list import ordering_space
from paretime.heuristics.encoding.options import Options
from paretime.heuristics.encoding.precedence import (
    Precedence,
    arc_time,
    build_precedence,
    ready_time,
    settled_time,
)
from paretime.heuristics.encoding.problem import Problem, build_problem
from paretime.heuristics.genetic.mode_choice import added_excess, take
from paretime.heuristics.sgs.profile import Profile, book, build_profile, clear, earliest_fit
from paretime.model.instance import Floats, Instance, Ints
from paretime.model.jit.kernel import inner
from paretime.model.jit.records import fill
from paretime.model.jit.rng import Rng, bits

_MOST_RETRIES = 24


class Decoder(NamedTuple):
    """A problem with the work space to decode it. Each thread needs its own."""

    problem: Problem
    network: Precedence
    profile: Profile
    ends: Ints
    """The last schedule: the activities' starts, followed by their finishes."""
    floor: Ints
    """For each activity, the start that unscheduling has pushed it to."""
    space: Ints
    """Scratch, large enough for the functions of `ordering`."""


class Outcome(NamedTuple):
    """What a decoded schedule achieves. It is valid if `lateness` and `excess` are both 0."""

    makespan: int
    cost: int
    lateness: int
    """Ticks by which maximum lags, latest finishes, pins and the horizon are missed."""
    excess: int
    """Units by which nonrenewable capacities are passed."""


def build_decoder(
    instance: Instance, options: Options, problem: Problem | None = None, *, mirrored: bool = False
) -> Decoder:
    """Return a decoder. Threads may share one `problem`."""
    problem = problem or build_problem(instance, options)
    n, resources = instance.size, len(instance.resources.binding)
    return Decoder(
        problem,
        build_precedence(instance, options, mirrored=mirrored),
        build_profile(instance, problem, mirrored=mirrored),
        np.zeros(2 * n, np.int64),
        np.zeros(n, np.int64),
        ordering_space(n + resources),
    )


@inner
def decode(decoder: Decoder, order: Ints, chosen: Ints) -> Outcome:
    """Place each activity in turn as early as it fits, leaving the schedule in `decoder.ends`.

    `order` must have predecessors first. Where an activity comes too late for a maximum lag, the
    one that the lag runs from is pushed later, and the schedule is undone from there and retried.
    """
    n = len(order)
    clear(decoder.profile, 0, 0)
    if decoder.network.has_cycles:
        fill(decoder.floor, 0)
    resume, missed = 0, 0
    for retry in range(_MOST_RETRIES + 1):
        _place(decoder, order, chosen, resume)
        if not decoder.network.has_cycles:
            break
        missed, resume = push_back(decoder, order, chosen)
        if resume == n or retry == _MOST_RETRIES:
            break
        for j in order[resume:]:
            option = decoder.problem.options[chosen[j]]
            book(decoder.profile, decoder.problem.needs, option, decoder.ends[j], -1)
    outcome = appraise(decoder.problem, chosen, decoder.ends, decoder.space)
    clear(decoder.profile, 0, outcome.makespan)
    return Outcome(outcome.makespan, outcome.cost, outcome.lateness + missed, outcome.excess)


@inner
def appraise(problem: Problem, chosen: Ints, ends: Ints, space: Ints) -> Outcome:
    """Return the outcome of a schedule that keeps the arcs and the renewable capacities."""
    n, needs = len(chosen), problem.needs
    makespan = cost = lateness = excess = 0
    for j in range(n):
        option = problem.options[np.uint64(chosen[j])]
        makespan = max(makespan, ends[n + j])
        cost += option.cost
        lateness += max(0, ends[j] - option.latest_start)
    if len(problem.nonrenewable):
        used = space[: len(problem.nonrenewable)]
        consume(problem, chosen, used)
        for r in range(len(used)):
            excess += max(0, used[r] - problem.nonrenewable[r])
    if len(problem.due_groups):
        release = space[: len(problem.due_groups)]
        fill(release, 0)
        for j in range(n):
            option = problem.options[chosen[j]]
            for k in range(option.due_first, option.due_end):
                release[needs[k].resource] = max(release[needs[k].resource], ends[n + j])
        for r in range(len(release)):
            cost += max(
                0, problem.due_groups[r].late_rate * release[r] - problem.due_groups[r].late_offset
            )
    cost += problem.rate * makespan + max(0, problem.late_rate * makespan - problem.late_offset)
    return Outcome(makespan, cost, lateness + max(0, makespan - problem.horizon), excess)


@inner
def consume(problem: Problem, chosen: Ints, used: Ints) -> None:
    """Set `used` to what the chosen options take of each binding nonrenewable."""
    fill(used, 0)
    for j in range(len(chosen)):
        option = problem.options[np.uint64(chosen[j])]
        for k in range(np.uint64(option.use_first), np.uint64(option.use_end)):
            used[np.uint64(problem.needs[k].resource)] += problem.needs[k].amount


@inner
def _place(decoder: Decoder, order: Ints, chosen: Ints, resume: int) -> None:
    network, profile, ends = decoder.network, decoder.profile, decoder.ends
    options, needs, n = decoder.problem.options, decoder.problem.needs, len(order)
    for position in range(resume, n):
        j = order[position]
        option = options[chosen[j]]
        ready = ready_time(network, options, chosen, ends, j, chosen[j])
        ready = max(ready, settled_time(network, ends, j), decoder.floor[j])
        start = earliest_fit(profile, needs, option, ready)
        book(profile, needs, option, start, 1)
        ends[j], ends[n + j] = start, start + option.duration


@inner
def push_back(decoder: Decoder, order: Ints, chosen: Ints) -> tuple[int, int]:
    """Raise the floors of activities that start too early for a cycle's closing arc.

    Return the ticks missed, and the position from which to retry: the list's length for none.
    """
    network, ends, n = decoder.network, decoder.ends, len(order)
    options, missed, resume, hopeless = decoder.problem.options, 0, n, False
    for position in range(n):
        j = order[position]
        needed = ends[j]
        for k in range(network.first[3 * j + 2], network.first[3 * j + 3]):
            arc = network.arcs[k]
            needed = max(
                needed, arc_time(arc, network.pairs, options, chosen[arc.tail], chosen[j], ends)
            )
        if needed > ends[j]:
            missed, resume = missed + needed - ends[j], min(resume, position)
            decoder.floor[j] = needed
            hopeless |= needed > decoder.problem.horizon
    return missed, n if hopeless else resume


class Switching(NamedTuple):
    """How a pass changes options.

    An activity takes the option with the least `price + haste * finish + urge * lateness` that
    adds no nonrenewable excess.
    """

    share: float
    """Of the activities that may change."""
    haste: float
    urge: float
    price: Floats
    due: Ints
    """Each activity's finish in the schedule that the last, opposite pass made."""
    used: Ints
    """What the chosen options take of each binding nonrenewable."""


@inner
def sweep(
    decoder: Decoder, order: Ints, chosen: Ints, origin: int, switching: Switching, rng: Rng
) -> int:
    """Place each activity as early as it fits from `origin` and its floor on.

    Return the last finish. Arcs that close cycles are ignored.
    """
    problem, network, profile, ends = (
        decoder.problem,
        decoder.network,
        decoder.profile,
        decoder.ends,
    )
    options, needs, n = problem.options, problem.needs, np.uint64(len(order))
    share, haste, urge, price, due, used = switching
    threshold, last = int(share * 2**32), origin
    for position in range(n):
        activity = order[position]
        j = np.uint64(activity)
        settled = max(origin, decoder.floor[j], settled_time(network, ends, activity))
        option = chosen[j]
        ready = max(settled, ready_time(network, options, chosen, ends, activity, option))
        start = earliest_fit(profile, needs, options[np.uint64(option)], ready)
        if threshold and bits(rng) < threshold:
            take(problem, used, option, -1)
            allowed = added_excess(problem, used, option)
            finish = start + options[option].duration
            least = price[option] + haste * finish + urge * max(0, finish - due[j])
            for other in range(problem.first[j], problem.first[j + np.uint64(1)]):
                finish = settled + options[other].duration
                hope = price[other] + haste * finish + urge * max(0, finish - due[j])
                if (
                    hope >= least
                    or other == chosen[j]
                    or added_excess(problem, used, other) > allowed
                ):
                    continue
                ready = max(settled, ready_time(network, options, chosen, ends, activity, other))
                fit = earliest_fit(profile, needs, options[other], ready)
                finish = fit + options[other].duration
                score = price[other] + haste * finish + urge * max(0, finish - due[j])
                if score < least:
                    option, start, least = other, fit, score
            take(problem, used, option, 1)
            chosen[j] = option
        row = options[np.uint64(option)]
        book(profile, needs, row, start, 1)
        ends[j], ends[n + j] = start, start + row.duration
        last = max(last, start + row.duration)
    clear(profile, origin, last)
    return last


class Genes(NamedTuple):
    """What is decoded."""

    order: Ints
    """The activities that can move, predecessors first. The others' ends are already written."""
    chosen: Ints
    floor: Ints
    """For each activity, the time before which it is not placed."""
    held: Ints
    """Whether it is booked at its floor beforehand. If that fails, the floor is forgotten."""


@inner
def place_held(decoder: Decoder, genes: Genes, first: int, origin: int) -> int:
    """Leave a schedule from `origin` on in `decoder.ends`, and return its last finish.

    The held activities are booked in turn, beginning at position `first`.
    """
    network, profile, ends, booked = decoder.network, decoder.profile, decoder.ends, decoder.floor
    options, needs, chosen = decoder.problem.options, decoder.problem.needs, genes.chosen
    n, count, last = len(chosen), len(genes.order), origin
    for k in range(first, first + count):
        j = genes.order[k - count if k >= count else k]
        option, floor = options[chosen[j]], genes.floor[j]
        booked[j] = genes.held[j] and earliest_fit(profile, needs, option, floor) == floor
        if booked[j]:
            book(profile, needs, option, floor, 1)
    for j in genes.order:
        option, start = options[chosen[j]], genes.floor[j]
        ready = ready_time(network, options, chosen, ends, j, chosen[j])
        ready = max(ready, settled_time(network, ends, j), origin)
        if ready > start or not booked[j]:
            if booked[j]:
                book(profile, needs, option, start, -1)
            if not genes.held[j] or network.has_cycles:
                ready = max(ready, start)
            start = earliest_fit(profile, needs, option, ready)
            book(profile, needs, option, start, 1)
        ends[j], ends[n + j] = start, start + option.duration
        last = max(last, start + option.duration)
    clear(profile, origin, last)
    return last


@inner
def missed_lags(decoder: Decoder, genes: Genes) -> int:
    """Return the ticks by which the arcs that close cycles are missed.

    `decoder.floor` gets the starts that would keep them.
    """
    network, ends, chosen, missed = decoder.network, decoder.ends, genes.chosen, 0
    for j in genes.order:
        needed = ends[j]
        for k in range(network.first[3 * j + 2], network.first[3 * j + 3]):
            arc, options = network.arcs[k], decoder.problem.options
            time = arc_time(arc, network.pairs, options, chosen[arc.tail], chosen[j], ends)
            needed = max(needed, time)
        decoder.floor[j], missed = needed, missed + needed - ends[j]
    return missed


@inner
def turn(source: Genes, ends: Ints, target: Genes, horizon: int) -> None:
    """Write the genes for a pass in the other direction of time: last finish first, same holds."""
    n, count, order = len(source.chosen), len(source.order), target.order
    for k in range(count):
        j, position = source.order[count - 1 - k], k
        while position and ends[n + order[position - 1]] < ends[n + j]:
            order[position] = order[position - 1]
            position -= 1
        order[position] = j
        target.held[j] = source.held[j] and ends[j] == source.floor[j]
        target.floor[j] = target.held[j] * (horizon - ends[n + j])
        target.chosen[j] = source.chosen[j]
