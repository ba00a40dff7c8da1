"""The serial decoder: an activity list and an option for each activity in, a schedule out.

It covers the whole model. Without binding renewable resources it is one critical-path pass.
"""

from typing import NamedTuple

import numpy as np

from paretime.heuristics.network import (
    Network,
    arc_time,
    build_network,
    ready_time,
    settled_time,
)
from paretime.heuristics.options import Options
from paretime.heuristics.ordering import ordering_space
from paretime.heuristics.problem import Problem, build_problem
from paretime.heuristics.profile import Profile, book, build_profile, clear, earliest_fit
from paretime.heuristics.records import fill
from paretime.model.instance import Instance, Ints
from paretime.model.kernel import inner

_MOST_RETRIES = 24


class Decoder(NamedTuple):
    """A problem with the work space to decode it. Each thread needs its own."""

    problem: Problem
    network: Network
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
        build_network(instance, options, mirrored=mirrored),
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
    if len(problem.stock):
        used = space[: len(problem.stock)]
        consume(problem, chosen, used)
        for r in range(len(used)):
            excess += max(0, used[r] - problem.stock[r])
    if len(problem.hires):
        release = space[: len(problem.hires)]
        fill(release, 0)
        for j in range(n):
            option = problem.options[chosen[j]]
            for k in range(option.hire_first, option.hire_end):
                release[needs[k].resource] = max(release[needs[k].resource], ends[n + j])
        for r in range(len(release)):
            cost += max(0, problem.hires[r].late_rate * release[r] - problem.hires[r].late_offset)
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
