"""The activities in view of the beam. Each has a slot, so that a set of them is one word.

They come into view in the order of the reference schedule, and leave once every state is done with
them. So a period costs the same however large the project is.
"""

from typing import NamedTuple

import numpy as np

from paretime.heuristics.beam.tables import MOST_LEVELS, MOST_PERIODS, WORD_BITS, Tables
from paretime.heuristics.encoding.activity_list import ordering_space, sort_by
from paretime.model.instance import Floats, Ints
from paretime.model.jit.kernel import inlined, inner
from paretime.model.jit.records import Records, records
from paretime.model.jit.simd import trailing_zeros

ALL_SLOTS = 2**WORD_BITS - 1
_BYTES = 8


class Guide(NamedTuple):
    """What steers one pass. Times are in periods."""

    order: Ints
    """The activities as they come into view: predecessors first."""
    release: Ints
    due: Ints
    """Each activity's start in the reference schedule."""
    latest: Ints
    """The last start from which the makespan that is aimed at could be reached."""
    earlier: Ints
    """The start that earns the `reward`, or -1."""
    capacity: Ints
    """For each resource and period, as far as it varies."""
    weight: Floats
    """The cost of each period of an activity's work that is still to do."""
    overdue: Floats
    """How overdue a period of work is, from 0 to 1, by its delay. No delay is in the middle."""
    critical: Floats
    """Likewise, its further cost by how far it is past `latest`."""
    overdue_cost: float
    overdue_share: float
    """Overdue work costs so much more, and so much more of its weight."""
    running_periods: float
    """What runs is credited with so many further periods of its weight."""
    reward: int
    salt: int


class Slots(NamedTuple):
    """The tables of the current period."""

    of_activity: Ints
    """The slot that each activity was given. It may have gone to another since."""
    rows: Records
    """activity, and its rank in `Guide.order`; load; successors; the cost if it is `waiting`; and
    the `gain` of starting it now."""
    begun: Records
    """For each slot, and periods since its start: the cost left; its load; the slots that it
    `bars`; its own bit while it is `busy`; and a key for hashing."""
    fits: Ints
    """For each resource and level of use, the slots that there is room for."""
    room: Ints
    """For each slot and resource, the last level that has the slot in `fits`."""
    sums: Records
    """For each byte of a set of waiting slots, and each value of it: cost, successors."""
    space: Ints


def build_slots(size: int) -> Slots:
    """Return the work space for `size` activities."""
    begun = records(0, cost=0, load=0, bars=0, busy=0, key=0).dtype
    return Slots(
        np.empty(size, np.int64),
        records(WORD_BITS + 1, activity=0, rank=0, load=0, successors=0, waiting=0, gain=0),
        np.empty((WORD_BITS, MOST_PERIODS + 1), begun),
        np.zeros((WORD_BITS, MOST_LEVELS), np.int64),
        np.full((WORD_BITS, WORD_BITS), -1),
        records(_BYTES * 256, cost=0, successors=0),
        ordering_space(size),
    )


@inner
def follow_arcs(tables: Tables, guide: Guide, slots: Slots) -> None:
    """Make the guide's times agree with the arcs, and sort its order by them."""
    for j in guide.order:
        for arc in tables.arcs[tables.activities[j].arc_first : tables.activities[j].arc_end]:
            guide.due[j] = max(guide.due[j], guide.due[arc.tail])
    for j in guide.order[::-1]:
        for arc in tables.arcs[tables.activities[j].arc_first : tables.activities[j].arc_end]:
            guide.latest[arc.tail] = min(guide.latest[arc.tail], guide.latest[j] - arc.lag)
    sort_by(guide.order, guide.due, False, slots.space)


@inner
def admit(tables: Tables, guide: Guide, slots: Slots, slot: int, rank: int) -> None:
    """Give the slot to the next activity."""
    j, row, bit = guide.order[rank], slots.rows[slot], 1 << slot
    activity = tables.activities[j]
    row.activity, row.rank, row.load, row.successors = j, rank, activity.load, 0
    slots.of_activity[j] = slot
    for periods in range(activity.hold + 1):
        begun, is_busy = slots.begun[slot, periods], periods < activity.hold
        begun.load = activity.load * (periods < activity.duration)
        begun.cost, begun.bars, begun.busy = 0, 0, bit * is_busy
        begun.key = (scrambled(j * 2 * MOST_PERIODS + periods + 1) >> 8) * is_busy
    for arc in tables.arcs[activity.arc_first : activity.arc_end]:
        before = slots.of_activity[arc.tail]
        if slots.rows[before].activity == arc.tail:
            slots.rows[before].successors |= bit
            for periods in range(arc.lag):
                slots.begun[before, periods].bars |= bit
    _find_room(tables, guide, slots, slot, guide.capacity.shape[1])


