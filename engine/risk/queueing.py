"""How a run shares the scarce resources.

Activities queue for a resource in the order of their planned starts. One may work once its units
are free beside those of all before it that are still unfinished, begun or not. That depends only on
what has finished so far, so a run can place the activities one by one without foresight. Units that
are handed along a chain of links are counted once for the whole chain.

Each pool lists its units by the time from which they are free, in *slots*.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paretime.model.clock import CLOCK, Calendars
from paretime.model.instance import Ints
from paretime.model.jit.kernel import inlined, inner
from paretime.model.jit.records import Records, records
from paretime.model.working_time import advance, work_before

_TIME, _AWAY = range(2)


class Pools(NamedTuple):
    """The scarce resources under one schedule."""

    pools: Records
    """The `size` is the most units that there ever are."""
    steps: NDArray[np.int64]
    """From which tick how many of those are away. Each pool's last step is followed by `NEVER`."""
    loads: Records
    """What each activity takes of each pool, and whether that pool's capacity `varies`."""
    handovers: Records
    """The `units` that a load takes from a `giver`, which the links make finish before it."""


class Queues(NamedTuple):
    """The state of the pools in one run."""

    front: Ints
    back: Ints
    slots: Records
    """From a pool's `front` to its `back`: when a load's units are `free`, in rising order."""
    held: Ints
    """The units of each load that no later one has taken, and then each pool's unused ones."""
    awaited: Ints
    """For each load, the slot whose units it waited for, or -1."""


def queues_for(pools: Pools) -> Queues:
    """Return one thread's work space."""
    count, size = len(pools.pools), len(pools.loads) + len(pools.pools)
    front, back, held, awaited = (np.zeros(n + 8, np.int64) for n in (count, count, size, size))
    return Queues(front, back, records(size, free=0, load=0), held, awaited)


@inlined
def clear(pools: Pools, queues: Queues) -> None:
    """Make every unit free."""
    for r in range(len(pools.pools)):
        slot, unused = pools.pools[r].first_slot, len(pools.loads) + r
        queues.front[r], queues.back[r] = slot, slot
        queues.slots[slot].free, queues.slots[slot].load = -1, unused
        queues.held[unused] = pools.pools[r].size


@inlined
def take(pools: Pools, queues: Queues, load: int) -> int:
    """Take a load's units, and return the tick from which they are free."""
    row, held = pools.loads[np.uint64(load)], queues.held
    need = row.amount
    for k in range(row.first_handover, row.end_handover):
        giver = np.uint64(pools.handovers[np.uint64(k)].giver)
        moved = min(pools.handovers[np.uint64(k)].units, held[giver])
        held[giver] -= moved
        need -= moved
    if not need:
        return -1
    slot = queues.front[np.uint64(row.pool)]
    while need > held[np.uint64(queues.slots[np.uint64(slot)].load)]:
        giver = np.uint64(queues.slots[np.uint64(slot)].load)
        need -= held[giver]
        held[giver] = 0
        slot += 1
    held[np.uint64(queues.slots[np.uint64(slot)].load)] -= need
    queues.front[np.uint64(row.pool)] = slot
    if not row.varies:
        queues.awaited[np.uint64(load)] = slot
    return int(queues.slots[np.uint64(slot)].free)


@inlined
def give_back(pools: Pools, queues: Queues, load: int, tick: int) -> None:
    """Make the units that a load took free from this tick on."""
    row, slots = pools.loads[np.uint64(load)], queues.slots
    r, one = np.uint64(row.pool), np.uint64(1)
    queues.back[r] += 1
    slot, front = np.uint64(queues.back[r]), np.uint64(queues.front[r])
    while slot > front and slots[slot - one].free > tick:
        slots[slot].free, slots[slot].load = slots[slot - one].free, slots[slot - one].load
        slot -= one
    slots[slot].free, slots[slot].load = tick, load
    queues.held[np.uint64(load)] = row.amount


@inner
def _step_at(pools: Pools, pool: Records, tick: int) -> int:
    low, high = int(pool.first_step), int(pool.last_step)
    while low < high:
        middle = (low + high + 1) // 2
        low, high = (middle, high) if pools.steps[middle, _TIME] <= tick else (low, middle - 1)
    return low


@inner
def _wait(pools: Pools, queues: Queues, load: int, step: int, tick: int) -> int:
    """Return until when, from `tick` on, a capacity step has no room for the load."""
    row = pools.loads[load]
    pool, end = pools.pools[row.pool], pools.steps[step + 1, _TIME]
    need, slot = row.amount + pools.steps[step, _AWAY], queues.front[row.pool]
    if need > pool.size and step < pool.last_step:
        return int(end)
    need = min(need, pool.size)
    while need > queues.held[queues.slots[slot].load]:
        need -= queues.held[queues.slots[slot].load]
        slot += 1
    if tick < queues.slots[slot].free <= end:
        queues.awaited[load] = slot
    return int(max(tick, min(queues.slots[slot].free, end)))


@inlined
def _worked(calendars: Calendars, calendar: int, tick: int) -> int:
    return tick if calendar == CLOCK else work_before(calendars, calendar, tick)


@inlined
def _done(calendars: Calendars, calendar: int, tick: int, work: int) -> int:
    if calendar == CLOCK or not work:
        return tick + work
    return advance(calendars, calendar, tick, work - 1) + 1


@inner
def next_try(
    pools: Pools, queues: Queues, calendars: Calendars, event: Records, row: Records, tick: int
) -> int:
    """Return `tick` if the changing capacities let an activity start then, or else a later one.

    Its planned work must fit before its units go away. Ahead of its planned start, it must also
    have room in every capacity up to that start.
    """
    end = _done(calendars, row.calendar, tick, max(1, row.work))
    for load in range(event.first_load, event.end_load):
        if not pools.loads[load].varies:
            continue
        pool = pools.pools[pools.loads[load].pool]
        step = _step_at(pools, pool, tick)
        while pools.steps[step, _TIME] < end:
            is_away = pools.loads[load].amount + pools.steps[step, _AWAY] > pool.size
            if is_away or pools.steps[step, _TIME] <= max(tick, row.start):
                until = _wait(pools, queues, load, step, tick)
                if until > tick:
                    return until
            step += 1
    return tick


@inner
def interrupted(
    pools: Pools, queues: Queues, calendars: Calendars, event: Records, timing: Records, tick: int
) -> int:
    """Return when work from `tick` on is done, if it pauses while a drop leaves no room for it."""
    left = timing.duration
    while True:
        pause = resume = end = _done(calendars, timing.calendar, tick, left)
        for load in range(event.first_load, event.end_load):
            if not pools.loads[load].varies:
                continue
            step = _step_at(pools, pools.pools[pools.loads[load].pool], tick)
            since = tick
            while since < pause:
                until = _wait(pools, queues, load, step, since)
                if until > since:
                    pause, resume = since, until
                step += 1
                since = pools.steps[step, _TIME]
        if pause == end:
            return end
        left -= _worked(calendars, timing.calendar, pause) - _worked(
            calendars, timing.calendar, tick
        )
        tick = resume


@inlined
def is_stranded(pools: Pools, load: int, end: int) -> bool:
    """Say whether work until `end` needs units that have gone for good."""
    pool = pools.pools[pools.loads[load].pool]
    since, away = pools.steps[pool.last_step, _TIME], pools.steps[pool.last_step, _AWAY]
    return bool(end > since and pools.loads[load].amount + away > pool.size)
