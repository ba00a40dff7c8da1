"""Turns what is known of the direct cost into proofs about the total cost."""

import threading
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from itertools import accumulate, pairwise

from paretime.heuristics.tradeoff_events import is_exact
from paretime.heuristics.tradeoff_flow import Tangent
from paretime.heuristics.tradeoff_network import STEPS, Network
from paretime.model.instance import Instance
from paretime.model.task import Task


class Floor:
    """For each deadline, a total cost that no schedule undercuts.

    The overhead grows with the makespan, so the floor at a deadline is the least sum of direct cost
    and overhead at any time up to it.
    """

    def __init__(self, instance: Instance, network: Network, shortest: int) -> None:
        self._instance, self._shortest = instance, shortest
        self._unit = network.unit if is_exact(instance) else 1
        self._lock = threading.Lock()
        self._tangents: list[Tangent] = []
        self._handovers: list[int] = []
        """The first time at which each further tangent is the highest."""
        self._turn = shortest
        self.steps: list[int] = []
        """If the network is a single list of steps, the times at which its exact cost falls."""
        self._totals: list[int] = []
        edge = network.edges[0]
        if len(network.edges) == 1 and edge["kind"] <= STEPS:
            pieces = network.pieces[edge["first"] : edge["end"]]
            self.steps = (pieces["duration"] + edge["lag"]).clip(shortest).tolist()
            direct = (pieces["cost"] + network.fixed_cost).tolist()
            totals = map(int.__add__, direct, map(instance.overhead_at, self.steps))
            self._totals = list(accumulate(totals, min))

    def add(self, tangents: Iterable[Tangent]) -> None:
        """Take in more bounds on the direct cost, which share one scale."""
        with self._lock:
            kept: list[Tangent] = []
            for line in sorted((*self._tangents, *tangents), key=lambda line: -line.price):
                while kept and _handover(kept[-1], line) <= (
                    _handover(*kept[-2:]) if len(kept) > 1 else self._shortest
                ):
                    kept.pop()
                if not kept or line.price < kept[-1].price:
                    kept.append(line)
            self._tangents = kept
            self._handovers = [int(_handover(*pair)) for pair in pairwise(kept)]
            times = range(self._shortest, self._instance.horizon)
            self._turn = self._shortest + bisect_left(times, True, key=self._rises_after)

    def at(self, deadline: int) -> int:
        """Return the floor at a deadline that is not below the critical path."""
        if self.steps:
            return self._totals[max(0, bisect_right(self.steps, deadline) - 1)]
        return self.exactly_at(min(deadline - deadline % self._unit, self._turn))

    def exactly_at(self, makespan: int) -> int:
        """Return a total cost that no schedule of this very makespan undercuts."""
        return self._highest(makespan).at(makespan) + self._instance.overhead_at(makespan)

    def soonest_within(self, budget: int) -> int:
        """Return the least makespan that the floor leaves open to a budget."""
        times = range(self._shortest, self._instance.horizon + 1)
        return self._shortest + bisect_left(times, -budget, key=lambda time: -self.at(time))

    def latest_within(self, budget: int) -> int:
        """Return the greatest makespan that the floor leaves open to a budget."""
        times = range(self._turn + 1, self._instance.horizon + 1)
        return self._turn + bisect_right(times, budget, key=self.exactly_at)

    def prove(self, task: Task, makespans: list[int]) -> None:
        """Record the floor at these makespans, just before them, and at the goal's limits."""
        goal = task.goal
        limits = goal.deadline, self.soonest_within(goal.budget) - 1
        for deadline in sorted({*makespans, *(time - 1 for time in makespans), *limits}):
            if deadline >= self._shortest:
                task.archive.prove(deadline, self.at(deadline))

    def _highest(self, time: int) -> Tangent:
        return (self._tangents or [Tangent(0, 0, 0, 1)])[bisect_right(self._handovers, time)]

    def _rises_after(self, time: int) -> bool:
        """Say whether the sum, which is convex before it is rounded, has stopped falling."""
        now, then = self._highest(time), self._highest(time + 1)
        more = self._instance.overhead_at(time + 1) - self._instance.overhead_at(time)
        return then.scaled_at(time + 1) + more * now.scale >= now.scaled_at(time)


def _handover(steep: Tangent, flat: Tangent) -> float:
    """Return the first time from which the flatter tangent is at least as high."""
    lead = steep.scaled_at(0) - flat.scaled_at(0)
    if steep.price == flat.price:
        return float("inf") if lead > 0 else float("-inf")
    return -(-lead // (steep.price - flat.price))
