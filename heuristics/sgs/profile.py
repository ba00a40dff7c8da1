"""What is free of each renewable resource over time, in one of two forms.

The packed form has a 16-bit level for each period and tests 64 periods in one instruction. The
stepped form lists only the times at which a level changes, so neither its time nor its memory
depends on the size of the time values.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paretime.heuristics.encoding.problem import Problem
from paretime.model.instance import Instance, Ints
from paretime.model.jit.kernel import inlined, inner
from paretime.model.jit.records import Records, records
from paretime.model.jit.simd import (
    ALIGNMENT,
    BOOKED_LANES,
    LANES,
    leading_zeros,
    no_shortage,
    periods,
    shifted_down,
    short_periods,
    subtract,
    trailing_zeros,
    with_shortage,
)

_HALF = LANES // 2
_HIGHEST_LEVEL = 2**15 - 1
_MOST_PACKED_LEVELS = 2**24
_LONGEST_PACKED_MEAN = 400
_PLENTY = 2**61
_END_OF_TIME = 2**62


class Profile(NamedTuple):
    """Free capacity. Past the horizon there is plenty, so that every activity fits somewhere."""

    stride: int
    """The periods in a row of `levels`, or 0 in the stepped form."""
    levels: NDArray[np.int16]
    """A row for each resource, followed by the same rows with nothing booked."""
    steps: Records
    """time, free: each resource's unbooked steps, then room for its current ones."""
    spans: Records
    """For each resource: base, first, end. Its unbooked steps are `base:first`."""


