"""The best event times known for each of a row of deadlines."""

import math
from typing import NamedTuple

import numpy as np

from paretime.heuristics.tradeoff.bounds.lower_bound import LowerBound, evenly
from paretime.heuristics.tradeoff.event_network import EventNetwork, direct_cost, earliest_times
from paretime.heuristics.tradeoff.expansion import Expansion
from paretime.model.instance import Ints
from paretime.model.search.goal import UNAFFORDABLE
from paretime.model.search.task import Task

FEW_POINTS = 33
"""A sketch of the curve. This many are handed in even when the time is up."""
_MOST_POINTS, _MOST_CELLS = 2**15, 2**25
_SECONDS_PER_POINT, _SECONDS_PER_ROW = 1.2e-4, 6e-8
"""What a point takes to write and to check, and what each activity and link adds to that."""
_REPORT_SHARE = 0.05
_CACHED_ROWS = 20_000
"""Beyond this many, a schedule outgrows the processor's caches and each row takes much longer."""


class Incumbents(NamedTuple):
    """One row for each deadline, earliest first."""

    deadlines: Ints
    costs: Ints
    """Direct costs; `UNAFFORDABLE` where nothing is known."""
    times: Ints

    def part(self, low: int, high: int) -> "Incumbents":
        """Return a view of some rows."""
        return Incumbents(self.deadlines[low:high], self.costs[low:high], self.times[low:high])

    def best_for(self, row: int) -> Ints | None:
        """Return the cheapest times that keep a row's deadline, or else the soonest there are."""
        best = row - int(self.costs[row::-1].argmin())
        if self.costs[best] == UNAFFORDABLE:
            best = int((self.costs < UNAFFORDABLE).argmax())
        return self.times[best] if self.costs[best] < UNAFFORDABLE else None

    def file(self, network: EventNetwork, times: Ints) -> None:
        """Keep the times if they are the best for their deadline."""
        cost = direct_cost(network, times)
        if cost == UNAFFORDABLE:
            # A rigid activity may have no piece for its gap. It then takes a shorter one.
            gaps = times[network.edges["head"]] - times[network.edges["tail"]]
            times = earliest_times(network, gaps)
            cost = direct_cost(network, times)
        row = int(np.searchsorted(self.deadlines, times[-1]))
        if row < len(self.costs) and cost < self.costs[row]:
            self.costs[row], self.times[row] = cost, times


def no_incumbents(network: EventNetwork, deadlines: Ints) -> Incumbents:
    """Return a row for each deadline, with nothing known."""
    times = np.zeros((len(deadlines), len(network.latest)), np.int64)
    return Incumbents(deadlines, np.full(len(deadlines), UNAFFORDABLE), times)


def affordable_points(task: Task) -> int:
    """Return how many points a curve can have within the time and a bounded memory."""
    instance = task.instance
    rows = instance.size + len(instance.arcs.lag)
    each = _SECONDS_PER_POINT + _SECONDS_PER_ROW * rows * (1 + (rows / _CACHED_ROWS) ** 2)
    most = min(_MOST_POINTS, _MOST_CELLS / instance.size, 0.45 * task.stop.remaining / each)
    # In coarse steps, so that a seeded run does not depend on the clock.
    return int(2 ** (math.floor(2 * math.log2(max(2 * FEW_POINTS, most))) / 2))


class Reporter:
    """Remembers what the archive has been given, and how long that took."""

    def __init__(self, task: Task, lower: LowerBound) -> None:
        self._task, self._cost_bound, self._is_exact = task, lower.cost_bound, lower.is_exact
        self._expansion = Expansion(task.instance, lower.network)
        self._incumbents: Incumbents | None = None
        self._reported = np.zeros(0, np.int64)
        self.seconds = 0.0
        """The time to keep for one more report."""
        self._point_seconds = _SECONDS_PER_POINT / 2

    def affordable(self) -> int:
        """Return how many schedules a report can hand in without holding up the search."""
        return max(
            2 * FEW_POINTS, int(_REPORT_SHARE * self._task.stop.elapsed / self._point_seconds)
        )

    def report(self, incumbents: Incumbents, most: int = _MOST_POINTS) -> None:
        """Hand in up to `most` of the schedules that have changed, evenly over the curve."""
        task, began = self._task, self._task.stop.elapsed
        if incumbents is not self._incumbents:
            self._incumbents = incumbents
            self._reported = np.full_like(incumbents.costs, UNAFFORDABLE)
        efficient = np.diff(np.minimum.accumulate(incumbents.costs), prepend=UNAFFORDABLE) < 0
        rows = np.flatnonzero(efficient & (incumbents.costs < self._reported))
        order = rows[evenly(len(rows))[:most]].tolist()
        for count, row in enumerate(order):
            if count >= FEW_POINTS and task.stop.is_late:
                break
            times, cost = incumbents.times[row], int(incumbents.costs[row])
            solution = self._expansion.solution(times, cost)
            if self._is_exact:  # The proof goes first, for the answer may be written at any moment.
                task.archive.prove(solution.makespan, self._cost_bound.at(solution.makespan))
            task.archive.offer(solution)
            self._reported[row] = incumbents.costs[row]
        spent = task.stop.elapsed - began
        found = task.archive.solutions()
        self._cost_bound.prove(task, [s.makespan for s in found[:: 1 + len(found) // (2 * most)]])
        if len(order) > FEW_POINTS:
            self._point_seconds = max(1e-6, spent / len(order))
            # A pass can fill many more rows than are efficient now.
            coming = min(len(incumbents.costs), 4 * int(efficient.sum()))
            self.seconds = min(1.4 * self._point_seconds * coming, task.stop.remaining / 3)