@inner
def _find_room(tables: Tables, guide: Guide, slots: Slots, slot: int, now: int) -> None:
    """Enter the slot in `fits`, as if all that runs now lasted as long as it does."""
    activity = tables.activities[slots.rows[slot].activity]
    for r, resource in enumerate(tables.resources):
        least, amount = resource.capacity, activity.load >> resource.shift & resource.mask
        for capacity in guide.capacity[r, now : now + activity.duration * (amount > 0)]:
            least = min(least, capacity)
        before, room = slots.room[slot, r], max(-1, least - amount)
        for level in range(min(before, room) + 1, max(before, room) + 1):
            slots.fits[r, level] ^= 1 << slot
        slots.room[slot, r] = room


class Marks(NamedTuple):
    """Sets of slots in one period."""

    released: int
    unloaded: int
    early: int
    """Those whose rewarded start is still to come."""
    rewarded: int


@inner
def price(tables: Tables, guide: Guide, slots: Slots, in_view: int, now: int) -> Marks:
    """Write the costs of this period."""
    released = unloaded = early = rewarded = 0
    middle = len(guide.overdue) // 2
    while in_view:
        slot, in_view = trailing_zeros(in_view), in_view & in_view - 1
        row, cost = slots.rows[slot], 0.0
        j = row.activity
        weight = guide.weight[j]
        for done in range(tables.activities[j].duration - 1, -1, -1):
            slots.begun[slot, done].cost = int(cost - guide.running_periods * weight)
            overdue = guide.overdue[_within(now - done - guide.due[j], middle)]
            cost += weight + overdue * (guide.overdue_cost + guide.overdue_share * weight)
            cost += guide.critical[_within(now - done - guide.latest[j], middle)]
        is_early, is_rewarded = now < guide.earlier[j], now == guide.earlier[j]
        row.waiting = int(cost) - guide.reward * is_early
        row.gain = row.waiting - slots.begun[slot, 0].cost + guide.reward * is_rewarded
        early, rewarded = early | is_early << slot, rewarded | is_rewarded << slot
        if 0 < guide.capacity.shape[1] >= now:
            _find_room(tables, guide, slots, slot, now)
        released |= (guide.release[j] <= now) << slot
        unloaded |= (row.load == 0) << slot
    for slot in range(8 * _BYTES):
        row, low, count = slots.rows[slot], np.uint64(slot >> 3 << 8), np.uint64(1 << (slot & 7))
        for k in range(low, low + count):
            slots.sums[k + count].cost = slots.sums[k].cost + row.waiting
            slots.sums[k + count].successors = slots.sums[k].successors | row.successors
    return Marks(released, unloaded, early, rewarded)


@inlined
def waiting_sums(slots: Slots, waiting: int) -> tuple[int, int]:
    """Return the cost of a set of slots that have not started, and their successors."""
    cost = successors = 0
    for byte in range(_BYTES):
        row = slots.sums[np.uint64(256 * byte + (waiting >> 8 * byte & 255))]
        cost, successors = cost + row.cost, successors | row.successors
    return cost, successors


@inlined
def fitting(tables: Tables, slots: Slots, among: int, load: int) -> int:
    """Return those of the slots that there is room for beside the load."""
    for r in range(np.uint64(len(tables.resources))):
        resource = tables.resources[r]
        among &= slots.fits[r, np.uint64(load >> (resource.shift & 63) & resource.mask)]
    return among


@inlined
def scrambled(word: int) -> int:
    """Return 63 bits that each depend on all of the word's."""
    mixed = np.uint64(word) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ mixed >> np.uint64(32)) * np.uint64(0xBF58476D1CE4E5B9)
    return np.int64(mixed >> np.uint64(1))  # type: ignore[return-value]


@inlined
def _within(delay: int, middle: int) -> np.uint64:
    return np.uint64(middle + min(middle, max(-middle, delay)))
