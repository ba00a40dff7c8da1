"""The compiled searches' record of non-dominated schedules, and their way into the archive."""

from typing import NamedTuple

import numpy as np

from paretime.heuristics.encoding.options import Options, extra_steps
from paretime.heuristics.sgs.serial import Outcome
from paretime.model.instance import Ints
from paretime.model.jit.kernel import inner
from paretime.model.jit.records import Records, copy, records
from paretime.model.search.task import Task
from paretime.model.solution import Solution

_MOST_POINTS = 2**16
_OUTBOX_CELLS = 2**21
_POINTS, _WAITING = 0, 1


class ParetoBuffer(NamedTuple):
    """The results seen so far, and the schedules that have not been handed in yet."""

    counts: Ints
    points: Records
    """makespan, cost: the non-dominated pairs, shortest first."""
    waiting: Records
    """makespan, cost: one for each row of `outbox`."""
    outbox: Ints
    """Each row holds the chosen options, then the starts."""


def build_buffer(size: int) -> ParetoBuffer:
    """Return an empty buffer for `size` activities."""
    rows = min(4096, max(16, _OUTBOX_CELLS // max(1, size)))
    pairs = records(0, makespan=0, cost=0).dtype
    outbox = np.empty((rows, 2 * size), np.int64)
    return ParetoBuffer(
        np.zeros(2, np.int64), np.empty(_MOST_POINTS, pairs), np.empty(rows, pairs), outbox
    )


def hand_in(buffer: ParetoBuffer, task: Task, options: Options, found_by: str) -> int:
    """Offer the waiting schedules to the task's archive, and return how many it kept."""
    n, kept = task.instance.size, 0
    for row in reversed(range(buffer.counts[_WAITING])):
        makespan, cost = buffer.waiting[row].item()
        if task.archive.wants(makespan, cost):
            chosen, start = buffer.outbox[row, :n], buffer.outbox[row, n:].copy()
            variant, duration = options.variant[chosen], options.duration[chosen]
            extra = extra_steps(task.instance, options, chosen)
            found = Solution(makespan, cost, variant, start, duration, extra, found_by)
            kept += task.archive.offer(found)
    buffer.counts[_WAITING] = 0
    return kept


@inner
def record(buffer: ParetoBuffer, outcome: Outcome, chosen: Ints, ends: Ints) -> bool:
    """Keep a valid schedule unless another is as good in both time and cost."""
    if outcome.lateness or outcome.excess:
        return False
    points, count = buffer.points, buffer.counts[_POINTS]
    low = _count_by(points, count, outcome.makespan)
    if low and points[low - 1].cost <= outcome.cost:
        return False
    if buffer.counts[_WAITING] == len(buffer.waiting):
        _drop_dominated(buffer)
    if buffer.counts[_WAITING] == len(buffer.waiting) or count == len(points):
        return False
    high = low = _count_by(points, count, outcome.makespan - 1)
    while high < count and points[high].cost >= outcome.cost:
        high += 1
    shift = low + 1 - high
    for k in range(count - high if shift else 0):
        of = count - 1 - k if shift > 0 else high + k
        points[of + shift].makespan, points[of + shift].cost = points[of].makespan, points[of].cost
    row, n = buffer.counts[_WAITING], len(chosen)
    points[low].makespan = buffer.waiting[row].makespan = outcome.makespan
    points[low].cost = buffer.waiting[row].cost = outcome.cost
    copy(chosen, buffer.outbox[row, :n])
    copy(ends[:n], buffer.outbox[row, n:])
    buffer.counts[_POINTS], buffer.counts[_WAITING] = count + shift, row + 1
    return True


@inner
def _count_by(points: Records, count: int, makespan: int) -> int:
    """Return how many points finish by `makespan`."""
    low = 0
    while low < count:
        middle = (low + count) >> 1
        low, count = (middle + 1, count) if points[middle].makespan <= makespan else (low, middle)
    return low


@inner
def _drop_dominated(buffer: ParetoBuffer) -> None:
    kept, waiting = 0, buffer.waiting
    for row in range(buffer.counts[_WAITING]):
        best = buffer.points[
            _count_by(buffer.points, buffer.counts[_POINTS], waiting[row].makespan) - 1
        ]
        if best.makespan == waiting[row].makespan and best.cost == waiting[row].cost:
            waiting[kept].makespan, waiting[kept].cost = best.makespan, best.cost
            copy(buffer.outbox[row], buffer.outbox[kept])
            kept += 1
    buffer.counts[_WAITING] = kept
