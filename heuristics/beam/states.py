"""The kernel of the beam search: carries the most promising partial schedules through time.

A state is what has been started by some period. Its children start each set of activities that
fits, and the cheapest children of all states are the next period's states. An activity that could
have started a period sooner is not started, which leaves few sets to try.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paretime.heuristics.beam.slots import (
    ALL_SLOTS,
    Guide,
    Slots,
    admit,
    fitting,
    follow_arcs,
    price,
    scrambled,
    waiting_sums,
)
from paretime.heuristics.beam.tables import WORD_BITS, Tables
from paretime.model.instance import Ints
from paretime.model.jit.kernel import inlined, kernel
from paretime.model.jit.records import Records, fill, records
from paretime.model.jit.simd import leading_zeros, trailing_zeros

NOW, IS_DONE, _COUNT, _RANK, _IN_USE, _LOGGED = range(6)
"""The places in `Beam.progress`: the period; whether the pass is over; the number of states; the
next activity to come into view; the slots that some state needs; the length of `log`."""
COST_UNIT = 2**14
"""About what it costs to leave the scarce resources idle for a fifth of the mean duration."""
_BIN_BITS, _BINS = 8, 2048
_CHILDREN_A_STATE = 4
_MOST_SETS = 48
"""A state tries about so many sets to start, beginning with what the reference has first."""
WIDEST = 2**14
LOG_ROWS = 2**22


class Beam(NamedTuple):
    """One pass, and work space. The tables of states have a half for even periods and for odd."""

    progress: Ints
    start: Ints
    """The result."""
    states: Records
    """The slots that are `waiting` and `busy`, the `last` row of `log`; the rewards `earned`."""
    periods: NDArray[np.uint16]
    """For each state and busy slot, the periods since its start."""
    children: Records
    """parent, bin; the slots that it `starts`, and those that it `passed` over though they fit."""
    chosen: Records
    """The cheapest of `children`, by bin."""
    bins: Ints
    """The number of children of each range of cost."""
    seen: Ints
    """Hashes of children, to drop those that are another one again."""
    stack: Records
    log: NDArray[np.int32]
    """Each row has an activity, its start, and the row of the start before it."""


def build_beam(size: int) -> Beam:
    """Return the work space for `size` activities. Its memory is touched only as passes widen."""
    state = records(0, waiting=0, busy=0, last=0, earned=0).dtype
    child = records(0, parent=0, bin=0, starts=0, passed=0).dtype
    return Beam(
        np.zeros(6, np.int64),
        np.zeros(size, np.int64),
        np.zeros((2, WIDEST), state),
        np.zeros((2, WIDEST, WORD_BITS + 1), np.uint16),
        np.zeros(_CHILDREN_A_STATE * WIDEST + _MOST_SETS + 2 * WORD_BITS, child),
        np.zeros(WIDEST, child),
        np.zeros(_BINS, np.int64),
        np.zeros(16 * WIDEST, np.int64),
        records(WORD_BITS + 1, untried=0, fit=0, starts=0, load=0, cost=0),
        np.zeros((LOG_ROWS + size + 2 * WORD_BITS, 3), np.int32),
    )


@kernel
def advance(tables: Tables, guide: Guide, slots: Slots, beam: Beam, width: int, most: int) -> int:
    """Go on until the pass is over or about `most` states are made, and return their number."""
    progress, made = beam.progress, 0
    if not progress[NOW]:
        fill(progress, 0)
        follow_arcs(tables, guide, slots)
        root, first = beam.states[1, 0], beam.chosen[0]
        root.waiting, root.busy, root.last, root.earned = 0, 0, -1, 0
        first.parent, first.starts, first.passed, progress[_COUNT] = 0, 0, 0, 1
    while made < most and not progress[IS_DONE]:
        free, new = ALL_SLOTS & ~progress[_IN_USE], 0
        while free and progress[_RANK] < len(guide.order):
            admit(tables, guide, slots, trailing_zeros(free), progress[_RANK])
            free, new = free & free - 1, new | free & -free
            progress[_RANK] += 1
        made += progress[_COUNT] + 50  # The tables of a period take about as long as 50 states.
        _one_period(tables, guide, slots, beam, width if progress[_LOGGED] < LOG_ROWS else 1, new)
        progress[NOW] += 1
    return int(made)


@inlined
def _one_period(
    tables: Tables, guide: Guide, slots: Slots, beam: Beam, width: int, new: int
) -> None:
    """Make this period's states from the chosen children, and choose among their children."""
    progress, now = beam.progress, beam.progress[NOW]
    marks = price(tables, guide, slots, progress[_IN_USE] | new, now)
    own, before = np.uint64(now & 1), np.uint64(1 - (now & 1))
    fill(beam.bins, 0)
    salt, places = scrambled(guide.salt + now) >> 8, (16 << 63 - leading_zeros(width)) - 1
    origin, top, held, count, in_use = 0, _BINS - 1, 0, 0, 0
    for number in range(np.uint64(progress[_COUNT])):
        child = beam.chosen[number]
        source = np.uint64(child.parent)
        parent = beam.states[before, source]
        state = beam.states[own, number]
        state.last, state.earned = parent.last, parent.earned
        _log(guide, slots, beam, state, child.starts, now - 1)
        waiting, rest = parent.waiting & ~child.starts | new, parent.busy | child.starts
        cost = load = bars = busy = forced = 0
        key = salt
        while True:
            while rest:
                at, was_busy = np.uint64(trailing_zeros(rest)), parent.busy & rest & -rest != 0
                periods = beam.periods[before, source, at] * was_busy + (not forced)
                beam.periods[own, number, at], rest = periods, rest & rest - 1
                begun = slots.begun[at, np.uint64(periods)]
                cost, load, key = cost + begun.cost, load + begun.load, key + begun.key
                bars, busy = bars | begun.bars, busy | begun.busy
            undone, successors = waiting_sums(slots, waiting)
            ready = waiting & marks.released & ~(bars | successors)
            rest = forced = ready & marks.unloaded & ~marks.early
            if not forced:
                break
            waiting &= ~forced
            _log(guide, slots, beam, state, forced, now)
        state.waiting, state.busy, cost = waiting, busy, cost + undone - state.earned
        in_use |= waiting | busy
        if not waiting | busy and progress[_RANK] == len(guide.order):
            _finish(beam, state.last)
            return
        if not number:
            origin = cost - (_BINS << _BIN_BITS) // 2
        fit = fitting(tables, slots, ready, load)
        untried = fit & (~child.passed | marks.rewarded) if busy else fit
        may_idle, cost = busy or not untried & ~marks.early, cost - origin
        starts = depth = tried = 0
        while True:
            limit = top + (held < width) << _BIN_BITS
            slot, gain = _first_of(slots, untried)
            if untried and cost - gain < limit:
                frame, row = beam.stack[np.uint64(depth)], slots.rows[np.uint64(slot)]
                untried &= ~(1 << slot)
                frame.untried, frame.fit, frame.starts = untried, fit, starts
                frame.load, frame.cost, depth = load, cost, depth + 1
                starts, load, cost = starts | 1 << slot, load + row.load, cost - row.gain
                fit = fitting(tables, slots, fit, load)
                untried &= fit
                continue
            if (cost < limit or not count) and (starts or may_idle):
                hashed = scrambled(scrambled(waiting & ~starts) ^ key) ^ scrambled(starts ^ salt)
                place = np.uint64(hashed >> 40 & places)
                if beam.seen[place] != hashed:
                    beam.seen[place], made = hashed, beam.children[np.uint64(count)]
                    made.parent, made.starts, made.passed = number, starts, fit
                    made.bin = min(top, max(0, cost >> _BIN_BITS))
                    beam.bins[np.uint64(made.bin)] += 1
                    count, held = count + 1, held + 1
                    while held - beam.bins[np.uint64(top)] >= width:
                        held, top = held - beam.bins[np.uint64(top)], top - 1
            if not depth:
                break
            depth, tried = depth - 1, tried + 1
            frame = beam.stack[np.uint64(depth)]
            untried, fit, starts = frame.untried * (tried < _MOST_SETS), frame.fit, frame.starts
            load, cost = frame.load, frame.cost
        if count >= _CHILDREN_A_STATE * WIDEST or progress[_LOGGED] >= LOG_ROWS:
            break
    progress[_IN_USE], progress[_COUNT] = in_use, min(held, width)
    _choose(beam, count, top, width)


