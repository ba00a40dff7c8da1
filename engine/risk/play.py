"""The compiled loop that plays runs."""

from typing import NamedTuple

import numpy as np

from paretime.engine.risk.costs import Costs
from paretime.engine.risk.draws import Draws, duration, happens, run_key
from paretime.engine.risk.network import BACKWARD_ARC, FORWARD_ARC, TESTED_ARC
from paretime.engine.risk.queueing import (
    Pools,
    Queues,
    clear,
    give_back,
    interrupted,
    is_stranded,
    next_try,
    take,
)
from paretime.engine.risk.timeline import steps_until
from paretime.model.clock import CLOCK, Calendars
from paretime.model.instance import NEVER, Ints
from paretime.model.jit.kernel import inlined, inner, kernel
from paretime.model.jit.records import Records, records
from paretime.model.working_time import (
    advance,
    after_lag,
    end_of,
    finish_of,
    first_start,
    work_before,
    working_tick,
)

NEW, RUNNING, FINISHED = range(3)
BROKEN, STRANDED, OFF_PIN = 1, 2, 4
"""A run broke a maximum lag or a latest finish; needed units that had gone for good; or started
pinned work late."""
OUTCOME = np.dtype([("end", np.int64), ("steps", float), ("cost", float), ("faults", np.int64)])
"""A run's last finish, as a tick and as a makespan."""


class Plan(NamedTuple):
    """A schedule as a run reads it."""

    activities: Records
    """Their `state`, `calendar` and `side`; the planned `start`, `finish` and `work` still to do;
    the `floor` before which that work does not begin; the `latest` finish; whether the start
    `is_pinned`; and whether the finish `is_held`, as an event of its own."""
    events: Records
    """In the order in which they are dated, each with its arcs and loads."""
    arcs: Records
    unsure: Ints
    """The arcs that one pass may leave broken."""
    limited: Ints
    """The activities with a latest finish or a pin."""
    passes: int
    per_step: float


class Run(NamedTuple):
    """The state of one run, in one thread's work space."""

    timings: Records
    time: Ints
    """For each event."""
    ready: Ints
    """For each event, when its arcs and units allowed it, before its calendar did."""
    done: Ints
    """For each activity, when its work is over. A link can hold its finish back beyond that."""
    bound: Ints
    """For each arc, the tick that it allows."""
    drives: Ints
    """Marks the events that drive the last finish."""
    critical: Ints
    """For each activity, the runs so far in which it did."""


def run_for(plan: Plan) -> Run:
    """Return one thread's work space."""
    rows, n = plan.activities, len(plan.activities)
    timings = records(n, calendar=rows["calendar"], duration=0, side=rows["side"])
    sizes = 2 * n, 2 * n, n, len(plan.arcs), 2 * n, n
    return Run(timings, *(np.zeros(size, np.int64) for size in sizes))


@inlined
def _allowed(calendars: Calendars, arc: Records, time: Ints) -> int:
    return after_lag(calendars, arc.calendar, arc.lag, arc.is_max, time[np.uint64(arc.tail)])


@inlined
def _held(calendars: Calendars, timing: Records, tick: int) -> int:
    """Return the first tick from `tick` on at which it can finish."""
    if timing.calendar == CLOCK or not timing.duration:
        return first_start(calendars, timing, tick)
    return advance(calendars, timing.calendar, tick - 1, 0) + 1


@inner
def _date_events(
    plan: Plan, pools: Pools, calendars: Calendars, run: Run, queues: Queues, kinds: int
) -> int:
    """Make one pass over the events, along the arcs up to a kind, and return its faults."""
    faults = 0
    clear(pools, queues)
    for event in plan.events:
        e, j = np.uint64(event.number), np.uint64(event.number >> 1)
        row, timing, ready = plan.activities[j], run.timings[j], -NEVER
        for a in range(event.first_arc, event.end_arc):
            arc = plan.arcs[np.uint64(a)]
            bound = _allowed(calendars, arc, run.time) if arc.kind <= kinds else -NEVER
            run.bound[np.uint64(a)], ready = bound, max(ready, bound)
        if event.number & 1:
            run.ready[e] = max(ready, run.done[j])
            run.time[e] = _held(calendars, timing, ready) if ready > run.done[j] else run.done[j]
            continue
        ready = max(ready, row.floor)
        for load in range(event.first_load, event.end_load):
            queues.awaited[np.uint64(load)] = -1
            if not (event.varies and pools.loads[load].varies):
                ready = max(ready, take(pools, queues, load))
        if row.state != NEW:
            start, done = row.start, row.finish
            if timing.duration != row.work:
                done = finish_of(calendars, timing, row.floor)
        elif event.varies:
            while True:
                start = first_start(calendars, timing, ready)
                later = next_try(pools, queues, calendars, event, row, start)
                if later == start:
                    break
                ready = later
            done = interrupted(pools, queues, calendars, event, timing, start)
        elif timing.calendar != CLOCK and timing.duration:
            # The same as below, with one look-up fewer: they are most of a run on calendars.
            number = work_before(calendars, timing.calendar, ready)
            start = working_tick(calendars, timing.calendar, number)
            done = working_tick(calendars, timing.calendar, number + timing.duration - 1) + 1
        else:
            start = first_start(calendars, timing, ready)
            done = finish_of(calendars, timing, start)
        for load in range(event.first_load, event.end_load):
            if event.varies and pools.loads[load].varies:
                take(pools, queues, load)
                faults |= STRANDED * (row.state == NEW and is_stranded(pools, load, done))
            give_back(pools, queues, load, done)
        run.ready[e], run.time[e], run.done[j] = ready, start, done
        if not row.is_held:
            run.time[e + np.uint64(1)] = done
    return faults


