"""The serial schedule generation scheme: an activity list and its options in, a schedule out.

numba compiles a pass without the parts whose argument is None, so unused ones cost nothing.
"""

from typing import NamedTuple

import numpy as np

from paretime.heuristics.encoding.activity_list import ordering_space
from paretime.heuristics.encoding.nonrenewables import added_excess, consume, take
from paretime.heuristics.encoding.options import Options
from paretime.heuristics.encoding.precedence import (
    Precedence,
    arc_time,
    build_precedence,
    ready_time,
    settled_time,
)
from paretime.heuristics.encoding.problem import Problem, build_problem
from paretime.heuristics.encoding.purchases import price_of_purchases
from paretime.heuristics.sgs.profile import (
    Profile,
    blocked_until,
    book,
    build_profile,
    clear,
    earliest_fit,
    note_purchases,
)
from paretime.model.clock import CLOCK, Calendars
from paretime.model.instance import Floats, Instance, Ints
from paretime.model.jit.kernel import inlined, inner
from paretime.model.jit.records import Records, fill
from paretime.model.jit.rng import Rng, bits
from paretime.model.working_time import counted, end_of, first_start, work_before, working_tick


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


class Switching(NamedTuple):
    """How a pass changes options.

    An activity takes the option with the least `price + haste * finish + urge * lateness` that
    adds no nonrenewable excess.
    """

    haste: float
    urge: float
    price: Floats
    due: Ints
    """Each activity's finish in the schedule that the last, opposite pass made."""
    used: Ints
    """What the chosen options take of each binding nonrenewable."""
    rng: Rng


def build_decoder(
    instance: Instance, options: Options, problem: Problem | None = None, *, mirrored: bool = False
) -> Decoder:
    """Return a decoder. A thread's decoders may share one `problem`."""
    problem = problem or build_problem(instance, options)
    n, resources = instance.size, len(instance.resources.binding)
    if mirrored:
        problem = problem._replace(calendars=problem.calendars._replace(mirror=instance.horizon))
    return Decoder(
        problem,
        build_precedence(instance, options, mirrored=mirrored),
        build_profile(instance, problem, mirrored=mirrored),
        np.zeros(2 * n, np.int64),
        np.zeros(n, np.int64),
        ordering_space(n + resources),
    )


@inner
def serial_pass(
    decoder: Decoder,
    order: Ints,
    chosen: Ints,
    origin: int,
    switching: Switching | None,
    share: float,
    booked: Ints | None,
) -> int:
    """Place each activity as early as it fits from `origin` and its floor on; return the end.

    `order` has predecessors first, and arcs that close cycles are ignored. A `share` of the
    activities may switch options. Those marked as `booked` are in the profile and in `ends`.
    """
    options, needs, profile = decoder.problem.options, decoder.problem.needs, decoder.profile
    network, ends, n = decoder.network, decoder.ends, np.uint64(len(chosen))
    threshold, last = int(share * 2**32), origin
    for activity in order:
        j = np.uint64(activity)
        settled = max(origin, decoder.floor[j], settled_time(network, ends, activity))
        if booked is not None:  # noqa: SIM102 - numba drops only a test that stands alone.
            if booked[j]:
                ready = ready_time(network, decoder.problem, chosen, ends, activity, chosen[j])
                if max(ready, settled) == ends[j]:
                    last = max(last, ends[n + j])
                    continue
                book(profile, needs, options[chosen[j]], ends[j], ends[n + j] - ends[j], -1)
        start, finish = earliest_place(decoder, chosen, activity, chosen[j], settled)
        if switching is not None:  # noqa: SIM102
            if threshold and bits(switching.rng) < threshold:
                start, finish = _switch(
                    decoder, switching, chosen, activity, settled, start, finish
                )
        book(profile, needs, options[np.uint64(chosen[j])], start, finish - start, 1)
        ends[j], ends[n + j], last = start, finish, max(last, finish)
    end_pass(decoder, origin, last)
    return last


@inlined
def end_pass(decoder: Decoder, origin: int, last: int) -> None:
    """Note the capacity that a forward pass had to buy, and empty the profile."""
    if len(decoder.problem.expansions) and not origin:
        note_purchases(decoder.profile, decoder.problem.expansions, last)
    clear(decoder.profile, origin, last)


@inlined
def earliest_place(
    decoder: Decoder, chosen: Ints, activity: int, option: int, settled: int
) -> tuple[int, int]:
    """Return the first start from `settled` on that suits the option, and the finish."""
    problem = decoder.problem
    ready = ready_time(decoder.network, problem, chosen, decoder.ends, activity, option)
    return first_place(problem, decoder.profile, option, max(settled, ready))


@inlined
def first_place(problem: Problem, profile: Profile, option: int, ready: int) -> tuple[int, int]:
    """Return the first start from `ready` on at which the option works and fits, and the finish."""
    row = problem.options[np.uint64(option)]
    start = earliest_fit(profile, problem.rooms, row, row.span, ready)
    if row.calendar == CLOCK:
        return start, start + row.duration
    return _paused_place(problem.calendars, profile, problem.rooms, row, start)