@inlined
def _first_of(slots: Slots, among: int) -> tuple[int, int]:
    """Return the slot that came into view first, and the gain of starting them all."""
    first, gain = 2**62, 0
    while among:
        slot, among = trailing_zeros(among), among & among - 1
        row = slots.rows[np.uint64(slot)]
        first, gain = min(first, row.rank << 6 | slot), gain + max(0, row.gain)
    return first & 63, gain


@inlined
def _choose(beam: Beam, count: int, top: int, width: int) -> None:
    """Take the cheapest children, cheapest first: their own children then soon rule others out."""
    place = 0
    for at in range(np.uint64(top + 1)):
        beam.bins[at], place = place, place + beam.bins[at]
    for child in beam.children[:count]:
        k = np.uint64(child.bin)
        if child.bin <= top and beam.bins[k] < width:
            chosen = beam.chosen[np.uint64(beam.bins[k])]
            chosen.parent, chosen.starts, chosen.passed = child.parent, child.starts, child.passed
            beam.bins[k] += 1


@inlined
def _log(guide: Guide, slots: Slots, beam: Beam, state: Records, started: int, now: int) -> None:
    """Add the starts to the state's history."""
    while started:
        slot, started = np.uint64(trailing_zeros(started)), started & started - 1
        row, j = np.uint64(beam.progress[_LOGGED]), slots.rows[slot].activity
        beam.log[row, 0], beam.log[row, 1], beam.log[row, 2] = j, now, state.last
        state.earned += guide.reward * (guide.earlier[np.uint64(j)] == now)
        state.last = beam.progress[_LOGGED]
        beam.progress[_LOGGED] += 1


@inlined
def _finish(beam: Beam, last: int) -> None:
    while last >= 0:
        beam.start[beam.log[last, 0]], last = beam.log[last, 1], beam.log[last, 2]
    beam.progress[IS_DONE] = True