@inner
def _breaks(plan: Plan, calendars: Calendars, time: Ints, kind: int) -> bool:
    for a in plan.unsure:
        arc = plan.arcs[a]
        if arc.kind == kind and _allowed(calendars, arc, time) > time[arc.head]:
            return True
    return False


@inner
def _play(plan: Plan, pools: Pools, calendars: Calendars, run: Run, queues: Queues) -> int:
    """Date the events, and return the faults."""
    for k in range(plan.passes):
        faults = _date_events(plan, pools, calendars, run, queues, min(k, BACKWARD_ARC))
        if not _breaks(plan, calendars, run.time, BACKWARD_ARC):
            return faults | BROKEN * _breaks(plan, calendars, run.time, TESTED_ARC)
    # A cycle of links that these durations overstretch is a maximum lag in another form.
    return _date_events(plan, pools, calendars, run, queues, FORWARD_ARC) | BROKEN


@inlined
def _mark_givers(pools: Pools, run: Run, queues: Queues, load: int) -> None:
    """Mark the activities whose units came free just as the load's wait ended."""
    slots, r = queues.slots, pools.loads[load].pool
    slot = queues.awaited[load]
    free = slots[slot].free
    while slot > pools.pools[r].first_slot and slots[slot - 1].free == free:
        slot -= 1
    while slot <= queues.back[r] and slots[slot].free == free:
        if slots[slot].load < load:
            run.drives[2 * pools.loads[slots[slot].load].activity] = 1
        slot += 1


@inner
def _count_critical(plan: Plan, pools: Pools, run: Run, queues: Queues, end: int) -> None:
    """Walk back from the last finish, along all that was waited for."""
    drives = run.drives
    for j in range(len(run.done)):
        drives[2 * j], drives[2 * j + 1] = 0, run.time[2 * j + 1] == end
    for _ in range(plan.passes):
        for k in range(len(plan.events) - 1, -1, -1):
            event = plan.events[np.uint64(k)]
            e, finish = np.uint64(event.number), np.uint64(event.number | 1)
            if drives[finish] and run.done[event.number >> 1] == run.time[finish]:
                drives[event.number & ~1] = 1
            if not drives[e]:
                continue
            for a in range(event.first_arc, event.end_arc):
                drives[plan.arcs[a].tail] |= run.bound[a] == run.ready[e]
            for load in range(event.first_load, event.end_load):
                slot = queues.awaited[load]
                if slot >= 0 and queues.slots[slot].free >= run.ready[e]:
                    _mark_givers(pools, run, queues, load)
    for j in range(len(run.done)):
        run.critical[j] += drives[2 * j] | drives[2 * j + 1]


@inlined
def _end(calendars: Calendars, run: Run, j: int) -> int:
    start, finish = run.time[np.uint64(2 * j)], int(run.time[np.uint64(2 * j + 1)])
    return end_of(calendars, run.timings[j], finish) if finish == start else finish


@inner
def _penalties(plan: Plan, costs: Costs, calendars: Calendars, run: Run) -> float:
    total = 0.0
    for due in costs.dues:
        last = 0
        for k in range(due.first, due.end):
            last = max(last, _end(calendars, run, costs.members[k]))
        total += due.rate * max(0.0, steps_until(calendars, plan.per_step, last) - due.due)
    return total


@kernel
def play_runs(
    plan: Plan,
    pools: Pools,
    draws: Draws,
    costs: Costs,
    calendars: Calendars,
    run: Run,
    queues: Queues,
    seed: int,
    first: int,
    outcomes: Records,
) -> None:
    """Play a run for each outcome, numbered from `first` on. `run` is left as the last one."""
    for k in range(len(outcomes)):
        key, change = run_key(seed, first + k), 0.0
        for j in range(len(run.done)):
            run.timings[j].duration = work = duration(draws, key, j)
            change += costs.usage[j] * (work - plan.activities[j].work)
        for risk in range(len(draws.risks)):
            change += draws.risks[risk].cost * happens(draws, key, risk)
        faults, end, counted = _play(plan, pools, calendars, run, queues), 0, 0
        for j in range(len(run.done)):
            if run.time[np.uint64(2 * j + 1)] > counted:
                end, counted = max(end, run.time[2 * j + 1]), max(counted, _end(calendars, run, j))
        for j in plan.limited:
            row = plan.activities[j]
            faults |= BROKEN * (run.time[2 * j + 1] > row.latest)
            faults |= OFF_PIN * (row.is_pinned & (run.time[2 * j] > row.start))
        _count_critical(plan, pools, run, queues, end)
        steps = steps_until(calendars, plan.per_step, counted)
        change += costs.rate * (steps - costs.makespan) + _penalties(plan, costs, calendars, run)
        outcome = outcomes[k]
        outcome.end, outcome.steps, outcome.faults = end, steps, faults
        outcome.cost = costs.base + change
