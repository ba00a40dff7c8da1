"""What all the solvers of one request know: the non-dominated schedules, and what is proven."""

import copy
import logging
import threading
from bisect import bisect_left, bisect_right
from collections import deque
from collections.abc import Iterable
from typing import Self

from paretime.model.search.goal import UNAFFORDABLE, Goal
from paretime.model.search.pareto import choose
from paretime.model.solution import Solution

_MOST_SPARE_CELLS = 2**19


class ParetoArchive:
    """A thread-safe store of schedules and proofs.

    Every proof has one form: no schedule that finishes by a time costs less than an amount.
    Makespan bounds, infeasibility and a curve's completeness all follow from those. Schedules
    outside a goal's deadline or budget are kept too, because searches can start from them.
    """

    def __init__(self, faults: list[str] | None = None) -> None:
        self.faults = [] if faults is None else faults
        """What went wrong inside the solvers. The archives of one request share the list."""
        self._spare: deque[Solution] = deque()
        """The last schedules that others beat. Those others may yet be rejected."""
        self.version = 0
        """Grows with every better schedule or proof."""
        self._lock = threading.RLock()
        self._solutions: list[Solution] = []
        self._makespans: list[int] = []
        self._proof_times: list[int] = []
        self._proof_costs: list[int] = []

    def frozen(self) -> Self:
        """Return a copy, which a solver that is slow to stop can no longer change."""
        with self._lock:
            twin = copy.copy(self)
            twin._lock, twin._spare = threading.RLock(), self._spare.copy()
            twin._solutions, twin._makespans = list(self._solutions), list(self._makespans)
            twin._proof_times, twin._proof_costs = list(self._proof_times), list(self._proof_costs)
        return twin

    def results(self, solution: Solution) -> tuple[int, ...]:
        """Return the figures that tell one answer from another."""
        return solution.makespan, solution.cost

    def wants(self, makespan: int, cost: int) -> bool:
        """Say whether a schedule with these results would be kept."""
        with self._lock:
            rival = self.cheapest_by(makespan)
            return rival is None or cost < rival.cost

    def offer(self, solution: Solution) -> bool:
        """Keep the schedule unless another is as good in both time and cost."""
        with self._lock:
            if not self.wants(solution.makespan, solution.cost):
                self._set_aside([solution])
                return False
            low = high = bisect_left(self._makespans, solution.makespan)
            while high < len(self._solutions) and self._solutions[high].cost >= solution.cost:
                high += 1
            self._set_aside(self._solutions[low:high])
            self._solutions[low:high] = [solution]
            self._makespans[low:high] = [solution.makespan]
            # A schedule outranks a verdict: CP-SAT is, rarely, wrong.
            while self.cost_bound(solution.makespan) > solution.cost:
                self.report(f"a schedule from {solution.found_by} refutes a proof.")
                refuted = bisect_left(self._proof_times, solution.makespan)
                del self._proof_times[refuted], self._proof_costs[refuted]
            self.version += 1
            return True

    def _set_aside(self, solutions: list[Solution]) -> None:
        self._spare.extend(solutions)
        while (
            len(self._spare) > 16
            and len(self._spare) * len(self._spare[0].start) > _MOST_SPARE_CELLS
        ):
            self._spare.popleft()

    def report(self, fault: str) -> None:
        """Record an internal fault. The answer warns of it, and counts it."""
        self.faults.append(f"Internal fault: {fault}")
        # What follows the first sentence may name activities, which no log is to hold.
        logging.getLogger("paretime").error(self.faults[-1].partition(". ")[0])

    def reject(self, solution: Solution, valid: Iterable[Solution]) -> None:
        """Drop an invalid schedule, and fall back on those that it beat and on `valid` ones."""
        with self._lock:
            self.discard(solution)
            spare, self._spare = [*valid, *self._spare], deque()
            for other in {id(s): s for s in spare if s is not solution}.values():
                self.offer(other)

    def discard(self, *solutions: Solution) -> None:
        """Forget schedules."""
        gone = set(map(id, solutions))
        with self._lock:
            self._solutions = [kept for kept in self._solutions if id(kept) not in gone]
            self._makespans = [kept.makespan for kept in self._solutions]
            self.version += 1

    def prove(self, time: int, cost: int = UNAFFORDABLE) -> None:
        """Record that no schedule finishing by `time` costs less than `cost`, or exists at all."""
        with self._lock:
            if cost <= self.cost_bound(time):
                return
            if (rival := self.cheapest_by(time)) and rival.cost < cost:
                self.report(f"a schedule from {rival.found_by} refutes a proof.")
                return
            low = high = bisect_right(self._proof_times, time)
            while low > 0 and self._proof_costs[low - 1] <= cost:
                low -= 1
            self._proof_times[low:high] = [time]
            self._proof_costs[low:high] = [cost]
            self.version += 1

    def cheapest_by(self, time: int) -> Solution | None:
        """Return the cheapest known schedule that finishes by `time`."""
        with self._lock:
            index = bisect_right(self._makespans, time)
            return self._solutions[index - 1] if index else None

    def solutions(self, goal: Goal | None = None) -> list[Solution]:
        """Return the schedules, shortest first; with a goal, those within its limits."""
        with self._lock:
            if goal is None:
                return list(self._solutions)
            in_time = self._solutions[: bisect_right(self._makespans, goal.deadline)]
            return in_time[bisect_left(in_time, -goal.budget, key=lambda kept: -kept.cost) :]

    def best(self, goal: Goal) -> Solution | None:
        """Return the best schedule for the goal's objective; for a curve, the shortest."""
        found = self.solutions(goal)
        if not found:
            return None
        if goal.objective is None or goal.wants_makespan:
            return found[0]
        if goal.wants_cost:
            return found[-1]
        pairs = [(solution.makespan, solution.cost) for solution in found]
        return found[choose(pairs, goal.objective, goal.time_weight, goal.cost_weight)[0]]

    def cost_bound(self, time: int) -> int:
        """Return a cost that no schedule finishing by `time` undercuts."""
        with self._lock:
            index = bisect_left(self._proof_times, time)
            return self._proof_costs[index] if index < len(self._proof_costs) else 0

    def makespan_bound(self, budget: int = UNAFFORDABLE - 1) -> int:
        """Return a makespan that no schedule within the budget undercuts."""
        with self._lock:
            index = bisect_left(self._proof_costs, -budget, key=lambda cost: -cost)
            return self._proof_times[index - 1] + 1 if index else 0

    def gaps(self, goal: Goal) -> list[tuple[int, int]]:
        """Return the (deadline, budget) boxes that may still hold a better answer.

        None left means that the answer is optimal or, without a schedule, infeasible.
        """
        with self._lock:
            found = self.solutions(goal)
            deadlines = [solution.makespan - 1 for solution in found] + [goal.deadline]
            budgets = [goal.budget] + [solution.cost - 1 for solution in found]
            boxes = list(zip(deadlines, budgets, strict=True))
            if not goal.needs_curve:
                boxes = boxes[:1] if goal.wants_makespan else boxes[-1:]
            return [box for box in boxes if box[0] >= 0 and self.cost_bound(box[0]) <= box[1]]

    def settles(self, goal: Goal) -> bool:
        """Say whether the goal's answer is proven."""
        return not self.gaps(goal)