def build_profile(instance: Instance, problem: Problem, *, mirrored: bool = False) -> Profile:
    """Return an empty profile. Mirrored, its time t stands for `horizon - t`."""
    resources, horizon = instance.resources, instance.horizon
    rows = []
    for r in np.flatnonzero(resources.binding & resources.renewable).tolist():
        own = slice(resources.first[r], resources.first[r + 1])
        time, free = resources.time[own], resources.capacity[own]
        if mirrored:
            time, free = np.append(0, horizon - time[:0:-1]), free[::-1]
        rows.append((np.append(time, horizon), np.append(free, _PLENTY)))
    # A pass may start at the horizon, and then run every activity and lag in turn.
    stride = (2 * horizon // LANES + 3) * LANES
    loads = problem.needs[: problem.options["load_end"].max(initial=0)]
    packs = (
        loads["amount"].max(initial=0) <= _HIGHEST_LEVEL
        and all(free[:-1].max() <= _HIGHEST_LEVEL for _, free in rows)
        and not instance.is_cut_off
        and len(rows) * stride <= _MOST_PACKED_LEVELS
        and problem.options["duration"].sum() <= _LONGEST_PACKED_MEAN * len(problem.options)
    )
    if packs:
        return Profile(stride, _packed(rows, stride), *_stepped([], np.zeros(0, np.int64)))
    users = np.minimum(np.bincount(loads["resource"], minlength=len(rows)), instance.size)
    return Profile(0, np.zeros(0, np.int16), *_stepped(rows, users))


def _packed(rows: list[tuple[Ints, Ints]], stride: int) -> NDArray[np.int16]:
    size = 2 * len(rows) * stride
    raw = np.empty(size + _HALF, np.int16)
    # Whole cache lines let a load take its value straight from the store before it.
    levels = raw[-raw.ctypes.data % 64 // 2 :][:size]
    for r, (time, free) in enumerate(rows):
        row = np.repeat(np.minimum(free, _HIGHEST_LEVEL), np.diff(time, append=stride))
        levels.reshape(2, len(rows), stride)[:, r] = row
    return levels


def _stepped(rows: list[tuple[Ints, Ints]], users: Ints) -> tuple[Records, Records]:
    given = np.array([len(time) + 1 for time, _ in rows], np.int64)
    room = 2 * given + 2 * users
    base = np.cumsum(room) - room
    steps = records(int(room.sum()), time=_END_OF_TIME, free=_PLENTY)
    for (time, free), at in zip(rows, base.tolist(), strict=True):
        for copy in (steps[at:], steps[at + len(time) + 1 :]):
            copy["time"][: len(time)], copy["free"][: len(time)] = time, free
    return steps, records(len(rows), base=base, first=base + given, end=base + 2 * given)


@inner
def note_purchases(profile: Profile, expansions: Records, until: int) -> None:
    """Write the fewest units that the bookings need. None may lie past `until`."""
    for r in range(len(expansions)):
        spare, expansion = _PLENTY, expansions[r]
        for k in range(r * profile.stride, r * profile.stride + min(until, profile.stride)):
            spare = min(spare, profile.levels[np.uint64(k)])
        if not profile.stride:
            for k in range(profile.spans[r].first, profile.spans[r].end):
                spare = min(spare, profile.steps[k].free)
        expansion.bought = max(expansion.least, expansion.most - spare // expansion.size)


@inner
def clear(profile: Profile, since: int, until: int) -> None:
    """Remove every booking. None may lie outside `since:until`."""
    levels, steps = profile.levels, profile.steps
    half, row = len(levels) // 2, 0
    while row < half:
        for k in range(np.uint64(row + since), np.uint64(row + min(until, profile.stride))):
            levels[k] = levels[k + np.uint64(half)]
        row += profile.stride
    for span in profile.spans:
        span.end = 2 * span.first - span.base
        for k in range(span.first - span.base):
            steps[span.first + k].time = steps[span.base + k].time
            steps[span.first + k].free = steps[span.base + k].free


@inlined
def earliest_fit(
    profile: Profile, needs: Records, option: Records, duration: int, not_before: int
) -> int:
    """Return the first time from `not_before` at which the option's demands fit for so long."""
    if duration == 0 or option.load_first == option.load_end:
        return not_before
    if not profile.stride:
        return _stepped_fit(profile.steps, profile.spans, needs, option, duration, not_before)
    if duration > _HALF:
        return _long_fit(profile.levels, profile.stride, needs, option, duration, not_before)
    window = not_before & -ALIGNMENT
    allowed = -1 << (not_before - window)
    while True:
        runs = ~_short_periods(profile.levels, profile.stride, needs, option, window) & allowed
        rest = duration
        for _ in range(5):  # Halving leaves bit k set where `duration` free periods begin.
            runs &= shifted_down(runs, rest >> 1)
            rest -= rest >> 1
        if runs:
            return int(window + trailing_zeros(runs))
        window, allowed = window + (LANES + 1 - duration & -ALIGNMENT), -1


@inlined
def blocked_until(
    profile: Profile, needs: Records, option: Records, start: int, finish: int
) -> int:
    """Return the end of the last time within `start:finish` that is too full, or else `start`."""
    until = start
    if profile.stride:
        while until == start < finish:
            window = max(start, finish - LANES)
            short = _short_periods(profile.levels, profile.stride, needs, option, window)
            blocked = short & ~(-2 << (finish - window - 1))
            until, finish = window + LANES - leading_zeros(blocked) if blocked else start, window
        return until
    for need in needs[option.load_first : option.load_end]:
        step = _step_at(profile.steps, profile.spans[need.resource], finish - 1)
        while need.amount and finish > until:
            if profile.steps[step].free < need.amount:
                until = max(until, profile.steps[step + 1].time)
            if profile.steps[step].time <= until:
                break
            step -= 1
    return until


@inlined
def book(
    profile: Profile, needs: Records, option: Records, start: int, duration: int, sign: int
) -> None:
    """Take the option's demands from `start` on or, with a sign of -1, give them back."""
    if duration == 0 or option.load_first == option.load_end:
        return
    if not profile.stride:
        _stepped_book(profile.steps, profile.spans, needs, option, start, duration, sign)
        return
    window = start & -ALIGNMENT
    skipped, left = start - window, duration
    while True:
        marks = periods(skipped, min(left, BOOKED_LANES))
        for k in range(np.uint64(option.load_first), np.uint64(option.load_end)):
            at = needs[k].resource * profile.stride + window
            subtract(profile.levels, at, sign * needs[k].amount, marks)
        window, skipped, left = window + BOOKED_LANES, 0, left + skipped - BOOKED_LANES
        if left <= 0:
            return


@inlined
def _short_periods(
    levels: NDArray[np.int16], stride: int, needs: Records, option: Records, window: int
) -> int:
    shortage = no_shortage()
    for k in range(np.uint64(option.load_first), np.uint64(option.load_end)):
        at = needs[k].resource * stride + window
        shortage = with_shortage(shortage, levels, at, needs[k].amount)
    return int(short_periods(shortage))


@inner
def _long_fit(
    levels: NDArray[np.int16],
    stride: int,
    needs: Records,
    option: Records,
    duration: int,
    start: int,
) -> int:
    tested = start
    while tested < start + duration:
        width = min(LANES, start + duration - tested)
        blocked = _short_periods(levels, stride, needs, option, tested) & ~(-2 << (width - 1))
        if blocked:
            start = tested + LANES - leading_zeros(blocked)
        tested += width
    return start


@inlined
def _step_at(steps: Records, span: Records, time: int) -> int:
    """Return the step that holds at `time`."""
    low, count = span.first, span.end - span.first
    while count > 1:
        half = count >> 1
        low += half * (steps[np.uint64(low + half)].time <= time)
        count -= half
    return int(low)


@inner
def _stepped_fit(
    steps: Records, spans: Records, needs: Records, option: Records, duration: int, start: int
) -> int:
    k, agreed = option.load_first, 0
    while agreed < option.load_end - option.load_first:
        amount, before = needs[k].amount, start
        if amount:
            step = np.uint64(_step_at(steps, spans[needs[k].resource], start))
            while steps[step].time < start + duration:
                short = steps[step].free < amount
                step += np.uint64(1)
                start = steps[step].time if short else start
        agreed = agreed + 1 if start == before else 1
        k = k + 1 if k + 1 < option.load_end else option.load_first
    return start


@inner
def _stepped_book(
    steps: Records,
    spans: Records,
    needs: Records,
    option: Records,
    start: int,
    duration: int,
    sign: int,
) -> None:
    for k in range(option.load_first, option.load_end):
        if needs[k].amount:
            span = spans[needs[k].resource]
            low, high = _split(steps, span, start), _split(steps, span, start + duration)
            for step in range(low, high):
                steps[step].free -= sign * needs[k].amount
            # Unbooking and booking again and again must not use up the room.
            if sign < 0:
                _merge(steps, span, high)
                _merge(steps, span, low)


@inlined
def _split(steps: Records, span: Records, time: int) -> int:
    """Return the step that begins at `time`, making one if need be."""
    step = _step_at(steps, span, time)
    if steps[step].time == time:
        return step
    for k in range(span.end, step, -1):
        to, of = np.uint64(k), np.uint64(k - 1)
        steps[to].time, steps[to].free = steps[of].time, steps[of].free
    steps[step + 1].time = time
    span.end += 1
    return step + 1


@inner
def _merge(steps: Records, span: Records, step: int) -> None:
    """Remove a step that changes nothing."""
    if step > span.first and steps[step].free == steps[step - 1].free:
        span.end -= 1
        for k in range(step, span.end):
            steps[k].time, steps[k].free = steps[k + 1].time, steps[k + 1].free