@inner
def _paused_place(
    calendars: Calendars, profile: Profile, needs: Records, option: Records, ready: int
) -> tuple[int, int]:
    """Pauses make the span depend on the start, so each that is left is tried in turn."""
    if not option.duration:
        start = first_start(calendars, option, ready)
        return start, start
    while True:
        first = work_before(calendars, option.calendar, ready)
        start = working_tick(calendars, option.calendar, first)
        finish = working_tick(calendars, option.calendar, first + option.duration - 1) + 1
        ready = blocked_until(profile, needs, option, start, finish)
        if ready == start:
            return start, finish
        ready = earliest_fit(profile, needs, option, option.span, ready)


@inlined
def _switch(
    decoder: Decoder, rule: Switching, chosen: Ints, j: int, settled: int, start: int, finish: int
) -> tuple[int, int]:
    """Give the activity its best option, and return that one's start and finish."""
    problem, best = decoder.problem, chosen[j]
    take(problem, rule.used, best, -1)
    allowed, least = added_excess(problem, rule.used, best), _score(rule, j, best, finish)
    for other in range(problem.first[j], problem.first[j + 1]):
        hope = _score(rule, j, other, settled + problem.options[other].span)
        if hope >= least or other == chosen[j] or added_excess(problem, rule.used, other) > allowed:
            continue
        begin, end = earliest_place(decoder, chosen, j, other, settled)
        score = _score(rule, j, other, end)
        if score < least:
            best, start, finish, least = other, begin, end, score
    take(problem, rule.used, best, 1)
    chosen[j] = best
    return start, finish


@inlined
def _score(rule: Switching, j: int, option: int, finish: int) -> float:
    price: float = rule.price[option] + rule.urge * max(0, finish - rule.due[j])
    return price + rule.haste * finish


@inner
def decode(
    decoder: Decoder,
    order: Ints,
    chosen: Ints,
    switching: Switching | None,
    share: float,
    most: int,
) -> tuple[Outcome, int]:
    """Leave a schedule in `decoder.ends`. Return its outcome, and how many passes it took.

    Where an activity comes too late for a maximum lag, the one that the lag runs from is pushed
    later, and another pass is made, up to the `most`.
    """
    if decoder.network.has_cycles:
        fill(decoder.floor, 0)
    missed, passes, can_retry = 0, 0, True
    while can_retry and passes < most:
        serial_pass(decoder, order, chosen, 0, switching, share, None)
        missed, can_retry = push_back(decoder, order, chosen)
        share, passes = 0.0, passes + 1
    makespan, cost, lateness, excess = appraise(
        decoder.problem, chosen, decoder.ends, decoder.space
    )
    return Outcome(makespan, cost, lateness + missed, excess), passes


@inner
def push_back(decoder: Decoder, order: Ints, chosen: Ints) -> tuple[int, bool]:
    """Raise the floors of activities that start too early for an arc that closes a cycle.

    Return the ticks missed, and whether another pass could mend that.
    """
    network, problem, ends = decoder.network, decoder.problem, decoder.ends
    missed = latest = 0
    for j in order[: len(order) * network.has_cycles]:
        needed = ends[j]
        for arc in network.arcs[network.first[3 * j + 2] : network.first[3 * j + 3]]:
            time = arc_time(arc, network.pairs, problem, chosen[arc.tail], chosen[j], ends)
            needed = max(needed, time)
        if needed > ends[j]:
            decoder.floor[j] = needed
            missed = missed + needed - ends[j]
            latest = max(latest, needed)
    return missed, missed > 0 and latest <= decoder.problem.horizon


@inner
def appraise(problem: Problem, chosen: Ints, ends: Ints, space: Ints) -> Outcome:
    """Return the outcome of a schedule that keeps the arcs and the renewable capacities."""
    n, calendars = len(chosen), problem.calendars
    makespan = cost = lateness = 0
    for j in range(n):
        option = problem.options[np.uint64(chosen[j])]
        makespan = max(makespan, ends[n + j])
        cost += option.cost
        lateness += max(0, ends[j] - option.latest_start)
    lateness += max(0, makespan - problem.horizon)
    if calendars.week:
        end = 0
        for j in range(n):
            if ends[n + j] > end:
                end = max(end, end_of(calendars, problem.options[chosen[j]], ends[n + j]))
        makespan = counted(calendars, end)
    excess = consume(problem, chosen, space[: len(problem.nonrenewable)])
    if len(problem.due_groups):
        last_uses(problem, chosen, ends[n:], space[: len(problem.due_groups)])
        for r, group in enumerate(problem.due_groups):
            cost += max(0, group.late_rate * counted(calendars, space[r]) - group.late_offset)
    cost += problem.rate * makespan + max(0, problem.late_rate * makespan - problem.late_offset)
    return Outcome(makespan, cost + price_of_purchases(problem, makespan), lateness, excess)


@inner
def last_uses(problem: Problem, chosen: Ints, finish: Ints, last_use: Ints) -> None:
    """Write when the last activity of each due-date group finishes."""
    fill(last_use, 0)
    for j in range(len(chosen)):
        option = problem.options[chosen[j]]
        for need in problem.needs[option.due_first : option.due_end]:
            end = end_of(problem.calendars, option, finish[j])
            last_use[need.resource] = max(last_use[need.resource], end)
