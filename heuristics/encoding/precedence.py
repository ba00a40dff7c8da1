"""The arcs as a pass reads them: into each activity, forward or with time reversed."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paretime.heuristics.encoding.options import Options
from paretime.heuristics.encoding.problem import Problem
from paretime.model.clock import CLOCK
from paretime.model.instance import PAIR, Bools, Instance, Ints, firsts, ints, owners
from paretime.model.jit.kernel import inlined
from paretime.model.jit.records import Records, records
from paretime.model.temporal.critical_path import least_lags
from paretime.model.temporal.graph import adjacency, components
from paretime.model.working_time import (
    FINISH,
    after_lag,
    each,
    latest_starts,
    start_for,
    timings_of,
)


class Precedence(NamedTuple):
    """Arcs by head. An `end` indexes the activities' starts followed by their finishes."""

    first: Ints
    """Three groups for activity j. 3j: arcs that bound its start by a fixed lag. 3j + 1: arcs that
    depend on its option or a calendar. 3j + 2: arcs that close a cycle, whose tail may not be
    placed yet."""
    arcs: Records
    """end, lag, tail, to_finish, pair_first, pair_end, calendar, is_max."""
    pairs: Records
    """key, lag."""
    release: Ints
    """For each option, its earliest start."""
    is_plain: bool
    """Whether every head starts after its tail finishes, so that any order by time is feasible."""
    has_cycles: bool
    waits: NDArray[np.uint32]
    """The `end` of each arc of the first group that has no lag, four to a row. They are most arcs,
    and so a pass reads them from a small table, in a loop whose length seldom varies."""
    first_wait: NDArray[np.uint32]
    """Groups `waits` by head."""
    has_lags: bool
    """Whether the first group has other arcs too."""


def closing_arcs(instance: Instance) -> Bools:
    """Mark arcs so that the rest form no cycle, preferring maximum and negative lags."""
    arcs = instance.arcs
    if not instance.has_cycles:
        return np.zeros(len(arcs.lag), bool)
    inside = instance.component[arcs.tail] == instance.component[arcs.head]
    closing: Bools = inside & (arcs.is_max | (least_lags(instance) < 0) & _is_whole_link(instance))
    rest = adjacency(instance.size, arcs.tail[~closing].tolist(), arcs.head[~closing].tolist())
    component = ints(components(rest))
    closing |= (component[arcs.tail] == component[arcs.head]) & (arcs.tail > arcs.head)
    return closing


def _is_whole_link(instance: Instance) -> Bools:
    """Mark arcs that are not simply the lower half of a link with two lags."""
    arcs = instance.arcs
    return ~np.isin(arcs.link, arcs.link[arcs.is_max])


def build_precedence(instance: Instance, options: Options, *, mirrored: bool = False) -> Precedence:
    """Return the network. Mirrored, its time t stands for `horizon - t` and its arcs turn round."""
    arcs, n = instance.arcs, instance.size
    tail, head, from_finish, to_finish = arcs.tail, arcs.head, arcs.from_finish, arcs.to_finish
    key, pair_lag, release = arcs.pair_key, arcs.pair_lag, options.release
    if mirrored:
        tail, head, from_finish, to_finish = head, tail, ~to_finish, ~from_finish
        key = key % PAIR * PAIR + key // PAIR
        by_key = np.lexsort((key, owners(arcs.pair_first)))
        key, pair_lag = key[by_key], pair_lag[by_key]
        timings = timings_of(instance, options.variant, options.duration)
        latest_start = latest_starts(instance, timings, options.activity)
        latest_finish = each(instance.calendars, FINISH, timings, latest_start)
        release = np.maximum(0, instance.horizon - latest_finish)
    is_counted = (arcs.calendar != CLOCK) & ((arcs.lag != 0) | arcs.is_max)
    varies = to_finish | (np.diff(arcs.pair_first) > 0) | is_counted
    group = 3 * head + np.where(closing_arcs(instance), 2, varies)
    order = np.argsort(group, kind="stable")
    table = records(
        len(order),
        end=tail + n * from_finish,
        lag=arcs.lag,
        tail=tail,
        to_finish=to_finish,
        pair_first=arcs.pair_first[:-1],
        pair_end=arcs.pair_first[1:],
        calendar=arcs.calendar,
        is_max=arcs.is_max,
    )
    is_plain = bool((from_finish & ~varies & (arcs.lag >= 0)).all()) and not instance.has_cycles
    pairs = records(len(key), key=key, lag=pair_lag)
    first = firsts(group[order], 3 * n)
    is_fixed = group[order] % 3 == 0
    unlagged = order[is_fixed & (arcs.lag[order] == 0)]
    waits = _in_fours(table["end"][unlagged], firsts(head[unlagged], n))
    has_lags = len(unlagged) < int(is_fixed.sum())
    return Precedence(
        first, table[order], pairs, release, is_plain, instance.has_cycles, *waits, has_lags
    )


