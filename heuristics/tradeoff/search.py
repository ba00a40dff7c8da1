"""The search for projects without binding resources, over all the deadlines that a goal needs.

A flow gives an incumbent for each of many deadlines. Then each pass raises the bounds at a few of
them, which also suggests very good times, and visits them in turn: a walk at one deadline fills
the rows around it, so that what is good spreads from neighbour to neighbour.
"""

import math
from functools import partial

import numpy as np

from paretime.heuristics.tradeoff.bounds.lower_bound import LowerBound, evenly
from paretime.heuristics.tradeoff.bounds.reduced_costs import Prices
from paretime.heuristics.tradeoff.incumbents import (
    FEW_POINTS,
    Incumbents,
    Reporter,
    affordable_points,
    no_incumbents,
)
from paretime.heuristics.tradeoff.local_search import LocalSearch
from paretime.model.instance import Ints
from paretime.model.search.goal import UNAFFORDABLE
from paretime.model.search.task import Task

_SINGLE_GOAL_ROWS = 256
_STRIDES_BETWEEN_VISITS, _FEWEST_VISITS = 24, 32
_MOST_STEPS, _POLISHING_STEPS = 16, 10
_ROUNDS = 12, 48
"""The rounds of message passing that each state of the flow gets, the first and the second time."""
_STEPS_A_ROUND = 8
"""A round takes about as long as this many steps."""
_EDGES_A_THREAD = 16
_FLOW_SHARE = 0.8
"""Only a huge project needs it. Where the flow does not get to, the curve stays a sketch."""


