"""The exact method: CP-SAT closes, one by one, the gaps that could hide a better answer."""

import threading
from collections import Counter

from paretime.cp_models.model import Subproblem
from paretime.cp_models.solver import ask
from paretime.model.search.task import Task

_FIRST_SLICE_SECONDS = 0.25
_COARSE_PARTS = 8
_TINY_SIZE = 16

Box = tuple[int, int]
"""A deadline and a budget."""


def run(task: Task) -> None:
    """Work until the goal's answer is proven or the task stops."""
    if task.goal.needs_curve:
        task.share(*[GapCloser().work] * task.threads)
        return
    task = task.within(task.stop.remaining)
    while not task.stop() and (gaps := task.archive.gaps(task.goal)):
        complete = close(task, gaps[0], task.goal.wants_cost)
        if complete and task.archive.gaps(task.goal) == gaps:
            return  # Its verdict was refused. Asking again would bring the same one.


def close(task: Task, box: Box, wants_cost: bool) -> bool:
    """Find the least cost or makespan in a box, and return whether that was completed.

    The schedule that bounds the box is the hint. If another solver meanwhile finds a much better
    one, the work is abandoned, so that the caller can start again from there.
    """
    archive, (deadline, budget) = task.archive, box
    hint = archive.cheapest_by(deadline + (not wants_cost))
    # One worker proves a tiny project sooner from the bare bound than from a hint.
    pays = task.instance.size > _TINY_SIZE or task.threads > 1
    if (
        pays
        and hint
        and hint.cost <= budget + wants_cost
        and deadline < task.goal.deadline + wants_cost
    ):
        deadline, budget = (deadline, hint.cost) if wants_cost else (hint.makespan, budget)
    else:
        hint = None
    began = task.stop.elapsed
    overtaken_at: list[float] = []

    def obsolete() -> bool:
        if archive.cost_bound(box[0]) > box[1]:
            return True
        best = archive.cheapest_by(box[0])
        if best is None or best.cost > box[1] or best.found_by.startswith("cp-sat"):
            return False
        # What it has learnt is lost with a restart, so a run is given as long again as it has had.
        overtaken_at[:] = overtaken_at or [task.stop.elapsed]
        return task.stop.elapsed - began > min(
            2 * (overtaken_at[0] - began), overtaken_at[0] - began + 0.2
        )

    shortest = archive.makespan_bound(budget)
    return ask(task, Subproblem(wants_cost, deadline, budget, shortest, hint), obsolete=obsolete)


class GapCloser:
    """Shares a curve's gaps among threads: the ends first, then the widest, each for a time."""

    def __init__(self) -> None:
        self._lock = threading.Condition()
        self._taken: set[Box] = set()
        self._tries: Counter[Box] = Counter()

    def work(self, task: Task) -> None:
        """Close gaps until none is left or the task stops."""
        while not task.is_over():
            self.step(task)

    def step(self, task: Task) -> bool:
        """Work on one gap for one slice of time, and return whether it was closed."""
        with self._lock:
            box = self._next(task)
            if box is None:
                self._lock.wait(0.01)
                return False
            self._taken.add(box)
            seconds = _FIRST_SLICE_SECONDS * 4 ** min(20, self._tries[box])
            self._tries[box] += 1
        try:
            return self._close(task.within(seconds), box)
        finally:
            with self._lock:
                self._taken.discard(box)
                self._lock.notify_all()

    def _next(self, task: Task) -> Box | None:
        found = task.archive.solutions(task.goal)
        # The box before each point, and the one after the last.
        area = {
            (right.makespan - 1, left.cost - 1): (right.makespan - left.makespan)
            * (left.cost - right.cost)
            for left, right in zip(found, found[1:], strict=False)  # noqa: RUF007
        }
        free = [box for box in task.archive.gaps(task.goal) if box not in self._taken]
        return min(free, key=lambda box: (self._tries[box], -area.get(box, 2**200)), default=None)

    def _close(self, task: Task, box: Box) -> bool:
        archive, (deadline, budget) = task.archive, box
        found, left = archive.solutions(task.goal), archive.cheapest_by(deadline)
        if left is None or left.cost != budget + 1 or budget == task.goal.budget:
            return close(task, box, wants_cost=False)
        span, width = found[-1].makespan - found[0].makespan, deadline - left.makespan
        middle = left.makespan + width // 2
        is_wide = deadline < found[-1].makespan and width * _COARSE_PARTS > span + _COARSE_PARTS**2
        if is_wide and archive.cost_bound(middle) <= budget:
            deadline = middle
        right = archive.cheapest_by(deadline + 1)
        complete = close(task, (deadline, budget), wants_cost=True)
        best = archive.cheapest_by(deadline)
        if complete and best and right and best.cost == right.cost != left.cost:
            # A flat stretch: one solve finds where it begins, however many ticks it spans.
            return close(task, (best.makespan - 1, best.cost), wants_cost=False)
        return complete