def _in_fours(values: Ints, first: Ints) -> tuple[NDArray[np.uint32], NDArray[np.uint32]]:
    """Return grouped values in rows of four, which repeat a group's last to fill up."""
    first_row = np.append(0, np.cumsum(-(-np.diff(first) // 4)))
    group = owners(4 * first_row)
    place = first[group] + np.arange(len(group)) - 4 * first_row[group]
    rows = values[np.minimum(place, first[group + 1] - 1)].reshape(-1, 4)
    return rows.astype(np.uint32), first_row.astype(np.uint32)


@inlined
def settled_time(network: Precedence, ends: Ints, activity: int) -> int:
    """Return the earliest start that the activity's fixed-lag arcs allow."""
    time, waits, j = 0, network.waits, np.uint64(activity)
    row = np.uint64(network.first_wait[j])
    while row < network.first_wait[j + np.uint64(1)]:
        time = max(time, ends[waits[row, 0]], ends[waits[row, 1]])
        time = max(time, max(ends[waits[row, 2]], ends[waits[row, 3]]))
        row += np.uint64(1)
    if network.has_lags:
        arcs, group = network.arcs, np.uint64(3) * j
        for k in range(
            np.uint64(network.first[group]), np.uint64(network.first[group + np.uint64(1)])
        ):
            time = max(time, ends[np.uint64(arcs[k].end)] + arcs[k].lag)
    return time


@inlined
def ready_time(
    network: Precedence, problem: Problem, chosen: Ints, ends: Ints, activity: int, option: int
) -> int:
    """Return the earliest start that the option's release and option-dependent arcs allow."""
    time = network.release[np.uint64(option)]
    if not network.is_plain:
        for k in range(network.first[3 * activity + 1], network.first[3 * activity + 2]):
            arc = network.arcs[k]
            time = max(time, arc_time(arc, network.pairs, problem, chosen[arc.tail], option, ends))
    return int(time)


@inlined
def arc_time(
    arc: Records, pairs: Records, problem: Problem, tail_option: int, option: int, ends: Ints
) -> int:
    """Return the earliest start that one arc allows its head."""
    calendars, options = problem.calendars, problem.options
    lag = arc_lag(arc, pairs, options, tail_option, option)
    time = after_lag(calendars, arc.calendar, lag, arc.is_max, ends[arc.end])
    return start_for(calendars, options[option], time) if arc.to_finish else time


@inlined
def arc_lag(arc: Records, pairs: Records, options: Records, tail_option: int, option: int) -> int:
    """Return the arc's lag between these options."""
    lag, low, high = arc.lag, arc.pair_first, arc.pair_end
    key = options[tail_option].mode * PAIR + options[option].mode
    while low < high:
        middle = (low + high) >> 1
        if pairs[middle].key == key:
            lag = pairs[middle].lag
        low, high = (middle + 1, high) if pairs[middle].key < key else (low, middle)
    return int(lag)