class TradeoffSearch:
    """Keeps the best times for many deadlines, and improves them pass by pass."""

    def __init__(self, task: Task, lower: LowerBound) -> None:
        self._task, self._lower, self._reporter = task, lower, Reporter(task, lower)
        self._walkers: list[LocalSearch] = []
        self._random = np.random.default_rng(task.seed)
        self._passes = self._reported_at = 0
        self._is_thinned = False
        self._to_raise: list[tuple[Prices, int]] = []
        deadlines = lower.deadlines(lower.shortest, lower.longest, FEW_POINTS)
        self._incumbents = no_incumbents(lower.network, deadlines)
        self._sketch(deadlines)
        self.report()

    @property
    def is_complete(self) -> bool:
        """Whether a curve has as many points as it can afford, and each is proven."""
        archive, rows = self._task.archive, len(self._incumbents.costs)
        found = archive.solutions(self._task.goal)
        return (
            self._is_thinned
            and 2 * len(found) > rows
            and all(archive.cost_bound(point.makespan) == point.cost for point in found)
        )

    def populate(self) -> None:
        """Fill the incumbents from the flow, closing in on the deadlines that matter."""
        task, lower, width = self._task, self._lower, math.inf
        low, high = self._window()
        while 2 * (high - low) < width and not task.is_over():
            width, old = high - low, self._incumbents
            self._incumbents = no_incumbents(lower.network, self._deadlines(low, high))
            for row in np.flatnonzero(old.costs < UNAFFORDABLE)[:: 1 + len(old.costs) // 256]:
                self._incumbents.file(lower.network, old.times[row])
            self._fill(lower.fineness, _FLOW_SHARE * task.stop.remaining)
            self._reporter.report(self._incumbents, _SINGLE_GOAL_ROWS)
            low, high = self._window()
        self.report()
        if lower.is_linear and lower.fineness and not task.is_over():
            self._fill(0, task.stop.remaining - self._reporter.seconds)
            self.report()
        self._to_raise = [(prices, rounds) for rounds in _ROUNDS for prices in lower.prices]

    def improve(self) -> bool:
        """Make one pass, and say whether it found a cheaper schedule or has bounds yet to raise."""
        task, lower, incumbents = self._task, self._lower, self._incumbents
        visits, steps = self._visits(), min(_MOST_STEPS, 2 << self._passes)
        threads = min(task.threads, len(visits), 1 + len(lower.network.edges) // _EDGES_A_THREAD)
        for number in range(len(self._walkers), threads):
            self._walkers.append(LocalSearch(lower.network, lower.stride, task.seed, number))
        before = np.minimum.accumulate(incumbents.costs)
        guesses = self._raise_bounds(len(visits) * steps if self._passes else 0, threads)
        # Each thread writes to incumbents of its own, so the result does not depend on timing.
        shares, jobs = np.array_split(visits, threads), []
        limits = [0, *(rows[0] for rows in shares[1:]), len(incumbents.costs)]
        borders = incumbents.deadlines[limits[1:-1]]
        owners = np.searchsorted(borders, [times[-1] for times in guesses], "right")
        for k, rows in enumerate(shares):
            own = [times for times, owner in zip(guesses, owners, strict=True) if owner == k]
            part = incumbents.part(limits[k], limits[k + 1])
            jobs.append(
                partial(self._pass_along, self._walkers[k], part, own, rows - limits[k], steps)
            )
        task.share(*jobs)
        if not task.goal.needs_curve:
            self._dwell(len(visits) * steps // 4)
        self._passes += 1
        if task.stop.evaluations >= 4 * self._reported_at or len(incumbents.costs) < 1024:
            self._reported_at = task.stop.evaluations
            self._reporter.report(incumbents, self._reporter.affordable())
        unraised = len(self._to_raise) > len(lower.prices)
        return unraised or bool((np.minimum.accumulate(incumbents.costs) < before).any())

    def report(self) -> None:
        """Hand the archive what has changed."""
        self._reporter.report(self._incumbents)

    def must_stop(self) -> bool:
        """Say whether the task stops, or the time that is left is needed for the last report."""
        stop = self._task.stop
        return stop() or stop.remaining <= self._reporter.seconds

    def _window(self) -> tuple[int, int]:
        """Return the least and the greatest makespan that the answer can have."""
        task, lower, goal = self._task, self._lower, self._task.goal
        cost_bound, found = lower.cost_bound, task.archive.solutions(goal)
        high = min(goal.deadline, lower.longest)
        if found and goal.wants_makespan:
            high = found[0].makespan
        elif found and not cost_bound.steps:
            high = min(high, cost_bound.latest_within(found[-1].cost))
        high = max(lower.shortest, high - high % lower.network.unit)
        if goal.wants_cost and not task.instance.overhead_at(high):
            return high, high
        budget = found[-1].cost if found and goal.wants_cost else goal.budget
        return min(cost_bound.soonest_within(budget), high), high

    def _deadlines(self, low: int, high: int) -> Ints:
        """Return the rows for a window, with a margin from which good schedules can spread in."""
        task, lower = self._task, self._lower
        rows = affordable_points(task) if task.goal.needs_curve else _SINGLE_GOAL_ROWS
        if lower.is_exact:
            deadlines = lower.deadlines(low, high, rows)
            self._is_thinned = task.goal.needs_curve and len(deadlines) == rows
            return deadlines
        # Suggested times end somewhat later than the flow that they come from.
        margin = max(128 * lower.stride, (lower.longest - lower.shortest) // 40)
        ends = max(lower.shortest, low - margin), min(lower.longest, high + margin // 4)
        return np.union1d(lower.deadlines(*ends, rows), high)

    def _visits(self) -> Ints:
        """Return the rows to work at in a pass. The rows between them are filled from there."""
        deadlines = self._incumbents.deadlines
        reach = _STRIDES_BETWEEN_VISITS * self._lower.stride
        count = max(_FEWEST_VISITS, int(deadlines[-1] - deadlines[0]) // reach)
        spacing = max(1, len(deadlines) // count)
        offset = self._random.integers(spacing) if self._passes else 0
        return np.union1d(np.arange(offset, len(deadlines), spacing), (0, len(deadlines) - 1))

    def _fill(self, fineness: int, seconds: float) -> None:
        lower, incumbents = self._lower, self._incumbents
        if lower.cost_bound.steps:
            for deadline in incumbents.deadlines.tolist():
                incumbents.file(lower.network, np.array([0, deadline]))
            return
        everywhere = lower.is_linear or len(incumbents.costs) <= _SINGLE_GOAL_ROWS
        deadlines = incumbents.deadlines if everywhere else incumbents.deadlines[self._visits()]
        left = len(deadlines)
        for times in lower.flows(deadlines, fineness, self._task.stop.within(seconds)):
            incumbents.file(lower.network, times)
            left -= 1
        self._sketch(deadlines[: left : 1 + left // FEW_POINTS])

    def _sketch(self, deadlines: Ints) -> None:
        for deadline in deadlines.tolist():
            self._incumbents.file(self._lower.network, self._lower.between_ends(deadline))

    def _raise_bounds(self, steps: int, threads: int) -> list[Ints]:
        """Raise bounds for about as long as the steps take, and return the times they suggest."""
        if not self._to_raise:
            return []
        count = threads * (1 + steps // (self._to_raise[0][1] * _STEPS_A_ROUND * threads))
        batch, self._to_raise = self._to_raise[:count], self._to_raise[count:]
        guesses: list[Ints | None] = [None] * len(batch)

        def work(first: int, task: Task) -> None:
            for k in range(first, len(batch), threads):
                if not self.must_stop():
                    guesses[k] = self._lower.tighten(*batch[k], self.must_stop)
                    task.stop.count(1)

        self._task.share(*(partial(work, first) for first in range(threads)))
        return [times for times in guesses if times is not None]

    def _pass_along(
        self,
        walker: LocalSearch,
        incumbents: Incumbents,
        guesses: list[Ints],
        rows: Ints,
        steps: int,
        task: Task,
    ) -> None:
        for times in guesses:
            self._visit(walker, incumbents, times, int(times[-1]), _POLISHING_STEPS)
        order = rows[:: (-1) ** self._passes] if self._passes else rows[evenly(len(rows))]
        for row in order.tolist():
            if task.stop() or self.must_stop():
                return
            deadline = int(incumbents.deadlines[row])
            self._visit(walker, incumbents, incumbents.best_for(row), deadline, steps)

    def _dwell(self, steps: int) -> None:
        """Work at the row where a single goal's answer is most likely to improve."""
        task, incumbents = self._task, self._incumbents
        best, aim = task.archive.best(task.goal), task.goal.deadline
        if best and (task.goal.wants_makespan or task.instance.overhead_at(best.makespan + 1)):
            aim = best.makespan - task.goal.wants_makespan
        row = max(0, int(np.searchsorted(incumbents.deadlines, aim, "right")) - 1)
        deadline = int(incumbents.deadlines[row])
        self._visit(self._walkers[0], incumbents, incumbents.best_for(row), deadline, steps)

    def _visit(
        self,
        walker: LocalSearch,
        incumbents: Incumbents,
        start: Ints | None,
        deadline: int,
        steps: int,
    ) -> None:
        steps = min(steps, self._task.stop.evaluations_left)
        if start is not None and steps > 0:
            self._task.stop.count(walker.visit(incumbents, start, deadline, steps, self.must_stop))
