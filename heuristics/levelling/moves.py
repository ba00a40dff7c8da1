"""Moves one activity, and with it whatever its links push later or pull earlier."""

from typing import NamedTuple

import numpy as np

from paretime.heuristics.encoding.options import Options
from paretime.heuristics.encoding.precedence import Precedence, arc_time, build_precedence
from paretime.heuristics.encoding.problem import Problem, build_problem, by_load_row
from paretime.model.instance import Instance, Ints, firsts, owners
from paretime.model.jit.kernel import inlined
from paretime.model.jit.records import Records, records
from paretime.model.solution import Solution, purchases
from paretime.model.working_time import end_of, finish_of, first_start

_MOST_MOVED = 48


class Direction(NamedTuple):
    """The links as time runs forward or, mirrored, as it runs backward."""

    problem: Problem
    network: Precedence
    first: Ints
    """Groups `outgoing` by tail."""
    outgoing: Records
    """arc, head."""
    ends: Ints
    """The starts, then the finishes."""


class Timetable(NamedTuple):
    """A schedule that keeps every link and date, and the steps of the move that is being tried."""

    forward: Direction
    backward: Direction
    chosen: Ints
    end: int
    """The last tick that work may reach."""
    steps: Records
    """activity, and its option, start and finish before the step."""
    taken: Ints
    """One number: how many steps there are."""


def build_timetable(instance: Instance, options: Options, begun: Solution, end: int) -> Timetable:
    """Return an empty timetable, which buys what `begun` does."""
    problem, n = build_problem(instance, options), instance.size
    problem.expansions["bought"] = by_load_row(instance, purchases(instance, begun))
    mirror = problem._replace(calendars=problem.calendars._replace(mirror=instance.horizon))

    def direction(own: Problem) -> Direction:
        network = build_precedence(instance, options, mirrored=own is mirror)
        order = np.argsort(network.arcs["tail"], kind="stable")
        outgoing = records(len(order), arc=order, head=owners(network.first)[order] // 3)
        first = firsts(network.arcs["tail"][order], n)
        return Direction(own, network, first, outgoing, np.zeros(2 * n, np.int64))

    steps = records(_MOST_MOVED, activity=0, option=0, start=0, finish=0)
    chosen, taken = np.zeros(n, np.int64), np.zeros(1, np.int64)
    return Timetable(direction(problem), direction(mirror), chosen, end, steps, taken)


@inlined
def put(table: Timetable, j: int, option: int, start: int, finish: int) -> None:
    """Write an activity's place, for both directions."""
    forward, backward = table.forward, table.backward
    own, n, horizon = np.uint64(j), np.uint64(len(table.chosen)), forward.problem.horizon
    table.chosen[own], forward.ends[own], forward.ends[n + own] = option, start, finish
    backward.ends[own], backward.ends[n + own] = horizon - finish, horizon - start


@inlined
def ready(direction: Direction, chosen: Ints, j: int, option: int) -> int:
    """Return the first tick, in that direction, that an option's links and dates allow."""
    network = direction.network
    time = network.release[option]
    for k in range(network.first[3 * j], network.first[3 * j + 3]):
        time = max(time, _allowed(direction, chosen, k, option))
    return int(time)


@inlined
def _allowed(direction: Direction, chosen: Ints, k: int, option: int) -> int:
    network, ends = direction.network, direction.ends
    arc = network.arcs[np.uint64(k)]
    if network.is_plain:
        return int(ends[np.uint64(arc.end)] + arc.lag)
    return arc_time(arc, network.pairs, direction.problem, chosen[arc.tail], option, ends)


@inlined
def move(table: Timetable, j: int, option: int, time: int, side: int) -> bool:
    """Place an option from `time` on, as direction `side` counts it. Say if all could give way.

    Whatever the answer, the steps stay recorded.
    """
    own = table.taken[0]
    if not _step(table, j, option, time, side):
        return False
    # Work that is pushed keeps the links into it, so what is left to pull starts from j.
    for way in range(2):  # noqa: SIM110
        if not _give_way(table, own, table.taken[0] if way else own + 1, way):
            return False
    return True


@inlined
def _give_way(table: Timetable, step: int, then: int, side: int) -> bool:
    """Restore the arcs out of one step's activity, and out of those of the steps from `then` on."""
    direction, chosen = table.backward if side else table.forward, table.chosen
    while step < table.taken[0]:
        j = table.steps[step].activity
        for k in range(direction.first[j], direction.first[j + 1]):
            head = direction.outgoing[k].head
            time = _allowed(direction, chosen, direction.outgoing[k].arc, chosen[head])
            if time > direction.ends[head] and not _step(table, head, chosen[head], time, side):
                return False
        step, then = then, then + 1
    return True


@inlined
def _step(table: Timetable, j: int, option: int, time: int, side: int) -> bool:
    forward, taken, n = table.forward, table.taken[0], len(table.chosen)
    problem = forward.problem
    calendars = table.backward.problem.calendars if side else problem.calendars
    if taken == len(table.steps) or not 0 <= time <= problem.horizon:
        return False
    timing = problem.options[option]
    start = first_start(calendars, timing, time)
    finish = finish_of(calendars, timing, start)
    if side:
        start, finish = problem.horizon - finish, problem.horizon - start
    if not forward.network.release[option] <= start <= min(timing.latest_start, problem.horizon):
        return False
    if end_of(problem.calendars, timing, finish) > table.end:
        return False
    step = table.steps[taken]
    step.activity, step.option = j, table.chosen[j]
    step.start, step.finish = forward.ends[j], forward.ends[n + j]
    table.taken[0] += 1
    put(table, j, option, start, finish)
    return True


@inlined
def exchange(table: Timetable, k: int) -> None:
    """Put the activity of step k where that step says, and record in the step where it was."""
    step, ends, n = table.steps[k], table.forward.ends, len(table.chosen)
    j = step.activity
    option, start, finish = table.chosen[j], ends[j], ends[n + j]
    put(table, j, step.option, step.start, step.finish)
    step.option, step.start, step.finish = option, start, finish
